"""Feeds the records of a capture, or of a live run, to the rules. It does no I/O."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Final

from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from rbc_emulator.capture.check import syntax
from rbc_emulator.capture.check.euroradio import EuroradioRules
from rbc_emulator.capture.check.evidence import Phase
from rbc_emulator.capture.check.rules import RULES, Find, Finding, Place, Settings, Side, side_of
from rbc_emulator.capture.check.session import SessionCheck
from rbc_emulator.capture.records import (
    Closed,
    Connection,
    ConnectionRecord,
    EtcsMessage,
    Gap,
    Garbage,
    Record,
    Session,
    Transmission,
)

MAX_FOLLOWED: Final = 2_000  # connections, and sessions; the one longest silent is forgotten


@dataclass(slots=True)
class _Link:
    euroradio: EuroradioRules
    find: Find
    session: SessionCheck | None = None
    unseen: bool = False  # something passed that the session's rules have not had


class Checker:
    """Give `take` each record in order, then call `finish`. Its memory is bounded.

    A finding comes as soon as it is proven, which may be well after the frame that it names.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings()
        self._found: list[Finding] = []
        self._links: OrderedDict[Connection, _Link] = OrderedDict()
        self._sessions: OrderedDict[Session, SessionCheck] = OrderedDict()
        self._latest: dict[int | None, SessionCheck] = {}  # by NID_ENGINE
        self._time = 0.0

    def run(self, records: Iterable[Record]) -> Iterator[Finding]:
        for record in records:
            yield from self.take(record)
        yield from self.finish()

    def take(self, record: Record) -> list[Finding]:
        if isinstance(record, ConnectionRecord):
            self._time = record.time
            self._take(record, self._link(record.connection))
        return self._drain()

    def finish(self, time: float | None = None) -> list[Finding]:
        """What is left open at the end: by default, at the time of the last record."""
        for link in self._links.values():
            link.euroradio.finish()
        for session in self._sessions.values():
            session.close(self._time if time is None else time)
        return self._drain()

    def _drain(self) -> list[Finding]:
        found, self._found = self._found, []
        return found

    def _find(
        self,
        owner: Connection | Session,
        rule: str,
        at: Place,
        side: Side,
        text: str,
        *,
        sure: bool = True,
        clause: str = "",
    ) -> None:
        if rule not in self._settings.off:
            _, usual, severity, _ = RULES[rule]
            verdict = (clause or usual, severity if sure else "warning")
            self._found.append(
                Finding(at.frame, at.time, rule, *verdict, side, owner.nid_engine, text)
            )

    def _link(self, connection: Connection) -> _Link:
        if (link := self._links.get(connection)) is None:
            find = partial(self._find, connection)
            link = self._links[connection] = _Link(EuroradioRules(connection, find), find)
            link.unseen = connection.late_start
            if len(self._links) > MAX_FOLLOWED:
                self._links.popitem(last=False)
        self._links.move_to_end(connection)
        return link

    def _take(self, record: ConnectionRecord, link: _Link) -> None:
        if isinstance(record, Transmission):
            heard = link.euroradio.heard
            one_way = heard[record.from_train] and not heard[not record.from_train]
            link.euroradio.packet(record)
            if one_way or record.expected_sequence not in (None, record.packet.sequence):
                self._lose_track(link)
            if isinstance(record, EtcsMessage):
                self._message(record, link)
        elif isinstance(record, Gap | Garbage):
            if isinstance(record, Garbage):
                link.find("ale-framing", record, side_of(record.from_train), record.text)
            link.euroradio.gap()
            self._lose_track(link)
        elif isinstance(record, Closed):
            foreseen = link.session is not None and link.session.known.radio_hole  # 3.5.4.4
            link.euroradio.closed(record, foreseen)
            if link.session is not None and link.session.connection is record.connection:
                link.session.close(record.time)

    def _lose_track(self, link: _Link) -> None:
        if link.session is None:
            link.unseen = True
        else:
            link.session.forget()

    def _message(self, record: EtcsMessage, link: _Link) -> None:
        message = record.message
        # What a receiver drops was still sent: neither end can be held to it.
        sound = record.delivered and syntax.judge_form(record, link.find)
        if not record.delivered and link.session is not None:
            link.session.overlook(message)
            return
        if (
            message is None
            or not record.delivered
            or (message.nid >= FIRST_TRAIN_MESSAGE) != record.from_train
        ):
            self._lose_track(link)
            return
        previous = link.session
        session = link.session = self._session(record.session)
        if session.connection is not record.connection:
            if link.unseen:
                session.forget()
            session.move_to(record)
        link.unseen = False
        session.take(record, message, sound)
        if message.nid == 155:
            self._opened(record, session, previous)

    def _opened(
        self, record: EtcsMessage, new: SessionCheck, previous: SessionCheck | None
    ) -> None:
        if previous is not None and previous is not new:
            if previous.known.phase is not Phase.TERMINATED:
                new.forget()  # what the old session has in flight will follow
            previous.forget()
        other = self._latest.pop(record.session.nid_engine, None)
        if other is not None and other is not new:
            other.known.handing_over = True  # a balise may have ordered it
        self._latest[record.session.nid_engine] = new
        if len(self._latest) > MAX_FOLLOWED:
            del self._latest[next(iter(self._latest))]

    def _session(self, session: Session) -> SessionCheck:
        if (check := self._sessions.get(session)) is None:
            check = SessionCheck(self._settings, partial(self._find, session))
            self._sessions[session] = check
            if len(self._sessions) > MAX_FOLLOWED:
                self._sessions.popitem(last=False)
        self._sessions.move_to_end(session)
        return check
