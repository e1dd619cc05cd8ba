"""One run in progress: its bench, its trains by name, its log, and waiting on that log."""

import inspect
import io
import math
import threading
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass
from typing import Any, Final

from twisted.internet.defer import Deferred
from twisted.python.failure import Failure

from etcs_stack.errors import InputError, suggestion
from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.wire import Endpoint
from onboard_stub.driver import Driver
from onboard_stub.jru import file_start
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import ConnectionEvent, DecisionEvent, JruEvent
from rbc_emulator.bench.ladder import is_shown
from rbc_emulator.bench.running_train import RunningTrain
from rbc_emulator.capture.check import Settings as CheckSettings
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.line import Line
from rbc_emulator.scenario.adapter import Adapter
from rbc_emulator.scenario.log import Entry, Log, Mark
from rbc_emulator.scenario.results import Inconclusive, RunResult, StepResult, Verdict
from rbc_emulator.scenario.setup import TrainSetup

MAX_EVENTS: Final = 2_000_000
_TO_FINISH: Final = 600.0


@dataclass(frozen=True)
class Settings:
    """Where and how scenarios run. By default: in memory, both ends ours."""

    seed: int = 0
    keys: Keys | None = None  # by default the test key
    tcp: bool = False  # both ends ours, over loopback
    rbc: Endpoint | None = None  # someone else's RBC, which our trains call
    obu: Endpoint | None = None  # where we listen for someone else's on-board
    time_scale: float = 1.0
    adapters: tuple[Adapter, ...] = ()  # asked in this order
    patience: float = 120.0  # real seconds for an on-board that starts by itself to call
    notify: Callable[[str], object] | None = None  # gets "listening on ..."
    check: CheckSettings | None = None  # judge the traffic, unless the scenario says otherwise
    nid_engine: int | None = None  # of the first train that states none
    make_bench: Callable[[Line], Bench] | None = None  # one on simulated time, for `run_case`
    prepare: tuple[Callable[["Stage"], object], ...] = ()  # called before the first step

    @property
    def live(self) -> bool:
        external = self.rbc is not None or self.obu is not None
        return (self.tcp or external) and self.make_bench is None


@dataclass
class Actor:
    """A train of the scenario. Someone else's has no `running`, and no identity until it calls."""

    name: str
    setup: TrainSetup
    nid_engine: int | None
    running: RunningTrain | None = None


class Stopped(Exception):
    """The run has ended, and with it every reaction."""


