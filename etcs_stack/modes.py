"""Modes and levels, as both ends of the link name them."""

from enum import StrEnum
from typing import Final


class Mode(StrEnum):
    """The 17 modes of SRS 4.3.2."""

    NP = "NP"
    SB = "SB"
    PS = "PS"
    SH = "SH"
    FS = "FS"
    LS = "LS"
    SR = "SR"
    OS = "OS"
    SL = "SL"
    NL = "NL"
    UN = "UN"
    TR = "TR"
    PT = "PT"
    SF = "SF"
    IS = "IS"
    SN = "SN"
    RV = "RV"


class Level(StrEnum):
    L0 = "L0"
    NTC = "NTC"
    L1 = "L1"
    L2 = "L2"
    L3 = "L3"


RADIO_LEVELS: Final = frozenset({Level.L2, Level.L3})

# The index is the wire value of M_MODE (7.5.1.72); NP has none.
MODE_BY_CODE: Final = tuple(
    map(Mode, "FS OS SR SH UN SL SB TR PT SF IS NL LS SN RV PS".split())  # noqa: SIM905
)
MODE_CODE: Final = {mode: code for code, mode in enumerate(MODE_BY_CODE)}

# The index is the wire value of M_LEVEL and M_LEVELTR (7.5.1.65, 7.5.1.68).
LEVEL_BY_CODE: Final = tuple(Level)
LEVEL_CODE: Final = {level: code for code, level in enumerate(LEVEL_BY_CODE)}
