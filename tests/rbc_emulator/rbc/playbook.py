"""A trackside on simulated time, and scripted trains that talk to it in real bytes."""

import math
from collections import deque
from itertools import count

from etcs_stack.identity import UNKNOWN_LRBG, Address, join_id
from etcs_stack.language import (
    Message,
    Packet,
    content_problems,
    decode_message,
    encode_message,
    summary,
)
from etcs_stack.modes import LEVEL_CODE, MODE_CODE, Level, Mode
from etcs_stack.ports import (
    Connected,
    DataReceived,
    Decision,
    Disconnect,
    Disconnected,
    Send,
    Timer,
)
from etcs_stack.timestamps import ticks_between
from rbc_emulator.line import Signals, parse_line
from rbc_emulator.rbc import OrderDone, Ordered, Trackside, parse_order

NID_C = 123
RBC = Address.rbc(NID_C, 45)
START, APPROACH, TIMER, DELETED = 1, 2, 4, 8  # Q_MARQSTREASON
DOUBT = 5  # m, on either side


def group(nid_bg):
    return join_id(NID_C, nid_bg)


def make_line(km=20, **changes):
    """Group n stands at n km + 100 m; signal Sn at n km for even n, and Rn faces the other way."""
    signals = [
        {"id": f"{name}{n}", "at": f"{n} km", "danger_point": "50 m", "direction": direction}
        for n in range(2, km, 2)
        for name, direction in (("S", "rising"), ("R", "falling"))
    ]
    return parse_line(
        {
            "name": "Test line",
            "nid_c": NID_C,
            "system_version": "2.0",
            "length": f"{km} km",
            "rbcs": [{"nid_rbc": 45, "from": "0 m"}],
            "speeds": [{"from": "0 m", "limit": "120 km/h"}, {"from": "3 km", "limit": "80 km/h"}],
            "gradients": [{"from": "0 m", "permille": 2}],
            "balise_groups": [{"nid_bg": n, "at": f"{n * 1000 + 100} m"} for n in range(km)],
            "signals": signals,
            **changes,
            "rbc_settings": {"ma_length": "5 km", **changes.get("rbc_settings", {})},
        }
    )


class Railway:
    def __init__(self, line=None, **changes):
        self.line = line or make_line(**changes)
        self.signals = Signals(self.line)
        self.trackside = Trackside(self.line, self.signals)
        self.now = 0.0
        self.decisions = []
        self.results = {}
        self.released = []
        self.peers = {}  # by link
        self.links = count(1)
        self._tickets = count(1)

    def feed(self, event):
        for output in self.trackside.handle(event, self.now):
            if isinstance(output, Send):
                self.peers[output.link].receive(output)
            elif isinstance(output, Decision):
                self.decisions.append(output)
            elif isinstance(output, Disconnect):
                self.released.append(output.link)
                del self.peers[output.link]
            elif isinstance(output, OrderDone):
                assert output.ticket not in self.results, f"a second outcome: {output}"
                self.results[output.ticket] = output

    def wait(self, seconds):
        end = self.now + seconds
        while (deadline := self.trackside.deadline) is not None and deadline <= end:
            self.now = max(self.now, deadline)
            self.feed(Timer())
        self.now = end

    def order(self, name, train=None, /, **keys):
        """Gives a function that tells the outcome so far; its `text()` gives the words."""
        ticket, order = next(self._tickets), parse_order({name: keys})
        self.feed(Ordered(ticket, order, train and train.engine))
        self.wait(0.05)

        def outcome():
            found = self.results[ticket].outcome if ticket in self.results else None
            assert found in (None, "refused", *order.outcomes)
            return found

        outcome.text = lambda: self.results[ticket].text
        return outcome

    def decided(self, kind):
        """The decisions of this kind since the last call."""
        found = [each for each in self.decisions if each.kind == kind]
        self.decisions = [each for each in self.decisions if each.kind != kind]
        return found

    def peer(self, engine=1, **options):
        return Peer(self, engine, **options).connect()

    def running(self, engine=1, **options):
        """A train in FS, with its first MA acknowledged."""
        train = self.peer(engine, **options).start()
        train.request(START)
        train.first_ma = train.take(3, 33)
        train.report(mode="FS")
        train.expect_nothing()
        return train


