"""Brake commands other than those of speed monitoring, and their release (3.14)."""

from collections.abc import Callable
from enum import Enum, auto
from typing import TYPE_CHECKING, Final, NamedTuple

from etcs_stack.modes import Mode
from onboard_stub.interfaces import Tiu
from onboard_stub.kernel.state import Part
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.supervision import REVERSE_MOVEMENT, ROLL_AWAY, STANDSTILL, MovementGuard

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel


class Release(Enum):
    BY_ITS_OWNER = auto()
    AT_STANDSTILL = auto()
    ACKNOWLEDGED = auto()  # at standstill


class _Rule(NamedTuple):
    reason: str
    release: Release
    clause: str
    emergency: bool = False
    message: str | None = None  # for the driver


class Cause(Enum):
    LEVEL = _Rule("the level transition", Release.BY_ITS_OWNER, "5.10.4.3")
    MODE = _Rule("the mode transition", Release.BY_ITS_OWNER, "5.9.2.4")
    BALISE = _Rule(
        "the balise error", Release.AT_STANDSTILL, "3.14.1.6", False, "Balise read error"
    )
    CONTACT = _Rule("T_NVCONTACT", Release.AT_STANDSTILL, "3.14.1.7", False, "Communication error")
    TRAIN_DATA = _Rule(
        "the change of Train Data", Release.ACKNOWLEDGED, "3.14.1.7.2", False, "Train data changed"
    )
    DATA_ENTRY = _Rule(
        "the entry of Train Data", Release.ACKNOWLEDGED, "3.14.1.7.3", False, "Train data changed"
    )
    PT_DISTANCE = _Rule("the distance in PT", Release.ACKNOWLEDGED, "3.14.1.7.4")
    RV_DISTANCE = _Rule(
        "the reversing distance", Release.ACKNOWLEDGED, "3.14.1.7.1", True, "RV distance exceeded"
    )


_CONTROLLER: Final = {"forward": 1, "neutral": 0, "backward": -1}
_BACKWARD_MODES: Final = frozenset({Mode.PT, Mode.RV})  # 4.4.14.1.3.1, 4.4.18.1.8
_NEVER_BRAKING: Final = frozenset({Mode.NP, Mode.IS, Mode.SL, Mode.NL, Mode.PS})
_EMERGENCY_MODES: Final = ACTIVE[Function.EMERGENCY_BRAKE]
_RELEASED: Final = Tiu()


class Brakes(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._held: dict[Cause, Callable[[], None] | None] = {}
        self._roll_away = MovementGuard(ROLL_AWAY, self.outbox)
        self._reverse = MovementGuard(REVERSE_MOVEMENT, self.outbox)
        self._standstill = MovementGuard(STANDSTILL, self.outbox)
        self._all_guards = {
            Function.ROLL_AWAY: self._roll_away,
            Function.REVERSE_MOVEMENT: self._reverse,
            Function.STANDSTILL: self._standstill,
        }
        self._guards: list[MovementGuard] = []
        self._runaway = False

    @property
    def controller(self) -> int:
        """The direction controller: 1 towards cab A."""
        if not self.state.desk_open:
            return 0
        return _CONTROLLER[self.state.direction] * (1 if self.state.cab == "A" else -1)

    def command(
        self, cause: Cause, text: str, clause: str, then: Callable[[], None] | None = None
    ) -> None:
        """`then` is called when standstill or the driver's acknowledgement releases the brake."""
        if cause not in self._held:
            kind = "emergency" if cause.value.emergency else "service"
            self.outbox.decide("brake", f"{kind} brake: {text}", clause, cause=cause.name.lower())
        self._held[cause] = then

    def release(self, cause: Cause) -> None:
        if cause in self._held:
            del self._held[cause]
            rule = cause.value
            text = f"the brake for {rule.reason} is released"
            self.outbox.decide("brake", text, rule.clause, cause=cause.name.lower())

    def watch(self) -> None:
        distance, limit = self.kernel.odometry.distance, self.state.values.d_nvroll
        runaway = False
        for guard in self._guards:
            allowed = 0
            if guard is self._roll_away:
                allowed = self.controller
            elif guard is self._reverse:
                backward = self.state.mode in _BACKWARD_MODES
                allowed = -self.position.orientation if backward else self.position.orientation
            runaway |= guard.cycle(distance, allowed, limit)
        self._runaway = runaway
        if self._held and self.state.standstill:
            self._release_all(Release.AT_STANDSTILL)

    @property
    def awaits_acknowledgement(self) -> bool:
        if not self.state.standstill:
            return False
        return self._runaway or any(c.value.release is Release.ACKNOWLEDGED for c in self._held)

    def acknowledge(self) -> None:
        for guard in self._guards:
            guard.acknowledge(0.0)
        self._release_all(Release.ACKNOWLEDGED)

    def messages(self) -> list[str]:
        texts = [cause.value.message for cause in self._held if cause.value.message]
        return [*texts, "Runaway movement"] if self._runaway else texts

    def commands(self, monitored: Tiu | None) -> Tiu:
        """All that is commanded, with what speed monitoring asks for."""
        mode, monitored = self.state.mode, monitored or _RELEASED
        if mode in _EMERGENCY_MODES:
            return Tiu(emergency_brake=True)
        texts = self.track.texts
        if mode in _NEVER_BRAKING:
            return _RELEASED
        if not (self._held or self._runaway or texts.stored or mode is Mode.RV):
            return monitored
        service = self._runaway or any(not cause.value.emergency for cause in self._held)
        emergency = monitored.emergency_brake or any(cause.value.emergency for cause in self._held)
        service, emergency = service or texts.service_brake, emergency or texts.emergency_brake
        if monitored.service_brake and mode is Mode.RV:  # 4.4.18.1.6
            emergency = True
        elif monitored.service_brake:
            service = True
        if service and not self.kernel.profile.equipment.service_brake_interface:  # 3.14.1.2
            service, emergency = False, True
        return Tiu(monitored.traction_cut_off, service, emergency)

    def entered(self, old: Mode, new: Mode) -> None:
        self._guards = []
        for function, guard in self._all_guards.items():
            if new not in ACTIVE[function] or not guard.braking:
                guard.reset()
            if new in ACTIVE[function]:
                self._guards.append(guard)
        self._runaway = any(guard.braking for guard in self._guards)
        for cause in list(self._held):
            if new in _NEVER_BRAKING or cause in (Cause.PT_DISTANCE, Cause.RV_DISTANCE):
                self.release(cause)

    def _release_all(self, release: Release) -> None:
        for cause, then in list(self._held.items()):
            if cause.value.release is release:
                self.release(cause)
                if then is not None:
                    then()
