"""Traffic for the tests of the reader. Scapy makes the frames: they owe nothing to our writer."""

import io
import struct
from dataclasses import dataclass, replace

from scapy.layers.inet import IP, TCP
from scapy.layers.l2 import Ether

from etcs_stack.euroradio import Keys, ale, sapdu
from etcs_stack.euroradio.mac import Macs
from etcs_stack.identity import Address
from etcs_stack.language import SystemVersion, encode_message, from_form
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage

KMAC = bytes(range(2, 50, 2))
KEYS = Keys.single(KMAC.hex())
RBC = Address.rbc(123, 45)
ETHERNET = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02")
REPORT = {
    "packet": 0, "Q_SCALE": 1, "NID_LRBG": "123/101", "D_LRBG": 10, "Q_DIRLRBG": 1, "Q_DLRBG": 1,
    "L_DOUBTOVER": 5, "L_DOUBTUNDER": 5, "Q_LENGTH": 0, "V_TRAIN": 8, "Q_DIRTRAIN": 1,
    "M_MODE": "FS", "M_LEVEL": "L2",
}  # fmt: skip


def payload(nid, stamp=1, version="2.0", engine=7, **form):
    version = SystemVersion.parse(version)
    head = {"NID_ENGINE": engine} if nid >= 128 else {"M_ACK": 0, "NID_LRBG": "123/101"}
    form = {"message": nid, "T_TRAIN": stamp, **head, **form}
    return encode_message(from_form(form, version), version)


def report(stamp=1, version="2.0", engine=7, **values):
    return payload(136, stamp, version, engine, packets=[REPORT | values])


@dataclass(frozen=True)
class Segment:
    from_train: bool
    ports: tuple[int, int]
    seq: int
    ack: int
    flags: str
    data: bytes = b""

    def part(self, start, end=None):
        return replace(self, seq=self.seq + start, data=self.data[start:end])

    def tcp(self):
        source, target = self.ports if self.from_train else self.ports[::-1]
        numbers = {"seq": self.seq % 2**32, "ack": self.ack % 2**32}
        return TCP(sport=source, dport=target, flags=self.flags, **numbers) / self.data

    def ip(self):
        hosts = ("10.0.0.1", "10.0.0.2")[:: 1 if self.from_train else -1]
        return IP(src=hosts[0], dst=hosts[1]) / self.tcp()

    def __bytes__(self):
        return bytes(ETHERNET / self.ip())


class Call:
    """One connection. `segments` has the TCP handshake, then a segment for each packet."""

    def __init__(self, engine=7, port=40000, rbc_port=20005, first_seq=2**32 - 70):
        self.engine, self.ports = Address.engine(engine), (port, rbc_port)
        self.macs = Macs(KMAC, b"A" * 8, port.to_bytes(8))
        self.next = {True: first_seq, False: 9000}  # the train's numbers soon wrap
        self.sequence = {True: 0, False: 0}
        self.segments = []
        self.tcp(True, flags="S")
        self.tcp(False, flags="SA")
        self.tcp(True, flags="A")

    def tcp(self, from_train, data=b"", flags="PA"):
        numbers = self.next[from_train], self.next[not from_train]
        self.segments.append(Segment(from_train, self.ports, *numbers, flags, data))
        self.next[from_train] += len(data) + ("S" in flags or "F" in flags)
        return self

    def packet(self, from_train, body, kind=ale.DATA):
        self.sequence[from_train] += 1
        return bytes(ale.Packet(kind, self.sequence[from_train] - 1, body))

    def dt(self, message):
        from_train = message[0] >= 128
        receiver = RBC if from_train else self.engine
        return self.packet(from_train, sapdu.dt(1 - from_train, message, self.macs, receiver.id))

    def handshake(self):
        au1 = ale.request_body(self.engine, RBC, sapdu.au1(self.engine, self.macs.rb))
        au2 = ale.response_body(RBC, sapdu.au2(RBC, self.macs, self.engine.id))
        self.tcp(True, self.packet(True, au1, ale.CONNECT_REQUEST))
        self.tcp(False, self.packet(False, au2, ale.CONNECT_RESPONSE))
        self.tcp(True, self.packet(True, sapdu.au3(self.macs, RBC.id)))
        return self.tcp(False, self.packet(False, sapdu.ar(self.macs, self.engine.id)))

    def send(self, *messages):
        for message in messages:
            self.tcp(message[0] >= 128, self.dt(message))
        return self

    def release(self):
        self.tcp(True, self.packet(True, sapdu.di(0, 0, 0), ale.DISCONNECT))
        return self.tcp(True, flags="FA").tcp(False, flags="FA").tcp(True, flags="A")


def pcap(frames, link_type=1, step=0.1, snap=65535):
    """Little-endian, in microseconds, starting at 1000 s."""
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap, link_type)]
    for index, frame in enumerate(map(bytes, frames)):
        stamp = divmod(round((1000 + index * step) * 1e6), 10**6)
        parts += [struct.pack("<IIII", *stamp, len(frame[:snap]), len(frame)), frame[:snap]]
    return b"".join(parts)


def read(content, keys=None, **options):
    content = content if isinstance(content, bytes) else pcap(content, **options)
    return list(Capture(io.BytesIO(content), keys))


def only(kind, records):
    return [record for record in records if isinstance(record, kind)]


def payloads(records):
    return [record.payload for record in only(EtcsMessage, records)]
