"""One end of one safe connection: joins a core to Euroradio, the wire, faults and captures."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Final

from etcs_stack.euroradio import events as radio
from etcs_stack.euroradio.connection import MAX_BEFORE_UP, SafeConnection
from etcs_stack.euroradio.wire import Endpoint, Wire, endpoint_text
from etcs_stack.identity import Address
from etcs_stack.ports import Connected, DataReceived, Disconnected, RadioInput, Received, Send
from rbc_emulator.bench.clock import Alarm
from rbc_emulator.bench.events import (
    ConnectionEvent,
    ConnectionState,
    DecisionEvent,
    Event,
    MessageEvent,
    Side,
)
from rbc_emulator.bench.faults import Channel, Frame
from rbc_emulator.bench.strangers import Stranger

if TYPE_CHECKING:
    from rbc_emulator.bench.bench import Bench
    from rbc_emulator.bench.recording import Conversation

_CUT: Final = "cut by a radio fault"


class Link:
    """The trackside's end, unless it has the train's address as `caller`.

    `tell` gets the core's inputs. The last is always `Disconnected`, unless the core released.
    """

    def __init__(
        self,
        bench: Bench,
        number: int,
        unit: Address,
        tell: Callable[[RadioInput], None],
        caller: Address | None = None,
    ) -> None:
        self.number = number
        self.unit = unit
        self.side: Side = "train" if caller else "track"
        self.nid_engine = caller.id if caller else None
        self.is_up = False
        self._bench = bench
        self._tell = tell
        self._version = bench.line.system_version
        self._wire: Wire | None = None
        self._cancel_dial: Callable[[], object] | None = None
        self._where = ""
        self._released = False
        self._ended = False
        self._deaf = False
        self._unheard = 0
        self._screened = caller is not None
        self._conversations: list[Conversation] = []
        self._stranger: Stranger | None = None
        now, keys = bench.clock.now, bench.keys
        self._safe = (
            SafeConnection.initiator(caller, unit, keys, bench.random_bytes, now)
            if caller
            else SafeConnection.responder(unit, keys, bench.random_bytes, now)
        )
        self._alarm = Alarm(bench.clock, lambda: self._run(self._safe.on_timer(bench.clock.now)))
        self._alarm.set(self._safe.deadline)

        up = Channel("train_to_track", self._transmit, self.cut, self._note_fault)
        down = Channel("track_to_train", self._transmit, self.cut, self._note_fault)
        self._outward, self._inward = (up, down) if caller else (down, up)
        self._inward.deliver = self._hand_over

    @property
    def _peer_is_ours(self) -> bool:
        """Then the sender has already applied the faults, and shown the message."""
        if self.side == "train":
            return self._bench.trackside is not None
        return self.nid_engine in self._bench.trains

    # From the core

    def dial(self, endpoint: Endpoint, covered: bool) -> None:
        if self._ended:
            return
        self._where = f" at {endpoint_text(endpoint)}"
        self._report("connecting", f"calling {self.unit}{self._where}")
        if not covered:
            self.cut("there is no radio coverage")
        elif (fault := self._bench.faults.on_attempt(self.nid_engine)) == "refuse":
            self.cut("refused by a radio fault")
        elif fault == "ignore":
            self._note_fault("attempt to connect ignored")
        else:
            self._cancel_dial = self._bench.network.dial(endpoint, self)

    def carry_out(self, output: Send | Received) -> None:
        sent = isinstance(output, Send)
        self._version = output.version
        if output.nid_engine is not None:
            self.nid_engine = output.nid_engine
        if self._bench.receivers(MessageEvent):
            event = MessageEvent(
                self._bench.clock.now,
                self.nid_engine,
                self.side,
                sent,
                self.unit,
                output.payload,
                output.message,
                output.version,
                not sent and self._peer_is_ours,  # an echo
            )
            self._bench.publish(event)
        if sent:
            self._bench.faults.carry(self._outward, output.payload, self.nid_engine, self._version)

    def release(self) -> None:
        self._released = True
        self._run(self._safe.release())

    def cut(self, cause: str = _CUT) -> None:
        """Lose the connection, with no DI."""
        if self._wire is not None:
            self._wire.abort()
        self._run([radio.Close(), *self._safe.transport_lost(cause)])

    # From the wire

    def wire_opened(self, wire: Wire) -> None:
        self._wire, self._cancel_dial = wire, None
        if self.side == "track":
            self._where = f" from {endpoint_text(wire.remote)}"
            ends = (wire.remote, wire.local)
            self._stranger = Stranger(self._bench, self._bench.ration, self._bench.clock.utc, ends)
            self._conversations = self._stranger.conversations
        elif self._bench.trackside is None:  # where both ends are ours, the trackside's records
            ends = (wire.local, wire.remote)
            self._conversations = [
                tap.open(self._bench.clock.utc, *ends) for tap in self._bench.taps
            ]
        self._run(self._safe.transport_up())

    def wire_data(self, data: bytes) -> None:
        for conversation in self._conversations:
            conversation.data(self._bench.clock.utc, self.side == "track", data)
        if self._deaf:
            self._unheard += len(data)
            if self._unheard > MAX_BEFORE_UP:
                self.cut("it went on sending while its call was ignored")
            return
        events = self._safe.receive(data, self._bench.clock.now)
        if self._screened or self._screen_caller():
            self._run(events)

    def wire_closed(self, cause: str) -> None:
        self._cancel_dial = None
        self._close(by_us=False)
        self._run(self._safe.transport_lost(cause))

    def _screen_caller(self) -> bool:
        """Meet someone else's train with the faults on attempts, once AU1 has named it."""
        if self._safe.remote is None:
            return True
        self._screened = True
        self.nid_engine = self._safe.remote.id
        faults = self._bench.faults
        if self._peer_is_ours:
            return True
        out = faults.out_of_coverage(self.nid_engine, None)
        fault = "refuse" if out else faults.on_attempt(self.nid_engine)
        if fault == "refuse":
            self.cut("refused by a radio fault")
        elif fault == "ignore":
            self._deaf = True
            self._note_fault("attempt to connect ignored")
        return fault is None

    # Between the layers

    def _transmit(self, frame: Frame) -> None:
        self._run(self._safe.send(frame.payload, frame.corrupt_mac))

    def _take(self, payload: bytes) -> None:
        faults = self._bench.faults
        if (faults or self._inward.held) and not self._peer_is_ours:
            faults.carry(self._inward, payload, self.nid_engine, self._version)
        elif self.is_up:
            self._tell(DataReceived(self.number, payload))

    def _hand_over(self, frame: Frame) -> None:
        if frame.corrupt_mac:
            self._decide("ignored", "message dropped: its MAC is wrong", "Subset-037-2 6.3.3.5")
        elif self.is_up:
            self._tell(DataReceived(self.number, frame.payload))

    def _run(self, events: Iterable[radio.Event]) -> None:
        for event in events:
            match event:
                case radio.Data():
                    self._take(event.payload)
                case radio.Write():
                    self._write(event.data)
                case radio.Up(remote):
                    self._come_up(remote)
                case radio.Notice(text, clause):
                    self._decide("ignored", text, clause)
                case radio.Close():
                    self._close(by_us=True)
                case radio.Down():
                    self._go_down(event)
        self._alarm.set(self._safe.deadline)

    def _write(self, data: bytes) -> None:
        if self._wire is not None:
            for conversation in self._conversations:
                conversation.data(self._bench.clock.utc, self.side == "train", data)
            self._wire.write(data)

    def _close(self, *, by_us: bool) -> None:
        for conversation in self._conversations:
            conversation.close(self._bench.clock.utc, by_us == (self.side == "train"))
        wire, cancel = self._wire, self._cancel_dial
        self._wire, self._cancel_dial, self._conversations = None, None, []
        if wire is not None and by_us:
            wire.close()
        if cancel is not None:
            cancel()

    def _come_up(self, remote: Address) -> None:
        self.is_up = True
        if self._stranger is not None:
            self._conversations, self._stranger = self._stranger.proven(), None
        if self.side == "train":
            self.unit = remote  # a call by short number learns here who answered
        self._report("up", f"safe connection up with {remote}{self._where}")
        self._tell(Connected(self.number, self._safe.local, remote, self._bench.keys.authenticated))

    def _go_down(self, down: radio.Down) -> None:
        if self._ended:
            return
        state: ConnectionState = (
            "released" if self._released else "down" if self.is_up else "failed"
        )
        text = down.text if self.is_up else f"call{self._where} failed: {down.text}"
        self.is_up, self._ended = False, True
        self._report(state, down.text if self._released else text, down.clause, down.kind)
        if self._stranger is not None:
            self._stranger.failed(text)
        if not self._released:
            # Later, since the core may be in the middle of sending.
            self._bench.clock.call_later(0, lambda: self._tell(Disconnected(self.number, text)))

    def _report(self, state: ConnectionState, text: str, clause: str = "", cause: str = "") -> None:
        when = (self._bench.clock.now, self.nid_engine)
        self._publish(ConnectionEvent(*when, self.side, self.unit, state, text, clause, cause))

    def _decide(self, kind: str, text: str, clause: str) -> None:
        when = (self._bench.clock.now, self.nid_engine)
        self._publish(DecisionEvent(*when, self.side, kind, text, clause, {}))

    def _publish(self, event: Event) -> None:
        (self._stranger or self._bench).publish(event)

    def _note_fault(self, text: str) -> None:
        self._decide("fault", f"radio fault: {text}", "")
