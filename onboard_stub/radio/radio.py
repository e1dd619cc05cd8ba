"""The radio as the kernel sees it."""

from collections.abc import Callable
from typing import Final

from etcs_stack.identity import Address
from etcs_stack.language.model import Message, Packet
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Connected, DataReceived, Disconnect, Disconnected, RadioInput
from onboard_stub.interfaces import NetworkRegistration
from onboard_stub.outbox import Outbox
from onboard_stub.radio.contact import ContactSupervision
from onboard_stub.radio.context import Context
from onboard_stub.radio.equipment import Contact, RadioEquipment, Situation
from onboard_stub.radio.exchange import WITHOUT_POSITION, Exchange
from onboard_stub.radio.handover import Handover
from onboard_stub.radio.infill import Infill
from onboard_stub.radio.notices import MessageReceived, Notice
from onboard_stub.radio.orders import Orders
from onboard_stub.radio.session import Role, Session, State
from onboard_stub.radio.sessions import Sessions
from onboard_stub.radio.versions import Versions
from onboard_stub.rules.functions import ACTIVE, Function

_TO_EVERY_RBC: Final = frozenset({129, 136, 150})  # 3.18.3.4, 3.15.1.3.4, 3.15.1.3.4.1
_WITHOUT_RADIO: Final = frozenset(Mode) - ACTIVE[Function.SESSIONS]
# SF and IS end the sessions, but the report of that mode change still has to leave (4.5.2).
_LAST_REPORT_TIME: Final = 1.0


