"""The rules that judge a message by itself."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from etcs_stack.identity import RIU
from etcs_stack.language import (
    VERSIONS,
    DecodeError,
    Message,
    Problem,
    content_problems,
    decode_message,
    language_of,
    meaning,
)
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE, Medium
from etcs_stack.language.version import V2_0
from etcs_stack.modes import LEVEL_BY_CODE, LEVEL_CODE, MODE_BY_CODE, MODE_CODE, Level, Mode
from rbc_emulator.capture.check.rules import Find, sender, side_of
from rbc_emulator.capture.records import EtcsMessage

_RULE_OF: Final = {
    "spare_value": "invalid-value",
    "fixed_value": "invalid-value",
    "packet_missing": "packet-missing",
    "malformed_packet": "packet-length",
    "unknown_message": "undecodable",
}
_ETCS_LEVELS: Final = (Level.L1, Level.L2, Level.L3)
# "Used in levels", under each mode of 4.4. The other modes have every level.
_LEVELS_OF: Final = {
    MODE_CODE[mode]: frozenset(LEVEL_CODE[level] for level in levels)
    for mode, levels in (
        (Mode.UN, (Level.L0,)),
        (Mode.SN, (Level.NTC,)),
        *((mode, _ETCS_LEVELS) for mode in (Mode.FS, Mode.LS, Mode.OS, Mode.SR)),
    )
}


def judge_form(record: EtcsMessage, find: Find) -> bool:
    """True if the receiver has no cause to reject the message for its form."""
    side, nid = side_of(record.from_train), record.payload[0]
    if (nid >= FIRST_TRAIN_MESSAGE) != record.from_train and record.message is not None:
        text = f"{sender(record.from_train)} sends message {nid}, which is the other end's"
        find("wrong-sender", record, side, text)
        return False
    if record.message is None:
        if (error := record.error) is not None and not _sound_otherwise(record):
            why = str(error).replace(f" ({error.clause})", "")
            text = f"message {nid} is not decodable: {why}"
            find("undecodable", record, side, text, clause=error.clause)
        return False
    problems = content_problems(record.message, record.version, _media(record)[0])
    if problems and not _sound_otherwise(record):
        for problem in problems:
            rule = _RULE_OF.get(problem.kind, "packet-not-allowed")
            find(rule, record, side, _naming(nid, problem), clause=problem.clause)
    return not problems


def _naming(nid: int, problem: Problem) -> str:
    return problem.text if f"message {nid}" in problem.text else f"message {nid}: {problem.text}"


def _media(record: EtcsMessage) -> tuple[Medium, ...]:
    trackside = record.connection.trackside
    return ("rbc", "riu") if trackside is None else ("riu",) if trackside.type == RIU else ("rbc",)


def _sound_otherwise(record: EtcsMessage) -> bool:
    """Whether it is right in a version or on a medium that the capture does not rule out."""
    versions = [record.version] if record.version_known else list(VERSIONS)
    if record.payload[0] == 159 and record.version.major == 2:
        versions.append(V2_0)  # an older on-board answers in its own language (4.0.0, 6.5.2.3)
    for version in versions:
        with suppress(DecodeError):
            message = decode_message(record.payload, version)
            if any(not content_problems(message, version, medium) for medium in _media(record)):
                return True
    return False


def remarks(record: EtcsMessage, message: Message) -> Iterator[tuple[str, str]]:
    """Rule and text, for what a train's message says."""
    for packet in message.packets:
        if packet.opaque:
            continue
        if packet.nid in (0, 1):
            mode, level = packet["M_MODE"], packet["M_LEVEL"]
            if level < len(LEVEL_BY_CODE) and level not in _LEVELS_OF.get(mode, (level,)):
                names = f"mode {MODE_BY_CODE[mode]} in level {LEVEL_BY_CODE[level]}"
                yield "mode-level", f"the train reports {names}"
        elif packet.nid == 4:
            words = meaning(language_of(record.version).variables["M_ERROR"], packet["M_ERROR"])
            yield "error-reported", f"the train reports M_ERROR {packet['M_ERROR']}: {words}"
        elif packet.nid == 5:
            digits = f"{packet['NID_OPERATIONAL']:08X}"
            if digits.isdecimal() and digits.startswith("00") and (short := digits.lstrip("0")):
                yield (
                    "train-number",
                    f"NID_OPERATIONAL reads {digits}; if the train's number is {short}, "
                    f"it must be left adjusted, as 0x{short.ljust(8, 'F')}",
                )
