"""Whether memory stays flat: over a simulated day, and over many connections."""

import gc
from os import getpid
from types import SimpleNamespace

from onboard_stub.profile import load_train
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.fleet import Fleet, Plan
from rbc_emulator.bundled import resolve
from rbc_emulator.line import load_line
from tests.benchmarks.crowd import Train, serving, status


def day():
    """A train sets off on the 100 km line every half hour, so two are always under way."""
    bench = Bench.in_memory(load_line(resolve("line", "mainline")))
    bench.serve()
    plan = Plan(load_train(resolve("train", "intercity")), 150, count=48, interval=1800)
    fleet = Fleet(bench, plan)
    fleet.start()
    for hours in (2, 12, 24):
        bench.clock.advance(hours * 3600 - bench.clock.now)
        gc.collect()
        memory = status(SimpleNamespace(pid=getpid()))[2]
        print(
            f"after {hours:2} simulated hours and {fleet.arrived:2} missions: "
            f"{memory:.1f} MiB, {len(gc.get_objects()):,} objects"
        )


def connections():
    with serving() as (serve, port, _):
        for number in range(1, 10_001):
            Train(port, number, 300).open_session().end_session()
            if number in (1000, 5000, 10_000):
                print(
                    f"after {number:6,} sessions, each of a new train: {status(serve)[2]:.1f} MiB"
                )


def main():
    connections()
    day()
