"""rbc-emulator pcap check"""

import json
from collections import Counter
from typing import Unpack

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.cli.capture_options import CaptureOptions, capture_options, open_capture, progress
from rbc_emulator.cli.check_options import chosen_settings, rule_options
from rbc_emulator.cli.printing import in_colour
from rbc_emulator.cli.status import FAILED, INCONCLUSIVE


def _list_rules(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from rbc_emulator.capture.check import RULES

        for name, clause, severity, finds in RULES.values():
            click.echo(f"{name:<23} {severity:<8} {clause:<23} {finds}")
        context.exit()


@click.command("check")
@click.option("--json", "as_json", is_flag=True, help="A line of JSON for each finding.")
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option(
    "--list-rules",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_rules,
    help="Print the rules and exit.",
)
@rule_options
@capture_options
def check(
    as_json: bool,
    strict: bool,
    ignore: tuple[str, ...],
    transit: float,
    t_nvcontact: float | None,
    **source: Unpack[CaptureOptions],
) -> None:
    """Find where either end in FILE breaks the specifications.

    Exits with 1 if there is an error, and with 3 if there is nothing to judge.
    """
    from rbc_emulator.capture.check.findings import as_line, findings_of, limits
    from rbc_emulator.capture.check.rules import tally
    from rbc_emulator.capture.records import Record
    from rbc_emulator.capture.show import Totals

    settings = chosen_settings(ignore, transit, t_nvcontact)
    capture, totals, counts = open_capture(source), Totals(), Counter[str]()
    coloured = in_colour()
    caveats: list[str] = []

    def note(record: Record) -> None:
        totals.add(record)
        caveats.extend(text for text in limits(record) if text not in caveats and len(caveats) < 20)

    with progress(capture):
        for finding in findings_of(capture, settings, note):
            counts[finding.severity] += 1
            line = json.dumps(finding._asdict()) if as_json else as_line(finding, capture.start)
            if coloured and not as_json:
                line = click.style(line, fg="red" if finding.severity == "error" else "yellow")
            click.echo(line)
    verdict = f"{tally(counts['error'], counts['warning'])}. " if totals.connections else ""
    for line in (*caveats, verdict + totals.text(capture)):
        click.echo(printable(line), err=True)
    if totals.damage:
        raise InputError(f"{capture.name}: {totals.damage}")
    if not totals.connections:
        raise SystemExit(INCONCLUSIVE)
    if counts["error"] or (strict and counts["warning"]):
        raise SystemExit(FAILED)
