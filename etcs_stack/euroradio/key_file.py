"""The key file."""

import re
from pathlib import Path
from typing import Annotated, Any, Final

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from etcs_stack.errors import InputError
from etcs_stack.euroradio.keys import Holders, parse_kmac
from etcs_stack.files import load_yaml
from etcs_stack.identity import RBC, RIU, Address, join_id
from etcs_stack.schema import Model, check_format, validate

_ANY: Final = "any"
# Eight hex digits or more, however grouped, and the rest of that word.
_LIKE_A_KEY: Final = re.compile(r"\w*[0-9a-f]{2}(?:[ :-]?[0-9a-f]{2}){3,}\w*", re.IGNORECASE)


def _engine(value: object) -> int | None:
    text = str(value).strip().lower()
    if text == _ANY:
        return None
    if not re.fullmatch(r"[0-9]{1,8}", text) or int(text) >= 2**24:
        raise ValueError("should be a NID_ENGINE, 0 to 16,777,215, or 'any'")
    return int(text)


def _unit(value: object, id_type: int) -> Address | int:
    text = str(value).strip().lower()
    if text == _ANY:
        return id_type
    found = re.fullmatch(r"([0-9]{1,4}) */ *([0-9]{1,5})", text)
    if found is None or int(found[1]) >= 2**10 or int(found[2]) >= 2**14:
        raise ValueError("should be NID_C/number, such as 123/45 (up to 1023/16383), or 'any'")
    return Address(id_type, join_id(int(found[1]), int(found[2])))


def _kmac(value: object) -> bytes:
    return parse_kmac("" if value is None else str(value))


_ENGINE: Final = WithJsonSchema({"type": ["integer", "string"], "examples": [4711, _ANY]})
_UNIT: Final = WithJsonSchema({"type": "string", "examples": ["123/45", _ANY]})
_KMAC: Final = WithJsonSchema({"type": "string", "description": "48 hex digits"})


class KeyEntry(Model):
    engine: Annotated[int | None, BeforeValidator(_engine), _ENGINE] = None
    rbc: Annotated[Address | int | None, BeforeValidator(lambda v: _unit(v, RBC)), _UNIT] = None
    riu: Annotated[Address | int | None, BeforeValidator(lambda v: _unit(v, RIU)), _UNIT] = None
    kmac: Annotated[bytes, BeforeValidator(_kmac), _KMAC, Field(repr=False)]

    @model_validator(mode="after")
    def _one_trackside(self) -> "KeyEntry":
        if self.rbc is not None and self.riu is not None:
            raise ValueError("give 'rbc' or 'riu', not both")
        return self


class KeyFile(Model):
    format: int
    keys: Annotated[list[KeyEntry], Field(min_length=1)]


def key_schema() -> dict[str, Any]:
    """The JSON Schema, for editors."""
    return KeyFile.model_json_schema()


def read_key_file(path: Path | str) -> dict[Holders, bytes]:
    try:
        return _read(path)
    except InputError as error:
        # Errors quote what they found, and a key in the wrong place is still a key.
        parts = str(error).split(str(path))
        text = str(path).join(_LIKE_A_KEY.sub("(hidden)", part) for part in parts)
    raise InputError(text)  # outside the handler, so that no traceback shows the original


def _read(path: Path | str) -> dict[Holders, bytes]:
    document = load_yaml(path)
    check_format(document, "key")
    table: dict[Holders, bytes] = {}
    for index, entry in enumerate(validate(KeyFile, document).keys):
        holders = (entry.engine, entry.riu if entry.rbc is None else entry.rbc)
        if holders in table:
            raise document.error(("keys", index), "this engine and trackside have a key already")
        table[holders] = entry.kmac
    return table
