"""Choosing records by engine, message, packet, time or field value."""

import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language import VERSIONS, EncodeError, language_of, raw_value
from etcs_stack.language.layout import Variable
from etcs_stack.language.reading import Field, Group, read_message
from etcs_stack.language.values import metres_in, step_of
from rbc_emulator.capture.records import ConnectionRecord, EtcsMessage, Note, Record

_OPERATORS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION: Final = re.compile(rf"\s*(\w+)\s*({'|'.join(_OPERATORS)})\s*(.+?)\s*")


def _scaled_fields(group: Group, q_scale: int | None) -> Iterator[tuple[Field, int | None]]:
    for child in group.children:
        if isinstance(child, Group):
            yield from _scaled_fields(child, q_scale)
        else:
            q_scale = int(child.raw) if child.name == "Q_SCALE" else q_scale
            yield child, q_scale


class Condition:
    """Such as "M_MODE=FS" or "V_TRAIN>80 km/h". It holds if any field of that name meets it."""

    def __init__(self, text: str) -> None:
        if (found := _CONDITION.fullmatch(text)) is None:
            raise InputError(f"{text!r} is not a condition such as M_MODE=FS or 'V_TRAIN>80km/h'")
        self._name, self._compare, self._value = found[1].upper(), _OPERATORS[found[2]], found[3]
        known = [language_of(version).variables for version in VERSIONS]
        variables = [each[self._name] for each in known if self._name in each]
        if not variables:
            hint = suggestion(self._name, set().union(*known))
            raise InputError(f"no system version has a variable {self._name}{hint}")
        self._base = variables[0].base
        errors = []
        for variable in variables:
            try:
                self._meets(variable, 0, 1)
            except EncodeError as error:
                errors.append(error)
        if len(errors) == len(variables):
            raise InputError(str(errors[0]))

    def holds(self, message: Group) -> bool:
        for field, q_scale in _scaled_fields(message, None):
            variable = field.variable
            if variable is None or variable.base != self._base:
                continue
            if self._name in (variable.key, variable.name) or variable.key == variable.base:
                try:
                    if self._meets(variable, int(field.raw), q_scale):
                        return True
                except EncodeError:  # the value exists in other versions only
                    continue
        return False

    def _meets(self, variable: Variable, raw: int, q_scale: int | None) -> bool:
        if raw > variable.maximum:
            raw -= 1 << variable.bits
        # "Unknown" and "infinite" are no quantities, though their raw values are the highest.
        special = bool(variable.unit) and raw > variable.largest
        metres = metres_in(variable, self._value)
        wanted = raw_value(variable, self._value, q_scale) if metres is None else metres
        if self._compare not in (operator.eq, operator.ne) and special:
            return False
        if metres is None:
            return self._compare(raw, wanted)
        step = step_of(variable, q_scale)
        if step is None or special:
            return self._compare is operator.ne
        return self._compare(round(raw * step, 6), round(wanted, 6))


@dataclass(frozen=True)
class Filter:
    """A record must pass every part that is given. Times count from the first frame."""

    engines: frozenset[int] = frozenset()
    messages: frozenset[int] = frozenset()
    packets: frozenset[int] = frozenset()
    conditions: tuple[Condition, ...] = ()
    since: float | None = None
    until: float | None = None

    def passes(self, record: Record, start: float) -> bool:
        if isinstance(record, Note):
            return True
        elapsed = round(record.time - start, 6)
        if self.since is not None and elapsed < self.since:
            return False
        if self.until is not None and elapsed > self.until:
            return False
        if not isinstance(record, EtcsMessage):
            assert isinstance(record, ConnectionRecord)
            if self.messages or self.packets or self.conditions:
                return False
            return not self.engines or record.connection.nid_engine in self.engines
        if self.engines and record.session.nid_engine not in self.engines:
            return False
        if self.messages and record.payload[0] not in self.messages:
            return False
        carried = record.message.packets if record.message else ()
        if self.packets and not any(packet.nid in self.packets for packet in carried):
            return False
        if not self.conditions:
            return True
        root = read_message(record.payload, record.version, tolerant=True).root
        return all(condition.holds(root) for condition in self.conditions)
