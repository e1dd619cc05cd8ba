"""rbc-emulator profiles"""

import csv
import json
import os
import sys
from pathlib import Path

import click

from etcs_stack.errors import InputError, printable
from etcs_stack.files import read_text
from rbc_emulator import bundled, profile_kinds
from rbc_emulator.cli.names import A_BUNDLED_PROFILE, A_FILE, A_LINE, A_PROFILE
from rbc_emulator.cli.status import BAD_INPUT, Failure
from rbc_emulator.output_files import check_writable, unwritable, write_file

_KIND = click.Choice(list(profile_kinds.KINDS), case_sensitive=False)
_kind_option = click.option("--kind", type=_KIND, help="Needed only if it cannot be told.")
_force_option = click.option("--force", is_flag=True, help="Replace files that exist.")


@click.group(invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """List, show, copy and check lines, trains, scenarios and keys."""
    if context.invoked_subcommand is None:
        context.invoke(list_)


@command.command("list")
@click.argument("kind", type=_KIND, required=False)
def list_(kind: str | None) -> None:
    """List the bundled files."""
    profiles = profile_kinds.bundled_profiles(kind)
    width = max((len(profile.name) for profile in profiles), default=0)
    for each in profiles:
        click.echo(f"{each.kind.name:<9} {each.name:<{width}}  {each.description()}".rstrip())


@command.command()
@click.argument("name", type=A_BUNDLED_PROFILE)
@_kind_option
def show(name: str, kind: str | None) -> None:
    """Print a bundled file."""
    click.echo(read_text(profile_kinds.find_bundled(name, kind).path), nl=False)


@command.command()
@click.argument("name", type=A_BUNDLED_PROFILE)
@click.argument("destination", type=A_FILE, default=".")
@_kind_option
@_force_option
def copy(name: str, destination: str, kind: str | None, force: bool) -> None:
    """Copy a bundled file and all it needs to a folder, or to a path that ends in .yaml."""
    profile = profile_kinds.find_bundled(name, kind)
    target = Path(destination)
    if target.suffix.lower() not in (".yaml", ".yml"):
        target /= profile.path.name
    # One that includes "../states.yaml" keeps its folder, so that nothing lands outside.
    own, *others = (p.resolve() for p in (profile.path, *profile.kind.companions(profile.path)))
    root = os.path.commonpath([path.parent for path in (own, *others)])
    files = {target.parent / own.parent.relative_to(root) / target.name: own}
    files |= {target.parent / path.relative_to(root): path for path in others}
    _write({path: read_text(original) for path, original in files.items()}, force)


@command.command()
@click.argument("files", type=A_PROFILE, nargs=-1)
@_kind_option
def check(files: tuple[str, ...], kind: str | None) -> None:
    """Check files or bundled names; with none, every bundled file."""
    wanted = [(name, kind) for name in files] or [
        (str(each.path), each.kind.name) for each in profile_kinds.bundled_profiles(kind)
    ]
    bad = 0
    for name, its_kind in wanted:
        try:
            profile = profile_kinds.find(name, its_kind)
            profile.kind.load(profile.path)
        except InputError as error:
            bad += 1
            click.echo(printable(str(error), keep="\n"), err=True)
        else:
            click.echo(f"{printable(name)}: a valid {profile.kind.name} file")
    if bad:
        raise Failure(f"{bad} of {len(wanted)} checked file(s) cannot be used", BAD_INPUT)


@command.command()
@click.argument("kind", type=_KIND, required=False)
@click.option(
    "--to",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write KIND.schema.json here; by default all kinds.",
)
@_force_option
def schema(kind: str | None, folder: Path | None, force: bool) -> None:
    """Print or write JSON Schemas, for editors."""
    if not (kind or folder):
        raise click.UsageError("give a KIND, or --to FOLDER for all of them")
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    texts = {
        name: json.dumps(dialect | profile_kinds.KINDS[name].schema(), indent=2) + "\n"
        for name in ([kind] if kind else profile_kinds.KINDS)
    }
    if folder:
        _write({folder / f"{name}.schema.json": text for name, text in texts.items()}, force)
    else:
        click.echo("".join(texts.values()), nl=False)


@command.command()
@click.argument("line", type=A_LINE)
@click.option("--danger", multiple=True, metavar="SIGNAL", help="Put this signal to danger.")
@click.option("--clear", multiple=True, metavar="SIGNAL", help="Clear this signal.")
@click.option("--json", "as_json", is_flag=True, help="An object a line, in place of CSV.")
def telegrams(line: str, danger: tuple[str, ...], clear: tuple[str, ...], as_json: bool) -> None:
    """Export the position and the bits of every balise and loop of a line."""
    from rbc_emulator.line import Signals, export, load_line

    loaded = load_line(bundled.resolve("line", line))
    signals = Signals(loaded)
    for name in (*clear, *danger):
        signals.set(name, clear=name not in danger)
    rows = export.transmitters(loaded, signals)
    if as_json:
        for row in rows:
            click.echo(json.dumps(row._asdict()))
    else:
        csv.writer(sys.stdout, lineterminator="\n").writerows([export.Transmitter._fields, *rows])


def _write(texts: dict[Path, str], force: bool) -> None:
    try:
        if not force and (existing := [str(path) for path in texts if path.exists()]):
            raise InputError(f"already there: {', '.join(existing)}; --force replaces files")
        for path in texts:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(error.filename, error) from None
    check_writable(*texts)
    for path, text in texts.items():
        write_file(path, text)
    click.echo("\n".join(printable(str(path)) for path in texts))
