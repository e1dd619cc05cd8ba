"""The automatic driver: sees the DMI, presses its buttons and moves the lever."""

import math
from typing import Final

from etcs_stack.identity import Address, split_id
from etcs_stack.modes import Level, Mode
from onboard_stub.interfaces import Dmi, DriverAction, Guidance, TrainSignal
from onboard_stub.profile import TrainProfile
from onboard_stub.train_data import BrakePosition, GammaBrakes

_MARGIN: Final = 0.3  # m/s under the permitted speed
_GAIN: Final = 1.5  # of the lever, for each m/s off the wanted speed
# Towards a stop the permitted speed only tends to zero. Below this the driver stops for good,
# until the target has moved further than a relocation would move it.
_STOP_BELOW: Final = 1.6
_TARGET_MOVED: Final = 20.0
_LEARNING_STEP: Final = 0.2
_LEARNING_TIME: Final = 4.0
_APPROACH_SHARE: Final = 0.6  # of the release speed
_NO_DRIVING: Final = frozenset({Mode.NP, Mode.SB, Mode.TR, Mode.SF, Mode.SL, Mode.PS, Mode.IS})
_HAULED: Final = frozenset({Mode.SL, Mode.PS})  # with the desks closed (4.4.6.1, 4.4.20.1.1)
_BACKWARD_ONLY: Final = frozenset({Mode.PT, Mode.RV})
_START_PROMPTS: Final = frozenset(
    {"driver_id", "level", "rbc_contact", "train_data", "running_number", "start"}
)


