"""Conditions on radio messages, safe connections, and what the antennas read."""

from typing import Final

from etcs_stack.errors import InputError
from etcs_stack.identity import RBC, RIU, Address, split_id
from etcs_stack.language import (
    VERSIONS,
    CodecError,
    Telegram,
    decode_telegram,
    language_of,
    summary,
)
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE, Layout, variables_in
from onboard_stub import entries
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent, TelegramEvent
from rbc_emulator.line import Line
from rbc_emulator.scenario.conditions.base import Condition, View, condition
from rbc_emulator.scenario.conditions.content import Pattern, message_numbers
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry
from rbc_emulator.scenario.wanted import Anything, Texts, Words, wanted

_STATES: Final = ("connecting", "up", "released", "down", "failed")


def _either(numbers: frozenset[int]) -> str:
    return " or ".join(map(str, sorted(numbers)))


def _sender_of(nid: int) -> str:
    return "train" if nid >= FIRST_TRAIN_MESSAGE else "track"


def _variables_of(numbers: frozenset[int], chosen: frozenset[int] | None) -> set[str]:
    """Of these messages in any version, with the `chosen` packets or else all that are allowed."""
    possible = set()
    for language in map(language_of, VERSIONS):
        for layout in (language.messages[nid] for nid in numbers if nid in language.messages):
            packets = language.packets_of(layout.nid)
            allowed = chosen or layout.allowed_packets() | layout.allowed_packets("riu")
            parts: list[Layout] = [layout, *(packets[nid] for nid in allowed if nid in packets)]
            for part in parts:
                possible |= {each.key for each in variables_in(part.header + part.fields)}
    return possible


class _Unit:
    """The key `unit`: rbc, riu, or a NID_RBC or NID_RIU."""

    def __init__(self, keys: Keys) -> None:
        written = keys.take("unit")
        self._type = {"rbc": RBC, "riu": RIU}.get(str(written).lower())
        by_number = written is not None and self._type is None
        self._number = entries.integer(16383)(written) if by_number else None

    def match(self, unit: Address) -> bool:
        return self._type in (None, unit.type) and self._number in (None, split_id(unit.id)[1])


@condition("message")
class MessageCondition(Condition):
    def __init__(self, keys: Keys, line: Line) -> None:
        self._numbers = message_numbers(keys.take("message"))
        self._sender = keys.word("from", "train", "track")
        self._seen = keys.word("seen", "sent", "received")
        self._unit = _Unit(keys)
        from_train = min(self._numbers or [0]) >= FIRST_TRAIN_MESSAGE or self._sender == "train"
        self._pattern = Pattern(keys, line.system_version, from_train)
        for variable in self._pattern.tests:
            self._refuse_foreign(variable.key)

    def _refuse_foreign(self, key: str, chosen: frozenset[int] | None = None) -> None:
        """A variable that is never there would be "absent" for ever."""
        if self._numbers and key not in _variables_of(self._numbers, chosen):
            where = f"message {_either(self._numbers)}"
            where += f" or its packet {_either(chosen)}" if chosen else ""
            raise InputError(f"{key!r} does not occur in {where}")

    def refuse_if_impossible(self) -> None:
        senders = set(map(_sender_of, self._numbers)) if self._numbers else {"train", "track"}
        if self._sender and self._sender not in senders:
            raise InputError(f"from: this message is sent by the {senders.pop()}")
        self._pattern.refuse_unknown_packets(sender == "train" for sender in senders)
        for variable in self._pattern.tests:
            self._refuse_foreign(variable.key, self._pattern.chosen)

    def concerns(self, entry: Entry, view: View) -> bool:
        event = entry.event
        if not isinstance(event, MessageEvent):
            return False
        seen = self._seen or ("sent" if view.forbidden else "received")
        if view.stage.both_ends_ours and event.sent != (seen == "sent"):
            return False
        nid = event.payload[0] if event.payload else None
        if self._numbers is None:
            return event.direction.startswith(self._sender or "")
        # A message that goes the wrong way is not the one that was expected.
        sender = self._sender or ("" if view.forbidden else _sender_of(nid or 0))
        return nid in self._numbers and event.direction.startswith(sender)

    def matches(self, entry: Entry, view: View) -> bool:
        event = entry.event
        assert isinstance(event, MessageEvent)
        if event.message is None and not view.forbidden:
            return False
        return self._unit.match(event.unit) and self._pattern.match(event.message, event.version)

    def describe(self, entry: Entry) -> str:
        event = entry.event
        assert isinstance(event, MessageEvent)
        if event.message is None:
            return f"undecodable bytes {event.payload.hex()}"
        shown = self._pattern.shown(event.message, event.version)
        return summary(event.message, event.version) + shown

    def sample(self, name: str) -> object:
        sample = self._pattern.sample(name)
        self._refuse_foreign(name.upper())
        return sample

    def value(self, name: str, entry: Entry) -> object:
        assert isinstance(entry.event, MessageEvent)
        return self._pattern.value(name, entry.event.message, entry.event.version)


