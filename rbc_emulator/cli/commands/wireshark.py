"""rbc-emulator wireshark"""

from pathlib import Path

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.cli.names import A_FILE
from rbc_emulator.output_files import unwritable, write_file


@click.command("wireshark")
@click.argument("file", type=A_FILE, default="-")
@click.option("--force", is_flag=True, help="Replace a file that is not an earlier dissector.")
def command(file: str, force: bool) -> None:
    """Write a Lua dissector for Wireshark to FILE, into a folder, or to standard output."""
    from rbc_emulator.capture.wireshark import dissector

    text = dissector()
    if file == "-":
        click.echo(text, nl=False)
        return
    path = Path(file)
    try:
        if path.is_dir():
            path /= "etcs.lua"
        if path.is_file() and not force:
            with path.open("rb") as old:
                if old.readline(200).strip() not in (b"", text.partition("\n")[0].encode()):
                    raise InputError(f"{path} is already there; --force replaces it")
    except OSError as error:
        raise unwritable(path, error) from None
    write_file(path, text)
    click.echo(printable(f"Wrote {path}. Try: tshark -X lua_script:{path} -r FILE"), err=True)
