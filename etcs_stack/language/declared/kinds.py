"""Short ways to declare the common kinds of variable."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from etcs_stack.language.layout import Variable


def distance(name: str, clause: str, title: str, highest: str = "") -> Variable:
    """15 bits in steps of Q_SCALE. `highest` is what 32767 means, if it is special."""
    values = {32767: highest} if highest else {}
    return Variable(name, 15, clause, title, "m", scaled=True, values=values)


def speed(name: str, clause: str, title: str, special: Mapping[int, str] | None = None) -> Variable:
    """7 bits in steps of 5 km/h. Above 600 km/h, what is not special is spare."""
    values = special or {}
    last_spare = min((raw for raw in values if raw > 120), default=128) - 1
    return Variable(name, 7, clause, title, "km/h", 5, values=values, spare=((121, last_spare),))


def seconds(name: str, bits: int, clause: str, title: str, highest: str = "") -> Variable:
    values = {(1 << bits) - 1: highest} if highest else {}
    return Variable(name, bits, clause, title, "s", values=values)


def choice(name: str, bits: int, clause: str, title: str, *names: str | None) -> Variable:
    """An enumeration: `names` count from 0. None, and all that is not listed, is spare."""
    return with_names(Variable(name, bits, clause, title), names)


def flag(name: str, clause: str, title: str, off: str = "no", on: str = "yes") -> Variable:
    return choice(name, 1, clause, title, off, on)


def flags(name: str, bits: int, clause: str, title: str, *names: str) -> Variable:
    """A bitset: `names` count from the lowest bit, and the bits above them are spare."""
    values = {1 << bit: word for bit, word in enumerate(names)}
    spare = ((1 << len(names), (1 << bits) - 1),) if len(names) < bits else ()
    return Variable(name, bits, clause, title, values=values, spare=spare, coding="bitset")


def with_names(variable: Variable, names: Sequence[str | None]) -> Variable:
    values = {raw: word for raw, word in enumerate(names) if word}
    spare: list[tuple[int, int]] = []
    for raw in range(1 << variable.bits):
        if raw not in values:
            low = spare.pop()[0] if spare and spare[-1][1] == raw - 1 else raw
            spare.append((low, raw))
    return replace(variable, values=values, spare=tuple(spare))


def revalued(variable: Variable, changes: Mapping[int, str | None]) -> Variable:
    """An enumeration with some values renamed, added or (None) made spare."""
    names = {**variable.values, **changes}
    return with_names(variable, [names.get(raw) for raw in range(1 << variable.bits)])
