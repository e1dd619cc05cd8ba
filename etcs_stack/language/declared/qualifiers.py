"""The qualifiers of 2.0 (SRS 7.5)."""

from etcs_stack.language.declared.codes import REACTIONS
from etcs_stack.language.declared.kinds import choice, flag, flags
from etcs_stack.language.layout import Variable

DIRECTIONS = ("reverse", "nominal", "unknown")

Q_ASPECT = flag("Q_ASPECT", "7.5.1.101", "Order to a train in SH", "stop", "go")
Q_CONFTEXTDISPLAY = flag(
    "Q_CONFTEXTDISPLAY",
    "7.5.1.101.1",
    "Acknowledging ends the text",
    "always",
    "with the end condition",
)
Q_DANGERPOINT = flag("Q_DANGERPOINT", "7.5.1.102", "A danger point follows")
Q_DIFF = choice(
    "Q_DIFF",
    2,
    "7.5.1.102.1",
    "Kind of speed category",
    "cant deficiency",
    "other replacing",
    "other not replacing",
)
Q_DIRLRBG = choice("Q_DIRLRBG", 2, "7.5.1.104", "Way the train faces, by the LRBG", *DIRECTIONS)
Q_DIRTRAIN = choice("Q_DIRTRAIN", 2, "7.5.1.105", "Way the train moves, by the LRBG", *DIRECTIONS)
Q_DLRBG = choice("Q_DLRBG", 2, "7.5.1.106", "Side of the LRBG that the front is on", *DIRECTIONS)
Q_EMERGENCYSTOP = choice(
    "Q_EMERGENCYSTOP",
    2,
    "7.5.1.107",
    "Answer to an emergency stop",
    "accepted with new EOA",
    "accepted with same EOA",
    "unconditional",
    "rejected",
)
Q_ENDTIMER = flag("Q_ENDTIMER", "7.5.1.108", "An end section timer follows")
Q_FRONT = flag(
    "Q_FRONT", "7.5.1.109", "End of the train that must leave the element", "rear", "front"
)
Q_GDIR = flag("Q_GDIR", "7.5.1.110", "Sense of the gradient", "downhill", "uphill")
Q_INFILL = flag("Q_INFILL", "7.5.1.111", "The train and the infill area", "enter", "exit")
Q_LENGTH = choice(
    "Q_LENGTH",
    2,
    "7.5.1.112",
    "Train integrity",
    "no information",
    "confirmed by device",
    "confirmed by driver",
    "lost",
)
Q_LGTLOC = flag(
    "Q_LGTLOC",
    "7.5.1.113",
    "End of the train that triggers the report",
    "min safe rear",
    "max safe front",
)
Q_LINK = flag("Q_LINK", "7.5.1.114", "Marking of the group", "unlinked", "linked")
Q_LOCACC = Variable("Q_LOCACC", 6, "7.5.1.115", "Accuracy of the group's location", "m")
Q_LINKORIENTATION = flag(
    "Q_LINKORIENTATION", "7.5.1.116", "Way the group will be passed", "reverse", "nominal"
)
Q_LINKREACTION = choice("Q_LINKREACTION", 2, "7.5.1.117", "Reaction to a linking error", *REACTIONS)
Q_LOOPDIR = flag(
    "Q_LOOPDIR", "7.5.1.118", "Direction of the loop, by the marker", "opposite", "same"
)
Q_LSSMA = flag("Q_LSSMA", "7.5.1.118.0", "Display of the LSSMA", "off", "on")
Q_LXSTATUS = flag(
    "Q_LXSTATUS", "7.5.1.118.1", "State of the level crossing", "protected", "not protected"
)
Q_MAMODE = flag(
    "Q_MAMODE", "7.5.1.118.2", "The start of the mode area counts as", "EOA", "EOA and SvL"
)
Q_MARQSTREASON = flags(
    "Q_MARQSTREASON",
    5,
    "7.5.1.118.3",
    "Why an MA is asked for",
    "start",
    "pre-indication",
    "timer",
    "track description deleted",
    "track ahead free",
)
Q_MEDIA = flag("Q_MEDIA", "7.5.1.119", "Sender", "balise", "loop")
Q_MPOSITION = flag(
    "Q_MPOSITION", "7.5.1.120", "Counting of kilometres, by the group", "opposite", "same"
)
Q_NEWCOUNTRY = flag("Q_NEWCOUNTRY", "7.5.1.121", "NID_C follows")
Q_NVDRIVER_ADHES = flag("Q_NVDRIVER_ADHES", "7.5.1.122", "The driver may set the adhesion")
Q_NVEMRRLS = flag(
    "Q_NVEMRRLS",
    "7.5.1.123",
    "The emergency brake is released",
    "at standstill",
    "at permitted speed",
)
Q_NVGUIPERM = flag("Q_NVGUIPERM", "7.5.1.123.1", "The guidance curve may be used")
Q_NVINHSMICPERM = flag("Q_NVINHSMICPERM", "7.5.1.123.2", "Speed inaccuracy may be left out")
Q_NVKINT = flag("Q_NVKINT", "7.5.1.123.3", "Correction factors follow")
Q_NVKVINTSET = choice(
    "Q_NVKVINTSET", 2, "7.5.1.123.4", "Trains that the Kv set is for", "freight", "passenger"
)
Q_NVLOCACC = Variable(
    "Q_NVLOCACC", 6, "7.5.1.123.5", "Accuracy of a group's location, unless linked", "m"
)
Q_NVSBFBPERM = flag("Q_NVSBFBPERM", "7.5.1.123.6", "Service brake feedback may be used")
Q_NVSBTSMPERM = flag("Q_NVSBTSMPERM", "7.5.1.124", "The service brake may be used towards a target")
Q_ORIENTATION = flag(
    "Q_ORIENTATION", "7.5.1.125", "Way the single balise was passed", "reverse", "nominal"
)
Q_OVERLAP = flag("Q_OVERLAP", "7.5.1.126", "An overlap follows")
Q_PBDSR = flag(
    "Q_PBDSR", "7.5.1.126.1", "Brake that the distance is for", "emergency brake", "service brake"
)
Q_PLATFORM = choice("Q_PLATFORM", 2, "7.5.1.126.2", "Side of the platform", "left", "right", "both")
Q_RBC = flag("Q_RBC", "7.5.1.127", "Order for the session with the RBC", "terminate", "establish")
Q_RIU = flag("Q_RIU", "7.5.1.128", "Order for the session with the RIU", "terminate", "establish")
Q_SCALE = choice("Q_SCALE", 2, "7.5.1.129", "Step of the distances", "10 cm", "1 m", "10 m")
Q_SECTIONTIMER = flag("Q_SECTIONTIMER", "7.5.1.130", "A section timer follows")
Q_SLEEPSESSION = flag("Q_SLEEPSESSION", "7.5.1.131", "A sleeping unit obeys too")
Q_SRSTOP = flag("Q_SRSTOP", "7.5.1.132", "Order to a train in SR", "stop", "go")
Q_SSCODE = Variable("Q_SSCODE", 4, "7.5.1.133", "Spreading code of the loop", values={15: "test"})
Q_STATUS = choice(
    "Q_STATUS", 2, "7.5.1.134", "State of the stored position", "invalid", "valid", "unknown"
)
Q_STOPLX = flag("Q_STOPLX", "7.5.1.134.1", "The train must stop at the crossing")
Q_SUITABILITY = choice(
    "Q_SUITABILITY",
    2,
    "7.5.1.135",
    "Kind of suitability condition",
    "loading gauge",
    "axle load",
    "traction",
)
Q_TEXT = choice(
    "Q_TEXT", 8, "7.5.1.136", "Fixed text", "level crossing not protected", "acknowledgement"
)
Q_TEXTCLASS = choice("Q_TEXTCLASS", 2, "7.5.1.137", "Weight of the text", "auxiliary", "important")
Q_TEXTCONFIRM = choice(
    "Q_TEXTCONFIRM",
    2,
    "7.5.1.138",
    "Acknowledgement of the text",
    "none",
    "required",
    "or service brake",
    "or emergency brake",
)
Q_TEXTDISPLAY = flag("Q_TEXTDISPLAY", "7.5.1.139", "How many conditions must be met", "any", "all")
Q_TEXTREPORT = flag("Q_TEXTREPORT", "7.5.1.140", "The acknowledgement is reported")
Q_TRACKINIT = flag("Q_TRACKINIT", "7.5.1.141", "The initial state resumes")
Q_UPDOWN = flag("Q_UPDOWN", "7.5.1.142", "Direction of the telegram", "down-link", "up-link")
Q_VBCO = flag("Q_VBCO", "7.5.1.142.1", "Order for the virtual balise cover", "remove", "set")
