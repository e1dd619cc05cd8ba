"""When a train gets an MA, how far it reaches, and why not (3.8)."""

from functools import partial
from typing import Final

from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import RADIO_LEVELS, Level, Mode
from rbc_emulator.line.scaling import Scale
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.ma_message import Fitted, MaWriter, line_parameters, read_authority
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.routing import (
    MOVING_BLOCK_STEP,
    End,
    Obstacle,
    Route,
    find_route,
    level_border,
)
from rbc_emulator.rbc.state import MODES_WITH_MA, OnReply, Session, Train
from rbc_emulator.rbc.switchboard import Switchboard
from rbc_emulator.rbc.traffic import MA_MESSAGES, Traffic

MA_TOPIC: Final = "ma"
ROUNDING: Final = 10.0  # m: the coarsest Q_SCALE; an MA must gain more than this
LEVEL_3_GAIN: Final = 200.0  # m: what an MA behind a moving train must gain to be sent unasked
FAR_SHORT: Final = 500.0  # m: a train that stands and asks this far from its EOA lacks that MA
CROSSING: Final = 0.5  # s after an MA, within which a request was sent before that arrived
RETRY_AFTER: Final = 100.0  # m of running, when an MA was cut to fit

_START, _APPROACH, _TIMER, _DELETED = 1, 2, 4, 8  # Q_MARQSTREASON (7.5.1.118.3)
_ACCEPTING_MODES: Final = MODES_WITH_MA | {Mode.SB, Mode.SR, Mode.UN, Mode.PT, Mode.SN}  # 4.8.4


