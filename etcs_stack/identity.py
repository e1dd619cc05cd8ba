"""ETCS identities (Subset-037-1 table 3) and balise group identities (SRS 7.5.1.90)."""

from typing import Final, NamedTuple

RIU: Final = 0
RBC: Final = 1
ENGINE: Final = 2
UNKNOWN_RBC: Final = 16383
UNKNOWN_LRBG: Final = 2**24 - 1


def join_id(nid_c: int, number: int) -> int:
    """The 24-bit identity of an RBC, an RIU or a balise group (NID_LRBG)."""
    return nid_c << 14 | number


def split_id(identity: int) -> tuple[int, int]:
    """NID_C and the number within that country."""
    return identity >> 14, identity & 0x3FFF


class Address(NamedTuple):
    """One end of a safe connection: ETCS ID type and ETCS ID."""

    type: int
    id: int

    @classmethod
    def engine(cls, nid_engine: int) -> "Address":
        return cls(ENGINE, nid_engine)

    @classmethod
    def rbc(cls, nid_c: int, nid_rbc: int) -> "Address":
        return cls(RBC, join_id(nid_c, nid_rbc))

    @classmethod
    def riu(cls, nid_c: int, nid_riu: int) -> "Address":
        return cls(RIU, join_id(nid_c, nid_riu))

    @property
    def dns_name(self) -> str:
        return f"id{self.id:06x}.ty{self.type:02x}.etcs"  # Subset-037-1 6.4.2.3

    def __str__(self) -> str:
        if self.type == ENGINE:
            return f"train {self.id}"
        if self.type in (RBC, RIU):
            nid_c, number = split_id(self.id)
            return f"{'RBC' if self.type == RBC else 'RIU'} {nid_c}/{number}"
        return f"ETCS ID {self.id} of type {self.type}"
