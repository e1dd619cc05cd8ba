"""Start of Mission (5.4), End of Mission (5.5), and what the RBC is told of a change of mode."""

from enum import Enum, auto
from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Message
from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.reports import POSITION_REPORT
from onboard_stub.kernel.requests import Reason
from onboard_stub.kernel.state import Part
from onboard_stub.position import Validity
from onboard_stub.radio import Contact, Session
from onboard_stub.rules.acceptance import Info
from onboard_stub.rules.cells import modes
from onboard_stub.rules.functions import Function

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_SOM_REPORT: Final = 157
_MISSION_MODES: Final = modes("FS LS SR OS NL UN SN")  # 5.4.6.1
_ENDING_MODES: Final = modes("SB SL SH")  # 5.5.2
_PROPOSED: Final = {Level.L0: Mode.UN, Level.NTC: Mode.SN}  # S22, S23; otherwise S24


class Step(Enum):
    """Where the procedure of 5.4.3.2 waits."""

    DRIVER_ID = auto()  # S1
    LEVEL = auto()  # S2
    RBC = auto()  # S3
    SESSION = auto()  # D31
    POSITION = auto()  # D33
    MENU = auto()  # S10 and S20
    RUNNING_NUMBER = auto()  # S13
    TRAIN_DATA_ACK = auto()  # S11
    AUTHORITY = auto()  # S21
    PROPOSAL = auto()  # S22 to S25


_PROMPTS: Final = {
    Step.DRIVER_ID: "driver_id",
    Step.LEVEL: "level",
    Step.RBC: "rbc_contact",
    Step.RUNNING_NUMBER: "running_number",
}
WAITING_FOR_RBC: Final = frozenset(
    {Step.SESSION, Step.POSITION, Step.TRAIN_DATA_ACK, Step.AUTHORITY}
)


