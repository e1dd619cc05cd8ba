"""The orders as the console completes and explains them, read off their models."""

import inspect
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from onboard_stub.controls import DRIVER_ACTIONS, TRAIN_SIGNALS
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.operator import CAB_ORDERS, DRIVER_WORDS, Drive
from rbc_emulator.rbc import Order


class Key(NamedTuple):
    help: str = ""
    required: bool = False
    choices: tuple[str, ...] = ()
    example: str = ""
    is_text: bool = False


class Word(NamedTuple):
    """An order or a command. It takes `keys`, or else one of the words `under` it."""

    help: str
    keys: Mapping[str, Key] = MappingProxyType({})
    under: "Mapping[str, Word]" = MappingProxyType({})
    outcomes: tuple[str, ...] = ()
    needs_train: bool = True

    @property
    def summary(self) -> str:
        return self.help.partition("\n")[0]

    @property
    def unnamed(self) -> list[str]:
        """The keys whose values may come first without their names, in this order."""
        return [name for name, key in self.keys.items() if key.required] or list(self.keys)[:1]


def _arms(schema: dict[str, Any], definitions: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "$ref" in schema:
        yield from _arms(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    elif "anyOf" in schema or "items" in schema:
        for arm in schema.get("anyOf") or [schema["items"]]:
            yield from _arms(arm, definitions)
    elif schema.get("type") != "null":
        yield schema


def _key(schema: dict[str, Any], required: bool, definitions: dict[str, Any]) -> Key:
    arms = list(_arms(schema, definitions))
    choices = [str(choice) for arm in arms for choice in arm.get("enum", ())]
    if any(arm.get("type") == "boolean" for arm in arms):
        choices += ["true", "false"]
    if any(arm.get("title") == "Setting" for arm in arms):
        choices += ["on", "off"]
    example = next((arm["examples"][0] for arm in arms if "examples" in arm), "")
    is_text = all(arm.get("type") == "string" for arm in arms)
    return Key(_plain(schema.get("description", "")), required, tuple(choices), example, is_text)


def _plain(text: str) -> str:
    return inspect.cleandoc(text).replace("`", "")


def _order(model: type[Order]) -> Word:
    schema = model.model_json_schema()
    keys = {
        name: _key(each, name in schema.get("required", ()), schema.get("$defs", {}))
        for name, each in schema["properties"].items()
    }
    if schema.get("additionalProperties"):
        keys = {"message": Key("NID_MESSAGE; its variables and packets follow by name.")} | keys
    return Word(_plain(schema["description"]), keys, {}, model.outcomes, model.needs_train)


def order_words(bench: Bench) -> dict[str, Word]:
    words = {name: _order(model) for name, model in bench.orders.items()} | {"drive": _order(Drive)}
    keys = dict(words["signal"].keys)
    keys["id"] = keys["id"]._replace(choices=tuple(bench.line.signals_by_id))
    words["signal"] = words["signal"]._replace(keys=keys)

    actions = {name: Word(_plain(text)) for name, text in DRIVER_WORDS.items()}
    for name, action in DRIVER_ACTIONS.items():
        values = {value: Key(required=value in action.required) for value in action.values}
        actions[name] = actions[name]._replace(keys=values)
    start = dict.fromkeys(("level", "nid_c", "nid_rbc"), Key("What to enter if it is asked for."))
    start["cab"] = Key("The desk.", choices=("A", "B"))
    actions["start_mission"] = actions["start_mission"]._replace(keys=start)
    signals = {name: Word(signal.help) for name, signal in TRAIN_SIGNALS.items()}
    return words | {
        "driver": Word(CAB_ORDERS["driver"], under=actions),
        "tiu": Word(CAB_ORDERS["tiu"], under=signals),
    }
