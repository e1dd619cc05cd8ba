"""The track that each train holds, and the trains that wait for track or for a signal."""

from collections.abc import Callable, Hashable
from typing import Final

from etcs_stack.modes import RADIO_LEVELS, Level
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.occupancy import Span, span
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.state import MODES_WITH_MA, Train

MA_MESSAGES: Final = (3, 33)


class Traffic:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._waiting: dict[Hashable, dict[int, Train]] = {}
        self.on_freed: Callable[[Train], object] = lambda train: None
        # A train, the other one that has turned up within its MA, and where.
        self.on_intrusion: Callable[[Train, int, float], None] = lambda train, other, at: None

    def move(self, train: Train, position: Position) -> None:
        """Take a new position, or a new length."""
        before, length = train.position, train.length or 0
        direction = position.direction
        train.position = position
        turned = before is None or before.direction != direction
        if turned:
            train.authority = train.hold = train.reserved = None
            train.review()
        rear = position.rear(length)
        # Level 3 has no train detection: only confirmed integrity frees the track (3.6.5.2).
        if not turned and self._context.line.levels.at(train.rear, direction).level == Level.L3:
            confirmed = train.rear if position.confirmed_rear is None else position.confirmed_rear
            rear = min(rear, confirmed, key=position.ahead)
        train.rear = rear
        held = self._context.occupancy.of(train.nid_engine)
        low, high = span(position.front, position.front - length * direction)
        self.update(train)
        if held is None or low < held[0] or high > held[1]:
            self._turned_up(train, low, high)

    def settle(self, train: Train) -> None:
        """A train at a standstill needs no track beyond its present MA."""
        svl = train.authority.svl if train.authority else None
        if train.reserved == svl or train.speed or self._ma_under_way(train):
            return
        if svl is None and train.mode in MODES_WITH_MA and train.level in RADIO_LEVELS:
            return  # it runs on some MA, and we do not know where that ends
        train.reserved = svl
        self.update(train)

    def update(self, train: Train) -> None:
        position = train.position
        if position is None:
            return
        farthest = position.max_front if train.reserved is None else train.reserved
        if position.ahead(farthest) < position.ahead(position.max_front):
            farthest = position.max_front
        held = span(train.rear, farthest)
        if self._context.occupancy.hold(train.nid_engine, held):
            self.wake(train.nid_engine, held)

    def forget(self, train: Train) -> None:
        del self._context.trains[train.nid_engine]
        self.wait(train, None)
        self._context.occupancy.hold(train.nid_engine, None)
        self.wake(train.nid_engine)

    def wait(self, train: Train, key: Hashable, needed: Span | None = None) -> None:
        """Have the train looked at again when this signal clears, or this train frees track."""
        if (others := self._waiting.get(train.waits_for)) is not None:
            others.pop(train.nid_engine, None)
            if not others:
                del self._waiting[train.waits_for]
        train.waits_for, train.needs = key, needed
        if key is not None:
            self._waiting.setdefault(key, {})[train.nid_engine] = train

    def wake(self, key: Hashable, still_held: Span | None = None) -> None:
        for train in list(self._waiting.get(key, {}).values()):
            needs = train.needs
            if needs and still_held and still_held[0] < needs[1] and still_held[1] > needs[0]:
                continue
            self.wait(train, None)
            train.review()
            self.on_freed(train)

    def _ma_under_way(self, train: Train) -> bool:
        context = self._context
        if not train.ma_acknowledged and (
            context.now < train.ma_sent_at + context.settings.answer_timeout
        ):
            return True
        exchanges = (each for session in train.sessions.values() for each in session.exchanges)
        return any(each.message.nid in MA_MESSAGES for each in exchanges)

    def _turned_up(self, train: Train, low: float, high: float) -> None:
        context = self._context
        for engine in list(context.occupancy.within((low, high))):
            other = context.trains[engine]
            position, authority = other.position, other.authority
            if other is train or position is None:
                continue
            if authority:
                edge = low if position.direction > 0 else high
                if 0 < position.ahead(edge) < position.ahead(authority.svl):
                    self.on_intrusion(other, train.nid_engine, edge)
            elif other.session.state == "terminated" and not other.sessions:
                parked = span(position.front, position.rear(other.length or 0))
                if parked[0] <= high and parked[1] >= low:
                    text = f"forgotten: train {train.nid_engine} now stands at {metres(high)}"
                    context.decide(other, "released", f"the parked train is {text}")
                    self.forget(other)
