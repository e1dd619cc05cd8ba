"""Runs a train on a bench: on-board, vehicle and driver, over the track and on the radio."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import attrgetter
from typing import TYPE_CHECKING, Final, Literal

from etcs_stack.identity import Address
from etcs_stack.modes import Level
from etcs_stack.ports import Connect, Decision, Disconnect, Disconnected, Timer
from onboard_stub.driver import Driver
from onboard_stub.interfaces import (
    BaliseRead,
    Dmi,
    DriverAction,
    Input,
    JruRecord,
    LoopRead,
    Stored,
    StoredPosition,
    Tiu,
    TrainSignal,
)
from onboard_stub.onboard import OnBoard
from onboard_stub.profile import TrainProfile
from onboard_stub.vehicle import Vehicle
from rbc_emulator.bench import events
from rbc_emulator.bench.clock import Alarm
from rbc_emulator.bench.link import Link
from rbc_emulator.line import Line

if TYPE_CHECKING:
    from rbc_emulator.bench.bench import Bench

CYCLE: Final = 0.25  # seconds between odometry readings, while the train moves
LOOP_PERIOD: Final = 1.0  # seconds between readings of an unchanged loop message
REDIAL_PERIOD: Final = 1.0  # a mobile terminal makes no two calls to one unit sooner
_SIGNAL_AT_EOA: Final = 100.0  # metres either way, for the odometry's error
_MAX_DRIVER_ROUNDS: Final = 20

KnownPosition = Literal["valid", "invalid", "unknown"]


def stored_at(
    line: Line, profile: TrainProfile, front: float, facing: int, position: KnownPosition = "valid"
) -> Stored:
    """What a train remembers that was switched off here: level, RBC and the last group in rear."""
    antenna = front - facing * profile.equipment.antenna_offset
    groups = line.linked_groups.ahead(antenna, -facing)
    passed = (g for g in groups if (antenna - g.balise_position(g.balises - 1)) * facing > 0)
    group = None if position == "unknown" else next(passed, None)
    level = line.levels.at(front, facing)
    area = line.rbcs.at(front, facing) if level.by_radio else None
    place = None
    if group is not None:
        distance = (front - group.at) * facing
        place = StoredPosition(line.nid_lrbg(group), distance, group.orientation == facing)
    return Stored(
        level=level.level,
        nid_ntc=level.nid_ntc or 0,
        rbc=Address.rbc(line.nid_c, area.nid_rbc) if area else None,
        nid_radio=area.nid_radio if area else Stored().nid_radio,
        position=place,
        unmoved=position != "invalid",
        system_version=line.system_version,
    )


# The part of the DMI that does not change with every metre.
_shown: Final = attrgetter(
    "mode",
    "level",
    "monitoring",
    "status",
    "symbols",
    "messages",
    "buttons",
    "prompt",
    "acknowledgement",
    "cab",
    "direction",
)


class RunningTrain:
    """Give the driver an intention with `intend`, or work the train yourself with `give`."""

    def __init__(
        self, bench: Bench, onboard: OnBoard, vehicle: Vehicle, profile: TrainProfile, facing: int
    ) -> None:
        self.nid_engine = onboard.nid_engine
        self.profile = profile
        self.onboard = onboard
        self.vehicle = vehicle
        self.facing = facing  # 1 if cab A points towards rising positions
        self.driver = Driver(profile)
        self.links: dict[int, Link] = {}
        self._bench = bench
        self._time = bench.clock.now  # up to which the vehicle has moved
        self._moving = False
        self._lever = -1.0
        self._shown = _shown(Dmi())
        self._tiu = Tiu()
        self._loop: tuple[object, float] = (None, math.inf)  # the last message, and when next
        self._last_call: dict[Address, float] = {}
        self._marks: list[tuple[float, float, Callable[[], object]]] = []
        self._alarm = Alarm(bench.clock, self.wake)

    @property
    def position(self) -> float:
        """Where the front end truly is: the end with the open desk, or else that of cab A."""
        if self.onboard.dmi.cab == "B":
            return self.vehicle.position - self.facing * self.profile.data.length
        return self.vehicle.position

    @property
    def speed(self) -> float:
        return abs(self.vehicle.speed)

    def give(self, event: Input) -> None:
        """One input for the on-board, now. Not from inside a subscriber: use the clock."""
        self._catch_up()
        if isinstance(event, Disconnected):
            self.links.pop(event.link, None)
        self._feed(event)
        self._settle()

    def intend(self, intention: Callable[[Driver], object]) -> None:
        """As in `train.intend(lambda driver: driver.drive())`."""
        self._catch_up()
        intention(self.driver)
        self._settle()

    def wake(self) -> None:
        """Bring the train up to the clock, and let it notice what has changed around it."""
        self._catch_up()
        self._settle()

    def when_at(self, position: float, action: Callable[[], object]) -> Callable[[], None]:
        """Call once when the front end reaches a position, from either side. Gives the cancel."""
        mark = (position, position - self.position, action)
        self._marks.append(mark)
        self.wake()
        return lambda: self._marks.remove(mark) if mark in self._marks else None

    def stop(self) -> None:
        self._alarm.set(None)
        while self.links:
            self.links.popitem()[1].release()

    @property
    def _stamp(self) -> tuple[float, int]:
        """Events bear the bench's time, not the vehicle's, so that their stream stays in order."""
        return self._bench.clock.now, self.nid_engine

    def _catch_up(self) -> None:
        now = self._bench.clock.now
        while self._moving and self._time < now:
            # A rest of a rounding error would make the acceleration meaningless.
            self._move(now if now - self._time < CYCLE + 1e-6 else self._time + CYCLE)
            if self._time < now:
                self._react()
        self._time = now
        if (deadline := self.onboard.deadline) is not None and deadline <= now:
            self._feed(Timer())

    def _move(self, until: float) -> None:
        vehicle, bench = self.vehicle, self._bench
        began, was_at = self._time, vehicle.antenna
        gradient = bench.line.gradients.at(vehicle.position).permille
        vehicle.step(until - began, self._lever, self._direction, self._tiu, gradient)
        for at, telegram in bench.track.balises_between(was_at, vehicle.antenna):
            self._time = began + (until - began) * (at - was_at) / (vehicle.antenna - was_at)
            self._feed(vehicle.odometry_at(at))
            bench.publish(events.TelegramEvent(*self._stamp, "balise", at, telegram))
            self._feed(BaliseRead(telegram))
        self._time = until
        self._feed(vehicle.odometry())
        self._moving = not vehicle.at_rest
        if bench.receivers(events.MotionEvent):
            bench.publish(events.MotionEvent(*self._stamp, self.position, self.speed))

    def _react(self) -> None:
        """Let the surroundings and the driver act on the present state."""
        self._read_loop()
        if self.links and not self._covered():
            for link in self.links.values():
                if link.is_up:
                    link.cut("radio coverage is lost")
        for _ in range(_MAX_DRIVER_ROUNDS):
            actions = self.driver.act(self.onboard.dmi, self._time)
            if not actions:
                break
            for action in actions:
                self._feed(action)
        dmi = self.onboard.dmi
        self.driver.signal_clear = dmi.level is Level.L1 and self._sees_clear_signal(dmi)
        self._lever = self.driver.demand(dmi)

    def _sees_clear_signal(self, dmi: Dmi) -> bool:
        """Whether a clear signal stands at the EOA: its balises then bring the next MA."""
        if not dmi.release_speed or dmi.target_distance is None:
            return False
        heading = -self.facing if dmi.cab == "B" else self.facing
        eoa = self.position + heading * dmi.target_distance
        signal = self._bench.line.signals[heading].nearest(eoa, _SIGNAL_AT_EOA)
        return signal is not None and self._bench.signals.is_clear(signal)

    @property
    def _direction(self) -> int:
        return self.onboard.direction or self.driver.haulage(self.onboard.dmi)

    def _settle(self) -> None:
        self._react()
        if not self._moving:
            gradient = self._bench.line.gradients.at(self.vehicle.position).permille
            self.vehicle.step(0.0, self._lever, self._direction, self._tiu, gradient)
            self._moving = not self.vehicle.at_rest
        wait = self._next_cycle() if self._marks else CYCLE
        deadline = self.onboard.deadline
        when = min(
            self._time + wait if self._moving else math.inf,
            math.inf if deadline is None else max(deadline, self._time + 1e-3),
            self._loop[1],
        )
        self._alarm.set(when if when < math.inf else None)

    def _next_cycle(self) -> float:
        """Serve the marks that are reached, and time the next cycle to meet the nearest."""
        wait, here = CYCLE, self.position
        for mark in list(self._marks):
            position, side, action = mark
            if (position - here) * side <= 0:
                self._marks.remove(mark)
                self._bench.clock.call_later(0, action)
            elif (position - here) * self.vehicle.speed > 0:
                wait = min(wait, (position - here) / self.vehicle.speed + 1e-3)
        return wait

    def _read_loop(self) -> None:
        at = self.vehicle.antenna
        loop = self._bench.track.loop_at(at)
        last, due = self._loop
        if loop is None:
            self._loop = (None, math.inf)
        elif loop != last or self._time >= due:
            self._loop = (loop, self._time + LOOP_PERIOD)
            if loop != last:
                self._bench.publish(events.TelegramEvent(*self._stamp, "loop", at, loop.data))
            self._feed(LoopRead(loop.data, loop.sscode))

    def _covered(self) -> bool:
        bench, at = self._bench, self.vehicle.position
        return not (
            bench.line.in_radio_hole(at) or bench.faults.out_of_coverage(self.nid_engine, at)
        )

    def _feed(self, event: Input) -> None:
        publish = self._bench.publish
        if isinstance(event, DriverAction):
            publish(events.ActionEvent(*self._stamp, "dmi", event.name, event.values))
        elif isinstance(event, TrainSignal):
            publish(events.ActionEvent(*self._stamp, "tiu", event.name, event.value))
        self.onboard.keep_records(bool(self._bench.receivers(events.JruEvent)))
        for output in self.onboard.handle(event, self._time):
            if isinstance(output, JruRecord):
                publish(events.JruEvent(*self._stamp, output.data))
            elif isinstance(output, Decision):
                publish(events.DecisionEvent.of(*self._stamp, "train", output))
            elif isinstance(output, Connect):
                self._call(output)
            elif link := self.links.get(output.link):
                if isinstance(output, Disconnect):
                    self.links.pop(output.link).release()
                else:
                    link.carry_out(output)
        dmi, tiu = self.onboard.dmi, self.onboard.tiu
        if (shown := _shown(dmi)) != self._shown:
            self._shown = shown
            publish(events.DmiEvent(*self._stamp, dmi))
        if tiu is not self._tiu and tiu != self._tiu:
            self._tiu = tiu
            publish(events.TiuEvent(*self._stamp, tiu))

    def _call(self, call: Connect) -> None:
        bench = self._bench
        link = Link(bench, call.link, call.remote, self.give, Address.engine(self.nid_engine))
        self.links[call.link] = link
        when = max(bench.clock.now, self._last_call.get(call.remote, -math.inf) + REDIAL_PERIOD)
        self._last_call[call.remote] = when
        bench.clock.call_at(when, lambda: link.dial(bench.locate(call.remote), self._covered()))
