"""Callers that have proven no key get a ration of the log and the captures, so cannot fill them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator.bench.events import DecisionEvent, Event

if TYPE_CHECKING:
    from rbc_emulator.bench.bench import Bench
    from rbc_emulator.bench.recording import Conversation

BURST: Final = 100  # failed calls
RATE: Final = 1.0  # each second, once the burst is used up
SUMMARY_TIME: Final = 10.0


class Ration:
    """A call takes one share, and gives it back when its handshake succeeds."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._shares = float(BURST)
        self._time = bench.clock.now
        self._left_out = 0
        self._last = ""

    def take(self) -> bool:
        now = self._bench.clock.now
        self._shares, self._time = min(BURST, self._shares + (now - self._time) * RATE), now
        if self._shares < 1:
            return False
        self._shares -= 1
        return True

    def give_back(self) -> None:
        self._shares += 1

    def leave_out(self, text: str) -> None:
        if not self._left_out:
            self._bench.clock.call_later(SUMMARY_TIME, self.sum_up)
        self._left_out, self._last = self._left_out + 1, text

    def sum_up(self) -> None:
        count, self._left_out = self._left_out, 0
        if count:
            text = f"{count} more failed calls are not shown or recorded; the last: {self._last}"
            when = (self._bench.clock.now, None)
            self._bench.publish(
                DecisionEvent(*when, "track", "ignored", text, "", {"calls": count})
            )


class Stranger:
    """An incoming call until its handshake ends. Without a share it leaves no trace till then."""

    def __init__(self, bench: Bench, ration: Ration, time: float, ends: tuple[Endpoint, Endpoint]):
        self._bench = bench
        self._ration = ration
        self._opening = (time, *ends)
        self._events: list[Event] = []
        self._chunks: list[tuple[float, bool, bytes | None]] = []  # None closes
        self.conversations: list[Conversation] = [self]
        self._shown = ration.take()
        if self._shown:
            self._show()

    def data(self, time: float, from_client: bool, data: bytes) -> None:
        self._chunks.append((time, from_client, data))

    def close(self, time: float, from_client: bool) -> None:
        self._chunks.append((time, from_client, None))

    def publish(self, event: Event) -> None:
        (self._bench.publish if self._shown else self._events.append)(event)

    def proven(self) -> list[Conversation]:
        """Gives the conversations to go on with."""
        if self._shown:
            self._ration.give_back()
        else:
            self._show()
        return self.conversations

    def failed(self, text: str) -> None:
        if self._shown:
            return
        if self._ration.take():
            self._show()
        else:
            self._ration.leave_out(text)

    def _show(self) -> None:
        self._shown = True
        self.conversations = [tap.open(*self._opening) for tap in self._bench.taps]
        for time, from_client, data in self._chunks:
            for conversation in self.conversations:
                if data is None:
                    conversation.close(time, from_client)
                else:
                    conversation.data(time, from_client, data)
        for event in self._events:
            self._bench.publish(event)
