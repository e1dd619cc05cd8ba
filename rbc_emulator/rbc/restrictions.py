"""Taking track back: co-operative shortening (3.8.6) and emergency stops (3.10)."""

from collections.abc import Callable
from functools import partial
from typing import Final

from etcs_stack.errors import InputError
from etcs_stack.language.model import Message
from etcs_stack.modes import RADIO_LEVELS, Mode
from rbc_emulator.line import Origin, Signal
from rbc_emulator.line.scaling import Scale
from rbc_emulator.rbc.authorities import MA_TOPIC, Authorities
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.ma_message import (
    MaWriter,
    position_of,
    read_authority,
    read_stop,
    shifted_origin,
)
from rbc_emulator.rbc.occupancy import span
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.routing import End, find_route
from rbc_emulator.rbc.state import (
    MODES_WITH_MA,
    Exchange,
    OnReply,
    Session,
    Stop,
    Train,
)
from rbc_emulator.rbc.traffic import Traffic

Done = Callable[[str, str], None]  # an outcome and its text
EMERGENCY_IDS: Final = range(16)


def _unheard(outcome: str, text: str) -> None:
    """For what the RBC does by itself: the decisions tell the result."""


def located_header(session: Session, place: float, also: float = 0) -> tuple[dict[str, int], int]:
    """Q_SCALE, D_REF and Q_DIR of message 15 or 34, and the distance to `place` in steps."""
    position = position_of(session)
    origin, shift = Origin.of(position.group, position.direction), 0.0
    if origin.distance_to(place) < 0:
        if session.version.major == 1:
            raise InputError(
                f"{metres(place)} lies in rear of the LRBG, and version 1 has no D_REF"
            )
        origin, _ = shifted_origin(position, place)
        shift = (origin.position - position.group.at) * position.group.orientation
    scale = Scale.fitting([abs(shift), origin.distance_to(place), also])
    d_ref = scale.nearest(shift)
    fields = {"Q_SCALE": scale.code, "Q_DIR": origin.q_dir}
    if session.version.major > 1:
        fields["D_REF"] = d_ref
    reference = position.group.at + d_ref * scale.step * position.group.orientation
    return fields, max(scale.down((place - reference) * position.direction), 0)


