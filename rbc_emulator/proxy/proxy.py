"""The proxy on its bench: its ports, its calls and its orders."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Final

from etcs_stack.errors import InputError
from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.sapdu import MAX_PAYLOAD
from etcs_stack.euroradio.wire import Endpoint, WireHandler, endpoint_text
from etcs_stack.identity import UNKNOWN_RBC, Address, split_id
from etcs_stack.language import CodecError, Message, decode_message
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent
from rbc_emulator.bench.faults import RADIO_ORDERS, ClearFaults, RadioFault
from rbc_emulator.bench.network import Listener
from rbc_emulator.bench.recording import Tap
from rbc_emulator.bench.track_end import Done
from rbc_emulator.capture.sessions import Sessions
from rbc_emulator.line import Line, parse_line
from rbc_emulator.proxy.inject import Inject, compose
from rbc_emulator.proxy.memory import ACKNOWLEDGEMENT, Memory
from rbc_emulator.proxy.relay import DIAL_TIME, Relay
from rbc_emulator.proxy.signer import NO_KEYS
from rbc_emulator.proxy.traffic import Traffic
from rbc_emulator.rbc import Order
from rbc_emulator.rbc.radio import REFERENCE

ACKNOWLEDGEMENT_TIME: Final = 15.0  # s, for an injected message
_COVERAGE_CYCLE: Final = 0.25


def blank_line() -> Line:
    """For a bench whose proxy is told nothing of the line: no position is on it."""
    return parse_line(
        {
            "name": "No line given",
            "nid_c": 0,
            "length": "1 km",
            "levels": [{"from": 0, "level": "L0"}],
            "speeds": [{"from": 0, "limit": "5 km/h"}],
            "gradients": [{"from": 0, "permille": 0}],
            "balise_groups": [],
        }
    )


class Proxy:
    """Makes itself the `TrackEnd` of a bench without trains. Give orders with `bench.order`.

    `bench.taps` see the connections with the trains, `rbc_taps` those with the RBC. Without
    `keys` no MAC is checked or made.
    """

    def __init__(self, bench: Bench, keys: Keys | None = None) -> None:
        self.bench = bench
        self.keys = keys
        self.rbc_taps: list[Tap] = []
        self.on_first_connection: list[Callable[[], object]] = []
        self.relays: dict[Relay, None] = {}  # oldest first
        self.sessions = Sessions(bench.line.system_version)
        self.memory = Memory(bench.line)
        self.dial_time = DIAL_TIME * bench.clock.scale  # the network's time is real
        self._listeners: list[Listener] = []
        self._unreachable: dict[Endpoint, str] = {}
        bench.track_end = self
        bench.orders = {**bench.orders, Inject.name: Inject}
        self._watch_coverage()

    @property
    def usable_orders(self) -> list[str]:
        return [*RADIO_ORDERS, *[Inject.name] * (self.keys is not None)]

    def listen(self, endpoint: Endpoint, target: Endpoint) -> Endpoint:
        """Pass the calls to `endpoint` on to `target`. Gives the endpoint with its real port."""
        listener = self.bench.network.listen(endpoint, partial(self._accept, target))
        self._listeners.append(listener)
        return listener.endpoint

    def connections(self) -> Iterable[Relay]:
        return self.relays

    def stop(self) -> list[object]:
        for relay in list(self.relays):
            relay.stop()
        listeners, self._listeners = self._listeners, []
        return [listener.stop() for listener in listeners]

    def _accept(self, target: Endpoint) -> WireHandler:
        return Relay(self, target).train

    # From the relays

    def reached(self, target: Endpoint) -> None:
        self._unreachable.pop(target, None)

    def not_reached(self, target: Endpoint, cause: str) -> None:
        """Told once: a train calls again and again."""
        if self._unreachable.get(target) != cause:
            self._unreachable[target] = cause
            text = f"cannot reach the RBC at {endpoint_text(target)}: {cause}"
            text += "; each call is closed until it answers"
            when, unit = (self.bench.clock.now, None), Address.rbc(0, UNKNOWN_RBC)
            self.bench.publish(
                ConnectionEvent(*when, "train", unit, "failed", text, "", "transport")
            )

    def came_up(self) -> None:
        actions, self.on_first_connection = self.on_first_connection, []
        for action in actions:
            self.bench.clock.call_later(0, action)

    def out_of_coverage(self, nid_engine: int | None) -> bool:
        front = self.memory.front(nid_engine, self.bench.clock.now)
        return self.bench.faults.out_of_coverage(nid_engine, front)

    def _watch_coverage(self) -> None:
        self.bench.clock.call_later(_COVERAGE_CYCLE, self._watch_coverage)
        if any(fault.action == "no_coverage" for _, fault in self.bench.faults.in_force()):
            for relay in list(self.relays):
                if relay.is_up and self.out_of_coverage(relay.nid_engine):
                    relay.cut("cut: there is no radio coverage")

    # Orders

    def lack(self, order: Order) -> str:
        """Why this proxy can never carry out the order; empty if it can."""
        if not isinstance(order, RadioFault | ClearFaults | Inject):
            return f"the RBC is not ours to order; a proxy takes {', '.join(self.usable_orders)}"
        fault = order if isinstance(order, RadioFault) else None
        if self.keys is None and (isinstance(order, Inject) or (fault and fault.action == "alter")):
            return NO_KEYS
        if fault and fault.start is not None and not self.bench.line.groups_by_id:
            return "a stretch needs the line's balise groups; start the proxy with --line"
        return ""

    def refusal(self, order: Order, nid_engine: int | None) -> str:
        """Why it cannot carry out the order now; empty if it can."""
        if why := self.lack(order):
            return why
        if isinstance(order, RadioFault):
            connected = self._connected(nid_engine)
            if order.cuts_at_once and not connected:
                return _nobody(nid_engine)
            if order.action == "alter" and nid_engine is not None and connected:
                return min(each.signer.obstacle for each in connected)
        return ""

    def order(self, order: Order, nid_engine: int | None, done: Done) -> None:
        assert isinstance(order, Inject)  # `refusal` has stopped the others
        try:
            traffic = self._addressee(nid_engine, order.via)
            message = self._inject(order, traffic)
        except InputError as error:
            done("refused", str(error))
            return
        if message is None or order.from_train or not message.get("M_ACK"):
            receiver = traffic.unit if order.from_train else "the train"
            done("sent", f"message {order.number} is injected towards {receiver}")
            return

        def acknowledges(event: MessageEvent) -> bool:
            answer = event.message
            return (
                event.nid_engine == traffic.nid_engine
                and answer is not None
                and (answer.nid, answer.get(REFERENCE)) == (ACKNOWLEDGEMENT, message["T_TRAIN"])
            )

        subject = f"the injected message {message.nid}"
        self.bench.wait_for(MessageEvent, acknowledges, ACKNOWLEDGEMENT_TIME).addCallback(
            lambda answer: (
                done("acknowledged", f"{subject} is acknowledged")
                if answer
                else done("no_answer", f"no 146 for {subject} in {ACKNOWLEDGEMENT_TIME:g} s")
            )
        )

    def _connected(self, nid_engine: int | None) -> list[Traffic]:
        return [r.traffic for r in self.relays if r.is_up and nid_engine in (None, r.nid_engine)]

    def _addressee(self, nid_engine: int | None, via: int | None) -> Traffic:
        found = [t for t in self._connected(nid_engine) if via in (None, split_id(t.unit.id)[1])]
        if not found:
            raise InputError(_nobody(nid_engine) + ("" if via is None else f" with unit {via}"))
        if len({each.nid_engine for each in found}) > 1:
            raise InputError(f"name the train: {len(found)} connections are up")
        if len({each.unit for each in found}) > 1:
            units = " and ".join(str(each.unit) for each in found)
            raise InputError(f"the train is connected with {units}; choose with 'via'")
        return found[-1]  # an older one is dead, though its end has not noticed

    def _inject(self, order: Inject, traffic: Traffic) -> Message | None:
        if traffic.signer.obstacle:
            raise InputError(traffic.signer.obstacle)
        line, now = self.bench.line, self.bench.clock.now
        known = self.memory.of(traffic.nid_engine or 0, traffic.unit)
        payload = compose(order, known, traffic.unit, traffic.version, line, now)
        if len(payload) > MAX_PAYLOAD:
            raise InputError(f"the message has {len(payload)} bytes; at most {MAX_PAYLOAD} fit")
        message = None
        with suppress(CodecError):
            message = decode_message(payload, traffic.version, tolerant=True)
        if not traffic.inject(order.from_train, payload, message):
            raise InputError("the sender's bytes are not Euroradio, so no packet fits in between")
        if message is not None and known.stamp_seen(message, order.from_train):
            known.injected[order.from_train] = message["T_TRAIN"]
        return message


def _nobody(nid_engine: int | None) -> str:
    return (
        "no train has a connection"
        if nid_engine is None
        else f"train {nid_engine} has no connection"
    )
