"""Our own `serve` on loopback, against peers that misbehave. Every loop is bounded."""

import os
import re
import socket
import sys
from contextlib import ExitStack, contextmanager, suppress

import pytest

from etcs_stack.euroradio import Data, Down, Keys, SafeConnection, Up, Write, ale
from etcs_stack.identity import Address
from etcs_stack.language import Message, SystemVersion, encode_message
from rbc_emulator.bench import strangers
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage, Opened
from tests.processes import PATIENCE, Running

RBC = Address.rbc(123, 45)
KMACS = {1: "0123456789abcdef" * 3, 2: "fedcba9876543210" * 3, 3: "1357924680acebdf" * 3}


class Caller:
    """A train that is no more than its safe connection."""

    def __init__(self, port, engine, kmac=None):
        self.engine, self.sent, self.events, self._stamp = engine, [], [], 100
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        keys = Keys.single(kmac or KMACS[engine])
        self.safe = SafeConnection.initiator(Address.engine(engine), RBC, keys, os.urandom, 0)
        self._run(self.safe.transport_up())
        self.first = self.next()

    def _run(self, events):
        for event in events:
            if isinstance(event, Write):
                self.sent.append(event.data)
                with suppress(ConnectionError):
                    self.socket.sendall(event.data)
            elif isinstance(event, Up | Data | Down):
                self.events.append(event)

    def next(self):
        while not self.events:
            data = receive(self.socket)
            self._run(self.safe.receive(data) if data else self.safe.transport_lost("closed"))
        return self.events.pop(0)

    def say(self, nid, engine=None):
        self._stamp += 100
        fields = {"T_TRAIN": self._stamp, "NID_ENGINE": engine or self.engine}
        self._run(self.safe.send(encode_message(Message(nid, fields), SystemVersion.parse("2.0"))))

    def ask(self, nid):
        self.say(nid)
        return self.next().payload[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()


def receive(connection):
    try:
        return connection.recv(4096)
    except ConnectionError:
        return b""


def until_closed(port, data):
    """Sends, and gives all that comes back until the RBC hangs up."""
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as connection:
        with suppress(ConnectionError):
            connection.sendall(data)
        return b"".join(iter(lambda: receive(connection), b""))


@contextmanager
def serving(folder, *arguments, **options):
    entries = "".join(f"  - {{engine: {n}, kmac: '{kmac}'}}\n" for n, kmac in KMACS.items())
    (keys := folder / "keys.yaml").write_text(f"format: 1\nkeys:\n{entries}")
    with Running("serve", "--listen", "127.0.0.1:0", "--keys", keys, *arguments, **options) as rbc:
        yield rbc, rbc.port()
        assert rbc.stop() == 0
        assert not re.search("Internal error|Traceback", "".join(rbc.lines))


def test_nobody_speaks_for_a_train_without_its_key(tmp_path):
    with serving(tmp_path) as (rbc, port), Caller(port, 1) as good:
        assert good.ask(155) == 32
        answer = until_closed(port, b"".join(good.sent))  # its handshake and its 155, replayed
        rbc.expect("key mismatch: the MAC of AU3")
        assert answer.endswith(bytes([4, 3]))
        early = ale.read_packet(good.sent[2])._replace(sequence=1)
        until_closed(port, good.sent[0] + bytes(early))
        rbc.expect("sent DT where AU3 was due")
        with Caller(port, 1, KMACS[2]) as other:
            assert other.first.kind == "key_mismatch"
        with Caller(port, 2) as other:
            for nid in (155, 156):
                other.say(nid, engine=1)
                rbc.expect(f"message {nid} .* rejected: NID_ENGINE is 1, but the key is that of")
        assert good.ask(156) == 39  # on its first connection, in its first session


def test_floods_are_cut_and_fill_neither_log_nor_capture(tmp_path):
    junk = bytes(ale.Packet(9, 0, bytes(60_000))) * 20
    pcap = tmp_path / "run.pcap"
    with serving(tmp_path, "--pcap", pcap) as (rbc, port), Caller(port, 1) as good:
        assert good.ask(155) == 32
        until_closed(port, junk)
        rbc.expect("more than 2048 bytes and no handshake")
        until_closed(port, bytes(ale.Packet(9, 0, b"")) * 1000)
        rbc.expect("more than 10 unusable packets")
        with Caller(port, 2) as keyed:
            for _ in range(1500):
                keyed.say(156)  # it has no session
            rbc.expect("cut off: more than 1000 unusable messages")
        for _ in range(600):
            until_closed(port, b"GET / HTTP/1.1\r\n\r\n")
        with Caller(port, 3) as late:
            assert late.ask(155) == 32
        assert good.ask(156) == 39
    log = "".join(rbc.lines)
    shown = log.count(": the caller sent bytes that are not") - log.count("the last: ")
    left_out = sum(map(int, re.findall(r"(\d+) more failed calls", log)))
    assert shown + left_out == 600 and shown < strangers.BURST + PATIENCE
    records = list(Capture(pcap))
    assert sum(isinstance(each, Opened) for each in records) < 10
    assert pcap.stat().st_size < 400_000
    # The train that called when the ration was used up is recorded whole all the same.
    assert [
        e.payload[0] for e in records if isinstance(e, EtcsMessage) and e.session.nid_engine == 3
    ] == [155, 32]


def open_files(soft, hard=None):
    import resource

    hard = hard or resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))}


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on open files to set")
@pytest.mark.parametrize("said", [b"", b"\0"])
def test_callers_that_stall_cannot_use_up_the_descriptors(tmp_path, said):
    with serving(tmp_path, **open_files(60, 60)) as (rbc, port), ExitStack() as stack:
        good = stack.enter_context(Caller(port, 1))
        assert good.ask(155) == 32
        for _ in range(150):
            stalling = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            with suppress(ConnectionError):
                stalling.sendall(said)
        rbc.expect("no handshake yet and 40 are connected")
        assert stack.enter_context(Caller(port, 2)).ask(155) == 32
        assert good.ask(156) == 39


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on open files to set")
def test_a_low_soft_limit_on_open_files_is_raised(tmp_path):
    with serving(tmp_path, **open_files(40)) as (_, port), ExitStack() as stack:
        callers = [stack.enter_context(Caller(port, 1)) for _ in range(60)]
        assert all(isinstance(each.first, Up) for each in callers)
