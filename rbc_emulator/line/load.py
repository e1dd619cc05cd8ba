"""From a line file to a checked `Line`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar

from etcs_stack.files import Document, load_yaml
from etcs_stack.modes import Level
from etcs_stack.schema import check_format
from rbc_emulator.line import checks
from rbc_emulator.line import elements as e
from rbc_emulator.line.lookup import Direction, Points, Profile, Stretches
from rbc_emulator.line.model import Line
from rbc_emulator.line.source import LineFile, Source
from rbc_emulator.line.telegram_checks import in_telegrams

Step = TypeVar("Step", bound=e.ProfileStep)
OneWay = TypeVar("OneWay", e.Signal, e.RouteSuitability)


def load_line(path: Path | str) -> Line:
    """Read and check a line file. An InputError names file and line of each mistake."""
    return _line(load_yaml(path), Path(path).parent)


def parse_line(data: Mapping[str, Any], source: str = "line", folder: Path = Path()) -> Line:
    """The same for the content of such a file, where `format` may be left out.

    Errors are said to be in `source`, and CSV tables are looked for in `folder`.
    """
    return _line(Document(source, data), folder, needs_format=False)


def table_files(path: Path) -> list[Path]:
    """The CSV files that a line file names."""
    document = load_yaml(path)
    check_format(document, "line")
    return Source(document, path.parent).table_files


def _line(document: Document, folder: Path, *, needs_format: bool = True) -> Line:
    if needs_format or not isinstance(document.data, Mapping):
        check_format(document, "line")
    source = Source(document, folder)
    file = source.validated()
    source.refuse(checks.in_tables(file))
    line = _assemble(file)
    source.refuse(checks.in_layout(file, line))
    source.refuse(in_telegrams(file, line))
    return line


def _assemble(file: LineFile) -> Line:
    levels = file.levels or (e.LevelStretch(start=0.0, level=Level.L2),)
    return Line(
        name=file.name,
        description=file.description.strip(),
        nid_c=file.nid_c,
        system_version=file.system_version,
        length=file.length,
        rbcs=_profile(file.rbcs, file.length),
        rius=file.rius,
        levels=_profile(levels, file.length),
        speeds=_profile(file.speeds, file.length),
        gradients=_profile(file.gradients, file.length),
        axle_load_speeds=Stretches(file.axle_load_speeds),
        balise_groups=Points(file.balise_groups),
        linked_groups=Points(group for group in file.balise_groups if group.linked),
        groups_by_id=MappingProxyType({group.nid_bg: group for group in file.balise_groups}),
        signals=_by_direction(file.signals),
        signals_by_id=MappingProxyType({signal.id: signal for signal in file.signals}),
        loops=Stretches(file.loops),
        tsrs=Stretches(file.tsrs),
        mode_profiles=Stretches(file.mode_profiles),
        track_conditions=Stretches(file.track_conditions),
        route_suitability=_by_direction(file.route_suitability),
        shunting_areas=Stretches(file.shunting_areas),
        national_values=file.national_values,
        rbc_settings=file.rbc_settings,
        level1_blocks=file.level1_blocks,
    )


def _profile(steps: Iterable[Step], length: float) -> Profile[Step]:
    """Each step ends where the next begins, and the first reaches back to 0."""
    closed: list[Step] = []
    end = length
    for step in sorted(steps, key=lambda step: -step.start):
        closed.append(replace(step, end=end))
        end = step.start
    if closed:
        closed[-1] = replace(closed[-1], start=0.0)
    return Profile(closed)


def _by_direction(items: tuple[OneWay, ...]) -> Mapping[int, Points[OneWay]]:
    return MappingProxyType(
        {way: Points(item for item in items if item.direction == way) for way in Direction}
    )
