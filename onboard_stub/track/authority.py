"""A movement authority: its structure, its timers and its updates (3.8.3 to 3.8.5)."""

import math
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import to_mps
from etcs_stack.modes import Mode
from onboard_stub.position import Position, Reference, metres
from onboard_stub.supervision.model import Authority, ReleaseSpeed
from onboard_stub.track.model import (
    INFINITE_DISTANCE,
    INFINITE_TIME,
    TOLERANCE,
    ModeArea,
    Shortened,
)
from onboard_stub.track.spans import located

RELEASE_SPEEDS: Final = {126: ReleaseSpeed.CALCULATED, 127: ReleaseSpeed.NATIONAL}
PROFILE_MODES: Final = (Mode.OS, Mode.SH, Mode.LS)  # by M_MAMODE
NATIONAL_SPEED: Final = 127  # V_MAMODE


@dataclass(slots=True)
class Section:
    start: float
    end: float
    expiry: float = math.inf  # infinite once the timer is stopped
    stop_location: float = math.inf


@dataclass(slots=True)
class PlaceTimer:
    """The End Section timer or the Overlap timer: the max safe front end starts it."""

    location: float
    duration: float
    started: float | None = None

    @property
    def expiry(self) -> float:
        return math.inf if self.started is None else self.started + self.duration

    def take_over(self, old: "PlaceTimer | None", max_front: float) -> None:
        """3.8.4.1.3, 3.8.4.1.4, 3.8.4.4.4, 3.8.4.4.5"""
        if self.location < max_front:
            if old is not None and old.started is not None:
                self.started = old.started
            else:
                self.started, self.duration = -math.inf, 0.0

    def has_run_out(self, max_front: float, now: float) -> bool:
        if self.started is None and max_front > self.location:
            self.started = now
        return now >= self.expiry


class Beyond(NamedTuple):
    """The danger point or the end of the overlap."""

    location: float
    release_speed: float | ReleaseSpeed | None


class Expiry(NamedTuple):
    shortened: Shortened
    text: str
    clause: str


@dataclass(slots=True)
class MovementAuthority:
    sections: list[Section]
    target_speed: float = 0.0
    speed_expiry: float = math.inf
    end_timer: PlaceTimer | None = None
    danger_point: Beyond | None = None
    overlap: Beyond | None = None
    overlap_timer: PlaceTimer | None = None

    @property
    def end(self) -> float:
        return self.sections[-1].end

    @property
    def svl(self) -> float | None:
        """3.8.4.5"""
        if self.target_speed:
            return None
        beyond = self.overlap or self.danger_point
        return beyond.location if beyond else self.end

    @property
    def reach(self) -> float:
        """Its full length ends here (3.7.2.3.1)."""
        svl = self.svl
        return self.end if svl is None else svl

    def supervised(self) -> Authority:
        beyond = None if self.target_speed else self.overlap or self.danger_point
        release_speed = beyond.release_speed if beyond else None
        return Authority(self.end, self.svl, self.target_speed, release_speed)

    @property
    def next_timeout(self) -> float:
        """Of the section timers and the LOA speed timer (3.8.2.3 b)."""
        return min(self.speed_expiry, *(section.expiry for section in self.sections))

    @property
    def deadline(self) -> float:
        timers = (self.end_timer, self.overlap_timer)
        return min([self.next_timeout, *(timer.expiry for timer in timers if timer)])

    @property
    def is_timed(self) -> bool:
        return bool(self.end_timer or self.overlap_timer) or self.next_timeout < math.inf

    def withdraw(self, end: float, beyond: Beyond | None = None) -> None:
        """A new EOA with nothing of the old end left."""
        self.sections = [s for s in self.sections if s.start < end] or [Section(end, end)]
        self.sections[-1].end = end
        self.target_speed, self.speed_expiry = 0.0, math.inf
        self.end_timer = self.overlap = self.overlap_timer = None
        self.danger_point = beyond

    def withdraw_to_train(self, train: Position) -> None:
        """Note [11] of A.3.4.1.3. A train that stands beyond its EOA gains nothing by it."""
        svl = min(train.max_front, self.reach)
        self.withdraw(min(train.front, self.end), Beyond(svl, None))

    def cut(self, beyond: float) -> bool:
        if beyond < self.end - TOLERANCE:
            self.withdraw(beyond)
            return True
        reach = self.reach
        if self.overlap and self.overlap.location > beyond:
            self.overlap = self.overlap._replace(location=beyond)
        if self.danger_point and self.danger_point.location > beyond:
            self.danger_point = self.danger_point._replace(location=beyond)
        return self.reach < reach

    def reposition(self, location: float, length: float) -> None:
        """The section that holds the group ends `length` from it; all that follows moves along."""
        index = next(
            (i for i, section in enumerate(self.sections) if section.end > location),
            len(self.sections) - 1,
        )
        change = location + length - self.sections[index].end
        self.sections[index].end += change
        for section in self.sections[index + 1 :]:
            section.start += change
            section.end += change
            section.stop_location += change
        for timer in (self.end_timer, self.overlap_timer):
            if timer:
                timer.location += change
        self.danger_point, self.overlap = (
            beyond and beyond._replace(location=beyond.location + change)
            for beyond in (self.danger_point, self.overlap)
        )

    def extend(self, earlier: "MovementAuthority") -> None:
        """Infill: keep the earlier sections up to the main signal's group (3.8.5.1 b)."""
        start = self.sections[0].start
        kept = [replace(section) for section in earlier.sections if section.start < start]
        if kept:
            kept[-1].end = start
        self.sections[:0] = kept

    def prune(self, behind: float) -> None:
        self.sections[:-1] = [section for section in self.sections[:-1] if section.end >= behind]

    def run_timers(self, train: Position, now: float) -> Expiry | None:
        """Apply one time-out, if any is due."""
        for section in self.sections:
            if train.min_front > section.stop_location:  # 3.8.4.2.3
                section.expiry = math.inf
            if now >= section.expiry:
                section.expiry = math.inf
                self.withdraw(section.start, Beyond(section.start, ReleaseSpeed.NATIONAL))
                text = "a section timer has run out: the MA ends where that section starts"
                return Expiry(Shortened("c", section.start), text, "3.8.4.2.2")
        if self.end_timer and self.end_timer.has_run_out(train.max_front, now):
            self.withdraw_to_train(train)
            text = "the End Section timer has run out: the MA ends at the train"
            return Expiry(Shortened("e", train.max_front), text, "3.8.4.1.2")
        if timer := self.overlap_timer:
            run_out = timer.has_run_out(train.max_front, now)
            if run_out or (timer.started is not None and not train.speed):
                self.overlap = self.overlap_timer = None
                self.target_speed, self.speed_expiry = 0.0, math.inf
                cause = "its timer has run out" if run_out else "the train has stopped"
                clause = "3.8.4.4.2" if run_out else "3.8.4.4.3"
                return Expiry(Shortened("d", self.reach), f"the overlap is gone: {cause}", clause)
        if now >= self.speed_expiry:
            self.target_speed, self.speed_expiry = 0.0, math.inf
            text = "the LOA speed timer has run out: the LOA becomes an EOA"
            return Expiry(Shortened("n", self.reach), text, "3.8.4.3.2")
        return None


