"""System versions 1.1 and 1.0 (Baseline 2), as they differ from 2.0 (SRS 6.5.1)."""

from dataclasses import replace
from typing import Final

from etcs_stack.language.catalogue import Language
from etcs_stack.language.declared import codes as c
from etcs_stack.language.declared import measures as m
from etcs_stack.language.declared import qualifiers as q
from etcs_stack.language.declared.kinds import choice, flag, flags, revalued
from etcs_stack.language.declared.messages import FROM_TRACK, FROM_TRAIN
from etcs_stack.language.declared.packets import (
    ANY,
    BALISE,
    CORRECTION_FACTORS,
    PLAIN_TEXT,
    RBC,
    TEXT_CONDITIONS,
    one_or_more,
    profile,
    some,
    track,
    train,
    when,
)
from etcs_stack.language.layout import Q_DIR, Rest, Variable, rewritten

# fmt: off
_TRACTIONS: Final = {
    0: "none", 1: "DC 3 kV Italy", 2: "AC 25 kV France", 3: "AC 25 kV France high speed",
    5: "DC 1.5 kV France", 6: "DC 1.5 kV Netherlands", 7: "AC 25 kV Netherlands",
    8: "AC 25 kV Netherlands high speed", 11: "AC 15 kV Germany 600 A",
    12: "AC 15 kV Germany 780 A", 13: "AC 15 kV Germany 900 A", 15: "AC 15 kV Germany 1500 A",
    26: "AC 25 kV Italy", 31: "AC 25 kV Spain 1600 mm", 32: "DC 3 kV Spain 220 km/h",
    33: "DC 3 kV Spain 160 km/h", 34: "AC 25 kV Spain 1600/1950 mm",
    41: "AC 15 kV Switzerland 1320/1450 mm", 42: "AC 15 kV Switzerland 1450/1600 mm",
    43: "AC 15 kV Switzerland 1950 mm", 44: "AC 15 kV Switzerland 1320/1450/1600 mm",
    45: "AC 15 kV Switzerland 1450/1600/1950 mm", 46: "AC 15 kV Switzerland 1320/1450/1600/1950 mm",
}
_CATEGORIES: Final = (
    *(f"{mm} mm" for mm in (275, 80, 100, 130, 150, 165, 180, 225, 300)),
    *c.TRAIN_CATEGORIES, "245 mm", "210 mm",
)

M_AXLELOAD: Final = Variable("M_AXLELOAD", 7, "6.5.1.5.27", "Axle load", "t", 0.5,
                             values={126: "above 40 t"}, spare=((81, 125), (127, 127)))
M_TRACTION: Final = Variable("M_TRACTION", 8, "6.5.1.5.33", "Traction system", values=_TRACTIONS)
M_TRACKCONDBC: Final = replace(c.M_TRACKCOND, name="M_TRACKCONDBC", clause="6.5.1.5.32",
                               base="", key="")
Q_TRACKDEL: Final = flag("Q_TRACKDEL", "6.5.1.5.35.1", "Track description was deleted")
# In packet 70 only: packet 207 has the variable of 2.0.
_Q_SUITABILITY: Final = replace(revalued(q.Q_SUITABILITY, {0: None}), clause="6.5.1.7.6")

_VARIABLES: Final = (
    replace(m.D_VALIDNV, clause="6.5.1.5.26", values={}),
    replace(revalued(c.M_ERROR, {6: "failure not safety critical", 7: "safety critical failure",
                                 8: None}), clause="6.5.1.5.27.1"),
    replace(c.M_LOADINGGAUGE, clause="6.5.1.5.27.2", values={0: "none"}, spare=()),
    replace(revalued(c.M_MAMODE, {2: None}), clause="6.5.1.5.28"),
    replace(revalued(c.M_MODE, {15: None}), clause="6.5.1.5.28.1"),
    replace(revalued(c.M_MODETEXTDISPLAY, {12: None}), clause="6.5.1.5.29"),
    replace(c.M_POSITION, clause="6.5.1.5.30", bits=20, values={2**20 - 1: "end"}, spare=()),
    replace(revalued(c.M_TRACKCOND, {0: "non stopping tunnel", 1: "non stopping bridge",
                                     2: "non stopping area", 10: None}), clause="6.5.1.5.31"),
    choice("NC_DIFF", 4, "6.5.1.5.34", c.NC_DIFF.title, *_CATEGORIES, "category 15"),
    flags("NC_TRAIN", 15, "6.5.1.5.34.1", c.NC_TRAIN.title, *_CATEGORIES),
    replace(c.NID_OPERATIONAL, clause="6.5.1.5.34.2", values={2**32 - 1: "unknown"}, spare=()),
    choice("Q_EMERGENCYSTOP", 2, "6.5.1.5.34.3", q.Q_EMERGENCYSTOP.title,
           "accepted", "rejected", "unconditional"),
    replace(revalued(q.Q_TEXTCONFIRM, {3: None}), clause="6.5.1.5.35"),
    replace(q.Q_NVSBTSMPERM, name="Q_NVSRBKTRG"),
)

