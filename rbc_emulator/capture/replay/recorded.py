"""One session of a capture, on the train's clock and along one axis."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Final, TypeGuard

from etcs_stack.errors import InputError
from etcs_stack.euroradio.sapdu import Mti
from etcs_stack.identity import RIU, Address
from etcs_stack.language import Message, SystemVersion
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.timestamps import TICKS_PER_SECOND, UNKNOWN_TIME, ticks_between
from rbc_emulator.capture.check import Finding
from rbc_emulator.capture.check.findings import findings_of
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import (
    Connection,
    EtcsMessage,
    Gap,
    Record,
    Session,
    Transmission,
)
from rbc_emulator.capture.tracker import Group, Report, Tracker

MAX_MESSAGES: Final = 10_000
_LISTED: Final = 10
_FASTEST_CLOCK: Final = 2_000  # times the capture's; a bigger step is a fault of the stamp


@dataclass(slots=True, eq=False)
class Item:
    """A message. `time` counts seconds from the first, by the train's clock."""

    record: EtcsMessage
    time: float = 0.0
    report: Report | None = None
    ahead: float = 0.0  # of a trackside stamp, before the train's clock
    answers: list["Item"] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def nid(self) -> int:
        return self.record.payload[0]

    @property
    def from_train(self) -> bool:
        return self.record.from_train

    @property
    def message(self) -> Message | None:
        """None unless it is decodable, and one that its sender may send."""
        return self.record.message if (self.nid >= FIRST_TRAIN_MESSAGE) == self.from_train else None

    def breaks(self, *rules: str) -> bool:
        return any(finding.rule in rules for finding in self.findings)


@dataclass(slots=True)
class Recorded:
    source: str
    items: list[Item] = field(default_factory=list)
    groups: dict[int, Group] = field(default_factory=dict)
    released_by_train: dict[Connection, bool] = field(default_factory=dict)
    has_gaps: bool = False

    @property
    def reports(self) -> list[Report]:
        return [item.report for item in self.items if item.report]

    @property
    def trackside(self) -> Address | None:
        return self.items[0].record.connection.trackside

    @property
    def version(self) -> SystemVersion:
        return self.items[-1].record.version

    def first(self, nid: int) -> Message | None:
        return next((item.message for item in self.items if item.nid == nid and item.message), None)


def _is_release(record: Record) -> TypeGuard[Transmission]:
    return isinstance(record, Transmission) and record.pdu.mti == Mti.DI


class _Chooser:
    """Keeps the messages of the wanted session, and a line about each of the first few."""

    def __init__(self, recorded: Recorded, engine: int | None, number: int) -> None:
        self.listing: list[str] = []
        self.count = 0
        self._recorded, self._engine, self._number = recorded, engine, number
        self._session: Session | None = None
        self._connections: set[Connection] = set()
        self.late = False

    def take(self, record: Record) -> None:
        recorded = self._recorded
        if isinstance(record, EtcsMessage):
            self._message(record)
        elif isinstance(record, Gap):
            recorded.has_gaps |= record.connection in self._connections
        elif _is_release(record) and record.connection in self._connections:
            recorded.released_by_train.setdefault(record.connection, record.from_train)

    def _message(self, record: EtcsMessage) -> None:
        session = record.session
        if self._engine not in (None, session.nid_engine):
            return
        self.late |= not session.seen_from_start
        if record.payload[0] == 155 and record.from_train and record.delivered:
            self.count += 1
            if self.count <= _LISTED:
                partner = record.connection.trackside or "the trackside"
                words = f"train {session.nid_engine} with {partner}, from frame {record.frame}"
                self.listing.append(f"  {self.count}: {words}")
            if self.count == self._number:
                self._session = session
        if session is self._session and (record.delivered or record.mac == "bad"):
            if len(self._recorded.items) >= MAX_MESSAGES:
                raise InputError(
                    f"the session has more than {MAX_MESSAGES:,} messages; cut the file"
                )
            self._connections.add(record.connection)
            self._recorded.items.append(Item(record))

    def concerns(self, finding: Finding) -> bool:
        return self._session is not None and finding.nid_engine == self._session.nid_engine


def read_session(capture: Capture, engine: int | None, number: int | None) -> Recorded:
    recorded = Recorded(capture.path.name if capture.path else capture.name)
    chooser = _Chooser(recorded, engine, number or 1)
    findings: dict[int, list[Finding]] = defaultdict(list)
    for finding in findings_of(capture, on_record=chooser.take):
        if chooser.concerns(finding) and len(findings) < MAX_MESSAGES:
            findings[finding.frame].append(finding)
    whose = "" if engine is None else f" of train {engine}"
    if not chooser.count:
        cause = "; a replay must begin with message 155" if chooser.late else ""
        raise InputError(f"{capture.name} has no start of a session{whose}{cause}")
    if not recorded.items or (number is None and chooser.count > 1):
        more = ["  ..."] * (chooser.count > _LISTED)
        head = f"{capture.name} has {chooser.count} sessions{whose}; choose with --session N"
        raise InputError("\n".join([head, *chooser.listing, *more]))
    if recorded.trackside is not None and recorded.trackside.type == RIU:
        raise InputError("a session with a radio infill unit cannot be replayed")
    _relate(recorded, findings)
    _set_times(recorded.items)
    return recorded


def _relate(recorded: Recorded, findings: dict[int, list[Finding]]) -> None:
    tracker, requests = Tracker(), {}
    for item in recorded.items:
        record = item.record
        requests[record.frame, item.nid] = item
        # Of the messages that share a frame, the one that the finding names.
        named = (f"message {item.nid}", "the report of PT")
        item.findings = [
            f for f in findings.get(record.frame, ()) if any(n in f.text for n in named)
        ]
        if record.answers and (request := requests.get((record.answers.frame, record.answers.nid))):
            request.answers.append(item)
        if item.message is not None:
            tracker.take(item.message)
            if item.from_train and item.message.packet(0, 1):
                item.report = tracker.report
            if item.report or item.message.packet(5):
                recorded.groups |= tracker.groups


def _set_times(items: list[Item]) -> None:
    """The train's stamps give the pace, so that a recording on a fast clock replays alike."""
    last, between = items[0], []
    stamp: int | None = last.message["T_TRAIN"] if last.message else None
    for item in items[1:]:
        between.append(item)
        if not item.from_train or item.message is None or item.message["T_TRAIN"] == UNKNOWN_TIME:
            continue
        real = max(0.0, item.record.time - last.record.time)
        own = ticks_between(stamp or 0, item.message["T_TRAIN"]) / TICKS_PER_SECOND
        plausible = 0 < own <= max(real * _FASTEST_CLOCK, 10.0)
        _spread(
            last, stamp if plausible else None, between, own / real if plausible and real else 1
        )
        last, stamp, between = item, item.message["T_TRAIN"], []
    _spread(last, stamp, between, 1.0)


def _spread(last: Item, stamp: int | None, items: list[Item], rate: float) -> None:
    for item in items:
        since = max(0.0, item.record.time - last.record.time) * rate
        item.time = last.time + since
        if stamp is not None and item.message is not None and not item.from_train:
            item.ahead = ticks_between(stamp, item.message["T_TRAIN"]) / TICKS_PER_SECOND - since
