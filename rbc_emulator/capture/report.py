"""A capture as one self-contained page: findings, charts and the ladder."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Any, Final

from etcs_stack.language import Message, language_of
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from rbc_emulator.bench.ladder import unit_name
from rbc_emulator.capture import wording
from rbc_emulator.capture.check import Finding, Settings
from rbc_emulator.capture.check.findings import findings_of, limits
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import (
    ConnectionRecord,
    EtcsMessage,
    Gap,
    Garbage,
    Note,
    Record,
    Session,
    Transmission,
)
from rbc_emulator.capture.show import Totals
from rbc_emulator.capture.tracker import SPEEDS, Tracker, group_name
from rbc_emulator.web import report as html
from rbc_emulator.web import views

MAX_FINDINGS: Final = 2_000
MAX_JOURNEYS: Final = 100

Point = tuple[float, float | None]


@dataclass(slots=True)
class _Journey:
    """One session, as points to draw."""

    title: str
    tracker: Tracker = field(default_factory=Tracker)
    fronts: list[Point] = field(default_factory=list)  # by time, as is `eoas`
    eoas: list[Point] = field(default_factory=list)
    speeds: list[Point] = field(default_factory=list)  # by position
    profile: list[tuple[float, int | None]] = field(default_factory=list)
    groups: dict[int, float] = field(default_factory=dict)
    modes: list[str] = field(default_factory=list)
    chains: set[int] = field(default_factory=set)
    end: float = 0.0

    def take(self, message: Message, time: float) -> None:
        tracker = self.tracker
        tracker.take(message)
        self.end = time
        eoa = round(tracker.authority.eoa, 1) if tracker.authority else None
        if eoa != (last := self.eoas[-1][1] if self.eoas else None):
            self.eoas += [(time, last), (time, eoa)]
        if message.nid < FIRST_TRAIN_MESSAGE and message.packet(SPEEDS) and tracker.speeds:
            start, way = tracker.speeds[0][0], tracker.facing
            self.profile = [s for s in self.profile if way * (start - s[0]) > 0] + tracker.speeds
        report = tracker.report
        if message.nid < FIRST_TRAIN_MESSAGE or report is None or not message.packet(0, 1):
            return
        if (mode := f"{report.mode or '?'} ({report.level or '?'})") not in self.modes[-1:]:
            self.modes.append(mode)
        front = None if report.front is None else round(report.front, 1)
        self.fronts.append((time, front))
        if front is not None:
            self.speeds.append((front, report.kmh))
            self.groups.setdefault(report.lrbg, tracker.groups[report.lrbg].position)
            self.chains.add(report.chain)

    def drawn(self) -> list[html.Part]:
        parts: list[html.Part] = []
        if self.modes:
            parts.append(html.paragraph(f"Modes: {', '.join(self.modes[:60])}."))
        if not self.speeds:
            return [*parts, html.paragraph("The train reported no position.")]
        note = f"Distances count from balise group {group_name(next(iter(self.groups)))}."
        if len(self.chains) > 1:
            note += " Groups that no linking announced are placed by speed and time."
        eoas = self.eoas + [(self.end, eoa) for _, eoa in self.eoas[-1:]]
        profile: list[Point] = []
        reach = self.tracker.facing * max(
            self.tracker.facing * x for x, _ in self.speeds + self.profile
        )
        for (start, limit), (end, _) in pairwise([*self.profile, (reach, None)]):
            profile += [(start, limit), (end, limit)]
        groups = [(round(position, 1), 0) for position in self.groups.values()]
        over_time: list[html.Json] = [
            {"name": "Front end", "points": self.fronts, "colour": "blue"},
            {"name": "EOA", "points": eoas, "colour": "red"},
        ]
        over_distance: list[html.Json] = [
            {"name": "Reported speed", "points": self.speeds, "colour": "blue"},
            {"name": "Static speed profile", "points": profile, "colour": "amber"},
            {"name": "Balise groups", "points": groups, "colour": "grey", "style": "dots"},
        ]
        return [
            *parts,
            html.paragraph(note),
            html.heading("Distance over time"),
            html.chart("Time (s)", "Distance (m)", [s for s in over_time if s["points"]]),
            html.heading("Speed over distance"),
            html.chart("Distance (m)", "Speed (km/h)", [s for s in over_distance if s["points"]]),
        ]


class Report:
    """Reads the capture. With `engines`, only those trains are shown; all are checked."""

    def __init__(
        self, capture: Capture, settings: Settings, engines: frozenset[int] = frozenset()
    ) -> None:
        self.totals = Totals()
        self.counts = Counter[str]()
        self._capture = capture
        self._engines = engines
        self._off = settings.off
        self._rows: list[dict[str, Any]] = []
        self._findings: list[Finding] = []
        self._journeys: dict[Session, _Journey] = {}
        self._notes: dict[str, None] = {}
        for finding in findings_of(capture, settings, self._take):
            if not engines or finding.nid_engine in engines:
                self.counts[finding.severity] += 1
                if len(self._findings) < MAX_FINDINGS:
                    self._findings.append(finding)
                else:
                    self._notes[f"Note: only the first {MAX_FINDINGS} findings are shown."] = None
        self._findings.sort(key=lambda finding: finding.frame)

    @property
    def is_empty(self) -> bool:
        return not any("side" in row for row in self._rows)

    def _elapsed(self, time: float) -> float:
        return round(time - self._capture.start, 3)

    def _take(self, record: Record) -> None:
        self.totals.add(record)
        if len(self._notes) < 20:
            self._notes.update(dict.fromkeys(limits(record)))
        engine = record.connection.nid_engine if isinstance(record, ConnectionRecord) else None
        if self._engines and engine not in self._engines and not isinstance(record, Note):
            return
        if len(self._rows) >= html.MAX_ROWS - MAX_FINDINGS:
            self._notes["Note: ladder and charts end early; choose trains with --engine."] = None
            return
        self._rows.append(_row(record) | {"time": self._elapsed(record.time), "nid_engine": engine})
        if isinstance(record, EtcsMessage) and record.message and record.delivered:
            if record.session not in self._journeys and len(self._journeys) >= MAX_JOURNEYS:
                self._notes[f"Note: only the first {MAX_JOURNEYS} sessions have charts."] = None
            elif (record.message.nid >= FIRST_TRAIN_MESSAGE) == record.from_train:
                journey = self._journeys.setdefault(record.session, _Journey(""))
                journey.title = (
                    f"Train {'?' if engine is None else engine} with "
                    f"{record.connection.trackside or 'the trackside'}, version {record.version}"
                )
                journey.take(record.message, self._elapsed(record.time))

    def page(self) -> str:
        capture, totals = self._capture, self.totals
        facts: dict[str, html.Part] = {
            "Errors": self.counts["error"],
            "Warnings": self.counts["warning"],
            "Messages": totals.messages,
            "Connections": totals.connections,
            "Duration": f"{capture.end - capture.start:.1f} s",
        }
        notes = [totals.text(capture), *self._notes]
        if totals.damage:
            notes.append(f"The file is damaged: {totals.damage}.")
        if self._engines:
            notes.append(f"Only these trains: {', '.join(map(str, sorted(self._engines)))}.")
        if self._off:
            notes.append(f"Rules switched off: {', '.join(sorted(self._off))}.")
        journeys = [
            html.fold(journey.title, journey.drawn(), opened=index < 2)
            for index, journey in enumerate(self._journeys.values())
        ]
        return html.page(
            capture.path.name if capture.path else capture.name.capitalize(),
            html.section("Summary", html.facts(facts), [html.paragraph(note) for note in notes]),
            html.section("Findings", self._table()),
            html.section("Messages", html.ladder(self._ladder())),
            html.section("Sessions", journeys) if journeys else None,
            subtitle=_recorded(capture.start),
        )

    def _table(self) -> html.Html:
        if not self._findings:
            return html.paragraph(html.badge("No findings", "good"))
        rows: list[list[html.Part]] = [
            [
                html.link(each.frame, f"frame-{each.frame}"),
                f"{self._elapsed(each.time):.3f}",
                html.badge(each.severity, "bad" if each.severity == "error" else "warning"),
                each.side,
                "?" if each.nid_engine is None else each.nid_engine,
                each.text,
                each.clause,
                each.rule,
            ]
            for each in self._findings
        ]
        columns = ("Frame", "Time (s)", "Severity", "End", "Train", "Finding", "Clause", "Rule")
        return html.table(columns, rows)

    def _ladder(self) -> list[dict[str, Any]]:
        """Each finding follows the rows of its frame."""
        last = self._rows[-1]["frame"] if self._rows else 0
        findings = [
            {
                **{key: getattr(each, key) for key in ("frame", "nid_engine", "side", "clause")},
                "time": self._elapsed(each.time),
                "tone": "error" if each.severity == "error" else "trouble",
                "text": f"{each.severity}: {each.text}",
            }
            for each in self._findings
            if each.frame <= last
        ]
        after: dict[int, list[dict[str, Any]]] = {}
        for finding in findings:
            after.setdefault(finding["frame"], []).append(finding)
        # Reordered segments put the rows out of frame order, so a sort would not do.
        ends = {row["frame"]: index for index, row in enumerate(self._rows)}
        rows = []
        for index, row in enumerate(self._rows):
            rows += [row, *(after.get(row["frame"], ()) if ends[row["frame"]] == index else ())]
        return rows


def _row(record: Record) -> dict[str, Any]:
    row: dict[str, Any] = {"frame": record.frame, "text": wording.describe(record)}
    row["tone"] = "trouble" if isinstance(record, Gap | Garbage | Note) else "note"
    if isinstance(record, ConnectionRecord):
        trackside = record.connection.trackside
        row["side"] = "train" if record.from_train else "track"
        row["unit"] = unit_name(trackside) if trackside else "track"
    if isinstance(record, Transmission):
        row["tone"] = "train_to_track" if record.from_train else "track_to_train"
    if isinstance(record, EtcsMessage):
        row |= views.message_json(record.payload, language_of(record.version).version)
        if record.answers is not None:
            row["text"] += f" [{wording.answer(record)}]"
    return row


def _recorded(start: float) -> str:
    try:
        when = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=start)
    except OverflowError:
        return ""
    return f"Recorded {when:%Y-%m-%d %H:%M:%S} UTC"
