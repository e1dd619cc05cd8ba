"""The keys of a train file, with their units and ranges. `profile` is the way in."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Final, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from etcs_stack.errors import suggestion
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1
from etcs_stack.modes import Level
from etcs_stack.quantities import ACCELERATION, DISTANCE, DURATION, KMH, SPEED, Dimension
from etcs_stack.schema import Acceleration, Distance, Duration, Model, Number, Speed
from onboard_stub.train_data import BrakePosition, SpecialBrake

# Where a list is given, the index is the wire value.
_CANT_DEFICIENCIES: Final = (80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300)  # 7.5.1.82.2
_GAUGES: Final = ("none", "G1", "GA", "GB", "GC")  # 7.5.1.68
_AXLE_LOADS: Final = "A HS17 B1 B2 C2 C3 C4 D2 D3 D4 D4XL E4 E5".split()  # noqa: SIM905 (7.5.1.62)
_VOLTAGES: Final = ("none", "AC 25 kV", "AC 15 kV", "DC 3 kV", "DC 1.5 kV", "DC 750 V")  # 7.5.1.78
_PERCENT: Final = Dimension("percentage", "2 %", {"%": 1})


def _plain(word: object) -> str:
    return "".join(c for c in str(word).lower().replace(",", ".") if c not in " _-\xa0")


def _one_of(choices: Mapping[str, object]) -> BeforeValidator:
    """Words in any letter case and spacing, as the values that they stand for."""
    known = {_plain(word): value for word, value in choices.items()}

    def read(word: object) -> object:
        if _plain(word) not in known:
            hint = suggestion(word, choices)
            raise ValueError(f"{word!r:.60} is not one of {', '.join(choices)}{hint}")
        return known[_plain(word)]

    return BeforeValidator(read)


def _coded(words: Sequence[str]) -> BeforeValidator:
    return _one_of({word: code for code, word in enumerate(words)})


def _within(dimension: Dimension, low: float, high: float) -> AfterValidator:
    def check(value: float) -> float:
        if not low - 1e-9 <= value <= high + 1e-9:
            write = dimension.write
            raise ValueError(f"{write(value)} is not between {write(low)} and {write(high)}")
        return value

    return AfterValidator(check)


def _multiple_of(dimension: Dimension, step: float) -> AfterValidator:
    def check(value: float) -> float:
        if abs(value / step - round(value / step)) > 1e-6:
            text = f"{dimension.write(value)} is not a multiple of {dimension.write(step)}"
            raise ValueError(f"{text}, as Train Data must be (A.3.11)")
        return value

    return AfterValidator(check)


def _rising_from_zero(steps: Sequence[Any]) -> Sequence[Any]:
    if steps[0].start != 0 or any(a.start >= b.start for a, b in pairwise(steps)):
        raise ValueError("the steps must start from 0 km/h and rise")
    return steps


def _percentage(value: object) -> float:
    """For keys whose name says "percentage", where the sign may be left out."""
    return _PERCENT.parse(value if "%" in str(value) else f"{value} %")


def _ten(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value] * 10


_WORD: Final = WithJsonSchema({"type": ["string", "number"]})
_Percent = Annotated[float, BeforeValidator(_PERCENT.parse), _WORD]
_Length = Annotated[Distance, _within(DISTANCE, 1, 4095), _multiple_of(DISTANCE, 1)]
_MaxSpeed = Annotated[Speed, _within(SPEED, 5 * KMH, 600 * KMH), _multiple_of(SPEED, 5 * KMH)]
# The ranges of times and decelerations are those that the JRU can record (Subset-027 4.2.4.2).
_Time = Annotated[Duration, _within(DURATION, 0, 40.95)]
_Deceleration = Annotated[Acceleration, _within(ACCELERATION, 0.05, 2.55)]
_Factor = Annotated[Number, Field(ge=0.05, le=1.55)]
_Version = Annotated[Any, _one_of({str(v): v for v in (V1_0, V1_1, V2_0, V2_1)}), _WORD]
_LEVELS: Final = {name: level for level in Level for name in (level, level.removeprefix("L"))}


class _Step(Model):
    start: Annotated[Speed, _within(SPEED, 0, 600 * KMH)] = Field(alias="from")


class DecelerationStep(_Step):
    deceleration: _Deceleration


class EmergencyBrakeStep(DecelerationStep):
    kdry: Annotated[
        list[_Factor],
        Field(min_length=10, max_length=10),
        BeforeValidator(_ten),
        WithJsonSchema({"type": ["number", "array"]}),
    ]
    kwet: _Factor


class KnStep(_Step):
    kn: Annotated[Acceleration, _within(ACCELERATION, 0, 10)]  # 3.13.2.2.9.2.1


_RISING: Final = AfterValidator(_rising_from_zero)
_SEVEN: Final = Field(min_length=1, max_length=7)  # 3.13.2.2.3.1.2
_Decelerations = Annotated[list[DecelerationStep], _SEVEN, _RISING]
_Kn = Annotated[list[KnStep], Field(min_length=1, max_length=5), _RISING]


class Brakes(Model):
    emergency: Annotated[list[EmergencyBrakeStep], _SEVEN, _RISING]
    service: _Decelerations


class BrakesWithout(Brakes):
    brakes: list[Annotated[SpecialBrake, _one_of({b: b for b in SpecialBrake})]] = Field(
        min_length=1
    )


class Gamma(Brakes):
    emergency_build_up: _Time
    service_build_up: _Time
    without: list[BrakesWithout] = Field(default=[], max_length=7)

    @model_validator(mode="after")
    def _every_combination(self) -> Self:
        given = {frozenset(model.brakes) for model in self.without}
        named = sorted({brake for each in given for brake in each})
        if not len(given) == len(self.without) == 2 ** len(named) - 1:
            raise ValueError(
                f"'without' needs one model for each combination of {', '.join(named)} "
                "(3.13.2.2.3.1.7)"
            )
        return self


class NormalServiceBrake(Model):
    steps: _Decelerations
    kn_uphill: _Kn | None = None
    kn_downhill: _Kn | None = None


class Traction(Model):
    voltage: Annotated[int, _coded(_VOLTAGES), _WORD]
    nid_ctraction: int = Field(default=0, ge=0, le=1023)


class TrainDataKeys(Model):
    """Every key may be left out here, since a change of Train Data names only some."""

    length: _Length | None = None
    max_speed: _MaxSpeed | None = None
    brake_position: Annotated[BrakePosition, _one_of({p: p for p in BrakePosition})] | None = None
    brake_percentage: Annotated[float, BeforeValidator(_percentage), _WORD] | None = None
    gamma: Gamma | None = None
    normal_service: NormalServiceBrake | None = None
    adhesion_independent_brake: bool | None = None
    traction_cut_off_time: _Time | None = None
    rotating_mass: Annotated[_Percent, _within(_PERCENT, 0, 15)] | None = None
    cant_deficiency: (
        Annotated[int, _coded([f"{mm} mm" for mm in _CANT_DEFICIENCIES]), _WORD] | None
    ) = None
    loading_gauge: Annotated[int, _coded(_GAUGES), _WORD] | None = None
    axle_load: Annotated[int, _coded(_AXLE_LOADS), _WORD] | None = None
    axles: Annotated[int, Field(ge=1, le=1022)] | None = None
    airtight: bool | None = None
    traction_systems: Annotated[list[Traction], Field(max_length=31)] | None = None
    ntcs: Annotated[list[Annotated[int, Field(ge=0, le=255)]], Field(max_length=31)] | None = None

    @model_validator(mode="after")
    def _one_kind_of_brakes(self) -> Self:
        if self.brake_percentage is not None and self.gamma is not None:
            raise ValueError("give brake_percentage or gamma, not both")
        return self


class EquipmentKeys(Model):
    mobile_terminals: Annotated[int, Field(ge=0, le=2)] | None = None
    loop_reader: bool | None = None
    radio_infill: bool | None = None
    integrity_monitor: bool | None = None
    cold_movement_detector: bool | None = None
    service_brake_interface: bool | None = None
    traction_cut_off_interface: bool | None = None
    levels: (
        Annotated[list[Annotated[Level, _one_of(_LEVELS), _WORD]], Field(min_length=1)] | None
    ) = None
    system_versions: Annotated[list[_Version], Field(min_length=1)] | None = None
    antenna_offset: Annotated[Distance, _within(DISTANCE, 0, 50)] | None = None


class OdometryKeys(Model):
    fixed_bound: Annotated[Distance, _within(DISTANCE, 0, 100)] | None = None
    bound: Annotated[_Percent, _within(_PERCENT, 0, 20)] | None = None
    error: Annotated[_Percent, _within(_PERCENT, -20, 20)] | None = None
    speed_bound: Annotated[Speed, _within(SPEED, 0, 30 * KMH)] | None = None


class PhysicsKeys(Model):
    acceleration: Annotated[Acceleration, _within(ACCELERATION, 0.05, 5)] | None = None
    full_power_speed: Annotated[Speed, _within(SPEED, 5 * KMH, 600 * KMH)] | None = None
    rolling_resistance: Annotated[Acceleration, _within(ACCELERATION, 0, 0.5)] | None = None
    air_resistance: Annotated[Acceleration, _within(ACCELERATION, 0, 0.5)] | None = None
    brake_performance: Annotated[_Percent, _within(_PERCENT, 0, 200)] | None = None


def _digits(number: str) -> str:
    if not (number.isascii() and number.isdigit() and len(number) <= 8):
        raise ValueError(f"{number!r:.60} is not a number of 1 to 8 digits")
    return number


class TrainFile(Model):
    """A train for rbc-emulator."""

    format: Literal[1, "1"] = 1
    name: str = Field(default="train", min_length=1, max_length=100)
    description: str = Field(default="", max_length=1000)
    nid_engine: int = Field(default=1, ge=0, le=2**24 - 1)
    running_number: Annotated[str, AfterValidator(_digits), _WORD] = "1"
    train_data: TrainDataKeys
    equipment: EquipmentKeys = EquipmentKeys()
    odometry: OdometryKeys = OdometryKeys()
    physics: PhysicsKeys = PhysicsKeys()
