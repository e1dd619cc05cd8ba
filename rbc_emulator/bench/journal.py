"""What it takes to play a live run again: its trains, and what an engineer ordered."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final

from twisted.internet.defer import Deferred

from rbc_emulator.bench.bench import Bench, Outcome
from rbc_emulator.bench.events import ActionEvent, MessageEvent
from rbc_emulator.bench.overview import Overview
from rbc_emulator.bench.running_train import RunningTrain

MAX_DEEDS: Final = 10_000
MAX_TRAINS: Final = 100  # as many as a scenario takes


@dataclass(frozen=True)
class Sources:
    """The line and our trains as the user named them."""

    line: str = "demo"
    trains: Mapping[int, str] = field(default_factory=dict)  # by NID_ENGINE
    other_trains: str = "intercity"


@dataclass
class Deed:
    time: float
    nid_engine: int | None
    name: str
    keys: object
    result: Outcome | None = None
    ended: float = 0.0


@dataclass
class Met:
    """A train as it first showed itself."""

    time: float
    ours: bool
    by_itself: bool = True  # nobody had to order its mission
    start: float | None = None
    facing: int = 1
    set_off: float | None = None  # when someone else's train first reported a speed


class Journal:
    def __init__(self, bench: Bench, overview: Overview) -> None:
        self.sources = Sources()
        self.deeds: list[Deed] = []
        self.trains: dict[int, Met] = {}
        self._bench, self._overview = bench, overview
        bench.subscribe(ActionEvent, self._on_action)
        bench.subscribe(MessageEvent, self._on_message)

    def add(self, deed: Deed, result: "Deferred[Outcome]") -> None:
        def note(outcome: Outcome) -> Outcome:
            deed.result, deed.ended = outcome, self._bench.clock.now
            return outcome

        order = self._bench.orders.get(deed.name)
        if deed.nid_engine is None and order and order.needs_train and len(self.trains) > 1:
            # It has gone to the only train in session, which a scenario must name.
            trains = self._overview.trains()
            in_session = (train for train in trains if train["session"] == "established")
            deed.nid_engine = next((train["nid_engine"] for train in in_session), None)
        if len(self.deeds) < MAX_DEEDS:
            self.deeds.append(deed)
            result.addCallback(note)

    def meet(self, train: RunningTrain, *, by_itself: bool) -> None:
        if train.nid_engine not in self.trains and len(self.trains) < MAX_TRAINS:
            place = (train.position, train.facing)
            self.trains[train.nid_engine] = Met(self._bench.clock.now, True, by_itself, *place)

    def _on_action(self, event: ActionEvent) -> None:
        if train := self._bench.trains.get(event.nid_engine or 0):
            self.meet(train, by_itself=True)

    def _on_message(self, event: MessageEvent) -> None:
        engine = event.nid_engine
        if engine is None or (engine not in self.trains and len(self.trains) >= MAX_TRAINS):
            return
        met = self.trains.setdefault(engine, Met(event.time, ours=False))
        if not met.ours and met.set_off is None and (seen := self._overview.train(engine)):
            if met.start is None and seen["position_m"] is not None:
                met.start, met.facing = seen["position_m"], seen["direction"]
            if seen["speed_kmh"]:
                met.set_off = event.time
