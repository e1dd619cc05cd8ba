"""Which information is accepted in which level (4.8.3) and mode (4.8.4).

A cell is A (accepted) or R (rejected), followed by the numbers of its exceptions.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Final

from etcs_stack.modes import Level, Mode
from onboard_stub.rules.cells import Cell, row


class Info(StrEnum):
    NATIONAL_VALUES = "national values"
    LINKING = "linking"
    SIGNAL_SPEED = "signalling related speed restriction"
    MA = "movement authority"
    REPOSITIONING = "repositioning"
    GRADIENT = "gradient profile"
    SSP = "SSP"
    AXLE_LOAD = "axle load speed profile"
    LEVEL_ORDER = "level transition order"
    CONDITIONAL_LEVEL = "conditional level transition order"
    SESSION = "session management"
    NETWORK = "radio network registration"
    MA_PARAMETERS = "MA request parameters"
    REPORT_PARAMETERS = "position report parameters"
    SR_AUTHORISATION = "SR authorisation"
    STOP_IF_SR = "stop if in SR"
    SR_LOOP = "SR distance from loop"
    TSR = "temporary speed restriction"
    TSR_REVOCATION = "TSR revocation"
    TSR_INHIBITION = "inhibition of revocable TSRs"
    TSR_GRADIENT = "default gradient for TSR"
    SUITABILITY = "route suitability"
    ADHESION = "adhesion factor"
    PLAIN_TEXT = "plain text"
    FIXED_TEXT = "fixed text"
    GEOGRAPHY = "geographical position"
    RBC_TRANSITION = "RBC transition order"
    DANGER_FOR_SH = "danger for SH"
    STOP_SHUNTING = "stop shunting on desk opening"
    INFILL_AREA = "radio infill area"
    RIU_SESSION = "session management with an RIU"
    EOLM = "EOLM"
    COORDINATES = "assignment of co-ordinate system"
    INFILL_REFERENCE = "infill location reference"
    CONDITIONS = "track conditions"
    METAL_MASSES = "big metal masses"
    LOCATION = "location identity"
    TRIP_EXIT = "recognition of exit from trip"
    TRAIN_DATA_ACK = "acknowledgement of Train Data"
    SHORTENING = "co-operative shortening of MA"
    UNCONDITIONAL_STOP = "unconditional emergency stop"
    CONDITIONAL_STOP = "conditional emergency stop"
    STOP_REVOCATION = "revocation of emergency stop"
    SH_REFUSED = "SH refused"
    SH_AUTHORISED = "SH authorised"
    VERSION = "trackside system version"
    VERSION_ORDER = "system version order"
    TAF_REQUEST = "track ahead free request"
    RUNNING_NUMBER = "train running number"
    INITIATION = "initiation of session"
    TERMINATION_ACK = "acknowledgement of session termination"
    TRAIN_REJECTED = "train rejected"
    TRAIN_ACCEPTED = "train accepted"
    POSITION_CONFIRMED = "SoM position confirmed"
    REVERSING_AREA = "reversing area"
    REVERSING_LIMITS = "reversing supervision"
    DEFAULT = "default balise, loop or RIU information"
    TAF_TO_BORDER = "track ahead free up to the level transition"
    BRAKING_DISTANCE = "permitted braking distance"
    LEVEL_CROSSING = "level crossing"
    VBC_ORDER = "virtual balise cover order"
    LS_MARKER = "generic LS function marker"
    LSSMA_ON = "LSSMA display on"
    LSSMA_OFF = "LSSMA display off"
    OUTSIDE_DATA = "data for applications outside ETCS"
    STM_MAX_SPEED = "STM max speed"
    STM_SYSTEM_SPEED = "STM system speed"
    STOPPING_CONDITIONS = "track conditions: horn and stopping areas"


# Level 0, NTC, 1, 2, 3: from a balise, loop or RIU, then from an RBC. Empty: never sent that way.
_BY_LEVEL: Final = {
    Info.NATIONAL_VALUES: ("A A A A A", "R2 R2 R2 A A"),
    Info.LINKING: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.SIGNAL_SPEED: ("R1 R1 A R1 R1", ""),
    Info.MA: ("R1 R1 A4 R1 R1", "R2 R2 R2 A3,4,5 A3,4,5"),
    Info.REPOSITIONING: ("R R A R R", ""),
    Info.GRADIENT: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.SSP: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.AXLE_LOAD: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.LEVEL_ORDER: ("A A A A A", "A A A A A"),
    Info.CONDITIONAL_LEVEL: ("A11 A11 A11 A11 A11", ""),
    Info.SESSION: ("A A A A A", "A A A A A"),
    Info.NETWORK: ("A A A A A", "A A A A A"),
    Info.MA_PARAMETERS: ("", "A A A A A"),
    Info.REPORT_PARAMETERS: ("", "A A A A A"),
    Info.SR_AUTHORISATION: ("", "R R R A3 A3"),
    Info.STOP_IF_SR: ("R R A A A", ""),
    Info.SR_LOOP: ("R R A R R", ""),
    Info.TSR: ("A R1,2 A A8 A8", "R2 R2 R2 A3 A3"),
    Info.TSR_REVOCATION: ("A R1,2 A A A", "R2 R2 R2 A3 A3"),
    Info.TSR_INHIBITION: ("", "R2 R2 R2 A A"),
    Info.TSR_GRADIENT: ("A R1,2 A A A", ""),
    Info.SUITABILITY: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.ADHESION: ("R1 R1 A R R", "R2 R2 R2 A A"),
    Info.PLAIN_TEXT: ("A R1,2 A A A", "R2 R2 R2 A12 A12"),
    Info.FIXED_TEXT: ("A R1,2 A A A", "R2 R2 R2 A12 A12"),
    Info.GEOGRAPHY: ("A R1,2 A A A", "R2 R2 R2 A A"),
    Info.RBC_TRANSITION: ("R R R A A", "R R R A3 A3"),
    Info.DANGER_FOR_SH: ("A13 A13 A A A", ""),
    Info.STOP_SHUNTING: ("A A A A A", ""),
    Info.INFILL_AREA: ("R R A R1 R1", ""),
    Info.RIU_SESSION: ("R R A R R", ""),
    Info.EOLM: ("A A A A A", ""),
    Info.COORDINATES: ("", "A10 A10 A10 A10 A10"),
    Info.INFILL_REFERENCE: ("R R A R1 R1", ""),
    Info.CONDITIONS: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.METAL_MASSES: ("A A A A A", ""),
    Info.LOCATION: ("A A A A A", ""),
    Info.TRIP_EXIT: ("", "R R R A A"),
    Info.TRAIN_DATA_ACK: ("", "A A A A A"),
    Info.SHORTENING: ("", "R R R A3,4,5 A3,4,5"),
    Info.UNCONDITIONAL_STOP: ("", "R2 R2 R2 A A"),
    Info.CONDITIONAL_STOP: ("", "R2 R2 R2 A A"),
    Info.STOP_REVOCATION: ("", "R R R A A"),
    Info.SH_REFUSED: ("", "R R R A3 A3"),
    Info.SH_AUTHORISED: ("", "R R R A3 A3"),
    Info.VERSION: ("A A A A A", "A A A A A"),
    Info.VERSION_ORDER: ("A A A A A", ""),
    Info.TAF_REQUEST: ("", "R R R A3 A3"),
    Info.RUNNING_NUMBER: ("", "R R R A A"),
    Info.INITIATION: ("", "R R R A A"),
    Info.TERMINATION_ACK: ("A A A A A", "A A A A A"),
    Info.TRAIN_REJECTED: ("", "R R R A A"),
    Info.TRAIN_ACCEPTED: ("", "R R R A A"),
    Info.POSITION_CONFIRMED: ("", "R R R A A"),
    Info.REVERSING_AREA: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.REVERSING_LIMITS: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.DEFAULT: ("A A A A A", ""),
    Info.TAF_TO_BORDER: ("A9 A9 A9 R R", ""),
    Info.BRAKING_DISTANCE: ("R1 R1 A R1 R1", "R2 R2 R2 A3 A3"),
    Info.LEVEL_CROSSING: ("R1,2 R1,2 A A A", "R2 R2 R2 A3 A3"),
    Info.VBC_ORDER: ("A A A A A", ""),
    Info.LS_MARKER: ("A A A A A", ""),
    Info.LSSMA_ON: ("R1 R1 A R1 R1", "R2 R2 R2 A3,5 A3,5"),
    Info.LSSMA_OFF: ("R R A R R", "R R R A A"),
    Info.OUTSIDE_DATA: ("A A A A A", "A A A A A"),
}

# NP, SF and IS have no column: nothing is relevant there.
_MODES: Final = tuple(map(Mode, "SB PS SH FS LS SR OS SL NL UN TR PT SN RV".split()))  # noqa: SIM905
_BY_MODE: Final = {
    Info.NATIONAL_VALUES: "A2 A A A A A A A A A A A1 A A",
    Info.LINKING: "A2,4 R R A A A A R A A R A1 A R",
    Info.SIGNAL_SPEED: "A2,4 R R A A A A R R A R A1 A R",
    Info.MA: "A2,4 R R A A A A R R A R A1 A R",
    Info.REPOSITIONING: "R R R A A R A R R R R R R R",
    Info.GRADIENT: "A2,4 R R A A A A R R A R A1 A R",
    Info.SSP: "A2,4 R R A A A A R R A R A1 A R",
    Info.AXLE_LOAD: "A2,4 R R A A A A R R A R A1 A R",
    Info.STM_MAX_SPEED: "A2 R R A A A A R R A A A1 A R",
    Info.STM_SYSTEM_SPEED: "A2 R R A A A A R R A A A1 R R",
    Info.LEVEL_ORDER: "A2 A7 A7 A A A A A A A A A1,5 A R",
    Info.SESSION: "A A3 A3 A A A A A A A A A1 A A",
    Info.NETWORK: "A2 A A A A A A A A A A A1 A A",
    Info.MA_PARAMETERS: "A2 R R A A A A R R A R A1 A R",
    Info.REPORT_PARAMETERS: "A2 R R A A A A R A A R A1 A A",
    Info.SR_AUTHORISATION: "A2,4 R R R R A R R R R R A1 R R",
    Info.STOP_IF_SR: "R R R R R A R R R R R R R R",
    Info.SR_LOOP: "R R R R R A6 R R R R R R R R",
    Info.TSR: "A2,4 R R A A A A R R A A A1 A R",
    Info.TSR_REVOCATION: "A2,4 R R A A A A R R A A A1 A R",
    Info.TSR_INHIBITION: "A2 R R A A A A R R A A A1 A R",
    Info.TSR_GRADIENT: "A2,4 R R A A A A R R A A A1 A R",
    Info.SUITABILITY: "A2,4 R R A A A A R R A R A1 A R",
    Info.ADHESION: "A2,4 R R A A A A R R A R A1 A R",
    Info.PLAIN_TEXT: "A2 R R A A A A R A A A A1 A A",
    Info.FIXED_TEXT: "A2 R R A A A A R A A A A1 A A",
    Info.GEOGRAPHY: "A2 R R A A A A R A A A A1 A R",
    Info.RBC_TRANSITION: "A2,4 A8 A8 A A A A A A R A A1 R R",
    Info.DANGER_FOR_SH: "R R A R R R R R R R R R R R",
    Info.STOP_SHUNTING: "R A R R R R R R R R R R R R",
    Info.INFILL_AREA: "R R R A A A A R R R R R R R",
    Info.RIU_SESSION: "R R R A A A A R R R R R R R",
    Info.EOLM: "R R A A A A A A A A A R A A",
    Info.COORDINATES: "A2 R R R R A R R A A R A1 A R",
    Info.INFILL_REFERENCE: "R R R A A R R R R R R R R R",
    Info.CONDITIONS: "A2,4 R R A A A A R A A A A1 A R",
    Info.STOPPING_CONDITIONS: "A2,4 R R A A A A R R A R A1 A R",
    Info.METAL_MASSES: "A2,4 A A A A A A A A A A A1 A R",
    Info.LOCATION: "A2 A A A A A A A A A A A A A",
    Info.TRIP_EXIT: "R R R R R R R R R R R A R R",
    Info.TRAIN_DATA_ACK: "A2 R R A A A A R R A A A A A",
    Info.SHORTENING: "R R R A A R A R R R R R R R",
    Info.UNCONDITIONAL_STOP: "A2 R R A A A A R R A R R A R",
    Info.CONDITIONAL_STOP: "R R R A A R A R R A R R A R",
    Info.STOP_REVOCATION: "R R R A A R A R R R R A1 R R",
    Info.SH_REFUSED: "A2 R R A A A A R R R R A1 R R",
    Info.SH_AUTHORISED: "A2 R R A A A A R R R R A1 R R",
    Info.VERSION: "A A A A A A A A A A A A A A",
    Info.VERSION_ORDER: "A A A A A A A A A A A A A A",
    Info.TAF_REQUEST: "A2 R R R A A A R R R R A1 R R",
    Info.RUNNING_NUMBER: "A2 R R A A A A R A R A A R A",
    Info.INITIATION: "A R R A A A A A A R A A R A",
    Info.TERMINATION_ACK: "A A A A A A A A A A A A A A",
    Info.TRAIN_REJECTED: "A2 R R R R R R R R R R R R R",
    Info.TRAIN_ACCEPTED: "A2 R R R R R R R R R R R R R",
    Info.POSITION_CONFIRMED: "A2 R R R R R R R R R R R R R",
    Info.REVERSING_AREA: "A2,4 R R A A A A R R A R A1 A A",
    Info.REVERSING_LIMITS: "A2,4 R R A A A A R R A R A1 A A",
    Info.DEFAULT: "A2 A A A A A A A A A A A A A",
    Info.TAF_TO_BORDER: "A2 R R A A A A R R A A A A R",
    Info.BRAKING_DISTANCE: "A2,4 R R A A A A R R A R A1 A R",
    Info.LEVEL_CROSSING: "A2,4 R R A A A A R R A R A1 A R",
    Info.VBC_ORDER: "A A A A A A A A A A A A A A",
    Info.LS_MARKER: "A A A A A A A A A A A A A A",
    Info.LSSMA_ON: "R R R A9 A A9 A9 R R A9 R R A9 R",
    Info.LSSMA_OFF: "R R R R A R R R R R R R R R",
    Info.OUTSIDE_DATA: "A A A A A A A A A A A A A A",
}

# Keyed by the information and whether it comes from an RBC.
BY_LEVEL: Final[Mapping[tuple[Info, bool], Mapping[Level, Cell]]] = {
    (info, from_rbc): row(tuple(Level), cells)
    for info, both in _BY_LEVEL.items()
    for from_rbc, cells in zip((False, True), both, strict=True)
    if cells
}
BY_MODE: Final[Mapping[Info, Mapping[Mode, Cell]]] = {
    info: row(_MODES, cells) for info, cells in _BY_MODE.items()
}

# Information that shares the row of another in one of the tables.
LEVEL_ROW: Final = {Info.STOPPING_CONDITIONS: Info.CONDITIONS}
MODE_ROW: Final = {Info.CONDITIONAL_LEVEL: Info.LEVEL_ORDER}

INFILL_MODES: Final = frozenset({Mode.FS, Mode.LS})  # 4.8.4.1.1

# What an Accepting RBC may say before it supervises (4.8.2.1 c); all else waits in the buffer.
FROM_ACCEPTING_RBC: Final = {
    Info.TRAIN_DATA_ACK: True,
    Info.VERSION: True,
    Info.INITIATION: True,
    Info.SESSION: True,
    Info.TERMINATION_ACK: True,
    Info.SHORTENING: False,
    Info.STOP_REVOCATION: False,
}
