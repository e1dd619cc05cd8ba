"""rbc-emulator serve"""

import click

from etcs_stack.errors import InputError
from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from rbc_emulator import bundled
from rbc_emulator.cli import options


@click.command("serve")
@options.line_option
@click.option(
    "--listen",
    type=options.ENDPOINT,
    help="Where the first RBC listens; further units take the next ports unless the line says. "
    " [default: the line's address, or 127.0.0.1:7911]",
)
@options.key_options
@options.time_scale_option(1)
@options.pcap_option
@options.quiet_option
def command(
    line: str,
    listen: Endpoint | None,
    kmac: str | None,
    keys: str | None,
    no_mac: bool,
    time_scale: float,
    pcap: str | None,
    quiet: bool,
) -> None:
    """Run the RBCs of a line, for any on-board to call."""
    from twisted.internet.defer import Deferred

    from rbc_emulator.bench.addresses import first_endpoint
    from rbc_emulator.cli.live import LiveRun, say
    from rbc_emulator.line import load_line

    loaded = load_line(bundled.resolve("line", line))
    if not loaded.rbcs and not loaded.rius:
        raise InputError(f"{line} has no RBC and no radio infill unit to serve")
    with LiveRun(loaded, options.keys_or_test_key(kmac, keys, no_mac), time_scale) as live:
        live.bench.serve(listen or first_endpoint(loaded))
        live.record_pcap(pcap)
        live.show_ladder(quiet)

        async def serve() -> None:
            for unit, endpoint in live.bench.endpoints.items():
                say(f"{unit} of {loaded.name!r} listening on {endpoint_text(endpoint)}")
            await Deferred()

        live.run(serve())
