"""Where an MA may end, given the signals, the other trains and the borders of level 2 and 3."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from etcs_stack.modes import RADIO_LEVELS, Level
from rbc_emulator.line import LevelStretch, Signal
from rbc_emulator.line.codes import LONGEST
from rbc_emulator.line.model import NEAR
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.occupancy import Span, span
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.state import Train

# An MA in level 3 reaches this much beyond the line's `ma_length`, to be extended in steps.
MOVING_BLOCK_STEP: Final = 1000.0


class End(NamedTuple):
    """A possible end of an MA."""

    eoa: float
    signal: Signal | None = None
    target_speed: float = 0.0

    @property
    def svl(self) -> float:
        return self.signal.supervised_location if self.signal else self.eoa


class Obstacle(NamedTuple):
    text: str
    clause: str
    waits_for: Hashable = None  # a signal's id, or a train's NID_ENGINE
    needed: Span | None = None  # nothing is gained until that train has left all of this


@dataclass
class Route:
    ends: list[End] = field(default_factory=list)  # nearest first
    obstacle: Obstacle | None = None  # None if it is as long as was wanted


def level_border(context: Context, position: Position) -> tuple[float, LevelStretch] | None:
    """The next change of level ahead, and the stretch entered there."""
    levels = context.line.levels
    here = levels.at(position.front, position.direction)
    for at, entered in levels.borders(position.front, position.direction):
        if (entered.level, entered.nid_ntc) != (here.level, here.nid_ntc):
            return at, entered
    return None


def find_route(context: Context, train: Train, position: Position, wanted: float) -> Route:
    """The ends on the way to the first one at least `wanted` metres ahead of the train."""
    route = Route()
    searched = position.front
    for end, obstacle in _ends(context, train, position, wanted):
        if position.ahead(end.svl) > position.ahead(searched):
            if other := context.occupancy.first(searched, end.svl, but=train.nid_engine):
                _stop_short(context, route, position, end, *other)
                break
            searched = end.svl
        if position.ahead(end.eoa) > 0:
            route.ends.append(end)
        route.obstacle = obstacle
        if obstacle or position.ahead(end.eoa) >= wanted:
            break
    if train.level not in RADIO_LEVELS and (border := level_border(context, position)):
        # An MA that ends at the border would trip the train there (5.10.3.2.3).
        beyond = position.ahead(border[0]) + NEAR
        route.ends = [end for end in route.ends if position.ahead(end.eoa) > beyond]
    return route


def _stop_short(
    context: Context, route: Route, position: Position, end: End, engine: int, edge: float
) -> None:
    """Another train holds the track from `edge`, which lies before the SvL of `end`."""
    moving_block = context.line.levels.at(edge, -position.direction).level == Level.L3
    eoa = edge - context.settings.level3_margin * position.direction
    if moving_block:
        eoa = min(eoa, end.eoa, key=position.ahead)
        route.ends = [each for each in route.ends if position.ahead(each.svl) < position.ahead(eoa)]
        if position.ahead(eoa) > 0:
            route.ends.append(End(eoa))
    where = metres(edge) if position.ahead(edge) > 0 else "this train's front end"
    text = f"train {engine} holds the track from {where}"
    if not context.trains[engine].sessions:
        text += "; it has no session, and the order 'release' frees its track"
    block = span(edge if position.ahead(edge) > 0 else position.front, end.svl)
    fixed = not any(each.level == Level.L3 for each in context.line.levels.over(*block))
    needed = block if fixed and not moving_block else None
    route.obstacle = Obstacle(text, "3.8.3.11" if moving_block else "3.8.1.1", engine, needed)


def _ends(
    context: Context, train: Train, position: Position, wanted: float
) -> Iterator[tuple[End, Obstacle | None]]:
    """Each place where an MA may end, and what forbids going on from there."""
    line, direction = context.line, position.direction
    last, final = _last_end(context, train, position)
    stride = max(wanted, context.settings.ma_length + MOVING_BLOCK_STEP)
    anywhere = position.front + stride * direction
    if line.levels.at(anywhere, direction).level == Level.L3 and (
        position.ahead(anywhere) < position.ahead(last.eoa)
    ):
        last, final = End(anywhere), None
    # A signal that the train may not have passed yet still counts.
    for signal in line.signals[direction].ahead(position.min_front, direction, inclusive=True):
        if position.ahead(signal.at) > position.ahead(last.eoa):
            break
        if not context.signals.is_clear(signal):
            text = f"signal {signal.id} at {metres(signal.at)} is at stop"
            yield End(signal.at, signal), Obstacle(text, "3.8.1.1", signal.id)
            return
        if signal.at != last.eoa:
            yield End(signal.at, signal), None
    yield last, final


def _last_end(context: Context, train: Train, position: Position) -> tuple[End, Obstacle | None]:
    """The farthest end that the line and the orders allow, whatever the traffic."""
    line, direction = context.line, position.direction
    signals = line.signals[direction]
    at = line.end(direction)
    found = [(End(at), Obstacle(f"the line ends at {metres(at)}", "3.8.1.1"))]
    inside = line.levels.at(position.front, direction).by_radio
    for at, entered in line.levels.borders(position.front, direction):
        if position.ahead(at) > LONGEST:
            break
        if inside and not entered.by_radio:
            text = f"level 2 or 3 ends at {metres(at)}"
            if entered.level != Level.L1:
                speed = line.speeds.at(at, direction).limit
                if entered.level == Level.L0:
                    speed = min(speed, line.national_values.V_NVUNFIT)
                found.append((End(at, None, speed), Obstacle(text, "5.10.3.6.1 b)")))
            elif signal := signals.next(at + NEAR * direction, direction):
                found.append((End(signal.at, signal), Obstacle(text, "5.10.3.3.1 a)")))
            break
        inside = entered.by_radio
    if train.hold:
        eoa = train.hold.eoa
        text = f"an order holds the MA at {metres(eoa)}; 'give_ma' lifts that"
        found.append((End(eoa, None, train.hold.target_speed), Obstacle(text, "")))
    return min(found, key=lambda each: position.ahead(each[0].eoa))
