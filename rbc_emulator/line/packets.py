"""The track as packets, for one reference and direction. The RBCs and level 1 both use this.

Callers speak in line positions. Q_SCALE is chosen for each packet, and what falls between two
steps is rounded so that a restriction grows and an authority shrinks.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice, pairwise
from typing import Final, NamedTuple, TypeVar

from etcs_stack.errors import InputError
from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.version import V1_1, SystemVersion
from etcs_stack.modes import LEVEL_CODE
from rbc_emulator.line import codes, contents
from rbc_emulator.line import elements as e
from rbc_emulator.line.lookup import Profile, Stretches
from rbc_emulator.line.model import Line
from rbc_emulator.line.scaling import Scale, increments, release_speed_code, speed_code, timer

_LIST: Final = codes.MOST_ITERATIONS + 1  # a first element, then N_ITER more
Step = TypeVar("Step", e.SpeedStep, e.GradientStep)
Directed = TypeVar("Directed", bound=e.DirectedArea)


class Origin(NamedTuple):
    """Where a packet's distances count from, which way, and what Q_DIR calls that way."""

    position: float
    direction: int
    q_dir: int

    @classmethod
    def of(cls, group: e.BaliseGroup, direction: int, shift: float = 0.0) -> "Origin":
        """A balise group, or the place `shift` ahead of it (behind, if negative) for D_REF."""
        return cls(group.at + shift * direction, direction, group.q_dir(direction))

    def distance_to(self, position: float) -> float:
        """Negative in rear."""
        return (position - self.position) * self.direction


