"""Readers for the values that users give with driver actions and train signals."""

import re
from collections.abc import Callable, Mapping
from typing import Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.modes import Level
from etcs_stack.quantities import Dimension
from onboard_stub.profile import check_train_data_keys

Reader = Callable[[object], object]

_TRUTH: Final = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


def word(value: object) -> str:
    """A name as the tables spell it: lower case, with underscores."""
    return re.sub(r"[\s-]+", "_", str(value).strip().lower())


def flag(value: object) -> bool:
    if word(value) not in _TRUTH:
        raise InputError(f"{value!r} is neither true nor false")
    return _TRUTH[word(value)]


def choice(*choices: str, **synonyms: str) -> Reader:
    known = {word(c): c for c in choices} | synonyms

    def read(value: object) -> str:
        if word(value) not in known:
            hint = suggestion(value, choices)
            raise InputError(f"{value!r} is not one of {', '.join(choices)}{hint}")
        return known[word(value)]

    return read


def level(value: object) -> Level:
    short = word(value).removeprefix("level").removeprefix("l").strip("_").upper()
    for candidate in Level:
        if candidate.removeprefix("L") == short:
            return candidate
    raise InputError(f"{value!r} is not a level; the levels are {', '.join(Level)}")


def integer(highest: int) -> Callable[[object], int]:
    def read(value: object) -> int:
        text = str(value).strip()
        if not re.fullmatch(r"[0-9]{1,20}", text) or int(text) > highest:
            raise InputError(f"{value!r} is not a whole number from 0 to {highest}")
        return int(text)

    return read


def quantity(dimension: Dimension, highest: float) -> Reader:
    def read(value: object) -> float:
        number = dimension.parse(value)
        if not 0 <= number <= highest + 1e-9:
            raise InputError(f"{value!r} is not between 0 and {dimension.write(highest)}")
        return number

    return read


def text(pattern: str, what: str) -> Reader:
    def read(value: object) -> str:
        if not isinstance(value, str | int) or not re.fullmatch(pattern, str(value).strip()):
            raise InputError(f"{value!r} is not {what}")
        return str(value).strip()

    return read


def train_data(value: object) -> dict[str, object]:
    """Keys of a train file's `train_data`. They are checked here and kept as written."""
    if not isinstance(value, Mapping):
        raise InputError(f"{value!r} is not train data; write it like {{length: 300 m}}")
    if value:
        check_train_data_keys(value)
    return dict(value)
