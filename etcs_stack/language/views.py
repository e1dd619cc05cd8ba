"""A message or a telegram as a flat list of fields and as a tree, and back from the flat list."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, Literal, TypeAlias

from etcs_stack.errors import suggestion
from etcs_stack.language.decoder import decode_message, decode_telegram, fitting_versions
from etcs_stack.language.encoder import encode_message, encode_telegram
from etcs_stack.language.errors import DecodeError, EncodeError
from etcs_stack.language.layout import OTHER_DATA, Variable
from etcs_stack.language.model import Message, Telegram
from etcs_stack.language.problems import Problem, content_problems
from etcs_stack.language.reading import Field, Group, Reading, read_message, read_telegram
from etcs_stack.language.values import meaning
from etcs_stack.language.version import V2_0, VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

Kind: TypeAlias = Literal["radio", "balise", "loop"]
Source: TypeAlias = Message | Telegram | bytes


def flat_fields(
    source: Source, version: SystemVersion = V2_0, kind: Kind = "radio", tolerant: bool = False
) -> list[tuple[str, int | str]]:
    """Names and unsigned values in wire order, with lengths and counts. Raises DecodeError.

    `kind` and `tolerant` say how to read bytes. OTHER_DATA is a string of 0 and 1.
    """
    reading = _reading(*_bytes_of(source, version, kind, tolerant), version)
    if reading.fault:
        raise reading.fault
    return [(field.name, field.raw) for field in reading.root.fields()]


def tree(
    source: Source, version: SystemVersion = V2_0, kind: Kind = "radio", tolerant: bool = False
) -> dict[str, Any]:
    """All that can be read, as plain data for JSON. Faulty bytes give a tree up to the fault.

    A group has `kind`, `name`, `nid`, `offset` and `children`. A field has `name`, `title`, `raw`,
    `meaning`, `offset`, `bits` and `binary`. The root also has `hex`, `error` (or None),
    `problems`, and `fits`: the versions in which a message with a problem has none.
    """
    data, kind, tolerant = _bytes_of(source, version, kind, tolerant)
    root = _node(_reading(data, kind, tolerant, version).root, None)
    root |= {"hex": data.hex().upper(), "error": None, "problems": [], "fits": []}
    try:
        item = decode_message(data, version, tolerant) if kind == "radio" else decode_telegram(data)
    except DecodeError as fault:
        where = {"bit": fault.bit, "field": fault.field, "clause": fault.clause}
        return root | {"error": {"text": str(fault), **where}}
    root["problems"] = [problem._asdict() for problem in content_problems(item, version)]
    if not isinstance(source, Telegram) and item.get("Q_MEDIA") == (kind == "balise"):
        text = f"Q_MEDIA says that this is not from a {kind}"
        wrong_kind = Problem("fixed_value", text, "7.5.1.119", variable="Q_MEDIA")
        root["problems"].append(wrong_kind._asdict())
    if root["problems"] and kind == "radio":
        root["fits"] = [str(other) for other in fitting_versions(data)]
    return root


def encode_fields(
    fields: Iterable[Sequence[Any]], version: SystemVersion = V2_0, force: bool = False
) -> bytes:
    """The inverse of `flat_fields`. Unless forced, the fields must follow their layouts."""
    pairs = [_pair(field, index) for index, field in enumerate(fields)]
    if not pairs:
        raise EncodeError("there are no fields")
    radio = pairs[0][0] == "NID_MESSAGE"
    if not radio and len(pairs) > 1 and pairs[1][0] == "M_VERSION" and type(pairs[1][1]) is int:
        version = (telegram_language(pairs[1][1] & 127) or language_of(V2_0)).version
    pieces = [_binary(name, value, version, index) for index, (name, value) in enumerate(pairs)]
    bits = "".join(pieces)
    bits += ("0" if radio else "1") * (-len(bits) % 8)
    data = int(bits or "0", 2).to_bytes(len(bits) // 8)
    if not force:
        names = [name for name, _ in pairs]
        reading = _reading(data, "radio" if radio else "balise", OTHER_DATA in names, version)
        _compare(names, reading, version)
    return data


def _bytes_of(
    source: Source, version: SystemVersion, kind: Kind, tolerant: bool
) -> tuple[bytes, Kind, bool]:
    if isinstance(source, Message):
        return encode_message(source, version), "radio", True
    if isinstance(source, Telegram):
        return encode_telegram(source), "balise", False
    return source, kind, tolerant


def _reading(data: bytes, kind: Kind, tolerant: bool, version: SystemVersion) -> Reading:
    return read_message(data, version, tolerant) if kind == "radio" else read_telegram(data)


def _node(group: Group, q_scale: int | None) -> dict[str, Any]:
    children = []
    for child in group.children:
        if isinstance(child, Field):
            children.append(_leaf(child, q_scale))
            q_scale = int(child.raw) if child.name == "Q_SCALE" else q_scale
        elif child.kind != "text":
            children.append(_node(child, q_scale))
        elif characters := list(child.fields()):
            text = bytes(int(field.raw) for field in characters)
            whole = Field(None, f"{int.from_bytes(text):0{len(text) * 8}b}", child.offset, 0)
            words = {"name": child.name, "title": "Text", "meaning": text.decode("latin-1")}
            children.append(_leaf(whole, None) | words | {"raw": text.hex().upper()})
    place = {"nid": group.nid, "offset": group.offset}
    return {"kind": group.kind, "name": group.name, **place, "children": children}


def _leaf(field: Field, q_scale: int | None) -> dict[str, Any]:
    variable = field.variable
    binary = f"{field.raw:0{field.bits}b}" if variable else str(field.raw)
    return {
        "name": field.name,
        "title": variable.title if variable else "Bits that are not interpreted",
        "raw": field.raw,
        "meaning": meaning(variable, int(field.raw), q_scale) if variable else f"{field.bits} bits",
        "offset": field.offset,
        "bits": len(binary),
        "binary": binary,
    }


@cache
def _by_any_name(version: SystemVersion) -> dict[str, Variable]:
    """A version's variables, also by the names that other versions have for them."""
    own = language_of(version).variables
    others = (v for other in VERSIONS for v in language_of(other).variables.values())
    return {v.name: own[v.base] for v in others if v.base in own} | dict(own)


