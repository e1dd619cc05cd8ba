"""One of the two TCP connections of a relay, with its recordings."""

from collections.abc import Callable, Sequence

from etcs_stack.euroradio.wire import Wire
from rbc_emulator.bench.clock import Clock
from rbc_emulator.bench.recording import Conversation, Tap


class Leg:
    """A `WireHandler`. It calls nothing back once it is closed, by either end."""

    def __init__(
        self,
        clock: Clock,
        taps: Sequence[Tap],
        *,
        to_train: bool,
        opened: Callable[[], None],
        data: Callable[[bytes], None],
        closed: Callable[[str], None],
        is_up: Callable[[], bool],
    ) -> None:
        self.wire: Wire | None = None
        self._clock = clock
        self._taps = taps
        self._to_train = to_train  # then the peer is the TCP client
        self._opened, self._data, self._closed = opened, data, closed
        self._conversations: list[Conversation] = []
        self._ended = False
        self._is_up = is_up

    @property
    def is_up(self) -> bool:
        """Whether the handshake is done, which keeps its place when the port is full."""
        return self._is_up()

    def write(self, data: bytes) -> None:
        if self.wire is not None:
            self._record(data, not self._to_train)
            self.wire.write(data)

    def close(self, *, abort: bool = False) -> None:
        wire = self.wire
        self._end(by_client=not self._to_train)
        if wire is not None:
            (wire.abort if abort else wire.close)()

    def wire_opened(self, wire: Wire) -> None:
        self.wire = wire
        ends = (wire.remote, wire.local) if self._to_train else (wire.local, wire.remote)
        self._conversations = [tap.open(self._clock.utc, *ends) for tap in self._taps]
        self._opened()

    def wire_data(self, data: bytes) -> None:
        if not self._ended:
            self._record(data, self._to_train)
            self._data(data)

    def wire_closed(self, cause: str) -> None:
        if not self._ended:
            self._end(by_client=self._to_train)
            self._closed(cause)

    def _record(self, data: bytes, from_client: bool) -> None:
        for conversation in self._conversations:
            conversation.data(self._clock.utc, from_client, data)

    def _end(self, *, by_client: bool) -> None:
        conversations, self._conversations = self._conversations, []
        self.wire, self._ended = None, True
        for conversation in conversations:
            conversation.close(self._clock.utc, by_client)
