"""The functions that are active in each mode (4.5.2), and the DMI's inputs and messages (4.7.2).

The modes in which a function is merely optional are left out. The table is whole, to be compared
with the SRS. Not every row is asked for: some hold in every mode in which the on-board works, some
are enforced by 4.8.4, 4.10 or 4.7.2, and some need an STM.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Final

from etcs_stack.modes import Mode
from onboard_stub.rules.cells import modes


class Function(Enum):
    LINKING_CHECK = auto()
    LINKED_GROUP_CHECK = auto()
    GROUP_CHECK = auto()
    UNLINKED_GROUP_CHECK = auto()
    RADIO_MESSAGE_CHECK = auto()
    RADIO_SEQUENCE_CHECK = auto()
    RADIO_CONTACT_CHECK = auto()
    POSITION = auto()
    SPEED = auto()
    GEOGRAPHY = auto()
    REPORT_AT_STANDSTILL = auto()
    REPORT_MODE = auto()
    REPORT_INTEGRITY_CONFIRMED = auto()
    REPORT_INTEGRITY_LOST = auto()
    REPORT_RBC_BORDER = auto()
    REPORT_LEVEL_BORDER = auto()
    REPORT_LEVEL_ORDERED = auto()
    REPORT_LEVEL_SELECTED = auto()
    REPORT_SESSION = auto()
    REPORT_AS_REQUESTED = auto()
    REPORT_EVERY_GROUP = auto()
    REQUEST_MA_AHEAD = auto()
    REQUEST_MA_ON_START = auto()
    REQUEST_MA_ON_TAF = auto()
    REQUEST_MA_ON_DELETION = auto()
    AUTHORITY = auto()
    SHORTENING = auto()
    UNCONDITIONAL_STOP = auto()
    CONDITIONAL_STOP = auto()
    SSP = auto()
    AXLE_LOAD = auto()
    TSR = auto()
    SIGNAL_SPEED = auto()
    MODE_SPEED = auto()
    TRAIN_SPEED = auto()
    STM_MAX_SPEED = auto()
    STM_SYSTEM_SPEED = auto()
    LX_SPEED = auto()
    BRAKING_DISTANCE = auto()
    OVERRIDE_SPEED = auto()
    MONITOR_MA = auto()
    MONITOR_MRSP = auto()
    MONITOR_SR_DISTANCE = auto()
    MONITOR_CEILING = auto()
    BACKWARDS_DISTANCE = auto()
    ROLL_AWAY = auto()
    REVERSE_MOVEMENT = auto()
    STANDSTILL = auto()
    SH_BALISES = auto()
    SR_BALISES = auto()
    TRIP_ORDER = auto()
    EMERGENCY_BRAKE = auto()
    MODE = auto()
    LEVEL = auto()
    SYSTEM_VERSION = auto()
    SESSIONS = auto()
    TSR_REVOCATION = auto()
    OVERRIDE = auto()
    CONDITIONS = auto()
    STOPPING_CONDITIONS = auto()
    METAL_MASSES = auto()
    SUITABILITY = auto()
    TEXT = auto()
    LSSMA = auto()
    HANDOVER = auto()
    TAF = auto()
    NATIONAL_VALUES = auto()
    EXTERNAL_TRAIN_DATA = auto()
    CLOCK = auto()
    JURIDICAL_DATA = auto()
    TSR_INHIBITION = auto()
    COLD_MOVEMENT = auto()
    CONTINUE_SHUNTING = auto()
    STOP_SHUNTING = auto()
    VBC = auto()
    ROUTE_DISPLAY = auto()


_IN_SERVICE: Final = "SB PS SH FS LS SR OS SL NL UN TR PT SN RV"

ACTIVE: Final[Mapping[Function, frozenset[Mode]]] = {
    Function.LINKING_CHECK: modes("FS LS OS"),
    Function.LINKED_GROUP_CHECK: modes("FS LS OS"),
    Function.GROUP_CHECK: modes(_IN_SERVICE),
    Function.UNLINKED_GROUP_CHECK: modes(_IN_SERVICE),
    Function.RADIO_MESSAGE_CHECK: modes(_IN_SERVICE),
    Function.RADIO_SEQUENCE_CHECK: modes(_IN_SERVICE),
    Function.RADIO_CONTACT_CHECK: modes("FS LS OS"),
    Function.POSITION: modes(_IN_SERVICE),
    Function.SPEED: modes(_IN_SERVICE),
    Function.GEOGRAPHY: modes("SB FS LS SR OS NL UN TR PT"),
    Function.REPORT_AT_STANDSTILL: modes("FS LS SR OS RV"),
    Function.REPORT_MODE: modes("SB SH FS LS SR OS SL NL UN TR PT SF SN RV"),
    Function.REPORT_INTEGRITY_CONFIRMED: modes("SB FS LS SR OS PT"),
    Function.REPORT_INTEGRITY_LOST: modes("SB FS LS SR OS TR PT RV"),
    Function.REPORT_RBC_BORDER: modes("FS LS SR OS TR"),
    Function.REPORT_LEVEL_BORDER: modes("FS LS SR OS UN TR SN"),
    Function.REPORT_LEVEL_ORDERED: modes("FS LS SR OS NL TR"),
    Function.REPORT_LEVEL_SELECTED: modes("SB FS LS SR OS NL"),
    Function.REPORT_SESSION: modes("SB SH FS LS SR OS SL NL UN TR PT SN RV"),
    Function.REPORT_AS_REQUESTED: modes("SB FS LS SR OS NL UN TR PT SN RV"),
    Function.REPORT_EVERY_GROUP: modes("FS LS SR OS NL UN TR PT SN RV"),
    Function.REQUEST_MA_AHEAD: modes("FS LS OS"),
    Function.REQUEST_MA_ON_START: modes("SB SR PT"),
    Function.REQUEST_MA_ON_TAF: modes("SB FS LS SR OS UN TR PT SN"),
    Function.REQUEST_MA_ON_DELETION: modes("FS LS OS"),
    Function.AUTHORITY: modes("FS LS OS"),
    Function.SHORTENING: modes("FS LS OS"),
    Function.UNCONDITIONAL_STOP: modes("SB FS LS SR OS PT"),
    Function.CONDITIONAL_STOP: modes("FS LS OS PT"),
    Function.SSP: modes("FS LS OS"),
    Function.AXLE_LOAD: modes("FS LS OS"),
    Function.TSR: modes("FS LS SR OS UN"),
    Function.SIGNAL_SPEED: modes("FS LS OS"),
    Function.MODE_SPEED: modes("SH LS SR OS UN RV"),
    Function.TRAIN_SPEED: modes("FS LS SR OS UN RV"),
    Function.STM_MAX_SPEED: modes("FS LS SR OS UN SN"),
    Function.STM_SYSTEM_SPEED: modes("FS LS SR OS UN"),
    Function.LX_SPEED: modes("FS LS OS"),
    Function.BRAKING_DISTANCE: modes("FS LS OS"),
    Function.OVERRIDE_SPEED: modes("SH SR UN"),
    Function.MONITOR_MA: modes("FS LS OS"),
    Function.MONITOR_MRSP: modes("UN"),
    Function.MONITOR_SR_DISTANCE: modes("SR"),
    Function.MONITOR_CEILING: modes("SH SN RV"),
    Function.BACKWARDS_DISTANCE: modes("PT RV"),
    Function.ROLL_AWAY: modes("SH FS LS SR OS UN PT RV"),
    Function.REVERSE_MOVEMENT: modes("FS LS SR OS PT RV"),
    Function.STANDSTILL: modes("SB"),
    Function.SH_BALISES: modes("SH"),
    Function.SR_BALISES: modes("SR"),
    Function.TRIP_ORDER: modes("FS LS SR OS"),
    Function.EMERGENCY_BRAKE: modes("NP TR SF"),
    Function.MODE: modes("NP SB PS SH FS LS SR OS SL NL UN TR PT SF IS SN RV"),
    Function.LEVEL: modes("SB PS SH FS LS SR OS SL NL UN TR PT IS SN RV"),
    Function.SYSTEM_VERSION: modes(_IN_SERVICE),
    Function.SESSIONS: modes(_IN_SERVICE),
    Function.TSR_REVOCATION: modes("SB FS LS SR OS UN PT"),
    Function.OVERRIDE: modes("SH SR UN SN"),
    Function.CONDITIONS: modes("FS LS OS NL TR PT"),
    Function.STOPPING_CONDITIONS: modes("FS LS OS"),
    Function.METAL_MASSES: modes("SB PS SH FS LS SR OS SL NL UN TR PT SN"),
    Function.SUITABILITY: modes("FS LS OS"),
    Function.TEXT: modes("SB FS LS SR OS NL UN TR PT RV"),
    Function.LSSMA: modes("LS"),
    Function.HANDOVER: modes("FS LS SR OS SL NL TR"),
    Function.TAF: modes("SB LS SR OS PT"),
    Function.NATIONAL_VALUES: modes(_IN_SERVICE),
    Function.EXTERNAL_TRAIN_DATA: modes("SB FS LS SR OS UN TR PT SN"),
    Function.CLOCK: modes(_IN_SERVICE),
    Function.JURIDICAL_DATA: modes(_IN_SERVICE),
    Function.TSR_INHIBITION: modes("FS LS OS TR PT"),
    Function.COLD_MOVEMENT: modes(""),
    Function.CONTINUE_SHUNTING: modes("SH"),
    Function.STOP_SHUNTING: modes("PS"),
    Function.VBC: modes(_IN_SERVICE),
    Function.ROUTE_DISPLAY: modes(""),
}

# The modes in which the DMI takes an input, if its other conditions hold. The keys are driver
# actions, or "ack" and what is acknowledged.
INPUTS: Final[Mapping[str, frozenset[Mode]]] = {
    "train_data": modes("SB FS LS SR OS UN SN"),
    "language": modes("SB SH FS LS SR OS NL UN TR PT SN RV"),
    "driver_id": modes("SB SH FS LS SR OS NL UN SN"),
    "running_number": modes("SB FS LS SR OS NL UN SN"),
    "level": modes("SB FS LS SR OS NL UN SN"),
    "adhesion": modes("SB FS LS SR OS UN SN"),
    "rbc_contact": modes("SB FS LS SR OS NL PT"),
    "train_integrity": modes("SB FS LS SR OS PT"),
    "start": modes("SB SR PT"),
    "override": modes("SB SH FS LS SR OS UN PT SN"),
    "shunting": modes("SB FS LS SR OS UN PT SN"),
    "continue_shunting": modes("SH"),
    "exit_shunting": modes("SH"),
    "non_leading": modes("SB SH FS LS SR OS"),
    "ack fixed text": modes("SB FS LS SR OS NL UN TR PT RV"),
    "ack plain text": modes("SB FS LS SR OS NL UN TR PT RV"),
    "ack level": modes("SB FS LS SR OS UN TR SN"),
    "ack LS": modes("SB FS LS OS PT"),
    "ack OS": modes("SB FS LS OS PT"),
    "ack SH": modes("SB SH FS LS OS PT"),
    "ack SR": modes("SB PT"),
    "ack UN": modes("SB"),
    "ack RV": modes("FS LS OS"),
    "ack SN": modes("SB"),
    "ack trip": modes("TR"),
    "ack roll away": modes("SH FS LS SR OS UN PT RV"),
    "ack reverse movement": modes("FS LS SR OS PT RV"),
    "ack standstill": modes("SB"),
    "ack post trip distance": modes("PT"),
    "ack train data change": modes("FS LS SR OS UN TR SN"),
    "ack reversing distance": modes("RV"),
    "track_ahead_free": modes("SB LS SR OS PT"),
    "sr_limits": modes("SR"),
    "set_vbc": modes("SB"),
    "isolate": modes("NP SB PS SH FS LS SR OS SL NL UN TR PT SF IS SN RV"),
}

# The modes in which the DMI gives the outputs that are messages about an event.
BRAKE_REASON: Final = modes("SB SH FS LS SR OS UN PT SN RV")
MESSAGES: Final[Mapping[str, frozenset[Mode]]] = {
    "SH refused": modes("SB FS LS SR OS PT"),
    "SH request failed": modes("SB FS LS SR OS PT"),
    "Trackside malfunction": modes("SB SH FS LS SR OS UN TR PT SN RV"),
    "Train data changed": modes("SB FS LS SR OS UN TR PT SN"),
    "Radio network registration failed": modes("SB FS LS SR OS NL PT"),
    "Balise read error": BRAKE_REASON,
    "Communication error": BRAKE_REASON,
    "Trackside not compatible": modes("SB SH FS LS SR OS NL UN TR PT SN RV"),
    "Train is rejected": modes("SB"),
}
