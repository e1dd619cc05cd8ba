"""What the capture proves about a session: what has arrived, and what the train had to accept."""

from collections import deque
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Final, NamedTuple

from etcs_stack.language import Message
from etcs_stack.language.version import V2_0
from etcs_stack.modes import RADIO_LEVELS, Level, Mode
from etcs_stack.timestamps import TICKS_PER_SECOND, ticks_between
from rbc_emulator.capture.check.rules import Find, Settings
from rbc_emulator.capture.tracker import Report, Tracker

MAX_IN_FLIGHT: Final = 32
SUPERVISED: Final = frozenset((Mode.FS, Mode.LS, Mode.OS))
AUTHORITIES: Final = frozenset((3, 33))


class Phase(Enum):
    UNKNOWN = auto()
    INITIATED = auto()  # 155 was sent
    VERSION_SENT = auto()
    ESTABLISHED = auto()
    TERMINATING = auto()  # 156 was sent
    TERMINATED = auto()


class Information(NamedTuple):
    """A row of 4.8.3 and 4.8.4. `perhaps` has the modes with a condition that no message shows."""

    modes: frozenset[Mode]
    perhaps: frozenset[Mode] = frozenset()
    any_level: bool = False
    needs_train_data: bool = False  # exception [3]


_RUNNING: Final = SUPERVISED | {Mode.SR, Mode.UN, Mode.SN}
_SB_PT: Final = frozenset((Mode.SB, Mode.PT))
_PT: Final = frozenset((Mode.PT,))
DESCRIPTION: Final = Information(_RUNNING, _SB_PT, needs_train_data=True)
SHORTENING: Final = Information(SUPERVISED, needs_train_data=True)
CONDITIONAL_STOP: Final = Information(_RUNNING - {Mode.SR})
UNCONDITIONAL_STOP: Final = Information(_RUNNING, frozenset((Mode.SB,)))
# In SB these need an active cab, which a train that has a session and no 150 sent has.
REQUEST_PARAMETERS: Final = Information(_RUNNING | {Mode.SB}, _PT, any_level=True)
REPORT_PARAMETERS: Final = Information(_RUNNING | {Mode.SB, Mode.NL, Mode.RV}, _PT, any_level=True)


@dataclass(slots=True, eq=False)
class Seen:
    """A message. It is `sound` unless the receiver may reject it as a whole (3.16.3.1.1)."""

    frame: int
    time: float
    message: Message
    sound: bool
    stamp: int


@dataclass(slots=True, eq=False)
class Sent(Seen):
    """A message from the trackside, with all that the train may have been in when it came."""

    clock: int | None = None  # the train's at that time, were it to run like the capture's
    states: set[tuple[Mode | None, Level | None]] = field(default_factory=set)
    data_awaited: bool | None = None
    supervising: bool = False
    barred: bool | None = False  # by exception [4] or [5] of 4.8.3
    answered: bool = False  # it, or a later one

    def accepted(self, row: Information) -> bool | None:
        """False if the capture shows a cause to reject it; None where it does not tell."""
        verdicts = {_passes(row, mode, level) for mode, level in self.states}
        # An unconditional stop itself brings about the mode that would reject it.
        rejected = verdicts == {False} if row is UNCONDITIONAL_STOP else False in verdicts
        if rejected or (row.needs_train_data and (self.data_awaited or self.barred)):
            return False
        doubt = row.needs_train_data and None in (self.data_awaited, self.barred)
        return (verdicts == {True} and self.sound and self.supervising and not doubt) or None


def _passes(row: Information, mode: Mode | None, level: Level | None) -> bool | None:
    if mode is None or mode in row.perhaps:
        return None
    if not row.any_level and level not in RADIO_LEVELS:
        return False  # or stored until a transition, which binds the train to nothing yet
    return mode in row.modes


def seconds_between(earlier: int, later: int) -> float:
    return ticks_between(earlier, later) / TICKS_PER_SECOND


class Evidence:
    """Shared by the rules of one session. A gap in the capture replaces it with a new one."""

    def __init__(self, settings: Settings, find: Find) -> None:
        self.settings = settings
        self.find = find
        self.tracker = Tracker()
        self.phase = Phase.UNKNOWN
        self.version = V2_0
        self.whole = False  # every message since 155 was seen
        self.report: Report | None = None  # the latest on this connection
        self.latest: Seen | None = None  # from the train
        self.in_flight: deque[Sent] = deque()
        self.data_awaited: bool | None = None  # 129 was sent, and 8 was not
        # An accepting RBC's orders wait in a buffer (4.8.2.1 c), and a capture may not show the
        # handover. So an RBC counts as supervising only once the train has treated it so.
        self.supervising = False
        self.handing_over = False
        self.radio_hole = False  # one was announced

    def sent(self, seen: Seen) -> Sent:
        sent = Sent(seen.frame, seen.time, seen.message, seen.sound, seen.stamp)
        if (latest := self.latest) is not None:
            sent.clock = latest.stamp + round((seen.time - latest.time) * TICKS_PER_SECOND)
        report = self.report
        sent.states.add((report.mode, report.level) if report else (None, None))
        if last := self.tracker.report:  # from before a reconnection, if `report` is None
            sent.states.add((last.mode, last.level))
        sent.data_awaited = self.data_awaited
        sent.supervising = self.supervising and not self.handing_over
        return sent

    def long_after(self, sent: Sent, seen: Seen, seconds: float) -> bool:
        """Whether the train sent `seen` so long after `sent`, by both clocks."""
        if seen.time - sent.time < seconds:
            return False
        return sent.clock is None or seconds_between(sent.clock, seen.stamp) >= seconds

    def arrivals(self, seen: Seen) -> list[Sent]:
        """The messages that the train must have had when it sent this one. TCP keeps the order."""
        flying, count = self.in_flight, 0
        message = seen.message
        reference, emergency = message.get("T_TRAIN_REF"), message.get("NID_EM")
        for index, sent in enumerate(flying):
            if self.long_after(sent, seen, self.settings.transit):
                count = index + 1
        for index, sent in enumerate(flying):  # the first that fits, as it may be repeated
            stop = emergency is not None and sent.message.get("NID_EM") == emergency
            if sent.stamp == reference or (stop and sent.message.nid != 18):
                count = max(count, index + 1)
                for earlier in range(index + 1):
                    flying[earlier].answered = True
                break
        return [flying.popleft() for _ in range(count)]


class Rules:
    """A family of rules for one session. The calls come in this order for each message."""

    def __init__(self, evidence: Evidence) -> None:
        self.known = evidence
        self.find = evidence.find

    def from_track(self, sent: Sent) -> None:
        """The tracker has taken it."""

    def arrived(self, sent: Sent, proof: Seen) -> None:
        """The train had this message when it sent `proof`."""

    def from_train(self, seen: Seen, report: Report | None) -> None:
        """`report` is the one in this message; `known.report` is still the one before."""

    def interrupted(self) -> None:
        """The connection is gone, and with it whatever was in flight (3.5.4.5)."""
