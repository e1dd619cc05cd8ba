"""Whether the MAs that a train was given are complete, and agree with the line file.

Each check says what it compared, or raises. Whatever is more restrictive than the line passes: the
SRS leaves that to the engineering.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Final, TypeVar

from etcs_stack.identity import split_id
from etcs_stack.language.model import Fields
from etcs_stack.modes import Level
from etcs_stack.quantities import KMH
from rbc_emulator.line import GradientStep, Signal, SpeedStep, codes
from rbc_emulator.line.lookup import Profile
from rbc_emulator.line.model import NEAR
from rbc_emulator.scenario.acceptance.described import (
    GRADIENTS,
    SPEEDS,
    Authority,
    Described,
    Piece,
    name,
)
from rbc_emulator.scenario.acceptance.probe import Breach
from rbc_emulator.scenario.results import Inconclusive, NotApplicable

S = TypeVar("S", SpeedStep, GradientStep)
# m: an EOA so little beyond a signal looks like a slip in the data, and not like a choice.
OVERSHOOT: Final = 250.0
_PROFILE_NAMES: Final = {SPEEDS: "speed profile", GRADIENTS: "gradient profile"}
_CANTS: Final = tuple(codes.CANT_DEFICIENCIES)
_OTHERS: Final = tuple(codes.OTHER_CATEGORIES)
_REPOSITIONING: Final = 16383  # NID_BG unknown (3.4.4.2.2)
_NO_TIMEOUT: Final = 1023


def _count(number: int, what: str) -> str:
    return f"{number} {what}{'s' * (number != 1)}"


def authorities(told: Described) -> list[Authority]:
    for got, clause in told.unplaced:
        raise Breach("an MA that the train can place", got, clause)
    if not told.authorities:
        raise Inconclusive("the RBC gave no MA to judge")
    return told.authorities


def _reach(pieces: list[Piece], start: float) -> float:
    """How far they go on from there without a gap."""
    for piece in pieces:
        if piece.start <= start + 0.05:
            start = max(start, piece.end)
    return start


def complete(told: Described) -> str:
    for ma in authorities(told):
        for nid, what in _PROFILE_NAMES.items():
            # From one message the ends compare exactly; from two, the LRBGs may differ.
            slack = 0.05 if ma.message.packet(nid) else ma.origin.slack
            if (reach := _reach(ma.held[nid], ma.front)) + slack < ma.svl:
                there = f"the supervised location at {told.position(ma.svl)}"
                got = f"one up to {told.position(reach)}" if reach > ma.front else "none there"
                expected = f"a {what} from the train at {told.position(ma.front)} to {there}"
                raise Breach(expected, got, "3.7.1.1 c)")
    return f"speeds and gradients cover {_count(len(told.authorities), 'MA')}"


def _beside(
    told: Described, nid: int, profile: Profile[S]
) -> Iterator[tuple[Piece, list[tuple[S, str]]]]:
    """Each element under an MA, with the line's steps that it shares track with, and where."""
    way, seen = told.direction, set()
    for ma in authorities(told):
        for piece in ma.held[nid]:
            start, end = max(piece.start, ma.origin.at), min(piece.end, ma.svl)
            if end <= start or (start, end, id(piece.values)) in seen:
                continue
            seen.add((start, end, id(piece.values)))
            shared = []
            for step in profile.over(start * way, end * way):
                low, high = sorted((step.start * way, step.end * way))
                low, high = max(low, start), min(high, end)
                if high - low > piece.slack:
                    shared.append((step, f"from {told.position(low)} to {told.position(high)}"))
            if shared:
                yield piece, shared
    if not seen:
        raise Inconclusive(f"no MA came with a {_PROFILE_NAMES[nid]}")


def _speed_for(category: str, basic: float, specific: Mapping[str, float]) -> float:
    """A train takes its own cant deficiency's speed, or the next lower one's (3.11.3.2.3)."""
    if category not in _CANTS:
        return specific.get(category, basic)
    lower = _CANTS[: _CANTS.index(category) + 1]
    return next((specific[each] for each in reversed(lower) if each in specific), basic)


def _specific_speeds(element: Fields) -> dict[str, float]:
    speeds: dict[str, float] = {}
    for row in element["categories"]:
        kmh = row["V_DIFF"] * 5
        if "Q_DIFF" not in row:
            names, code = tuple(codes.CATEGORIES_V1), row["NC_DIFF"]
        elif row["Q_DIFF"] == 0:
            names, code = _CANTS, row["NC_CDDIFF"]
        else:
            names, code = _OTHERS, row.get("NC_DIFF", len(_OTHERS))
            kmh = kmh if row["Q_DIFF"] == 1 else min(kmh, element["V_STATIC"] * 5)  # 3.11.3.2.6
        if code < len(names):
            speeds[names[code]] = kmh
    return speeds


