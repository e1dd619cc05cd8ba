"""Deleting and invalidating stored data: 4.9, 4.10, 4.11 and A.3.4."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.requests import Reason
from onboard_stub.kernel.state import Part
from onboard_stub.position import Validity
from onboard_stub.rules import storage as rules
from onboard_stub.rules.storage import Data, Situation

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_KEPT_IN_SH: Final = 9  # a note of A.3.4.1.3
_NO_MA_REQUEST: Final = "abfk"  # 3.8.2.7.3


class Storage(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        position, state = self.position, self.state
        self._doubted: set[Data] = set()  # invalid before the latest power-off already
        # What `Track` does not keep. Each takes the location beyond which to delete, or None.
        self._erasers: dict[Data, Callable[[float | None], None]] = {
            Data.WAITING_VALUES: kernel.national.delete_waiting,
            Data.LINKING: position.delete_linking,
            Data.LEVEL_ORDER: kernel.levels.delete_order,
            Data.STOP_SHUNTING: kernel.shunting.delete_stop_on_opening,
            Data.SH_BALISES: kernel.shunting.delete_groups,
            Data.MA_PARAMETERS: kernel.requests.delete_parameters,
            Data.REPORT_PARAMETERS: lambda _: position.delete_report_parameters(),
            Data.SR_AUTHORITY: kernel.staff.delete,
            Data.DRIVER_ADHESION: lambda _: setattr(kernel.monitoring, "slippery", False),
            Data.GEOGRAPHY: lambda _: position.delete_geographical_position(),
            Data.RBC_TRANSITION: kernel.borders.delete_rbc_transition,
            Data.INFILL_AREA: kernel.borders.delete_infill_area,
            Data.TRAIN_DATA: lambda _: state.train_data.delete(),
            Data.DRIVER_ID: lambda _: state.driver_id.delete(),
            Data.RBC_CONTACT: lambda _: setattr(self.radio, "rbc", None),
            Data.RUNNING_NUMBER: lambda _: state.running_number.delete(),
            Data.TAF_REQUEST: kernel.borders.delete_track_ahead_free,
            Data.LSSMA_ON: kernel.lssma.delete_order,
        }

    def delete(self, data: Data, beyond: float | None = None) -> bool:
        """True if a part of the track description went."""
        if data in self._erasers:
            self._erasers[data](beyond)
            return False
        return self.track.delete(data, -math.inf if beyond is None else beyond)

    def mode_entered(self, old: Mode, new: Mode) -> None:
        if new is Mode.NP:
            valid = {
                Data.POSITION: self.position.validity is Validity.VALID,
                Data.LEVEL: self.state.level_valid,
                Data.RBC_CONTACT: self.state.rbc_valid,
            }
            self._doubted = {data for data in valid if not valid[data]}
        for data, row in rules.ON_MODE.items():
            cell = row.get(new)
            if cell is None or any(rules.KEPT_WHEN_COMING_FROM[n] is old for n in cell.notes):
                continue
            if cell.action == "TBR":
                self._invalidate(data)
            elif cell.action != "U":
                self.delete(data)

    def level_entered(self, level: Level) -> None:
        for data in rules.DELETED_ON_LEVEL[level]:
            self.delete(data)

    def powered_up(self, unmoved: bool) -> None:
        """4.11.1.1. Standing still vouches only for what was valid at power-off (4.11.1.3)."""
        state, doubted = self.state, self._doubted
        if unmoved:
            if Data.POSITION not in doubted:
                self.position.validate()
            self.track.loop.valid = True
            state.level_valid = state.level is not None and Data.LEVEL not in doubted
            state.rbc_valid = self.radio.rbc is not None and Data.RBC_CONTACT not in doubted
        else:
            self.delete(Data.EOLM)
            self.kernel.levels.delete_table()

    def shorten(self, situation: str, beyond: float) -> None:
        """A situation of A.3.4.1.2 in which there is a new SvL."""
        self._apply(Situation.NEW_SVL, situation, beyond)

    def shorten_to_train(self, situation: str) -> None:
        if self.track.authority is not None:
            text = f"the MA is shortened to the train's position: situation {situation})"
            self.outbox.decide("authority", text, "A.3.4.1.2", distance=0.0)
        self.track.withdraw_to_train()
        self._apply(Situation.SHORTENED_TO_TRAIN, situation, self.position.max_front)

    def desk_closed(self) -> None:
        self._apply(Situation.DESK_CLOSED, "k", None)

    def _apply(self, column: Situation, situation: str, beyond: float | None) -> None:
        deleted = False
        for data, row in rules.IN_SITUATION.items():
            action, notes = row[column]
            if action == "TBR":
                self._invalidate(data)
            elif action != "U" and not (_KEPT_IN_SH in notes and self.state.mode is Mode.SH):
                deleted |= self.delete(
                    data, None if rules.BEYOND_ONLY.isdisjoint(notes) else beyond
                )
        if deleted and situation not in _NO_MA_REQUEST and self.state.radio_level:
            self.kernel.requests.add(Reason.DELETION)

    def _invalidate(self, data: Data) -> None:
        state = self.state
        match data:
            case Data.POSITION:
                self.position.invalidate()
            case Data.EOLM:
                self.track.loop.valid = False
            case Data.LEVEL:
                state.level_valid = False
            case Data.RBC_CONTACT:
                state.rbc_valid = False
            case Data.TRAIN_DATA:
                state.train_data.valid = False
            case Data.DRIVER_ID:
                state.driver_id.valid = False
            case Data.RUNNING_NUMBER:
                state.running_number.valid = False
