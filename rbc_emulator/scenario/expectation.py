"""One expectation: a condition, where it looks from, and when, where and how often it is met."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Final

from etcs_stack.errors import InputError
from rbc_emulator.line import Line
from rbc_emulator.scenario.built_in import MARK_SAMPLE, mark_value
from rbc_emulator.scenario.conditions import View, read_condition
from rbc_emulator.scenario.conditions.content import about
from rbc_emulator.scenario.conditions.state import PLACE
from rbc_emulator.scenario.expressions import METRES, PLAIN, SECONDS, Powers, Quantity, amount
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry, Mark
from rbc_emulator.scenario.results import Inconclusive
from rbc_emulator.scenario.scope import RANGE_SIGN, Later, check_name
from rbc_emulator.scenario.stage import named
from rbc_emulator.scenario.wanted import Measured, bounds, wanted
from rbc_emulator.scenario.watch import SHOWN, SLACK, Watch

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

DEFAULT_WITHIN: Final = 10.0
_TO_A_PLACE: Final = 600.0
_TIME: Final = Measured(SECONDS, 0.5)


class Span:
    """A value with its scale's tolerance, or a range."""

    def __init__(self, written: object, scale: Measured) -> None:
        wanted(written, scale)
        if found := bounds(written, scale):
            self.low, self.high = found[:2]
        else:
            middle = scale.number(written)[0]
            self.low, self.high = middle - scale.tolerance, middle + scale.tolerance
        self.powers = scale.powers

    def __contains__(self, value: float | None) -> bool:
        return value is not None and self.low - SLACK <= value <= self.high + SLACK


def _span(keys: Keys, key: str, scale: Measured | None) -> Span | None:
    if key not in keys:
        return None
    written = keys.take(key)
    with about(key):
        if scale is None:
            first = next(iter(written.values()), "") if isinstance(written, dict) else written
            scale = PLACE if amount(RANGE_SIGN.split(str(first))[0])[1] == METRES else _TIME
        return Span(written, scale)


