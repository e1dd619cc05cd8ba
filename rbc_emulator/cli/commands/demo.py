"""rbc-emulator demo"""

import click

from etcs_stack.euroradio.wire import endpoint_text
from rbc_emulator import bundled
from rbc_emulator.cli import options
from rbc_emulator.cli.status import FAILED, Failure


@click.command("demo")
@options.pcap_option
@options.time_scale_option(30)
def command(pcap: str | None, time_scale: float) -> None:
    """Run a level 2 mission between our RBC and our train, on a loopback port."""
    from onboard_stub.profile import load_train
    from rbc_emulator.bench.demo import MissionFailed, run_demo
    from rbc_emulator.cli.live import LiveRun, say
    from rbc_emulator.line import load_line

    profile = load_train(bundled.names("train")["intercity"])
    with LiveRun(load_line(bundled.names("line")["demo"]), None, time_scale) as live:
        endpoint = live.bench.serve()
        live.record_pcap(pcap)
        live.show_ladder(quiet=False)
        say(f"RBC on {endpoint_text(endpoint)} with the test key; clock x {time_scale:g}")
        try:
            finished = live.run(run_demo(live.bench, profile))
        except MissionFailed as error:
            raise Failure(f"the mission failed: {error}", FAILED) from None
    if not finished:
        raise Failure("the mission was interrupted", FAILED)
    say("The mission went as planned.")
