"""The state of one communication session (SRS 3.5)."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from etcs_stack.identity import RBC, Address
from etcs_stack.language.model import Message
from etcs_stack.language.version import SystemVersion


class Role(StrEnum):
    SUPERVISING = "supervising"  # also the handing-over RBC, until the transfer of 3.15.1.3.5
    ACCEPTING = "accepting"  # its information waits in the transition buffer (3.15.1.3.6)
    HANDED_OVER = "handed over"  # only its order to terminate is accepted (3.15.1.3.5)
    INFILL = "infill"


class State(StrEnum):
    WAITING = "waiting"  # for a mobile terminal
    OPENING = "opening"
    CALLED = "called"  # the RBC set up the connection; message 38 is not accepted yet
    ESTABLISHED = "established"
    TERMINATING = "terminating"
    ENDED = "ended"


@dataclass(slots=True)
class Repetition:
    """A message that is sent again until it is answered (A.3.1)."""

    message: Message
    clause: str
    due: float
    left: int


@dataclass(eq=False, slots=True)
class Session:
    """Outside the radio it is for reading only. It compares and hashes by identity."""

    peer: Address
    nid_radio: int
    role: Role
    state: State = State.WAITING
    version: SystemVersion | None = None  # the peer's, from message 32
    # The T_TRAIN of the latest message sent, by NID_MESSAGE: messages 8, 27 and 28 refer to it.
    stamps: dict[int, int] = field(default_factory=dict)
    connected: bool = False

    link: int | None = None  # of the connection, or of the attempt
    failures: int = 0
    requested_at: float = -math.inf  # the latest request for a connection
    retry_at: float | None = None
    version_due: float | None = None  # for message 32, or 38 if the RBC has called
    hold_until: float | None = None  # 3.5.4.1
    sent_stamp: int | None = None
    received_stamp: int | None = None
    heard_at: float | None = None  # `received_stamp` as on-board time
    repetitions: dict[str, Repetition] = field(default_factory=dict)
    errors: list[int] = field(default_factory=list)  # M_ERROR values that await a connection

    @property
    def is_rbc(self) -> bool:
        return self.peer.type == RBC

    @property
    def established(self) -> bool:
        return self.state is State.ESTABLISHED

    @property
    def closing(self) -> bool:
        return self.state is State.TERMINATING or self.state is State.ENDED
