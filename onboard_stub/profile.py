"""A train as its file describes it, in m, s, m/s and m/s²."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1, SystemVersion
from etcs_stack.modes import Level
from onboard_stub.train_data import TrainData


@dataclass(frozen=True, slots=True)
class Equipment:
    """What is fitted. The driver cannot change it."""

    mobile_terminals: int = 2
    loop_reader: bool = True
    radio_infill: bool = True
    integrity_monitor: bool = False
    cold_movement_detector: bool = False
    service_brake_interface: bool = True
    traction_cut_off_interface: bool = True
    levels: tuple[Level, ...] = (Level.L0, Level.L1, Level.L2, Level.L3)
    system_versions: tuple[SystemVersion, ...] = (V1_0, V1_1, V2_0, V2_1)  # rising
    antenna_offset: float = 3.0  # from the cab A end back to the balise antenna


@dataclass(frozen=True, slots=True)
class Odometer:
    """The accuracy that the odometry states, and the error that it really makes."""

    fixed_bound: float = 5.0  # m either way, once per reference; not part of `Odometry`
    bound: float = 0.02  # share of the distance run, either way; summed up in `Odometry`
    error: float = 0.0  # share by which distance and speed read too high (negative: too low)
    speed_bound: float | None = None  # V_ura; None is the accuracy that Subset-041 asks for


@dataclass(frozen=True, slots=True)
class Physics:
    """How the vehicle moves. Its brakes are those of the Train Data, times `brake_performance`."""

    acceleration: float = 0.6  # under full traction, up to `full_power_speed`
    full_power_speed: float | None = None  # above it traction falls as 1 / speed; None: half of max
    rolling_resistance: float = 0.01
    air_resistance: float | None = None  # at 100 km/h; None: to suit the maximum speed
    brake_performance: float = 1.0


@dataclass(frozen=True, slots=True)
class TrainProfile:
    name: str
    data: TrainData
    nid_engine: int = 1
    running_number: str = "1"  # up to 8 digits
    description: str = ""
    equipment: Equipment = Equipment()
    odometry: Odometer = Odometer()
    physics: Physics = Physics()

    @property
    def nid_operational(self) -> int:
        """The running number on the wire: BCD, left adjusted, filled with F (7.5.1.92)."""
        return int(self.running_number.ljust(8, "F"), 16)


def load_train(path: Path | str) -> TrainProfile:
    """Read a train file. Raises InputError with the file, the line and the cause."""
    raise NotImplementedError


def parse_train(mapping: Mapping[str, object]) -> TrainProfile:
    """Read what a train file holds. Raises InputError."""
    raise NotImplementedError


def change_train_data(data: TrainData, changes: Mapping[str, object]) -> TrainData:
    """Apply keys of a file's `train_data`, such as {"length": "300 m"}. Raises InputError."""
    raise NotImplementedError
