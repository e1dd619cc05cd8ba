"""All that follows from the data and not from the train's motion: MRSP, targets, release speed."""

import math
from dataclasses import replace
from typing import Final

from etcs_stack.quantities import KMH
from onboard_stub.supervision import solved
from onboard_stub.supervision.braking import Braking, Use
from onboard_stub.supervision.curve import LEAST_DECELERATION, Decelerations
from onboard_stub.supervision.envelope import Envelope
from onboard_stub.supervision.fixed import (
    HIGHEST_SPEED,
    KEPT_IN_REAR,
    T_PREINDICATION,
    ceiling_limits,
)
from onboard_stub.supervision.model import ReleaseSpeed, TrackData, TrainState
from onboard_stub.supervision.target import Kind, Target

_LEAST_LENGTH: Final = 0.01  # a restriction of length zero still counts (3.6.3.2.2 e)
# Up to this acceleration, no limit of a target lies in rear of its horizon.
HORIZON_ACCELERATION: Final = 2.0


class Plan:
    """Without `braking`, which needs Train Data, there is an MRSP but there are no targets."""

    def __init__(self, track: TrackData, braking: Braking | None, state: TrainState) -> None:
        self._length = braking.train.length if braking else 0.0
        rear = state.min_front - self._length
        self.track = replace(
            track, inhibitions=tuple(each for each in track.inhibitions if each.end > rear)
        )
        self.braking = braking
        self.mrsp = self._most_restrictive()
        self.top_speed = ceiling_limits(max(self.mrsp.values)).ebi
        # Where the stored track description starts (3.13.9.5.3).
        described = min((each.start for each in track.restrictions), default=-math.inf)
        self._start = max(min(described, state.min_front), rear - KEPT_IN_REAR)
        self._tables: dict[tuple[Use, float], Decelerations] = {}
        self.targets: list[Target] = []
        self.ends: list[Target] = []  # the LOA, EOA and SvL among them, in this order
        self.authority_ends: list[Target] = []  # those of the MA, whatever temporary ones there are
        self._stops: dict[float, tuple[Target, Target]] = {}
        self.release_speed: float | None = None
        self._release: float | ReleaseSpeed | None = None
        self.release_starts: list[tuple[Target, float]] = []
        self._release_width = math.inf  # the widest confidence interval that it allows for
        if braking is not None:
            self._find_targets(state)
            self._set_release_speed(state.max_front - state.min_front)
        self._summarise()

    def advance(self, state: TrainState) -> bool:
        """Follow the train. True if that updated the list of targets (3.13.8.2.3)."""
        if state.max_front - state.min_front > self._release_width:
            self._set_release_speed(state.max_front - state.min_front)
        if state.max_front <= self._next_decrease:
            return False
        self.targets = [
            target
            for target in self.targets
            if target.kind is not Kind.MRSP or target.location >= state.max_front
        ]
        self._summarise()
        return True

    def preindication_passed(self, state: TrainState) -> bool:
        """Condition [1] of table 16."""
        return state.max_front > self._preindication_ebd or state.front > self._preindication_sbd

    def release_start_passed(self, state: TrainState) -> bool:
        """Condition [2] of table 16."""
        return any(target.front(state) > start for target, start in self.release_starts)

    def too_steep(self, start: float) -> float | None:
        """The first place from `start` where the safe deceleration is not above zero."""
        if not self.targets:
            return None
        starts, _, rows = self._table(Use.SAFE)
        last = max(target.location for target in self.targets)
        for begin, end, row in zip(starts, [*starts[1:], math.inf], rows, strict=True):
            if end > start and begin < last and min(row) <= LEAST_DECELERATION:
                return max(begin, start)
        return None

    def stop_at(self, location: float) -> tuple[Target, Target]:
        """An EOA and an SvL at one place, whether or not they are supervised."""
        if location not in self._stops:
            eoa, svl = self._target(Kind.EOA, location), self._target(Kind.SVL, location)
            self._stops[location] = eoa, svl
        return self._stops[location]

    def _target(self, kind: Kind, location: float, speed: float = 0.0) -> Target:
        braking = self.braking
        assert braking is not None
        uncovered = 0.0
        if kind is Kind.MRSP and any(
            each.tsr and _rounded(*each[:3])[::2] == (location, speed)
            for each in self.track.restrictions
        ):
            uncovered = self.track.default_tsr_gradient or 0.0  # 3.13.4.1.3
        table = self._table(Use.EXPECTED if kind is Kind.EOA else Use.SAFE, uncovered)
        normal = self._table(Use.NORMAL, uncovered) if braking.guidance else None
        target = Target(kind, location, speed, braking, table, normal)
        top = self.top_speed
        error = max(braking.measured_error(top), braking.predicted_error(top))
        target.horizon = target.limits(top, HORIZON_ACCELERATION, error).indication
        target.preindication = self._preindication(target)
        target.horizon = min(target.horizon, target.preindication)
        return target

    def _table(self, use: Use, uncovered: float = 0.0) -> Decelerations:
        assert self.braking is not None
        if (use, uncovered) not in self._tables:
            self._tables[use, uncovered] = self.braking.decelerations(use, self.track, uncovered)
        return self._tables[use, uncovered]

    def _most_restrictive(self) -> Envelope:
        """3.13.7"""
        track, braking = self.track, self.braking
        highest = min(track.ceiling, braking.train.max_speed if braking else HIGHEST_SPEED)
        stretches = [(-math.inf, math.inf, highest)]
        stretches += [
            (each.start, each.end + self._length * each.train_length_delay, each.speed)
            for each in track.restrictions
        ]
        if braking is not None:
            stretches += [
                (each.start, each.end, solved.braking_distance_speed(each, braking))
                for each in track.braking_distances
            ]
        return Envelope((_rounded(*stretch) for stretch in stretches), highest)

    def _find_targets(self, state: TrainState) -> None:
        """3.13.8.2.1"""
        authority, temporary = self.track.authority, self.track.temporary_targets
        eoa = svl = math.inf
        if authority is not None and authority.speed > 0:
            self.authority_ends = [self._target(Kind.LOA, authority.end, authority.speed)]
        elif authority is not None:
            eoa = authority.end
            svl = eoa if authority.svl is None else authority.svl
            self.authority_ends = [self._target(Kind.EOA, eoa), self._target(Kind.SVL, svl)]
            self._release = authority.release_speed
        self.ends = self.authority_ends
        if temporary:
            for location, is_svl in temporary:
                if location <= eoa:
                    eoa, self._release = location, None  # 5.7.3.4, 5.9.3.5, 5.16.1.1, 3.12.2.4
                if is_svl:
                    svl = min(svl, location)
            self.ends = [end for end in self.ends if end.kind is Kind.LOA]
            self.ends.append(self._target(Kind.EOA, eoa))
            if svl < math.inf:
                self.ends.append(self._target(Kind.SVL, svl))
        starts, speeds = self.mrsp.starts, self.mrsp.values
        # Beyond the SvL a decrease can never be the more restrictive target.
        self.targets = [
            self._target(Kind.MRSP, starts[i], speeds[i])
            for i in range(1, len(starts))
            if speeds[i] < speeds[i - 1] and state.max_front <= starts[i] < svl
        ]
        self.targets += self.ends
        if self.track.sr_end is not None:
            self.targets.append(self._target(Kind.SR_END, self.track.sr_end))

    def _summarise(self) -> None:
        self._next_decrease = self._preindication_ebd = self._preindication_sbd = math.inf
        for target in self.targets:
            if target.is_eoa:
                self._preindication_sbd = target.preindication
            else:
                self._preindication_ebd = min(self._preindication_ebd, target.preindication)
            if target.kind is Kind.MRSP:
                self._next_decrease = min(self._next_decrease, target.location)

    def _preindication(self, target: Target) -> float:
        """3.13.9.5"""
        starts, speeds = self.mrsp.starts, self.mrsp.values
        first = self.mrsp.index(max(self._start, target.horizon))
        for n in range(first, len(starts)):
            if n > first and starts[n] >= target.location:
                break
            if target.kind is Kind.MRSP and speeds[n] <= target.speed:
                continue  # there is nothing to brake for from this element
            indication = target.predicted(speeds[n]).indication
            if n > first and indication <= starts[n]:
                return starts[n] - speeds[n - 1] * T_PREINDICATION  # 3.13.9.5.6
            if n + 1 == len(starts) or indication <= starts[n + 1]:
                return indication - speeds[n] * T_PREINDICATION  # 3.13.9.5.5
        return target.location

    def _set_release_speed(self, width: float) -> None:
        """3.13.9.4, for a confidence interval of this width."""
        braking, track, given = self.braking, self.track, self._release
        if given is None or braking is None:
            return
        eoa, svl = self.ends
        predicted = 2 * track.reference_accuracy + 10 + 0.1 * abs(eoa.location - track.reference)
        self._release_width = max(predicted, width) + 0.1  # not anew for every centimetre
        trip = eoa.location + max(predicted, width)
        trip += braking.equipment.antenna_offset * track.level_1
        by_ebd = [svl]
        if given is ReleaseSpeed.CALCULATED:
            by_ebd += [t for t in self.targets if t.kind is Kind.MRSP and t.location >= trip]
            speed = min(solved.release_speed(target, trip, braking) for target in by_ebd)
        elif given is ReleaseSpeed.NATIONAL:
            speed = braking.values.v_nvrel
        else:
            speed = given
        presumed_start = min(target.predicted(speed).sbi for target in (eoa, *by_ebd))
        speed = min(speed, self.mrsp.lowest(max(presumed_start, self._start), trip))  # 3.13.9.4.9
        self.release_speed = speed
        eoa.floors = svl.floors = (speed, speed, speed, speed)
        # With a release speed of zero, table 9 alone stops the train (3.13.10.4.13).
        self.release_starts = [
            (target, target.predicted(speed).sbi) for target in (eoa, *by_ebd) if speed > 0
        ]


def _rounded(start: float, end: float, speed: float) -> tuple[float, float, float]:
    """Lest floating point leave a gap where stretches meet, or a step between equal speeds."""
    end = max(end, start + _LEAST_LENGTH)
    return round(start, 3), round(end, 3), round(speed / KMH, 6) * KMH
