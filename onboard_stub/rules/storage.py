"""What becomes of stored data on entering a mode (4.10) or level (4.9), and in A.3.4's situations.

A cell is U (unchanged), D (deleted), R (reset) or TBR (to be revalidated), with its notes.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Final

from etcs_stack.modes import Level, Mode
from onboard_stub.rules.cells import Cell, row


class Data(StrEnum):
    NATIONAL_VALUES = "national values"
    WAITING_VALUES = "not yet applicable national values"
    LINKING = "linking"
    MA = "movement authority"
    GRADIENT = "gradient profile"
    SSP = "SSP"
    AXLE_LOAD = "axle load speed profile"
    STM_MAX_SPEED = "STM max speed"
    STM_SYSTEM_SPEED = "STM system speed"
    LEVEL_ORDER = "level transition order"
    STOP_SHUNTING = "stop shunting on desk opening"
    SH_BALISES = "list of balises for SH"
    MA_PARAMETERS = "MA request parameters"
    REPORT_PARAMETERS = "position report parameters"
    SR_AUTHORITY = "SR balises, speed and distance"
    TSR = "temporary speed restrictions"
    TSR_INHIBITION = "inhibition of revocable TSRs"
    TSR_GRADIENT = "default gradient for TSR"
    SIGNAL_SPEED = "signalling related speed restriction"
    SUITABILITY = "route suitability"
    ADHESION = "adhesion from trackside"
    DRIVER_ADHESION = "adhesion from driver"
    PLAIN_TEXT = "plain text"
    FIXED_TEXT = "fixed text"
    GEOGRAPHY = "geographical position"
    MODE_PROFILE = "mode profile"
    RBC_TRANSITION = "RBC transition order"
    INFILL_AREA = "radio infill area"
    EOLM = "EOLM"
    CONDITIONS = "track conditions"
    STOPPING_CONDITIONS = "track conditions: horn and stopping areas"
    METAL_MASSES = "big metal masses"
    UNCONDITIONAL_STOPS = "unconditional emergency stops"
    CONDITIONAL_STOPS = "conditional emergency stops"
    POSITION = "train position"
    TRAIN_DATA = "Train Data"
    LEVEL = "level"
    LEVEL_TABLE = "table of supported levels"
    DRIVER_ID = "driver ID"
    NETWORK = "radio network ID"
    RBC_CONTACT = "RBC ID and phone number"
    RUNNING_NUMBER = "train running number"
    REVERSING_AREA = "reversing area"
    REVERSING_LIMITS = "reversing supervision"
    TAF_REQUEST = "track ahead free request"
    BRAKING_DISTANCE = "permitted braking distance"
    LEVEL_CROSSING = "level crossing"
    PEER_VERSION = "RBC or RIU system version"
    OPERATED_VERSION = "operated system version"
    VBC = "virtual balise covers"
    LANGUAGE = "language"
    LS_MARKER = "generic LS function marker"
    LSSMA_ON = "LSSMA display on"


class Situation(StrEnum):
    """The columns of A.3.4.1.3."""

    NEW_SVL = "a-d, f, n"
    SHORTENED_TO_TRAIN = "e, g-j, l, m"
    DESK_CLOSED = "k"


# SF and IS have no column: what becomes of the data there cannot be determined.
_MODES: Final = tuple(map(Mode, "NP SB PS SH FS LS SR OS SL NL UN TR PT SN RV".split()))  # noqa: SIM905
_ON_MODE: Final = {
    Data.NATIONAL_VALUES: "U U U U U U U U U U U U U U U",
    Data.WAITING_VALUES: "D U U U U U U U U U U U U U U",
    Data.LINKING: "D D D D U U D U D D D D U D D",
    Data.MA: "D D D D U U D U D D D D U D D",
    Data.GRADIENT: "D D D D U U D U D D D D U D D",
    Data.SSP: "D D D D U U D U D D D D U D D",
    Data.AXLE_LOAD: "D D D D U U D U D D D D U D D",
    Data.STM_MAX_SPEED: "D D D D U U D U D D U U U U D",
    Data.STM_SYSTEM_SPEED: "D D D D U U D U D D U U U U D",
    Data.LEVEL_ORDER: "D D1,2 U D2 U U D U D2 D1 D U U D D",
    Data.STOP_SHUNTING: "D D U U U U U U D U U U U U U",
    Data.SH_BALISES: "D D U U U U D U D D D D U D D",
    Data.MA_PARAMETERS: "D U U U U U U U U U U U U U U",
    Data.REPORT_PARAMETERS: "D U U U U U U U U U U U U U U",
    Data.SR_AUTHORITY: "D D D D D D U D D D D D U D D",
    Data.TSR: "D D D D U U U U D D U U U D D",
    Data.TSR_INHIBITION: "D D D D U U D U D D D U U D D",
    Data.TSR_GRADIENT: "D D D D U U U U D D U U U D D",
    Data.SIGNAL_SPEED: "D D D D U U D U D D D D U D D",
    Data.SUITABILITY: "D D D D U U D U D D D D U D D",
    Data.ADHESION: "R R R R U U U U R R U U U R U",
    Data.DRIVER_ADHESION: "R R R R U U U U R R U U U U U",
    Data.PLAIN_TEXT: "D D D D U U U U D U U U U D U",
    Data.FIXED_TEXT: "D D D D U U U U D U U U U D U",
    Data.GEOGRAPHY: "D U D D U U U U D U U U U D D",
    Data.MODE_PROFILE: "D D D D U U D U D D D D U D D",
    Data.RBC_TRANSITION: "D D D D U U D U D D D D U D D",
    Data.INFILL_AREA: "D D D D U U D D D D D D U D D",
    Data.EOLM: "TBR U U U U U U U U U U U U U U",
    Data.CONDITIONS: "R R R R U U R U R U R U U R R",
    Data.STOPPING_CONDITIONS: "R R R R U U R U R R R R R R R",
    Data.METAL_MASSES: "R R R R U U R U R U U U U U R",
    Data.UNCONDITIONAL_STOPS: "D D D D U U D U D D D U U D D",
    Data.CONDITIONAL_STOPS: "D D D D U U D U D D D U U D D",
    Data.POSITION: "TBR U U U U U U U U U U U U U U",
    Data.TRAIN_DATA: "D TBR U TBR U U U U U U U U U U U",
    Data.LEVEL: "TBR U U U U U U U U U U U U U U",
    Data.LEVEL_TABLE: "TBR U U U U U U U U U U U U U U",
    Data.DRIVER_ID: "D TBR U U U U U U D U U U U U U",
    Data.NETWORK: "U U U U U U U U U U U U U U U",
    Data.RBC_CONTACT: "TBR U U U U U U U U U D U U D U",
    Data.RUNNING_NUMBER: "D TBR U U U U U U D U U U U U U",
    Data.REVERSING_AREA: "D D D D U U D U D D D D U D U",
    Data.REVERSING_LIMITS: "D D D D U U D U D D D D U D U",
    Data.TAF_REQUEST: "D D D D D D U U D D D D U D D",
    Data.BRAKING_DISTANCE: "D D D D U U D U D D D D U D D",
    Data.LEVEL_CROSSING: "D D D D U U D U D D D D U D D",
    Data.PEER_VERSION: "D U U U U U U U U U U U U U U",
    Data.OPERATED_VERSION: "U U U U U U U U U U U U U U U",
    Data.VBC: "U U U U U U U U U U U U U U U",
    Data.LANGUAGE: "U U U U U U U U U U U U U U U",
    Data.LS_MARKER: "U U U U U U U U U U U U U U U",
    Data.LSSMA_ON: "D D D D D U D D D D D D U D D",
}
ON_MODE: Final[Mapping[Data, Mapping[Mode, Cell]]] = {
    data: row(_MODES, cells) for data, cells in _ON_MODE.items()
}
KEPT_WHEN_COMING_FROM: Final = {1: Mode.SH, 2: Mode.PS}  # the notes of 4.10.1.3

# 4.9.1.3, 4.9.1.3.1
DELETED_ON_LEVEL: Final[Mapping[Level, tuple[Data, ...]]] = {
    Level.L0: (Data.TSR_INHIBITION,),
    Level.NTC: (Data.TSR_INHIBITION,),
    Level.L1: (Data.MA_PARAMETERS, Data.REPORT_PARAMETERS, Data.TAF_REQUEST, Data.TSR_INHIBITION),
    Level.L2: (),
    Level.L3: (),
}

# The rows for texts are those of location based texts; the others go only with the desk.
_IN_SITUATION: Final = {
    Data.NATIONAL_VALUES: "U U U",
    Data.WAITING_VALUES: "D1 D10 D",
    Data.LINKING: "D1 D10 D",
    Data.MA: "D1,3 D10,11 D5",
    Data.GRADIENT: "D1 D10 D",
    Data.SSP: "D1 D10 D",
    Data.AXLE_LOAD: "D1 D10 D",
    Data.STM_MAX_SPEED: "U U D",
    Data.STM_SYSTEM_SPEED: "U U D",
    Data.LEVEL_ORDER: "U U D",
    Data.STOP_SHUNTING: "U U U",
    Data.SH_BALISES: "D D9 D5",
    Data.MA_PARAMETERS: "U U U",
    Data.REPORT_PARAMETERS: "U U U",
    Data.SR_AUTHORITY: "U2 U D5",
    Data.TSR: "U U D",
    Data.TSR_INHIBITION: "U U D",
    Data.TSR_GRADIENT: "U4 U4 D",
    Data.SIGNAL_SPEED: "D1 D10 D5",
    Data.SUITABILITY: "D1 D10 D",
    Data.PLAIN_TEXT: "D8 D13 D",
    Data.FIXED_TEXT: "D8 D13 D",
    Data.GEOGRAPHY: "U U U",
    Data.MODE_PROFILE: "D1,7,14 D10,12 D5",
    Data.RBC_TRANSITION: "D1 D10 D",
    Data.INFILL_AREA: "D1 D10 D",
    Data.EOLM: "U U U",
    Data.CONDITIONS: "R1 R10 R",
    Data.STOPPING_CONDITIONS: "R1 R10 R",
    Data.METAL_MASSES: "R1 R10 R",
    Data.UNCONDITIONAL_STOPS: "U U D",
    Data.CONDITIONAL_STOPS: "U U D",
    Data.POSITION: "U U U",
    Data.TRAIN_DATA: "U U TBR",
    Data.ADHESION: "U U D",
    Data.DRIVER_ADHESION: "U U D",
    Data.LEVEL: "U U U",
    Data.LEVEL_TABLE: "U U U",
    Data.DRIVER_ID: "U U TBR",
    Data.NETWORK: "U U U",
    Data.RBC_CONTACT: "U U U",
    Data.RUNNING_NUMBER: "U U TBR",
    Data.REVERSING_AREA: "D1 D10 D",
    Data.REVERSING_LIMITS: "U U D",
    Data.TAF_REQUEST: "U6 U D",
    Data.LEVEL_CROSSING: "U U D",
    Data.BRAKING_DISTANCE: "D1 D10 D",
    Data.PEER_VERSION: "U U U",
    Data.OPERATED_VERSION: "U U U",
    Data.LANGUAGE: "U U U",
    Data.VBC: "U U U",
    Data.LS_MARKER: "U U U",
    Data.LSSMA_ON: "U U D",
}
IN_SITUATION: Final[Mapping[Data, Mapping[Situation, Cell]]] = {
    data: row(tuple(Situation), cells) for data, cells in _IN_SITUATION.items()
}
BEYOND_ONLY: Final = frozenset({1, 8, 10, 13})  # the notes that limit a cell to what lies beyond
