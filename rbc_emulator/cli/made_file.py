"""Writes a file that a command has made from a capture."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from etcs_stack.errors import InputError


def refuse_source(output: str, source: Path | None) -> None:
    with suppress(OSError):
        if source is not None and os.path.samefile(output, source):
            raise InputError(f"{output} is the capture itself; name another file")


def write_made(output: str, text: str) -> None:
    """As UTF-8. "-" is standard output."""
    try:
        if output == "-":
            sys.stdout.buffer.write(text.encode())
            sys.stdout.buffer.flush()
        else:
            Path(output).write_bytes(text.encode())
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}") from None
