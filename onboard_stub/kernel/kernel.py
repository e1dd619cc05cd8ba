"""Joins the parts of the on-board, and runs them in order for each input."""

import math
from typing import Final

from etcs_stack.language.model import Packet
from etcs_stack.modes import Level
from etcs_stack.ports import Timer
from onboard_stub.interfaces import (
    BaliseRead,
    DriverAction,
    Input,
    LoopRead,
    Odometry,
    Output,
    Stored,
    Tiu,
    TrainSignal,
)
from onboard_stub.jru import Header, JruEncoder
from onboard_stub.kernel.acceptance import Acceptance
from onboard_stub.kernel.authority import Authority
from onboard_stub.kernel.borders import Borders
from onboard_stub.kernel.brakes import Brakes
from onboard_stub.kernel.consist import Consist
from onboard_stub.kernel.desk import Desk
from onboard_stub.kernel.dispatch import handlers
from onboard_stub.kernel.display import Display
from onboard_stub.kernel.information import Item
from onboard_stub.kernel.juridical import Juridical
from onboard_stub.kernel.levels import Levels
from onboard_stub.kernel.mission import Mission
from onboard_stub.kernel.modes import Modes
from onboard_stub.kernel.monitoring import Lssma, Monitoring
from onboard_stub.kernel.national import National
from onboard_stub.kernel.override import Override, Staff
from onboard_stub.kernel.proposals import Proposals
from onboard_stub.kernel.reception import Reception
from onboard_stub.kernel.reports import Reports
from onboard_stub.kernel.requests import Requests
from onboard_stub.kernel.shunting import Shunting
from onboard_stub.kernel.signals import Signals
from onboard_stub.kernel.state import OUT_OF_SERVICE, Part, State
from onboard_stub.kernel.storage import Storage
from onboard_stub.kernel.trip import Trip
from onboard_stub.outbox import Outbox
from onboard_stub.position import Position, Validity
from onboard_stub.profile import TrainProfile
from onboard_stub.radio import Contact, Radio, RadioEquipment, Situation
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.track import Track

# One input leads to a few transitions at most, such as NP to SB to SL.
_MOST_ROUNDS: Final = 20
_CONTACT_CHECKED_IN: Final = ACTIVE[Function.RADIO_CONTACT_CHECK]


