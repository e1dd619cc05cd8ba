"""rbc-emulator serve"""

from dataclasses import replace
from typing import NamedTuple, Unpack

import click

from etcs_stack.errors import InputError
from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from etcs_stack.quantities import DISTANCE
from rbc_emulator import bundled
from rbc_emulator.cli import options
from rbc_emulator.cli.check_options import live_check_options, live_settings
from rbc_emulator.cli.printing import say


class _Placed(NamedTuple):
    train: str
    start: float
    facing: int


def _placed(text: str) -> _Placed:
    train, _, place = text.rpartition("@")
    start, _, way = place.partition(":")
    if not train or way.strip().lower() not in ("", "rising", "falling"):
        raise InputError(f"{text!r} is not like intercity@150m or freight@5km:falling")
    return _Placed(train, DISTANCE.parse(start), -1 if "falling" in way.lower() else 1)


class _Given(options.KeyOptions):
    line: str
    listen: Endpoint | None
    control: Endpoint | None
    token: str | None
    trains: tuple[_Placed, ...]
    time_scale: float
    pcap: str | None
    check: bool
    ignore: tuple[str, ...]
    console: bool
    quiet: bool


@click.command("serve")
@options.line_option
@click.option(
    "--listen",
    type=options.ENDPOINT,
    help="Where the first RBC listens; further units take the next ports unless the line says. "
    " [default: the line's address, or 127.0.0.1:7911]",
)
@options.key_options
@options.control_options
@click.option(
    "--train",
    "trains",
    type=options.Parsed("T@POSITION", _placed),
    multiple=True,
    help="Add a train of ours that drives itself, as in intercity@150m or freight@5km:falling.",
)
@options.time_scale_option(1)
@options.pcap_option
@live_check_options
@options.console_option
@options.quiet_option
def command(**given: Unpack[_Given]) -> None:
    """Run the RBCs of a line, for any on-board to call."""
    from twisted.internet.defer import Deferred

    from onboard_stub.profile import load_train
    from rbc_emulator.bench.addresses import first_endpoint
    from rbc_emulator.bench.fleet import Fleet, Plan
    from rbc_emulator.bench.journal import Sources
    from rbc_emulator.cli.live import LiveRun
    from rbc_emulator.line import load_line

    line = load_line(bundled.resolve("line", given["line"]))
    if not line.rbcs and not line.rius:
        raise InputError(f"{given['line']} has no RBC and no radio infill unit to serve")
    plans: dict[int, Plan] = {}
    names: dict[int, str] = {}
    for name, start, facing in given["trains"]:
        profile = load_train(bundled.resolve("train", name))
        while profile.nid_engine in plans:
            profile = replace(profile, nid_engine=(profile.nid_engine + 1) % 2**24)
        plans[profile.nid_engine] = Plan(profile, start, facing=facing)
        names[profile.nid_engine] = name
    keys = options.keys_or_test_key(given)

    with LiveRun(line, keys, given["time_scale"]) as live:
        live.sources = Sources(given["line"], names)
        fleets = [Fleet(live.bench, plan) for plan in plans.values()]
        live.bench.serve(given["listen"] or first_endpoint(line))
        live.record_pcap(given["pcap"])
        live.check(live_settings(given["check"], given["ignore"]))
        live.open_control(given["control"], given["token"])
        live.show_ladder(given["quiet"])
        live.open_console("rbc", given["console"])

        async def serve() -> None:
            for unit, endpoint in live.bench.endpoints.items():
                say(f"{unit} of {line.name!r} listening on {endpoint_text(endpoint)}")
            for fleet in fleets:
                fleet.finished.addErrback(lambda failure: say(f"Our train: {failure.value}"))
                fleet.start()
            await Deferred()

        live.run(serve())
