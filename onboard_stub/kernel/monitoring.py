"""What speed and distance monitoring is given in each mode (4.5.2), and the LSSMA (4.4.19)."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Mode
from onboard_stub.kernel.brakes import Cause
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.state import Part
from onboard_stub.rules.acceptance import Info
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.supervision import (
    SpeedRestriction,
    Supervision,
    Supervisor,
    TrackData,
    TrainState,
)
from onboard_stub.track import Proposal

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_CEILING_ONLY: Final = ACTIVE[Function.MONITOR_CEILING] - {Mode.SN}  # there an STM gives the speed
_MONITORED: Final = _CEILING_ONLY.union(
    ACTIVE[Function.MONITOR_MA], ACTIVE[Function.MONITOR_MRSP], ACTIVE[Function.MONITOR_SR_DISTANCE]
)


class Monitoring(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.supervisor = Supervisor(kernel.profile, self.outbox)
        self.result: Supervision | None = None
        self.slippery = False  # selected by the driver
        self._train = TrainState(0.0, 0.0, 0.0, 0.0)
        self._given: tuple[object, ...] = ()
        self._reversed_to = math.inf

    def cycle(self) -> None:
        if self.state.mode not in _MONITORED:
            return
        self._update()
        result = self.result = self.supervisor.cycle(self._train)
        self.track.braking_to_stop = result.target_speed == 0
        if self.state.mode is Mode.RV:
            self._watch_reversing()

    def time_to_preindication(self) -> float | None:
        return self.supervisor.time_to_preindication(self._train)

    def indication_margin(self, proposal: Proposal) -> float:
        self._update()
        return self.supervisor.indication_margin(self._data(proposal), self._train)

    def crossing_reached(self, start: float, speed: float) -> bool:
        return self.supervisor.level_crossing_reached(start, speed, self._train_state())

    def lowest_speed_ahead(self) -> float:
        return self.supervisor.lowest_speed_ahead(self._train)

    @property
    def reversing_distance(self) -> float:
        """What is left to run in RV."""
        limits = self.track.reversing_limits
        return self.position.front - limits[0] if limits else 0.0

    def entered(self, old: Mode, new: Mode) -> None:
        self._reversed_to = math.inf
        if new not in _MONITORED:
            self.supervisor.reset()
            self.result, self._given = None, ()

    def _train_state(self) -> TrainState:
        position, odometry = self.position, self.kernel.odometry
        speed, acceleration = odometry.speed, odometry.acceleration
        if speed < 0:
            speed, acceleration = -speed, -acceleration
        return TrainState(
            position.front, position.max_front, position.min_front, speed, acceleration
        )

    def _update(self) -> None:
        state, self._train = self.state, self._train_state()
        train = None if state.mode in _CEILING_ONLY else state.train_data.value
        sr_end = self.kernel.staff.end if state.active(Function.MONITOR_SR_DISTANCE) else None
        limits = self._ceiling(), sr_end, self.slippery
        given = (self.track.revision, state.mode, state.level, limits, train, state.values)
        if given != self._given:
            self._given = given
            self.supervisor.update(self._data(), train, state.values)

    def _data(self, proposal: Proposal | None = None) -> TrackData:
        mode, data, kernel = self.state.mode, self.track.data(proposal), self.kernel
        sr_end = kernel.staff.end if self.state.active(Function.MONITOR_SR_DISTANCE) else math.inf
        # A further area of the present mode has no stop before it, but may have a lower speed.
        further = tuple(
            SpeedRestriction(area.start, area.end, kernel.proposals.speed_of(area))
            for area in (proposal.mode_profile if proposal else self.track.mode_profile)
            if area.mode is mode
        )
        return replace(
            data,
            restrictions=data.restrictions + further,
            ceiling=self._ceiling(),
            sr_end=None if sr_end == math.inf else sr_end,
            slippery_rail=self.slippery,
        )

    def _ceiling(self) -> float:
        """3.11.7, 3.11.10"""
        state, kernel = self.state, self.kernel
        if not state.active(Function.MODE_SPEED):
            return math.inf
        match state.mode:
            case Mode.SR:
                speed = kernel.staff.speed
            case Mode.UN:
                speed = state.values.v_nvunfit
            case Mode.RV:
                limits, train = self.track.reversing_limits, state.train_data.value
                speed = min(limits[1], train.max_speed) if limits and train else 0.0
            case _:
                speed = kernel.proposals.mode_speed()
        if kernel.override.active and state.active(Function.OVERRIDE_SPEED):
            return min(speed, state.values.v_nvsupovtrp)
        return speed

    def _watch_reversing(self) -> None:
        left, front, brakes = self.reversing_distance, self.position.front, self.kernel.brakes
        if left >= 0:
            brakes.release(Cause.RV_DISTANCE)  # 3.14.1.7.1
        elif front < self._reversed_to:  # 4.4.18.1.4
            text = f"the reversing distance is passed by {-left:.0f} m"
            brakes.command(Cause.RV_DISTANCE, text, "3.15.4.8")
        self._reversed_to = front


class Lssma(Part):
    """Whether the lowest supervised speed within the MA is shown (4.4.19.1.4)."""

    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.marked = False  # the generic LS function marker is stored
        self._shown_from = math.inf

    def mark(self, item: Item) -> None:
        self.marked = True

    def toggle(self, item: Item) -> None:
        self.delete_order()
        if item.info is Info.LSSMA_ON:  # 4.4.19.1.4.2
            start = self.state.now if self.state.level_switched else item.source.time
            self._shown_from = start + item.packet["T_LSSMA"]
            self.deadline = self._shown_from if self._shown_from > self.state.now else None

    def delete_order(self, beyond: float | None = None) -> None:
        self._shown_from, self.deadline = math.inf, None

    def speed(self) -> float | None:
        state, kernel = self.state, self.kernel
        authority, train = self.track.authority, state.train_data.value
        if authority is None or train is None:
            return None
        lowest = kernel.monitoring.lowest_speed_ahead()
        if self.marked:
            return lowest if state.now >= self._shown_from else None
        restricts = authority.speed < kernel.proposals.mode_speed()  # 4.4.19.1.4.7
        return lowest if restricts and lowest < train.max_speed else None
