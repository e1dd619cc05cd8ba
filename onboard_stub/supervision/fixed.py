"""The fixed values of A.3.1, and the speed margins made from them."""

from functools import lru_cache
from typing import Final, NamedTuple

from etcs_stack.quantities import KMH

T_WARNING: Final = 2.0
T_DRIVER: Final = 4.0
T_PREINDICATION: Final = 7.0
M_ROTATING_MAX: Final = 15.0
M_ROTATING_MIN: Final = 2.0
KEPT_IN_REAR: Final = 300.0  # of the min safe rear end
HIGHEST_SPEED: Final = 600 * KMH  # that a variable can hold
T_41: Final = 1.0  # from a balise to the brake command (Subset-041 5.2.1.1)

# dV_min, dV_max, V_min and V_max in km/h, for the warning, SBI and EBI limits.
_MARGINS: Final = ((4.0, 5.0, 110, 140), (5.5, 10.0, 110, 210), (7.5, 15.0, 110, 210))


class Ceiling(NamedTuple):
    """The ceiling supervision limits of one speed (3.13.9.2)."""

    permitted: float
    warning: float
    sbi: float
    ebi: float


@lru_cache(maxsize=256)
def ceiling_limits(speed: float) -> Ceiling:
    limits = []
    for least, most, low, high in _MARGINS:
        share = min(max((speed / KMH - low) / (high - low), 0.0), 1.0)
        limits.append(speed + (least + (most - least) * share) * KMH)
    return Ceiling(speed, *limits)


def f41(speed: float) -> float:
    """Speed accuracy: 2 km/h up to 30 km/h, rising to 12 km/h at 500 (Subset-041 5.3.1.2)."""
    if speed <= 30 * KMH:
        return 2 * KMH
    return 2 * KMH + (speed - 30 * KMH) * (10 / 470)


def gradient_deceleration(permille: float, rotating_mass: float | None) -> float:
    """A_gradient (3.13.4.3.2)."""
    if rotating_mass is None:
        rotating_mass = M_ROTATING_MAX if permille > 0 else M_ROTATING_MIN
    return 9.81 * permille / (1000 + 10 * rotating_mass)
