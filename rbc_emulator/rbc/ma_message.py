"""Movement authorities as messages (3, 33 and 9), and read back from them."""

import math
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Final, NamedTuple

from etcs_stack.errors import InputError
from etcs_stack.identity import Address
from etcs_stack.language.model import Fields, Message, Packet
from etcs_stack.language.units import METRES_PER_STEP, to_mps
from etcs_stack.language.version import SystemVersion
from rbc_emulator.line import Line, Origin, Signal, TrackPackets, Tsr, codes
from rbc_emulator.line.scaling import Scale, increments, release_speed_code
from rbc_emulator.rbc import orders
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.dimensions import excess
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.reports import Position
from rbc_emulator.rbc.routing import End, level_border
from rbc_emulator.rbc.state import Authority, Session, Train

BEYOND_LOA: Final = 1000.0  # m of track described beyond an LOA (3.7.2.2.1)
SHORTEST_CUT: Final = 20.0  # m
SAME_PLACE: Final = 10.0  # m: the coarsest step of Q_SCALE
_NO_TIMEOUT: Final = 1023


class Fitted(NamedTuple):
    end: End
    message: Message
    excess: str | None


def tsr_key(tsr: Tsr) -> Hashable:
    return tsr if tsr.nid_tsr == codes.NON_REVOCABLE else tsr.nid_tsr


def line_parameters(line: Line, version: SystemVersion) -> list[Packet]:
    """Packets 3, 57 and 58, as the line file sets them."""
    settings = line.rbc_settings
    chosen = (each.packet() for each in (settings.ma_requests, settings.position_reports) if each)
    return [*line.national_values.packets(line.nid_c, version), *chosen]


def position_of(session: Session) -> Position:
    if session.position is None:
        why = session.train.unlocated or f"it has not reported to {session.unit}"
        raise InputError(f"the train cannot be told a place: {why}")
    return session.position


def shifted_origin(position: Position, place: float) -> tuple[Origin, Fields]:
    """A reference at or just in rear of `place`, with its Q_SCALE and D_REF (3.6.3.2.5)."""
    group, direction = position.group, position.direction
    shift = (place - group.at) * direction
    scale = Scale.fitting([abs(math.floor(shift))])
    steps = scale.down(shift)
    fields = {"Q_SCALE": scale.code, "D_REF": steps * direction * group.orientation}
    return Origin.of(group, direction, steps * scale.step), fields


def origin_of(message: Message, packet: Packet, line: Line, direction: int) -> Origin | None:
    """The reference of a packet that holds for this direction, if the LRBG is on the line."""
    group = line.lrbg(message["NID_LRBG"])
    if group is None or packet.get("Q_DIR") not in (group.q_dir(direction), 2):
        return None
    shift = message.get("D_REF", 0) * step_of(message) * group.orientation
    return Origin.of(group, direction, shift * direction)


def step_of(item: Message | Packet) -> float:
    return METRES_PER_STEP[min(int(item.get("Q_SCALE", 1)), 2)]


def read_authority(message: Message, line: Line, direction: int) -> Authority | None:
    """What a train that faces this way takes from the message's packet 15."""
    for packet in message.packets:
        if packet.nid != 15 or packet.opaque:
            continue
        if origin := origin_of(message, packet, line, direction):
            step = step_of(packet) * direction
            steps = sum(each["L_SECTION"] for each in packet["sections"]) + packet["L_ENDSECTION"]
            danger_point = packet["D_DP"] if packet["Q_DANGERPOINT"] else 0
            overlap = packet["D_OL"] if packet["Q_OVERLAP"] else 0
            eoa = origin.position + steps * step
            svl = eoa + max(danger_point, overlap) * step
            return Authority(origin.position, direction, eoa, svl, to_mps(packet["V_LOA"]))
    return None


def read_stop(message: Message, line: Line, direction: int) -> float | None:
    """Where message 15 stops a train that faces this way, if the LRBG is on the line."""
    group = line.lrbg(message["NID_LRBG"])
    if group is None:
        return None
    steps = int(
        message.get("D_REF", 0) * group.orientation + message["D_EMERGENCYSTOP"] * direction
    )
    return group.at + steps * step_of(message)


