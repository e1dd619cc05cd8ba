"""rbc-emulator pcap to-scenario"""

from typing import Literal, Unpack

import click

from etcs_stack.errors import printable
from rbc_emulator.cli.capture_options import (
    CaptureOptions,
    capture_options,
    check_output,
    open_capture,
    progress,
    write_made,
)
from rbc_emulator.cli.names import A_FILE
from rbc_emulator.cli.options import AN_ENGINE


@click.command("to-scenario")
@click.option(
    "--side",
    type=click.Choice(["track", "train"], case_sensitive=False),
    default="track",
    show_default=True,
    help="Whose messages to replay: the trackside's test an on-board, the train's an RBC.",
)
@click.option("--engine", type=AN_ENGINE, help="Only this train's sessions.")
@click.option("--session", type=click.IntRange(1), help="Which session, if there are several.")
@click.option("-o", "--output", type=A_FILE, default="-", help="[default: standard output]")
@capture_options
def to_scenario(
    side: Literal["track", "train"],
    engine: int | None,
    session: int | None,
    output: str,
    **source: Unpack[CaptureOptions],
) -> None:
    """Write a scenario that replays one side of a session in FILE."""
    from rbc_emulator.capture import replay

    capture = open_capture(source)
    check_output(output, capture.path)
    with progress(capture, prints=False):
        text, caveats = replay.to_scenario(capture, side, engine, session)
    write_made(output, text)
    if output != "-":
        click.echo(printable(f"Wrote {output}. Play it with: rbc-emulator run {output}"), err=True)
    for caveat in caveats:
        click.echo(printable(f"Note: {caveat}."), err=True)
