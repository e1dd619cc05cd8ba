"""The National Values (3.18.2) in m, s, m/s and m/s², with the defaults of A.3.2."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Final, NamedTuple

from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import METRES_PER_STEP
from etcs_stack.quantities import KMH
from onboard_stub.train_data import Steps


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

    v_nvshunt: float = 30 * KMH
    v_nvstff: float = 40 * KMH
    v_nvonsight: float = 30 * KMH
    v_nvlimsuperv: float = 100 * KMH
    v_nvunfit: float = 100 * KMH
    v_nvrel: float = 40 * KMH
    v_nvallowovtrp: float = 0.0
    v_nvsupovtrp: float = 30 * KMH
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
    def from_packet(
        cls, packet: Packet, stored: "NationalValues | None" = None
    ) -> "NationalValues":
        """The values of a packet 3 with the names of version 2. Where they apply is not read.

        What the packet lacks, as one translated from version 1 does, stays as `stored`, or else
        has its default (6.6.3.2.3 [1a], [1b], [2]). So does a spare value.
        """
        fields = packet.fields
        scale = dict(enumerate(METRES_PER_STEP)).get(fields.get("Q_SCALE", 1))
        changes: dict[str, Any] = {}
        for name, (read, highest) in _READERS.items():
            if name in fields and fields[name] <= highest:
                changes[name.lower()] = read(fields[name])
        for name in ("D_NVROLL", "D_NVOVTRP", "D_NVPOTRP", "D_NVSTFF"):
            if name in fields and scale is not None:
                infinite = fields[name] == 32767 and name in ("D_NVROLL", "D_NVSTFF")
                changes[name.lower()] = math.inf if infinite else fields[name] * scale
        if "Q_NVKINT" in fields:
            changes |= _correction_factors(fields)
        return replace(stored or cls(), **changes)


def _speed(raw: int) -> float:
    return raw * 5 * KMH


def _most_deceleration(raw: int) -> float:
    # From version 2.1, 61 to 63 mean "no maximum". Before, they were more than any brake gives.
    return math.inf if raw > 60 else raw / 20


# How each plain variable is read, and its highest value that is not spare.
_READERS: Final[dict[str, tuple[Callable[[int], object], int]]] = {
    **dict.fromkeys(("V_NVSHUNT", "V_NVSTFF", "V_NVONSIGHT", "V_NVLIMSUPERV"), (_speed, 120)),
    **dict.fromkeys(("V_NVUNFIT", "V_NVREL", "V_NVALLOWOVTRP", "V_NVSUPOVTRP"), (_speed, 120)),
    **dict.fromkeys(("M_NVDERUN", "Q_NVDRIVER_ADHES", "Q_NVSBTSMPERM", "Q_NVEMRRLS"), (bool, 1)),
    **dict.fromkeys(("Q_NVGUIPERM", "Q_NVSBFBPERM", "Q_NVINHSMICPERM"), (bool, 1)),
    **{f"A_NVMAXREDADH{n}": (_most_deceleration, 63) for n in (1, 2, 3)},
    "T_NVOVTRP": (float, 255),
    "T_NVCONTACT": (lambda raw: math.inf if raw == 255 else float(raw), 255),
    "M_NVCONTACT": (ContactReaction, 2),
    "Q_NVLOCACC": (float, 63),
    "M_NVAVADH": (lambda raw: raw / 20, 20),
    "M_NVEBCL": (int, 9),
}
_KR_LENGTHS: Final = (0, 25, 50, 75, 100, 150, *range(200, 2701, 100))  # 7.5.1.48.1


def _correction_factors(fields: Fields) -> dict[str, Any]:
    """Kv, Kr and Kt. Those that are not sent fall back to their defaults (3.18.2.5)."""
    default = NationalValues()
    factors = {name: getattr(default, name) for name in ("kv_freight", "kv_passenger", "kr", "kt")}
    if not fields["Q_NVKINT"]:
        return factors
    for kv_set in fields["kv_sets"]:
        if kv_set["Q_NVKVINTSET"] == 0:
            factors["kv_freight"] = _kv(kv_set, "M_NVKVINT")
        elif kv_set["Q_NVKVINTSET"] == 1:
            a, b = _kv(kv_set, "M_NVKVINT"), _kv(kv_set, "M_NVKVINT_HIGH")
            p12, p23 = kv_set["A_NVP12"] / 20, kv_set["A_NVP23"] / 20
            factors["kv_passenger"] = PassengerKv(a, b, p12, p23)
    factors["kr"] = _steps(
        (_KR_LENGTHS[step["L_NVKRINT"]], step["M_NVKRINT"] / 20) for step in fields["kr_steps"]
    )
    factors["kt"] = fields["M_NVKTINT"] / 20
    return factors


def _kv(kv_set: Fields, name: str) -> Steps:
    return _steps((_speed(step["V_NVKVINT"]), step[name] / 50) for step in kv_set["steps"])


def _steps(pairs: Iterable[tuple[float, float]]) -> Steps:
    """In rising order, the first from zero, as 7.4.2.1.1 has them."""
    first, *others = sorted(pairs, key=lambda pair: pair[0])
    return ((0.0, first[1]), *others)
