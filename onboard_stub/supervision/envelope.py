"""The lowest of overlapping stretches: the MRSP (3.13.7) and the gradient under a train."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable


class Envelope:
    """A step function of location: `values[i]` holds from `starts[i]` up to the next start."""

    __slots__ = ("starts", "values")

    def __init__(self, stretches: Iterable[tuple[float, float, float]], elsewhere: float) -> None:
        """`stretches` are (start, end, value). Where there is none the value is `elsewhere`."""
        waiting = sorted((each for each in stretches if each[1] > each[0]), reverse=True)
        edges = {-math.inf, *(edge for each in waiting for edge in each[:2])} - {math.inf}
        self.starts: list[float] = []
        self.values: list[float] = []
        covering: list[tuple[float, float]] = []
        for edge in sorted(edges):
            while waiting and waiting[-1][0] <= edge:
                _, end, value = waiting.pop()
                heapq.heappush(covering, (value, end))
            while covering and covering[0][1] <= edge:
                heapq.heappop(covering)
            value = covering[0][0] if covering else elsewhere
            if not self.values or value != self.values[-1]:
                self.starts.append(edge)
                self.values.append(value)

    def index(self, location: float) -> int:
        return bisect_right(self.starts, location) - 1

    def at(self, location: float) -> float:
        return self.values[self.index(location)]

    def lowest(self, start: float, end: float) -> float:
        first = bisect_right(self.starts, start)
        return min(self.values[first - 1 : bisect_right(self.starts, end, first)])

    def stretches(self) -> Iterable[tuple[float, float, float]]:
        return zip(self.starts, [*self.starts[1:], math.inf], self.values, strict=True)
