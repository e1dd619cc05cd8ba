"""Every message of Subset-027 3.1.0, section 4.2."""

from typing import Final

from onboard_stub.jru.layout import Data, Layout, Repeat, Text, Var, When

NID_MESSAGE_BITS: Final = 8
L_MESSAGE_BITS: Final = 11
LONGEST_MESSAGE: Final = 2**L_MESSAGE_BITS - 1
UNKNOWN_DRIVER: Final = "?" * 16
STANDSTILL: Final = 1023

# The common header after NID_MESSAGE and L_MESSAGE (4.2.2.2). Defaults are "unknown".
DATE_AND_TIME: Final = (
    Var("YEAR", 7, 127),
    Var("MONTH", 4, 15),
    Var("DAY", 5, 0),
    Var("HOUR", 5, 31),
    Var("MINUTES", 6, 63),
    Var("SECONDS", 6, 63),
    Var("TTS", 5, 31),
)
TRAIN_POSITION: Final = (
    Var("Q_SCALE", 2, 1),
    Var("NID_LRBG", 24, 2**24 - 1),
    Var("D_LRBG", 15, 32767),
    Var("Q_DIRLRBG", 2, 2),
    Var("Q_DLRBG", 2, 2),
    Var("L_DOUBTOVER", 15, 32767),
    Var("L_DOUBTUNDER", 15, 32767),
)
HEADER: Final = (
    *DATE_AND_TIME,
    *TRAIN_POSITION,
    Var("V_TRAIN", 10),
    Var("DRIVER_ID", 128),
    Var("NID_ENGINE", 24),
    Var("M_VERSION", 7),
    Var("M_LEVEL", 3),
    Var("M_MODE", 4),
)
HEADER_BITS: Final = NID_MESSAGE_BITS + L_MESSAGE_BITS + sum(var.bits for var in HEADER)

# The index is M_DRIVER_ACTION (4.2.4.11).
DRIVER_ACTIONS: Final = (
    "ack_os", "ack_sh", "ack_trip", "ack_sr", "ack_un", "ack_rv",
    "ack_level_0", "ack_level_1", "ack_level_2", "ack_level_3", "ack_level_ntc",
    "shunting", "non_leading", "ack_ls", "override", "continue_shunting",
    "ack_brake_release", "exit_shunting", "isolation", "start",
    "train_data_entry", "validate_train_data", "track_ahead_free",
    "ack_plain_text", "ack_fixed_text", "hide_limits", "confirm_integrity", "show_limits",
    "ack_sn", "language", "show_position", "", "", "hide_position",
    "level_0", "level_1", "level_2", "level_3", "level_ntc",
    "show_tunnel_stopping_area", "hide_tunnel_stopping_area", "scroll_up", "scroll_down",
)  # fmt: skip

_FAMILIES: Final = {"LE": 15, "MO": 22, "ST": 6, "TC": 37, "DR": 5, "LX": 1, "LS": 1}
# The index is the bit number less one (4.2.4.21, 4.2.4.23).
SYMBOLS: Final = tuple(
    f"{family}{number:02}" for family, count in _FAMILIES.items() for number in range(1, count + 1)
)
STATUS_MESSAGES: Final = (
    "Balise read error",
    "Trackside malfunction",
    "Communication error",
    "Entering FS",
    "Entering OS",
    "Runaway movement",
    "SH refused",
    "SH request failed",
    "Trackside not compatible",
    "Train data changed",
    "Train is rejected",
    "Unauthorized passing of EOA / LOA",
    "No MA received at level transition",
    "SR distance exceeded",
    "SH stop order",
    "SR stop order",
    "Emergency stop",
    "RV distance exceeded",
    "No track description",
    "Route unsuitable - axle load category",
    "Route unsuitable - loading gauge",
    "Route unsuitable - traction system",
    "Radio network registration failed",
)

_NID_C = Var("NID_C", 10)
_NID_RBC = Var("NID_RBC", 14)
_NID_NTC = Var("NID_NTC", 8)
_NID_VBCMK = Var("NID_VBCMK", 6)
_M_ERROR = Var("M_ERROR", 8)
_T_BRAKE_SERVICE = Var("T_BRAKE_SERVICE", 12)
_RBC_MESSAGE = (_NID_C, _NID_RBC, Data("radio"))
_RIU_MESSAGE = (_NID_C, Var("NID_RIU", 14), Data("radio"))
_BRAKE_COMMAND = (Var("M_BRAKE_COMMAND_STATE", 1),)
_FIXED_TEXT = (Var("Q_TEXT", 8),)
_PLAIN_TEXT = (Text("X_TEXT"),)

