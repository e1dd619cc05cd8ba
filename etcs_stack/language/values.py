"""One value between its raw form and the words of people: "5 s", "FS", "123/101", "infinite"."""

import re
from typing import Final

from etcs_stack.errors import InputError, printable, suggestion
from etcs_stack.identity import join_id, split_id
from etcs_stack.language.errors import EncodeError
from etcs_stack.language.layout import Variable
from etcs_stack.language.units import METRES_PER_STEP, bcd_to_digits, digits_to_bcd
from etcs_stack.language.version import SystemVersion
from etcs_stack.quantities import ACCELERATION, DISTANCE, DURATION, KMH, SPEED, parse_number

# For a variable's unit: how such a quantity is read, and the size of that unit in SI.
_DIMENSIONS: Final = {
    "m": (DISTANCE, 1.0),
    "km/h": (SPEED, KMH),
    "s": (DURATION, 1.0),
    "m/s2": (ACCELERATION, 1.0),
}
_RAW = re.compile(r"[+-]?[0-9]{1,20}|0[xX][0-9a-fA-F]{1,16}")
_GROUP = re.compile(r"([0-9]{1,9})\s*/\s*([0-9]{1,9})")
_VERSION = re.compile(r"([0-7])[.,]([0-9]|1[0-5])")
_NUMBER_FIRST = re.compile(r"[+\-\N{MINUS SIGN}]?[.,]?[0-9]")


def step_of(variable: Variable, q_scale: int | None) -> float | None:
    """The size of one step in the variable's unit; None if it is no quantity or has no scale."""
    if variable.scaled:
        return METRES_PER_STEP[q_scale] if q_scale in (0, 1, 2) else None
    return variable.step if variable.unit or variable.step != 1 else None


def amount(variable: Variable, raw: int, step: float) -> str:
    number = f"{raw * step:.2f}".rstrip("0")
    # A factor keeps its point, since a whole number would be taken for a raw value.
    if not variable.unit:
        return number + "0" * number.endswith(".")
    return f"{number.rstrip('.')} {variable.unit}"


def meaning(variable: Variable, raw: int, q_scale: int | None = 1) -> str:
    """A raw value in words, with its unit. It is empty where the number says it all."""
    if variable.is_spare(raw):
        return "spare"
    if variable.coding == "bitset":
        return ", ".join(word for bit, word in variable.values.items() if raw & bit) or "none"
    if raw in variable.values:
        return variable.values[raw]
    if variable.coding == "bcd":
        return bcd_to_digits(raw, variable.bits)
    if variable.coding == "group":
        return "{}/{}".format(*split_id(raw))
    if variable.coding == "version":
        return str(SystemVersion.from_wire(raw))
    if variable.coding == "character":
        return chr(raw)
    if raw > variable.maximum:  # two's complement, as on the wire
        raw -= 1 << variable.bits
    step = step_of(variable, q_scale)
    return amount(variable, raw, step) if step else ""


def shown_text(text: str) -> str:
    """X_TEXT for a terminal. A no-break space is escaped too, or it would pass for a space."""
    return printable(text).replace("\xa0", "\\xa0")


def written(variable: Variable, raw: int, q_scale: int | None = 1) -> int | str | list[str]:
    """A raw value as a form has it. `raw_value` is the inverse."""
    words = meaning(variable, raw, q_scale)
    if variable.coding == "bcd" and raw not in variable.values:
        regular = words.isdigit() and digits_to_bcd(words, variable.bits) == raw
        return words if regular else f"0x{raw:0{variable.bits // 4}X}"
    if not words or variable.is_spare(raw):
        return raw
    if variable.coding == "bitset":
        return [word for bit, word in variable.values.items() if raw & bit]
    return words


def raw_value(variable: Variable, value: object, q_scale: int | None = 1) -> int:
    """The raw value for what a form says. A whole number is raw already. Raises EncodeError.

    A spare value can only be given raw.
    """
    try:
        raw = _parse(variable, value, q_scale)
    except InputError as error:
        raise EncodeError(str(error)) from None
    if not variable.minimum <= raw <= variable.maximum:
        raise EncodeError(f"{value} does not fit; {accepted(variable, q_scale)}")
    return raw


def matches(variable: Variable, raw: int, expected: object, q_scale: int | None = 1) -> bool:
    """Whether a raw value is what a form value says. Raises EncodeError if no value could be."""
    metres = metres_in(variable, expected)
    if metres is None:
        return raw == raw_value(variable, expected, q_scale)
    step = step_of(variable, q_scale)
    return step is not None and raw not in variable.values and abs(raw * step - metres) < 1e-6


