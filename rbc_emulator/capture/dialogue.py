"""The ALE packets of one connection, with identities, MACs, sequence numbers and messages."""

from collections.abc import Callable
from typing import Final

from etcs_stack.euroradio import Keys, ale
from etcs_stack.euroradio.mac import MAC_SIZE, Macs
from etcs_stack.euroradio.sapdu import SIGNED, Mti, SaPdu
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from rbc_emulator.capture import pairing, sessions
from rbc_emulator.capture.records import (
    Connection,
    EtcsMessage,
    MacState,
    Note,
    Record,
    Session,
    Transmission,
)

_DT: Final = int(Mti.DT)


class Dialogue:
    """An onlooker: it reports what each end sent, right or wrong, and judges nothing."""

    def __init__(
        self,
        connection: Connection,
        keys: Keys | None,
        known: sessions.Sessions,
        emit: Callable[[Record], None],
    ) -> None:
        self._connection = connection
        self._keys = keys
        self._sessions = known
        self._emit = emit
        self._session: Session | None = None
        self._rb: bytes | None = None
        self._macs: Macs | None = None
        # Both are indexed by `from_train`. A receiver takes any number in a first packet.
        self._expected: list[int | None] = [None, None]
        self._started = [False, False]

    def begin(self, first: ale.Packet | None, from_start: bool) -> None:
        if from_start:
            self._expected = [0, 0]
        if first is not None:
            self._learn_caller(first, SaPdu(first.sapdu))

    def lose_count(self, from_train: bool) -> None:
        self._expected[from_train] = None

    def packet(self, from_train: bool, packet: ale.Packet, frame: int, time: float) -> None:
        connection, expected = self._connection, self._expected[from_train]
        pdu = SaPdu(packet.sapdu)
        delivered = packet.type in ale.PREFIX_SIZE
        mti = pdu.mti if delivered else 0
        if packet.sequence != expected and expected is not None and self._started[from_train]:
            delivered = delivered and ale.is_beyond(packet.sequence, expected - 1)
        if delivered:
            self._expected[from_train] = (packet.sequence + 1) & 0xFFFF
            self._started[from_train] = True
            if mti != _DT:
                self._learn_caller(packet, pdu)
                self._learn_responder(pdu, frame, time)
        mac: MacState = "unchecked"
        if self._macs is not None and mti in SIGNED and len(pdu.raw) > MAC_SIZE:
            mac = self._verify(self._macs, pdu, from_train)
            delivered = delivered and (mac == "ok" or not connection.key_fits)
        common = (frame, time, connection, from_train, packet, pdu, mac, expected, delivered)
        if mti != _DT or not (payload := pdu.payload):
            self._emit(Transmission(*common))
            return

        session = self._session_of(payload, from_train and delivered)
        message, error = sessions.decode(session, payload)
        version, known, answers = session.version, session.version_known, None
        if message is not None and delivered:
            sessions.follow_version(session, message)
            answers = pairing.pair(session, message, frame, time)
        self._emit(EtcsMessage(*common, payload, session, version, known, message, error, answers))

    def _verify(self, macs: Macs, pdu: SaPdu, from_train: bool) -> MacState:
        connection = self._connection
        receiver = connection.trackside if from_train else connection.engine
        assert receiver is not None  # both came with the random numbers
        good = pdu.mac == pdu.expected_mac(macs, receiver.id)
        connection.key_fits = good or bool(connection.key_fits)
        return "ok" if good else "bad"

    def _session_of(self, payload: bytes, from_train: bool) -> Session:
        connection, session = self._connection, self._session
        if from_train and len(payload) >= 10 and payload[0] >= FIRST_TRAIN_MESSAGE:
            # NID_ENGINE is needed to find the version, and lies at bit 50 in every version.
            connection.nid_engine = int.from_bytes(payload[6:10]) >> 6 & 0xFFFFFF
            if payload[0] == sessions.INITIATION:
                session = self._session = self._sessions.start(connection)
        if session is None or connection.nid_engine not in (None, session.nid_engine):
            session = self._session = self._sessions.resume(connection, session)
        return session

    def _learn_caller(self, packet: ale.Packet, pdu: SaPdu) -> None:
        if self._rb is None and pdu.mti == Mti.AU1 and pdu.well_sized:
            connection = self._connection
            connection.engine, connection.trackside = pdu.sender, packet.called
            connection.nid_engine = pdu.sender.id or None  # 0 is some on-boards' placeholder
            connection.late_start = False
            self._rb = pdu.random

    def _learn_responder(self, pdu: SaPdu, frame: int, time: float) -> None:
        if self._macs is not None or pdu.mti != Mti.AU2 or not pdu.well_sized:
            return
        engine, trackside = self._connection.engine, pdu.sender
        self._connection.trackside = trackside
        if self._keys is None or engine is None or self._rb is None:
            return
        if (kmac := self._keys.kmac(engine.id, trackside)) is not None:
            self._macs = Macs(kmac, pdu.random, self._rb)
        else:
            text = f"no key for {engine} and {trackside}: their MACs are unchecked"
            self._emit(Note(frame, time, "no_key", text))
