"""The cost of a supervision cycle, and of building the curves for a 30 km authority."""

import time
from collections import defaultdict
from dataclasses import replace

from etcs_stack.quantities import KMH
from onboard_stub.national_values import NationalValues
from onboard_stub.outbox import Outbox
from onboard_stub.profile import load_train
from onboard_stub.supervision import (
    Authority,
    Gradient,
    ReleaseSpeed,
    SpeedRestriction,
    Supervisor,
    TrackData,
    TrainState,
)
from rbc_emulator import bundled

SPEEDS = (200, 160, 200, 120, 140, 80)
TRACK = TrackData(
    restrictions=tuple(
        SpeedRestriction(i * 2000, i * 2000 + 2000, SPEEDS[i % 6] * KMH, True) for i in range(16)
    ),
    gradients=tuple(Gradient(i * 500, i * 500 + 500, i * 7 % 21 - 10) for i in range(62)),
    authority=Authority(30_000, 30_200, 0, ReleaseSpeed.CALCULATED),
    reference=29_500,
)


def main():
    profile, values = load_train(bundled.resolve("train", "intercity")), NationalValues()
    supervisor = Supervisor(profile, Outbox(lambda name, values: b""))
    supervisor.update(TRACK, profile.data, values)
    states, speed = defaultdict(list), 0.0
    for front in range(10, 30_000, 2):
        state = TrainState(front, front + 15, front - 15, speed)
        result = supervisor.cycle(state)
        states[result.monitoring].append(state)
        speed += 0.2 * (0.95 * result.permitted_speed - speed)
    supervisor.reset()
    for monitoring, some in states.items():
        supervisor.reset()
        supervisor.cycle(some[0])
        start = time.process_time()
        for state in some:
            supervisor.cycle(state)
        print(f"cycle in {monitoring}: {(time.process_time() - start) / len(some) * 1e6:.1f} us")
    start = time.process_time()
    for reference in range(200):
        supervisor.update(replace(TRACK, reference=reference), profile.data, values)
        supervisor.cycle(TrainState(10, 25, -5, 0.0))
    print(f"new track data: {(time.process_time() - start) / 200 * 1e3:.2f} ms")


if __name__ == "__main__":
    main()
