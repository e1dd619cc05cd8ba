"""The WebSocket of events and changes. A reader that is slow gets less; nobody waits for it."""

import json
import time
from typing import Any, Final

from twisted.python.failure import Failure
from twisted.web.server import Request
from twisted.web.websocket import WebSocketTransport

from rbc_emulator.bench.events import Event, OrderEvent
from rbc_emulator.bench.operator import Operator
from rbc_emulator.web.history import EventLog

MAX_READERS: Final = 20
PERIOD: Final = 0.2  # seconds between frames
EVENTS_A_FRAME: Final = 250
TRAINS_A_FRAME: Final = 250
_BACKLOG: Final = 2000  # events that a reader is sent to catch up; older ones are missed
_SHARE: Final = 0.1  # of the process's time, for all readers together
_QUIET: Final = 1.0  # seconds after which a frame goes even if nothing has changed
_SWEEP: Final = 5.0  # seconds between looks at the trains that no event has named
_MAX_HEARD: Final = 1 << 20  # bytes; a reader has nothing to say but pings


class Stream:
    """Makes the protocol of each reader, and sends frames while there is one."""

    def __init__(self, reactor: Any, operator: Operator, log: EventLog) -> None:
        self.readers: list[Reader] = []
        self.operator, self.overview, self.log = operator, operator.overview, log
        self.bench = operator.bench
        self._reactor = reactor
        self._named: set[int] = set()  # by an event, since the last frame
        self._swept = 0.0
        self._call: Any = None
        self._unsubscribe: Any = None

    def buildProtocol(self, request: Request) -> "Reader":
        after = (request.args or {}).get(b"after", [b""])[0]
        return Reader(self, request.channel, int(after[:15]) if after.isdigit() else 0)

    def add(self, reader: "Reader") -> None:
        self.readers.append(reader)
        if self._call is None:
            self._unsubscribe = self.bench.subscribe(Event, self._notice)
            self._call = self._reactor.callLater(0, self._send_frames)

    def remove(self, reader: "Reader") -> None:
        self.readers.remove(reader)
        if not self.readers:
            self._unsubscribe()
            self._call.cancel()
            self._call = None

    def _notice(self, event: Event) -> None:
        if event.nid_engine is not None:
            self._named.add(event.nid_engine)
        elif isinstance(event, OrderEvent):
            self._swept = 0.0

    def _send_frames(self) -> None:
        began = time.monotonic()
        try:
            named, self._named = self._named, set()
            if began - self._swept > _SWEEP:
                self._swept = began
                named.update(self.overview.engines(), *(each.trains for each in self.readers))
            for reader in self.readers:
                reader.send_frame(named, began)
        finally:
            pause = max(PERIOD, (time.monotonic() - began) / _SHARE)
            self._call = self._reactor.callLater(pause, self._send_frames)


class Reader:
    """One WebSocket; also a streaming producer, which is how Twisted tells of a full buffer."""

    def __init__(self, stream: Stream, channel: Any, after: int) -> None:
        self.trains: dict[int, object] = {}  # as last sent
        self._stream = stream
        self._channel = channel
        self._after = after
        self._stale = dict.fromkeys(stream.overview.engines())  # a queue without repeats
        self._state: dict[str, object] = {}
        self._revision = -1
        self._stalled = False
        self._sent_at = 0.0
        self._heard = 0

    def negotiationStarted(self, transport: WebSocketTransport) -> None:
        self._socket = transport

    def negotiationFinished(self) -> None:
        tcp, receive = self._channel.transport, self._channel.dataReceived

        def limited(data: bytes) -> None:
            self._heard += len(data)
            if self._heard > _MAX_HEARD:
                tcp.abortConnection()
            else:
                receive(data)

        self._channel.dataReceived = limited
        tcp.unregisterProducer()
        tcp.registerProducer(self, True)
        self._stream.add(self)

    def send_frame(self, named: set[int], now: float) -> None:
        self._stale.update(dict.fromkeys(named))
        tcp = self._channel.transport
        if self._stalled or tcp.disconnecting or not tcp.connected:
            return
        changes = self._events() | self._trains() | self._changed_state()
        if changes or now - self._sent_at >= _QUIET:
            self._sent_at = now
            frame = {"time": round(self._stream.bench.clock.now, 2), **changes}
            self._socket.sendTextMessage(json.dumps(frame, separators=(",", ":")))

    def _events(self) -> dict[str, Any]:
        log = self._stream.log
        skipped = max(0, log.last - _BACKLOG - self._after)
        found = log.after(self._after + skipped, EVENTS_A_FRAME)
        self._after = found["last"]
        found["missed"] += skipped
        return found if found["events"] or found["missed"] else {}

    def _trains(self) -> dict[str, Any]:
        changed, gone = [], []
        for engine in list(self._stale)[:TRAINS_A_FRAME]:
            del self._stale[engine]
            train = self._stream.overview.train(engine)
            if train is None and self.trains.pop(engine, None):
                gone.append(engine)
            elif train is not None and train != self.trains.get(engine):
                self.trains[engine] = train
                changed.append(train)
        return {"trains": changed, "gone": gone} if changed or gone else {}

    def _changed_state(self) -> dict[str, Any]:
        overview, signals = self._stream.overview, self._stream.bench.signals
        state: dict[str, object] = {
            "faults": overview.faults(),
            "tsrs": overview.tsrs(),
            "orders": self._stream.operator.offered,
        }
        if signals.revision != self._revision:
            self._revision, state["signals"] = signals.revision, overview.signals()
        changes = {key: value for key, value in state.items() if value != self._state.get(key)}
        self._state |= changes
        return changes

    def pauseProducing(self) -> None:
        self._stalled = True

    def resumeProducing(self) -> None:
        self._stalled = False

    stopProducing = pauseProducing

    def connectionLost(self, reason: Failure) -> None:
        self._stream.remove(self)

    def textMessageReceived(self, message: str) -> None:
        """Orders go by POST."""

    def bytesMessageReceived(self, data: bytes | bytearray) -> None:
        """Likewise."""

    def pongReceived(self, payload: bytes) -> None:
        """We send no pings."""