def speeds(told: Described) -> str:
    compared = lower = 0
    for piece, shared in _beside(told, SPEEDS, told.line.speeds):
        basic, specific = piece.values["V_STATIC"] * 5, _specific_speeds(piece.values)
        for step, where in shared:
            own = {category: speed / KMH for category, speed in step.categories.items()}
            for category in ("", *_CANTS, *_OTHERS):
                sent = _speed_for(category, basic, specific)
                limit = round(_speed_for(category, step.limit / KMH, own))
                if sent > limit:
                    who = f" for {category}" if category else ""
                    expected = f"at most the line's {limit} km/h{who} {where}"
                    raise Breach(expected, f"{sent:g} km/h", "3.11.3.2.2")
            compared += 1
            lower += basic < round(step.limit / KMH)
    return f"{_count(compared, 'speed')} compared; {lower} lower than the line's"


def _basic_speed(element: Fields) -> int:
    return 5 * int(element["V_TSR" if "V_TSR" in element else "V_STATIC"])


def restricts(pieces: list[Piece], kmh: float, start: float, end: float) -> bool:
    """Whether these TSRs and static speeds hold a train to that speed all the way."""
    slow = [p for p in pieces if _basic_speed(p.values) <= kmh]
    slack = max((piece.slack for piece in slow), default=0)
    reach = _reach(sorted(slow, key=lambda piece: piece.start), start + slack)
    return reach > start + slack and reach >= end - slack


def restrictions(told: Described) -> str:
    """The line's TSRs, as far as they lie under an MA."""
    way, met = told.direction, set()
    for ma in authorities(told):
        for tsr in told.line.tsrs.over(ma.front * way, ma.eoa * way):
            low, high = sorted((tsr.start * way, tsr.end * way))
            low, high, kmh = max(low, ma.front), min(high, ma.eoa), round(tsr.limit / KMH)
            if not tsr.applies(way) or high - low <= 2 * ma.origin.slack:
                continue
            if not restricts(ma.held[SPEEDS] + ma.restrictions, kmh, low, high):
                where = f"from {told.position(low)} to {told.position(high)}"
                raise Breach(f"the line's TSR of {kmh} km/h {where}", "an MA without it", "3.7.2.4")
            met.add(tsr)
    if not met:
        raise NotApplicable("no TSR of the line lies under the MAs that were given")
    return f"{_count(len(met), 'TSR')} compared"


def gradients(told: Described) -> str:
    compared = lower = 0
    for piece, shared in _beside(told, GRADIENTS, told.line.gradients):
        sent = piece.values["G_A"] * (1 if piece.values["Q_GDIR"] else -1)
        slopes = [(step.permille * told.direction + 0, where) for step, where in shared]
        for slope, where in slopes:
            if sent > math.ceil(slope):  # the train would count on braking that it does not have
                expected = f"at most the line's {slope:g} permille {where}"
                raise Breach(expected, f"{sent} permille", "3.11.12.2")
        if sent < 0 and all(slope >= 1 for slope, _ in slopes):
            expected = f"uphill, {slopes[0][0]:g} permille, {slopes[0][1]}"
            raise Breach(expected, f"downhill, {sent} permille", "3.11.12.3")
        compared += len(slopes)
        lower += sum(sent < math.floor(slope) for slope, _ in slopes)
    return f"{_count(compared, 'gradient')} compared; {lower} more downhill than the line's"


def linking(told: Described) -> str:
    authorities(told)
    line, compared = told.line, set()
    for link in told.links:
        before, group, what = line.lrbg(link.after), line.lrbg(link.identity), name(link.identity)
        if before is None or split_id(link.identity)[1] == _REPOSITIONING:
            continue
        if group is None:
            if 0 <= before.at + link.distance * told.direction <= line.length:
                got = f"{what}, {link.distance:g} m after {name(link.after)}"
                raise Breach("only groups of the line in the linking", got, "3.4.4.2.1 a)")
            continue
        if not group.linked:
            raise Breach(f"no link to the unlinked group {what}", "one", "3.4.4.1.2")
        distance = (group.at - before.at) * told.direction
        accuracy = link.values["Q_LOCACC"]
        if abs(link.distance - distance) > accuracy + link.step:
            expected = f"group {what} {distance:g} m after {name(link.after)}"
            raise Breach(expected, f"{link.distance:g} m ± {accuracy} m", "3.4.4.2.1 b)")
        if link.values["Q_LINKORIENTATION"] != (group.orientation == told.direction):
            ways = (
                ("reverse", "nominal")
                if link.values["Q_LINKORIENTATION"]
                else ("nominal", "reverse")
            )
            raise Breach(f"group {what} passed in its {ways[0]} direction", ways[1], "3.4.4.2.1 d)")
        compared.add(link.identity)
    if not compared:
        raise NotApplicable("the RBC links no group of the line, which 3.7.1.1 d) allows")
    return f"{_count(len(compared), 'linked group')} compared"


