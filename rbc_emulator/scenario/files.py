"""Scenario files and the libraries that they include. Each is parsed once."""

import itertools
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.files import Document, FileError, load_yaml
from etcs_stack.schema import check_format
from rbc_emulator import bundled
from rbc_emulator.line.load import table_files
from rbc_emulator.scenario.keys import Keys, located
from rbc_emulator.scenario.scope import Scope, check_name, listed
from rbc_emulator.scenario.setup import stamp
from rbc_emulator.scenario.when import Axes, holds

MAX_COMBINATIONS: Final = 10_000
MAX_INCLUDE_DEPTH: Final = 10
TOP_KEYS: Final = {
    "format": "Always 1.",
    "id": "Names the test in results; by default the file's name.",
    "name": "What the scenario shows, in a line.",
    "description": "More words.",
    "clauses": "The clauses that it covers.",
    "tags": "Words for --tag and --skip-tag.",
    "check": "true, false or {ignore, t_nvcontact}: fail on an error that `pcap check` finds.",
    "include": "Libraries: files with `define` and no `steps`.",
    "parameters": "Values by name.",
    "matrix": "Parameters with lists of values; each combination is a test.",
    "variants": "The same within one test.",
    "not_applicable": "Combinations that cannot occur: {when, reason, clause}.",
    "line": "A line's name or path, or its keys, perhaps over a `base`.",
    "train": "The one train.",
    "trains": "Several trains by name.",
    "define": "Sub-scenarios by name.",
    "steps": "What is done and expected.",
    "finally": "Steps that follow whatever the verdict.",
}


@dataclass(frozen=True)
class Part:
    """A value of a file, and where it stands."""

    value: Any
    source: str
    line: int | None = None

    @property
    def folder(self) -> Path:
        return Path(self.source).parent

    def child(self, key: Any) -> "Part":
        lines = getattr(self.value, "lines", {})
        return Part(self.value[key], self.source, lines.get(key, self.line))

    def items(self) -> list["Part"]:
        """Of a list; one value stands for a list of one."""
        if not isinstance(self.value, list | tuple):
            return [] if self.value is None else [self]
        return [self.child(index) for index in range(len(self.value))]

    def by_key(self, what: str) -> dict[str, "Part"]:
        with self.blamed():
            Keys(self.value, what)
        return {str(key).strip().lower(): self.child(key) for key in self.value or ()}

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise located(error, self.source, self.value, self.line) from None


@dataclass(frozen=True)
class Sub:
    parameters: Mapping[str, Any]  # with their defaults; None is "must be given"
    steps: Part


@dataclass(frozen=True)
class Combination:
    label: str
    values: Mapping[str, Any]


@dataclass(eq=False)
class ScenarioFile:
    source: str
    top: dict[str, Part] = field(default_factory=dict)  # line and trains may be a library's
    subs: dict[str, Sub] = field(default_factory=dict)
    parameters: dict[str, Part] = field(default_factory=dict)

    def text(self, key: str) -> str:
        return " ".join(str(self.top[key].value or "").split()) if key in self.top else ""

    def words(self, key: str) -> tuple[str, ...]:
        return tuple(str(each.value) for each in self.top[key].items()) if key in self.top else ()

    @property
    def id(self) -> str:
        return self.text("id") or Path(self.source).stem

    @cached_property
    def axes(self) -> Axes:
        """The parameters that only `matrix` and `variants` give values to."""
        axes: dict[str, list[object]] = {}
        for key in ("matrix", "variants"):
            for row in self.top[key].items() if key in self.top else ():
                for name, values in row.by_key(key).items():
                    if name != "when" and name not in self.parameters:
                        axes.setdefault(name, []).extend(listed(values.value))
        return axes

    def combinations(self, key: str, outer: Mapping[str, Any]) -> list[Combination]:
        """Of `matrix` or `variants`: the rows one after another, each multiplied out."""
        found: dict[str, Combination] = {}
        for row in self.top[key].items() if key in self.top else ():
            with row.blamed():
                keys = Keys(row.value, key)
                when = keys.take("when")
                scope = Scope(ChainMap(dict(outer)), {})
                if when is not None and not holds(when, scope, self.axes):
                    continue
                axes = {check_name(name): listed(each) for name, each in keys.rest().items()}
                if not axes or not all(axes.values()):
                    raise InputError(f"{key} needs a value for each parameter")
                for values in itertools.product(*axes.values()):
                    label = "-".join(map(_label, values))
                    if label in found:
                        raise InputError(f"{key} has the combination {label} twice")
                    if len(found) >= MAX_COMBINATIONS:
                        raise InputError(f"more than the limit of {MAX_COMBINATIONS} combinations")
                    found[label] = Combination(label, dict(zip(axes, values, strict=True)))
        return list(found.values()) or [Combination("", {})]


