"""Puts the bytes of each TCP connection in order, and says which are missing."""

import ipaddress
from collections import deque
from collections.abc import Callable, Iterator
from typing import Final, Protocol

from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator.capture.lookahead import Lookahead, distance
from rbc_emulator.capture.segments import ACK, FIN, PSH, RST, SYN, Flow, Segment, reverse

MAX_CONNECTIONS: Final = 5_000  # followed at once; as many again may be on trial
_MAX_CLOSED: Final = 500  # remembered, so that a late retransmission is known as one
RETRANSMISSION_TIME: Final = 60.0  # TCP on Euroradio gives up long before
REORDERING_TIME: Final = 2.0  # for bytes that the other end has already acknowledged
_MAX_WINDOW: Final = 2**24


class StreamReader(Protocol):
    """Takes the bytes of one connection. Side 0 is the client, if the TCP handshake was seen."""

    recognised: bool  # it is what we look for
    rejected: bool  # it is not: feed it no more

    def data(self, side: int, data: bytes, frame: int, time: float) -> None: ...

    def missing(self, side: int, size: int, snapped: bool, frame: int, time: float) -> None:
        """`size` is 0 for a loss that was told before."""

    def closed(self, side: int, reset: bool, frame: int, time: float) -> None: ...

    def finish(self, frame: int, time: float) -> None:
        """No more will come."""


# Called with the endpoints of sides 0 and 1, and whether the TCP handshake was seen.
MakeReader = Callable[[tuple[Endpoint, Endpoint], bool], StreamReader]


class _Direction:
    __slots__ = ("ended", "flow", "initial", "next", "other", "reader", "side", "told")
    other: "_Direction"

    def __init__(self, flow: Flow, side: int, reader: StreamReader) -> None:
        self.flow, self.side, self.reader = flow, side, reader
        self.initial: int | None = None
        self.next: int | None = None
        self.told: int | None = None  # a loss up to here is reported, from an acknowledgement
        self.ended = False


