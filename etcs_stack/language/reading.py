"""Bytes read field by field, with the place of each: the source of all views and faults."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple

from etcs_stack.language.errors import DecodeError
from etcs_stack.language.layout import (
    END_OF_INFORMATION,
    L_MESSAGE,
    L_PACKET,
    N_ITER,
    NID_MESSAGE,
    NID_PACKET,
    OTHER_DATA,
    TRACK_HEADER,
    TRAIN_HEADER,
    If,
    Items,
    MessageLayout,
    PacketLayout,
    Repeat,
    Text,
    Variable,
)
from etcs_stack.language.version import V2_0, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

MAX_BYTES: Final = L_MESSAGE.maximum  # of a radio message; a telegram is far shorter


class Field(NamedTuple):
    """`raw` is unsigned. Opaque bits have no variable, and are a string of 0 and 1."""

    variable: Variable | None
    raw: int | str
    offset: int
    bits: int

    @property
    def name(self) -> str:
        return self.variable.name if self.variable else OTHER_DATA


@dataclass(slots=True)
class Group:
    """A message, a telegram, a packet or an element of a list."""

    kind: Literal["message", "telegram", "packet", "element", "text"]
    name: str
    offset: int
    nid: int | None = None
    children: "list[Field | Group]" = field(default_factory=list)

    def fields(self) -> Iterator[Field]:
        for child in self.children:
            if isinstance(child, Group):
                yield from child.fields()
            else:
                yield child


class Reading(NamedTuple):
    """All that could be read, and the fault that ended it, if any."""

    root: Group
    fault: DecodeError | None


def bit_string(number: int, bits: int) -> str:
    """The lowest `bits` bits of a number."""
    return bin(number & (1 << bits) - 1 | 1 << bits)[3:]


def may_skip(message: MessageLayout, nid_packet: int) -> bool:
    """Whether the message is of use without this packet. Message 159 is, without any."""
    return message.nid == 159 or all(nid_packet not in nids for nids in message.mandatory)


def read_message(data: bytes, version: SystemVersion, tolerant: bool = False) -> Reading:
    root = Group("message", "Unknown message", 0)
    try:
        _Reader(data, "message").message(root, version, tolerant)
    except DecodeError as fault:
        return Reading(root, fault)
    return Reading(root, None)


def read_telegram(data: bytes) -> Reading:
    root = Group("telegram", "Telegram", 0)
    try:
        _Reader(data, "telegram").telegram(root)
    except DecodeError as fault:
        return Reading(root, fault)
    return Reading(root, None)


class _Reader:
    def __init__(self, data: bytes, noun: str) -> None:
        self.given = len(data)
        self.number = int.from_bytes(data[:MAX_BYTES])
        self.size = self.end = min(len(data), MAX_BYTES) * 8
        self.at = 0
        self.ending = (f"the {noun} ends", "8.4.1.1")  # what lies at `end`, and the clause
        self.nid_packet: int | None = None

    def message(self, root: Group, version: SystemVersion, tolerant: bool) -> None:
        language = language_of(version)
        root.nid = self.take(NID_MESSAGE, root)
        layout = language.messages.get(root.nid)
        if layout is None:
            cause = f"system version {version} has no message {root.nid}"
            raise DecodeError(cause, 0, NID_MESSAGE.name, "8.4.4.1.1")
        root.name = layout.name
        length = self.take(L_MESSAGE, root)
        mismatch = f"L_MESSAGE says {length} bytes, but there are {self.given}"
        if length > self.given:
            self.ending = (f"{mismatch}: the message ends", "8.4.4.2.1")
        elif length * 8 >= self.at:
            self.end = length * 8
        try:
            self.items(layout.fields, root, {})
            header = TRAIN_HEADER if layout.from_train else TRACK_HEADER
            while self.end - self.at > 7:  # what is left is padding (8.4.4.5)
                skippable = layout if tolerant else None
                self.packet(root, language.packets(layout.from_train), header, skippable)
        except DecodeError:
            if length >= self.given:
                raise
        if length != self.given:
            raise DecodeError(mismatch, NID_MESSAGE.bits, L_MESSAGE.name, "8.4.4.2.1")

    def telegram(self, root: Group) -> None:
        q_media = self.number >> self.size - 9 & 1 if self.size > 8 else 0
        layout = language_of(V2_0).telegrams[q_media]
        root.name = layout.name
        header: dict[str, int] = {}
        self.items(layout.fields, root, header)
        if self.given > MAX_BYTES:
            cause = f"{self.given} bytes are more than the {MAX_BYTES} that are read"
            raise DecodeError(cause, self.size, NID_PACKET.name, layout.clause)
        language = telegram_language(header["M_VERSION"])
        if language is None:
            self.rest(root)
            return
        while True:
            if self.end - self.at < NID_PACKET.bits:
                cause = "the telegram ends without packet 255"
                raise DecodeError(cause, self.at, NID_PACKET.name, layout.clause)
            if self.packet(root, language.track_packets, TRACK_HEADER) == END_OF_INFORMATION:
                return

    def packet(
        self,
        root: Group,
        layouts: Mapping[int, PacketLayout],
        header: tuple[Variable, ...],
        tolerant_in: MessageLayout | None = None,
    ) -> int:
        group = Group("packet", "Unknown packet", self.at)
        root.children.append(group)
        nid = group.nid = self.nid_packet = self.take(NID_PACKET, group)
        layout = layouts.get(nid)
        if layout:
            group.name = layout.name
        if layout and L_PACKET not in layout.header:
            if root.kind == "message":
                cause = f"packet {nid} belongs in a telegram; is the message padded too far?"
                raise DecodeError(cause, group.offset, NID_PACKET.name, "8.4.4.5")
            self.items(layout.fields, group, {})
            return nid
        length = [self.take(variable, group) for variable in header[1:]][-1]
        body, outer = self.at, (self.end, self.ending)

        def wrong_length(but: str) -> DecodeError:
            cause = f"it says {length} bits, but {but}"
            return DecodeError(cause, body - L_PACKET.bits, L_PACKET.name, "7.3.3.2", nid)

        end = group.offset + length
        if end < body:
            raise wrong_length(f"the packet's header alone has {body - group.offset}")
        if end > self.end:
            left = self.end - group.offset
            if layout:
                self.items(layout.fields, group, {})
            raise wrong_length(f"only {left} are left")
        self.end = end
        self.ending = (f"L_PACKET says {length} bits, so the packet ends", "7.3.3.2")
        try:
            if layout:
                self.items(layout.fields, group, {})
            else:
                self.rest(group)
            if self.at != end:
                raise wrong_length(f"the packet's content ends after {self.at - group.offset}")
        except DecodeError:
            if not (tolerant_in and may_skip(tolerant_in, nid)):
                raise
            group.name += " (malformed)"
            del group.children[len(header) :]
            self.at = body
            self.rest(group)
        self.end, self.ending = outer
        return nid

    def items(self, items: Items, group: Group, seen: dict[str, int]) -> None:
        for item in items:
            if isinstance(item, Variable):
                seen[item.key] = self.take(item, group)
            elif isinstance(item, If):
                if seen[item.variable.key] in item.values:
                    self.items(item.fields, group, seen)
            elif isinstance(item, Repeat):
                if item.first:
                    self.element(item, 0, group, seen)
                for index in range(self.take(N_ITER, group)):
                    self.element(item, index + item.first, group, seen)
            elif isinstance(item, Text):
                count = self.take(item.length, group)
                text = Group("text", item.character.name, self.at)
                group.children.append(text)
                for _ in range(count):
                    self.take(item.character, text)
            else:
                self.rest(group)

    def element(self, repeat: Repeat, index: int, group: Group, seen: dict[str, int]) -> None:
        element = Group("element", f"{repeat.name}[{index}]", self.at)
        group.children.append(element)
        self.items(repeat.fields, element, dict(seen))

    def take(self, variable: Variable, group: Group) -> int:
        start, self.at = self.at, self.at + variable.bits
        if self.at > self.end:
            ending, clause = self.ending
            cause = f"{ending} after {self.end - start} of this field's {variable.bits} bits"
            raise DecodeError(cause, start, variable.name, clause, self.nid_packet)
        raw = self.number >> self.size - self.at & (1 << variable.bits) - 1
        group.children.append(Field(variable, raw, start, variable.bits))
        return raw

    def rest(self, group: Group) -> None:
        if bits := self.end - self.at:
            data = bit_string(self.number >> self.size - self.end, bits)
            group.children.append(Field(None, data, self.at, bits))
            self.at = self.end
