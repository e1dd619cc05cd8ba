"""The packets of system version 2.0 (SRS 7.4)."""

from typing import Final

from etcs_stack.language.declared import codes as c
from etcs_stack.language.declared import measures as m
from etcs_stack.language.declared import qualifiers as q
from etcs_stack.language.layout import (
    NID_PACKET,
    TRAIN_HEADER,
    If,
    Item,
    Items,
    Medium,
    PacketLayout,
    Repeat,
    Rest,
    Text,
    Variable,
)

Media = tuple[Medium, ...]
ANY: Final[Media] = ("balise", "loop", "rbc", "riu")
BALISE: Final[Media] = ("balise",)
RBC: Final[Media] = ("rbc",)
RIU: Final[Media] = ("riu",)
LOOP: Final[Media] = ("loop",)


def track(nid: int, name: str, clause: str, media: Media, *fields: Item) -> PacketLayout:
    """A packet from the track: NID_PACKET, Q_DIR, L_PACKET, then `fields`."""
    return PacketLayout(nid, name, clause, media, fields)


def train(nid: int, name: str, clause: str, media: Media, *fields: Item) -> PacketLayout:
    """A packet from the train: NID_PACKET, L_PACKET, then `fields`."""
    return PacketLayout(nid, name, clause, media, fields, TRAIN_HEADER)


def when(variable: Variable, values: int | range, *fields: Item) -> If:
    return If(variable, (values,) if isinstance(values, int) else values, fields)


def some(name: str, *fields: Item) -> Repeat:
    """N_ITER, and that many elements."""
    return Repeat(name, fields)


def one_or_more(name: str, *fields: Item) -> Repeat:
    """An element, N_ITER, and that many more."""
    return Repeat(name, fields, first=True)


def profile(elements: Repeat) -> Items:
    """A profile, or the order to resume the initial state."""
    initial = when(q.Q_TRACKINIT, 1, m.D_TRACKINIT)
    return (q.Q_SCALE, q.Q_TRACKINIT, initial, when(q.Q_TRACKINIT, 0, elements))


def level(variable: Variable, nid_ntc: Variable = c.NID_NTC) -> Items:
    return (variable, when(variable, 1, nid_ntc))


# fmt: off
GROUP: Final = (q.Q_NEWCOUNTRY, when(q.Q_NEWCOUNTRY, 1, c.NID_C), c.NID_BG)
TRACTION: Final = (c.M_VOLTAGE, when(c.M_VOLTAGE, range(1, 16), c.NID_CTRACTION))
SECTION_TIMER: Final = (
    q.Q_SECTIONTIMER, when(q.Q_SECTIONTIMER, 1, m.T_SECTIONTIMER, m.D_SECTIONTIMERSTOPLOC),
)
AUTHORITY: Final = (
    m.V_LOA, m.T_LOA,
    some("sections", m.L_SECTION, *SECTION_TIMER),
    m.L_ENDSECTION, *SECTION_TIMER,
    q.Q_ENDTIMER, when(q.Q_ENDTIMER, 1, m.T_ENDTIMER, m.D_ENDTIMERSTARTLOC),
    q.Q_DANGERPOINT, when(q.Q_DANGERPOINT, 1, m.D_DP, m.V_RELEASEDP),
    q.Q_OVERLAP, when(q.Q_OVERLAP, 1, m.D_STARTOL, m.T_OL, m.D_OL, m.V_RELEASEOL),
)
CORRECTION_FACTORS: Final = (
    q.Q_NVKINT,
    when(q.Q_NVKINT, 1,
         one_or_more("kv_sets",
                     q.Q_NVKVINTSET, when(q.Q_NVKVINTSET, 1, m.A_NVP12, m.A_NVP23),
                     one_or_more("steps", m.V_NVKVINT, c.M_NVKVINT,
                                 when(q.Q_NVKVINTSET, 1, c.M_NVKVINT.keyed("M_NVKVINT_HIGH")))),
         one_or_more("kr_steps", m.L_NVKRINT, c.M_NVKRINT),
         c.M_NVKTINT),
)
TEXT_CONDITIONS: Final = (
    q.Q_SCALE, q.Q_TEXTCLASS, q.Q_TEXTDISPLAY,
    m.D_TEXTDISPLAY, c.M_MODETEXTDISPLAY, *level(c.M_LEVELTEXTDISPLAY),
    m.L_TEXTDISPLAY, m.T_TEXTDISPLAY, c.M_MODETEXTDISPLAY.keyed("M_MODETEXTDISPLAY_END"),
    *level(c.M_LEVELTEXTDISPLAY.keyed("M_LEVELTEXTDISPLAY_END"), c.NID_NTC.keyed("NID_NTC_END")),
    q.Q_TEXTCONFIRM,
)
TEXT_CONFIRMATION: Final = when(
    q.Q_TEXTCONFIRM, range(1, 4),
    q.Q_CONFTEXTDISPLAY, q.Q_TEXTREPORT,
    when(q.Q_TEXTREPORT, 1, c.NID_TEXTMESSAGE, c.NID_C, c.NID_RBC),
)
PLAIN_TEXT: Final = Text(m.L_TEXT, c.X_TEXT)
POSITION: Final = (
    m.D_LRBG, q.Q_DIRLRBG, q.Q_DLRBG, m.L_DOUBTOVER, m.L_DOUBTUNDER,
    q.Q_LENGTH, when(q.Q_LENGTH, range(1, 3), m.L_TRAININT),
    m.V_TRAIN, q.Q_DIRTRAIN, c.M_MODE, *level(c.M_LEVEL),
)

