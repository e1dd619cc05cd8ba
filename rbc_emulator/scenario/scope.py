"""The values that a step can name, and their substitution into what it says."""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import MAX_DEPTH
from rbc_emulator.scenario.expressions import (
    METRES,
    NAME,
    SECONDS,
    VELOCITY,
    Quantity,
    amount,
    evaluate,
    measure,
    tokens,
)

MAX_TEXT: Final = 10_000
MAX_PARTS: Final = 100_000  # of one value


class Raw(int):
    """As a sample: the raw value of a variable, which no word equals."""


A_RAW: Final = Raw(1)
A_DISTANCE: Final = Quantity(100, METRES)
A_DURATION: Final = Quantity(1, SECONDS)
A_SPEED: Final = Quantity(10 / 3.6, VELOCITY)
_SAMPLES: Final = {each.powers: each for each in (A_DISTANCE, A_DURATION, A_SPEED)}

_REFERENCE = re.compile(rf"\$\$|\$({NAME})|\$\(((?:[^()]|\([^()]*\))*)\)")
_OPERATOR = re.compile(r"\s[-+*/%]\s|^(?:round|abs)\(|^-\$")
_RELATIVE = re.compile(r"([-$(\d].*) (ahead|behind)", re.IGNORECASE)
RANGE_SIGN: Final = re.compile(r"(±|\+-|\+/-| \.\. )")
_PROSE: Final = frozenset(
    {"text", "x_text", "title", "note", "preset", "inconclusive", "not_applicable"}
)


@dataclass(frozen=True)
class Later:
    """Before the run: a value that only the run will tell. The sample is of the same kind."""

    sample: object


def is_mapping(value: object) -> bool:
    return isinstance(value, Mapping)


def listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _spliced(values: list[Any]) -> Iterator[Any]:
    for each in values:
        yield from _spliced(each) if isinstance(each, list) else [each]


def _check_size(name: str, value: object) -> None:
    """Values made of other values can double at every step, as YAML aliases can."""
    layer, count = [value], 0
    for _ in range(MAX_DEPTH):
        inner: list[object] = []
        for each in layer:
            if isinstance(each, dict | list):
                inner += each.values() if isinstance(each, dict) else each
                if count + len(inner) > MAX_PARTS:
                    raise InputError(f"${name} has more than the limit of {MAX_PARTS:,} parts")
        if not inner:
            return
        layer, count = inner, count + len(inner)
    raise InputError(f"${name} is nested deeper than the limit of {MAX_DEPTH} levels")


def same_word(one: object, other: object) -> bool:
    return str(one).strip().lower() == str(other).strip().lower()


def check_name(name: object) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", str(name)):
        raise InputError(f"{name!r} is not a name; use letters, digits and _")
    return str(name).lower()


def names_in(value: object) -> Iterator[str]:
    """Every name that substitution may look up."""
    if isinstance(value, str):
        yield from (name.lower() for name in re.findall(rf"\$({NAME})", value.replace("$$", "")))
        if " ahead" in value.lower() or " behind" in value.lower():
            yield from ("front", "heading")
    elif isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from names_in(each)