class Expectation:
    """Raises InputError for what is written wrongly."""

    def __init__(
        self, written: object, line: Line, within: float = DEFAULT_WITHIN, forbidden: bool = False
    ) -> None:
        self.written = written
        keys = Keys(written, "an expectation")
        self._forbidden = forbidden
        self._since = str(keys.take("since", "")).lower()
        self._period = keys.duration("for")
        during = Keys(keys.take("while"), "while") if "while" in keys else None
        self._during = None if during is None else read_condition(during, line)
        if self._during and not self._during.on_state:
            raise InputError("'while' takes a state, like {mode: FS}")
        self._after: Span | None = None
        self._at: Span | None = None
        self._every: Span | None = None
        self._count: Span | None = None
        self._own_within: float | None = None
        self.name: str | None = None
        self._captures: dict[str, str] = {}
        self._optional, self._within = False, within
        if not forbidden:
            self._read_how(keys)
        self.condition = read_condition(keys, line)
        if forbidden:
            self.condition.refuse_if_impossible()
        self._samples = {k: self.condition.sample(v) for k, v in self._captures.items()}
        if self.condition.on_state and self._during:
            raise InputError("'while' goes with an event; put a state's keys side by side")
        if self.condition.on_state and self._period and (self._count or self._every):
            raise InputError("on a state, 'for' is how long it holds, and takes no 'count'")

    def _read_how(self, keys: Keys) -> None:
        self._after, self._at = _span(keys, "after", _TIME), _span(keys, "at", PLACE)
        self._every, self._count = _span(keys, "every", None), _span(keys, "count", Measured(PLAIN))
        self._optional = keys.flag("optional")
        self.name = check_name(keys.take("as")) if "as" in keys else None
        captures = Keys(keys.take("capture"), "capture").rest()
        self._captures = {check_name(name): str(what) for name, what in captures.items()}
        self._own_within = keys.duration("within")
        if self._every and (self._count is None or self._count.low < 2) and not self._period:
            raise InputError("'every' needs a 'count' of 2 or more, or 'for'")
        if self._count and self._count.low < 1 and self._period is None:
            raise InputError("a 'count' that may be 0 needs 'for'; see also expect_no")

    def check(self, checker: Checker) -> None:
        if self._since not in ("", "now", "previous"):
            named(self._since, checker.marks, "mark")
        for name, sample in self._samples.items():
            checker.assign(name, Later(sample))
        if self.name:
            checker.marks[self.name] = None
            checker.assign(self.name, MARK_SAMPLE)

    def lacks(self, context: Context) -> str | None:
        view = View(context.stage, self._forbidden)
        return self.condition.lacks(view) or (self._during.lacks(view) if self._during else None)

    def start(self, context: Context, in_order: bool = False) -> Mark:
        since = self._since or ("previous" if in_order else "")
        fixed = {"": context.window.start, "previous": context.window.previous}
        if since == "now":
            return context.here()
        mark: Mark = fixed.get(since) or named(since, context.stage.marks, "mark")
        return mark

    def watch(self, context: Context, start: Mark, used_too: bool = False) -> Watch:
        view = View(context.stage, self._forbidden)
        looks_back = self._since or self._after or self._at or self._count
        if self.condition.on_state and not looks_back and not self._forbidden:
            return Watch(self.condition, context, context.here(), view, at_once=True)
        return Watch(self.condition, context, start, view, during=self._during, used_too=used_too)

    def patience(self, context: Context, start: Mark, spent: float = 0.0) -> float:
        """How long it may still be awaited, when its step has `spent` some time on others."""
        if self._own_within is not None:
            return self._own_within
        within, times = max(0.0, self._within - spent), self._needed
        if self._at or (self._every and self._every.powers == METRES):
            within = max(within, _TO_A_PLACE)
        elif self._every:
            within += min(self._every.high, _TO_A_PLACE) * times
        if self._after:
            latest = self._after.high if self._after.high < 1e9 else self._after.low
            within += max(0.0, start.time + latest - context.stage.now)
        return within

    @property
    def _needed(self) -> int:
        return max(1, int(self._count.low)) if self._count else 1

    async def meet(
        self, context: Context, in_order: bool = False, spent: float = 0.0
    ) -> Entry | None:
        """The first entry that met it. Raises ScenarioFailed."""
        if interface := self.lacks(context):
            await self._ask(context, interface)
            return None
        stage, start = context.stage, self.start(context, in_order)
        watch = self.watch(context, start)
        if in_order and self.condition.on_state and not self._since:
            watch = Watch(self.condition, context, stage.log.before_effect(start), View(stage))
        counting = self._period is not None and not self.condition.on_state
        waited = self._period if counting else self.patience(context, start, spent)
        deadline = math.inf
        if self._own_within is not None and not self.condition.on_state:
            deadline = stage.now + self._own_within - (0.0 if in_order else spent)
        await stage.until(lambda: len(watch.scan()) >= self._needed and not counting, waited)
        found = watch.found if counting else watch.found[: self._needed]
        if (counting or spent) and found and found[0].event.time > deadline + SLACK:
            if not self._optional:
                context.fail(f"too late, {watch.describe(found[0])}")
            found = []
        if not found and self._optional:
            context.record.detail = "it did not happen, and is optional"
            self.keep(context, None)
            return None
        if not (len(found) in self._count if self._count else len(found) > bool(self._every)):
            lines = [f"{len(found)} in {waited:g} s", *map(watch.describe, found[-SHOWN:])]
            context.fail("\n".join(lines) if found else watch.nothing(waited or 0))
        if found:
            self.judge(context, watch, found, start)
        if self._period is not None and self.condition.on_state:
            await self._holds(context, found[0], self._period)
        context.passed(watch.describe(found[0]) if found else "none")
        self.use(context, found)
        return found[0] if found else None

    async def _ask(self, context: Context, interface: str) -> None:
        if self._captures or self.name:
            raise Inconclusive(f"later steps need what is not observable ({interface.upper()})")
        await context.ask(interface, self.written)

    async def await_only(self, context: Context) -> None:
        """For `until`: it is no check of the scenario's, and leaves the event to be expected."""
        if self.lacks(context):
            await self.meet(context)
            if context.record.outcome == "not observable":
                raise Inconclusive("what it waits for is not observable")
            return
        start = self.start(context)
        watch, waited = self.watch(context, start), self.patience(context, start)
        if await context.stage.until(lambda: len(watch.scan()) >= self._needed, waited):
            self.judge(context, watch, watch.found[: self._needed], start)
            self.keep(context, watch.found[0])
        elif self._optional:
            self.keep(context, None)
        else:
            context.fail(watch.nothing(waited))

    def judge(self, context: Context, watch: Watch, found: list[Entry], start: Mark) -> None:
        first = found[0]
        if self._after and (delay := first.event.time - start.time) not in self._after:
            context.fail(f"after {delay:.2f} s, {watch.describe(first)}")
        if self._at and first.state.position not in self._at:
            context.fail(watch.describe(first))
        if every := self._every:
            for one, other in pairwise(found):
                if (gap := _gap(one, other, every.powers)).value not in every:
                    context.fail(f"a gap of {gap}, ending {watch.describe(other)}")
            if self._period is not None:
                silence = _gap(found[-1], context.stage.present(context.actor), every.powers)
                if silence.value > every.high:
                    context.fail(f"none in the {silence} since {watch.describe(found[-1])}")

    async def _holds(self, context: Context, held: Entry, period: float) -> None:
        watch, end = Watch.for_the_end(self.condition, context, held), held.event.time + period
        if await context.stage.until(lambda: watch.by(end), max(0.0, end - context.stage.now)):
            context.fail(f"it ended {watch.describe(watch.found[0])}")

    def use(self, context: Context, found: list[Entry]) -> None:
        if not self.condition.on_state:
            for entry in found:
                entry.used = context.stage.log.entries[entry.origin].used = True
        if found:
            context.window.previous = _just_after(found[-1], context)
        self.keep(context, found[0] if found else None)

    def keep(self, context: Context, entry: Entry | None) -> None:
        scope = context.scope
        for name, what in self._captures.items():
            scope.assign(name, self.condition.value(what, entry) if entry else None)
        if self.name:
            mark = _just_after(entry, context) if entry else None
            context.stage.marks[self.name] = mark or context.here()
            scope.assign(self.name, mark_value(mark))

    @property
    def period(self) -> float:
        return DEFAULT_WITHIN if self._period is None else self._period

    def begin_never(self, context: Context) -> Watch | None:
        """For `expect_no`: a watch that must stay empty, or None if it is not observable."""
        if self.lacks(context):
            return None
        watch = self.watch(context, self.start(context))
        if self.condition.on_state:
            present = context.stage.present(context.actor)
            if self.condition.matches(present, View(context.stage)):
                watch.found.append(present)
        return watch

    def refuse(self, where: str, *keys: str) -> None:
        """These keys would have no effect there."""
        given = Keys(self.written, where)
        for key in keys:
            if key in given:
                raise InputError(f"{key!r} cannot stand in {where}")

    def refuse_timing(self, where: str) -> None:
        spans = (self._period, self._own_within, self._after, self._at, self._every, self._count)
        if self._optional or self._since or any(each is not None for each in spans):
            raise InputError(f"{where} takes a condition, 'while', 'capture' and 'as', and no more")

    def accept(self, context: Context, watch: Watch, start: Mark) -> Entry:
        """For `any_of`: this one came first."""
        self.judge(context, watch, watch.found[:1], start)
        context.passed(watch.describe(watch.found[0]))
        self.use(context, watch.found[:1])
        return watch.found[0]


def _gap(one: Entry, other: Entry, powers: Powers) -> Quantity:
    if powers == METRES:
        return Quantity(abs((other.state.position or 0) - (one.state.position or 0)), METRES)
    return Quantity(other.event.time - one.event.time, SECONDS)


def _just_after(entry: Entry, context: Context) -> Mark:
    index = min(entry.index + 1, len(context.stage.log.entries))
    # Messages that were under way at this moment still arrive after it.
    sent = min(entry.origin, context.window.start.entry)
    return Mark(index, entry.event.time, entry.state.position, sent)
