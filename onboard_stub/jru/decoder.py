"""Reads juridical messages, with the radio messages and telegrams inside them."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, BinaryIO, Final

from etcs_stack.errors import InputError
from etcs_stack.language import CodecError, decode_message, decode_telegram
from etcs_stack.language.model import Fields, Message, Telegram
from etcs_stack.language.version import V1_1, V2_0, V2_1, SystemVersion
from onboard_stub.jru import messages
from onboard_stub.jru.encoder import FORMAT, FORMAT_MARK
from onboard_stub.jru.layout import Data, Item, Layout, Repeat, Text, Var, When

_START_BYTES: Final = 3  # hold NID_MESSAGE and L_MESSAGE
_PCAPNG_START: Final = b"\n\r\r"  # would pass for a message 10 of 104 bytes
_SHORTEST: Final = (messages.HEADER_BITS + 7) // 8
_USED_VALUES: Final = {  # besides "unknown" (4.2.3.3, 4.2.3.4)
    "YEAR": range(100),
    "MONTH": range(1, 13),
    "DAY": range(32),
    "HOUR": range(24),
    "MINUTES": range(60),
    "SECONDS": range(60),
    "TTS": range(20),
}


class JruError(InputError):
    """The bytes are no juridical recording from `offset` on."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(f"byte {offset}: {cause}")
        self.offset = offset


class CutShort(JruError):
    """The file ends inside a record. The records before it are sound."""


@dataclass(slots=True)
class Record:
    offset: int
    nid: int
    name: str  # "unknown" for a spare NID_MESSAGE
    header: Fields  # raw values by variable, but DRIVER_ID as text
    fields: Fields  # raw values by variable; lists of such; text; bytes under "data"
    # For the variables with named values: the name, or the names of the bits that are set.
    meanings: dict[str, str | list[str]] = field(default_factory=dict)
    content: Message | Telegram | None = None  # what "data" holds
    version: SystemVersion = V2_0  # in which `content` was read
    error: str | None = None  # why there is no `content`

    def values(self, variable: str) -> list[Any]:
        """Every value that a variable has in the record, and the names of those values.

        The record's own fields hide the embedded content, and that hides the common header.
        NID_MESSAGE is that of the radio message; the record's is NID_MESSAGE_JRU.
        """
        if variable == "NID_MESSAGE_JRU":
            return [self.nid]
        meaning = self.meanings.get(variable, [])
        names = [meaning] if isinstance(meaning, str) else meaning
        return (
            [*_find(self.fields, variable), *names]
            or _find_in_content(self.content, variable)
            or list(_find(self.header, variable))
        )


def read_records(source: bytes | BinaryIO) -> Iterator[Record]:
    """The records of a file, one by one. Raises `JruError` where they stop making sense."""
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    versions: dict[object, SystemVersion] = {}
    offset = 0
    while data := stream.read(_START_BYTES):
        if offset == 0 and data[0] not in messages.BY_NUMBER:
            raise JruError(0, f"not a juridical recording: NID_MESSAGE {data[0]} is spare")
        if offset == 0 and data == _PCAPNG_START:
            raise JruError(0, "not a juridical recording: it starts like a pcapng capture")
        if len(data) < _START_BYTES:
            raise _cut_short(offset, "the file ends in the first bytes of a record")
        length = int.from_bytes(data[1:]) >> 16 - messages.L_MESSAGE_BITS
        if length < _SHORTEST:
            raise JruError(offset, f"L_MESSAGE is {length}; the header alone has {_SHORTEST} bytes")
        data += stream.read(length - _START_BYTES)
        if len(data) < length:
            raise _cut_short(
                offset, f"the file ends after {len(data)} of a record's {length} bytes"
            )
        record = _decode(data, offset)
        _decode_content(record, versions)
        _check_format(record)
        yield record
        offset += length


def _cut_short(offset: int, cause: str) -> JruError:
    if offset == 0:
        return JruError(0, f"not a juridical recording: {cause}")
    return CutShort(offset, cause)


class _Bits:
    def __init__(self, data: bytes, offset: int) -> None:
        self._value = int.from_bytes(data)
        self._offset = offset
        self.left = 8 * len(data)

    def read(self, bits: int, name: str) -> int:
        if bits > self.left:
            raise JruError(self._offset, f"L_MESSAGE ends the record inside {name}")
        self.left -= bits
        return self._value >> self.left & (1 << bits) - 1

    def read_bytes(self, count: int, name: str) -> bytes:
        return self.read(8 * count, name).to_bytes(count)


