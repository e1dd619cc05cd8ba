"""Runs the trackside's core on a bench: its ports, its timer and its orders."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from etcs_stack.euroradio.wire import Endpoint
from etcs_stack.identity import Address
from etcs_stack.ports import Decision, Disconnect, Disconnected, Timer
from rbc_emulator.bench.addresses import unit_endpoints
from rbc_emulator.bench.clock import Alarm
from rbc_emulator.bench.events import DecisionEvent
from rbc_emulator.bench.link import Link
from rbc_emulator.bench.network import Listener
from rbc_emulator.bench.track_end import Done
from rbc_emulator.rbc import Order, OrderDone, Ordered, TracksideInput
from rbc_emulator.rbc.trackside import Trackside

if TYPE_CHECKING:
    from rbc_emulator.bench.bench import Bench


class RunningTrackside:
    """Every RBC and RIU of the line, each listening. `core.trains()` tells what they know."""

    def __init__(self, bench: Bench, core: Trackside) -> None:
        self.core = core
        self.links: dict[int, Link] = {}
        self.listeners: dict[Address, Listener] = {}
        self._bench = bench
        self._numbers = itertools.count(1)
        self._waiting: dict[int, Done] = {}
        self._alarm = Alarm(bench.clock, lambda: self._feed(Timer()))

    def listen(self, first: Endpoint) -> dict[Address, Endpoint]:
        for unit, endpoint in unit_endpoints(self._bench.line, first).items():
            accept = partial(self._accept, unit)
            self.listeners[unit] = self._bench.network.listen(endpoint, accept)
        return {unit: listener.endpoint for unit, listener in self.listeners.items()}

    @property
    def usable_orders(self) -> list[str]:
        return list(self._bench.orders)

    def refusal(self, order: Order, nid_engine: int | None) -> str:
        return ""  # the core refuses, with a decision that says why

    def order(self, order: Order, nid_engine: int | None, done: Done) -> None:
        ticket = next(self._numbers)
        self._waiting[ticket] = done
        self._feed(Ordered(ticket, order, nid_engine))

    def connections(self) -> Iterable[Link]:
        return self.links.values()

    def stop(self) -> list[object]:
        self._alarm.set(None)
        while self.links:
            self.links.popitem()[1].release()
        while self._waiting:
            self._waiting.popitem()[1]("no_answer", "the trackside was stopped")
        return [self.listeners.pop(unit).stop() for unit in list(self.listeners)]

    def _accept(self, unit: Address) -> Link:
        link = Link(self._bench, next(self._numbers), unit, self._feed)
        self.links[link.number] = link
        return link

    def _feed(self, event: TracksideInput) -> None:
        if isinstance(event, Disconnected):
            self.links.pop(event.link, None)
        for output in self.core.handle(event, self._bench.clock.now):
            if isinstance(output, Decision):
                when = (self._bench.clock.now, output.nid_engine)
                self._bench.publish(DecisionEvent.of(*when, "track", output))
            elif isinstance(output, OrderDone):
                self._waiting.pop(output.ticket)(output.outcome, output.text)
            elif link := self.links.get(output.link):
                if isinstance(output, Disconnect):
                    self.links.pop(output.link).release()
                else:
                    link.carry_out(output)
        self._alarm.set(self.core.deadline)
