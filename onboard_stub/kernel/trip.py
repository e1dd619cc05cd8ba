"""Trip and Post Trip (5.11, 4.4.13, 4.4.14)."""

from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Message
from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.brakes import Cause
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.reports import POSITION_REPORT
from onboard_stub.kernel.state import ETCS_LEVELS, Part

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_NAME: Final = "exit from trip"
_PAST_EOA: Final = "Unauthorized passing of EOA / LOA"
# The reason shown to the driver (4.4.13.1.3), by condition of 4.6.3.
REASONS: Final = {
    12: _PAST_EOA,
    16: _PAST_EOA,
    17: "Balise read error",
    18: _PAST_EOA,
    20: "Emergency stop",
    36: "SR stop order",
    39: "No MA received at level transition",
    41: "Communication error",
    42: "SR distance exceeded",
    43: _PAST_EOA,
    49: "SH stop order",
    52: "SH stop order",
    54: "SR stop order",
    65: "Trackside not compatible",
    66: "Balise read error",
    67: _PAST_EOA,
    69: "No track description",
}


class Trip(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.reason: str | None = None
        self.recognised = False  # by the RBC: the exit from TR
        self._from = 0.0  # the odometer's distance on entering PT
        self._furthest = 0.0

    @property
    def may_go_on(self) -> bool:
        """Whether PT has reached S140."""
        if not self.state.radio_level:
            return True
        return self.recognised and not self.kernel.authority.stopped

    @property
    def distance_left(self) -> float:
        return self.state.values.d_nvpotrp - self._backwards()

    def acknowledge(self) -> None:
        state = self.state
        if state.level in ETCS_LEVELS:
            state.events[7] = ""
        elif not state.train_data.valid:
            state.events[68] = ""
        else:
            state.events[63 if state.level is Level.NTC else 62] = ""

    def report_exit(self) -> None:
        """A115, 5.11.4.1"""
        if not self.recognised:
            report = Message(POSITION_REPORT)
            self.kernel.reports.later(
                lambda: self.radio.send_until_answered(_NAME, report, "5.11.4.1.2")
            )

    def recognise(self, item: Item) -> None:
        """Message 6."""
        self.recognised = True
        self.radio.answered(_NAME)

    def watch(self) -> None:
        if self.state.mode is not Mode.PT:
            return
        run, limit = self._backwards(), self.state.values.d_nvpotrp
        if run > max(limit, self._furthest):  # 4.4.14.1.3, 4.4.14.1.3.2
            text = f"the train has moved back {run:.0f} m in PT, and D_NVPOTRP is {limit:g} m"
            self.kernel.brakes.command(Cause.PT_DISTANCE, text, "4.4.14.1.3")
        self._furthest = run

    def entered(self, old: Mode, new: Mode) -> None:
        self.recognised = False
        self._from, self._furthest = self.kernel.odometry.distance, 0.0
        if old is Mode.PT:
            self.radio.answered(_NAME)

    def _backwards(self) -> float:
        return (self._from - self.kernel.odometry.distance) * self.position.orientation
