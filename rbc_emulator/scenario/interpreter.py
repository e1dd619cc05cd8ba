"""Walks a scenario's steps: first to check them with stand-ins for what is not known, then live."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Final, NoReturn, Self

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import FileError
from rbc_emulator.bench.ladder import rung
from rbc_emulator.bench.running_train import RunningTrain
from rbc_emulator.line import Line
from rbc_emulator.scenario.adapter import Request
from rbc_emulator.scenario.built_in import BEFORE_THE_RUN, during_the_run
from rbc_emulator.scenario.files import Part, Sub
from rbc_emulator.scenario.keys import Keys, located
from rbc_emulator.scenario.log import Mark
from rbc_emulator.scenario.results import Inconclusive, ScenarioFailed, StepResult
from rbc_emulator.scenario.scope import Later, Scope, names_in
from rbc_emulator.scenario.stage import Actor, Stage, Stopped, named
from rbc_emulator.scenario.steps import STEPS, Step, Written
from rbc_emulator.scenario.wanted import show
from rbc_emulator.scenario.when import Axes, holds

MAX_DEPTH: Final = 30
MAX_STEPS: Final = 100_000
COMMON_KEYS: Final = {
    "title": "What the step is for; shown in reports.",
    "clause": "The clause that it checks.",
    "when": "Only for these values of parameters or captured values.",
    "train": "The train that it concerns; by default the first.",
    "preset": "Marks a state that is set, not reached through inputs, and says why.",
}
_RECENT: Final = 10
_MAX_CACHED: Final = 50_000


class _Placed(Inconclusive):
    """It already names the innermost step."""


@dataclass
class _Shape:
    """A step as written, sorted out once."""

    node: object  # keeps its id from being used again
    kind: str
    filled: dict[str, Any]  # what names are put into
    raw: dict[str, Part]
    common: dict[str, Any]
    names: tuple[str, ...]
    built: dict[object, tuple[Step, str]] = field(default_factory=dict)


_shapes: dict[int, _Shape] = {}


def _shape(part: Part) -> _Shape:
    if found := _shapes.get(id(part.value)):
        return found
    whole = part if not isinstance(part.value, str) else replace(part, value={part.value: None})
    keys = whole.by_key("a step")
    kinds = [key for key in keys if key in STEPS]
    if len(kinds) != 1:
        if kinds:
            raise InputError(f"{kinds[1]!r} needs a step of its own; start it with '- '")
        word = next((key for key in keys if key not in COMMON_KEYS), "")
        hint = suggestion(word, STEPS) or f"; the steps are {', '.join(STEPS)}"
        raise InputError(f"unknown step {word!r}{hint}")
    kind = STEPS[kinds[0]]
    Keys(whole.value, "a step").finish([kinds[0], *kind.options, *COMMON_KEYS])
    common = {key: keys.pop(key).value for key in COMMON_KEYS if key in keys}
    raw = {key: keys.pop(key) for key in kind.raw if key in keys}
    filled = {key: each.value for key, each in keys.items()}
    if len(_shapes) > _MAX_CACHED:
        _shapes.clear()
    shape = _Shape(part.value, kinds[0], filled, raw, common, tuple(set(names_in(filled))))
    if hasattr(part.value, "lines"):  # a file's, and so never changed
        _shapes[id(part.value)] = shape
    return shape


def _build(shape: _Shape, scope: Scope, line: Line, part: Part) -> tuple[Step, str]:
    """The step and its text. Most are the same in many combinations, and are built once."""
    try:
        key: object = (line, repr([scope.raw(name) for name in shape.names]))
    except (InputError, Inconclusive):  # perhaps in a case of `choose` that is not taken
        key = None
    if key not in shape.built:
        filled = scope.fill(shape.filled)
        value = filled.get(shape.kind)
        step = STEPS[shape.kind](Written(value, filled, shape.raw, line, part.folder))
        shown = {**filled, **{k: v.value for k, v in shape.raw.items() if k in ("with", "set")}}
        text = show(shown, True) if shown != {shape.kind: None} and shown else shape.kind
        if key is None or len(shape.built) > 1000:
            return step, text
        shape.built[key] = step, text
    return shape.built[key]


def _steps_of(block: Part) -> list[Part]:
    if not isinstance(block.value, list | tuple):
        raise FileError(block.source, block.line, "steps are a list; start each with '- '")
    return block.items()


def _deeper(depth: int) -> int:
    if depth >= MAX_DEPTH:
        raise InputError(f"steps are nested deeper than the limit of {MAX_DEPTH}")
    return depth + 1


@dataclass(frozen=True)
class Checker:
    line: Line
    subs: Mapping[str, Sub]
    trains: Mapping[str, object]
    scope: Scope
    marks: dict[str, None]
    reactions: dict[str, None] = field(default_factory=dict)
    axes: dict[str, Axes] = field(default_factory=dict)  # by file: a library serves others too
    count: list[int] = field(default_factory=lambda: [0])
    depth: int = 0
    unsure: bool = False  # only the run tells whether these steps are taken, or how often

    @classmethod
    def start(
        cls,
        line: Line,
        subs: Mapping[str, Sub],
        trains: Mapping[str, object],
        values: Mapping[str, Any],
    ) -> Self:
        scope = Scope(ChainMap(dict(values)), BEFORE_THE_RUN)
        return cls(line, subs, trains, scope, {"start": None})

    def inner(self, values: dict[str, Any] | None = None, unsure: bool = False) -> Self:
        scope = self.scope.inner(values) if values else self.scope
        return replace(self, scope=scope, depth=_deeper(self.depth), unsure=self.unsure or unsure)

    def assign(self, name: str, value: object) -> None:
        known = isinstance(value, Later) or not self.unsure
        self.scope.assign(name, value if known else Later(value))

    def block(self, block: Part) -> None:
        for part in _steps_of(block):
            try:
                self._step(part)
            except InputError as error:
                raise located(error, part.source, part.value, part.line) from None

    def _step(self, part: Part) -> None:
        self.count[0] += 1
        if self.count[0] > MAX_STEPS:
            raise InputError(f"more than the limit of {MAX_STEPS:,} steps")
        shape, checker = _shape(part), self
        if "train" in shape.common:
            named(self.scope.fill(shape.common["train"]), self.trains, "train")
        if "when" in shape.common:
            taken = holds(shape.common["when"], self.scope, self.axes.get(part.source))
            if taken is None:
                checker = replace(self, unsure=True)
            elif not taken:
                return
        for key in ("title", "preset"):
            self.scope.fill(shape.common.get(key), key)
        _build(shape, self.scope, self.line, part)[0].check(checker)


@dataclass
class Window:
    """From where expectations look. The main steps have one, and so has each reaction."""

    start: Mark
    previous: Mark  # just after the event that met the latest expectation


@dataclass(frozen=True)
class Context:
    """What a running step works with."""

    stage: Stage
    subs: Mapping[str, Sub]
    values: "ChainMap[str, Any]"
    window: Window
    chosen: Actor | None = None  # by a `train` key here or further out
    depth: int = 0
    callers: tuple[str, ...] = ()
    record: StepResult = field(default_factory=lambda: StepResult("", None, 0, "", "", "", 0.0))
    kind: str = ""

    @classmethod
    def start(cls, stage: Stage, subs: Mapping[str, Sub], values: Mapping[str, Any]) -> Self:
        start = stage.marks["start"]
        return cls(stage, subs, ChainMap(dict(values)), Window(start, start))

    @property
    def scope(self) -> Scope:
        return Scope(self.values, during_the_run(self.stage, self._actor))

    @property
    def _actor(self) -> Actor | None:
        return self.chosen or next(iter(self.stage.actors.values()), None)

    @property
    def actor(self) -> Actor:
        if (actor := self._actor) is None:
            raise InputError("this step needs a train, and there is none")
        return actor

    def here(self) -> Mark:
        entry = self.stage.present(self._actor)
        return Mark(entry.index, entry.event.time, entry.state.position)

    def inner(self, values: dict[str, Any] | None = None) -> Self:
        caller = f"{self.place}: {self.record.title}" if self.record.title else self.place
        return replace(
            self,
            values=self.values.new_child(values) if values else self.values,
            depth=_deeper(self.depth),
            callers=(caller, *self.callers),
        )

    @property
    def place(self) -> str:
        return f"{self.record.source}:{self.record.line}"

    async def block(self, block: Part) -> None:
        for part in _steps_of(block):
            await self.step(part)

    async def step(self, part: Part) -> object:
        stage, context = self.stage, self
        record = StepResult(part.source, part.line, self.depth, "", "", "", stage.now)
        try:
            stage.raise_if_aborted()
            stage.steps_begun += 1
            if stage.steps_begun > MAX_STEPS:
                raise InputError(f"more than the limit of {MAX_STEPS:,} steps")
            shape, scope = _shape(part), self.scope
            common = shape.common
            chosen = self.chosen
            if "train" in common:
                chosen = named(scope.fill(common["train"]), stage.actors, "train")
            context = replace(self, record=record, chosen=chosen, kind=shape.kind)
            scope = context.scope
            if "when" in common and not holds(common["when"], scope):
                return None
            record.text = shape.kind
            stage.steps.append(record)
            record.title, record.preset = (
                str(scope.fill(common.get(key) or "", key)) for key in ("title", "preset")
            )
            record.clause = str(common.get("clause") or "")
            step, record.text = _build(shape, scope, stage.line, part)
            if record.preset:
                stage.presets.append(record.preset)
            if step.opens_window:
                self.window.start = self.window.previous = context.here()
            return await step.run(context)
        except InputError as error:
            record.outcome = "error"
            raise located(error, part.source, part.value, part.line) from None
        except Inconclusive as error:
            record.outcome = "not observable"
            if isinstance(error, _Placed):
                raise
            record.detail = str(error)
            raise _Placed(f"{part.source}:{part.line}: {error}") from None
        except ScenarioFailed:
            record.outcome = "failed"
            raise
        except Stopped:
            record.detail = "cut short by the end of the run"
            raise

    # For steps

    async def ours(self, interface: str, value: object) -> RunningTrain | None:
        """The train if it is ours. If not, the adapter or the operator has done the step."""
        if self.actor.running is None:
            await self.delegate(interface, value)
        return self.actor.running

    async def delegate(self, interface: str, value: object) -> None:
        for adapter in self.stage.settings.adapters:
            if await self.stage.call_adapter(adapter.perform, self._request(interface, value)):
                self.record.detail = f"done by {type(adapter).__name__}"
                return
        raise Inconclusive(
            f"'{self.record.text}' needs the {interface.upper()} interface of someone else's "
            "equipment, and no adapter or operator did it"
        )

    async def ask(self, interface: str, value: object) -> None:
        """Have the adapter or the operator judge an expectation. Without them the run goes on."""
        for adapter in self.stage.settings.adapters:
            met = await self.stage.call_adapter(adapter.observe, self._request(interface, value))
            if met is not None:
                if not met:
                    self.fail(f"not met, says {type(adapter).__name__}")
                self.passed(f"met, says {type(adapter).__name__}")
                return
        self.record.outcome = "not observable"
        self.record.detail = f"not observable on someone else's equipment ({interface.upper()})"
        self.stage.unobserved.append(f"{self.place}: '{self.record.text}' is {self.record.detail}")

    def _request(self, interface: str, value: object) -> Request:
        actor = self._actor
        name, nid_engine = (actor.name, actor.nid_engine) if actor else ("", None)
        return Request(interface, self.kind, value, self.record.text, name, nid_engine)

    def passed(self, detail: str) -> None:
        self.stage.expectations += 1
        self.record.outcome, self.record.detail = "passed", detail

    def fail(self, got: str) -> NoReturn:
        record = self.record
        record.detail = got
        events = [entry.event for entry in self.stage.log.entries]
        recent: list[str] = []
        for event in reversed(events):
            if len(recent) < _RECENT and (line := rung(event)):
                recent.append(str(line))
        since = (rung(event) for event in events[self.window.start.entry :])
        reasons = [str(line) for line in since if line and line.tone == "trouble"][:_RECENT]
        clause = f" ({record.clause})" if record.clause else ""
        lines = [
            f"{self.place}: {record.title or 'expectation failed'}{clause}",
            *(f"  from {caller}" for caller in self.callers),
            f"  expected: {record.text.removeprefix('expect: ')}",
            f"  got:      {got}".replace("\n", "\n" + " " * 12),
            *(["  reasons:", *(f"  {each}" for each in reasons)] if reasons else []),
            *(["  recent traffic:", *(f"  {each}" for each in recent[::-1])] if recent else []),
        ]
        raise ScenarioFailed("\n".join(lines))