class Driver:
    """A new driver holds the brake, and does nothing but acknowledge until given an intention."""

    def __init__(self, profile: TrainProfile) -> None:
        self.acknowledges = True  # acknowledges by itself what a driver would
        # What the line side shows in level 1: the driver then goes on at the release speed.
        self.signal_clear = False
        self._max_speed = profile.data.max_speed
        self._foresight = _brake_delay(profile) + 2.0
        self._traction = profile.physics.acceleration
        self._trim = 0.0  # the lever that makes up for the gradient and the resistance
        self._gentle: float | None = None  # the acceleration last asked for near a target
        self._seen = (0.0, 0.0)  # a time, and the speed then
        self._stop_below = max(_STOP_BELOW, self._foresight / 12)
        self._stopped_at = -math.inf  # the target distance at which the driver began to stop
        self._starting = False
        self._ending = False
        self._cab = "A"
        self._level: Level | None = None
        self._rbc: Address | None = None
        self._direction: str | None = None  # where to put the direction controller, once
        self._driving = False
        self._backward = False
        self._speed = math.inf
        self._ignores_limits = False
        self._last: object = None

    def start_mission(
        self, level: Level | None = None, rbc: Address | None = None, cab: str = "A"
    ) -> None:
        """Power up, open the desk, enter what is asked and select Start; in PT, select Start.

        `level` and `rbc` are entered if asked for; by default the stored ones are revalidated.
        """
        self._starting, self._ending, self._last = True, False, None
        self._level, self._rbc, self._cab = level, rbc, cab

    def end_mission(self) -> None:
        """Stop, and close the desk."""
        self._starting, self._ending, self._last = False, True, None
        self.stop()

    def drive(
        self, speed: float | None = None, *, ignore_limits: bool = False, backward: bool = False
    ) -> None:
        """Run as fast as allowed, or at `speed`. Stop short of the EOA, and go on when it moves."""
        self._driving, self._backward, self._last = True, backward, None
        self._direction = "backward" if backward else "forward"
        self._speed = self._max_speed if speed is None else speed
        self._ignores_limits = ignore_limits

    def stop(self) -> None:
        self._driving = False

    def act(self, dmi: Dmi, now: float) -> list[DriverAction | TrainSignal]:
        """Call after each change of the DMI or of the intention, until it returns nothing."""
        self._learn(dmi.speed, now)
        action = self._next_action(dmi)
        if action is None:
            self._last = None
            return []
        # What had no effect is not tried again until the DMI says something else.
        attempt = (action, dmi.mode, dmi.prompt, dmi.symbols, dmi.messages, dmi.buttons)
        if attempt == self._last:
            return []
        self._last = attempt
        return [action]

    def _learn(self, speed: float, now: float) -> None:
        """The DMI shows no gradient, so the driver finds it from how the train answers."""
        elapsed = now - self._seen[0]
        if elapsed < _LEARNING_STEP:
            return
        if self._gentle is not None and elapsed < _LEARNING_TIME:
            lacking = self._gentle - (speed - self._seen[1]) / elapsed
            change = lacking / self._traction * elapsed / _LEARNING_TIME
            self._trim = max(-1.0, min(1.0, self._trim + change))
        elif speed and self._trim > 0:  # too much brake only slows; too much traction is a risk
            self._trim *= math.exp(-elapsed / _LEARNING_TIME)
        self._seen = now, speed

    def _next_action(self, dmi: Dmi) -> DriverAction | TrainSignal | None:
        if self._starting and (step := self._start_step(dmi)):
            return step
        if dmi.prompt and self.acknowledges:
            revalidation = dmi.prompt == "train_data" and dmi.mode is not Mode.SB
            if revalidation or dmi.prompt in ("acknowledge", "track_ahead_free"):
                return DriverAction(dmi.prompt)
        if dmi.speed == 0:
            if self._ending:
                self._ending = False
                return TrainSignal("cab", "none") if dmi.cab != "none" else None
            if self._direction and self._direction != dmi.direction:
                return TrainSignal("direction", self._direction)
        if self._direction == dmi.direction:
            self._direction = None
        return None

    def _start_step(self, dmi: Dmi) -> DriverAction | TrainSignal | None:
        if dmi.mode is Mode.NP:
            return TrainSignal("power", True)
        if dmi.cab == "none":
            return TrainSignal("cab", self._cab)
        if dmi.mode not in (Mode.SB, Mode.TR, Mode.PT):
            self._starting = False
            return None
        if dmi.prompt == "level":
            return DriverAction("level", {"level": self._level or dmi.level or Level.L2})
        if dmi.prompt == "rbc_contact" and self._rbc:
            nid_c, nid_rbc = split_id(self._rbc.id)
            return DriverAction("rbc_contact", {"nid_c": nid_c, "nid_rbc": nid_rbc})
        return DriverAction(dmi.prompt) if dmi.prompt in _START_PROMPTS else None

    def haulage(self, dmi: Dmi) -> int:
        """Where a leading engine takes this one: 1 towards cab A, -1 towards cab B, or 0."""
        return 0 if dmi.mode not in _HAULED else -1 if self._backward else 1

    def demand(self, dmi: Dmi) -> float:
        """The lever, from -1 (full brake) to 1 (full traction)."""
        self._gentle = None
        if not self._driving or self._direction or self._speed <= 0:
            return -1.0
        lever = (self._speed - dmi.speed) * _GAIN
        if not self._ignores_limits:
            if dmi.mode in _NO_DRIVING or (dmi.mode in _BACKWARD_ONLY and not self._backward):
                return -1.0
            if dmi.guidance:
                safe = self._safe_lever(dmi.guidance, dmi.speed)
                if masked := dmi.guidance.masked:
                    spare = self._spare(*masked, dmi.speed)
                    gain = _GAIN if spare <= 0 else 0.5 / self._foresight / self._traction
                    if spare * gain < safe:
                        safe, self._gentle = spare * gain, None
                if self.signal_clear and dmi.level is Level.L1 and dmi.release_speed:
                    safe = max(safe, (_APPROACH_SHARE * dmi.release_speed - dmi.speed) * _GAIN / 4)
                if safe > min(lever, 1.0):
                    self._gentle = None  # it is not carried out, so there is nothing to learn
                lever = min(lever, safe)
        return max(-1.0, min(1.0, lever))

    def _safe_lever(self, guidance: Guidance, speed: float) -> float:
        permitted, target, distance, _ = guidance
        if target != 0 or distance is None or distance > self._stopped_at + _TARGET_MOVED:
            self._stopped_at = -math.inf
        if permitted <= 0 and target is None:
            return -1.0
        if target is None or distance is None or target >= permitted > 0:
            return (permitted - _MARGIN - speed) * _GAIN
        if target == 0 and self._stopped_at == -math.inf and permitted < self._stop_below:
            self._stopped_at = distance
        if self._stopped_at > -math.inf:
            return -1.0
        spare = self._spare(permitted, target, distance, speed)
        # Acceleration brings the limits nearer (3.13.9.3.2), so traction is given gently.
        if spare <= 0:
            return spare * _GAIN + self._trim
        if speed <= target - 2 * _MARGIN:
            return spare * _GAIN
        self._gentle = min(spare / self._foresight / 2, self._traction)
        return self._gentle / self._traction + self._trim

    def _spare(self, permitted: float, target: float, distance: float, speed: float) -> float:
        # The brake acts late, so aim at what will be permitted by then. An even deceleration
        # down to the target stands in for the curve, which the DMI does not show.
        left = max(0.0, 1 - speed * self._foresight / distance) if distance > 0 else 0.0
        return math.sqrt(target**2 + (permitted**2 - target**2) * left) - _MARGIN - speed


def _brake_delay(profile: TrainProfile) -> float:
    """About how long the service brake takes to build up."""
    data = profile.data
    if isinstance(data.brakes, GammaBrakes):
        return data.brakes.service_build_up
    return (12.0 if data.brake_position is BrakePosition.FREIGHT_G else 3.0) + data.length / 60
