"""Shunting on the driver's request (5.6), its limits (4.4.8), and Passive Shunting (4.4.20)."""

from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Message
from etcs_stack.modes import Mode
from onboard_stub.kernel.information import SH_BALISES, Item
from onboard_stub.kernel.state import Part
from onboard_stub.position import group_ids, group_name
from onboard_stub.rules.acceptance import Info

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_REQUEST: Final = 130
_NAME: Final = "request for shunting"


class Shunting(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.requested = False
        self.continues = False  # on desk closure
        self.stops_on_opening = False
        self._since = 0  # the time stamp of the first request
        self._groups: frozenset[int] | None = None

    def select(self) -> None:
        self.kernel.mission.drop_invalid_position()
        session = self.radio.supervising
        if not self.state.radio_level:
            self._groups = None  # A050
            self.state.events[5] = ""
        elif session is not None:
            self.requested = True
            self.radio.send_until_answered(_NAME, Message(_REQUEST), "5.6.4.1.2")
            self._since = session.stamps[_REQUEST]

    def answer(self, item: Item) -> None:
        """Message 27 or 28."""
        session, stamp = item.source.session, item.message["T_TRAIN_REF"]
        if not self.requested or session is None:
            item.explain(self.outbox, "ignored", "Shunting is not requested", "5.6.2.2 S050")
            return
        latest = session.stamps.get(_REQUEST, self._since)
        # An answer to the request or to any of its repetitions will do.
        if (stamp - self._since) % 2**32 > (latest - self._since) % 2**32:
            cause = f"it answers a request of T_TRAIN {stamp}, but that was {latest}"
            item.explain(self.outbox, "ignored", cause, "8.7.11")
            return
        self._end_request()
        if item.info is Info.SH_REFUSED:
            self.kernel.display.tell("SH refused")
        elif not self.state.standstill:
            item.explain(self.outbox, "ignored", "the train is not at standstill", "4.6.3 [6]")
        else:
            self.store_groups(item)
            self.state.events[6] = ""

    def session_ended(self) -> None:
        """5.6.4.1.2"""
        if self.requested and self.radio.supervising is None:
            self.requested = False
            self.kernel.display.tell("SH request failed")

    def store_groups(self, item: Item) -> None:
        """3.12.4.4, 5.6.2.2 A050"""
        listed = item.attached.get(SH_BALISES)
        self._groups = None
        if listed is not None:
            self._groups = frozenset(group_ids(listed["groups"], item.reference.nid_c))

    def delete_groups(self, beyond: float | None = None) -> None:
        self._groups = None

    def stop_on_opening(self, item: Item) -> None:
        self.stops_on_opening = True

    def delete_stop_on_opening(self, beyond: float | None = None) -> None:
        self.stops_on_opening = False

    def group_passed(self, identity: int) -> None:
        if self._groups is not None and identity not in self._groups:
            self.kernel.override.stop_order(52, group_name(identity), "g")

    def danger(self, item: Item) -> None:
        """Packet 132."""
        if not item.packet["Q_ASPECT"]:
            self.kernel.override.stop_order(49, item.source.name, "d")

    def entered(self, old: Mode, new: Mode) -> None:
        self.continues = False  # 4.4.20.1.7
        if self.requested and new not in (Mode.FS, Mode.LS, Mode.OS, Mode.SR):
            self._end_request()

    def _end_request(self) -> None:
        self.requested = False
        self.radio.answered(_NAME)
