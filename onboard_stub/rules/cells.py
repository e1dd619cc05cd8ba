"""The short notation in which the tables are written."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from etcs_stack.modes import Mode

K = TypeVar("K")


class Cell(NamedTuple):
    action: str
    notes: tuple[int, ...] = ()


def row(columns: Sequence[K], cells: str) -> dict[K, Cell]:
    """Read cells such as "A R1,2": A, then R with the notes [1] and [2]."""
    result = {}
    for column, cell in zip(columns, cells.split(), strict=True):
        action = cell.rstrip("0123456789,")
        notes = cell.removeprefix(action)
        result[column] = Cell(action, tuple(map(int, notes.split(","))) if notes else ())
    return result


def modes(names: str) -> frozenset[Mode]:
    return frozenset(map(Mode, names.split()))
