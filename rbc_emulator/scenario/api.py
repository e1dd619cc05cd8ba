"""The steps of a scenario as async Python. Keys and values are those of docs/scenarios.md."""

from __future__ import annotations

import inspect
from collections.abc import Awaitable, Callable, Coroutine, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from twisted.internet.defer import Deferred

from etcs_stack.errors import InputError
from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.wire import Endpoint
from etcs_stack.language import Message
from rbc_emulator.bench.bench import Outcome
from rbc_emulator.bench.events import Event
from rbc_emulator.endpoints import parse_endpoint
from rbc_emulator.scenario import runner
from rbc_emulator.scenario.adapter import Adapter
from rbc_emulator.scenario.cases import check_all, find_cases
from rbc_emulator.scenario.conditions import View
from rbc_emulator.scenario.expectation import Expectation
from rbc_emulator.scenario.files import Part
from rbc_emulator.scenario.interpreter import Checker, Context, Window
from rbc_emulator.scenario.log import Entry, Mark, State
from rbc_emulator.scenario.orders_api import Orders, given
from rbc_emulator.scenario.results import CaseResult, Inconclusive, RunResult, Verdict
from rbc_emulator.scenario.scope import check_name
from rbc_emulator.scenario.setup import LINE_VALUES, read_line, read_train
from rbc_emulator.scenario.stage import Settings, Stage
from rbc_emulator.scenario.watch import Watch

T = TypeVar("T")
Form = Mapping[str, Any]
Handler = Callable[["Train", "Seen"], Awaitable[object] | None]

# Inside a handler: its own context, so that its expectations look from its own steps.
_handling: ContextVar[Context | None] = ContextVar("handling", default=None)
_NOT_THE_USERS = ("rbc_emulator.", "twisted.")


def _caller() -> tuple[str, int | None]:
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame = frame.f_back
    return (frame.f_code.co_filename, frame.f_lineno) if frame else ("python", None)


@dataclass(frozen=True)
class Seen:
    """What met an expectation. `seen["T_TRAIN"]` is a raw value of its message."""

    event: Event
    state: State  # of the train at that moment

    @property
    def time(self) -> float:
        return self.event.time

    @property
    def message(self) -> Message:
        message = getattr(self.event, "message", None)
        if not isinstance(message, Message):
            raise TypeError("what was seen is not a radio message")
        return message

    def __getitem__(self, variable: str) -> Any:
        for part in (self.message, *self.message.packets):
            if variable in part.fields:
                return part[variable]
        raise KeyError(f"message {self.message.nid} has no {variable}")


class _Steps:
    """What a bench and a train both do. On a bench, it concerns the first train."""

    async def step(self, written: Form | str) -> object:
        """Any step, as a file has it."""
        raise NotImplementedError

    async def expect(self, **expectation: Any) -> Seen:
        """As in `expect(message=3, within="10 s")`. Write `for_`, `as_`, `from_` and `while_`."""
        entry = await self.step({"expect": expectation})
        return Seen(entry.event, entry.state) if isinstance(entry, Entry) else self._present()

    async def expect_no(self, **expectation: Any) -> None:
        await self.step({"expect_no": expectation})

    async def wait(
        self, time: str | None = None, *, until: str | Form | None = None, within: str | None = None
    ) -> None:
        await self.step({"wait": given(for_=time, until=until, within=within)})

    async def mark(self, name: str) -> None:
        await self.step({"mark": name})

    def _present(self) -> Seen:
        raise NotImplementedError


