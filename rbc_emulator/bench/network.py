"""Where byte streams run: on TCP, or in memory."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final, Protocol

from twisted.internet.defer import Deferred

from etcs_stack.euroradio.ale import DEFAULT_PORT
from etcs_stack.euroradio.wire import Endpoint, Wire, WireHandler
from rbc_emulator.bench.clock import Clock

LATENCY: Final = 0.02  # seconds one way, in memory


class Listener(Protocol):
    @property
    def endpoint(self) -> Endpoint: ...

    def stop(self) -> object: ...


class Network(Protocol):
    def listen(self, endpoint: Endpoint, accept: Callable[[], WireHandler]) -> Listener: ...

    def dial(self, endpoint: Endpoint, handler: WireHandler) -> Callable[[], object]:
        """Gives the means to cancel the attempt."""

    def closing(self) -> list["Deferred[None]"]:
        """One for each wire that was dialled and is still there; it fires when that has gone."""


class _Watched:
    """Passes everything on, and fires `gone` last."""

    def __init__(self, handler: WireHandler) -> None:
        self.gone: Deferred[None] = Deferred()
        self._handler = handler

    def wire_opened(self, wire: Wire) -> None:
        self._handler.wire_opened(wire)

    def wire_data(self, data: bytes) -> None:
        self._handler.wire_data(data)

    def wire_closed(self, cause: str) -> None:
        self._handler.wire_closed(cause)
        self.gone.callback(None)


class TcpNetwork:
    def __init__(self, reactor: Any) -> None:
        from etcs_stack.euroradio import transport

        self._transport = transport
        self._reactor = reactor
        self._dialled: set[_Watched] = set()

    def listen(self, endpoint: Endpoint, accept: Callable[[], WireHandler]) -> Listener:
        return self._transport.listen(self._reactor, endpoint, accept)

    def dial(self, endpoint: Endpoint, handler: WireHandler) -> Callable[[], object]:
        watched = _Watched(handler)
        self._dialled.add(watched)
        watched.gone.addCallback(lambda _: self._dialled.discard(watched))
        return self._transport.dial(self._reactor, endpoint, watched)

    def closing(self) -> list["Deferred[None]"]:
        return [watched.gone for watched in self._dialled]


class _MemoryWire:
    other: "_MemoryWire"

    def __init__(self, clock: Clock, handler: WireHandler, local: Endpoint, remote: Endpoint):
        self.local, self.remote = local, remote
        self._clock = clock
        self._handler: WireHandler | None = handler
        self._closing = False

    def write(self, data: bytes) -> None:
        if not self._closing:
            self._clock.call_later(LATENCY, lambda: self.other._deliver(data))

    def close(self) -> None:
        self._end("the peer closed the connection")

    def abort(self) -> None:
        self._end("the connection was reset")

    def _end(self, cause: str) -> None:
        if not self._closing:
            self._closing = True
            self._clock.call_later(0, lambda: self._closed("closed"))
            self._clock.call_later(LATENCY, lambda: self.other._closed(cause))

    def _deliver(self, data: bytes) -> None:
        if self._handler is not None and not self._closing:
            self._handler.wire_data(data)

    def _closed(self, cause: str) -> None:
        handler, self._handler, self._closing = self._handler, None, True
        if handler is not None:
            handler.wire_closed(cause)


@dataclass(frozen=True)
class _MemoryListener:
    endpoint: Endpoint
    stop: Callable[[], object]


class MemoryNetwork:
    """Ports alone tell its listeners apart."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._listeners: dict[int, Callable[[], WireHandler]] = {}
        self._free_ports = itertools.count(DEFAULT_PORT)
        self._client_ports = itertools.cycle(range(49152, 65536))

    def listen(self, endpoint: Endpoint, accept: Callable[[], WireHandler]) -> Listener:
        port = endpoint[1] or next(p for p in self._free_ports if p not in self._listeners)
        self._listeners[port] = accept
        return _MemoryListener((endpoint[0], port), lambda: self._listeners.pop(port, None))

    def dial(self, endpoint: Endpoint, handler: WireHandler) -> Callable[[], object]:
        return self._clock.call_later(2 * LATENCY, lambda: self._join(endpoint, handler)).cancel

    def closing(self) -> list["Deferred[None]"]:
        return []  # nothing in memory needs flushing

    def _join(self, server: Endpoint, caller: WireHandler) -> None:
        if server[1] not in self._listeners:
            caller.wire_closed("connection refused")
            return
        called = self._listeners[server[1]]()
        client = ("127.0.0.1", next(self._client_ports))
        near = _MemoryWire(self._clock, caller, client, server)
        far = _MemoryWire(self._clock, called, server, client)
        near.other, far.other = far, near
        called.wire_opened(far)
        caller.wire_opened(near)