def _margins(told: Described, ma: Authority, signal: Signal) -> None:
    """What the line file does not state is not compared."""
    at, packet = signal.at * told.direction, ma.packet
    furthest = max(signal.danger_point or 0, signal.overlap or 0)
    for variable, stated, what, clause in (
        ("D_DP", signal.danger_point or signal.overlap, "danger point", "3.8.1.1 c)"),
        ("D_OL", furthest, "overlap", "3.8.1.1 d)"),
    ):
        if stated and variable in packet.fields and not packet["V_LOA"]:
            sent = ma.eoa + packet[variable] * ma.origin.step
            if sent > at + stated + ma.origin.slack:
                expected = f"the {what} of {signal.id} no further than {told.position(at + stated)}"
                raise Breach(expected, told.position(sent), clause)


def ends(told: Described, at_stop: Collection[str] = ()) -> str:
    """An MA may end anywhere (3.8.3.10), but not beyond a signal at stop or the end of the line."""
    line, way = told.line, told.direction
    signals, places, overshoots = line.signals[way], {}, {}
    for passed in (
        each for each in at_stop if line.signal(each).at * way < authorities(told)[0].front
    ):
        raise Inconclusive(f"the train had passed {passed} in SR before its first MA")
    for ma in authorities(told):
        eoa, slack = told.position(ma.eoa), ma.origin.slack
        if ma.eoa > line.end(way) * way + slack:
            expected = f"an EOA on the line, which ends at {line.end(way):g} m"
            raise Breach(expected, f"one at {eoa}", "3.8.1.1 a)")
        for signal in signals.between(ma.front * way, (ma.eoa + NEAR) * way):
            beyond = ma.eoa - signal.at * way
            closed = signal.aspect != "clear" or signal.id in at_stop
            if closed and (beyond > slack or ma.packet["V_LOA"]):
                got = f"an {'LOA' if ma.packet['V_LOA'] else 'EOA'} at {eoa}"
                expected = f"an EOA no further than {signal.id} at {signal.at:g} m, at stop"
                raise Breach(expected, got, "3.8.1.1 a)")
            if beyond <= slack:
                _margins(told, ma, signal)
                places[eoa] = f"at {signal.id}"
            elif beyond <= OVERSHOOT and line.levels.at(signal.at, way).level is not Level.L3:
                overshoots[eoa] = f"{beyond:.0f} m beyond {signal.id}"
        if abs(ma.eoa - line.end(way) * way) <= NEAR:
            places[eoa] = "at the end of the line"
        if eoa not in overshoots:
            places.setdefault(eoa, "at no signal, as 3.8.3.10 allows")
    if overshoots and not places:
        raise Inconclusive(
            f"every EOA lies just beyond a signal ({', '.join(list(overshoots.values())[:3])}): "
            "3.8.3.10 allows it, but the line file or the RBC may have the signal misplaced"
        )
    return "EOA " + "; ".join(f"{eoa} {text}" for eoa, text in (overshoots | places).items())


def timers(told: Described) -> str:
    for ma in authorities(told):
        packet = ma.packet
        sections = [(row, row["L_SECTION"]) for row in packet["sections"]]
        sections.append((packet.fields, packet["L_ENDSECTION"]))
        for row, length in sections:
            if (stop := row.get("D_SECTIONTIMERSTOPLOC", 0)) > length:
                metres = [f"{steps * ma.origin.step:g} m" for steps in (length, stop)]
                expected = f"a timer's stop location within its section of {metres[0]}"
                raise Breach(expected, metres[1], "3.8.3.4")
        stretches = told.line.levels.over(ma.front * told.direction, ma.eoa * told.direction)
        if stretches and all(stretch.level is Level.L3 for stretch in stretches):
            for variable in ("T_SECTIONTIMER", "T_ENDTIMER", "T_OL"):
                if any(row.get(variable, _NO_TIMEOUT) != _NO_TIMEOUT for row, _ in sections):
                    raise Breach("no time-out in level 3", variable, "3.8.3.5")
    return f"{_count(len(told.authorities), 'MA')} compared"


CHECKS: Final[Mapping[str, Callable[[Described], str]]] = {
    "complete": complete,
    "speeds": speeds,
    "tsrs": restrictions,
    "gradients": gradients,
    "linking": linking,
    "ends": ends,
    "timers": timers,
}