@condition("connection")
class ConnectionCondition(Condition):
    """As the train has it, whichever end is ours."""

    def __init__(self, keys: Keys, line: Line) -> None:
        self._state = wanted(keys.take("connection"), Words(entries.choice(*_STATES)))
        self._unit = _Unit(keys)
        self._cause = wanted(keys.take("cause", "present"), Anything())
        self._text = wanted(keys.take("text", "present"), Texts())

    def lacks(self, view: View) -> str | None:
        unseen = self._state(["connecting"]) and not self._state(["up"])
        return "rtm" if unseen and not view.stage.trains_are_ours else None

    def concerns(self, entry: Entry, view: View) -> bool:
        side = "train" if view.stage.trains_are_ours else "track"
        return isinstance(entry.event, ConnectionEvent) and entry.event.side == side

    def matches(self, entry: Entry, view: View) -> bool:
        event = entry.event
        assert isinstance(event, ConnectionEvent)
        state: str = event.state
        if event.side == "track" and state in ("released", "down"):
            state = "released" if state == "down" and event.cause == "released" else "down"
        return (
            self._state([state])
            and self._unit.match(event.unit)
            and self._cause([event.cause])
            and self._text([event.text])
        )

    def describe(self, entry: Entry) -> str:
        assert isinstance(entry.event, ConnectionEvent)
        return f"connection {entry.event.state}: {entry.event.text}"


@condition("telegram")
class TelegramCondition(Condition):
    def __init__(self, keys: Keys, line: Line) -> None:
        self._medium = keys.word("telegram", "balise", "loop")
        self._version = line.system_version
        self._pattern = Pattern(keys, line.system_version, from_train=False)

    def lacks(self, view: View) -> str | None:
        return None if view.stage.trains_are_ours else "btm"

    def refuse_if_impossible(self) -> None:
        self._pattern.refuse_unknown_packets([False])

    def concerns(self, entry: Entry, view: View) -> bool:
        return isinstance(entry.event, TelegramEvent) and entry.event.medium == self._medium

    def _telegram(self, entry: Entry) -> Telegram | None:
        assert isinstance(entry.event, TelegramEvent)
        try:
            return decode_telegram(entry.event.data or b"")
        except CodecError:
            return None

    def matches(self, entry: Entry, view: View) -> bool:
        return self._pattern.match(self._telegram(entry), self._version)

    def describe(self, entry: Entry) -> str:
        telegram = self._telegram(entry)
        return summary(telegram, self._version) if telegram else "an undecodable telegram"

    def sample(self, name: str) -> object:
        return self._pattern.sample(name)

    def value(self, name: str, entry: Entry) -> object:
        return self._pattern.value(name, self._telegram(entry), self._version)
