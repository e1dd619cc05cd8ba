"""The radio as the kernel sees it."""

from collections.abc import Callable

from etcs_stack.language.model import Message, Packet
from etcs_stack.language.version import SystemVersion
from etcs_stack.ports import RadioInput
from onboard_stub.interfaces import NetworkRegistration
from onboard_stub.outbox import Outbox
from onboard_stub.radio.equipment import Contact, RadioEquipment, Situation
from onboard_stub.radio.notices import Notice
from onboard_stub.radio.session import Session


class Radio:
    """Sessions with RBCs and RIUs.

    For each input the kernel calls `advance(now)` first, `handle` if the input is the radio's,
    `observe` after any change of mode or level (every cycle is fine), and `take_notices` until
    that gives none. `position_report` makes packet 0 or 1, once for each `send` that needs it.
    """

    rbc: Contact | None  # the stored RBC ID and phone number; the kernel sets it too (4.10)
    registered: bool  # to a radio network; True until a NetworkRegistration says otherwise
    network: int  # NID_MN
    operated_version: SystemVersion  # 3.17.2
    symbol: str | None  # the connection indication of 3.5.7: "ST03", "ST04" or None
    deadline: float | None
    supervising: Session | None  # if established
    accepting: Session | None  # if established
    sessions: list[Session]  # all that have not ended, RIUs included
    handover: Contact | None  # the accepting RBC of the stored transition order

    def __init__(
        self, equipment: RadioEquipment, outbox: Outbox, position_report: Callable[[], Packet]
    ) -> None: ...

    def advance(self, now: float) -> None:
        """Set the time and run the timers that are due."""

    def handle(self, event: RadioInput | NetworkRegistration) -> None: ...

    def observe(self, situation: Situation) -> None:
        """Follow mode, level and radio holes. NP, SF and IS drop every connection."""

    def take_notices(self) -> list[Notice]:
        return []

    def open_session(self, contact: Contact | None = None) -> None:
        """Contact this RBC, or the stored one, unless that is in hand (3.5.3.4 a, c, d, g).

        NID_RBC 16383 with the short number takes the identity from Euroradio (3.18.4.3.4).
        """

    def terminate(self, cause: str, clause: str, session: Session | None = None) -> None:
        """Terminate or abort that session, or all with RBCs (3.5.5.1)."""

    def end_mission(self) -> None:
        """Send and repeat message 150, stop calling, and leave the RIUs (5.5.3, 5.5.4)."""

    def accept_initiation(self, session: Session) -> None:
        """Message 38 has passed 4.8: answer it (3.5.3.10)."""

    def send(self, message: Message, to: Session | None = None) -> bool:
        """Send a 2.x message; the header and the position report are added here.

        Without `to`, 129, 136 and 150 go to every RBC in session (3.15.1.3.4) and the others
        to the supervising one. False if there is no such session.
        """
        return False

    def send_until_answered(
        self, name: str, message: Message, clause: str, to: Session | None = None
    ) -> bool:
        """Send, and repeat by A.3.1 until `answered(name)` or the end of the session."""
        return False

    def answered(self, name: str) -> None: ...

    def report_error(self, m_error: int) -> None:
        """Send packet 4 as soon as a connection permits (3.16.4). Radio errors report themselves."""

    def order(self, packet: Packet, source: Session | None = None) -> None:
        """Carry out an accepted packet 2, 42, 45, 131, 133 or 143.

        Packet 133 is given when the train is at D_INFILL. After packet 131 the kernel watches
        the border for `border_reached` and `border_cleared`, also if D_RBCTR is 0.
        The rules for SL, SH and PS are applied here.
        """

    def register(self, nid_mn: int) -> None:
        """The driver has entered a radio network (3.5.6.1 b)."""

    def border_reached(self) -> None:
        """The max safe front end is at the RBC/RBC border. Sends the position reports."""

    def border_cleared(self) -> None:
        """The min safe rear end is past the RBC/RBC border. Sends and repeats the report."""

    def cancel_handover(self) -> None:
        """The RBC transition order is deleted (4.10, A.3.4)."""

    def level_border_cleared(self) -> None:
        """The min safe rear end has left level 2/3. Sends and repeats the report (3.5.5.1 e)."""

    def group_passed(self, identity: int) -> None:
        """A balise group was read or missed: that may end the infill area (3.9.3.10 b)."""

    def cancel_infill(self) -> None:
        """The radio infill area information is deleted (4.10)."""

    def supports(self, version: SystemVersion) -> bool:
        """Whether the X of this version is supported (3.17.3.5)."""
        return True

    def trackside_version(self, version: SystemVersion, *, other_country: bool = False) -> None:
        """A balise or loop of this version was read (3.17.2.3, 3.17.2.6)."""
