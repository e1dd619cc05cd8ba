"""Finds the ALE packets in the bytes of a TCP connection. It needs no file: it can watch live."""

import re
from dataclasses import dataclass
from typing import Final

from etcs_stack.euroradio import Keys, ale
from etcs_stack.euroradio.sapdu import FROM_INITIATOR, Mti, SaPdu
from etcs_stack.euroradio.wire import Endpoint
from etcs_stack.language import SystemVersion
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.language.version import V2_0
from rbc_emulator.capture.dialogue import Dialogue
from rbc_emulator.capture.records import Closed, Connection, Gap, GapKind, Garbage, Opened, Record
from rbc_emulator.capture.sessions import Sessions

TRIAL_BYTES: Final = 16 * 1024  # a connection without an ALE header in these is other traffic
_MAX_HELD: Final = 8

_LIKE_A_HEADER: Final = re.compile(rb"(?=[\x00-\x04].{5}[\x00\x01][\x01-\x04])", re.DOTALL)
# A 16-bit checksum alone would match in other traffic, so the first SaPDU byte must fit as well.
_CARRIED: Final[dict[int, tuple[int, ...]]] = {
    ale.CONNECT_REQUEST: (Mti.AU1,),
    ale.CONNECT_RESPONSE: (Mti.AU2,),
    ale.DATA: (Mti.AU3, Mti.AR, Mti.DT),
    ale.DISCONNECT: (Mti.DI,),
}
# An AU1 in all but its checksum: the first fault of many a new implementation.
_LIKE_AN_AU1: Final = re.compile(rb".{7}\x01.{11}\x42.{3}\x01.{8}\Z", re.DOTALL)


class Follower:
    """What the connections of one capture or live run share. Records gather in `records`.

    `version` is assumed for a session whose message 32 is not seen.
    """

    def __init__(self, keys: Keys | None = None, version: SystemVersion = V2_0) -> None:
        self.records: list[Record] = []
        self.keys = keys if keys is not None and keys.authenticated else None
        self.sessions = Sessions(version)
        self.connections = 0

    def stream(self, endpoints: tuple[Endpoint, Endpoint], from_start: bool) -> "Stream":
        """With `from_start`, no byte has passed yet, and side 0 is the train."""
        return Stream(self, endpoints, from_start)


@dataclass(slots=True)
class _Half:
    """One direction."""

    aligned: bool  # `pending` starts with a header
    pending: bytes = b""
    skipped: int = 0  # since it was last aligned
    spoilt: bool = False  # what is skipped is the sender's fault, and is told already


def _find_header(data: bytes, start: int) -> tuple[int, bool]:
    """Where the next packet starts, or else from where on the bytes may yet turn out to be one."""
    for match in _LIKE_A_HEADER.finditer(data, start):
        try:
            packet = ale.read_packet(data, match.start())
        except ale.FramingError:
            continue
        if packet is None or SaPdu(packet.sapdu).mti in _CARRIED[packet.type]:
            return match.start(), packet is not None
    return max(start, len(data) - ale.HEADER_SIZE), False


def _is_from_train(packet: ale.Packet) -> bool:
    pdu = SaPdu(packet.sapdu)
    if pdu.mti == Mti.DT and pdu.well_sized:  # surer than the flag, which may be the fault
        return pdu.payload[0] >= FIRST_TRAIN_MESSAGE
    return pdu.direction == FROM_INITIATOR


