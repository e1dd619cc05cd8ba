"""What lies between the rails: the line's balises and loops, and those that a test adds."""

from bisect import insort
from typing import NamedTuple

from rbc_emulator.line import Line, Signals
from rbc_emulator.line.balises import Balises, LoopMessage
from rbc_emulator.line.lookup import Points


class _Balise(NamedTuple):
    at: float
    telegram: bytes | None


class Track:
    def __init__(self, line: Line, signals: Signals) -> None:
        self._balises = Balises(line, signals)
        self._added: Points[_Balise] = Points(())
        self._removed: list[tuple[float, float]] = []
        self._loops: list[tuple[float, float, LoopMessage | None]] = []

    def add_balise(self, position: float, telegram: bytes | None) -> None:
        """Without a telegram, it is one that is detected but cannot be decoded."""
        self._added = Points([*self._added, _Balise(position, telegram)])

    def remove_balises(self, start: float, end: float) -> None:
        """Take out all that lie in a stretch, the line's own and those added so far."""
        start, end = sorted((start, end))
        self._removed.append((start, end))
        self._added = Points(each for each in self._added if not start <= each.at <= end)

    def add_loop(self, start: float, end: float, message: bytes | None, q_sscode: int) -> None:
        """It hides any earlier loop there. Without a message, the stretch falls silent."""
        sent = None if message is None else LoopMessage(message, q_sscode)
        self._loops.insert(0, (min(start, end), max(start, end), sent))

    def balises_between(self, x0: float, x1: float) -> list[tuple[float, bytes | None]]:
        """Beyond x0, up to and including x1, in the order passed."""
        passed: list[tuple[float, bytes | None]] = [
            (at, telegram)
            for at, telegram in self._balises.between(x0, x1)
            if not any(start <= at <= end for start, end in self._removed)
        ]
        for added in self._added.between(x0, x1):
            insort(passed, added, key=lambda balise: abs(balise[0] - x0))
        return passed

    def loop_at(self, position: float) -> LoopMessage | None:
        for start, end, message in self._loops:
            if start <= position <= end:
                return message
        return self._balises.loop_at(position)
