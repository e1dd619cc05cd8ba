"""System versions 2.1 (SRS 3.6.0) and 2.2 to 3.0 (SRS 4.0.0), each as it differs from the last.

What is new here is cited by the issue of the SRS that brought it, not by clause.
"""

from dataclasses import replace
from typing import Final

from etcs_stack.language.catalogue import Language
from etcs_stack.language.declared import codes as c
from etcs_stack.language.declared import measures as m
from etcs_stack.language.declared import qualifiers as q
from etcs_stack.language.declared.kinds import choice, flag, flags, revalued, speed
from etcs_stack.language.declared.messages import ANSWERED, FROM_TRACK, FROM_TRAIN, REPORT
from etcs_stack.language.declared.packets import (
    BALISE,
    RBC,
    RIU,
    TRACTION,
    one_or_more,
    some,
    track,
    train,
    when,
)
from etcs_stack.language.layout import MessageLayout, Variable

_SRS_3_6: Final = "SRS 3.6.0"
_SRS_4: Final = "SRS 4.0.0"
_WITH_COMMON_PACKETS: Final = (3, 24, 33)

Q_DESK: Final = flag("Q_DESK", _SRS_4, "State of the desks", "closed", "open")
Q_NETWORKTYPE: Final = choice("Q_NETWORKTYPE", 2, _SRS_4, "Radio system", "FRMCS", "both", "GSM-R")
Q_SAFECONSISTLENGTH: Final = flag("Q_SAFECONSISTLENGTH", _SRS_4, "Safe consist lengths follow")
V_SM: Final = speed("V_SM", _SRS_4, "Speed in SM")
M_LINEAXLELOADCAT: Final = flags(
    "M_LINEAXLELOADCAT", 16, _SRS_4, "Axle loads that the line takes", *c.AXLE_LOAD_CATEGORIES
)
_CONSIST_LENGTHS: Final = tuple(
    Variable(f"L_CONSIST{side}ENGINE{bound}", 12, _SRS_4, f"{word} consist length {where}", "m")
    for side, where in (("FRONT", "ahead of the engine"), ("REAR", "behind the engine"))
    for bound, word in (("NOM", "Nominal"), ("MIN", "Least"), ("MAX", "Greatest"))
)

# fmt: off
_PACKETS_2_3: Final = (
    track(31, "RBC transition order for FRMCS", _SRS_4, BALISE + RBC,
          q.Q_SCALE, m.D_RBCTR, c.NID_C, c.NID_RBC, q.Q_SLEEPSESSION),
    track(32, "Session management for FRMCS", _SRS_4, BALISE + RBC,
          q.Q_RBC, c.NID_C, c.NID_RBC, q.Q_SLEEPSESSION),
    track(245, "Radio network type", _SRS_4, BALISE + RBC + RIU, Q_NETWORKTYPE),
    train(10, "Safe consist length", _SRS_4, RBC,
          Q_SAFECONSISTLENGTH, when(Q_SAFECONSISTLENGTH, 1, *_CONSIST_LENGTHS)),
    train(12, "Default train data for SM", _SRS_4, RBC,
          c.NC_CDTRAIN, c.NC_TRAIN, m.V_MAXTRAIN, c.M_LOADINGGAUGE, c.M_AXLELOADCAT,
          c.M_AIRTIGHT, c.N_AXLE, some("tractions", *TRACTION)),
)
_MESSAGES_2_3: Final = (
    MessageLayout(4, "SM authorisation", _SRS_4, (*FROM_TRACK, ANSWERED, q.Q_SCALE, m.D_REF, V_SM),
                  ((15,), (21,), (27,)),
                  (3, 5, 31, 39, 40, 44, 45, 51, 58, 64, 65, 66, 67, 68, 69, 71, 73, 74, 79, 88,
                   131, 140, 245)),
    MessageLayout(5, "SM refused", _SRS_4, (*FROM_TRACK, ANSWERED)),
    MessageLayout(7, "Acknowledgement of safe consist length", _SRS_4, (*FROM_TRACK, ANSWERED)),
    MessageLayout(38, "Acknowledgement of session establishment", _SRS_4, (m.T_TRAIN, c.M_ACK)),
    MessageLayout(131, "Request for SM", _SRS_4, FROM_TRAIN, (*REPORT, (10,)), (12,)),
    MessageLayout(133, "Safe consist length", _SRS_4, FROM_TRAIN, (*REPORT, (10,))),
)
# fmt: on


