"""One safe connection, in either role, without I/O (Subset-037-2 tables 17 to 20)."""

from collections.abc import Callable
from enum import Enum, auto
from hmac import compare_digest
from typing import Final

from etcs_stack.euroradio import ale, reasons, sapdu
from etcs_stack.euroradio.events import Close, Data, Down, Event, Notice, Up, Write
from etcs_stack.euroradio.keys import Keys
from etcs_stack.euroradio.mac import MAC_SIZE, ZERO_MAC, Macs
from etcs_stack.euroradio.reasons import OTHER
from etcs_stack.euroradio.sapdu import FROM_INITIATOR, FROM_RESPONDER, Mti, SaPdu
from etcs_stack.identity import ENGINE, UNKNOWN_RBC, Address, split_id

T_ESTAB: Final = 40.0  # table 22; our responder gives a caller as long
# Limits of our own, against a peer that trickles or floods.
PACKET_TIME: Final = 40.0
MAX_DROPPED_IN_A_ROW: Final = 1000
MAX_DROPPED_BEFORE_UP: Final = 10
MAX_BEFORE_UP: Final = 2048  # bytes; a handshake has about 60

_RELEASE: Final = "Subset-037-2 5.4.1.5"
_NO_DI: Final = "Subset-098 6.5.4.2"
_HEADER: Final = "Subset-098 6.4.5"


class _State(Enum):
    OPENING = auto()  # the initiator waits for its transport
    IDLE = auto()  # the responder waits for AU1
    WFTC = auto()
    WFAU3 = auto()
    WFAR = auto()
    DATA = auto()
    CLOSED = auto()


# What each state waits for, in which ALE packet, and the reason if something else comes.
_DUE: Final = {
    _State.IDLE: (Mti.AU1, ale.CONNECT_REQUEST, (OTHER, OTHER)),
    _State.WFTC: (Mti.AU2, ale.CONNECT_RESPONSE, (9, 1)),
    _State.WFAU3: (Mti.AU3, ale.DATA, (9, 2)),
    _State.WFAR: (Mti.AR, ale.DATA, (9, 3)),
    _State.DATA: (Mti.DT, ale.DATA, (OTHER, OTHER)),
}
_SIZE_SUB: Final = {Mti.AU1: 1, Mti.AU2: 2, Mti.AU3: 3, Mti.DT: 5, Mti.AR: 8}  # of reason 10
_MAC_SUB: Final[dict[int, int]] = {Mti.AU2: 2, Mti.AU3: 3, Mti.AR: 4}  # of reason 4
_DT_SIZES: Final = sapdu.SIZES[Mti.DT]
_HANDSHAKE: Final = (Mti.AU1, Mti.AU2, Mti.AU3, Mti.AR)


class _Fault(Exception):
    """The peer broke a rule that ends the connection."""

    def __init__(
        self, codes: tuple[int, int], text: str, kind: str = "", clause: str = reasons.CLAUSE
    ) -> None:
        kind = kind or reasons.explain(codes).kind
        self.down = Down(f"{text} (reason {codes[0]}/{codes[1]})", clause, kind, codes)


def _names(called: Address, actual: Address) -> bool:
    """A call by short number names no RBC: whichever answers is right (SRS 3.18.4.3.4)."""
    return called == actual or (
        called.type == actual.type and split_id(called.id)[1] == UNKNOWN_RBC
    )


