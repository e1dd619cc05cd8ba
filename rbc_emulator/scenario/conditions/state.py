"""Conditions on the state of a train: DMI, TIU, speed and position."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, Final, NamedTuple

from etcs_stack.errors import InputError, suggestion
from etcs_stack.modes import Mode
from etcs_stack.quantities import KMH
from onboard_stub import entries
from onboard_stub.controls import ACKNOWLEDGEMENTS, DRIVER_ACTIONS
from onboard_stub.symbols import symbol
from rbc_emulator.line import Line
from rbc_emulator.scenario.conditions.base import Condition, View, condition
from rbc_emulator.scenario.conditions.content import about
from rbc_emulator.scenario.expressions import METRES, VELOCITY, Quantity
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry, State
from rbc_emulator.scenario.scope import A_DISTANCE, A_SPEED
from rbc_emulator.scenario.wanted import Measured, Scale, Test, Texts, Words, show, wanted

PLACE: Final = Measured(METRES, 10.0)
_SPEED: Final = Measured(VELOCITY, 1 * KMH)
_DISTANCE: Final = Measured(METRES, 1.0)
_FLAG: Final = Words(entries.flag)


class Aspect(NamedTuple):
    interface: str
    read: Callable[[State], Any]
    scale: Scale
    sample: object


def _dmi(field: str, scale: Scale, sample: object) -> Aspect:
    return Aspect("dmi", attrgetter(f"dmi.{field}"), scale, sample)


def _choice(field: str, *words: str) -> Aspect:
    return _dmi(field, Words(entries.choice(*words)), words[0])


ASPECTS: Final[Mapping[str, Aspect]] = {
    "mode": _choice("mode", *Mode),
    "level": _dmi("level", Words(entries.level), "L2"),
    "symbol": _dmi("symbols", Words(symbol), "ST03"),
    "text": _dmi("messages", Texts(), "text"),
    "button": _choice("buttons", *DRIVER_ACTIONS),
    "prompt": _choice("prompt", *DRIVER_ACTIONS),
    "acknowledgement": _choice("acknowledgement", *ACKNOWLEDGEMENTS),
    "monitoring": _choice("monitoring", "CSM", "PIM", "TSM", "RSM"),
    "status": _choice("status", "normal", "indication", "overspeed", "warning", "intervention"),
    "cab": _choice("cab", "A", "B", "none"),
    "direction": _choice("direction", "forward", "neutral", "backward"),
    **{
        name: _dmi(name, _SPEED, A_SPEED)
        for name in ("permitted_speed", "target_speed", "release_speed", "lssma")
    },
    "target_distance": _dmi("target_distance", _DISTANCE, A_DISTANCE),
    "geographical_position": _dmi("geographical_position", PLACE, A_DISTANCE),
    **{
        name: Aspect("tiu", attrgetter(f"tiu.{name}"), _FLAG, False)
        for name in ("service_brake", "emergency_brake", "traction_cut_off")
    },
    "speed": Aspect("odometry", attrgetter("speed"), _SPEED, A_SPEED),
    "position": Aspect("odometry", attrgetter("position"), PLACE, A_DISTANCE),
    "connected": Aspect("", attrgetter("connected"), _FLAG, True),
}


def aspect_value(name: str, state: State) -> object:
    """As a scenario would write it."""
    aspect = ASPECTS[name]
    value = aspect.read(state)
    if isinstance(value, frozenset | tuple):
        return sorted(value)
    if value is not None and isinstance(aspect.scale, Measured):
        return Quantity(value, aspect.scale.powers)
    return str(value) if isinstance(value, str) else value


@condition(*ASPECTS)
class StateCondition(Condition):
    on_state = True

    def __init__(self, keys: Keys, line: Line) -> None:
        self._tests: dict[str, Test] = {}
        for name, aspect in ASPECTS.items():
            if name in keys:
                with about(name):
                    self._tests[name] = wanted(keys.take(name), aspect.scale)

    def lacks(self, view: View) -> str | None:
        needed = (ASPECTS[name].interface for name in self._tests)
        return None if view.stage.trains_are_ours else next(filter(None, needed), None)

    def matches(self, entry: Entry, view: View) -> bool:
        for name, test in self._tests.items():
            value = ASPECTS[name].read(entry.state)
            many = isinstance(value, frozenset | tuple)
            if not test(list(value) if many else [] if value is None else [value]):
                return False
        return True

    def describe(self, entry: Entry) -> str:
        return show({name: aspect_value(name, entry.state) for name in self._tests}, True)

    def sample(self, name: str) -> object:
        if name.lower() not in ASPECTS:
            raise InputError(f"{name!r} is no part of a train's state{suggestion(name, ASPECTS)}")
        return ASPECTS[name.lower()].sample

    def value(self, name: str, entry: Entry) -> object:
        return aspect_value(name.lower(), entry.state)
