"""Safe connections and communication sessions (3.5), and the checks on what comes in."""

from collections.abc import Callable
from functools import partial
from typing import Final

from etcs_stack.identity import ENGINE, Address
from etcs_stack.language.model import Message
from etcs_stack.language.version import VERSIONS, SystemVersion
from etcs_stack.ports import Connected, DataReceived, Disconnect, Disconnected, Received
from rbc_emulator.rbc.clock import TrainClock
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.interfaces import SessionState
from rbc_emulator.rbc.keep_alive import KeepAlive
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.reading import read_message
from rbc_emulator.rbc.state import Link, Session, Train
from rbc_emulator.rbc.switchboard import Switchboard

SESSION_TIME: Final = 300.0  # s without a connection (3.5.4.1, A.3.1)
# Longer than the train repeats message 156: four sendings, 15 s apart (3.5.5.3.1, A.3.1).
IDLE_TIME: Final = 75.0
# A train that has restarted says 155 first, and should hear nothing of its old session.
RESUME_TIME: Final = 1.0
MAX_TRAINS: Final = 20_000
MAX_REFUSED_IN_A_ROW: Final = 1000  # each one is a line in the log


class Sessions:
    """Gives each accepted message to `on_message`, and tells `on_end` when a session is over."""

    def __init__(
        self,
        context: Context,
        radio: Radio,
        switchboard: Switchboard,
        keep_alive: KeepAlive,
        on_message: Callable[[Session, Message], None],
        on_end: Callable[[Session], None],
    ) -> None:
        self._context = context
        self._radio = radio
        self._switchboard = switchboard
        self._keep_alive = keep_alive
        self._on_message = on_message
        self._on_end = on_end
        self._links: dict[int, Link] = {}
        radio.watchers.append(self._note_sent)

    def connected(self, event: Connected) -> None:
        link = Link(event.link, event.local, event.remote, event.authenticated)
        self._links[link.number] = link
        self._idle(link)
        # An unproven identity may be a placeholder; the first message then names the train.
        if link.authenticated and link.remote.type == ENGINE:
            session = self._session_of(link.remote.id, link.unit)
            if session and session.is_open:
                self._attach(session, link)
                self._context.arm(session, "resume", RESUME_TIME, partial(self._resume, session))

    def disconnected(self, event: Disconnected) -> None:
        if link := self._links.get(event.link):
            self._forget(link, event.cause)

    def release(self, link: Link, cause: str) -> None:
        self._context.outputs.append(Disconnect(link.number))
        self._forget(link, cause)

    def received(self, event: DataReceived) -> None:
        link = self._links.get(event.link)
        if link is None:
            return
        context, session = self._context, link.session
        version = session.version if session else context.line.system_version
        message, refusal, remarks = read_message(event.payload, version)
        claimed = message.get("NID_ENGINE") if message else None
        engine = session.train.nid_engine if session else claimed
        context.outputs.append(Received(link.number, event.payload, message, version, engine))
        if refusal or message is None:
            assert refusal is not None
            self._refuse(link, message, "rejected", *refusal)
            return
        session = self._admit(link, message, event.payload)
        if session is None:
            return
        link.refused = 0
        for text, clause in remarks:
            context.decide(session.train, "tolerated", text, clause, message=message.nid)
        self._advance(session, message)
        for listener in tuple(session.listeners):
            listener(message)
        if message.nid == 156:
            self._terminate(session)
        else:
            self._keep_alive.on_message(session)

    def end(self, session: Session, state: SessionState) -> None:
        session.state = state
        self._radio.close(session)
        del session.train.sessions[session.unit]
        if session.link:
            self._idle(session.link)
        self._on_end(session)

    def _session_of(self, engine: int, unit: Address) -> Session | None:
        train = self._context.trains.get(engine)
        return train.sessions.get(unit) if train else None

    def _refuse(
        self, link: Link, message: Message | None, kind: str, why: str, clause: str
    ) -> None:
        train = link.session.train if link.session else None
        what = f"message {message.nid}" if message else "a message"
        sender = "" if train else f" from {link.remote}"
        text = f"{what}{sender} {kind}: {why}"
        self._context.decide(train, kind, text, clause, message=message and message.nid)
        link.refused += 1
        if link.refused > MAX_REFUSED_IN_A_ROW:
            text = f"more than {MAX_REFUSED_IN_A_ROW} unusable messages in a row"
            self._context.decide(train, "refused", f"{link.remote} is cut off: {text}")
            self.release(link, "")

    def _admit(self, link: Link, message: Message, payload: bytes) -> Session | None:
        """The session that may use this message, if any."""
        engine, stamp = message["NID_ENGINE"], message["T_TRAIN"]
        refuse = partial(self._refuse, link, message)
        if link.authenticated and link.remote != Address.engine(engine):
            why = f"NID_ENGINE is {engine}, but the key is that of {link.remote}"
            return refuse("rejected", why, "3.16.3.1.1 a)")
        if link.session and link.session.train.nid_engine != engine:
            why = f"NID_ENGINE is {engine} on the connection of another train"
            return refuse("rejected", why, "8.4.4.7.1")
        session = self._session_of(engine, link.unit)
        if session and session.authenticated and not link.authenticated:
            why = f"the session of train {engine} is authenticated and this connection is not"
            return refuse("rejected", why, "3.16.3.1.1 a)")
        # On a new connection a 155 may come from a restarted train, whose clock begins anew.
        if message.nid == 155 and not (session and link.alarm is None and link is session.link):
            return self._open(link, message, payload, session)
        if session is None:
            if link.session:
                return refuse("ignored", "the session is terminated", "3.5.5.4")
            return refuse("ignored", f"train {engine} has no session; 155 opens one", "3.5.3.7")
        if session.state == "terminating" and message.nid not in (155, 156):
            return refuse("ignored", "the train has terminated the session", "3.5.5.3")
        advance = session.clock.advance(stamp)
        if advance < 0 or (advance == 0 and payload == session.last_payload):
            return refuse(
                "ignored", f"its T_TRAIN {stamp} is not later than the last", "3.16.3.3.3"
            )
        if message.nid == 155:
            return self._open(link, message, payload, session)
        if advance == 0:
            text = f"message {message.nid} has the same T_TRAIN as the one before"
            self._context.decide(session.train, "tolerated", text, "3.16.3.3.2")
        session.clock.observe(stamp, self._context.now)
        session.last_payload = payload
        if link.alarm:
            self._attach(session, link)
            self._resume(session)
        return session

    def _open(
        self, link: Link, message: Message, payload: bytes, old: Session | None
    ) -> Session | None:
        context, engine = self._context, message["NID_ENGINE"]
        if engine not in context.trains and len(context.trains) >= MAX_TRAINS:
            self._refuse(link, message, "rejected", f"{MAX_TRAINS} trains are known already", "")
            return None
        train = context.trains.setdefault(engine, Train(engine))
        clock = TrainClock(message["T_TRAIN"], context.now)
        session = Session(train, link.unit, context.line.system_version, clock, link.authenticated)
        session.last_payload = payload
        if old:
            old.state = "terminated"
            self._radio.close(old)
            if old.link and old.link is not link:
                self.release(old.link, "")
        train.sessions[link.unit] = session
        if len(train.sessions) == 1 or train.session is old:
            train.session = session
        if old:
            self._on_end(old)
        train.report_stamp = None
        self._attach(session, link)
        self._settle(link)
        context.arm(session, "expiry", SESSION_TIME, partial(self._expire, session))
        return session

    def _attach(self, session: Session, link: Link) -> None:
        if session.link and session.link is not link:
            session.link.session = None
            self.release(session.link, "")
        if link.session:
            link.session.link = None
        session.link, link.session = link, session
        if session.state == "established":
            self._context.disarm(session, "expiry")

    def _resume(self, session: Session) -> None:
        if session.link is None:
            return
        self._context.disarm(session, "resume")
        self._settle(session.link)
        text = f"the session with {session.unit} goes on over a new connection"
        self._context.decide(session.train, "session", text, "3.5.4.1", state="resumed")
        self._radio.flush(session)
        self._keep_alive.restart(session)

    def _settle(self, link: Link) -> None:
        self._context.agenda.cancel(link.alarm)
        link.alarm = None

    def _idle(self, link: Link) -> None:
        def drop() -> None:
            text = f"the connection of {link.remote} is released: no session for {IDLE_TIME:g} s"
            self._context.decide(link.session.train if link.session else None, "connection", text)
            self.release(link, "")

        self._settle(link)
        link.alarm = self._context.after(IDLE_TIME, drop)

    def _forget(self, link: Link, cause: str) -> None:
        del self._links[link.number]
        self._settle(link)
        session = link.session
        if session is None or session.link is not link:
            return
        session.link = None
        if session.state == "terminating":
            self._terminated(session)
        elif session.is_open:
            text = f"the connection with {session.unit} is lost{cause and f' ({cause})'}"
            text += "; the session is kept for 5 minutes"
            self._context.decide(session.train, "session", text, "3.5.4.1", state="interrupted")
            self._context.arm(session, "expiry", SESSION_TIME, partial(self._expire, session))

    def _expire(self, session: Session) -> None:
        why = "no message 159" if session.link else "no connection"
        text = f"the session with {session.unit} is over: {why} for 5 minutes"
        self._context.decide(session.train, "session", text, "3.5.4.2.1", state="lost")
        self.end(session, "lost")

    def _advance(self, session: Session, message: Message) -> None:
        nid, train = message.nid, session.train
        decide = self._context.decide
        if nid == 155:
            m_version = session.version.m_version
            self._answer(session, "version", 32, M_VERSION=m_version)
            return
        if session.state == "opening" and nid != 156:
            session.state = "established"
            self._context.disarm(session, "expiry")
            if nid not in (154, 159):
                decide(train, "tolerated", f"message {nid} came before message 159", "3.5.3.9")
            text = f"the session with {session.unit} is established in version {session.version}"
            decide(train, "session", text, "3.5.3.9", state="established")
        if nid == 154:
            session.compatible = False
            text = f"the train supports no version compatible with {session.version}"
            decide(train, "session", text, "3.5.3.8 b)", state="incompatible")
        elif nid not in (156, 159):
            self._on_message(session, message)

    def _answer(self, session: Session, name: str, nid: int, **fields: int) -> None:
        def send() -> None:
            self._radio.post(session, self._radio.compose(session, nid, (), ack=False, **fields))

        self._switchboard.answer(session, name, send)

    def _terminate(self, session: Session) -> None:
        """The session ends with our message 39; until then only that may be sent (3.5.5.4)."""
        if session.state != "terminating":
            self._radio.close(session)
            session.state = "terminating"
            self._context.arm(session, "expiry", IDLE_TIME, partial(self._terminated, session))
        self._answer(session, "termination", 39)

    def _terminated(self, session: Session) -> None:
        if session.queue and session.link:  # message 39 still waits for its time stamp
            self._context.arm(session, "expiry", 0.02, partial(self._terminated, session))
            return
        text = f"the session with {session.unit} is terminated"
        self._context.decide(session.train, "session", text, "3.5.5.2", state="terminated")
        self.end(session, "terminated")

    def _note_sent(self, session: Session, message: Message) -> None:
        if message.nid == 39 and session.state == "terminating":
            self._context.arm(session, "expiry", 0, partial(self._terminated, session))
        elif message.nid == 32:
            version = SystemVersion.from_wire(message["M_VERSION"])
            session.version = version if version in VERSIONS else session.version
        elif values := message.packet(3):
            seconds = values["T_NVCONTACT"]
            if seconds != 255:
                session.train.t_nvcontact = seconds
                self._keep_alive.restart(session, 0)
