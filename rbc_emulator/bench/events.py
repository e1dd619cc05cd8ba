"""The one stream of events that ladder, scenarios, reports and the page all read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from etcs_stack.identity import Address
from etcs_stack.language.model import Message
from etcs_stack.language.version import SystemVersion
from etcs_stack.ports import Decision
from onboard_stub.interfaces import Dmi, Tiu

Side = Literal["train", "track"]
ConnectionState = Literal["connecting", "up", "released", "down", "failed"]
Direction = Literal["train_to_track", "track_to_train"]


@dataclass(frozen=True, slots=True)
class Event:
    time: float
    nid_engine: int | None  # None where no train, or no known one, is concerned


@dataclass(frozen=True, slots=True)
class MessageEvent(Event):
    """One of our ends sent or received a radio message."""

    side: Side
    sent: bool
    unit: Address  # the RBC or RIU
    payload: bytes
    message: Message | None  # None if it is not decodable
    version: SystemVersion
    echo: bool = False  # received from our own other end, so already seen as sent

    @property
    def direction(self) -> Direction:
        return "train_to_track" if self.sent == (self.side == "train") else "track_to_train"


@dataclass(frozen=True, slots=True)
class ConnectionEvent(Event):
    """A safe connection, as one of our ends sees it.

    "released" is our own doing; "down" is the peer's or the network's; "failed" never came up.
    """

    side: Side
    unit: Address
    state: ConnectionState
    text: str = ""
    clause: str = ""
    cause: str = ""  # a word, such as "key_mismatch" or "transport"


@dataclass(frozen=True, slots=True)
class DecisionEvent(Event):
    """A train's or the trackside's decision. Kind "fault" is a radio fault that struck."""

    side: Side
    kind: str
    text: str
    clause: str
    data: Mapping[str, object]

    @classmethod
    def of(cls, time: float, nid_engine: int | None, side: Side, made: Decision) -> "DecisionEvent":
        return cls(time, nid_engine, side, made.kind, made.text, made.clause, made.data)


@dataclass(frozen=True, slots=True)
class OrderEvent(Event):
    """An order was given (`outcome` is None), or has ended."""

    order: Mapping[str, object]  # as written
    outcome: str | None = None
    text: str = ""


@dataclass(frozen=True, slots=True)
class ActionEvent(Event):
    """A driver action or a TIU signal went to the on-board."""

    interface: Literal["dmi", "tiu"]
    name: str
    value: object


@dataclass(frozen=True, slots=True)
class TelegramEvent(Event):
    """A train's antenna got a balise telegram or a loop message."""

    medium: Literal["balise", "loop"]
    position: float
    data: bytes | None


@dataclass(frozen=True, slots=True)
class DmiEvent(Event):
    """The DMI changed in more than its speeds and distance."""

    dmi: Dmi


@dataclass(frozen=True, slots=True)
class TiuEvent(Event):
    tiu: Tiu


@dataclass(frozen=True, slots=True)
class JruEvent(Event):
    data: bytes


@dataclass(frozen=True, slots=True)
class MotionEvent(Event):
    """A train ran one more cycle, or came to rest."""

    position: float  # of the front end, along the line
    speed: float
