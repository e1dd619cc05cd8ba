"""The values that every step can name, such as `$front`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Final

from etcs_stack.errors import InputError
from rbc_emulator.scenario.conditions.state import ASPECTS, aspect_value
from rbc_emulator.scenario.expressions import METRES, SECONDS, Quantity
from rbc_emulator.scenario.log import Mark
from rbc_emulator.scenario.results import Inconclusive
from rbc_emulator.scenario.scope import A_DISTANCE, A_DURATION, A_SPEED, Later
from rbc_emulator.scenario.stage import Actor, Stage

_SAMPLES: Final[Mapping[str, object]] = {
    **dict.fromkeys(("front", "antenna", "eoa"), A_DISTANCE),
    **dict.fromkeys(("heading", "nid_engine", "lrbg"), 1),
    "now": A_DURATION,
    "speed": A_SPEED,
    "dmi": {name: each.sample for name, each in ASPECTS.items() if each.interface == "dmi"},
}
BEFORE_THE_RUN: Final[Mapping[str, Callable[[], object]]] = {
    name: partial(Later, sample) for name, sample in _SAMPLES.items()
}
MARK_SAMPLE: Final = Later({"seen": True, "time": A_DURATION, "position": A_DISTANCE})


def mark_value(mark: Mark | None) -> dict[str, object]:
    """What `$name` holds of a mark."""
    position = mark.position if mark else None
    return {
        "seen": mark is not None,
        "time": Quantity(mark.time, SECONDS) if mark else None,
        "position": None if position is None else Quantity(position, METRES),
    }


def heading(stage: Stage, actor: Actor) -> int:
    """1 if the open desk, or else cab A, looks towards rising positions, and -1 if not."""
    if (train := actor.running) is None:
        return int(_known_to_rbc(stage, actor, "direction") or actor.setup.facing)
    return -train.facing if train.onboard.dmi.cab == "B" else train.facing


def _known_to_rbc(stage: Stage, actor: Actor, field: str) -> float | None:
    if stage.bench.trackside is None:
        raise Inconclusive(f"the {field} that someone else's RBC holds is not observable")
    view = stage.bench.trackside.core.train(actor.nid_engine or 0)
    return getattr(view, field, None)


def _value(name: str, stage: Stage, actor: Actor | None) -> object:
    if name == "now":
        return Quantity(stage.now, SECONDS)
    if actor is None:
        raise InputError(f"${name} needs a train")
    if name in ("eoa", "lrbg"):
        known = _known_to_rbc(stage, actor, name)
        return Quantity(known, METRES) if name == "eoa" and known is not None else known
    if name in ("heading", "nid_engine"):
        return heading(stage, actor) if name == "heading" else actor.nid_engine
    state = stage.present(actor).state
    if name in ("front", "speed") and state.position is not None:
        return aspect_value("position" if name == "front" else name, state)
    if actor.running is None:
        raise Inconclusive(f"${name} is not observable on someone else's on-board")
    if name == "antenna":
        vehicle = actor.running.vehicle
        offset = vehicle.antenna - actor.running.position
        return Quantity((state.position or 0) + offset, METRES)
    return {key: aspect_value(key, state) for key, e in ASPECTS.items() if e.interface == "dmi"}


def during_the_run(stage: Stage, actor: Actor | None) -> Mapping[str, Callable[[], object]]:
    return {name: partial(_value, name, stage, actor) for name in _SAMPLES}
