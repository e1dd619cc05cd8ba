"""Conditions on the decisions of train and trackside, and on the outcomes of orders."""

import difflib
import re
from collections.abc import Callable
from typing import Any, Final

from etcs_stack.errors import InputError
from onboard_stub import entries
from rbc_emulator.bench.bench import BENCH_ORDERS
from rbc_emulator.bench.events import DecisionEvent, OrderEvent
from rbc_emulator.line import Line
from rbc_emulator.scenario.conditions.base import Condition, View, condition
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry
from rbc_emulator.scenario.scope import listed, same_word
from rbc_emulator.scenario.wanted import Anything, Scale, Texts, Words, show, wanted

# The set of kinds is open, so only a near miss of one of these is taken for a slip.
_COMMON_KINDS: Final = (
    "accepted", "rejected", "ignored", "withheld", "refused", "fault", "finding", "warning",
    "authority", "connection", "session", "position", "mission", "handover", "unsuitable",
)  # fmt: skip


class _Clauses(Scale):
    """A clause covers its sub-clauses: 4.8.3 is found in "4.8.3.1.1 [3]", and not in "4.8.30"."""

    def equals(self, written: object) -> Callable[[Any], bool]:
        if isinstance(written, float):
            raise InputError(f"clause: put {written} in quotes, or a final 0 would be lost")
        pattern = re.compile(rf"(?<![\d.]){re.escape(str(written))}(?!\d)")
        return lambda clause: bool(pattern.search(clause))


def _kind(written: object) -> str:
    word = entries.word(written)
    close = difflib.get_close_matches(word, _COMMON_KINDS, n=1, cutoff=0.8)
    if close and close[0] != word:
        raise InputError(f"{written!r} is not a kind of decision; did you mean {close[0]!r}?")
    return word


@condition("decision")
class DecisionCondition(Condition):
    def __init__(self, keys: Keys, line: Line) -> None:
        kind = keys.take("decision")
        self._kind = wanted("present" if same_word(kind, "any") else kind, Words(_kind))
        self._side = keys.word("by", "train", "track")
        self._clause = wanted(keys.take("clause", "present"), _Clauses())
        self._text = wanted(keys.take("text", "present"), Texts())
        data = Keys(keys.take("data"), "data").rest()
        self._data = {str(key).lower(): wanted(value, Anything()) for key, value in data.items()}

    def lacks(self, view: View) -> str | None:
        stage = view.stage
        ours = {"train": stage.trains_are_ours, "track": stage.trackside_is_ours}
        return None if ours.get(self._side or "", stage.both_ends_ours) else "decisions"

    def concerns(self, entry: Entry, view: View) -> bool:
        event = entry.event
        return (
            isinstance(event, DecisionEvent)
            and self._side in (None, event.side)
            and self._kind([event.kind])
        )

    def matches(self, entry: Entry, view: View) -> bool:
        event = entry.event
        assert isinstance(event, DecisionEvent)
        found = {key: self.value(key, entry) for key in self._data}
        return (
            self._clause([event.clause])
            and self._text([event.text])
            and all(t([] if found[k] is None else listed(found[k])) for k, t in self._data.items())
        )

    def describe(self, entry: Entry) -> str:
        event = entry.event
        assert isinstance(event, DecisionEvent)
        return f"{event.side} {event.kind}: {event.text} ({event.clause}) {show(event.data)}"

    def sample(self, name: str) -> object:
        return 1

    def value(self, name: str, entry: Entry) -> object:
        assert isinstance(entry.event, DecisionEvent)
        return next((v for key, v in entry.event.data.items() if same_word(key, name)), None)


@condition("order")
class OrderCondition(Condition):
    """The end of an order that was given in the background."""

    def __init__(self, keys: Keys, line: Line) -> None:
        self._name = str(entries.choice(*BENCH_ORDERS)(keys.take("order")))
        outcomes = Words(entries.choice(*BENCH_ORDERS[self._name].outcomes, "refused"))
        self._outcome = wanted(keys.take("outcome", "present"), outcomes)

    def lacks(self, view: View) -> str | None:
        return None if view.stage.trackside_is_ours else "rbc"

    def concerns(self, entry: Entry, view: View) -> bool:
        event = entry.event
        return (
            isinstance(event, OrderEvent)
            and event.outcome is not None
            and same_word(next(iter(event.order)), self._name)
        )

    def matches(self, entry: Entry, view: View) -> bool:
        assert isinstance(entry.event, OrderEvent)
        return self._outcome([entry.event.outcome])

    def describe(self, entry: Entry) -> str:
        assert isinstance(entry.event, OrderEvent)
        return f"{self._name}: {entry.event.outcome}; {entry.event.text}"
