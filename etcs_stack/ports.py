"""What the train's and the trackside's cores exchange with whoever runs them.

A core has `handle(input, now) -> list[output]` and `deadline`, the time at which it next wants
`Timer()`, or None. Time is in seconds from any origin. A `link` numbers one safe connection.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from etcs_stack.identity import Address
from etcs_stack.language.model import Message
from etcs_stack.language.version import SystemVersion


@dataclass(frozen=True, slots=True)
class Timer:
    """Input: the deadline has come. Harmless when early."""


@dataclass(frozen=True, slots=True)
class Connected:
    """Input: a safe connection is set up."""

    link: int
    local: Address
    remote: Address
    # False without MACs: the peer's identity is then unproven, and may be a placeholder.
    authenticated: bool = True


@dataclass(frozen=True, slots=True)
class DataReceived:
    """Input: one application message came in with a good MAC."""

    link: int
    payload: bytes


@dataclass(frozen=True, slots=True)
class Disconnected:
    """Input: a connection was lost or released by the peer, or an attempt failed.

    It does not follow the core's own `Disconnect`.
    """

    link: int
    cause: str = ""


RadioInput = Connected | DataReceived | Disconnected


@dataclass(frozen=True, slots=True)
class Connect:
    """Output of a train: set up a safe connection under a link number that it has not used."""

    link: int
    remote: Address
    nid_radio: int


@dataclass(frozen=True, slots=True)
class Disconnect:
    """Output: release a safe connection, or give up the attempt."""

    link: int


@dataclass(frozen=True, slots=True)
class Send:
    """Output: transmit `payload`. The rest describes it; `message` is None if undecodable."""

    link: int
    payload: bytes
    message: Message | None
    version: SystemVersion
    nid_engine: int | None


@dataclass(frozen=True, slots=True)
class Received:
    """Output: how the core read a payload, before any decision on it."""

    link: int
    payload: bytes
    message: Message | None
    version: SystemVersion
    nid_engine: int | None


@dataclass(frozen=True, slots=True)
class Decision:
    """Output: something was decided, and why.

    `kind` is a word to filter by, such as "rejected", "ignored", "withheld" or "mode". `text` is
    a sentence without the clause. `data` holds JSON values to match on, such as {"packet": 70}.
    """

    kind: str
    text: str
    clause: str = ""
    data: Mapping[str, object] = field(default_factory=dict)
    nid_engine: int | None = None


RadioOutput = Connect | Disconnect | Send | Received
