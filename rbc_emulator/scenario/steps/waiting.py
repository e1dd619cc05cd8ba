"""What `drive` and `wait` wait for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Final

from etcs_stack.errors import InputError
from rbc_emulator.line import Line
from rbc_emulator.scenario.conditions.state import aspect_value
from rbc_emulator.scenario.expectation import Expectation
from rbc_emulator.scenario.expressions import METRES, VELOCITY, amount
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import State
from rbc_emulator.scenario.scope import same_word
from rbc_emulator.scenario.wanted import show

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

DEFAULT_PATIENCE: Final = 600.0
_NEAR_SPEED: Final = 0.3  # m/s: the driver only tends to the speed that is asked for


class Goal:
    """The keys `for`, `until` and `within`."""

    def __init__(self, keys: Keys, line: Line) -> None:
        self._duration = keys.duration("for")
        self._within = keys.within(DEFAULT_PATIENCE)
        until = keys.take("until")
        if until is not None and self._duration is not None:
            raise InputError("give 'for' or 'until', not both")
        self.is_set = until is not None or self._duration is not None
        self._standstill = same_word(until, "standstill")
        self._expectation = self._aim = None
        if isinstance(until, Mapping):
            self._expectation = Expectation(until, line, self._within)
            self._expectation.refuse("until", "for")
        elif until is not None and not self._standstill:
            try:
                self._aim = amount(until)
            except InputError:
                self._aim = 0, (0, 0)
            if self._aim[1] not in (METRES, VELOCITY):
                raise InputError(
                    f"until: {until!r} is not a position, a speed, 'standstill' or an expectation"
                )

    def check(self, checker: Checker) -> None:
        if self._expectation:
            self._expectation.check(checker)

    async def reach(self, context: Context) -> None:
        if self._duration is not None:
            await context.stage.sleep(self._duration)
        elif self._expectation:
            await self._expectation.await_only(context)
        elif self._standstill or self._aim:
            await self._motion(context)

    async def _motion(self, context: Context) -> None:
        stage, actor = context.stage, context.actor

        def state() -> State:
            return stage.present(actor).state

        first, moved = state(), False

        def reached() -> bool:
            nonlocal moved
            now = state()
            if now.position is None or now.speed is None:
                return False
            if self._aim is None:
                moved |= now.speed != 0
                return now.speed == 0 and (moved or context.kind == "wait")
            aim, powers = self._aim
            if powers == VELOCITY:
                return (now.speed - aim) * (1 if aim >= (first.speed or 0) else -1) >= (
                    -_NEAR_SPEED if aim else 0
                )
            began = actor.setup.start if first.position is None else first.position
            return (now.position - aim) * (aim - began) >= 0

        cancel = None
        if actor.running and self._aim and self._aim[1] == METRES:
            cancel = actor.running.when_at(self._aim[0], lambda: None)  # a cycle ends just there
        done = await stage.until(reached, self._within)
        if cancel:
            cancel()
        if not done:
            names = ("position", "speed", *(["mode"] if actor.running else []))
            got = show({name: aspect_value(name, state()) for name in names}, True)
            context.fail(f"after {self._within:g} s, {got}")
