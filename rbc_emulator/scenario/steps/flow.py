"""Steps that shape a scenario: waiting, names, repetition and sub-scenarios."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from etcs_stack.errors import InputError
from onboard_stub import entries
from rbc_emulator.scenario.built_in import MARK_SAMPLE, mark_value
from rbc_emulator.scenario.files import Sub
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.results import Inconclusive, NotApplicable
from rbc_emulator.scenario.scope import Later, Scope, check_name
from rbc_emulator.scenario.stage import named
from rbc_emulator.scenario.steps.base import Step, Written, step
from rbc_emulator.scenario.steps.waiting import Goal

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

MAX_REPEATS: Final = 10_000


@step("wait")
class Wait(Step):
    """Let a time pass, or wait `until` something."""

    def __init__(self, written: Written) -> None:
        value = written.value
        keys = Keys(value if isinstance(value, Mapping | None) else {"for": value}, "wait")
        self._goal = Goal(keys, written.line)
        keys.finish()
        if not self._goal.is_set:
            raise InputError("wait takes a time, like 5 s, or {until: ...}")

    def check(self, checker: Checker) -> None:
        self._goal.check(checker)

    async def run(self, context: Context) -> None:
        await self._goal.reach(context)


@step("mark")
class SetMark(Step):
    """Name this moment, for `since` and as `$name.time` and `$name.position`."""

    def __init__(self, written: Written) -> None:
        self.value = check_name(written.value)
        if self.value in ("start", "now", "previous", "none"):
            raise InputError(f"{written.value!r} cannot be the name of a mark")

    def check(self, checker: Checker) -> None:
        checker.marks[self.value] = None
        checker.assign(self.value, MARK_SAMPLE)

    async def run(self, context: Context) -> None:
        mark = context.stage.marks[self.value] = context.here()
        context.scope.assign(self.value, mark_value(mark))


@step("set")
class SetValues(Step):
    """Give names to values, in the order written."""

    raw = ("set",)
    opens_window = False

    def __init__(self, written: Written) -> None:
        given = Keys(written.raw["set"].value, "set").rest()
        self._values = {check_name(name): value for name, value in given.items()}

    def check(self, checker: Checker) -> None:
        for name, value in self._values.items():
            checker.assign(name, checker.scope.bound(value))

    async def run(self, context: Context) -> None:
        scope = context.scope
        for name, value in self._values.items():
            scope.assign(name, scope.fill(value))


@step("note")
class Note(Step):
    """A line for the report."""

    opens_window = False

    async def run(self, context: Context) -> None:
        pass


@step("inconclusive")
class GiveUp(Step):
    """End the run without a verdict, and say why."""

    async def run(self, context: Context) -> None:
        raise Inconclusive(str(self.value))


@step("not_applicable")
class GiveWay(Step):
    """End the run, since a choice of the peer's leaves nothing to judge."""

    async def run(self, context: Context) -> None:
        raise NotApplicable(str(self.value))


@step("steps")
class Group(Step):
    """Steps that share a `title`, a `when` or a `train`."""

    raw = ("steps",)
    opens_window = False

    def __init__(self, written: Written) -> None:
        self._steps = written.block("steps")

    def check(self, checker: Checker) -> None:
        checker.inner().block(self._steps)

    async def run(self, context: Context) -> None:
        await context.inner().block(self._steps)


@step("repeat")
class Repeat(Step):
    """`do` some steps a number of times, or once for each value of a list."""

    options = ("do", "as")
    raw = ("do",)
    opens_window = False

    def __init__(self, written: Written) -> None:
        self._is_list = isinstance(written.value, list)
        count = 0 if self._is_list else entries.integer(MAX_REPEATS)(written.value)
        self._values = written.value if self._is_list else range(1, count + 1)
        self._name = check_name(written.options.get("as", "each"))
        self._steps = written.block("do")

    def check(self, checker: Checker) -> None:
        for value in self._values if self._is_list else [Later(1)]:
            checker.inner({self._name: value}, unsure=not self._is_list).block(self._steps)

    async def run(self, context: Context) -> None:
        for value in self._values:
            await context.inner({self._name: value}).block(self._steps)


@step("use")
class Use(Step):
    """Run a sub-scenario, `with` values for its parameters."""

    options = ("with",)
    raw = ("with",)
    opens_window = False

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        self._given = written.raw["with"].value if "with" in written.raw else None

    def _arguments(self, sub: Sub, scope: Scope) -> dict[str, Any]:
        keys = Keys(self._given, "with")
        given = {name: scope.bound(keys.take(name)) for name in sub.parameters if name in keys}
        keys.finish()
        for name, default in sub.parameters.items():
            if name not in given:
                if default is None:
                    raise InputError(f"{self.value} needs a value for {name}, under 'with'")
                given[name] = scope.inner(given).bound(default)
        return given

    def check(self, checker: Checker) -> None:
        sub = named(self.value, checker.subs, "sub-scenario")
        checker.inner(self._arguments(sub, checker.scope)).block(sub.steps)

    async def run(self, context: Context) -> None:
        sub = named(self.value, context.subs, "sub-scenario")
        await context.inner(self._arguments(sub, context.scope)).block(sub.steps)
