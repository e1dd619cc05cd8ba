"""Which train holds which track. A look-up touches only the trains near the place asked about."""

from collections.abc import Iterator
from typing import Final

CELL: Final = 1000.0  # m
Span = tuple[float, float]  # the lower position first


def span(one: float, other: float) -> Span:
    return (one, other) if one <= other else (other, one)


def _cells(held: Span | None) -> range:
    return range(int(held[0] // CELL), int(held[1] // CELL) + 1) if held else range(0)


class Occupancy:
    """Spans by NID_ENGINE, filed by kilometre. They can overlap, as trains appear where they do."""

    def __init__(self) -> None:
        self._spans: dict[int, Span] = {}
        self._cells: dict[int, dict[int, None]] = {}

    def of(self, engine: int) -> Span | None:
        return self._spans.get(engine)

    def hold(self, engine: int, held: Span | None) -> bool:
        """Replace what a train holds. Tells whether some track became free."""
        before = self._spans.get(engine)
        old, new = _cells(before), _cells(held)
        if old != new:
            for cell in old:
                if cell not in new:
                    del self._cells[cell][engine]
                    if not self._cells[cell]:
                        del self._cells[cell]
            for cell in new:
                self._cells.setdefault(cell, {})[engine] = None
        if held is None:
            return self._spans.pop(engine, None) is not None
        self._spans[engine] = held
        return before is not None and (held[0] > before[0] or held[1] < before[1])

    def within(self, area: Span) -> Iterator[int]:
        """The trains that hold some of this track. Do not call `hold` meanwhile."""
        seen = set()
        for cell in _cells(area):
            for engine in self._cells.get(cell, ()):
                low, high = self._spans[engine]
                if low <= area[1] and high >= area[0] and engine not in seen:
                    seen.add(engine)
                    yield engine

    def first(self, start: float, end: float, but: int) -> tuple[int, float] | None:
        """The first other train on the way from start to end, and where its track begins."""
        direction = 1 if end >= start else -1
        nearest: tuple[int, float] | None = None
        limit = end * direction
        for cell in _cells(span(start, end))[::direction]:
            for engine in self._cells.get(cell, ()):
                near, far = self._spans[engine][::direction]
                if engine != but and far * direction > start * direction:
                    if near * direction <= start * direction:
                        return engine, near
                    if near * direction < limit:
                        nearest, limit = (engine, near), near * direction
            if nearest:
                break
        return nearest
