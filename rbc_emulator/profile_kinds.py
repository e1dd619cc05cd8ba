"""The kinds of file that `rbc-emulator profiles` knows: a row for each, over its own loader."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Final, NamedTuple

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import load_yaml, read_text
from rbc_emulator import bundled


def _late(module: str, function: str) -> Callable[..., Any]:
    """Imported when called, so that one kind does not pay for loading the others."""
    return lambda *arguments: getattr(import_module(module), function)(*arguments)


@dataclass(frozen=True)
class Kind:
    name: str
    marks: tuple[str, ...]  # a file with one of these keys at its top is of this kind
    bundled: Callable[[], Mapping[str, Path]]
    load: Callable[[Path], object]  # raises InputError
    schema: Callable[[], dict[str, Any]]
    companions: Callable[[Path], list[Path]] = lambda path: []  # files that a copy needs too


KINDS: Final = {
    kind.name: kind
    for kind in (
        Kind(
            "scenario",
            ("steps", "define", "include"),
            lambda: bundled.names("scenario"),
            _late("rbc_emulator.scenario.cases", "load_scenario"),
            _late("rbc_emulator.scenario.schema", "scenario_schema"),
            _late("rbc_emulator.scenario.files", "companion_files"),
        ),
        Kind(
            "line",
            ("balise_groups", "nid_c", "speeds", "gradients", "rbcs"),
            lambda: bundled.names("line"),
            _late("rbc_emulator.line", "load_line"),
            _late("rbc_emulator.line.source", "line_schema"),
            _late("rbc_emulator.line.load", "table_files"),
        ),
        Kind(
            "train",
            ("train_data", "equipment", "nid_engine"),
            lambda: bundled.names("train"),
            _late("onboard_stub.profile", "load_train"),
            _late("onboard_stub.profile", "train_schema"),
        ),
        Kind(
            "key",
            ("keys",),
            lambda: bundled.names("key"),
            _late("etcs_stack.euroradio.key_file", "read_key_file"),
            _late("etcs_stack.euroradio.key_file", "key_schema"),
        ),
    )
}


class Profile(NamedTuple):
    kind: Kind
    name: str
    path: Path

    def description(self) -> str:
        top = _top_level(self.path)
        text = top.get("description") or top.get("name")
        comment = read_text(self.path).partition("\n")[0].partition("#")[2]
        return " ".join(str(text or comment).split())


def bundled_profiles(kind: str | None = None) -> list[Profile]:
    return [
        Profile(each, name, path)
        for each in ([KINDS[kind]] if kind else KINDS.values())
        for name, path in each.bundled().items()
        if path.is_file()
    ]


def find_bundled(name: str, kind: str | None = None) -> Profile:
    known = bundled_profiles(kind)
    found = [each for each in known if each.name == name.replace("\\", "/").lower()]
    if not found:
        hint = suggestion(name, (each.name for each in known)) or "; see 'profiles list'"
        raise InputError(f"there is no bundled {kind or 'file'} named {name!r}{hint}")
    if len(found) > 1:
        kinds = " and a ".join(each.kind.name for each in found)
        raise InputError(f"{name!r} names a {kinds}; choose with --kind")
    return found[0]


def find(name: str, kind: str | None = None) -> Profile:
    """A user's file, whose keys tell its kind unless that is given, or else a bundled one."""
    path = Path(name)
    try:
        is_file = path.is_file()
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    if not is_file and path.suffix.lower() not in (".yaml", ".yml"):
        return find_bundled(name, kind)
    if kind:
        return Profile(KINDS[kind], name, path)
    top = _top_level(path)
    for each in KINDS.values():
        if top.keys() & each.marks:
            return Profile(each, name, path)
    raise InputError(f"{name}: its keys do not show what kind of file it is; say so with --kind")


def _top_level(path: Path) -> dict[str, object]:
    data = load_yaml(path).data
    items = data.items() if isinstance(data, Mapping) else ()
    return {str(key).strip().lower(): value for key, value in items}