def _seconds(raw: int) -> float:
    return math.inf if raw == INFINITE_TIME else raw


def _section(packet: Packet, item: Fields, start: float, length: int, started: float) -> Section:
    section = Section(start, start + metres(packet, length))
    if item["Q_SECTIONTIMER"]:
        section.expiry = started + _seconds(item["T_SECTIONTIMER"])
        section.stop_location = start + metres(packet, item["D_SECTIONTIMERSTOPLOC"])
    return section


def read_authority(packet: Packet, reference: Reference, started: float) -> MovementAuthority:
    """Packet 12 or 15, whose section and LOA timers run from `started`."""
    sections = []
    end = reference.location
    for item in packet["sections"]:
        sections.append(_section(packet, item, end, item["L_SECTION"], started))
        end = sections[-1].end
    sections.append(_section(packet, packet.fields, end, packet["L_ENDSECTION"], started))
    end = sections[-1].end

    def beyond(distance: str, speed: str) -> Beyond:
        release_speed = RELEASE_SPEEDS.get(packet[speed]) or to_mps(packet[speed])
        return Beyond(end + metres(packet, packet[distance]), release_speed)

    def timer(distance: str, duration: str) -> PlaceTimer:
        return PlaceTimer(end - metres(packet, packet[distance]), _seconds(packet[duration]))

    authority = MovementAuthority(sections, to_mps(packet["V_LOA"]))
    if authority.target_speed:
        authority.speed_expiry = started + _seconds(packet["T_LOA"])
    if packet["Q_ENDTIMER"]:
        authority.end_timer = timer("D_ENDTIMERSTARTLOC", "T_ENDTIMER")
    if packet["Q_DANGERPOINT"]:
        authority.danger_point = beyond("D_DP", "V_RELEASEDP")
    if packet["Q_OVERLAP"]:
        authority.overlap = beyond("D_OL", "V_RELEASEOL")
        authority.overlap_timer = timer("D_STARTOL", "T_OL")
    return authority


def read_mode_profile(packet: Packet, reference: Reference) -> tuple[ModeArea, ...]:
    areas = []
    for start, item in located(packet, "D_MAMODE", reference):
        mode = PROFILE_MODES[item["M_MAMODE"]]
        endless = mode is Mode.SH or item["L_MAMODE"] == INFINITE_DISTANCE  # 3.12.4.2
        areas.append(
            ModeArea(
                mode,
                start,
                math.inf if endless else start + metres(packet, item["L_MAMODE"]),
                None if item["V_MAMODE"] == NATIONAL_SPEED else to_mps(item["V_MAMODE"]),
                start - metres(packet, item["L_ACKMAMODE"]),
                bool(item["Q_MAMODE"]),
            )
        )
    return tuple(areas)


def cut_mode_profile(areas: tuple[ModeArea, ...], beyond: float) -> tuple[ModeArea, ...]:
    """An area that starts beyond goes with its acknowledgement window (A.3.4.1.3 [7])."""
    return tuple(
        area._replace(end=min(area.end, beyond))
        for area in areas
        if area.start <= beyond + TOLERANCE
    )
