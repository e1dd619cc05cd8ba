"""Conditions on juridical records, which are decoded from the recorded bytes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language import Message
from etcs_stack.language.layout import Variable
from etcs_stack.quantities import KMH
from onboard_stub import entries
from onboard_stub.jru import Record, messages, read_records
from onboard_stub.jru.layout import Data, Item, Repeat, Text, Var, When
from onboard_stub.jru.view import as_text
from rbc_emulator.bench.events import JruEvent
from rbc_emulator.line import Line
from rbc_emulator.scenario.conditions.base import Condition, View, condition
from rbc_emulator.scenario.conditions.content import Pattern, Reading, about, message_numbers
from rbc_emulator.scenario.expressions import METRES, PLAIN, VELOCITY, amount
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry
from rbc_emulator.scenario.scope import listed, same_word
from rbc_emulator.scenario.wanted import Scale, Test, Texts, wanted

_IN_KMH: Final = ("V_TRAIN", "V_PERM", "V_SBI", "V_TARGET", "V_RELEASE", "V_SR", "V_LSSMA")
_UNITS: Final = {
    **dict.fromkeys(_IN_KMH, (VELOCITY, KMH)),
    **dict.fromkeys(("D_TARGET", "D_SR"), (METRES, 1.0)),
}
# The rest of the header has the variables of the language.
_OWN_HEADER: Final = (*messages.DATE_AND_TIME, Var("V_TRAIN", 10), Text("DRIVER_ID"))


@dataclass(frozen=True)
class _VarScale(Scale):
    """Of a set of flags, a name means that this bit is set."""

    var: Var
    may_be_absent = False

    def equals(self, written: object) -> Callable[[Any], bool]:
        var = self.var
        if var.names and isinstance(written, str):
            index = next((i for i, name in enumerate(var.names) if same_word(name, written)), None)
            if index is None:
                raise InputError(f"{written!r} is not a value{suggestion(written, var.names)}")
            return lambda raw: bool(raw >> index & 1 if var.flags else raw == index)
        aim = round(self.number(written)[0])
        return lambda raw: bool(raw == aim)

    def number(self, written: object) -> tuple[float, Callable[[Any], float | None]]:
        value, powers = amount(int(written) if isinstance(written, bool) else written)
        own, size = _UNITS.get(self.var.name, (PLAIN, 1.0))
        if powers not in (own, PLAIN):
            raise InputError(f"{written!r} does not fit; give the raw value")
        return (value if powers == PLAIN else value / size), lambda raw: raw


def _leaves(items: Iterable[Item]) -> Iterator[Var | Text | Data]:
    for item in items:
        if isinstance(item, When | Repeat):
            yield from _leaves(item.items)
        else:
            yield item


def _layout_number(written: object) -> int:
    for nid, name in messages.RECORD_NAMES.items():
        if entries.word(written) in (str(nid), name):
            return nid
    raise InputError(f"{written!r} is not a JRU message{suggestion(written, messages.BY_NAME)}")


def _record(entry: Entry) -> Record:
    if entry.decoded is None:
        assert isinstance(entry.event, JruEvent)
        entry.decoded = next(read_records(entry.event.data))
    record: Record = entry.decoded
    return record


def _own_values(record: Record, name: str) -> list[Any]:
    if name in ("V_TRAIN", "DRIVER_ID") or any(name == v.name for v in messages.DATE_AND_TIME):
        return [record.header[name]]
    bare = Record(record.offset, record.nid, record.name, {}, record.fields)
    return bare.values(name)


@condition("jru")
class JruCondition(Condition):
    """A record's own fields hide those of the message in it, and those hide the header."""

    def __init__(self, keys: Keys, line: Line) -> None:
        self._numbers = frozenset(map(_layout_number, listed(keys.take("jru"))))
        if not self._numbers:
            raise InputError("jru: an empty list matches nothing")
        leaves = list(_leaves(i for nid in self._numbers for i in messages.BY_NUMBER[nid].items))
        self._own = {e.name: e for e in (*_OWN_HEADER, *leaves) if not isinstance(e, Data)}
        self._tests: dict[str, Test] = {}
        for name, item in self._own.items():
            if name.lower() in keys:
                with about(name):
                    scale = _VarScale(item) if isinstance(item, Var) else Texts()
                    self._tests[name] = wanted(keys.take(name.lower()), scale)
        self._messages = message_numbers(keys.take("message", "any"))
        self._pattern = Pattern(keys, line.system_version, bool(self._numbers & {5, 10}))
        if not any(isinstance(leaf, Data) for leaf in leaves):
            header = {var.name for var in messages.HEADER}
            foreign = [v.key for v in self._pattern.tests if v.key not in header]
            if foreign or self._messages or self._pattern.names_packets:
                what = repr(foreign[0]) if foreign else "a message or packet"
                raise InputError(f"{what} does not occur in this JRU message")

    def lacks(self, view: View) -> str | None:
        return None if view.stage.trains_are_ours else "jru"

    def refuse_if_impossible(self) -> None:
        self._pattern.refuse_unknown_packets([False, True])

    def concerns(self, entry: Entry, view: View) -> bool:
        return isinstance(entry.event, JruEvent) and entry.event.data[0] in self._numbers

    def _readings(self, variable: Variable, record: Record) -> list[Reading]:
        content, header = record.content, record.header
        found = self._pattern.readings(variable.key, content, record.version) if content else []
        in_header = not found and variable.key in header
        return [Reading(header[variable.key], header["Q_SCALE"])] if in_header else found

    def matches(self, entry: Entry, view: View) -> bool:
        record, pattern = _record(entry), self._pattern
        content = record.content
        if self._messages and not (isinstance(content, Message) and content.nid in self._messages):
            return False
        return (
            (pattern.has_packets(content) if content else not pattern.names_packets)
            and all(test(_own_values(record, name)) for name, test in self._tests.items())
            and all(test(self._readings(each, record)) for each, test in pattern.tests.items())
        )

    def describe(self, entry: Entry) -> str:
        return " ".join(as_text(_record(entry)).split())

    def sample(self, name: str) -> object:
        return 1 if name.upper() in self._own else self._pattern.sample(name)

    def value(self, name: str, entry: Entry) -> object:
        record = _record(entry)
        if name.upper() in self._own:
            return next(iter(_own_values(record, name.upper())), None)
        found = self._pattern.value(name, record.content, record.version)
        return record.header.get(name.upper()) if found is None else found
