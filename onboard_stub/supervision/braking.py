"""The decelerations and times that are assumed of one train under one set of National Values."""

import math
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from onboard_stub.national_values import NationalValues
from onboard_stub.profile import TrainProfile
from onboard_stub.supervision.conversion import nominal_brakes
from onboard_stub.supervision.curve import LEAST_DECELERATION, Decelerations
from onboard_stub.supervision.envelope import Envelope
from onboard_stub.supervision.fixed import T_WARNING, f41, gradient_deceleration
from onboard_stub.supervision.model import TrackData
from onboard_stub.train_data import (
    BrakePosition,
    GammaBrakes,
    SpecialBrake,
    Steps,
    TrainData,
    step_value,
)


class Use(Enum):
    """Which deceleration: A_safe for the EBD, A_expected for the SBD, A_normal_service for GUI."""

    SAFE = "3.13.6.2.1"
    EXPECTED = "3.13.6.3.1"
    NORMAL = "3.13.6.4"


class Times(NamedTuple):
    """The delays between a curve and its limits (3.13.9.3)."""

    traction: float
    berem: float
    bs: float  # T_bs1 and T_bs2, which differ only with service brake feedback
    indication: float


class Braking:
    def __init__(self, profile: TrainProfile, train: TrainData, values: NationalValues) -> None:
        self.train = train
        self.values = values
        self.equipment = profile.equipment
        self.guidance = values.q_nvguiperm and train.normal_service is not None
        self._speed_bound = profile.odometry.speed_bound
        self._emergency, self._service = nominal_brakes(train)
        self._kv = self._integrated_kv()
        speeds = sorted({speed for steps in self._all_steps() for speed, _ in steps})
        self._squares = [speed * speed for speed in speeds]
        self._inside_steps = [math.nextafter(speed, math.inf) for speed in speeds]
        self._rows: dict[tuple[Use, float, bool, frozenset[SpecialBrake]], list[float]] = {}

    def times(self, target_speed: float, *, cut_off: bool = True) -> Times:
        """With `cut_off` false, as if there were no traction cut-off interface (3.11.11.4)."""
        if target_speed > 0:
            t_be, t_bs = self._emergency.build_up_to_speed, self._service.build_up_to_speed
        else:
            t_be, t_bs = self._emergency.build_up, self._service.build_up
        if not isinstance(self.train.brakes, GammaBrakes):
            t_be *= self.values.kt  # 3.13.6.2.2.3
        available = self.equipment.service_brake_interface and self.values.q_nvsbtsmperm
        t_bs2 = t_bs if available else 0.0  # 3.13.9.3.3.5
        traction = self.train.traction_cut_off_time
        if cut_off and self.equipment.traction_cut_off_interface:
            traction = max(traction - (T_WARNING + t_bs2), 0.0)  # 3.13.9.3.2.3
        return Times(traction, max(t_be - traction, 0.0), t_bs2, max(0.8 * t_bs, 5.0))

    def measured_error(self, speed: float) -> float:
        """V_delta0: the speed under-reading amount, unless inhibited (3.13.9.3.2.1)."""
        if self.values.q_nvinhsmicperm:
            return 0.0
        return f41(speed) if self._speed_bound is None else self._speed_bound

    def predicted_error(self, speed: float) -> float:
        """V_delta0 where a location must not depend on measurement (3.13.9.5.3 b and others)."""
        return 0.0 if self.values.q_nvinhsmicperm else f41(speed)

    def decelerations(self, use: Use, track: TrackData, uncovered: float = 0.0) -> Decelerations:
        """A(V, d) along the track. `uncovered` is the gradient outside the profile (3.13.4.1.3)."""
        length = self.train.length
        profile = Envelope(track.gradients, uncovered).stretches()
        gradient = Envelope(((a, b + length, value) for a, b, value in profile), 0.0)  # 3.13.4.2
        slippery = [(-math.inf, math.inf)] if track.slippery_rail else track.reduced_adhesion
        adhesion = Envelope(((a, b + length, 0.0) for a, b in slippery), 1.0)  # 3.13.5.3
        # An inhibition counts from its start to the foot of the curve (3.13.5.1).
        inhibitions = [
            each
            for each in track.inhibitions
            if (each.emergency if use is Use.SAFE else each.service)
        ]
        starts = sorted({*gradient.starts, *adhesion.starts, *(each.start for each in inhibitions)})
        rows = [
            self._row(
                use,
                gradient.at(start),
                adhesion.at(start) == 0,
                frozenset(each.brake for each in inhibitions if each.start <= start),
            )
            for start in starts
        ]
        return Decelerations(starts, self._squares, rows)

    def _row(
        self, use: Use, permille: float, slippery: bool, inhibited: frozenset[SpecialBrake]
    ) -> list[float]:
        key = (use, permille, slippery, inhibited)
        if key not in self._rows:
            slope = gradient_deceleration(permille, self.train.rotating_mass)
            if use is Use.SAFE:
                most = self._reduced_adhesion_limit() if slippery else math.inf
                brake = [min(value, most) for value in self._safe(inhibited)]
            elif use is Use.EXPECTED:
                brake = self._sampled(nominal_brakes(self.train, inhibited)[1].deceleration)
            else:
                brake = self._normal(permille)
            self._rows[key] = [max(value + slope, LEAST_DECELERATION) for value in brake]
        return self._rows[key]

    def _sampled(self, steps: Steps) -> list[float]:
        return [step_value(steps, speed) for speed in self._inside_steps]

    def _safe(self, inhibited: frozenset[SpecialBrake]) -> list[float]:
        """A_brake_safe (3.13.6.2.1.4)."""
        brakes, values = self.train.brakes, self.values
        if isinstance(brakes, GammaBrakes):
            return self._sampled(
                tuple(
                    (speed, kdry[values.m_nvebcl] * (kwet + values.m_nvavadh * (1 - kwet)) * a)
                    for speed, a, kdry, kwet in brakes.model(inhibited).emergency
                )
            )
        kr = step_value(values.kr, self.train.length)
        nominal = self._sampled(self._emergency.deceleration)
        return [kv * kr * a for kv, a in zip(self._sampled(self._kv), nominal, strict=True)]

    def _normal(self, permille: float) -> list[float]:
        """3.13.6.4.3, less A_gradient."""
        normal = self.train.normal_service
        assert normal is not None
        kn = self._sampled(normal.kn_uphill if permille > 0 else normal.kn_downhill)
        nominal = self._sampled(normal.deceleration)
        return [a - k * permille / 1000 for a, k in zip(nominal, kn, strict=True)]

    def _reduced_adhesion_limit(self) -> float:
        """A_MAXREDADH (3.13.2.3.7.7)."""
        if self.train.brake_position is not BrakePosition.PASSENGER_P:
            return self.values.a_nvmaxredadh3
        if self.train.adhesion_independent_brake:
            return self.values.a_nvmaxredadh1
        return self.values.a_nvmaxredadh2

    def _integrated_kv(self) -> Steps:
        """Kv_int (3.13.6.2.1.8)."""
        if self.train.brake_position is not BrakePosition.PASSENGER_P:
            return self.values.kv_freight
        set_a, set_b, p12, p23 = self.values.kv_passenger
        most = max(a for v, a in self._emergency.deceleration if v == 0 or v < self.train.max_speed)
        if most <= p12:
            return set_a
        if most >= p23:
            return set_b
        share = (most - p12) / (p23 - p12)
        return tuple((v, a + share * (b - a)) for (v, a), (_, b) in zip(set_a, set_b, strict=True))

    def _all_steps(self) -> Iterable[Steps]:
        brakes, normal = self.train.brakes, self.train.normal_service
        if isinstance(brakes, GammaBrakes):
            for model in brakes.models:
                for brake in nominal_brakes(self.train, model.without):
                    yield brake.deceleration
        else:
            yield from (self._emergency.deceleration, self._service.deceleration, self._kv)
        if normal is not None:
            yield from (normal.deceleration, normal.kn_uphill, normal.kn_downhill)
