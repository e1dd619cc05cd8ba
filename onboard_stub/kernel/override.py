"""Override (5.8), and the limits of Staff Responsible (4.4.11)."""

import math
from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Mode
from onboard_stub.kernel.information import SR_BALISES, Item
from onboard_stub.kernel.requests import Reason
from onboard_stub.kernel.state import Part
from onboard_stub.position import group_ids, group_name, metres
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.track.model import INFINITE_DISTANCE

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_OVERRIDE_GOES_ON: Final = ACTIVE[Function.OVERRIDE] - {Mode.SH}  # 5.8.4.1 i)


class Override(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.active = False
        self._since = 0.0
        self._from = 0.0  # the odometer's distance
        self._former_eoa: float | None = None
        self._former_sr_end = math.inf
        self._ending: str | None = None  # the letter of 5.8.4.1 that the present group gives

    def select(self) -> None:
        state, kernel = self.state, self.kernel
        if state.mode in (Mode.SB, Mode.PT):  # 5.8.3.1.1
            self._former_eoa = self.position.front
        elif (end := kernel.authority.end) is not None and state.mode is not Mode.SR:
            self._former_eoa = end
        in_sr = state.mode is Mode.SR
        self._former_sr_end = kernel.staff.end if in_sr else math.inf
        if self._former_sr_end < self.position.front:
            self._former_sr_end = math.inf
        kernel.staff.restart()  # 4.4.11.1.6.5
        self.active, self._since, self._from = True, state.now, kernel.odometry.distance
        state.events[37] = ""
        self.outbox.decide("override", "Override is active", "5.8.2.3", active=True)

    def end(self, cause: str, letter: str) -> None:
        if self.active:
            self.active, self.deadline = False, None
            text = f"Override ends: {cause}"
            self.outbox.decide("override", text, f"5.8.4.1 {letter})", active=False)

    def delete_former_eoa(self) -> None:
        self._former_eoa = None

    def watch(self) -> None:
        position, values = self.position, self.state.values
        if self._former_eoa is not None and position.min_antenna > self._former_eoa:
            self._former_eoa = None
            if not self.active:
                self.state.events[43] = ""
            self.end("the former EOA is passed", "c")
        if not self.active:
            return
        self.deadline = self._since + values.t_nvovtrp  # follows new national values (3.18.2.11)
        if self.state.now >= self.deadline:
            self.expire()
        elif abs(self.kernel.odometry.distance - self._from) > values.d_nvovtrp:
            self.end(f"the train has run D_NVOVTRP, {values.d_nvovtrp:g} m", "b")
        elif position.front > self._former_sr_end:
            self.end("the former SR distance is passed", "h")

    def expire(self) -> None:
        self.end(f"T_NVOVTRP, {self.state.values.t_nvovtrp:g} s, has passed", "a")

    def stop_order(self, condition: int, detail: str, letter: str) -> None:
        """A balise group trips the train by this condition, unless Override lets it pass."""
        if self.active:
            self._ending = letter
        else:
            self.state.events[condition] = detail

    def group_evaluated(self) -> None:
        """One group may hold several reasons to stop: Override covers them all."""
        if self._ending is not None:
            self.end("a balise group that would have tripped the train is passed", self._ending)
            self._ending = None

    def entered(self, old: Mode, new: Mode) -> None:
        if new is not Mode.SR:  # 5.8.3.1.3 b)
            self._former_eoa, self._former_sr_end = None, math.inf
        if new not in _OVERRIDE_GOES_ON:
            self.end(f"the mode is {new}", "i")


class Staff(Part):
    """The speed, the distance and the balise groups that are allowed in SR."""

    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._speed: float | None = None
        self._end: float | None = None  # as entered or received; otherwise the national value holds
        self._origin = 0.0
        self._groups: frozenset[int] | None = None

    @property
    def speed(self) -> float:
        return self.state.values.v_nvstff if self._speed is None else self._speed

    @property
    def end(self) -> float:
        return self._origin + self.state.values.d_nvstff if self._end is None else self._end

    def restart(self) -> None:
        self._speed, self._end, self._origin = None, None, self.position.front

    def delete(self, beyond: float | None = None) -> None:
        self._speed = self._end = self._groups = None

    def limit(self, speed: float | None = None, end: float | None = None) -> None:
        """4.4.11.1.6.3, 4.4.11.1.6.4"""
        self._speed = self._speed if speed is None else speed
        self._end = self._end if end is None else end

    def authorise(self, item: Item) -> None:
        """Message 2."""
        message, kernel = item.message, self.kernel
        distance = (
            math.inf if message["D_SR"] == INFINITE_DISTANCE else metres(message, message["D_SR"])
        )
        self._end = self.position.front + distance  # 4.4.11.1.3.1 b)
        self._groups = None  # 4.4.11.1.6.6
        if listed := item.attached.get(SR_BALISES):
            self._groups = frozenset(group_ids(listed["groups"], item.reference.nid_c))
        is_new = Mode.SR not in (self.state.mode, kernel.proposals.mode)
        if is_new and not kernel.requests.started:
            item.explain(self.outbox, "ignored", "the driver has not selected Start", "5.4.3.2 S21")
        elif is_new:
            kernel.proposals.propose(Mode.SR)
        kernel.requests.cancel(Reason.START)

    def group_passed(self, identity: int) -> None:
        if self._groups is not None and identity not in self._groups:
            self.kernel.override.stop_order(36, group_name(identity), "g")

    def stop_if_in_sr(self, item: Item) -> None:
        """Packet 137."""
        if item.packet["Q_SRSTOP"]:
            return
        override = self.kernel.override
        override.delete_former_eoa()  # 5.8.3.1.3 a)
        listed = self._groups is not None and item.reference.identity in self._groups
        if listed and self.radio.operated_version.major > 1:  # 6.6.2.2.2
            item.explain(self.outbox, "ignored", "the group is in the list for SR", "4.4.11.1.3 d)")
            override.end("a balise group that says stop if in SR is passed", "d")
        else:
            override.stop_order(54, item.source.name, "d")

    def watch(self) -> None:
        overrun = self.state.mode is Mode.SR and self.position.front > self.end
        if overrun and not self.kernel.override.active:
            self.state.events[42] = ""

    def entered(self, old: Mode, new: Mode) -> None:
        self._origin = self.position.front  # 4.4.11.1.3.1 a)
