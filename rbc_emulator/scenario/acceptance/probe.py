"""One call to an RBC, made packet by packet so that any part of it can be wrong."""

from collections.abc import Callable
from typing import Final

from twisted.internet.defer import Deferred

from etcs_stack.euroradio import ale, reasons, sapdu
from etcs_stack.euroradio.connection import T_ESTAB
from etcs_stack.euroradio.mac import ZERO_MAC, Macs
from etcs_stack.euroradio.sapdu import FROM_INITIATOR, FROM_RESPONDER, Mti, SaPdu
from etcs_stack.euroradio.wire import Wire, endpoint_text
from etcs_stack.identity import Address
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import ConnectionEvent, ConnectionState
from rbc_emulator.bench.recording import Conversation

STATE_TABLE: Final = "Subset-037-2 table 20"
_AUTHENTICATION: Final = "Subset-037-2 6.2.3.2.2.4"


class Breach(Exception):
    """The RBC did not do what a clause asks. A `cause` names a setting that may be wrong."""

    def __init__(self, expected: str, got: str, clause: str, cause: str = "") -> None:
        super().__init__(f"expected {expected}, got {got} ({clause})")
        self.expected, self.got, self.clause, self.cause = expected, got, clause, cause


class Probe:
    """The train's end of one TCP connection. `on_payload` gets each sound DT after the set-up."""

    def __init__(
        self, bench: Bench, engine: Address, unit: Address, on_payload: Callable[[bytes], None]
    ) -> None:
        self.unit = unit
        self.is_up = False
        self.ended: str | None = None  # how
        self.di: SaPdu | None = None
        self.macs = Macs(None, b"", b"")
        self.where = endpoint_text(bench.locate(unit))
        self._bench = bench
        self._engine = engine
        self._on_payload = on_payload
        self._rb = bench.random_bytes(sapdu.RANDOM_SIZE)
        self._wire: Wire | None = None
        self._cancel: Callable[[], object] | None = None
        self._conversations: list[Conversation] = []
        self._deframer = ale.Deframer()
        self._unread: list[SaPdu] = []
        self._sequence = 0
        self._check: Callable[[], None] | None = None

    # Waiting

    def until(self, test: Callable[[], object], seconds: float) -> "Deferred[bool]":
        """Whether the test comes true in time. It is tried whenever something arrives."""
        clock = self._bench.clock

        def finish() -> None:
            timeout.cancel()
            self._check = None
            met = bool(test())
            clock.call_later(0, lambda: done.callback(met))

        def check() -> None:
            if test() or self.ended:
                finish()

        done: Deferred[bool] = Deferred()
        timeout = clock.call_later(seconds, finish)
        self._check = check
        check()
        return done

    async def answer(self, seconds: float = T_ESTAB) -> SaPdu | None:
        """The next SaPDU that is no DI, and no DT of an established connection."""
        await self.until(lambda: self._unread, seconds)
        return self._unread.pop(0) if self._unread else None

    def instead(self, pdu: SaPdu | None, seconds: float = T_ESTAB) -> str:
        """What came in place of an answer."""
        return pdu.name if pdu else self.ended or f"nothing in {seconds:g} s"

    # The set-up

    async def dial(self) -> None:
        self._report("connecting", f"calling {self.unit} at {self.where}")
        self._cancel = self._bench.network.dial(self._bench.locate(self.unit), self)
        if not await self.until(lambda: self._wire, T_ESTAB):
            got = (self.ended or f"no answer in {T_ESTAB:g} s").removeprefix(f"{self.where}: ")
            raise Breach(f"a TCP connection to {self.where}", got, "Subset-037-1 6.4", "transport")

    def au1(self, feature: int = sapdu.SAFETY_FEATURE) -> bytes:
        return sapdu.au1(self._engine, self._rb, feature)

    def request(self, au1: bytes, called: Address | None = None) -> None:
        self.send(ale.request_body(self._engine, called or self.unit, au1), ale.CONNECT_REQUEST)

    async def take_au2(self) -> None:
        """Check it, and derive the session key."""
        pdu = await self._due(Mti.AU2)
        if pdu.sender != self.unit:
            got = f"AU2 from {pdu.sender}"
            raise Breach(f"AU2 from {self.unit}", got, _AUTHENTICATION, "wrong_identity")
        if pdu.safety_feature != sapdu.SAFETY_FEATURE:
            got = f"safety feature {pdu.safety_feature}"
            raise Breach("AU2 with safety feature 1", got, "Subset-037-2 6.2.4.2.6")
        keys = self._bench.keys
        self.macs = Macs(keys.kmac(self._engine.id, self.unit), pdu.random, self._rb)
        self._authenticate(pdu)

    def au3(self, direction: int = FROM_INITIATOR) -> bytes:
        return sapdu.sign(sapdu.header(Mti.AU3, direction), self.macs, self.unit.id)

    async def take_ar(self) -> None:
        self._authenticate(await self._due(Mti.AR))
        self.is_up = True
        self._report("up", f"safe connection up with {self.unit} at {self.where}")
        early, self._unread = self._unread, []
        for pdu in early:
            self._take(pdu)

    async def connect(self) -> None:
        await self.dial()
        self.request(self.au1())
        await self.take_au2()
        self.send(self.au3())
        await self.take_ar()

    async def _due(self, mti: Mti) -> SaPdu:
        pdu = await self.answer()
        if pdu is None or pdu.mti != mti:
            kind = reasons.explain(self.di.codes).kind if self.di else ""
            cause = kind if kind in ("no_key", "key_mismatch") else ""
            raise Breach(mti.name, self.instead(pdu), STATE_TABLE, cause)
        if not pdu.well_sized:
            expected = f"{mti.name} of {sapdu.SIZES[mti][0]} bytes"
            raise Breach(expected, f"{len(pdu.raw)} bytes", "Subset-037-2 6.2.5")
        return pdu

    def _is_authentic(self, pdu: SaPdu) -> bool:
        checked = self._bench.keys.authenticated
        return not checked or pdu.mac == pdu.expected_mac(self.macs, self._engine.id)

    def _authenticate(self, pdu: SaPdu) -> None:
        if not self._is_authentic(pdu):
            zero = pdu.mac == ZERO_MAC
            got = "a MAC of zeros" if zero else "a MAC that does not fit our key"
            cause = "zero_mac" if zero else "key_mismatch"
            raise Breach(f"{pdu.name} with the right MAC", got, _AUTHENTICATION, cause)
        if pdu.direction != FROM_RESPONDER:
            raise Breach(f"{pdu.name} with direction flag 1", "0", "Subset-037-2 6.2.3.2.1.12")

    # Sending

    def dt(self, payload: bytes, direction: int = FROM_INITIATOR) -> bytes:
        return sapdu.dt(direction, payload, self.macs, self.unit.id)

    def packet(self, body: bytes, kind: int = ale.DATA, *, counted: bool = True) -> bytes:
        """With the next sequence number, or else with the last one again."""
        self._sequence += counted
        return bytes(ale.Packet(kind, (self._sequence - 1) & 0xFFFF, body))

    def send(self, body: bytes, kind: int = ale.DATA) -> None:
        self.write(self.packet(body, kind))

    def write(self, data: bytes) -> None:
        if self._wire is not None:
            for conversation in self._conversations:
                conversation.data(self._bench.clock.utc, True, data)
            self._wire.write(data)

    def release(self) -> None:
        if self.is_up:
            self.send(sapdu.di(FROM_INITIATOR, 0, 0), ale.DISCONNECT)
        self._end("released", f"connection released by {self._engine}", by_us=True)

    def cut(self) -> None:
        """Lose the connection, with no DI."""
        if self._wire is not None:
            self._wire.abort()
        self._end("down", "the connection is cut", by_us=True)

    # From the wire

    def wire_opened(self, wire: Wire) -> None:
        self._wire, self._cancel = wire, None
        if self._bench.trackside is None:  # our own trackside records at its end
            taps = self._bench.taps
            self._conversations = [
                tap.open(self._bench.clock.utc, wire.local, wire.remote) for tap in taps
            ]
        self._changed()

    def wire_data(self, data: bytes) -> None:
        for conversation in self._conversations:
            conversation.data(self._bench.clock.utc, False, data)
        self._deframer.feed(data)
        try:
            while not self.ended and (packet := self._deframer.next_packet()) is not None:
                if packet.type == ale.DISCONNECT:
                    self.di = SaPdu(packet.sapdu)
                    self._end("down", f"DI: {reasons.explain(self.di.codes).text}", by_us=True)
                elif packet.type in ale.PREFIX_SIZE:
                    self._take(SaPdu(packet.sapdu))
        except ale.FramingError as error:
            self._end("down", f"bytes that are not Euroradio ({error})", by_us=True)
        self._changed()

    def wire_closed(self, cause: str) -> None:
        self._cancel = None
        self._end("down", f"a close without DI ({cause})" if self._wire else cause, by_us=False)

    def _take(self, pdu: SaPdu) -> None:
        if not (self.is_up and pdu.mti == Mti.DT):
            self._unread = [*self._unread[-31:], pdu]
        elif pdu.well_sized and self._is_authentic(pdu) and pdu.direction == FROM_RESPONDER:
            self._on_payload(pdu.payload)

    def _end(self, state: ConnectionState, how: str, *, by_us: bool) -> None:
        if self.ended:
            return
        self._report(state if self.is_up else "failed", how)
        self.ended, self.is_up = how, False
        for conversation in self._conversations:
            conversation.close(self._bench.clock.utc, by_us)
        wire, cancel = self._wire, self._cancel
        self._wire, self._cancel, self._conversations = None, None, []
        if wire is not None and by_us:
            wire.close()
        if cancel is not None:
            cancel()
        self._changed()

    def _changed(self) -> None:
        if self._check is not None:
            self._check()

    def _report(self, state: ConnectionState, text: str) -> None:
        when = (self._bench.clock.now, self._engine.id)
        self._bench.publish(ConnectionEvent(*when, "train", self.unit, state, text))
