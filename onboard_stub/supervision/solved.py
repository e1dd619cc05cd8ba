"""Speeds that the SRS defines by inequalities: the release speed and the PBD speed restriction."""

import math
from collections.abc import Callable

from etcs_stack.quantities import KMH
from onboard_stub.supervision.braking import Braking, Use
from onboard_stub.supervision.curve import Curve
from onboard_stub.supervision.fixed import HIGHEST_SPEED, T_41, ceiling_limits
from onboard_stub.supervision.model import BrakingDistance, Gradient, TrackData
from onboard_stub.supervision.target import Target


def release_speed(target: Target, trip_location: float, braking: Braking) -> float:
    """The speed whose EBI for this target is at the trip location (3.13.9.4.8.2)."""

    def fits(speed: float) -> bool:
        error = max(braking.predicted_error(speed), braking.measured_error(speed))
        ebi = target.limits(speed, 0.0, error).ebi
        return ebi is not None and trip_location <= ebi

    return _highest(fits, target.speed)


def braking_distance_speed(order: BrakingDistance, braking: Braking) -> float:
    """V_PBD (3.11.11.6 to 3.11.11.9)."""
    track = TrackData(gradients=(Gradient(-math.inf, math.inf, order.permille),))
    ebd, sbd = (
        Curve(braking.decelerations(use, track), order.distance, 0.0, math.inf)
        for use in (Use.SAFE, Use.EXPECTED)
    )
    t_traction, t_berem, t_bs, _ = braking.times(0.0, cut_off=False)
    antenna = braking.equipment.antenna_offset

    def fits(speed: float) -> bool:
        ceiling = ceiling_limits(speed)
        limit = ceiling.sbi if order.service_brake else ceiling.ebi
        true = limit + braking.predicted_error(limit)
        run = antenna + true * (T_41 + t_traction + t_berem)
        if not order.service_brake:
            return run <= ebd.location(true)
        by_sbd = antenna + limit * (T_41 + t_bs) <= sbd.location(limit)
        return by_sbd and run + limit * t_bs <= ebd.location(true)

    return _highest(fits, 0.0) / KMH // 5 * 5 * KMH


def _highest(fits: Callable[[float], bool], low: float) -> float:
    """The highest speed that fits, to 0.01 km/h, or `low` if none above it does."""
    high = HIGHEST_SPEED
    while high - low > 0.01 * KMH:
        middle = (low + high) / 2
        if fits(middle):
            low = middle
        else:
            high = middle
    return low
