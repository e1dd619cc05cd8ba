"""The JSON Schema of a scenario file, for editors. `run` checks far more than it can say."""

from collections.abc import Iterable
from typing import Any

from onboard_stub.controls import DRIVER_ACTIONS, TRAIN_SIGNALS
from rbc_emulator.bench.bench import BENCH_ORDERS
from rbc_emulator.bench.operator import INTENTIONS
from rbc_emulator.rbc import Order
from rbc_emulator.scenario.conditions import CONDITIONS
from rbc_emulator.scenario.files import TOP_KEYS
from rbc_emulator.scenario.interpreter import COMMON_KEYS
from rbc_emulator.scenario.steps import STEPS

_STEP_LIST = {"type": "array", "items": {"$ref": "#/$defs/step"}}
_MANNER = ("within", "for", "after", "at", "since", "count", "every", "while", "capture", "as")


def _keys(names: Iterable[str]) -> dict[str, Any]:
    return {name: {} for name in names}


def _first_line(text: str | None) -> str:
    return (text or "").partition("\n")[0]


def _order(order: type[Order]) -> dict[str, Any]:
    """Keys only, since any value may be a $name."""
    fields = {f.alias or name: f.description or "" for name, f in order.model_fields.items()}
    return {
        "description": _first_line(order.__doc__),
        "properties": {key: {"description": text} for key, text in fields.items()},
    }


def scenario_schema() -> dict[str, Any]:
    orders = {name: _order(order) for name, order in BENCH_ORDERS.items()}
    kinds: dict[str, Any] = {
        name: {"description": _first_line(kind.__doc__), **orders.get(name, {})}
        for name, kind in STEPS.items()
    }
    kinds["rbc"]["properties"] = orders
    actions = {name: {"description": action.help} for name, action in DRIVER_ACTIONS.items()}
    kinds["driver"] |= {
        "properties": _keys(INTENTIONS) | actions,
        "examples": [*INTENTIONS, *actions],
    }
    kinds["tiu"]["properties"] = {k: {"description": v.help} for k, v in TRAIN_SIGNALS.items()}
    for name in ("expect", "expect_no", "whenever"):
        kinds[name]["properties"] = _keys((*CONDITIONS, *_MANNER))
    step = {
        "type": "object",
        "properties": {
            **_keys(option for kind in STEPS.values() for option in kind.options),
            **{key: {"description": text} for key, text in COMMON_KEYS.items()},
            **kinds,
            **dict.fromkeys(("steps", "do"), _STEP_LIST),
        },
        "additionalProperties": False,
    }
    top: dict[str, Any] = {key: {"description": text} for key, text in TOP_KEYS.items()}
    top["format"]["enum"] = [1, "1"]
    top["steps"] |= _STEP_LIST
    top["finally"] |= _STEP_LIST
    sub = {"type": "object", "properties": {"steps": _STEP_LIST}, "required": ["steps"]}
    top["define"]["additionalProperties"] = {"anyOf": [_STEP_LIST, sub]}
    return {
        "title": "ScenarioFile",
        "description": "A scenario for rbc-emulator.",
        "type": "object",
        "properties": top,
        "required": ["format"],
        "additionalProperties": False,
        "$defs": {"step": {"anyOf": [{"enum": list(STEPS)}, step]}},
    }
