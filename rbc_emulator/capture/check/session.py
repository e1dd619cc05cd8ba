"""Runs the rules of one session over its messages."""

from typing import Final

from etcs_stack.language import Message
from etcs_stack.modes import RADIO_LEVELS, Mode
from rbc_emulator.capture.check import syntax
from rbc_emulator.capture.check.answers import AnswerRules
from rbc_emulator.capture.check.authority import AuthorityRules
from rbc_emulator.capture.check.evidence import (
    MAX_IN_FLIGHT,
    Evidence,
    Phase,
    Seen,
)
from rbc_emulator.capture.check.order import OrderRules
from rbc_emulator.capture.check.references import ReferenceRules
from rbc_emulator.capture.check.reporting import ReportRules, RequestRules
from rbc_emulator.capture.check.rules import Find, Settings
from rbc_emulator.capture.check.stamps import ContactRules, StampRules
from rbc_emulator.capture.records import Connection, EtcsMessage

# The 5 minutes of A.3.1, and a minute in which an end may not yet know of the loss.
_KEPT: Final = 360.0
_FOR_THE_SUPERVISOR: Final = frozenset((157, 132, 130, 137, 138))
_ROUTINE: Final = (24, 136, 146)
_NOT_ROUTINE: Final = (21, 27, 42, 68, 131)  # packets on which the trackside may go on to rely
_OUTSIDE: Final = (Mode.SB, Mode.UN, Mode.SN)


class SessionCheck:
    def __init__(self, settings: Settings, find: Find) -> None:
        self.connection: Connection | None = None
        self._settings = settings
        self._find = find
        self._told: set[str] = set()
        self._lost: float | None = None
        self.forget()

    def forget(self) -> None:
        """Something was not seen. It may have been anything, so all starts afresh."""
        known = self.known = Evidence(self._settings, self._find)
        self._answers = AnswerRules(known)
        # The first three decide whether a message is sound, on which the others build.
        self._rules = (
            OrderRules(known),
            StampRules(known),
            ReferenceRules(known),
            ContactRules(known),
            AuthorityRules(known),
            self._answers,
            ReportRules(known),
            RequestRules(known),
        )

    def overlook(self, message: Message | None) -> None:
        """A message that its receiver must drop. A routine one leaves the session as it was."""
        if message is None or message.nid not in _ROUTINE or message.packet(*_NOT_ROUTINE):
            self.forget()
            return
        report = self.known.report
        self._interrupt()
        if message.nid != 136:
            self.known.report = report

    def _interrupt(self) -> None:
        for rules in self._rules:
            rules.interrupted()
        self.known.in_flight.clear()
        self.known.report = None

    def close(self, time: float) -> None:
        """Its connection, or the capture, has ended."""
        if self._lost is None:
            self._lost = time
            self._answers.expire(time)

    def move_to(self, record: EtcsMessage) -> None:
        known = self.known
        if self.connection is not None:
            away = 0.0 if self._lost is None else record.time - self._lost
            if away > _KEPT and known.phase is Phase.ESTABLISHED:
                text = (
                    f"the session goes on without 155, {away:.0f} s after its connection was lost"
                )
                self._find(
                    "session-expired", record, "train" if record.from_train else "track", text
                )
            self._interrupt()
        self.connection, self._lost = record.connection, None

    def take(self, record: EtcsMessage, message: Message, sound: bool) -> None:
        seen = Seen(record.frame, record.time, message, sound, message["T_TRAIN"])
        self.known.version = record.version
        self.known.tracker.take(message)
        if record.from_train:
            self._from_train(seen)
            for rule, text in syntax.remarks(record, message):
                if rule == "error-reported" or rule not in self._told:
                    self._told.add(rule)
                    self._find(rule, record, "train", text)
        else:
            self._from_track(seen)

    def _from_track(self, seen: Seen) -> None:
        known = self.known
        sent = known.sent(seen)
        for rules in self._rules:
            rules.from_track(sent)
        known.handing_over |= sent.message.packet(131, 31) is not None
        known.in_flight.append(sent)
        if len(known.in_flight) > MAX_IN_FLIGHT:
            known.in_flight.popleft()

    def _from_train(self, seen: Seen) -> None:
        known, message = self.known, seen.message
        report = known.tracker.report if message.packet(0, 1) else None
        error = message.packet(4)
        for sent in known.in_flight:
            if error is not None and error["M_ERROR"] in (3, 4):
                sent.sound = False
            if report is not None:
                sent.states.add((report.mode, report.level))
        if report is not None and not known.handing_over:
            known.supervising |= (
                message.nid in _FOR_THE_SUPERVISOR
                or report.mode in _OUTSIDE
                or report.level not in RADIO_LEVELS
            )
        for sent in known.arrivals(seen):
            for rules in self._rules:
                rules.arrived(sent, seen)
        for rules in self._rules:
            rules.from_train(seen, report)
        known.latest, known.report = seen, report or known.report
