"""rbc-emulator pcap report"""

from pathlib import Path
from typing import Unpack

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.cli.capture_options import (
    CaptureOptions,
    capture_options,
    check_output,
    open_capture,
    progress,
    write_made,
)
from rbc_emulator.cli.check_options import chosen_settings, rule_options
from rbc_emulator.cli.names import A_FILE
from rbc_emulator.cli.options import AN_ENGINE
from rbc_emulator.cli.status import INCONCLUSIVE, Failure


@click.command("report")
@click.option(
    "-o", "--output", type=A_FILE, help="The page, or -.  [default: NAME.html in this folder]"
)
@click.option("--engine", type=AN_ENGINE, multiple=True, help="Only this train.")
@rule_options
@capture_options
def report(
    output: str | None,
    engine: tuple[int, ...],
    ignore: tuple[str, ...],
    transit: float,
    t_nvcontact: float | None,
    **source: Unpack[CaptureOptions],
) -> None:
    """Write FILE as one HTML page: findings, ladder, decoded messages and charts."""
    from rbc_emulator.capture.check.rules import tally
    from rbc_emulator.capture.report import Report

    settings = chosen_settings(ignore, transit, t_nvcontact)
    capture = open_capture(source)
    if output is None:
        name = capture.path.name.removesuffix(".gz") if capture.path else "capture"
        output = f"{Path(name).stem}.html"
    check_output(output, capture.path)
    with progress(capture, prints=False):
        made = Report(capture, settings, frozenset(engine))
    if made.is_empty:
        whose = " of that train" if made.totals.connections else ""
        raise Failure(printable(f"{capture.name} holds no Euroradio{whose}"), INCONCLUSIVE)
    write_made(output, made.page())
    found = tally(made.counts["error"], made.counts["warning"]).lower()
    click.echo(printable(f"Wrote {output}: {found}."), err=True)
    if made.totals.damage:
        raise InputError(f"{capture.name}: {made.totals.damage}")
