"""ETCS messages and packets as Scapy classes, made from the layouts. The codec does the bits."""

from collections.abc import Iterable
from functools import cache
from typing import Any, ClassVar

from scapy.fields import ConditionalField, Field, PacketListField
from scapy.packet import Packet, Raw

from etcs_stack.errors import InputError
from etcs_stack.language import (
    DecodeError,
    Message,
    SystemVersion,
    decode_message,
    encode_message,
    language_of,
    meaning,
    raw_value,
)
from etcs_stack.language import Packet as LanguagePacket
from etcs_stack.language.declared.qualifiers import Q_SCALE
from etcs_stack.language.layout import (
    Q_DIR,
    Items,
    Repeat,
    Rest,
    Variable,
    key_of,
    same_level,
)
from etcs_stack.language.model import Fields
from rbc_emulator.capture.sessions import read_in_any_version


class _VariableField(Field[Any, Any]):
    """Holds a raw value, shows its meaning, and also takes words such as "FS" or "80 km/h"."""

    __slots__ = ["variable"]

    def __init__(self, variable: Variable) -> None:
        self.variable = variable
        super().__init__(variable.key, 1 if variable.key in ("Q_SCALE", "Q_DIR") else 0)

    def i2repr(self, pkt: Any, x: Any) -> str:
        words = isinstance(x, int) and meaning(self.variable, x, pkt.q_scale() if pkt else None)
        return f"{x} ({words})" if words else str(x)


class _Structure(Packet):
    """A message, a packet or an element of a list."""

    items: ClassVar[Items] = ()
    elements: ClassVar[dict[str, type["_Structure"]]] = {}

    def q_scale(self) -> int | None:
        if "Q_SCALE" in self.fieldtype:
            return raw_value(Q_SCALE, self.Q_SCALE)
        return self.parent.q_scale() if isinstance(self.parent, _Structure) else None

    @classmethod
    def of(cls, values: Fields) -> Any:
        layered: Fields = {
            key: list(map(cls.elements[key].of, value)) if key in cls.elements else value
            for key, value in values.items()
        }
        return cls(**layered)

    def values(self, q_scale: int | None = None) -> Fields:
        """As the codec takes them. It ignores those of a branch that is not taken."""
        values: Fields = {}
        for item in same_level(self.items):
            key = key_of(item)
            value = self.fields.get(key, self.default_fields[key])
            if isinstance(item, Repeat):
                value = [element.values(q_scale) for element in self._elements(item, value)]
            elif isinstance(item, Variable) and not isinstance(value, int):
                value = raw_value(item, value, q_scale)
            values[key] = value
            q_scale = value if key == "Q_SCALE" else q_scale
        return values

    def _elements(self, item: Repeat, given: list[Any]) -> list[Any]:
        return given or [self.elements[item.name]()] * item.first

    def self_build(self) -> bytes:
        return b""  # only a whole message fills whole bytes


class _ListField(PacketListField):
    """Also takes a list's elements as plain mappings."""

    def any2i(self, pkt: Any, x: Any) -> Any:
        listed = x if isinstance(x, list) else [x]
        made = [pkt.elements[self.name](**e) if isinstance(e, dict) else e for e in listed]
        return super().any2i(pkt, made)


class _EtcsPacket(_Structure):
    NID_PACKET: ClassVar[int]
    opaque: ClassVar[bool]


