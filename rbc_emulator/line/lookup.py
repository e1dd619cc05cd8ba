"""Tables along the line. Every look-up is a bisection, so its cost does not grow with the line."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import accumulate
from typing import Generic, Protocol, TypeVar


class Direction(IntEnum):
    """Towards rising or falling positions. Multiply a distance by it to get a displacement."""

    RISING = 1
    FALLING = -1

    @property
    def opposite(self) -> "Direction":
        return Direction(-self)

    def __str__(self) -> str:
        return self.name.lower()


class _Located(Protocol):
    @property
    def at(self) -> float: ...


class _Extended(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


T = TypeVar("T")
P = TypeVar("P", bound=_Located)
S = TypeVar("S", bound=_Extended)


class _Table(Generic[T]):
    _items: tuple[T, ...]

    def __iter__(self) -> Iterator[T]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: int) -> T:
        return self._items[index]


class Points(_Table[P]):
    """Things that have a position `at`, in rising order."""

    def __init__(self, items: Iterable[P]) -> None:
        self._items = tuple(sorted(items, key=lambda item: item.at))
        self._positions = [item.at for item in self._items]

    def between(self, x0: float, x1: float) -> Sequence[P]:
        """Those beyond x0, up to and including x1, in the order met on the way."""
        positions = self._positions
        if x1 >= x0:
            return self._items[bisect_right(positions, x0) : bisect_right(positions, x1)]
        return self._items[bisect_left(positions, x1) : bisect_left(positions, x0)][::-1]

    def ahead(self, x: float, direction: int, *, inclusive: bool = False) -> Iterator[P]:
        """Those beyond x, nearest first. With `inclusive`, also those at x."""
        find = bisect_left if (direction > 0) == inclusive else bisect_right
        index = find(self._positions, x)
        indexes = range(index, len(self)) if direction > 0 else range(index - 1, -1, -1)
        return map(self._items.__getitem__, indexes)

    def next(self, x: float, direction: int, *, inclusive: bool = False) -> P | None:
        return next(self.ahead(x, direction, inclusive=inclusive), None)

    def nearest(self, x: float, within: float) -> P | None:
        index = bisect_left(self._positions, x)
        neighbours = self._items[max(index - 1, 0) : index + 1]
        close = [item for item in neighbours if abs(item.at - x) <= within]
        return min(close, key=lambda item: abs(item.at - x), default=None)


class Stretches(_Table[S]):
    """Things that reach from `start` to a higher `end`. They may overlap and leave gaps."""

    def __init__(self, items: Iterable[S]) -> None:
        self._items = tuple(sorted(items, key=lambda item: item.start))
        self._starts = [item.start for item in self._items]
        self._highest_ends = list(accumulate((item.end for item in self._items), max))

    def over(self, x0: float, x1: float) -> list[S]:
        """Those that share some length with the way from x0 to x1, in the order met."""
        low, high = sorted((x0, x1))
        near = self._items[bisect_right(self._highest_ends, low) : bisect_left(self._starts, high)]
        found = [item for item in near if item.end > low]
        return found if x1 >= x0 else sorted(found, key=lambda item: -item.end)

    def containing(self, x: float) -> list[S]:
        """Those that include x, at an end or within."""
        near = self._items[bisect_left(self._highest_ends, x) : bisect_right(self._starts, x)]
        return [item for item in near if item.end >= x] if near else []


class Profile(Stretches[S]):
    """Stretches that follow each other without a gap."""

    def at(self, x: float, direction: int = Direction.RISING) -> S:
        """The one at x: at a border the one being entered, and off the line the outermost."""
        find = bisect_right if direction > 0 else bisect_left
        return self._items[max(find(self._starts, x) - 1, 0)]

    def borders(self, x: float, direction: int) -> Iterator[tuple[float, S]]:
        """Each border beyond x, nearest first, with the stretch that is entered there."""
        if direction > 0:
            for index in range(max(bisect_right(self._starts, x), 1), len(self)):
                yield self._starts[index], self._items[index]
        else:
            for index in range(bisect_left(self._starts, x) - 1, 0, -1):
                yield self._starts[index], self._items[index - 1]
