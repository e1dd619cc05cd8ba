"""All that the on-board can learn and show: odometry, BTM, LTM, DMI, TIU and JRU.

The radio (RTM) is in `etcs_stack.ports`. Units are m, s, m/s and m/s².
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Decision, RadioInput, RadioOutput, Timer


@dataclass(frozen=True, slots=True)
class Odometry:
    """Input, and the on-board's cycle while it moves. Signs are positive towards cab A."""

    distance: float  # of the balise antenna, since power-up
    speed: float
    acceleration: float = 0.0
    # Bounds on the error, summed over every metre run either way: they never fall.
    over_reading: float = 0.0
    under_reading: float = 0.0


@dataclass(frozen=True, slots=True)
class BaliseRead:
    """Input: the antenna is over a balise, at the place of the latest `Odometry`."""

    telegram: bytes | None  # None: detected, but not decodable


@dataclass(frozen=True, slots=True)
class LoopRead:
    """Input: a loop message, sent with this spread spectrum code."""

    message: bytes
    q_sscode: int


@dataclass(frozen=True, slots=True)
class DriverAction:
    """Input: a button or an entry on the DMI."""

    name: str
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class TrainSignal:
    """Input: a TIU signal, such as power, cab, direction, sleeping or integrity."""

    name: str
    value: object


@dataclass(frozen=True, slots=True)
class NetworkRegistration:
    """Input: the mobile terminals gained or lost their radio network."""

    registered: bool


@dataclass(frozen=True, slots=True)
class Dmi:
    """What the driver sees. None is "not shown"."""

    mode: Mode = Mode.NP
    level: Level | None = None
    speed: float = 0.0
    permitted_speed: float | None = None
    target_speed: float | None = None
    target_distance: float | None = None
    release_speed: float | None = None
    monitoring: str | None = None  # CSM, TSM or RSM
    status: str | None = None  # normal, indication, overspeed, warning or intervention
    symbols: frozenset[str] = frozenset()
    messages: tuple[str, ...] = ()
    buttons: frozenset[str] = frozenset()  # the names of the driver actions that are enabled
    prompt: str | None = None  # the action that the on-board waits for


@dataclass(frozen=True, slots=True)
class Tiu:
    """What the on-board commands."""

    traction_cut_off: bool = False
    service_brake: bool = False
    emergency_brake: bool = False


@dataclass(frozen=True, slots=True)
class JruRecord:
    """Output: one message of Subset-027."""

    data: bytes


Input = (
    Timer
    | RadioInput
    | Odometry
    | BaliseRead
    | LoopRead
    | DriverAction
    | TrainSignal
    | NetworkRegistration
)
Output = RadioOutput | Decision | JruRecord
