"""What the control port remembers of a run: the latest events, and the capture so far."""

import tempfile
from collections import deque
from itertools import islice
from typing import Any, BinaryIO, Final, cast

from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import (
    ConnectionEvent,
    DecisionEvent,
    Event,
    MessageEvent,
    OrderEvent,
)
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.web.views import event_json

KEPT_EVENTS: Final = 10_000
MAX_CAPTURE: Final = 512 << 20


class EventLog:
    """Events are numbered from 1, and put into words only when somebody asks."""

    def __init__(self, bench: Bench) -> None:
        self.last = 0
        self._events: deque[Event] = deque(maxlen=KEPT_EVENTS)
        for kind in (MessageEvent, ConnectionEvent, DecisionEvent, OrderEvent):
            bench.subscribe(kind, self._add)

    def _add(self, event: Event) -> None:
        if not (isinstance(event, MessageEvent) and event.echo):
            self.last += 1
            self._events.append(event)

    def after(self, number: int, limit: int) -> dict[str, Any]:
        """The oldest `limit` events after this one. `missed` counts those no longer kept."""
        number = min(number, self.last)
        start = max(number, self.last - len(self._events))
        waiting = list(islice(reversed(self._events), self.last - start))[::-1][:limit]
        rows = (
            {"id": start + index, **row}
            for index, event in enumerate(waiting, 1)
            if (row := event_json(event))
        )
        return {"events": list(rows), "last": start + len(waiting), "missed": start - number}


class CaptureSpool:
    """A capture in a nameless temporary file. It ends at a whole frame when there is no room."""

    def __init__(self, bench: Bench) -> None:
        self.size = 0
        self.complete = True
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (closed by `close`)
        bench.taps.append(CaptureWriter(cast(BinaryIO, self)))

    def write(self, frames: bytes) -> None:
        if not self.complete:
            return
        try:
            self._file.seek(self.size)
            room = self.size + len(frames) <= MAX_CAPTURE
            self.complete = room and self._file.write(frames) == len(frames)
        except OSError:
            self.complete = False
        self.size += len(frames) * self.complete

    def flush(self) -> None:
        """Nothing is buffered."""

    def read(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)

    def close(self) -> None:
        self.complete = False
        self._file.close()
