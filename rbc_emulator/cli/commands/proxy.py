"""rbc-emulator proxy"""

from typing import Unpack

import click

from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from rbc_emulator import bundled
from rbc_emulator.cli import check_options, options
from rbc_emulator.cli.names import A_FILE, A_LINE
from rbc_emulator.cli.printing import say


class _Given(options.KeyOptions):
    listen: Endpoint
    connect: Endpoint
    line: str | None
    fault: tuple[str, ...]
    faults: str | None
    seed: int
    check: bool
    ignore: tuple[str, ...]
    transit: float
    t_nvcontact: float | None
    control: Endpoint | None
    token: str | None
    console: bool
    time_scale: float
    pcap: str | None
    pcap_rbc: str | None
    quiet: bool


@click.command("proxy")
@click.option(
    "--listen",
    type=options.ENDPOINT,
    default="127.0.0.1:7911",
    show_default=True,
    help="Where the on-boards call.",
)
@click.option("--connect", type=options.ENDPOINT, required=True, help="The RBC.")
@options.key_options
@click.option(
    "--line", type=A_LINE, help="A line file or a bundled line: for positions, and further RBCs."
)
@click.option(
    "--fault",
    multiple=True,
    metavar="KEYS",
    help='A radio fault, like "drop message=24 count=2". May be repeated.',
)
@click.option("--faults", type=A_FILE, help="A file of radio faults and messages to send.")
@click.option("--seed", type=int, default=0, show_default=True, help="For faults by chance.")
@click.option("--check/--no-check", default=True, help="Judge both ends as 'pcap check' does.")
@check_options.rule_options
@options.control_options
@options.console_option
@options.time_scale_option(1)
@click.option("--pcap", type=A_FILE, help="Record what the on-boards send and get.")
@click.option("--pcap-rbc", type=A_FILE, help="Record what the RBC sends and gets.")
@options.quiet_option
def command(**given: Unpack[_Given]) -> None:
    """Sit between an on-board and an RBC: show, check, record and disturb their traffic.

    With a key or --no-mac it can also alter and inject messages. Without, it uses no key at all.
    """
    from twisted.internet.defer import Deferred

    from rbc_emulator.bench.journal import Sources
    from rbc_emulator.capture.check.live import Watch
    from rbc_emulator.capture.writer import CaptureWriter
    from rbc_emulator.cli.live import LiveRun
    from rbc_emulator.line import load_line
    from rbc_emulator.proxy import Proxy, blank_line, plan
    from rbc_emulator.proxy.routes import routes

    line = load_line(bundled.resolve("line", given["line"])) if given["line"] else blank_line()
    keys = options.chosen_keys(given)
    # The proxy itself says at once when its key does not fit, and that is no fault of either end.
    ignored = (*given["ignore"], "key-mismatch")
    rules = check_options.chosen_settings(ignored, given["transit"], given["t_nvcontact"])
    wanted = routes(line, given["listen"], given["connect"])

    with LiveRun(line, keys, given["time_scale"], given["seed"]) as live:
        bench, proxy = live.bench, Proxy(live.bench, keys)
        orders = plan.read_plan(given["faults"], given["fault"], proxy)
        ports = [(proxy.listen(*route), route.target) for route in wanted]
        for taps, path in ((bench.taps, given["pcap"]), (proxy.rbc_taps, given["pcap_rbc"])):
            if path:
                taps.append(CaptureWriter(live.recording(path).stream))
        # Each end is judged by what it sent and got, so that a radio fault is not held against it.
        watches = [Watch(bench, keys, rules, end) for end in ("train", "track") if given["check"]]
        for taps, watch in zip((bench.taps, proxy.rbc_taps), watches, strict=False):
            taps.append(watch)
            live.before_stop.append(watch.finish)
        live.sources = Sources(given["line"] or "demo")
        live.open_control(given["control"], given["token"])
        live.show_ladder(given["quiet"])
        live.open_console("proxy", given["console"])

        async def relay() -> None:
            if keys is None:
                say("No key given: MACs are not checked, and no message can be altered or sent.")
            plan.carry_out(orders, proxy)
            for ends in ports:
                say("Proxy listening on {}, passing calls to {}".format(*map(endpoint_text, ends)))
            await Deferred()

        live.run(relay())
    for end, watch in zip(("on-board", "RBC"), watches, strict=False):
        say(f"Check of the {end}: {watch.summary().lower()}")
