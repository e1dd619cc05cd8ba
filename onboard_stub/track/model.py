"""What the track description gives to the kernel. Locations are on the position's axis."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Final, NamedTuple

from etcs_stack.identity import Address
from etcs_stack.language.model import Packet
from etcs_stack.modes import Mode
from onboard_stub.position import Reference
from onboard_stub.rules.functions import ACTIVE, Function

# Locations are sums of floats: two that differ by less than this are the same place.
TOLERANCE: Final = 0.01
INFINITE_DISTANCE: Final = 32767
INFINITE_TIME: Final = 1023
AUTHORITY_MODES: Final = ACTIVE[Function.AUTHORITY]


@dataclass(frozen=True, slots=True)
class Shortened:
    """Notice: a situation of A.3.4.1.2 has come about. The MA is already cut; delete the rest.

    `beyond` is the new SvL, the emergency stop location (a) or the max safe front end (e).
    """

    situation: str
    beyond: float


@dataclass(frozen=True, slots=True)
class Overrun:
    """Notice, in every cycle until the trip: a place that stands in for the EOA is passed."""

    text: str
    clause: str


TrackNotice = Shortened | Overrun


class StopOutcome(IntEnum):
    """The value is Q_EMERGENCYSTOP."""

    EOA_UPDATED = 0
    EOA_UNCHANGED = 1
    UNCONDITIONAL = 2
    PASSED = 3


class ModeArea(NamedTuple):
    """An element of the mode profile (3.12.4). An area for SH has no end."""

    mode: Mode
    start: float
    end: float
    speed: float | None  # None: the national value
    acknowledge_from: float
    is_svl: bool


class TextReport(NamedTuple):
    """The driver's acknowledgement is to be reported in message 158 (3.12.3.5.2)."""

    nid_textmessage: int
    rbc: Address


class LoopMessage(NamedTuple):
    """The packets of the announced loop that are valid for the train; see `GroupMessage`."""

    reference: Reference
    packets: tuple[Packet, ...]
    infill_group: int | None
    infill: tuple[Packet, ...]
