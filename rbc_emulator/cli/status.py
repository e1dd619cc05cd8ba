"""Exit statuses, and the error that ends a command with one."""

from typing import Final

import click

FAILED: Final = 1
BAD_INPUT: Final = 2
INCONCLUSIVE: Final = 3  # also: the peer could not be reached


class Failure(click.ClickException):
    """Prints "Error: ..." and exits with `status`."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        setattr(self, "exit_code", status)  # noqa: B010 (click types it as a class variable)