class TrackPackets:
    """Builds packets in `version`, which is the line's unless given.

    `end` is the position up to which the track is described: for an MA, its supervised location.
    It must not lie beyond `reach(end)`. A method that gives a list gives an empty one when there
    is nothing to say, and in version 1.1 both the old packet and its successor.
    """

    def __init__(self, line: Line, origin: Origin, version: SystemVersion | None = None) -> None:
        self._line = line
        self._origin = origin
        self._version = version or line.system_version

    def reach(self, end: float) -> float:
        """`end`, or the nearer position at which some packet's list or distances run out."""
        line, (start, direction, _) = self._line, self._origin
        distance = min(self._origin.distance_to(end), codes.LONGEST)
        end = start + distance * direction
        # A profile spends the last element of its list on the mark for its end.
        beyond = [
            *(self._entry(step) for step in line.speeds.over(start, end)[_LIST - 1 :]),
            *(self._entry(step) for step in line.gradients.over(start, end)[_LIST - 1 :]),
            *(group.at - direction for group in line.linked_groups.between(start, end)[_LIST:]),
            *(at - direction for at, _ in self._suitabilities(end)[_LIST:]),
            *map(self._entry, self._met(line.axle_load_speeds, end)[_LIST:]),
            *map(self._entry, self._met(line.mode_profiles, end)[_LIST:]),
            *map(self._entry, self._met(line.track_conditions, end)[_LIST:]),
        ]
        return min([end, *beyond], key=self._origin.distance_to)

    def describe(self, end: float) -> list[Packet]:
        """All that goes with an MA but the mode profile: packets 21, 27, 5, 51, 65, 68 and 70."""
        return [
            self.gradients(end),
            self.speeds(end),
            *self.linking(end),
            *self.axle_load_speeds(end),
            *self.tsrs(end),
            *self.track_conditions(end),
            *self.route_suitability(end),
        ]

    def authority(
        self,
        eoa: float,
        signal: e.Signal | None = None,
        *,
        target_speed: float = 0.0,
        main_speed: float | None = None,
    ) -> Packet:
        """Packet 15 with one section, or packet 12 if there is a `main_speed` (V_MAIN).

        `signal` stands at the EOA, and gives its danger point, overlap and release speed.
        """
        length = self._ahead(eoa)
        margins = (
            [signal.danger_point, signal.overlap, signal.overlap_timer_start] if signal else []
        )
        scale = Scale.fitting([length, *(margin for margin in margins if margin)])
        fields = {
            "V_LOA": speed_code(target_speed),
            "T_LOA": 1023,
            "sections": [],
            "L_ENDSECTION": scale.down(length),
            "Q_SECTIONTIMER": 0,
            "Q_ENDTIMER": 0,
            "Q_DANGERPOINT": 0,
            "Q_OVERLAP": 0,
        }

        def past_eoa(margin: float) -> int:
            return scale.down(length + margin) - scale.down(length)

        if signal and not target_speed:
            speed = signal.release_speed
            release = release_speed_code(speed)
            # A release speed travels only with a danger point or an overlap.
            if signal.danger_point is not None or (speed != "onboard" and signal.overlap is None):
                danger_point = past_eoa(signal.danger_point or 0)
                fields |= {"Q_DANGERPOINT": 1, "D_DP": danger_point, "V_RELEASEDP": release}
            if signal.overlap is not None:
                fields |= {
                    "Q_OVERLAP": 1,
                    "D_STARTOL": scale.up(signal.overlap_timer_start),
                    "T_OL": timer(signal.overlap_time, 1023),
                    "D_OL": past_eoa(signal.overlap),
                    "V_RELEASEOL": release,
                }
        if main_speed is None:
            return self._packet(15, scale, fields)
        return self._packet(12, scale, {"V_MAIN": speed_code(main_speed), **fields})

    def speeds(self, end: float) -> Packet:
        """Packet 27."""
        steps, scale, distances = self._profile(self._line.speeds, end, contents.speed_leniency)
        rows = [contents.static_speed(step, self._version) for step in steps]
        rows.append({"V_STATIC": 127, "Q_FRONT": 0, "categories": []})
        return self._packet(27, scale, {"speeds": _spaced("D_STATIC", distances, rows)})

    def gradients(self, end: float) -> Packet:
        """Packet 21."""
        direction = self._origin.direction
        steps, scale, distances = self._profile(
            self._line.gradients, end, lambda step: (step.permille * direction,)
        )
        rows = [contents.gradient(step.permille * direction) for step in steps]
        rows.append({"Q_GDIR": 0, "G_A": 255})
        return self._packet(21, scale, {"gradients": _spaced("D_GRADIENT", distances, rows)})

    def linking(self, end: float) -> list[Packet]:
        """Packet 5, with the linked groups beyond the origin, as many as it can list."""
        ahead = self._line.linked_groups.ahead(self._origin.position, self._origin.direction)
        distance = min(self._origin.distance_to(end), codes.LONGEST)
        groups = [group for group in islice(ahead, _LIST) if self._ahead(group.at) <= distance]
        if not groups:
            return []
        offsets = [self._ahead(group.at) for group in groups]
        scale = _scale_between(offsets)
        rounded = [scale.nearest(offset) for offset in offsets]
        rows = [
            contents.link(group, self._origin.direction, abs(steps * scale.step - offset))
            for group, steps, offset in zip(groups, rounded, offsets, strict=True)
        ]
        return [self._packet(5, scale, {"links": _spaced("D_LINK", increments(rounded), rows)})]

    def axle_load_speeds(self, end: float) -> list[Packet]:
        """Packet 51."""
        areas = self._met(self._line.axle_load_speeds, end)
        if not areas:
            return []
        rows = [contents.axle_load_speed(area, self._version) for area in areas]
        scale, rows = self._areas(areas, "AXLELOAD", rows)
        return [self._packet(51, scale, {"Q_TRACKINIT": 0, "restrictions": rows})]

    def tsrs(self, end: float) -> list[Packet]:
        """A packet 65 for each of the line's own TSRs."""
        return [self.tsr(tsr) for tsr in self._met(self._line.tsrs, end)]

    def tsr(self, tsr: e.Tsr) -> Packet:
        """Packet 65, for the part of any TSR that lies beyond the origin."""
        row = {
            "NID_TSR": tsr.nid_tsr,
            "Q_FRONT": int(not tsr.train_length_delay),
            "V_TSR": speed_code(tsr.limit),
        }
        scale, rows = self._areas([tsr], "TSR", [row])
        return self._packet(65, scale, rows[0])

    def mode_profile(self, end: float, more: Iterable[e.ModeProfile] = ()) -> list[Packet]:
        """Packet 80, for the line's own profiles and `more`. It must travel with the MA."""
        areas = self._met(self._line.mode_profiles, end, more)
        if not areas:
            return []
        rows = [contents.mode_profile(area, self._version) for area in areas]
        scale, rows = self._areas(areas, "MAMODE", rows, [area.acknowledge for area in areas])
        for area, row in zip(areas, rows, strict=True):
            row["L_ACKMAMODE"] = scale.up(area.acknowledge)
        return [self._packet(80, scale, {"modes": rows})]

    def track_conditions(self, end: float, more: Iterable[e.TrackCondition] = ()) -> list[Packet]:
        """Packet 68 (and 206), for the line's own conditions and `more`."""
        met = self._met(self._line.track_conditions, end, more)
        packets = []
        for nid, old in self._old_and_new(68, 206):
            kinds = codes.TRACK_CONDITIONS_V1 if old else codes.TRACK_CONDITIONS
            name = "M_TRACKCONDBC" if nid == 206 else "M_TRACKCOND"
            if areas := [area for area in met if area.kind in kinds]:
                scale, rows = self._areas(
                    areas, "TRACKCOND", [{name: kinds[a.kind]} for a in areas]
                )
                packets.append(self._packet(nid, scale, {"Q_TRACKINIT": 0, "conditions": rows}))
        return packets

    def route_suitability(
        self, end: float, more: Iterable[e.RouteSuitability] = ()
    ) -> list[Packet]:
        """Packet 70 (and 207), for the line's own requirements and `more`."""
        met = self._suitabilities(end, more)
        packets = []
        for nid, old in self._old_and_new(70, 207):
            versions = ((at, contents.suitability_v1(row) if old else row) for at, row in met)
            if placed := [(self._ahead(at), row) for at, row in versions if row]:
                offsets = [offset for offset, _ in placed]
                scale = _scale_between(offsets)
                distances = increments([scale.down(offset) for offset in offsets])
                rows = _spaced("D_SUITABILITY", distances, [row for _, row in placed])
                packets.append(self._packet(nid, scale, {"Q_TRACKINIT": 0, "conditions": rows}))
        return packets

    def national_values(self) -> list[Packet]:
        """Packet 3 (and 203), valid at once and in both directions."""
        return self._line.national_values.packets(self._line.nid_c, self._version)

    def level_transition(self, border: float | None, entered: e.LevelStretch) -> Packet:
        """Packet 41. It says "now" unless the border lies beyond the origin."""
        distance = 0.0 if border is None else max(self._origin.distance_to(border), 0)
        scale = Scale.fitting([distance, entered.acknowledge])
        level = {"M_LEVELTR": LEVEL_CODE[entered.level]}
        if entered.nid_ntc is not None:
            level["NID_NTC"] = entered.nid_ntc
        level["L_ACKLEVELTR"] = scale.up(entered.acknowledge)
        fields = {"D_LEVELTR": scale.nearest(distance) or codes.NOW, "levels": [level]}
        return self._packet(41, scale, fields)

    def session(self, rbc: e.RbcArea, *, establish: bool) -> Packet:
        """Packet 42."""
        return Packet(42, {"Q_DIR": self._origin.q_dir, "Q_RBC": int(establish), **self._rbc(rbc)})

    def rbc_transition(self, border: float, accepting: e.RbcArea) -> Packet:
        """Packet 131."""
        distance = max(self._origin.distance_to(border), 0)
        scale = Scale.fitting([distance])
        return self._packet(
            131, scale, {"D_RBCTR": scale.nearest(distance), **self._rbc(accepting)}
        )

    def _rbc(self, rbc: e.RbcArea) -> Fields:
        identity = {"NID_C": self._line.nid_c, "NID_RBC": rbc.nid_rbc, "NID_RADIO": rbc.nid_radio}
        return {**identity, "Q_SLEEPSESSION": 0}

    def _packet(self, nid: int, scale: Scale, fields: Fields) -> Packet:
        return Packet(nid, {"Q_DIR": self._origin.q_dir, "Q_SCALE": scale.code, **fields})

    def _old_and_new(self, nid: int, successor: int) -> list[tuple[int, bool]]:
        """Packet numbers, and whether each has the values of version 1.0 (6.5.1.5.2)."""
        if self._version == V1_1:
            return [(nid, True), (successor, False)]
        return [(nid, self._version.major == 1)]

    def _ahead(self, position: float) -> float:
        distance = self._origin.distance_to(position)
        if distance < 0:
            raise InputError(f"{position:.0f} m lies in rear of the reference location")
        return distance

    def _entry(self, area: e.Area | e.ProfileStep) -> float:
        return area.start if self._origin.direction > 0 else area.end

    def _exit(self, area: e.Area) -> float:
        return area.end if self._origin.direction > 0 else area.start

    def _offset(self, area: e.Area | e.ProfileStep) -> float:
        return max(self._origin.distance_to(self._entry(area)), 0)

    def _met(
        self, table: Stretches[Directed], end: float, more: Iterable[Directed] = ()
    ) -> list[Directed]:
        start = self._origin.position
        areas = table.over(start, end) + Stretches(more).over(start, end)
        return sorted((a for a in areas if a.applies(self._origin.direction)), key=self._offset)

    def _suitabilities(
        self, end: float, more: Iterable[e.RouteSuitability] = ()
    ) -> list[tuple[float, Fields]]:
        start, direction, _ = self._origin
        low, high = sorted((start, end))
        points = [*self._line.route_suitability[direction].between(start, end)]
        points += (point for point in more if low <= point.at <= high)
        points.sort(key=lambda point: point.at * direction)
        return [(point.at, row) for point in points for row in contents.suitability(point)]

    def _profile(
        self, profile: Profile[Step], end: float, leniency: Callable[[Step], tuple[float, ...]]
    ) -> tuple[list[Step], Scale, list[int]]:
        """The steps up to `end`, and the distance to each and to the mark for the end."""
        start, direction, _ = self._origin
        steps: list[Step] = profile.over(start, end) or [profile.at(start, direction)]
        borders = [0.0, *map(self._offset, steps[1:]), self._ahead(end)]
        scale = _scale_between(borders)
        # Each step is rounded outwards. Where two then share a unit, the less lenient one has it.
        spans = [(scale.down(low), scale.up(high)) for low, high in pairwise(borders)]
        cuts = sorted({cut for span in spans for cut in span})
        kept: dict[int, Step] = {}
        previous = None
        for cut in cuts[:-1]:
            rivals = (s for s, (low, high) in zip(steps, spans, strict=True) if low <= cut < high)
            if (step := min(rivals, key=leniency)) is not previous:
                kept[cut] = previous = step
        kept = kept or {0: steps[0]}
        return list(kept.values()), scale, increments([*kept, cuts[-1]])

    def _areas(
        self, areas: Sequence[e.Area], name: str, rows: list[Fields], also: Iterable[float] = ()
    ) -> tuple[Scale, list[Fields]]:
        """The rows with their D_name and L_name (3.6.3.2.4)."""
        starts = [self._offset(area) for area in areas]
        ends = [min(self._ahead(self._exit(area)), codes.LONGEST) for area in areas]
        scale = Scale.fitting([*starts, *ends, *also])
        rounded = [scale.down(start) for start in starts]
        lengths = [scale.up(end) - start for start, end in zip(rounded, ends, strict=True)]
        return scale, _spaced(f"D_{name}", increments(rounded), _spaced(f"L_{name}", lengths, rows))


def _scale_between(offsets: Sequence[float]) -> Scale:
    """A list sends only the distance from one element to the next, so only that must fit."""
    return Scale.fitting(after - before for before, after in pairwise([0.0, *offsets]))


def _spaced(name: str, distances: Sequence[int], rows: Sequence[Fields]) -> list[Fields]:
    if len(rows) > _LIST:
        raise InputError(f"{len(rows)} values of {name} are more than a packet can list ({_LIST})")
    return [{name: distance, **row} for distance, row in zip(distances, rows, strict=True)]
