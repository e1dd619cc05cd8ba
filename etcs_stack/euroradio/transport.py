"""TCP for safe connections, on Twisted, with the options of Subset-037-1 table 6."""

import contextlib
import errno
import ipaddress
import os
import socket
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any, Final

from twisted.internet import defer, error, protocol, threads
from twisted.python.failure import Failure

from etcs_stack.errors import InputError
from etcs_stack.euroradio.descriptors import room_for_sockets
from etcs_stack.euroradio.wire import Endpoint, WireHandler, endpoint_text

MAX_CONNECTIONS: Final = 2000
_READ_SIZE: Final = 4096  # a busy peer holds the reactor for 100 reports at most

# The recommended values. Each system has its own subset of these names.
_TCP_OPTIONS: Final = {
    "TCP_NODELAY": 1,
    "TCP_KEEPIDLE": 10,
    "TCP_KEEPALIVE": 10,  # macOS for TCP_KEEPIDLE
    "TCP_KEEPINTVL": 2,
    "TCP_KEEPCNT": 2,
    "TCP_USER_TIMEOUT": 11_000,
    "TCP_MAXSEG": 1416,
}


@dataclass(frozen=True, slots=True)
class Limits:
    """Past any of these a peer is dropped. Sizes are in bytes, times in seconds."""

    rate: int = 64 * 1024  # received each second, once the burst is used up
    burst: int = 8 * 1024 * 1024
    unread: int = 1024 * 1024  # waiting to be sent
    linger: float = 5.0  # to flush on closing


DEFAULT_LIMITS: Final = Limits()

# File descriptors belong to the process, so all ports share these.
_sockets: "set[_TcpWire]" = set()
_strangers: "dict[_TcpWire, None]" = {}  # accepted and not known to be proven, oldest first


class ListenError(InputError):
    """The address cannot be listened on."""


def _set_options(sock: socket.socket) -> None:
    options = [(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)] + [
        (socket.IPPROTO_TCP, getattr(socket, name), value)
        for name, value in _TCP_OPTIONS.items()
        if hasattr(socket, name)
    ]
    for option in options:
        with contextlib.suppress(OSError):  # known by name, yet not settable on this system
            sock.setsockopt(*option)


class _TcpWire(protocol.Protocol):
    """A `Wire`; also a streaming producer, which is how Twisted tells of a full buffer."""

    local: Endpoint
    remote: Endpoint

    def __init__(self, reactor: Any, handler: WireHandler, limits: Limits) -> None:
        self.ended: defer.Deferred[None] = defer.Deferred()
        self.bytes_heard = 0
        self._reactor = reactor
        self._handler = handler
        self._limits = limits
        self._credit = float(limits.burst)
        self._credit_time: float = reactor.seconds()
        self._unread: int | None = None  # written since the buffer filled up
        self._cause: str | None = None  # set once this end closes
        self._linger: Any = None
        self._tcp: Any = None

    def write(self, data: bytes) -> None:
        if self._cause is not None:
            return
        if self._unread is not None:
            self._unread += len(data)
            if self._unread > self._limits.unread:
                self.abort(f"dropped, as it left over {self._limits.unread} bytes unread")
                return
        self._tcp.write(data)

    def close(self) -> None:
        if self._cause is None:
            self._cause = "closed by this end"
            self._linger = self._reactor.callLater(self._limits.linger, self._tcp.abortConnection)
            self._tcp.unregisterProducer()
            self._tcp.loseConnection()

    def abort(self, cause: str = "cut by this end") -> None:
        if not self.ended.called:
            self._cause = self._cause or cause
            self._tcp.abortConnection()

    @property
    def is_proven(self) -> bool:
        return bool(getattr(self._handler, "is_up", self.bytes_heard))

    def evict(self, cause: str) -> None:
        """Abort, and free the descriptor now: more callers may be accepted in this same turn."""
        self.abort(cause)
        self._tcp.connectionLost(Failure(error.ConnectionAborted()))  # type: ignore[no-untyped-call]

    def connectionMade(self) -> None:
        _sockets.add(self)
        self._tcp = self.transport
        _set_options(self._tcp.getHandle())
        self._tcp.bufferSize = _READ_SIZE
        self._tcp.registerProducer(self, True)
        local, remote = self._tcp.getHost(), self._tcp.getPeer()
        self.local, self.remote = (local.host, local.port), (remote.host, remote.port)
        self._handler.wire_opened(self)

    def dataReceived(self, data: bytes) -> None:
        if self._cause is not None:
            return
        now, limits = self._reactor.seconds(), self._limits
        earned = max(0.0, now - self._credit_time) * limits.rate
        self._credit, self._credit_time = min(limits.burst, self._credit + earned) - len(data), now
        if self._credit < 0:
            self.abort(f"dropped, as it floods: over {limits.rate} bytes a second")
            return
        self.bytes_heard += len(data)
        self._handler.wire_data(data)

    def connectionLost(self, reason: Failure = protocol.connectionDone) -> None:
        _sockets.discard(self)
        _strangers.pop(self, None)
        if self._linger is not None and self._linger.active():
            self._linger.cancel()
        if self._cause is None:
            if isinstance(reason.value, error.ConnectionDone):
                self._cause = "closed by the peer"
            elif isinstance(reason.value, error.ConnectionLost):
                self._cause = "reset by the peer, or timed out"
            else:
                self._cause = reason.getErrorMessage()
        try:
            self._handler.wire_closed(self._cause)
        finally:
            self.ended.callback(None)

    def pauseProducing(self) -> None:
        self._unread = self._unread or 0

    def resumeProducing(self) -> None:
        self._unread = None

    def stopProducing(self) -> None:
        """Nothing to stop: `connectionLost` follows."""


