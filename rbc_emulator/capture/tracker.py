"""Where a train is and what it was given, worked out from the messages of one session alone.

Positions are metres on an axis of the tracker's own: the first reported group is at 0, and the
train then faces rising positions. Linking places the groups ahead. A group that no linking has
announced is placed by speed and time and starts a new `chain`: only positions of the same chain
may be compared exactly.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import Final, NamedTuple

from etcs_stack.identity import UNKNOWN_LRBG, join_id, split_id
from etcs_stack.language import Message, Packet
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.language.units import METRES_PER_STEP, to_kmh, to_metres
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE, Level, Mode
from etcs_stack.timestamps import TICKS_PER_SECOND, ticks_between

MAX_GROUPS: Final = 96
MAX_STEPS: Final = 128  # of the speed profile
SPEEDS: Final = 27
GRADIENTS: Final = 21
# Entering one of these keeps MA, linking and profiles (4.10).
KEEPS_AUTHORITY: Final = frozenset((Mode.FS, Mode.LS, Mode.OS, Mode.PT))

_SIGN: Final = {0: -1, 1: 1}  # Q_DIR, Q_DIRLRBG, Q_DLRBG, Q_LINKORIENTATION: reverse, nominal
_LONGEST_GUESS: Final = 600.0  # seconds between reports; more is likely a faulty stamp
_UNKNOWN_DISTANCE: Final = 32767
_UNKNOWN_GROUP: Final = 16383  # linking to a repositioning group
_HIGHEST_SPEED: Final = 120  # raw; above are spare and special values
_PROFILES: Final = {
    SPEEDS: ("speeds", "D_STATIC", "V_STATIC", 127),
    GRADIENTS: ("gradients", "D_GRADIENT", "G_A", 255),
}


class Group(NamedTuple):
    position: float
    sense: int  # 1 if nominal is towards rising positions, -1 if not, 0 if unknown
    chain: int


class Origin(NamedTuple):
    """Where a packet's distances start, and which way they run."""

    position: float
    way: int
    chain: int

    def at(self, distance: float) -> float:
        return self.position + self.way * distance

    def distance_to(self, position: float) -> float:
        return self.way * (position - self.position)


class Report(NamedTuple):
    """A position report. Mode and level are None for a value that version 2.0 lacks."""

    stamp: int
    mode: Mode | None
    level: Level | None
    kmh: int
    lrbg: int
    distance: float | None  # from the LRBG
    front: float | None
    chain: int
    doubt_over: float
    doubt_under: float

    def reach(self, seconds: float) -> float:
        """The furthest that the train can have run so long after, at 1.5 m/s2."""
        return self.kmh / 3.6 * seconds + 0.75 * seconds**2


class Authority(NamedTuple):
    origin: Origin
    eoa: float
    svl: float


def group_name(identity: int) -> str:
    return "unknown" if identity == UNKNOWN_LRBG else "{}/{}".format(*split_id(identity))


def has_scale(packet: Packet | Message) -> bool:
    """False for a spare Q_SCALE, with which no distance means anything."""
    return packet.get("Q_SCALE", 1) in range(len(METRES_PER_STEP))


def authority_lengths(packet: Packet) -> tuple[float, float]:
    """The distances to the EOA and to the SvL (3.8.4.5) in packet 15."""
    eoa = sum(section["L_SECTION"] for section in packet["sections"]) + packet["L_ENDSECTION"]
    beyond = 0 if packet["V_LOA"] else packet.get("D_OL", packet.get("D_DP", 0))
    return to_metres(eoa, packet["Q_SCALE"]), to_metres(eoa + beyond, packet["Q_SCALE"])


def profile_steps(packet: Packet) -> list[tuple[float, int | None]]:
    """Distance and raw value of each element of packet 21 or 27. None ends the profile."""
    name, distance, value, end = _PROFILES[packet.nid]
    steps: list[tuple[float, int | None]] = []
    elements = packet[name]
    for element, total in zip(elements, accumulate(e[distance] for e in elements), strict=True):
        raw = element[value]
        steps.append((to_metres(total, packet["Q_SCALE"]), None if raw == end else raw))
        if raw == end:
            break
    return steps