class Stream:
    """One TCP connection, which may turn out to be Euroradio. A `reassembly.StreamReader`."""

    def __init__(
        self, follower: Follower, endpoints: tuple[Endpoint, Endpoint], from_start: bool
    ) -> None:
        self.recognised = False
        self.rejected = False
        self._follower = follower
        self._from_start = from_start
        self._halves = (_Half(from_start), _Half(from_start))
        self._connection = Connection(0, *endpoints, late_start=not from_start)
        self._dialogue = Dialogue(
            self._connection, follower.keys, follower.sessions, follower.records.append
        )
        self._train_side = 0
        self._held: list[Record] = []
        self._closed = False

    def data(self, side: int, data: bytes, frame: int, time: float) -> None:
        half = self._halves[side]
        if half.pending:
            data = half.pending + data
        at, end = 0, len(data)
        while at < end:
            if not half.aligned:
                start = at
                at, half.aligned = _find_header(data, start)
                half.skipped += at - start
                if not half.aligned:
                    break
            try:
                packet = ale.read_packet(data, at)
            except ale.FramingError as error:
                if not self.recognised and _LIKE_AN_AU1.match(data, at):
                    self._recognise(side, None, frame, time)
                self._spoil(side, str(error), frame, time)
                continue
            if packet is None:
                break
            if not self.recognised:
                if packet.type not in _CARRIED:
                    self._spoil(side, f"ALE packet type {packet.type} came first", frame, time)
                    continue
                self._recognise(side, packet, frame, time)
            if half.skipped:
                self._tell_skipped(side, frame, time)
            at += ale.HEADER_SIZE + len(packet.body)
            self._dialogue.packet(side == self._train_side, packet, frame, time)
        half.pending = data[at:]
        if not self.recognised and half.skipped > TRIAL_BYTES:
            self.rejected = True

    def missing(self, side: int, size: int, snapped: bool, frame: int, time: float) -> None:
        half = self._halves[side]
        if size and (self.recognised or self._from_start):
            self._gap(side, "snapped" if snapped else "missing", size, frame, time)
        half.skipped = 0 if half.spoilt else half.skipped + len(half.pending)
        half.pending, half.aligned, half.spoilt = b"", False, False
        self._dialogue.lose_count(side == self._train_side)

    def closed(self, side: int, reset: bool, frame: int, time: float) -> None:
        if not self.recognised:
            return
        half = self._halves[side]
        if half.aligned and half.pending:
            text = f"the connection closed {len(half.pending)} bytes into an ALE packet"
            self._spoil(side, text, frame, time)
        self._flush(side, frame, time)
        if not self._closed:
            self._closed = True
            self._report(Closed(frame, time, self._connection, side == self._train_side, reset))

    def finish(self, frame: int, time: float) -> None:
        if self.recognised:
            for side in (0, 1):
                self._flush(side, frame, time)

    def _report(self, record: Record) -> None:
        """Until the connection is recognised, the first few wait."""
        if self.recognised:
            self._follower.records.append(record)
        elif len(self._held) < _MAX_HELD:
            self._held.append(record)

    def _spoil(self, side: int, text: str, frame: int, time: float) -> None:
        half, from_train = self._halves[side], side == self._train_side
        half.aligned, half.spoilt = False, True
        self._dialogue.lose_count(from_train)
        self._report(Garbage(frame, time, self._connection, from_train, text))

    def _gap(self, side: int, kind: GapKind, size: int, frame: int, time: float) -> None:
        self._report(Gap(frame, time, self._connection, side == self._train_side, kind, size))

    def _tell_skipped(self, side: int, frame: int, time: float) -> None:
        half = self._halves[side]
        if half.skipped and not half.spoilt:
            self._gap(side, "partial", half.skipped, frame, time)
        half.skipped, half.spoilt = 0, False

    def _flush(self, side: int, frame: int, time: float) -> None:
        half = self._halves[side]
        if not half.aligned:
            half.skipped += len(half.pending)
        elif half.pending:
            self._gap(side, "cut", len(half.pending), frame, time)
        half.pending = b""
        self._tell_skipped(side, frame, time)

    def _recognise(self, side: int, first: ale.Packet | None, frame: int, time: float) -> None:
        connection = self._connection
        self.recognised = True
        self._follower.connections += 1
        connection.number = self._follower.connections
        if first is not None and not self._from_start:
            self._train_side = side if _is_from_train(first) else 1 - side
        if self._train_side:
            train, track = connection.track_endpoint, connection.train_endpoint
            connection.train_endpoint, connection.track_endpoint = train, track
        self._dialogue.begin(first, self._from_start and not self._held)
        self._follower.records += [Opened(frame, time, connection, True), *self._held]
        self._held = []