class MaWriter:
    """Writes for one session at one moment. What cannot be sent raises InputError."""

    def __init__(
        self,
        context: Context,
        radio: Radio,
        session: Session,
        *,
        shifted: bool = False,
    ) -> None:
        self._context = context
        self._radio = radio
        self._session = session
        # Distances must count from the LRBG that this session's messages name (3.6.2.2.2 b).
        self._position = position = position_of(session)
        self._shift: Fields = {}
        self.origin = Origin.of(position.group, position.direction)
        if shifted or position.ahead(position.group.at) > 0:
            self.origin, self._shift = shifted_origin(position, position.min_front)
        self._track = TrackPackets(context.line, self.origin, session.version)

    def longest(
        self, ends: Sequence[End], more: Iterable[Packet], *, oversize: bool = False
    ) -> Fitted | None:
        """The MA to the farthest end that one message can describe, or else to short of them.

        With `oversize` it may be as large as the language allows, beyond Subset-040.
        """
        more = list(more)
        position = self._position
        reach = position.ahead(self._track.reach(ends[-1].svl))
        cuts = []
        distance = min(reach, position.ahead(ends[0].eoa))
        while distance >= SHORTEST_CUT:
            cuts.append(End(position.front + distance * position.direction))
            distance *= 0.75
        for end in (*reversed(ends), *cuts):
            if position.ahead(end.svl) <= reach + 1e-6:
                with suppress(InputError):
                    message = self.authority(end, more)
                    too_much = excess(message, len(self._radio.encode(self._session, message)[0]))
                    if oversize or not too_much:
                        return Fitted(end, message, too_much)
        return None

    def authority(self, end: End, more: Iterable[Packet] = ()) -> Message:
        if end.signal and self._is_too_late_for_overlap(end.signal):
            end = end._replace(signal=replace(end.signal, overlap=None))
        packet = self._track.authority(end.eoa, end.signal, target_speed=end.target_speed)
        return self._message(packet, end, end.svl, more)

    def _is_too_late_for_overlap(self, signal: Signal) -> bool:
        """The train would drop it on reception (3.8.4.4.4), and so ask for an MA again."""
        held = self._session.train.authority
        timer_runs = held is not None and abs(held.svl - signal.supervised_location) < SAME_PLACE
        start = signal.at - signal.direction * signal.overlap_timer_start
        return not timer_runs and self._position.front_reached(start)

    def ordered(self, order: orders.GiveMa, end: End, more: Iterable[Packet]) -> Message:
        """With the order's sections, timers and margins in place of those of the signal."""
        plain = order.danger_point is None and not (order.overlap or order.release_speed)
        signal = end.signal if plain and not order.target_speed else None
        packet, svl = self._with_options(order, End(end.eoa, signal, end.target_speed))
        reach = self._track.reach(svl)
        if self.origin.distance_to(reach) < self.origin.distance_to(svl) - 1e-6:
            raise InputError(f"one message can describe the track only up to {metres(reach)}")
        return self._message(packet, end, svl, more)

    def shortening(self, end: End) -> Message:
        """Message 9. It has no shifted reference, and replaces the mode profile too."""
        position, session = self._position, self._session
        origin = Origin.of(position.group, position.direction)
        track = TrackPackets(self._context.line, origin, session.version)
        packets = [track.authority(end.eoa, end.signal)]
        packets += track.mode_profile(end.eoa, session.train.mode_areas)
        return self._radio.compose(session, 9, packets, ack=False)

    def _message(self, packet: Packet, end: End, svl: float, more: Iterable[Packet]) -> Message:
        line, track, train = self._context.line, self._track, self._session.train
        direction = self._position.direction
        described = svl
        if packet["V_LOA"]:
            beyond = min(max(end.eoa + BEYOND_LOA * direction, 0), line.length)
            described = max(svl, track.reach(beyond), key=self.origin.distance_to)
        packets = [
            packet,
            track.gradients(described),
            track.speeds(described),
            *track.linking(described),
            *track.axle_load_speeds(described),
            *map(track.tsr, self._tsrs(train, described)),
            *track.track_conditions(described, train.conditions),
            *track.route_suitability(described, train.suitability),
            *track.mode_profile(end.eoa, train.mode_areas),
            *self._transitions(end.eoa),
            *more,
        ]
        return self._radio.compose(
            self._session, 33 if self._shift else 3, packets, ack=None, **self._shift
        )

    def _tsrs(self, train: Train, end: float) -> list[Tsr]:
        low, high = sorted((self.origin.position, end))
        own = {tsr_key(tsr): tsr for tsr in self._context.line.tsrs.over(low, high)}
        tsrs = {**own, **self._context.tsrs, **train.tsrs}.values()
        direction = self.origin.direction
        return [t for t in tsrs if t and t.end > low and t.start < high and t.applies(direction)]

    def _transitions(self, eoa: float) -> list[Packet]:
        """The next border of each kind that the MA reaches: a train keeps only one (5.10.1.6)."""
        line, position, session = self._context.line, self._position, self._session
        within = position.ahead(eoa) + 1e-6
        packets = []
        border = level_border(self._context, position)
        if border and position.ahead(border[0]) <= within:
            packets.append(self._track.level_transition(*border))
        for at, accepting in line.rbcs.borders(position.front, position.direction):
            if position.ahead(at) > within:
                break
            if Address.rbc(line.nid_c, accepting.nid_rbc) != session.unit:
                if line.levels.at(at, -position.direction).by_radio:
                    packets.append(self._track.rbc_transition(at, accepting))
                break
        return packets

    def _with_options(self, order: orders.GiveMa, end: End) -> tuple[Packet, float]:
        """Packet 15, and its SvL."""
        origin, overlap = self.origin, order.overlap
        length = origin.distance_to(end.eoa)
        speed = order.target_speed or end.target_speed
        packet = self._track.authority(end.eoa, end.signal, target_speed=speed)
        margin = max(order.danger_point or 0, overlap.length if overlap else 0)

        def before_eoa(place: float | None) -> float:
            if place is not None and origin.distance_to(place) > length:
                raise InputError(f"a timer cannot start at {metres(place)}, beyond the EOA")
            return 0 if place is None else length - origin.distance_to(place)

        timer_start = before_eoa(order.end_timer.start_at if order.end_timer else None)
        overlap_start = before_eoa(overlap.start_at if overlap else None)
        scale = Scale(packet["Q_SCALE"])
        if end.signal is None:
            scale = Scale.fitting([length, margin, timer_start, overlap_start])
        fields = packet.fields
        fields |= {"Q_SCALE": scale.code, **self._sections(order, length, scale)}
        fields["T_LOA"] = _timeout(order.target_timeout)
        if order.end_timer:
            fields["Q_ENDTIMER"], fields["T_ENDTIMER"] = 1, _timeout(order.end_timer.timeout)
            fields["D_ENDTIMERSTARTLOC"] = scale.up(timer_start)
        if order.danger_point is not None or (order.release_speed is not None and not overlap):
            fields["Q_DANGERPOINT"], fields["D_DP"] = 1, scale.down(order.danger_point or 0)
            release = "onboard" if order.release_speed is None else order.release_speed
            fields["V_RELEASEDP"] = release_speed_code(release)
        if overlap:
            fields["Q_OVERLAP"], fields["D_OL"] = 1, scale.down(overlap.length)
            fields["D_STARTOL"], fields["T_OL"] = scale.up(overlap_start), _timeout(overlap.timeout)
            fields["V_RELEASEOL"] = release_speed_code(overlap.release_speed)
        return packet, end.svl + margin * origin.direction

    def _sections(self, order: orders.GiveMa, length: float, scale: Scale) -> Fields:
        rows: list[Fields] = []
        ends = [0.0]
        for section in order.sections:
            start, end = ends[-1], self.origin.distance_to(section.to)
            if not start < end <= length:
                where = metres(section.to)
                raise InputError(f"the section to {where} is out of order, or beyond the EOA")
            stop = start if section.stop_at is None else self.origin.distance_to(section.stop_at)
            if not start <= stop <= end:
                raise InputError("a section's timer must stop inside that section (3.8.3.4)")
            rows.append({"Q_SECTIONTIMER": int(section.timeout is not None)})
            if section.timeout is not None:
                rows[-1]["T_SECTIONTIMER"] = _timeout(section.timeout)
                rows[-1]["D_SECTIONTIMERSTOPLOC"] = scale.down(stop - start)
            ends.append(end)
        if not rows or ends[-1] < length:
            rows.append({"Q_SECTIONTIMER": 0})
            ends.append(length)
        *lengths, last = increments([scale.down(end) for end in ends[1:]])
        sections = [{"L_SECTION": each, **row} for each, row in zip(lengths, rows, strict=False)]
        return {"sections": sections, "L_ENDSECTION": last, **rows[-1]}


def _timeout(seconds: float | None) -> int:
    return _NO_TIMEOUT if seconds is None else round(seconds)
