"""What the radio traffic alone tells of each train, for when the trackside is not ours."""

from dataclasses import dataclass, field
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG, Address
from etcs_stack.language import Message, Packet, SystemVersion
from etcs_stack.language.units import METRES_PER_STEP, to_kmh
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE, Level, Mode
from etcs_stack.quantities import KMH
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent
from rbc_emulator.line import Line
from rbc_emulator.rbc import TrainView
from rbc_emulator.rbc.interfaces import SessionState
from rbc_emulator.rbc.ma_message import read_authority, read_stop
from rbc_emulator.rbc.occupancy import span
from rbc_emulator.rbc.reports import Position, locate_unchecked
from rbc_emulator.rbc.state import MODES_WITH_MA, Authority

MAX_TRAINS: Final = 10_000
_MAX_SHORTENINGS: Final = 16  # unanswered ones of one train; each repetition is one
_SESSION_AFTER: Final[dict[int, SessionState]] = {
    155: "opening",
    156: "terminating",
    39: "terminated",
    154: "terminated",
    159: "established",
}


@dataclass(slots=True)
class _Heard:
    unit: Address
    version: SystemVersion
    session: SessionState = "established"
    connected: bool = True
    mode: Mode | None = None
    level: Level | None = None
    speed: float | None = None
    position: Position | None = None
    lrbg: int | None = None
    length: float | None = None
    authority: Authority | None = None
    # The EOAs that wait for an answer: of message 9 by T_TRAIN, and of message 15 by NID_EM.
    shortenings: dict[int, float] = field(default_factory=dict)
    stops: dict[int, float] = field(default_factory=dict)


class Overheard:
    """The EOA is the one last sent: whether the train took it, the traffic does not always say."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self.heard: dict[int, _Heard] = {}

    def on_connection(self, event: ConnectionEvent) -> None:
        train = None if event.nid_engine is None else self.heard.get(event.nid_engine)
        if train and train.unit == event.unit:
            train.connected = event.state == "up"

    def on_message(self, event: MessageEvent) -> None:
        message = event.message
        if message is None or event.nid_engine is None:
            return
        if event.nid_engine not in self.heard:
            if len(self.heard) >= MAX_TRAINS:
                return
            self.heard[event.nid_engine] = _Heard(event.unit, event.version)
        train = self.heard[event.nid_engine]
        # In a handover, the old session's end says nothing of the new one.
        if event.unit == train.unit or message.nid == 155 or train.session != "established":
            train.unit, train.version, train.connected = event.unit, event.version, True
            train.session = _SESSION_AFTER.get(message.nid, train.session)
        if event.direction == "train_to_track":
            self._from_train(train, message)
        else:
            self._from_track(train, message)

    def _from_train(self, train: _Heard, message: Message) -> None:
        if report := message.packet(0, 1):
            self._on_report(train, report)
        if data := message.packet(11):
            train.length = data["L_TRAIN"]
        if (held := train.authority) is None:
            return
        if message.nid == 137:
            eoa = train.shortenings.pop(message["T_TRAIN_REF"], held.eoa)
            train.authority = held._replace(eoa=eoa)
        elif message.nid == 147 and message["Q_EMERGENCYSTOP"] == 0:
            stop = train.stops.pop(message["NID_EM"], held.eoa)
            if (held.eoa - stop) * held.direction > 0:  # 3.10.2.2
                train.authority = held._replace(eoa=stop)

    def _on_report(self, train: _Heard, report: Packet) -> None:
        had_ma = train.mode in MODES_WITH_MA
        mode, level = report["M_MODE"], report["M_LEVEL"]
        train.mode = MODE_BY_CODE[mode] if mode < len(MODE_BY_CODE) else None
        train.level = LEVEL_BY_CODE[level] if level < len(LEVEL_BY_CODE) else None
        train.speed = to_kmh(report["V_TRAIN"]) * KMH if report["V_TRAIN"] <= 120 else None
        train.lrbg = None if report["NID_LRBG"] == UNKNOWN_LRBG else report["NID_LRBG"]
        train.position = locate_unchecked(report, self._line)
        if had_ma and train.mode not in MODES_WITH_MA:
            train.authority = None

    def _from_track(self, train: _Heard, message: Message) -> None:
        group = self._line.lrbg(message.get("NID_LRBG", UNKNOWN_LRBG))
        source = message if message.nid == 15 else message.packet(15)
        if group is None or source is None:
            return
        if max(source["Q_SCALE"], message.get("Q_SCALE", 0)) >= len(METRES_PER_STEP):
            return
        facing = train.position.direction if train.position else group.orientation
        direction = {0: -group.orientation, 1: group.orientation}.get(source["Q_DIR"], facing)
        if message.nid == 15:
            if (place := read_stop(message, self._line, direction)) is not None:
                train.stops[message["NID_EM"]] = place
        elif authority := read_authority(message, self._line, direction):
            if message.nid != 9:
                train.authority = authority
                return
            train.shortenings[message["T_TRAIN"]] = authority.eoa
            if len(train.shortenings) > _MAX_SHORTENINGS:
                del train.shortenings[next(iter(train.shortenings))]

    def view(self, nid_engine: int) -> TrainView | None:
        train = self.heard.get(nid_engine)
        if train is None:
            return None
        at = train.position
        return TrainView(
            nid_engine=nid_engine,
            unit=train.unit,
            session=train.session,
            connected=train.connected and train.session != "terminated",
            version=train.version,
            mode=train.mode,
            level=train.level,
            speed=train.speed,
            position=at.front if at else None,
            direction=at.direction if at else None,
            confidence=span(at.min_front, at.max_front) if at else None,
            length=train.length,
            lrbg=train.lrbg,
            ma_start=train.authority.start if train.authority else None,
            eoa=train.authority.eoa if train.authority else None,
            held=None,
            emergency_stops=(),
        )
