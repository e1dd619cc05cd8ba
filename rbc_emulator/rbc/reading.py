"""What a payload from a train is worth: a message to use, perhaps with remarks, or nothing."""

from typing import Final, NamedTuple

from etcs_stack.language import CodecError, content_problems, decode_message
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.language.model import Message
from etcs_stack.language.version import SystemVersion

Reason = tuple[str, str]  # a text and its clause
WITHOUT_REPORT: Final = (146, 154, 155, 156, 159)  # 8.4.4.7.2
# The packets that the trackside acts on. A fault in another one costs only that packet.
_USED_PACKETS: Final = (None, 0, 1, 11)


class Reading(NamedTuple):
    message: Message | None
    refusal: Reason | None = None
    remarks: tuple[Reason, ...] = ()


def read_message(payload: bytes, version: SystemVersion) -> Reading:
    try:
        message = decode_message(payload, version, tolerant=True)
    except CodecError as error:
        return Reading(None, (f"it cannot be decoded: {error}", "3.16.3.1.1"))
    if message.nid < FIRST_TRAIN_MESSAGE:
        return Reading(message, ("it is a message from track to train", "8.5.2"))
    remarks = []
    for problem in content_problems(message, version):
        invalid = problem.kind in ("spare_value", "malformed_packet")
        needed = problem.packet in _USED_PACKETS and message.nid != 159
        # The trackside uses only the length from the train data, so the rest may be odd.
        if invalid and needed and not (problem.packet == 11 and problem.kind == "spare_value"):
            return Reading(message, (problem.text, "3.16.3.1.1 c)"))
        if problem.kind == "packet_missing" and needed:
            return Reading(message, (problem.text, problem.clause))
        remarks.append((problem.text, problem.clause))
    if message.nid in WITHOUT_REPORT:
        return Reading(message, None, tuple(remarks))
    if message.packet(0, 1) is None:
        return Reading(message, ("it has no position report", "8.4.4.7.1"))
    return Reading(message, None, tuple(remarks))
