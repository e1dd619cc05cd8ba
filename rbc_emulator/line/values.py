"""The kinds of value in a line file. Each refuses what its ETCS variable cannot carry."""

import dataclasses
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, ClassVar, Final, TypeVar

from pydantic import BeforeValidator, Field, GetCoreSchemaHandler, PlainValidator, WithJsonSchema
from pydantic_core import CoreSchema, core_schema

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language.units import digits_to_bcd
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1, SystemVersion
from etcs_stack.modes import Level
from etcs_stack.quantities import (
    ACCELERATION,
    DISTANCE,
    DURATION,
    KMH,
    SPEED,
    Dimension,
    parse_number,
    parse_whole,
)
from etcs_stack.schema import match_keys
from rbc_emulator.endpoints import parse_endpoint
from rbc_emulator.line import codes
from rbc_emulator.line.lookup import Direction

T = TypeVar("T")
LINE_VERSIONS: Final = (V1_0, V1_1, V2_0, V2_1)
LONGEST_LINE: Final = 20_000_000.0  # m
_TEXT: Final = WithJsonSchema({"type": ["string", "number"]})


class Row:
    """Base of the dataclasses that a file fills: keys in any letter case, and no unknown ones."""

    __slots__ = ()
    __pydantic_config__: ClassVar = {"extra": "forbid"}

    @classmethod
    def file_keys(cls) -> list[str]:
        names = (field.name for field in dataclasses.fields(cls))  # type: ignore[arg-type]
        return [{"start": "from", "end": "to"}.get(name, name) for name in names]

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        keys = {key.lower(): key for key in cls.file_keys()}

        def match(data: object) -> object:
            if not isinstance(data, Mapping):
                raise InputError(f"should be keys with values, not {data!r:.60}")
            return match_keys(data, keys)

        return core_schema.no_info_before_validator_function(match, handler(source))


def _spelling(word: object) -> str:
    return re.sub(r"[\s-]+", "_", str(word).strip().lower())


def chooser(meanings: Mapping[str, T]) -> Callable[[object], T]:
    """Reads one of some words, in any letter case."""
    by_spelling = {_spelling(word): meaning for word, meaning in meanings.items()}

    def choose(value: object) -> T:
        if _spelling(value) not in by_spelling:
            hint = suggestion(value, meanings)
            raise InputError(f"{value!r} is not one of {', '.join(meanings)}{hint}")
        return by_spelling[_spelling(value)]

    return choose


def words(choices: Iterable[str]) -> BeforeValidator:
    return BeforeValidator(chooser({word: word for word in choices}))


def listed(choices: Iterable[object]) -> WithJsonSchema:
    return WithJsonSchema({"enum": list(choices)})


def _within(
    dimension: Dimension, low: float, high: float, *, step: float = 0, special: str = ""
) -> PlainValidator:
    def read(value: object) -> float:
        if special and _spelling(value) == special:
            return math.inf
        number = dimension.parse(value)
        if not low - 1e-9 <= number <= high + 1e-9:
            limits = f"{dimension.write(low)} to {dimension.write(high)}"
            raise InputError(f"{value!r} is outside {limits}{special and f' (or {special})'}")
        if step and abs(number / step - round(number / step)) > 1e-6:
            raise InputError(f"{value!r} cannot be sent: the step is {dimension.write(step)}")
        return number

    return PlainValidator(read)


def _whole(low: int, high: int) -> PlainValidator:
    def read(value: object) -> int:
        number = parse_whole(value)
        if not low <= number <= high:
            raise InputError(f"{value!r} is outside {low} to {high}")
        return number

    return PlainValidator(read, json_schema_input_type=Annotated[int, Field(ge=low, le=high)])


def _permille(value: object) -> float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    number = float(str(value)) if is_number else parse_number(str(value))
    if not abs(number) <= 254:
        raise InputError(f"{value!r} is outside -254 to 254, the range of G_A")
    return number


def _adhesion_factor(value: object) -> float:
    number = parse_number(str(value))
    if not 0 <= number <= 1 or abs(number * 20 - round(number * 20)) > 1e-6:
        raise InputError(f"{value!r} is not from 0 to 1 in steps of 0.05")
    return number


def _name(value: object) -> str:
    name = " ".join(str("" if value is None else value).split())
    if not name:
        raise InputError("is empty")
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{value!r:.60} is not a name; put it in quotes")
    if re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        raise InputError(f"{name!r:.60} has a control character")
    return name


def _nid_radio(value: object) -> int:
    digits = str(value).replace(" ", "")
    if digits.lower() == "short":
        return codes.SHORT_NUMBER
    if not isinstance(value, str) or not re.fullmatch("[0-9]{1,16}", digits):
        raise InputError(f"{value!r} is neither 'short' nor up to 16 digits in quotes")
    return digits_to_bcd(digits, 64)


def _version(value: object) -> SystemVersion:
    return chooser({str(known): known for known in LINE_VERSIONS})(str(value).replace(",", "."))