class Radio:
    """Sessions with RBCs and RIUs.

    For each input the kernel calls `advance(now)` first, `handle` if the input is the radio's,
    `observe` after any change of mode or level (every cycle is fine), and `take_notices` until
    that gives none. `position_report` makes packet 0 or 1, for each message that needs it.
    """

    def __init__(
        self, equipment: RadioEquipment, outbox: Outbox, position_report: Callable[[], Packet]
    ) -> None:
        context = self._context = Context(equipment, outbox)
        versions = self._versions = Versions(context)
        exchange = self._exchange = Exchange(context, versions, position_report)
        sessions = self._sessions = Sessions(context, versions, exchange)
        self._contact = ContactSupervision(context, sessions, exchange)
        self._handover = Handover(context, sessions, exchange, self._contact)
        self._infill = Infill(context, sessions, exchange)
        self._orders = Orders(context, versions, sessions, self._handover, self._infill)
        self._off_at: float | None = None
        self._indicated: Address | None = None
        self.symbol: str | None = None  # the indication of 3.5.7: "ST03", "ST04" or None
        self.deadline: float | None = None

    # State

    @property
    def rbc(self) -> Contact | None:
        """The stored RBC ID and phone number."""
        return self._sessions.rbc

    @rbc.setter
    def rbc(self, contact: Contact | None) -> None:
        self._sessions.rbc = contact

    @property
    def registered(self) -> bool:
        """To a radio network: true until a `NetworkRegistration` says otherwise."""
        return self._orders.registered

    @property
    def network(self) -> int:
        """NID_MN of the latest order, entry or default."""
        return self._orders.network

    @property
    def operated_version(self) -> SystemVersion:
        return self._versions.operated

    @property
    def sessions(self) -> list[Session]:
        """All that have not ended, with RIUs too."""
        return list(self._sessions.all)

    @property
    def supervising(self) -> Session | None:
        """The session with the supervising RBC, if it is established."""
        return self._sessions.in_role(Role.SUPERVISING)

    @property
    def accepting(self) -> Session | None:
        """The session with the accepting RBC, if it is established."""
        return self._sessions.in_role(Role.ACCEPTING)

    @property
    def handover(self) -> Contact | None:
        """The accepting RBC of the transition order that is being carried out."""
        return self._handover.order.accepting if self._handover.order else None

    @property
    def contact_lost(self) -> bool:
        """True from `ContactLost` to `ContactRestored`, or until level 2/3 is left."""
        return self._contact.lost

    # Inputs

    def advance(self, now: float) -> None:
        """Set the time and run the timers that are due."""
        context = self._context
        context.now = now
        if context.origin is None:
            context.origin = now
        if self.deadline is not None and now >= self.deadline:
            if self._off_at is not None and now >= self._off_at:
                self._switch_off()
            self._sessions.run_timers()
            self._contact.run_timer()
            self._settle()

    def handle(self, event: RadioInput | NetworkRegistration) -> None:
        if isinstance(event, DataReceived):
            self._received(event)
        elif isinstance(event, Connected):
            self._connected(event)
        elif isinstance(event, Disconnected):
            self._sessions.disconnected(event)
        else:
            self._orders.registered = event.registered and self._context.equipment.terminals > 0
        self._settle()

    def observe(self, situation: Situation) -> None:
        """Follow mode, level and radio holes. NP, SF and IS drop every connection."""
        before = self._context.situation
        if situation == before:
            return
        self._context.situation = situation
        if situation.mode is Mode.NP:
            self._switch_off()
        elif situation.mode not in _WITHOUT_RADIO:
            self._off_at = None
            self._follow_level(before, situation)
            self._follow_mission(before, situation)
        elif before.mode not in _WITHOUT_RADIO:
            self._off_at = self._context.now + _LAST_REPORT_TIME
        self._settle()

    def take_notices(self) -> list[Notice]:
        notices, self._context.notices = self._context.notices, []
        return notices

    # Sessions

    def open_session(self, contact: Contact | None = None) -> None:
        """Contact this RBC, or the stored one, unless that is in hand (3.5.3.4 a, c, d).

        NID_RBC 16383 with the short number takes the identity from Euroradio (3.18.4.3.4).
        """
        self._call(contact or self.rbc, "3.5.3.4")
        self._settle()

    def terminate(self, cause: str, clause: str, session: Session | None = None) -> None:
        """Terminate or abort that session, or all with RBCs (3.5.5.1)."""
        for each in [session] if session else [s for s in self.sessions if s.is_rbc]:
            self._sessions.terminate(each, cause, clause)
        self._settle()

    def end_mission(self) -> None:
        """Send and repeat message 150, stop calling, and leave the RIUs (5.5.3, 5.5.4)."""
        self._sessions.start_of_mission_failed = False
        self._infill.leave("the mission has ended")
        self._stop_calling("the mission has ended")
        self.send_until_answered("end of mission", Message(150), "5.5.4.1.1.1")

    def accept_initiation(self, session: Session) -> None:
        """Message 38 has passed 4.8: answer it (3.5.3.10)."""
        if session.state is State.CALLED:
            self._orders.call_rbc(Contact(session.peer, session.nid_radio), "3.5.3.10")
            if self.handover and self.handover.address == session.peer:
                session.role = Role.ACCEPTING
            else:
                self._contact.heard(session)
            self._sessions.accept_initiation(session)
            self._settle()

    # Messages

    def send(self, message: Message, to: Session | None = None) -> bool:
        """Send a 2.x message; the header and the position report are added here.

        Without `to`, 129, 136 and 150 go to every RBC in session (3.15.1.3.4) and the others
        to the supervising one. False if there is no such session. The T_TRAIN given to the
        message is in `Session.stamps`.
        """
        receivers = self._receivers(message, to)
        if receivers:
            message = self._exchange.with_position(message)
        for session in receivers:
            self._exchange.send(session, message)
            self._after_sending(session, message)
        return bool(receivers)

    def send_until_answered(
        self, name: str, message: Message, clause: str, to: Session | None = None
    ) -> bool:
        """Send, and repeat by A.3.1 until `answered(name)` or the end of the session."""
        receivers = self._receivers(message, to)
        for session in receivers:
            self._sessions.send_until_answered(session, name, message, clause)
            self._after_sending(session, message)
        self._settle()
        return bool(receivers)

    def answered(self, name: str) -> None:
        for session in self._sessions.live():
            session.repetitions.pop(name, None)
        self._settle()

    def report_error(self, m_error: int) -> None:
        """In level 2/3, send packet 4 as soon as a connection permits (3.16.4).

        Radio errors report themselves.
        """
        if self._context.situation.in_radio_level:
            for session in self._receivers(Message(136), None):
                self._exchange.report_error(session, m_error)

    # Orders and locations

    def order(self, packet: Packet, source: Session | None = None) -> None:
        """Carry out an accepted packet 2, 42, 45, 131, 133 or 143.

        Packet 133 is given when the train is at D_INFILL. After packet 131 the kernel watches
        the border for `border_reached` and `border_cleared`, also if D_RBCTR is 0.
        The rules for SL, SH and PS are applied here.
        """
        self._orders.carry_out(packet, source)
        self._settle()

    def register(self, nid_mn: int) -> None:
        """The driver has entered a radio network."""
        self._orders.register(nid_mn, "3.5.6.1 b)")

    def border_reached(self) -> None:
        """The max safe front end is at the RBC/RBC border. Sends the position reports."""
        self._handover.border_reached()
        self._settle()

    def border_cleared(self) -> None:
        """The min safe rear end is past the RBC/RBC border. Sends and repeats the report."""
        self._handover.border_cleared()
        self._settle()

    def cancel_handover(self) -> None:
        """The RBC transition order is deleted (4.10, A.3.4)."""
        self._handover.cancel()
        self._settle()

    def level_border_cleared(self) -> None:
        """The min safe rear end has left level 2/3. Sends and repeats the report."""
        self.send_until_answered("level exit", Message(136), "3.5.5.1 e)")

    def group_passed(self, identity: int) -> None:
        """A balise group was read or missed: that may end the infill area (3.9.3.10 b)."""
        if self._infill.area:
            self._infill.group_passed(identity)
            self._settle()

    def cancel_infill(self) -> None:
        """The radio infill area information is deleted (4.10)."""
        self._infill.area = None
        self._settle()

    # Versions

    def supports(self, version: SystemVersion) -> bool:
        """Whether the X of this version is supported (3.17.3.5)."""
        return self._versions.supports(version)

    def trackside_version(self, version: SystemVersion, *, other_country: bool = False) -> None:
        """A balise or loop of this version was read (3.17.2.3, 3.17.2.6)."""
        self._versions.transmitted(version, other_country=other_country)

    def _connected(self, event: Connected) -> None:
        mode = self._context.situation.mode
        if mode in _WITHOUT_RADIO and event.link not in self._sessions.connections.by_link:
            text = f"safe connection with {event.remote} released: there are no sessions in {mode}"
            self._context.outbox.decide("rejected", text, "4.5.2")
            self._context.outbox.emit(Disconnect(event.link))
            return
        self._sessions.connected(event)
        session = self.supervising
        if session and session.link == event.link:
            self._contact.report(session)

    def _received(self, event: DataReceived) -> None:
        session = self._sessions.connections.by_link.get(event.link)
        was_established = session is not None and session.established
        read = self._sessions.received(event)
        if read is None or read[0].closing:
            return
        session, message = read
        if session.role is Role.SUPERVISING and session.established:
            self._contact.heard(session)
        if message.nid == 32 and not was_established:
            self._infill.established(session)
        elif message.nid in (32, 38) and was_established:
            self._exchange.ignore(session, message.nid, "the session is established", "3.5.3.8")
        elif message.nid == 39:
            self._exchange.ignore(session, 39, "no termination was sent", "3.5.5.1")
        elif self._infill.is_too_late(message):
            self._exchange.ignore(session, message.nid, "its main signal is passed", "3.9.3.15")
        else:
            sent_at = self._context.now if session.heard_at is None else session.heard_at
            self._context.notices.append(MessageReceived(session, message, sent_at))

    def _receivers(self, message: Message, to: Session | None) -> list[Session]:
        if to is not None:
            return [to] if to.established else []
        if message.nid in _TO_EVERY_RBC:
            return [s for s in self._sessions.all if s.established and s.is_rbc]
        return [self.supervising] if self.supervising else []

    def _after_sending(self, session: Session, message: Message) -> None:
        if session.role is Role.ACCEPTING and message.nid not in WITHOUT_POSITION:
            self._handover.reported_to(session)
            self._settle()

    def _call(self, contact: Contact | None, clause: str) -> None:
        if contact and self._context.equipment.terminals:
            self._orders.call_rbc(contact, clause)
        else:
            cause = "the train has no radio" if contact else "no RBC ID and number are stored"
            self._context.outbox.decide("withheld", f"no RBC is called: {cause}", clause)

    def _stop_calling(self, cause: str) -> None:
        for session in self._sessions.live():
            if session.is_rbc and not session.established:
                self._sessions.end(session, cause, "3.5.3.7 a)")

    def _follow_level(self, before: Situation, situation: Situation) -> None:
        if before.level is Level.L1 and situation.level is not Level.L1:
            self._infill.leave("level 1 is left")
        if before.in_radio_level and not situation.in_radio_level:
            self._stop_calling("level 2/3 is left")
            self._contact.stop()
        elif situation.in_radio_level and not before.in_radio_level:
            self.answered("level exit")
            if self.supervising is None:
                self._contact.count_from_now()

    def _follow_mission(self, before: Situation, situation: Situation) -> None:
        idle = not any(session.is_rbc for session in self._sessions.live())
        if before.radio_hole and not situation.radio_hole:
            self._contact.count_from_now()
            if idle and situation.in_radio_level and situation.mode not in (Mode.SB, Mode.SH):
                self._call(self.rbc, "3.5.3.4 e)")
        if before.start_of_mission and not situation.start_of_mission:
            failed = self._sessions.start_of_mission_failed
            self._sessions.start_of_mission_failed = False
            # Still in SB, the procedure was broken off; SH has no sessions (4.4.8.1.5.1).
            completed = situation.mode not in (Mode.SB, Mode.SH)
            if failed and idle and completed and situation.in_radio_level:
                self._call(self.rbc, "3.5.3.4 g)")

    def _switch_off(self) -> None:
        self._sessions.switch_off(f"the mode is {self._context.situation.mode}")
        self._contact.stop()
        self._off_at = self._handover.order = self._infill.area = None

    def _settle(self) -> None:
        self._sessions.settle()
        self._handover.settle()
        self._follow_version()
        self._indicated = self._relevant_peer() or self._indicated
        indicators = self._sessions.connections.indicators
        shown = indicators.get(self._indicated) if self._indicated else None
        self.symbol = shown.status.value if shown else None
        deadlines = (*self._sessions.deadlines(), self._contact.deadline, self._off_at)
        earliest = min((time for time in deadlines if time is not None), default=None)
        self.deadline = None if earliest is None else max(earliest, self._context.now)

    def _follow_version(self) -> None:
        """The RBC in whose area the max safe front end is takes precedence (3.17.2.8)."""
        session = self.supervising
        if self._handover.order and self._handover.reached:
            session = self._sessions.find(self._handover.order.accepting.address)
        rules = session and session.established and self._context.situation.in_radio_level
        self._versions.follow_rbc(session.version if session and rules else None)

    def _relevant_peer(self) -> Address | None:
        """Whose connection the driver is shown (3.5.7.6, 3.5.7.7)."""
        if self._infill.area:
            return self._infill.area.riu
        # A live session comes before one that is closing.
        peers = {s.role: s.peer for s in sorted(self._sessions.all, key=_is_live)}
        if Role.SUPERVISING in peers:
            return peers[Role.SUPERVISING]
        order = self._handover.order
        if Role.ACCEPTING in peers and (order is None or order.cleared):
            return peers[Role.ACCEPTING]
        return peers.get(Role.INFILL)


def _is_live(session: Session) -> bool:
    return not session.closing
