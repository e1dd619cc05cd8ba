"""From SI units to wire values, rounded in the direction that the caller knows to be safe."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from etcs_stack.errors import InputError
from etcs_stack.quantities import KMH
from rbc_emulator.line.codes import LONGEST, NOW

_NOISE: Final = 1e-6  # of floating point, in steps


class Scale(NamedTuple):
    """A value of Q_SCALE (7.5.1.129) and its step in metres."""

    code: int
    step: float

    @classmethod
    def fitting(cls, distances: Iterable[float]) -> "Scale":
        """1 m, unless 10 cm is needed and reaches, or only 10 m reaches."""
        finite = [distance for distance in distances if distance != math.inf]
        longest = max(finite, default=0)
        if longest > LONGEST:
            raise InputError(f"{longest:.0f} m is more than a packet can carry ({LONGEST:.0f} m)")
        if longest > LONGEST / 10:
            return cls(2, 10)
        if longest <= LONGEST / 100 and any(abs(d - round(d)) > _NOISE for d in finite):
            return cls(0, 0.1)
        return cls(1, 1)

    def down(self, distance: float) -> int:
        return NOW if distance == math.inf else math.floor(distance / self.step + _NOISE)

    def up(self, distance: float) -> int:
        return NOW if distance == math.inf else math.ceil(distance / self.step - _NOISE)

    def nearest(self, distance: float) -> int:
        return round(distance / self.step)


def increments(offsets: Sequence[int]) -> list[int]:
    """Each from the one before (3.6.3.2). Rounding the offsets first keeps errors from adding."""
    return [after - before for before, after in pairwise([0, *offsets])]


def speed_code(speed: float) -> int:
    """In steps of 5 km/h, rounded down."""
    return min(math.floor(speed / KMH / 5 + _NOISE), 120)


def timer(seconds: float, infinite: int) -> int:
    return infinite if seconds == math.inf else round(seconds)