def _decode(data: bytes, offset: int) -> Record:
    bits = _Bits(data, offset)
    nid = bits.read(messages.NID_MESSAGE_BITS, "NID_MESSAGE")
    bits.read(messages.L_MESSAGE_BITS, "L_MESSAGE")
    header = _unpack(messages.HEADER, bits)
    for var in messages.DATE_AND_TIME:
        if header[var.name] not in _USED_VALUES[var.name] and header[var.name] != var.default:
            raise JruError(offset, f"not a juridical message: {var.name} is {header[var.name]}")
    header["DRIVER_ID"] = header["DRIVER_ID"].to_bytes(16).decode("latin-1").rstrip("\0 ")
    layout = messages.BY_NUMBER.get(nid) or Layout(nid, "unknown", (Data("opaque"),))
    record = Record(offset, nid, layout.name, header, _unpack(layout.items, bits))
    if bits.left >= 8:
        cause = f"L_MESSAGE is {len(data)}, but message {nid} ends {bits.left // 8} bytes earlier"
        raise JruError(offset, cause)
    for item in layout.items:
        if (
            isinstance(item, Var)
            and (meaning := item.meaning(record.fields[item.name])) is not None
        ):
            record.meanings[item.name] = meaning
    return record


def _unpack(items: Sequence[Item], bits: _Bits) -> Fields:
    fields: Fields = {}
    for item in items:
        if isinstance(item, Var):
            fields[item.name] = bits.read(item.bits, item.name)
        elif isinstance(item, When):
            if fields[item.name] in item.values:
                fields.update(_unpack(item.items, bits))
        elif isinstance(item, Repeat):
            count = bits.read(item.bits, item.name) + item.at_least
            fields[item.name] = [_unpack(item.items, bits) for _ in range(count)]
        elif isinstance(item, Text):
            fields[item.name] = bits.read_bytes(bits.read(8, "L_TEXT"), item.name).decode("latin-1")
        else:
            fields["data"] = bits.read_bytes(bits.left // 8, "data")
    return fields


def _decode_content(record: Record, versions: dict[object, SystemVersion]) -> None:
    layout, fields = messages.BY_NUMBER.get(record.nid), record.fields
    items = layout.items if layout else ()
    try:
        if Data("telegram") in items:
            record.content = decode_telegram(fields["data"])
            record.version = _language(record.content["M_VERSION"])
        elif Data("radio") in items:
            # The header has the operated version, which need not be that of this peer (6.6.1.1 c).
            peer = (fields["NID_C"], fields.get("NID_RBC"), fields.get("NID_RIU"))
            record.version = versions.get(peer) or _language(record.header["M_VERSION"])
            record.content = decode_message(fields["data"], record.version)
            if record.content.nid == 32:
                versions[peer] = _language(record.content["M_VERSION"])
    except CodecError as error:
        record.error = str(error)


def _language(m_version: int) -> SystemVersion:
    """The language that an on-board of up to version 2.1 uses towards this version."""
    version = SystemVersion.from_wire(m_version)
    highest = {1: V1_1, 2: V2_1}.get(version.major)
    return min(version, highest) if highest else V2_0


def _check_format(record: Record) -> None:
    if record.name == "proprietary" and record.fields["data"].startswith(FORMAT_MARK):
        stated = record.fields["data"].removeprefix(FORMAT_MARK)[:16].decode("latin-1")
        if stated != str(FORMAT):
            cause = f"the file has format {stated!r}, and this release reads format {FORMAT}"
            raise JruError(record.offset, cause)


def _find_in_content(content: Message | Telegram | None, variable: str) -> list[Any]:
    if content is None:
        return []
    if variable == "NID_MESSAGE":
        return [content.nid] if isinstance(content, Message) else []
    if variable == "NID_PACKET":
        return [packet.nid for packet in content.packets]
    return [value for part in (content, *content.packets) for value in _find(part.fields, variable)]


def _find(fields: Fields, variable: str) -> Iterator[Any]:
    for name, value in fields.items():
        if name == variable:
            yield value
        elif isinstance(value, list):
            for element in value:
                if isinstance(element, dict):
                    yield from _find(element, variable)
