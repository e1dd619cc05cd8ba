"""Overwriting fields of an encoded message. Nothing else changes, not even its lengths."""

from collections.abc import Mapping

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language import VERSIONS, SystemVersion, language_of
from etcs_stack.language.reading import Field, Group, read_message


def check_changes(changes: Mapping[str, int]) -> None:
    for name, raw in changes.items():
        variables = [language_of(version).variables for version in VERSIONS]
        bits = max((v[name.upper()].bits for v in variables if name.upper() in v), default=None)
        if bits is None:
            raise InputError(f"{name!r} is not a variable{suggestion(name, variables[-1])}")
        if not -(1 << bits - 1) <= raw < 1 << bits:
            raise InputError(f"{raw} does not fit the {bits} bits of {name.upper()}")


def altered(
    payload: bytes, version: SystemVersion, changes: Mapping[str, int], nid_packet: int | None
) -> tuple[bytes, str]:
    """The new bytes, and what was done. A name means its first field, in that packet if it can."""
    root = read_message(payload, version, tolerant=True).root
    chosen = (c for c in root.children if isinstance(c, Group) and c.kind == "packet")
    fields = [f for packet in chosen if packet.nid == nid_packet for f in packet.fields()]
    fields += root.fields()
    number, done = int.from_bytes(payload), []
    for name, raw in changes.items():
        field = next((each for each in fields if name.upper() in _names(each)), None)
        if field is None:
            done.append(f"it has no {name}")
            continue
        shift, mask = len(payload) * 8 - field.offset - field.bits, (1 << field.bits) - 1
        number = number & ~(mask << shift) | (raw & mask) << shift
        done.append(f"{field.name} {field.raw} to {raw & mask}")
    return number.to_bytes(len(payload)), f"altered: {', '.join(done)}"


def _names(field: Field) -> tuple[str, ...]:
    return (field.name, field.variable.key) if field.variable else ()
