"""What the commands decode, encode and explain share."""

import sys
from collections.abc import Iterator

import click

from etcs_stack.errors import InputError
from etcs_stack.files import MAX_FILE_BYTES, FileError, decode_text

STDIN = "standard input"

kind_option = click.option(
    "--kind",
    type=click.Choice(["radio", "balise", "loop"], case_sensitive=False),
    help="What the input is. Unless told, its content decides.",
)


def _version(context: click.Context, parameter: click.Parameter, text: str | None) -> object:
    from etcs_stack.language import SystemVersion

    try:
        return None if text is None else SystemVersion.parse(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


version_option = click.option(
    "--system-version",
    "version",
    metavar="X.Y",
    callback=_version,
    help="1.0, 1.1, 2.0 (the default), 2.1, 2.2, 2.3 or 3.0. A telegram names its own.",
)


def stdin_text(start: bytes = b"") -> str:
    data = start + sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise FileError(STDIN, None, f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return decode_text(data, STDIN)


def stdin_lines() -> Iterator[str]:
    """Lines as they come, so that a log can be followed. UTF-16 is read to its end first."""
    line = sys.stdin.buffer.readline(MAX_FILE_BYTES)
    if 0 in line[:4] or line.startswith((b"\xff\xfe", b"\xfe\xff")):
        yield from stdin_text(line).split("\n")
        return
    while line:
        if len(line) == MAX_FILE_BYTES:
            raise InputError(f"{STDIN} has a line of more than {MAX_FILE_BYTES >> 20} MiB")
        # A stray byte spoils its own line only.
        text = line.decode("utf-8-sig", "replace").rstrip("\r\n\x1a")
        yield from text.split("\r")
        line = sys.stdin.buffer.readline(MAX_FILE_BYTES)
