"""Orders about the track that a train may use: MAs, shortening, emergency stops and signals."""

from functools import partial

from etcs_stack.errors import InputError
from etcs_stack.language.model import Message
from etcs_stack.modes import Mode
from rbc_emulator.line import Direction, ModeProfile, Signal
from rbc_emulator.rbc import orders
from rbc_emulator.rbc.authorities import ROUNDING, Authorities
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.ma_message import MaWriter, line_parameters, position_of, read_authority
from rbc_emulator.rbc.order_packets import ends_of, on_line
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.restrictions import Restrictions
from rbc_emulator.rbc.routing import End, find_route
from rbc_emulator.rbc.scripted import Situation, scripted_packet
from rbc_emulator.rbc.state import Session, Train
from rbc_emulator.rbc.tickets import Ticket


class MaOrders:
    def __init__(
        self, context: Context, radio: Radio, authorities: Authorities, restrictions: Restrictions
    ) -> None:
        self._context = context
        self._radio = radio
        self._authorities = authorities
        self._restrictions = restrictions
        self._setting_signal = False
        context.signals.watch(self._signal_changed)

    def give_ma(self, ticket: Ticket, order: orders.GiveMa) -> None:
        session = ticket.session
        train, position = session.train, position_of(session)
        writer = MaWriter(self._context, self._radio, session, shifted=order.shifted)
        to = order.sections[-1].to if order.to is None and order.sections else order.to
        if to is None:
            train.hold = None
            train.review()
            end = self._by_the_signals(train, position, writer)
        else:
            self._check_ahead(position, to)
            end = End(to, self._context.line.signals[position.direction].nearest(to, 0.5))
        message = writer.ordered(order, end, self._authorities.parameters(session))
        situation = Situation.of(session, self._context)
        more = [scripted_packet(form, situation, writer.origin) for form in order.packets]
        gone = {*order.omit, *(packet.nid for packet in more)}
        packets = [packet for packet in message.packets if packet.nid not in gone] + more
        message.packets = sorted(packets, key=lambda packet: packet.nid != 15)
        self._send(ticket, session, message, complete=not gone)
        train.hold = train.authority if to is not None and order.hold else None

    def mode_profile(self, ticket: Ticket, order: orders.ModeProfile) -> None:
        session = ticket.session
        train, position = session.train, position_of(session)
        areas = []
        for area in order.areas:
            ends = ends_of(self._context.line, area)
            self._check_ahead(position, max(ends.values(), key=position.ahead))
            areas.append(
                ModeProfile(
                    start=ends["start"],
                    end=ends["end"],
                    mode=area.mode,
                    limit=area.speed,
                    acknowledge=area.ack_distance,
                    start_is_svl=area.start_is_svl,
                )
            )
            if area.mode == "LS" and session.version.major == 1:
                raise InputError("version 1 has no mode profile for LS (6.5.1.5.28)")
        before, train.mode_areas = train.mode_areas, tuple(areas)
        ticket.on_done.append(
            lambda outcome: setattr(train, "mode_areas", before) if outcome == "refused" else None
        )
        writer = MaWriter(self._context, self._radio, session)
        if (authority := train.authority) and position.ahead(authority.eoa) > 0:
            signal = self._context.line.signals[position.direction].nearest(authority.eoa, ROUNDING)
            if signal and position.ahead(signal.supervised_location) > position.ahead(
                authority.svl
            ):
                signal = None
            end = End(authority.eoa, signal, authority.target_speed)
        else:
            end = self._by_the_signals(train, position, writer)
        self._send(ticket, session, writer.authority(end, self._authorities.parameters(session)))

    def shorten_ma(self, ticket: Ticket, order: orders.ShortenMa) -> None:
        session = ticket.session
        train, position = session.train, position_of(session)
        on_line(self._context.line, order.to)
        authority, hold = train.authority, train.hold
        if authority is None:
            raise InputError("the train has no MA to shorten")
        if position.ahead(order.to) > position.ahead(authority.eoa):
            raise InputError(f"{metres(order.to)} is beyond the EOA at {metres(authority.eoa)}")
        margins = Signal(
            id="",
            at=order.to,
            direction=Direction(position.direction),
            danger_point=order.danger_point,
            release_speed="onboard" if order.release_speed is None else order.release_speed,
        )
        if position.ahead(margins.supervised_location) > position.ahead(authority.svl):
            raise InputError(f"the danger point is beyond the SvL at {metres(authority.svl)}")
        # A place that the LRBG has passed cannot be named. The LRBG is as surely too near.
        eoa = max(order.to, position.group.at, key=position.ahead)
        writer = MaWriter(self._context, self._radio, session)
        message = ticket.check(session, writer.shortening(End(eoa, margins)))
        proposed = train.hold = read_authority(message, self._context.line, position.direction)
        exchange = self._restrictions.propose(session, message, ticket.finish)

        def withdraw(outcome: str) -> None:
            if outcome != "granted" and train.hold is proposed:
                self._radio.cancel(session, exchange)
                train.hold = hold
                train.review()

        ticket.on_done.append(withdraw)

    def emergency_stop(self, ticket: Ticket, order: orders.EmergencyStop) -> None:
        session = ticket.session
        if session.is_infill:
            raise InputError(f"{session.unit} cannot send an emergency stop (8.5.3)")
        if order.at is not None:
            on_line(self._context.line, order.at)
        self._restrictions.stop(session, order.at, order.id, ticket.finish)

    def revoke_emergency_stop(self, ticket: Ticket, order: orders.RevokeEmergencyStop) -> None:
        session = ticket.session
        train = session.train
        open_ids = set(train.stops) if order.id is None else {order.id}
        if not open_ids or session.is_infill:
            raise InputError("the train has no emergency stop to revoke")

        def acknowledged(nid_em: int, reply: Message) -> None:
            open_ids.discard(nid_em)
            if not open_ids:
                later = "; it is sent again in Post Trip" * (train.mode == Mode.TR)
                ticket.finish("acknowledged", f"the train has acknowledged message 18{later}")

        for nid_em in sorted(open_ids):
            self._restrictions.revoke(session, nid_em, partial(acknowledged, nid_em))

    def signal(self, ticket: Ticket, order: orders.SetSignal) -> None:
        signal = self._context.line.signal(order.id)
        self._setting_signal = True
        try:
            self._context.signals.set(signal, clear=order.aspect == "clear")
        finally:
            self._setting_signal = False
        settings = self._context.settings
        ticket.allow(settings.answer_timeout + settings.repeat_after * order.emergency)
        self._restrictions.signal_changed(signal, order.emergency, ticket.finish)

    def _signal_changed(self, signal: Signal) -> None:
        """Someone else has set a signal. That is dealt with at the next input."""
        if not self._setting_signal:
            self._context.after(0, partial(self._restrictions.signal_changed, signal))

    def _check_ahead(self, position: Position, place: float) -> None:
        on_line(self._context.line, place)
        if position.ahead(place) < 0:
            front = metres(position.front)
            raise InputError(f"{metres(place)} lies in rear of the train's front end at {front}")

    def _by_the_signals(self, train: Train, position: Position, writer: MaWriter) -> End:
        if why := self._authorities.unready(train):
            raise InputError(f"no MA can be given: {why.text} ({why.clause})")
        route = find_route(self._context, train, position, self._context.settings.ma_length)
        room = line_parameters(self._context.line, train.session.version)
        fitted = None
        if ends := route.ends:
            fitted = writer.longest(ends, room) or writer.longest(ends, room, oversize=True)
        if fitted is None:
            cause = route.obstacle.text if route.obstacle else "no MA fits in one message"
            raise InputError(f"no MA can be given: {cause}")
        return fitted.end

    def _send(
        self, ticket: Ticket, session: Session, message: Message, *, complete: bool = True
    ) -> None:
        position, engine = position_of(session), session.train.nid_engine
        ticket.check(session, message)
        authority = read_authority(message, self._context.line, position.direction)
        if authority and (
            other := self._context.occupancy.first(position.front, authority.svl, but=engine)
        ):
            raise InputError(f"train {other[0]} holds the track from {metres(other[1])}")
        self._authorities.send(session, message, ticket.acknowledged(message), briefs=complete)
        if authority:
            text = f"MA given to {metres(authority.eoa)} by order"
            self._context.decide(session.train, "ma", text, "3.8.1", eoa=authority.eoa)
