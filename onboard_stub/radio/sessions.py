"""Establishing, maintaining and terminating communication sessions (SRS 3.5.3 to 3.5.5)."""

from collections.abc import Iterator

from etcs_stack.identity import RBC, UNKNOWN_RBC, Address, split_id
from etcs_stack.language.model import Message, Packet
from etcs_stack.language.version import V2_0, V2_1, SystemVersion
from etcs_stack.ports import Connected, DataReceived, Disconnect, Disconnected
from onboard_stub.radio import notices
from onboard_stub.radio.connections import Connections
from onboard_stub.radio.context import Context
from onboard_stub.radio.equipment import (
    REPETITION_WAIT,
    REPETITIONS,
    SESSION_HOLD,
    SET_UP_ATTEMPTS,
    SHORT_NUMBER,
    Contact,
)
from onboard_stub.radio.exchange import Exchange
from onboard_stub.radio.indication import FINAL_ATTEMPT_FAILED
from onboard_stub.radio.session import Repetition, Role, Session, State
from onboard_stub.radio.versions import Versions

_TERMINATION = "termination"
# The SRS sets no limit, but a call that leads to no session would hold a terminal for ever.
_CALL_WAIT = 60.0


class Sessions:
    def __init__(self, context: Context, versions: Versions, exchange: Exchange) -> None:
        self._context = context
        self._versions = versions
        self._exchange = exchange
        self._known_versions: dict[Address, SystemVersion] = {}  # for an RBC that calls (3.5.3.12)
        self.connections = Connections(context)
        self.all: list[Session] = []
        self.rbc: Contact | None = None
        self.start_of_mission_failed = False

    def live(self) -> list[Session]:
        """Those that are established or being established."""
        return [session for session in self.all if not session.closing]

    def find(self, peer: Address) -> Session | None:
        return next((session for session in self.live() if session.peer == peer), None)

    def in_role(self, role: Role) -> Session | None:
        """The established session with that role."""
        for session in self.all:
            if session.role is role and session.state is State.ESTABLISHED:
                return session
        return None

    def open(self, contact: Contact, role: Role, clause: str) -> Session:
        """The session with that peer: a new one unless there is one (3.5.3.4.1)."""
        session = self.find(contact.address)
        if session is None:
            session = Session(contact.address, contact.nid_radio, role)
            self.all.append(session)
            self._say(session, f"a session with {session.peer} is to be established", clause)
        return session

    def terminate(self, session: Session, cause: str, clause: str) -> None:
        if session.established:
            session.state, session.hold_until = State.TERMINATING, None
            session.repetitions.clear()  # 3.5.5.3
            self._say(session, f"terminating the session with {session.peer}: {cause}", clause)
            self.send_until_answered(session, _TERMINATION, Message(156), "3.5.5.3.2")
        elif not session.closing:
            self.end(session, cause, clause)  # 3.5.5.7

    def end(self, session: Session, cause: str, clause: str) -> None:
        outcome = "terminated" if session.established or session.closing else "given up"
        session.state = State.ENDED
        self.all.remove(session)
        self.connections.release(session)
        self._say(session, f"session with {session.peer} {outcome}: {cause}", clause)
        self._context.notices.append(notices.SessionEnded(session, cause))

    def switch_off(self, cause: str) -> None:
        for session in list(self.all):
            self.end(session, cause, "4.5.2")
        self._known_versions.clear()
        self.connections.indicators.clear()
        self.start_of_mission_failed = False

    def send_until_answered(
        self, session: Session, name: str, message: Message, clause: str
    ) -> None:
        due = self._context.now + REPETITION_WAIT
        session.repetitions[name] = Repetition(message, clause, due, REPETITIONS)
        self._exchange.send(session, message)

    def accept_initiation(self, session: Session) -> None:
        session.version_due = None
        self._exchange.send(session, Message(159))
        self._established(session, "3.5.3.10")

    # Inputs

    def connected(self, event: Connected) -> None:
        session = self.connections.by_link.get(event.link)
        if session is None:
            self._called(event)
            return
        session.connected, session.hold_until = True, None
        if session.established:
            self._say(session, f"safe connection to {session.peer} set up again", "3.5.4.3")
            self._context.notices.append(notices.ConnectionRestored(session))
            self._exchange.send_errors(session)
            return
        if session.is_rbc and split_id(session.peer.id)[1] == UNKNOWN_RBC:  # 3.18.4.3.4
            session.peer = event.remote
        session.version_due = self._context.now + REPETITION_WAIT
        self._exchange.send(session, Message(155))  # 3.5.3.7 b

    def disconnected(self, event: Disconnected) -> None:
        session = self.connections.by_link.get(event.link)
        if session is None:
            return
        context, was_up = self._context, session.connected
        self.connections.detach(session)
        text = f"safe connection to {session.peer} {'lost' if was_up else 'not set up'}"
        text += f": {event.cause}" if event.cause else ""
        context.decide("connection", session, text, "3.5.4.1" if was_up else "3.5.3.7 a)")
        if session.state is State.CALLED:
            self.end(session, "the RBC has hung up", "3.5.3.10")
        elif session.established and was_up:
            session.hold_until = context.now + SESSION_HOLD
        elif session.state is State.OPENING:
            session.version_due = session.received_stamp = None
            session.failures += context.situation.start_of_mission
            if context.situation.start_of_mission and session.failures >= SET_UP_ATTEMPTS:
                self.start_of_mission_failed = True
                indicator = self.connections.indicators[session.peer]
                indicator.follow(context.now, context.situation, connected=False, calling=False)
                indicator.fire({FINAL_ATTEMPT_FAILED})
                context.notices.append(notices.SetUpFailed(session))
                self.end(session, f"{SET_UP_ATTEMPTS} attempts have failed", "3.5.3.7 a)")

    def received(self, event: DataReceived) -> tuple[Session, Message] | None:
        """A consistent message that counts, after the session's own part in it is done."""
        session = self.connections.by_link.get(event.link)
        if session is None:
            text = "data ignored: their safe connection is already released"
            self._context.outbox.decide("ignored", text, "3.5.5.2 c)")
            return None
        message = self._exchange.read(session, event.link, event.payload)
        if message is None:
            return None
        if session.closing:
            self.end(session, "the termination is acknowledged", "3.5.5.2 c)")
            return None
        if session.state is State.OPENING and message.nid == 32:
            self._negotiate(session, message)
        elif session.established or (session.state is State.CALLED and message.nid == 38):
            self._exchange.acknowledge(session, message)
        else:
            awaited, clause = (38, "3.5.3.10") if session.state is State.CALLED else (32, "3.5.3.8")
            cause = f"there is no session before message {awaited}"
            self._exchange.ignore(session, message.nid, cause, clause)
            return None
        return session, message

    def reconnect(self, session: Session) -> None:
        """Release the connection and keep the session (3.16.3.4.3)."""
        if session.connected:
            self.connections.release(session)
            session.hold_until = self._context.now + SESSION_HOLD

    # Time

    def run_timers(self) -> None:
        now = self._context.now
        for session in list(self.all):
            overdue = session.version_due is not None and now >= session.version_due
            if overdue and session.state is State.CALLED:
                self.end(session, f"no message 38 was accepted in {_CALL_WAIT:g} s", "3.5.3.10")
            elif overdue:
                session.version_due = None
                text = f"{session.peer} has not answered message 155 with its system version"
                self._context.decide("warning", session, text, "3.5.3.7 c)")
            for name, repetition in list(session.repetitions.items()):
                if now >= repetition.due and name in session.repetitions:
                    self._repeat(session, name, repetition)
            if session.hold_until is not None and now >= session.hold_until:
                self.end(session, "no safe connection for 5 minutes", "3.5.4.2.1")
                if session.role is not Role.HANDED_OVER:
                    self.open(Contact(session.peer, session.nid_radio), session.role, "3.5.3.4 f)")

    def settle(self) -> None:
        """Give free terminals to the sessions that wait, and let the connections follow."""
        for session in self.all:
            if session.closing:
                self.connections.follow(session)
        for session in list(self.all):
            if session.state is State.WAITING:
                self._start_if_possible(session)
            self.connections.follow(session)
        self.connections.indicate(self.all)

    def deadlines(self) -> Iterator[float | None]:
        for session in self.all:
            yield from (session.retry_at, session.version_due, session.hold_until)
            yield from (repetition.due for repetition in session.repetitions.values())
        yield from (indicator.timer for indicator in self.connections.indicators.values())

    def _has_free_terminal(self) -> bool:
        busy = sum(
            session.connected or session.state in (State.OPENING, State.ESTABLISHED)
            for session in self.all
        )
        return busy < self._context.equipment.terminals

    def _start_if_possible(self, session: Session) -> None:
        former = next((s for s in self.all if s.closing and s.peer == session.peer), None)
        if former and not former.connected:
            self.end(former, "a new session takes its place", "3.5.3.4")
            former = None
        if former is None and self._has_free_terminal():
            session.state = State.OPENING

    def _repeat(self, session: Session, name: str, repetition: Repetition) -> None:
        nid = repetition.message.nid
        if repetition.left:
            repetition.left -= 1
            repetition.due = self._context.now + REPETITION_WAIT
            self._exchange.send(session, repetition.message)
            return
        cause = f"no answer to message {nid} after {REPETITIONS} repetitions"
        if session.closing:
            self.end(session, cause, repetition.clause)
        else:
            self._context.notices.append(notices.Unanswered(session, name))
            self.terminate(session, cause, repetition.clause)

    def _called(self, event: Connected) -> None:
        if self.connections.was_given_up(event.link):
            cause, clause = "the attempt was given up", "3.5.3.7 a)"
        elif event.remote.type != RBC:
            cause, clause = "only an RBC may call a train", "3.5.3.2"
        elif self.find(event.remote):
            cause, clause = "there is a session with it", "3.5.3.4.1"
        elif not self._has_free_terminal():
            cause, clause = "no mobile terminal is free", "3.5.3.10"
        else:
            session = Session(event.remote, SHORT_NUMBER, Role.SUPERVISING, State.CALLED)
            if self.rbc and self.rbc.address == event.remote:
                session.nid_radio = self.rbc.nid_radio
            # From 2.1 on an RBC does not call, so one that does is at most of 2.0.
            session.version = min(self._known_versions.get(event.remote, V2_0), V2_0)
            session.connected, session.version_due = True, self._context.now + _CALL_WAIT
            self.connections.attach(session, event.link)
            self.all.append(session)
            return
        text = f"safe connection with {event.remote} released: {cause}"
        self._context.outbox.decide("rejected", text, clause, peer=str(event.remote))
        self._context.outbox.emit(Disconnect(event.link))

    def _negotiate(self, session: Session, message: Message) -> None:
        version = session.version = SystemVersion.from_wire(message["M_VERSION"])
        session.version_due = None
        if not self._versions.supports(version):
            session.state = State.ESTABLISHED
            self._exchange.send(session, Message(154))
            self._exchange.acknowledge(session, message)
            self._context.notices.append(notices.VersionIncompatible(session))
            self.terminate(session, f"its version {version} is not supported", "3.5.3.8 b)")
            return
        self._known_versions[session.peer] = version
        equipment = self._context.equipment
        if self._versions.language(version) >= V2_1:
            supported = sorted(equipment.versions, reverse=True)
            about = Packet(2, {"versions": [{"M_VERSION": v.m_version} for v in supported]})
        else:
            about = Packet(3, {"numbers": [{"NID_RADIO": n} for n in equipment.own_numbers]})
        self._exchange.send(session, Message(159, {}, [about]))
        self._exchange.acknowledge(session, message)
        if not session.is_rbc:
            self._versions.transmitted(version)
        self._established(session, "3.5.3.8")

    def _established(self, session: Session, clause: str) -> None:
        session.state = State.ESTABLISHED
        if session.role is Role.SUPERVISING:
            self.rbc = Contact(session.peer, session.nid_radio)
            self.start_of_mission_failed = False
        version = self._versions.language(session.version)
        self._say(session, f"session with {session.peer} established in version {version}", clause)
        self._context.notices.append(notices.SessionEstablished(session))
        self._exchange.send_errors(session)

    def _say(self, session: Session, text: str, clause: str) -> None:
        self._context.decide("session", session, text, clause, state=session.state.value)