class Restrictions:
    def __init__(
        self, context: Context, radio: Radio, traffic: Traffic, authorities: Authorities
    ) -> None:
        self._context = context
        self._radio = radio
        self._traffic = traffic
        self._authorities = authorities
        radio.watchers.append(self._note_sent)
        traffic.on_intrusion = self._protect

    def propose(
        self, session: Session, message: Message, done: Done, *, repeat: bool = True
    ) -> Exchange:
        """Post message 9. `done` is told "granted" or "rejected", if the train answers."""
        train, position = session.train, session.train.position
        proposed = position and read_authority(message, self._context.line, position.direction)
        serial, was_stale = train.ma_serial, train.ma_stale
        # If the answer is lost, the train's MA is not what we think. The next one must go anyway.
        train.ma_stale = True
        where = f" to {metres(proposed.eoa)}" if proposed else ""

        def answered(reply: Message) -> None:
            granted = reply.nid == 137
            if train.ma_serial == serial:
                train.ma_stale = was_stale
                if granted and proposed and train.authority:
                    train.authority, train.reserved = proposed, proposed.svl
                    self._traffic.update(train)
            outcome = "granted" if granted else "rejected"
            text = f"the train has {outcome} the shortening of its MA{where}"
            self._context.decide(train, "shortening", text, "3.8.6.1", granted=granted)
            train.review()
            done(outcome, text)

        return self._radio.post(
            session, message, replies=(137, 138), on_reply=answered, topic=MA_TOPIC, repeat=repeat
        )

    def propose_written(self, session: Session, message: Message, on_ack: OnReply | None) -> None:
        """A user's own message 9. If it is granted, the MA is held there."""
        train = session.train

        def done(outcome: str, text: str) -> None:
            if outcome == "granted":
                train.hold = train.authority

        exchange = self.propose(session, message, done, repeat=False)
        train.ma_stale = False
        if on_ack:
            self._radio.await_acknowledgement(session, exchange, on_ack)

    def stop(
        self,
        session: Session,
        at: float | None,
        nid_em: int | None,
        done: Done,
        cause: Signal | int | None = None,
    ) -> None:
        """Message 15, or 16 with no place. Raises InputError if it cannot be sent."""
        train = session.train
        if nid_em is None:
            nid_em = next((free for free in EMERGENCY_IDS if free not in train.stops), None)
        if nid_em is None:
            raise InputError("all 16 identities of emergency stops are in use; revoke one")
        if at is None:
            message = self._radio.compose(session, 16, ack=False, NID_EM=nid_em)
        else:
            fields, steps = located_header(session, at)
            fields |= {"NID_EM": nid_em, "D_EMERGENCYSTOP": steps}
            message = self._radio.compose(session, 15, (), ack=False, **fields)

        def answered(reply: Message) -> None:
            if _is_rejection(session, reply):
                done("rejected", f"the train has passed the place of emergency stop {nid_em}")
            else:
                done("accepted", f"the train has accepted emergency stop {nid_em}")

        self._radio.post(session, message, replies=(147,), on_reply=answered, topic=("em", nid_em))
        train.stops[nid_em].cause = cause

    def acknowledged(self, session: Session, message: Message) -> None:
        """Message 147."""
        train, nid_em = session.train, message["NID_EM"]
        stop, rejected = train.stops.get(nid_em), _is_rejection(session, message)
        text = f"the train has {'rejected' if rejected else 'accepted'} emergency stop {nid_em}"
        self._context.decide(train, "emergency_stop", text, "3.10.2.2", accepted=not rejected)
        if stop is None:
            return
        authority, position = train.authority, train.position
        if rejected and not stop.acknowledged:
            del train.stops[nid_em]
            train.review()
        elif not rejected and stop.at is not None and authority and position:
            eoa, svl = (min(x, stop.at, key=position.ahead) for x in authority[2:4])
            if eoa == stop.at:
                train.authority = authority._replace(eoa=eoa, svl=svl, target_speed=0)
        stop.acknowledged = True

    def revoke(self, session: Session, nid_em: int, on_reply: OnReply | None = None) -> None:
        message = self._radio.compose(session, 18, ack=True, NID_EM=nid_em)  # 3.10.3.2
        self.post_revocation(session, message, on_reply)

    def post_revocation(
        self, session: Session, message: Message, on_reply: OnReply | None, *, repeat: bool = True
    ) -> None:
        train, nid_em = session.train, message["NID_EM"]
        stop = train.stops.get(nid_em)

        def revoked(reply: Message | None = None) -> None:
            if stop and train.stops.get(nid_em) is stop:
                # In Trip the train acknowledges the message and rejects its content (4.8.4).
                stop.revoke_after_trip = train.tripped
                if not stop.revoke_after_trip:
                    del train.stops[nid_em]
                    train.review(resend=True)
                    self._authorities.consider(train)
            if on_reply and reply:
                on_reply(reply)

        if stop:
            stop.cause = None
        self._radio.post(session, message, on_reply=revoked, topic=("em", nid_em), repeat=repeat)
        if not message["M_ACK"]:
            revoked()

    def review(self, train: Train) -> None:
        """Revoke the stops that have done their work, and ask again for track not given back."""
        for nid_em, stop in list(train.stops.items()):
            recovered = train.mode == Mode.PT and not train.tripped
            if isinstance(stop.cause, Signal):
                due = self._context.signals.is_clear(stop.cause)
            else:
                due = stop.cause is not None and stop.acknowledged and not train.speed
            if (due or stop.revoke_after_trip) and (recovered or train.mode in MODES_WITH_MA):
                stop.revoke_after_trip = False
                self.revoke(train.session, nid_em)
        for cause, (end, emergency) in list(train.owed.items()):
            if not self._is_owed(train, cause, end):
                del train.owed[cause]
            elif self._can_be_asked(train):
                self._take_back(train, end, cause, emergency, _unheard)

    def _is_owed(self, train: Train, cause: Signal | int, end: End) -> bool:
        position, authority = train.position, train.authority
        if position is None or authority is None:
            return False
        if not 0 < position.ahead(end.eoa) < position.ahead(authority.eoa) - 1:
            return False
        if isinstance(cause, Signal):
            return not self._context.signals.is_clear(cause)
        return cause in self._context.occupancy.within(span(position.front, authority.svl))

    def _can_be_asked(self, train: Train) -> bool:
        """4.8.3 exceptions [3] and [5]."""
        session = train.session
        if train.mode not in MODES_WITH_MA or session.data_pending or session.ending:
            return False
        if session.awaits_reply_to(9, 15) or any(s.acknowledged for s in train.stops.values()):
            return False
        return self._radio.may_repeat(session)

    def signal_changed(
        self, signal: Signal, emergency: bool = False, done: Done = _unheard
    ) -> None:
        context = self._context
        clear = context.signals.is_clear(signal)
        text = f"signal {signal.id} is {'clear' if clear else 'at stop'}"
        context.decide(None, "signal", text, signal=signal.id, clear=clear)
        trains = [context.trains[n] for n in context.occupancy.within((signal.at, signal.at))]
        if clear:
            for train in trains:
                if train.session.is_open:
                    self.review(train)
                train.review()
                self._authorities.consider(train)
            self._traffic.wake(signal.id)
        else:
            for train in trains:
                position, authority = train.position, train.authority
                if position is None or authority is None or position.direction != signal.direction:
                    continue
                if 0 < position.ahead(signal.at) < position.ahead(authority.eoa):
                    train.review()
                    self._take_back(train, End(signal.at, signal), signal, emergency, done)
                    return
        done("done", text)

    def _protect(self, train: Train, intruder: int, edge: float) -> None:
        position, session = train.position, train.session
        assert position is not None
        if session.awaits_reply_to(9, 15) or train.stops:
            return
        text = f"train {intruder} has turned up at {metres(edge)}, within this train's MA"
        self._context.decide(train, "conflict", text, other=intruder)
        ends = find_route(self._context, train, position, position.ahead(edge)).ends
        margin = min(self._context.settings.level3_margin, position.ahead(edge) / 2)
        end = ends[-1] if ends else End(edge - margin * position.direction)
        self._take_back(train, end, intruder, True, _unheard)

    def _take_back(
        self, train: Train, end: End, cause: Signal | int, emergency: bool, done: Done
    ) -> None:
        context, session = self._context, train.session
        who = f"train {train.nid_engine}"

        def stopped(outcome: str, text: str) -> None:
            done("stopped" if outcome == "accepted" else outcome, f"{who}: {text}")

        def answered(outcome: str, text: str) -> None:
            nonlocal emergency
            context.agenda.cancel(alarm)
            if outcome != "no_answer":
                train.owed.pop(cause, None)
            cleared = isinstance(cause, Signal) and context.signals.is_clear(cause)
            if outcome == "granted" or not emergency or cleared or not train.session.is_open:
                done(outcome, f"{who}: {text}")
                return
            emergency = False
            try:
                self.stop(train.session, end.eoa, None, stopped, cause)
            except InputError as error:
                context.decide(train, "withheld", f"no emergency stop: {error}", "3.10.2.2")
                done(outcome, f"{who}: {text}")

        alarm = None
        train.owed[cause] = (end, emergency)
        unreached = not session.is_open or session.position is None
        if unreached or train.level not in RADIO_LEVELS:
            why = "cannot be reached" if unreached else f"rejects message 9 in {train.level}"
            text = f"{who} {why}, and keeps its MA beyond {metres(end.eoa)} until it can be asked"
            context.decide(train, "withheld", text, "3.8.6.1", message=9)
            done("no_answer", text)
            return
        try:
            message = MaWriter(context, self._radio, session).shortening(end)
        except InputError as error:
            answered("no_answer", f"no shortening can be sent: {error}")
            return
        if emergency:
            silence = partial(answered, "no_answer", "no answer to message 9")
            alarm = context.after(context.settings.repeat_after, silence)
        self.propose(session, message, answered)

    def _note_sent(self, session: Session, message: Message) -> None:
        if message.nid not in (15, 16):
            return
        at, position = None, session.train.position
        if message.nid == 15 and position:
            at = read_stop(message, self._context.line, position.direction)
        session.train.stops[message["NID_EM"]] = Stop(at)
        # An MA repeated after the revocation would undo the stop.
        for exchange in session.exchanges:
            if exchange.topic == MA_TOPIC and exchange.message.nid != 9:
                self._radio.supersede(session, MA_TOPIC)


def _is_rejection(session: Session, reply: Message) -> bool:
    """Q_EMERGENCYSTOP: 7.5.1.107, and 6.5.1.5.34.3 for version 1."""
    return bool(reply["Q_EMERGENCYSTOP"] == (1 if session.version.major == 1 else 3))
