"""Speed and distance monitoring (3.13.10), cycle by cycle."""

import math
from typing import Final

from etcs_stack.quantities import KMH
from onboard_stub.national_values import NationalValues
from onboard_stub.outbox import Outbox
from onboard_stub.profile import TrainProfile
from onboard_stub.supervision import display
from onboard_stub.supervision.braking import Braking
from onboard_stub.supervision.commands import Commands
from onboard_stub.supervision.fixed import Ceiling, ceiling_limits
from onboard_stub.supervision.model import (
    Monitoring,
    Polyline,
    Status,
    Supervision,
    TrackData,
    TrainState,
)
from onboard_stub.supervision.plan import HORIZON_ACCELERATION, Plan
from onboard_stub.supervision.tables import (
    RANK,
    TABLE_5,
    TABLE_13,
    TABLES_8_9_CEILING,
    TABLES_8_9_TARGET,
    Command,
    Limit,
    Trigger,
)
from onboard_stub.supervision.target import Kind, Target
from onboard_stub.train_data import TrainData

# A speed at a limit, give or take rounding, is not above it.
_ROUNDING: Final = 1e-9
_LIMIT_NAMES: Final = ("permitted", "warning", "SBI", "EBI", "indication")  # by Limit


class Supervisor:
    """Emits a "brake" decision with its cause whenever it triggers or revokes a command."""

    def __init__(self, profile: TrainProfile, outbox: Outbox) -> None:
        self._profile = profile
        self._outbox = outbox
        self._commands = Commands(outbox)
        self._track = TrackData()
        self._train: TrainData | None = None
        self._values = NationalValues()
        self._braking: Braking | None = None
        self._plan: Plan | None = None
        self._updated = True  # the list of targets, since the last cycle
        self._too_steep = False
        self._monitoring = Monitoring.CSM
        self._status = Status.NORMAL
        self._displayed: Target | None = None  # the MRDT
        self._last = TrainState(0.0, 0.0, 0.0, 0.0)

    def update(self, track: TrackData, train: TrainData | None, values: NationalValues) -> None:
        """Say what to supervise. Costs little if nothing has changed.

        Without Train Data (as in SH) only ceiling speeds are supervised.
        """
        # Tuples compare their items by identity first.
        if (train, values) != (self._train, self._values):
            self._braking = None if train is None else Braking(self._profile, train, values)
            self._plan = None
        elif (track,) != (self._track,):
            self._plan = None
        self._track, self._train, self._values = track, train, values

    def cycle(self, state: TrainState) -> Supervision:
        plan = self._planned(state)
        self._choose_monitoring(plan, state)
        ceiling = ceiling_limits(plan.mrsp.lowest(state.min_front, state.max_front))  # 3.13.10.2.8
        if self._monitoring is Monitoring.CSM:
            result = self._monitor_ceiling(state, ceiling)
        elif self._monitoring is Monitoring.TSM:
            result = self._monitor_targets(plan, state, ceiling)
        else:
            result = self._monitor_release(plan, state, ceiling)
        self._last = state
        return result

    def reset(self) -> None:
        """The function is no longer active: revoke its commands and forget its status."""
        for command in Command:
            self._commands.revoke(command, "speed and distance are no longer monitored", "4.5.2")
        self._monitoring, self._status, self._displayed = Monitoring.CSM, Status.NORMAL, None
        self._plan = None

    def time_to_preindication(self, state: TrainState) -> float | None:
        """Seconds at the warning speed to the pre-indication location of the MA's EOA or LOA.

        Zero or less once it is passed, None without an MA. Compare with T_MAR (3.8.2.3 a).
        """
        plan = self._planned(state)
        if not plan.authority_ends:
            return None
        distance = min(end.preindication - end.front(state) for end in plan.authority_ends)
        return distance / ceiling_limits(plan.mrsp.lowest(state.min_front, state.max_front)).warning

    def indication_margin(self, proposed: TrackData, state: TrainState) -> float:
        """Metres from the front end to the indication limit of a proposed MA (3.8.6.1 b).

        Above zero the front end is in rear of it. The running supervision is not touched.
        """
        error = self._error(state)
        return min(
            (
                min(end.limits(state.speed, state.acceleration, error).indication, end.location)
                - end.front(state)
                for end in Plan(proposed, self._braking, state).ends
            ),
            default=math.inf,
        )

    def level_crossing_reached(self, start: float, speed: float, state: TrainState) -> bool:
        """Whether the LX speed now replaces the LX start as a target (3.13.9.3.5.11)."""
        if self._braking is None:
            return False
        ends = self._planned(state).stop_at(start)
        end = min(ends, key=lambda end: end.predicted(speed).sbi - end.front(state))
        return end.front(state) >= end.predicted(speed).permitted

    def lowest_speed_ahead(self, state: TrainState) -> float:
        """The LSSMA: the lowest of the MRSP up to the EOA/LOA and the speed there (4.4.19.1.4)."""
        mrsp, authority = self._planned(state).mrsp, self._track.authority
        if authority is None:
            return mrsp.lowest(state.min_front, math.inf)
        return min(mrsp.lowest(state.min_front, authority.end), authority.speed)

    def curves(self, start: float, end: float) -> dict[str, Polyline]:
        """For display: "mrsp", "indication", "permitted", "warning", "sbi" and "ebi"."""
        plan = self._plan or Plan(self._track, self._braking, self._last)
        return display.curves(plan, start, end)

    def _planned(self, state: TrainState) -> Plan:
        if self._plan is None:
            self._plan = Plan(self._track, self._braking, state)
            self._updated = True
            steep = self._plan.too_steep(state.front)
            if steep is not None and not self._too_steep:
                text = (
                    f"the safe deceleration is not above zero {steep - state.front:.0f} m ahead; "
                    "the curves assume that the brake holds the speed there"
                )
                self._outbox.decide("warning", text, "3.13.6.2.1.3")
            self._too_steep = steep is not None
        return self._plan

    def _error(self, state: TrainState) -> float:
        return self._braking.measured_error(state.speed) if self._braking else 0.0

    def _overrun(self, state: TrainState) -> bool:
        """3.13.10.2.6, 3.13.10.2.7"""
        track = self._track
        if track.authority is None:
            return False
        behind = self._profile.equipment.antenna_offset if track.level_1 else 0.0
        return state.min_front - behind > track.authority.end

    def _choose_monitoring(self, plan: Plan, state: TrainState) -> None:
        """Table 16."""
        updated = plan.advance(state) or self._updated
        self._updated = False
        old = self._monitoring
        new = Monitoring.CSM if updated else old
        if new is Monitoring.CSM and plan.preindication_passed(state):
            new = Monitoring.TSM
        if (updated or new is Monitoring.TSM) and plan.release_start_passed(state):
            new = Monitoring.RSM
        self._monitoring = new
        if old is Monitoring.TSM and new is not old:
            self._displayed = None
            self._commands.revoke(Command.TCO, "target speed monitoring is left", "3.13.10.6.3")
            if new is Monitoring.RSM:
                self._commands.revoke(Command.SB, "release speed monitoring begins", "3.13.10.6.4")

    def _monitor_ceiling(self, state: TrainState, ceiling: Ceiling) -> Supervision:
        """3.13.10.3"""
        if state.speed - _ROUNDING > ceiling.permitted:
            self._check_ceiling(TABLE_5, state, ceiling, "3.13.10.3.3 table 5")
        elif self._status is not Status.NORMAL:
            self._revoke(state, Status.NORMAL, "3.13.10.3.3 table 6")
        shows_sbi = RANK[self._status] >= RANK[Status.OVERSPEED]
        return Supervision(
            Monitoring.CSM,
            self._status,
            self._commands.tiu,
            ceiling.permitted,
            ceiling.permitted,
            ceiling.sbi if shows_sbi else None,
            overrun=self._overrun(state),
        )

    def _monitor_targets(self, plan: Plan, state: TrainState, ceiling: Ceiling) -> Supervision:
        """3.13.10.4"""
        speed, error = state.speed - _ROUNDING, self._error(state)
        near = plan.targets  # less those that are too far off for any limit to be passed
        if speed <= plan.top_speed and state.acceleration <= HORIZON_ACCELERATION:
            near = [target for target in near if state.max_front > target.horizon] or near
        # What tables 10 and 11 allow for all targets: r1 or r2, r3, or no revocation.
        allowed: Status | None = Status.NORMAL
        if speed > ceiling.permitted:
            allowed = None
            self._check_ceiling(TABLES_8_9_CEILING, state, ceiling, "3.13.10.4.10 tables 8 and 9")
        displayed, permitted = near[0], math.inf
        speeds = [target.permitted_speed(state, error) for target in near]
        for target, its_speed in zip(near, speeds, strict=True):
            if its_speed < permitted:
                displayed, permitted = target, its_speed  # 3.13.10.4.2
            if speed > target.floors[0]:
                its_status = self._check_target(target, state, error, ceiling)
                if allowed is not None and its_status is not Status.NORMAL:
                    allowed = its_status
        if permitted > plan.top_speed:  # a target that was skipped may be the lowest after all
            displayed = min(plan.targets, key=lambda target: target.permitted_speed(state, error))
        changed = self._display(plan, displayed)
        if self._status is Status.INDICATION:
            # It stays while the same target is displayed and is not yet met (3.13.10.4.14).
            if allowed is Status.NORMAL and (changed or speed <= displayed.floors[0]):
                self._status = Status.NORMAL
        elif allowed is not None and self._status is not Status.NORMAL:
            self._revoke(state, allowed, "3.13.10.4.10 tables 10 and 11")
        sbi = None
        if RANK[self._status] >= RANK[Status.OVERSPEED]:  # 3.13.10.4.4
            sbi = min(ceiling.sbi, *(max(t.sbi_speed(state, error), t.floors[0]) for t in near))
        result = self._with_target(plan, state, ceiling, displayed, permitted, sbi)
        if displayed.speed > 0:
            masked = [
                (its_speed, target.speed, max(target.location - target.front(state), 0.0))
                for target, its_speed in zip(near, speeds, strict=True)
                if target.speed < displayed.speed and its_speed <= plan.top_speed
            ]
            result = result._replace(masked=min(masked)) if masked else result
        return result

    def _monitor_release(self, plan: Plan, state: TrainState, ceiling: Ceiling) -> Supervision:
        """3.13.10.5"""
        release = plan.release_speed or 0.0
        if state.speed - _ROUNDING > release:
            if self._raise(TABLE_13):
                cause = f"{_kmh(state.speed)} is above the release speed of {_kmh(release)}"
                self._command(TABLE_13, cause, "3.13.10.5.4 table 13")
        elif self._commands.braking and state.speed == 0:
            self._revoke(state, Status.INDICATION, "3.13.10.5.4 table 14")
        elif not self._commands.braking:
            self._status = Status.INDICATION
        error = self._error(state)
        permitted = min(end.permitted_speed(state, error) for end in plan.ends)
        return self._with_target(plan, state, ceiling, plan.ends[0], permitted, None)

    def _with_target(
        self,
        plan: Plan,
        state: TrainState,
        ceiling: Ceiling,
        target: Target,
        permitted: float,
        sbi: float | None,
    ) -> Supervision:
        if target.ends_authority:  # 3.13.10.4.8
            distance = min(e.location - e.front(state) for e in plan.ends if e.ends_authority)
        else:
            distance = target.displayed_location - state.max_front  # 3.13.10.4.7
        return Supervision(
            self._monitoring,
            self._status,
            self._commands.tiu,
            min(permitted, ceiling.permitted),
            ceiling.permitted,
            sbi,
            target.speed,
            max(distance, 0.0),
            plan.release_speed if target.ends_authority else None,
            self._overrun(state),
        )

    def _display(self, plan: Plan, target: Target) -> bool:
        """Make `target` the MRDT. True if that is a change of the displayed target."""
        if target.kind is Kind.SVL:
            target = plan.ends[-2]  # the EOA: the two are displayed as one
        old, self._displayed = self._displayed, target
        if old is target:
            return False
        if old is None or (old.kind, old.speed) != (target.kind, target.speed):
            return True
        # A relocation moves a target within the confidence interval: it is still the same one.
        return abs(target.location - old.location) > self._last.max_front - self._last.min_front

    def _check_ceiling(
        self, table: tuple[Trigger, ...], state: TrainState, ceiling: Ceiling, clause: str
    ) -> None:
        speed = state.speed - _ROUNDING
        for row in table:
            within = row.up_to is None or speed <= ceiling[row.up_to]
            if speed > ceiling[row.above] and within and self._raise(row):
                cause = (
                    f"{_kmh(speed)} is above the {_LIMIT_NAMES[row.above]} limit of "
                    f"{_kmh(ceiling[row.above])} for a ceiling speed of {_kmh(ceiling.permitted)}"
                )
                self._command(row, cause, clause)

    def _check_target(
        self, target: Target, state: TrainState, error: float, ceiling: Ceiling
    ) -> Status | None:
        """Apply the target's triggers, and give the status down to which it allows revocation."""
        ebi, sbi, warning, permitted, indication = target.limits(
            state.speed, state.acceleration, error
        )
        front, speed = target.front(state), state.speed - _ROUNDING
        if front <= indication:
            return Status.NORMAL  # r2
        locations = (permitted, warning, sbi, math.inf if ebi is None else ebi, indication)
        for row in TABLES_8_9_TARGET:
            assert row.passed is not None and row.up_to is not None
            if front <= locations[row.passed]:
                break  # the rows are in the order of their limits
            if target.floors[row.above] < speed <= ceiling[row.up_to] and self._raise(row):
                self._command_for(row, target, front, speed)
        return Status.INDICATION if front <= permitted else None  # r3

    def _command_for(self, row: Trigger, target: Target, front: float, speed: float) -> None:
        assert row.passed is not None
        limit = _LIMIT_NAMES[row.passed]
        if row.passed is Limit.SBI:
            limit += "1" if target.is_eoa else "2"
        to_speed = target.kind in (Kind.MRSP, Kind.LOA)
        what = f"{target.kind} to {_kmh(target.speed)}" if to_speed else target.kind
        ahead = target.location - front
        where = f"{abs(ahead):.0f} m {'ahead' if ahead >= 0 else 'in rear'}"
        cause = f"at {_kmh(speed)} the {limit} limit is passed for the {what}, {where}"
        self._command(row, cause, f"3.13.10.4.10 table {8 if to_speed else 9}")

    def _raise(self, row: Trigger) -> bool:
        """Take the row's status if it is higher. True if its command is still to be given."""
        if RANK[row.status] > RANK[self._status]:
            self._status = row.status
        if row.command is Command.TCO and not self._profile.equipment.traction_cut_off_interface:
            return False
        return row.command is not None and row.command not in self._commands.held

    def _command(self, row: Trigger, cause: str, clause: str) -> None:
        assert row.command is not None
        given = row.command
        allowed = self._values.q_nvsbtsmperm or self._monitoring is not Monitoring.TSM
        if given is Command.SB and not (
            allowed and self._profile.equipment.service_brake_interface
        ):
            given = Command.EB  # 3.13.10.2.3
        self._commands.trigger(row.command, given, cause, f"{clause} {row.name}")

    def _revoke(self, state: TrainState, status: Status, clause: str) -> None:
        """No limit but the indication limit is exceeded."""
        commands = self._commands
        if commands.held:
            standing = state.speed == 0
            cause = "standstill" if standing else "the permitted speed is no longer exceeded"
            commands.revoke(Command.TCO, cause, clause)
            commands.revoke(Command.SB, cause, clause)
            if standing or self._values.q_nvemrrls:
                commands.revoke(Command.EB, cause, clause)
        if not commands.braking:  # 3.13.10.2.5
            self._status = status


def _kmh(speed: float) -> str:
    return f"{round(speed / KMH, 1):g} km/h"
