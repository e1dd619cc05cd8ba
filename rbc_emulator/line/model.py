"""A line: one track, with positions from 0 to its length."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.identity import join_id, split_id
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Level
from rbc_emulator.line import elements as e
from rbc_emulator.line.lookup import Direction, Points, Profile, Stretches
from rbc_emulator.line.national import NationalValues
from rbc_emulator.line.settings import RbcSettings

NEAR: Final = 30.0  # m: a balise group this close to a signal or a border belongs to it


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Line:
    """Immutable, in SI units. `load_line` and `parse_line` make one."""

    name: str
    description: str
    nid_c: int
    system_version: SystemVersion
    length: float
    rbcs: Profile[e.RbcArea]  # covers the whole line; empty if no stretch is in level 2 or 3
    rius: tuple[e.Riu, ...]
    levels: Profile[e.LevelStretch]
    speeds: Profile[e.SpeedStep]
    gradients: Profile[e.GradientStep]
    axle_load_speeds: Stretches[e.AxleLoadSpeed]
    balise_groups: Points[e.BaliseGroup]
    linked_groups: Points[e.BaliseGroup]
    groups_by_id: Mapping[int, e.BaliseGroup]  # by NID_BG
    signals: Mapping[int, Points[e.Signal]]  # by the direction that they apply to
    signals_by_id: Mapping[str, e.Signal]
    loops: Stretches[e.Loop]
    tsrs: Stretches[e.Tsr]
    mode_profiles: Stretches[e.ModeProfile]
    track_conditions: Stretches[e.TrackCondition]
    route_suitability: Mapping[int, Points[e.RouteSuitability]]  # by direction
    shunting_areas: Stretches[e.ShuntingArea]
    national_values: NationalValues
    rbc_settings: RbcSettings
    level1_blocks: int  # how many blocks a level 1 MA covers at most

    def __repr__(self) -> str:
        return f"<Line {self.name!r}, {self.length:.0f} m>"

    def end(self, direction: int) -> float:
        """Where the line ends for a train that runs in this direction."""
        return self.length if direction == Direction.RISING else 0.0

    def lrbg(self, nid_lrbg: int) -> e.BaliseGroup | None:
        """The group with this 24-bit identity, if it is on the line."""
        nid_c, nid_bg = split_id(nid_lrbg)
        return self.groups_by_id.get(nid_bg) if nid_c == self.nid_c else None

    def nid_lrbg(self, group: e.BaliseGroup) -> int:
        return join_id(self.nid_c, group.nid_bg)

    def group_at(self, position: float) -> e.BaliseGroup | None:
        """The group of the signal or border at this position."""
        return self.balise_groups.nearest(position, NEAR)

    def signal(self, name: str) -> e.Signal:
        if name not in self.signals_by_id:
            hint = suggestion(name, self.signals_by_id)
            raise InputError(f"the line has no signal {name!r}{hint}")
        return self.signals_by_id[name]

    def in_level_1(self, signal: e.Signal) -> bool:
        """Whether the signal stands in a level 1 stretch, or at a border of one."""
        return any(self.levels.at(signal.at, side).level == Level.L1 for side in Direction)

    def in_radio_hole(self, position: float) -> bool:
        here = self.track_conditions.containing(position)
        return bool(here) and any(condition.kind == "radio_hole" for condition in here)
