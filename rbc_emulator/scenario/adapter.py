"""Interfaces that we do not have on someone else's equipment: a lab's adapter, or the operator."""

import importlib
import sys
from collections.abc import Awaitable
from dataclasses import dataclass
from pathlib import Path

from etcs_stack.errors import InputError, printable


@dataclass(frozen=True)
class Request:
    interface: str  # rbc, dmi, tiu, btm, ltm, rtm, jru, odometry or decisions
    step: str  # the kind of step, such as "driver" or "expect"
    value: object  # what the step says, with its values filled in
    text: str  # the same on one line
    train: str  # its name in the scenario
    nid_engine: int | None


class Adapter:
    """Override what your lab can do. A plain method runs in a thread, and so may block.

    An `async` method runs on the Twisted reactor.
    """

    def start(self, scenario: str) -> Awaitable[None] | None:
        """Before each run, once we listen: put the equipment into its starting state."""
        return None

    def perform(self, request: Request) -> Awaitable[bool] | bool:
        """Carry out a step. False: it cannot be done here."""
        return False

    def observe(self, request: Request) -> Awaitable[bool | None] | bool | None:
        """Whether an `expect` or `expect_no` is met. None: it cannot be seen here."""
        return None

    def finish(self) -> Awaitable[None] | None:
        """After each run, whatever its verdict."""
        return None


class Operator(Adapter):
    """Asks at the terminal."""

    def perform(self, request: Request) -> bool:
        return self._ask(f"Do this: {request.text}", "Enter when done, s if you cannot", "") == ""

    def observe(self, request: Request) -> bool | None:
        answer = self._ask(
            f"Is this met? {request.text}", "y, n, or s if you cannot tell", "y", "n"
        )
        return {"y": True, "n": False}.get(answer)

    def _ask(self, question: str, choices: str, *answers: str) -> str:
        while True:
            print(f"{printable(question)} [{choices}] ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            answer = line.strip().lower()[:1] if line else "s"
            if answer in (*answers, "s"):
                return answer


def load_adapter(name: str) -> Adapter:
    """From "module:Class". The module may be in the current folder."""
    module, _, attribute = name.rpartition(":")
    if not module or not attribute:
        raise InputError(f"{name!r} is not an adapter; write it like my_lab:Adapter")
    sys.path.append(str(Path.cwd()))
    try:
        adapter = getattr(importlib.import_module(module), attribute)()
    except Exception as error:
        raise InputError(f"the adapter {name} cannot be loaded: {error!r}") from None
    if not isinstance(adapter, Adapter):
        raise InputError(f"{name} is not a subclass of rbc_emulator.scenario.Adapter")
    return adapter
