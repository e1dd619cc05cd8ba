"""What an engineer may order by hand, at the console, in the control API and on the page."""

from collections.abc import Callable, Mapping
from typing import Annotated, Final, Literal

from pydantic import BeforeValidator, Field
from twisted.internet.defer import Deferred, succeed

from etcs_stack.errors import InputError, suggestion
from etcs_stack.identity import Address
from etcs_stack.modes import Level
from etcs_stack.schema import Model, upper_case, validate
from onboard_stub import entries
from onboard_stub.controls import DRIVER_ACTIONS
from onboard_stub.driver import Driver
from onboard_stub.interfaces import driver_action, train_signal
from rbc_emulator.bench.bench import Bench, Outcome
from rbc_emulator.bench.events import DecisionEvent, OrderEvent
from rbc_emulator.bench.journal import Deed, Journal
from rbc_emulator.bench.overview import Overview
from rbc_emulator.bench.running_train import RunningTrain
from rbc_emulator.line import Line
from rbc_emulator.rbc import Order, parse_order
from rbc_emulator.rbc.order_parts import Country, Identity, Limit

Work = Callable[[RunningTrain], object]


class Drive(Order):
    """Have the driver run as fast as allowed, stop short of the EOA and go on when it moves."""

    name = "drive"
    outcomes = ("done",)
    speed: Limit | None = Field(None, gt=0, description="No faster than this.")
    ignore_limits: bool = Field(False, description="Take no notice of the DMI.")
    backward: bool = Field(False, description="Run backwards.")


# Orders to the driver that take more than one press of a button.
INTENTIONS: Final[Mapping[str, str]] = {
    "start_mission": "Power up, open the desk, enter what is asked and select Start.",
    "end_mission": "Stop, and close the desk.",
    "stop": "Brake to a stand.",
    "acknowledges": "Whether the driver acknowledges by itself: true or false.",
}
DRIVER_WORDS: Final[Mapping[str, str]] = {
    **INTENTIONS,
    **{name: action.help for name, action in DRIVER_ACTIONS.items()},
}
CAB_ORDERS: Final[Mapping[str, str]] = {
    "driver": "Press a button of the DMI, or start or end a mission.",
    "drive": Drive.__doc__ or "",
    "tiu": "Set signals of the train interface.",
}


class _StartMission(Model):
    """What the driver enters if it is asked for."""

    level: Annotated[Level | None, BeforeValidator(entries.level)] = None
    nid_c: Country | None = None
    nid_rbc: Identity | None = None
    cab: Annotated[Literal["A", "B"], BeforeValidator(upper_case)] = "A"


def intention(name: str, value: object, line: Line) -> Callable[[Driver], object]:
    """One of INTENTIONS, as users write it. Raises InputError."""
    if name == "acknowledges":
        acknowledges = entries.flag(value)
        return lambda driver: setattr(driver, "acknowledges", acknowledges)
    if name != "start_mission":
        if value:
            raise InputError(f"{name} takes no value")
        return Driver.stop if name == "stop" else Driver.end_mission
    how = validate(_StartMission, value or {})
    nid_rbc = line.rbcs[0].nid_rbc if how.nid_rbc is None and line.rbcs else how.nid_rbc
    nid_c = line.nid_c if how.nid_c is None else how.nid_c
    rbc = None if nid_rbc is None else Address.rbc(nid_c, nid_rbc)
    return lambda driver: driver.start_mission(how.level, rbc, how.cab)


def _one_pair(written: object, example: str) -> tuple[str, object]:
    """A name with its value, or a bare name."""
    if isinstance(written, str):
        return entries.word(written), None
    if not isinstance(written, Mapping) or len(written) != 1:
        raise InputError(f"give one name with its value, like {example}")
    ((name, value),) = written.items()
    return entries.word(name), value


def _driver(written: object, line: Line) -> Work:
    name, values = _one_pair(written, '{"driver": "start_mission"}')
    if name not in DRIVER_WORDS:
        hint = suggestion(name, DRIVER_WORDS) or f"; there are {', '.join(DRIVER_WORDS)}"
        raise InputError(f"{name!r} is not a driver action{hint}")
    if name in INTENTIONS:
        intended = intention(name, values, line)
        return lambda train: train.intend(intended)
    action = driver_action(name, values)
    return lambda train: train.give(action)


def _cab_work(name: str, keys: object, line: Line) -> Work:
    if name == "driver":
        return _driver(keys, line)
    if name == "tiu":
        if not isinstance(keys, Mapping) or not keys:
            raise InputError("tiu takes signals with their values, like {power: true, cab: A}")
        signals = [train_signal(*pair) for pair in keys.items()]
        return lambda train: list(map(train.give, signals))
    how = parse_order({name: keys}, {name: Drive})
    assert isinstance(how, Drive)
    options = {"ignore_limits": how.ignore_limits, "backward": how.backward}
    return lambda train: train.intend(lambda driver: driver.drive(how.speed, **options))


class Operator:
    """Gives the bench's orders and CAB_ORDERS. Make it once the bench serves, if it is going to."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.overview = Overview(bench)
        self.journal = Journal(bench, self.overview)

    @property
    def offered(self) -> list[str]:
        """The orders that make sense on this bench."""
        names = list(self.bench.track_end.usable_orders)
        return [*names, *CAB_ORDERS] if self.bench.trains else names

    def give(self, written: object, nid_engine: int | None = None) -> "Deferred[Outcome]":
        """A malformed order raises InputError."""
        name, keys = _one_pair(written, '{"shorten_ma": {"to": "2 km"}}')
        if name not in CAB_ORDERS and name not in self.bench.orders:
            hint = suggestion(name, [*self.bench.orders, *CAB_ORDERS])
            known = hint or f"; the orders are {', '.join(self.offered)}"
            raise InputError(f"unknown order {name!r}{known}")
        deed = Deed(self.bench.clock.now, nid_engine, name, keys)
        if name in CAB_ORDERS:
            result = succeed(self._work_train(deed, _cab_work(name, keys, self.bench.line)))
        else:
            result = self.bench.order({name: keys}, nid_engine)
        self.journal.add(deed, result)
        return result

    def _work_train(self, deed: Deed, work: Work) -> Outcome:
        bench, trains = self.bench, self.bench.trains
        if deed.nid_engine is None and len(trains) != 1:
            return Outcome("refused", f"name the train: {len(trains) or 'none'} are ours")
        train = trains.get(next(iter(trains)) if deed.nid_engine is None else deed.nid_engine)
        if train is None:
            return Outcome("refused", f"train {deed.nid_engine} is not ours to drive")
        deed.nid_engine = train.nid_engine
        self.journal.meet(train, by_itself=False)
        bench.publish(OrderEvent(deed.time, train.nid_engine, {deed.name: deed.keys}))
        train.wake()  # so that only decisions on this order are heard
        heard: list[DecisionEvent] = []
        unsubscribe = bench.subscribe(DecisionEvent, heard.append)
        try:
            work(train)
        finally:
            unsubscribe()
        for decision in heard:
            if decision.kind in ("ignored", "rejected", "refused") and "action" in decision.data:
                clause = f" ({decision.clause})" if decision.clause else ""
                return Outcome("refused", decision.text + clause)
        return Outcome("done", f"train {train.nid_engine} is in {train.onboard.dmi.mode}")
