"""Structures to bytes.

The bits so far are one integer under a leading 1, which keeps their count. Lengths and counts are
computed, unless the fields force them: L_MESSAGE, L_PACKET, L_TEXT, and N_ITER_ with a list's name.
"""

from collections.abc import Mapping
from typing import Any

from etcs_stack.language.errors import EncodeError
from etcs_stack.language.layout import (
    END_OF_INFORMATION,
    L_MESSAGE,
    L_PACKET,
    N_ITER,
    NID_PACKET,
    OTHER_DATA,
    Q_DIR,
    TRACK_HEADER,
    TRAIN_HEADER,
    PacketLayout,
    Repeat,
    Text,
    Variable,
)
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.steps import IF, REPEAT, REST, RUN, SIGNED, TEXT, Steps, steps_of
from etcs_stack.language.version import V2_0, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

_OPAQUE: Steps = ((REST, None, None, None),)


def encode_message(message: Message, version: SystemVersion = V2_0) -> bytes:
    """The bytes of a radio message, padded with zeros. Raises EncodeError.

    Spare values and packets that do not belong are encoded: `content_problems` finds those.
    """
    language = language_of(version)
    layout = language.messages.get(message.nid)
    if layout is None:
        raise EncodeError(f"system version {version} has no message {message.nid}")
    fields = message.fields
    bits = _write(steps_of(layout), (256 | message.nid) << 10, fields, fields)
    if message.packets:
        from_train = layout.from_train
        bits = _packets(bits, message.packets, language.packets(from_train), from_train)
    size = (bits.bit_length() + 6) // 8
    if size > L_MESSAGE.maximum:
        raise EncodeError(f"the message has {size} bytes; at most {L_MESSAGE.maximum} fit")
    length = _checked(L_MESSAGE, fields["L_MESSAGE"]) if "L_MESSAGE" in fields else size
    bits <<= size * 8 + 1 - bits.bit_length()
    return (bits | length << size * 8 - 18).to_bytes(size + 1)[1:]


def encode_telegram(telegram: Telegram) -> bytes:
    """The user data of a telegram with packet 255, padded with ones to a whole byte."""
    bits = _telegram(telegram)
    padding = (1 - bits.bit_length()) % 8
    bits = (bits + 1 << padding) - 1
    return bits.to_bytes(bits.bit_length() // 8 + 1)[1:]


def telegram_bits(telegram: Telegram) -> int:
    """How many user bits the telegram needs. A balise holds 210 or 830."""
    return _telegram(telegram).bit_length() - 1


def _telegram(telegram: Telegram) -> int:
    fields = telegram.fields
    header = language_of(V2_0).telegrams[fields.get("Q_MEDIA") == 1]
    bits = _write(steps_of(header), 1, fields, fields)
    if OTHER_DATA in fields:
        return _write(_OPAQUE, bits, fields, fields)
    language = telegram_language(fields["M_VERSION"]) or language_of(V2_0)
    return _packets(bits, telegram.packets, language.track_packets, False) << 8 | END_OF_INFORMATION


def _packets(
    bits: int, packets: list[Packet], layouts: Mapping[int, PacketLayout], from_train: bool
) -> int:
    for packet in packets:
        try:
            if packet.opaque:
                header, steps = TRAIN_HEADER if from_train else TRACK_HEADER, _OPAQUE
                bits = _packet(bits << 8 | _checked(NID_PACKET, packet.nid), header, steps, packet)
            elif layout := layouts.get(packet.nid):
                bits = _packet(bits << 8 | packet.nid, layout.header, steps_of(layout), packet)
            else:
                raise EncodeError("this system version has no such packet in this direction")
        except EncodeError as error:
            raise error.inside(f"packet {packet.nid}") from None
    return bits


def _packet(bits: int, header: tuple[Variable, ...], steps: Steps, packet: Packet) -> int:
    fields = packet.fields
    if header[-1] is not L_PACKET:
        return _write(steps, bits, fields, fields)
    body = _write(steps, 1, fields, fields)
    size = body.bit_length() - 1
    length = size + 21
    if header[1] is Q_DIR:
        bits = bits << 2 | _checked(Q_DIR, fields.get("Q_DIR"))
        length += 2
    bits = bits << 13 | _checked(L_PACKET, fields.get("L_PACKET", length))
    return bits << size | body ^ 1 << size


def _write(steps: Steps, bits: int, fields: Fields, outer: Fields) -> int:
    for operation, key, detail, inner in steps:
        if operation == RUN:
            run = 0
            try:
                for name, shift, mask in detail:
                    value = fields[name]
                    if value & mask != value:
                        raise TypeError
                    run |= value << shift
            except (KeyError, TypeError):
                for variable in inner:
                    _checked(variable, fields.get(variable.key))
                raise
            bits = bits << key | run
        elif operation == IF:
            if (fields[key] if key in fields else outer[key]) in detail:
                bits = _write(inner, bits, fields, outer)
        elif operation == REPEAT:
            bits = _elements(detail, inner, bits, fields)
        elif operation == SIGNED:
            bits = bits << detail.bits | _checked(detail, fields.get(key)) % (1 << detail.bits)
        elif operation == TEXT:
            bits = _text(detail, bits, fields)
        else:
            data = fields.get(OTHER_DATA, "")
            if not isinstance(data, str) or data.strip("01"):
                raise EncodeError("must be a string of 0 and 1", [OTHER_DATA])
            bits = bits << len(data) | int(data or "0", 2)
    return bits


def _elements(repeat: Repeat, steps: Steps, bits: int, fields: Fields) -> int:
    elements = fields.get(repeat.name, ())
    first = int(repeat.first)
    count = len(elements) - first
    if not 0 <= count <= 31:
        cause = f"has {len(elements)} elements; it takes {first} to {first + N_ITER.maximum}"
        raise EncodeError(cause, [repeat.name])
    if repeat.count_key in fields:
        count = _checked(N_ITER, fields[repeat.count_key])
    if not first:
        bits = bits << 5 | count
    for index, element in enumerate(elements):
        try:
            bits = _write(steps, bits, element, fields)
        except EncodeError as error:
            raise error.inside(repeat.name, index) from None
        if index < first:
            bits = bits << 5 | count
    return bits


def _text(text: Text, bits: int, fields: Fields) -> int:
    key = text.character.key
    value = fields.get(key)
    if not isinstance(value, str):
        raise EncodeError("is missing" if value is None else "must be text", [key])
    try:
        data = value.encode("latin-1")  # 7.5.1.174
    except UnicodeEncodeError as error:
        raise EncodeError(f"{value[error.start]!r} is not in ISO 8859-1", [key]) from None
    if len(data) > text.length.maximum:
        raise EncodeError(f"has {len(data)} characters; at most {text.length.maximum} fit", [key])
    count = _checked(text.length, fields.get(text.length.key, len(data)))
    return (bits << 8 | count) << 8 * len(data) | int.from_bytes(data)


def _checked(variable: Variable, value: Any) -> int:
    if isinstance(value, int) and variable.minimum <= value <= variable.maximum:
        return value
    if value is None:
        raise EncodeError("is missing", [variable.key])
    span = f"{variable.bits} bits hold the whole numbers {variable.minimum} to {variable.maximum}"
    raise EncodeError(f"{value!r} does not fit: {span}", [variable.key])
