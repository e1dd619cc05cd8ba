"""Orders that wait for a place: RBC transitions (5.15), radio infill (3.9.3), track ahead free."""

from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Message, Packet
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.state import SHUNTING_MODES, Part
from onboard_stub.position import metres
from onboard_stub.rules.functions import Function
from onboard_stub.rules.storage import Data

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_TAF_GRANTED: Final = 149


class Borders(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._border: float | None = None
        self._reached = False
        self._front_across = False
        self._infill: tuple[float, Packet] | None = None
        self._taf: tuple[float, float] | None = None
        self.asks_track_ahead_free = False

    # RBC/RBC handover

    def rbc_transition(self, item: Item) -> None:
        packet, before = item.packet, self.radio.handover
        self.radio.order(packet, item.source.session)
        accepting = self.radio.handover
        if accepting is None:
            return
        if before is None or before.address != accepting.address:
            self.kernel.acceptance.drop_handover_buffer()  # 4.8.5.4 b)
            self._reached = self._front_across = False
        elif self._border is None:
            return  # the train has cleared this border already (A.3.5.1)
        self._border = item.reference.at(metres(packet, packet["D_RBCTR"]))
        if self.state.mode in SHUNTING_MODES:  # only the RBC's identity is taken (4.4.8.1.5.2)
            self._border, self.state.rbc_valid = None, True
            self.radio.border_reached()

    def delete_rbc_transition(self, beyond: float | None = None) -> None:
        # With the front across, the order lives on to release the handing over RBC: a trip there
        # still reports the rear (4.5.2).
        if self._border is None or (self._reached and self.state.active(Function.HANDOVER)):
            return
        if beyond is None or self._border > beyond:
            self._border = None
            self.radio.cancel_handover()
            self.kernel.acceptance.drop_handover_buffer()

    # Radio infill

    def infill_area(self, item: Item) -> None:
        packet = item.packet
        if not self.kernel.profile.equipment.radio_infill:
            item.explain(self.outbox, "ignored", "the train has no radio infill", "3.9.1.3")
        else:
            self._infill = item.reference.at(metres(packet, packet["D_INFILL"])), packet

    def delete_infill_area(self, beyond: float | None = None) -> None:
        if self._infill and (beyond is None or self._infill[0] > beyond):
            self._infill = None
        if beyond is None:
            self.radio.cancel_infill()

    # Track ahead free (3.15.5)

    def request_track_ahead_free(self, item: Item) -> None:
        message = item.message
        start = item.reference.at(metres(message, message["D_TAFDISPLAY"]))
        self._taf = start, start + metres(message, message["L_TAFDISPLAY"])
        self.asks_track_ahead_free = False
        if self.position.front > self._taf[1]:
            item.explain(self.outbox, "ignored", "its area is passed", "3.15.5.2")

    def confirm_track_ahead_free(self) -> None:
        self.delete_track_ahead_free()
        self.kernel.reports.send(Message(_TAF_GRANTED))

    def delete_track_ahead_free(self, beyond: float | None = None) -> None:
        self._taf, self.asks_track_ahead_free = None, False

    def watch(self) -> None:
        position = self.position
        if self._border is not None and self.state.active(Function.HANDOVER):
            self._watch_border(self._border)
        if self._infill is not None and position.front >= self._infill[0]:
            packet, self._infill = self._infill[1], None
            self.kernel.reports.later(lambda: self.radio.order(packet))
        if self._taf is not None:
            if position.front > self._taf[1]:
                self.delete_track_ahead_free()
            elif position.front >= self._taf[0]:
                self.asks_track_ahead_free = True

    def _watch_border(self, border: float) -> None:
        position, reports = self.position, self.kernel.reports
        if not self._reached and position.max_front >= border:  # 5.15.1.4
            self._reached = self.state.rbc_valid = True
            reports.later(self.radio.border_reached)
        if not self._front_across and position.front >= border:  # 3.11.5.14
            self._front_across = True
            self.kernel.storage.delete(Data.TSR_INHIBITION)
        if position.min_rear >= border:
            self._border = None
            reports.later(self.radio.border_cleared)
