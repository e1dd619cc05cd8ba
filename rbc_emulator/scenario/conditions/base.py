"""What every kind of condition has, and the registry of kinds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from etcs_stack.errors import InputError
from rbc_emulator.line import Line
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry

if TYPE_CHECKING:
    from rbc_emulator.scenario.stage import Stage


@dataclass(frozen=True)
class View:
    """How a condition is being asked."""

    stage: Stage
    forbidden: bool = False  # by `expect_no`


class Condition:
    """A test of one entry of the log: of its event, or with `on_state` of the train's state."""

    on_state = False

    def lacks(self, view: View) -> str | None:
        """The interface that it needs and that we do not have on this equipment."""
        return None

    def refuse_if_impossible(self) -> None:
        """For `expect_no`, which would pass for ever. Raises InputError."""

    def concerns(self, entry: Entry, view: View) -> bool:
        """Whether the entry is of the right kind, and so worth showing if it does not match."""
        return True

    def matches(self, entry: Entry, view: View) -> bool:
        """Asked only of an entry that concerns it."""
        raise NotImplementedError

    def describe(self, entry: Entry) -> str:
        raise NotImplementedError

    def sample(self, name: str) -> object:
        """Before the run: a value of the kind that `value` will give. Raises InputError."""
        raise InputError(f"{name!r} cannot be captured here")

    def value(self, name: str, entry: Entry) -> object:
        """For `capture`."""
        raise NotImplementedError


Reader = Callable[[Keys, Line], Condition]
# By the key that names the kind. Of several such keys in one mapping, the first here wins.
CONDITIONS: Final[dict[str, Reader]] = {}


def condition(*names: str) -> Callable[[Reader], Reader]:
    """Register a kind. Its reader takes every key that it knows, and refuses the others."""

    def register(reader: Reader) -> Reader:
        CONDITIONS.update(dict.fromkeys(names, reader))
        return reader

    return register


def read_condition(keys: Keys, line: Line) -> Condition:
    known = keys.known
    written = keys.rest()
    words = {str(key).lower() for key in written}
    for name, reader in CONDITIONS.items():
        if name in words:
            own = Keys(written, name)
            own.suggest(known)
            found = reader(own, line)
            own.finish()
            return found
    own = Keys(written, "an expectation")
    own.suggest(known)
    own.finish(CONDITIONS)
    raise InputError("it does not say what to look for, such as 'message' or 'mode'")
