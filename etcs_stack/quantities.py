"""Quantities as users write them ("2.5 km", "120 km/h", "5 s"), read into SI units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from etcs_stack.errors import InputError

KMH: Final = 1 / 3.6
# Far above any line, speed or timer, and low enough that sums and squares stay finite.
LARGEST: Final = 1e12

_EXPONENT = "(?:[eE][+-]?[0-9]{1,3})?"  # as spreadsheets write: 4.75E+03
_QUANTITY = re.compile(rf"([+-]?[0-9.,]*[0-9][.,]?{_EXPONENT})\s*(.*)", re.DOTALL)
_DIGIT_GROUP = re.compile(r"(?<=\d)[\s'_](?=\d{3}(?!\d))")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def parse_number(text: str, *, point_is_decimal: bool = True) -> float:
    """A number with a decimal point or comma. "1,500" could be either, and is refused."""
    digits = _DIGIT_GROUP.sub("", text.strip()).replace("\N{MINUS SIGN}", "-")
    if _MAYBE_THOUSANDS.fullmatch(digits) and ("," in digits or not point_is_decimal):
        whole = re.sub("[.,]", "", digits)
        fraction = f"{float(digits.replace(',', '.')):.4f}"
        raise InputError(f"{text!r} is ambiguous; write {whole} or {fraction}")
    if not re.fullmatch(rf"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+){_EXPONENT}", digits):
        raise InputError(f"{text!r} is not a number")
    number = float(digits.replace(",", "."))
    if abs(number) > LARGEST:
        raise InputError(f"{text[:30]!r} is too large")
    return number


def parse_whole(value: object) -> int:
    """Also as a spreadsheet or a data frame writes it: "104.0", "1 103"."""
    if re.fullmatch(r"\s*[+-]?[0-9][0-9\s.,'eE+]*", str(value)):
        number = parse_number(str(value), point_is_decimal=False)
        if number.is_integer():
            return int(number)
    raise InputError(f"{value!r} is not a whole number")


@dataclass(frozen=True)
class Dimension:
    name: str
    example: str
    units: Mapping[str, float]  # the first is the one that `write` uses

    def parse(self, value: object) -> float:
        """The value in SI units. Only zero may go without a unit."""
        text = _DIGIT_GROUP.sub("", str(value).strip()).replace("\N{MINUS SIGN}", "-")
        found = _QUANTITY.fullmatch(text) if isinstance(value, str | int | float) else None
        if found is None:
            raise InputError(f"{value!r} is not a {self.name}; write it like {self.example!r}")
        unit = "".join(found[2].lower().split())
        # Nobody places things to the millimetre, but "1.500 m" is how many write 1500 m.
        number = parse_number(found[1], point_is_decimal=unit != "m")
        if not unit and number == 0:
            return 0.0
        if not unit:
            raise InputError(f"{value!r} needs a unit, as in {self.example!r}")
        if unit not in self.units:
            known = ", ".join(self.units)
            raise InputError(f"{found[2]!r} is not a unit of {self.name}; use one of {known}")
        # Rounded so that 1.1 km is 1100 m exactly.
        return number * KMH if self.units[unit] == KMH else round(number * self.units[unit], 9)

    def write(self, value: float) -> str:
        unit, size = next(iter(self.units.items()))
        return f"{value / size:.2f}".rstrip("0").rstrip(".") + f" {unit}"


DISTANCE: Final = Dimension("distance", "150 m", {"m": 1, "km": 1000, "cm": 0.01})
SPEED: Final = Dimension("speed", "120 km/h", {"km/h": KMH, "kmh": KMH, "kph": KMH, "m/s": 1})
DURATION: Final = Dimension("duration", "5 s", {"s": 1, "ms": 0.001, "min": 60, "h": 3600})
ACCELERATION: Final = Dimension("acceleration", "0.5 m/s2", {"m/s2": 1, "m/s²": 1, "m/s^2": 1})
