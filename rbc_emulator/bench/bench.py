"""A bench: one line, its trackside if that is ours, our trains, a clock and a network."""

import os
from collections.abc import Callable, Coroutine, Mapping, Sequence
from random import Random
from typing import Any, Final, NamedTuple, Self, TypeVar

from twisted.internet.defer import Deferred, DeferredList
from twisted.python.failure import Failure

from etcs_stack.errors import InputError
from etcs_stack.euroradio.ale import DEFAULT_PORT
from etcs_stack.euroradio.keys import Keys
from etcs_stack.euroradio.wire import Endpoint
from etcs_stack.identity import Address
from onboard_stub.interfaces import Stored
from onboard_stub.onboard import OnBoard
from onboard_stub.profile import TrainProfile
from onboard_stub.vehicle import Vehicle
from rbc_emulator import bundled
from rbc_emulator.bench.addresses import unit_endpoints
from rbc_emulator.bench.clock import Clock, ReactorClock, SimulatedClock
from rbc_emulator.bench.events import Event, OrderEvent
from rbc_emulator.bench.faults import MAX_FAULTS, RADIO_ORDERS, ClearFaults, Faults, RadioFault
from rbc_emulator.bench.network import MemoryNetwork, Network, TcpNetwork
from rbc_emulator.bench.recording import Tap
from rbc_emulator.bench.running_trackside import RunningTrackside
from rbc_emulator.bench.running_train import RunningTrain, stored_at
from rbc_emulator.bench.strangers import Ration
from rbc_emulator.bench.track import Track
from rbc_emulator.bench.track_end import ForeignTrackside, TrackEnd
from rbc_emulator.line import Line, Signals
from rbc_emulator.rbc import ORDERS, Order, parse_order
from rbc_emulator.rbc.trackside import Trackside

T = TypeVar("T")
E = TypeVar("E", bound=Event)
_Subscribers = tuple[tuple[type[Event], Callable[[Any], object]], ...]

# What `Bench.order` takes: the trackside's orders, and those for the radio.
BENCH_ORDERS: Final[Mapping[str, type[Order]]] = {**ORDERS, **RADIO_ORDERS}


class Outcome(NamedTuple):
    outcome: str
    text: str


