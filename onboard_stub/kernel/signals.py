"""The inputs of the train interface."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Mode
from onboard_stub.interfaces import Odometry, TrainSignal, train_signal
from onboard_stub.kernel.state import Part
from onboard_stub.rules.cells import modes
from onboard_stub.rules.storage import Data

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_SAFETY_CRITICAL_FAILURE: Final = 6  # M_ERROR
_FAULT_IS_MEMORISED: Final = modes("SL NL PS")  # 4.4.6.1.6, 4.4.15.1.5, 4.4.20.1.10
_INTEGRITY: Final = {"confirmed": True, "lost": False, "unknown": None}
_RECORDED: Final = {
    "sleeping": ("sleeping_input", "M_SLEEPING"),
    "passive_shunting": ("passive_shunting_input", "M_PASSIVE_SHUNTING"),
    "non_leading": ("non_leading_input", "M_NON_LEADING"),
}
# What has a location, and 4.10 may have kept: it faces the other way after a change of cab.
_LOST_BY_TURNING: Final = (
    Data.WAITING_VALUES,
    Data.RBC_TRANSITION,
    Data.INFILL_AREA,
    Data.TAF_REQUEST,
)


class Signals(Part):
    def __init__(self, kernel: "Kernel", unmoved: bool) -> None:
        super().__init__(kernel)
        self._vouched = unmoved  # for the time before the first power-up
        self._cold_run = 0.0  # since power-off
        self._unseen = 0.0  # the distance of all cold movements
        self._faulty = False

    def moved(self, odometry: Odometry) -> None:
        kernel, state = self.kernel, self.state
        step, kernel.odometry = odometry.distance - kernel.odometry.distance, odometry
        state.standstill = odometry.speed == 0
        if state.mode is Mode.NP:
            self._cold_run += abs(step)
            self._unseen += step
            return
        if self._unseen:
            odometry = Odometry(
                odometry.distance - self._unseen,
                odometry.speed,
                odometry.acceleration,
                odometry.over_reading,
                odometry.under_reading,
            )
        if notices := self.position.move(odometry, state.now):
            kernel.reception.follow(notices)

    def take(self, signal: TrainSignal) -> None:
        """Raises InputError unless it is one of `TRAIN_SIGNALS` with a fitting value."""
        signal = train_signal(signal.name, signal.value)
        state, kernel, name, value = self.state, self.kernel, signal.name, signal.value
        if isinstance(value, Mapping):
            kernel.train_data.changed_by_train(value, to_validate=name != "train_data")
        elif name == "integrity":
            kernel.reception.follow(self.position.monitor_integrity(_INTEGRITY[str(value)]))
        elif name == "cab":
            self._open_desk(str(value))
        elif name == "fault":
            self._fail(bool(value))
        elif getattr(state, name) != value:
            setattr(state, name, value)
            self._record(name)

    def entered(self, old: Mode, new: Mode) -> None:
        if new is Mode.NP:
            self.state.fault = self._faulty
            self._cold_run, self._vouched = (
                0.0,
                self.kernel.profile.equipment.cold_movement_detector,
            )
        elif old is Mode.NP and new is Mode.SB:
            moved = self._cold_run > self.state.values.d_nvroll
            self.kernel.storage.powered_up(self._vouched and not moved)
            verdict = "unknown" if not self._vouched else "detected" if moved else "none"
            self.outbox.record("cold_movement", M_COLD_MVT=verdict)
            for name in (*_RECORDED, "cab"):
                self._record(name)

    def _open_desk(self, cab: str) -> None:
        state, kernel = self.state, self.kernel
        if cab == state.cab:
            return
        if state.desk_open:  # one desk closes before the other opens
            state.cab = "none"
            self._record("cab")
            kernel.mission.desk_closed()
            kernel.settle()
        if cab != "none":
            state.cab = cab
            self._record("cab")
            if self.position.select_cab(cab == "A"):  # 5.12.2.5
                for data in _LOST_BY_TURNING:
                    kernel.storage.delete(data)
                kernel.levels.turned()

    def _fail(self, faulty: bool) -> None:
        """A fault counts until the power is cut, even if its signal goes."""
        state, self._faulty = self.state, faulty
        if faulty and not state.fault and state.mode in _FAULT_IS_MEMORISED:
            self.outbox.record("safety_critical_fault")
            self.kernel.mission.report_fault(_SAFETY_CRITICAL_FAILURE)
        state.fault = faulty or (state.fault and state.mode is not Mode.NP)

    def _record(self, name: str) -> None:
        state, record = self.state, self.outbox.record
        if state.mode is Mode.NP:
            return
        if name in _RECORDED:
            message, variable = _RECORDED[name]
            record(message, **{variable: getattr(state, name)})
        if name == "cab":
            a, b = state.cab == "A", state.cab == "B"
            record("cab_status", M_CAB_A_STATUS=a, Q_CAB_B=1, M_CAB_B_STATUS=b)
        if name in ("cab", "direction") and state.desk_open:
            record("direction_controller", M_DIRECTION_CONTROLLER=state.direction)
