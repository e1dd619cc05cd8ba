"""Bytes to structures, fast. What goes wrong here is put into words by `reading`.

The bytes are one integer, and a place in it is the number of bits `left` to its end.
"""

from functools import cache

from etcs_stack.language.layout import (
    END_OF_INFORMATION,
    FIRST_TRAIN_MESSAGE,
    L_PACKET,
    OTHER_DATA,
)
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.problems import content_problems
from etcs_stack.language.reading import MAX_BYTES, bit_string, may_skip, read_message, read_telegram
from etcs_stack.language.steps import IF, REPEAT, RUN, SIGNED, TEXT, Steps, steps_of
from etcs_stack.language.version import V2_0, VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

_Packets = dict[int, Steps]


def decode_message(data: bytes, version: SystemVersion = V2_0, tolerant: bool = False) -> Message:
    """Decode a radio message, or raise DecodeError. An unknown packet is kept opaque.

    With `tolerant`, so is an optional packet whose content disagrees with its L_PACKET.
    `content_problems` reports both.
    """
    try:
        return _message(data, version, tolerant)
    except (ValueError, KeyError):
        fault = read_message(data, version, tolerant).fault
    assert fault is not None
    fault.fits = fitting_versions(data)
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
    fitting = []
    for version in VERSIONS:
        try:
            message = _message(data, version, tolerant=False)
        except (ValueError, KeyError):
            continue
        if not content_problems(message, version):
            fitting.append(version)
    return fitting


class _Tables(dict[int, tuple[Steps, _Packets]]):
    """The steps of each message of a version and of the packets of its direction."""

    def __init__(self, version: SystemVersion) -> None:
        self.version = version

    def __missing__(self, nid: int) -> tuple[Steps, _Packets]:
        steps = steps_of(language_of(self.version).messages[nid])
        self[nid] = steps, _packet_steps(self.version, nid >= FIRST_TRAIN_MESSAGE)
        return self[nid]


_tables = cache(_Tables)


@cache
def _packet_steps(version: SystemVersion, from_train: bool) -> _Packets:
    layouts = language_of(version).packets(from_train).values()
    return {layout.nid: steps_of(layout) for layout in layouts if L_PACKET in layout.header}


def _message(data: bytes, version: SystemVersion, tolerant: bool) -> Message:
    size = len(data)
    number = int.from_bytes(data)
    left = size * 8 - 18
    head = number >> left
    if head & 1023 != size:
        raise ValueError
    nid = head >> 10
    steps, known = _tables(version)[nid]
    fields: Fields = {}
    left = _read(steps, number, left, 0, fields, fields)
    packets = []
    while left > 7:
        if nid >= FIRST_TRAIN_MESSAGE:
            body = left - 21
            head = number >> body
            nid_packet = head >> 13 & 255
            content: Fields = {}
        else:
            body = left - 23
            head = number >> body
            nid_packet = head >> 15 & 255
            content = {"Q_DIR": head >> 13 & 3}
            if nid_packet not in known and nid_packet in language_of(version).track_packets:
                raise ValueError  # packets 0 and 255 have no length to go by
        left -= head & 8191
        if not 0 <= left <= body:
            raise ValueError
        try:
            if _read(known[nid_packet], number, body, left, content, content) != left:
                raise ValueError
            packets.append(Packet(nid_packet, content))
        except KeyError:
            packets.append(_opaque(nid_packet, content, number, body, left))
        except ValueError:
            if not (tolerant and may_skip(language_of(version).messages[nid], nid_packet)):
                raise
            packets.append(_opaque(nid_packet, content, number, body, left))
    return Message(nid, fields, packets)


def _telegram(data: bytes) -> Telegram:
    if len(data) > MAX_BYTES:
        raise ValueError
    number = int.from_bytes(data)
    left = len(data) * 8
    fields: Fields = {}
    header = language_of(V2_0).telegrams[number >> left - 9 & 1]
    left = _read(steps_of(header), number, left, 0, fields, fields)
    language = telegram_language(fields["M_VERSION"])
    if language is None:
        return Telegram({**fields, OTHER_DATA: bit_string(number, left)})
    known = _packet_steps(language.version, False)
    packets = []
    while (nid := number >> left - 8 & 255) != END_OF_INFORMATION:
        content: Fields = {}
        if nid not in known and nid in language.track_packets:
            marker = language.track_packets[nid]
            left = _read(steps_of(marker), number, left - 8, 0, content, content)
            packets.append(Packet(nid, content))
            continue
        body = left - 23
        head = number >> body
        content["Q_DIR"] = head >> 13 & 3
        left -= head & 8191
        if not 0 <= left <= body:
            raise ValueError
        if nid not in known:
            packets.append(_opaque(nid, content, number, body, left))
        elif _read(known[nid], number, body, left, content, content) == left:
            packets.append(Packet(nid, content))
        else:
            raise ValueError
    return Telegram(fields, packets)


def _opaque(nid: int, content: Fields, number: int, body: int, end: int) -> Packet:
    fields = {"Q_DIR": content["Q_DIR"]} if "Q_DIR" in content else {}
    return Packet(nid, {**fields, OTHER_DATA: bit_string(number >> end, body - end)}, opaque=True)


def _read(steps: Steps, number: int, left: int, end: int, fields: Fields, outer: Fields) -> int:
    """Fill `fields` and give the new place. Past the last byte, a shift raises ValueError."""
    for operation, key, detail, inner in steps:
        if operation == RUN:
            left -= key
            run = number >> left
            for name, shift, mask in detail:
                fields[name] = run >> shift & mask
        elif operation == IF:
            if (fields[key] if key in fields else outer[key]) in detail:
                left = _read(inner, number, left, end, fields, outer)
        elif operation == REPEAT:
            elements = fields[key] = []
            if detail.first:
                elements.append({})
                left = _read(inner, number, left, end, elements[0], fields)
            left -= 5
            for _ in range(number >> left & 31):
                element: Fields = {}
                left = _read(inner, number, left, end, element, fields)
                elements.append(element)
        elif operation == SIGNED:
            left -= detail.bits
            raw = number >> left & (1 << detail.bits) - 1
            fields[key] = raw - (1 << detail.bits) if raw > detail.maximum else raw
        elif operation == TEXT:
            count = number >> left - 8 & 255
            left -= 8 + 8 * count
            characters = number >> left & (1 << 8 * count) - 1
            fields[key] = characters.to_bytes(count).decode("latin-1")
        else:
            fields[OTHER_DATA] = bit_string(number >> end, left - end)
            left = end
    return left