def _source(flow: Flow) -> Endpoint:
    address = ipaddress.ip_address(flow[: (len(flow) - 4) // 2])
    return str(address), int.from_bytes(flow[-4:-2])


def _has_data(segment: Segment) -> bool:
    """A keep-alive probe may carry one byte, which is not pushed."""
    *_, flags, _, size = segment
    return size > (0 if flags & PSH else 1)


class Reassembler:
    """A segment that fills a hole is taken out of turn, so all else stays in file order."""

    def __init__(self, segments: Iterator[Segment], make_reader: MakeReader) -> None:
        self.segments = Lookahead(segments)
        self._make_reader = make_reader
        self._directions: dict[Flow, _Direction] = {}
        self._closed: deque[_Direction] = deque()

    def take(self, segment: Segment) -> None:
        frame, time, flow, sequence, acknowledged, flags, payload, size = segment
        this = self._directions.get(flow)
        if flags & SYN:
            this = self._synchronise(this, segment)
            sequence = (sequence + 1) & 0xFFFFFFFF
            segment = (frame, time, flow, sequence, acknowledged, flags, payload, size)
        elif this is None:
            if not _has_data(segment):
                return
            this = self._open(flow, False, frame, time)
        reader, other = this.reader, this.other
        if reader.rejected:
            return
        if flags & RST:
            if not (this.ended and other.ended):
                this.ended = other.ended = True
                reader.closed(this.side, True, frame, time)
                self._retire(this, frame, time)
            return
        if acknowledged != other.next and flags & ACK and reader.recognised:
            self._on_acknowledgement(other, acknowledged, frame, time)
        if sequence == this.next and size == len(payload):
            if size:
                this.next = (sequence + size) & 0xFFFFFFFF
                reader.data(this.side, payload, frame, time)
        elif size or flags & FIN:
            self._on_irregular(this, segment)
        if flags & FIN and not this.ended:
            this.ended = True
            reader.closed(this.side, False, frame, time)
            if other.ended:
                self._retire(this, frame, time)

    def finish(self, frame: int, time: float) -> None:
        for direction in list(self._directions.values()):
            if direction.side == 0:
                self._forget(direction, frame, time)

    def _open(self, flow: Flow, from_start: bool, frame: int, time: float) -> _Direction:
        if len(self._directions) >= 4 * MAX_CONNECTIONS:
            self._make_room(frame, time)
        back = reverse(flow)
        reader = self._make_reader((_source(flow), _source(back)), from_start)
        first, second = _Direction(flow, 0, reader), _Direction(back, 1, reader)
        first.other, second.other = second, first
        self._directions[back], self._directions[flow] = second, first
        return first

    def _make_room(self, frame: int, time: float) -> None:
        """Forget the older half, but live Euroradio connections last."""
        firsts = [each for each in self._directions.values() if each.side == 0]
        firsts.sort(key=lambda each: each.reader.recognised and not each.ended)
        for direction in firsts[:-MAX_CONNECTIONS]:
            self._forget(direction, frame, time)

    def _retire(self, direction: _Direction, frame: int, time: float) -> None:
        self._closed.append(direction)
        if len(self._closed) > _MAX_CLOSED:
            oldest = self._closed.popleft()
            if self._directions.get(oldest.flow) is oldest:
                self._forget(oldest, frame, time)

    def _forget(self, direction: _Direction, frame: int, time: float) -> None:
        direction.reader.finish(frame, time)
        for each in (direction, direction.other):
            self._directions.pop(each.flow, None)

    def _synchronise(self, this: _Direction | None, segment: Segment) -> _Direction:
        frame, time, flow, sequence, acknowledged, flags, _, _ = segment
        if this is not None:
            if this.initial == sequence and not (this.ended or this.other.ended):
                return this  # sent again
            if this.next is not None or not flags & ACK:  # the ports are in use once more
                self._forget(this, frame, time)
                this = None
        if this is None and flags & ACK:
            client = self._open(reverse(flow), True, frame, time)
            client.initial, client.next = (acknowledged - 1) & 0xFFFFFFFF, acknowledged
            this = client.other
        elif this is None:
            this = self._open(flow, True, frame, time)
        this.initial, this.next = sequence, (sequence + 1) & 0xFFFFFFFF
        return this

    def _on_acknowledgement(self, sender: _Direction, upto: int, frame: int, time: float) -> None:
        """Bytes that were received and not captured are told before the answer to them."""
        # One more than was sent acknowledges a FIN.
        if sender.next is None or not 1 < distance(sender.next, upto) < _MAX_WINDOW:
            return
        if sender.told == upto or self._fill(sender, upto, time + REORDERING_TIME) <= 1:
            return
        if lost := self._untold(sender, upto):
            sender.reader.missing(sender.side, lost, False, frame, time)
            sender.told = upto

    def _on_irregular(self, this: _Direction, segment: Segment) -> None:
        frame, time, _, sequence, *_ = segment
        if this.next is None:
            if not _has_data(segment):
                return
            this.next = sequence
        while (hole := self._fill(this, sequence, time + RETRANSMISSION_TIME)) > 0:
            # Part of the hole may still be on its way.
            hole = min(hole, self.segments.next_start(this.flow, this.next) or hole)
            resume = (this.next + hole) & 0xFFFFFFFF
            this.reader.missing(this.side, self._untold(this, resume), False, frame, time)
            this.next = resume
        self._deliver(this, segment)

    def _fill(self, direction: _Direction, upto: int, until: float) -> int:
        """Fetch what comes late, and give the size of the hole that remains."""
        while direction.next is not None and (hole := distance(direction.next, upto)) > 0:
            late = self.segments.find(direction.flow, direction.next, until)
            if late is None:
                return hole
            self._deliver(direction, late)
        return 0

    @staticmethod
    def _untold(direction: _Direction, upto: int) -> int:
        known = (each for each in (direction.next, direction.told) if each is not None)
        return max(0, min(distance(each, upto) for each in known))

    @staticmethod
    def _deliver(direction: _Direction, segment: Segment) -> None:
        frame, time, _, sequence, _, _, payload, size = segment
        assert direction.next is not None
        seen = distance(sequence, direction.next)
        if seen >= size:
            return
        direction.next = (sequence + size) & 0xFFFFFFFF
        if seen < len(payload):
            direction.reader.data(direction.side, payload[seen:], frame, time)
        if size > len(payload):
            snapped = size - max(seen, len(payload))
            direction.reader.missing(direction.side, snapped, True, frame, time)