_PACKETS: Final = (
    track(3, "National values", "6.5.1.5.4", BALISE + RBC,
          q.Q_SCALE, m.D_VALIDNV, some("countries", c.NID_C),
          m.V_NVSHUNT, m.V_NVSTFF, m.V_NVONSIGHT, m.V_NVUNFIT, m.V_NVREL, m.D_NVROLL,
          q.Q_NVSBTSMPERM, q.Q_NVEMRRLS, m.V_NVALLOWOVTRP, m.V_NVSUPOVTRP, m.D_NVOVTRP,
          m.T_NVOVTRP, m.D_NVPOTRP, c.M_NVCONTACT, m.T_NVCONTACT, c.M_NVDERUN, m.D_NVSTFF,
          q.Q_NVDRIVER_ADHES),
    track(27, "Static speed profile", "6.5.1.5.6", ANY,
          q.Q_SCALE,
          one_or_more("speeds", m.D_STATIC, m.V_STATIC, q.Q_FRONT,
                      some("categories", c.NC_DIFF, m.V_DIFF))),
    track(39, "Change of traction system", "6.5.1.5.7", ANY, q.Q_SCALE, m.D_TRACTION, M_TRACTION),
    track(44, "Data for applications outside ETCS", "6.5.1.5.9", ANY, c.NID_XUSER, Rest()),
    track(51, "Axle load speed profile", "6.5.1.5.10", ANY,
          q.Q_SCALE, q.Q_TRACKINIT,
          when(q.Q_TRACKINIT, 0,
               one_or_more("restrictions", m.D_AXLELOAD, m.L_AXLELOAD, q.Q_FRONT,
                           some("categories", M_AXLELOAD, m.V_AXLELOAD)))),
    track(70, "Route suitability", "6.5.1.5.14", ANY,
          *profile(one_or_more("conditions", m.D_SUITABILITY, _Q_SUITABILITY,
                               when(_Q_SUITABILITY, 1, M_AXLELOAD),
                               when(_Q_SUITABILITY, 2, M_TRACTION)))),
    track(72, "Plain text", "6.5.1.5.15", BALISE + RBC, *TEXT_CONDITIONS, PLAIN_TEXT),
    track(80, "Mode profile", "6.5.1.5.18", ANY,
          q.Q_SCALE,
          one_or_more("modes", m.D_MAMODE, c.M_MAMODE, m.V_MAMODE, m.L_MAMODE, m.L_ACKMAMODE)),
    track(200, "Virtual balise cover marker", "6.5.1.5.21", BALISE, c.NID_VBCMK),
    track(203, "National values for braking curves", "6.5.1.5.22", BALISE + RBC,
          q.Q_NVGUIPERM, q.Q_NVSBFBPERM, q.Q_NVINHSMICPERM,
          m.A_NVMAXREDADH1, m.A_NVMAXREDADH2, m.A_NVMAXREDADH3, c.M_NVAVADH, c.M_NVEBCL,
          *CORRECTION_FACTORS),
    train(11, "Validated train data", "6.5.1.5.25.1", RBC,
          c.NID_OPERATIONAL, c.NC_TRAIN, m.L_TRAIN, m.V_MAXTRAIN, c.M_LOADINGGAUGE, M_AXLELOAD,
          c.M_AIRTIGHT, some("tractions", M_TRACTION), some("national_systems", c.NID_NTC)),
)

_COMMON: Final = (  # 6.5.1.6.6
    3, 5, 39, 41, 42, 44, 45, 51, 57, 58, 65, 66, 68, 70, 71, 72, 79, 131, 138, 139, 140,
    203, 206, 207, 239,
)
_INFILL: Final = (5, 21, 27, 39, 41, 44, 51, 65, 66, 68, 70, 71, 80, 138, 139, 206, 207, 239)
# fmt: on


def version_1_1(v2_0: Language) -> Language:
    packets = v2_0.track_packets
    conditions = rewritten(packets[68].fields, lambda v: M_TRACKCONDBC if v is c.M_TRACKCOND else v)
    stop = (*FROM_TRACK, c.NID_EM, q.Q_SCALE, Q_DIR, m.D_EMERGENCYSTOP)
    track_ahead = (*FROM_TRACK, q.Q_SCALE, Q_DIR, m.D_TAFDISPLAY, m.L_TAFDISPLAY)
    return (
        v2_0.without(
            track=(0, 13, 40, 52, 64, 69, 76, 88, 143, 180, 181), train=(5,), messages=(158,)
        )
        .with_layouts(
            *_PACKETS,
            replace(packets[79], clause="6.5.1.5.17"),
            replace(packets[68], nid=206, clause="6.5.1.5.23", fields=conditions),
            replace(packets[70], nid=207, clause="6.5.1.5.24"),
            replace(packets[39], nid=239, clause="6.5.1.5.25"),
        )
        .with_message(3, optional=(21, 27, 49, 80, *_COMMON))  # these six: 6.5.1.6.5
        .with_message(9, optional=(80,))
        .with_message(24, optional=(21, 27, *_COMMON), optional_from_riu=(45, 254))
        .with_message(28, optional=(49, *_COMMON))
        .with_message(33, optional=(21, 27, 80, *_COMMON))
        .with_message(37, optional=_INFILL)
        .with_message(15, clause="6.5.1.6.7", fields=stop)
        .with_message(34, clause="6.5.1.6.8", fields=track_ahead)
        .with_message(38, clause="6.5.1.6.9", fixed={**v2_0.messages[38].fixed, "M_ACK": 1})
        .with_message(132, clause="6.5.1.6.6.3", fields=(*FROM_TRAIN, Q_TRACKDEL))
        .with_variables(*_VARIABLES)
    )


def version_1_0(v1_1: Language) -> Language:
    """Without what 6.5.1.7.1 keeps to 1.1, and with the names of SRS 2.3.0d."""
    older = v1_1.without(track=(2, 6, 135, 145, 200, 203, 206, 207, 239))
    return older.renamed(NID_NTC="NID_STM", NID_PRVLRBG="NID_PRVBG")
