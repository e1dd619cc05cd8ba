"""All that happened in a run, each event with the state of its train."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from onboard_stub.interfaces import Dmi, Tiu
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import Event, MessageEvent, MotionEvent
from rbc_emulator.bench.running_train import CYCLE

_Sent = tuple[int | None, bytes]  # with NID_ENGINE: two trains may get the same bytes


class State(NamedTuple):
    """Of someone else's train we have no DMI or TIU, and the position and speed last reported."""

    dmi: Dmi | None = None
    tiu: Tiu | None = None
    position: float | None = None
    speed: float | None = None
    connected: bool = False


@dataclass(slots=True)
class Entry:
    index: int
    event: Event
    state: State
    origin: int  # for a message between our own ends, the index of its sending
    used: bool = False  # it has met an expectation
    decoded: Any = None  # kept by the condition that reads the event's bytes


class Mark(NamedTuple):
    """A point in the log."""

    entry: int
    time: float
    position: float | None = None
    sent: int | None = None  # messages may have been sent from here on, if earlier than `entry`


class Log:
    def __init__(self, bench: Bench, on_entry: Callable[[], None]) -> None:
        self.entries: list[Entry] = []
        self.under_way: dict[_Sent, int] = {}  # sent, and not yet received by our other end
        self._bench = bench
        self._on_entry = on_entry
        self._sendings: dict[_Sent, int] = {}
        self._moved: dict[int | None, MotionEvent] = {}
        bench.subscribe(Event, self._add)

    def state(self, nid_engine: int | None, time: float) -> State:
        bench = self._bench
        if nid_engine is None:
            return State()
        if (train := bench.trains.get(nid_engine)) is not None:
            position = train.position
            if train.speed and (last := self._moved.get(nid_engine)):
                # The vehicle moves a cycle at a time, and events fall in between.
                position = last.position + train.vehicle.speed * min(time - last.time, CYCLE)
            connected = any(link.is_up for link in train.links.values())
            return State(train.onboard.dmi, train.onboard.tiu, position, train.speed, connected)
        for view in bench.trackside.core.trains() if bench.trackside else ():
            if view.nid_engine == nid_engine:
                return State(None, None, view.position, view.speed, view.connected)
        return State()

    def messages_at(self, nid_engine: int) -> list[tuple[MessageEvent, Entry]]:
        """All that one of our trains has sent and received."""
        return [
            (event, entry)
            for entry in self.entries
            if isinstance(event := entry.event, MessageEvent)
            and (event.side, event.nid_engine) == ("train", nid_engine)
        ]

    def before_effect(self, mark: Mark) -> Mark:
        """An event bears the state that it led to. This goes back to where that state began."""
        index, entries = mark.entry, self.entries
        while index and entries[index - 1].event.time == mark.time:
            if entries[index - 1].state[:2] != entries[mark.entry - 1].state[:2]:
                break
            index -= 1
        return mark._replace(entry=index)

    def _add(self, event: Event) -> None:
        origin = index = len(self.entries)
        if isinstance(event, MotionEvent):
            self._moved[event.nid_engine] = event
        elif isinstance(event, MessageEvent):
            sent = event.nid_engine, event.payload
            if event.sent:
                self._sendings[sent] = self.under_way[sent] = index
            elif event.echo:
                origin = self._sendings.get(sent, index)
                self.under_way.pop(sent, None)
        self.entries.append(Entry(index, event, self.state(event.nid_engine, event.time), origin))
        self._on_entry()
