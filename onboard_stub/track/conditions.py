"""Track conditions and their indication to the driver (3.12.1, 5.18).

Symbols have the names that Subset-027 4.2.4.21 gives them. Announcements use the symbols that ask
the driver to act, as nothing on this train is switched automatically.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Final, NamedTuple

from etcs_stack.language.model import Packet
from onboard_stub.position import Position, Reference, metres
from onboard_stub.supervision.model import BrakeInhibition
from onboard_stub.track.spans import Profile, Span, read_stretches
from onboard_stub.train_data import SpecialBrake

ANNOUNCEMENT_TIME: Final = 10.0  # left to the on-board by 5.18.2.2.1
HORN_TIME: Final = 4.0  # A.3.1
LINGERING_TIME: Final = 5.0  # A.3.1
NON_STOPPING: Final = 0  # M_TRACKCOND
TUNNEL_STOPPING: Final = 1
HORN: Final = 2
RADIO_HOLE: Final = 4
STOPPING_KINDS: Final = frozenset({NON_STOPPING, TUNNEL_STOPPING, HORN})


class Kind(NamedTuple):
    announced: str | None
    inside: str
    left: str | None = None
    starts_with: str = "max_front"  # the end of the train that counts (3.12.1.2.1)
    ends_with: str = "min_rear"
    notice: float = ANNOUNCEMENT_TIME


KINDS: Final = {
    NON_STOPPING: Kind("TC11", "TC10"),
    TUNNEL_STOPPING: Kind("TC37", "TC36", None, "front", "front", math.inf),
    HORN: Kind("TC35", "TC35", None, "front", "front", HORN_TIME),
    3: Kind("TC03", "TC01", "TC05", ends_with="min_front"),  # lower the pantograph
    RADIO_HOLE: Kind(None, "TC12"),
    5: Kind("TC21", "TC19", "TC22"),  # air tightness
    6: Kind("TC18", "TC17"),  # regenerative brake
    7: Kind("TC16", "TC15"),  # eddy current brake, for the service brake
    8: Kind("TC14", "TC13"),  # magnetic shoe brake
    9: Kind("TC07", "TC06", "TC09", ends_with="min_front"),  # main power switch
    10: Kind("TC16", "TC15"),  # eddy current brake, for the emergency brake
}
FIRST_TRACTION_SYMBOL: Final = 23  # then two for each M_VOLTAGE

# The brake that is lost, and whether for emergency and for service braking (3.13.2.3.4).
INHIBITED: Final = {
    3: (SpecialBrake.REGENERATIVE, True, True),
    6: (SpecialBrake.REGENERATIVE, True, True),
    7: (SpecialBrake.EDDY_CURRENT, False, True),
    8: (SpecialBrake.MAGNETIC_SHOE, True, True),
    9: (SpecialBrake.REGENERATIVE, True, True),
    10: (SpecialBrake.EDDY_CURRENT, True, False),
}


class Phase(IntEnum):
    """It only ever rises (A.3.5.1)."""

    AHEAD = 0
    ANNOUNCED = 1
    INSIDE = 2
    LEFT = 3


@dataclass(slots=True)
class Condition:
    code: int | None  # M_TRACKCOND; None for a change of traction system
    kind: Kind
    phase: Phase = Phase.AHEAD
    shown_until: float = math.inf

    @property
    def symbol(self) -> str | None:
        return (None, self.kind.announced, self.kind.inside, self.kind.left)[self.phase]


class Conditions:
    """The three stores are those that 3.7.3.1 and 4.10 treat apart."""

    def __init__(self) -> None:
        self.general: Profile[Condition] = Profile()
        self.stopping: Profile[Condition] = Profile()
        self.traction: Profile[Condition] = Profile()
        self.symbols: frozenset[str] = frozenset()
        self.in_radio_hole = False
        self.deadline = math.inf

    def store(self, packet: Packet, reference: Reference) -> None:
        """Packet 68 replaces every type (3.7.3.1 g)."""
        start, spans = read_stretches(packet, reference, "D_TRACKCOND", "L_TRACKCOND")
        self.general.cut(start)
        self.stopping.cut(start)
        for span in spans:
            code = span.value["M_TRACKCOND"]
            profile = self.stopping if code in STOPPING_KINDS else self.general
            profile.spans.append(Span(span.start, span.end, Condition(code, KINDS[code])))

    def store_traction(self, packet: Packet, reference: Reference) -> None:
        location = reference.location + metres(packet, packet["D_TRACTION"])
        number = FIRST_TRACTION_SYMBOL + 2 * packet["M_VOLTAGE"]
        kind = Kind(f"TC{number + 1}", f"TC{number}", f"TC{number}")
        self.traction.spans = [Span(location, location, Condition(None, kind))]  # 3.7.3.1 e)

    def inhibitions(self) -> Iterator[BrakeInhibition]:
        for span in self.general.spans:
            if span.value.code is not None and span.value.code in INHIBITED:
                yield BrakeInhibition(span.start, span.end, *INHIBITED[span.value.code])

    def update(self, train: Position, now: float, general: bool, stopping: bool) -> None:
        """`general` and `stopping` are whether the mode indicates those types (4.5.2)."""
        shown: list[Condition] = []
        self.deadline = math.inf
        for profile, active in (
            (self.general, general),
            (self.traction, general),
            (self.stopping, stopping),
        ):
            if profile.spans:
                profile.spans = [s for s in profile.spans if self._advance(s, train, now)]
                shown += [span.value for span in profile.spans if active and span.value.phase]
        inside = {condition.code for condition in shown if condition.phase is Phase.INSIDE}
        # The radio goes by the front (3.5.4.4, 3.16.3.4.1.3), the symbol by the rear (5.18.5.3).
        # Sessions are managed in every mode (4.5.2), so a hole counts even where it is not shown.
        self.in_radio_hole = any(
            span.value.code == RADIO_HOLE
            and span.value.phase >= Phase.INSIDE
            and train.front < span.end
            for span in self.general.spans
        )
        self.symbols = frozenset(
            condition.symbol
            for condition in shown
            if condition.symbol
            # Where one area runs into the next, there is nothing to announce or to end.
            and (condition.phase is Phase.INSIDE or condition.code not in inside)
        )

    def _advance(self, span: Span[Condition], train: Position, now: float) -> bool:
        """False once nothing is left to show."""
        condition, kind = span.value, span.value.kind
        if condition.phase < Phase.INSIDE:
            to_go = span.start - getattr(train, kind.starts_with)
            if to_go <= 0:
                condition.phase = Phase.INSIDE
            elif kind.notice == math.inf or to_go <= kind.notice * train.speed:
                condition.phase = Phase.ANNOUNCED
        if condition.phase is Phase.INSIDE and getattr(train, kind.ends_with) >= span.end:
            condition.phase = Phase.LEFT
        if condition.phase is not Phase.LEFT:
            return True
        if train.min_rear >= span.end:
            lingering = LINGERING_TIME if kind.left else 0.0
            condition.shown_until = min(condition.shown_until, now + lingering)
        if now >= condition.shown_until:
            return False
        self.deadline = min(self.deadline, condition.shown_until)
        return True
