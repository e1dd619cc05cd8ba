"""The supervision limits as lines of speed over location."""

import math
from bisect import bisect_right
from typing import Final

from onboard_stub.supervision.fixed import ceiling_limits
from onboard_stub.supervision.model import Polyline
from onboard_stub.supervision.plan import Plan
from onboard_stub.supervision.tables import Limit
from onboard_stub.supervision.target import Kind, Target

_LOCATIONS: Final = 200
_SPEEDS: Final = 60
_JUST_BEFORE: Final = 0.001


def curves(
    plan: Plan, start: float, end: float, acceleration: float = 0.0, ahead: float = 0.0
) -> dict[str, Polyline]:
    """The MRSP, and for each limit the speed above which it is exceeded.

    The locations are of the estimated front end, with the max safe one `ahead` of it.
    """
    places = {start + (end - start) * i / _LOCATIONS for i in range(_LOCATIONS + 1)}
    steps = [*plan.mrsp.starts, *(target.location for target in plan.targets)]
    places.update(x for step in steps for x in (step - _JUST_BEFORE, step) if start <= x <= end)
    mrsp = [(x, plan.mrsp.at(x)) for x in sorted(places)]
    near = [target for target in plan.targets if target.horizon < end + ahead]
    result = {"mrsp": _without_flats(mrsp)}
    for limit in Limit:
        column = Limit.PERMITTED if limit is Limit.INDICATION else limit
        line = [(x, ceiling_limits(speed)[column]) for x, speed in mrsp]
        for target in near:
            if not (target.is_eoa and limit is Limit.EBI):
                floor, top = target.floors[column], max(plan.top_speed, target.floors[column])
                speeds = [floor + (top - floor) * i / _SPEEDS for i in range(_SPEEDS, -1, -1)]
                shift = 0.0 if target.is_eoa else ahead
                locations = [
                    _location(plan, target, limit, v, acceleration) - shift for v in speeds
                ]
                line = _lowered(line, target, speeds, locations)
        result[limit.name.lower()] = _without_flats(line)
    return result


def _location(plan: Plan, target: Target, limit: Limit, speed: float, acceleration: float) -> float:
    assert plan.braking is not None
    limits = target.limits(speed, acceleration, plan.braking.measured_error(speed))
    location: float = getattr(limits, limit.name.lower())
    return location


def _lowered(
    line: Polyline, target: Target, speeds: list[float], locations: list[float]
) -> Polyline:
    last = target.location if target.kind is Kind.MRSP else math.inf  # 3.13.8.2.3

    def speed_at(x: float) -> float:
        i = bisect_right(locations, x)
        if i == 0 or x >= last:
            return math.inf
        if i == len(locations):
            return speeds[-1]
        share = (x - locations[i - 1]) / (locations[i] - locations[i - 1])
        return speeds[i - 1] + share * (speeds[i] - speeds[i - 1])

    return [(x, min(speed, speed_at(x))) for x, speed in line]


def _without_flats(line: Polyline) -> Polyline:
    return [
        point
        for i, point in enumerate(line)
        if i in (0, len(line) - 1) or not line[i - 1][1] == point[1] == line[i + 1][1]
    ]
