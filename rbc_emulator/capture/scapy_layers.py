"""Scapy layers: `ALE`, `SaPDU` and `ETCS`. Importing this makes Scapy find them on any TCP port."""

from collections.abc import Container
from typing import Any, Final

from scapy.fields import (
    BitEnumField,
    BitField,
    ByteEnumField,
    ByteField,
    ConditionalField,
    ShortField,
    ThreeBytesField,
    XByteField,
    XShortField,
    XStrFixedLenField,
)
from scapy.layers.inet import TCP
from scapy.packet import Packet, Raw

from etcs_stack.euroradio import ale, sapdu
from etcs_stack.euroradio.mac import MAC_SIZE, ZERO_MAC, Macs
from etcs_stack.euroradio.sapdu import SIGNED, Mti
from etcs_stack.identity import ENGINE, RBC, RIU
from rbc_emulator.capture.scapy_etcs import ETCS, dissect, message, track_packet, train_packet

__all__ = ["ALE", "ETCS", "SaPDU", "message", "track_packet", "train_packet"]

_ID_TYPES: Final = {RIU: "RIU", RBC: "RBC", ENGINE: "engine"}


def _when(name: str, values: Container[int], *fields: Any) -> list[Any]:
    return [ConditionalField(each, lambda p: p.getfieldval(name) in values) for each in fields]


def _whole_packet(data: bytes) -> int:
    """The size of the ALE packet that these bytes start with, or 0."""
    try:
        packet = ale.read_packet(data)
    except ale.FramingError:
        return 0
    return 0 if packet is None else ale.HEADER_SIZE + len(packet.body)


def _own_size(layer: Packet, payload: bytes) -> int:
    """How much of a layer's payload comes before the next ALE packet of the segment."""
    following = (each for each in layer.payload.iterpayloads() if isinstance(each, ALE | Unframed))
    return len(payload) - next((len(each.do_build()) for each in following), 0)


class Unframed(Raw):
    """What follows the last whole ALE packet of a segment."""

    name = "Unframed"


class ALE(Packet):
    """Length and checksum are computed when None. A segment's next packet is the last layer."""

    name = "ALE"
    fields_desc = [  # noqa: RUF012 (Scapy's convention)
        ShortField("length", None),
        ByteField("version", ale.VERSION),
        XByteField("application", ale.ETCS_LEVEL_2),
        ShortField("sequence", 0),
        ByteField("normal", 1),
        ByteEnumField("type", ale.DATA, dict(ale.TYPE_NAMES)),
        XShortField("checksum", None),
        *_when(
            "type",
            (ale.CONNECT_REQUEST,),
            ByteEnumField("calling_type", ENGINE, _ID_TYPES),
            ThreeBytesField("calling_id", 0),
            ByteEnumField("called_type", RBC, _ID_TYPES),
            ThreeBytesField("called_id", 0),
            ByteField("class_of_service", ale.CLASS_D),
        ),
        *_when(
            "type",
            (ale.CONNECT_RESPONSE,),
            ByteEnumField("responding_type", RBC, _ID_TYPES),
            ThreeBytesField("responding_id", 0),
        ),
    ]

    def dissect(self, s: bytes) -> None:
        size = _whole_packet(s) or len(s)
        super().dissect(s[:size])
        if rest := s[size:]:
            self.add_payload(ALE(rest) if _whole_packet(rest) else Unframed(rest))

    def guess_payload_class(self, payload: bytes) -> type[Packet]:
        return SaPDU if sapdu.SaPdu(payload).well_sized else Raw

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        if self.length is None:
            pkt = (len(pkt) - 2 + _own_size(self, pay)).to_bytes(2) + pkt[2:]
        if self.checksum is None:
            pkt = pkt[:8] + ale.checksum(pkt).to_bytes(2) + pkt[ale.HEADER_SIZE :]
        return pkt + pay

    @classmethod
    def tcp_reassemble(cls, data: bytes, *_: Any) -> Packet | None:
        """For `sniff(offline=..., session=TCPSession)`: wait until every packet is whole."""
        rest = data
        while size := _whole_packet(rest):
            rest = rest[size:]
        return None if rest and (len(rest) < ale.HEADER_SIZE or _starts_well(rest)) else cls(data)


class _TrailingMac(XStrFixedLenField):
    """It follows the message, so `SaPDU.post_build` writes it."""

    def getfield(self, pkt: Packet, s: bytes) -> tuple[bytes, bytes]:
        return s[:-MAC_SIZE], s[-MAC_SIZE:]

    def addfield(self, pkt: Packet, s: bytes, val: bytes | None) -> bytes:
        return s


class SaPDU(Packet):
    """The safety layer. The MAC is zero until it is set, or `sign` is called."""

    name = "SaPDU"
    fields_desc = [  # noqa: RUF012
        BitField("ety", 0, 3),
        BitEnumField("mti", int(Mti.DT), 4, dict(sapdu.NAMES)),
        BitEnumField("direction", 0, 1, {0: "from initiator", 1: "from responder"}),
        *_when(
            "mti",
            (Mti.AU1, Mti.AU2),
            ThreeBytesField("etcs_id", 0),
            ByteField("safety_feature", sapdu.SAFETY_FEATURE),
            XStrFixedLenField("random", bytes(sapdu.RANDOM_SIZE), sapdu.RANDOM_SIZE),
        ),
        *_when("mti", (Mti.DI,), ByteField("reason", 0), ByteField("subreason", 0)),
        *_when("mti", SIGNED, _TrailingMac("mac", ZERO_MAC, MAC_SIZE)),
    ]

    def sign(self, macs: Macs, receiver_id: int) -> None:
        """Set the MAC for the present content."""
        payload = bytes(self.payload)
        unsigned = self.self_build() + payload[: _own_size(self, payload)]
        self.mac = sapdu.sign(unsigned, macs, receiver_id)[-MAC_SIZE:]

    def do_dissect_payload(self, s: bytes) -> None:
        self.raw_packet_cache = None  # it would hold the message's bytes in place of the MAC
        if s:
            self.add_payload(dissect(s))

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        size = _own_size(self, pay)
        return pkt + pay[:size] + (self.mac or b"") + pay[size:]


def _starts_well(data: bytes) -> bool:
    return len(data) >= ale.HEADER_SIZE and ale.checksum(data) == int.from_bytes(data[8:10])


def _by_checksum(segment: TCP, payload: bytes) -> type[Packet]:
    return ALE if _starts_well(payload) else _by_port(segment, payload)


# Scapy binds layers by field values alone, and Euroradio is on any port.
_by_port: Final = TCP.guess_payload_class
TCP.guess_payload_class = _by_checksum  # type: ignore[method-assign, assignment]
