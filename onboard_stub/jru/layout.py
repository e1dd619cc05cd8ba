"""The parts from which a juridical message is declared."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from etcs_stack.errors import suggestion


@dataclass(frozen=True, slots=True)
class Var:
    """An unsigned variable. `names[i]` names the value i, or bit i + 1 of a set of `flags`."""

    name: str
    bits: int
    default: int | None = None
    names: tuple[str, ...] = ()
    flags: bool = False

    def raw(self, value: object) -> int:
        """The wire value of a number, a name or, for flags, a collection of names."""
        if isinstance(value, int):
            raw = int(value)
        elif isinstance(value, str):
            raw = 1 << self._index(value) if self.flags else self._index(value)
        elif self.flags and isinstance(value, Iterable):
            raw = sum({1 << self._index(name) for name in value})
        else:
            raise ValueError(f"{self.name} cannot be {value!r}")
        if raw >> self.bits:
            raise ValueError(f"{self.name} has {self.bits} bits and cannot be {raw}")
        return raw

    def meaning(self, raw: int) -> str | list[str] | None:
        if self.flags:
            return [name for bit, name in enumerate(self.names) if raw >> bit & 1]
        return self.names[raw] or None if raw < len(self.names) else None

    def _index(self, name: str) -> int:
        if not name or name not in self.names:
            raise ValueError(f"{self.name} has no {name!r}{suggestion(name, self.names)}")
        return self.names.index(name)


@dataclass(frozen=True, slots=True)
class When:
    """Items that are present only if an earlier variable has one of `values`."""

    name: str
    values: range | tuple[int, ...]
    items: tuple["Item", ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    """A counter of `bits` bits, then that many elements plus `at_least`, kept as a list."""

    name: str
    bits: int
    items: tuple["Item", ...]
    at_least: int = 0


@dataclass(frozen=True, slots=True)
class Text:
    """L_TEXT and that many characters of ISO 8859-1, kept as a string."""

    name: str


@dataclass(frozen=True, slots=True)
class Data:
    """The rest of the message, kept as bytes under "data"."""

    kind: Literal["radio", "telegram", "opaque"]


Item = Var | When | Repeat | Text | Data
Values = Mapping[str, object]


@dataclass(frozen=True, slots=True)
class Layout:
    """Message `nid` of Subset-027, clause 4.2.4.`nid`."""

    nid: int
    name: str
    items: tuple[Item, ...] = ()
