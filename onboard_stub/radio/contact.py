"""Supervision of the safe radio connection: T_NVCONTACT (SRS 3.16.3.4)."""

import math

from etcs_stack.timestamps import TICKS_PER_SECOND
from onboard_stub.radio.context import Context
from onboard_stub.radio.equipment import CONTACT_DELAY
from onboard_stub.radio.exchange import CONNECTION_ERROR, Exchange
from onboard_stub.radio.notices import ContactLost, ContactRestored
from onboard_stub.radio.session import Role, Session
from onboard_stub.radio.sessions import Sessions


class ContactSupervision:
    def __init__(self, context: Context, sessions: Sessions, exchange: Exchange) -> None:
        self._context = context
        self._sessions = sessions
        self._exchange = exchange
        self._since = 0.0
        self._reconnect_at: float | None = None
        self._unreported = False
        self.lost = False

    @property
    def deadline(self) -> float | None:
        if self.lost:
            return self._reconnect_at
        situation = self._context.situation
        if not situation.in_radio_level or situation.radio_hole:  # 3.16.3.4.6
            return None
        if math.isinf(situation.t_nvcontact):
            return None
        # The reaction is for a difference *greater* than T_NVCONTACT: one tick more.
        return self._since + situation.t_nvcontact + 1 / TICKS_PER_SECOND

    def count_from_now(self) -> None:
        """For 3.16.3.4.1.1 and 3.16.3.4.1.3."""
        self._since = self._context.now

    def stop(self) -> None:
        self.lost, self._unreported, self._reconnect_at = False, False, None

    def heard(self, session: Session) -> None:
        """The latest consistent message of the supervising RBC counts from here on."""
        if session.heard_at is not None:
            self._since = session.heard_at
        if self.lost:
            self.report(session)
            self.stop()
            text = f"a consistent message from {session.peer} has come again"
            self._context.decide("contact", session, text, "3.14.1.7", lost=False)
            self._context.notices.append(ContactRestored())

    def report(self, session: Session) -> None:
        """M_ERROR 5 is sent once the link is back (7.5.1.64)."""
        if self._unreported:
            self._unreported = False
            self._exchange.report_error(session, CONNECTION_ERROR)

    def run_timer(self) -> None:
        context, deadline = self._context, self.deadline
        if deadline is None or context.now < deadline:
            return
        session = self._sessions.in_role(Role.SUPERVISING)
        if self.lost:
            self._reconnect_at = None
            if session and session.connected and not context.situation.radio_hole:
                text = f"{session.peer} is still silent: the safe connection is set up anew"
                context.decide("connection", session, text, "3.16.3.4.3")
                self._sessions.reconnect(session)
            return
        self.lost = self._unreported = True
        self._reconnect_at = context.now + CONTACT_DELAY
        text = (
            f"the latest consistent radio message is {context.now - self._since:.1f} s old, "
            f"and T_NVCONTACT is {context.situation.t_nvcontact:g} s"
        )
        context.outbox.decide("contact", text, "3.16.3.4.1", lost=True)
        if session:
            context.record_error(session, CONNECTION_ERROR)
        context.notices.append(ContactLost())