class Scope:
    """Parameters and captured values, over the built-in ones. Names ignore letter case."""

    def __init__(
        self, values: "ChainMap[str, Any]", built_in: Mapping[str, Callable[[], object]]
    ) -> None:
        self.values = values
        self.built_in = built_in
        self.guessed = False  # the latest `fill` met a `Later`

    def inner(self, values: dict[str, Any]) -> "Scope":
        return Scope(self.values.new_child(values), self.built_in)

    def assign(self, name: str, value: object) -> None:
        """To the nearest sub-scenario that has the name, or else for the whole run."""
        maps = self.values.maps
        next((each for each in maps if name in each), maps[-1])[name] = value

    def raw(self, name: str) -> object:
        first, *rest = name.lower().split(".")
        if first in self.values:
            value = self.values[first]
        elif first in self.built_in:
            value = self.built_in[first]()
        else:
            known = [f"${each}" for each in (*self.values, *self.built_in)]
            raise InputError(f"{'$' + first!r} has no value here{suggestion('$' + first, known)}")
        later = isinstance(value, Later)
        value = value.sample if later else value
        for key in rest:
            parts = dict(enumerate(value, 1)) if isinstance(value, list) else value
            keys = {str(each).lower(): each for each in parts} if is_mapping(parts) else {}
            if key not in keys:
                hint = suggestion(key, keys) or f"; there are {', '.join(keys)[:200] or 'none'}"
                raise InputError(f"{'$' + name!r} has no part {key!r}{hint}")
            value = parts[keys[key]]
        return Later(value) if later else value

    def look_up(self, name: str) -> object:
        value = self.raw(name)
        if isinstance(value, Later):
            self.guessed, value = True, value.sample
        _check_size(name, value)
        return value

    def fill(self, value: object, key: str = "") -> Any:
        """A copy with every name replaced and all arithmetic done."""
        self.guessed = False
        return self._fill(value, key)

    def bound(self, value: object) -> object:
        """What to keep under a name."""
        filled = self.fill(value)
        return Later(filled) if self.guessed else filled

    def _fill(self, value: object, key: str) -> Any:
        if isinstance(value, str):
            if key == "packets" and isinstance(named := self._text(value), list):
                return list(_spliced(named))
            if key in _PROSE:
                return self._interpolate(value)
            parts = RANGE_SIGN.split(value)
            if len(parts) == 3:
                return f"{self._text(parts[0])} {parts[1].strip()} {self._text(parts[2])}"
            return self._text(value)
        if isinstance(value, Mapping):
            if any(same_word(each, "choose") for each in value):
                return self._fill(self._chosen(value), key)
            return {name: self._fill(each, str(name).lower()) for name, each in value.items()}
        if isinstance(value, list | tuple):
            filled = [self._fill(each, key) for each in value]
            return list(_spliced(filled)) if key == "packets" else filled
        return value

    def _chosen(self, cases: Mapping[Any, Any]) -> object:
        by_word = {str(key).lower(): each for key, each in cases.items()}
        selector = self._fill(by_word.pop("choose"), "")
        for key, each in by_word.items():
            if any(same_word(word, selector) for word in key.split("|")):
                return each
        if "otherwise" not in by_word:
            raise InputError(f"'choose' has no case for {selector!r}, and no 'otherwise'")
        return by_word["otherwise"]

    def _text(self, written: str) -> object:
        if isinstance(written, Quantity):
            return written
        text = written.strip()
        if text[:3].lower() == "at " and ("$" in text or _RELATIVE.fullmatch(text[3:])):
            return f"at {self._text(text[3:])}"
        earlier, self.guessed = self.guessed, False
        value: object
        if (relative := _RELATIVE.fullmatch(text)) and tokens(relative[1]):
            way = amount(self.look_up("heading"))[0] * (1 if relative[2].lower() == "ahead" else -1)
            distance = measure(evaluate(relative[1], self.look_up, self._checking), METRES)
            value = Quantity(measure(self.look_up("front"), METRES) + way * distance, METRES)
        elif "$" in text and _OPERATOR.search(text) and tokens(text):
            value = evaluate(text, self.look_up, self._checking)
        else:
            value = self._interpolate(written)
        if self.guessed and isinstance(value, Quantity | int) and not isinstance(value, bool):
            # A sum of samples could be out of range where the real one is not.
            value = _SAMPLES[value.powers] if isinstance(value, Quantity) else 1
        self.guessed |= earlier
        return value

    @property
    def _checking(self) -> bool:
        return isinstance(self.built_in["now"](), Later) if "now" in self.built_in else False

    def _interpolate(self, text: str) -> object:
        def value_of(found: re.Match[str]) -> object:
            if found[2] is not None:
                return evaluate(found[2], self.look_up, self._checking)
            return self.look_up(found[1]) if found[1] else "$"

        if "$" not in text:
            return text
        if whole := _REFERENCE.fullmatch(text.strip()):
            return value_of(whole)
        filled = _REFERENCE.sub(lambda found: str(value_of(found)), text)
        if len(filled) > MAX_TEXT:
            raise InputError(f"a text is longer than the limit of {MAX_TEXT} characters")
        return filled
