"""Modes that the driver acknowledges: by mode profile (5.7, 5.9, 5.19), Start, or reversing."""

from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Mode
from onboard_stub.kernel.brakes import Cause
from onboard_stub.kernel.state import ETCS_LEVELS, MA_MODES, T_ACK, Part
from onboard_stub.track import ModeArea

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

# The conditions of 4.6.3 that an acknowledgement fulfils, and those that need one afterwards.
_ACKNOWLEDGED: Final = {
    Mode.SR: 8,
    Mode.OS: 15,
    Mode.SH: 50,
    Mode.SN: 58,
    Mode.RV: 59,
    Mode.UN: 60,
    Mode.LS: 70,
}
_UNACKNOWLEDGED: Final = frozenset({34, 40, 73, 51, 61, 71, 72, 74})
_LATE_CLAUSE: Final = {Mode.SH: "5.7.2.4", Mode.OS: "5.9.2.4", Mode.LS: "5.19.2.4"}
_AWAITING_MA: Final = frozenset({Mode.SB, Mode.PT})


class Proposals(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.mode: Mode | None = None  # to acknowledge: the next mode, or the one just entered
        self._area: ModeArea | None = None  # that is proposed
        self._latest: ModeArea | None = None  # that was last required or proposed
        self._entered: ModeArea | None = None  # is not left by a relocation (A.3.5.1)
        self._given_up: tuple[ModeArea, ...] | None = None
        self._shunting_speed: float | None = None

    def required(self) -> ModeArea | None:
        """The area whose mode the train is to be in now (3.12.4.5, 5.9.3.6)."""
        found = None
        for area in self.track.mode_profile:
            if area.start <= self.position.max_front or self._is_entered(area):
                found = area
        return found

    def speed_of(self, area: ModeArea) -> float:
        return self._national_speed(area.mode) if area.speed is None else area.speed

    def mode_speed(self) -> float:
        """The speed limit of SH, OS or LS (3.11.7.1.1)."""
        mode, max_front = self.state.mode, self.position.max_front
        if mode is Mode.SH and self._shunting_speed is not None:
            return self._shunting_speed
        areas = [area for area in self.track.mode_profile if area.mode is mode]
        speeds = [self.speed_of(area) for area in areas if area.start <= max_front]
        return min(speeds or map(self.speed_of, areas[:1]), default=self._national_speed(mode))

    def propose(self, mode: Mode | None, area: ModeArea | None = None) -> None:
        changed = mode is not self.mode
        self.mode, self._area = mode, area
        if changed:
            self.kernel.mission.proposal_changed(mode is not None)

    def withdraw(self) -> None:
        self.propose(None)

    def give_up(self) -> None:
        """Withdraw, and propose nothing more for the stored mode profile."""
        self._given_up = self.track.mode_profile
        self.withdraw()

    def acknowledge(self) -> None:
        if self.mode is not None and self.mode is not self.state.mode:
            self.state.events[_ACKNOWLEDGED[self.mode]] = ""
            self._latest = self._area
        else:
            self._confirmed()

    def watch(self) -> None:
        state = self.state
        if self.mode is state.mode:
            return
        if state.mode in MA_MODES:
            area = self._approached() if self.track.mode_profile else None
            reverses = state.standstill and state.direction == "backward"
            if reverses and self.track.reversing_permitted:  # 5.13.1.4
                self.propose(Mode.RV)
            elif area is not None or self.mode is not None:
                self.propose(area and area.mode, area)
        elif state.mode in _AWAITING_MA:  # 5.7.4.1, 5.9.5.1, 5.19.5.1
            authorised = self.track.authority is not None and state.level in ETCS_LEVELS
            stands = authorised and self.track.mode_profile is not self._given_up
            area = self.required() if stands else None
            if area is not None or self._area is not None:
                self.propose(area and area.mode, area)

    def leaving(self, condition: int) -> None:
        """The mode is about to change, and the mode profile may be deleted with it."""
        if condition in _UNACKNOWLEDGED:
            self._latest = self.required()
        elif condition not in _ACKNOWLEDGED.values():
            self._latest = None

    def expire(self) -> None:
        text = f"{self.state.mode} is not acknowledged after {T_ACK:g} s"
        self.kernel.brakes.command(Cause.MODE, text, _LATE_CLAUSE[self.state.mode])

    def entered(self, old: Mode, new: Mode) -> None:
        self._confirmed()
        self._entered = self._latest
        if new is not Mode.PS and old is not Mode.PS:
            self._shunting_speed = self._latest.speed if self._latest else None
        if self.kernel.modes.condition in _UNACKNOWLEDGED:
            self.mode, self.deadline = new, self.state.now + T_ACK

    def _confirmed(self) -> None:
        self.mode = self._area = self.deadline = None
        self.kernel.brakes.release(Cause.MODE)

    def _is_entered(self, area: ModeArea) -> bool:
        if area.mode is not self.state.mode:
            return False
        same = self._entered is not None and self._entered.start == area.start
        return same or self.position.front >= area.acknowledge_from

    def _approached(self) -> ModeArea | None:
        """The rectangle of acknowledgement (5.9.3.2), which once entered is not left (5.9.3.4)."""
        position, current = self.position, self.required()
        for area in self.track.mode_profile:
            if area.mode is self.state.mode or (current and area.start <= current.start):
                continue
            slow = abs(position.speed) <= self.speed_of(area) or area.mode is self.mode
            if area == self._area or (slow and position.front >= area.acknowledge_from):
                return area
        return None

    def _national_speed(self, mode: Mode) -> float:
        values = self.state.values
        if mode is Mode.SH:
            return values.v_nvshunt
        return values.v_nvonsight if mode is Mode.OS else values.v_nvlimsuperv
