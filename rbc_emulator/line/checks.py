"""Engineering mistakes in a line file whose values are each valid by themselves."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import fields
from itertools import pairwise
from typing import Any

from etcs_stack.errors import suggestion
from etcs_stack.language.version import V1_0
from etcs_stack.modes import Level
from etcs_stack.quantities import DISTANCE
from etcs_stack.schema import Fault
from rbc_emulator.line import codes
from rbc_emulator.line import elements as e
from rbc_emulator.line.model import NEAR, Line
from rbc_emulator.line.national import BRAKING_VALUES, SINCE_VERSION_2, NationalValues
from rbc_emulator.line.source import LineFile

metres = DISTANCE.write


def in_tables(file: LineFile) -> Iterator[Fault]:
    """What can be seen before the line is put together."""
    if file.length <= 0:
        yield ("length",), "the length must be more than 0 m"
        return
    yield from _off_the_line(file)
    yield from _repeats(file)
    yield from _gaps("speeds", file.speeds, file.length)
    yield from _gaps("gradients", file.gradients, file.length)
    if file.levels:
        yield from _gaps("levels", file.levels, file.length)
    radio = [stretch for stretch in file.levels if stretch.by_radio]
    if file.rbcs or radio or not file.levels:
        first = min((stretch.start for stretch in radio), default=0.0)
        last = max((_end_of(stretch, file) for stretch in radio), default=file.length)
        yield from _gaps("rbcs", file.rbcs, last, first)
    yield from _incomplete_rows(file)
    yield from _overlapping_groups(file)
    yield from _unknown_names(file)
    if file.system_version.major == 1:
        yield from _not_in_version_1(file)


def _end_of(stretch: e.LevelStretch, file: LineFile) -> float:
    later = (other.start for other in file.levels if other.start > stretch.start)
    return min(later, default=file.length)


def _off_the_line(file: LineFile) -> Iterator[Fault]:
    line = f"the line (0 m to {metres(file.length)})"
    for table, rows in file:
        for index, row in enumerate(rows if type(rows) is tuple else ()):
            places = {"at": row.at} if hasattr(row, "at") else {}
            if isinstance(row, e.ProfileStep | e.Area):
                if row.end <= row.start:
                    yield (table, index), f"{table}: 'to' must lie beyond 'from'"
                elif row.start >= file.length:
                    yield (table, index), f"{table}: begins at or beyond the end of {line}"
                elif row.end != float("inf"):
                    places["to"] = row.end
            elif isinstance(row, e.BaliseGroup):
                places["its last balise"] = row.balise_position(row.balises - 1)
            elif isinstance(row, e.Signal):
                places["its danger point or overlap"] = row.supervised_location
            for what, place in places.items():
                if not 0 <= place <= file.length:
                    yield (table, index), f"{table}: {what} ({metres(place)}) is off {line}"
                    break


def _repeats(file: LineFile) -> Iterator[Fault]:
    rules: Sequence[tuple[str, str, Callable[[Any], Hashable]]] = (
        ("balise_groups", "NID_BG {}", lambda group: group.nid_bg),
        ("signals", "the signal {!r}", lambda signal: signal.id),
        ("signals", "a signal {}", lambda s: f"for the {s.direction} direction at {metres(s.at)}"),
        ("rbcs", "NID_RBC {}", lambda rbc: rbc.nid_rbc),
        ("rius", "NID_RIU {}", lambda riu: riu.nid_riu),
        ("loops", "NID_LOOP {}", lambda loop: loop.nid_loop),
        ("tsrs", "NID_TSR {}", lambda t: None if t.nid_tsr == codes.NON_REVOCABLE else t.nid_tsr),
    )
    for table, wording, key_of in rules:
        seen = set()
        for index, row in enumerate(getattr(file, table)):
            key = key_of(row)
            if key is not None and key in seen:
                yield (table, index), f"{table}: {wording.format(key)} is given twice"
            seen.add(key)
    addresses = set()
    for table in ("rbcs", "rius"):
        for index, row in enumerate(getattr(file, table)):
            if row.address and row.address[1] and row.address in addresses:
                yield (table, index, "address"), f"{table}: another RBC or RIU has this address"
            addresses.add(row.address)


def _gaps(
    table: str, steps: Sequence[e.ProfileStep], end: float, start: float = 0.0
) -> Iterator[Fault]:
    def gap(low: float, high: float) -> str:
        return f"{table}: nothing is given from {metres(low)} to {metres(high)}"

    if not steps:
        yield (table,), gap(start, end)
        return
    rows = sorted(enumerate(steps), key=lambda row: row[1].start)
    if rows[0][1].start > start:
        yield (table, rows[0][0]), gap(start, rows[0][1].start)
    for (_, before), (index, step) in pairwise(rows):
        if step.start == before.start or step.start < before.end < float("inf"):
            yield (table, index), f"{table}: two rows apply from {metres(step.start)}"
        elif before.end < step.start:
            yield (table, index), gap(before.end, step.start)
    if rows[-1][1].end < end:
        yield (table, rows[-1][0]), gap(rows[-1][1].end, end)


def _incomplete_rows(file: LineFile) -> Iterator[Fault]:
    for index, stretch in enumerate(file.levels):
        if (stretch.level == Level.NTC) != (stretch.nid_ntc is not None):
            yield ("levels", index), "levels: level NTC needs nid_ntc, and no other level has one"
    levels = sorted(enumerate(file.levels), key=lambda row: row[1].start)
    for (_, before), (index, stretch) in pairwise(levels):
        if (before.level, before.nid_ntc) == (stretch.level, stretch.nid_ntc):
            yield ("levels", index), "levels: the stretch before is in the same level"
    for index, group in enumerate(file.balise_groups):
        if group.duplicated and group.balises % 2:
            yield ("balise_groups", index), "balise_groups: duplicated balises come in pairs"
    for index, needs in enumerate(file.route_suitability):
        if not (needs.gauges or needs.axle_load or needs.traction):
            yield (
                ("route_suitability", index),
                "route_suitability: give gauges, axle_load or traction",
            )
    for index, area in enumerate(file.axle_load_speeds):
        if not area.limits:
            yield ("axle_load_speeds", index), "axle_load_speeds: limits is empty"
    for index, shunting in enumerate(file.shunting_areas):
        if len(shunting.groups or ()) > codes.MOST_ITERATIONS:
            yield ("shunting_areas", index), "shunting_areas: packet 49 lists at most 31 groups"
    if file.rbc_settings.ma_length <= 0:
        yield ("rbc_settings", "ma_length"), "rbc_settings: ma_length must be more than 0 m"


def _overlapping_groups(file: LineFile) -> Iterator[Fault]:
    spans = sorted(
        (*sorted((group.at, group.balise_position(group.balises - 1))), index)
        for index, group in enumerate(file.balise_groups)
    )
    for (_, end, one), (start, _, other) in pairwise(spans):
        if start <= end:
            first, second = file.balise_groups[int(one)], file.balise_groups[int(other)]
            cause = f"balise_groups: group {second.nid_bg} overlaps group {first.nid_bg}"
            yield ("balise_groups", other), cause


def _unknown_names(file: LineFile) -> Iterator[Fault]:
    groups = {group.nid_bg for group in file.balise_groups}
    signals = {signal.id for signal in file.signals}

    def look_up(path: tuple[object, ...], nids: Sequence[int], signal: str = "") -> Iterator[Fault]:
        for nid in nids:
            if nid not in groups:
                yield path, f"{path[0]}: there is no balise group {nid}"
        if signal and signal not in signals:
            yield path, f"{path[0]}: there is no signal {signal!r}{suggestion(signal, signals)}"

    for index, signal in enumerate(file.signals):
        yield from look_up(("signals", index), signal.infill_groups)
    for index, loop in enumerate(file.loops):
        yield from look_up(("loops", index), [loop.eolm], loop.signal)
    for index, shunting in enumerate(file.shunting_areas):
        yield from look_up(("shunting_areas", index), shunting.groups or ())
    for index, riu in enumerate(file.rius):
        for number, area in enumerate(riu.areas):
            yield from look_up(("rius", index, "areas", number), [area.group], area.signal)


def _not_in_version_1(file: LineFile) -> Iterator[Fault]:
    """What the packets of 6.5.1.5 cannot say."""
    oldest = file.system_version == V1_0

    def fault(what: str, *path: object) -> Fault:
        return path, f"{path[0]}: version {file.system_version} cannot send {what} (6.5.1.5)"

    unsendable = SINCE_VERSION_2 + (BRAKING_VALUES if oldest else ())
    for field in fields(NationalValues):
        changed = getattr(file.national_values, field.name) != field.default
        if changed and field.name in unsendable:
            yield fault(field.name, "national_values", field.name)
    for index, profile in enumerate(file.mode_profiles):
        if profile.mode == "LS":
            yield fault("a profile for LS", "mode_profiles", index)
    for index, area in enumerate(file.axle_load_speeds):
        for category in area.limits:
            if category not in codes.AXLE_LOADS_V1:
                what = f"{category}, only {', '.join(codes.AXLE_LOADS_V1)}"
                yield fault(what, "axle_load_speeds", index)
    if not oldest:
        return
    for index, condition in enumerate(file.track_conditions):
        if condition.kind not in codes.TRACK_CONDITIONS_V1:
            yield fault(condition.kind, "track_conditions", index)
    for index, needs in enumerate(file.route_suitability):
        traction = (codes.VOLTAGES[needs.traction or "none"], needs.nid_ctraction)
        if needs.gauges:
            yield fault("a loading gauge", "route_suitability", index)
        if needs.axle_load not in (None, *codes.AXLE_LOADS_V1):
            yield fault(f"axle load category {needs.axle_load}", "route_suitability", index)
        if needs.traction and traction not in codes.TRACTIONS_V1:
            yield fault("this traction with this nid_ctraction", "route_suitability", index)


def in_layout(file: LineFile, line: Line) -> Iterator[Fault]:
    """Borders and signals without their balise groups, and infill in the wrong place."""

    def needs_group(path: tuple[object, ...], what: str, position: float) -> Iterator[Fault]:
        group = line.group_at(position)
        if group is None or group.balises < 2 or not group.linked:
            cause = f"needs a linked group of two or more balises within {metres(NEAR)}"
            yield path, f"{path[0]}: {what} at {metres(position)} {cause}"

    def in_rear(path: tuple[object, ...], name: str, places: dict[str, float]) -> Iterator[Fault]:
        signal = line.signal(name)
        if not line.in_level_1(signal):
            yield path, f"{path[0]}: infill is for level 1, and signal {name!r} is not in it"
            return
        previous = line.signals[signal.direction].next(signal.at, signal.direction.opposite)
        block = sorted((signal.at, previous.at if previous else line.end(-signal.direction)))
        for what, place in places.items():
            if not block[0] <= place <= block[1]:
                yield path, f"{path[0]}: {what} is not in the block in rear of signal {name!r}"

    def group_place(nid_bg: int) -> dict[str, float]:
        return {f"group {nid_bg}": line.groups_by_id[nid_bg].at}

    for table, rows in (("rbcs", file.rbcs), ("levels", file.levels)):
        first = min((row.start for row in rows), default=0.0)
        for index, row in enumerate(rows):
            if row.start > first:
                yield from needs_group((table, index), "the border", row.start)
    for index, signal in enumerate(file.signals):
        if line.in_level_1(signal):
            yield from needs_group(("signals", index), f"level 1 signal {signal.id!r}", signal.at)
        in_level_3 = line.levels.at(signal.at, -signal.direction).level == Level.L3
        if in_level_3 and signal.overlap_time != float("inf"):
            yield ("signals", index), "signals: level 3 uses no overlap_time (3.8.3.5)"
        for nid_bg in signal.infill_groups:
            yield from in_rear(("signals", index), signal.id, group_place(nid_bg))
    for index, loop in enumerate(file.loops):
        places = {"'from'": loop.start, "'to'": loop.end, **group_place(loop.eolm)}
        yield from in_rear(("loops", index), loop.signal, places)
        if len(line.loops.over(loop.start, loop.end)) > 1:
            yield ("loops", index), f"loops: loop {loop.nid_loop} overlaps another"
        direction = line.signal(loop.signal).direction
        entry = loop.start if direction > 0 else loop.end
        if (entry - line.groups_by_id[loop.eolm].at) * direction < 0:
            yield ("loops", index), "loops: the EOLM must lie in rear of its loop (3.9.2.10)"
    for index, riu in enumerate(file.rius):
        for number, area in enumerate(riu.areas):
            path = ("rius", index, "areas", number)
            yield from in_rear(path, area.signal, {"'from'": area.start, **group_place(area.group)})
            ahead = area.start - line.groups_by_id[area.group].at
            if ahead * line.signal(area.signal).direction < 0:
                yield path, f"rius: group {area.group} must lie in rear of 'from'"
