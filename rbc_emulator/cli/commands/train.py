"""rbc-emulator train"""

import json
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import click
from click.core import ParameterSource

from etcs_stack.errors import printable
from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator import bundled
from rbc_emulator.cli import options
from rbc_emulator.cli.check_options import live_check_options, live_settings
from rbc_emulator.cli.names import A_FILE, A_SCENARIO, A_TRAIN
from rbc_emulator.cli.printing import say
from rbc_emulator.cli.status import INCONCLUSIVE, Failure, status_of

_TOLERATED_LAG = 0.25  # seconds: one cycle of the on-board
# A scenario has its own trains, and a bench of its own that only it gives orders to.
_WITH_SCENARIOS = frozenset(
    {"scenarios", "connect", "line", "kmac", "keys", "no_mac", "time_scale", "pcap", "jru"}
    | {"check", "ignore", "console", "quiet"}
)


class _Given(options.KeyOptions):
    scenarios: tuple[str, ...]
    connect: Endpoint | None
    dns: bool
    line: str
    train: str
    start: float
    falling: bool
    engine: int | None
    count: int | None
    spacing: float | None
    interval: float | None
    duration: float | None
    as_json: bool
    manual: bool
    control: Endpoint | None
    token: str | None
    time_scale: float
    pcap: str | None
    check: bool
    ignore: tuple[str, ...]
    jru: str | None
    console: bool
    quiet: bool


@click.command("train")
@click.argument("scenarios", type=A_SCENARIO, nargs=-1, metavar="[SCENARIO]...")
@click.option("--connect", type=options.ENDPOINT, help="The line's first RBC.")
@click.option("--dns", is_flag=True, help="Find every RBC by its name of Subset-037 instead.")
@options.line_option
@click.option(
    "--train",
    type=A_TRAIN,
    default="intercity",
    show_default=True,
    help="A train file, or a bundled train.",
)
@click.option(
    "--start", type=options.A_DISTANCE, default="150m", show_default=True, help="The front end."
)
@click.option("--falling", is_flag=True, help="Face falling positions.")
@click.option("--engine", type=options.AN_ENGINE, help="NID_ENGINE of the first train.")
@options.key_options
@click.option("--count", type=click.IntRange(1, 10_000), help="Run a fleet, and sum it up.")
@click.option(
    "--spacing",
    type=options.A_DISTANCE,
    help="Each further train starts this far ahead.  [default: evenly; 0 with --interval]",
)
@click.option("--interval", type=options.A_DURATION, help="Each further train starts this later.")
@click.option("--duration", type=options.A_DURATION, help="Stop after this time.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary alone, as JSON.")
@click.option("--manual", is_flag=True, help="Leave it switched off, to be worked by hand.")
@options.control_options
@options.time_scale_option(1)
@options.pcap_option
@live_check_options
@click.option("--jru", type=A_FILE, help="Write the juridical recording.")
@options.console_option
@options.quiet_option
def command(**given: Unpack[_Given]) -> None:
    """Run the reference train, or a fleet, against an RBC.

    It does its Start of Mission and drives as far as it may, until the line ends. Given
    scenarios, it plays those instead.
    """
    from onboard_stub.profile import load_train
    from rbc_emulator.bench.clock import ReactorClock
    from rbc_emulator.bench.fleet import Fleet, Plan, Unreachable
    from rbc_emulator.bench.journal import Sources
    from rbc_emulator.bench.statistics import Statistics
    from rbc_emulator.cli.live import LiveRun
    from rbc_emulator.line import load_line

    if (given["connect"] is None) != given["dns"]:
        raise click.UsageError("give either --connect HOST:PORT or --dns")
    if (given["interval"] or 0) < 0 or (given["duration"] or 0) < 0:
        raise click.UsageError("--interval and --duration cannot be negative")
    if given["scenarios"]:
        return _play(given)
    line = load_line(bundled.resolve("line", given["line"]))
    profile = load_train(bundled.resolve("train", given["train"]))
    if given["engine"] is not None:
        profile = replace(profile, nid_engine=given["engine"])
    count, facing, spacing = given["count"] or 1, -1 if given["falling"] else 1, given["spacing"]
    if spacing is None:
        spacing = 0 if given["interval"] else abs(line.end(facing) - given["start"]) / count
    plan = Plan(profile, given["start"], count, spacing, given["interval"] or 0, facing)
    keys = options.keys_or_test_key(given)

    with LiveRun(line, keys, given["time_scale"]) as live:
        bench, live.sources = live.bench, Sources(given["line"], {}, given["train"])
        bench.call(given["connect"])
        fleet, statistics = Fleet(bench, plan), Statistics(bench)
        if not (level := line.levels.at(plan.start, facing)).by_radio:
            say(f"The train starts in {level.level}, and calls only when a balise group says so.")
        live.spare_old_recordings()
        live.record_pcap(given["pcap"])
        live.check(live_settings(given["check"], given["ignore"]))
        live.record_jru(given["jru"])
        live.open_control(given["control"], given["token"])
        live.show_ladder(given["quiet"] or given["as_json"])
        live.open_console("train", given["console"] and not given["as_json"])

        async def drive() -> None:
            if given["duration"] is not None:
                bench.clock.call_later(given["duration"], live.stop)
            fleet.start(driving=not given["manual"])
            await fleet.finished

        unreachable = None
        try:
            live.run(drive())
        except Unreachable as error:
            unreachable = printable(str(error))

    assert isinstance(bench.clock, ReactorClock)
    lag = bench.clock.lag
    if lag > _TOLERATED_LAG:
        say(
            f"This process fell up to {lag:.1f} s behind real time; answer times include its delay."
        )
    if given["as_json"]:
        own = {"trains": count, "arrived": fleet.arrived, "kept_real_time": lag <= _TOLERATED_LAG}
        click.echo(json.dumps({"format": 1, **own, "lag_s": round(lag, 3), **statistics.as_json()}))
    elif given["count"]:
        click.echo(f"Trains: {count}, of which {fleet.arrived} reached the end of the line")
        click.echo("\n".join(statistics.as_lines()))
    if unreachable:
        raise Failure(unreachable, INCONCLUSIVE)


