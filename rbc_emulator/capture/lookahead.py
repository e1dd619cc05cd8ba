"""TCP segments in file order, with a bounded look ahead for one that comes late."""

import heapq
from collections import deque
from collections.abc import Iterator
from typing import Final

from rbc_emulator.capture.segments import Flow, Segment

MAX_SEGMENTS: Final = 20_000
MAX_BYTES: Final = 16 * 2**20


def distance(start: int, end: int) -> int:
    """From one TCP sequence number to another, the shorter way round."""
    return ((end - start + 0x80000000) & 0xFFFFFFFF) - 0x80000000


class Lookahead:
    """Reads ahead only while asked for a segment, so that a live pipe is not held up."""

    def __init__(self, segments: Iterator[Segment]) -> None:
        self._source = segments
        self._waiting: deque[Segment] = deque()
        self._bytes = 0
        # For each flow, the origin of a heap of its waiting data by sequence number.
        self._index: dict[Flow, tuple[int, list[tuple[int, Segment]]]] = {}

    def __iter__(self) -> Iterator[Segment]:
        waiting = self._waiting
        for segment in self._source:
            yield segment
            while waiting:
                yield self._next_waiting()

    def find(self, flow: Flow, sequence: int, until: float) -> Segment | None:
        """The segment with this byte, if it comes by that time. It also stays in its own place."""
        while True:
            heap = self._index[flow][1] if flow in self._index else []
            while heap and (before := distance(heap[0][1][3], sequence)) >= 0:
                segment = heapq.heappop(heap)[1]
                if before < segment[7]:
                    return segment
            if not self._read_one(until):
                return None

    def next_start(self, flow: Flow, sequence: int) -> int | None:
        """After `find` has failed: how far beyond that byte the nearest waiting data start."""
        heap = self._index[flow][1] if flow in self._index else []
        return distance(sequence, heap[0][1][3]) if heap else None

    def _read_one(self, until: float) -> bool:
        waiting = self._waiting
        if len(waiting) >= MAX_SEGMENTS or self._bytes >= MAX_BYTES:
            return False
        if (waiting and waiting[-1][1] > until) or (segment := next(self._source, None)) is None:
            return False
        waiting.append(segment)
        _, _, flow, sequence, _, _, payload, size = segment
        self._bytes += len(payload)
        if size:
            origin, heap = self._index.setdefault(flow, (sequence, []))
            heapq.heappush(heap, (distance(origin, sequence), segment))
        return True

    def _next_waiting(self) -> Segment:
        segment = self._waiting.popleft()
        number, _, flow, _, _, _, payload, _ = segment
        self._bytes -= len(payload)
        if flow in self._index:
            heap = self._index[flow][1]
            while heap and heap[0][1][0] <= number:
                heapq.heappop(heap)
            if not heap:
                del self._index[flow]
        if not self._waiting:
            self._index.clear()
        return segment
