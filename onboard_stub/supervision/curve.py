"""Deceleration curves: arcs of parabola, one for each step of speed and location (3.13.8.1.3)."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Final, NamedTuple

# Stands in where the slope is stronger than the brake, so that a curve still falls to its foot.
LEAST_DECELERATION: Final = 0.001


class Decelerations(NamedTuple):
    """A(V, d): `rows[i][k]` holds from the location `starts[i]` and above the speed √squares[k]."""

    starts: Sequence[float]  # the first is -inf
    squares: Sequence[float]  # the first is 0
    rows: Sequence[Sequence[float]]


class Curve:
    """Made backwards from its foot. Above the speed `top` it keeps its last deceleration."""

    __slots__ = ("_behind", "_decelerations", "_squares", "foot")

    def __init__(self, table: Decelerations, foot: float, speed: float, top: float) -> None:
        self.foot = foot
        # Where each arc begins, seen from the foot: distance, speed squared, deceleration.
        self._behind: list[float] = []
        self._squares: list[float] = []
        self._decelerations: list[float] = []
        starts, squares, rows = table
        location, square = foot, speed * speed
        zone = bisect_left(starts, foot) - 1
        step = bisect_right(squares, square) - 1
        while True:
            deceleration = rows[zone][step]
            self._behind.append(foot - location)
            self._squares.append(square)
            self._decelerations.append(deceleration)
            next_square = squares[step + 1] if step + 1 < len(squares) else math.inf
            if square > top * top or (zone == 0 and next_square == math.inf):
                return
            at_zone_start = square + 2 * deceleration * (location - starts[zone])
            if at_zone_start < next_square:
                location, square = starts[zone], at_zone_start
                zone -= 1
            else:
                location -= (next_square - square) / (2 * deceleration)
                square = next_square
                step += 1

    @classmethod
    def through(
        cls, table: Decelerations, location: float, speed: float, foot_speed: float, top: float
    ) -> "Curve":
        """The curve that has `speed` at `location` and goes on down to `foot_speed`."""
        starts, squares, rows = table
        square, last = speed * speed, foot_speed * foot_speed
        zone = bisect_right(starts, location) - 1
        step = bisect_left(squares, square) - 1
        while square > last:
            deceleration = rows[zone][step]
            next_square = max(squares[step], last)
            zone_end = starts[zone + 1] if zone + 1 < len(starts) else math.inf
            at_zone_end = square - 2 * deceleration * (zone_end - location)
            if at_zone_end > next_square:
                location, square = zone_end, at_zone_end
                zone += 1
            else:
                location += (square - next_square) / (2 * deceleration)
                square = next_square
                step -= 1
        return cls(table, location, foot_speed, top)

    def location(self, speed: float) -> float:
        """d(V). Speeds below that of the foot give the foot."""
        square = speed * speed
        arc = bisect_right(self._squares, square) - 1
        if arc < 0:
            return self.foot
        rise = square - self._squares[arc]
        return self.foot - self._behind[arc] - rise / (2 * self._decelerations[arc])

    def speed(self, location: float) -> float:
        """V(d). Locations beyond the foot give the speed of the foot."""
        behind = self.foot - location
        if behind <= 0:
            return math.sqrt(self._squares[0])
        arc = bisect_right(self._behind, behind) - 1
        run = behind - self._behind[arc]
        return math.sqrt(self._squares[arc] + 2 * self._decelerations[arc] * run)