TRACK_PACKETS: Final = (
    PacketLayout(0, "Virtual balise cover marker", "7.4.2.0", BALISE, (c.NID_VBCMK,),
                 header=(NID_PACKET,)),  # 7.3.3.5
    track(2, "System version order", "7.4.2.1", BALISE, c.M_VERSION),
    track(3, "National values", "7.4.2.1.1", BALISE + RBC,
          q.Q_SCALE, m.D_VALIDNV, one_or_more("countries", c.NID_C),
          m.V_NVSHUNT, m.V_NVSTFF, m.V_NVONSIGHT, m.V_NVLIMSUPERV, m.V_NVUNFIT, m.V_NVREL,
          m.D_NVROLL, q.Q_NVSBTSMPERM, q.Q_NVEMRRLS, q.Q_NVGUIPERM, q.Q_NVSBFBPERM,
          q.Q_NVINHSMICPERM, m.V_NVALLOWOVTRP, m.V_NVSUPOVTRP, m.D_NVOVTRP, m.T_NVOVTRP,
          m.D_NVPOTRP, c.M_NVCONTACT, m.T_NVCONTACT, c.M_NVDERUN, m.D_NVSTFF, q.Q_NVDRIVER_ADHES,
          m.A_NVMAXREDADH1, m.A_NVMAXREDADH2, m.A_NVMAXREDADH3, q.Q_NVLOCACC, c.M_NVAVADH,
          c.M_NVEBCL, *CORRECTION_FACTORS),
    track(5, "Linking", "7.4.2.2", ANY,
          q.Q_SCALE,
          one_or_more("links", m.D_LINK, *GROUP,
                      q.Q_LINKORIENTATION, q.Q_LINKREACTION, q.Q_LOCACC)),
    track(6, "Virtual balise cover order", "7.4.2.2.1", BALISE,
          q.Q_VBCO, c.NID_VBCMK, c.NID_C, when(q.Q_VBCO, 1, m.T_VBC)),
    track(12, "Level 1 movement authority", "7.4.2.3", BALISE + LOOP + RIU,
          q.Q_SCALE, m.V_MAIN, *AUTHORITY),
    track(13, "SR distance from a loop", "7.4.2.3.1", LOOP,
          q.Q_SCALE, *GROUP, one_or_more("groups", *GROUP, m.D_SR)),
    track(15, "Level 2/3 movement authority", "7.4.2.4", RBC, q.Q_SCALE, *AUTHORITY),
    track(16, "Repositioning", "7.4.2.5", BALISE, q.Q_SCALE, m.L_SECTION),
    track(21, "Gradient profile", "7.4.2.6", ANY,
          q.Q_SCALE, one_or_more("gradients", m.D_GRADIENT, q.Q_GDIR, m.G_A)),
    track(27, "Static speed profile", "7.4.2.7", ANY,
          q.Q_SCALE,
          one_or_more("speeds", m.D_STATIC, m.V_STATIC, q.Q_FRONT,
                      some("categories", q.Q_DIFF, when(q.Q_DIFF, 0, c.NC_CDDIFF),
                           when(q.Q_DIFF, range(1, 3), c.NC_DIFF), m.V_DIFF))),
    track(39, "Change of traction system", "7.4.2.8", ANY, q.Q_SCALE, m.D_TRACTION, *TRACTION),
    track(40, "Change of allowed current", "7.4.2.8.1", ANY, q.Q_SCALE, m.D_CURRENT, c.M_CURRENT),
    track(41, "Level transition order", "7.4.2.9", ANY,
          q.Q_SCALE, m.D_LEVELTR, one_or_more("levels", *level(c.M_LEVELTR), m.L_ACKLEVELTR)),
    track(42, "Session management", "7.4.2.10", BALISE + RBC,
          q.Q_RBC, c.NID_C, c.NID_RBC, c.NID_RADIO, q.Q_SLEEPSESSION),
    track(44, "Data for applications outside ETCS", "7.4.2.11", ANY,
          c.NID_XUSER, when(c.NID_XUSER, 102, c.NID_NTC), Rest()),
    track(45, "Radio network registration", "7.4.2.11.1", BALISE + RBC + RIU, c.NID_MN),
    track(46, "Conditional level transition order", "7.4.2.11.2", BALISE,
          one_or_more("levels", *level(c.M_LEVELTR))),
    track(49, "Balises for the SH area", "7.4.2.12", ANY, some("groups", *GROUP)),
    track(51, "Axle load speed profile", "7.4.2.13", ANY,
          *profile(one_or_more("restrictions", m.D_AXLELOAD, m.L_AXLELOAD, q.Q_FRONT,
                               some("categories", c.M_AXLELOADCAT, m.V_AXLELOAD)))),
    track(52, "Permitted braking distance", "7.4.2.13.1", ANY,
          *profile(one_or_more("restrictions", m.D_PBD, q.Q_GDIR, m.G_PBDSR, q.Q_PBDSR,
                               m.D_PBDSR, m.L_PBDSR))),
    track(57, "MA request parameters", "7.4.2.14", RBC, m.T_MAR, m.T_TIMEOUTRQST, m.T_CYCRQST),
    track(58, "Position report parameters", "7.4.2.15", RBC,
          q.Q_SCALE, m.T_CYCLOC, m.D_CYCLOC, c.M_LOC, some("locations", m.D_LOC, q.Q_LGTLOC)),
    track(63, "Balises in the SR authority", "7.4.2.16", RBC, some("groups", *GROUP)),
    track(64, "Inhibition of revocable TSRs from balises", "7.4.2.16.1", RBC),
    track(65, "Temporary speed restriction", "7.4.2.17", ANY,
          q.Q_SCALE, c.NID_TSR, m.D_TSR, m.L_TSR, q.Q_FRONT, m.V_TSR),
    track(66, "TSR revocation", "7.4.2.18", ANY, c.NID_TSR),
    track(67, "Big metal masses", "7.4.2.19", BALISE,
          q.Q_SCALE, one_or_more("conditions", m.D_TRACKCOND, m.L_TRACKCOND)),
    track(68, "Track condition", "7.4.2.20", ANY,
          *profile(one_or_more("conditions", m.D_TRACKCOND, m.L_TRACKCOND, c.M_TRACKCOND))),
    track(69, "Station platforms", "7.4.2.20.1", ANY,
          *profile(one_or_more("platforms", m.D_TRACKCOND, m.L_TRACKCOND,
                               c.M_PLATFORM, q.Q_PLATFORM))),
    track(70, "Route suitability", "7.4.2.21", ANY,
          *profile(one_or_more("conditions", m.D_SUITABILITY, q.Q_SUITABILITY,
                               when(q.Q_SUITABILITY, 0, c.M_LINEGAUGE),
                               when(q.Q_SUITABILITY, 1, c.M_AXLELOADCAT),
                               when(q.Q_SUITABILITY, 2, *TRACTION)))),
    track(71, "Adhesion factor", "7.4.2.22", ANY,
          q.Q_SCALE, m.D_ADHESION, m.L_ADHESION, c.M_ADHESION),
    track(72, "Plain text", "7.4.2.23", BALISE + RBC,
          *TEXT_CONDITIONS, TEXT_CONFIRMATION, PLAIN_TEXT),
    track(76, "Fixed text", "7.4.2.24", BALISE + RBC,
          *TEXT_CONDITIONS, TEXT_CONFIRMATION, q.Q_TEXT),
    track(79, "Geographical position", "7.4.2.25", BALISE + RBC,
          q.Q_SCALE, one_or_more("references", *GROUP, m.D_POSOFF, q.Q_MPOSITION, c.M_POSITION)),
    track(80, "Mode profile", "7.4.2.26", ANY,
          q.Q_SCALE,
          one_or_more("modes", m.D_MAMODE, c.M_MAMODE, m.V_MAMODE, m.L_MAMODE, m.L_ACKMAMODE,
                      q.Q_MAMODE)),
    track(88, "Level crossing", "7.4.2.26.1", ANY,
          q.Q_SCALE, c.NID_LX, m.D_LX, m.L_LX, q.Q_LXSTATUS,
          when(q.Q_LXSTATUS, 1, m.V_LX, q.Q_STOPLX, when(q.Q_STOPLX, 1, m.L_STOPLX))),
    track(90, "Track ahead free up to the level 2/3 border", "7.4.2.26.2", BALISE, *GROUP),
    track(131, "RBC transition order", "7.4.2.27", BALISE + RBC,
          q.Q_SCALE, m.D_RBCTR, c.NID_C, c.NID_RBC, c.NID_RADIO, q.Q_SLEEPSESSION),
    track(132, "Danger for shunting", "7.4.2.28", BALISE, q.Q_ASPECT),
    track(133, "Radio infill area", "7.4.2.29", BALISE,
          q.Q_SCALE, q.Q_RIU, c.NID_C, c.NID_RIU, c.NID_RADIO, m.D_INFILL,
          c.NID_C.keyed("NID_C_BG"), c.NID_BG),
    track(134, "End of loop marker", "7.4.2.30", BALISE,
          q.Q_SCALE, c.NID_LOOP, m.D_LOOP, m.L_LOOP, q.Q_LOOPDIR, q.Q_SSCODE),
    track(135, "Stop shunting on desk opening", "7.4.2.31", BALISE),
    track(136, "Infill location reference", "7.4.2.32", BALISE + LOOP + RIU, *GROUP),
    track(137, "Stop if in SR", "7.4.2.33", BALISE, q.Q_SRSTOP),
    track(138, "Reversing area", "7.4.2.34", ANY, q.Q_SCALE, m.D_STARTREVERSE, m.L_REVERSEAREA),
    track(139, "Reversing supervision", "7.4.2.35", ANY, q.Q_SCALE, m.D_REVERSE, m.V_REVERSE),
    track(140, "Train running number from the RBC", "7.4.2.36", RBC, c.NID_OPERATIONAL),
    track(141, "Default gradient for TSRs", "7.4.2.37", BALISE, q.Q_GDIR, m.G_TSR),
    track(143, "Session management with a neighbouring RIU", "7.4.2.37.1", RIU,
          q.Q_RIU, c.NID_C, c.NID_RIU, c.NID_RADIO),
    track(145, "Inhibition of the group consistency reaction", "7.4.2.37.2", BALISE),
    track(180, "LSSMA display toggle order", "7.4.2.37.3", ANY,
          q.Q_LSSMA, when(q.Q_LSSMA, 1, m.T_LSSMA)),
    track(181, "Generic LS function marker", "7.4.2.37.4", BALISE),
    track(254, "Default information", "7.4.2.38", BALISE + LOOP + RIU),
    PacketLayout(255, "End of information", "7.4.4.1", BALISE + LOOP, (), header=(NID_PACKET,)),
)