class Authorities:
    def __init__(
        self, context: Context, radio: Radio, switchboard: Switchboard, traffic: Traffic
    ) -> None:
        self._context = context
        self._radio = radio
        self._switchboard = switchboard
        self._traffic = traffic
        radio.watchers.append(self._note_sent)
        # Not at once: the train that frees the track is still being dealt with.
        traffic.on_freed = lambda train: context.after(0, partial(self.consider, train))

    def request(self, session: Session, message: Message) -> None:
        """Message 132."""
        train, position = session.train, session.train.located
        # Version 1 gives no reason, apart from deleted track description.
        reasons = message.get("Q_MARQSTREASON", _APPROACH | _DELETED * message.get("Q_TRACKDEL", 0))
        without = train.level in RADIO_LEVELS and train.mode not in MODES_WITH_MA
        if reasons & (_START | _DELETED) or without:
            train.authority = None
            session.briefed = False
        if position is None:
            self._staff_responsible(session)
            return
        if train.authority and not train.hold:
            short = not train.speed and position.ahead(train.authority.eoa) > FAR_SHORT
            crossed = self._context.now < train.ma_sent_at + CROSSING
            missed = not (train.ma_acknowledged or crossed)
            train.ma_stale |= bool(reasons & _TIMER) or short or missed

        def answer() -> None:
            train.wants_ma = True
            self._give(train, asked=True)

        self._switchboard.answer(session, "ma", answer)

    def consider(self, train: Train) -> None:
        """Send an MA unasked if the train waits for one, or if its own is running short."""
        position, session = train.located, train.session
        if not (train.authority or train.wants_ma) or position is None or session.link is None:
            return
        if position.front * position.direction < train.recheck_at or not session.is_open:
            return
        name = "ma_extension" if train.authority else "ma"
        if self._switchboard.is_plain(session, name):
            self._give(train, asked=False)
        elif not self.unready(train) and self._useful(train, self._route(train, position), False):
            train.wants_ma = False
            self._switchboard.answer(session, name, partial(self._give, train, asked=False))

    def unready(self, train: Train) -> Obstacle | None:
        """Why the train would not use an MA now."""
        session, position = train.session, train.located
        if session.state != "established" or session.ending or session.is_infill:
            return Obstacle("it has no session with an RBC that goes on", "3.5.5")
        if position is None:
            return Obstacle(train.unlocated or "", "3.6.2.2.2.2")
        if session.position is None or session.position.direction != position.direction:
            return Obstacle(f"it has not reported its position to {session.unit}", "3.6.2.2.2 b)")
        if train.mode not in _ACCEPTING_MODES:
            return Obstacle(f"a train in {train.mode} rejects an MA", "4.8.4")
        if not train.has_data or session.data_pending:
            return Obstacle("its train data are not yet acknowledged", "4.8.3 exception [3]")
        if train.mode == Mode.PT and not train.trip_exit_recognised:
            return Obstacle("its exit from Trip is not yet recognised", "4.8.4 exception [1]")
        if train.stops:
            return Obstacle(f"emergency stop {min(train.stops)} is not revoked", "3.10.2.4")
        if train.level not in RADIO_LEVELS and not self.is_approaching(position):
            return Obstacle(f"it is in {train.level}, with no level 2 or 3 ahead", "4.8.3")
        return None

    def is_approaching(self, position: Position) -> bool:
        border = level_border(self._context, position)
        if border is None or not border[1].by_radio:
            return False
        return position.ahead(border[0]) <= self._context.settings.ma_length

    def parameters(self, session: Session) -> list[Packet]:
        """Packets 3, 57 and 58 for an MA, unless the train has them or an order set them."""
        if session.briefed:
            return []
        ordered = session.train.ordered_packets
        packets = line_parameters(self._context.line, session.version)
        packets = [each for each in packets if (3 if each.nid == 203 else each.nid) not in ordered]
        if self._switchboard.is_plain(session, "parameters"):
            return packets

        def send() -> None:
            self._radio.post(session, self._radio.compose(session, 24, packets))

        session.briefed = self._switchboard.is_on(session, "parameters")
        if session.briefed:
            self._switchboard.answer(session, "parameters", send)
        return []

    def send(
        self,
        session: Session,
        message: Message,
        on_reply: OnReply | None = None,
        *,
        repeat: bool = True,
        briefs: bool = True,
    ) -> None:
        """Post message 3 or 33. `briefs` says that it carries whatever `parameters` gave."""
        train = session.train
        # Before the border, later MAs may push this one out of the transition buffer (4.8.5.3).
        briefs &= train.level in RADIO_LEVELS
        briefing = self._switchboard.is_plain(session, "parameters") and briefs

        def acknowledged(reply: Message) -> None:
            session.briefed |= briefing
            train.ma_acknowledged |= train.ma_serial == serial
            if on_reply:
                on_reply(reply)

        for other in train.sessions.values():
            self._radio.supersede(other, MA_TOPIC)
        self._radio.post(session, message, on_reply=acknowledged, topic=MA_TOPIC, repeat=repeat)
        session.briefed |= briefing and not message["M_ACK"]
        serial = train.ma_serial

    def authorise_sr(
        self, session: Session, distance: float, packets: list[Packet] | None = None
    ) -> Message:
        scale = Scale.fitting([distance])
        session.sr_authorised = True
        fields = {"Q_SCALE": scale.code, "D_SR": scale.down(distance)}
        return self._radio.compose(session, 2, packets or (), ack=None, **fields)

    def _staff_responsible(self, session: Session) -> None:
        train = session.train
        text = f"MA withheld: {train.unlocated}"
        self._context.decide(train, "withheld", text, "3.6.2.2.2.2", message=3)
        if train.mode not in (Mode.SB, Mode.SR, Mode.PT):
            return
        if train.mode == Mode.SR and session.sr_authorised:
            return  # another one would start the distance anew

        def authorise() -> None:
            train.wants_ma = True
            train.review()
            message = self.authorise_sr(session, self._context.settings.sr_distance)
            self._radio.post(session, message, topic=MA_TOPIC)

        self._switchboard.answer(session, "sr_authorisation", authorise)

    def _route(self, train: Train, position: Position, *, asked: bool = False) -> Route:
        wanted = self._context.settings.ma_length
        if train.hold and position.ahead(train.hold.eoa) < 0 and train.authority is None:
            train.hold = None  # it has been passed, by override or after a trip
        if train.authority:
            remaining = position.ahead(train.authority.eoa)
            # A train that asks is about to brake, however long the line thinks an MA should be.
            more = asked or (train.wants_ma and train.waits_for is None)
            step = MOVING_BLOCK_STEP if train.level == Level.L3 else 2 * ROUNDING
            wanted = max(wanted, remaining + step * more)
        return find_route(self._context, train, position, wanted)

    def _useful(self, train: Train, route: Route, asked: bool) -> list[End]:
        """The ends worth sending. An MA is shortened only co-operatively or by order."""
        position = train.position
        assert position is not None
        if train.authority is None:
            return route.ends
        remaining = position.ahead(train.authority.eoa)
        if train.ma_stale:
            return [end for end in route.ends if position.ahead(end.eoa) >= remaining - ROUNDING]
        eager = asked or train.wants_ma
        if not eager and remaining >= self._context.settings.ma_length:
            return []

        def gain(end: End) -> float:
            trailing = end.signal is None and route.obstacle and route.obstacle.waits_for
            return LEVEL_3_GAIN if trailing and not eager else ROUNDING

        return [end for end in route.ends if position.ahead(end.eoa) > remaining + gain(end)]

    def _give(self, train: Train, *, asked: bool) -> None:
        if why := self.unready(train):
            # A train that approaches reports its position first, and its data a moment later.
            if asked or train.has_data:
                self._withhold(train, why, asked)
            return
        session, position = train.session, train.located
        assert position is not None
        route = self._route(train, position, asked=asked)
        obstacle = route.obstacle
        self._traffic.wait(train, obstacle and obstacle.waits_for, obstacle and obstacle.needed)
        if ends := self._useful(train, route, asked):
            fitted = self._fit(train, position, route, asked)
            if fitted is None or fitted.end != ends[-1]:
                obstacle = Obstacle("one message cannot describe more of the track", "8.4.4.2")
            if fitted:
                self.send(session, fitted.message)
                text = f"MA given to {metres(fitted.end.eoa)}"
                text += f": {obstacle.text}" if obstacle else ""
                self._context.decide(train, "ma", text, "3.8.1", eoa=fitted.end.eoa)
                if fitted.excess:
                    text = f"no smaller MA would take the train on, and it has {fitted.excess}"
                    self._context.decide(train, "oversize", text, "Subset-040 4.3.2.1")
                train.withheld = obstacle and (obstacle.waits_for or obstacle.text)
            elif obstacle:
                self._withhold(train, obstacle, asked)
        elif obstacle:
            self._withhold(train, obstacle, asked)
        train.recheck_at = self._next_look(train, position, route, obstacle)

    def _fit(self, train: Train, position: Position, route: Route, asked: bool) -> Fitted | None:
        """The longest MA that one message holds, if that is worth sending."""
        writer = MaWriter(self._context, self._radio, train.session)
        more = self.parameters(train.session)
        # An end short of a signal is a last resort, for a train that is about to need it.
        easy = train.authority and not asked and position.ahead(train.authority.eoa) > FAR_SHORT
        ends = route.ends if easy else self._useful(train, route, asked)
        for oversize in (False, True) if asked or train.authority is None else (False,):
            fitted = writer.longest(ends, more, oversize=oversize)
            if fitted and self._useful(train, Route([fitted.end]), asked):
                return fitted
        return None

    def _next_look(
        self, train: Train, position: Position, route: Route, obstacle: Obstacle | None
    ) -> float:
        """How far the train may run before the answer can differ, unless track is freed."""
        front = position.front * position.direction
        if obstacle is not route.obstacle:
            return front + RETRY_AFTER
        if not route.ends or train.authority is None:
            return front + 1
        if obstacle:
            return route.ends[-1].eoa * position.direction
        return train.authority.eoa * position.direction - self._context.settings.ma_length

    def _withhold(self, train: Train, why: Obstacle, asked: bool) -> None:
        reason = why.waits_for or why.text
        if asked or reason != train.withheld:
            what = "MA not extended" if train.authority else "MA withheld"
            self._context.decide(train, "withheld", f"{what}: {why.text}", why.clause, message=3)
        train.withheld = reason

    def _note_sent(self, session: Session, message: Message) -> None:
        train, position = session.train, session.train.position
        if message.nid not in MA_MESSAGES or position is None:
            return
        authority = read_authority(message, self._context.line, position.direction)
        if authority is None:
            return
        train.authority = authority
        # Until it stands, the train may need the track of an earlier, longer MA.
        if train.reserved is None or position.ahead(authority.svl) > position.ahead(train.reserved):
            train.reserved = authority.svl
        train.ma_serial += 1
        train.ma_sent_at = self._context.now
        train.wants_ma = train.ma_stale = train.ma_acknowledged = False
        train.review()
        self._traffic.update(train)