def _label(value: object) -> str:
    if isinstance(value, Mapping | list):
        if not isinstance(value, Mapping) or "name" not in value:
            raise InputError("a value with parts must be a mapping that has a 'name'")
        value = value["name"]
    return str(value).lower() if isinstance(value, bool) else "".join(str(value).split())


@lru_cache(maxsize=2048)
def _document(key: tuple[Path, int, int], source: str) -> Document:
    return load_yaml(source)


def read_document(path: Path) -> Document:
    return _document(stamp(path), str(path))


def read_file(path: Path, including: tuple[Path, ...] = ()) -> ScenarioFile:
    document = read_document(path)
    check_format(document, "scenario")
    whole = Part(document.data, document.source, document.data.line)
    with whole.blamed():
        Keys(whole.value, "a scenario").finish(TOP_KEYS)
    top = whole.by_key("a scenario")
    if "steps" not in top and not {"define", "include"} & top.keys():
        raise FileError(path, whole.line, "'steps' is missing")
    if "train" in top and "trains" in top:
        raise FileError(path, top["trains"].line, "give 'train' or 'trains', not both")
    for key in ("id", "clauses"):
        for each in top[key].items() if key in top else ():
            if isinstance(each.value, float):
                cause = f"{key}: put {each.value} in quotes, or a final 0 would be lost"
                raise FileError(path, each.line, cause)
    file = ScenarioFile(document.source)
    for each in top["include"].items() if "include" in top else ():
        with each.blamed():
            _include(file, _library(each, (*including, path.resolve())))
    _take_over(file, top)
    if "parameters" in top:
        with top["parameters"].blamed():
            own = top["parameters"].by_key("parameters")
            file.parameters |= {check_name(name): each for name, each in own.items()}
    if "define" in top:
        file.subs |= {name: _sub(each) for name, each in top["define"].by_key("define").items()}
    return file


def _library(name: Part, including: tuple[Path, ...]) -> ScenarioFile:
    path = bundled.resolve("scenario", str(name.value), name.folder)
    if path.resolve() in including or len(including) > MAX_INCLUDE_DEPTH:
        raise InputError(f"{name.value} includes itself, or nests deeper than {MAX_INCLUDE_DEPTH}")
    library = read_file(path, including)
    if "steps" in library.top:
        raise InputError(f"{name.value} has 'steps'; a library has 'define' in their place")
    return library


def _include(file: ScenarioFile, library: ScenarioFile) -> None:
    _take_over(file, {k: v for k, v in library.top.items() if k in ("line", "train", "trains")})
    file.subs |= library.subs
    file.parameters |= library.parameters


def _take_over(file: ScenarioFile, top: Mapping[str, Part]) -> None:
    if {"train", "trains"} & top.keys():
        file.top.pop("train", None)
        file.top.pop("trains", None)
    file.top |= top


def _sub(part: Part) -> Sub:
    if isinstance(part.value, list):
        return Sub({}, part)
    with part.blamed():
        keys = Keys(part.value, "a sub-scenario")
        keys.need("steps", "parameters", "description")
        written = keys.take("parameters")
        keys.finish(["description"])
        given = dict.fromkeys(map(str, written)) if isinstance(written, list) else written
        parameters = {check_name(k): v for k, v in Keys(given, "parameters").rest().items()}
    return Sub(parameters, part.by_key("a sub-scenario")["steps"])


def companion_files(path: Path) -> list[Path]:
    """The libraries that a scenario includes by path, theirs, and a line named by path."""
    top, found = read_file(path).top, []
    for each in top["include"].items() if "include" in top else ():
        if (library := path.parent / str(each.value)).is_file():
            found += [library, *companion_files(library)]
    if line := top.get("line"):
        name = line.value.get("base") if isinstance(line.value, Mapping) else line.value
        if (line_file := line.folder / str(name)).is_file():
            found += [line_file, *table_files(line_file)]
    return found