TRAIN_PACKETS: Final = (
    train(0, "Position report", "7.4.3.1", RBC + RIU, q.Q_SCALE, c.NID_LRBG, *POSITION),
    train(1, "Position report by two groups", "7.4.3.2", RBC + RIU,
          q.Q_SCALE, c.NID_LRBG, c.NID_PRVLRBG, *POSITION),
    train(3, "On-board telephone numbers", "7.4.3.3", RBC + RIU, some("numbers", c.NID_RADIO)),
    train(4, "Error report", "7.4.3.4", RBC, c.M_ERROR),
    train(5, "Train running number", "7.4.3.4.1", RBC, c.NID_OPERATIONAL),
    train(9, "Level 2/3 transition information", "7.4.3.4.2", RBC, c.NID_LTRBG),
    train(11, "Validated train data", "7.4.3.5", RBC,
          c.NC_CDTRAIN, c.NC_TRAIN, m.L_TRAIN, m.V_MAXTRAIN, c.M_LOADINGGAUGE, c.M_AXLELOADCAT,
          c.M_AIRTIGHT, c.N_AXLE, some("tractions", *TRACTION),
          some("national_systems", c.NID_NTC)),
    train(44, "Data for applications outside ETCS", "7.4.3.6", RBC + RIU, c.NID_XUSER, Rest()),
)
# fmt: on
