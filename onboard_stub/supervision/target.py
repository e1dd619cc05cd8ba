"""One supervised target, with its curves and its braking to target limits (3.13.8, 3.13.9.3)."""

import math
from enum import StrEnum

from etcs_stack.quantities import KMH
from onboard_stub.supervision.braking import Braking
from onboard_stub.supervision.curve import Curve, Decelerations
from onboard_stub.supervision.fixed import T_DRIVER, T_WARNING, ceiling_limits
from onboard_stub.supervision.model import Limits, TrainState


class Kind(StrEnum):
    """3.13.8.2.1"""

    MRSP = "speed decrease"
    LOA = "LOA"
    EOA = "EOA"
    SVL = "SvL"
    SR_END = "end of the SR distance"


class Target:
    """`table` is A_expected for the EOA and A_safe for the others; `normal` gives a GUI curve."""

    def __init__(
        self,
        kind: Kind,
        location: float,
        speed: float,
        braking: Braking,
        table: Decelerations,
        normal: Decelerations | None = None,
    ) -> None:
        self.kind = kind
        self.location = location
        self.speed = speed
        self.is_eoa = kind is Kind.EOA
        self.ends_authority = kind in (Kind.EOA, Kind.SVL)
        self.times = braking.times(speed)
        self._braking = braking
        self._ceiling = ceiling_limits(speed)
        top = braking.train.max_speed + 80 * KMH  # beyond any V_bec of a train within its ceiling
        if kind in (Kind.MRSP, Kind.LOA):
            self.curve = Curve.through(table, location, self._ceiling.ebi, speed, top)  # 3.13.8.3.1
            # The speeds up to which P, W, SBI and EBI are not supervised (tables 8 and 9).
            self.floors: tuple[float, float, float, float] = self._ceiling
        else:
            self.curve = Curve(table, location, 0.0, top)
            self.floors = (0.0, 0.0, 0.0, 0.0)
        self._guidance: Curve | None = None
        # Where the displayed target distance ends, which is also the foot of the GUI (3.13.8.5.2).
        self.displayed_location = (
            location if self.ends_authority else self.predicted(speed).permitted  # 3.13.9.3.5.9
        )
        if normal is not None:
            self._guidance = Curve(normal, self.displayed_location, speed, top)
        # Set by the plan: the pre-indication location, and a place in rear of all limits.
        self.preindication = location
        self.horizon = -math.inf

    def front(self, state: TrainState) -> float:
        """The front end that this target's limits are compared with."""
        return state.front if self.is_eoa else state.max_front

    def limits(self, speed: float, acceleration: float, error: float) -> Limits:
        """The locations of the limits for an estimated speed. `error` is V_delta0."""
        t_traction, t_berem, t_bs, t_indication = self.times
        if self.is_eoa:
            ebi = None
            sbi = self.curve.location(speed) - speed * t_bs  # 3.13.9.3.3.1
        else:
            delta1, delta2 = self._speed_gains(acceleration)
            coasting = max(speed + error + delta1, self.speed)  # 3.13.9.3.2.10
            d_bec = max(speed + error + delta1 / 2, self.speed) * t_traction
            d_bec += (coasting + delta2 / 2) * t_berem
            ebi = self.curve.location(coasting + delta2) - d_bec
            sbi = ebi - speed * t_bs
        permitted = sbi - speed * T_DRIVER
        if self._guidance is not None:
            permitted = min(permitted, self._guidance.location(speed))  # 3.13.9.3.5.4
        return Limits(
            ebi, sbi, sbi - speed * T_WARNING, permitted, permitted - speed * t_indication
        )

    def predicted(self, speed: float) -> Limits:
        """The limits with no acceleration and the speed accuracy of Subset-041."""
        return self.limits(speed, 0.0, self._braking.predicted_error(speed))

    def permitted_speed(self, state: TrainState, error: float) -> float:
        """For display (3.13.9.3.5.5 to 3.13.9.3.5.8)."""
        speed = self._speed_ahead(state, error, T_DRIVER)
        if self._guidance is not None:
            speed = min(speed, self._guidance.speed(self.front(state)))
        return max(speed, self.speed)

    def sbi_speed(self, state: TrainState, error: float) -> float:
        """For display (3.13.9.3.3.7, 3.13.9.3.3.8)."""
        return max(self._speed_ahead(state, error, 0.0), 0.0 if self.is_eoa else self._ceiling.sbi)

    def _speed_ahead(self, state: TrainState, error: float, time: float) -> float:
        t_traction, t_berem, t_bs, _ = self.times
        run = state.speed * (time + t_bs)
        if self.is_eoa:
            return self.curve.speed(state.front + run)
        delta1, delta2 = self._speed_gains(state.acceleration)
        speed = state.speed + error
        run += (speed + delta1 / 2) * t_traction + (speed + delta1 + delta2 / 2) * t_berem
        return self.curve.speed(state.max_front + run) - (error + delta1 + delta2)

    def _speed_gains(self, acceleration: float) -> tuple[float, float]:
        """V_delta1 and V_delta2 (3.13.9.3.2.8, 3.13.9.3.2.9)."""
        if acceleration <= 0:
            return 0.0, 0.0
        return acceleration * self.times.traction, min(acceleration, 0.4) * self.times.berem
