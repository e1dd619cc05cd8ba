"""MA requests (3.8.2)."""

import math
from enum import IntFlag
from typing import TYPE_CHECKING, Final

from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import Mode
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.state import MA_MODES, Part
from onboard_stub.position import group_ids
from onboard_stub.rules.functions import ACTIVE, Function

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_MA_REQUEST: Final = 132
_DEFAULT_CYCLE: Final = 60.0  # A.3.1
_SHORTEST_CYCLE: Final = 1.0  # for T_CYCRQST 0


class Reason(IntFlag):
    """Q_MARQSTREASON"""

    START = 1
    APPROACH = 2
    TIMER = 4
    DELETION = 8
    TRACK_AHEAD_FREE = 16


_ALL: Final = Reason(31)
_FUNCTIONS: Final = {
    Reason.START: Function.REQUEST_MA_ON_START,
    Reason.APPROACH: Function.REQUEST_MA_AHEAD,
    Reason.TIMER: Function.REQUEST_MA_AHEAD,
    Reason.DELETION: Function.REQUEST_MA_ON_DELETION,
    Reason.TRACK_AHEAD_FREE: Function.REQUEST_MA_ON_TAF,
}


class Requests(Part):
    """A request goes out when a reason arises, and is repeated while any reason lasts."""

    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._reasons: set[Reason] = set()
        self._border_group = 0
        self._due = False
        self._repeat_at = math.inf
        self._deletion_told = -math.inf
        self._t_mar: int | None = None
        self._t_timeout: int | None = None
        self._cycle = _DEFAULT_CYCLE

    @property
    def started(self) -> bool:
        return Reason.START in self._reasons

    def store_parameters(self, item: Item) -> None:
        packet = item.packet
        self._t_mar = None if packet["T_MAR"] == 255 else packet["T_MAR"]
        self._t_timeout = None if packet["T_TIMEOUTRQST"] == 1023 else packet["T_TIMEOUTRQST"]
        cycle = packet["T_CYCRQST"]
        self._cycle = math.inf if cycle == 255 else max(cycle, _SHORTEST_CYCLE)
        if self._reasons:
            self._repeat_at = min(self._repeat_at, self.state.now + self._cycle)

    def delete_parameters(self, beyond: float | None = None) -> None:
        self._t_mar = self._t_timeout = None
        self._cycle = _DEFAULT_CYCLE

    def add(self, reason: Reason) -> None:
        if not self.state.active(_FUNCTIONS[reason]):
            return
        self._reasons.add(reason)
        # An RBC may answer with an MA that is cut again at once (3.8.4.4.4), and so on for ever.
        earliest = self._deletion_told + _SHORTEST_CYCLE
        if reason is Reason.DELETION and self.state.now < earliest:
            self._repeat_at = min(self._repeat_at, earliest)
        else:
            self._due = True

    def cancel(self, reasons: Reason = _ALL) -> None:
        self._reasons.difference_update(reasons)

    def authority_received(self, moved: bool) -> None:
        """An MA that ends where the last did gives no new reason, lest the RBC be flooded."""
        self.cancel(_ALL & ~Reason.TIMER if moved else _ALL & ~(Reason.TIMER | Reason.APPROACH))
        self._repeat_at = self.state.now + self._cycle

    def track_ahead_free(self, item: Item) -> None:
        """Packet 90 (3.8.2.7.1)."""
        if self.radio.supervising is None:
            item.explain(self.outbox, "ignored", "no session is established", "3.8.2.7.1")
            return
        (self._border_group,) = group_ids([item.packet.fields], item.reference.nid_c)
        self.add(Reason.TRACK_AHEAD_FREE)

    def watch(self) -> None:
        """Call when the supervision is up to date."""
        state = self.state
        wake = math.inf
        if state.mode in MA_MODES and state.radio_level:
            if self._t_mar is not None and Reason.APPROACH not in self._reasons:
                time = self.kernel.monitoring.time_to_preindication()
                if time is not None and time <= self._t_mar:
                    self.add(Reason.APPROACH)
            wake = self._watch_timers()
        if self._reasons:
            self._keep_relevant()
        if self._reasons and (self._due or state.now >= self._repeat_at):
            self._send()
        self._due = False
        wake = min(wake, self._repeat_at) if self._reasons else wake
        self.deadline = None if wake == math.inf else wake

    def entered(self, old: Mode, new: Mode) -> None:
        self._reasons = {reason for reason in self._reasons if new in ACTIVE[_FUNCTIONS[reason]]}
        self.cancel(Reason.START)

    def _watch_timers(self) -> float:
        timeout = None if self._t_timeout is None else self.track.next_timeout
        at = math.inf if timeout is None or self._t_timeout is None else timeout - self._t_timeout
        if self.state.now < at:
            self._reasons.discard(Reason.TIMER)
            return at
        if Reason.TIMER not in self._reasons:
            self.add(Reason.TIMER)
        return math.inf

    def _keep_relevant(self) -> None:
        if self.state.radio_level or self.kernel.levels.announced is None:
            self._reasons.discard(Reason.TRACK_AHEAD_FREE)
        if not self.state.radio_level:
            self._reasons &= {Reason.TRACK_AHEAD_FREE}

    def _send(self) -> None:
        self._repeat_at = self.state.now + self._cycle
        if self.radio.supervising is None:
            self.outbox.decide("withheld", "no MA request: no session is established", "3.8.2.1")
            return
        if Reason.DELETION in self._reasons:
            self._deletion_told = self.state.now
        packets = []
        if Reason.TRACK_AHEAD_FREE in self._reasons:  # 3.8.2.7.2
            packets.append(Packet(9, {"NID_LTRBG": self._border_group}))
        fields = {"Q_MARQSTREASON": int(sum(self._reasons))}
        self.kernel.reports.send(Message(_MA_REQUEST, fields, packets))
