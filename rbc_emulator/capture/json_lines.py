"""Records as lines of JSON. Messages are most of a capture, so theirs are filled into templates."""

import json
from functools import cache
from typing import Final, NamedTuple

from etcs_stack.euroradio.wire import endpoint_text
from etcs_stack.language import SystemVersion, language_of
from etcs_stack.language.layout import If, Items, Repeat
from etcs_stack.language.reading import read_message
from rbc_emulator.capture import wording
from rbc_emulator.capture.records import (
    ConnectionRecord,
    EtcsMessage,
    Gap,
    Note,
    Opened,
    Record,
    Transmission,
)

_DIRECTIONS: Final = ("track_to_train", "train_to_track")
_COUNTS: Final = ("NID_MESSAGE", "L_MESSAGE", "NID_PACKET", "L_PACKET", "N_ITER", "L_TEXT")
_MAX_SIZES: Final = 500
_MAX_SHAPES_OF_A_SIZE: Final = 8
_version_text: Final = cache(SystemVersion.__str__)


class _Shape(NamedTuple):
    """Messages that agree in the bits which steer decoding have their fields in the same places."""

    mask: int
    pattern: int
    template: str
    cuts: list[tuple[int, int]]


def _conditions(items: Items) -> set[str]:
    names = {item.variable.name for item in items if isinstance(item, If)}
    return names.union(*(_conditions(i.fields) for i in items if isinstance(i, If | Repeat)))


@cache
def _steering(version: SystemVersion) -> set[str]:
    return set(_COUNTS).union(*(_conditions(each.fields) for each in language_of(version).layouts))


class JsonLines:
    def __init__(self) -> None:
        self._shapes: dict[tuple[SystemVersion, int, int], list[_Shape]] = {}

    def line(self, record: Record, start: float) -> str:
        if not isinstance(record, EtcsMessage):
            return json.dumps(_event(record, start))
        if record.message is None:
            content = f'"error": {json.dumps(str(record.error))}'
        else:
            content = f'"fields": {self._fields(record.payload, record.version)}'
        if (request := record.answers) is not None:
            content += (
                f', "answers": {{"frame": {request.frame}, "message": {request.nid}, '
                f'"delay": {record.time - request.time:.6f}}}'
            )
        if not record.delivered:
            content += ', "dropped": true'
        if record.version_assumed:
            content += ', "version_assumed": true'
        engine = record.session.nid_engine
        return (
            f'{{"event": "message", "frame": {record.frame}, "time": {record.time:.6f}, '
            f'"elapsed": {record.time - start:.6f}, "connection": {record.connection.number}, '
            f'"direction": "{_DIRECTIONS[record.from_train]}", '
            f'"nid_engine": {"null" if engine is None else engine}, '
            f'"sequence": {record.packet.sequence}, "mac": "{record.mac}", '
            f'"version": "{_version_text(record.version)}", '
            f'"hex": "{record.payload.hex()}", {content}}}'
        )

    def _fields(self, payload: bytes, version: SystemVersion) -> str:
        number, key = int.from_bytes(payload), (version, payload[0], len(payload))
        for mask, pattern, template, cuts in self._shapes.get(key, ()):
            if number & mask == pattern:
                return template % tuple([number >> shift & ones for shift, ones in cuts])

        fields = list(read_message(payload, version, tolerant=True).root.fields())
        if all(field.variable for field in fields):  # opaque bits are text, and rare
            if len(self._shapes) >= _MAX_SIZES:
                self._shapes.clear()
            mask, parts, cuts = 0, [], []
            for field in fields:
                shift, ones = len(payload) * 8 - field.offset - field.bits, (1 << field.bits) - 1
                if field.name in _steering(version):
                    mask |= ones << shift
                    parts.append(f'["{field.name}", {field.raw}]')
                else:
                    cuts.append((shift, ones))
                    parts.append(f'["{field.name}", %d]')
            shapes = self._shapes.setdefault(key, [])
            shapes.insert(0, _Shape(mask, number & mask, f"[{', '.join(parts)}]", cuts))
            del shapes[_MAX_SHAPES_OF_A_SIZE:]
        return json.dumps([(field.name, field.raw) for field in fields])


def _event(record: Record, start: float) -> dict[str, object]:
    event: dict[str, object] = {
        "event": type(record).__name__.lower(),
        "frame": record.frame,
        "time": round(record.time, 6),
        "elapsed": round(record.time - start, 6),
    }
    if isinstance(record, ConnectionRecord):
        event["connection"] = record.connection.number
        event["direction"] = _DIRECTIONS[record.from_train]
        event["nid_engine"] = record.connection.nid_engine
    match record:
        case Transmission():
            event |= {"event": "sapdu", "name": record.pdu.name, "sapdu": record.pdu.raw.hex()}
            event |= {"sequence": record.packet.sequence, "mac": record.mac}
            if (codes := record.pdu.codes) is not None:
                event |= {"reason": codes[0], "subreason": codes[1]}
        case Opened(connection=connection):
            event["train"] = endpoint_text(connection.train_endpoint)
            event["track"] = endpoint_text(connection.track_endpoint)
            event["late_start"] = connection.late_start
        case Gap():
            event |= {"kind": record.kind, "bytes": record.size}
        case Note():
            event["kind"] = record.kind
    return event | {"text": wording.describe(record)}
