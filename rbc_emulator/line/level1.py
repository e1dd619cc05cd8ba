"""Level 1 movement authorities, as the signals allow them: at a signal, or as infill."""

from collections.abc import Iterator
from typing import NamedTuple

from etcs_stack.language.model import Packet
from rbc_emulator.line import elements as e
from rbc_emulator.line.model import Line
from rbc_emulator.line.packets import Origin, TrackPackets
from rbc_emulator.line.signals import Signals


class Authority(NamedTuple):
    blocks: int  # 0 at a signal at danger
    eoa: float
    packets: list[Packet]  # packet 12 first


def authorities(
    line: Line, signals: Signals, origin: Origin, signal: e.Signal | None
) -> Iterator[Authority]:
    """The MAs that the group at `origin` may give, longest first: take the first that fits.

    `signal` is the group's own. A group at a border into level 1 may have none.
    """
    track = TrackPackets(line, origin)
    if signal and not signals.is_clear(signal):
        yield _authority(line, origin, 0, signal)
        return
    ends: list[e.Signal | None] = []
    start = signal.at if signal else origin.position
    ahead = line.signals[origin.direction].ahead(start, origin.direction)
    while len(ends) < line.level1_blocks:
        end = next(ahead, None)
        ends.append(end)
        # Beyond the first signal of another level, the track is not this group's to give.
        if not (end and signals.is_clear(end) and line.in_level_1(end)):
            break
    for blocks, end in reversed(list(enumerate(ends, 1))):
        farthest = end.supervised_location if end else line.end(origin.direction)
        if origin.distance_to(track.reach(farthest)) >= origin.distance_to(farthest) - 1e-6:
            yield _authority(line, origin, blocks, end)


def infill(line: Line, signals: Signals, signal: e.Signal, q_dir: int) -> Iterator[Authority]:
    """The same, to be sent after `infill_reference`: distances count from the signal's group.

    `q_dir` is what the sending group, the loop or the train's LRBG calls the signal's direction
    (8.4.1.3.2).
    """
    origin = Origin(signal_group(line, signal).at, signal.direction, q_dir)
    return authorities(line, signals, origin, signal)


def infill_reference(line: Line, signal: e.Signal, q_dir: int) -> Packet:
    """Packet 136."""
    nid_bg = signal_group(line, signal).nid_bg
    return Packet(136, {"Q_DIR": q_dir, "Q_NEWCOUNTRY": 0, "NID_BG": nid_bg})


def signal_group(line: Line, signal: e.Signal) -> e.BaliseGroup:
    """The main signal balise group. Loading makes sure that each level 1 signal has one."""
    group = line.group_at(signal.at)
    if group is None:
        raise ValueError(f"signal {signal.id!r} has no balise group")
    return group


def _authority(line: Line, origin: Origin, blocks: int, end: e.Signal | None) -> Authority:
    def farthest(*places: float) -> float:
        return max(origin.position, *places, key=origin.distance_to)

    track = TrackPackets(line, origin)
    eoa = farthest(end.at if end else line.end(origin.direction))
    # Linking must name the group of the last signal, or infill for it is not used (3.8.4.6.4).
    last_group = line.group_at(eoa) if end else None
    described = farthest(
        end.supervised_location if end else eoa, last_group.at if last_group else eoa
    )
    steps = line.speeds.over(origin.position, described)
    speeds = (speed for step in steps for speed in (step.limit, *step.categories.values()))
    main_speed = max(speeds, default=line.speeds.at(eoa).limit) if blocks else 0.0  # 3.11.6.4
    packets = [
        track.authority(eoa, end, main_speed=main_speed),
        *track.describe(described),
        *(track.mode_profile(eoa) if blocks else ()),
    ]
    return Authority(blocks, eoa, packets)