class SafeConnection:
    """Bytes and time go in, events come out. After `Down`, every method returns nothing.

    `deadline` is when `on_timer` is next due, or None. `remote` is None while a responder has
    no AU1; it is proven only from `Up` on.
    """

    def __init__(
        self,
        local: Address,
        remote: Address | None,
        keys: Keys,
        random: Callable[[int], bytes],
        now: float,
    ) -> None:
        self.local = local
        self.remote = remote
        self.deadline: float | None = now + T_ESTAB
        self._keys = keys
        self._random = random(sapdu.RANDOM_SIZE)
        self._direction = FROM_RESPONDER if remote is None else FROM_INITIATOR
        self._state = _State.IDLE if remote is None else _State.OPENING
        self._dt_header = sapdu.header(Mti.DT, 1 - self._direction)[0]  # as the peer sends it
        self._macs = Macs(None, b"", b"")
        self._deframer = ale.Deframer()
        self._next_sequence = 0
        self._last_received: int | None = None
        self._dropped = 0
        self._unproven_bytes = 0

    @classmethod
    def initiator(
        cls, local: Address, remote: Address, keys: Keys, random: Callable[[int], bytes], now: float
    ) -> "SafeConnection":
        """The train's end. Make it when dialling starts: T_estab includes that."""
        return cls(local, remote, keys, random, now)

    @classmethod
    def responder(
        cls, local: Address, keys: Keys, random: Callable[[int], bytes], now: float
    ) -> "SafeConnection":
        """The trackside's end. It accepts every caller that proves its key."""
        return cls(local, None, keys, random, now)

    @property
    def is_up(self) -> bool:
        return self._state is _State.DATA

    def transport_up(self) -> list[Event]:
        if self._state is not _State.OPENING or self.remote is None:
            return []
        self._state = _State.WFTC
        body = ale.request_body(self.local, self.remote, sapdu.au1(self.local, self._random))
        return [self._write(ale.CONNECT_REQUEST, body)]

    def receive(self, data: bytes, now: float | None = None) -> list[Event]:
        """Take bytes from the wire. Given `now`, a packet left unfinished sets `deadline`."""
        if self._state not in _DUE:
            return []
        events: list[Event] = []
        progress = False
        self._deframer.feed(data)
        try:
            while self._state in _DUE and (packet := self._deframer.next_packet()) is not None:
                progress = True
                events += self._on_packet(packet)
            if self._state is not _State.DATA:
                self._count_unproven(len(data))
        except ale.FramingError as error:
            text = f"{self._peer} sent bytes that are not Euroradio: {error}"
            events += self._end(Down(text, "Subset-098 6.7.1.1.3", "protocol"))
        except _Fault as fault:
            events += self._end(fault.down, fault.down.codes)
        if self._state is _State.DATA:
            if not self._deframer.pending:
                self.deadline = None
            elif now is not None and (progress or self.deadline is None):
                self.deadline = now + PACKET_TIME
        return events

    def send(self, payload: bytes, corrupt_mac: bool = False) -> list[Event]:
        """Send one message. One that cannot be sent gives a `Notice`."""
        if self._state is _State.CLOSED:
            return []
        if self._state is not _State.DATA or self.remote is None:
            return [Notice("message not sent: the connection is not up", "Subset-037-2 5.3.1")]
        if not 0 < len(payload) <= sapdu.MAX_PAYLOAD:
            text = f"message of {len(payload)} bytes not sent: Euroradio carries 1 to 1023"
            return [Notice(text, "Subset-037-2 5.3.1")]
        pdu = sapdu.dt(self._direction, payload, self._macs, self.remote.id)
        if corrupt_mac:
            pdu = pdu[:-1] + bytes([pdu[-1] ^ 1])
        return [self._write(ale.DATA, pdu)]

    def release(self, reason: int = 0, sub: int = 0) -> list[Event]:
        """End the connection, or give up the attempt."""
        codes = (reason, sub)
        text = f"connection released by {self.local}: {reasons.explain(codes).text}"
        return self._end(Down(text, _RELEASE, "released", codes), codes)

    def transport_lost(self, cause: str) -> list[Event]:
        """The wire closed or could not be opened; `cause` says why."""
        state, self._state, self.deadline = self._state, _State.CLOSED, None
        if state is _State.CLOSED:
            return []
        if state is _State.OPENING:
            return [Down(f"cannot reach {self._peer}: {cause}", "", "transport")]
        if state is _State.WFAU3:
            # An engine that finds a bad MAC on AU2 just closes, so this is all we get to see.
            hint = "" if self._keys.authenticated else f"; {self.local} sends zero MACs"
            text = (
                f"probably a key mismatch: {self._peer} left after AU2 without an answer, "
                f"as a train does when AU2's MAC is wrong for its key ({cause}){hint}"
            )
            return [Down(text, reasons.CLAUSE, "key_mismatch")]
        when = "without DI" if state is _State.DATA else f"while {_DUE[state][0].name} was due"
        return [Down(f"connection with {self._peer} lost {when}: {cause}", _NO_DI, "transport")]

    def on_timer(self, now: float) -> list[Event]:
        if self.deadline is None or now < self.deadline:
            return []
        if self._state is _State.DATA:
            text = f"{self._peer} left an ALE packet unfinished for {PACKET_TIME:g} s"
            return self._end(Down(text, _HEADER, "timeout"), (OTHER, OTHER))
        due = _DUE[self._state][0].name if self._state in _DUE else "answer"
        down = _Fault((7, 3), f"no {due} from {self._peer} within T_estab, {T_ESTAB:g} s").down
        # T_estab is the initiator's timer, so only it may give that reason.
        return self._end(down, down.codes if self._state is _State.WFAR else None)

    @property
    def _peer(self) -> str:
        return "the caller" if self.remote is None else str(self.remote)

    def _write(self, packet_type: int, body: bytes) -> Write:
        sequence, self._next_sequence = self._next_sequence, (self._next_sequence + 1) & 0xFFFF
        return Write(bytes(ale.Packet(packet_type, sequence, body)))

    def _end(self, down: Down, codes: tuple[int, int] | None = None) -> list[Event]:
        state, self._state, self.deadline = self._state, _State.CLOSED, None
        if state is _State.CLOSED:
            return []
        if codes is None or state in (_State.OPENING, _State.WFTC):  # table 17: no DI before AU2
            return [Close(), down]
        return [self._write(ale.DISCONNECT, sapdu.di(self._direction, *codes)), Close(), down]

    def _count_unproven(self, size: int) -> None:
        self._unproven_bytes += size
        if self._unproven_bytes > MAX_BEFORE_UP:
            text = f"{self._peer} sent more than {MAX_BEFORE_UP} bytes and no handshake"
            raise _Fault((OTHER, OTHER), text)

    def _drop(self, what: str, clause: str) -> list[Event]:
        self._dropped += 1
        most = MAX_DROPPED_IN_A_ROW if self.is_up else MAX_DROPPED_BEFORE_UP
        if self._dropped > most:
            text = f"{self._peer} sent more than {most} unusable packets in a row"
            raise _Fault((OTHER, OTHER), text)
        return [Notice(f"dropped a packet from {self._peer}: {what}", clause)]

    def _on_packet(self, packet: ale.Packet) -> list[Event]:
        if packet.type not in ale.PREFIX_SIZE:
            return self._drop(f"ALE packet type {packet.type} is not of class D", _HEADER)
        last = self._last_received
        if last is not None and not ale.is_beyond(packet.sequence, last):
            text = f"ALE sequence number {packet.sequence} is not beyond {last}"
            return self._drop(text, "Subset-098 6.6.2.2.3")
        self._last_received = packet.sequence
        if self._state is _State.DATA and packet.type == ale.DATA and self._is_good_dt(packet.body):
            self._dropped = 0
            return [Data(packet.body[1:-MAC_SIZE])]
        pdu = SaPdu(packet.sapdu)
        mti = pdu.mti
        if packet.type == ale.DISCONNECT or mti == Mti.DI:
            return self._on_di(pdu)
        self._check_form(packet, pdu)
        if mti == Mti.DT:
            return self._on_dt(pdu)
        if mti == Mti.AU1:
            return self._on_au1(pdu, packet.called)
        if mti == Mti.AU2:
            return self._on_au2(pdu)
        return self._on_last_of_handshake(pdu)

    def _is_good_dt(self, raw: bytes) -> bool:
        """The common case in one step. Anything else is taken apart to find its reason."""
        return (
            len(raw) in _DT_SIZES
            and raw[0] == self._dt_header
            and compare_digest(raw[-MAC_SIZE:], self._macs.compute(self.local.id, raw[:-MAC_SIZE]))
        )

    def _check_form(self, packet: ale.Packet, pdu: SaPdu) -> None:
        due, packet_type, codes = _DUE[self._state]
        if pdu.mti != due:
            if self._state is _State.DATA and pdu.mti in _HANDSHAKE:
                raise _Fault((5, 1), f"{self._peer} sent {pdu.name} after the set-up")
            raise _Fault(codes, f"{self._peer} sent {pdu.name} where {due.name} was due")
        if packet.type != packet_type:
            text = f"{self._peer} sent {due.name} in ALE packet type {packet.type}"
            raise _Fault((8, 5) if due is Mti.AU1 else codes, f"{text}, not {packet_type}")
        if not pdu.well_sized:
            sizes = sapdu.SIZES[due]
            allowed = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else f"{sizes[0]}"
            text = f"{due.name} from {self._peer} has {len(pdu.raw)} bytes, not {allowed}"
            raise _Fault((10, _SIZE_SUB[due]), text)

    def _check_direction(self, pdu: SaPdu) -> None:
        if pdu.direction == self._direction:
            text = f"{pdu.name} from {self._peer} has direction flag {pdu.direction}"
            raise _Fault((6, 1 + pdu.direction), f"{text} where {1 - pdu.direction} is due")

    def _mac_is_good(self, pdu: SaPdu) -> bool:
        if not self._keys.authenticated:
            return True
        return compare_digest(pdu.mac, pdu.expected_mac(self._macs, self.local.id))

    def _authenticate(self, pdu: SaPdu) -> None:
        if not self._mac_is_good(pdu):  # before the direction flag: 6.3.3.5.6
            why = "is zero: it runs without MACs" if pdu.mac == ZERO_MAC else "does not fit our key"
            text = f"key mismatch: the MAC of {pdu.name} from {self._peer} {why}"
            raise _Fault((4, _MAC_SUB[pdu.mti]), text)
        self._check_direction(pdu)

    def _derive_key(
        self, pdu: SaPdu, engine: Address, trackside: Address, ra: bytes, rb: bytes
    ) -> None:
        if pdu.safety_feature != sapdu.SAFETY_FEATURE:
            text = f"{self._peer} asks for safety feature {pdu.safety_feature}; only 1 is defined"
            raise _Fault((3, 29), text)
        kmac = self._keys.kmac(engine.id, trackside)
        if kmac is None and self._keys.authenticated:
            raise _Fault((3, 2), f"{self.local} has no key for {self._peer}")
        self._macs = Macs(kmac, ra, rb)

    def _on_au1(self, pdu: SaPdu, called: Address | None) -> list[Event]:
        caller = self.remote = pdu.sender
        if caller.type != ENGINE:
            raise _Fault((OTHER, OTHER), f"the caller, {caller}, is no engine", "wrong_identity")
        if called is None or not _names(called, self.local):
            text = f"wrong identity: {caller} called {called}, but this is {self.local}"
            raise _Fault((OTHER, OTHER), text, "wrong_identity", "Subset-037-2 annex A")
        self._derive_key(pdu, caller, self.local, self._random, pdu.random)
        self._check_direction(pdu)
        self._state = _State.WFAU3
        body = ale.response_body(self.local, sapdu.au2(self.local, self._macs, caller.id))
        return [self._write(ale.CONNECT_RESPONSE, body)]

    def _on_au2(self, pdu: SaPdu) -> list[Event]:
        responder = pdu.sender
        if self.remote is None or not _names(self.remote, responder):
            raise _Fault((8, 4), f"wrong identity: called {self.remote}, but {responder} answered")
        self.remote = responder
        self._derive_key(pdu, self.local, responder, pdu.random, self._random)
        self._authenticate(pdu)
        self._state = _State.WFAR
        return [self._write(ale.DATA, sapdu.au3(self._macs, responder.id))]

    def _on_last_of_handshake(self, pdu: SaPdu) -> list[Event]:
        assert self.remote is not None  # AU1 or AU2 came before
        self._authenticate(pdu)
        self._state, self.deadline = _State.DATA, None
        if pdu.mti == Mti.AR:
            return [Up(self.remote)]
        return [self._write(ale.DATA, sapdu.ar(self._macs, self.remote.id)), Up(self.remote)]

    def _on_dt(self, pdu: SaPdu) -> list[Event]:
        if not self._mac_is_good(pdu):
            return self._drop(reasons.explain((4, 1)).text, reasons.CLAUSE)
        self._check_direction(pdu)
        self._dropped = 0
        return [Data(pdu.payload)]

    def _on_di(self, pdu: SaPdu) -> list[Event]:
        kind, words = reasons.explain(pdu.codes)
        verb = "released" if self._state is _State.DATA else "refused"
        if self._direction == FROM_RESPONDER and self._state is not _State.DATA:
            verb = "given up"
        text = f"connection {verb} by {self._peer}: {words}"
        if self._state is _State.WFTC and pdu.codes == (OTHER, OTHER):
            # No code says "wrong number", so an RBC that was not meant has only this one.
            kind = "wrong_identity"
            text += f"; probably a wrong identity: the peer is not {self._peer}"
        clause = _RELEASE if kind == "released" else reasons.CLAUSE
        return self._end(Down(text, clause, kind, pdu.codes))
