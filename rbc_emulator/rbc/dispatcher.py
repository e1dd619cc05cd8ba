"""Carries out orders. A handler raises InputError before it changes anything, to refuse one."""

import math
from collections.abc import Callable, Hashable
from itertools import cycle
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.identity import split_id
from etcs_stack.language.model import Message, Packet
from rbc_emulator.line import Tsr
from rbc_emulator.line.scaling import Scale
from rbc_emulator.rbc import orders
from rbc_emulator.rbc.authorities import MA_TOPIC
from rbc_emulator.rbc.interfaces import Ordered
from rbc_emulator.rbc.ma_message import position_of, tsr_key
from rbc_emulator.rbc.ma_orders import MaOrders
from rbc_emulator.rbc.occupancy import span
from rbc_emulator.rbc.order_packets import OrderPackets, ends_of, on_line
from rbc_emulator.rbc.order_parts import Order
from rbc_emulator.rbc.parts import Parts
from rbc_emulator.rbc.procedures import group_list
from rbc_emulator.rbc.restrictions import located_header
from rbc_emulator.rbc.scripted import Situation, scripted_message
from rbc_emulator.rbc.state import Session, Train
from rbc_emulator.rbc.tickets import Ticket
from rbc_emulator.rbc.traffic import MA_MESSAGES

DRIVER_TIME: Final = 120.0  # s that an order waits for something that the driver must do
_PARAMETERS: Final = (3, 57, 58)


