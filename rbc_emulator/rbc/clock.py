"""The trackside's estimate of one train's clock (3.16.3.2, 3.16.3.3)."""

from typing import Final

from etcs_stack.timestamps import TICKS_PER_SECOND, UNKNOWN_TIME, ticks_between

# Two clocks drift apart, and the estimate must stay behind (3.16.3.2.2).
SAFE_RATE: Final = 0.999
_TICKS: Final = SAFE_RATE * TICKS_PER_SECOND
_SETTLING: Final = 2.0  # s of traffic before the train's rate is believed


class TrainClock:
    """Counts in ticks that do not wrap; only `take` and `observe` know the wire's 32 bits."""

    __slots__ = ("_first", "_latest", "_sent", "_tightest", "_unknown", "rate")

    def __init__(self, stamp: int, now: float) -> None:
        self._start(stamp, now)

    def _start(self, stamp: int, now: float) -> None:
        # Message 155 may bear no time (3.16.3.3.4). Until one comes, ours bear none either.
        self._unknown = stamp == UNKNOWN_TIME
        # Each is a stamp of the train and our time of its arrival. The tightest is the one that
        # was delayed least, and so proves the latest train time.
        self._first = self._latest = self._tightest = (stamp, now)
        self._sent = stamp - 1
        self.rate = 1.0  # the train's seconds in one of ours

    def advance(self, stamp: int) -> int:
        """Ticks from the train's previous stamp to this one."""
        return 1 if self._unknown else ticks_between(self._latest[0], stamp)

    def observe(self, stamp: int, now: float) -> None:
        if self._unknown:
            self._start(stamp, now)
            return
        ticks = self._latest[0] + self.advance(stamp)
        self._latest = (ticks, now)
        if ticks >= self._proven(now):
            self._tightest = self._latest
        if (elapsed := now - self._first[1]) >= _SETTLING:
            self.rate = (ticks - self._first[0]) / TICKS_PER_SECOND / elapsed

    def take(self, now: float) -> int | None:
        """A stamp above the last, or None while that would run ahead of the train."""
        if self._unknown:
            return UNKNOWN_TIME
        ticks = max(int(self._estimate(now)), self._sent + 1)
        if ticks % 2**32 == UNKNOWN_TIME:
            ticks += 1
        if ticks > max(self._proven(now), self._latest[0]) + 1e-3:
            return None
        self._sent = ticks
        return ticks % 2**32

    def peek(self, now: float) -> int:
        return int(self._estimate(now)) % 2**32

    @property
    def last_sent(self) -> int:
        return self._sent % 2**32

    def wait(self, now: float) -> float:
        """Seconds after which `take` is worth trying again."""
        return max((self._sent + 1 - self._proven(now)) / _TICKS, 0.001)

    def unanswered_for(self) -> float:
        """The train's seconds from our last stamp to its own last one."""
        return (self._latest[0] - self._sent) / TICKS_PER_SECOND

    def doubt(self, now: float) -> float:
        """By how many seconds the estimate may have fallen behind since the train last spoke."""
        return (now - self._latest[1]) * (max(self.rate, 1) - min(self.rate, SAFE_RATE))

    def _estimate(self, now: float) -> float:
        ticks, then = self._latest
        return ticks + (now - then) * TICKS_PER_SECOND * min(self.rate, SAFE_RATE)

    def _proven(self, now: float) -> float:
        ticks, then = self._tightest
        return ticks + (now - then) * _TICKS
