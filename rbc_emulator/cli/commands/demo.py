"""rbc-emulator demo"""

import click
from click.core import ParameterSource

from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from rbc_emulator import bundled
from rbc_emulator.cli import options
from rbc_emulator.cli.printing import say
from rbc_emulator.cli.status import FAILED, Failure

_WATCHABLE = 3.0  # a time scale at which the mission takes about a minute


@click.command("demo")
@options.pcap_option
@click.option("--web", is_flag=True, help="Run slowly, with the live page, until stopped.")
@options.control_options
@options.time_scale_option(30)
def command(
    pcap: str | None, web: bool, control: Endpoint | None, token: str | None, time_scale: float
) -> None:
    """Run a level 2 mission between our RBC and our train, on a loopback port."""
    from twisted.internet.defer import Deferred

    from onboard_stub.profile import load_train
    from rbc_emulator.bench.demo import MissionFailed, run_demo
    from rbc_emulator.cli.live import LiveRun
    from rbc_emulator.line import load_line

    control = control or (("127.0.0.1", 0) if web else None)
    source = click.get_current_context().get_parameter_source("time_scale")
    if control and source is ParameterSource.DEFAULT:
        time_scale = _WATCHABLE
    profile = load_train(bundled.names("train")["intercity"])
    with LiveRun(load_line(bundled.names("line")["demo"]), None, time_scale) as live:
        endpoint = live.bench.serve()
        live.record_pcap(pcap)
        live.show_ladder(quiet=False)
        say(f"RBC on {endpoint_text(endpoint)} with the test key; clock x {time_scale:g}")
        live.open_control(control, token)

        async def run_and_stay() -> None:
            try:
                await run_demo(live.bench, profile)
                say("The mission went as planned.")
            except MissionFailed as error:  # as it does when someone else gives orders
                say(f"The mission left its plan: {error}")
            say("The page stays, and the train is yours to drive. Stop with Ctrl-C.")
            await Deferred()

        if control:
            live.run(run_and_stay())
            return
        try:
            finished = live.run(run_demo(live.bench, profile))
        except MissionFailed as error:
            raise Failure(f"the mission failed: {error}", FAILED) from None
    if not finished:
        raise Failure("the mission was interrupted", FAILED)
    say("The mission went as planned.")
