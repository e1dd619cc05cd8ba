"""A proxy on simulated time, between two ends that a test speaks for."""

from etcs_stack.euroradio import Keys, ale, sapdu
from etcs_stack.euroradio.mac import Macs
from etcs_stack.identity import Address
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import Event
from rbc_emulator.bench.ladder import rung
from rbc_emulator.proxy import Proxy, blank_line

KMAC = bytes(range(24))
KEYS = Keys.single(KMAC.hex())
RBC = Address.rbc(123, 45)
RBC_PORT = ("127.0.0.1", 7000)
# From the sample capture: 24 with packets 58 and 57, and 41. Bit 50 is M_ACK (8.4.4.6.1).
GENERAL = bytes.fromhex("1805c0003a7fe3d80ca7500e10afffe407300c453ff0a0")
ACCEPTED = bytes.fromhex("2902800038a8dfffffe0")
ACCEPTED_WITH_ACK = bytes.fromhex("2902800038a8ffffffe0")


class End:
    """Keeps what arrives. `closed` is the cause, once the stream has ended."""

    def __init__(self):
        self.wire, self.got, self.closed = None, b"", None

    def wire_opened(self, wire):
        self.wire = wire

    def wire_data(self, data):
        self.got += data

    def wire_closed(self, cause):
        self.closed = cause

    def take(self):
        got, self.got = self.got, b""
        return got


class Rig:
    def __init__(self, keys=KEYS, line=None, rbc_listens=True):
        self.bench = Bench.in_memory(line or blank_line())
        self.proxy = Proxy(self.bench, keys)
        self.endpoint = self.proxy.listen(("127.0.0.1", 0), RBC_PORT)
        self.accepted, self.events = [], []
        self.bench.subscribe(Event, self.events.append)
        if rbc_listens:
            self.start_rbc()

    def start_rbc(self):
        def accept():
            self.accepted.append(End())
            return self.accepted[-1]

        return self.bench.network.listen(RBC_PORT, accept)

    def wait(self, seconds=0.2):
        self.bench.clock.advance(seconds)

    def call(self):
        train = End()
        self.bench.network.dial(self.endpoint, train)
        self.wait()
        return train

    def write(self, end, data):
        end.wire.write(data)
        self.wait()

    def order(self, written, nid_engine=None):
        outcome = self.bench.run(self.bench.order(written, nid_engine))
        self.wait()
        return outcome

    def fault(self, action, nid_engine=None, **keys):
        return self.order({"radio_fault": {"action": action, **keys}}, nid_engine)

    def lines(self, words=""):
        texts = (line.text for event in self.events if (line := rung(event)))
        return [text for text in texts if words in text]

    def neighbour(self, line):
        """Another bench on the same clock and network, with faults of its own."""
        return Bench(line, self.bench.clock, self.bench.network, KEYS, 1)


def au1(engine):
    train = Address.engine(engine)
    body = ale.request_body(train, RBC, sapdu.au1(train, b"random B"))
    return bytes(ale.Packet(ale.CONNECT_REQUEST, 0, body))


class Call:
    """A safe connection through the rig. Without a KMAC its MACs are zero."""

    def __init__(self, rig, engine=1, kmac=KMAC):
        self.rig, self.engine = rig, engine
        self.macs = Macs(kmac, b"random A", b"random B")
        self.train = rig.call()
        rig.write(self.train, au1(engine))
        self.rbc = rig.accepted[-1]
        au2 = ale.response_body(RBC, sapdu.au2(RBC, self.macs, engine))
        rig.write(self.rbc, bytes(ale.Packet(ale.CONNECT_RESPONSE, 0, au2)))
        rig.write(self.train, bytes(ale.Packet(ale.DATA, 1, sapdu.au3(self.macs, RBC.id))))
        rig.write(self.rbc, bytes(ale.Packet(ale.DATA, 1, sapdu.ar(self.macs, engine))))
        self.train.take(), self.rbc.take()

    def down(self, sequence, payload):
        """The bytes of a message from the RBC."""
        return bytes(ale.Packet(ale.DATA, sequence, sapdu.dt(1, payload, self.macs, self.engine)))

    def up(self, sequence, payload):
        return bytes(ale.Packet(ale.DATA, sequence, sapdu.dt(0, payload, self.macs, RBC.id)))
