"""A typed line as an order: `@7 shorten_ma to=2 km`, `signal S1 stop`, or a scenario's YAML."""

import re
from collections.abc import Mapping
from typing import Final, NamedTuple

from etcs_stack.errors import InputError
from etcs_stack.files import FileError, parse_yaml
from etcs_stack.quantities import DISTANCE, DURATION, SPEED
from onboard_stub.entries import word as plain_word
from rbc_emulator.console.vocabulary import Key, Word

MAX_LINE: Final = 8192
_UNITS: Final = frozenset({*DISTANCE.units, *DURATION.units, *SPEED.units})
_HEAD: Final = re.compile(r"\s*(?:@(\S*)\s*)?([^\s:{]*)\s*:?\s*(.*?)\s*", re.DOTALL)
# A quoted text, a bracket, or a key with its "=". A quote inside a word is an apostrophe.
_MARK: Final = re.compile(r"""(?<!\w)(?:"(?:\\.|[^"\\])*"|'[^']*')|[][{}]|(?<!\S)(\w+)\s*=""")


class Typed(NamedTuple):
    nid_engine: int | None
    name: str
    rest: str


def read_engine(text: str) -> int:
    if not re.fullmatch("[0-9]{1,8}", text):
        raise InputError(f"{text!r} is not a NID_ENGINE")
    return int(text)


def split_line(line: str) -> Typed:
    if len(line) > MAX_LINE:
        raise InputError(f"the line is longer than the limit of {MAX_LINE} characters")
    found = _HEAD.fullmatch(line)
    assert found is not None
    engine, name, rest = found.groups()
    return Typed(None if engine is None else read_engine(engine), plain_word(name), rest)


def split_keys(text: str) -> tuple[str, list[tuple[str, str]]]:
    """What comes before the first key, and each key with what follows it."""
    depth, keys = 0, []
    for mark in _MARK.finditer(text):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if mark[1] and depth <= 0:
            keys.append(mark)
    ends = [*(key.start() for key in keys), len(text)]
    pairs = [(key[1], text[key.end() : end]) for key, end in zip(keys, ends[1:], strict=True)]
    return text[: ends[0]], pairs


def split_values(text: str) -> list[str]:
    """At spaces, except before a unit."""
    values: list[str] = []
    for piece in text.split():
        if values and piece.lower() in _UNITS:
            values[-1] += f" {piece}"
        else:
            values.append(piece)
    return values


def _value(text: str, key: Key) -> object:
    text = text.strip()
    marked_up = text[:1] in tuple("[{\"'")
    if not marked_up and (key.is_text or not re.fullmatch(r"[1-9]\d{0,17}|0|true|false", text)):
        return text
    try:
        return parse_yaml(text, "").data
    except FileError as error:
        raise InputError(f"{text!r:.60} is {str(error).partition(': ')[2]}") from None


def read_keys(name: str, word: Word, rest: str) -> object:
    """What follows an order's name, as it would stand in a scenario."""
    if rest.startswith("{"):
        return _value(rest, Key())
    if word.under:
        _, inner, rest = split_line(rest)
        if not inner:
            raise InputError(f"{name} needs one of {', '.join(word.under)}")
        return {inner: read_keys(inner, word.under.get(inner, Word("")), rest)} if rest else inner
    first, pairs = split_keys(rest)
    if first.strip() and not word.keys:
        return _value(rest, Key())
    named = {key.lower() for key, _ in pairs}
    open_keys = [key for key in word.unnamed if key not in named]
    values = [first] if len(open_keys) == 1 and first.strip() else split_values(first)
    if len(values) > len(open_keys):
        extra = values[len(open_keys)]
        raise InputError(f"{name}: {extra!r} has no key; write KEY=VALUE, or see help {name}")
    return _by_key(name, word.keys, [*zip(open_keys, values, strict=False), *pairs])


def _by_key(name: str, keys: Mapping[str, Key], pairs: list[tuple[str, str]]) -> dict[str, object]:
    read: dict[str, object] = {}
    for key, text in pairs:
        if key in read or not text.strip():
            raise InputError(f"{name}: {key} {'is given twice' if key in read else 'has no value'}")
        read[key] = _value(text, keys.get(key.lower(), Key()))
    return read