class Train(_Steps):
    """One train of a bench: ours, or someone else's on-board."""

    def __init__(self, bench: ScriptedBench, name: str) -> None:
        self.name = name
        self._bench = bench

    async def step(self, written: Form | str) -> object:
        keys = {written: None} if isinstance(written, str) else written
        return await self._bench.step({**keys, "train": self.name})

    def _present(self) -> Seen:
        stage = self._bench._stage
        state = stage.present(stage.actors[self.name]).state
        return Seen(Event(stage.now, self.nid_engine), state)

    @property
    def nid_engine(self) -> int | None:
        """None until someone else's on-board has called."""
        return self._bench._stage.actors[self.name].nid_engine

    @property
    def state(self) -> State:
        """`dmi`, `tiu`, `position` in m, `speed` in m/s and `connected`."""
        return self._present().state

    async def start_mission(
        self,
        *,
        level: str | None = None,
        nid_rbc: int | None = None,
        cab: Literal["A", "B"] | None = None,
    ) -> None:
        await self.driver("start_mission", given(level=level, nid_rbc=nid_rbc, cab=cab))

    async def end_mission(self) -> None:
        await self.driver("end_mission")

    async def driver(self, action: str, value: object = None) -> None:
        await self.step({"driver": {action: value}})

    async def tiu(self, **signals: object) -> None:
        await self.step({"tiu": signals})

    async def drive(
        self,
        *,
        speed: str | None = None,
        until: str | Form | None = None,
        for_: str | None = None,
        within: str | None = None,
        ignore_limits: bool = False,
        backward: bool = False,
    ) -> None:
        keys = given(speed=speed, until=until, for_=for_, within=within)
        await self.step({"drive": {**keys, "ignore_limits": ignore_limits, "backward": backward}})

    async def stop(self) -> None:
        await self.step("stop")

    async def balise_group(self, **group: Any) -> None:
        await self.step({"balise_group": group})

    async def loop(self, **loop: Any) -> None:
        await self.step({"loop": loop})

    async def send(self, **form: Any) -> None:
        """Any message over the train's connection, unknown to its on-board."""
        await self.step({"train_sends": form})


