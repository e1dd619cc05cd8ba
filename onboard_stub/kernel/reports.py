"""Position reports (3.6.5.1.4) and answers. They leave once mode and level have settled."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import Level
from onboard_stub.kernel.state import Part
from onboard_stub.position import ReportEvent
from onboard_stub.radio import Session
from onboard_stub.rules.functions import Function

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

POSITION_REPORT: Final = 136
_FUNCTION: Final = {
    ReportEvent.STANDSTILL: Function.REPORT_AT_STANDSTILL,
    ReportEvent.INTEGRITY_CONFIRMED: Function.REPORT_INTEGRITY_CONFIRMED,
    ReportEvent.INTEGRITY_LOST: Function.REPORT_INTEGRITY_LOST,
    ReportEvent.GROUP_PASSED: Function.REPORT_EVERY_GROUP,
}


class Reports(Part):
    """Waiting makes a report show the consequences of its event (3.6.5.1.4.1, 3.6.5.1.8)."""

    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._reasons: list[Function] = []
        self._errors: list[int] = []
        self._later: list[Callable[[], object]] = []
        self._number_due = False
        self.pending = False

    def position_packet(self) -> Packet:
        state = self.state
        return self.position.report(state.mode, state.level or Level.L0, state.nid_ntc)

    def due(self, function: Function) -> None:
        """A report is due if the function is active in the mode that the train ends up in."""
        self._reasons.append(function)
        self.pending = True

    def event(self, event: ReportEvent) -> None:
        self.due(_FUNCTION.get(event, Function.REPORT_AS_REQUESTED))

    def error(self, m_error: int) -> None:
        self._errors.append(m_error)
        self.pending = True

    def running_number_entered(self) -> None:
        """3.18.4.5.4"""
        self._number_due = self.pending = True

    def running_number(self, session: Session | None) -> list[Packet]:
        """Version 1.x has the number in the Train Data instead (6.6.3.4.2)."""
        number = self.state.running_number
        if session is None or session.version is None or session.version.major == 1:
            return []
        return [Packet(5, {"NID_OPERATIONAL": number.value})] if number.valid else []

    def later(self, action: Callable[[], object]) -> None:
        self._later.append(action)
        self.pending = True

    def send(self, message: Message, to: Session | None = None) -> None:
        self.later(lambda: self.radio.send(message, to))

    def flush(self) -> None:
        due = any(map(self.state.active, self._reasons))
        number = self.running_number(self.radio.supervising) if self._number_due else []
        errors, later = self._errors, self._later
        self._reasons, self._errors, self._later = [], [], []
        self.pending = self._number_due = False
        for m_error in errors:
            self.radio.report_error(m_error)
            due = due and not self.state.radio_level  # that was the report
        if due or number:
            self.radio.send(Message(POSITION_REPORT, {}, number))
        for action in later:
            action()