def _play(given: _Given) -> None:
    """As `run --rbc` does, with the ladder and the recordings of `train`."""
    from rbc_emulator.bench.events import Event
    from rbc_emulator.cli.live import LiveRun
    from rbc_emulator.line import load_line
    from rbc_emulator.scenario import adapter, cases, suite
    from rbc_emulator.scenario.progress import Progress
    from rbc_emulator.scenario.stage import Settings, Stage

    context, began = click.get_current_context(), time.perf_counter()
    typed = {n for n in given if context.get_parameter_source(n) is ParameterSource.COMMANDLINE}
    for option in context.command.params:
        if option.name in typed - _WITH_SCENARIOS:
            raise click.UsageError(f"{option.opts[0]} does not go with scenarios")
    line = bundled.resolve("line", given["line"]).absolute()
    found = cases.find_cases(given["scenarios"], line if "line" in typed else None)
    cases.check_all(found)
    keys = options.keys_or_test_key(given)
    progress = Progress(len(found), [], Path("run-output"), 0)

    with LiveRun(load_line(line), keys, given["time_scale"]) as live:
        live.spare_old_recordings()
        live.record_pcap(given["pcap"])
        live.check(live_settings(given["check"], given["ignore"]))
        live.record_jru(given["jru"])
        live.show_ladder(given["quiet"])

        def watch(stage: Stage) -> None:
            stage.bench.taps.extend(live.bench.taps)
            stage.bench.subscribe(Event, live.bench.publish)

        settings = Settings(
            keys=keys,
            rbc=given["connect"],
            time_scale=given["time_scale"],
            adapters=(adapter.Operator(),) if given["console"] and sys.stdin.isatty() else (),
            prepare=(watch,),
        )
        live.run(suite.run_live(live.reactor, found, settings, progress))
    click.echo(progress.summary(time.perf_counter() - began))
    sys.exit(status_of(progress.worst))
