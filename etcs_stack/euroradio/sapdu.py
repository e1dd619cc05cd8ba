"""The protocol data units of the safety layer (Subset-037-2 6.2.5)."""

from enum import IntEnum
from typing import Final, NamedTuple

from etcs_stack.euroradio.mac import MAC_SIZE, Macs
from etcs_stack.identity import Address

FROM_INITIATOR: Final = 0
FROM_RESPONDER: Final = 1
SAFETY_FEATURE: Final = 1
RANDOM_SIZE: Final = 8
MAX_PAYLOAD: Final = 1023  # 5.3.1


class Mti(IntEnum):
    """Message type identifier."""

    AU1 = 1
    AU2 = 2
    AU3 = 3
    DT = 5
    DI = 8
    AR = 9


NAMES: Final = {mti.value: mti.name for mti in Mti}
SIGNED: Final = frozenset((Mti.AU2, Mti.AU3, Mti.AR, Mti.DT))  # these end with a MAC
SIZES: Final[dict[int, range]] = {
    Mti.AU1: range(13, 14),
    Mti.AU2: range(21, 22),
    Mti.AU3: range(9, 10),
    Mti.AR: range(9, 10),
    Mti.DT: range(10, 10 + MAX_PAYLOAD),
    Mti.DI: range(3, 4),
}


class SaPdu(NamedTuple):
    """A view of received bytes. Check `well_sized` before reading beyond the header."""

    raw: bytes

    @property
    def mti(self) -> int:
        """0, which names no SaPDU, if there is not even a header."""
        return self.raw[0] >> 1 & 0xF if self.raw else 0

    @property
    def name(self) -> str:
        if not self.raw:
            return "an empty SaPDU"
        return NAMES.get(self.mti, f"a SaPDU of unknown type {self.mti}")

    @property
    def direction(self) -> int:
        return self.raw[0] & 1

    @property
    def well_sized(self) -> bool:
        return len(self.raw) in SIZES.get(self.mti, ())

    @property
    def sender(self) -> Address:
        """AU1 and AU2."""
        return Address(self.raw[0] >> 5, int.from_bytes(self.raw[1:4]))

    @property
    def safety_feature(self) -> int:
        """AU1 and AU2."""
        return self.raw[4]

    @property
    def random(self) -> bytes:
        """RB in AU1, RA in AU2."""
        return self.raw[5:13]

    @property
    def payload(self) -> bytes:
        """DT."""
        return self.raw[1:-MAC_SIZE]

    @property
    def mac(self) -> bytes:
        """AU2, AU3, AR and DT."""
        return self.raw[-MAC_SIZE:]

    @property
    def codes(self) -> tuple[int, int] | None:
        """Reason and sub-reason; None unless this is a well-formed DI."""
        return (self.raw[1], self.raw[2]) if self.mti == Mti.DI and self.well_sized else None

    def expected_mac(self, macs: Macs, receiver_id: int) -> bytes:
        return _mac(self.raw[:-MAC_SIZE], macs, receiver_id)


def header(mti: int, direction: int, id_type: int = 0) -> bytes:
    return bytes([id_type << 5 | mti << 1 | direction])


def sign(unsigned: bytes, macs: Macs, receiver_id: int) -> bytes:
    """Append the MAC to an AU2, AU3, AR or DT, whatever else is wrong with it."""
    return unsigned + _mac(unsigned, macs, receiver_id)


def _mac(unsigned: bytes, macs: Macs, receiver_id: int) -> bytes:
    # The handshake's MACs also cover values that are not sent again (6.2.3.2.1).
    mti = unsigned[0] >> 1 & 0xF
    if mti == Mti.AU2:
        unsigned += macs.rb + receiver_id.to_bytes(3)
    elif mti == Mti.AU3:
        unsigned += macs.rb + macs.ra
    return macs.compute(receiver_id, unsigned)


def _opening(mti: Mti, direction: int, sender: Address, random: bytes, feature: int) -> bytes:
    return header(mti, direction, sender.type) + sender.id.to_bytes(3) + bytes([feature]) + random


def au1(initiator: Address, rb: bytes, feature: int = SAFETY_FEATURE) -> bytes:
    return _opening(Mti.AU1, FROM_INITIATOR, initiator, rb, feature)


def au2(responder: Address, macs: Macs, initiator_id: int, feature: int = SAFETY_FEATURE) -> bytes:
    return sign(_opening(Mti.AU2, FROM_RESPONDER, responder, macs.ra, feature), macs, initiator_id)


def au3(macs: Macs, responder_id: int) -> bytes:
    return sign(header(Mti.AU3, FROM_INITIATOR), macs, responder_id)


def ar(macs: Macs, initiator_id: int) -> bytes:
    return sign(header(Mti.AR, FROM_RESPONDER), macs, initiator_id)


def dt(direction: int, payload: bytes, macs: Macs, receiver_id: int) -> bytes:
    return sign(header(Mti.DT, direction) + payload, macs, receiver_id)


def di(direction: int, reason: int, sub: int) -> bytes:
    return header(Mti.DI, direction) + bytes([reason, sub])
