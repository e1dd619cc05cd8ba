"""The routes of the control API. A handler's docstring is its text in the OpenAPI description."""

import json
import secrets
from collections.abc import Callable, Mapping
from typing import Any, Final, NamedTuple, TypeVar

from twisted.internet.defer import Deferred

from etcs_stack.errors import InputError
from etcs_stack.files import decode_text, parse_yaml
from etcs_stack.language import SystemVersion, parse_bytes, tree
from rbc_emulator.bench.bench import Outcome
from rbc_emulator.bench.operator import Operator
from rbc_emulator.web.guard import HttpError
from rbc_emulator.web.history import CaptureSpool, EventLog
from rbc_emulator.web.views import line_json

MAX_DEPTH: Final = 16
MAX_EVENTS: Final = 1000
MAX_YAML: Final = 8 << 10  # it is slow to read, and the radio waits meanwhile
_TOO_DEEP: Final = f"the body is nested more than {MAX_DEPTH} deep"


class Call(NamedTuple):
    nid_engine: int | None
    query: Mapping[str, str]
    body: bytes
    is_yaml: bool


class Answer(NamedTuple):
    """For what is not JSON with status 200."""

    content: object  # JSON values, bytes, or the capture
    status: int = 200
    headers: Mapping[str, str] = {}


class Route(NamedTuple):
    method: str
    path: str
    handler: Callable[..., object]
    gives: str  # a schema of the OpenAPI description, in [] for a list; or a media type
    query: Mapping[str, str]


ROUTES: Final[list[Route]] = []
F = TypeVar("F", bound=Callable[..., object])


def _route(method: str, path: str, gives: str = "Object", **query: str) -> Callable[[F], F]:
    def register(handler: F) -> F:
        ROUTES.append(Route(method, path, handler, gives, query))
        return handler

    return register


def _download(media_type: str, name: str) -> dict[str, str]:
    return {"content-type": media_type, "content-disposition": f'attachment; filename="{name}"'}


