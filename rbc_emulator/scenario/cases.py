"""From files and folders to the tests in them, each checked before anything runs."""

from collections import ChainMap
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.files import FileError
from rbc_emulator import bundled
from rbc_emulator.line import Line
from rbc_emulator.scenario.files import (
    MAX_COMBINATIONS,
    Combination,
    Part,
    ScenarioFile,
    read_document,
    read_file,
)
from rbc_emulator.scenario.findings import rules_of
from rbc_emulator.scenario.interpreter import Checker
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.results import NotApplicable
from rbc_emulator.scenario.scope import Scope, check_name, names_in
from rbc_emulator.scenario.setup import LINE_VALUES, TrainSetup, read_line, read_train
from rbc_emulator.scenario.when import holds

MAX_TRAINS: Final = 100
MAX_ERRORS_SHOWN: Final = 20
# A folder may hold these beside its scenarios: libraries, lines, trains and keys.
_OTHER_FILES: Final = frozenset({"define", "balise_groups", "train_data", "keys"})


@dataclass(frozen=True)
class Plan:
    """All that one run starts from."""

    variant: str
    values: Mapping[str, Any]
    line: Line
    trains: Mapping[str, TrainSetup]


@dataclass(frozen=True, eq=False)
class Case:
    """One combination of one scenario."""

    file: ScenarioFile
    combination: Combination
    line_override: Path | None = None

    @property
    def name(self) -> str:
        label = self.combination.label
        return f"{self.file.id}[{label}]" if label else self.file.id

    @property
    def tags(self) -> tuple[str, ...]:
        return self.file.words("tags")

    @cached_property
    def not_applicable(self) -> str:
        """The reason with its clause, or nothing."""
        part, reasons = self.file.top.get("not_applicable"), []
        for each in part.items() if part else ():
            with each.blamed():
                keys = Keys(each.value, "not_applicable")
                reason, clause = keys.need("reason", "clause", "when"), keys.need("clause", "when")
                when = keys.take("when")
                keys.finish()
                scope = Scope(ChainMap(dict(self.combination.values)), {})
                if when is None or holds(when, scope, self.file.axes):
                    reasons.append(f"{scope.fill(reason, 'text')} ({clause})")
        return reasons[0] if reasons else ""

    @cached_property
    def plans(self) -> list[Plan]:
        if self.not_applicable:
            return []
        variants = self.file.combinations("variants", self.combination.values)
        return [self._plan(each) for each in variants]

    def _plan(self, variant: Combination) -> Plan:
        file = self.file
        values = {**self.combination.values, **variant.values}
        scope = Scope(ChainMap(values), {})
        # The line may depend on parameters, and later parameters on the line.
        waiting = {name: part for name, part in file.parameters.items() if name not in values}
        for name, part in list(waiting.items()):
            if any(each.partition(".")[0] in LINE_VALUES for each in names_in(part.value)):
                break
            with part.blamed():
                values[name] = scope.fill(waiting.pop(name).value)
        part = file.top.get("line", Part("demo", file.source))
        with part.blamed():
            line = read_line(self.line_override or scope.fill(part.value), part.folder)
        values |= {name: of(line) for name, of in LINE_VALUES.items() if name not in values}
        for name, part in waiting.items():
            with part.blamed():
                values[name] = scope.fill(part.value)
        return Plan(variant.label, values, line, self._trains(scope, line))

    def _trains(self, scope: Scope, line: Line) -> dict[str, TrainSetup]:
        top, trains = self.file.top, {}
        parts = {"train": top.get("train", Part({}, self.file.source))}
        if "trains" in top:
            parts = top["trains"].by_key("trains")
            if not 1 <= len(parts) <= MAX_TRAINS:
                cause = f"give 1 to {MAX_TRAINS} trains, not {len(parts)}"
                raise FileError(self.file.source, top["trains"].line, cause)
        for name, part in parts.items():
            with part.blamed():
                trains[check_name(name)] = read_train(scope.fill(part.value), line, part.folder)
        return trains

    def check(self) -> None:
        """Raises InputError for the first mistake that can be found without running."""
        rules_of(self.file.top.get("check"), None)
        blocks = [self.file.top[key] for key in ("steps", "finally") if key in self.file.top]
        with suppress(NotApplicable):
            for plan in self.plans:
                checker = Checker.start(plan.line, self.file.subs, plan.trains, plan.values)
                checker.axes[self.file.source] = self.file.axes
                for block in blocks:
                    checker.block(block)


def cases_of(path: Path, line: Path | None = None) -> list[Case]:
    """Unchecked. A library has none."""
    file = read_file(path)
    if "steps" not in file.top:
        return []
    matrix, runs = file.combinations("matrix", {}), 0
    for each in matrix if "variants" in file.top else ():
        runs += len(file.combinations("variants", each.values))
        if runs > MAX_COMBINATIONS:
            cause = f"with the matrix, more than the limit of {MAX_COMBINATIONS} combinations"
            raise FileError(file.source, file.top["variants"].line, cause)
    return [Case(file, each, line) for each in matrix]


def load_scenario(path: Path | str) -> list[Case]:
    """Read and check a scenario file. An InputError names file and line of a mistake."""
    cases = cases_of(Path(path))
    check_all(cases)
    return cases


def check_all(cases: Iterable[Case]) -> None:
    """The first mistake of each file."""
    errors: dict[str, str] = {}
    for case in cases:
        if case.file.source not in errors:
            try:
                case.check()
            except InputError as error:
                errors[case.file.source] = f"{error}" + f" (in {case.name})" * (
                    bool(case.combination.label) or not str(error).startswith(case.file.source)
                )
    if errors:
        shown = list(errors.values())[:MAX_ERRORS_SHOWN]
        more = len(errors) - len(shown)
        raise InputError("\n".join(shown + [f"and {more} more files"] * bool(more)))


def _is_scenario(path: Path) -> bool:
    data = read_document(path).data
    keys = {str(key).strip().lower() for key in data} if isinstance(data, Mapping) else set()
    return "steps" in keys or not keys & (_OTHER_FILES | {"include"})


def _natural(path: Path) -> list[tuple[str, int]]:
    """Case 2 comes before case 10."""
    pieces = (piece for part in path.with_suffix("").parts for piece in part.split("."))
    return [("", int(each)) if each.isdecimal() else (each, 0) for each in pieces]


def scenario_paths(name: str | Path) -> list[Path]:
    """A file, or the scenarios in a folder or a bundled suite."""
    path = bundled.resolve("scenario", name)
    if not path.is_dir():
        return [path]
    found = (each for each in path.rglob("*") if each.suffix.lower() in (".yaml", ".yml"))
    visible = (e for e in found if not any(p[0] == "." for p in e.relative_to(path).parts))
    return [each for each in sorted(visible, key=_natural) if each.is_file() and _is_scenario(each)]


def find_cases(names: Iterable[str | Path], line: Path | None = None) -> list[Case]:
    """Unchecked, and each once. `line` takes the place of the scenarios' own."""
    cases: dict[Path, list[Case]] = {}
    for name in names:
        found = {path.resolve(): cases_of(path, line) for path in scenario_paths(name)}
        if not any(found.values()):
            raise InputError(f"{name} has no scenario with 'steps'")
        cases |= found
    return [case for each in cases.values() for case in each]