class Kernel:
    def __init__(
        self, profile: TrainProfile, nid_engine: int, stored: Stored, epoch: float
    ) -> None:
        equipment = profile.equipment
        self.profile = profile
        self.state: State = State()
        self.odometry: Odometry = Odometry(0.0, 0.0)
        self.tiu: Tiu = Tiu(emergency_brake=True)
        self.deadline: float | None = None
        self.outbox = Outbox(JruEncoder(self._header))
        to_a = equipment.antenna_offset
        to_b = max(profile.data.length - to_a, 0.0)
        self.position = Position(self.outbox, to_a, to_b, profile.odometry.fixed_bound)
        self.track = Track(
            self.outbox, self.position, profile.data, self._crossing_reached, equipment.loop_reader
        )
        radios = RadioEquipment(
            nid_engine,
            equipment.mobile_terminals,
            equipment.system_versions,
            clock_start=stored.t_train,
        )
        self.radio: Radio = Radio(radios, self.outbox, self._position_packet)

        self.brakes: Brakes = Brakes(self)
        self.reports: Reports = Reports(self)
        self.requests: Requests = Requests(self)
        self.national: National = National(self)
        self.levels: Levels = Levels(self)
        self.modes: Modes = Modes(self)
        self.acceptance: Acceptance = Acceptance(self)
        self.reception: Reception = Reception(self)
        self.authority: Authority = Authority(self)
        self.proposals: Proposals = Proposals(self)
        self.override: Override = Override(self)
        self.staff: Staff = Staff(self)
        self.shunting: Shunting = Shunting(self)
        self.trip: Trip = Trip(self)
        self.borders: Borders = Borders(self)
        self.train_data: Consist = Consist(self)
        self.signals: Signals = Signals(self, stored.unmoved)
        self.mission: Mission = Mission(self)
        self.monitoring: Monitoring = Monitoring(self)
        self.lssma: Lssma = Lssma(self)
        self.desk: Desk = Desk(self)
        self.display: Display = Display(self)
        self.juridical: Juridical = Juridical(self, nid_engine, epoch)
        self.storage: Storage = Storage(self)
        # In the order above, in which they hear of a change of mode.
        self.parts = [part for part in vars(self).values() if isinstance(part, Part)]
        self._handlers = handlers(self)
        self._restore(stored)

    def _restore(self, stored: Stored) -> None:
        state = self.state
        state.level, state.nid_ntc = stored.level, stored.nid_ntc
        self.radio.advance(0.0)  # the train's clock counts from here
        if stored.national_values is not None:
            self.national.use(stored.national_values)
        if stored.rbc is not None:
            self.radio.rbc = Contact(stored.rbc, stored.nid_radio)
        if stored.system_version is not None:
            self.radio.trackside_version(stored.system_version, other_country=True)
        if (place := stored.position) is not None:
            self.position.restore(place.nid_lrbg, place.distance, place.nominal, Validity.INVALID)
        self.display.refresh(only_moved=False)
        self.outbox.take()

    def handle(self, event: Input, now: float) -> list[Output]:
        self.state.now = now
        self.radio.advance(now)
        timed = self.deadline is not None and now >= self.deadline
        moved = isinstance(event, Odometry)
        if isinstance(event, Odometry):
            self.signals.moved(event)
        if timed:
            self._run_timers(now)
        if not isinstance(event, Odometry | Timer):
            if timed:
                self.settle()  # what was due comes first
            self._take(event)
        self.settle()
        self._conclude(only_moved=moved and not timed)
        return self.outbox.take()

    def use(self, item: Item) -> None:
        """Act on information that is accepted."""
        self._handlers[item.info](item)

    def settle(self) -> None:
        """Follow up what has happened until mode and level are stable and all is sent."""
        for _ in range(_MOST_ROUNDS):
            self._hear_radio()
            if self.state.mode not in OUT_OF_SERVICE:
                self._watch()
            if self.modes.step():
                continue
            self.monitoring.cycle()
            self.requests.watch()
            self.tell_components()
            self.radio.advance(self.state.now)  # T_NVCONTACT may have passed before it applied
            if self.reports.pending:
                self.reports.flush()
            elif not self._hear_radio():
                return
        raise RuntimeError(f"the on-board does not settle in {self.state.mode}")

    def tell_components(self) -> None:
        state, number = self.state, self.state.running_number
        self.track.level, self.track.nid_ntc = state.level or Level.L0, state.nid_ntc
        self.position.cab_active = state.desk_open
        self.radio.observe(
            Situation(
                state.mode,
                state.level,
                self.mission.step is not None,
                self.track.conditions.in_radio_hole,
                state.values.t_nvcontact if state.mode in _CONTACT_CHECKED_IN else math.inf,
                number.value if number.valid else None,
            )
        )

    def _take(self, event: Input) -> None:
        mode = self.state.mode
        if isinstance(event, TrainSignal):
            self.signals.take(event)
        elif isinstance(event, DriverAction):
            self.desk.take(event)
        elif isinstance(event, BaliseRead | LoopRead) and mode not in ACTIVE[Function.GROUP_CHECK]:
            what = "balise" if isinstance(event, BaliseRead) else "loop"
            self.outbox.decide("ignored", f"a {what} is not read: the mode is {mode}", "4.8.4")
        elif isinstance(event, BaliseRead):
            self.reception.balise(event.telegram)
        elif isinstance(event, LoopRead):
            with self.outbox.unless_repeated(event):  # a loop sends without pause
                self.reception.loop(event)
        elif not isinstance(event, Odometry | Timer):
            self.radio.handle(event)

    def _run_timers(self, now: float) -> None:
        self.reception.follow(self.position.timer(now))
        for part in self.parts:
            if part.deadline is not None and now >= part.deadline:
                part.deadline = None
                part.expire()

    def _hear_radio(self) -> bool:
        heard = False
        while notices := self.radio.take_notices():
            heard = True
            for notice in notices:
                self.reception.radio_notice(notice)
        return heard

    def _watch(self) -> None:
        self.levels.watch()
        self.national.watch()
        self.train_data.watch()
        self.brakes.watch()
        self.authority.watch()
        self.borders.watch()
        self.override.watch()
        self.staff.watch()
        self.trip.watch()
        self.proposals.watch()
        self.mission.watch()

    def _conclude(self, only_moved: bool) -> None:
        monitored = self.monitoring.result
        tiu = self.brakes.commands(monitored.commands if monitored else None)
        if tiu is not self.tiu and tiu != self.tiu:
            self.tiu = tiu
        self.display.refresh(only_moved)
        self.juridical.follow()
        deadlines = [self.radio.deadline, *[part.deadline for part in self.parts]]
        if self.state.mode not in OUT_OF_SERVICE:
            deadlines += (self.position.deadline, self.track.deadline)
        self.deadline = min([time for time in deadlines if time is not None], default=None)

    # What the components ask of parts that are made after them

    def _header(self) -> Header:
        return self.juridical.header()

    def _position_packet(self) -> Packet:
        return self.reports.position_packet()

    def _crossing_reached(self, start: float, speed: float) -> bool:
        return self.monitoring.crossing_reached(start, speed)