def metres_in(variable: Variable, value: object) -> float | None:
    """The distance that a form gives with a unit, for a variable that Q_SCALE governs."""
    if not (variable.scaled and isinstance(value, str)):
        return None
    text = value.strip()
    if _RAW.fullmatch(text) or not _NUMBER_FIRST.match(text):
        return None
    try:
        return DISTANCE.parse(text)
    except InputError as error:
        raise EncodeError(str(error)) from None


def accepted(variable: Variable, q_scale: int | None = 1) -> str:
    """What a variable takes, as the end of an error message."""
    ways = [f"raw {variable.minimum} to {variable.maximum}"]
    if step := step_of(variable, q_scale):
        low, high = (amount(variable, raw, step) for raw in (variable.minimum, variable.largest))
        ways.append(f"{low} to {high} in steps of {amount(variable, 1, step)}")
    ways += {
        "bcd": [f"up to {variable.bits // 4} digits in quotes"],
        "group": ["NID_C/NID_BG"],
        "version": ["X.Y"],
    }.get(variable.coding, [])
    if variable.values:
        ways.append(", ".join(map(repr, variable.values.values())))
    return f"{variable.name} takes {'; or '.join(ways)}"


def steps_in(variable: Variable, quantity: float, q_scale: int | None) -> int:
    """A quantity in the variable's unit as a raw value, if it is one exactly."""
    step = step_of(variable, q_scale)
    if step is None:
        raise EncodeError("a distance needs a valid Q_SCALE; give it raw")
    raw = round(quantity / step)
    if abs(raw * step - quantity) > 1e-6 or not variable.minimum <= raw <= variable.largest:
        given = f"{quantity:.10g} {variable.unit}".strip()
        raise EncodeError(f"{given} does not fit; {accepted(variable, q_scale)}")
    return raw


def _plain(words: str) -> str:
    return re.sub(r"[\s_-]+", "", words.lower()).replace(",", ".")


def _parse(variable: Variable, value: object, q_scale: int | None) -> int:
    if isinstance(value, bool):
        if variable.bits == 1:
            return int(value)
    elif isinstance(value, int):
        if variable.coding == "bcd" and 0 <= value < 10 ** (variable.bits // 4):
            raw = f"0x{value:0{variable.bits // 4}X}"
            raise EncodeError(f'put it in quotes: "{value}" for these digits, "{raw}" for raw bits')
        return value
    elif isinstance(value, list) and variable.coding == "bitset":
        return sum({_named(variable, str(word), q_scale) for word in value})
    elif isinstance(value, float | str):
        return _parse_text(variable, str(value).strip(), q_scale)
    given = "an empty value" if value is None else repr(value)[:60]
    raise EncodeError(f"{given} does not fit; {accepted(variable, q_scale)}")


def _parse_text(variable: Variable, text: str, q_scale: int | None) -> int:
    if variable.coding == "bcd" and text.isdigit():
        return digits_to_bcd(text, variable.bits)
    if _RAW.fullmatch(text):
        return int(text, 16 if "x" in text.lower() else 10)
    if variable.coding == "group" and (group := _GROUP.fullmatch(text)):
        nid_c, nid_bg = map(int, group.groups())
        if nid_c > 1023 or nid_bg > 16383:
            raise EncodeError(f"{text} does not fit; NID_C is 0 to 1023, NID_BG 0 to 16383")
        return join_id(nid_c, nid_bg)
    if variable.coding == "version" and (version := _VERSION.fullmatch(text)):
        return SystemVersion(*map(int, version.groups())).m_version
    if not _NUMBER_FIRST.match(text) or not (variable.unit or variable.step != 1):
        return _named(variable, text, q_scale)
    if variable.unit in _DIMENSIONS:
        dimension, size = _DIMENSIONS[variable.unit]
        return steps_in(variable, dimension.parse(text) / size, q_scale)
    number = text.lower().replace("\N{PER MILLE SIGN}", "permille")
    unit = variable.unit.lower()
    if not number.endswith((unit, unit.removesuffix("s"))):
        raise EncodeError(f"{text!r} does not fit; {accepted(variable, q_scale)}")
    return steps_in(variable, parse_number(number.rstrip(unit)), q_scale)


def _named(variable: Variable, text: str, q_scale: int | None) -> int:
    for raw, words in variable.values.items():
        if _plain(words) == _plain(text):
            return raw
    if variable.coding == "bitset" and _plain(text) == "none":
        return 0
    hint = suggestion(text[:60], variable.values.values()) or f"; {accepted(variable, q_scale)}"
    raise EncodeError(f"{text[:60]!r} is not a value of {variable.name}{hint}")
