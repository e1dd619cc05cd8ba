"""The line and the trains that a scenario starts with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Final, cast

from etcs_stack.errors import InputError
from etcs_stack.files import load_yaml
from etcs_stack.identity import Address
from etcs_stack.language.version import SystemVersion
from onboard_stub import entries
from onboard_stub.interfaces import Stored
from onboard_stub.profile import TrainProfile, load_train, parse_train
from rbc_emulator import bundled
from rbc_emulator.bench.running_train import KnownPosition, stored_at
from rbc_emulator.line import Line, load_line, parse_line
from rbc_emulator.scenario.acceptance.site import Sites
from rbc_emulator.scenario.expressions import METRES, Quantity
from rbc_emulator.scenario.keys import Keys

DEFAULT_START: Final = 150.0
_TRAIN_FILE_KEYS: Final = ("train_data", "equipment", "odometry", "physics", "running_number")


def merged(base: Any, changes: Any) -> Any:
    """Mappings merge key by key; anything else is replaced, and null removes."""
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    whole = {str(key).lower(): (key, value) for key, value in base.items()}
    for key, value in changes.items():
        whole[str(key).lower()] = key, merged(whole.get(str(key).lower(), (key, None))[1], value)
    return {key: value for key, value in whole.values() if value is not None}


class _ByText:
    """Makes what a user wrote a cache key."""

    def __init__(self, value: Any) -> None:
        self.value, self._text = value, repr(value)

    def __hash__(self) -> int:
        return hash(self._text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByText) and self._text == other._text


def stamp(path: Path) -> tuple[Path, int, int]:
    """A cache key that changes when the file does."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return path, 0, 0
    return path.absolute(), status.st_mtime_ns, status.st_size


@lru_cache(maxsize=512)
def _bundled(kind: bundled.Kind, name: str, folder: Path) -> Path:
    return bundled.resolve(kind, name, folder)


def _find(kind: bundled.Kind, name: object, folder: Path) -> tuple[Path, int, int]:
    beside = stamp(folder / str(name))
    return beside if beside[1] and beside[0].is_file() else stamp(_bundled(kind, str(name), folder))


def read_line(written: object, folder: Path) -> Line:
    """A name or path, the keys of a line file, or those keys over a `base`."""
    if not isinstance(written, Mapping):
        return _line(_find("line", written, folder), _ByText({}), folder)
    keys = Keys(written, "line")
    base = _find("line", keys.take("base"), folder) if "base" in keys else None
    return _line(base, _ByText(keys.rest()), folder)


@lru_cache(maxsize=256)
def _line(base: tuple[Path, int, int] | None, changes: _ByText, folder: Path) -> Line:
    if base and not changes.value:
        return load_line(base[0])
    data = merged(load_yaml(base[0]).data if base else {"name": "line"}, changes.value)
    try:
        return parse_line(data, "line", base[0].parent if base else folder)
    except InputError as error:
        raise InputError(str(error)) from None


@lru_cache(maxsize=256)
def _profile(base: tuple[Path, int, int], changes: _ByText) -> TrainProfile:
    if not changes.value:
        return load_train(base[0])
    return parse_train(merged(load_yaml(base[0]).data, changes.value))


@lru_cache(maxsize=256)
def line_values(line: Line) -> dict[str, object]:
    """What `$line` holds."""
    return {
        "nid_c": line.nid_c,
        "nid_rbc": line.rbcs[0].nid_rbc if len(line.rbcs) else None,
        "length": Quantity(line.length, METRES),
        "system_version": str(line.system_version),
        "groups": [{"nid_bg": g.nid_bg, "at": Quantity(g.at, METRES)} for g in line.linked_groups],
        "signals": [{"id": s.id, "at": Quantity(s.at, METRES)} for s in line.signals[1]],
    }


# Names whose values follow from the line alone.
LINE_VALUES: Final[dict[str, Callable[[Line], object]]] = {"line": line_values, "site": Sites}


@dataclass(frozen=True)
class TrainSetup:
    profile: TrainProfile
    start: float = DEFAULT_START
    facing: int = 1
    nid_engine: int | None = None
    stored: Stored = field(default_factory=Stored)
    autostart: bool = False
    preset: str = ""


def read_train(written: object, line: Line, folder: Path) -> TrainSetup:
    keys = Keys({"profile": written} if isinstance(written, str) else written, "a train")
    changes = {key: keys.take(key) for key in _TRAIN_FILE_KEYS if key in keys}
    base = _find("train", keys.take("profile", "intercity"), folder)
    profile = _profile(base, _ByText(changes))
    start = keys.distance("start")
    start = DEFAULT_START if start is None else start
    if not 0 <= start <= line.length:
        raise InputError(f"start: {start:g} m is off the line, which is {line.length:g} m long")
    facing = -1 if keys.word("facing", "rising", "falling") == "falling" else 1
    known = cast(KnownPosition, keys.word("position", "valid", "invalid", "unknown") or "valid")
    setup = TrainSetup(
        profile,
        start,
        facing,
        keys.integer("nid_engine", 2**24 - 1),
        _stored(keys.take("stored"), stored_at(line, profile, start, facing, known), line),
        keys.flag("autostart"),
        str(keys.take("preset") or ""),
    )
    keys.finish()
    return setup


def _stored(written: object, stored: Stored, line: Line) -> Stored:
    keys = Keys(written, "stored")
    changes: dict[str, Any] = {}
    if "level" in keys:
        level = keys.take("level")
        changes["level"] = (
            None if entries.word(level) in ("none", "unknown") else entries.level(level)
        )
    nid_c = keys.integer("nid_c", 1023)
    if "nid_rbc" in keys:
        number = keys.take("nid_rbc")
        changes["rbc"] = None
        if entries.word(number) not in ("none", "unknown"):
            nid_rbc = entries.integer(16383)(number)
            changes["rbc"] = Address.rbc(line.nid_c if nid_c is None else nid_c, nid_rbc)
    for key, highest in (("nid_ntc", 255), ("t_train", 2**32 - 2)):
        if key in keys:
            changes[key] = keys.integer(key, highest)
    if "system_version" in keys:
        try:
            changes["system_version"] = SystemVersion.parse(str(keys.take("system_version")))
        except ValueError as error:
            raise InputError(str(error)) from None
    keys.finish()
    return replace(stored, **changes)
