"""Profile data: values that hold over stretches of the axis (3.6.3.2, 3.7.3)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final, Generic, TypeVar

from etcs_stack.language.model import Fields, Packet
from onboard_stub.position import Reference, metres
from onboard_stub.track.model import TOLERANCE

T = TypeVar("T")
# What the language calls the list of each profile packet.
ELEMENTS: Final = {
    21: "gradients",
    27: "speeds",
    51: "restrictions",
    52: "restrictions",
    67: "conditions",
    68: "conditions",
    70: "conditions",
    80: "modes",
}


@dataclass(slots=True)
class Span(Generic[T]):
    start: float
    end: float
    value: T


class Profile(Generic[T]):
    """Spans in the order of their starts."""

    def __init__(self) -> None:
        self.spans: list[Span[T]] = []

    def cut(self, beyond: float = -math.inf) -> bool:
        """Delete what lies beyond a location. True if there was anything."""
        found = any(span.end > beyond + TOLERANCE for span in self.spans)
        self.spans = [span for span in self.spans if span.start < beyond - TOLERANCE]
        for span in self.spans:
            span.end = min(span.end, beyond)
        return found

    def replace(self, start: float, spans: Iterable[Span[T]]) -> None:
        self.cut(start)
        self.spans += spans

    def prune(self, behind: float) -> None:
        self.spans = [span for span in self.spans if span.end >= behind]

    def reach(self, start: float) -> float:
        """How far it goes on from a location without a gap; -inf if it does not hold there."""
        reach = -math.inf
        for span in self.spans:
            if span.start - TOLERANCE <= max(start, reach) <= span.end + TOLERANCE:
                reach = span.end
        return reach


def located(packet: Packet, distance: str, reference: Reference) -> Iterator[tuple[float, Fields]]:
    """Each element with its location, from incremental distances (3.6.3.2.3)."""
    total = 0
    for item in packet[ELEMENTS[packet.nid]]:
        total += item[distance]
        yield reference.location + metres(packet, total), item


def store_continuous(
    profile: Profile[Fields],
    packet: Packet,
    reference: Reference,
    distance: str,
    end_mark: tuple[str, int],
) -> None:
    """3.6.3.2.2: each value holds up to the next, the last for ever unless it is the end mark."""
    places = list(located(packet, distance, reference))
    ends = [start for start, _ in places[1:]] + [math.inf]
    name, mark = end_mark
    spans = [
        Span(start, end, item)
        for (start, item), end in zip(places, ends, strict=True)
        if item[name] != mark
    ]
    profile.replace(places[0][0], spans)


def initial_state_from(packet: Packet, reference: Reference) -> float | None:
    """Where an empty profile resumes the initial state (3.7.3.2); None if it is not empty."""
    if not packet.get("Q_TRACKINIT"):
        return None
    return reference.location + metres(packet, packet["D_TRACKINIT"])


def read_stretches(
    packet: Packet, reference: Reference, distance: str, length: str
) -> tuple[float, list[Span[Fields]]]:
    """A non-continuous profile (3.6.3.2.4), and the location from which it replaces the old."""
    resume = initial_state_from(packet, reference)
    if resume is not None:
        return resume, []
    spans = [
        Span(start, start + metres(packet, item[length]), item)
        for start, item in located(packet, distance, reference)
    ]
    return spans[0].start, spans