def version_2_1(v2_0: Language) -> Language:
    no_limit = {61: "no limit, target shown", 62: "no limit, time shown", 63: "no limit"}
    limits = (m.A_NVMAXREDADH1, m.A_NVMAXREDADH2, m.A_NVMAXREDADH3)
    versions = one_or_more("versions", c.M_VERSION)
    return (
        v2_0.without(messages=(38,))
        .with_layouts(train(2, "Supported system versions", _SRS_3_6, RBC + RIU, versions))
        # Packet 3 is deleted, but a 2.1 RBC still gets it from a 2.0 on-board in place of packet 2.
        .with_message(159, mandatory=((2, 3),), optional=())
        .with_variables(
            *(replace(limit, values=no_limit) for limit in limits),
            revalued(c.M_MODETEXTDISPLAY, {11: None}),
            replace(m.T_MAR, title="Lead of an MA request on the perturbation location"),
            replace(q.Q_MARQSTREASON, values={**q.Q_MARQSTREASON.values, 2: "perturbation"}),
        )
        .renamed(V_LOA="V_EMA", T_LOA="T_EMA")
    )


def version_2_2(v2_1: Language) -> Language:
    packets = v2_1.track_packets
    infill = tuple(nid for nid in v2_1.messages[37].optional if nid != 66)
    return (
        v2_1.without(track=(72, 76))
        .with_layouts(
            replace(packets[72], nid=73, clause=_SRS_4),
            replace(packets[76], nid=74, clause=_SRS_4),
            replace(packets[66], media=BALISE + RBC),
        )
        .with_message(37, optional=infill)
        .with_options(_WITH_COMMON_PACKETS, 73, 74)
        .with_options((157,), 11)
        .with_variables(
            revalued(replace(c.M_MODE, bits=5), {16: "AD"}),
            revalued(v2_1.variables["M_MODETEXTDISPLAY"], {3: "AD"}),
            revalued(c.M_ERROR, {9: "odometer impaired", 10: "odometer safety threshold"}),
            replace(m.D_LOOP, values={}),
            replace(m.L_LOOP, values={}),
        )
        .renamed(Q_LENGTH="Q_INTEGRITY", Q_STATUS="Q_STATUSLRBG")
    )


def version_2_3(v2_2: Language) -> Language:
    return (
        v2_2.with_layouts(*_PACKETS_2_3, *_MESSAGES_2_3)
        .with_message(150, clause=_SRS_4, fields=(*FROM_TRAIN, Q_DESK))
        .with_message(24, optional_from_riu=(*(v2_2.messages[24].optional_from_riu or ()), 245))
        .with_options(_WITH_COMMON_PACKETS, 31, 32, 245)
        .with_options((157,), 10)
        .with_variables(
            revalued(v2_2.variables["M_MODE"], {17: "SM"}),
            revalued(v2_2.variables["M_MODETEXTDISPLAY"], {5: "SM"}),
            speed("V_TRAIN", m.V_TRAIN.clause, m.V_TRAIN.title, {127: "standstill"}),
        )
    )


def version_3_0(v2_3: Language) -> Language:
    packets = v2_3.track_packets
    network = (Q_NETWORKTYPE, when(Q_NETWORKTYPE, range(1, 3), c.NID_MN))
    by_line = v2_3.rewritten(lambda v: M_LINEAXLELOADCAT if v.base == "M_AXLELOADCAT" else v)
    return (
        v2_3.without(track=(245,))
        .with_layouts(
            replace(packets[45], clause=_SRS_4, fields=network),
            replace(packets[67], media=BALISE + RBC),
            replace(by_line.track_packets[70], clause=_SRS_4),
        )
        .with_options(_WITH_COMMON_PACKETS, 67)
        .with_variables(
            revalued(c.M_LEVEL, {4: None}),
            revalued(c.M_LEVELTR, {4: None}),
            revalued(c.M_LEVELTEXTDISPLAY, {4: "any", 5: None}),
        )
    )
