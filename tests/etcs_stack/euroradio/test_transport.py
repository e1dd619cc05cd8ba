import socket
import subprocess
import sys

import pytest
from pytest_twisted import ensureDeferred
from twisted.internet import defer, reactor

from etcs_stack.errors import InputError
from etcs_stack.euroradio.transport import Limits, dial, listen

LOOPBACK = ("127.0.0.1", 0)


class Recorder:
    def __init__(self):
        self.received = b""
        self.opened, self.heard, self.closed = (defer.Deferred() for _ in range(3))

    def wire_opened(self, wire):
        self.wire = wire
        self.opened.callback(wire)

    def wire_data(self, data):
        self.received += data
        if not self.heard.called:
            self.heard.callback(None)

    def wire_closed(self, cause):
        self.closed.callback(cause)  # a second call would raise


def within_time(deferred):
    return deferred.addTimeout(20, reactor)


class Server:
    def __init__(self, endpoint=LOOPBACK, **options):
        self.accepted = defer.DeferredQueue()
        self.listener = listen(reactor, endpoint, self._accept, **options)

    def _accept(self):
        handler = Recorder()
        handler.opened.addCallback(lambda _: self.accepted.put(handler))
        return handler

    async def connect(self, host=None):
        client = Recorder()
        address, port = self.listener.endpoint
        dial(reactor, (host or address, port), client)
        await within_time(client.opened)
        return client, await within_time(self.accepted.get())


def require_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")


@pytest.mark.parametrize(
    ("listen_on", "host"), [("127.0.0.1", None), ("localhost", "localhost"), ("::1", None)]
)
@ensureDeferred
async def test_close_flushes_what_was_written(listen_on, host):
    if listen_on == "::1":
        require_ipv6()
    server = Server((listen_on, 0))
    client, peer = await server.connect(host)
    assert (client.wire.local, client.wire.remote) == (peer.wire.remote, peer.wire.local)
    client.wire.write(b"x" * 100_000)
    client.wire.close()
    assert await within_time(peer.closed) == "closed by the peer"
    assert await within_time(client.closed) == "closed by this end"
    assert peer.received == b"x" * 100_000
    await server.listener.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems lack some of the options")
@ensureDeferred
async def test_both_ends_have_the_recommended_tcp_options():
    server = Server()
    for end in await server.connect():
        sock = end.wire.transport.getHandle()
        names = ("NODELAY", "KEEPIDLE", "KEEPINTVL", "KEEPCNT", "USER_TIMEOUT", "MAXSEG")
        found = [sock.getsockopt(socket.IPPROTO_TCP, getattr(socket, f"TCP_{n}")) for n in names]
        assert found[:5] == [1, 10, 2, 2, 11_000]
        assert found[5] <= 1416
        assert sock.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    await server.listener.stop()


@ensureDeferred
async def test_a_taken_port_is_a_clear_error():
    server = Server()
    port = server.listener.endpoint[1]
    with pytest.raises(InputError, match=f"127.0.0.1:{port}: the port is already in use"):
        Server(server.listener.endpoint)
    await server.listener.stop()


@ensureDeferred
async def test_a_refused_connection_names_the_address():
    with socket.socket() as ours:
        ours.bind(LOOPBACK)  # held, but not listening
        client = Recorder()
        dial(reactor, ours.getsockname(), client)
        cause = await within_time(client.closed)
        assert cause == f"127.0.0.1:{ours.getsockname()[1]}: connection refused"


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
@ensureDeferred
async def test_a_cancelled_attempt_never_opens(host):
    server = Server()
    client = Recorder()
    cancel = dial(reactor, (host, server.listener.endpoint[1]), client)
    cancel()
    cancel()
    assert "given up" in await client.closed
    await server.connect(host)
    assert not client.opened.called
    await server.listener.stop()


@ensureDeferred
async def test_a_flood_is_dropped_and_others_go_on():
    server = Server(limits=Limits(rate=1, burst=50_000))
    good, good_peer = await server.connect()
    flooder, flooded = await server.connect()
    flooder.wire.write(bytes(500_000))
    assert "floods" in await within_time(flooded.closed)
    assert len(flooded.received) <= 50_100
    good.wire.write(b"still here")
    await within_time(good_peer.heard)
    assert good_peer.received == b"still here"
    await server.listener.stop()


@ensureDeferred
async def test_a_peer_that_never_reads_is_dropped():
    server = Server(limits=Limits(unread=100_000))
    with socket.create_connection(server.listener.endpoint):
        peer = await within_time(server.accepted.get())
        for _ in range(200):
            peer.wire.write(bytes(1000))
        assert "unread" in await within_time(peer.closed)
    await server.listener.stop()


@ensureDeferred
async def test_closing_does_not_wait_for_ever_on_a_peer_that_never_reads():
    server = Server(limits=Limits(linger=0.05))
    with socket.create_connection(server.listener.endpoint):
        peer = await within_time(server.accepted.get())
        peer.wire.write(bytes(30_000_000))
        await within_time(server.listener.stop())
        assert peer.closed.called


@ensureDeferred
async def test_when_full_a_silent_connection_makes_room_and_a_talking_one_stays():
    server = Server(max_connections=1)
    _, silent = await server.connect()
    talker, heard = await server.connect()
    assert "no handshake" in await within_time(silent.closed)
    talker.wire.write(b"hello")
    await within_time(heard.heard)
    late = Recorder()
    dial(reactor, server.listener.endpoint, late)
    await within_time(late.closed)
    assert server.listener.refused == 1
    assert not heard.closed.called
    await server.listener.stop()


def test_the_package_does_not_import_twisted():
    code = "import sys, etcs_stack.euroradio; sys.exit('twisted' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
