"""rbc-emulator jru: read juridical recordings."""

import json
from pathlib import Path

import click

from etcs_stack.errors import InputError, printable, suggestion
from rbc_emulator.cli.status import FAILED, Failure


@click.group()
def command() -> None:
    """Read a train's juridical recording (Subset-027)."""


@command.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--json", "json_lines", is_flag=True, help="Print a line of JSON per record.")
@click.option(
    "--only",
    multiple=True,
    metavar="MESSAGE",
    help="Show only this message, by name (message_from_rbc) or number (9). May be repeated.",
)
def show(file: Path, json_lines: bool, only: tuple[str, ...]) -> None:
    """Print the records of FILE, with radio messages and telegrams decoded."""
    from onboard_stub import jru
    from onboard_stub.jru import view

    wanted = {_number(word, jru.RECORD_NAMES) for word in only}
    undecodable = 0
    try:
        stream = file.open("rb")
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    with stream:
        if not stream.peek(1):
            raise InputError(f"{file}: the file is empty")
        try:
            for record in jru.read_records(stream):
                if not wanted or record.nid in wanted:
                    click.echo(
                        json.dumps(view.as_json(record)) if json_lines else view.as_text(record)
                    )
                    undecodable += record.error is not None
        except jru.CutShort as error:
            click.echo(printable(f"Warning: {file}: {error}"), err=True)
        except jru.JruError as error:
            raise InputError(f"{file}: {error}") from None
    if undecodable:
        raise Failure(f"recorded messages or telegrams not decodable: {undecodable}", FAILED)


def _number(word: str, names: dict[int, str]) -> int:
    for number, name in names.items():
        if word.lower() in (name, str(number)):
            return number
    raise InputError(f"--only: no juridical message {word!r}{suggestion(word, names.values())}")
