"""Messages and telegrams that steps write out."""

from collections.abc import Mapping
from typing import Any

from etcs_stack.errors import InputError
from etcs_stack.language import Metres, SystemVersion, from_form
from etcs_stack.language.errors import EncodeError
from etcs_stack.language.form import Path
from etcs_stack.language.layout import Variable
from etcs_stack.quantities import DISTANCE
from rbc_emulator.rbc.places import PLACE

MAX_BYTES = 1023


def hex_bytes(written: object) -> bytes:
    try:
        data = bytes.fromhex(written) if isinstance(written, str) else b""
    except ValueError:
        data = b""
    if not 1 <= len(data) <= MAX_BYTES:
        raise InputError(f"hex: give 1 to {MAX_BYTES} bytes as pairs of digits, in quotes")
    return data


def _stand_in(variable: Variable, value: Any, path: Path) -> Any:
    if isinstance(value, str):
        if found := PLACE.fullmatch(value):
            DISTANCE.parse(found[1])
            return Metres(100)
        if variable.base == "T_TRAIN" and value.strip().lower().startswith(("now", "last")):
            return 0
    return value


def check_form(
    form: Mapping[str, Any], versions: list[SystemVersion], defaults: Mapping[str, object]
) -> None:
    """Raises InputError unless the form makes sense in one of the versions."""
    errors = []
    for version in versions:
        try:
            from_form(form, version, defaults, _stand_in)
            return
        except EncodeError as error:
            errors.append(error)
    raise errors[0]