class _Acceptor(protocol.ServerFactory):
    noisy = False

    def __init__(self, make_wire: Callable[[], _TcpWire], max_connections: int, room: int) -> None:
        self.wires: dict[_TcpWire, None] = {}
        self.refused = 0
        self._make_wire = make_wire
        self._max_connections = max_connections
        self._room = room

    def buildProtocol(self, addr: Any) -> _TcpWire | None:
        port_is_full = len(self.wires) >= self._max_connections
        if port_is_full or len(_sockets) >= self._room:
            # Callers that prove no key must not keep a train out.
            oldest = _oldest_stranger(self.wires if port_is_full else _sockets)
            if oldest is None:
                self.refused += 1
                return None
            count = len(self.wires if port_is_full else _sockets)
            oldest.evict(f"dropped, as it has no handshake yet and {count} are connected")
        wire = self._make_wire()
        self.wires[wire] = _strangers[wire] = None
        wire.ended.addCallback(lambda _: self.wires.pop(wire, None))
        return wire


def _oldest_stranger(among: Container[_TcpWire]) -> _TcpWire | None:
    while _strangers and (first := next(iter(_strangers))).is_proven:
        del _strangers[first]
    return next((wire for wire in _strangers if wire in among and not wire.is_proven), None)


class Listener:
    """A listening port. `endpoint` has the real port number, also if 0 was asked for."""

    def __init__(self, port: Any, acceptor: _Acceptor) -> None:
        self._port = port
        self._acceptor = acceptor
        address = port.getHost()
        self.endpoint: Endpoint = (address.host, address.port)

    @property
    def refused(self) -> int:
        """How many connections were turned away for want of room."""
        return self._acceptor.refused

    def stop(self) -> "defer.Deferred[Any]":
        """Stop listening, and flush and close every connection. Fires when all are gone."""
        wires = list(self._acceptor.wires)
        stopped = defer.maybeDeferred(self._port.stopListening)
        for wire in wires:
            wire.close()
        return defer.DeferredList([stopped, *(wire.ended for wire in wires)])


