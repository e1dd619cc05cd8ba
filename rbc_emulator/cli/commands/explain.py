"""rbc-emulator explain"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from rbc_emulator.cli.language_options import version_option

if TYPE_CHECKING:
    from etcs_stack.language import SystemVersion

_KINDS = ("packet", "message", "telegram", "variable")


@click.command("explain")
@version_option
@click.argument("what", metavar="packet|message|telegram|variable")
@click.argument("name", required=False)
def command(version: SystemVersion | None, what: str, name: str | None) -> None:
    """Show the layout and the values of a packet, message, telegram or variable.

    \b
    rbc-emulator explain packet 58
    rbc-emulator explain M_LOC
    rbc-emulator explain messages
    """
    from etcs_stack.language import explain
    from etcs_stack.language.version import V2_0

    kind = what.lower().removesuffix("s")
    if kind not in _KINDS:
        if name is not None or what.isdigit():
            raise click.UsageError(f"say what is meant, as in: explain packet {name or what}")
        kind, name = "variable", what
    click.echo(explain(kind, name, version or V2_0))
