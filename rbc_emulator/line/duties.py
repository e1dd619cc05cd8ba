"""Which balise group must say what, worked out from the borders, signals and infill of a line."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Final

from etcs_stack.language.model import Packet
from etcs_stack.modes import Level
from rbc_emulator.line import elements as e
from rbc_emulator.line.codes import LONGEST
from rbc_emulator.line.level1 import signal_group
from rbc_emulator.line.lookup import Direction
from rbc_emulator.line.model import Line
from rbc_emulator.line.packets import Origin, TrackPackets
from rbc_emulator.line.scaling import Scale

# The order to end the session waits until a long train has reported that it left (5.10.3.3.3).
DISCONNECT_AFTER: Final = 1000.0
READING_MARGIN: Final = 25.0  # m, for the antenna's place in the train and the fixed doubt
ODOMETRY_ERROR: Final = 0.05


@dataclass(slots=True)
class Duties:
    fixed: list[Packet] = field(default_factory=list)
    # Level 1 MAs: a direction, and the signal that decides (none at a border without one).
    authorities: list[tuple[int, e.Signal | None]] = field(default_factory=list)
    infill: list[e.Signal] = field(default_factory=list)

    @property
    def switchable(self) -> bool:
        return bool(self.authorities or self.infill)

    def has(self, nid: int, q_dir: int) -> bool:
        return any(p.nid == nid and p["Q_DIR"] in (q_dir, 2) for p in self.fixed)


def duties_of(line: Line) -> Mapping[int, Duties]:
    """By NID_BG. A group that only marks its place is left out."""
    return _Planner(line).plan()


def groups_in_rear(line: Line, border: float, direction: int) -> Iterator[e.BaliseGroup]:
    """The groups that can give an order about a level border, nearest first."""
    return _groups_of_stretch(line, border, -direction)


def calling_group(
    line: Line, border: float, entered: e.LevelStretch, direction: int
) -> e.BaliseGroup | None:
    """The first group that orders a session for the radio area beyond the border."""
    return _first_beyond(groups_in_rear(line, border, direction), border, entered.connect)


def _groups_of_stretch(line: Line, border: float, towards: int) -> Iterator[e.BaliseGroup]:
    stretch = line.levels.at(border, towards)
    at_borders = [
        line.group_at(end) for end in (stretch.start, stretch.end) if 0 < end < line.length
    ]
    for group in takewhile(
        lambda g: stretch.start <= g.at <= stretch.end and abs(g.at - border) <= LONGEST,
        line.balise_groups.ahead(border, towards),
    ):
        # Without linking, a single balise cannot show which way it is passed (3.4.3.3).
        if group.balises > 1 and group not in at_borders:
            yield group


def _first_beyond(
    groups: Iterator[e.BaliseGroup], border: float, distance: float
) -> e.BaliseGroup | None:
    """The first that is this far from the border, or else the farthest."""
    group = None
    for group in groups:
        if abs(group.at - border) >= distance:
            break
    return group


def _surely_read(group: e.BaliseGroup, reference: e.BaliseGroup, direction: int) -> float:
    """Where a train that counts from `reference` has read `group`, whatever its odometry says.

    The first MA of level 1 is in the border's group. A train that changed level by the
    announcement before it has read that would be tripped (5.10.1.5, 5.10.3.4.1).
    """
    last = max((group.at, group.balise_position(group.balises - 1)), key=lambda at: at * direction)
    return last + math.ceil(READING_MARGIN + ODOMETRY_ERROR * abs(last - reference.at)) * direction


class _Planner:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._duties: defaultdict[int, Duties] = defaultdict(Duties)

    def plan(self) -> Mapping[int, Duties]:
        line = self._line
        for signal in line.signals_by_id.values():
            if line.in_level_1(signal):
                self._of(signal_group(line, signal)).authorities.append((signal.direction, signal))
            for nid_bg in signal.infill_groups:
                self._duties[nid_bg].infill.append(signal)
        for direction in Direction:
            start = line.end(direction.opposite)
            level_borders = list(line.levels.borders(start, direction))
            for border, entered in level_borders:
                self._enter(border, entered, direction)
            for border, entered in level_borders:
                if line.levels.at(border, -direction).by_radio and not entered.by_radio:
                    self._disconnect(border, direction)
            for border, accepting in line.rbcs.borders(start, direction):
                group = line.group_at(border)
                if group and all(line.levels.at(border, side).by_radio for side in Direction):
                    order = self._track(group, direction).rbc_transition(border, accepting)
                    self._of(group).fixed.append(order)
        for loop in line.loops:
            self._announce_loop(loop)
        self._order_radio_infill()
        for group in line.balise_groups:
            if group.national_values:
                self._national_values(group)
        return dict(self._duties)

    def _of(self, group: e.BaliseGroup) -> Duties:
        return self._duties[group.nid_bg]

    def _track(self, group: e.BaliseGroup, direction: int) -> TrackPackets:
        return TrackPackets(self._line, Origin.of(group, direction))

    def _national_values(self, group: e.BaliseGroup) -> None:
        if not self._of(group).has(3, 2):
            self._of(group).fixed += self._track(group, group.orientation).national_values()

    def _enter(self, border: float, entered: e.LevelStretch, direction: int) -> None:
        line = self._line
        announcer = _first_beyond(groups_in_rear(line, border, direction), border, entered.announce)
        at_border = line.group_at(border)
        needs_ma = line.levels.at(border, -direction).level in (Level.L0, Level.NTC)
        for group in filter(None, (announcer, at_border)):
            place = border
            if entered.level == Level.L1 and needs_ma and at_border and group is announcer:
                place = _surely_read(at_border, group, direction)
            order = self._track(group, direction).level_transition(place, entered)
            self._of(group).fixed.append(order)
        if entered.by_radio and not line.levels.at(border, -direction).by_radio:
            rbc = line.rbcs.at(border, direction)
            caller = calling_group(line, border, entered, direction)
            # The announcement repeats the order, for a train that started beyond the first one.
            for group in filter(None, (caller, announcer)):
                if not self._of(group).has(42, group.q_dir(direction)):
                    order = self._track(group, direction).session(rbc, establish=True)
                    self._of(group).fixed.append(order)
        if entered.level == Level.L1 and at_border:
            authorities = self._of(at_border).authorities
            if all(way != direction for way, _ in authorities):
                authorities.append((direction, None))  # 5.10.3.4.1
            self._national_values(announcer or at_border)

    def _disconnect(self, border: float, direction: int) -> None:
        before_next_call = takewhile(
            lambda group: not self._of(group).has(42, group.q_dir(direction)),
            _groups_of_stretch(self._line, border, direction),
        )
        if group := _first_beyond(before_next_call, border, DISCONNECT_AFTER):
            rbc = self._line.rbcs.at(border, -direction)
            self._of(group).fixed.append(
                self._track(group, direction).session(rbc, establish=False)
            )

    def _announce_loop(self, loop: e.Loop) -> None:
        group = self._line.groups_by_id[loop.eolm]
        origin = Origin.of(group, self._line.signal(loop.signal).direction)
        distance, length = (
            min(map(origin.distance_to, (loop.start, loop.end))),
            loop.end - loop.start,
        )
        scale = Scale.fitting([distance, length])
        fields = {
            "Q_DIR": origin.q_dir,
            "Q_SCALE": scale.code,
            "NID_LOOP": loop.nid_loop,
            "D_LOOP": scale.nearest(distance),
            "L_LOOP": scale.nearest(length),
            "Q_LOOPDIR": 1,  # the loop's nominal direction is that of its EOLM
            "Q_SSCODE": loop.sscode,
        }
        self._of(group).fixed.append(Packet(134, fields))

    def _order_radio_infill(self) -> None:
        line = self._line
        areas = [(riu, area, line.signal(area.signal)) for riu in line.rius for area in riu.areas]
        for riu, area, signal in areas:
            self._riu_order(line.groups_by_id[area.group], riu, signal, area.start)
        served = {signal.id: riu for riu, _, signal in areas}
        for riu, _, signal in areas:
            following = line.signals[signal.direction].next(signal.at, signal.direction)
            if following and served.get(following.id) is riu:
                continue
            # Not at the signal: there the train still has to report that it left (3.9.3.10).
            beyond = line.balise_groups.ahead(signal_group(line, signal).at, signal.direction)
            group = next((group for group in beyond if group.balises > 1), None)
            if group and not self._of(group).has(133, group.q_dir(signal.direction)):
                self._riu_order(group, riu, signal, None)

    def _riu_order(
        self, group: e.BaliseGroup, riu: e.Riu, signal: e.Signal, start: float | None
    ) -> None:
        """Packet 133: to connect for the area that begins at `start`, or to disconnect."""
        origin = Origin.of(group, signal.direction)
        distance = 0.0 if start is None else origin.distance_to(start)
        scale = Scale.fitting([distance])
        fields = {
            "Q_DIR": origin.q_dir,
            "Q_SCALE": scale.code,
            "Q_RIU": int(start is not None),
            "NID_C": self._line.nid_c,
            "NID_RIU": riu.nid_riu,
            "NID_RADIO": riu.nid_radio,
            "D_INFILL": scale.nearest(distance),
            "NID_C_BG": self._line.nid_c,
            "NID_BG": signal_group(self._line, signal).nid_bg,
        }
        self._of(group).fixed.append(Packet(133, fields))
