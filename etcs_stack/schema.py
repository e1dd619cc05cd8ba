"""Checking users' data against pydantic models, with errors that name the line and the cause."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import PydanticCustomError

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import Document, FileError
from etcs_stack.quantities import (
    ACCELERATION,
    DISTANCE,
    DURATION,
    SPEED,
    Dimension,
    parse_number,
)

MAX_ERRORS_SHOWN = 10
Fault = tuple[tuple[object, ...], str]  # the keys and indexes that lead to it, and its cause


def _with_unit(dimension: Dimension) -> WithJsonSchema:
    return WithJsonSchema({"type": ["string", "number"], "examples": [dimension.example]})


def _number(value: object) -> object:
    return parse_number(value) if isinstance(value, str) else value


# Field types. The value is a float in SI units; `model_dump(mode="json")` writes the unit again.
Distance = Annotated[
    float,
    BeforeValidator(DISTANCE.parse),
    PlainSerializer(DISTANCE.write, when_used="json"),
    _with_unit(DISTANCE),
]
Speed = Annotated[
    float,
    BeforeValidator(SPEED.parse),
    PlainSerializer(SPEED.write, when_used="json"),
    _with_unit(SPEED),
]
Duration = Annotated[
    float,
    BeforeValidator(DURATION.parse),
    PlainSerializer(DURATION.write, when_used="json"),
    _with_unit(DURATION),
]
Acceleration = Annotated[
    float,
    BeforeValidator(ACCELERATION.parse),
    PlainSerializer(ACCELERATION.write, when_used="json"),
    _with_unit(ACCELERATION),
]
Number = Annotated[float, BeforeValidator(_number)]  # also with a decimal comma


def lower_case(value: object) -> object:
    """For `Annotated[Literal[...], BeforeValidator(lower_case)]`: words in any letter case."""
    return value.strip().lower() if isinstance(value, str) else value


def upper_case(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


class Model(BaseModel):
    """Frozen. Takes keys in any letter case, and refuses unknown ones with a suggestion."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, extra="forbid"
    )

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or cls.model_config.get("extra") != "forbid":
            return data
        return match_keys(data, _keys_of(cls))


def match_keys(data: Mapping[Any, Any], keys: Mapping[str, str]) -> dict[str, Any]:
    """For a validator: `data` under its proper keys, which `keys` gives by their lower case."""
    matched = {}
    for written, value in data.items():
        key = keys.get(str(written).strip().lower())
        if key is None or key in matched:
            known = ", ".join(keys.values())
            hint = suggestion(written, keys.values()) or (known and f"; the keys are {known}")
            text = f"{written!r} is given twice" if key else f"unknown key {written!r}{hint}"
            raise PydanticCustomError("key", "{text}", {"text": text, "key": written})
        matched[key] = value
    return matched


@cache
def _keys_of(model: type[BaseModel]) -> dict[str, str]:
    keys = (field.alias or name for name, field in model.model_fields.items())
    return {key.lower(): key for key in keys}


M = TypeVar("M", bound=BaseModel)


def problems(error: ValidationError) -> list[Fault]:
    """Each fault as its path of keys and a sentence that starts with that path."""
    found = []
    for detail in error.errors(include_url=False):
        # Parts in brackets are pydantic's names for the arms of a union.
        path: tuple[object, ...] = tuple(part for part in detail["loc"] if "[" not in str(part))
        where = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
        cause = detail["msg"].removeprefix("Value error, ")
        if detail["type"] == "missing":
            cause = "is missing"
        elif detail["type"] == "key":
            path += (detail["ctx"]["key"],)
        elif detail["type"] in ("model_type", "dict_type"):
            cause = f"should be keys with values, not {detail['input']!r:.60}"
        elif cause.startswith("Input should"):
            cause = f"{cause.removeprefix('Input ')}, not {detail['input']!r:.60}"
        found.append((path, f"{where}: {cause}" if where else cause))
    return found


def validate(model: type[M], data: object) -> M:
    """Check a Document, or plain data. Raises InputError, with file and line for a Document."""
    try:
        return model.model_validate(data.data if isinstance(data, Document) else data)
    except ValidationError as error:
        found = problems(error)
    if isinstance(data, Document):
        raise listing(found, data.error)
    raise listing(found, lambda path, text: text)


def listing(
    faults: Sequence[Fault], locate: Callable[[tuple[object, ...], str], object]
) -> InputError:
    """The first few, a line each, as `locate` words them."""
    lines = [str(locate(*fault)) for fault in faults[:MAX_ERRORS_SHOWN]]
    if len(faults) > MAX_ERRORS_SHOWN:
        lines.append(f"and {len(faults) - MAX_ERRORS_SHOWN} more")
    return InputError("\n".join(lines))


def check_format(document: Document, kind: str, newest: int = 1) -> None:
    """Call before `validate`, so that a newer file is refused as such and not for its keys."""
    if not isinstance(document.data, Mapping):
        raise FileError(document.source, 1, f"is not a {kind} file; one starts with 'format: 1'")
    found = next((v for k, v in document.data.items() if str(k).lower() == "format"), None)
    if found is None:
        raise document.error((), f"'format: {newest}' is missing; a {kind} file starts with it")
    if str(found) not in map(str, range(1, newest + 1)):
        cause = f"format {found!r} is unknown; this version reads {kind} files up to {newest}"
        raise document.error(("format",), cause)
