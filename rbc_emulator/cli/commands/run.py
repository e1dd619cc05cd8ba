"""rbc-emulator run"""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator import bundled
from rbc_emulator.cli import options
from rbc_emulator.cli.check_options import live_check_options, live_settings
from rbc_emulator.cli.status import BAD_INPUT, FAILED, INCONCLUSIVE
from rbc_emulator.output_files import check_writable, write_file

if TYPE_CHECKING:
    from rbc_emulator.scenario.results import CaseResult
    from rbc_emulator.scenario.stage import Settings

    _Writer = Callable[[Sequence[CaseResult]], bytes]


@click.command("run")
@click.argument("scenarios", nargs=-1, required=True, metavar="SCENARIO...")
@click.option("-k", "--filter", "names", multiple=True, metavar="TEXT", help="Only names with it.")
@click.option("--tag", multiple=True, help="Only scenarios with this tag.")
@click.option("--skip-tag", multiple=True, help="Leave out scenarios with this tag.")
@click.option("--list", "listing", is_flag=True, help="Check and list the tests; run none.")
@click.option("--junit", metavar="FILE", help="Write the results as JUnit XML.")
@click.option("--report", metavar="FILE", help="Write the results as one HTML page.")
@click.option(
    "--output",
    default="run-output",
    show_default=True,
    metavar="FOLDER",
    help="Where the capture and the JRU of a failure go.",
)
@click.option("--known-failures", metavar="FILE", help="Names that may fail, one on a line.")
@live_check_options
@click.option("--seed", type=int, default=0, show_default=True, help="For nonces and radio faults.")
@click.option("--jobs", type=click.IntRange(1, 256), help="Processes.  [default: one a core]")
@click.option("--line", help="Use this line in place of each scenario's own.")
@click.option("--tcp", is_flag=True, help="Run both our ends over loopback TCP.")
@click.option("--rbc", type=options.ENDPOINT, help="Our train calls someone else's RBC there.")
@click.option("--obu", type=options.ENDPOINT, help="We listen there for someone else's on-board.")
@click.option("--engine", type=click.IntRange(0, 2**24 - 1), help="NID_ENGINE of the first train.")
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
def command(**given: Any) -> None:
    """Run scenarios: files, folders or bundled suites such as 'basics'.

    By default they run in memory on simulated time.
    """
    from rbc_emulator.cli.live import say
    from rbc_emulator.line import load_line
    from rbc_emulator.scenario import suite
    from rbc_emulator.scenario.cases import check_all, find_cases
    from rbc_emulator.scenario.junit import junit_xml
    from rbc_emulator.scenario.progress import Progress
    from rbc_emulator.scenario.report import html_report
    from rbc_emulator.scenario.results import Verdict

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
    writers: list[tuple[str, _Writer]] = [(given["junit"], junit_xml), (given["report"], report)]
    writers = [(path, write) for path, write in writers if path]
    check_writable(*(path for path, _ in writers))
    unwritten = False
    # A CI system cancels with SIGTERM, and wants the results so far as Ctrl-C gives them.
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            if settings.live:
                from twisted.internet import reactor

                _on_reactor(reactor, suite.run_live(reactor, cases, settings, progress))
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
    statuses = {
        Verdict.ERROR: BAD_INPUT,
        Verdict.FAILED: FAILED,
        Verdict.INCONCLUSIVE: INCONCLUSIVE,
    }
    sys.exit(statuses.get(progress.worst, BAD_INPUT if unwritten else 0))


def _settings(given: dict[str, Any]) -> Settings:
    from rbc_emulator.cli.live import say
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
        **{key: given[key] for key in ("seed", "tcp", "rbc", "obu", "time_scale", "patience")},
        keys=read_keys(given["kmac"], given["keys"], given["no_mac"]),
        adapters=tuple(adapters),
        nid_engine=given["engine"],
        check=live_settings(given["check"], given["ignore"]),
        notify=say if external else None,
    )


def _on_reactor(reactor: Any, script: Coroutine[Any, Any, None]) -> None:
    from twisted.internet.defer import Deferred
    from twisted.python.failure import Failure

    failures: list[Failure] = []

    def start() -> None:
        running = Deferred.fromCoroutine(script).addErrback(failures.append)
        running.addBoth(lambda _: reactor.stop())

    reactor.callLater(0, start)
    reactor.run()
    if failures:
        failures[0].raiseException()
