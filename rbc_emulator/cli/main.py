"""The rbc-emulator command. A subcommand's module is imported only when it is used."""

import errno
import importlib
import io
import os
import pkgutil
import sys
from contextlib import suppress
from typing import Any

import click

from etcs_stack.errors import InputError, printable, suggestion
from rbc_emulator.cli import commands
from rbc_emulator.cli.status import BAD_INPUT, FAILED, Failure


def _flush_output() -> None:
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        # Or Python tries once more at exit, and prints a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _is_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name}")
        command: click.Command = module.command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """click suggests only among the commands that are loaded."""
        known = self.list_commands(ctx)
        if not (ctx.resilient_parsing or args[0] in known or args[0].startswith("-")):
            ctx.fail(f"no such command {args[0]!r}{suggestion(args[0], known)}")
        return super().resolve_command(ctx, args)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """No command needs to mind a closed pipe, a full disk or a narrow code page."""
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            try:
                return super().main(*args, **kwargs)
            finally:
                _flush_output()
        except BrokenPipeError:
            sys.exit(FAILED)  # quietly, as click does
        except OSError as error:
            what = error.filename or ("the output cannot be written" if _is_full(error) else "")
            with suppress(OSError):
                cause = f"{what}: {error.strerror}" if what else str(error)
                click.echo(printable(f"Error: {cause}"), err=True)
            sys.exit(BAD_INPUT)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise Failure(printable(str(error), keep="\n"), BAD_INPUT) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rbc-emulator", prog_name="rbc-emulator")
def main() -> None:
    """An ETCS trackside (RBC) emulator with a reference train. Never for safety use."""
