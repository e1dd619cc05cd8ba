"""What commands print beside their results, and whether in colour."""

import os
import sys
from contextlib import suppress

import click

from etcs_stack.errors import printable


def say(text: str) -> None:
    """Progress and warnings."""
    with suppress(OSError):  # nobody reads them any more; the railway goes on
        click.echo(printable(text), err=True)


def in_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR")