def _level(value: object) -> Level:
    return _LEVEL(re.sub(r"(?i)^l(evel)?\s*", "", str(value)))


def _release_speed(value: object) -> float | str:
    if _spelling(value) in codes.RELEASE_SPEEDS:
        return _spelling(value)
    if not re.search("[0-9]", str(value)):
        raise InputError(f"{value!r} is not a speed, 'onboard' or 'national'")
    speed: float = _SPEED.func(value)  # type: ignore[call-arg]
    return speed


def _several(value: Any) -> Any:
    """A list may be written as one text, which is all that a spreadsheet's cell can hold."""
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int) else value


_LEVEL: Final = chooser({level.removeprefix("L"): level for level in Level})
_SPEED: Final = _within(SPEED, 0, 600 * KMH, step=5 * KMH)
_DIRECTIONS: Final = {str(direction): direction for direction in Direction}
_FLAGS: Final = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}
SEVERAL: Final = BeforeValidator(_several)

Name = Annotated[str, PlainValidator(_name), _TEXT]
Flag = Annotated[bool, PlainValidator(chooser(_FLAGS), json_schema_input_type=bool)]
Position = Annotated[float, _within(DISTANCE, 0, LONGEST_LINE), _TEXT]
From = Annotated[Position, Field(alias="from")]
To = Annotated[Position, Field(alias="to")]
Distance = Annotated[float, _within(DISTANCE, 0, codes.LONGEST), _TEXT]
DistanceOrInfinite = Annotated[
    float, _within(DISTANCE, 0, codes.LONGEST, special="infinite"), _TEXT
]
Accuracy = Annotated[float, _within(DISTANCE, 0, 63, step=1), _TEXT]
Spacing = Annotated[float, _within(DISTANCE, 1, 12), _TEXT]
Speed = Annotated[float, _SPEED, _TEXT]
ReleaseSpeed = Annotated[float | str, PlainValidator(_release_speed), _TEXT]
Seconds = Annotated[float, _within(DURATION, 0, 255, step=1), _TEXT]
ShortTimer = Annotated[float, _within(DURATION, 0, 254, step=1, special="infinite"), _TEXT]
LongTimer = Annotated[float, _within(DURATION, 0, 1022, step=1, special="infinite"), _TEXT]
Duration = Annotated[float, _within(DURATION, 0.1, 86_400), _TEXT]
Permille = Annotated[float, PlainValidator(_permille, json_schema_input_type=float)]
Deceleration = Annotated[float, _within(ACCELERATION, 0, 3, step=0.05), _TEXT]
AdhesionFactor = Annotated[float, PlainValidator(_adhesion_factor, json_schema_input_type=float)]

Id8 = Annotated[int, _whole(0, 255)]
Id10 = Annotated[int, _whole(0, 1023)]
Id14 = Annotated[int, _whole(0, 16383)]
KnownId14 = Annotated[int, _whole(0, 16382)]  # 16383 is special in NID_BG and NID_RBC
OneToEight = Annotated[int, _whole(1, 8)]
Repetitions = Annotated[int, _whole(0, 100)]
SpreadSpectrumCode = Annotated[int, _whole(0, 15)]
ConfidenceLevel = Annotated[int, _whole(0, 9)]
RadioNumber = Annotated[int, PlainValidator(_nid_radio, json_schema_input_type=str)]
HostAndPort = Annotated[tuple[str, int], PlainValidator(lambda x: parse_endpoint(str(x))), _TEXT]

Version = Annotated[SystemVersion, PlainValidator(_version), listed(map(str, LINE_VERSIONS))]
LevelName = Annotated[Level, PlainValidator(_level), listed((0, "NTC", 1, 2, 3))]
Towards = Annotated[Direction, PlainValidator(chooser(_DIRECTIONS)), listed(_DIRECTIONS)]
OneWayOrBoth = Annotated[
    Direction | None,
    PlainValidator(chooser({**_DIRECTIONS, "both": None})),
    listed((*_DIRECTIONS, "both")),
]
Reaction = Annotated[str, words(codes.REACTIONS), listed(codes.REACTIONS)]
AxleLoad = Annotated[str, words(codes.AXLE_LOADS), listed(codes.AXLE_LOADS)]
Category = Annotated[str, words(codes.CATEGORIES_V1), listed(codes.CATEGORIES_V1)]
Gauge = Annotated[str, words(codes.GAUGES), listed(codes.GAUGES)]
Voltage = Annotated[str, words(codes.VOLTAGES), listed(codes.VOLTAGES)]
ProfileMode = Annotated[str, words(codes.PROFILE_MODES), listed(codes.PROFILE_MODES)]
ConditionKind = Annotated[str, words(codes.TRACK_CONDITIONS), listed(codes.TRACK_CONDITIONS)]
Aspect = Annotated[str, words(("clear", "danger")), listed(("clear", "danger"))]
