"""Safe connections: mobile terminals, link numbers, attempts and their indication (SRS 3.5)."""

from collections import defaultdict

from etcs_stack.identity import Address
from etcs_stack.ports import Connect, Disconnect
from onboard_stub.radio.context import Context
from onboard_stub.radio.indication import RELEASED, Indicator, Status
from onboard_stub.radio.session import Session, State


class Connections:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._last_link = 0
        self._given_up: set[int] = set()
        self.by_link: dict[int, Session] = {}
        self.indicators: defaultdict[Address, Indicator] = defaultdict(Indicator)

    def is_calling(self, session: Session) -> bool:
        """Whether requests to set up a connection are going on for this session."""
        return (
            not session.connected
            and session.state in (State.OPENING, State.ESTABLISHED)
            and not self._context.situation.radio_hole  # 3.5.4.4
        )

    def follow(self, session: Session) -> None:
        """Make or stop the attempt that the state of the session asks for."""
        if not self.is_calling(session):
            session.retry_at = None
            if not session.connected:
                self.release(session)
        elif session.link is None:
            session.retry_at = session.requested_at + self._context.equipment.attempt_spacing
            if self._context.now >= session.retry_at:
                self._request(session)

    def attach(self, session: Session, link: int) -> None:
        session.link = link
        self.by_link[link] = session

    def detach(self, session: Session) -> None:
        if session.link is not None:
            del self.by_link[session.link]
        session.link, session.connected = None, False

    def release(self, session: Session) -> None:
        if session.link is None:
            return
        self._context.outbox.emit(Disconnect(session.link))
        if session.connected:
            self.indicators[session.peer].fire({RELEASED})
        else:
            self._given_up.add(session.link)
        self.detach(session)

    def was_given_up(self, link: int) -> bool:
        return link in self._given_up

    def indicate(self, sessions: list[Session]) -> None:
        context = self._context
        for peer in {*self.indicators, *(session.peer for session in sessions)}:
            own = [session for session in sessions if session.peer == peer]
            indicator = self.indicators[peer]
            indicator.follow(
                context.now,
                context.situation,
                connected=any(session.connected for session in own),
                calling=any(map(self.is_calling, own)),
            )
            if not own and indicator.status is Status.NO_CONNECTION:
                del self.indicators[peer]

    def _request(self, session: Session) -> None:
        context = self._context
        self._last_link += 1
        while self._last_link in self.by_link:
            self._last_link += 1
        self.attach(session, self._last_link)
        session.requested_at, session.retry_at = context.now, None
        context.outbox.emit(Connect(self._last_link, session.peer, session.nid_radio))
        # A Start of Mission counts its attempts instead (3.5.7.3).
        if session.established or not context.situation.start_of_mission:
            self.indicators[session.peer].start_timer(context.now)
