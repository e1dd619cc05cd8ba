"""What a value should be: itself, alternatives, a range, absent, or not something."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

from etcs_stack.errors import InputError, suggestion
from rbc_emulator.scenario.expressions import PLAIN, Powers, amount, measure
from rbc_emulator.scenario.scope import RANGE_SIGN, listed, same_word

Test = Callable[[Sequence[Any]], bool]  # of every value found; none is "absent"
_KEYS: Final = ("min", "max", "not", "all", "each")
_EPSILON: Final = 1e-6


class Scale:
    """How the values of one thing are compared with what a user wrote."""

    may_be_absent = True  # an absent value is "not X"

    def equals(self, written: object) -> Callable[[Any], bool]:
        raise NotImplementedError

    def number(self, written: object) -> tuple[float, Callable[[Any], float | None]]:
        """A bound, and how to get from a value the number that compares with it."""
        raise InputError(f"{written!r} cannot be the bound of a range here")


@dataclass(frozen=True)
class Words(Scale):
    read: Callable[[object], object]

    def equals(self, written: object) -> Callable[[Any], bool]:
        word = self.read(written)
        return lambda value: bool(value == word)


class Texts(Scale):
    """Part of a text, in any letter case."""

    def equals(self, written: object) -> Callable[[Any], bool]:
        return lambda value: str(written).lower() in str(value).lower()


@dataclass(frozen=True)
class Measured(Scale):
    """Floats in SI units. A single value has the tolerance, unless it is zero."""

    powers: Powers
    tolerance: float = 0.0

    def equals(self, written: object) -> Callable[[Any], bool]:
        aim = self.number(written)[0]
        slack = (self.tolerance if aim or self.powers[0] != -self.powers[1] else 0) + _EPSILON
        return lambda value: bool(abs(value - aim) <= slack)

    def number(self, written: object) -> tuple[float, Callable[[Any], float | None]]:
        if self.powers != PLAIN:
            return measure(written, self.powers), float
        value, powers = amount(written)
        if powers != PLAIN:
            raise InputError(f"{written!r} should be a plain number")
        return value, float


def _amount(value: object) -> tuple[float, Powers] | None:
    try:
        return amount(value)
    except InputError:
        return None


class Anything(Scale):
    """Parameters, captured values and the data of decisions."""

    def equals(self, written: object) -> Callable[[Any], bool]:
        aim = _amount(written)

        def test(value: object) -> bool:
            if same_word(value, written):
                return True
            found = aim and _amount(value)
            return bool(aim and found and aim[1] == found[1] and abs(aim[0] - found[0]) < _EPSILON)

        return test

    def number(self, written: object) -> tuple[float, Callable[[Any], float | None]]:
        bound, powers = amount(written)

        def read(value: object) -> float | None:
            found = _amount(value)
            return found[0] if found and (found[1] == powers or not bound) else None

        return bound, read


def bounds(written: object, scale: Scale) -> tuple[float, float, Callable[[Any], Any]] | None:
    """Lowest, highest and the reader, if this is `A ± B`, `A .. B` or `{min, max}`."""
    if isinstance(written, str) and len(parts := RANGE_SIGN.split(written)) == 3:
        (first, read), (second, _) = scale.number(parts[0].strip()), scale.number(parts[2].strip())
        if ".." in parts[1]:
            return min(first, second), max(first, second), read
        return first - abs(second), first + abs(second), read
    keys = {str(k).lower(): v for k, v in written.items()} if isinstance(written, Mapping) else {}
    ends = {key: scale.number(keys[key]) for key in ("min", "max") if key in keys}
    if not ends:
        return None
    low = ends["min"][0] if "min" in ends else -math.inf
    high = ends["max"][0] if "max" in ends else math.inf
    if low > high:
        raise InputError(f"'min' is above 'max' in {show(written)}")
    return low, high, next(iter(ends.values()))[1]


def wanted(written: object, scale: Scale) -> Test:
    """Raises InputError if no value could be what is written."""
    if written is None or same_word(written, "absent"):
        return lambda values: not values
    if same_word(written, "present"):
        return bool
    if isinstance(written, list | tuple):
        if not written:
            raise InputError("an empty list of alternatives matches nothing")
        alternatives = [wanted(each, scale) for each in written]
        return lambda values: any(test(values) for test in alternatives)
    tests: list[Test] = []
    if found := bounds(written, scale):
        low, high, read = found
        tests.append(
            lambda values: any(
                number is not None and low - _EPSILON <= number <= high + _EPSILON
                for number in map(read, values)
            )
        )
    if isinstance(written, Mapping):
        tests += [_part(str(key), each, scale) for key, each in written.items()]
        if not tests:
            raise InputError(f"{{}} says nothing; the keys are {', '.join(_KEYS)}")
    elif not tests:
        equals = scale.equals(written)
        return lambda values: any(map(equals, values))
    return lambda values: all(test(values) for test in tests)


def _part(key: str, written: object, scale: Scale) -> Test:
    match key.lower():
        case "not":
            test = wanted(written, scale)
            return lambda values: bool(values or scale.may_be_absent) and not test(values)
        case "all":
            if not listed(written):
                raise InputError("'all' of an empty list says nothing")
            tests = [wanted(each, scale) for each in listed(written)]
            return lambda values: all(test(values) for test in tests)
        case "each":
            test = wanted(written, scale)
            return lambda values: bool(values) and all(test([value]) for value in values)
        case "min" | "max":
            return bool
    hint = suggestion(key, _KEYS) or f"; the keys are {', '.join(_KEYS)}"
    raise InputError(f"unknown key {key!r}{hint}")


def show(value: object, outermost: bool = False) -> str:
    """A value on one line, about as YAML has it."""
    if isinstance(value, Mapping):
        inner = ", ".join(f"{key}: {show(each)}" for key, each in value.items())
        return inner if outermost else f"{{{inner}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show, value))}]"
    return str(value).lower() if isinstance(value, bool | None) else str(value)
