"""What the radio tells the kernel. Each already has its `Decision`."""

from dataclasses import dataclass

from etcs_stack.language.model import Message
from onboard_stub.radio.session import Session


@dataclass(frozen=True, slots=True)
class MessageReceived:
    """A consistent message in its 2.x form, acknowledged if it asked for that.

    Messages 32 and 39 stay in the radio. Whether the content is accepted (4.8) is still open.
    """

    session: Session
    message: Message
    sent_at: float  # its T_TRAIN as on-board time, in the seconds of `now`


@dataclass(frozen=True, slots=True)
class SessionEstablished:
    """Message 159 is sent. A position report and the train data are due (3.6.5.1.4 h, 3.18.3.4)."""

    session: Session


@dataclass(frozen=True, slots=True)
class SessionEnded:
    """A session is terminated, or its establishment is given up."""

    session: Session
    cause: str


@dataclass(frozen=True, slots=True)
class SetUpFailed:
    """The last attempt of a Start of Mission failed (3.5.3.7 a). `SessionEnded` follows."""

    session: Session


@dataclass(frozen=True, slots=True)
class VersionIncompatible:
    """154 and 156 are sent. The driver must be told "Trackside not compatible" (3.5.3.8 b)."""

    session: Session


@dataclass(frozen=True, slots=True)
class ConnectionRestored:
    """The session has a safe connection again. Unacknowledged train data are due (3.18.3.4.2)."""

    session: Session


@dataclass(frozen=True, slots=True)
class Unanswered:
    """The repetitions of `Radio.send_until_answered` ran out; the session is being terminated."""

    session: Session
    name: str


@dataclass(frozen=True, slots=True)
class ContactLost:
    """T_NVCONTACT has run out: the reaction M_NVCONTACT is due (3.16.3.4.1)."""


@dataclass(frozen=True, slots=True)
class ContactRestored:
    """A consistent message has come after `ContactLost` (3.14.1.7)."""


@dataclass(frozen=True, slots=True)
class SupervisionTransferred:
    """The accepting RBC now supervises: its transition buffer is due (3.15.1.3.5, 4.8.5.5)."""

    session: Session


Notice = (
    MessageReceived
    | SessionEstablished
    | SessionEnded
    | SetUpFailed
    | VersionIncompatible
    | ConnectionRestored
    | Unanswered
    | ContactLost
    | ContactRestored
    | SupervisionTransferred
)