class Dispatcher:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._context = parts.context
        self._radio = parts.radio
        self._text_ids = cycle(range(256))
        track = MaOrders(parts.context, parts.radio, parts.authorities, parts.restrictions)
        self._handlers: dict[type[Order], Callable[[Ticket, Any], None]] = {
            orders.PositionReports: self._informing(OrderPackets.position_reports),
            orders.MaRequests: self._informing(OrderPackets.ma_requests),
            orders.NationalValues: self._informing(OrderPackets.national_values),
            orders.LevelTransition: self._informing(OrderPackets.level_transition),
            orders.EstablishSession: self._informing(OrderPackets.contact),
            orders.Handover: self._informing(OrderPackets.contact),
            orders.GiveMa: track.give_ma,
            orders.ShortenMa: track.shorten_ma,
            orders.ModeProfile: track.mode_profile,
            orders.EmergencyStop: track.emergency_stop,
            orders.RevokeEmergencyStop: track.revoke_emergency_stop,
            orders.SetSignal: track.signal,
            orders.Tsr: self._tsr,
            orders.RevokeTsr: self._revoke_tsr,
            orders.RouteSuitability: self._route_suitability,
            orders.TrackCondition: self._track_condition,
            orders.Text: self._text,
            orders.AuthoriseSr: self._authorise_sr,
            orders.Shunting: self._shunting,
            orders.TrackAheadFree: self._track_ahead_free,
            orders.RecogniseTripExit: self._recognise_trip_exit,
            orders.AcceptTrain: self._accept_train,
            orders.RejectTrain: self._reject_train,
            orders.AssignCoordinates: self._assign_coordinates,
            orders.EndSession: self._end_session,
            orders.DropConnection: self._drop_connection,
            orders.SendMessage: self._send,
            orders.Release: self._release,
            orders.Answers: self._answers,
        }

    def carry_out(self, ordered: Ordered) -> None:
        ticket, order = Ticket(self._context, self._radio, ordered), ordered.order
        try:
            if type(order) not in self._handlers:
                raise InputError("that is not an order for the trackside")
            self._handlers[type(order)](ticket, order)
        except InputError as error:
            train = (
                None if ordered.nid_engine is None else self._context.trains.get(ordered.nid_engine)
            )
            text = f"order {order.name} refused: {error}"
            self._context.decide(train, "refused", text, order=order.name)
            ticket.finish("refused", str(error))

    def _writer(self, session: Session) -> OrderPackets:
        return OrderPackets(self._context.line, session)

    def _informing(
        self, write: Callable[[OrderPackets, Any], list[Packet]]
    ) -> Callable[[Ticket, Any], None]:
        def handler(ticket: Ticket, order: Order) -> None:
            session = ticket.session
            packets = write(self._writer(session), order)
            self._inform(ticket, session, packets, packets[0].nid)
            self._note_parameters(session.train, packets)

        return handler

    def _inform(
        self, ticket: Ticket, session: Session, packets: list[Packet], topic: Hashable = None
    ) -> None:
        ticket.deliver(session, self._radio.compose(session, 24, packets), topic)

    def _note_parameters(self, train: Train, packets: list[Packet]) -> None:
        """The line's own values must not come later and undo these, not even by repetition."""
        ordered = {packet.nid for packet in packets if packet.nid in _PARAMETERS}
        train.ordered_packets |= ordered
        gone = ordered | ({203} if 3 in ordered else set())
        for exchange in train.session.exchanges if ordered else ():
            message = exchange.message
            if message.nid in MA_MESSAGES and message.packets is not packets:
                kept = [packet for packet in message.packets if packet.nid not in gone]
                exchange.message = Message(message.nid, message.fields, kept)

    def _tsr(self, ticket: Ticket, order: orders.Tsr) -> None:
        ends = ends_of(self._context.line, order)
        tsr = Tsr(
            start=ends["start"],
            end=ends["end"],
            limit=order.speed,
            nid_tsr=order.id,
            train_length_delay=order.train_length_delay,
        )
        if train := ticket.named_train:
            session = ticket.session
            writer = self._writer(session)
            writer.distance_to(max(ends.values(), key=writer.origin.distance_to))
            self._inform(ticket, session, [writer.track.tsr(tsr)], ("tsr", tsr_key(tsr)))
            self._store_tsr(train, tsr_key(tsr), tsr)
        else:
            self._change_tsr_for_all(ticket, tsr_key(tsr), tsr)

    def _revoke_tsr(self, ticket: Ticket, order: orders.RevokeTsr) -> None:
        if train := ticket.named_train:
            self._inform(ticket, ticket.session, [_revocation(order.id)], ("tsr", order.id))
            self._store_tsr(train, order.id, None)
        else:
            self._change_tsr_for_all(ticket, order.id, None)

    def _store_tsr(self, train: Train, key: Hashable, tsr: Tsr | None) -> None:
        train.tsrs[key] = tsr
        self._renew_ma_under_way(train)

    def _renew_ma_under_way(self, train: Train) -> None:
        """Its repetition would bring the old TSR back."""
        if any(each.message.nid in MA_MESSAGES for each in train.session.exchanges):
            self._radio.supersede(train.session, MA_TOPIC)
            train.review(resend=True)

    def _change_tsr_for_all(self, ticket: Ticket, key: Hashable, tsr: Tsr | None) -> None:
        """Trains that hold its track are told now. The others learn of it with their MAs."""
        context = self._context
        before = context.tsrs.get(key)
        context.tsrs[key] = tsr
        concerned = set(context.occupancy.within((tsr.start, tsr.end))) if tsr else set()
        unanswered: set[int] = set()

        def acknowledged(engine: int) -> None:
            unanswered.discard(engine)
            if not unanswered:
                ticket.finish("acknowledged", "every train concerned has acknowledged it")

        for engine, train in context.trains.items():
            had = train.tsrs.pop(key, before)
            session, position = train.session, train.session.position
            if session.state != "established" or session.is_infill or position is None:
                continue
            writer = self._writer(session)
            exit_ = max(map(writer.origin.distance_to, (tsr.start, tsr.end))) if tsr else 0
            if tsr and engine in concerned and exit_ > 0:
                packet = writer.track.tsr(tsr)
            elif isinstance(key, int) and (had or tsr is None):
                packet = _revocation(key)
            else:
                continue
            unanswered.add(engine)
            self._radio.post(
                session,
                self._radio.compose(session, 24, [packet], ack=True),
                on_reply=lambda reply: acknowledged(reply["NID_ENGINE"]),
                topic=("tsr", key),
            )
            self._renew_ma_under_way(train)
        if not unanswered:
            ticket.finish("done", "no train needs to be told now; later MAs take it into account")

    def _route_suitability(self, ticket: Ticket, order: orders.RouteSuitability) -> None:
        session = ticket.session
        packets, kept = self._writer(session).route_suitability(order)
        self._inform(ticket, session, packets, 70)
        session.train.suitability = kept

    def _track_condition(self, ticket: Ticket, order: orders.TrackCondition) -> None:
        session = ticket.session
        packets, kept = self._writer(session).track_condition(order)
        self._inform(ticket, session, packets, 68)
        session.train.conditions = kept

    def _text(self, ticket: Ticket, order: orders.Text) -> None:
        session, identity = ticket.session, next(self._text_ids)
        packets = self._writer(session).text(order, identity)
        if not order.report:
            self._inform(ticket, session, packets)
            return
        self._radio.post(session, ticket.check(session, self._radio.compose(session, 24, packets)))
        ticket.allow(DRIVER_TIME)
        ticket.listen(
            session,
            lambda reply: reply.nid == 158 and reply["NID_TEXTMESSAGE"] == identity,
            "confirmed",
            "the driver has acknowledged the text",
        )

    def _authorise_sr(self, ticket: Ticket, order: orders.AuthoriseSr) -> None:
        session = ticket.session
        distance = math.inf if order.distance is None else order.distance
        groups = group_list(63, order.balise_groups)
        message = self._parts.authorities.authorise_sr(session, distance, groups)
        ticket.deliver(session, message, MA_TOPIC)

    def _shunting(self, ticket: Ticket, order: orders.Shunting) -> None:
        train = ticket.train
        train.shunting, session = order, train.session
        if session.shunting_pending and session.is_open:
            ticket.deliver(session, self._parts.procedures.shunting_answer(session), "shunting")
        else:
            ticket.finish("done", f"its next request is {'granted' if order.grant else 'refused'}")

    def _track_ahead_free(self, ticket: Ticket, order: orders.TrackAheadFree) -> None:
        session, line = ticket.session, self._context.line
        position = position_of(session)
        direction = position.direction
        start, end = order.start, order.end
        if start is None:
            start = position.front if session.version.major > 1 else position.group.at
        if end is None:
            signal = line.signals[direction].next(start, direction)
            end = signal.at if signal else line.end(direction)
        on_line(line, *span(start, end))
        length = (end - start) * direction
        if length <= 0:
            raise InputError("'to' must lie beyond 'from' in the train's direction")
        fields, steps = located_header(session, start, length)
        message = self._radio.compose(session, 34, (), ack=None, D_TAFDISPLAY=steps, **fields)
        message.fields["L_TAFDISPLAY"] = Scale(fields["Q_SCALE"]).down(length)
        self._radio.post(session, ticket.check(session, message), topic=34)
        ticket.allow(DRIVER_TIME)
        text = "the driver has confirmed that the track ahead is free"
        ticket.listen(session, lambda reply: reply.nid == 149, "granted", text)

    def _recognise_trip_exit(self, ticket: Ticket, order: orders.RecogniseTripExit) -> None:
        session = ticket.session
        ticket.deliver(session, self._radio.compose(session, 6), "trip_exit")

    def _accept_train(self, ticket: Ticket, order: orders.AcceptTrain) -> None:
        session = ticket.session
        message = self._parts.procedures.verdict(session, 43 if order.confirm_position else 41)
        ticket.deliver(session, message, "position")

    def _reject_train(self, ticket: Ticket, order: orders.RejectTrain) -> None:
        session = ticket.session
        self._until_terminated(ticket, session, self._parts.procedures.verdict(session, 40))

    def _end_session(self, ticket: Ticket, order: orders.EndSession) -> None:
        session = ticket.session
        self._until_terminated(ticket, session, self._parts.borders.termination_order(session))

    def _until_terminated(self, ticket: Ticket, session: Session, message: Message) -> None:
        ticket.check(session, message)
        exchange = self._radio.post(session, message, replies=(156,), topic="position")
        ticket.on_done.append(lambda outcome: self._radio.cancel(session, exchange))
        text = "the train has terminated the session"
        ticket.listen(session, lambda reply: reply.nid == 156, "terminated", text)

    def _assign_coordinates(self, ticket: Ticket, order: orders.AssignCoordinates) -> None:
        session = ticket.session
        if order.orientation:
            nominal = int(order.orientation == "nominal")
            message = self._radio.compose(session, 45, Q_ORIENTATION=nominal)
        elif session.position:
            message = self._parts.procedures.coordinates(session, session.position)
        else:
            raise InputError(f"give the orientation, since {session.train.unlocated}")
        ticket.deliver(session, message, "coordinates")

    def _drop_connection(self, ticket: Ticket, order: orders.DropConnection) -> None:
        links = [session.link for session in ticket.train.sessions.values() if session.link]
        if not links:
            raise InputError("the train has no connection")
        for link in links:
            self._parts.sessions.release(link, "released by order")
        ticket.finish("done", "the safe connection is released")

    def _send(self, ticket: Ticket, order: orders.SendMessage) -> None:
        train = ticket.train
        sessions = (train.session, *train.sessions.values())
        via = (s for s in sessions if order.via in (None, split_id(s.unit.id)[1]) and s.link)
        session = next(via, None)
        if session is None:
            unit = "" if order.via is None else f" with unit {order.via}"
            raise InputError(f"train {train.nid_engine} has no connection{unit}")
        message = scripted_message(order, Situation.of(session, self._context))
        if isinstance(message, bytes):
            self._radio.post_bytes(session, message)
            ticket.finish("sent", f"{len(message)} bytes are sent")
            return
        on_reply = ticket.acknowledged(message) if message.get("M_ACK") else None
        restrictions, serial = self._parts.restrictions, train.ma_serial
        if message.nid in MA_MESSAGES:
            self._parts.authorities.send(session, message, on_reply, repeat=False, briefs=False)
            train.hold = train.authority if train.ma_serial != serial else train.hold
        elif message.nid == 18:
            restrictions.post_revocation(session, message, on_reply, repeat=False)
        elif message.nid == 9:
            restrictions.propose_written(session, message, on_reply)
        else:
            self._radio.post(session, message, on_reply=on_reply, repeat=False)
        self._note_parameters(train, message.packets)
        if on_reply is None:
            ticket.finish("sent", f"message {message.nid} is sent")

    def _release(self, ticket: Ticket, order: orders.Release) -> None:
        train = ticket.train
        if any(session.link for session in train.sessions.values()):
            raise InputError(f"train {train.nid_engine} is connected; it holds its track")
        train.position = None  # so that the end of its last session forgets it
        for session in list(train.sessions.values()):
            self._parts.sessions.end(session, "lost")
        if train.nid_engine in self._context.trains:
            self._parts.traffic.forget(train)
        text = f"train {train.nid_engine} is forgotten and its track is free"
        self._context.decide(train, "released", text)
        ticket.finish("done", text)

    def _answers(self, ticket: Ticket, order: orders.Answers) -> None:
        self._parts.switchboard.set(order, ticket.nid_engine)
        ticket.finish("done", "the answers are set")


def _revocation(nid_tsr: int) -> Packet:
    return Packet(66, {"Q_DIR": 2, "NID_TSR": nid_tsr})
