"""What the subcommands of `pcap` share."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

import click

from etcs_stack.errors import InputError
from rbc_emulator.cli.language_options import version_option
from rbc_emulator.cli.names import A_CAPTURE
from rbc_emulator.cli.options import F, KeyOptions, chosen_keys, key_options
from rbc_emulator.output_files import check_writable, write_file

if TYPE_CHECKING:
    from etcs_stack.language import SystemVersion
    from rbc_emulator.capture.reader import Capture

LONG_FILE: Final = 4 * 2**20  # bytes


class CaptureOptions(KeyOptions):
    file: str
    version: SystemVersion | None


def capture_options(command: F) -> F:
    """Adds the `CaptureOptions`: FILE, the keys and --system-version."""
    return click.argument("file", type=A_CAPTURE)(key_options(version_option(command)))


def open_capture(given: CaptureOptions) -> Capture:
    from etcs_stack.language.version import V2_0
    from rbc_emulator.capture.reader import STANDARD_INPUT, Capture

    if given["file"] == STANDARD_INPUT and sys.stdin.isatty():
        raise InputError("standard input is a terminal; pipe a capture in, or name a file")
    return Capture(given["file"], chosen_keys(given), given["version"] or V2_0)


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


def check_output(output: str, source: Path | None) -> None:
    """Before the capture is read, which may take long."""
    if output != "-":
        check_writable(output)
    with suppress(OSError):
        if source is not None and os.path.samefile(output, source):
            raise InputError(f"{output} is the capture itself; name another file")


def write_made(output: str, text: str) -> None:
    """As UTF-8. "-" is standard output."""
    if output == "-":
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    else:
        write_file(output, text)
