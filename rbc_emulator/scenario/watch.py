"""Following the log for one condition."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, Self

from rbc_emulator.scenario.conditions import Condition, View
from rbc_emulator.scenario.log import Entry, Mark

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Context

SHOWN: Final = 3  # entries, in the text of a failure
SLACK: Final = 1e-6  # for sums of floats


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

    @classmethod
    def for_the_end(cls, state: Condition, context: Context, held: Entry) -> Self:
        """Finds each moment after `held` at which the state ceases."""
        since = Mark(min(held.index + 1, len(context.stage.log.entries)), held.event.time)
        watch = cls(_Not(state), context, since, View(context.stage))
        watch._held = False
        return watch

    def by(self, deadline: float) -> list[Entry]:
        """What was found up to that time."""
        return [entry for entry in self.scan() if entry.event.time <= deadline + SLACK]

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
        lines = [self.describe(entry) for entry in self.misses[-SHOWN:]]
        return "\n".join([f"no match in {seconds:g} s" + "; nearest:" * bool(lines), *lines])


class _Not(Condition):
    on_state = True

    def __init__(self, condition: Condition) -> None:
        self._condition = condition

    def matches(self, entry: Entry, view: View) -> bool:
        return not self._condition.matches(entry, view)

    def describe(self, entry: Entry) -> str:
        return self._condition.describe(entry)
