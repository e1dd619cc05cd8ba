"""rbc-emulator run"""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import click

from etcs_stack.errors import InputError, printable
from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator import bundled
from rbc_emulator.cli import options
from rbc_emulator.cli.check_options import live_check_options, live_settings
from rbc_emulator.cli.names import A_FILE, A_FOLDER, A_LINE, A_SCENARIO
from rbc_emulator.cli.printing import say
from rbc_emulator.cli.status import BAD_INPUT, status_of
from rbc_emulator.output_files import check_writable, write_file

if TYPE_CHECKING:
    from rbc_emulator.scenario.results import CaseResult
    from rbc_emulator.scenario.stage import Settings

    _Writer = Callable[[Sequence[CaseResult]], bytes]


class _Given(options.KeyOptions):
    scenarios: tuple[str, ...]
    names: tuple[str, ...]
    tag: tuple[str, ...]
    skip_tag: tuple[str, ...]
    listing: bool
    junit: str | None
    report: str | None
    output: str
    known_failures: str | None
    check: bool
    ignore: tuple[str, ...]
    seed: int
    jobs: int | None
    line: str | None
    tcp: bool
    rbc: Endpoint | None
    obu: Endpoint | None
    engine: int | None
    time_scale: float
    adapter: str | None
    prompt: bool | None
    patience: float
    verbose: bool
    quiet: bool


@click.command("run")
@click.argument("scenarios", type=A_SCENARIO, nargs=-1, required=True, metavar="SCENARIO...")
@click.option("-k", "--filter", "names", multiple=True, metavar="TEXT", help="Only names with it.")
@click.option("--tag", multiple=True, help="Only scenarios with this tag.")
@click.option("--skip-tag", multiple=True, help="Leave out scenarios with this tag.")
@click.option("--list", "listing", is_flag=True, help="Check and list the tests; run none.")
@click.option("--junit", type=A_FILE, help="Write the results as JUnit XML.")
@click.option("--report", type=A_FILE, help="Write the results as one HTML page.")
@click.option(
    "--output",
    default="run-output",
    show_default=True,
    type=A_FOLDER,
    help="Where the capture and the JRU of a failure go.",
)
@click.option("--known-failures", type=A_FILE, help="Names that may fail, one on a line.")
@live_check_options
@click.option("--seed", type=int, default=0, show_default=True, help="For nonces and radio faults.")
@click.option("--jobs", type=click.IntRange(1, 256), help="Processes.  [default: one a core]")
@click.option("--line", type=A_LINE, help="Use this line in place of each scenario's own.")
@click.option("--tcp", is_flag=True, help="Run both our ends over loopback TCP.")
@click.option("--rbc", type=options.ENDPOINT, help="Our train calls someone else's RBC there.")
@click.option("--obu", type=options.ENDPOINT, help="We listen there for someone else's on-board.")
@click.option("--engine", type=options.AN_ENGINE, help="NID_ENGINE of the first train.")
@options.key_options
@options.time_scale_option(1)
@click.option("--adapter", metavar="MODULE:CLASS", help="Works and watches the other equipment.")
@click.option(
    "--prompt/--no-prompt",
    default=None,
    help="Ask the operator for what no adapter does.  [default: at a terminal]",
)
@click.option(
    "--patience",
    type=options.A_DURATION,
    default="120s",
    show_default=True,
    help="How long to wait for an on-board that starts by itself.",
)
@click.option("-v", "--verbose", is_flag=True, help="Show every step and the ladder.")
@click.option("--quiet", is_flag=True, help="Show trouble and the summary only.")
def command(**given: Unpack[_Given]) -> None:
    """Run scenarios: files, folders or bundled suites such as 'basics'.

    By default they run in memory on simulated time.
    """
    from rbc_emulator.line import load_line
    from rbc_emulator.scenario import suite
    from rbc_emulator.scenario.cases import check_all, find_cases
    from rbc_emulator.scenario.junit import junit_xml
    from rbc_emulator.scenario.progress import Progress
    from rbc_emulator.scenario.report import html_report

    began = time.perf_counter()
    settings = _settings(given)
    line = bundled.resolve("line", given["line"]).absolute() if given["line"] else None
    if line:
        load_line(line)  # so that its mistakes are told once, and not for each scenario
    found = find_cases(given["scenarios"], line)
    cases = suite.select(found, given["names"], given["tag"], given["skip_tag"])
    if not cases:
        raise InputError(f"the filters leave none of the {len(found)} tests")
    check_all(cases)
    if given["listing"]:
        for case in cases:
            click.echo(printable(f"{case.name}  {case.file.text('name')}".rstrip()))
        return
    known = suite.read_known_failures(given["known_failures"]) if given["known_failures"] else []
    progress = Progress(len(cases), known, Path(given["output"]), given["verbose"] - given["quiet"])

    title = f"Results of {', '.join(given['scenarios'])}"
    report = partial(html_report, title=title, equipment=settings)
    forms: list[tuple[str | None, _Writer]] = [
        (given["junit"], junit_xml),
        (given["report"], report),
    ]
    writers = [(path, write) for path, write in forms if path]
    check_writable(*(path for path, _ in writers))
    unwritten = False
    # A CI system cancels with SIGTERM, and wants the results so far as Ctrl-C gives them.
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            if settings.live:
                from twisted.internet import reactor

                from rbc_emulator.cli.reactor import run_reactor

                run_reactor(reactor, suite.run_live(reactor, cases, settings, progress))
            else:
                suite.run_in_memory(cases, settings, progress, given["jobs"])
    finally:  # also when the reader of our output has gone
        signal.signal(signal.SIGTERM, on_terminate)
        for path, write in writers if progress.results else ():
            try:
                write_file(path, write(progress.results))
            except InputError as error:
                unwritten = True
                say(f"Error: {error}")
    click.echo(progress.summary(time.perf_counter() - began))
    sys.exit(status_of(progress.worst) or (BAD_INPUT if unwritten else 0))


def _settings(given: _Given) -> Settings:
    from rbc_emulator.scenario.adapter import Operator, load_adapter
    from rbc_emulator.scenario.stage import Settings

    external = given["rbc"] is not None or given["obu"] is not None
    if given["tcp"] + (given["rbc"] is not None) + (given["obu"] is not None) > 1:
        raise click.UsageError("give only one of --tcp, --rbc and --obu")
    if not external and (given["adapter"] or given["prompt"]):
        raise click.UsageError("--adapter and --prompt go with --rbc or --obu")
    if given["time_scale"] != 1 and not (external or given["tcp"]):
        raise click.UsageError("--time-scale goes with --tcp, --rbc or --obu")
    adapters = [load_adapter(given["adapter"])] if given["adapter"] else []
    if external and (sys.stdin.isatty() if given["prompt"] is None else given["prompt"]):
        adapters.append(Operator())
    read_keys = options.keys_or_test_key if external else options.chosen_keys
    return Settings(
        seed=given["seed"],
        tcp=given["tcp"],
        rbc=given["rbc"],
        obu=given["obu"],
        time_scale=given["time_scale"],
        patience=given["patience"],
        keys=read_keys(given),
        adapters=tuple(adapters),
        nid_engine=given["engine"],
        check=live_settings(given["check"], given["ignore"]),
        notify=say if external else None,
    )
