"""Variables of 2.0 that name or count: codes, categories and identities (SRS 7.5)."""

from dataclasses import replace

from etcs_stack.language.declared.kinds import choice, flag, flags
from etcs_stack.language.layout import Variable
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE

LEVELS = tuple(level.value for level in LEVEL_BY_CODE)
REACTIONS = ("train trip", "service brake", "no reaction")
TRAIN_CATEGORIES = ("freight P", "freight G", "passenger")
CANT_DEFICIENCIES = tuple(
    f"{mm} mm" for mm in (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300)
)
AXLE_LOAD_CATEGORIES = (
    "A",
    "HS17",
    "B1",
    "B2",
    "C2",
    "C3",
    "C4",
    "D2",
    "D3",
    "D4",
    "D4XL",
    "E4",
    "E5",
)

M_ACK = flag("M_ACK", "7.5.1.59", "Message 146 is asked for")
M_ADHESION = flag("M_ADHESION", "7.5.1.60", "State of the rail", "slippery", "not slippery")
M_AIRTIGHT = choice("M_AIRTIGHT", 2, "7.5.1.61", "The train can be made airtight", "no", "yes")
M_AXLELOADCAT = choice("M_AXLELOADCAT", 7, "7.5.1.62", "Axle load category", *AXLE_LOAD_CATEGORIES)
M_CURRENT = Variable(
    "M_CURRENT",
    10,
    "7.5.1.62.1",
    "Current allowed",
    "A",
    10,
    values={1023: "unlimited"},
    spare=((1001, 1022),),
)
M_DUP = choice(
    "M_DUP", 2, "7.5.1.63", "Which balise this one duplicates", "none", "next", "previous"
)
M_ERROR = choice(
    "M_ERROR",
    8,
    "7.5.1.64",
    "What went wrong",
    "linking error",
    "linked group inconsistent",
    "unlinked group inconsistent",
    "radio message inconsistent",
    "radio sequence error",
    "safe connection lost",
    "safety critical failure",
    "double linking error",
    "double repositioning error",
)
M_LEVEL = choice("M_LEVEL", 3, "7.5.1.65", "Level of the train", *LEVELS)
M_LEVELTEXTDISPLAY = choice(
    "M_LEVELTEXTDISPLAY", 3, "7.5.1.66", "Level in which the text shows", *LEVELS, "any"
)
M_LEVELTR = choice("M_LEVELTR", 3, "7.5.1.67", "Level to change to", *LEVELS)
M_LINEGAUGE = replace(
    flags("M_LINEGAUGE", 8, "7.5.1.67.1", "Gauges that the line takes", "G1", "GA", "GB", "GC"),
    spare=((0, 0), (16, 255)),
)
M_LOADINGGAUGE = choice(
    "M_LOADINGGAUGE", 8, "7.5.1.68", "Gauge of the train", "none", "G1", "GA", "GB", "GC"
)
M_LOC = choice("M_LOC", 3, "7.5.1.69", "When else to report", "now", "every group", "not at groups")
M_MAMODE = choice("M_MAMODE", 2, "7.5.1.70", "Mode of the area", "OS", "SH", "LS")
M_MCOUNT = Variable(
    "M_MCOUNT",
    8,
    "7.5.1.71",
    "Ties the telegrams of a group together",
    values={254: "fits none", 255: "fits all"},
)
M_MODE = choice(
    "M_MODE", 4, "7.5.1.72", "Mode of the train", *(mode.value for mode in MODE_BY_CODE)
)
M_MODETEXTDISPLAY = choice(
    "M_MODETEXTDISPLAY",
    4,
    "7.5.1.73",
    "Mode in which the text shows",
    "FS",
    "OS",
    "SR",
    None,
    "UN",
    None,
    "SB",
    "TR",
    "PT",
    None,
    None,
    "NL",
    "LS",
    None,
    "RV",
    "any",
)
M_NVAVADH = Variable(
    "M_NVAVADH", 5, "7.5.1.73.1", "Weight of the available adhesion", step=0.05, spare=((21, 31),)
)
M_NVCONTACT = choice("M_NVCONTACT", 2, "7.5.1.74", "Reaction when T_NVCONTACT runs out", *REACTIONS)
M_NVDERUN = flag("M_NVDERUN", "7.5.1.75", "The driver ID may change while running")
M_NVEBCL = choice(
    "M_NVEBCL",
    4,
    "7.5.1.75.1",
    "Confidence in the emergency brake on dry rail",
    "50 %",
    "90 %",
    "99 %",
    *(f"99.{'9' * nines} %" for nines in range(1, 8)),
)
M_NVKRINT = Variable("M_NVKRINT", 5, "7.5.1.75.2", "Correction factor Kr", step=0.05)
M_NVKTINT = Variable("M_NVKTINT", 5, "7.5.1.75.3", "Correction factor Kt", step=0.05)
M_NVKVINT = Variable("M_NVKVINT", 7, "7.5.1.75.4", "Correction factor Kv", step=0.02)
M_PLATFORM = choice(
    "M_PLATFORM",
    4,
    "7.5.1.75.5",
    "Height of the platform",
    "200 mm",
    "300-380 mm",
    *(f"{mm} mm" for mm in (550, 580, 680, 685, 730, 760, 840, 900, 915, 920, 960, 1100)),
)
M_POSITION = Variable(
    "M_POSITION",
    24,
    "7.5.1.76",
    "Track kilometre at the reference",
    "m",
    values={2**24 - 1: "end"},
    spare=((10000000, 16777214),),
)
M_TRACKCOND = choice(
    "M_TRACKCOND",
    4,
    "7.5.1.77",
    "Kind of track condition",
    "non stopping area",
    "tunnel stopping area",
    "sound horn",
    "lower pantograph",
    "radio hole",
    "air tightness",
    "no regenerative brake",
    "no eddy current service brake",
    "no magnetic shoe brake",
    "main switch off",
    "no eddy current emergency brake",
)
M_VOLTAGE = choice(
    "M_VOLTAGE",
    4,
    "7.5.1.78",
    "Traction supply",
    "none",
    "AC 25 kV 50 Hz",
    "AC 15 kV 16.7 Hz",
    "DC 3 kV",
    "DC 1.5 kV",
    "DC 600/750 V",
)
M_VERSION = Variable(
    "M_VERSION", 7, "7.5.1.79", "System version", spare=((18, 31),), coding="version"
)
N_AXLE = Variable("N_AXLE", 10, "7.5.1.79.1", "Axles of the engine", values={1023: "unknown"})
N_PIG = Variable("N_PIG", 3, "7.5.1.81", "Place in the group, from 0")
N_TOTAL = Variable("N_TOTAL", 3, "7.5.1.82", "Balises in the group, less one")
NC_CDDIFF = choice(
    "NC_CDDIFF", 4, "7.5.1.82.1", "Cant deficiency that the speed is for", *CANT_DEFICIENCIES
)
NC_CDTRAIN = choice(
    "NC_CDTRAIN", 4, "7.5.1.82.2", "Cant deficiency of the train", *CANT_DEFICIENCIES
)
NC_DIFF = choice(
    "NC_DIFF", 4, "7.5.1.83", "Train category that the speed is for", *TRAIN_CATEGORIES
)
NC_TRAIN = flags("NC_TRAIN", 15, "7.5.1.84", "Categories of the train", *TRAIN_CATEGORIES)
NID_BG = Variable("NID_BG", 14, "7.5.1.85", "Balise group", values={16383: "unknown"})
NID_C = Variable("NID_C", 10, "7.5.1.86", "Country or region")
NID_CTRACTION = Variable(
    "NID_CTRACTION", 10, "7.5.1.86.1", "National variant of the traction supply"
)
NID_EM = Variable("NID_EM", 4, "7.5.1.87", "Emergency stop")
NID_ENGINE = Variable("NID_ENGINE", 24, "7.5.1.88", "On-board unit")
NID_LOOP = Variable("NID_LOOP", 14, "7.5.1.89", "Loop")
NID_LRBG = Variable(
    "NID_LRBG",
    24,
    "7.5.1.90",
    "Last relevant balise group",
    values={2**24 - 1: "unknown"},
    coding="group",
)
NID_LTRBG = Variable(
    "NID_LTRBG", 24, "7.5.1.90.1", "Group at the border to level 2 or 3", coding="group"
)
NID_LX = Variable("NID_LX", 8, "7.5.1.90.2", "Level crossing")
NID_MN = Variable("NID_MN", 24, "7.5.1.91.1", "Radio network", coding="bcd")
NID_OPERATIONAL = Variable(
    "NID_OPERATIONAL",
    32,
    "7.5.1.92",
    "Train running number",
    spare=((4294967295, 4294967295),),
    coding="bcd",
)
NID_PRVLRBG = Variable(
    "NID_PRVLRBG",
    24,
    "7.5.1.94",
    "The LRBG before the last",
    values={2**24 - 1: "unknown"},
    coding="group",
)
NID_RADIO = Variable(
    "NID_RADIO",
    64,
    "7.5.1.95",
    "Telephone number",
    values={2**64 - 1: "short number"},
    coding="bcd",
)
NID_RBC = Variable("NID_RBC", 14, "7.5.1.96", "RBC", values={16383: "last known"})
NID_RIU = Variable("NID_RIU", 14, "7.5.1.97", "Radio infill unit")
NID_NTC = Variable("NID_NTC", 8, "7.5.1.98", "National system")
NID_TEXTMESSAGE = Variable("NID_TEXTMESSAGE", 8, "7.5.1.98.1", "Text to acknowledge")
NID_TSR = Variable("NID_TSR", 8, "7.5.1.99", "Temporary restriction", values={255: "not revocable"})
NID_VBCMK = Variable("NID_VBCMK", 6, "7.5.1.99.1", "Marker of a virtual balise cover")
NID_XUSER = Variable("NID_XUSER", 9, "7.5.1.100", "Application outside ETCS")
X_TEXT = Variable("X_TEXT", 8, "7.5.1.174", "Text", coding="character")
