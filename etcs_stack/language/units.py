"""Raw values to and from metres, speeds and digits, for those who build and read messages."""

import math
from collections.abc import Callable
from typing import Final

from etcs_stack.language.errors import EncodeError

METRES_PER_STEP: Final = (0.1, 1.0, 10.0)  # by Q_SCALE (7.5.1.129)
LONGEST: Final = 32766  # in steps; 32767 is special in many distances


def to_metres(raw: int, q_scale: int) -> float:
    """A distance in metres. The caller deals with special values first."""
    return raw / 10 if q_scale == 0 else raw * METRES_PER_STEP[q_scale]


def from_metres(metres: float, q_scale: int, rounding: Callable[[float], int] = round) -> int:
    """A distance in steps. Pass math.floor or math.ceil where one side is the safe one."""
    return rounding(round(metres / METRES_PER_STEP[q_scale], 6))


def scale_for(*metres: float, finest: int = 1) -> int:
    """The finest Q_SCALE, from `finest` on, in which all these distances fit."""
    longest = max(map(abs, metres), default=0)
    for q_scale in range(finest, len(METRES_PER_STEP)):
        if from_metres(longest, q_scale, math.ceil) <= LONGEST:
            return q_scale
    raise EncodeError(f"{longest:.0f} m is more than a distance holds, {LONGEST * 10} m")


def to_kmh(raw: int) -> int:
    return raw * 5


def from_kmh(kmh: float) -> int:
    """A speed in steps of 5 km/h, rounded down."""
    return math.floor(round(kmh / 5, 6))


def to_mps(raw: int) -> float:
    """A speed in metres per second."""
    return raw * 5 / 3.6


def from_mps(mps: float) -> int:
    """A speed in steps of 5 km/h, rounded down."""
    return from_kmh(mps * 3.6)


def bcd_to_digits(raw: int, bits: int) -> str:
    """The digits of NID_OPERATIONAL (32 bits), NID_RADIO (64) or NID_MN (24), without the Fs."""
    return f"{raw:0{bits // 4}X}".replace("F", "")


def digits_to_bcd(digits: str, bits: int) -> int:
    """Digits, left adjusted and filled with F (7.5.1.92)."""
    if len(digits) > bits // 4 or digits.strip("0123456789"):
        raise EncodeError(f"{digits!r} is not a number of up to {bits // 4} digits")
    return int(digits.ljust(bits // 4, "F"), 16)
