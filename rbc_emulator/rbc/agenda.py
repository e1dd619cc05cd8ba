"""Deadlines in a heap, so that the next one costs the same however many trains there are."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import count


class Alarm:
    __slots__ = ("action",)

    def __init__(self, action: Callable[[], None]) -> None:
        self.action: Callable[[], None] | None = action  # None once run or cancelled


class Agenda:
    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Alarm]] = []
        self._serial = count()
        self._cancelled = 0

    @property
    def deadline(self) -> float | None:
        while self._heap and self._heap[0][2].action is None:
            heappop(self._heap)
            self._cancelled -= 1
        return self._heap[0][0] if self._heap else None

    def at(self, time: float, action: Callable[[], None]) -> Alarm:
        alarm = Alarm(action)
        heappush(self._heap, (time, next(self._serial), alarm))
        return alarm

    def cancel(self, alarm: Alarm | None) -> None:
        if alarm is None or alarm.action is None:
            return
        alarm.action = None
        self._cancelled += 1
        if self._cancelled > 64 + len(self._heap) // 2:
            self._heap = [entry for entry in self._heap if entry[2].action]
            heapify(self._heap)
            self._cancelled = 0

    def run(self, now: float) -> None:
        while (deadline := self.deadline) is not None and deadline <= now:
            alarm = heappop(self._heap)[2]
            action, alarm.action = alarm.action, None
            assert action is not None
            action()
