"""The Train Data: entry (3.18.3), sending to the RBC, and changes made by the train (5.17)."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Final

from etcs_stack.errors import InputError
from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import Mode
from onboard_stub.kernel.brakes import Cause
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.juridical import train_data_values
from onboard_stub.kernel.state import MA_MODES, Part
from onboard_stub.profile import change_train_data
from onboard_stub.radio import Session
from onboard_stub.rules.cells import modes
from onboard_stub.rules.functions import INPUTS, Function
from onboard_stub.train_data import TrainData

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_VALIDATED_TRAIN_DATA: Final = 129
_SLAVE_MODES: Final = modes("SL NL PS")  # the engine's ends stand for the train's (4.4.6.1.4)
_ENTRY_ON_MISSION: Final = INPUTS["train_data"] - {Mode.SB}
_TRIPPED: Final = modes("TR PT")


def _route_related(data: TrainData) -> tuple[object, ...]:
    """3.18.3.7"""
    categories = data.nc_cdtrain, data.nc_train
    return categories, data.m_axleloadcat, data.m_loadinggauge, data.traction_systems


class Consist(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.unsent = False
        self.to_validate = False  # 5.17.2.2 S6
        self._offered = kernel.profile.data  # what the driver finds on the DMI
        self._after_trip = False
        self._awaited: set[Session] = set()

    @property
    def awaited(self) -> bool:
        return bool(self._awaited)

    def awaits(self, session: Session | None) -> bool:
        return session in self._awaited

    def forget(self, session: Session) -> None:
        self._awaited.discard(session)

    def validate(self, changes: Mapping[str, object]) -> None:
        """By the driver."""
        data = self._changed(changes)
        if data is not None:
            self.to_validate = False
            self._use(data)

    def changed_by_train(self, changes: Mapping[str, object], to_validate: bool) -> None:
        state, old = self.state, self.state.train_data.value
        data = self._changed(changes)
        if data is None:
            return
        self._offered = data
        if old is None or not state.train_data.valid:
            return
        if not state.active(Function.EXTERNAL_TRAIN_DATA):
            text = f"the change of Train Data waits for the next entry: the mode is {state.mode}"
            self.outbox.decide("ignored", text, "4.5.2")
        elif to_validate and state.mode in _TRIPPED:  # D2
            self._after_trip = True
        elif to_validate:
            self._after_stopping(self._ask_driver)
        elif _route_related(data) != _route_related(old) and self._has_authority():  # D1 to D5
            self._after_stopping(lambda: self._use(self._offered))
        else:
            self.kernel.display.tell("Train data changed")  # A1
            self._use(data)

    def send(self, session: Session | None = None) -> None:
        """To one RBC, or to all that are in session (3.18.3.4)."""
        data = self.state.train_data.value
        if data is None or not self.state.train_data.valid or self.state.mode in _SLAVE_MODES:
            return
        fields = {
            **data.variables(),
            "tractions": [
                {"M_VOLTAGE": system.m_voltage, "NID_CTRACTION": system.nid_ctraction}
                for system in data.traction_systems
            ],
            "national_systems": [{"NID_NTC": ntc} for ntc in data.ntcs],
        }
        self.unsent = False
        for each in [session] if session else self.radio.sessions:
            if each.is_rbc and each.established:
                self._awaited.add(each)
                message = Message(_VALIDATED_TRAIN_DATA, {}, [Packet(11, fields)])
                self.kernel.reports.send(message, each)

    def send_if_due(self) -> None:
        if self.unsent:
            self.send()

    def acknowledged(self, item: Item) -> None:
        """Message 8."""
        session, stamp = item.source.session, item.message["T_TRAIN_REF"]
        if session is None or session not in self._awaited:
            item.explain(self.outbox, "ignored", "no Train Data await it", "3.18.3.4.1")
        elif stamp != (sent := session.stamps.get(_VALIDATED_TRAIN_DATA)):
            cause = f"it refers to T_TRAIN {stamp}, but the latest Train Data have {sent}"
            item.explain(self.outbox, "ignored", cause, "8.7.4")
        else:
            self._awaited.discard(session)
            self.kernel.mission.train_data_acknowledged()

    def watch(self) -> None:
        state = self.state
        if self.to_validate and not state.standstill and state.mode in _ENTRY_ON_MISSION:
            text = "the train moves while the driver is to validate the Train Data"
            self.kernel.brakes.command(Cause.DATA_ENTRY, text, "3.18.3.3.1")

    def entered(self, old: Mode, new: Mode) -> None:
        self._tell_length()
        if not self.state.train_data.valid:
            self.to_validate = self._after_trip = False
            self.kernel.brakes.release(Cause.TRAIN_DATA)
            self.kernel.brakes.release(Cause.DATA_ENTRY)
        elif self._after_trip and new not in _TRIPPED:  # D4
            self._after_trip = False
            self._ask_driver()

    def _changed(self, changes: Mapping[str, object]) -> TrainData | None:
        try:
            return change_train_data(self._offered, changes) if changes else self._offered
        except InputError as error:
            self.outbox.decide("rejected", f"Train Data rejected: {error}", "3.18.3.2.3")
            return None

    def _has_authority(self) -> bool:
        mode = self.state.mode
        waiting = mode not in (Mode.SB, Mode.PT) and self.kernel.acceptance.holds_rbc_authority
        return mode in MA_MODES or waiting

    def _after_stopping(self, action: Callable[[], None]) -> None:
        """D7 and D9"""
        self.kernel.display.tell("Train data changed")
        if self.state.standstill:
            action()
        else:
            text = "the Train Data have changed while running"
            self.kernel.brakes.command(Cause.TRAIN_DATA, text, "5.17.2.2", then=action)

    def _ask_driver(self) -> None:
        self.to_validate = True

    def _use(self, data: TrainData) -> None:
        state, kernel = self.state, self.kernel
        old = state.train_data.value if state.train_data.valid else None
        self._offered, self.unsent = data, True
        state.train_data.set(data)
        if old is not None and data.length > old.length:
            self.track.forget_behind(self.position.min_rear)
        self.track.set_train(data)
        self._tell_length()
        self.outbox.record("train_data", **train_data_values(data, kernel.profile.equipment))
        if old is not None and _route_related(old) != _route_related(data) and state.standstill:
            kernel.storage.shorten_to_train("j")
            kernel.acceptance.drop_from(None, "the Train Data have changed", "3.18.3.7 b)")
        if kernel.mission.in_menu:
            kernel.mission.data_entered()
        else:
            self.send()

    def _tell_length(self) -> None:
        entry = self.state.train_data
        data = entry.value if self.state.mode not in _SLAVE_MODES else None
        self.position.set_train_length(data.length if data else 0.0)
