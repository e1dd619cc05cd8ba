"""The National Values (3.18.2) in m, s, m/s and m/s², with the defaults of A.3.2."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Final, NamedTuple

from etcs_stack.language.model import Packet
from onboard_stub.train_data import Steps

_KMH: Final = 1 / 3.6


class ContactReaction(IntEnum):
    """M_NVCONTACT"""

    TRIP = 0
    SERVICE_BRAKE = 1
    NONE = 2


class PassengerKv(NamedTuple):
    """Kv_int of passenger trains: set `a` up to A_NVP12, set `b` from A_NVP23 (3.13.6.2.1.8.1)."""

    a: Steps
    b: Steps
    a_nvp12: float = 0.0
    a_nvp23: float = 0.0


_DEFAULT_KV: Final[Steps] = ((0.0, 0.7),)


@dataclass(frozen=True, slots=True)
class NationalValues:
    """Named as in the SRS. "Infinite" and "no maximum" are `math.inf`."""

    v_nvshunt: float = 30 * _KMH
    v_nvstff: float = 40 * _KMH
    v_nvonsight: float = 30 * _KMH
    v_nvlimsuperv: float = 100 * _KMH
    v_nvunfit: float = 100 * _KMH
    v_nvrel: float = 40 * _KMH
    v_nvallowovtrp: float = 0.0
    v_nvsupovtrp: float = 30 * _KMH
    d_nvroll: float = 2.0
    d_nvovtrp: float = 200.0
    d_nvpotrp: float = 200.0
    d_nvstff: float = math.inf
    t_nvovtrp: float = 60.0
    t_nvcontact: float = math.inf
    m_nvcontact: ContactReaction = ContactReaction.NONE
    m_nvderun: bool = True
    q_nvdriver_adhes: bool = False
    q_nvsbtsmperm: bool = True
    q_nvemrrls: bool = False  # True: the emergency brake is revoked before standstill
    q_nvguiperm: bool = False
    q_nvsbfbperm: bool = False
    q_nvinhsmicperm: bool = False
    q_nvlocacc: float = 12.0
    a_nvmaxredadh1: float = 1.0
    a_nvmaxredadh2: float = 0.7
    a_nvmaxredadh3: float = 0.7
    m_nvavadh: float = 0.0
    m_nvebcl: int = 9  # the wire value: 99.9999999 %
    kv_freight: Steps = _DEFAULT_KV
    kv_passenger: PassengerKv = PassengerKv(_DEFAULT_KV, _DEFAULT_KV)  # noqa: RUF009
    kr: Steps = ((0.0, 0.9),)
    kt: float = 1.1

    @classmethod
    def from_packet(cls, packet: Packet) -> "NationalValues":
        """The values of a packet 3 of version 2.x. Where they apply is the caller's concern."""
        raise NotImplementedError
