"""Places on any line for the scenarios that test its first RBC: what `$site` holds."""

from collections.abc import Callable, Iterator, Mapping
from typing import Final, NamedTuple

from etcs_stack.modes import RADIO_LEVELS
from rbc_emulator.line import BaliseGroup, Direction, Line
from rbc_emulator.scenario.expressions import METRES, Quantity
from rbc_emulator.scenario.results import NotApplicable

_TRAIN: Final = 210.0  # m: the bundled train and a little, so that its rear is in the area too
_CLEAR: Final = 40.0  # m between the front end and a balise group
_ROOM: Final = 200.0  # m that a train needs before a signal or the end of the area
_RUN: Final = 3000.0  # m: the most that a scenario drives


class _Place(NamedTuple):
    """Distances are along the train's way: positions times `way`."""

    way: Direction
    front: float
    end: float  # of the first RBC's level 2 or 3 track, or the first signal at stop before that

    def value(self, **more: object) -> dict[str, object]:
        return {"start": self.position(self.front), "facing": str(self.way), **more}

    def position(self, along: float) -> Quantity:
        return Quantity(along * self.way + 0, METRES)


def _areas(line: Line, way: Direction) -> list[tuple[float, float]]:
    """Where the first RBC, the one that is called, has level 2 or 3."""
    areas: list[tuple[float, float]] = []
    for area in (each for each in line.rbcs if each.nid_rbc == line.rbcs[0].nid_rbc):
        for level in line.levels.over(area.start, area.end):
            low, high = max(area.start, level.start), min(area.end, level.end, line.length)
            if level.level in RADIO_LEVELS:
                areas.append((low, high) if way > 0 else (-high, -low))
    return sorted(areas)


def _extent(group: BaliseGroup, way: Direction) -> tuple[float, float]:
    first, last = sorted(group.balise_position(n) * way for n in (0, group.balises - 1))
    return first, last


def _place(line: Line, way: Direction, front: float, area: tuple[float, float]) -> _Place | None:
    """If a train can start there: with a group in rear, on plain track, and with room ahead."""
    at, end = front * way, area[1]
    ahead = line.signals[way].between(at, end * way)
    end = next((signal.at * way for signal in ahead if signal.aspect != "clear"), end)
    groups = line.balise_groups.between((front - _CLEAR / 2) * way, (front + _CLEAR / 2) * way)
    unusual = line.in_radio_hole(at) or any(
        each.applies(way) for each in line.mode_profiles.over(at, (front + _ROOM) * way)
    )
    if groups or unusual or front < area[0] or end - front < _ROOM:
        return None
    return _Place(way, front, end) if line.linked_groups.next(at, -way) else None


def _places(line: Line, way: Direction) -> Iterator[_Place]:
    """Just beyond each linked group. Those with the whole train in the area come first."""
    for rear in (_TRAIN, 0):
        for area in _areas(line, way):
            for group in line.linked_groups.between((area[0] - 1) * way, area[1] * way):
                front = max(_extent(group, way)[1] + _CLEAR, area[0] + rear)
                if place := _place(line, way, front, area):
                    yield place


def _ways(line: Line) -> list[Direction]:
    """The one that has signals first: an RBC may know a line in one direction only."""
    return sorted(Direction, key=lambda way: not len(line.signals[way]))


def _first(line: Line, lacks: str, make: Callable[[_Place], dict[str, object] | None]) -> object:
    if not _areas(line, Direction.RISING):
        raise NotApplicable("the line has no track in level 2 or 3 under its first RBC")
    places = (place for way in _ways(line) for place in _places(line, way))
    if (found := next(filter(None, map(make, places)), None)) is None:
        raise NotApplicable(f"in its first RBC's area, the line has no {lacks}")
    return found


def _main(line: Line) -> object:
    return _first(line, f"linked balise group with {_ROOM:g} m of track beyond it", _Place.value)


def _run(line: Line) -> object:
    def make(place: _Place) -> dict[str, object] | None:
        way = place.way
        holes = line.track_conditions.over(place.front * way, place.end * way)
        limits = [min(c.start * way, c.end * way) for c in holes if c.kind == "radio_hole"]
        areas = line.mode_profiles.over(place.front * way, place.end * way)
        limits += [min(m.start * way, m.end * way) for m in areas if m.mode == "SH"]
        goal = min(place.front + _RUN, min([place.end, *limits]) - _ROOM)
        passed = goal > place.front and line.linked_groups.between(place.front * way, goal * way)
        return place.value(to=place.position(goal)) if passed else None

    return _first(line, "two linked balise groups to run over", make)


def _approach(line: Line) -> object:
    def make(place: _Place) -> dict[str, object] | None:
        way = place.way
        group = line.linked_groups.next(place.front * way, way)
        # A single balise does not tell the train its direction (3.4.2.3.3).
        if group is None or group.balises < 2 or group.at * way + _ROOM > place.end:
            return None
        front = max(place.front, _extent(group, way)[0] - _CLEAR)
        beyond = place.position(_extent(group, way)[1] + _CLEAR / 4)
        return place._replace(front=front).value(lrbg=line.nid_lrbg(group), beyond=beyond)

    return _first(line, "second linked group of two or more balises", make)


def _signal(line: Line) -> object:
    def make(place: _Place) -> dict[str, object] | None:
        signal = line.signals[place.way].next(place.front * place.way, place.way)
        if signal is None or not place.front + _ROOM <= signal.at * place.way <= place.end:
            return None
        # The last place before it, so that even a short MA gets that far.
        room = (signal.at * place.way - _ROOM - 2 * _CLEAR) * place.way
        nearer = line.linked_groups.between(place.front * place.way, room)
        if nearer and room * place.way > place.front:
            return None
        return place.value(id=signal.id, aspect="clear" if signal.aspect == "clear" else "stop")

    return _first(line, "signal beyond a linked balise group", make)


def _against(line: Line) -> object:
    way = _ways(line)[1]
    if not len(line.signals[way]):
        raise NotApplicable("the line has signals for one direction at most")
    lacks = f"place to start towards {way} positions"
    return _first(line, lacks, lambda place: place.value() if place.way == way else None)


def _tsr(line: Line) -> object:
    def make(place: _Place) -> dict[str, object] | None:
        way = place.way
        group = line.linked_groups.next(place.front * way, way)
        reach = min(place.end, group.at * way + _CLEAR) if group else place.end
        ahead = any(tsr.applies(way) for tsr in line.tsrs.over(place.front * way, reach * way))
        return place.value() if ahead else None

    return _first(line, "TSR", make)


def _shunting(line: Line) -> object:
    def make(place: _Place) -> dict[str, object] | None:
        way = place.way
        for yard in line.shunting_areas.over(place.front * way, place.end * way):
            low, high = sorted((yard.start * way, yard.end * way))
            front = max(place.front, min(low + _TRAIN, (low + high) / 2))
            if inside := _place(line, way, front, (place.front, place.end)):
                return inside.value()
        return None

    return _first(line, "shunting area", make)


_SITES: Final[Mapping[str, Callable[[Line], object]]] = {
    "main": _main,
    "run": _run,
    "approach": _approach,
    "signal": _signal,
    "against": _against,
    "tsr": _tsr,
    "shunting": _shunting,
}


class Sites(Mapping[str, object]):
    """Each has `start` and `facing`. One that the line lacks raises NotApplicable when named."""

    def __init__(self, line: Line) -> None:
        self._line = line

    def __getitem__(self, name: str) -> object:
        return _SITES[name](self._line)

    def __iter__(self) -> Iterator[str]:
        return iter(_SITES)

    def __len__(self) -> int:
        return len(_SITES)