class ScriptedBench(_Steps):
    """A line with our RBC, in memory on simulated time, which moves while a step is awaited.

    A step raises ScenarioFailed, Inconclusive, or InputError if it is written wrongly.
    """

    def __init__(self, line: str | Path | Form = "demo", *, seed: int = 0) -> None:
        self._open(line, Settings(seed), None)

    @classmethod
    def on_tcp(
        cls,
        reactor: Any,
        line: str | Path | Form = "demo",
        *,
        rbc: str | None = None,
        obu: str | None = None,
        keys: Keys | None = None,
        time_scale: float = 1.0,
        adapter: Adapter | None = None,
        seed: int = 0,
    ) -> Self:
        """With `rbc` or `obu`, as HOST:PORT, that end is someone else's. Use `async with`."""
        if rbc and obu:
            raise InputError("give rbc or obu, not both")
        theirs = (parse_endpoint(rbc) if rbc else None, parse_endpoint(obu) if obu else None)
        settings = Settings(seed, keys, True, *theirs, time_scale, (adapter,) if adapter else ())
        bench = cls.__new__(cls)
        bench._open(line, settings, reactor)
        return bench

    def _open(self, line: object, settings: Settings, reactor: Any) -> None:
        self._stage = Stage(read_line(line, Path()), settings, reactor)
        values = {name: of(self._stage.line) for name, of in LINE_VALUES.items()}
        self._context = Context.start(self._stage, {}, values)
        self._running = settings.live  # something else moves the clock
        self.rbc = Orders(self._order)

    @property
    def now(self) -> float:
        return self._stage.now

    @property
    def endpoint(self) -> Endpoint:
        """Where our first RBC listens."""
        return self._stage.endpoint

    def recording(self) -> RunResult:
        """So far: `steps`, `ladder`, `decisions`, `capture` and `jru`. It gives no verdict."""
        return self._stage.result("", Verdict.INCONCLUSIVE, "")

    def add_train(
        self, profile: str | Path = "intercity", *, start: str = "150 m", **keys: Any
    ) -> Train:
        """Switched off. It takes the keys of a scenario's `train`, and a `name`."""
        stage = self._stage
        name = check_name(keys.pop("name", f"train_{len(stage.actors) + 1}"))
        if name in stage.actors:
            raise InputError(f"there is already a train {name!r}")
        written = {"profile": profile, "start": start, **keys}
        stage.add_train(name, read_train(written, stage.line, Path()))
        return Train(self, name)

    def run(self, script: Coroutine[Any, Any, T]) -> T:
        """From plain code: run a script on simulated time."""
        self._running, was_running = True, self._running
        try:
            return self._stage.bench.run(script, runner.MAX_SIMULATED)
        finally:
            self._running = was_running

    async def step(self, written: Form | str) -> object:
        __tracebackhide__ = True
        handling = _handling.get()
        context = handling if handling and handling.stage is self._stage else self._context
        script = self._carry_out(context, Part(written, *_caller()))
        return await script if self._running else self.run(script)

    async def _carry_out(self, context: Context, part: Part) -> object:
        stage = self._stage
        checker = Checker.start(stage.line, {}, stage.actors, context.values)
        checker.marks.update(dict.fromkeys(stage.marks))
        checker.reactions.update(dict.fromkeys(stage.reactions))
        checker.block(replace(part, value=[part.value]))
        result = await context.step(part)
        if stage.unobserved:
            raise Inconclusive(stage.unobserved.pop())
        return result

    def _present(self) -> Seen:
        name = next(iter(self._stage.actors), None)
        return Train(self, name)._present() if name else Seen(Event(self.now, None), State())

    async def _order(self, train: Train | None, step: Form) -> Outcome:
        outcome = await (train or self).step(step)
        return outcome if isinstance(outcome, Outcome) else Outcome("unknown", "it is not awaited")

    def on(self, **condition: Any) -> Callable[[Handler], Handler]:
        """Decorates `handler(train, seen)`, to be called for each such event of any train.

        Calls run beside the script and each other. What one raises comes out of the next step.
        """
        trigger = Expectation(condition, self._stage.line)
        trigger.refuse_timing("on")
        if trigger.condition.on_state or {"capture", "as_", "while_"} & condition.keys():
            raise InputError("on takes an event alone, like message=132")
        if interface := trigger.lacks(self._context):
            raise Inconclusive(f"what it reacts to is not observable ({interface.upper()})")

        def register(handler: Handler) -> Handler:
            context, view = self._context, View(self._stage)
            start = context.here()
            watch = Watch(trigger.condition, context, start, view, used_too=True, any_train=True)
            self._stage.spawn(self._dispatch(watch, handler))
            return handler

        return register

    async def _dispatch(self, watch: Watch, handler: Handler) -> None:
        while await self._stage.until(watch.scan, None):
            if (entry := watch.found.pop(0)).index < self._stage.last_trigger:
                self._stage.spawn(self._handle(entry, handler))

    async def _handle(self, entry: Entry, handler: Handler) -> None:
        stage, nid_engine = self._stage, entry.event.nid_engine
        if nid_engine is None:
            return
        actor = next((a for a in stage.actors.values() if a.nid_engine == nid_engine), None)
        if actor is None:  # someone else's, which the script has not named
            setup = read_train({"nid_engine": nid_engine, "start": 0}, stage.line, Path())
            actor = stage.add_train(f"engine_{nid_engine}", setup)
        start = Mark(entry.index, entry.event.time, entry.state.position)
        _handling.set(replace(self._context, window=Window(start, start), chosen=actor, depth=1))
        if pending := handler(Train(self, actor.name), Seen(entry.event, entry.state)):
            place = getattr(handler, "__name__", "a handler")
            stage.reacting.append(place)
            try:
                await pending
            finally:
                stage.reacting.remove(place)

    async def close(self) -> None:
        """Let handlers end, leave no train on someone else's equipment, and close the ports."""
        try:
            self._stage.raise_if_aborted()
            if self._stage.reacting:
                settling = self._stage.finish_reactions()
                await settling if self._running else self.run(settling)
        finally:
            await Deferred.fromCoroutine(runner.finish(self._stage))

    async def __aenter__(self) -> Self:
        await runner.begin(self._stage, _caller()[0])
        return self

    async def __aexit__(self, error: object, *_: object) -> None:
        if error is not None:
            self._stage.end_reactions()
        await self.close()


def run_scenarios(*scenarios: str | Path, seed: int = 0) -> Sequence[CaseResult]:
    """Run files, folders or bundled suites in memory. Raises InputError for a bad file."""
    cases = find_cases(scenarios)
    check_all(cases)
    return [runner.run_case(case, Settings(seed)) for case in cases]