class Api:
    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self._overview = operator.overview
        self._bench = operator.bench
        self._run = secrets.token_hex(8)
        self._description: object = None
        self.log = EventLog(self._bench)
        self.capture = CaptureSpool(self._bench)

    @_route("GET", "/api/status")
    def status(self, call: Call) -> object:
        """The clock, the units that listen and the orders on offer. `run` is new at each start."""
        bench = self._bench
        return {
            "format": 1,
            "run": self._run,
            "time": round(bench.clock.now, 2),
            "line": bench.line.name,
            "trackside": bench.trackside is not None,
            "units": {str(unit): list(where) for unit, where in bench.endpoints.items()},
            "orders": self._operator.offered,
        }

    @_route("GET", "/api/line")
    def line(self, call: Call) -> object:
        """The line: RBC areas, levels, speeds, gradients, balise groups and signals."""
        return line_json(self._bench.line)

    @_route("GET", "/api/trains", "[Train]")
    def trains(self, call: Call) -> object:
        """Every train that is ours, has a session or holds track."""
        return self._overview.trains()

    @_route("GET", "/api/trains/{nid_engine}", "Train")
    def train(self, call: Call) -> object:
        """One train. `cab` is the DMI of a train of ours, and otherwise null."""
        engine, train = self._known(call)
        return train | {"cab": self._overview.cab(engine)}

    @_route("GET", "/api/trains/{nid_engine}/curves")
    def curves(self, call: Call) -> object:
        """The supervision limits of a train of ours, as points of [position m, speed km/h]."""
        curves = self._overview.curves(self._known(call)[0])
        if curves is None:
            raise HttpError(404, f"train {call.nid_engine} is not ours, so its curves are unknown")
        return curves

    @_route("POST", "/api/trains/{nid_engine}/orders", "Outcome")
    def order_train(self, call: Call) -> object:
        """Give one order for this train, and wait for its outcome."""
        self._known(call)
        return self.order(call)

    @_route("POST", "/api/orders", "Outcome")
    def order(self, call: Call) -> "Deferred[Answer]":
        """Give one order for the whole line, or for the only train, and wait for its outcome."""
        written = _read_yaml(call.body) if call.is_yaml else _read_json(call.body)
        _check_depth(written, 0)
        return self._operator.give(written, call.nid_engine).addCallback(_answer)

    @_route("GET", "/api/signals")
    def signals(self, call: Call) -> object:
        """The aspect of each signal by its id: stop or clear."""
        return self._overview.signals()

    @_route("GET", "/api/faults", "[Object]")
    def faults(self, call: Call) -> object:
        """The radio faults in force."""
        return self._overview.faults()

    @_route("GET", "/api/events", after="The `last` of the answer before; by default 0.")
    def events(self, call: Call) -> object:
        """Up to 1000 messages, decisions and orders, oldest first."""
        after = call.query.get("after", "0")
        if not (after.isascii() and after.isdigit() and len(after) < 16):
            raise InputError(f"after: {after!r:.40} is not the number of an event")
        return self.log.after(int(after), MAX_EVENTS)

    @_route("GET", "/api/decode", hex="A radio message.", version="By default the line's.")
    def decode(self, call: Call) -> object:
        """A message as a tree of fields with their bits and meanings."""
        if "hex" not in call.query:
            raise InputError("hex: is missing")
        version = self._bench.line.system_version
        try:
            if "version" in call.query:
                version = SystemVersion.parse(call.query["version"])
            return tree(parse_bytes(call.query["hex"]), version, tolerant=True)
        except ValueError as error:
            raise InputError(str(error)) from None

    @_route("GET", "/api/capture.pcap", "application/vnd.tcpdump.pcap")
    def pcap(self, call: Call) -> object:
        """The capture so far. The header Capture-Complete is false once it has reached 512 MiB."""
        headers = _download("application/vnd.tcpdump.pcap", "capture.pcap")
        complete = json.dumps(self.capture.complete)
        return Answer(self.capture, headers=headers | {"capture-complete": complete})

    @_route("GET", "/api/scenario.yaml", "application/yaml")
    def scenario(self, call: Call) -> object:
        """All that was ordered so far, as a scenario."""
        from rbc_emulator.console.saving import scenario_text

        text = scenario_text(self._operator, None)
        return Answer(text.encode(), headers=_download("application/yaml", "scenario.yaml"))

    @_route("GET", "/api/openapi.json")
    def openapi(self, call: Call) -> object:
        """This description."""
        from rbc_emulator.web.openapi import description

        self._description = self._description or description(self._bench.orders)
        return self._description

    def _known(self, call: Call) -> tuple[int, dict[str, Any]]:
        assert call.nid_engine is not None
        if train := self._overview.train(call.nid_engine):
            return call.nid_engine, train
        raise HttpError(404, f"no train with NID_ENGINE {call.nid_engine} is known")


def _answer(result: Outcome) -> Answer:
    if result.outcome == "refused":
        return Answer(result._asdict() | {"error": result.text}, 409)
    return Answer(result._asdict())


def _read_json(body: bytes) -> object:
    if not body.strip():
        raise InputError('the body is empty; send an order, like {"end_session": {}}')
    try:
        return json.loads(body, object_pairs_hook=_unique, parse_constant=_no_constant)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(f"the body is not JSON: {error}") from None


def _read_yaml(body: bytes) -> object:
    if len(body) > MAX_YAML:
        raise HttpError(413, f"the body is larger than the limit of {MAX_YAML >> 10} KiB for YAML")
    return parse_yaml(decode_text(body, "the order"), "the order").data


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise ValueError(f"the key {key!r:.40} is given twice")
        seen[key] = value
    return seen


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


def _check_depth(data: object, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(data, dict | list):
        for child in data.values() if isinstance(data, dict) else data:
            _check_depth(child, depth + 1)