def _variable(name: str, version: SystemVersion) -> Variable | None:
    return language_of(version).variables.get(name) or _by_any_name(version).get(name)


def _pair(field: object, index: int) -> tuple[str, Any]:
    if not (isinstance(field, list | tuple) and len(field) == 2 and isinstance(field[0], str)):
        raise EncodeError("must be a name and a value", ("fields", index))
    return field[0].upper(), field[1]


def _binary(name: str, value: object, version: SystemVersion, index: int) -> str:
    path = ("fields", index)
    if name == OTHER_DATA:
        if not isinstance(value, str) or value.strip("01"):
            raise EncodeError(f"{name} must be a string of 0 and 1", path)
        return value
    variable = _variable(name, version)
    if variable is None:
        others = [str(other) for other in VERSIONS if name in language_of(other).variables]
        hint = suggestion(name, language_of(version).variables)
        hint = f"; it is known in {', '.join(others)}" if others else hint
        raise EncodeError(f"system version {version} has no variable {name}{hint}", path)
    highest = (1 << variable.bits) - 1
    if type(value) is not int or not variable.minimum <= value <= highest:
        span = f"{variable.bits} bits hold the whole numbers {variable.minimum} to {highest}"
        raise EncodeError(f"{name} = {value!r:.40} does not fit: {span}", path)
    return f"{value & highest:0{variable.bits}b}"


def _compare(names: list[str], reading: Reading, version: SystemVersion) -> None:
    read = list(reading.root.fields())
    for index, (name, field) in enumerate(zip(names, read, strict=False)):
        given = _variable(name, version)
        if (given and given.base) != (field.variable and field.variable.base):
            cause = f"{name} stands where system version {version} has {field.name}"
            raise EncodeError(cause, ("fields", index))
    if reading.fault:
        raise EncodeError(f"the fields make no sound layout in version {version}: {reading.fault}")
    if len(read) != len(names):
        raise EncodeError(f"the layout has {len(read)} fields, but {len(names)} are given")
