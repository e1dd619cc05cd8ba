"""What a safe connection asks of its transport, and tells its user."""

from dataclasses import dataclass

from etcs_stack.identity import Address


@dataclass(frozen=True, slots=True)
class Write:
    """Put one ALE packet on the wire."""

    data: bytes


@dataclass(frozen=True, slots=True)
class Close:
    """Flush and close the wire, or give up opening it."""


@dataclass(frozen=True, slots=True)
class Up:
    """The handshake is done: messages may be sent."""

    remote: Address


@dataclass(frozen=True, slots=True)
class Data:
    """One application message with a good MAC."""

    payload: bytes


@dataclass(frozen=True, slots=True)
class Down:
    """The connection has ended, or could not be set up. Comes exactly once, last.

    `kind` is one of released, key_mismatch, no_key, wrong_identity, timeout, transport, protocol.
    `codes` are the reason and sub-reason that were sent, received or found, if any.
    """

    text: str
    clause: str
    kind: str
    codes: tuple[int, int] | None = None


@dataclass(frozen=True, slots=True)
class Notice:
    """A packet was dropped, and the connection goes on."""

    text: str
    clause: str


Event = Write | Close | Up | Data | Down | Notice
