"""Bytes to structures, fast. What goes wrong here is put into words by `reading`.

The bytes are one integer, and a place in it is the number of bits `left` to its end.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Final, TypeAlias

from etcs_stack.language.compiled import Read, reader_of
from etcs_stack.language.declared.messages import TELEGRAMS
from etcs_stack.language.layout import (
    END_OF_INFORMATION,
    FIRST_TRAIN_MESSAGE,
    L_PACKET,
    OTHER_DATA,
    Layout,
)
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.problems import content_problems
from etcs_stack.language.reading import MAX_BYTES, bit_string, may_skip, read_message, read_telegram
from etcs_stack.language.version import V2_0, VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

_WITHOUT_LENGTH: Final = (0, END_OF_INFORMATION)  # packets from the track (7.3.3.5)

_Table: TypeAlias = list[Read | None]
# For messages, packets from the track and packets from the train. A dict is faster than `cache`.
_TABLES: Final[dict[SystemVersion, tuple[_Table, _Table, _Table]]] = {}
_as_number: Final = int.from_bytes


def decode_message(data: bytes, version: SystemVersion = V2_0, tolerant: bool = False) -> Message:
    """Decode a radio message, or raise DecodeError. An unknown packet is kept opaque.

    With `tolerant`, so is an optional packet whose content disagrees with its L_PACKET.
    `content_problems` reports both.
    """
    try:
        return _message(data, version, tolerant)
    except ValueError:
        fault = read_message(data, version, tolerant).fault
    assert fault is not None
    readable = [other for other, message in _readings(data) if not _has_opaque(message)]
    fault.fits = fitting_versions(data) or readable
    raise fault


def decode_telegram(data: bytes) -> Telegram:
    """Decode a balise telegram or a loop message by its M_VERSION, or raise DecodeError.

    What follows packet 255 is not read. Where the X of the version is unknown there are no packets,
    and all after the header is OTHER_DATA.
    """
    try:
        return _telegram(data)
    except ValueError:
        fault = read_telegram(data).fault
    assert fault is not None
    raise fault


def fitting_versions(data: bytes) -> list[SystemVersion]:
    """The versions in which these bytes are a radio message with nothing wrong in it."""
    return [version for version, m in _readings(data) if not content_problems(m, version)]


def _readings(data: bytes) -> Iterator[tuple[SystemVersion, Message]]:
    for version in VERSIONS:
        with suppress(ValueError):
            yield version, _message(data, version, tolerant=False)


def _has_opaque(message: Message) -> bool:
    return any(packet.opaque for packet in message.packets)


def _table(layouts: Mapping[int, Layout]) -> _Table:
    """By number, the function that reads a layout. Each is compiled at its first call."""

    def first_read(nid: int, number: int, start: int, end: int) -> tuple[Fields, int]:
        read = table[nid] = reader_of(layouts[nid])
        return read(number, start, end)

    table: _Table = [partial(first_read, nid) if nid in layouts else None for nid in range(256)]
    return table


def _add_tables(version: SystemVersion) -> tuple[_Table, _Table, _Table]:
    language = language_of(version)
    layouts = language.messages, language.track_packets, language.train_packets
    _TABLES[version] = _table(layouts[0]), _table(layouts[1]), _table(layouts[2])
    return _TABLES[version]


def _message(data: bytes, version: SystemVersion, tolerant: bool) -> Message:
    size = len(data)
    number = _as_number(data)
    left = size * 8 - 18
    head = number >> left
    nid = head >> 10
    messages, track_packets, train_packets = _TABLES.get(version) or _add_tables(version)
    read = messages[nid]
    if read is None or head & 1023 != size:
        raise ValueError
    fields, left = read(number, left, 0)
    from_train = nid >= FIRST_TRAIN_MESSAGE
    readers, header = (train_packets, 21) if from_train else (track_packets, 23)
    packets = []
    while left > 7:
        body = left - header
        head = number >> body
        nid_packet = head >> header - 8 & 255
        left -= head & 8191
        read = readers[nid_packet]
        if not 0 <= left <= body or (read and not from_train and nid_packet in _WITHOUT_LENGTH):
            raise ValueError
        if read:
            try:
                content, end = read(number, body, left)
                if end == left:
                    packets.append(Packet(nid_packet, content))
                    continue
            except ValueError:
                pass  # it ran past the last byte
            if not (tolerant and may_skip(language_of(version).messages[nid], nid_packet)):
                raise ValueError
        packets.append(_opaque(nid_packet, number, body, left, from_train))
    return Message(nid, fields, packets)


def _telegram(data: bytes) -> Telegram:
    if len(data) > MAX_BYTES:
        raise ValueError
    number = _as_number(data)
    left = len(data) * 8
    fields, left = reader_of(TELEGRAMS[number >> left - 9 & 1])(number, left, 0)
    language = telegram_language(fields["M_VERSION"])
    if language is None:
        return Telegram({**fields, OTHER_DATA: bit_string(number, left)})
    _, readers, _ = _TABLES.get(language.version) or _add_tables(language.version)
    packets = []
    while (nid := number >> left - 8 & 255) != END_OF_INFORMATION:
        read = readers[nid]
        if read and nid in _WITHOUT_LENGTH:
            content, left = read(number, left - 8, 0)
            packets.append(Packet(nid, content))
            continue
        body = left - 23
        left -= number >> body & 8191
        if not 0 <= left <= body:
            raise ValueError
        if read is None:
            packets.append(_opaque(nid, number, body, left, from_train=False))
            continue
        content, end = read(number, body, left)
        if end != left:
            raise ValueError
        packets.append(Packet(nid, content))
    return Telegram(fields, packets)


def _opaque(nid: int, number: int, body: int, end: int, from_train: bool) -> Packet:
    fields = {} if from_train else {"Q_DIR": number >> body + L_PACKET.bits & 3}
    return Packet(nid, {**fields, OTHER_DATA: bit_string(number >> end, body - end)}, opaque=True)
