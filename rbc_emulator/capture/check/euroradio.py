"""The rules of ALE and the safety layer, for one connection."""

from typing import Final

from etcs_stack.euroradio import ale, reasons
from etcs_stack.euroradio.sapdu import SAFETY_FEATURE, SIGNED, SIZES, Mti
from etcs_stack.identity import ENGINE, UNKNOWN_RBC, split_id
from rbc_emulator.capture.check.rules import Find, sender, side_of
from rbc_emulator.capture.records import Closed, Connection, EtcsMessage, Transmission

# Each with whether the train sends it.
_HANDSHAKE: Final = ((Mti.AU1, True), (Mti.AU2, False), (Mti.AU3, True), (Mti.AR, False))
_DATA: Final = len(_HANDSHAKE)
_CARRIER: Final[dict[int, int]] = {
    Mti.AU1: ale.CONNECT_REQUEST,
    Mti.AU2: ale.CONNECT_RESPONSE,
    Mti.DI: ale.DISCONNECT,
}


class EuroradioRules:
    def __init__(self, connection: Connection, find: Find) -> None:
        self.heard = [False, False]  # by `from_train`, as is `_released`
        self._connection = connection
        self._find = find
        self._step: int | None = None if connection.late_start else 0
        self._released = [False, False]
        self._whole = True  # no gap since the last packet, so a DI cannot be hidden
        self._called = connection.trackside
        self._unproven: Transmission | None = (
            None  # a bad MAC, while no good one vouches for the key
        )
        self._told: set[object] = set()

    def gap(self) -> None:
        self._step, self._whole = None, False

    def packet(self, record: Transmission) -> None:
        self.heard[record.from_train] = True
        self._ale(record)
        if record.packet.type not in ale.PREFIX_SIZE:
            return
        pdu = record.pdu
        if pdu.raw and pdu.direction == record.from_train:
            flags = f"direction flag {pdu.direction} where {1 - pdu.direction} is due"
            self._say("direction-flag", record, f"{pdu.name} has {flags}")
        if pdu.mti not in SIZES:
            self._say("sapdu-form", record, f"{sender(record.from_train)} sends {pdu.name}")
        elif not pdu.well_sized:
            sizes = SIZES[pdu.mti]
            due = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else sizes[0]
            self._say("sapdu-form", record, f"{pdu.name} has {len(pdu.raw)} bytes, not {due}")
        else:
            self._content(record)
        if pdu.mti == Mti.DI or record.packet.type == ale.DISCONNECT:
            self._released[record.from_train] = True
        elif pdu.mti in SIZES and (record.delivered or record.mac == "bad"):
            self._order(record)

    def closed(self, record: Closed, foreseen: bool) -> None:
        self.finish()
        if self._whole and all(self.heard) and not any(self._released) and not foreseen:
            how = "reset" if record.reset else "closed"
            text = f"{sender(record.from_train)}'s end {how} the TCP connection without DI"
            if self._step == 2 and record.from_train:
                text += ", as a train does that refuses AU2: compare the keys and the ETCS ID"
            self._find("connection-lost", record, side_of(record.from_train), text)

    def finish(self) -> None:
        if (record := self._unproven) is not None:
            self._unproven = None
            text = "no MAC of this connection fits the key given: the ends use another, or differ"
            self._once("key-mismatch", record, text, each_side=False)

    def _say(self, rule: str, record: Transmission, text: str, clause: str = "") -> None:
        self._find(rule, record, side_of(record.from_train), text, clause=clause)

    def _once(
        self, rule: str, record: Transmission, text: str, clause: str = "", each_side: bool = True
    ) -> None:
        """For a habit, which every packet would show again."""
        if (key := (rule, clause, each_side and record.from_train)) not in self._told:
            self._told.add(key)
            self._say(rule, record, text, clause)

    def _ale(self, record: Transmission) -> None:
        packet, due = record.packet, record.expected_sequence
        if packet.type not in ale.PREFIX_SIZE:
            self._say("ale-type", record, f"ALE packet type {packet.type} is not of class D")
            return
        if due not in (None, packet.sequence):
            dropped = "" if record.delivered else "; the receiver must drop the packet"
            text = f"ALE sequence number {packet.sequence} where {due} is due{dropped}"
            self._say("ale-sequence", record, text)
        carrier = _CARRIER.get(record.pdu.mti, ale.DATA)
        if record.pdu.mti in SIZES and packet.type != carrier:
            text = f"{record.pdu.name} is in an ALE packet of type {packet.type}, not {carrier}"
            self._say("ale-type", record, text)
        if packet.application != ale.ETCS_LEVEL_2:
            text = f"the ALE application type is {packet.application}, not {ale.ETCS_LEVEL_2}"
            self._once("ale-profile", record, text)
        if packet.normal != 1:
            text = f"the N/R flag is {packet.normal}, not 1"
            self._once("ale-profile", record, text, "Subset-098 6.6.2.1.3")
        if packet.class_of_service not in (None, ale.CLASS_D):
            text = f"the class of service is {packet.class_of_service}, not {ale.CLASS_D} (class D)"
            self._once("ale-profile", record, text, "Subset-037-1 table 5")

    def _content(self, record: Transmission) -> None:
        pdu = record.pdu
        if pdu.mti in (Mti.AU1, Mti.AU2):
            self._opening(record)
        if pdu.mti in SIGNED:
            self._mac(record)
        elif pdu.codes is not None and pdu.codes[0] != 0:
            text = f"{sender(record.from_train)} disconnects: {reasons.explain(pdu.codes).text}"
            self._say("disconnect-reason", record, text)
        if isinstance(record, EtcsMessage) and record.message and record.from_train:
            caller, engine = self._connection.engine, record.message.get("NID_ENGINE")
            if caller is not None and engine not in (None, caller.id):
                text = f"the train called with ETCS ID {caller.id}, but its NID_ENGINE is {engine}"
                self._once("identity", record, text)

    def _opening(self, record: Transmission) -> None:
        pdu, called = record.pdu, self._called
        if pdu.safety_feature != SAFETY_FEATURE:
            text = f"{pdu.name} has safety feature {pdu.safety_feature}, not {SAFETY_FEATURE}"
            self._say("sapdu-form", record, text)
        if pdu.mti == Mti.AU1:
            self._called = record.packet.called
            if pdu.sender.type != ENGINE:
                text = f"AU1 has ETCS ID type {pdu.sender.type}, not {ENGINE} (engine)"
                self._say("identity", record, text)
        elif called not in (None, pdu.sender) and called and split_id(called.id)[1] != UNKNOWN_RBC:
            text = f"{pdu.sender} answers a call to {called}"
            self._say("identity", record, text, reasons.CLAUSE)

    def _mac(self, record: Transmission) -> None:
        if not any(record.pdu.mac) and not self._connection.key_fits:
            text = f"{sender(record.from_train)} sends MACs of zeros: nothing is authenticated"
            self._once("zero-mac", record, text)
        elif record.mac == "bad" and not self._connection.key_fits:
            self._unproven = self._unproven or record
        elif record.mac != "unchecked":
            for bad in (self._unproven, record):
                if bad is not None and bad.mac == "bad":
                    what = f"message {bad.payload[0]}" if isinstance(bad, EtcsMessage) else None
                    self._say("bad-mac", bad, f"{what or bad.pdu.name} has a wrong MAC")
            self._unproven = None

    def _order(self, record: Transmission) -> None:
        pdu, step, who = record.pdu, self._step, sender(record.from_train)
        if self._released[record.from_train]:
            self._once("handshake-order", record, f"{who} sends {pdu.name} after its own DI")
        elif step is None:
            pass
        elif step == _DATA:
            if pdu.mti != Mti.DT:
                self._say("handshake-order", record, f"{who} sends {pdu.name} after the set-up")
        elif (pdu.mti, record.from_train) == _HANDSHAKE[step]:
            self._step = step + 1
        else:
            self._step = None
            mti, from_train = _HANDSHAKE[step]
            if self.heard[from_train]:  # or else one direction may be uncaptured
                text = f"{who} sends {pdu.name} where {sender(from_train)}'s {mti.name} is due"
                self._say("handshake-order", record, text)
