"""Trains that run by themselves from their start to the end of the line."""

from dataclasses import dataclass
from functools import partial
from typing import Final

from twisted.internet.defer import Deferred

from etcs_stack.errors import InputError
from onboard_stub.driver import Driver
from onboard_stub.interfaces import TrainSignal
from onboard_stub.profile import TrainProfile
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.clock import Alarm
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent, MotionEvent
from rbc_emulator.bench.running_train import RunningTrain

ATTEMPTS: Final = 3  # as many as the on-board makes at Start of Mission (A.3.1)
SETTLING: Final = 5.0  # seconds at the end of the line before the driver closes the desk
LEAVING: Final = 90.0  # seconds for the end of the mission and of the session
STOPPING_SHORT: Final = 150.0  # metres, beyond the odometry's doubt


class Unreachable(Exception):
    """No train could set up a session."""


@dataclass(frozen=True)
class Plan:
    """The first train is at `start`; each further one `spacing` ahead and `interval` later."""

    profile: TrainProfile
    start: float
    count: int = 1
    spacing: float = 0.0
    interval: float = 0.0
    facing: int = 1

    def place(self, index: int) -> float:
        return self.start + index * self.spacing * self.facing


def _set_off(driver: Driver) -> None:
    driver.start_mission()
    driver.drive()


class Fleet:
    """`finished` fires when every train has left the line, or fails with `Unreachable`."""

    def __init__(self, bench: Bench, plan: Plan) -> None:
        for place in (plan.start, plan.place(plan.count - 1)):
            if not 0 <= place <= bench.line.length:
                length = bench.line.length
                raise InputError(f"a train at {place:g} m is off the line of {length:g} m")
        self.finished: Deferred[None] = Deferred()
        self.arrived = 0
        self._bench = bench
        self._plan = plan
        self._had_session = False
        self._engines: set[int | None] = set()  # the bench may have other trains too
        self._failures: dict[int | None, int] = {}
        self._ending: dict[int | None, Alarm] = {}
        self._terminus = self._find_terminus()

    def start(self, *, driving: bool = True) -> None:
        """Without `driving` the trains stand switched off, for someone else to work."""
        bench = self._bench
        if driving:
            bench.subscribe(ConnectionEvent, self._on_connection)
            bench.subscribe(MessageEvent, self._on_message)
            bench.subscribe(MotionEvent, self._on_motion)
        self._add(0, driving)
        for index in range(1, self._plan.count):
            bench.clock.call_later(index * self._plan.interval, partial(self._add, index, driving))

    def _find_terminus(self) -> float:
        """A train that stands beyond this place has reached the end of the line."""
        line, facing = self._bench.line, self._plan.facing
        end = line.end(facing)
        group = line.linked_groups.next(end, -facing)
        signal = line.signals[facing].next(end - facing * STOPPING_SHORT, -facing)
        doubt = 2 * self._plan.profile.odometry.bound * abs(end - group.at) if group else 0.0
        room = min(STOPPING_SHORT + doubt, abs(end - signal.at) if signal else line.length)
        return end - facing * room

    def _add(self, index: int, driving: bool) -> None:
        plan = self._plan
        nid_engine = (plan.profile.nid_engine + index) % 2**24
        train = self._bench.add_train(
            plan.profile, plan.place(index), facing=plan.facing, nid_engine=nid_engine
        )
        self._engines.add(nid_engine)
        if driving:
            train.intend(_set_off)
            if plan.profile.equipment.integrity_monitor:
                train.give(TrainSignal("integrity", "confirmed"))

    def _on_motion(self, event: MotionEvent) -> None:
        facing = self._plan.facing
        if (event.position - self._terminus) * facing < 0 or event.nid_engine in self._ending:
            return
        if event.nid_engine not in self._engines:
            return
        train = self._bench.trains[event.nid_engine or 0]
        # In level 0 nothing stops a train at the end of the line.
        if event.speed == 0 or (event.position - self._bench.line.end(facing)) * facing > 0:
            self._ending[event.nid_engine] = Alarm(self._bench.clock, partial(self._remove, train))
            self._bench.clock.call_later(0 if event.speed else SETTLING, partial(self._end, train))

    def _end(self, train: RunningTrain) -> None:
        train.intend(Driver.end_mission)
        self._ending[train.nid_engine].set(self._bench.clock.now + (LEAVING if train.links else 0))

    def _remove(self, train: RunningTrain) -> None:
        del self._ending[train.nid_engine]
        self._bench.remove_train(train)
        self.arrived += 1
        if self.arrived == self._plan.count and not self.finished.called:
            self.finished.callback(None)

    def _on_message(self, event: MessageEvent) -> None:
        if event.side == "train" and event.message is not None:
            self._had_session |= event.message.nid == 159
            if event.message.nid == 154:
                ours = ", ".join(map(str, self._plan.profile.equipment.system_versions))
                self._give_up(f"version mismatch: {event.unit} operates none of {ours} (3.5.3.7)")

    def _on_connection(self, event: ConnectionEvent) -> None:
        if event.side != "train":
            return
        if event.state == "failed":
            failures = self._failures[event.nid_engine] = (
                self._failures.get(event.nid_engine, 0) + 1
            )
            if failures >= ATTEMPTS or event.cause != "transport":
                self._give_up(event.text)
        elif event.state == "released":
            if not self._had_session:
                self._give_up(f"{event.unit} took the call but did not open a session (3.5.3.7)")
            if leaving := self._ending.get(event.nid_engine):
                leaving.set(self._bench.clock.now + SETTLING)

    def _give_up(self, cause: str) -> None:
        def fail() -> None:
            if not self.finished.called:
                self.finished.errback(Unreachable(cause))

        if not self._had_session:
            self._bench.clock.call_later(0, fail)
