"""rbc-emulator decode"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.cli.language_options import kind_option, stdin_lines, version_option
from rbc_emulator.cli.status import FAILED

if TYPE_CHECKING:
    from etcs_stack.language import SystemVersion
    from etcs_stack.language.pasted import Pasted
    from etcs_stack.language.views import Kind

_SHORTEST_MESSAGE = 12  # hex digits


@click.command("decode")
@click.option("--json", "as_json", is_flag=True, help="A line of JSON for each, as encode takes.")
@click.option("--form", "as_form", is_flag=True, help="The YAML form of each, to edit and encode.")
@click.option("--bits", is_flag=True, help="Show each field's offset, width and bits.")
@kind_option
@version_option
@click.argument("texts", metavar="[HEX]...", nargs=-1)
def command(
    as_json: bool,
    as_form: bool,
    bits: bool,
    kind: Kind | None,
    version: SystemVersion | None,
    texts: tuple[str, ...],
) -> None:
    """Explain radio messages and telegrams, given as hex, hex dumps or bits.

    Without arguments, reads a message a line from standard input.
    """
    from etcs_stack.language import tree, tree_text
    from etcs_stack.language.documents import form_text
    from etcs_stack.language.version import V2_0

    if as_json + as_form + bits > 1:
        raise click.UsageError("give only one of --json, --form and --bits")
    count = faults = 0
    for count, pasted in enumerate(_inputs(texts), 1):
        if pasted.error:
            faults += 1
            if as_json:
                click.echo(json.dumps({"hex": pasted.text[:4096], "error": pasted.error}))
            else:
                where = f"{'argument' if texts else 'line'} {pasted.line}"
                click.echo(printable(f"Error: {where}: {pasted.error}"), err=True)
            continue
        reading = (pasted.data, version or V2_0, kind or _kind_of(pasted.data))
        root = tree(*reading)
        faults += root["error"] is not None
        if as_json:
            click.echo(json.dumps(_json_line(root, *reading)))
        elif not as_form:
            click.echo("\n" * (count > 1) + tree_text(root, bits))
        elif root["error"]:
            click.echo(f"Error: {root['hex'][:40]}: {root['error']['text']}", err=True)
        else:
            click.echo(form_text(*reading), nl=False)
    if not count:
        raise InputError("there is nothing to decode; give hex as arguments or on standard input")
    if faults:
        raise SystemExit(FAILED)


def _inputs(texts: tuple[str, ...]) -> Iterable[Pasted]:
    from etcs_stack.language.pasted import Pasted, parse_bytes, split_pasted

    if texts in ((), ("-",)):
        return split_pasted(stdin_lines())
    if all(len(text) < _SHORTEST_MESSAGE for text in texts):  # one message, pasted without quotes
        texts = (" ".join(texts),)
    found = []
    for number, text in enumerate(texts, 1):
        try:
            found.append(Pasted(number, text, parse_bytes(text)))
        except InputError as error:
            found.append(Pasted(number, text, error=str(error)))
    return found


def _kind_of(data: bytes) -> Kind:
    """No version has a message whose number is the first byte of a telegram of a known version."""
    from etcs_stack.language import VERSIONS

    if len(data) > 1 and data[0] - 128 in (version.m_version for version in VERSIONS):
        return "loop" if data[1] & 128 else "balise"
    return "radio"


def _json_line(
    root: dict[str, Any], data: bytes, version: SystemVersion, kind: Kind
) -> dict[str, Any]:
    from etcs_stack.language import flat_fields

    if root["error"]:
        return {"hex": root["hex"], "error": root["error"]["text"]}
    line = {"hex": root["hex"], "fields": flat_fields(data, version, kind)}
    return line | ({"problems": root["problems"]} if root["problems"] else {})
