"""The cost of the on-board's cycle in FS, and of a whole train with its RBC."""

import time

from etcs_stack.modes import Mode
from onboard_stub.interfaces import Odometry
from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.line import load_line
from tests.onboard_stub.kernel.rig import Train

CYCLES = 4000


def cycle_time(ma_length: int, speed: float) -> tuple[float, str]:
    train = Train().reach(Mode.SR)
    train.authorise(length=ma_length)
    onboard, began = train.onboard, time.process_time()
    for n in range(1, CYCLES + 1):
        onboard.handle(Odometry(n * 0.25 * speed, speed), n * 0.25)
        dmi = onboard.dmi
    assert dmi.mode is Mode.FS
    return (time.process_time() - began) / CYCLES, dmi.monitoring


def times_real_time() -> float:
    bench = Bench.in_memory(load_line(bundled.resolve("line", "mainline")))
    bench.serve()
    train = bench.add_train(load_train(bundled.resolve("train", "intercity")), 6000)
    train.intend(lambda driver: (driver.start_mission(), driver.drive()))
    began = time.process_time()
    bench.clock.advance(1500)
    assert train.onboard.dmi.mode is Mode.FS and train.speed > 0
    return 1500 / (time.process_time() - began)


def main() -> None:
    for length, speed in ((19000, 10.0), (1200, 1.0)):
        seconds, monitoring = cycle_time(length, speed)
        print(f"one FS cycle with the DMI and the JRU, in {monitoring}: {seconds * 1e6:.0f} us")
    print(f"a train in FS with its RBCs, on simulated time: {times_real_time():.0f} x real time")


if __name__ == "__main__":
    main()
