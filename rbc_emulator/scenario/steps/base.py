"""What every kind of step has, and the registry of kinds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Final, NamedTuple, TypeVar

from etcs_stack.errors import InputError
from rbc_emulator.line import Line
from rbc_emulator.scenario.files import Part

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context


class Written(NamedTuple):
    value: Any  # under the step's own key, with names filled in
    options: Mapping[str, Any]  # likewise, every key of the step
    raw: Mapping[str, Part]  # the keys that the kind wants untouched
    line: Line
    folder: Path

    def block(self, key: str) -> Part:
        if key not in self.raw:
            raise InputError(f"{key!r} is missing: the list of steps")
        return self.raw[key]


class Step:
    """Making one checks what is written. One object serves many runs, so `run` changes none."""

    options: ClassVar[tuple[str, ...]] = ()  # keys beside its own
    raw: ClassVar[tuple[str, ...]] = ()
    opens_window: ClassVar[bool] = True  # later expectations look from its start

    def __init__(self, written: Written) -> None:
        self.value = written.value

    def check(self, checker: Checker) -> None:
        """Before the run: declare names, and check inner steps."""

    async def run(self, context: Context) -> object:
        raise NotImplementedError


STEPS: Final[dict[str, type[Step]]] = {}
S = TypeVar("S", bound=type[Step])


def step(name: str) -> Callable[[S], S]:
    def register(kind: S) -> S:
        STEPS[name] = kind
        return kind

    return register