class ETCS(_Structure):
    """The base of every message class: `packet[ETCS]` finds any of them.

    `ETCS.assumed_version` is tried first in dissection; then the versions that the bytes fit.
    """

    match_subclass = True
    assumed_version: ClassVar[str] = "2.0"
    NID_MESSAGE: ClassVar[int]
    system_version: ClassVar[SystemVersion]

    def to_message(self) -> Message:
        packets = [LanguagePacket(p.NID_PACKET, p.values(), p.opaque) for p in self.packets]
        return Message(self.NID_MESSAGE, self.values(), packets)

    def self_build(self) -> bytes:
        message = self.to_message()
        # Unchanged, it keeps its own padding, which the MAC covers.
        if self.original and decode_message(self.original, self.system_version, True) == message:
            return self.original
        return encode_message(message, self.system_version)

    def do_dissect(self, s: bytes) -> bytes:
        version = self.system_version
        self.fields = _layer(s, decode_message(s, version, True), version).fields
        return b""

    def clone_with(self, payload: Any = None, **kargs: Any) -> Any:
        clone = super().clone_with(payload, **kargs)
        clone.original = self.original
        return clone

    def copy(self) -> Any:
        clone = super().copy()
        clone.original = self.original
        return clone


def _class(base: Any, name: str, items: Items, more: Iterable[Any] = (), **own: Any) -> Any:
    fields: dict[str, Any] = {}
    elements = {}
    for item in same_level(items):
        key = key_of(item)
        field: Any = _VariableField(item) if isinstance(item, Variable) else Field(key, "")
        if isinstance(item, Repeat):
            elements[key] = _class(_Structure, key, item.fields)
            field = _ListField(key, [])
        if item not in items:  # in a branch: shown once it has a value
            field = ConditionalField(field, lambda p, key=key: key in p.fields)  # type: ignore[misc]
        fields[key] = field
    namespace = {"name": name, "fields_desc": [*fields.values(), *more], "__slots__": []}
    identifier = "".join(filter(str.isalnum, name.title()))
    return type(base)(identifier, (base,), namespace | {"items": items, "elements": elements} | own)


@cache
def _message_class(nid: int, version: SystemVersion) -> Any:
    layout = language_of(version).messages.get(nid)
    if layout is None:
        raise InputError(f"system version {version} has no message {nid}")
    name, packets = f"ETCS {nid} {layout.name}", [PacketListField("packets", [])]
    return _class(ETCS, name, layout.fields, packets, NID_MESSAGE=nid, system_version=version)


@cache
def _packet_class(nid: int, version: SystemVersion, from_train: bool, opaque: bool) -> Any:
    layout = language_of(version).packets(from_train).get(nid)
    head: Items = () if from_train else (Q_DIR,)
    if opaque or layout is None:
        name = f"Packet {nid}, not interpreted"
        return _class(_EtcsPacket, name, (*head, Rest()), NID_PACKET=nid, opaque=True)
    name = f"Packet {nid} {layout.name}"
    return _class(_EtcsPacket, name, head + layout.fields, NID_PACKET=nid, opaque=False)


def message(nid: int, version: str = "2.0", **values: Any) -> Any:
    """A message layer. A variable that is left out is 0, but Q_SCALE is 1 m."""
    return _message_class(nid, SystemVersion.parse(version))(**values)


def track_packet(nid: int, version: str = "2.0", **values: Any) -> Any:
    """An entry for a message's `packets`. An unknown number takes its bits as OTHER_DATA."""
    return _packet_class(nid, SystemVersion.parse(version), False, False)(**values)


def train_packet(nid: int, version: str = "2.0", **values: Any) -> Any:
    return _packet_class(nid, SystemVersion.parse(version), True, False)(**values)


def _layer(data: bytes, decoded: Message, version: SystemVersion) -> Any:
    layer = _message_class(decoded.nid, version).of(decoded.fields)
    from_train = language_of(version).messages[decoded.nid].from_train
    layer.packets = [
        _packet_class(packet.nid, version, from_train, packet.opaque).of(packet.fields)
        for packet in decoded.packets
    ]
    layer.original = data
    return layer


def dissect(data: bytes) -> Any:
    """A message layer, or Raw if the bytes are no message in any version."""
    try:
        return _layer(data, *read_in_any_version(data, SystemVersion.parse(ETCS.assumed_version)))
    except DecodeError:
        return Raw(data)
