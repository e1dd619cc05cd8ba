"""ALE, the framing of Euroradio on TCP (Subset-098 6.4.5, 6.5)."""

import struct
from binascii import crc_hqx
from typing import Final, NamedTuple

from etcs_stack.identity import Address

DEFAULT_PORT: Final = 7911  # Subset-037-1 6.4.2.4.1
HEADER_SIZE: Final = 10
VERSION: Final = 1
ETCS_LEVEL_2: Final = 0x10  # application type, Subset-037-1 table 3
CLASS_D: Final = 3  # class of service, Subset-037-1 table 5

CONNECT_REQUEST: Final = 1
CONNECT_RESPONSE: Final = 2
DATA: Final = 3
DISCONNECT: Final = 4
TYPE_NAMES: Final = {
    CONNECT_REQUEST: "connect request",
    CONNECT_RESPONSE: "connect response",
    DATA: "data",
    DISCONNECT: "disconnect",
}
# The bytes between header and SaPDU, for each packet type of class D.
PREFIX_SIZE: Final = {CONNECT_REQUEST: 9, CONNECT_RESPONSE: 4, DATA: 0, DISCONNECT: 0}

_CHECKED: Final = struct.Struct(">HBBHBB")
_HEADER: Final = struct.Struct(">HBBHBBH")


class FramingError(ValueError):
    """The bytes are no ALE header, so the start of the next packet is unknown."""


class Packet(NamedTuple):
    """One ALE packet. Length and checksum are derived."""

    type: int
    sequence: int
    body: bytes
    version: int = VERSION
    application: int = ETCS_LEVEL_2
    normal: int = 1  # the N/R flag

    def __bytes__(self) -> bytes:
        length = HEADER_SIZE - 2 + len(self.body)
        header = _CHECKED.pack(
            length, self.version, self.application, self.sequence, self.normal, self.type
        )
        return header + checksum(header).to_bytes(2) + self.body

    @property
    def sapdu(self) -> bytes:
        return self.body[PREFIX_SIZE.get(self.type, 0) :]

    @property
    def sender(self) -> Address | None:
        """The calling address of a connect request, the responding one of a response."""
        return self._address(0) if self.type in (CONNECT_REQUEST, CONNECT_RESPONSE) else None

    @property
    def called(self) -> Address | None:
        return self._address(4) if self.type == CONNECT_REQUEST else None

    @property
    def class_of_service(self) -> int | None:
        return self.body[8] if self.type == CONNECT_REQUEST and len(self.body) > 8 else None

    def _address(self, offset: int) -> Address | None:
        raw = self.body[offset : offset + 4]
        return Address(raw[0], int.from_bytes(raw[1:])) if len(raw) == 4 else None


def checksum(header: bytes | bytearray) -> int:
    """The CRC of the first eight bytes of a header."""
    return crc_hqx(header[:8], 0xFFFF)


def address_bytes(address: Address) -> bytes:
    return bytes([address.type]) + address.id.to_bytes(3)


def request_body(calling: Address, called: Address, au1: bytes, service: int = CLASS_D) -> bytes:
    return address_bytes(calling) + address_bytes(called) + bytes([service]) + au1


def response_body(responding: Address, au2: bytes) -> bytes:
    return address_bytes(responding) + au2


def is_beyond(sequence: int, last: int) -> bool:
    """Whether a sequence number is later than another, across the wrap (098 6.6.2.2.3)."""
    return 0 < (sequence - last) & 0xFFFF < 0x8000


def read_packet(data: bytes, offset: int = 0) -> Packet | None:
    """The packet at `offset`, or None while it is incomplete. Raises FramingError."""
    if len(data) - offset < HEADER_SIZE:
        return None
    length, version, application, sequence, normal, kind, crc = _HEADER.unpack_from(data, offset)
    header = data[offset : offset + HEADER_SIZE]
    if crc != checksum(header):
        raise FramingError(f"bad ALE checksum in the header {header.hex()}")
    if length < HEADER_SIZE - 2:
        raise FramingError(f"ALE length {length} is less than the header itself")
    end = offset + 2 + length
    if end > len(data):
        return None
    return Packet(kind, sequence, data[offset + HEADER_SIZE : end], version, application, normal)


class Deframer:
    """Cuts a byte stream into packets, however TCP split or joined them."""

    __slots__ = ("_data", "_offset")

    def __init__(self) -> None:
        self._data = b""
        self._offset = 0

    @property
    def pending(self) -> bytes:
        """What has come in and is not yet handed out."""
        return self._data[self._offset :]

    def feed(self, data: bytes) -> None:
        self._data = self._data[self._offset :] + data
        self._offset = 0

    def next_packet(self) -> Packet | None:
        """The next whole packet, if any. A FramingError leaves the bad bytes pending."""
        packet = read_packet(self._data, self._offset)
        if packet is not None:
            self._offset += HEADER_SIZE + len(packet.body)
        return packet
