"""The radio messages and telegram headers of system version 2.0 (SRS 8.4 to 8.7)."""

from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language.declared import codes as c
from etcs_stack.language.declared import measures as m
from etcs_stack.language.declared import qualifiers as q
from etcs_stack.language.declared.packets import RBC, RIU
from etcs_stack.language.layout import Q_DIR, MessageLayout, TelegramLayout
from etcs_stack.timestamps import UNKNOWN_TIME

FROM_TRACK: Final = (m.T_TRAIN, c.M_ACK, c.NID_LRBG)  # 8.4.4.6.1
FROM_TRAIN: Final = (m.T_TRAIN, c.NID_ENGINE)  # 8.4.4.7.1
ANSWERED: Final = m.T_TRAIN.keyed("T_TRAIN_REF")  # the stamp of the message that is answered
REPORT: Final = ((0, 1),)

# fmt: off
COMMON: Final = (  # 8.4.4.4.1.1
    3, 5, 39, 40, 41, 42, 44, 45, 51, 52, 57, 58, 64, 65, 66, 68, 69, 70, 71, 72, 76, 79, 88,
    131, 138, 139, 140, 180,
)
WITH_MA: Final = (21, 27, 49, 80, *COMMON)

MESSAGES: Final = (
    MessageLayout(2, "SR authorisation", "8.7.1", (*FROM_TRACK, q.Q_SCALE, m.D_SR), optional=(63,)),
    MessageLayout(3, "Movement authority", "8.7.2", FROM_TRACK, ((15,),), WITH_MA),
    MessageLayout(6, "Recognition of exit from TRIP", "8.7.3", FROM_TRACK),
    MessageLayout(8, "Acknowledgement of train data", "8.7.4", (*FROM_TRACK, ANSWERED)),
    MessageLayout(9, "Request to shorten MA", "8.7.5", FROM_TRACK, ((15,),), (49, 80)),
    MessageLayout(15, "Conditional emergency stop", "8.7.6",
                  (*FROM_TRACK, c.NID_EM, q.Q_SCALE, m.D_REF, Q_DIR, m.D_EMERGENCYSTOP),
                  high_priority=True),
    MessageLayout(16, "Unconditional emergency stop", "8.7.7", (*FROM_TRACK, c.NID_EM),
                  high_priority=True),
    MessageLayout(18, "Revocation of emergency stop", "8.7.8", (*FROM_TRACK, c.NID_EM)),
    MessageLayout(24, "General message", "8.7.9", FROM_TRACK, optional=(21, 27, *COMMON),
                  media=RBC + RIU, optional_from_riu=(44, 45, 143, 180, 254)),
    MessageLayout(27, "SH refused", "8.7.10", (*FROM_TRACK, ANSWERED)),
    MessageLayout(28, "SH authorised", "8.7.11", (*FROM_TRACK, ANSWERED), optional=(3, 44, 49)),
    MessageLayout(32, "RBC/RIU system version", "8.7.12", (*FROM_TRACK, c.M_VERSION),
                  media=RBC + RIU),
    MessageLayout(33, "MA with shifted location reference", "8.7.13",
                  (*FROM_TRACK, q.Q_SCALE, m.D_REF), ((15,),), WITH_MA),
    MessageLayout(34, "Track ahead free request", "8.7.14",
                  (*FROM_TRACK, q.Q_SCALE, m.D_REF, Q_DIR, m.D_TAFDISPLAY, m.L_TAFDISPLAY)),
    MessageLayout(37, "Infill MA", "8.7.15", FROM_TRACK, ((136,), (12,)),
                  (5, 21, 27, 39, 40, 41, 44, 49, 51, 52, 65, 66, 68, 69, 70, 71, 80, 88, 138, 139),
                  media=RIU),
    MessageLayout(38, "Initiation of a session by the RBC", "8.7.16", FROM_TRACK,
                  fixed={"T_TRAIN": UNKNOWN_TIME, "NID_LRBG": UNKNOWN_LRBG}),
    MessageLayout(39, "Acknowledgement of termination", "8.7.17", FROM_TRACK, media=RBC + RIU,
                  fixed={"M_ACK": 0}),
    MessageLayout(40, "Train rejected", "8.7.18", FROM_TRACK),
    MessageLayout(41, "Train accepted", "8.7.19", FROM_TRACK),
    MessageLayout(43, "SoM position report confirmed", "8.7.21", FROM_TRACK),
    MessageLayout(45, "Assignment of coordinate system", "8.7.22", (*FROM_TRACK, q.Q_ORIENTATION)),

    MessageLayout(129, "Validated train data", "8.6.1", FROM_TRAIN, (*REPORT, (11,))),
    MessageLayout(130, "Request for shunting", "8.6.2", FROM_TRAIN, REPORT),
    MessageLayout(132, "MA request", "8.6.3", (*FROM_TRAIN, q.Q_MARQSTREASON), REPORT, (9,)),
    MessageLayout(136, "Train position report", "8.6.4", FROM_TRAIN, REPORT, (4, 5, 44), RBC + RIU),
    MessageLayout(137, "Request to shorten MA granted", "8.6.5", (*FROM_TRAIN, ANSWERED), REPORT),
    MessageLayout(138, "Request to shorten MA rejected", "8.6.6", (*FROM_TRAIN, ANSWERED), REPORT),
    MessageLayout(146, "Acknowledgement", "8.6.7", (*FROM_TRAIN, ANSWERED), media=RBC + RIU),
    MessageLayout(147, "Acknowledgement of emergency stop", "8.6.8",
                  (*FROM_TRAIN, c.NID_EM, q.Q_EMERGENCYSTOP), REPORT),
    MessageLayout(149, "Track ahead free granted", "8.6.9", FROM_TRAIN, REPORT),
    MessageLayout(150, "End of mission", "8.6.10", FROM_TRAIN, REPORT),
    MessageLayout(153, "Radio infill request", "8.6.11",
                  (*FROM_TRAIN, c.NID_C, c.NID_BG, q.Q_INFILL), REPORT, media=RIU),
    MessageLayout(154, "No compatible version", "8.6.12", FROM_TRAIN, media=RBC + RIU),
    MessageLayout(155, "Initiation of a session", "8.6.13", FROM_TRAIN, media=RBC + RIU),
    MessageLayout(156, "Termination of a session", "8.6.14", FROM_TRAIN, media=RBC + RIU),
    MessageLayout(157, "SoM position report", "8.6.15", (*FROM_TRAIN, q.Q_STATUS), REPORT,
                  (4, 5, 44)),
    MessageLayout(158, "Text acknowledged by the driver", "8.6.16",
                  (*FROM_TRAIN, c.NID_TEXTMESSAGE), REPORT),
    MessageLayout(159, "Session established", "8.6.17", FROM_TRAIN, optional=(3,), media=RBC + RIU),
)

BALISE_TELEGRAM: Final = TelegramLayout(
    "balise", "Balise telegram", "8.4.2.1",
    (q.Q_UPDOWN, c.M_VERSION, q.Q_MEDIA, c.N_PIG, c.N_TOTAL, c.M_DUP, c.M_MCOUNT,
     c.NID_C, c.NID_BG, q.Q_LINK),
    fixed={"Q_UPDOWN": 1, "Q_MEDIA": 0},
)
LOOP_MESSAGE: Final = TelegramLayout(
    "loop", "Loop message", "8.4.3.1",
    (q.Q_UPDOWN, c.M_VERSION, q.Q_MEDIA, c.NID_C, c.NID_LOOP),
    fixed={"Q_UPDOWN": 1, "Q_MEDIA": 1},
)
# fmt: on

TELEGRAMS: Final = (BALISE_TELEGRAM, LOOP_MESSAGE)  # by Q_MEDIA; the same in every version
