"""A train as its file describes it, in m, s, m/s and m/s²."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.files import load_yaml
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1, SystemVersion
from etcs_stack.modes import Level
from etcs_stack.quantities import KMH
from etcs_stack.schema import Model, check_format, validate
from onboard_stub.train_data import (
    BrakeModel,
    BrakePosition,
    EmergencyStep,
    GammaBrakes,
    LambdaBrakes,
    NormalService,
    SpecialBrake,
    Steps,
    TractionSystem,
    TrainData,
)
from onboard_stub.train_file import Brakes, DecelerationStep, TrainDataKeys, TrainFile

# The keys of a file's `train_data` whose field in TrainData has another name.
_FIELDS: Final = {
    "brake_percentage": "brakes",
    "gamma": "brakes",
    "cant_deficiency": "nc_cdtrain",
    "loading_gauge": "m_loadinggauge",
    "axle_load": "m_axleloadcat",
    "axles": "n_axle",
}
_NC_TRAIN: Final = {  # 7.5.1.84
    BrakePosition.FREIGHT_P: 1,
    BrakePosition.FREIGHT_G: 2,
    BrakePosition.PASSENGER_P: 4,
}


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
    document = load_yaml(path)
    check_format(document, "train")
    try:
        return _profile(validate(TrainFile, document))
    except _Conflict as conflict:
        raise document.error(conflict.path, str(conflict)) from None


def parse_train(mapping: Mapping[str, object]) -> TrainProfile:
    """Read what a train file holds. Raises InputError."""
    return _profile(validate(TrainFile, mapping))


def change_train_data(data: TrainData, changes: Mapping[str, object]) -> TrainData:
    """Apply keys of a file's `train_data`, such as {"length": "300 m"}. Raises InputError."""
    return _checked(replace(data, **_train_data(validate(TrainDataKeys, changes))))


def check_train_data_keys(changes: Mapping[str, object]) -> None:
    """Raises InputError for changes that are wrong whichever train they are made to."""
    validate(TrainDataKeys, changes)


def train_schema() -> dict[str, Any]:
    """The JSON Schema of a train file."""
    return TrainFile.model_json_schema()


class _Conflict(InputError):
    """Values that are each in range do not go together."""

    def __init__(self, section: str, key: str, cause: str) -> None:
        super().__init__(f"{section}.{key}: {cause}")
        self.path = (section, key)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def _given(keys: Model, *percentages: str) -> dict[str, Any]:
    return {
        name: value / 100 if name in percentages else value
        for name, value in keys
        if value is not None
    }


def _profile(file: TrainFile) -> TrainProfile:
    values = _train_data(file.train_data)
    for name in ("length", "max_speed"):
        if name not in values:
            raise _Conflict("train_data", name, "is missing")
    if "brakes" not in values:
        raise _Conflict("train_data", "brake_percentage", "is missing; give it, or gamma")
    data = _checked(TrainData(**values))
    return TrainProfile(
        file.name,
        data,
        file.nid_engine,
        file.running_number,
        file.description,
        _equipment(_given(file.equipment), data),
        Odometer(**_given(file.odometry, "bound", "error")),
        Physics(**_given(file.physics, "brake_performance")),
    )


def _equipment(values: dict[str, Any], data: TrainData) -> Equipment:
    lacking = {} if data.ntcs else {Level.NTC: "train_data.ntcs"}
    if values.get("mobile_terminals") == 0:
        lacking |= dict.fromkeys((Level.L2, Level.L3), "a mobile terminal")
        if values.setdefault("radio_infill", False):
            raise _Conflict("equipment", "radio_infill", "needs a mobile terminal")
    levels = values.get("levels", [level for level in Level if level not in lacking])
    for level in levels:
        if level in lacking:
            raise _Conflict("equipment", "levels", f"{level} needs {lacking[level]}")
    values["levels"] = tuple(level for level in Level if level in levels)
    if "system_versions" in values:
        values["system_versions"] = tuple(sorted(set(values["system_versions"])))
    return Equipment(**values)


def _train_data(keys: TrainDataKeys) -> dict[str, Any]:
    """The fields of TrainData that these keys set."""
    values = {_FIELDS.get(name, name): value for name, value in _given(keys).items()}
    if keys.brake_position is not None:
        values["nc_train"] = _NC_TRAIN[keys.brake_position]
    if keys.brake_percentage is not None:
        values["brakes"] = LambdaBrakes(keys.brake_percentage)
    if (gamma := keys.gamma) is not None:
        models = [_model(gamma, ()), *(_model(each, each.brakes) for each in gamma.without)]
        values["brakes"] = GammaBrakes(
            tuple(models), gamma.emergency_build_up, gamma.service_build_up
        )
    if (normal := keys.normal_service) is not None:
        up, down = (
            tuple((step.start, step.kn) for step in steps) if steps else ((0.0, 0.0),)
            for steps in (normal.kn_uphill, normal.kn_downhill)
        )
        values["normal_service"] = NormalService(_steps(normal.steps), up, down)
    if keys.traction_systems is not None:
        values["traction_systems"] = tuple(
            TractionSystem(each.voltage, each.nid_ctraction) for each in keys.traction_systems
        )
    if keys.ntcs is not None:
        values["ntcs"] = tuple(dict.fromkeys(keys.ntcs))
    return values


def _steps(steps: Iterable[DecelerationStep]) -> Steps:
    return tuple((step.start, step.deceleration) for step in steps)


def _model(keys: Brakes, without: Iterable[SpecialBrake]) -> BrakeModel:
    emergency = tuple(
        EmergencyStep(step.start, step.deceleration, tuple(step.kdry), step.kwet)
        for step in keys.emergency
    )
    return BrakeModel(emergency, _steps(keys.service), frozenset(without))


def _checked(data: TrainData) -> TrainData:
    """Within the validity limits of the conversion model, if that is used (3.13.3.2.1)."""
    if isinstance(data.brakes, LambdaBrakes):
        longest = 900 if data.brake_position is BrakePosition.PASSENGER_P else 1500
        for key, valid, limit in (
            ("max_speed", round(data.max_speed / KMH) <= 200, "up to 200 km/h"),
            ("brake_percentage", 30 <= data.brakes.percentage <= 250, "from 30 % to 250 %"),
            ("length", data.length <= longest, f"up to {longest} m in {data.brake_position}"),
        ):
            if not valid:
                cause = f"a brake percentage is valid only {limit} (3.13.3.2.1); give gamma instead"
                raise _Conflict("train_data", key, cause)
    return data
