"""A line's National Values, by their SRS names, with the defaults of A.3.2."""

import math
from dataclasses import dataclass, fields
from typing import Final

from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.version import V1_1, SystemVersion
from etcs_stack.quantities import KMH
from rbc_emulator.line import codes
from rbc_emulator.line import values as v
from rbc_emulator.line.scaling import Scale, speed_code, timer

# What version 1.1 sends in packet 203, and what version 1 cannot send at all (6.5.1.5.4, .22).
BRAKING_VALUES: Final = (
    "Q_NVGUIPERM",
    "Q_NVSBFBPERM",
    "Q_NVINHSMICPERM",
    "A_NVMAXREDADH1",
    "A_NVMAXREDADH2",
    "A_NVMAXREDADH3",
    "M_NVAVADH",
    "M_NVEBCL",
)
SINCE_VERSION_2: Final = ("V_NVLIMSUPERV", "Q_NVLOCACC")


@dataclass(frozen=True, slots=True, kw_only=True)
class NationalValues(v.Row):
    """In SI units. "Infinite" is `math.inf`."""

    V_NVSHUNT: v.Speed = 30 * KMH
    V_NVSTFF: v.Speed = 40 * KMH
    V_NVONSIGHT: v.Speed = 30 * KMH
    V_NVLIMSUPERV: v.Speed = 100 * KMH
    V_NVUNFIT: v.Speed = 100 * KMH
    V_NVREL: v.Speed = 40 * KMH
    V_NVALLOWOVTRP: v.Speed = 0.0
    V_NVSUPOVTRP: v.Speed = 30 * KMH
    D_NVROLL: v.DistanceOrInfinite = 2.0
    D_NVOVTRP: v.Distance = 200.0
    D_NVPOTRP: v.Distance = 200.0
    D_NVSTFF: v.DistanceOrInfinite = math.inf
    T_NVOVTRP: v.Seconds = 60.0
    T_NVCONTACT: v.ShortTimer = math.inf
    M_NVCONTACT: v.Reaction = "none"
    M_NVDERUN: v.Flag = True
    Q_NVDRIVER_ADHES: v.Flag = False
    Q_NVSBTSMPERM: v.Flag = True
    Q_NVEMRRLS: v.Flag = False  # True: the emergency brake is revoked before standstill
    Q_NVGUIPERM: v.Flag = False
    Q_NVSBFBPERM: v.Flag = False
    Q_NVINHSMICPERM: v.Flag = False
    Q_NVLOCACC: v.Accuracy = 12.0
    A_NVMAXREDADH1: v.Deceleration = 1.0
    A_NVMAXREDADH2: v.Deceleration = 0.7
    A_NVMAXREDADH3: v.Deceleration = 0.7
    M_NVAVADH: v.AdhesionFactor = 0.0
    M_NVEBCL: v.ConfidenceLevel = 9  # the wire value: 99.9999999 %

    def packets(self, nid_c: int, version: SystemVersion, q_dir: int = 2) -> list[Packet]:
        """Packet 3, valid at once; in version 1.1 with packet 203."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        scale = Scale.fitting(value for name, value in values.items() if name.startswith("D_"))
        raw: Fields = {name: _raw(name, value, scale) for name, value in values.items()}
        start = {"Q_DIR": q_dir, "Q_SCALE": scale.code, "countries": [{"NID_C": nid_c}]}
        if version.major > 1:
            return [Packet(3, {**start, "D_VALIDNV": codes.NOW, **raw, "Q_NVKINT": 0})]
        braking = {name: raw.pop(name) for name in BRAKING_VALUES}
        for name in SINCE_VERSION_2:
            del raw[name]
        packets = [Packet(3, {**start, "D_VALIDNV": 0, **raw})]  # no "now" yet: 6.5.1.5.26
        if version == V1_1:
            packets.append(Packet(203, {"Q_DIR": q_dir, **braking, "Q_NVKINT": 0}))
        return packets


def _raw(name: str, value: float | str, scale: Scale) -> int:
    if isinstance(value, str):
        return codes.REACTIONS[value]
    if name.startswith("V_"):
        return speed_code(value)
    if name.startswith("D_"):
        return scale.down(value)
    if name.startswith("T_"):
        return timer(value, 255)
    return round(value / 0.05) if name.startswith("A_") or name == "M_NVAVADH" else round(value)
