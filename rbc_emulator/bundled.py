"""Finding the lines, trains, scenarios, captures and the key that ship with the package."""

from importlib.resources import files
from pathlib import Path
from typing import Literal

from etcs_stack.errors import InputError, suggestion

Kind = Literal["line", "train", "scenario", "capture", "key"]
_SUFFIXES = (".yaml", ".pcap", ".pcapng")
_LINE_OF_A_SUITE = "line.yaml"  # beside its scenarios


def _root(package: str) -> Path:
    return Path(str(files(f"rbc_emulator.{package}")))


def folder(kind: Kind) -> Path:
    return _root("captures") if kind == "capture" else _root("profiles") / f"{kind}s"


def key_file() -> Path:
    """The bundled test key."""
    return _root("profiles") / "test-key.yaml"


def names(kind: Kind) -> dict[str, Path]:
    """The bundled files by name. A folder of scenarios is a suite, and has a name too."""
    if kind == "key":
        return {key_file().stem: key_file()}
    root, suites = folder(kind), folder("scenario")
    found = {
        _name(path, root): path
        for path in sorted(root.rglob("*"))
        if (path.suffix in _SUFFIXES and path.name != _LINE_OF_A_SUITE)
        or (kind == "scenario" and path.is_dir())
    }
    if kind == "line":
        found |= {_name(path, suites): path for path in sorted(suites.rglob(_LINE_OF_A_SUITE))}
    return found


def _name(path: Path, root: Path) -> str:
    return path.relative_to(root).as_posix().removesuffix(path.suffix if path.is_file() else "")


def resolve(kind: Kind, name: str | Path, beside: Path | None = None) -> Path:
    """A path, relative to the folder `beside` if given, or else the name of a bundled file."""
    path = (beside or Path()) / name
    try:
        if path.exists() and (kind == "scenario" or not path.is_dir()):
            return path
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    known = names(kind)
    if found := known.get(str(name).replace("\\", "/").rstrip("/").lower()):
        return found
    listing = ", ".join(each for each in known if "/" not in each)
    hint = suggestion(name, known) or f"; the bundled ones are {listing}"
    raise InputError(f"{name} is neither a file nor a bundled {kind}{hint}")
