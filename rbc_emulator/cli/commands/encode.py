"""rbc-emulator encode"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from etcs_stack.files import read_text
from rbc_emulator.cli.language_options import STDIN, kind_option, stdin_text, version_option
from rbc_emulator.cli.names import A_FILE

if TYPE_CHECKING:
    from etcs_stack.language import SystemVersion
    from etcs_stack.language.views import Kind


@click.command("encode")
@kind_option
@version_option
@click.option("--force", is_flag=True, help="Let wrong lengths and spare values through.")
@click.option(
    "--user-bits",
    type=click.Choice(["210", "830"]),
    help="Pad telegrams with ones to a short or a long balise telegram.",
)
@click.argument("file", type=A_FILE, default="-")
def command(
    kind: Kind | None, version: SystemVersion | None, force: bool, user_bits: str | None, file: str
) -> None:
    """Turn YAML forms, or the lines of decode --json, into a line of hex each.

    Without FILE, reads standard input.
    """
    from etcs_stack.language.documents import FileEncoder

    text, source = (stdin_text(), STDIN) if file == "-" else (read_text(file), file)
    encoder = FileEncoder(version, kind, force, int(user_bits) if user_bits else None)
    for data in encoder.encode(text, source):
        click.echo(data.hex().upper())
