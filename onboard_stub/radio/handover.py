"""The radio's part in an RBC/RBC handover (SRS 3.15.1.3, 5.15)."""

from dataclasses import dataclass
from typing import Final

from etcs_stack.language.model import Message
from etcs_stack.modes import Mode
from onboard_stub.radio.contact import ContactSupervision
from onboard_stub.radio.context import Context
from onboard_stub.radio.equipment import Contact
from onboard_stub.radio.exchange import Exchange
from onboard_stub.radio.notices import SupervisionTransferred
from onboard_stub.radio.session import Role, Session, State
from onboard_stub.radio.sessions import Sessions

_EXIT_REPORT: Final = "exit report"
_SILENT_AT_THE_BORDER: Final = frozenset({Mode.SH, Mode.PS})  # 4.4.8.1.5.2, 4.4.20.1.13


@dataclass(slots=True)
class Order:
    accepting: Contact
    reached: bool = False  # by the max safe front end
    cleared: bool = False  # by the min safe rear end


class Handover:
    def __init__(
        self, context: Context, sessions: Sessions, exchange: Exchange, contact: ContactSupervision
    ) -> None:
        self._context = context
        self._sessions = sessions
        self._exchange = exchange
        self._contact = contact
        self.order: Order | None = None

    @property
    def reached(self) -> bool:
        return self.order is not None and self.order.reached

    def announce(self, accepting: Contact, *, call: bool) -> None:
        """A new order replaces the old (5.15.1.5); the one at the border repeats it (5.15.1.3)."""
        session = self._sessions.find(accepting.address)
        if self.order is None or self.order.accepting.address != accepting.address:
            if session and session.role is Role.SUPERVISING:
                text = f"packet 131 ignored: {session.peer} is already the supervising RBC"
                self._context.decide("ignored", session, text, "3.15.1.3.1", packet=131)
                return
            self.order = Order(accepting)
            for other in self._sessions.live():
                if other is not session and other.role in (Role.ACCEPTING, Role.HANDED_OVER):
                    cause = "another RBC is to accept the train"
                    self._sessions.terminate(other, cause, "3.5.3.5.2")
        if not call:
            return
        session = self._sessions.open(accepting, Role.ACCEPTING, "3.15.1.3.1 a)")
        if session.role is Role.HANDED_OVER:  # the train goes back where it came from
            session.role = Role.ACCEPTING
            session.repetitions.pop(_EXIT_REPORT, None)

    def cancel(self) -> None:
        # Once the front is across, the accepting RBC is the one to talk to, order or not.
        if self.order is None or self.order.reached:
            return
        self.order = None
        for session in self._sessions.live():
            if session.role is Role.ACCEPTING and session.state is State.WAITING:
                self._sessions.end(session, "the RBC transition order is deleted", "4.10.1.3")

    def border_reached(self) -> None:
        if self.order is None or self.order.reached:
            return
        self.order.reached = True
        self._sessions.rbc = self.order.accepting
        if self._context.situation.mode in _SILENT_AT_THE_BORDER:
            self.order = None
            return
        report = None
        for session in self._sessions.live():
            if session.is_rbc and session.established:  # 5.15.2.2.4.1
                report = report or self._exchange.with_position(Message(136))
                self._exchange.send(session, report)
                self.reported_to(session)
            elif session.role is Role.SUPERVISING:
                self._sessions.end(session, "the train has passed the border", "3.5.3.7 a)")

    def border_cleared(self) -> None:
        self.border_reached()
        if self.order is None or self.order.cleared:
            return
        self.order.cleared = True
        for session in self._sessions.live():
            if not session.is_rbc or not session.established:
                continue
            if session.peer == self.order.accepting.address:  # 3.15.1.3.4
                self._exchange.send(session, Message(136))
                self.reported_to(session)
            else:
                self._sessions.send_until_answered(session, _EXIT_REPORT, Message(136), "5.15.4.4")

    def reported_to(self, session: Session) -> None:
        """A position report from beyond the border transfers the supervision (3.15.1.3.5)."""
        if session.role is not Role.ACCEPTING or not self.reached:
            return
        for other in list(self._sessions.all):
            if other.role is Role.SUPERVISING:
                other.role = Role.HANDED_OVER
                if not other.established:
                    self._sessions.terminate(other, "the train has passed the border", "3.5.3.7 a)")
        session.role = Role.SUPERVISING
        text = f"{session.peer} is now the supervising RBC"
        self._context.decide("handover", session, text, "3.15.1.3.5")
        self._context.notices.append(SupervisionTransferred(session))
        self._contact.heard(session)  # 3.16.3.4.1.2

    def settle(self) -> None:
        """Forget an order that is carried out."""
        if self.order and self.order.reached:
            rbcs = {(s.peer, s.role) for s in self._sessions.all if s.is_rbc}
            if rbcs <= {(self.order.accepting.address, Role.SUPERVISING)}:
                self.order = None
