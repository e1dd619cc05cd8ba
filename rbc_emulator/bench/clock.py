"""The bench's time: simulated, or real and optionally faster."""

import heapq
import itertools
import math
import time
from collections.abc import Callable
from typing import Any, Final

# 2025-01-01 00:00 UTC. Fixed, so that a seed gives the same capture and JRU on every run.
SIMULATED_EPOCH: Final = 1_735_689_600.0
# How far a fast clock may pass an unserved deadline before it waits for the machine.
_SLACK: Final = 0.2
# Real seconds of timer work after which the sockets get their turn.
_SLICE: Final = 0.005


class Call:
    __slots__ = ("action", "time")

    def __init__(self, when: float, action: Callable[[], object]) -> None:
        self.time = when
        self.action: Callable[[], object] | None = action

    def cancel(self) -> None:
        self.action = None


class Clock:
    """Seconds since the bench began. Calls for the same time run in the order of asking."""

    epoch: float  # UTC at time 0
    scale = 1.0  # its seconds in one of the network's

    def __init__(self) -> None:
        self._now = 0.0
        self._calls: list[tuple[float, int, Call]] = []
        self._order = itertools.count()

    @property
    def now(self) -> float:
        return self._now

    @property
    def utc(self) -> float:
        return self.epoch + self.now

    def call_at(self, when: float, action: Callable[[], object]) -> Call:
        call = Call(when, action)
        heapq.heappush(self._calls, (when, next(self._order), call))
        return call

    def call_later(self, delay: float, action: Callable[[], object]) -> Call:
        return self.call_at(self.now + delay, action)

    def stop(self) -> None:
        self._calls.clear()

    def _next_time(self) -> float:
        calls = self._calls
        while calls and calls[0][2].action is None:
            heapq.heappop(calls)
        return calls[0][0] if calls else math.inf

    def _run_next(self) -> None:
        call = heapq.heappop(self._calls)[2]
        action, call.action = call.action, None
        if action is not None:
            action()


class SimulatedClock(Clock):
    """Jumps from deadline to deadline."""

    epoch = SIMULATED_EPOCH

    def step(self, limit: float = math.inf) -> bool:
        """Run the next call. False if there is none up to the time `limit`."""
        when = self._next_time()
        if when > limit or when == math.inf:
            return False
        self._now = max(self._now, when)
        self._run_next()
        return True

    def advance(self, seconds: float) -> None:
        end = self._now + seconds
        while self.step(end):
            pass
        self._now = end


class ReactorClock(Clock):
    """Real time, times `scale`.

    A fast clock waits when the machine falls behind, so that a stall expires no ETCS timer. At
    scale 1 it never waits, since the peer's clock does not; `lag` then tells the worst delay.
    """

    def __init__(
        self, reactor: Any, scale: float = 1.0, seconds: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__()
        self.epoch = time.time()
        self.scale = scale
        self.lag = 0.0
        self._reactor = reactor
        self._seconds = seconds
        self._origin = seconds()
        self._wake_up: Any = None
        self._wake_time = math.inf

    @property
    def now(self) -> float:
        now = (self._seconds() - self._origin) * self.scale
        if self.scale > 1 and now > (limit := max(self._next_time() + _SLACK, self._now)):
            self._origin += (now - limit) / self.scale
            now = limit
        self._now = max(self._now, now)
        return self._now

    def call_at(self, when: float, action: Callable[[], object]) -> Call:
        call = super().call_at(when, action)
        if when < self._wake_time:
            self._wake_at(when)
        return call

    def stop(self) -> None:
        super().stop()
        self._wake_at(math.inf)

    def _wake_at(self, when: float) -> None:
        if self._wake_up is not None:
            self._wake_up.cancel()
        self._wake_up, self._wake_time = None, when
        if when < math.inf:
            delay = max(0.0, (when - self.now) / self.scale)
            self._wake_up = self._reactor.callLater(delay, self._run_due)

    def _run_due(self) -> None:
        self._wake_up, self._wake_time = None, -math.inf
        until = self._seconds() + _SLICE
        try:
            while (late := self.now - self._next_time()) >= 0 and self._seconds() < until:
                self.lag = max(self.lag, late)
                self._run_next()
        finally:
            self._wake_at(self._next_time())


class Alarm:
    """One timer that is set again and again, as a core's deadline is."""

    def __init__(self, clock: Clock, action: Callable[[], object]) -> None:
        self._clock = clock
        self._action = action
        self._when: float | None = None
        self._call: Call | None = None

    def set(self, when: float | None) -> None:
        self._when = when
        # A later time keeps the pending call, which then waits on: the heap stays small.
        if self._call is not None and (when is None or when < self._call.time):
            self._call.cancel()
            self._call = None
        if self._call is None and when is not None:
            self._call = self._clock.call_at(max(when, self._clock.now), self._ring)

    def _ring(self) -> None:
        self._call = None
        if self._when is not None and self._when > self._clock.now:
            self.set(self._when)
        else:
            self._action()