class Tracker:
    """Give `take` every message of a session, in order. Its memory is bounded.

    `authority` and `speeds` are what the trackside has sent, less what the train has said that
    it gave up. Whether the train accepted the rest, no message tells.
    """

    def __init__(self) -> None:
        self.report: Report | None = None
        self.facing = 1
        self.train_length: float | None = None
        self.authority: Authority | None = None
        self.speeds: list[tuple[float, int | None]] = []  # from a position on: km/h, or the end
        self.groups: dict[int, Group] = {}
        self._chains = 0
        self._placed: Report | None = None  # the latest report with a position
        self._proposed: tuple[int, Authority] | None = None
        self._stops: dict[int, float] = {}

    def take(self, message: Message) -> None:
        if message.nid < FIRST_TRAIN_MESSAGE:
            self._from_track(message)
        else:
            self._from_train(message)

    def packets(self, message: Message, nid: int) -> Iterator[Packet]:
        """Those that are not for the other direction than the train's (3.6.3.1.3)."""
        group = self.groups.get(message.get("NID_LRBG"))
        for packet in message.packets:
            if packet.nid == nid and not packet.opaque and has_scale(packet):
                way = _SIGN.get(packet["Q_DIR"], 0) * (group.sense if group else 0)
                if way != -self.facing:
                    yield packet

    def packet(self, message: Message, nid: int) -> Packet | None:
        return next(self.packets(message, nid), None)

    def origin(self, message: Message) -> Origin | None:
        """Of the distances in a message from the trackside, if its LRBG has a place."""
        group = self.groups.get(message.get("NID_LRBG"))
        if group is None or not group.sense or not has_scale(message):
            return None
        shift = to_metres(message.get("D_REF", 0), message.get("Q_SCALE", 1))
        return Origin(group.position + group.sense * shift, self.facing, group.chain)

    def _from_track(self, message: Message) -> None:
        if not (message.packets or message.nid == 15) or (origin := self.origin(message)) is None:
            return
        if linking := self.packet(message, 5):
            self._link(origin, split_id(message["NID_LRBG"])[0], linking)
        if profile := self.packet(message, SPEEDS):
            steps = [(origin.at(d), v and to_kmh(v)) for d, v in profile_steps(profile)]
            kept = [step for step in self.speeds if origin.way * (steps[0][0] - step[0]) > 0]
            self.speeds = (kept + steps)[-MAX_STEPS:]  # 3.7.3.1 a)
        if packet := self.packet(message, 15):
            authority = Authority(origin, *map(origin.at, authority_lengths(packet)))
            if message.nid == 9:
                self._proposed = (message["T_TRAIN"], authority)
            else:
                self.authority = authority
        if message.nid == 15:
            distance = to_metres(message["D_EMERGENCYSTOP"], message["Q_SCALE"])
            self._stops[message["NID_EM"]] = origin.at(distance)

    def _link(self, origin: Origin, nid_c: int, packet: Packet) -> None:
        distance = 0
        for link in packet["links"]:
            distance += link["D_LINK"]
            nid_c = link.get("NID_C", nid_c)
            if link["NID_BG"] == _UNKNOWN_GROUP:
                return
            position = origin.at(to_metres(distance, packet["Q_SCALE"]))
            sense = origin.way * _SIGN[link["Q_LINKORIENTATION"]]
            self._keep(join_id(nid_c, link["NID_BG"]), Group(position, sense, origin.chain))

    def _keep(self, identity: int, group: Group) -> None:
        self.groups.pop(identity, None)
        self.groups[identity] = group
        if len(self.groups) > MAX_GROUPS:
            del self.groups[next(iter(self.groups))]

    def _from_train(self, message: Message) -> None:
        if data := message.packet(11):
            self.train_length = data["L_TRAIN"]
        if message.nid == 137 and self._proposed and self._proposed[0] == message["T_TRAIN_REF"]:
            self.authority = self._proposed[1]
        elif message.nid == 147 and message["Q_EMERGENCYSTOP"] == 0 and self.authority:
            origin, eoa, _ = self.authority
            stop = self._stops.get(message["NID_EM"], eoa)
            if origin.distance_to(stop) < origin.distance_to(eoa):  # 3.10.2.2
                self.authority = Authority(origin, stop, stop)
        if (packet := message.packet(0, 1)) is None:
            return
        before, self.report = self.report, self._read(message["T_TRAIN"], packet)
        mode = self.report.mode
        if before and before.mode != mode and mode and mode not in KEEPS_AUTHORITY:
            self.authority, self.speeds = None, []
        if self.report.front is not None:
            self._placed = self.report

    def _read(self, stamp: int, packet: Packet) -> Report:
        mode, level, speed = packet["M_MODE"], packet["M_LEVEL"], packet["V_TRAIN"]
        kmh = to_kmh(speed) if speed <= _HIGHEST_SPEED else 0
        lrbg, scale = packet["NID_LRBG"], packet["Q_SCALE"]
        distance, front, chain, over, under = None, None, 0, 0.0, 0.0
        if lrbg != UNKNOWN_LRBG and packet["D_LRBG"] != _UNKNOWN_DISTANCE and has_scale(packet):
            distance = to_metres(packet["D_LRBG"], scale)
            over, under = (to_metres(packet[k], scale) for k in ("L_DOUBTOVER", "L_DOUBTUNDER"))
            front, chain = self._locate(packet, distance, stamp, kmh)
        return Report(
            stamp=stamp,
            mode=MODE_BY_CODE[mode] if mode < len(MODE_BY_CODE) else None,
            level=LEVEL_BY_CODE[level] if level < len(LEVEL_BY_CODE) else None,
            kmh=kmh,
            lrbg=lrbg,
            distance=distance,
            front=front,
            chain=chain,
            doubt_over=over,
            doubt_under=under,
        )

    def _locate(self, packet: Packet, distance: float, stamp: int, kmh: int) -> tuple[float, int]:
        orientation = _SIGN.get(packet["Q_DIRLRBG"], 0)
        group = self.groups.get(packet["NID_LRBG"])
        # Packet 1 takes its directions from the way between two groups, not from the LRBG's own.
        oriented = packet.nid == 0 and orientation != 0
        if group and group.sense and oriented:
            self.facing = group.sense * orientation
        # Against the train's orientation; where that is unknown, it is taken to run forward.
        side = self.facing * (orientation * _SIGN.get(packet["Q_DLRBG"], 0) or 1)
        if group is None:
            self._chains += 1
            position = 0.0
            if (last := self._placed) and last.front is not None:
                seconds = ticks_between(last.stamp, stamp) / TICKS_PER_SECOND
                seconds = min(max(0.0, seconds), _LONGEST_GUESS)
                moving = self.facing * (orientation * _SIGN.get(packet["Q_DIRTRAIN"], 0) or 1)
                run = max((last.kmh + kmh) / 7.2 * seconds, distance)
                position = last.front + moving * run - side * distance
            group = Group(position, 0, self._chains)
        if oriented and not group.sense:
            group = group._replace(sense=self.facing * orientation)
        self._keep(packet["NID_LRBG"], group)
        return group.position + side * distance, group.chain
