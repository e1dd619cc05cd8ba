"""Writes a file that a command has made from a capture."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from etcs_stack.errors import InputError
from rbc_emulator.output_files import check_writable, write_file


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
