"""What passes on one relayed connection: it is read, shown, disturbed and passed on."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final

from etcs_stack.euroradio import ale, reasons
from etcs_stack.euroradio.sapdu import Mti, SaPdu
from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from etcs_stack.identity import UNKNOWN_RBC, Address
from etcs_stack.language import Message
from rbc_emulator.bench.events import (
    ConnectionEvent,
    ConnectionState,
    DecisionEvent,
    Direction,
    MessageEvent,
    Side,
)
from rbc_emulator.bench.faults import Channel, Frame
from rbc_emulator.capture import wording
from rbc_emulator.capture.dialogue import Dialogue
from rbc_emulator.capture.records import Connection, EtcsMessage, Record, Transmission
from rbc_emulator.proxy.lane import Lane
from rbc_emulator.proxy.signer import Signer

if TYPE_CHECKING:
    from rbc_emulator.proxy.proxy import Proxy

# Pairs in this module are indexed by `from_train`.
SIDES: Final[tuple[Side, Side]] = ("track", "train")
DIRECTIONS: Final[tuple[Direction, Direction]] = ("track_to_train", "train_to_track")
_NO_DI: Final = "Subset-098 6.5.4.2"

Write = Callable[[bytes], None]


class Traffic:
    """The events show what each end sent. What a fault made of it follows as a decision."""

    def __init__(
        self,
        proxy: Proxy,
        target: Endpoint,
        to_train: Write,
        to_track: Write,
        cut: Callable[[], None],
    ) -> None:
        self.connection = Connection(0, ("", 0), target, late_start=False)
        self.signer = Signer(proxy.keys)
        self.version = proxy.bench.line.system_version
        self.is_up = False
        self._proxy = proxy
        self._bench = proxy.bench
        self._records: list[Record] = []
        checking = proxy.keys if proxy.keys and proxy.keys.authenticated else None
        self._dialogue = Dialogue(self.connection, checking, proxy.sessions, self._records.append)
        self._dialogue.begin(None, from_start=True)
        self._lanes = (Lane(to_train), Lane(to_track))
        self._channels = [
            Channel(
                DIRECTIONS[way], partial(self._deliver, way), cut, partial(self.note_fault, way)
            )
            for way in (False, True)
        ]
        self._au1: SaPdu | None = None
        self._due = Mti.AU1
        self._ended = False

    @property
    def nid_engine(self) -> int | None:
        return self.connection.nid_engine

    @property
    def unit(self) -> Address:
        return self.connection.trackside or Address.rbc(0, UNKNOWN_RBC)

    def feed(self, from_train: bool, data: bytes) -> None:
        try:
            for packet in self._lanes[from_train].feed(data, hold=bool(len(self._bench.faults))):
                self._on_packet(from_train, packet)
        except ale.FramingError as error:
            text = f"{self._name(from_train)} sent bytes that are not Euroradio: {error}"
            text += "; all that it sends is passed on unread"
            self._decide(from_train, "error", text, "Subset-098 6.7.1.1.3")

    def inject(self, from_train: bool, payload: bytes, message: Message | None) -> bool:
        """No fault strikes it. False if the sender's stream has no place for it."""
        lane = self._lanes[from_train]
        if not lane.put_in(lane.packet_of(self.signer.sign(from_train, payload))):
            return False
        self._show(from_train, payload, message)
        return True

    def closed(self, by_train: bool, cause: str) -> None:
        """One end has closed its TCP connection."""
        self._lanes[by_train].flush()
        who, side = self._name(by_train), SIDES[by_train] if self._au1 else "train"
        if by_train and self._due is Mti.AU3:
            text = f"probably a key mismatch: {who} left after AU2 without an answer ({cause})"
            self.end(side, text, "key_mismatch", reasons.CLAUSE)
        elif self.is_up:
            self.end(side, f"connection with {who} lost without DI: {cause}", "transport", _NO_DI)
        else:
            text = f"connection with {who} lost while {self._due.name} was due: {cause}"
            self.end(side, text, "transport")

    def end(self, side: Side, text: str, cause: str, clause: str = "") -> None:
        """Tell why the safe connection is over, unless that is told already."""
        if self._ended:
            return
        if lost := sum(channel.abandon() for channel in self._channels):
            self.note_fault(side == "train", f"messages still held back, and now lost: {lost}")
        state: ConnectionState = "down" if self.is_up else "failed"
        self.is_up, self._ended = False, True
        self._report(side, state, text, clause, cause)

    def note_fault(self, from_train: bool, text: str) -> None:
        self._decide(from_train, "fault", f"radio fault: {text}")

    def _on_packet(self, from_train: bool, packet: ale.Packet) -> None:
        lane = self._lanes[from_train]
        if self._ended:
            lane.pass_on(packet)
            return
        self._dialogue.packet(from_train, packet, 0, self._bench.clock.now)
        record = self._records[-1]  # a note on the key may come first; the signer words that
        self._records.clear()
        assert isinstance(record, Transmission)
        if record.delivered and isinstance(record, EtcsMessage) and packet.type == ale.DATA:
            self._on_message(record)
            return
        # Whatever is wrong with it is the sender's, and the receiver is to meet it as it is.
        lane.pass_on(packet)
        if not record.delivered or not self._follow_safety_layer(record):
            notes = "".join(f"; {each}" for each in wording.faults(record))
            text = f"{self._name(from_train)} sent {wording.describe(record)}{notes}"
            self._decide(from_train, "error", f"{text}; passed on as it is")

    def _on_message(self, record: EtcsMessage) -> None:
        from_train, lane = record.from_train, self._lanes[record.from_train]
        self.version = record.session.version
        self._show(from_train, record.payload, record.message)
        if record.message is None:
            self._decide(from_train, "error", wording.describe(record), "3.16.3.1.1")
        elif self.nid_engine is not None:
            known = self._proxy.memory.of(self.nid_engine, self.unit)
            if known.is_outdated_by_injection(record.message, from_train):
                text = "its time stamp is not beyond the injected one, so it will be ignored"
                self._decide(
                    from_train, "fault", f"message {record.payload[0]}: {text}", "3.16.3.3.3"
                )
            self._proxy.memory.note(known, record.message, from_train, self._bench.clock.now)
        if lane.begun:
            lane.pass_on(record.packet)
            return
        lane.leave_out()
        channel = self._channels[from_train]
        channel.cannot_alter = self.signer.obstacle
        faults = self._bench.faults
        faults.carry(channel, record.payload, self.nid_engine, record.version, record.packet)

    def _deliver(self, from_train: bool, frame: Frame) -> None:
        assert frame.packet is not None
        body = frame.packet.body
        if frame.payload != SaPdu(body).payload:
            body = self.signer.sign(from_train, frame.payload, header=body[:1])
        if frame.corrupt_mac:
            body = body[:-1] + bytes([body[-1] ^ 1])
        if not self._lanes[from_train].put_in(frame.packet._replace(body=body)):
            self.note_fault(from_train, f"message {frame.payload[0]} lost: the stream is broken")

    def _follow_safety_layer(self, record: Transmission) -> bool:
        """False for a packet that has no place here."""
        pdu, from_train = record.pdu, record.from_train
        if record.packet.type == ale.DISCONNECT or pdu.mti == Mti.DI:
            kind, words = reasons.explain(pdu.codes)
            verb = "released" if self.is_up else "given up" if from_train else "refused"
            text = f"connection {verb} by {self._name(from_train)}: {words}"
            self.end(SIDES[from_train] if self._au1 else "train", text, kind, reasons.CLAUSE)
            return True
        trains_turn = self._due in (Mti.AU1, Mti.AU3)
        if self.is_up or pdu.mti != self._due or not pdu.well_sized or from_train != trains_turn:
            return False
        if self._au1 is None:
            self._au1, self._due = pdu, Mti.AU2
            ends = map(
                endpoint_text, (self.connection.track_endpoint, self.connection.train_endpoint)
            )
            self._report("train", "connecting", f"calling {self.unit} at {' from '.join(ends)}")
        elif self._due is Mti.AU2:
            self._due = Mti.AU3
            self.signer.learn(self._au1, pdu)
            if self.signer.obstacle and self._proxy.keys is not None:
                text = f"{self.signer.obstacle}; MACs are not checked, and none can be made"
                self._decide(False, "error", text)
        elif self._due is Mti.AU3:
            self._due = Mti.AR
        else:
            self.is_up = True
            self._report("train", "up", f"safe connection up with {self.unit}")
            self._proxy.came_up()
        return True

    def _name(self, train: bool) -> str:
        connection = self.connection
        if train and self.nid_engine is not None:
            return f"train {self.nid_engine}"
        if train:
            return f"the caller at {endpoint_text(connection.train_endpoint)}"
        return str(connection.trackside or f"the RBC at {endpoint_text(connection.track_endpoint)}")

    def _show(self, from_train: bool, payload: bytes, message: Message | None) -> None:
        when, side = (self._bench.clock.now, self.nid_engine), SIDES[from_train]
        self._bench.publish(
            MessageEvent(*when, side, True, self.unit, payload, message, self.version)
        )

    def _report(
        self, side: Side, state: ConnectionState, text: str, clause: str = "", cause: str = ""
    ) -> None:
        event = ConnectionEvent(
            self._bench.clock.now, self.nid_engine, side, self.unit, state, text, clause, cause
        )
        self._bench.publish(event)

    def _decide(self, from_train: bool, kind: str, text: str, clause: str = "") -> None:
        side, now = SIDES[from_train], self._bench.clock.now
        self._bench.publish(DecisionEvent(now, self.nid_engine, side, kind, text, clause, {}))
