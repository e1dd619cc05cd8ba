"""What the trackside remembers of connections, sessions and trains."""

import math
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final, NamedTuple

from etcs_stack.identity import RIU, UNKNOWN_LRBG, Address
from etcs_stack.language.model import Message
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Level, Mode
from rbc_emulator.line import (
    BaliseGroup,
    ModeProfile,
    RouteSuitability,
    Signal,
    TrackCondition,
    Tsr,
)
from rbc_emulator.rbc import orders
from rbc_emulator.rbc.agenda import Alarm
from rbc_emulator.rbc.clock import TrainClock
from rbc_emulator.rbc.interfaces import SessionState
from rbc_emulator.rbc.reports import Position

if TYPE_CHECKING:
    from rbc_emulator.rbc.routing import End

MODES_WITH_MA: Final = frozenset({Mode.FS, Mode.OS, Mode.LS})

OnReply = Callable[[Message], None]


class Authority(NamedTuple):
    start: float
    direction: int
    eoa: float
    svl: float
    target_speed: float = 0.0


class Border(NamedTuple):
    at: float
    direction: int
    within_ma: bool = False  # when it was announced


@dataclass(slots=True, eq=False)
class Link:
    """A safe connection."""

    number: int
    unit: Address
    remote: Address
    authenticated: bool
    session: "Session | None" = None
    alarm: Alarm | None = None  # ends a connection that carries no session
    refused: int = 0  # messages in a row


@dataclass(slots=True, eq=False)
class Exchange:
    """A message on its way, and the reply that it waits for."""

    message: Message
    replies: tuple[int, ...]  # message numbers; none if nothing is awaited
    on_reply: OnReply | None = None
    topic: Hashable = None  # a later message on the same topic ends the repetition
    repeats_left: int = 0
    stamps: list[int] = field(default_factory=list)  # one for each sending
    alarm: Alarm | None = None


@dataclass(slots=True, eq=False)
class Session:
    """A communication session between one train and one RBC or RIU."""

    train: "Train"
    unit: Address
    version: SystemVersion
    clock: TrainClock
    authenticated: bool
    state: SessionState = "opening"
    link: Link | None = None
    lrbg: int = UNKNOWN_LRBG  # the one that our messages name (3.6.2.2.2 b)
    position: Position | None = None  # as reported in this session
    unconfirmed: Position | None = None  # reported as invalid at Start of Mission
    last_payload: bytes = b""
    requests: dict[int, int] = field(default_factory=dict)  # T_TRAIN of the last 129 and 130
    # Sending
    queue: deque[Exchange] = field(default_factory=deque)
    exchanges: list[Exchange] = field(default_factory=list)
    listeners: list[OnReply] = field(default_factory=list)
    alarms: dict[str, Alarm] = field(default_factory=dict)
    sent_at: float = -math.inf
    probed: bool = False  # a keep-alive has asked for the train's time since it last spoke
    held_back: set[str] = field(default_factory=set)  # answers whose absence has been logged
    # Procedures
    compatible: bool = True
    data_pending: bool = False  # train data came, and message 8 has not gone
    shunting_pending: bool = False
    sr_authorised: bool = False
    briefed: bool = False  # the train has the national values and packets 57 and 58
    assigned: int | None = None  # the LRBG that was given a co-ordinate system
    approached: bool = False  # an MA has been sought for entering level 2 or 3
    was_in_level: bool = False  # it has reported level 2 or 3
    was_in_area: bool = False  # it has been in this RBC's own area
    handover: tuple[Border, Address] | None = None
    level_border: Border | None = None
    last_group: BaliseGroup | None = None  # the LRBG when the borders were last looked at
    dismissed_at: float | None = None  # when it was last ordered to terminate
    in_use: bool = False  # it has carried more than reports in Stand By
    infill: Signal | None = None

    @property
    def is_open(self) -> bool:
        return self.state in ("opening", "established")

    @property
    def ending(self) -> bool:
        return self.dismissed_at is not None

    @property
    def is_infill(self) -> bool:
        return self.unit.type == RIU

    def awaits_reply_to(self, *nids: int) -> bool:
        return any(each.message.nid in nids for each in self.exchanges)


@dataclass(slots=True, eq=False)
class Stop:
    """An emergency stop that is not revoked."""

    at: float | None
    acknowledged: bool = False
    cause: Signal | int | None = None  # the signal or other train, if the RBC itself sent it
    revoke_after_trip: bool = False


@dataclass(slots=True, eq=False)
class Train:
    nid_engine: int
    session: Session = field(init=False)  # the supervising one, or the last
    sessions: dict[Address, Session] = field(default_factory=dict)  # the open ones
    # As reported
    mode: Mode | None = None
    level: Level | None = None
    speed: float | None = None
    length: float | None = None
    has_data: bool = False  # train data of this mission
    trip_exit_recognised: bool = False  # message 6 has gone
    trip_exit_heard: bool = False  # and the train has shown that it came
    report_stamp: int | None = None
    position: Position | None = None  # the last known one
    unlocated: str | None = "it has not reported its position"  # why `position` is not current
    # Track
    rear: float = 0.0  # the end of the track that it occupies
    authority: Authority | None = None  # the MA that the train is believed to have
    reserved: float | None = None  # how far it may yet run, on this MA or an earlier one
    ma_serial: int = 0  # counts MAs sent
    ma_acknowledged: bool = False
    ma_sent_at: float = -math.inf
    wants_ma: bool = False
    ma_stale: bool = False  # the MA should go again even if it is no longer
    hold: Authority | None = None  # an order has fixed the end of the MA
    recheck_at: float = -math.inf  # position times direction, before which nothing can change
    waits_for: Hashable = None  # a signal's id or another train's NID_ENGINE
    needs: tuple[float, float] | None = None  # the block that the other train must first leave
    withheld: Hashable = None  # the reason last logged
    stops: dict[int, Stop] = field(default_factory=dict)  # by NID_EM
    # Track to take back, on which the train has not answered: why, where, and if in emergency.
    owed: "dict[Signal | int, tuple[End, bool]]" = field(default_factory=dict)
    # By order
    shunting: orders.Shunting | None = None
    ordered_packets: set[int] = field(default_factory=set)  # of 3, 57 and 58
    may_sleep: bool = False  # it was told to have a session even when sleeping
    t_nvcontact: float = math.inf
    tsrs: dict[Hashable, Tsr | None] = field(default_factory=dict)  # None: revoked
    mode_areas: tuple[ModeProfile, ...] = ()
    conditions: tuple[TrackCondition, ...] = ()
    suitability: tuple[RouteSuitability, ...] = ()

    @property
    def located(self) -> Position | None:
        return None if self.unlocated else self.position

    @property
    def tripped(self) -> bool:
        """In Post Trip too, a train rejects nearly all until message 6 has come (4.8.4 [1])."""
        if self.mode != Mode.PT or self.trip_exit_heard:
            return self.mode == Mode.TR
        return not self.trip_exit_recognised or self.session.awaits_reply_to(6)

    def review(self, *, resend: bool = False) -> None:
        """Something has changed that bears on the MA."""
        self.recheck_at = -math.inf
        self.ma_stale |= resend

    def end_mission(self) -> None:
        """Forget what the on-board deletes on entering Stand By (4.10)."""
        self.authority = self.hold = None
        self.has_data = self.wants_ma = self.ma_stale = False
        self.withheld = None
        self.mode_areas = self.conditions = self.suitability = ()
        self.stops.clear()
        self.tsrs.clear()