class Mission(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.step: Step | None = None  # None: no Start of Mission is going on
        self.asks_for_rbc = False  # after a change of level (5.10.3.15.2 b)
        self._ongoing = False
        self._said_waiting = False
        self._unreported: int | None = None  # an M_ERROR that waits for a session

    @property
    def in_menu(self) -> bool:
        return self.step in (Step.MENU, Step.RUNNING_NUMBER)

    @property
    def prompt(self) -> str | None:
        if self.step is None:
            return "rbc_contact" if self.asks_for_rbc else None
        if self.step is not Step.MENU:
            return _PROMPTS.get(self.step)
        if not self.state.train_data.valid:
            return "train_data"
        # Without a session Start is possible (5.4.5.3 h), but nothing to be led into.
        return "start" if self.radio.supervising or not self.state.radio_level else None

    def watch(self) -> None:
        state = self.state
        if state.mode is not Mode.SB:
            return
        if self.step is None and state.desk_open:
            if not self.radio.sessions:  # S0
                self._said_waiting = False
                self._go(Step.DRIVER_ID)
            elif not self._said_waiting:
                self._said_waiting = True
                text = "the Start of Mission waits until the session has ended"
                self.outbox.decide("withheld", text, "5.4.3.2 S0")

    def desk_closed(self) -> None:
        if self.step is not None:
            self._go(None)
            self.kernel.storage.desk_closed()
            self.kernel.proposals.withdraw()
            self.kernel.requests.cancel()
            self.radio.terminate("the desk is closed during the Start of Mission", "3.5.5.1 d)")

    # The driver's entries

    def driver_id_entered(self) -> None:
        state = self.state
        if self.step is not Step.DRIVER_ID:
            return
        if not state.level_valid or self.position.validity is not Validity.VALID:  # D2
            state.level_valid = state.rbc_valid = False
            self._go(Step.LEVEL)
        elif not state.radio_level:  # D3
            self._go(Step.MENU)
        elif self.radio.rbc is None:
            self._go(Step.RBC)
        else:
            self._call()

    def level_entered(self, changed: bool) -> None:
        state = self.state
        if self.step is not None:
            state.rbc_valid = False
            self._go(Step.RBC if state.radio_level else Step.MENU)
        elif changed:  # 5.10.3.15.2
            known = state.rbc_valid and self.radio.rbc is not None and self.radio.registered
            self.asks_for_rbc = state.radio_level and not known
            if state.radio_level and known:
                self.radio.open_session()

    def level_switched(self) -> None:
        """What Start has led to in one level does not hold in another."""
        if self.state.mode in (Mode.SB, Mode.PT):
            self.kernel.proposals.withdraw()
        if self.step in (Step.AUTHORITY, Step.TRAIN_DATA_ACK) and not self.state.radio_level:
            self._go(Step.MENU)

    def rbc_entered(self, contact: Contact) -> None:
        self.radio.rbc, self.state.rbc_valid, self.asks_for_rbc = contact, True, False
        if self.step is not None:
            self._call()
        elif self._has_network():
            self.radio.open_session()

    def data_entered(self) -> None:
        """The Train Data or the running number are validated."""
        if not self.in_menu or not self.state.train_data.valid:
            return
        if not self.state.running_number.valid:  # D12
            self._go(Step.RUNNING_NUMBER)
            return
        self.kernel.train_data.send_if_due()
        waits = self.state.radio_level and self.kernel.train_data.awaited  # D10, D11
        self._go(Step.TRAIN_DATA_ACK if waits else Step.MENU)

    def start(self) -> None:
        """S20 and 5.4.5.3 h). In SR and PT too (4.4.11.1.6, 5.11.2.2 S140)."""
        state = self.state
        asks = state.radio_level and (self.radio.supervising or state.mode is not Mode.SB)
        if asks:
            self.kernel.requests.add(Reason.START)
        else:
            self.kernel.proposals.propose(_PROPOSED.get(state.level or Level.L0, Mode.SR))
        if self.step is not None:
            self._go(Step.AUTHORITY if asks else Step.PROPOSAL)

    # The RBC's part

    def session_established(self, session: Session) -> None:
        kernel = self.kernel
        self.state.rbc_valid = True
        self.asks_for_rbc = False
        if self.step is Step.SESSION:
            self._report_position()
            return
        if self._unreported is not None and self.state.fault:
            kernel.reports.error(self._unreported)
        self._unreported = None
        if self.state.mode is Mode.PT and self.state.radio_level:
            kernel.trip.report_exit()
        report = Message(POSITION_REPORT, {}, kernel.reports.running_number(session))
        if self.state.active(Function.REPORT_SESSION):  # 3.6.5.1.4 h), 3.18.4.5.4
            kernel.reports.send(report, session)
        kernel.train_data.send(session)

    def session_ended(self, session: Session) -> None:
        """A32 and 5.4.5.1"""
        was_open = session.version is not None
        if self.step is Step.PROPOSAL and self.state.radio_level and was_open:
            self.kernel.proposals.give_up()
        elif self.step in WAITING_FOR_RBC and not (self._calling and self.step is Step.SESSION):
            self.kernel.requests.cancel()
            self._go(Step.MENU)

    def position_judged(self, item: Item) -> None:
        """Message 40, 41 or 43."""
        if self.step is not Step.POSITION:
            cause = "no invalid or unknown position has been reported"
            item.explain(self.outbox, "ignored", cause, "5.4.3.2 D33")
            return
        if item.info is Info.POSITION_CONFIRMED:  # A35
            self.position.validate()
        else:  # A24, A39
            self.drop_invalid_position()
        if item.info is Info.TRAIN_REJECTED:
            self.radio.terminate("the train is rejected", "3.5.5.1 c)")
            self.kernel.display.tell("Train is rejected")
        self._offer_menu()

    def train_data_acknowledged(self) -> None:
        if self.step is Step.TRAIN_DATA_ACK:
            self._go(Step.MENU)

    def proposal_changed(self, proposed: bool) -> None:
        if proposed and self.step in (Step.AUTHORITY, Step.MENU):
            self._go(Step.PROPOSAL)
        elif not proposed and self.step is Step.PROPOSAL:
            self._go(Step.MENU)

    def drop_invalid_position(self) -> None:
        if self.position.validity is Validity.INVALID:
            self.position.delete()
            self.outbox.decide("position", "the invalid position is deleted", "5.4.3.3")

    def entered(self, old: Mode, new: Mode) -> None:
        if self.step is not None:  # 5.4.3.2.1
            self.step = None
            if new in _MISSION_MODES or new is Mode.SH:
                self.drop_invalid_position()
        ends = self._ongoing and new in _ENDING_MODES
        if new in _MISSION_MODES or new in _ENDING_MODES or new is Mode.NP:
            self._ongoing = new in _MISSION_MODES
            self.asks_for_rbc &= self._ongoing
        if new is not Mode.NP and old is not Mode.NP:
            self._report_mode(old, new, ends)

    def _report_mode(self, old: Mode, new: Mode, ends: bool) -> None:
        state, reports = self.state, self.kernel.reports
        if ends:
            self.outbox.decide("mission", f"the mission ends in {new}", "5.5.2")
            reports.due(Function.REPORT_MODE)
            reports.later(self.radio.end_mission)
            return
        if not state.active(Function.REPORT_MODE) or (old, new) == (Mode.PS, Mode.SH):
            return
        if state.radio_level and self.radio.supervising and new is Mode.SH:  # 5.6.4.2
            report = Message(POSITION_REPORT)
            reports.later(lambda: self.radio.send_until_answered("shunting", report, "5.6.4.3"))
        elif state.radio_level and self.radio.supervising and new is Mode.PT:
            self.kernel.trip.report_exit()
        else:
            reports.due(Function.REPORT_MODE)
        if old is Mode.SH and new is not Mode.SB:  # SB needs the session's end to start (S0)
            self.radio.answered("shunting")
        # With an open desk, SB is reported by the Start of Mission.
        starts = new is Mode.SB and state.desk_open
        if not starts and new is not Mode.SF:
            self._call_to_report()  # 3.5.3.4 c)

    def report_fault(self, m_error: int) -> None:
        """4.4.6.1.10 c)"""
        if self.radio.supervising:
            self.kernel.reports.error(m_error)
        else:
            self._unreported = m_error
            self._call_to_report()

    @property
    def _calling(self) -> bool:
        return any(session.is_rbc and not session.closing for session in self.radio.sessions)

    def _call_to_report(self) -> None:
        state = self.state
        known = state.level_valid and state.rbc_valid and self.radio.rbc is not None
        if state.radio_level and known and self.radio.registered and not self._calling:
            self.kernel.reports.later(self.radio.open_session)

    def _go(self, step: Step | None) -> None:
        self.step = step
        self.kernel.tell_components()

    def _has_network(self) -> bool:
        if not self.radio.registered:
            text = "no RBC is called: none of the mobile terminals has a radio network"
            self.outbox.decide("withheld", text, "5.4.3.2 A29")
            self.kernel.display.tell("Radio network registration failed")
        return self.radio.registered

    def _call(self) -> None:
        """D7 and A31"""
        if not self._has_network():
            self._go(Step.MENU)
            return
        self._go(Step.SESSION)
        self.radio.open_session()
        if self.radio.supervising:  # the level was entered anew
            self._report_position()

    def _report_position(self) -> None:
        """A33 and A34"""
        validity, reports = self.position.validity, self.kernel.reports
        number = reports.running_number(self.radio.supervising)
        reports.send(Message(_SOM_REPORT, {"Q_STATUS": int(validity)}, number))
        if validity is Validity.VALID:
            self._offer_menu()
        else:
            self._go(Step.POSITION)

    def _offer_menu(self) -> None:
        self._go(Step.MENU)
        if self.state.train_data.valid:  # 3.18.3.4
            self.kernel.train_data.unsent = True
            self.data_entered()
