"""A radio on simulated time, with the test in the place of the kernel and the trackside."""

from etcs_stack.identity import Address, join_id, split_id
from etcs_stack.language import Message, Packet, decode_message, encode_message
from etcs_stack.language.version import V2_0
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import (
    Connect,
    Connected,
    DataReceived,
    Decision,
    Disconnect,
    Disconnected,
    Send,
)
from onboard_stub.interfaces import JruRecord
from onboard_stub.jru import Header, JruEncoder, read_records
from onboard_stub.outbox import Outbox
from onboard_stub.radio import Contact, Radio, RadioEquipment, Situation

ENGINE = 4711
RBC_A, RBC_B, RBC_C = (Address.rbc(123, number) for number in (45, 46, 47))
RIU_A, RIU_B, RIU_C = (Address.riu(123, number) for number in (7, 8, 9))
PHONE = 0x0099_1234_FFFF_FFFF
LRBG = join_id(123, 101)
POSITION = {
    "Q_SCALE": 1,
    "NID_LRBG": LRBG,
    "D_LRBG": 50,
    "Q_DIRLRBG": 1,
    "Q_DLRBG": 1,
    "L_DOUBTOVER": 5,
    "L_DOUBTUNDER": 6,
    "Q_LENGTH": 0,
    "V_TRAIN": 0,
    "Q_DIRTRAIN": 1,
    "M_MODE": 0,
    "M_LEVEL": 3,
}


def rbc_order(nid, peer, **fields):
    nid_c, nid_rbc = split_id(peer.id)
    named = {"NID_C": nid_c, "NID_RBC": nid_rbc, "NID_RADIO": PHONE, "Q_SLEEPSESSION": 0}
    return Packet(nid, {"Q_DIR": 2, **named, **fields})


def riu_order(nid, peer, q_riu, nid_bg=200):
    nid_c, nid_riu = split_id(peer.id)
    named = {"NID_C": nid_c, "NID_RIU": nid_riu, "NID_RADIO": PHONE}
    return Packet(nid, {"Q_RIU": q_riu, **named, "NID_C_BG": 123, "NID_BG": nid_bg})


def new_outbox():
    return Outbox(JruEncoder(Header))


class Rig:
    def __init__(self, mode=Mode.FS, level=Level.L2, **equipment):
        self.equipment = RadioEquipment(ENGINE, **equipment)
        self.outbox = new_outbox()
        self.radio = Radio(self.equipment, self.outbox, lambda: Packet(0, POSITION))
        self.now = 0.0
        self.links, self.peers = {}, {}
        self.decisions, self.records, self.sent = [], [], []
        self._traffic = []
        self.situation = Situation(mode, level)
        self.radio.advance(0.0)
        self.radio.observe(self.situation)

    def observe(self, **changes):
        self.situation = self.situation._replace(**changes)
        self.radio.observe(self.situation)

    def wait(self, seconds):
        end = self.now + seconds
        while self.radio.deadline is not None and self.radio.deadline <= end:
            self.now = self.radio.deadline
            self.radio.advance(self.now)
            assert self.radio.deadline != self.now, "the deadline does not move on"
        self.now = end
        self.radio.advance(end)

    def traffic(self):
        """What the train did since last asked: "connect", "disconnect" or a message number."""
        self._collect()
        traffic, self._traffic = self._traffic, []
        return traffic

    def notices(self):
        return [type(notice).__name__ for notice in self.radio.take_notices()]

    def clauses(self, kind):
        self._collect()
        return [decision.clause for decision in self.decisions if decision.kind == kind]

    def last_sent(self):
        self._collect()
        return self.sent[-1]

    def link(self, peer):
        self._collect()
        return self.links[peer]

    def accept(self, peer):
        self.radio.handle(Connected(self.link(peer), Address.engine(ENGINE), peer))

    def drop(self, peer):
        self.radio.handle(Disconnected(self.link(peer)))

    def payload(self, nid, *packets, version=V2_0, **fields):
        stamp = (self.equipment.clock_start + round(self.now * 100)) % 2**32
        header = {"T_TRAIN": stamp, "M_ACK": 0, "NID_LRBG": LRBG}
        return encode_message(Message(nid, {**header, **fields}, list(packets)), version)

    def deliver(self, peer, payload):
        self.radio.handle(DataReceived(self.link(peer), payload))

    def say(self, peer, nid, *packets, **fields):
        self.wait(0.1)
        self.deliver(peer, self.payload(nid, *packets, **fields))

    def answer(self, peer, m_version=32):
        self.accept(peer)
        self.say(peer, 32, M_VERSION=m_version)

    def establish(self, peer=RBC_A, m_version=32):
        """Open a session, wait a little, and forget the traffic."""
        if peer.type == RBC_A.type:
            self.radio.open_session(Contact(peer, PHONE))
        else:
            self.radio.order(riu_order(133, peer, 1))
        self.answer(peer, m_version)
        self.wait(2)
        self.traffic()
        self.notices()
        return self

    def _collect(self):
        for output in self.outbox.take():
            if isinstance(output, Connect):
                assert output.link not in self.peers
                self.links[output.remote], self.peers[output.link] = output.link, output.remote
                self._traffic.append((output.remote, "connect"))
            elif isinstance(output, Disconnect):
                self._traffic.append((self.peers[output.link], "disconnect"))
            elif isinstance(output, Send):
                self.sent.append(decode_message(output.payload, output.version))
                self._traffic.append((self.peers[output.link], self.sent[-1].nid))
            elif isinstance(output, Decision):
                self.decisions.append(output)
            elif isinstance(output, JruRecord):
                self.records += read_records(output.data)


def to(peer, *events):
    return [(peer, event) for event in events]