# N_BRAKE_CONF counts from 1 to 16 in four bits, so 0 stands for one configuration.
_LAMBDA_BRAKES = (
    Var("M_BRAKE_PERCENTAGE", 8),
    Repeat("configurations", 4, (Var("M_BRAKE_LAMBDA_CONF", 3, 0), _T_BRAKE_SERVICE), at_least=1),
)
_EMERGENCY_SECTION = (
    Var("V_BRAKE_EMERGENCY_COMP", 10),
    Var("A_BRAKE_EMERGENCY_COMP", 8),
    *(Var(f"M_KDRY_RST_{level}", 5) for level in range(10)),
    Var("M_KWET_RST", 5),
)
_SERVICE_SECTION = (Var("V_BRAKE_SERVICE_COMP", 10), Var("A_BRAKE_SERVICE_COMP", 8))
_GAMMA_CONFIGURATION = (
    Var("M_BRAKE_GAMMA_CONF", 4, 0),
    Var("T_BRAKE_EMERGENCY", 12),
    Repeat("emergency_sections", 3, _EMERGENCY_SECTION),
    _T_BRAKE_SERVICE,
    Repeat("service_sections", 3, _SERVICE_SECTION),
)
_TRACTION = (Var("M_VOLTAGE", 4), When("M_VOLTAGE", range(1, 16), (Var("NID_CTRACTION", 10),)))
_TRAIN_DATA = (
    Var("V_MAXTRAIN", 7),
    Var("NC_CDTRAIN", 4),
    Var("NC_TRAIN", 15),
    Var("L_TRAIN", 12),
    Var("T_TRACTION_CUT_OFF", 12),
    Var("M_BRAKE_POSITION", 2, names=("passenger_p", "freight_g", "freight_p")),
    Var("M_NOM_ROT_MASS", 5, 16),
    Var("M_REGENERATIVEBRAKE", 2, 0),
    Var("M_EDDYCURRENTBRAKE", 2, 0),
    Var("M_MAGNETICSHOEBRAKE", 2, 0),
    Var("M_ELECTROPNEUMATICBRAKE", 2, 0),
    Var("Q_TRACTIONCUTOFFINTERFACE", 1),
    Var("Q_SERVICEBRAKEINTERFACE", 1),
    Var("Q_SERVICEBRAKEFEEDBACK", 1, 0),
    Var("Q_BRAKE_CAPT_TYPE", 1, names=("lambda", "gamma")),
    When("Q_BRAKE_CAPT_TYPE", (0,), _LAMBDA_BRAKES),
    When("Q_BRAKE_CAPT_TYPE", (1,), (Repeat("configurations", 4, _GAMMA_CONFIGURATION, 1),)),
    Var("M_LOADINGGAUGE", 8),
    Var("N_AXLE", 10),
    Var("M_AXLELOADCAT", 7),
    Repeat("tractions", 5, _TRACTION),
    Repeat("national_systems", 5, (_NID_NTC,)),
    Var("M_AIRTIGHT", 2),
)
_MONITORING = (
    Var("M_SDMTYPE", 2, names=("CSM", "PIM", "TSM", "RSM")),
    Var("M_SDMSUPSTAT", 3, names=("normal", "indication", "overspeed", "warning", "intervention")),
    Var("V_PERM", 10, 1023),
    Var("V_SBI", 10, 1023),
    Var("V_TARGET", 10, 1023),
    Var("D_TARGET", 15, 32767),
    Var("V_RELEASE", 10, 1023),
)
_ADDITIONAL_DATA = (
    Var("M_ADHESION", 1),
    Var("NID_MN", 24),
    Var("Q_RBCENTRY", 2, names=("last_known", "short_number", "entered")),
    When("Q_RBCENTRY", (2,), (_NID_C, _NID_RBC, Var("NID_RADIO", 64))),
    Var("NID_OPERATIONAL", 32, 2**32 - 1),
)
_CABS = (
    Var("M_CAB_A_STATUS", 1),
    Var("Q_CAB_B", 1),
    When("Q_CAB_B", (1,), (Var("M_CAB_B_STATUS", 1),)),
)
# What follows the event type is defined by the STM subsets (056 to 058), and stays opaque.
_STM = (Var("NID_STMX", 8), Var("NID_STMEVENT", 2), Data("opaque"))
# The field list says 66 bits; the variable's own table says 87 and names as many.
_SYMBOLS = Var("DMI_SYMB_STATUS", 87, names=SYMBOLS, flags=True)
_SOUNDS = Var("DMI_SOUND_STATUS", 3, names=("Sinfo", "S1", "S2"), flags=True)
_STATUS = Var("SYSTEM_STATUS_MESSAGE", 23, names=STATUS_MESSAGES, flags=True)
_DIRECTION = Var("M_DIRECTION_CONTROLLER", 2, names=("neutral", "backward", "forward"))

