"""Records our own sample captures anew: python -m tests.rbc_emulator.capture.samples"""

from pathlib import Path

from etcs_stack.euroradio import Keys
from onboard_stub.driver import Driver
from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.demo import run_demo
from rbc_emulator.bench.events import ConnectionEvent
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.line import load_line
from rbc_emulator.scenario.cases import load_scenario
from rbc_emulator.scenario.runner import run_case

FAULTY_RBC = Path(__file__).with_name("faulty-rbc.yaml")


async def started(bench, profile):
    train = bench.add_train(profile, 150)
    train.intend(Driver.start_mission)
    await bench.sleep(10)
    train.intend(Driver.drive)
    return train


async def fault(bench, **keys):
    await bench.order({"radio_fault": keys})


async def reconnection(bench, profile):
    await started(bench, profile)
    await bench.sleep(20)
    await fault(bench, action="cut")
    await bench.sleep(30)


async def radio_faults(bench, profile):
    train = await started(bench, profile)
    await fault(bench, action="corrupt_mac", packet=58, count=1)
    await bench.order({"position_reports": {"every": "10 s"}}, train.nid_engine)
    await fault(bench, action="drop", message=137)
    await bench.order({"shorten_ma": {"to": "2500 m"}}, train.nid_engine)
    await fault(bench, action="drop", message=136, count=2)
    await bench.sleep(45)


async def wrong_key(bench, profile):
    # Each end takes the bench's keys when its connection is made, and the train's comes first.
    test_key, bench.keys = bench.keys, Keys.single("f0" * 8 + "e0" * 8 + "d0" * 8)
    bench.subscribe(ConnectionEvent, lambda _: setattr(bench, "keys", test_key))
    bench.add_train(profile, 150).intend(Driver.start_mission)
    await bench.wait_for(ConnectionEvent, lambda event: event.side == "track", 60)


SAMPLES = {
    "demo": run_demo,
    "reconnection": reconnection,
    "radio-faults": radio_faults,
    "wrong-key": wrong_key,
}


def main():
    profile = load_train(bundled.resolve("train", "intercity"))
    for name, script in SAMPLES.items():
        bench = Bench.in_memory(load_line(bundled.resolve("line", "demo")))
        bench.serve()
        with open(bundled.folder("capture") / f"{name}.pcap", "wb") as stream:
            bench.taps.append(CaptureWriter(stream))
            bench.run(script(bench, profile))
    [run] = run_case(*load_scenario(FAULTY_RBC)).runs
    (bundled.folder("capture") / "faulty-rbc.pcap").write_bytes(run.capture)


if __name__ == "__main__":
    main()
