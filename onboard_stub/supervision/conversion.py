"""A train's nominal brakes: as given, or by the conversion model (3.13.3, A.3.7 to A.3.9)."""

from typing import Final, NamedTuple

from etcs_stack.quantities import KMH
from onboard_stub.train_data import BrakePosition, GammaBrakes, SpecialBrake, Steps, TrainData

# A.3.7.5 and A.3.7.6: from and up to km/h, then a3, a2, a1 and a0.
_POLYNOMIALS: Final = (
    (0, 100, -6.30e-07, 6.10e-05, 4.72e-03, 0.0663),
    (100, 120, 2.73e-07, -4.54e-06, 5.14e-03, 0.1300),
    (120, 150, 5.58e-08, -6.76e-06, 5.81e-03, 0.0479),
    (150, 180, 3.00e-08, -3.85e-06, 5.52e-03, 0.0480),
    (180, float("inf"), 3.23e-09, 1.66e-06, 5.06e-03, 0.0559),
)

# The least length that counts, then a, b and c.
_BuildUp = tuple[float, float, float, float]
# Emergency (A.3.8) and service (A.3.9) brake, by brake position and "longer than 900 m".
_BUILD_UP: Final[dict[tuple[BrakePosition, bool], tuple[_BuildUp, _BuildUp]]] = {
    (BrakePosition.PASSENGER_P, False): ((400, 2.30, 0.00, 0.17), (0, 3.00, 1.50, 0.10)),
    (BrakePosition.PASSENGER_P, True): ((400, 2.30, 0.00, 0.17), (0, 3.00, 1.50, 0.10)),
    (BrakePosition.FREIGHT_P, False): ((400, 2.30, 0.00, 0.17), (0, 3.00, 2.77, 0.00)),
    (BrakePosition.FREIGHT_P, True): ((400, -0.40, 1.60, 0.03), (0, 10.50, 0.32, 0.18)),
    (BrakePosition.FREIGHT_G, False): ((0, 12.00, 0.00, 0.05), (400, 3.00, 2.77, 0.00)),
    (BrakePosition.FREIGHT_G, True): ((0, -0.40, 1.60, 0.03), (400, 10.50, 0.32, 0.18)),
}
_KTO: Final = {  # A.3.8.5
    BrakePosition.PASSENGER_P: 1.20,
    BrakePosition.FREIGHT_P: 1.20,
    BrakePosition.FREIGHT_G: 1.16,
}


class Brake(NamedTuple):
    deceleration: Steps
    build_up: float  # when braking to a stop
    build_up_to_speed: float  # when the target speed is above zero


def nominal_brakes(
    train: TrainData, inhibited: frozenset[SpecialBrake] = frozenset()
) -> tuple[Brake, Brake]:
    """The emergency brake and the full service brake, with no correction factor."""
    brakes = train.brakes
    if isinstance(brakes, GammaBrakes):
        model = brakes.model(inhibited)
        steps = tuple((step.speed, step.deceleration) for step in model.emergency)
        return (
            Brake(steps, brakes.emergency_build_up, brakes.emergency_build_up),
            Brake(model.service, brakes.service_build_up, brakes.service_build_up),
        )
    rows = _BUILD_UP[train.brake_position, train.length > 900]
    emergency, service = (_build_up(train.length, row) for row in rows)
    kto = _KTO[train.brake_position]
    return (
        Brake(_basic_deceleration(brakes.percentage), emergency, kto * emergency),
        Brake(_basic_deceleration(min(brakes.percentage, 135)), service, kto * service),
    )


def _basic_deceleration(percentage: float) -> Steps:
    v_lim = 16.85 * percentage**0.428
    steps = [(0.0, 0.0075 * percentage + 0.076)]
    for low, high, a3, a2, a1, a0 in _POLYNOMIALS:
        if v_lim < high:
            value = ((a3 * percentage + a2) * percentage + a1) * percentage + a0
            steps.append((max(low, v_lim) * KMH, value))
    return tuple(steps)


def _build_up(length: float, row: _BuildUp) -> float:
    least, a, b, c = row
    hundreds = max(least, length) / 100
    return a + b * hundreds + c * hundreds**2
