"""The control port on simulated time, with no socket: real HTTP bytes over Twisted's doubles."""

import json
from typing import NamedTuple

from twisted.internet.address import IPv4Address
from twisted.internet.testing import MemoryReactorClock, StringTransport
from twisted.python.failure import Failure
from wsproto import ConnectionType, WSConnection
from wsproto.events import Request, TextMessage

from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.operator import Operator
from rbc_emulator.line import load_line
from rbc_emulator.web.server import ControlPort


def served_bench():
    bench = Bench.in_memory(load_line(bundled.resolve("line", "demo")))
    bench.serve()
    return bench


def add_train(operator, nid_engine=7, start=150, *, started=True):
    """It stands in Full Supervision, if `started`."""
    profile = load_train(bundled.resolve("train", "intercity"))
    train = operator.bench.add_train(profile, start, nid_engine=nid_engine)
    if started:
        operator.give({"driver": "start_mission"}, nid_engine)
        operator.bench.clock.advance(10)
    return train


class Reply(NamedTuple):
    status: int
    headers: str
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Rig:
    def __init__(self, host="127.0.0.1", token=None):
        self.bench, self.reactor = served_bench(), MemoryReactorClock()
        self.operator = Operator(self.bench)
        self.port = ControlPort(self.reactor, self.operator, (host, 8080), token)
        self.factory = self.reactor.tcpServers[0][1]

    def connect(self):
        protocol = self.factory.buildProtocol(IPv4Address("TCP", "127.0.0.1", 50000))
        wire = StringTransport()
        protocol.makeConnection(wire)
        return protocol, wire

    def ask(self, path, body=None, method=None, **headers):
        data = body if isinstance(body, bytes) else json.dumps(body).encode() * (body is not None)
        headers = {"host": "127.0.0.1:8080", "content_length": len(data), **headers}
        lines = [f"{method or ('GET' if body is None else 'POST')} {path} HTTP/1.1"]
        lines += [f"{name.replace('_', '-')}: {value}" for name, value in headers.items() if value]
        protocol, wire = self.connect()
        protocol.dataReceived("\r\n".join([*lines, "", ""]).encode() + data)
        while not wire.value():
            assert self.bench.clock.step(self.bench.clock.now + 600)
        protocol.connectionLost(Failure(ConnectionError()))
        head, _, rest = wire.value().partition(b"\r\n\r\n")
        return Reply(int(head.split()[1]), head.decode().lower(), rest)

    def advance(self, seconds):
        for _ in range(seconds):
            self.bench.clock.advance(1)
            self.reactor.advance(1)


class Socket:
    def __init__(self, rig, query="", headers=()):
        self.protocol, self.wire = rig.connect()
        self.client = WSConnection(ConnectionType.CLIENT)
        request = Request("127.0.0.1:8080", f"/api/stream{query}", extra_headers=list(headers))
        self.protocol.dataReceived(self.client.send(request))
        self.status = int(self.wire.value().split()[1])

    def frames(self):
        self.client.receive_data(self.wire.value())
        self.wire.clear()
        texts = (each.data for each in self.client.events() if isinstance(each, TextMessage))
        return [json.loads(text) for text in texts]
