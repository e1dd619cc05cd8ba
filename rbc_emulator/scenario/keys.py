"""Reading the keys of one mapping in a scenario, and finding the line of a mistake."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import FileError
from onboard_stub import entries
from rbc_emulator.scenario.expressions import METRES, SECONDS, measure

MAX_DURATION = 86_400.0


class Keys:
    """Keys are taken out as they are used, in any letter case. Python may end one in "_"."""

    def __init__(self, written: object, what: str) -> None:
        if not isinstance(written, Mapping | None):
            raise InputError(f"{what} takes keys with values, not {written!r:.60}")
        self._left: dict[str, tuple[Any, Any]] = {}
        self._known: list[str] = []
        for key, value in (written or {}).items():
            word = str(key).strip().lower().removesuffix("_")
            if word in self._left:
                raise InputError(f"{key!r} is given twice")
            self._left[word] = key, value

    def __contains__(self, key: str) -> bool:
        self._known.append(key)
        return key in self._left

    def take(self, key: str, default: Any = None) -> Any:
        return self._left.pop(key)[1] if key in self else default

    def need(self, key: str, *others: str) -> Any:
        """`others` are the keys not yet taken, so that a misspelt one is named first."""
        if key not in self:
            self.finish(others)
            raise InputError(f"{key!r} is missing")
        return self.take(key)

    def flag(self, key: str, default: bool = False) -> bool:
        return entries.flag(self.take(key, default))

    def distance(self, key: str) -> float | None:
        return measure(self.take(key), METRES) if key in self else None

    def duration(self, key: str) -> float | None:
        return duration(self.take(key)) if key in self else None

    def within(self, default: float) -> float:
        return duration(self.take("within")) if "within" in self else default

    def integer(self, key: str, highest: int) -> int | None:
        return entries.integer(highest)(self.take(key)) if key in self else None

    def word(self, key: str, *choices: str) -> str | None:
        return str(entries.choice(*choices)(self.take(key))) if key in self else None

    def rest(self) -> dict[Any, Any]:
        left, self._left = self._left, {}
        return dict(left.values())

    def suggest(self, keys: Iterable[str]) -> None:
        """These were allowed too, and have been taken elsewhere."""
        self._known += keys

    @property
    def known(self) -> list[str]:
        return list(dict.fromkeys(self._known))

    def finish(self, others: Iterable[str] = ()) -> None:
        known = [*self.known, *others]
        for word, (key, _) in self._left.items():
            if word not in known:
                hint = suggestion(key, known) or f"; the keys are {', '.join(known) or 'none'}"
                raise InputError(f"unknown key {key!r}{hint}")


def duration(written: object) -> float:
    seconds = measure(written, SECONDS)
    if not 0 <= seconds <= MAX_DURATION:
        raise InputError(f"{written!r} is not between 0 s and 24 h")
    return seconds


def _words(node: object) -> Iterator[tuple[str, int]]:
    for key, line in getattr(node, "lines", {}).items():
        value = node[key]  # type: ignore[index]
        yield str(key).lower(), line
        if isinstance(value, Mapping | list):
            yield from _words(value)
        else:
            yield str(value).lower(), line
            yield from ((name, line) for name in re.findall(r"\$\w+", str(value).lower()))


def located(error: InputError, source: str, node: object, line: int | None) -> InputError:
    """The error at the line of the key or value that it names, or else at `line`."""
    if isinstance(error, FileError):
        return error
    text = str(error)
    paths = re.findall(r"(\w+)\]?: ", text.partition("\n")[0])
    words = dict(reversed(list(_words(node))))
    named = (word.lower() for word in (*re.findall(r"'([^']+)'", text)[:1], *reversed(paths)))
    return FileError(source, next((words[word] for word in named if word in words), line), text)
