"""What a capture is read into: a stream of records, in the order in which things happened.

`Connection` and `Session` are shared and change as reading goes on: they hold what is known up to
the frame that was read last. Everything else in a record is fixed.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from etcs_stack.euroradio import ale
from etcs_stack.euroradio.sapdu import SaPdu
from etcs_stack.euroradio.wire import Endpoint
from etcs_stack.identity import Address
from etcs_stack.language import DecodeError, Message, SystemVersion

MacState = Literal["ok", "bad", "unchecked"]
GapKind = Literal["missing", "snapped", "partial", "cut"]


class Request(NamedTuple):
    """A message that asks for an answer. `key` is what the answer must quote, if anything."""

    frame: int
    time: float
    nid: int
    key: int | None


@dataclass(slots=True, eq=False)
class Session:
    """A communication session (SRS 3.5). It outlives a lost connection; 155 starts a new one."""

    nid_engine: int | None
    version: SystemVersion
    # From message 32 on. Before, `version` is a guess that changes if a message does not fit it.
    version_known: bool = False
    seen_from_start: bool = False
    awaiting_answer: list[Request] = field(default_factory=list)
    awaiting_acknowledgement: list[Request] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Connection:
    """A TCP connection that carries Euroradio. They are numbered from 1."""

    number: int
    train_endpoint: Endpoint
    track_endpoint: Endpoint
    late_start: bool  # the capture has neither its TCP handshake nor its AU1
    engine: Address | None = None  # the caller, by AU1
    trackside: Address | None = None  # as called, and from AU2 on as it answered
    nid_engine: int | None = None  # by the train's latest message, or else by AU1
    # False while no MAC has fitted the given key: then "bad" says nothing against a message.
    key_fits: bool | None = None


@dataclass(slots=True)
class Record:
    """`time` is in seconds since 1970. A packet has the frame that holds its last byte."""

    frame: int
    time: float


@dataclass(slots=True)
class Note(Record):
    """Something about the capture as a whole, or about what cannot be verified in it."""

    kind: Literal["cut_short", "damaged", "link_type", "no_key"]
    text: str


@dataclass(slots=True)
class ConnectionRecord(Record):
    connection: Connection
    from_train: bool


@dataclass(slots=True)
class Opened(ConnectionRecord):
    """The first record of a connection."""


@dataclass(slots=True)
class Closed(ConnectionRecord):
    """The first FIN or RST. The other end's last packets may still follow."""

    reset: bool


@dataclass(slots=True)
class Gap(ConnectionRecord):
    """Bytes that the capture lacks, or that cannot be read for want of those. No end is at fault.

    missing: not captured. snapped: cut off by the snap length. partial: the rest of a packet whose
    start or end is lost. cut: the capture ends inside a packet.
    """

    kind: GapKind
    size: int


@dataclass(slots=True)
class Garbage(ConnectionRecord):
    """The sender wrote bytes that are no ALE packet. Reading resumes at the next good header."""

    text: str


@dataclass(slots=True)
class Transmission(ConnectionRecord):
    """One ALE packet. The direction flag is `pdu.direction`, a DI's reason `pdu.codes`."""

    packet: ale.Packet
    pdu: SaPdu
    mac: MacState  # "unchecked" also where there is none
    # One more than the highest number so far; None where a gap or a late start hides it.
    expected_sequence: int | None
    # False if a receiver must drop it: for its ALE type, its sequence number or its MAC.
    delivered: bool


@dataclass(slots=True)
class EtcsMessage(Transmission):
    """A DT with a payload. Either `message` or `error` is set."""

    payload: bytes
    session: Session
    version: SystemVersion  # in which it was read
    version_known: bool
    message: Message | None
    error: DecodeError | None
    answers: Request | None

    @property
    def version_assumed(self) -> bool:
        """Whether the reading rests on a guess. Some messages are the same in every version."""
        return not self.version_known and self.payload[0] not in (32, 39, 154, 155, 156)
