"""One direction of a relayed connection: its bytes, its ALE packets and their numbers."""

from collections.abc import Callable, Iterator
from typing import Final

from etcs_stack.euroradio import ale

MAX_WAITING: Final = 1000  # packets behind one that its sender has not finished


class Lane:
    """Writes exactly the bytes that it is fed, until a packet is left out or put in.

    From then on the sequence numbers are shifted, so that the receiver finds no gap and no
    repetition but the sender's own (Subset-098 6.6.2.2.3). No MAC covers them.
    """

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.opaque = False  # the sender has left the ALE framing
        self._write = write
        self._deframer = ale.Deframer()
        self._last: ale.Packet | None = None  # the sender's, with the highest number
        self._shift = 0
        self._gone = 0  # bytes of the packet in hand that are written already
        self._waiting: list[ale.Packet] = []

    @property
    def begun(self) -> bool:
        """Whether the start of the packet in hand has gone: then it can only be passed on."""
        return self._gone > 0

    def feed(self, data: bytes, hold: bool) -> Iterator[ale.Packet]:
        """Whole packets, each to be given to `pass_on` or `leave_out` before the next.

        An unfinished one waits if `hold`. Raises FramingError once; all goes unread after that.
        """
        if self.opaque:
            self._write(data)
            return
        self._deframer.feed(data)
        try:
            while (packet := self._deframer.next_packet()) is not None:
                last = self._last
                if packet.type in ale.PREFIX_SIZE and (
                    last is None or ale.is_beyond(packet.sequence, last.sequence)
                ):
                    self._last = packet
                yield packet
        except ale.FramingError:
            self.flush()
            self.opaque, self._deframer, self._waiting = True, ale.Deframer(), []
            raise
        # What comes first may be another protocol, whose sender waits for an answer.
        if self._last is None or not (hold or self._shift):
            self.flush()

    def flush(self) -> None:
        """Write the start of an unfinished packet."""
        pending = b"" if self.opaque else self._deframer.pending
        if len(pending) > self._gone:
            rest, self._gone = pending[self._gone :], len(pending)
            self._write(rest)

    def pass_on(self, packet: ale.Packet) -> None:
        gone, self._gone = self._gone, 0
        self._write(bytes(packet._replace(sequence=packet.sequence + self._shift & 0xFFFF))[gone:])
        waiting, self._waiting = self._waiting, []
        for each in waiting:
            self.put_in(each)

    def leave_out(self) -> None:
        self._shift = self._shift - 1 & 0xFFFF

    def packet_of(self, sapdu: bytes) -> ale.Packet:
        """A data packet with the ALE version and application type that the sender uses."""
        assert self._last is not None  # the handshake came before
        return self._last._replace(type=ale.DATA, body=sapdu)

    def put_in(self, packet: ale.Packet) -> bool:
        """Send it under the next number. False if the stream has no place for it."""
        if self.opaque or self._last is None or len(self._waiting) >= MAX_WAITING:
            return False
        if self.begun:
            self._waiting.append(packet)
        else:
            self._shift = self._shift + 1 & 0xFFFF
            self._write(bytes(packet._replace(sequence=self._last.sequence + self._shift & 0xFFFF)))
        return True
