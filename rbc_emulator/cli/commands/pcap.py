"""rbc-emulator pcap"""

from __future__ import annotations

import sys
from typing import Any, Unpack

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.cli.capture_options import CaptureOptions, capture_options, open_capture, progress
from rbc_emulator.cli.options import A_DURATION, Parsed
from rbc_emulator.cli.pcap_check import check
from rbc_emulator.cli.pcap_report import report
from rbc_emulator.cli.pcap_to_scenario import to_scenario
from rbc_emulator.cli.printing import in_colour
from rbc_emulator.cli.status import FAILED


@click.group()
def command() -> None:
    """Debug captures of Euroradio on TCP.

    FILE is a pcap or pcapng file (also gzipped), a bundled capture's name, or - for standard input.
    """


def _numbers(name: str, highest: int) -> Any:
    def parse(text: str) -> list[int]:
        parts = [part.strip() for part in text.split(",")]
        if not all(p.isdecimal() and len(p) < 9 and int(p) <= highest for p in parts):
            raise InputError(f"{text!r} is not a {name} (0 to {highest}) or a list such as 3,9")
        return list(map(int, parts))

    return {
        "type": Parsed("N[,N]", parse),
        "multiple": True,
        "callback": lambda _context, _option, lists: frozenset().union(*lists),
    }


@command.command()
@click.option("--json", "as_json", is_flag=True, help="A line of JSON for each message and event.")
@click.option("--tree", is_flag=True, help="Every field of each message.")
@click.option("--engine", **_numbers("NID_ENGINE", 2**24 - 1), help="Only these trains.")
@click.option("--message", **_numbers("NID_MESSAGE", 255), help="Only these messages.")
@click.option("--packet", **_numbers("NID_PACKET", 255), help="Only messages with such a packet.")
@click.option(
    "--where", multiple=True, metavar="TEST", help="Such as M_MODE=FS or 'V_TRAIN>80km/h'."
)
@click.option("--since", type=A_DURATION, help="From this long after the first frame.")
@click.option("--until", type=A_DURATION, help="Up to this long after the first frame.")
@capture_options
def show(
    as_json: bool,
    tree: bool,
    engine: frozenset[int],
    message: frozenset[int],
    packet: frozenset[int],
    where: tuple[str, ...],
    since: float | None,
    until: float | None,
    **source: Unpack[CaptureOptions],
) -> None:
    """Print a ladder of the messages in FILE. With keys, verify every MAC."""
    from rbc_emulator.capture.filters import Condition, Filter
    from rbc_emulator.capture.json_lines import JsonLines
    from rbc_emulator.capture.show import Totals, colour, ladder_line, tree_lines

    if as_json and tree:
        raise click.UsageError("give only one of --json and --tree")
    if since is not None and until is not None and since > until:
        raise click.UsageError("--since is later than --until")
    wanted = Filter(engine, message, packet, tuple(map(Condition, where)), since, until)
    everything = wanted == Filter()
    capture, totals = open_capture(source), Totals()
    line_of = JsonLines().line if as_json else tree_lines if tree else ladder_line
    coloured = not as_json and in_colour()
    write = sys.stdout.write
    with progress(capture):
        for record in capture:
            totals.add(record)
            if everything or wanted.passes(record, capture.start):
                line = line_of(record, capture.start)
                if as_json:
                    write(line + "\n")
                else:
                    click.echo(click.style(line, fg=colour(record)) if coloured else line)
    sys.stdout.flush()
    click.echo(printable(totals.text(capture)), err=True)
    if totals.damage:
        raise InputError(f"{capture.name}: {totals.damage}")
    if totals.undecodable:
        raise SystemExit(FAILED)


command.add_command(check)
command.add_command(report)
command.add_command(to_scenario)
