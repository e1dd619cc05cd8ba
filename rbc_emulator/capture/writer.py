"""Writes what passed over a wire as a pcap file, with made-up but consistent TCP around it."""

import ipaddress
import struct
from typing import BinaryIO, Final

from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator.capture.segments import ACK, FIN, PSH, SYN, TCP

_SEGMENT: Final = 1416  # Subset-037-1 table 6
_WINDOW: Final = 65535
# Microsecond time stamps, format 2.4, frames of up to 65535 bytes, Ethernet.
_FILE_HEADER: Final = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
_HARDWARE: Final = {True: bytes.fromhex("020000000001"), False: bytes.fromhex("020000000002")}


def _checksum(data: bytes) -> bytes:
    # The ones' complement sum of 16-bit words is the whole number modulo 65535 (RFC 1071).
    return (-int.from_bytes(data + bytes(len(data) % 2)) % 0xFFFF).to_bytes(2)


def _packed_addresses(client: str, server: str) -> tuple[bytes, bytes]:
    """Both in one family. A host name stands for a documentation address (RFC 5737)."""
    packed = []
    for host, stand_in in ((client, "192.0.2.1"), (server, "192.0.2.2")):
        try:
            packed.append(ipaddress.ip_address(host).packed)
        except ValueError:
            packed.append(ipaddress.ip_address(stand_in).packed)
    if len(packed[0]) != len(packed[1]):
        packed = [(bytes(10) + b"\xff\xff" + address)[-16:] for address in packed]
    return packed[0], packed[1]


class CaptureWriter:
    """The same calls give the same bytes. Each call is flushed, so a kill loses nothing.

    Times are seconds since 1970. An OSError of the stream is the caller's to report.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._microseconds = 0
        self._opened = 0
        self._put(_FILE_HEADER)

    def open(self, time: float, client: Endpoint, server: Endpoint) -> "Conversation":
        """Write the TCP handshake of a new connection."""
        self._opened += 1
        # A new initial sequence number tells readers that a reused port is a new connection.
        return Conversation(self, time, client, server, self._opened * 0x9E3779B1)

    def write_frames(self, time: float, frames: list[bytes]) -> None:
        """Append Ethernet frames. Time never runs backwards in the file."""
        self._microseconds = max(self._microseconds, round(time * 1e6))
        stamp = struct.pack("<II", *divmod(self._microseconds, 1_000_000))
        self._put(b"".join(stamp + struct.pack("<II", len(f), len(f)) + f for f in frames))

    def _put(self, data: bytes) -> None:
        self._stream.write(data)
        self._stream.flush()


class Conversation:
    """One TCP connection in a capture. After `close` it writes nothing more."""

    def __init__(
        self, writer: CaptureWriter, time: float, client: Endpoint, server: Endpoint, initial: int
    ) -> None:
        self._writer = writer
        client_address, server_address = _packed_addresses(client[0], server[0])
        # Each of these is keyed by `from_client`.
        self._address = {True: client_address, False: server_address}
        self._port = {True: client[1], False: server[1]}
        self._next = {True: initial, False: initial * 3}
        self._unacknowledged = {True: 0, False: 0}
        self._closed = False
        self._exchange(time, True, SYN, SYN | ACK)

    def data(self, time: float, from_client: bool, data: bytes) -> None:
        if self._closed:
            return
        frames = []
        for start in range(0, len(data), _SEGMENT):
            frames.append(self._frame(from_client, PSH | ACK, data[start : start + _SEGMENT]))
            if self._unacknowledged[from_client] > _WINDOW // 2:  # a one-sided run fills it
                frames.append(self._frame(not from_client, ACK))
        self._writer.write_frames(time, frames)

    def close(self, time: float, from_client: bool) -> None:
        if not self._closed:
            self._closed = True
            self._exchange(time, from_client, FIN | ACK, FIN | ACK)

    def _exchange(self, time: float, from_client: bool, first: int, answer: int) -> None:
        steps = ((from_client, first), (not from_client, answer), (from_client, ACK))
        self._writer.write_frames(time, [self._frame(side, flags) for side, flags in steps])

    def _frame(self, side: bool, flags: int, data: bytes = b"") -> bytes:
        other = not side
        options = struct.pack(">BBH", 2, 4, _SEGMENT) if flags & SYN else b""
        head = struct.pack(
            ">HHIIBBH",
            self._port[side],
            self._port[other],
            self._next[side] % 2**32,
            self._next[other] % 2**32 if flags & ACK else 0,
            (5 + len(options) // 4) << 4,
            flags,
            _WINDOW,
        )
        tail = bytes(2) + options + data
        self._next[side] += len(data) + bool(flags & (SYN | FIN))
        self._unacknowledged[side] += len(data)
        self._unacknowledged[other] = 0

        addresses = self._address[side] + self._address[other]
        size = len(head) + 2 + len(tail)
        segment = head + _checksum(addresses + struct.pack(">HH", TCP, size) + head + tail) + tail
        if len(addresses) == 8:
            start = struct.pack(">BBHHHBB", 0x45, 0, 20 + size, 0, 0x4000, 64, TCP)
            network = b"\x08\x00" + start + _checksum(start + addresses)
        else:
            network = b"\x86\xdd" + struct.pack(">IHBB", 6 << 28, size, TCP, 64)
        return _HARDWARE[other] + _HARDWARE[side] + network + addresses + segment