class Stage:
    def __init__(self, line: Line, settings: Settings, reactor: Any = None) -> None:
        self.line = line
        self.settings = settings
        self.trains_are_ours = settings.obu is None
        self.trackside_is_ours = settings.rbc is None
        self.both_ends_ours = self.trains_are_ours and self.trackside_is_ours
        self.bench = (
            Bench.on_tcp(reactor, line, settings.keys, settings.seed, settings.time_scale)
            if settings.live
            else settings.make_bench(line)
            if settings.make_bench
            else Bench.in_memory(line, settings.keys, settings.seed)
        )
        self.actors: dict[str, Actor] = {}
        self.marks: dict[str, Mark] = {"start": Mark(0, 0.0)}
        self.groups: dict[int, float] = {}  # where the groups lie that steps have added
        self.reactions: dict[str, object] = {}  # those in force, by name
        self.reacting: list[str] = []  # the places of those that are in the middle of their steps
        self.last_trigger = math.inf  # entries from this index on start no reaction
        self.extras: dict[str, Any] = {}  # what families of steps keep for one run
        self.tidy_up: list[Callable[[], Coroutine[Any, Any, None]]] = []  # on their equipment
        self.steps: list[StepResult] = []
        self.presets: list[str] = []
        self.unobserved: list[str] = []
        self.reached = False  # their equipment has answered, though perhaps with no connection
        self.expectations = 0
        self.steps_begun = 0
        self._reactor = reactor
        self._waiting: list[Deferred[None]] = []
        self._waking = False
        self._ended: BaseException | None = None
        self._capture = io.BytesIO()
        self.bench.taps.append(CaptureWriter(self._capture))
        self.bench.subscribe(ConnectionEvent, self._identify)
        self.log = Log(self.bench, self._on_entry)
        if settings.rbc is not None:
            self.bench.call(settings.rbc)
        else:
            self.endpoint = self.bench.serve(settings.obu or ("127.0.0.1", 0))

    @property
    def now(self) -> float:
        return self.bench.clock.now

    def add_train(self, name: str, setup: TrainSetup) -> Actor:
        nid_engine = setup.nid_engine
        if nid_engine is None and self.settings.nid_engine is not None:
            nid_engine = (self.settings.nid_engine + len(self.actors)) % 2**24
        actor = self.actors[name] = Actor(name, setup, nid_engine)
        if setup.preset:
            self.presets.append(setup.preset)
        if self.trains_are_ours:
            actor.running = self.bench.add_train(
                setup.profile,
                setup.start,
                facing=setup.facing,
                nid_engine=nid_engine,
                stored=setup.stored,
            )
            actor.nid_engine = actor.running.nid_engine
            if setup.autostart:
                actor.running.intend(Driver.start_mission)
                actor.running.intend(Driver.drive)
        return actor

    def _identify(self, event: ConnectionEvent) -> None:
        """Someone else's trains take the names that are free, in the order of their calls."""
        if all(actor.nid_engine != event.nid_engine for actor in self.actors.values()):
            free = (actor for actor in self.actors.values() if actor.nid_engine is None)
            if actor := next(free, None):
                actor.nid_engine = event.nid_engine

    def present(self, actor: Actor | None) -> Entry:
        """The state now, as an entry that is not in the log."""
        nid_engine, index = actor.nid_engine if actor else None, len(self.log.entries)
        event = DecisionEvent(self.now, nid_engine, "train", "", "", "", {})
        return Entry(index, event, self.log.state(nid_engine, self.now), index)

    # Waiting

    def _on_entry(self) -> None:
        if len(self.log.entries) == MAX_EVENTS:
            self.abort(InputError(f"the run has reached the limit of {MAX_EVENTS:,} events"))
        self._wake_soon()

    def _wake_soon(self) -> None:
        if self._waiting and not self._waking:
            self._waking = True
            self.bench.clock.call_later(0, self._wake)

    def _wake(self) -> None:
        waiting, self._waiting, self._waking = self._waiting, [], False
        for each in waiting:
            each.callback(None)

    async def until(self, done: Callable[[], object], within: float | None) -> bool:
        """Ask `done` now and after each event. False when the time is up."""
        expired: list[bool] = []

        def expire() -> None:
            expired.append(True)
            self._wake_soon()

        timer = None if within is None else self.bench.clock.call_later(within, expire)
        try:
            while True:
                if self._ended is not None:
                    raise self._ended
                if done():
                    return True
                if expired:
                    return False
                self._waiting.append(change := Deferred[None]())
                await change
        finally:
            if timer:
                timer.cancel()

    async def sleep(self, seconds: float) -> None:
        await self.until(lambda: False, seconds)

    async def outcome_of(self, pending: "Deferred[Any]") -> Any:
        """Like `await`, but it ends with the run."""
        results: list[Any] = []
        pending.addBoth(results.append).addBoth(lambda _: self._wake_soon())
        await self.until(lambda: results, None)
        if isinstance(results[0], Failure):
            results[0].raiseException()
        return results[0]

    def spawn(self, script: Coroutine[Any, Any, object]) -> None:
        """Beside the main steps. What it raises ends them too."""

        async def guarded() -> None:
            try:
                await script
            except Exception as error:
                self.abort(error)

        Deferred.fromCoroutine(guarded())

    def abort(self, error: BaseException) -> None:
        if self._ended is None:
            self._ended = error
            self._wake_soon()

    def raise_if_aborted(self) -> None:
        if self._ended is not None:
            raise self._ended

    async def finish_reactions(self) -> None:
        """React to what has happened, and to nothing later: a reaction may yet fail."""
        await self.sleep(0)  # a reaction to the last event begins
        self.last_trigger = len(self.log.entries)
        if not await self.until(lambda: not self.reacting, _TO_FINISH):
            raise Inconclusive(f"{self.reacting[0]}: the reaction had not ended with the scenario")

    def end_reactions(self) -> None:
        """After this, waiting works again, for tidying up."""
        self.last_trigger = math.inf
        self._ended = Stopped()
        self._wake()
        self._ended = None

    async def call_adapter(self, method: Callable[..., Any], *arguments: object) -> Any:
        if inspect.iscoroutinefunction(method):
            return await self.outcome_of(Deferred.fromCoroutine(method(*arguments)))
        if self._reactor is None:
            return method(*arguments)
        answer: Deferred[Any] = Deferred()

        def work() -> None:
            try:
                self._reactor.callFromThread(answer.callback, method(*arguments))
            except Exception as error:
                self._reactor.callFromThread(answer.errback, error)

        # A daemon, so that an open prompt does not outlive Ctrl-C.
        threading.Thread(target=work, daemon=True).start()
        return await self.outcome_of(answer)

    # Afterwards

    def captured(self) -> bytes:
        """The pcap file so far."""
        return self._capture.getvalue()

    def result(self, variant: str, verdict: Verdict, reason: str) -> RunResult:
        events = [entry.event for entry in self.log.entries]
        records: dict[int, list[bytes]] = {}
        for event in events:
            if isinstance(event, JruEvent) and event.nid_engine is not None:
                records.setdefault(event.nid_engine, [file_start()]).append(event.data)
        return RunResult(
            variant,
            verdict,
            reason,
            self.steps,
            list(filter(is_shown, events)),
            self.presets,
            self._capture.getvalue(),
            {nid_engine: b"".join(each) for nid_engine, each in records.items()},
            self.now,
        )


def named(name: object, table: Mapping[str, Any], what: str) -> Any:
    key = str(name).strip().lower()
    if key not in table:
        hint = suggestion(name, table) or f"; there are {', '.join(table)[:300] or 'none'}"
        raise InputError(f"there is no {what} {name!r}{hint}")
    return table[key]
