"""What the trackside takes and gives, beyond the radio inputs and outputs of `ports`."""

from dataclasses import dataclass
from typing import Literal

from etcs_stack.identity import Address
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Decision, Disconnect, RadioInput, Received, Send, Timer
from rbc_emulator.rbc.order_parts import Order


@dataclass(frozen=True, slots=True)
class Ordered:
    """Input: carry out an order. The caller chooses the ticket.

    An order that needs a train and names none goes to the only train in session, if so.
    """

    ticket: int
    order: Order
    nid_engine: int | None = None


@dataclass(frozen=True, slots=True)
class OrderDone:
    """Output, exactly once for each order: one of its `outcomes`, or "refused", and why."""

    ticket: int
    outcome: str
    text: str


TracksideInput = RadioInput | Timer | Ordered
TracksideOutput = Send | Received | Disconnect | Decision | OrderDone
SessionState = Literal["opening", "established", "terminating", "terminated", "lost"]


@dataclass(frozen=True, slots=True)
class TrainView:
    """What the trackside knows of a train, in SI units along the line. None is "not known"."""

    nid_engine: int
    unit: Address  # the RBC or RIU that supervises it, or last did
    session: SessionState
    connected: bool
    version: SystemVersion
    mode: Mode | None
    level: Level | None
    speed: float | None
    position: float | None  # the estimated front end
    direction: int | None  # 1 when it faces rising positions, -1 when falling
    confidence: tuple[float, float] | None  # the lowest and highest position of the front end
    length: float | None
    lrbg: int | None  # NID_LRBG
    ma_start: float | None
    eoa: float | None
    held: tuple[float, float] | None  # the track that it occupies or has an authority for
    emergency_stops: tuple[int, ...]  # NID_EM of those not revoked
