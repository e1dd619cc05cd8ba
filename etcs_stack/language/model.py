"""What the codec gives and takes: messages, telegrams and packets with raw values by name.

A variable is keyed by its SRS name. An iteration is a list of such mappings under a lower-case
name; where the SRS writes "first element, N_ITER, further elements", the list holds them all.
A variable that occurs twice at one level has a key of its own the second time. NID_MESSAGE and
NID_PACKET are `nid`. Lengths and counts are computed on encoding.

Keys are the names of system version 2.0 in every version (V_LOA, never V_EMA). X_TEXT is a string,
and opaque bits are a string of 0 and 1 under OTHER_DATA.
"""

from dataclasses import dataclass, field
from typing import Any

Fields = dict[str, Any]


class _Named:
    __slots__ = ()
    fields: Fields

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self.fields.get(name, default)


@dataclass(slots=True)
class Packet(_Named):
    """An `opaque` packet is unknown or malformed: it has only Q_DIR and OTHER_DATA."""

    nid: int
    fields: Fields = field(default_factory=dict)
    opaque: bool = False


class _Carrier(_Named):
    __slots__ = ()
    packets: list[Packet]

    def packet(self, *nids: int) -> Packet | None:
        """The first packet with one of these numbers that is not opaque."""
        for packet in self.packets:
            if packet.nid in nids and not packet.opaque:
                return packet
        return None


@dataclass(slots=True)
class Message(_Carrier):
    """A radio message. Numbers from 128 go from train to track."""

    nid: int
    fields: Fields = field(default_factory=dict)
    packets: list[Packet] = field(default_factory=list)


@dataclass(slots=True)
class Telegram(_Carrier):
    """A balise telegram (Q_MEDIA 0) or a loop message (Q_MEDIA 1). Packet 255 is implied."""

    fields: Fields = field(default_factory=dict)
    packets: list[Packet] = field(default_factory=list)
