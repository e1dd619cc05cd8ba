"""What an RBC has told one train, laid out along the line.

It is read from the messages by the SRS alone, and shares nothing with the code that writes our own
RBC's packets. Every place is "along": the position times the train's direction, so that it rises
as the train runs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Final, NamedTuple

from etcs_stack.identity import UNKNOWN_LRBG, join_id, split_id
from etcs_stack.language import Message, Packet
from etcs_stack.language.model import Fields
from etcs_stack.modes import MODE_CODE, Mode
from rbc_emulator.line import Line

SPEEDS: Final = 27
GRADIENTS: Final = 21
_METRES: Final = {0: 0.1, 1: 1.0, 2: 10.0}  # by Q_SCALE
_BOTH_WAYS: Final = 2  # Q_DIR
# The list, the distance, and the variable and value that end the profile.
_PROFILES: Final = {
    SPEEDS: ("speeds", "D_STATIC", "V_STATIC", 127),
    GRADIENTS: ("gradients", "D_GRADIENT", "G_A", 255),
}
_KEEP_DESCRIPTION: Final = {MODE_CODE[Mode(name)] for name in ("FS", "LS", "OS", "PT")}  # 4.10
_DELETED: Final = 0b01000  # of Q_MARQSTREASON


class Origin(NamedTuple):
    """Where the distances of one packet start, and the metres in one of their steps."""

    at: float
    step: float
    slack: float  # what rounding and the LRBG's accuracy excuse

    def plus(self, steps: int) -> float:
        return self.at + steps * self.step


class Piece(NamedTuple):
    start: float
    end: float
    values: Fields
    slack: float


class Link(NamedTuple):
    after: int  # the identity of the group before it
    identity: int
    distance: float
    values: Fields
    step: float


@dataclass(frozen=True)
class Authority:
    """Message 3, 33 or 9, and what the train held with it."""

    message: Message
    packet: Packet
    origin: Origin
    front: float
    eoa: float
    svl: float
    held: dict[int, list[Piece]]
    restrictions: list[Piece]


@dataclass
class Described:
    """Give `take` each message of the train's sessions, in order."""

    line: Line
    direction: int
    authorities: list[Authority] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    restrictions: dict[object, Piece] = field(default_factory=dict)  # the TSRs in force
    unplaced: list[tuple[str, str]] = field(default_factory=list)  # MAs: why, and the clause
    _held: dict[int, list[Piece]] = field(default_factory=lambda: {SPEEDS: [], GRADIENTS: []})
    _mode: int | None = None
    _train_data: int | None = None  # the stamp of those not yet acknowledged
    _proposed: float = math.inf

    def position(self, along: float) -> str:
        return f"{along * self.direction + 0:.0f} m"

    def take(self, message: Message, front: float) -> None:
        """`front` is the train's position on the line when the message passed."""
        if message.nid < 128:
            self._from_track(message, front * self.direction)
            return
        if message.packet(11):
            self._train_data = message["T_TRAIN"]
        if message.nid == 137:
            self._delete_beyond(self._proposed)  # A.3.4.1.2 f)
        elif message.get("Q_MARQSTREASON", 0) & _DELETED or message.get("Q_TRACKDEL"):
            self._delete_beyond(front * self.direction)  # 3.8.2.7.3
        if (report := message.packet(0, 1)) and report["M_MODE"] != self._mode:
            self._mode = report["M_MODE"]
            if self._mode not in _KEEP_DESCRIPTION:
                self._delete_beyond(-math.inf)

    def origin(self, message: Message, part: Packet | Message) -> Origin | None:
        """None if the part is not for the train's direction, or has no place on the line."""
        group = self.line.lrbg(message["NID_LRBG"])
        if group is None or part["Q_SCALE"] not in _METRES:
            return None
        if part["Q_DIR"] not in (_BOTH_WAYS, int(group.orientation == self.direction)):
            return None  # 3.6.3.1.3
        # D_REF counts in the group's nominal direction (7.5.1.22).
        shift = message.get("D_REF", 0) * _METRES.get(message.get("Q_SCALE", 1), 0)
        step = _METRES[part["Q_SCALE"]]
        at = (group.at + shift * group.orientation) * self.direction
        return Origin(at, step, max(step, group.accuracy))

    def _packets(self, message: Message, nid: int) -> Iterator[tuple[Packet, Origin]]:
        for packet in message.packets:
            if packet.nid == nid and not packet.opaque and (origin := self.origin(message, packet)):
                yield packet, origin

    def _from_track(self, message: Message, front: float) -> None:
        if message.nid == 8 and message["T_TRAIN_REF"] == self._train_data:
            self._train_data = None
        accepted = self._train_data is None  # 4.8.3 exception [3]
        for nid in _PROFILES:
            for packet, origin in self._packets(message, nid):
                start, pieces = _profile(packet, origin)
                if accepted:  # 3.7.3.1 a) and b)
                    self._held[nid] = _up_to(self._held[nid], start) + pieces
        for packet, origin in self._packets(message, 5):
            self.links += _links(message["NID_LRBG"], packet, origin)
        for packet, origin in self._packets(message, 65):
            start = origin.plus(packet["D_TSR"])
            piece = Piece(start, start + packet["L_TSR"] * origin.step, packet.fields, origin.slack)
            revocable = packet["NID_TSR"] != 255  # 3.11.5.9
            self.restrictions[packet["NID_TSR"] if revocable else piece[:2]] = piece
        for packet in message.packets:
            if packet.nid == 66:
                self.restrictions.pop(packet.get("NID_TSR"), None)
        if message.packet(15) and accepted:
            self._authority(message, front)

    def _authority(self, message: Message, front: float) -> None:
        packet, origin = next(self._packets(message, 15), (None, None))
        if packet is None or origin is None:
            self.unplaced.append(self._why_unplaced(message))
            return
        steps = sum(each["L_SECTION"] for each in packet["sections"]) + packet["L_ENDSECTION"]
        beyond = 0 if packet["V_LOA"] else packet.get("D_OL", packet.get("D_DP", 0))  # 3.8.4.5
        eoa, svl = origin.plus(steps), origin.plus(steps + beyond)
        before = next((each for each in reversed(self.authorities) if each.message.nid != 9), None)
        held, restrictions = dict(self._held), list(self.restrictions.values())
        self.authorities.append(
            Authority(message, packet, origin, front, eoa, svl, held, restrictions)
        )
        if message.nid == 9:
            self._proposed = svl
        elif before and svl < before.svl - origin.slack and not message.packet(*_PROFILES):
            self._delete_beyond(svl)  # A.3.4.1.2 b)

    def _why_unplaced(self, message: Message) -> tuple[str, str]:
        lrbg, what = message["NID_LRBG"], f"the MA in message {message.nid}"
        if lrbg == UNKNOWN_LRBG:
            return f"{what} counts from LRBG unknown", "3.6.2.2.1"
        if self.line.lrbg(lrbg) is None:
            return f"{what} counts from group {name(lrbg)}, which the line lacks", "3.6.2.2.2 b)"
        return f"{what} is not valid for the direction that the train faces", "3.6.3.1.3"

    def _delete_beyond(self, along: float) -> None:
        self._held = {nid: _up_to(pieces, along) for nid, pieces in self._held.items()}


def name(identity: int) -> str:
    return "{}/{}".format(*split_id(identity))


def _up_to(pieces: list[Piece], end: float) -> list[Piece]:
    return [piece._replace(end=min(piece.end, end)) for piece in pieces if piece.start < end]


def _profile(packet: Packet, origin: Origin) -> tuple[float, list[Piece]]:
    """Its start and its elements. Without an end value the last has no end (3.6.3.2.2 d)."""
    table, distance, variable, end_value = _PROFILES[packet.nid]
    starts = [origin.plus(steps) for steps in accumulate(row[distance] for row in packet[table])]
    pieces = []
    for row, (start, end) in zip(packet[table], pairwise([*starts, math.inf]), strict=True):
        if row[variable] == end_value:
            break
        pieces.append(Piece(start, end, row, origin.slack))
    return starts[0], pieces


def _links(lrbg: int, packet: Packet, origin: Origin) -> Iterator[Link]:
    """Each distance counts from the group before (3.6.3.2.6), and so does the country."""
    for row in packet["links"]:
        identity = join_id(row.get("NID_C", split_id(lrbg)[0]), row["NID_BG"])
        yield Link(lrbg, identity, row["D_LINK"] * origin.step, row, origin.step)
        lrbg = identity
