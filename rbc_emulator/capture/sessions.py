"""Finds the session of each message, across reconnections, and so the version to read it in."""

from collections import OrderedDict
from contextlib import suppress
from typing import Final

from etcs_stack.language import (
    DecodeError,
    Message,
    SystemVersion,
    decode_message,
    fitting_versions,
)
from etcs_stack.language.version import V2_0
from rbc_emulator.capture.records import Connection, Session

MAX_SESSIONS: Final = 20_000  # remembered for a reconnection
INITIATION: Final = 155
_SYSTEM_VERSION: Final = 32
_ESTABLISHED: Final = 159


class Sessions:
    """`assumed` is the version of a session whose message 32 is not in the capture."""

    def __init__(self, assumed: SystemVersion) -> None:
        self._assumed = assumed
        self._known: OrderedDict[tuple[object, ...], Session] = OrderedDict()

    def start(self, connection: Connection) -> Session:
        session = Session(connection.nid_engine, self._assumed, seen_from_start=True)
        return self._remember(connection, session)

    def resume(self, connection: Connection, so_far: Session | None) -> Session:
        """The session that this connection continues. `so_far` was taken for it until now."""
        session = next((self._known[k] for k in _keys(connection) if k in self._known), None)
        if session is None and so_far is not None and so_far.nid_engine is None:
            session, so_far.nid_engine = so_far, connection.nid_engine
        return self._remember(connection, session or Session(connection.nid_engine, self._assumed))

    def _remember(self, connection: Connection, session: Session) -> Session:
        for key in _keys(connection, every=True):
            self._known[key] = session
            self._known.move_to_end(key)
        while len(self._known) > 3 * MAX_SESSIONS:
            self._known.popitem(last=False)
        return session


def _keys(connection: Connection, every: bool = False) -> list[tuple[object, ...]]:
    """What identifies its session, best first."""
    keys: list[tuple[object, ...]] = []
    if connection.nid_engine is not None:
        if connection.trackside is not None:
            keys.append((connection.nid_engine, connection.trackside))
        # A late start shows no ETCS ID of the trackside.
        keys.append((connection.nid_engine, connection.track_endpoint))
    if connection.engine is not None and (every or connection.nid_engine is None):
        # Some on-boards call as engine 0; until they speak, only their host tells them apart.
        keys.append((connection.engine, connection.trackside, connection.train_endpoint[0]))
    return keys


def read_in_any_version(payload: bytes, guess: SystemVersion) -> tuple[Message, SystemVersion]:
    """In the guessed version, unless only another makes sense of all of it. Raises DecodeError."""
    with suppress(DecodeError):
        message = decode_message(payload, guess)
        if not any(packet.opaque for packet in message.packets):
            return message, guess
    version = min(fitting_versions(payload), key=lambda v: v.major != guess.major, default=guess)
    return decode_message(payload, version, tolerant=True), version


def decode(session: Session, payload: bytes) -> tuple[Message | None, DecodeError | None]:
    try:
        if session.version_known:
            return decode_message(payload, session.version, True), None
        message, session.version = read_in_any_version(payload, session.version)
    except DecodeError as error:
        return None, error
    return message, None


def follow_version(session: Session, message: Message) -> None:
    if message.nid == _SYSTEM_VERSION:
        session.version = SystemVersion.from_wire(message["M_VERSION"])
        session.version_known = True
    elif message.nid == _ESTABLISHED and session.version.major == 2 and session.version.minor > 1:
        # Towards an older on-board the RBC uses that one's language (SRS 4.0.0, 6.5.2.3).
        supported = message.packet(2)
        versions = supported["versions"] if supported else [{"M_VERSION": V2_0.m_version}]
        highest = SystemVersion.from_wire(max(each["M_VERSION"] for each in versions))
        session.version = max(V2_0, min(session.version, highest))
