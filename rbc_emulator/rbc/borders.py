"""Entering and leaving: RBC/RBC handover (3.15.1) and level transitions (5.10.3)."""

from typing import Final

from etcs_stack.identity import Address, split_id
from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import RADIO_LEVELS, Mode
from rbc_emulator.line import codes
from rbc_emulator.line.duties import calling_group
from rbc_emulator.line.model import NEAR
from rbc_emulator.rbc.authorities import MA_TOPIC, Authorities
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.ma_message import origin_of, step_of
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.routing import level_border
from rbc_emulator.rbc.state import Border, Session
from rbc_emulator.rbc.switchboard import Switchboard

HANGING_UP: Final = 300.0  # m that a train may run while it terminates a session


class Borders:
    """All RBCs of a line share their trains, which stands for the link between them."""

    def __init__(
        self, context: Context, radio: Radio, switchboard: Switchboard, authorities: Authorities
    ) -> None:
        self._context = context
        self._radio = radio
        self._switchboard = switchboard
        self._authorities = authorities
        line = context.line
        self._units = {area.nid_rbc: Address.rbc(line.nid_c, area.nid_rbc) for area in line.rbcs}
        radio.watchers.append(self._note_sent)

    def on_report(self, session: Session) -> None:
        train, position = session.train, session.position
        if session is not train.session and self._is_responsible(session):
            self._take_over(session)
        if position and position.group is not session.last_group:
            self._announce_again(session, position)
        if train.level in RADIO_LEVELS:
            session.was_in_level = True
        elif session.was_in_level and not self._returns(position):
            if self._has_left_level(session):
                self.dismiss(session, f"the train has changed to {train.level}", "5.10.3.3.4")
        elif position and self._authorities.is_approaching(position):
            self._approach(session)
        if session is train.session and session.handover and position:
            self._cancel_if_off(session, position, *session.handover)
        if position and self._has_left_area(session, position):
            self.dismiss(session, "the train's rear end has passed the border", "3.15.1.2.7")

    def termination_order(self, session: Session) -> Message:
        nid_c, number = split_id(session.unit.id)
        units = self._context.line.rius if session.is_infill else self._context.line.rbcs
        name = "RIU" if session.is_infill else "RBC"
        phone = next(
            (u.nid_radio for u in units if getattr(u, f"nid_{name.lower()}") == number),
            codes.SHORT_NUMBER,
        )
        fields = {"Q_DIR": 2, f"Q_{name}": 0, "NID_C": nid_c, f"NID_{name}": number}
        fields["NID_RADIO"] = phone
        packet = Packet(143, fields) if session.is_infill else Packet(42, fields)
        if not session.is_infill:
            fields["Q_SLEEPSESSION"] = 0
        return self._radio.compose(session, 24, [packet], ack=False)

    def dismiss(self, session: Session, why: str, clause: str) -> None:
        """Order the train to terminate. If the order is lost, the train reports again (3.5.5.1)."""

        def send() -> None:
            session.dismissed_at = self._context.now
            text = f"{session.unit} orders the end of the session: {why}"
            self._context.decide(session.train, "session", text, clause, state="ending")
            self._radio.post(session, self.termination_order(session))

        last = session.dismissed_at
        if last is None or self._context.now >= last + self._context.settings.repeat_after:
            self._switchboard.answer(session, "end_session", send)

    def _approach(self, session: Session) -> None:
        if not session.approached and session is session.train.session:
            session.approached = session.train.wants_ma = True  # 5.10.3.2.3
            session.train.review()

    def _announce_again(self, session: Session, position: Position) -> None:
        """A border's own group replaces the announcement of the next one (5.10.1.6, 5.15.1.5)."""
        line, direction = self._context.line, position.direction
        before, session.last_group = session.last_group, position.group
        if before is None or session is not session.train.session:
            return
        reached = position.ahead(position.group.at) + NEAR
        announced = (
            (line.levels, session.level_border),
            (line.rbcs, session.handover and session.handover[0]),
        )
        for profile, ahead in announced:
            passed = next(profile.borders(before.at + NEAR * direction, direction), None)
            if ahead and passed and position.ahead(passed[0]) <= reached < position.ahead(ahead.at):
                session.train.review(resend=True)

    def _returns(self, position: Position | None) -> bool:
        """Whether the order to call for the next radio area comes too soon to hang up before it."""
        border = position and level_border(self._context, position)
        if position is None or not border or not border[1].by_radio:
            return False
        caller = calling_group(self._context.line, *border, position.direction)
        return caller is not None and position.ahead(caller.at) < HANGING_UP

    def _cancel_if_off(
        self, session: Session, position: Position, border: Border, accepting: Address
    ) -> None:
        """The train deletes a transition order with the MA that reached the border (A.3.4)."""
        train = session.train
        if position.direction == border.direction and position.front_reached(border.at):
            return
        if train.authority is None:
            off = train.mode in (Mode.TR, Mode.PT, Mode.SR)  # 4.10
        else:
            svl = train.authority.svl
            off = train.reserved == svl and position.ahead(svl) < position.ahead(border.at)
        if off and border.within_ma:
            session.handover = None
            text = f"the handover to {accepting} is cancelled: no MA reaches the border any more"
            self._context.decide(train, "handover", text, "3.15.1.2.9", cancelled=True)
            if other := train.sessions.get(accepting):
                self.dismiss(other, "the handover is cancelled", "3.15.1.4.4")

    def _unit_at(self, place: float, direction: int) -> Address:
        return self._units[self._context.line.rbcs.at(place, direction).nid_rbc]

    def _is_responsible(self, session: Session) -> bool:
        """3.15.1.4.2; and any RBC is better than one that the train no longer talks to."""
        before, position = session.train.session, session.position
        if session.ending:
            return False
        if not before.is_open or before.is_infill or before.ending:
            return True
        if position is None:
            return False
        if session.handover and position.front_reached(session.handover[0].at):
            return False
        if before.handover and before.handover[1] == session.unit:
            return position.front_reached(before.handover[0].at)
        return self._unit_at(position.max_front, position.direction) == session.unit

    def _take_over(self, session: Session) -> None:
        train, before = session.train, session.train.session
        self._radio.supersede(before, MA_TOPIC)  # 3.15.1.2.8
        train.session = session
        train.review(resend=True)
        if not before.is_infill and before.unit != session.unit:
            text = f"{session.unit} has taken the train over from {before.unit}"
            nid_rbc = split_id(session.unit.id)[1]
            self._context.decide(train, "handover", text, "3.15.1.4.2", nid_rbc=nid_rbc)

    def _has_left_area(self, session: Session, position: Position) -> bool:
        length, direction = session.train.length or 0, position.direction
        if session.handover and session.handover[0].direction == direction:
            return position.rear_passed(session.handover[0].at, length)
        if len(self._units) == 1:
            return False
        if self._unit_at(position.min_front, direction) == session.unit:
            session.was_in_area = True
            return False
        # A balise group may have ordered the handover; the other session shows that.
        handed_over = session.was_in_area and session.train.session is not session
        return handed_over and self._unit_at(position.rear(length), direction) != session.unit

    def _has_left_level(self, session: Session) -> bool:
        position, border = session.position, session.level_border
        if position is None:
            return True
        length, direction = session.train.length or 0, position.direction
        if border and border.direction == direction and position.front_reached(border.at):
            return position.rear_passed(border.at, length)
        levels = self._context.line.levels
        if levels.at(position.max_front, direction).by_radio:
            return True  # the driver or an immediate order changed the level
        rear = position.rear(length) + 2 * position.step * direction
        return not levels.at(rear, direction).by_radio

    def _note_sent(self, session: Session, message: Message) -> None:
        position = session.train.position
        for packet in message.packets:
            session.train.may_sleep |= bool(packet.get("Q_SLEEPSESSION"))
            if packet.nid not in (41, 131) or packet.opaque or position is None:
                continue
            origin = origin_of(message, packet, self._context.line, position.direction)
            steps = packet["D_LEVELTR" if packet.nid == 41 else "D_RBCTR"]
            if origin is None or (packet.nid == 41 and steps == codes.NOW):
                continue
            at = origin.position + steps * step_of(packet) * origin.direction
            if packet.nid == 41:
                session.level_border = Border(at, origin.direction)
            elif (accepting := Address.rbc(packet["NID_C"], packet["NID_RBC"])) != session.unit:
                authority = session.train.authority
                within = bool(authority and position.ahead(at) <= position.ahead(authority.svl))
                session.handover = (Border(at, origin.direction, within), accepting)
                if other := session.train.sessions.get(accepting):
                    other.dismissed_at = None  # the train may have missed a cancellation
