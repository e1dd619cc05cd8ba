"""What the subcommands of `pcap` share."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final

import click

from etcs_stack.errors import InputError
from rbc_emulator.cli.language_options import version_option
from rbc_emulator.cli.options import F, chosen_keys, key_options

if TYPE_CHECKING:
    from etcs_stack.language import SystemVersion
    from rbc_emulator.capture.reader import Capture

LONG_FILE: Final = 4 * 2**20  # bytes


def capture_options(command: F) -> F:
    """Adds FILE, the keys and --system-version; pass all five on to `open_capture`."""
    return click.argument("file")(key_options(version_option(command)))


def open_capture(
    file: str, kmac: str | None, keys: str | None, no_mac: bool, version: SystemVersion | None
) -> Capture:
    from etcs_stack.language.version import V2_0
    from rbc_emulator.capture.reader import STANDARD_INPUT, Capture

    if file == STANDARD_INPUT and sys.stdin.isatty():
        raise InputError("standard input is a terminal; pipe a capture in, or name a file")
    return Capture(file, chosen_keys(kmac, keys, no_mac), version or V2_0)


@contextmanager
def progress(capture: Capture, prints: bool = True) -> Iterator[None]:
    """A bar for a long file, unless the command `prints` to the same terminal meanwhile."""
    size = capture.path.stat().st_size if capture.path else 0
    if size < LONG_FILE or not sys.stderr.isatty() or (prints and sys.stdout.isatty()):
        # A live pipe may stay silent for long after this read: show what there is.
        capture.before_read = lambda _: sys.stdout.flush()
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=size)
        capture.before_read = lambda done: bar.update(task, completed=done)
        yield