LAYOUTS: Final = (
    Layout(1, "general"),
    Layout(2, "train_data", _TRAIN_DATA),
    Layout(3, "emergency_brake", _BRAKE_COMMAND),
    Layout(4, "service_brake", _BRAKE_COMMAND),
    Layout(5, "message_to_riu", _RIU_MESSAGE),
    Layout(6, "telegram_from_balise", (Data("telegram"),)),
    Layout(7, "message_from_loop", (Data("telegram"),)),
    Layout(8, "message_from_riu", _RIU_MESSAGE),
    Layout(9, "message_from_rbc", _RBC_MESSAGE),
    Layout(10, "message_to_rbc", _RBC_MESSAGE),
    Layout(11, "driver_action", (Var("M_DRIVER_ACTION", 8, names=DRIVER_ACTIONS),)),
    Layout(12, "balise_group_error", (_NID_C, Var("NID_ERRORBG", 14, 16383), _M_ERROR)),
    Layout(13, "radio_error", (_NID_C, _NID_RBC, _M_ERROR)),
    Layout(14, "stm_information", _STM),
    Layout(15, "cold_movement", (Var("M_COLD_MVT", 2, names=("none", "detected", "unknown")),)),
    Layout(16, "start_fixed_text", _FIXED_TEXT),
    Layout(17, "stop_fixed_text", _FIXED_TEXT),
    Layout(18, "start_plain_text", _PLAIN_TEXT),
    Layout(19, "stop_plain_text", _PLAIN_TEXT),
    Layout(20, "speed_and_distance", _MONITORING),
    Layout(21, "dmi_symbols", (_SYMBOLS,)),
    Layout(22, "dmi_sounds", (_SOUNDS,)),
    Layout(23, "dmi_status_messages", (_STATUS,)),
    Layout(24, "additional_data", _ADDITIONAL_DATA),
    Layout(25, "sr_speed_and_distance", (Var("D_SR", 17), Var("V_SR", 10))),
    Layout(26, "ntc_selected", (_NID_NTC,)),
    Layout(27, "safety_critical_fault"),
    Layout(28, "vbc_set", (_NID_VBCMK, _NID_C, Var("T_VBC", 8))),
    Layout(29, "vbc_removed", (_NID_C, _NID_VBCMK)),
    Layout(30, "sleeping_input", (Var("M_SLEEPING", 1),)),
    Layout(31, "passive_shunting_input", (Var("M_PASSIVE_SHUNTING", 1),)),
    Layout(32, "non_leading_input", (Var("M_NON_LEADING", 1),)),
    Layout(33, "regenerative_brake", (Var("M_RB_STATUS", 1),)),
    Layout(34, "magnetic_shoe_brake", (Var("M_MSB_STATUS", 1),)),
    Layout(35, "eddy_current_brake", (Var("M_ECB_STATUS", 1),)),
    Layout(36, "electro_pneumatic_brake", (Var("M_EP_STATUS", 1),)),
    Layout(37, "additional_brake", (Var("M_AB_STATUS", 1),)),
    Layout(38, "cab_status", _CABS),
    Layout(39, "direction_controller", (_DIRECTION,)),
    Layout(40, "traction_status", (Var("M_TRACTION_STATUS", 1),)),
    Layout(41, "train_data_entry_type", (Var("M_TRAIN_DATA_ENTRY", 2),)),
    Layout(42, "national_system_isolation", (_NID_NTC, Var("M_NATIONAL_SYSTEM_ISOLATION", 1))),
    Layout(43, "traction_cut_off", (Var("M_TCO_COMMAND_STATE", 1),)),
    Layout(44, "lssma", (Var("V_LSSMA", 10, 1023),)),
    Layout(255, "proprietary", (Data("opaque"),)),
)
BY_NAME: Final = {layout.name: layout for layout in LAYOUTS}
BY_NUMBER: Final = {layout.nid: layout for layout in LAYOUTS}
RECORD_NAMES: Final = {layout.nid: layout.name for layout in LAYOUTS}
