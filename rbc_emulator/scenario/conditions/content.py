"""Patterns over the variables and packets of a message or a telegram."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, Final, NamedTuple

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language import (
    VERSIONS,
    Message,
    Packet,
    SystemVersion,
    Telegram,
    flat_fields,
    language_of,
    matches,
    meaning,
    raw_value,
)
from etcs_stack.language.layout import Items, Repeat, Variable, same_level, variables_in
from etcs_stack.language.values import step_of, written
from etcs_stack.quantities import KMH
from onboard_stub import entries
from rbc_emulator.scenario.expressions import METRES, PLAIN, SECONDS, VELOCITY, Quantity, amount
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.scope import A_DISTANCE, A_DURATION, A_RAW, A_SPEED, listed, same_word
from rbc_emulator.scenario.wanted import Scale, Test, Texts, wanted

Content = Message | Telegram
_UNITS: Final = {"m": (METRES, 1.0), "s": (SECONDS, 1.0), "km/h": (VELOCITY, KMH)}
_COMPUTED: Final = ("NID_MESSAGE", "L_MESSAGE", "NID_PACKET", "L_PACKET", "N_ITER", "L_TEXT")


class Reading(NamedTuple):
    raw: Any
    q_scale: int | None = None


@contextmanager
def about(name: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class VariableScale(Scale):
    """A whole number is the raw value. A quantity never matches a special value."""

    variable: Variable
    may_be_absent = False

    def equals(self, written: object) -> Callable[[Any], bool]:
        variable = self.variable
        matches(variable, 0, written)
        return lambda reading: matches(variable, reading.raw, written, reading.q_scale)

    def number(self, written: object) -> tuple[float, Callable[[Any], float | None]]:
        variable = self.variable
        if isinstance(written, int) or str(written).isdigit() or variable.unit not in _UNITS:
            return raw_value(variable, written), lambda reading: reading.raw
        bound, powers = amount(written)
        if powers not in (_UNITS[variable.unit][0], PLAIN if bound == 0 else None):
            raise InputError(f"{written!r} is not in {variable.unit}")
        return bound, self.in_si

    def in_si(self, reading: Reading) -> float | None:
        variable = self.variable
        step = step_of(variable, reading.q_scale)
        if step is None or reading.raw in variable.values or variable.is_spare(reading.raw):
            return None
        return float(reading.raw * step * _UNITS[variable.unit][1])

    @property
    def _is_quantity(self) -> bool:
        return self.variable.unit in _UNITS and self.variable.base != "T_TRAIN"

    def sample(self) -> object:
        if self._is_quantity:
            return {"m": A_DISTANCE, "s": A_DURATION, "km/h": A_SPEED}[self.variable.unit]
        return "1" if self.variable.coding == "bcd" or self.variable.key == "X_TEXT" else A_RAW

    def captured(self, reading: Reading) -> object:
        if self._is_quantity and (value := self.in_si(reading)) is not None:
            return Quantity(value, _UNITS[self.variable.unit][0])
        return written(self.variable, reading.raw) if self.variable.coding == "bcd" else reading.raw


@cache
def _variables(version: SystemVersion) -> Mapping[str, Variable]:
    """Those of this version, and behind them those of the others: the peer chooses."""
    found: dict[str, Variable] = {}
    for each in (*VERSIONS, version):
        found |= language_of(each).variables
    return {**found, "N_ITER": next(variables_in((Repeat("", ()),)))}


def variable_named(name: object, version: SystemVersion, others: Iterable[str] = ()) -> Variable:
    variables = _variables(version)
    if (variable := variables.get(str(name).upper())) is None:
        hint = suggestion(name, [*variables, *others])
        raise InputError(f"{name!r} is neither a key nor an ETCS variable{hint}")
    return variable


def _find(fields: Mapping[str, Any], key: str, q_scale: int | None) -> Iterator[Reading]:
    q_scale = fields.get("Q_SCALE", q_scale)
    for name, value in fields.items():
        if name == key:
            yield Reading(value, q_scale)
        elif isinstance(value, list):
            for element in value:
                yield from _find(element, key, q_scale)


def message_numbers(written: object) -> frozenset[int] | None:
    """None is any."""
    if same_word(written, "any"):
        return None
    numbers = frozenset(map(entries.integer(255), listed(written)))
    for nid in numbers:
        if not any(nid in language_of(version).messages for version in VERSIONS):
            raise InputError(f"message: no system version has a message {nid}")
    if not numbers:
        raise InputError("message: an empty list matches nothing")
    return numbers


def _packet_numbers(written: object) -> frozenset[int]:
    nid_packet = _variables(VERSIONS[-1])["NID_PACKET"]
    return frozenset(raw_value(nid_packet, each) for each in listed(written))


def _test(variable: Variable, value: object) -> Test:
    if variable.key == "X_TEXT":
        test = wanted(value, Texts())
        return lambda readings: test([reading.raw for reading in readings])
    return wanted(value, VariableScale(variable))


class _Fields:
    """The variables and lists of one packet, or of one element of a list."""

    def __init__(self, keys: Keys, items: Items, version: SystemVersion) -> None:
        lists = {item.name: item for item in same_level(items) if isinstance(item, Repeat)}
        self._lists: dict[str, list[_Fields]] = {}
        for name, repeat in lists.items():
            if name in keys:
                forms = listed(keys.take(name))
                self._lists[name] = [_Fields(Keys(f, name), repeat.fields, version) for f in forms]
        self._tests: list[tuple[str, Test]] = []
        own = {variable.key for variable in variables_in(items)}
        for name, value in keys.rest().items():
            variable = variable_named(name, version, keys.known)
            if variable.key not in own or variable.key in _COMPUTED:
                raise InputError(f"{name!r} is not a field here{suggestion(name, own - {name})}")
            with about(name):
                self._tests.append((variable.key, _test(variable, value)))

    def match(self, fields: Mapping[str, Any], q_scale: int | None) -> bool:
        q_scale = fields.get("Q_SCALE", q_scale)
        return all(test(list(_find(fields, key, q_scale))) for key, test in self._tests) and all(
            len(fields.get(name, ())) == len(patterns)
            and all(p.match(each, q_scale) for p, each in zip(patterns, fields[name], strict=True))
            for name, patterns in self._lists.items()
            if name in fields or patterns
        )


def _packet_pattern(form: object, version: SystemVersion, from_train: bool) -> tuple[int, _Fields]:
    keys = Keys(form, "a packet")
    if "packet" not in keys:
        raise InputError('packets: a packet starts with "packet: NUMBER"')
    if len(numbers := _packet_numbers(keys.take("packet"))) != 1:
        raise InputError("packets: each has one packet number")
    (nid,) = numbers
    layouts = (language_of(each).packets(from_train).get(nid) for each in (version, *VERSIONS))
    layout = next((each for each in layouts if each), None)
    return nid, _Fields(keys, (*layout.header, *layout.fields) if layout else (), version)


class Pattern:
    """Takes `packet`, `no_packet`, `packets`, and every key that is left as a variable."""

    def __init__(self, keys: Keys, version: SystemVersion, from_train: bool) -> None:
        self._version = version
        self.chosen = _packet_numbers(keys.take("packet")) if "packet" in keys else None
        if self.chosen is not None and not self.chosen:
            raise InputError("packet: an empty list matches nothing")
        self._no_packet = _packet_numbers(keys.take("no_packet", []))
        forms = listed(keys.take("packets", []))
        self._packets = [_packet_pattern(form, version, from_train) for form in forms]
        self.tests: dict[Variable, Test] = {}
        for name, value in keys.rest().items():
            variable = variable_named(name, version, keys.known)
            with about(name):
                self.tests[variable] = _test(variable, value)

    def refuse_unknown_packets(self, from_train: Iterable[bool]) -> None:
        """For the directions given."""
        known = {nid for way in from_train for v in VERSIONS for nid in language_of(v).packets(way)}
        if unknown := {*(self.chosen or ()), *(nid for nid, _ in self._packets)} - known:
            raise InputError(f"packet: no system version has a packet {min(unknown)} this way")

    def _sought_in(self, content: Content) -> list[Packet]:
        return [p for p in content.packets if self.chosen is None or p.nid in self.chosen]

    def readings(self, key: str, content: Content, version: SystemVersion) -> list[Reading]:
        """A variable of the header hides those of the packets."""
        if key in _COMPUTED:
            found, sought = [], True
            for name, raw in flat_fields(content, version):
                if name == "NID_PACKET":
                    sought = self.chosen is None or raw in self.chosen
                if sought and name.partition("(")[0] == key:
                    found.append(Reading(raw))
            return found
        return list(_find(content.fields, key, None)) or [
            reading
            for each in self._sought_in(content)
            for reading in _find(each.fields, key, None)
        ]

    def has_packets(self, content: Content) -> bool:
        return (
            (self.chosen is None or bool(self._sought_in(content)))
            and not any(packet.nid in self._no_packet for packet in content.packets)
            and all(
                any(p.nid == nid and fields.match(p.fields, None) for p in content.packets)
                for nid, fields in self._packets
            )
        )

    @property
    def names_packets(self) -> bool:
        return bool(self.chosen or self._no_packet or self._packets)

    def match(self, content: Content | None, version: SystemVersion) -> bool:
        if content is None:
            return not self.tests and not self.names_packets
        return self.has_packets(content) and all(
            test(self.readings(variable.key, content, version))
            for variable, test in self.tests.items()
        )

    def shown(self, content: Content | None, version: SystemVersion) -> str:
        """The values that the content has for the variables of this pattern."""
        parts = []
        for variable in self.tests if content else ():
            assert content is not None
            readings = self.readings(variable.key, content, version)
            parts.append(f"{variable.key}={show_readings(variable, readings)}")
        return f" [{', '.join(parts)}]" if parts else ""

    def sample(self, name: str) -> object:
        return VariableScale(variable_named(name, self._version)).sample()

    def value(self, name: str, content: Content | None, version: SystemVersion) -> object:
        variable = variable_named(name, self._version)
        readings = self.readings(variable.key, content, version) if content else []
        if readings and isinstance(readings[0].raw, str):
            return readings[0].raw
        return VariableScale(variable).captured(readings[0]) if readings else None


def show_readings(variable: Variable, readings: list[Reading]) -> str:
    def one(raw: Any, q_scale: int | None) -> str:
        words = "" if isinstance(raw, str) else meaning(variable, raw, q_scale)
        return f"{raw} ({words})" if words else str(raw)

    return "/".join(one(*reading) for reading in readings) or "absent"
