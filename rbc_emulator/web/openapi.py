"""The OpenAPI description of the control API, derived from its routes and the order models."""

import inspect
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any, Final

from pydantic.json_schema import models_json_schema

from etcs_stack.modes import Level, Mode
from onboard_stub.controls import DRIVER_ACTIONS, TRAIN_SIGNALS
from rbc_emulator.bench.operator import CAB_ORDERS, DRIVER_WORDS, Drive
from rbc_emulator.rbc import Order
from rbc_emulator.web.api import ROUTES, Route

Json = dict[str, Any]
_SCHEMAS: Final = "#/components/schemas/"
_ERRORS: Final = {
    "400": "The request is malformed.",
    "401": "The token is missing or wrong.",
    "403": "The Host or the Origin is not allowed.",
    "404": "There is no such train.",
    "413": "The body is too large.",
}


def _maybe(kind: str, text: str, **more: object) -> Json:
    return {"type": [kind, "null"], "description": text, **more}


_PAIR: Final = {"items": {"type": "number"}, "minItems": 2, "maxItems": 2}
_TRAIN: Final[Json] = {
    "nid_engine": {"type": "integer"},
    "ours": {"type": "boolean", "description": "If so, mode, level, place and speed are true."},
    "mode": {"enum": [*map(str, Mode), None]},
    "level": {"enum": [*map(str, Level), None]},
    "position_m": _maybe("number", "The front end, along the line."),
    "speed_kmh": _maybe("number", "The speed."),
    "direction": _maybe("integer", "1 when it faces rising positions, -1 when falling."),
    "length_m": _maybe("number", "The train's length."),
    "unit": _maybe("string", "The RBC or RIU that supervises it."),
    "session": _maybe("string", "opening, established, terminating, terminated or lost."),
    "connected": {"type": "boolean", "description": "It has a safe connection."},
    "version": _maybe("string", "The session's system version."),
    "lrbg": _maybe("string", "NID_C/NID_BG."),
    "reported_m": _maybe("number", "The estimated front end, as last reported."),
    "confidence_m": _maybe("array", "The confidence interval of that report.", **_PAIR),
    "held_m": _maybe("array", "The track that it occupies or has an authority for.", **_PAIR),
    "ma_start_m": _maybe("number", "Where its MA starts."),
    "eoa_m": _maybe("number", "Where its MA ends."),
    "emergency_stops": {"type": "array", "items": {"type": "integer"}},
}


def _object(properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _one_of(properties: Json) -> Json:
    limits = {"minProperties": 1, "maxProperties": 1, "additionalProperties": False}
    return {"type": "object", "properties": properties, **limits}


def _order_schemas(of_bench: Mapping[str, type[Order]]) -> Json:
    models: dict[str, type[Order]] = {**of_bench, Drive.name: Drive}
    references, found = models_json_schema(
        [(model, "validation") for model in models.values()], ref_template=_SCHEMAS + "{model}"
    )
    schemas: Json = found["$defs"]
    orders = {name: references[model, "validation"] for name, model in models.items()}
    for name, model in models.items():
        schema = schemas[orders[name]["$ref"].removeprefix(_SCHEMAS)]
        schema |= {"x-outcomes": [*model.outcomes, "refused"], "x-needs-train": model.needs_train}
    actions = {
        name: {
            "description": text,
            "x-values": list(DRIVER_ACTIONS[name].values) if name in DRIVER_ACTIONS else [],
        }
        for name, text in DRIVER_WORDS.items()
    }
    signals = {name: {"description": signal.help} for name, signal in TRAIN_SIGNALS.items()}
    either = [{"type": "string", "enum": list(DRIVER_WORDS)}, _one_of(actions)]
    orders["driver"] = {"description": CAB_ORDERS["driver"], "oneOf": either}
    orders["tiu"] = {"description": CAB_ORDERS["tiu"], **_one_of(signals)}
    del orders["tiu"]["maxProperties"]
    outcomes = {outcome for model in models.values() for outcome in model.outcomes} | {"refused"}
    outcome = _object({"outcome": {"enum": sorted(outcomes)}, "text": {"type": "string"}})
    return schemas | {"Order": _one_of(orders), "Outcome": outcome}


def _content(gives: str) -> Json:
    if "/" in gives:
        return {gives: {}}
    schema: Json = {"$ref": _SCHEMAS + gives.strip("[]")}
    listed = {"type": "array", "items": schema}
    return {"application/json": {"schema": listed if gives.startswith("[") else schema}}


def _operation(route: Route) -> Json:
    parameters: list[Json] = [
        {"name": name, "in": "query", "description": text, "schema": {"type": "string"}}
        for name, text in route.query.items()
    ]
    if "{nid_engine}" in route.path:
        engine = {"type": "integer", "minimum": 0, "maximum": 2**24 - 1}
        parameters.append({"name": "nid_engine", "in": "path", "required": True, "schema": engine})
    responses = {"200": {"description": "Done.", "content": _content(route.gives)}}
    for status, text in _ERRORS.items():
        responses[status] = {"description": text, "content": _content("Error")}
    operation: Json = {
        "operationId": route.handler.__name__,
        "summary": inspect.getdoc(route.handler),
        "parameters": parameters,
        "responses": responses,
    }
    if route.method == "POST":
        forms = _content("Order")
        forms["application/yaml"] = forms["application/json"]
        operation["requestBody"] = {"required": True, "content": forms}
        responses["409"] = {"description": "The order is refused.", "content": _content("Outcome")}
    return operation


def description(orders: Mapping[str, type[Order]]) -> Json:
    paths: dict[str, Json] = {}
    for route in ROUTES:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route)
    schemas = _order_schemas(orders) | {
        "Train": _object(_TRAIN),
        "Error": _object({"error": {"type": "string"}}),
        "Object": {"type": "object"},
    }
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "rbc-emulator control API",
            "version": version("rbc-emulator"),
            "description": "A WebSocket at /api/stream sends events and changes as they happen.",
        },
        "paths": paths,
        "security": [{}, {"token": []}],
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
