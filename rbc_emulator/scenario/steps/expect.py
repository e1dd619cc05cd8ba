"""Steps that check, and reactions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Final

from etcs_stack.errors import InputError
from onboard_stub import entries
from rbc_emulator.scenario.expectation import DEFAULT_WITHIN, Expectation
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry, Mark
from rbc_emulator.scenario.results import Inconclusive
from rbc_emulator.scenario.scope import check_name, listed
from rbc_emulator.scenario.stage import named
from rbc_emulator.scenario.steps.base import Step, Written, step
from rbc_emulator.scenario.wanted import Anything, show, wanted

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

_GROUPS: Final = ("any_order", "in_order", "any_of")


@step("expect")
class Expect(Step):
    """Wait until something has happened, or a state holds."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        value = written.value
        keys = Keys({"any_order": value} if isinstance(value, list) else value, "expect")
        self._group = next((key for key in _GROUPS if key in keys), None)
        self._within, parts = DEFAULT_WITHIN, [value]
        if self._group:
            parts = listed(keys.take(self._group))
            self._within = keys.within(DEFAULT_WITHIN)
            keys.finish()
        if not parts:
            raise InputError("the list of expectations is empty")
        self._parts = [Expectation(each, written.line, self._within) for each in parts]
        for each in self._parts if self._group == "any_of" else ():
            each.refuse("one of any_of", "within", "for", "count", "optional")

    def check(self, checker: Checker) -> None:
        for each in self._parts:
            each.check(checker)

    async def run(self, context: Context) -> Entry | None:
        if self._group == "any_of":
            return await self._first_of(context)
        if self._group is None:
            return await self._parts[0].meet(context)
        began = context.stage.now
        text, unobserved = context.record.text, len(context.stage.unobserved)
        for index, each in enumerate(self._parts):
            context.record.text = f"expect: {show(each.written)}, number {index + 1} of the list"
            in_order = self._group == "in_order" and index > 0
            await each.meet(context, in_order, spent=context.stage.now - began)
        context.record.text = text
        if len(context.stage.unobserved) > unobserved:
            context.record.outcome = "not observable"
        return None

    async def _first_of(self, context: Context) -> Entry | None:
        starts = {each: each.start(context) for each in self._parts if not each.lacks(context)}
        watches = {each: each.watch(context, start) for each, start in starts.items()}
        within = max((each.patience(context, start) for each, start in starts.items()), default=0)
        for each in self._parts:
            each.keep(context, None)

        def firsts() -> dict[Expectation, int]:
            return {each: watch.found[0].index for each, watch in watches.items() if watch.scan()}

        if await context.stage.until(firsts, within):
            first, _ = min(firsts().items(), key=lambda pair: pair[1])
            return first.accept(context, watches[first], starts[first])
        if unseen := [each for each in self._parts if each not in watches]:
            # One question for all: a "no" to one of them would settle nothing.
            written = [each.written for each in unseen]
            question = {"any_of": written} if len(written) > 1 else written[0]
            await context.ask(unseen[0].lacks(context) or "", question)
            return None
        context.fail("\n".join(dict.fromkeys(each.nothing(within) for each in watches.values())))


@step("expect_no")
class ExpectNo(Step):
    """Fail if something has happened, or happens `for` some time."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        value = written.value
        keys = Keys({"any_of": value} if isinstance(value, list) else value, "expect_no")
        parts = [value]
        if "any_of" in keys:
            shared = {key: keys.take(key) for key in ("for", "since") if key in keys}
            parts = [_with(shared, each) for each in listed(keys.take("any_of")) or [None]]
            keys.finish()
        self._parts = [Expectation(each, written.line, forbidden=True) for each in parts]

    def check(self, checker: Checker) -> None:
        for each in self._parts:
            each.check(checker)

    async def run(self, context: Context) -> None:
        stage = context.stage
        watches = {each: watch for each in self._parts if (watch := each.begin_never(context))}
        ends = {watch: stage.now + each.period for each, watch in watches.items()}

        def offences() -> list[str]:
            return [watch.describe(entry) for watch, end in ends.items() for entry in watch.by(end)]

        if watches:
            if await stage.until(offences, max(each.period for each in watches)):
                context.fail(offences()[0])
            context.passed(f"none until {stage.now:.2f} s")
        for each in self._parts:
            if interface := each.lacks(context):
                await context.ask(interface, each.written)


def _with(shared: Mapping[str, object], written: object) -> object:
    return {**shared, **written} if isinstance(written, Mapping) else written


@step("check")
class Check(Step):
    """Compare a value: {value: $a - $b, is: 100 m ± 5 m}."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        keys = Keys(written.value, "check")
        self.value = keys.need("value", "is")
        self._test = wanted(keys.need("is"), Anything())
        keys.finish()

    async def run(self, context: Context) -> None:
        if not self._test([] if self.value is None else listed(self.value)):
            context.fail(show(self.value))
        context.passed(show(self.value))


@step("whenever")
class Whenever(Step):
    """From now on, `do` some steps each time that something happens."""

    options = ("do", "times", "name")
    raw = ("do",)
    opens_window = False

    def __init__(self, written: Written) -> None:
        options = written.options
        self._trigger = Expectation(written.value, written.line)
        self._trigger.refuse_timing("whenever")
        self._steps = written.block("do")
        self._times = entries.integer(10**6)(options.get("times", 10**6))
        self._name = check_name(options["name"]) if "name" in options else None

    def check(self, checker: Checker) -> None:
        if self._name:
            checker.reactions[self._name] = None
        inner = checker.inner(unsure=True)
        self._trigger.check(inner)
        inner.block(self._steps)

    async def run(self, context: Context) -> None:
        if interface := self._trigger.lacks(context):
            raise Inconclusive(f"what it reacts to is not observable ({interface.upper()})")
        context.stage.spawn(self._react(context))

    async def _react(self, context: Context) -> None:
        stage, token = context.stage, object()
        name = self._name or str(id(token))
        stage.reactions[name] = token
        watch = self._trigger.watch(context, context.here(), used_too=True)
        for turn in range(self._times):
            await stage.until(lambda: len(watch.scan()) > turn, None)  # noqa: B023 (awaited here)
            entry = watch.found[turn]
            if stage.reactions.get(name) is not token or entry.index >= stage.last_trigger:
                return
            start = Mark(entry.index, entry.event.time, entry.state.position)
            inner = replace(context.inner(), window=type(context.window)(start, start))
            self._trigger.keep(inner, entry)
            stage.reacting.append(context.place)
            try:
                await inner.block(self._steps)
            finally:
                stage.reacting.remove(context.place)


@step("cancel")
class Cancel(Step):
    """End the reaction of this name."""

    opens_window = False

    def check(self, checker: Checker) -> None:
        named(self.value, checker.reactions, "reaction")

    async def run(self, context: Context) -> None:
        context.stage.reactions.pop(str(self.value).lower(), None)