def addresses_of(host: str) -> list[str]:
    """Blocks on a name; empty if it is unknown. IPv4, which Euroradio uses, comes first."""
    try:
        found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return []
    found.sort(key=lambda entry: entry[0] != socket.AF_INET)
    return list(dict.fromkeys(str(entry[4][0]) for entry in found))


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def listen(
    reactor: Any,
    endpoint: Endpoint,
    accept: Callable[[], WireHandler],
    max_connections: int = MAX_CONNECTIONS,
    limits: Limits = DEFAULT_LIMITS,
) -> Listener:
    """Listen at once, or raise ListenError. `accept` makes the handler of each connection.

    When there is no room, a new caller displaces the oldest whose handler has a false `is_up`
    or, if handlers have none, the oldest that has said nothing.
    """
    host, number = endpoint
    failed = f"cannot listen on {endpoint_text(endpoint)}"
    addresses = [host] if _is_address(host) else addresses_of(host)
    if not addresses:
        raise ListenError(f"{failed}: the host name is unknown")
    room = room_for_sockets(reactor)
    acceptor = _Acceptor(lambda: _TcpWire(reactor, accept(), limits), max_connections, room)
    try:
        port = reactor.listenTCP(number, acceptor, socket.SOMAXCONN, addresses[0])
    except error.CannotListenError as failure:
        cause = failure.socketError
        known = {
            errno.EADDRINUSE: "the port is already in use",
            errno.EADDRNOTAVAIL: "that is no address of this machine",
        }
        raise ListenError(f"{failed}: {known.get(cause.errno, cause.strerror)}") from None
    _set_options(port.socket)  # the segment size is announced before a connection is accepted
    return Listener(port, acceptor)


class _Dialler(protocol.ClientFactory):
    """Tries each address of a host in turn."""

    noisy = False

    def __init__(
        self, reactor: Any, endpoint: Endpoint, handler: WireHandler, limits: Limits
    ) -> None:
        self._reactor = reactor
        self._endpoint = endpoint
        self._handler = handler
        self._limits = limits
        self._untried: list[str] = []
        self._connector: Any = None
        self._settled = False

    def try_addresses(self, addresses: list[str], cause: str = "the host name is unknown") -> None:
        if self._settled:
            return
        if not addresses:
            self._fail(cause)
            return
        host, *self._untried = addresses
        # No time-out here: T_estab is the safe connection's.
        self._connector = self._reactor.connectTCP(host, self._endpoint[1], self, timeout=None)

    def cancel(self) -> None:
        if not self._settled:
            self._fail("given up")
            if self._connector is not None:
                self._connector.disconnect()

    def _fail(self, cause: str) -> None:
        self._settled = True
        self._handler.wire_closed(f"{endpoint_text(self._endpoint)}: {cause}")

    def startedConnecting(self, connector: Any) -> None:
        if (sock := getattr(connector.transport, "socket", None)) is not None:
            _set_options(sock)

    def buildProtocol(self, addr: Any) -> _TcpWire | None:
        if self._settled:
            return None
        self._settled = True
        return _TcpWire(self._reactor, self._handler, self._limits)

    def clientConnectionFailed(self, connector: Any, reason: Failure) -> None:
        number = getattr(reason.value, "osError", None)
        if isinstance(reason.value, error.ConnectionRefusedError):
            cause = "connection refused"
        else:
            cause = os.strerror(number) if isinstance(number, int) else reason.getErrorMessage()
        self.try_addresses(self._untried, cause)


def dial(
    reactor: Any, endpoint: Endpoint, handler: WireHandler, limits: Limits = DEFAULT_LIMITS
) -> Callable[[], None]:
    """Open a connection; the handler hears of it later, never during this call.

    The result gives up the attempt, which calls `wire_closed`. It does nothing to an open wire.
    """
    room_for_sockets(reactor)
    dialler = _Dialler(reactor, endpoint, handler, limits)
    host = endpoint[0]
    if _is_address(host):
        dialler.try_addresses([host])
    else:
        lookup = threads.deferToThreadPool(reactor, reactor.getThreadPool(), addresses_of, host)
        lookup.addCallback(dialler.try_addresses)
    return dialler.cancel
