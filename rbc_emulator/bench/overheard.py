"""What the radio traffic alone tells of each train, for when the trackside is not ours."""

from dataclasses import dataclass
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG, Address
from etcs_stack.language import Message, Packet, SystemVersion
from etcs_stack.language.units import METRES_PER_STEP, to_kmh, to_metres
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE, Level, Mode
from etcs_stack.quantities import KMH
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent
from rbc_emulator.line import Line
from rbc_emulator.rbc import TrainView
from rbc_emulator.rbc.interfaces import SessionState
from rbc_emulator.rbc.reports import Position, locate

MAX_TRAINS: Final = 10_000
_KEEPS_MA: Final = frozenset({Mode.FS, Mode.OS, Mode.LS})
_SESSION_AFTER: Final[dict[int, SessionState]] = {
    155: "opening",
    156: "terminating",
    39: "terminated",
    154: "terminated",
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
    authority: tuple[float, float] | None = None  # its start and its end
    proposed: float | None = None  # the EOA of a message 9 or 15 that is not yet answered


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
            if message.nid in _SESSION_AFTER:
                train.session = _SESSION_AFTER[message.nid]
            elif message.nid == 159:
                train.session = "established"
        if event.direction == "train_to_track":
            self._from_train(train, message)
        else:
            self._from_track(train, message)

    def _from_train(self, train: _Heard, message: Message) -> None:
        if report := message.packet(0, 1):
            self._on_report(train, report)
        if data := message.packet(11):
            train.length = data["L_TRAIN"]
        accepted = message.nid == 137 or (message.nid == 147 and message["Q_EMERGENCYSTOP"] == 0)
        if accepted and train.authority and train.proposed is not None:
            train.authority, train.proposed = (train.authority[0], train.proposed), None

    def _on_report(self, train: _Heard, report: Packet) -> None:
        had_ma = train.mode in _KEEPS_MA
        mode, level = report["M_MODE"], report["M_LEVEL"]
        train.mode = MODE_BY_CODE[mode] if mode < len(MODE_BY_CODE) else None
        train.level = LEVEL_BY_CODE[level] if level < len(LEVEL_BY_CODE) else None
        train.speed = to_kmh(report["V_TRAIN"]) * KMH if report["V_TRAIN"] <= 120 else None
        train.lrbg = None if report["NID_LRBG"] == UNKNOWN_LRBG else report["NID_LRBG"]
        spare = max(report["Q_SCALE"], report["Q_DIRLRBG"], report["Q_DLRBG"]) > 2
        found = None if spare else locate(report, self._line)
        train.position = found if isinstance(found, Position) else None
        if had_ma and train.mode not in _KEEPS_MA:
            train.authority = None

    def _from_track(self, train: _Heard, message: Message) -> None:
        group = self._line.lrbg(message.get("NID_LRBG", UNKNOWN_LRBG))
        source = message if message.nid == 15 else message.packet(15)
        if group is None or source is None:
            return
        if max(source["Q_SCALE"], message.get("Q_SCALE", 0)) >= len(METRES_PER_STEP):
            return
        start = group.at
        if message.get("D_REF"):
            start += to_metres(message["D_REF"], message["Q_SCALE"]) * group.orientation
        facing = train.position.direction if train.position else group.orientation
        direction = {0: -group.orientation, 1: group.orientation}.get(source["Q_DIR"], facing)
        if message.nid == 15:
            steps = source["D_EMERGENCYSTOP"]
        else:
            steps = source["L_ENDSECTION"] + sum(each["L_SECTION"] for each in source["sections"])
        end = start + to_metres(steps, source["Q_SCALE"]) * direction
        if message.nid in (9, 15):
            train.proposed = end
        else:
            train.authority = (start, end)

    def view(self, nid_engine: int) -> TrainView | None:
        train = self.heard.get(nid_engine)
        if train is None:
            return None
        at = train.position
        ends = (at.min_front, at.max_front) if at else None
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
            confidence=(min(ends), max(ends)) if ends else None,
            length=train.length,
            lrbg=train.lrbg,
            ma_start=train.authority[0] if train.authority else None,
            eoa=train.authority[1] if train.authority else None,
            held=None,
            emergency_stops=(),
        )
