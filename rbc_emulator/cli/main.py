"""The rbc-emulator command. A subcommand's module is imported only when it is used."""

import importlib
import pkgutil
from typing import Any

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.cli import commands
from rbc_emulator.cli.status import BAD_INPUT, Failure


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name}")
        command: click.Command = module.command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise Failure(printable(str(error), keep="\n"), BAD_INPUT) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rbc-emulator", prog_name="rbc-emulator")
def main() -> None:
    """An ETCS trackside (RBC) emulator with a reference train. Never for safety use."""
