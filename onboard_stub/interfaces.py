"""All that the on-board can learn and show: odometry, BTM, LTM, DMI, TIU and JRU.

The radio (RTM) is in `etcs_stack.ports`, and the words for DMI and TIU in `controls` and `symbols`.
Units are m, s, m/s and m/s².
"""

from dataclasses import dataclass
from typing import NamedTuple

from etcs_stack.identity import Address
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Decision, RadioInput, RadioOutput, Timer
from onboard_stub.controls import DriverAction as DriverAction
from onboard_stub.controls import TrainSignal as TrainSignal
from onboard_stub.controls import driver_action as driver_action
from onboard_stub.controls import train_signal as train_signal
from onboard_stub.national_values import NationalValues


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
class NetworkRegistration:
    """Input: the mobile terminals gained or lost their radio network."""

    registered: bool


@dataclass(frozen=True, slots=True)
class StoredPosition:
    """The train's place as the on-board last knew it."""

    nid_lrbg: int
    distance: float  # from the group to the cab A end, positive the way that cab A faces
    nominal: bool = True  # cab A faces the group's nominal direction


@dataclass(frozen=True, slots=True)
class Stored:
    """What survived the last power-off (4.10, column NP). None is "unknown" or "the default"."""

    level: Level | None = None
    nid_ntc: int = 0
    rbc: Address | None = None
    nid_radio: int = 2**64 - 1  # the short number
    position: StoredPosition | None = None
    # Cold movement detection confirms that the train stood still: the data above wake up valid,
    # and otherwise invalid (4.11.1.1).
    unmoved: bool = False
    t_train: int = 0  # the train's clock at now = 0
    national_values: NationalValues | None = None
    system_version: SystemVersion | None = None


class Guidance(NamedTuple):
    """The limits in force, which a driver knows from the line side when the DMI hides them."""

    permitted_speed: float
    target_speed: float | None = None
    target_distance: float | None = None
    # The same three for a slower target that this one hides, as the planning area would show it.
    masked: tuple[float, float, float] | None = None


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
    symbols: frozenset[str] = frozenset()  # keys of SYMBOLS
    messages: tuple[str, ...] = ()  # system status messages, then texts from the trackside
    buttons: frozenset[str] = frozenset()  # the names of the driver actions that are enabled
    prompt: str | None = None  # the action that the on-board waits for
    acknowledgement: str | None = None  # with the prompt "acknowledge": one of ACKNOWLEDGEMENTS
    lssma: float | None = None  # 4.4.19.1.4
    geographical_position: float | None = None
    cab: str = "none"  # the open desk
    direction: str = "neutral"  # its direction controller
    guidance: Guidance | None = None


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