class Bench:
    """Make one with `in_memory` or `on_tcp`; then `serve` or `call`, and `add_train`."""

    def __init__(
        self, line: Line, clock: Clock, network: Network, keys: Keys | None, seed: int | None
    ) -> None:
        self.line = line
        self.clock = clock
        self.network = network
        self.keys = Keys.load(bundled.key_file()) if keys is None else keys
        self.signals = Signals(line)
        self.track = Track(line, self.signals)
        self.faults = Faults(clock, Random(seed or 0))
        # Seeded on simulated time alone: on TCP a repeated RA would let a recording be replayed.
        simulated = isinstance(clock, SimulatedClock)
        self.random_bytes: Callable[[int], bytes] = (
            Random(seed).randbytes if simulated else os.urandom
        )
        self.taps: list[Tap] = []
        self.ration = Ration(self)
        self.orders = BENCH_ORDERS
        self.trains: dict[int, RunningTrain] = {}
        self.trackside: RunningTrackside | None = None  # the `track_end`, once the bench serves
        self.track_end: TrackEnd = ForeignTrackside(self.trains)
        self.endpoints: dict[Address, Endpoint] = {}
        self._first: Endpoint | None = None
        self._subscribers: _Subscribers = ()
        self._receivers: dict[type[Event], list[Callable[[Any], object]]] = {}

    @classmethod
    def in_memory(cls, line: Line, keys: Keys | None = None, seed: int = 0) -> Self:
        """On simulated time, which `run` and `clock.advance` move. The test key by default."""
        clock = SimulatedClock()
        return cls(line, clock, MemoryNetwork(clock), keys, seed)

    @classmethod
    def on_tcp(
        cls, reactor: Any, line: Line, keys: Keys | None = None, seed: int = 0, scale: float = 1.0
    ) -> Self:
        return cls(line, ReactorClock(reactor, scale), TcpNetwork(reactor), keys, seed)

    # Setting up

    def serve(self, first: Endpoint = ("127.0.0.1", 0), core: Trackside | None = None) -> Endpoint:
        """Run the line's RBCs and RIUs. Gives the first one's endpoint; `endpoints` has all."""
        self.trackside = RunningTrackside(self, core or Trackside(self.line, self.signals))
        self.track_end = self.trackside
        self.endpoints = self.trackside.listen(first)
        self._first = next(iter(self.endpoints.values()), first)
        return self._first

    def call(self, first: Endpoint | None) -> None:
        """Send our trains to someone else's trackside: its first RBC, or None for DNS names."""
        self._first = first
        self.endpoints = unit_endpoints(self.line, first) if first else {}

    def locate(self, unit: Address) -> Endpoint:
        """A unit that the line does not know, as with the short number, is sought at the first."""
        return self.endpoints.get(unit) or self._first or (unit.dns_name, DEFAULT_PORT)

    def add_train(
        self,
        profile: TrainProfile,
        start: float,
        *,
        facing: int = 1,
        nid_engine: int | None = None,
        stored: Stored | None = None,
    ) -> RunningTrain:
        """Put a train on the line, switched off. By default it remembers where it is."""
        if not 0 <= start <= self.line.length:
            raise InputError(f"{start:g} m is off the line, which is {self.line.length:g} m long")
        if nid_engine is None:
            nid_engine = profile.nid_engine
            while nid_engine in self.trains:
                nid_engine = (nid_engine + 1) % 2**24
        elif nid_engine in self.trains:
            raise InputError(f"there is already a train with NID_ENGINE {nid_engine}")
        stored = stored or stored_at(self.line, profile, start, facing)
        onboard = OnBoard(profile, nid_engine, stored, self.clock.epoch)
        train = RunningTrain(self, onboard, Vehicle(profile, start, facing), profile, facing)
        self.trains[nid_engine] = train
        return train

    def remove_train(self, train: RunningTrain) -> None:
        train.stop()
        del self.trains[train.nid_engine]

    def stop(self) -> "Deferred[Any]":
        """Release every connection and stop the clock. Fires when the ports are closed."""
        for train in self.trains.values():
            train.stop()
        closing = self.track_end.stop()
        closing += self.network.closing()  # or a DI would be lost with the process
        self.ration.sum_up()
        self._set_subscribers(())
        self.clock.stop()
        return DeferredList([each for each in closing if isinstance(each, Deferred)])

    # Events

    def subscribe(self, kind: type[E], receive: Callable[[E], object]) -> Callable[[], None]:
        """Gives the means to unsubscribe. `receive` acts on the bench only through the clock."""
        entry = (kind, receive)
        self._set_subscribers((*self._subscribers, entry))

        def unsubscribe() -> None:
            self._set_subscribers(tuple(each for each in self._subscribers if each is not entry))

        return unsubscribe

    def publish(self, event: Event) -> None:
        for receive in self.receivers(type(event)):
            receive(event)

    def receivers(self, kind: type[E]) -> Sequence[Callable[[E], object]]:
        """Without any, a frequent event need not be made at all."""
        if kind not in self._receivers:
            self._receivers[kind] = [to for of, to in self._subscribers if issubclass(kind, of)]
        return self._receivers[kind]

    def _set_subscribers(self, subscribers: _Subscribers) -> None:
        self._subscribers, self._receivers = subscribers, {}

    # Waiting

    def sleep(self, seconds: float) -> "Deferred[None]":
        done: Deferred[None] = Deferred(lambda _: call.cancel())
        call = self.clock.call_later(seconds, lambda: done.callback(None))
        return done

    def wait_for(
        self, kind: type[E], test: Callable[[E], object], within: float
    ) -> "Deferred[E | None]":
        """The next event that passes the test, or None when the time is up."""

        def finish(event: E | None) -> None:
            unsubscribe()
            timeout.cancel()
            self.clock.call_later(0, lambda: done.callback(event))

        done: Deferred[E | None] = Deferred()
        unsubscribe = self.subscribe(kind, lambda event: finish(event) if test(event) else None)
        timeout = self.clock.call_later(within, lambda: finish(None))
        return done

    def run(self, script: "Coroutine[Any, Any, T] | Deferred[T]", limit: float = 86_400.0) -> T:
        """On simulated time: move the clock until the script ends, at most by `limit` seconds."""
        if not isinstance(self.clock, SimulatedClock):
            raise TypeError("a bench on TCP is run by the reactor: await the script")
        results: list[T | Failure] = []
        running = script if isinstance(script, Deferred) else Deferred.fromCoroutine(script)
        running.addBoth(results.append)
        end = self.clock.now + limit
        while not results:
            if not self.clock.step(end):
                raise TimeoutError(f"the script had not ended after {limit:g} simulated seconds")
        if isinstance(results[0], Failure):
            results[0].raiseException()
        return results[0]

    # Orders

    def order(self, written: object, nid_engine: int | None = None) -> "Deferred[Outcome]":
        """Give one of `orders`, as users write it. A malformed one raises InputError."""
        order = parse_order(written, self.orders)
        shown = written if isinstance(written, Mapping) else {order.name: {}}
        result: Deferred[Outcome] = Deferred()

        def done(outcome: str, text: str) -> None:
            self.publish(OrderEvent(self.clock.now, nid_engine, shown, outcome, text))
            self.clock.call_later(0, lambda: result.callback(Outcome(outcome, text)))

        self.publish(OrderEvent(self.clock.now, nid_engine, shown))
        if why := self.track_end.refusal(order, nid_engine):
            done("refused", why)
        elif isinstance(order, RadioFault):
            done(*self._disturb(order, nid_engine))
        elif isinstance(order, ClearFaults):
            self.faults.clear(nid_engine)
            done("done", "the radio faults have ended")
        else:
            self.track_end.order(order, nid_engine, done)
        return result

    def _disturb(self, fault: RadioFault, nid_engine: int | None) -> Outcome:
        cut_now = fault.cuts_at_once
        if not cut_now:
            if len(self.faults) >= MAX_FAULTS:
                return Outcome("refused", f"{MAX_FAULTS} radio faults are in force already")
            self.faults.add(fault, nid_engine)
        if cut_now or (fault.action == "no_coverage" and fault.start is None):
            for link in list(self.track_end.connections()):
                if link.is_up and nid_engine in (None, link.nid_engine):
                    link.cut()
        elif fault.action == "no_coverage":
            for train in self.trains.values():
                train.wake()
        return Outcome("done", "the connection is cut" if cut_now else "the fault is in force")
