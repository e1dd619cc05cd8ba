"""Bytes out of pasted text: hex as logs write it, hex dumps with offsets, and bit strings."""

import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from etcs_stack.errors import InputError

MAX_LINE: Final = 65536  # characters; the longest message as a spaced bit string has a quarter
# No message is so short, and none has only 0 and 1 in its hex.
_FEWEST_BITS: Final = 24

_SEPARATORS = re.compile(r"[\s:,;._'\"{}\[\]()-]+")
_PREFIX = re.compile(r"0x|\\x", re.IGNORECASE)
_DUMP_LINE = re.compile(r"\s*(?:0x)?([0-9a-f]{4,8}):?(\s.*|$)", re.IGNORECASE)
_DUMP_GROUP = re.compile(r"\s+((?:[0-9a-f]{2})+)(?=\s|$)", re.IGNORECASE)


class Pasted(NamedTuple):
    """What starts at a line of the text: bytes, or why there are none."""

    line: int
    text: str
    data: bytes = b""
    error: str | None = None


def parse_bytes(text: str) -> bytes:
    """One message as hex, as a hex dump or as bits, on any number of lines. Raises InputError."""
    if not _starts_dump(text.lstrip().partition("\n")[0]) or _is_bits(text):
        return _plain(text)
    first, *more = split_pasted(text.split("\n"))
    if first.error or more:
        raise InputError(first.error or f"line {more[0].line} is not part of the hex dump")
    return first.data


def split_pasted(lines: Iterable[str]) -> Iterator[Pasted]:
    """A message a line, or a message a hex dump. Empty lines and lines with # first are skipped."""
    dump: Pasted | None = None
    start = 0
    for number, line in enumerate(map(str.strip, lines), 1):
        found = _DUMP_LINE.fullmatch(line)
        if dump and line == "*":
            dump = dump._replace(error="the dump leaves out repeated lines; make it with -v")
            continue
        offset = int(found[1], 16) - start if found else 0
        if dump and found and offset > 0 and (offset == len(dump.data) or found[1][:2] == "00"):
            dump = _continued(dump, offset, found[2], number)
            continue
        if dump:
            yield dump
            dump = None
        if found and _starts_dump(line) and not _is_bits(line):
            start = int(found[1], 16)
            dump = _continued(Pasted(number, line), 0, found[2], number)
            if len(found[1]) == 7 and re.match(r"\s+\w{4}\b", found[2]):
                dump = dump._replace(error="plain hexdump swaps bytes; use hexdump -C or xxd")
        elif line and not line.startswith("#"):
            try:
                yield Pasted(number, line, _plain(line))
            except InputError as error:
                yield Pasted(number, line, error=str(error))
    if dump:
        yield dump


def _starts_dump(line: str) -> bool:
    """An offset starts with 00, which neither a message nor a telegram does."""
    found = _DUMP_LINE.fullmatch(line)
    return bool(found and found[1].startswith("00") and found[2].strip())


def _is_bits(text: str) -> bool:
    digits = _SEPARATORS.sub("", text)
    return len(digits) >= _FEWEST_BITS and not digits.strip("01")


def _continued(dump: Pasted, offset: int, rest: str, number: int) -> Pasted:
    if dump.error:
        return dump
    if offset != len(dump.data):
        cause = f"the dump has {len(dump.data)} bytes before line {number}, whose offset says "
        return dump._replace(error=f"{cause}{offset}")
    try:
        return dump._replace(data=dump.data + _dump_bytes(rest))
    except InputError as error:
        return dump._replace(error=f"in line {number} of the dump, {error}")


def _dump_bytes(rest: str) -> bytes:
    """The bytes of a dump line after its offset, without the column of characters."""
    data, at = b"", 0
    while group := _DUMP_GROUP.match(rest, at):
        data, at = data + bytes.fromhex(group[1]), group.end()
        if _shows(rest[at:], data):
            return data
    if rest[at:].strip() and not rest.startswith("  ", at):
        raise InputError(f"{rest[at:].split()[0][:20]!r} is not hex")
    return data


def _shows(column: str, data: bytes) -> bool:
    """Whether this is the column of characters for these bytes, which may itself look like hex."""
    shown = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data).replace(" ", "")
    squeezed = column.replace(" ", "").replace("\N{MIDDLE DOT}", ".")
    return column.startswith("  ") and squeezed in (shown, f"|{shown}|")


def _plain(text: str) -> bytes:
    if len(text) > MAX_LINE:
        raise InputError(f"the line is longer than the limit of {MAX_LINE} characters")
    squeezed = _SEPARATORS.sub("", text)
    # "0b..." would be message 11, which no version has.
    marked = squeezed[:2].lower() == "0b" and len(squeezed) > 2 and not squeezed[2:].strip("01")
    if marked or _is_bits(text):
        bits = squeezed[2 * marked :]
        return (int(bits, 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)
    words = [word for word in _SEPARATORS.split(text) if word]
    if len(words) > 1:  # as in a C array: 0x9b, 0x2
        words = [re.sub(r"^0[xX](?=.$)", "0x0", word) for word in words]
    digits = "".join(_PREFIX.sub("", word) for word in words)
    if wrong := re.search(r"[^0-9a-fA-F]", digits):
        raise InputError(f"{wrong[0]!r} is not a hex digit (after {wrong.start()} digits)")
    if not digits:
        raise InputError("there are no hex digits")
    if len(digits) % 2:
        raise InputError(f"{len(digits)} hex digits are not a whole number of bytes")
    return bytes.fromhex(digits)
