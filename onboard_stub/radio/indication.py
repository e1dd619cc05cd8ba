"""The safe radio connection indication (SRS 3.5.7)."""

from collections.abc import Set
from dataclasses import dataclass
from enum import Enum
from typing import Final, NamedTuple

from onboard_stub.radio.equipment import CONNECTION_STATUS_TIME, Situation


class Status(Enum):
    """The value is the DMI symbol."""

    NO_CONNECTION = None
    UP = "ST03"
    LOST = "ST04"


class Transition(NamedTuple):
    source: Status
    target: Status
    any_of: Set[int]
    priority: int


# The conditions of table 2.
FINAL_ATTEMPT_FAILED: Final = 1
TIMER_EXPIRED: Final = 2
STOPPED_OUTSIDE_START_OF_MISSION: Final = 3
SET_UP: Final = 4
RELEASED: Final = 5
LOST_AND_STOPPED: Final = 6
LOST_IN_RADIO_HOLE: Final = 7

TRANSITIONS: Final = (  # table 1
    Transition(Status.NO_CONNECTION, Status.LOST, {1, 2}, priority=2),
    Transition(Status.NO_CONNECTION, Status.UP, {4}, priority=1),
    Transition(Status.LOST, Status.NO_CONNECTION, {3}, priority=2),
    Transition(Status.LOST, Status.UP, {4}, priority=1),
    Transition(Status.UP, Status.NO_CONNECTION, {5, 6, 7}, priority=1),
    Transition(Status.UP, Status.LOST, {2}, priority=2),
)


@dataclass(slots=True)
class Indicator:
    """The status and the timer for one RBC or RIU (3.5.7.6.1). It outlasts a session."""

    status: Status = Status.NO_CONNECTION
    timer: float | None = None

    def start_timer(self, now: float) -> None:
        if self.timer is None:
            self.timer = now + CONNECTION_STATUS_TIME

    def fire(self, conditions: Set[int]) -> None:
        due = [row for row in TRANSITIONS if row.source is self.status and row.any_of & conditions]
        if due:
            self.status = min(due, key=lambda row: row.priority).target

    def follow(self, now: float, situation: Situation, *, connected: bool, calling: bool) -> None:
        """Apply the conditions that are states rather than events."""
        if connected or not calling:
            self.timer = None  # 3.5.7.4
        expired = self.timer is not None and now >= self.timer
        if expired:
            self.timer = None
        stopped = not connected and not calling
        holds = {
            TIMER_EXPIRED: expired,
            STOPPED_OUTSIDE_START_OF_MISSION: stopped and not situation.start_of_mission,
            SET_UP: connected,
            LOST_AND_STOPPED: stopped,
            LOST_IN_RADIO_HOLE: not connected and situation.radio_hole,
        }
        self.fire({condition for condition, held in holds.items() if held})
