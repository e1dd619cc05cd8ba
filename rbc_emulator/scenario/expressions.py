"""Names and arithmetic in a scenario's values: `$front + 200 m`. Nothing is passed to `eval`."""

import re
from collections.abc import Callable
from typing import Final, Self

from etcs_stack.errors import InputError
from etcs_stack.quantities import DISTANCE, DURATION, KMH, SPEED, parse_number

MAX_TOKENS: Final = 100

Powers = tuple[int, int]  # of metres and of seconds
PLAIN: Final[Powers] = (0, 0)
METRES: Final[Powers] = (1, 0)
SECONDS: Final[Powers] = (0, 1)
VELOCITY: Final[Powers] = (1, -1)
_DIMENSIONS: Final = {METRES: DISTANCE, SECONDS: DURATION, VELOCITY: SPEED}
_UNITS: Final = {unit: powers for powers, each in _DIMENSIONS.items() for unit in each.units}
_NOUNS: Final = {PLAIN: "number", **{powers: each.name for powers, each in _DIMENSIONS.items()}}

NAME: Final = r"[A-Za-z_]\w*(?:\.\w+)*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<name>\${NAME})"
    r"|(?P<number>\d+(?:[.,]\d+)?(?:\s*(?:km/h|m/s|kmh|kph|min|km|cm|ms|m|s|h)(?!\w))?)"
    r"|(?P<sign>round\(|abs\(|[-+*/%()]))",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"[+-]?[\d.,\s]*\d\s*([a-z/]+)", re.IGNORECASE)


class Quantity(str):
    """A computed quantity. It reads as users write one, and keeps its exact value."""

    value: float
    powers: Powers

    def __new__(cls, value: float, powers: Powers) -> Self:
        if powers not in _DIMENSIONS:
            raise InputError("the result is not a number, a distance, a duration or a speed")
        size, unit, digits = {METRES: (1.0, "m", 2), SECONDS: (1.0, "s", 3)}.get(
            powers, (KMH, "km/h", 2)
        )
        number = f"{value / size + 0.0:.{digits}f}".rstrip("0").rstrip(".")
        self = super().__new__(cls, f"{number} {unit}")
        self.value, self.powers = value, powers
        return self

    def __getnewargs__(self) -> tuple[float, Powers]:  # type: ignore[override]
        return self.value, self.powers


def amount(value: object) -> tuple[float, Powers]:
    """A number or a quantity in SI units. Raises InputError for anything else."""
    if isinstance(value, Quantity):
        return value.value, value.powers
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value, PLAIN
    if not isinstance(value, str):
        raise InputError(f"{value!r:.60} is not a number or a quantity")
    found = _WITH_UNIT.fullmatch(value.strip())
    if found and (powers := _UNITS.get(found[1].lower())):
        return _DIMENSIONS[powers].parse(value), powers
    return parse_number(value), PLAIN


def measure(value: object, powers: Powers) -> float:
    """A quantity of one kind, in SI units."""
    if isinstance(value, Quantity) and value.powers == powers:
        return value.value
    return _DIMENSIONS[powers].parse(value)


def result(value: float, powers: Powers) -> object:
    if not abs(value) <= 1e12:
        raise InputError("the result is too large")
    if powers != PLAIN:
        return Quantity(value, powers)
    return int(value) if value == int(value) else value


def tokens(text: str) -> list[str] | None:
    """None if the text is not made of numbers, names and signs alone."""
    found, at, text = [], 0, text.rstrip()
    while at < len(text):
        token = _TOKEN.match(text, at)
        if token is None:
            return None
        found.append(token[0].strip())
        at = token.end()
    return found


def evaluate(text: str, look_up: Callable[[str], object], lenient: bool = False) -> object:
    """With `lenient`, values are stand-ins, so a division by zero means nothing."""
    parts = tokens(text)
    if not parts or len(parts) > MAX_TOKENS:
        raise InputError(
            f"{text!r:.80} is not arithmetic: up to {MAX_TOKENS} numbers, quantities, $names "
            "and + - * / % ( ) round( abs("
        )
    parser = _Parser(parts, look_up, lenient)
    try:
        value = parser.sum()
        if parser.left:
            raise InputError(f"{parser.left[-1]!r} is out of place")
        return result(*value)
    except InputError as error:
        raise InputError(f"{error} (in {text!r:.80})") from None


class _Parser:
    def __init__(self, parts: list[str], look_up: Callable[[str], object], lenient: bool) -> None:
        self.left = parts[::-1]
        self._look_up = look_up
        self._lenient = lenient

    def _take(self, *signs: str) -> str | None:
        return self.left.pop().lower() if self.left and self.left[-1].lower() in signs else None

    def sum(self) -> tuple[float, Powers]:
        value, powers = self._product()
        while sign := self._take("+", "-"):
            other, its = self._product()
            _require_same(powers, its)
            value += other if sign == "+" else -other
        return value, powers

    def _product(self) -> tuple[float, Powers]:
        value, powers = self._factor()
        while sign := self._take("*", "/", "%"):
            other, its = self._factor()
            if sign != "*" and other == 0:
                if not self._lenient:
                    raise InputError("division by zero")
                other = 1
            if sign == "%":
                _require_same(powers, its)
                value %= other
            else:
                way = 1 if sign == "*" else -1
                value = value * other if sign == "*" else value / other
                powers = (powers[0] + way * its[0], powers[1] + way * its[1])
            if not abs(value) <= 1e24:
                raise InputError("the result is too large")
        return value, powers

    def _factor(self) -> tuple[float, Powers]:
        if self._take("-"):
            value, powers = self._factor()
            return -value, powers
        if opening := self._take("(", "round(", "abs("):
            value, powers = self.sum()
            if not self._take(")"):
                raise InputError("a ')' is missing")
            if opening == "round(":
                size = KMH if powers == VELOCITY else 1
                return round(value / size) * size, powers
            return (abs(value) if opening == "abs(" else value), powers
        if not self.left:
            raise InputError("a value is missing at the end")
        token = self.left.pop()
        return amount(self._look_up(token[1:]) if token[0] == "$" else token)


def _require_same(one: Powers, other: Powers) -> None:
    if one != other:
        nouns = [_NOUNS.get(each, "product") for each in (one, other)]
        raise InputError(f"a {nouns[0]} and a {nouns[1]} do not go together")
