"""Variables of 2.0 that measure: decelerations, distances, gradients, times, speeds (SRS 7.5)."""

from etcs_stack.language.declared.kinds import choice, distance, seconds, speed
from etcs_stack.language.layout import Variable

A_NVMAXREDADH1 = Variable(
    "A_NVMAXREDADH1",
    6,
    "7.5.0.1",
    "Deceleration limit on slippery rail: passenger train with special brakes",
    "m/s2",
    0.05,
)
A_NVMAXREDADH2 = Variable(
    "A_NVMAXREDADH2",
    6,
    "7.5.0.2",
    "Deceleration limit on slippery rail: passenger train without special brakes",
    "m/s2",
    0.05,
)
A_NVMAXREDADH3 = Variable(
    "A_NVMAXREDADH3",
    6,
    "7.5.0.3",
    "Deceleration limit on slippery rail: freight train",
    "m/s2",
    0.05,
)
A_NVP12 = Variable(
    "A_NVP12", 6, "7.5.0.4", "Deceleration up to which the first Kv holds", "m/s2", 0.05
)
A_NVP23 = Variable(
    "A_NVP23", 6, "7.5.0.5", "Deceleration from which the second Kv holds", "m/s2", 0.05
)
D_ADHESION = distance("D_ADHESION", "7.5.1.1", "To the start of the adhesion area")
D_AXLELOAD = distance("D_AXLELOAD", "7.5.1.2", "To the next axle load restriction")
D_CURRENT = distance("D_CURRENT", "7.5.1.2.1", "To the change of allowed current")
D_CYCLOC = distance("D_CYCLOC", "7.5.1.3", "Distance between position reports", "never")
D_DP = distance("D_DP", "7.5.1.4", "From the EOA to the danger point")
D_EMERGENCYSTOP = distance("D_EMERGENCYSTOP", "7.5.1.5", "To the emergency stop location")
D_ENDTIMERSTARTLOC = distance(
    "D_ENDTIMERSTARTLOC", "7.5.1.6", "From the end timer's start to the EOA"
)
D_GRADIENT = distance("D_GRADIENT", "7.5.1.7", "To the next change of gradient")
D_INFILL = distance("D_INFILL", "7.5.1.8", "To where the RIU is called or left")
D_LEVELTR = distance("D_LEVELTR", "7.5.1.9", "To the level border", "now")
D_LINK = distance("D_LINK", "7.5.1.10", "To the next linked group")
D_LOC = distance("D_LOC", "7.5.1.11", "To the next reporting location")
D_LOOP = distance("D_LOOP", "7.5.1.12", "From the marker to the loop", "unknown")
D_LRBG = distance("D_LRBG", "7.5.1.13", "From the LRBG to the estimated front end", "unknown")
D_LX = distance("D_LX", "7.5.1.13.1", "To the level crossing")
D_MAMODE = distance("D_MAMODE", "7.5.1.14", "To the next mode area")
D_NVOVTRP = distance("D_NVOVTRP", "7.5.1.15", "How far an override lasts")
D_NVPOTRP = distance("D_NVPOTRP", "7.5.1.16", "How far a train may set back in PT")
D_NVROLL = distance("D_NVROLL", "7.5.1.17", "How far a train may roll away", "infinite")
D_NVSTFF = distance("D_NVSTFF", "7.5.1.18", "How far a train may run in SR", "infinite")
D_OL = distance("D_OL", "7.5.1.19", "From the EOA to the end of the overlap")
D_PBD = distance("D_PBD", "7.5.1.19.1", "Braking distance allowed")
D_PBDSR = distance("D_PBDSR", "7.5.1.19.2", "To the next braking distance restriction")
D_POSOFF = distance("D_POSOFF", "7.5.1.20", "From the group to the kilometre reference")
D_RBCTR = distance("D_RBCTR", "7.5.1.21", "To the RBC border")
D_REF = Variable(
    "D_REF", 16, "7.5.1.22", "Shift of the location reference", "m", scaled=True, coding="signed"
)
D_REVERSE = distance("D_REVERSE", "7.5.1.23", "How far the train may run in RV", "infinite")
D_SECTIONTIMERSTOPLOC = distance(
    "D_SECTIONTIMERSTOPLOC", "7.5.1.24", "Into the section, to where its timer stops"
)
D_SR = distance("D_SR", "7.5.1.25", "How far this train may run in SR", "infinite")
D_STARTOL = distance("D_STARTOL", "7.5.1.26", "From the overlap timer's start to the EOA")
D_STARTREVERSE = distance("D_STARTREVERSE", "7.5.1.27", "To the reversing area")
D_STATIC = distance("D_STATIC", "7.5.1.28", "To the next change of line speed")
D_SUITABILITY = distance("D_SUITABILITY", "7.5.1.29", "To the next suitability condition")
D_TAFDISPLAY = distance("D_TAFDISPLAY", "7.5.1.30", "To where track ahead free is asked")
D_TEXTDISPLAY = distance("D_TEXTDISPLAY", "7.5.1.31", "To where the text appears", "any")
D_TRACKINIT = distance("D_TRACKINIT", "7.5.1.32", "To where the initial state resumes")
D_TRACKCOND = distance("D_TRACKCOND", "7.5.1.33", "To the next track condition")
D_TRACTION = distance("D_TRACTION", "7.5.1.34", "To the change of traction")
D_TSR = distance("D_TSR", "7.5.1.35", "To the temporary restriction")
D_VALIDNV = distance("D_VALIDNV", "7.5.1.36", "To where the national values apply", "now")
G_A = Variable("G_A", 8, "7.5.1.37", "Gradient", "permille", values={255: "end"})
G_PBDSR = Variable("G_PBDSR", 8, "7.5.1.37.1", "Gradient for the braking distance", "permille")
G_TSR = Variable("G_TSR", 8, "7.5.1.38", "Gradient assumed for a TSR", "permille")
L_ACKLEVELTR = distance("L_ACKLEVELTR", "7.5.1.39", "Acknowledgement area before the border")
L_ACKMAMODE = distance("L_ACKMAMODE", "7.5.1.40", "Acknowledgement area before the mode area")
L_ADHESION = distance("L_ADHESION", "7.5.1.41", "Length of the adhesion area")
L_AXLELOAD = distance("L_AXLELOAD", "7.5.1.42", "Length of the axle load restriction")
L_DOUBTOVER = distance("L_DOUBTOVER", "7.5.1.43", "Over-reading doubt of the position", "unknown")
L_DOUBTUNDER = distance(
    "L_DOUBTUNDER", "7.5.1.44", "Under-reading doubt of the position", "unknown"
)
L_ENDSECTION = distance("L_ENDSECTION", "7.5.1.45", "Length of the last section")
L_LOOP = distance("L_LOOP", "7.5.1.46", "Length of the loop", "unknown")
L_LX = distance("L_LX", "7.5.1.46.1", "Length of the level crossing")
L_MAMODE = distance("L_MAMODE", "7.5.1.47", "Length of the mode area", "infinite")
L_NVKRINT = choice(
    "L_NVKRINT",
    5,
    "7.5.1.48.1",
    "Train length from which this Kr holds",
    *(f"{metres} m" for metres in (0, 25, 50, 75, 100, 150, *range(200, 2800, 100))),
)
L_PBDSR = distance("L_PBDSR", "7.5.1.49.1", "Length of the braking distance restriction")
L_REVERSEAREA = distance("L_REVERSEAREA", "7.5.1.50", "Length of the reversing area")
L_SECTION = distance("L_SECTION", "7.5.1.51", "Length of the section")
L_STOPLX = distance("L_STOPLX", "7.5.1.51.1", "Stopping area before the level crossing")
L_TAFDISPLAY = distance("L_TAFDISPLAY", "7.5.1.52", "How far track ahead free is asked")
L_TEXT = Variable("L_TEXT", 8, "7.5.1.53", "Number of characters")
L_TEXTDISPLAY = distance("L_TEXTDISPLAY", "7.5.1.54", "How far the text stays", "any")
L_TRACKCOND = distance("L_TRACKCOND", "7.5.1.55", "Length of the track condition")
L_TRAIN = Variable("L_TRAIN", 12, "7.5.1.56", "Length of the train", "m")
L_TRAININT = Variable("L_TRAININT", 15, "7.5.1.57", "Safe length of the train", "m")
L_TSR = distance("L_TSR", "7.5.1.58", "Length of the temporary restriction")
T_CYCLOC = seconds("T_CYCLOC", 8, "7.5.1.143", "Time between position reports", "never")
T_CYCRQST = seconds("T_CYCRQST", 8, "7.5.1.144", "Time between repeated MA requests", "never")
T_LSSMA = seconds("T_LSSMA", 8, "7.5.1.144.1", "Delay before the LSSMA shows")
T_ENDTIMER = seconds("T_ENDTIMER", 10, "7.5.1.145", "Life of the end section", "infinite")
T_LOA = seconds("T_LOA", 10, "7.5.1.146", "Life of the speed at the LOA", "infinite")
T_MAR = seconds("T_MAR", 8, "7.5.1.147", "Lead of an MA request on the pre-indication", "never")
T_NVCONTACT = seconds("T_NVCONTACT", 8, "7.5.1.148", "Radio silence allowed", "infinite")
T_NVOVTRP = seconds("T_NVOVTRP", 8, "7.5.1.149", "How long an override lasts")
T_OL = seconds("T_OL", 10, "7.5.1.150", "Life of the overlap", "infinite")
T_SECTIONTIMER = seconds("T_SECTIONTIMER", 10, "7.5.1.151", "Life of the section", "infinite")
T_TEXTDISPLAY = seconds("T_TEXTDISPLAY", 10, "7.5.1.152", "How long the text stays", "any")
T_TIMEOUTRQST = seconds(
    "T_TIMEOUTRQST", 10, "7.5.1.153", "Lead of an MA request on a timer's end", "never"
)
T_TRAIN = Variable(
    "T_TRAIN",
    32,
    "7.5.1.154",
    "Time stamp, by the train's clock",
    "s",
    0.01,
    values={2**32 - 1: "unknown"},
)
T_VBC = Variable("T_VBC", 8, "7.5.1.154.1", "Life of the virtual balise cover", "days")
V_AXLELOAD = speed("V_AXLELOAD", "7.5.1.155", "Speed for this axle load")
V_DIFF = speed("V_DIFF", "7.5.1.156", "Speed for this category")
V_LOA = speed("V_LOA", "7.5.1.157", "Speed at the end of the MA")
V_LX = speed("V_LX", "7.5.1.157.1", "Speed over the level crossing")
V_MAIN = speed("V_MAIN", "7.5.1.158", "Speed of the signal aspect", {0: "trip"})
V_MAMODE = speed("V_MAMODE", "7.5.1.159", "Speed in the mode area", {127: "national"})
V_MAXTRAIN = speed("V_MAXTRAIN", "7.5.1.160", "Top speed of the train")
V_NVALLOWOVTRP = speed("V_NVALLOWOVTRP", "7.5.1.161", "Speed up to which override may be chosen")
V_NVKVINT = speed("V_NVKVINT", "7.5.1.161.1", "Speed from which this Kv holds")
V_NVLIMSUPERV = speed("V_NVLIMSUPERV", "7.5.1.161.2", "Speed in LS")
V_NVONSIGHT = speed("V_NVONSIGHT", "7.5.1.162", "Speed in OS")
V_NVSUPOVTRP = speed("V_NVSUPOVTRP", "7.5.1.163", "Speed during an override")
V_NVREL = speed("V_NVREL", "7.5.1.164", "Release speed")
V_NVSHUNT = speed("V_NVSHUNT", "7.5.1.165", "Speed in SH")
V_NVSTFF = speed("V_NVSTFF", "7.5.1.166", "Speed in SR")
V_NVUNFIT = speed("V_NVUNFIT", "7.5.1.167", "Speed in UN")
V_RELEASEDP = speed(
    "V_RELEASEDP",
    "7.5.1.168",
    "Release speed for the danger point",
    {126: "calculated", 127: "national"},
)
V_RELEASEOL = speed(
    "V_RELEASEOL",
    "7.5.1.169",
    "Release speed for the overlap",
    {126: "calculated", 127: "national"},
)
V_REVERSE = speed("V_REVERSE", "7.5.1.170", "Speed in RV")
V_STATIC = speed("V_STATIC", "7.5.1.171", "Line speed", {127: "end"})
V_TRAIN = speed("V_TRAIN", "7.5.1.172", "Speed of the train")
V_TSR = speed("V_TSR", "7.5.1.173", "Speed of the temporary restriction")
