"""Pairs each answer with its request."""

from typing import Final

from etcs_stack.language import Message
from etcs_stack.language.answers import ANSWERS
from rbc_emulator.capture.records import Request, Session

MAX_AWAITED: Final = 32  # requests of one session; the oldest is forgotten first
_ACKNOWLEDGEMENT: Final = 146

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
