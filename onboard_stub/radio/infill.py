"""Sessions with radio infill units, and the infill area (SRS 3.9.3)."""

from typing import Final, NamedTuple

from etcs_stack.identity import Address, join_id, split_id
from etcs_stack.language.model import Message
from onboard_stub.radio.context import Context
from onboard_stub.radio.equipment import Contact
from onboard_stub.radio.exchange import Exchange
from onboard_stub.radio.session import Role, Session
from onboard_stub.radio.sessions import Sessions

_ENTER: Final = 0  # Q_INFILL
_EXIT: Final = 1


class Area(NamedTuple):
    riu: Address
    main_group: int  # the next main signal balise group, where the area ends


class Infill:
    def __init__(self, context: Context, sessions: Sessions, exchange: Exchange) -> None:
        self._context = context
        self._sessions = sessions
        self._exchange = exchange
        self._passed: int | None = None
        self.area: Area | None = None

    def enter(self, riu: Contact, main_group: int) -> None:
        """The train is at the location given in an order from a balise group (3.9.3.5)."""
        self._keep_only({riu.address}, "the train enters the area of another RIU", "3.9.3.5")
        session = self._sessions.open(riu, Role.INFILL, "3.9.3.5")
        area = Area(riu.address, main_group)
        if area != self.area:
            self.area, self._passed = area, None
            self.established(session)

    def call_neighbour(self, riu: Contact, source: Session | None) -> None:
        """An order from an RIU (3.9.3.6)."""
        if self._context.equipment.terminals < 2:
            text = "packet 143 ignored: the train can hold only one session"
            self._context.outbox.decide("ignored", text, "3.9.3.6 a)", packet=143)
            return
        current = self.area.riu if self.area else source.peer if source else None
        self._keep_only({riu.address, current}, "another RIU is to be called", "3.9.3.6 c)")
        self._sessions.open(riu, Role.INFILL, "3.9.3.6")

    def established(self, session: Session) -> None:
        if self.area and self.area.riu == session.peer:
            self._inform(self.area, _ENTER)  # 3.9.3.10 a

    def group_passed(self, identity: int) -> None:
        if self.area and self.area.main_group == identity:
            self._inform(self.area, _EXIT)  # 3.9.3.10 b
            self.area, self._passed = None, identity

    def is_too_late(self, message: Message) -> bool:
        """Whether this is infill for the main signal that the train has passed (3.9.3.15)."""
        reference = message.packet(136)
        if reference is None:
            return False
        own_country = split_id(message["NID_LRBG"])[0]
        nid_c = reference["NID_C"] if reference["Q_NEWCOUNTRY"] else own_country
        return join_id(nid_c, reference["NID_BG"]) == self._passed

    def leave(self, cause: str) -> None:
        self.area = None
        self._keep_only(set(), cause, "3.5.5.1 f)")

    def _keep_only(self, peers: set[Address | None], cause: str, clause: str) -> None:
        for session in self._sessions.live():
            if session.role is Role.INFILL and session.peer not in peers:
                self._sessions.terminate(session, cause, clause)

    def _inform(self, area: Area, q_infill: int) -> None:
        session = self._sessions.find(area.riu)
        if session and session.established:
            nid_c, nid_bg = split_id(area.main_group)
            fields = {"NID_C": nid_c, "NID_BG": nid_bg, "Q_INFILL": q_infill}
            self._exchange.send(session, Message(153, fields))
