"""Exit statuses, and the error that ends a command with one."""

from typing import TYPE_CHECKING, Final

import click

if TYPE_CHECKING:
    from rbc_emulator.scenario.results import Verdict

FAILED: Final = 1
BAD_INPUT: Final = 2
INCONCLUSIVE: Final = 3  # also: the peer could not be reached


class Failure(click.ClickException):
    """Prints "Error: ..." and exits with `status`."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        setattr(self, "exit_code", status)  # noqa: B010 (click types it as a class variable)


def status_of(worst: "Verdict") -> int:
    """For a run of scenarios."""
    from rbc_emulator.scenario.results import Verdict

    return {
        Verdict.ERROR: BAD_INPUT,
        Verdict.FAILED: FAILED,
        Verdict.INCONCLUSIVE: INCONCLUSIVE,
    }.get(worst, 0)