class Peer:
    """Checks every message against its clock (3.16.3.2.2, 3.16.3.3.2) and against the version."""

    def __init__(
        self, railway, engine, *, at=150, direction=1, unit=RBC, clock=1000, rate=1, level="L2"
    ):
        self.railway, self.engine, self.unit = railway, engine, unit
        self.at, self.direction, self.speed, self.mode, self.level = at, direction, 0, "SB", level
        self.lrbg = None  # NID_BG; by default the last group in rear
        self.known = True
        self.integrity = None
        self.version = railway.line.system_version
        self.clock_start, self.rate = clock, rate
        self.inbox = deque()
        self.last_stamp = None
        self.strict = True

    @property
    def clock(self):
        return (self.clock_start + math.floor(self.railway.now * 100 * self.rate + 1e-6)) % 2**32

    @property
    def view(self):
        return self.railway.trackside.train(self.engine)

    def connect(self, remote=None, authenticated=True):
        self.link = next(self.railway.links)
        self.railway.peers[self.link] = self
        remote = Address.engine(self.engine if remote is None else remote)
        self.railway.feed(Connected(self.link, self.unit, remote, authenticated))
        return self

    def hang_up(self):
        self.railway.peers.pop(self.link, None)
        self.railway.feed(Disconnected(self.link, "cut"))

    def receive(self, send):
        message = send.message
        if self.strict:
            message = decode_message(send.payload, self.version)
            medium = "riu" if self.unit.type == 0 else "rbc"
            assert content_problems(message, self.version, medium) == []
            stamp = message["T_TRAIN"]
            assert ticks_between(stamp, self.clock) >= 0, "the stamp is ahead of the train's clock"
            assert self.last_stamp is None or ticks_between(self.last_stamp, stamp) > 0
            self.last_stamp = stamp
            if message.nid in (3, 33) and (linking := message.packet(5)):
                first = linking["links"][0]
                announced = self.place(message, linking, first["D_LINK"])
                assert abs(announced - self.railway.line.groups_by_id[first["NID_BG"]].at) <= 5
        self.inbox.append(message or send.payload)

    def send_bytes(self, payload):
        self.railway.feed(DataReceived(self.link, payload))
        self.railway.wait(0.05)

    def send(self, nid, *packets, **fields):
        """Gives the message's T_TRAIN."""
        if nid not in (146, 154, 155, 156, 159) and not any(p.nid in (0, 1) for p in packets):
            packets = (self.position(), *packets)
        fields = {"T_TRAIN": self.clock, "NID_ENGINE": self.engine, **fields}
        self.send_bytes(encode_message(Message(nid, fields, list(packets)), self.version))
        return fields["T_TRAIN"]

    def position(self):
        line = self.railway.line
        if self.lrbg is None:
            lrbg = line.linked_groups.next(self.at, -self.direction, inclusive=True)
        else:
            lrbg = line.groups_by_id[self.lrbg]
        fields = {
            "Q_SCALE": 1,
            "NID_LRBG": UNKNOWN_LRBG,
            **dict.fromkeys(("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER"), 32767),
            **dict.fromkeys(("Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN"), 2),
            "Q_LENGTH": int(self.integrity is not None),
            "L_TRAININT": self.integrity,
            "V_TRAIN": self.speed // 5,
            "M_MODE": MODE_CODE[Mode(self.mode)],
            "M_LEVEL": LEVEL_CODE[Level(self.level)],
        }
        if self.known:
            nominal = int(self.direction == lrbg.orientation)
            fields |= {
                "NID_LRBG": group(lrbg.nid_bg),
                "D_LRBG": round(abs(self.at - lrbg.at)),
                "Q_DLRBG": int((self.at - lrbg.at) * lrbg.orientation >= 0),
                "Q_DIRLRBG": nominal,
                "Q_DIRTRAIN": nominal,
                "L_DOUBTOVER": DOUBT,
                "L_DOUBTUNDER": DOUBT,
            }
        return Packet(0, fields)

    def report(self, **changes):
        vars(self).update(changes)
        self.send(136)

    def request(self, reason=APPROACH):
        self.send(132, Q_MARQSTREASON=reason, Q_TRACKDEL=int(reason == DELETED))

    def train_data(self, length=100):
        zero = [
            "NC_CDTRAIN",
            "NC_TRAIN",
            "M_AXLELOADCAT",
            "M_AIRTIGHT",
            "NID_OPERATIONAL",
            "M_AXLELOAD",
        ]
        fields = {"L_TRAIN": length, "V_MAXTRAIN": 32, "M_LOADINGGAUGE": 1, "N_AXLE": 16}
        fields |= {"tractions": [], "national_systems": [], **dict.fromkeys(zero, 0)}
        return self.send(129, Packet(11, fields))

    def open(self):
        self.send(155)
        self.expect(32)
        versions = Packet(2, {"versions": [{"M_VERSION": 33}]})
        self.send(159, *[versions] * (self.version.minor == 1 and self.version.major == 2))
        return self

    def start(self):
        """Start of Mission with a valid position, up to the driver's Start."""
        self.open()
        if self.mode == "SB":
            self.send(157, Q_STATUS=1)
        self.train_data()
        self.take(8)
        return self

    def expect(self, *nids, **fields):
        assert self.inbox, f"expected message {nids}, got nothing; {self._reasons()}"
        message = self.inbox.popleft()
        assert message.nid in nids, f"expected {nids}, got {summary(message, self.version)}"
        assert {name: message[name] for name in fields} == fields
        return message

    def acknowledge(self, message):
        self.send(146, T_TRAIN_REF=message["T_TRAIN"])

    def take(self, *nids, **fields):
        message = self.expect(*nids, M_ACK=1, **fields)
        self.acknowledge(message)
        return message

    def take_packet(self, nid, **fields):
        packet = self.take(24).packet(nid)
        assert {name: packet[name] for name in fields} == fields
        return packet

    def take_ma(self):
        """Gives the EOA as a position on the line."""
        return self.eoa(self.take(3, 33))

    def expect_nothing(self, seconds=0):
        self.railway.wait(seconds)
        assert not self.inbox, f"unexpected: {summary(self.inbox[0], self.version)}"

    def place(self, message, packet, steps):
        """The line position that lies `steps` beyond the message's reference (3.6.2.2.1)."""
        lrbg = self.railway.line.lrbg(message["NID_LRBG"])
        shift = message.get("D_REF", 0) * 10.0 ** (message.get("Q_SCALE", 1) - 1)
        direction = lrbg.orientation * (1 if packet["Q_DIR"] == 1 else -1)
        distance = steps * 10.0 ** (packet["Q_SCALE"] - 1)
        return round(lrbg.at + shift * lrbg.orientation + distance * direction, 1)

    def eoa(self, message):
        ma = message.packet(15)
        steps = ma["L_ENDSECTION"] + sum(section["L_SECTION"] for section in ma["sections"])
        return self.place(message, ma, steps)

    def _reasons(self):
        return [each.text for each in self.railway.decisions[-3:]]


def numbers(message):
    return [packet.nid for packet in message.packets]
