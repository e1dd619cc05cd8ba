"""Pairs each answer with its request."""

from typing import Final

from etcs_stack.language import Message
from rbc_emulator.capture.records import Request, Session

MAX_AWAITED: Final = 32  # requests of one session; the oldest is forgotten first
_ACKNOWLEDGEMENT: Final = 146

# For each answer, the messages that it may answer.
ANSWERS: Final = {
    32: (155,),  # SRS 3.5.3.7
    159: (32,),
    154: (32,),
    38: (159,),  # from version 2.3
    39: (156,),  # 3.5.5.2
    40: (157,),  # 5.4.3.2
    41: (157,),
    43: (157,),
    8: (129,),  # 3.18.3.4
    2: (132,),  # 3.8.2
    3: (132,),
    33: (132,),
    37: (153,),  # 3.9.3
    27: (130,),  # 5.6.2
    28: (130,),
    137: (9,),  # 3.8.6
    138: (9,),
    147: (15, 16),  # 3.10.2
    149: (34,),  # 3.15.5
    4: (131,),  # from version 2.3
    5: (131,),
    7: (133,),
}
_REQUESTS: Final = frozenset().union(*ANSWERS.values())


def pair(session: Session, message: Message, frame: int, time: float) -> Request | None:
    """The request that this message answers, if any. Notes it too, if it is a request itself."""
    nid, fields = message.nid, message.fields
    request = None
    if nid in ANSWERS:
        key = fields.get("T_TRAIN_REF", fields.get("NID_EM"))
        request = _take(session.awaiting_answer, ANSWERS[nid], key)
    elif nid == _ACKNOWLEDGEMENT:
        request = _take(session.awaiting_acknowledgement, None, fields["T_TRAIN_REF"])
    if nid in _REQUESTS:
        key = fields.get("NID_EM", fields["T_TRAIN"])
        _note(session.awaiting_answer, Request(frame, time, nid, key))
    if fields.get("M_ACK"):
        _note(session.awaiting_acknowledgement, Request(frame, time, nid, fields["T_TRAIN"]))
    return request


def _note(awaited: list[Request], request: Request) -> None:
    awaited.append(request)
    del awaited[:-MAX_AWAITED]


def _take(awaited: list[Request], nids: tuple[int, ...] | None, key: int | None) -> Request | None:
    """The latest request that fits. Its earlier repetitions are answered with it."""
    fitting = [r for r in awaited if (nids is None or r.nid in nids) and key in (None, r.key)]
    for request in fitting:
        awaited.remove(request)
    return fitting[-1] if fitting else None
