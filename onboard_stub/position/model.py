"""What the position function gives: location references and notices.

A location is a number of metres on one axis, which grows in the direction of the train's
orientation. Each LRBG gets its place on the axis by linking or by estimated travel, so relocation
(3.6.4.3) moves the train and leaves stored locations alone. A change of orientation turns every
location x into -x.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import Final, NamedTuple

from etcs_stack.identity import UNKNOWN_LRBG, join_id, split_id
from etcs_stack.language.model import Fields, Message, Packet
from etcs_stack.language.units import to_metres

UNKNOWN_GROUP: Final = 16383  # NID_BG


def metres(source: Packet | Message, raw: int) -> float:
    """A distance of a packet or a message, by its Q_SCALE."""
    return to_metres(raw, source["Q_SCALE"])


def group_ids(items: Iterable[Fields], nid_c: int) -> Iterator[int]:
    """The groups of a list in which each may name a new country (7.5.1.121)."""
    for item in items:
        if item["Q_NEWCOUNTRY"]:
            nid_c = item["NID_C"]
        yield join_id(nid_c, item["NID_BG"])


def group_name(identity: int | None) -> str:
    if identity is None or split_id(identity)[1] == UNKNOWN_GROUP:
        return "a balise group of unknown identity"
    return "balise group {}/{}".format(*split_id(identity))


class Validity(IntEnum):
    """The status of the position; the value is Q_STATUS."""

    INVALID = 0
    VALID = 1
    UNKNOWN = 2


class Odometer(NamedTuple):
    """The odometry's counters at one moment. `distance` is positive towards cab A."""

    distance: float = 0.0
    over_reading: float = 0.0
    under_reading: float = 0.0


@dataclass(eq=False, slots=True, weakref_slot=True)
class Group:
    """A balise group on the axis. Directions are 1 up the axis, -1 down, and 0 for unknown."""

    identity: int
    location: float
    nominal: int = 0
    crossed: int = 1  # the running direction when it was last passed
    odometer: Odometer | None = None  # at its location reference; None if not passed
    accuracy: float = 0.0
    linked: bool = True
    # Whether `location` is tied to the LRBG by linking distances (3.6.4.3 a).
    chained: bool = False
    # For a single balise without co-ordinate system (3.4.2.3.3): the group before it, and the
    # running direction in which it became the LRBG.
    previous: int | None = None
    heading: int = 1
    # For an unlinked group: by how much its own confidence interval reaches beyond that of the
    # LRBG, ahead and in rear. None once a further group has become the LRBG (3.6.4.7.1).
    margins: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Reference:
    """What the distances and directions of a packet refer to. It stays right while it is kept."""

    group: Group
    shift: float = 0.0  # D_REF, in the group's nominal direction
    backwards: bool = False  # the data is for a crossing against the orientation (3.6.3.1.3)

    @property
    def identity(self) -> int:
        return self.group.identity

    @property
    def nid_c(self) -> int:
        return split_id(self.group.identity)[0]

    @property
    def location(self) -> float:
        return self.group.location + self.shift * self.group.nominal

    def at(self, distance: float) -> float:
        """The location that lies this far from the reference."""
        return self.location + (-distance if self.backwards else distance)

    def shifted(self, message: Message) -> "Reference":
        """The reference of a message that has a D_REF (3.6.3.2.5); otherwise this one."""
        if not message.get("D_REF"):
            return self
        return Reference(self.group, metres(message, message["D_REF"]), self.backwards)

    @property
    def is_known(self) -> bool:
        """False if distances from it mean nothing: no LRBG, or a shift in an unknown direction."""
        return self.identity != UNKNOWN_LRBG and (not self.shift or bool(self.group.nominal))


class Reaction(IntEnum):
    """The value is Q_LINKREACTION."""

    TRIP = 0
    SERVICE_BRAKE = 1
    NONE = 2


class Fault(StrEnum):
    """What was wrong with a balise group."""

    LINKING = "linking"  # 3.16.2.3.1
    WRONG_DIRECTION = "wrong direction"  # 3.16.2.3.2
    ANNOUNCED_MESSAGE = "announced message"  # 3.16.2.4.1
    LINKED_MESSAGE = "linked message"  # 3.16.2.4.4
    UNLINKED_MESSAGE = "unlinked message"  # 3.16.2.5.1
    DOUBLE_LINKING = "double linking"  # 3.16.2.7.1
    DOUBLE_REPOSITIONING = "double repositioning"  # 3.16.2.7.2


class _FaultRow(NamedTuple):
    m_error: int  # 7.5.1.64
    situation: str  # of A.3.4.1.2, at standstill after a service brake reaction


FAULTS: Final = {
    Fault.LINKING: _FaultRow(0, "h"),
    Fault.WRONG_DIRECTION: _FaultRow(0, "h"),
    Fault.ANNOUNCED_MESSAGE: _FaultRow(1, "h"),
    Fault.LINKED_MESSAGE: _FaultRow(1, "m"),
    Fault.UNLINKED_MESSAGE: _FaultRow(2, "g"),
    Fault.DOUBLE_LINKING: _FaultRow(7, "l"),
    Fault.DOUBLE_REPOSITIONING: _FaultRow(8, "l"),
}


@dataclass(frozen=True, slots=True)
class GroupFault:
    """Notice: apply `reaction`, record the error, and report it to the RBC (3.16.4)."""

    fault: Fault
    reaction: Reaction
    identity: int | None
    text: str
    clause: str

    @property
    def m_error(self) -> int:
        return FAULTS[self.fault].m_error

    @property
    def situation(self) -> str:
        return FAULTS[self.fault].situation


@dataclass(frozen=True, slots=True)
class GroupMessage:
    """Notice: a consistent balise group message, with the packets valid for the train's direction.

    `infill` holds the packets that follow a packet 136, whose distances refer to the group
    `infill_group`: ask `Position.announced` for it after the other packets are stored (4.8.1.5).
    """

    reference: Reference
    packets: tuple[Packet, ...]
    started: float  # when the first balise was passed (3.8.4.2.1 b)
    m_version: int  # the highest of its telegrams
    is_lrbg: bool
    repositioning: bool = False  # it was announced as unknown: packet 16 counts (3.8.5.2.2)
    infill_group: int | None = None
    infill: tuple[Packet, ...] = ()


class ReportEvent(StrEnum):
    """The reasons for a position report that this function sees; the value is the clause."""

    STANDSTILL = "3.6.5.1.4 a)"
    INTEGRITY_CONFIRMED = "3.6.5.1.4 c)"
    INTEGRITY_LOST = "3.6.5.1.4 d)"
    GROUP_PASSED = "3.6.5.1.4 j)"
    TIME_CYCLE = "3.6.5.1.5 a)"
    DISTANCE_CYCLE = "3.6.5.1.5 b)"
    LOCATION = "3.6.5.1.5 c)"
    EVERY_GROUP = "3.6.5.1.5 d)"
    IMMEDIATELY = "3.6.5.1.5 e)"

    @property
    def requested(self) -> bool:
        """Whether the RBC asked for it in packet 58."""
        return self.value.startswith("3.6.5.1.5")


@dataclass(frozen=True, slots=True)
class ReportDue:
    """Notice: send a report, if 4.5.2 has the function active, after the other notices."""

    event: ReportEvent


PositionNotice = GroupMessage | GroupFault | ReportDue
