"""From SI units to wire values, rounded in the direction that the caller knows to be safe."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from etcs_stack.language import units
from rbc_emulator.line.codes import NOW, RELEASE_SPEEDS


class Scale(NamedTuple):
    """A value of Q_SCALE (7.5.1.129). An infinite distance becomes its special value."""

    code: int

    @classmethod
    def fitting(cls, distances: Iterable[float]) -> "Scale":
        """1 m, unless 10 cm is needed and reaches, or only 10 m reaches."""
        finite = [distance for distance in distances if distance != math.inf]
        whole_metres = all(round(distance, 6) == round(distance) for distance in finite)
        return cls(units.scale_for(*finite, finest=int(whole_metres)))

    @property
    def step(self) -> float:
        return units.METRES_PER_STEP[self.code]

    def down(self, distance: float) -> int:
        return NOW if distance == math.inf else units.from_metres(distance, self.code, math.floor)

    def up(self, distance: float) -> int:
        return NOW if distance == math.inf else units.from_metres(distance, self.code, math.ceil)

    def nearest(self, distance: float) -> int:
        return units.from_metres(distance, self.code)


def increments(offsets: Sequence[int]) -> list[int]:
    """Each from the one before (3.6.3.2). Rounding the offsets first keeps errors from adding."""
    return [after - before for before, after in pairwise([0, *offsets])]


def speed_code(speed: float) -> int:
    """In steps of 5 km/h, rounded down."""
    return min(units.from_mps(speed), 120)


def release_speed_code(speed: float | str) -> int:
    """Of a speed, "onboard" or "national"."""
    return RELEASE_SPEEDS[speed] if isinstance(speed, str) else speed_code(speed)


def timer(seconds: float, infinite: int) -> int:
    return infinite if seconds == math.inf else round(seconds)
