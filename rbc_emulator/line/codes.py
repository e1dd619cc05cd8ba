"""The words of a line file, and the wire values that they stand for."""

from collections.abc import Iterable
from typing import Final


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: code for code, name in enumerate(names)}


NOW: Final = 32767  # also "infinite", in the distances that have a special value
LONGEST: Final = 327_660.0  # m: the last ordinary value of a distance, in steps of 10 m
MOST_ITERATIONS: Final = 31
SHORT_NUMBER: Final = 2**64 - 1  # NID_RADIO, 7.5.1.95
NON_REVOCABLE: Final = 255  # NID_TSR, 7.5.1.99

REACTIONS: Final = _numbered(("trip", "service_brake", "none"))  # Q_LINKREACTION, M_NVCONTACT
RELEASE_SPEEDS: Final = {"onboard": 126, "national": 127}  # V_RELEASEDP, V_RELEASEOL
PROFILE_MODES: Final = _numbered(("OS", "SH", "LS"))  # M_MAMODE
GAUGES: Final = {"G1": 1, "GA": 2, "GB": 4, "GC": 8}  # M_LINEGAUGE

# NC_CDDIFF, then NC_DIFF; and the one NC_DIFF of version 1 (6.5.1.5.34, 6.6.3.2.3 [3]).
CANT_DEFICIENCIES: Final = _numbered(
    f"cant_{mm}" for mm in (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300)
)
OTHER_CATEGORIES: Final = _numbered(("freight_p", "freight_g", "passenger"))
CATEGORIES_V1: Final = _numbered(
    (
        *(f"cant_{mm}" for mm in (275, 80, 100, 130, 150, 165, 180, 225, 300)),
        *OTHER_CATEGORIES,
        "cant_245",
        "cant_210",
    )
)

# M_AXLELOADCAT; and M_AXLELOAD of version 1, in half tonnes, for the categories that it can
# tell apart (6.6.3.2.3 [5]).
AXLE_LOADS: Final = _numbered(
    ("A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5")
)
AXLE_LOADS_V1: Final = {"A": 32, "HS17": 34, "B1": 36, "C2": 40, "D2": 45, "E4": 50}

VOLTAGES: Final = _numbered(("none", "ac_25kv", "ac_15kv", "dc_3kv", "dc_1500v", "dc_750v"))
# M_TRACTION of version 1 by M_VOLTAGE and NID_CTRACTION (6.6.3.2.3 [13]).
TRACTIONS_V1: Final = {
    (0, 0): 0, (3, 10): 1, (1, 12): 2, (1, 13): 3, (4, 14): 5, (4, 1): 6, (1, 2): 7, (1, 3): 8,
    (2, 19): 11, (2, 20): 12, (2, 21): 13, (2, 22): 15, (1, 11): 26, (1, 18): 31, (3, 15): 32,
    (3, 16): 33, (1, 17): 34, (2, 4): 41, (2, 5): 42, (2, 6): 43, (2, 7): 44, (2, 8): 45,
    (2, 9): 46,
}  # fmt: skip

TRACK_CONDITIONS: Final = _numbered(  # M_TRACKCOND
    (
        "non_stopping",
        "tunnel_stopping",
        "sound_horn",
        "lower_pantograph",
        "radio_hole",
        "air_tightness",
        "no_regenerative_brake",
        "no_eddy_current_service_brake",
        "no_magnetic_shoe_brake",
        "main_switch_off",
        "no_eddy_current_emergency_brake",
    )
)
# Packet 68 of version 1 gives 0 to 2 to kinds of non stopping area, and ends at 9 (6.5.1.5.31).
TRACK_CONDITIONS_V1: Final = {"non_stopping": 2} | {
    kind: code for kind, code in TRACK_CONDITIONS.items() if 3 <= code <= 9
}
