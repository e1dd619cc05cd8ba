"""What an engineer did in a live run, written as a scenario."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from etcs_stack.errors import InputError, printable
from etcs_stack.files import read_text
from rbc_emulator import bundled
from rbc_emulator.bench.bench import BENCH_ORDERS
from rbc_emulator.bench.journal import MAX_DEEDS, Deed, Journal, Met
from rbc_emulator.bench.operator import CAB_ORDERS, Operator
from rbc_emulator.output_files import unwritable, write_file
from rbc_emulator.rbc import parse_order
from rbc_emulator.scenario_text import inline, literal

_HEAD: Final = "# Saved from a live run. Each order is expected to end as it did then."
_PROMPTLY: Final = 30.0  # seconds from its call in which a train that drives itself reports a speed
_SHORTEST_WAIT: Final = 0.05
_START: Final = 1.0  # seconds for a Start of Mission, which on loopback may have taken far less


def _flow(value: object) -> str:
    return inline(literal(value))


def _source(kind: bundled.Kind, name: str, folder: Path | None) -> str:
    path = bundled.resolve(kind, name).resolve()
    if path.is_relative_to(bundled.folder(kind).resolve()):
        return path.stem
    try:
        return (Path(os.path.relpath(path, folder.resolve())) if folder else path).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _starts_at_once(met: Met, origin: float) -> bool:
    moves = met.ours or (met.set_off is not None and met.set_off - met.time < _PROMPTLY)
    return met.by_itself and moves and met.time - origin < 1


def _trains(operator: Operator, origin: float, folder: Path | None) -> Iterator[str]:
    sources, length = operator.journal.sources, operator.bench.line.length
    for engine, met in operator.journal.trains.items():
        source = sources.trains.get(engine, sources.other_trains)
        keys: dict[str, object] = {"profile": _source("train", source, folder)}
        keys["nid_engine"] = engine
        if met.start is None:
            keys["position"] = "unknown"
        else:
            keys["start"] = f"{min(max(met.start, 0), length):.0f} m"
        if met.facing < 0:
            keys["facing"] = "falling"
        if _starts_at_once(met, origin):
            keys["autostart"] = True
        stands_in = "" if met.ours else "  # stands in for someone else's, unless run with --obu"
        yield f"  train_{engine}: {_flow(keys)}{stands_in}"


def _timeline(journal: Journal, origin: float) -> list[Deed]:
    """The orders, and what the drivers did by themselves that `autostart` does not."""
    deeds = []
    for engine, met in journal.trains.items():
        if met.by_itself and not _starts_at_once(met, origin):
            deeds.append(Deed(met.time, engine, "driver", "start_mission"))
            if (set_off := met.time if met.ours else met.set_off) is not None:
                deeds.append(Deed(set_off, engine, "drive", {}))
    return sorted([*deeds, *journal.deeds], key=lambda deed: deed.time)


def _left_out(deed: Deed, journal: Journal) -> str:
    if deed.result and deed.result.outcome == "refused":
        return "it was refused"
    if deed.nid_engine is not None and deed.nid_engine not in journal.trains:
        return "its train is not in this scenario"
    try:
        if deed.name not in CAB_ORDERS:
            order = parse_order({deed.name: deed.keys}, BENCH_ORDERS)
            if order.name == "send" and "direction" in (order.model_extra or ()):
                return "only a proxy can give it"
    except InputError:
        return "only a proxy can give it"
    return ""


def _steps(operator: Operator, origin: float) -> Iterator[dict[str, object] | str]:
    journal, now, started = operator.journal, origin, origin
    deeds, named = _timeline(journal, origin), len(journal.trains) > 1

    def wait(until: float) -> Iterator[dict[str, object]]:
        if until - now >= _SHORTEST_WAIT:
            yield {"wait": f"{until - now:.2f} s"}

    for index, deed in enumerate(deeds, 1):
        if why := _left_out(deed, journal):
            yield f"# {deed.name} is left out: {why}"
            continue
        needs_session = deed.name not in CAB_ORDERS and BENCH_ORDERS[deed.name].needs_train
        due = max(deed.time, started + _START) if needs_session else deed.time
        yield from wait(due)
        now = max(now, due)
        if deed.name == "driver":
            started = now
        keys = {} if deed.keys is None else deed.keys
        step: dict[str, object] = {deed.name: keys}
        if deed.name not in CAB_ORDERS:
            step = {"rbc": step}
            # The next order may have been given before this one had ended.
            following = deeds[index].time if index < len(deeds) else deed.ended
            if deed.result and deed.ended <= max(following, deed.time + _SHORTEST_WAIT):
                step["outcome"], now = deed.result.outcome, max(now, deed.ended)
            else:
                step["background"] = True
        for_one = deed.name not in CAB_ORDERS and not needs_session
        if deed.nid_engine is not None and (named or for_one):
            step["train"] = f"train_{deed.nid_engine}"
        yield step

    yield from wait(operator.bench.clock.now)
    for engine, met in journal.trains.items():
        which = {"train": f"train_{engine}"} if named else {}
        if train := operator.bench.trains.get(engine):
            yield {"expect": {"mode": train.onboard.dmi.mode}, **which}
        elif met.by_itself:
            yield {"expect": {"message": 155, "since": "start"}, **which}


def scenario_text(operator: Operator, folder: Path | None) -> str:
    """Files are named relative to `folder`, or else in full. Time starts at the first train."""
    journal = operator.journal
    if not journal.deeds and not journal.trains:
        raise InputError("there is nothing to save: no train has come and nothing was ordered")
    origin = min((met.time for met in journal.trains.values()), default=operator.bench.clock.now)
    lines = [
        _HEAD,
        "format: 1",
        f"name: {inline(f'Live run on {printable(operator.bench.line.name)}')}",
        f"line: {_flow(_source('line', journal.sources.line, folder))}",
        *(["trains:", *_trains(operator, origin, folder)] if journal.trains else []),
        "steps:",
    ]
    for step in _steps(operator, origin):
        if isinstance(step, str):
            lines.append(f"  {step}")
        else:
            lines.append("  - " + "\n    ".join(f"{key}: {_flow(v)}" for key, v in step.items()))
    if not any(line.startswith("  - ") for line in lines):
        raise InputError("there is nothing to save: every order was refused")
    if len(journal.deeds) >= MAX_DEEDS:
        lines.append(f"# Only the first {MAX_DEEDS} orders are kept.")
    return "\n".join(lines) + "\n"


def save_scenario(operator: Operator, path: Path) -> str:
    """Gives what to tell the user. It replaces only a file that it has written itself."""
    try:
        path = path.expanduser()
        text = scenario_text(operator, path.parent)
        if path.exists() and not (path.is_file() and read_text(path).startswith(_HEAD)):
            raise InputError(f"{path} exists and is no saved run; choose another name")
        write_file(path, text)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise unwritable(path, error) from None
    return f"Saved. Play it with: rbc-emulator run {path}"
