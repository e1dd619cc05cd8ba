"""What a typed line does. All of it runs in the bench's thread."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Final, NamedTuple

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language import tree, tree_text
from rbc_emulator.bench.bench import Outcome
from rbc_emulator.bench.events import MessageEvent
from rbc_emulator.bench.operator import CAB_ORDERS, Operator
from rbc_emulator.console.syntax import read_engine, read_keys, split_line
from rbc_emulator.console.vocabulary import Word, order_words

LADDERS: Final = {"all": "Everything.", "trouble": "Trouble only.", "off": "Nothing."}
COMMANDS: Final[Mapping[str, Word]] = {
    "help": Word("List the orders, or explain one: help shorten_ma."),
    "trains": Word("List the trains."),
    "signals": Word("List the signals."),
    "faults": Word("List the radio faults in force."),
    "cab": Word("Show the DMI of a train of ours."),
    "last": Word("Decode the last message, or the last with this number: last 3."),
    "use": Word("Choose the train that orders go to: use 7. Alone, it chooses none."),
    "ladder": Word("Choose what the ladder shows.", under={k: Word(v) for k, v in LADDERS.items()}),
    "save": Word("Write all that was ordered as a scenario: save FILE."),
    "quit": Word("Stop the run."),
}
_SYNTAX: Final = (
    "Write: shorten_ma to=2 km, signal S1 stop, or as in a scenario, tsr: {from: 1 km, ...}.\n"
    "@7 in front gives one order to train 7. Tab completes."
)
_MAX_REMEMBERED: Final = 20_000


class Controls(NamedTuple):
    """What the console may do to the run around it."""

    write: Callable[[str], None]
    set_ladder: Callable[[str], None]
    ladder_is_full: Callable[[], bool]
    stop: Callable[[], None]


def _columns(rows: Iterable[Sequence[object]], indent: str = "") -> str:
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join((indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells)


def _with_unit(value: float | None, unit: str) -> str | None:
    return None if value is None else f"{value:.0f} {unit}"


class Commands:
    def __init__(self, operator: Operator, controls: Controls) -> None:
        self.chosen: int | None = None
        self.orders = order_words(operator.bench)
        self.operator, self.overview = operator, operator.overview
        self._controls = controls
        self._latest: dict[tuple[int | None, int | None], MessageEvent] = {}
        operator.bench.subscribe(MessageEvent, self._remember)

    def offered(self) -> dict[str, Word]:
        return {name: self.orders[name] for name in self.operator.offered} | dict(COMMANDS)

    def run(self, line: str) -> None:
        try:
            engine, name, rest = split_line(line)
            if name in COMMANDS:
                engine = self.chosen if engine is None else engine
                if text := getattr(self, f"_{name}")(rest, engine):
                    self._controls.write(text)
            elif name in self.orders:
                self._order(name, rest, engine)
            elif line.strip() and not name.startswith("#"):
                hint = suggestion(name, self.offered()) or "; type help"
                raise InputError(f"{name!r} is no order or command{hint}")
        except InputError as error:
            self._controls.write(f"Error: {error}")

    def _order(self, name: str, rest: str, engine: int | None) -> None:
        word = self.orders[name]
        if engine is None and word.needs_train:
            engine = self.chosen

        def tell(result: Outcome) -> None:
            # The full ladder shows how an order ends, unless it was for the cab.
            if not self._controls.ladder_is_full() or name in CAB_ORDERS:
                self._controls.write(f"{name}: {result.outcome}; {result.text}")

        self.operator.give({name: read_keys(name, word, rest)}, engine).addCallback(tell)

    def _remember(self, event: MessageEvent) -> None:
        if event.payload and not event.echo:
            if len(self._latest) > _MAX_REMEMBERED:
                self._latest.clear()
            for engine in (None, event.nid_engine):
                self._latest[engine, None] = self._latest[engine, event.payload[0]] = event

    def _help(self, rest: str, engine: int | None) -> str:
        if not rest:
            orders = [(name, self.orders[name].summary) for name in self.operator.offered]
            commands = [(name, word.summary) for name, word in COMMANDS.items()]
            listed = f"Orders\n{_columns(orders, '  ')}\nCommands\n{_columns(commands, '  ')}"
            return f"{listed}\n{_SYNTAX}"
        word = Word("", under={**self.orders, **COMMANDS})
        for name in rest.lower().split():
            if name not in word.under:
                raise InputError(f"there is no help on {name!r}{suggestion(name, word.under)}")
            word = word.under[name]
        rows = [(name, each.summary) for name, each in word.under.items()]
        for name, key in word.keys.items():
            choices = f" One of {', '.join(key.choices)}." if 2 < len(key.choices) < 13 else ""
            example = f" Like {key.example}." if key.example else ""
            rows.append((f"{name}=", f"{'Needed. ' * key.required}{key.help}{example}{choices}"))
        outcomes = word.outcomes and f"Outcomes: {', '.join(word.outcomes)}, refused"
        return "\n".join(filter(None, (word.help, _columns(rows, "  "), outcomes or "")))

    def _trains(self, rest: str, engine: int | None) -> str:
        rows = [
            (
                train["nid_engine"],
                train["mode"],
                train["level"],
                _with_unit(train["position_m"], "m"),
                _with_unit(train["speed_kmh"], "km/h"),
                _with_unit(train["eoa_m"], "m"),
                train["unit"],
                train["session"],
                "up" if train["connected"] else "down",
                "ours" * train["ours"],
            )
            for train in self.overview.trains()
        ]
        head = ("Train", "Mode", "Level", "Front", "Speed", "EOA", "With", "Session", "Radio", "")
        return _columns([head, *rows]) if rows else "There is no train."

    def _signals(self, rest: str, engine: int | None) -> str:
        aspects, signals = self.overview.signals(), self.operator.bench.line.signals_by_id.values()
        rows = [(s.id, _with_unit(s.at, "m"), s.direction, aspects[s.id]) for s in signals]
        return _columns(rows) or "The line has no signal."

    def _faults(self, rest: str, engine: int | None) -> str:
        rows = [
            (
                "all trains" if fault["nid_engine"] is None else f"train {fault['nid_engine']}",
                " ".join(f"{key}={value}" for key, value in fault["radio_fault"].items()),
            )
            for fault in self.overview.faults()
        ]
        return _columns(rows) or "No radio fault is in force."

    def _cab(self, rest: str, engine: int | None) -> str:
        ours = self.operator.bench.trains
        engine = read_engine(rest) if rest else engine
        cab = self.overview.cab(next(iter(ours)) if engine is None and ours else engine or 0)
        if cab is None or (engine is None and len(ours) > 1):
            raise InputError(
                f"name a train of ours: {', '.join(map(str, ours)) or 'there is none'}"
            )
        speeds = ("speed", "permitted", "target", "release")
        commands = ("traction_cut_off", "service_brake", "emergency_brake")
        shown = {
            **{name: _with_unit(cab[f"{name}_kmh"], "km/h") for name in speeds},
            "distance": _with_unit(cab["target_distance_m"], "m"),
            "status": cab["monitoring"] and f"{cab['monitoring']} {cab['status']}",
            "symbols": ", ".join(cab["symbols"].values()),
            "messages": "; ".join(cab["messages"]),
            "commands": ", ".join(name.replace("_", " ") for name in commands if cab[name]),
            "desk": f"{cab['desk']}, {cab['direction_controller']}",
            "asks for": cab["prompt"],
            "buttons": " ".join(cab["buttons"]),
        }
        return _columns((name, value) for name, value in shown.items() if value)

    def _last(self, rest: str, engine: int | None) -> str:
        if rest and not (rest.isascii() and rest.isdigit() and len(rest) <= 3):
            raise InputError(f"{rest!r} is not the number of a message")
        event = self._latest.get((engine, int(rest) if rest else None))
        if event is None:
            return "There has been no such message."
        decoded = tree_text(tree(event.payload, event.version, tolerant=True))
        return f"{event.time:.2f} s, train {event.nid_engine}: {event.payload.hex()}\n{decoded}"

    def _use(self, rest: str, engine: int | None) -> None:
        chosen = read_engine(rest.removeprefix("@")) if rest else None
        if chosen is not None and self.overview.train(chosen) is None:
            raise InputError(f"no train with NID_ENGINE {chosen} is known")
        self.chosen = chosen

    def _ladder(self, rest: str, engine: int | None) -> None:
        if rest.lower() not in LADDERS:
            raise InputError(f"ladder takes one of {', '.join(LADDERS)}")
        self._controls.set_ladder(rest.lower())

    def _save(self, rest: str, engine: int | None) -> str:
        from rbc_emulator.console.saving import save_scenario

        if not rest:
            raise InputError("save needs a file name")
        return save_scenario(self.operator, Path(rest.strip("\"'")))

    def _quit(self, rest: str, engine: int | None) -> None:
        self._controls.stop()
