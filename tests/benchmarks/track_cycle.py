"""What a cycle of the position and track functions costs while nothing happens."""

import time

from onboard_stub.interfaces import Odometry
from tests.onboard_stub.position.rig import link, packet
from tests.onboard_stub.track.rig import TrackRig, ma

CYCLES = 200_000


def main():
    rig = TrackRig()
    rig.link(link(2, 30_000))
    rig.store(packet(58, T_CYCLOC=254, D_CYCLOC=30_000, M_LOC=1, locations=[]))
    rig.authorise(ma(30_000, D_DP=50))
    samples = [Odometry(3 + step / 10, 10.0) for step in range(CYCLES)]
    started = time.process_time()
    for odometry in samples:
        rig.position.move(odometry, 0.0)
        rig.track.update(0.0)
    print(f"position and track: {(time.process_time() - started) / CYCLES * 1e6:.1f} µs a cycle")


if __name__ == "__main__":
    main()
