"""Movement authority and track description, as the kernel uses them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Final

from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import Level
from onboard_stub.outbox import Outbox
from onboard_stub.position import Position, Reference, metres
from onboard_stub.position.reader import REPOSITIONING
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.rules.storage import Data
from onboard_stub.supervision.model import Authority, Gradient, Stretch, TemporaryTarget, TrackData
from onboard_stub.track.authority import (
    MovementAuthority,
    cut_mode_profile,
    read_authority,
    read_mode_profile,
)
from onboard_stub.track.description import Description
from onboard_stub.track.model import (
    AUTHORITY_MODES,
    INFINITE_DISTANCE,
    TOLERANCE,
    ModeArea,
    Overrun,
    Shortened,
    StopOutcome,
    TrackNotice,
)
from onboard_stub.track.obstacles import Unsuitability
from onboard_stub.track.speeds import permille
from onboard_stub.train_data import TrainData

LEVEL_1_MA: Final = 12
UNCONDITIONAL_STOP: Final = 16  # a message
PRUNING_STEP: Final = 250.0

TSR_MODES: Final = ACTIVE[Function.TSR]
CONDITION_MODES: Final = ACTIVE[Function.CONDITIONS]
STOPPING_MODES: Final = ACTIVE[Function.STOPPING_CONDITIONS]
SUITABILITY_MODES: Final = ACTIVE[Function.SUITABILITY]
OBSTACLE_MODES: Final = SUITABILITY_MODES | ACTIVE[Function.LX_SPEED]
TEXT_MODES: Final = ACTIVE[Function.TEXT]

WITHOUT_LOCATION: Final = frozenset({64, 66, 139, 141})
WITH_LOCATION: Final = frozenset(
    {12, 16, 21, 27, 39, 40, 51, 52, 65, 67, 68, 69, 70, 71, 72, 76, 88, 134, 138}
)


@dataclass(frozen=True, slots=True)
class Proposal:
    """An MA with its mode profile that has passed the checks, but is not yet stored."""

    packet: Packet
    authority: MovementAuthority
    mode_profile: tuple[ModeArea, ...]
    infill_from: float | None


class Track(Description):
    """All that trackside has said about the way ahead.

    Call `update` in every cycle, at the `deadline`, and after information was stored or deleted
    or the mode or level has changed. The mode is the position's `mode`; keep `level`, `nid_ntc`
    and `braking_to_stop` up to date. `crossing_reached(start, speed)` answers 5.16.3.2.

    Besides the properties, read `texts`, `loop`, `conditions.in_radio_hole`, `mode_profile`,
    `emergency_stops` and `tsr_inhibited` (which the caller applies, as a part of 4.8.3).
    """

    PACKETS: Final = WITHOUT_LOCATION | WITH_LOCATION

    def __init__(
        self,
        outbox: Outbox,
        position: Position,
        train: TrainData,
        crossing_reached: Callable[[float, float], bool],
        loop_reader: bool = True,
    ) -> None:
        super().__init__(outbox, position, train, loop_reader)
        self._crossing_reached = crossing_reached
        self._authority: MovementAuthority | None = None
        self._timed = False
        self._cut = self._cutters() | {
            Data.MA: self._cut_authority,
            Data.MODE_PROFILE: self._cut_mode_profile,
        }
        self._changes = 0
        self._orientation = position.orientation
        self._pruned_at = position.front
        self.mode_profile: tuple[ModeArea, ...] = ()
        self.emergency_stops: dict[int, bool] = {}  # by NID_EM: whether it is unconditional
        self.level = Level.L0
        self.nid_ntc: int | None = None
        self.braking_to_stop = False  # the displayed target has the speed zero (5.16.1.4 a)

    def set_train(self, train: TrainData) -> None:
        self._train = train
        self._suitability.compare(train)
        self._changes += 1

    # Information from trackside

    def store(self, packet: Packet, reference: Reference, infill: bool = False) -> None:
        """Take an accepted packet of `PACKETS`; those of a message go before its MA.

        Of packet 12 this takes V_MAIN alone, for when its MA is rejected: `accept` takes both.
        Give packet 16 only if its group was announced for repositioning (3.8.5.2.2).
        """
        if packet.nid not in WITHOUT_LOCATION and not self._is_placed(packet, reference):
            return
        self._changes += 1
        if packet.nid == LEVEL_1_MA:
            self._store_signal_speed(packet["V_MAIN"], reference.location if infill else None)
        elif packet.nid != REPOSITIONING:
            self._store(packet, reference)
        elif self._authority is None:
            self._reject(packet, "no MA is stored", "3.8.5.2")
        else:
            self._authority.reposition(reference.location, metres(packet, packet["L_SECTION"]))

    def _is_placed(self, packet: Packet, reference: Reference) -> bool:
        if reference.is_known or packet.get("D_TEXTDISPLAY") == INFINITE_DISTANCE:
            return True
        self._reject(packet, "the location that its distances count from is unknown", "3.6.2.2.1")
        return False

    def _reject(self, packet: Packet, cause: str, clause: str) -> None:
        text = f"packet {packet.nid} rejected: {cause}"
        self._outbox.decide("rejected", text, clause, packet=packet.nid)

    def propose(
        self,
        packet: Packet,
        reference: Reference,
        started: float,
        mode_profile: Packet | None = None,
        infill: bool = False,
    ) -> Proposal | None:
        """Read packet 12 or 15 and check it, storing nothing. None, with the cause, if rejected.

        `started` is when its timers start (3.8.4.2.1, 3.8.4.6.5).
        """
        if not self._is_placed(packet, reference):
            return None
        if self.emergency_stops:
            self._reject(packet, "an emergency stop is not yet revoked", "3.10.2.4")
            return None
        authority = read_authority(packet, reference, started)
        areas = () if mode_profile is None else read_mode_profile(mode_profile, reference)
        if infill:
            if self._authority is None:
                self._reject(packet, "there is no MA for the infill to extend", "3.8.4.6.2")
                return None
            authority.extend(self._authority)
            kept = cut_mode_profile(self.mode_profile, reference.location)  # 3.12.4.3.1
            areas = (*(area for area in kept if area.start < area.end), *areas)
        start = min(self._position.front, authority.reach)
        for name, profile in (("SSP", self._ssp), ("gradient profile", self._gradients)):
            short = authority.reach - profile.reach(start)
            if short > TOLERANCE:
                cause = f"the {name} ends {short:.1f} m short of the MA's full length"
                if short == math.inf:
                    cause = f"no {name} is stored for the train's front end"
                self._reject(packet, cause, "3.7.2.3")
                return None
        return Proposal(packet, authority, areas, reference.location if infill else None)

    def accept(self, proposal: Proposal, cooperative: bool = False) -> Sequence[TrackNotice]:
        """Store the MA, its V_MAIN and its mode profile. `cooperative` is for message 9.

        A timer that is over already acts in `update`, and so on the whole message's data too.
        """
        old, new = self._authority, proposal.authority
        if new.end_timer:
            new.end_timer.take_over(old.end_timer if old else None, self._position.max_front)
        if new.overlap_timer:
            earlier = old.overlap_timer if old else None
            new.overlap_timer.take_over(earlier, self._position.max_front)
        self._authority, self._timed = new, new.is_timed
        self.mode_profile = proposal.mode_profile
        if proposal.packet.nid == LEVEL_1_MA:
            self._store_signal_speed(proposal.packet["V_MAIN"], proposal.infill_from)
        else:
            self._signal_speeds.cut()  # 3.11.6.3.1
        self._changes += 1
        notices: list[TrackNotice] = []
        if cooperative:
            notices.append(Shortened("f", new.reach))
        elif old and new.svl is not None and (old.svl is None or new.svl < old.svl - TOLERANCE):
            notices.append(Shortened("b", new.svl))  # 3.8.5.1.3, 3.8.5.1.4
        return notices

    def emergency_stop(
        self, message: Message, reference: Reference, min_front: float | None = None
    ) -> tuple[StopOutcome, Sequence[TrackNotice]]:
        """Message 15 or 16 (3.10.2). The caller checks Q_DIR, answers, and trips for 16.

        `min_front` is where the train was on reception, if the message has waited (4.8.5.7).
        """
        identity = message["NID_EM"]
        if message.nid == UNCONDITIONAL_STOP:
            self.emergency_stops[identity] = True
            return StopOutcome.UNCONDITIONAL, []
        stop = reference.shifted(message).location + metres(message, message["D_EMERGENCYSTOP"])
        passed = (self._position.min_front if min_front is None else min_front) - stop
        if passed > 0:
            text = f"conditional emergency stop {identity} rejected: the min safe front end"
            text += f" has passed its location by {passed:.1f} m"
            self._outbox.decide("rejected", text, "3.10.2.2", message=message.nid)
            return StopOutcome.PASSED, []
        self.emergency_stops[identity] = False
        self._changes += 1
        outcome = StopOutcome.EOA_UNCHANGED
        if self._authority is not None and stop <= self._authority.end + TOLERANCE:
            self._authority.withdraw(stop)
            outcome = StopOutcome.EOA_UPDATED
        self._cut_authority(stop)
        return outcome, [Shortened("a", stop)]

    def revoke_emergency_stop(self, nid_em: int) -> None:
        """Message 18. The MA stays as short as it is."""
        if self.emergency_stops.pop(nid_em, None) is None:
            text = f"message 18 has no effect: no emergency stop {nid_em} is stored"
            self._outbox.decide("ignored", text, "3.10.3.1", message=18)

    # Deletion

    def delete(self, row: Data, beyond: float = -math.inf) -> bool:
        """Delete or reset a row of 4.10 and A.3.4, all of it or beyond a location.

        True if location data went. Rows that are kept elsewhere are passed over.
        """
        self._changes += 1
        match row:
            case Data.TSR_INHIBITION:
                self.tsr_inhibited = False
            case Data.TSR_GRADIENT:
                self._tsr_gradient = None
            case Data.EOLM:
                self.loop.clear()
            case Data.REVERSING_LIMITS:
                self._reversing_limits = None
            case Data.REVERSING_AREA if beyond == -math.inf:
                self._reversing_origin = None  # otherwise it stays (3.15.4.2.1)
            case Data.UNCONDITIONAL_STOPS | Data.CONDITIONAL_STOPS:
                gone = row is Data.UNCONDITIONAL_STOPS
                stops = self.emergency_stops.items()
                self.emergency_stops = {nid: kind for nid, kind in stops if kind is not gone}
        return row in self._cut and self._cut[row](beyond)

    def withdraw_to_train(self) -> None:
        """The front end becomes the EOA, the max safe front end the SvL (A.3.4.1.3 [11])."""
        if self._authority is not None:
            self._authority.withdraw_to_train(self._position)
            self._changes += 1

    def _cut_authority(self, beyond: float) -> bool:
        authority = self._authority
        if beyond == -math.inf:
            self._authority, self._timed = None, False
            return authority is not None
        return authority is not None and authority.cut(beyond)

    def _cut_mode_profile(self, beyond: float) -> bool:
        before, self.mode_profile = self.mode_profile, cut_mode_profile(self.mode_profile, beyond)
        return before != self.mode_profile

    # The cycle

    def update(self, now: float) -> Sequence[TrackNotice]:
        train, conditions = self._position, self.conditions
        if train.orientation != self._orientation:
            self._orientation = train.orientation
            for row in self._cut:  # what lay ahead now lies behind, and faces the other way
                self.delete(row)
        notices = self._run_timers(now) if self._timed else []
        if self.mode_profile and train.min_front > self.mode_profile[0].end:  # 3.12.4.6
            self.mode_profile = self.mode_profile[1:]
            self._changes += 1
        if train.mode in OBSTACLE_MODES and (
            self._crossings.by_identity or self._suitability.unsuitable
        ):
            notices += self._watch_obstacles()
        if (
            conditions.general.spans
            or conditions.stopping.spans
            or conditions.traction.spans
            or conditions.symbols
            or conditions.deadline < math.inf
        ):
            mode = train.mode
            conditions.update(train, now, mode in CONDITION_MODES, mode in STOPPING_MODES)
        if self.texts.stored and train.mode in TEXT_MODES:
            level = self.level, self.nid_ntc if self.level is Level.NTC else None
            self.texts.update(train.front, train.mode, level, now)
        if self._reversing_area.spans:
            self._follow_reversing_area()
        if abs(train.front - self._pruned_at) > PRUNING_STEP:
            self._pruned_at = train.front
            self._prune()
            if self._authority is not None:
                self._authority.prune(train.min_rear)
        return notices

    @property
    def deadline(self) -> float | None:
        deadline = self.conditions.deadline
        if self._timed and self._authority is not None:
            deadline = min(deadline, self._authority.deadline)
        if self.texts.stored and self._position.mode in TEXT_MODES:
            deadline = min(deadline, *(text.expiry for text in self.texts.stored))
        return None if deadline == math.inf else deadline

    def _run_timers(self, now: float) -> list[TrackNotice]:
        notices: list[TrackNotice] = []
        while self._authority and (expiry := self._authority.run_timers(self._position, now)):
            self._outbox.decide("authority", expiry.text, expiry.clause)
            self._changes += 1
            notices.append(expiry.shortened)
        return notices

    def _watch_obstacles(self) -> list[TrackNotice]:
        train = self._position
        if self._crossings.open_next(train, self._crossing_reached):
            self._changes += 1
        closed = self._crossings.closed()
        if closed and self.braking_to_stop:
            nearest = min(closed, key=lambda crossing: crossing.start)
            others = [unsuitable.location for unsuitable in self._suitability.unsuitable]
            others += [self._authority.end] if self._authority else []
            nearest.indicated |= all(nearest.start <= other for other in others)
        # 3.13.10.2.6, 3.13.10.2.7
        passed = train.min_antenna if self.level is Level.L1 else train.min_front
        if any(passed > crossing.start for crossing in closed):
            return [Overrun("the train has run onto a level crossing without stopping", "5.16.1.1")]
        for location, cause in self._suitability.unsuitable[:1]:
            if passed > location:
                return [Overrun(f"the train has entered a route unfit for its {cause}", "3.12.2.8")]
        return []

    # What is stored

    @property
    def revision(self) -> int:
        """Changes whenever `data` may, for one and the same mode."""
        return self._changes + self._position.revision

    @property
    def authority(self) -> Authority | None:
        return None if self._authority is None else self._authority.supervised()

    @property
    def next_timeout(self) -> float | None:
        """When the first section timer or the LOA speed timer runs out (3.8.2.3 b)."""
        timeout = self._authority.next_timeout if self._timed and self._authority else math.inf
        return None if timeout == math.inf else timeout

    @property
    def unsuitabilities(self) -> tuple[Unsuitability, ...]:
        """Those to tell the driver of (3.12.2.4)."""
        return self._suitability.unsuitable if self._position.mode in SUITABILITY_MODES else ()

    @property
    def symbols(self) -> frozenset[str]:
        """TC01 to TC37 and LX01."""
        for crossing in self._crossings.by_identity.values():
            if crossing.indicated and self._position.min_front <= crossing.end:  # 5.16.1.5
                return self.conditions.symbols | {"LX01"}
        return self.conditions.symbols

    def data(self, proposal: Proposal | None = None) -> TrackData:
        """What the mode supervises (4.5.2), with the stored MA or a proposed one.

        The caller adds `ceiling`, `sr_end` and `slippery_rail`.
        """
        train = self._position
        if train.mode not in TSR_MODES:
            return TrackData()
        full = train.mode in AUTHORITY_MODES
        authority = proposal.authority if proposal else self._authority
        areas = proposal.mode_profile if proposal else self.mode_profile
        return TrackData(
            restrictions=(*self._tsrs, *self._restrictions()),
            braking_distances=tuple(
                span.value._replace(end=span.end)
                for span in self._braking_distances.spans
                if train.mode in ACTIVE[Function.BRAKING_DISTANCE]
            ),
            gradients=tuple(
                Gradient(span.start, span.end, permille(span.value, "G_A"))
                for span in self._gradients.spans
            ),
            default_tsr_gradient=self._tsr_gradient,
            reduced_adhesion=tuple(Stretch(span.start, span.end) for span in self._slippery.spans),
            inhibitions=tuple(self.conditions.inhibitions()),
            authority=authority.supervised() if authority and full else None,
            temporary_targets=self._temporary_targets(areas) if full else (),
            level_1=self.level is Level.L1,
            reference=train.lrbg.location if train.lrbg else train.front,
            reference_accuracy=train.lrbg.accuracy if train.lrbg else train.default_accuracy,
        )

    def _temporary_targets(self, areas: tuple[ModeArea, ...]) -> tuple[TemporaryTarget, ...]:
        train = self._position
        return (
            *(  # 5.7.3.4, 5.9.3.5, 5.19.3.5
                TemporaryTarget(area.start, area.is_svl)
                for area in areas
                if area.mode is not train.mode and area.start > train.max_front
            ),
            *(TemporaryTarget(crossing.start) for crossing in self._crossings.closed()),
            *(TemporaryTarget(location) for location, _ in self._suitability.unsuitable[:1]),
        )
