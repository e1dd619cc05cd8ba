"""What stands along a line, in SI units.

These classes also declare the rows of a line file, where `start` and `end` are `from` and `to`.
Code may build them from plain values; only what comes from a file is validated.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from etcs_stack.modes import RADIO_LEVELS
from rbc_emulator.line import codes
from rbc_emulator.line import values as v
from rbc_emulator.line.lookup import Direction


@dataclass(frozen=True, slots=True, kw_only=True)
class ProfileStep(v.Row):
    """Part of a profile. Unless told, it ends where the next begins or the line ends."""

    start: v.From
    end: v.To = math.inf


@dataclass(frozen=True, slots=True, kw_only=True)
class Area(v.Row):
    start: v.From
    end: v.To


@dataclass(frozen=True, slots=True, kw_only=True)
class DirectedArea(Area):
    direction: v.OneWayOrBoth = None  # None: both

    def applies(self, direction: int) -> bool:
        return self.direction in (None, direction)


@dataclass(frozen=True, slots=True, kw_only=True)
class RbcArea(ProfileStep):
    """The stretch that one RBC controls."""

    nid_rbc: v.KnownId14
    address: v.HostAndPort | None = None
    nid_radio: v.RadioNumber = codes.SHORT_NUMBER


@dataclass(frozen=True, slots=True, kw_only=True)
class LevelStretch(ProfileStep):
    """A stretch in one level. The distances lie in rear of its borders, for trains entering."""

    level: v.LevelName
    nid_ntc: v.Id8 | None = None
    acknowledge: v.Distance = 200.0  # L_ACKLEVELTR
    announce: v.Distance = 500.0
    connect: v.Distance = 2000.0

    @property
    def by_radio(self) -> bool:
        return self.level in RADIO_LEVELS


@dataclass(frozen=True, slots=True, kw_only=True)
class SpeedStep(ProfileStep):
    """The static speed, and other speeds for some train categories (3.11.3)."""

    limit: v.Speed
    categories: Mapping[v.Category, v.Speed] = field(default_factory=dict)
    train_length_delay: v.Flag = True


@dataclass(frozen=True, slots=True, kw_only=True)
class GradientStep(ProfileStep):
    """Positive is uphill towards rising positions."""

    permille: v.Permille


@dataclass(frozen=True, slots=True, kw_only=True)
class AxleLoadSpeed(DirectedArea):
    """Speeds for trains of an axle load category or a higher one (3.11.4)."""

    limits: Mapping[v.AxleLoad, v.Speed]
    train_length_delay: v.Flag = True


@dataclass(frozen=True, slots=True, kw_only=True)
class BaliseGroup(v.Row):
    """Its first balise, the location reference, is at `at`; the rest follow in `orientation`."""

    nid_bg: v.KnownId14
    at: v.Position
    balises: v.OneToEight = 2
    spacing: v.Spacing = 3.0
    orientation: v.Towards = Direction.RISING
    linked: v.Flag = True
    link_reaction: v.Reaction = "service_brake"
    accuracy: v.Accuracy = 5.0
    duplicated: v.Flag = False  # balises 1 and 2 carry the same packets, 3 and 4, and so on
    national_values: v.Flag = False
    packets: tuple[Mapping[str, Any], ...] = ()

    def balise_position(self, n_pig: int) -> float:
        return self.at + n_pig * self.spacing * self.orientation

    def q_dir(self, direction: int) -> int:
        """How this group names a direction of the line: 1 nominal, 0 reverse (7.5.1.103)."""
        return int(direction == self.orientation)


@dataclass(frozen=True, slots=True, kw_only=True)
class Signal(v.Row):
    """Where an MA may end, for trains that run in `direction`."""

    id: v.Name
    at: v.Position
    direction: v.Towards = Direction.RISING
    danger_point: v.Distance | None = None
    overlap: v.Distance | None = None
    overlap_time: v.LongTimer = math.inf
    overlap_timer_start: v.Distance = 0.0  # in rear of the signal
    release_speed: v.ReleaseSpeed = "onboard"  # m/s, "onboard" or "national"
    aspect: v.Aspect = "clear"  # at the start; `Signals` has the present one
    infill_groups: Annotated[tuple[v.KnownId14, ...], v.SEVERAL] = ()

    @property
    def supervised_location(self) -> float:
        """The far end of the overlap or danger point, or else the signal itself (3.8.4.5)."""
        return self.at + self.direction * max(self.danger_point or 0, self.overlap or 0)


@dataclass(frozen=True, slots=True, kw_only=True)
class Loop(Area):
    """A Euroloop with infill for `signal`, announced by the balise group `eolm`."""

    nid_loop: v.Id14
    signal: v.Name
    eolm: v.KnownId14
    sscode: v.SpreadSpectrumCode = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class InfillArea(v.Row):
    """Radio infill for `signal` begins at `start`. The balise `group` orders the session."""

    signal: v.Name
    group: v.KnownId14
    start: v.From


@dataclass(frozen=True, slots=True, kw_only=True)
class Riu(v.Row):
    nid_riu: v.Id14
    areas: tuple[InfillArea, ...]
    address: v.HostAndPort | None = None
    nid_radio: v.RadioNumber = codes.SHORT_NUMBER


@dataclass(frozen=True, slots=True, kw_only=True)
class Tsr(DirectedArea):
    limit: v.Speed
    nid_tsr: v.Id8 = codes.NON_REVOCABLE
    train_length_delay: v.Flag = True


@dataclass(frozen=True, slots=True, kw_only=True)
class ModeProfile(DirectedArea):
    mode: v.ProfileMode  # "OS", "LS" or "SH"
    limit: v.Speed | None = None  # None: the national value
    acknowledge: v.Distance = 200.0
    start_is_svl: v.Flag = False  # Q_MAMODE


@dataclass(frozen=True, slots=True, kw_only=True)
class TrackCondition(DirectedArea):
    kind: v.ConditionKind  # a key of codes.TRACK_CONDITIONS, such as "radio_hole"


@dataclass(frozen=True, slots=True, kw_only=True)
class RouteSuitability(v.Row):
    """What a train needs in order to pass `at` (3.12.2)."""

    at: v.Position
    direction: v.Towards = Direction.RISING
    gauges: Annotated[tuple[v.Gauge, ...], v.SEVERAL] = ()
    axle_load: v.AxleLoad | None = None
    traction: v.Voltage | None = None
    nid_ctraction: v.Id10 = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class ShuntingArea(Area):
    """Where the RBC grants shunting. `groups` are those that may be passed (packet 49)."""

    groups: Annotated[tuple[v.KnownId14, ...], v.SEVERAL] | None = None
