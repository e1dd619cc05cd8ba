"""What the traffic has told of each session: time stamps, requests and the train's position."""

from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Final

from etcs_stack.identity import Address
from etcs_stack.language import Message, Packet
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.language.units import to_mps
from etcs_stack.timestamps import UNKNOWN_TIME, is_newer
from rbc_emulator.capture.sessions import INITIATION
from rbc_emulator.line import Line
from rbc_emulator.rbc.clock import TrainClock
from rbc_emulator.rbc.reports import Position, locate_unchecked

MAX_SESSIONS: Final = 10_000
ACKNOWLEDGEMENT: Final = 146
_FASTEST: Final = 120  # V_TRAIN; the values above are spare, or mean standstill (7.5.1.172)


@dataclass(slots=True)
class Known:
    """One train with one RBC or RIU. The dictionaries of stamps are keyed by `from_train`."""

    nid_engine: int
    clock: TrainClock | None = None
    newest: dict[bool, int] = field(default_factory=dict)
    injected: dict[bool, int] = field(default_factory=dict)
    requests: dict[int, int] = field(default_factory=dict)  # T_TRAIN of the last, by its number
    to_acknowledge: int | None = None
    report: Packet | None = None
    reported_at: float = 0.0
    position: Position | None = None

    def stamp_seen(self, message: Message, from_train: bool) -> bool:
        """Whether its time stamp is the newest of that direction now."""
        stamp, newest = message["T_TRAIN"], self.newest.get(from_train)
        if from_train != (message.nid >= FIRST_TRAIN_MESSAGE):  # its receiver takes nothing from it
            return False
        if stamp == UNKNOWN_TIME or (newest is not None and not is_newer(stamp, newest)):
            return False
        self.newest[from_train] = stamp
        return True

    def is_outdated_by_injection(self, message: Message, from_train: bool) -> bool:
        injected = self.injected.get(from_train)
        if injected is None or message.nid == INITIATION or is_newer(message["T_TRAIN"], injected):
            self.injected.pop(from_train, None)
        return from_train in self.injected

    def front(self, now: float) -> float | None:
        """Where the train is, if it has kept the speed that it reported."""
        if self.report is None or self.position is None:
            return None
        speed = to_mps(self.report["V_TRAIN"]) if self.report["V_TRAIN"] <= _FASTEST else 0.0
        way = {0: -1, 1: 1}.get(self.report["Q_DIRTRAIN"], 0) * self.position.nominal
        return self.position.front + way * speed * (now - self.reported_at)


class Memory:
    """It outlives connections, as a session does. The one heard least lately is forgotten first."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._sessions: OrderedDict[tuple[int, Address], Known] = OrderedDict()
        self._last_to_report: dict[int, Known] = {}

    def of(self, nid_engine: int, unit: Address) -> Known:
        key = (nid_engine, unit)
        if key not in self._sessions:
            self._sessions[key] = Known(nid_engine)
            if len(self._sessions) > MAX_SESSIONS:
                self._last_to_report.pop(self._sessions.popitem(last=False)[1].nid_engine, None)
        self._sessions.move_to_end(key)
        return self._sessions[key]

    def front(self, nid_engine: int | None, now: float) -> float | None:
        known = None if nid_engine is None else self._last_to_report.get(nid_engine)
        return known.front(now) if known else None

    def note(self, known: Known, message: Message, from_train: bool, now: float) -> None:
        if from_train and message.nid == INITIATION:  # the train may have been restarted
            known.clock = known.to_acknowledge = None
            for stamps in (known.newest, known.injected, known.requests):
                stamps.clear()
        stamp = known.requests[message.nid] = message["T_TRAIN"]
        if message.get("M_ACK"):
            known.to_acknowledge = stamp
        if known.stamp_seen(message, from_train) and from_train:
            known.clock = known.clock or TrainClock(stamp, now)
            known.clock.observe(stamp, now)
        if from_train and (report := message.packet(0, 1)):
            known.report, known.reported_at = report, now
            known.position = locate_unchecked(report, self._line)
            self._last_to_report[known.nid_engine] = known
