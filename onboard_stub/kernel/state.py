"""What all parts of the kernel share."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final, Generic, TypeVar

from etcs_stack.modes import RADIO_LEVELS, Level, Mode
from onboard_stub.national_values import NationalValues
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.train_data import TrainData

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

T = TypeVar("T")

T_ACK: Final = 5.0  # the driver's acknowledgement time (A.3.1)
ETCS_LEVELS: Final = frozenset({Level.L1, Level.L2, Level.L3})
SHUNTING_MODES: Final = frozenset({Mode.SH, Mode.PS})
MA_MODES: Final = ACTIVE[Function.AUTHORITY]
OUT_OF_SERVICE: Final = frozenset(Mode) - ACTIVE[Function.POSITION]


@dataclass(slots=True)
class Entry(Generic[T]):
    """Data that is valid, invalid (with a value) or unknown (5.4.2.1)."""

    value: T | None = None
    valid: bool = False

    def set(self, value: T) -> None:
        self.value, self.valid = value, True

    def delete(self) -> None:
        self.value, self.valid = None, False


@dataclass(slots=True)
class State:
    now: float = 0.0
    mode: Mode = Mode.NP
    level: Level | None = None
    nid_ntc: int = 0
    level_valid: bool = False
    rbc_valid: bool = False  # the status of `Radio.rbc`
    driver_id: Entry[str] = field(default_factory=Entry)
    running_number: Entry[int] = field(default_factory=Entry)  # NID_OPERATIONAL
    train_data: Entry[TrainData] = field(default_factory=Entry)
    values: NationalValues = field(default_factory=NationalValues)
    standstill: bool = True

    # The train's signals
    power: bool = False
    cab: str = "none"
    direction: str = "neutral"
    sleeping: bool = False
    passive_shunting: bool = False
    non_leading: bool = False
    fault: bool = False

    # What has just happened, for the mode transitions to see once: conditions of 4.6.3 with any
    # detail, and whether the level has switched.
    events: dict[int, str] = field(default_factory=dict)
    level_switched: bool = False

    @property
    def desk_open(self) -> bool:
        return self.cab != "none"

    @property
    def radio_level(self) -> bool:
        return self.level in RADIO_LEVELS

    def active(self, function: Function) -> bool:
        return self.mode in ACTIVE[function]


class Part:
    """One function or procedure. Parts reach each other through the kernel."""

    def __init__(self, kernel: "Kernel") -> None:
        self.kernel = kernel
        self.state = kernel.state
        self.outbox = kernel.outbox
        self.position = kernel.position
        self.track = kernel.track
        self.radio = kernel.radio
        self.deadline: float | None = None  # the kernel calls `expire` once it has come

    def expire(self) -> None:
        """The deadline has come, and is cleared."""

    def entered(self, old: Mode, new: Mode) -> None:
        """The mode has changed, and 4.10 is applied."""


def bcd(digits: str, length: int) -> int:
    """Digits on the wire: left adjusted, and filled with F."""
    return int(digits.ljust(length, "F"), 16)
