"""One expectation: a condition, where it looks from, and when, where and how often it is met."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Final

from etcs_stack.errors import InputError
from rbc_emulator.line import Line
from rbc_emulator.scenario.built_in import MARK_SAMPLE, mark_value
from rbc_emulator.scenario.conditions import Condition, View, read_condition
from rbc_emulator.scenario.conditions.content import about
from rbc_emulator.scenario.conditions.state import PLACE
from rbc_emulator.scenario.expressions import METRES, PLAIN, SECONDS, Quantity, amount
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry, Mark
from rbc_emulator.scenario.results import Inconclusive
from rbc_emulator.scenario.scope import RANGE_SIGN, Later, check_name
from rbc_emulator.scenario.stage import named
from rbc_emulator.scenario.wanted import Measured, bounds, wanted

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

DEFAULT_WITHIN: Final = 10.0
_TO_A_PLACE: Final = 600.0
_TIME: Final = Measured(SECONDS, 0.5)
_SHOWN: Final = 3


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
        return value is not None and self.low - 1e-6 <= value <= self.high + 1e-6


def _span(keys: Keys, key: str, scale: Measured | None) -> Span | None:
    if key not in keys:
        return None
    written = keys.take(key)
    with about(key):
        if scale is None:
            first = next(iter(written.values()), "") if isinstance(written, dict) else written
            scale = PLACE if amount(RANGE_SIGN.split(str(first))[0])[1] == METRES else _TIME
        return Span(written, scale)


class Watch:
    """Follows the log for one condition and one train.

    A state counts each time it comes about; with `at_once`, also if it holds when the watch begins.
    """

    def __init__(
        self,
        condition: Condition,
        context: Context,
        since: Mark,
        view: View,
        *,
        at_once: bool = False,
        during: Condition | None = None,
        used_too: bool = False,
        any_train: bool = False,
    ) -> None:
        self.found: list[Entry] = []
        self.misses: list[Entry] = []
        self._condition, self._during, self._view = condition, during, view
        self._stage = context.stage
        self._actor = context.actor if context.stage.actors and not any_train else None
        self._next = since.entry
        self._first = since.entry if since.sent is None else since.sent
        self._used_too = used_too
        self._held = False
        if condition.on_state and not at_once:
            entries = self._stage.log.entries
            before = (entries[i] for i in range(since.entry - 1, -1, -1) if self._ours(entries[i]))
            last = next((entry for entry in before if entry.event.nid_engine is not None), None)
            self._held = last is not None and condition.matches(last, view)
        elif condition.on_state:
            self._state(self._stage.present(self._actor))

    def _ours(self, entry: Entry) -> bool:
        return self._actor is None or entry.event.nid_engine in (None, self._actor.nid_engine)

    def _state(self, entry: Entry) -> None:
        holds = self._condition.matches(entry, self._view)
        if holds and not self._held:
            self.found.append(entry)
        self._held = holds

    def scan(self) -> list[Entry]:
        entries, condition, view = self._stage.log.entries, self._condition, self._view
        for entry in entries[self._next :]:
            if not self._ours(entry):
                continue
            if condition.on_state:
                if entry.event.nid_engine is not None:
                    self._state(entry)
            elif condition.concerns(entry, view) and entry.origin >= self._first:
                if (
                    (self._used_too or not entry.used)
                    and condition.matches(entry, view)
                    and (self._during is None or self._during.matches(entry, view))
                ):
                    self.found.append(entry)
                else:
                    self.misses.append(entry)
        self._next = len(entries)
        return self.found

    def describe(self, entry: Entry) -> str:
        position = entry.state.position
        where = "" if position is None else f", {position:.0f} m"
        used = " (it met an earlier expectation)" if entry.used else ""
        return f"at {entry.event.time:.2f} s{where}: {self._condition.describe(entry)}{used}"

    def nothing(self, seconds: float) -> str:
        if self._condition.on_state:
            return self.describe(self._stage.present(self._actor))
        lines = [self.describe(entry) for entry in self.misses[-_SHOWN:]]
        return "\n".join([f"no match in {seconds:g} s" + "; nearest:" * bool(lines), *lines])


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

    def _start(self, context: Context, in_order: bool = False) -> Mark:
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

    def patience(self, context: Context, start: Mark) -> float:
        if self._own_within is not None:
            return self._own_within
        within, times = self._within, self._count.low if self._count else 1
        if self._at or (self._every and self._every.powers == METRES):
            within = max(within, _TO_A_PLACE)
        elif self._every:
            within += min(self._every.high, _TO_A_PLACE) * times
        if self._after:
            latest = self._after.high if self._after.high < 1e9 else self._after.low
            within += max(0.0, start.time + latest - context.stage.now)
        return within

    async def meet(self, context: Context, in_order: bool = False) -> Entry | None:
        """The first entry that met it. Raises ScenarioFailed."""
        if interface := self.lacks(context):
            await self._ask(context, interface)
            return None
        stage, start = context.stage, self._start(context, in_order)
        watch = self.watch(context, start)
        if in_order and self.condition.on_state and not self._since:
            watch = Watch(self.condition, context, stage.log.before_effect(start), View(stage))
        needed = max(1, int(self._count.low)) if self._count else 1
        counting = self._period is not None and not self.condition.on_state
        waited = self._period if counting else self.patience(context, start)
        await stage.until(lambda: len(watch.scan()) >= needed and not counting, waited)
        found = watch.found if counting else watch.found[:needed]
        if not found and self._optional:
            context.record.detail = "it did not happen, and is optional"
            self.keep(context, None)
            return None
        if not (len(found) in self._count if self._count else len(found) > bool(self._every)):
            lines = [f"{len(found)} in {waited:g} s", *map(watch.describe, found[-_SHOWN:])]
            context.fail("\n".join(lines) if found else watch.nothing(waited or 0))
        if found:
            self.judge(context, watch, found, start)
        if self._period is not None and self.condition.on_state:
            await self._holds(context, self._period)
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
        start = self._start(context)
        watch, waited = self.watch(context, start), self.patience(context, start)
        needed = max(1, int(self._count.low)) if self._count else 1
        if await context.stage.until(lambda: len(watch.scan()) >= needed, waited):
            self.judge(context, watch, watch.found[:needed], start)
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
                gap = other.event.time - one.event.time
                if every.powers == METRES:
                    gap = abs((other.state.position or 0) - (one.state.position or 0))
                if gap not in every:
                    gap_text = Quantity(gap, every.powers)
                    context.fail(f"a gap of {gap_text}, ending {watch.describe(other)}")
            if self._period is not None and every.powers == SECONDS:
                silence = context.stage.now - found[-1].event.time
                if silence > every.high:
                    context.fail(f"none in the {silence:.2f} s since {watch.describe(found[-1])}")

    async def _holds(self, context: Context, period: float) -> None:
        watch = Watch(_Not(self.condition), context, context.here(), View(context.stage))
        if await context.stage.until(watch.scan, period):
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
        watch = self.watch(context, self._start(context))
        if self.condition.on_state:
            present = context.stage.present(context.actor)
            if self.condition.matches(present, View(context.stage)):
                watch.found.append(present)
        return watch

    def shortened(self, within: float) -> Expectation:
        """The same, with what is left of a time that several share."""
        twin = copy(self)
        twin._within = within
        return twin

    def refuse_timing(self, where: str) -> None:
        spans = (self._period, self._own_within, self._after, self._at, self._every, self._count)
        if self._optional or self._since or any(each is not None for each in spans):
            raise InputError(f"{where} takes a condition, 'while', 'capture' and 'as', and no more")

    def racer(self, context: Context) -> tuple[Callable[[], Any], Callable[[], Entry], Watch]:
        """For `any_of`: whether it is met, how to conclude if it is the first, and its watch."""
        if self._period is not None or self._count or self._optional:
            raise InputError("'for', 'count' and 'optional' cannot stand inside any_of")
        start = self._start(context)
        watch = self.watch(context, start)

        def conclude() -> Entry:
            self.judge(context, watch, watch.found[:1], start)
            context.passed(watch.describe(watch.found[0]))
            self.use(context, watch.found[:1])
            return watch.found[0]

        return watch.scan, conclude, watch


def _just_after(entry: Entry, context: Context) -> Mark:
    index = min(entry.index + 1, len(context.stage.log.entries))
    # Messages that were under way at this moment still arrive after it.
    sent = min(entry.origin, context.window.start.entry)
    return Mark(index, entry.event.time, entry.state.position, sent)


class _Not(Condition):
    on_state = True

    def __init__(self, condition: Condition) -> None:
        self._condition = condition

    def matches(self, entry: Entry, view: View) -> bool:
        return not self._condition.matches(entry, view)

    def describe(self, entry: Entry) -> str:
        return self._condition.describe(entry)
