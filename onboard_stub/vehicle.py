"""The vehicle: where it truly is, how it answers the lever and the TIU, and what odometry says."""

import math
from typing import Final

from onboard_stub.interfaces import Odometry, Tiu
from onboard_stub.profile import TrainProfile
from onboard_stub.supervision.conversion import nominal_brakes
from onboard_stub.supervision.fixed import gradient_deceleration
from onboard_stub.train_data import step_value

_RELEASE_TIME: Final = 2.0  # from full brake to none
# Between the bounds that the on-board assumes when the Train Data give no value (A.3.1).
_ROTATING_MASS: Final = 8.0


class Vehicle:
    """A point mass. It starts at rest with the service brake applied.

    `position` is that of the cab A end along the line, and `facing` is +1 if cab A points towards
    rising positions. `speed` is positive towards rising positions.
    """

    def __init__(self, profile: TrainProfile, position: float, facing: int = 1) -> None:
        if facing not in (1, -1):
            raise ValueError(f"facing is +1 or -1, not {facing!r}")
        self.profile = profile
        self.position = position
        self.facing = facing
        self.speed = 0.0
        self.at_rest = True  # standing, and staying so while the inputs of the last step hold
        physics, data = profile.physics, profile.data
        self._emergency, self._service = nominal_brakes(data)
        self._rotating_mass = _ROTATING_MASS if data.rotating_mass is None else data.rotating_mass
        # Unless told, power and drag are such that the train reaches its maximum speed with ease.
        self._full_power_speed = physics.full_power_speed or data.max_speed / 2
        if physics.air_resistance is None:
            at_top = physics.acceleration * min(self._full_power_speed / data.max_speed, 1.0)
            self._drag = 0.2 * at_top / data.max_speed**2
        else:
            self._drag = physics.air_resistance / (100 / 3.6) ** 2
        # The share of each brake's full force that has built up.
        self._service_effort = 1.0
        self._emergency_effort = 0.0
        self._origin = self.antenna
        self._run = 0.0  # metres in either direction
        # The last step: where the antenna was, the speed there, and the constant acceleration.
        self._step_start = self.antenna
        self._step_speed = 0.0
        self._acceleration = 0.0

    @property
    def antenna(self) -> float:
        """Where the balise antenna is along the line."""
        return self.position - self.facing * self.profile.equipment.antenna_offset

    def step(
        self, dt: float, lever: float, direction: int, tiu: Tiu, gradient_permille: float = 0.0
    ) -> None:
        """Move on by `dt` seconds, at most 0.5. Within one step the vehicle never turns back.

        `lever` runs from -1 (full service brake) to 1 (full traction). `direction` is +1 towards
        cab A, -1 towards cab B, 0 for neutral. The gradient is uphill towards rising positions.
        """
        physics, speed = self.profile.physics, self.speed
        service = 1.0 if tiu.service_brake else min(max(-lever, 0.0), 1.0)
        emergency = float(tiu.emergency_brake)
        before = self._service_effort, self._emergency_effort
        self._service_effort = _effort(before[0], service, dt, self._service.build_up)
        self._emergency_effort = _effort(before[1], emergency, dt, self._emergency.build_up)
        resistance = self._resistance(
            (before[0] + self._service_effort) / 2, (before[1] + self._emergency_effort) / 2
        )
        drive = -gradient_deceleration(gradient_permille, self._rotating_mass)
        if lever > 0 and not (tiu.traction_cut_off or tiu.service_brake or tiu.emergency_brake):
            power = self._full_power_speed / max(abs(speed), self._full_power_speed)
            drive += min(lever, 1.0) * physics.acceleration * power * direction * self.facing

        self._step_start, self._step_speed = self.antenna, speed
        if speed == 0 and abs(drive) <= resistance:
            self._acceleration = 0.0
        else:
            self._acceleration = drive - math.copysign(resistance, speed or drive)
            self.speed = speed + self._acceleration * dt
            if self.speed * speed < 0:  # brakes stop a train; they do not push it back
                dt, self.speed = -speed / self._acceleration, 0.0
            moved = (speed + self.speed) / 2 * dt
            self.position += moved
            self._run += abs(moved)
        efforts = self._service_effort, self._emergency_effort
        releasing = service < efforts[0] or emergency < efforts[1]
        held = self.speed == 0 and abs(drive) <= self._resistance(*efforts)
        self.at_rest = held and not releasing

    def odometry(self) -> Odometry:
        """What the odometry says now."""
        return self._reading(self.antenna, self.speed, self._run)

    def odometry_at(self, antenna_position: float) -> Odometry:
        """What the odometry said when the antenna passed this place, within the last step."""
        start, end = self._step_start, self.antenna
        place = min(max(antenna_position, min(start, end)), max(start, end))
        if place == end:
            return self.odometry()
        square = self._step_speed**2 + 2 * self._acceleration * (place - start)
        speed = math.copysign(math.sqrt(max(square, 0.0)), end - start)
        return self._reading(place, speed, max(self._run - abs(end - place), 0.0))

    def _resistance(self, service: float, emergency: float) -> float:
        physics, speed = self.profile.physics, abs(self.speed)
        brake = 0.0
        if service or emergency:
            brake = physics.brake_performance * max(
                service * step_value(self._service.deceleration, speed),
                emergency * step_value(self._emergency.deceleration, speed),
            )
        return brake + physics.rolling_resistance + self._drag * speed * speed

    def _reading(self, antenna: float, speed: float, run: float) -> Odometry:
        odometer = self.profile.odometry
        scale = (1 + odometer.error) * self.facing
        bound = odometer.bound * run * (1 + odometer.error)
        acceleration = self._acceleration if speed else 0.0
        distance = (antenna - self._origin) * scale
        return Odometry(distance, speed * scale, acceleration * scale, bound, bound)


def _effort(effort: float, wanted: float, dt: float, build_up: float) -> float:
    # Full force after `build_up`: an equivalent time of half what is assumed (3.13.2.2.3.2.4).
    if wanted <= effort:
        return max(wanted, effort - dt / _RELEASE_TIME)
    return min(wanted, effort + dt / build_up) if build_up > 0 else wanted
