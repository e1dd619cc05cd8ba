"""Reference trains under random orders and radio faults, judged by the MAs that they hold."""

import random
from itertools import combinations

import pytest

from etcs_stack.modes import Mode
from onboard_stub.profile import load_train
from rbc_emulator.bench import events
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bundled import resolve
from rbc_emulator.rbc import ORDERS
from rbc_emulator.rbc.ma_message import origin_of, read_authority, step_of
from tests.rbc_emulator.rbc.playbook import make_line
from tests.rbc_emulator.rbc.test_random_traffic import KM, some_order

STARTS = (300, 4300, 12_500, 17_000, 31_500)  # the last one faces the others


def some_fault(dice):
    keys = dice.choice(
        [
            {"action": "drop", "probability": 0.4},
            {"action": "drop", "direction": dice.choice(["train_to_track", "track_to_train"])},
            {"action": "delay", "by": f"{dice.randrange(1, 8)} s", "probability": 0.5},
            {"action": "duplicate"},
            {"action": "reorder", "probability": 0.5},
            {"action": "corrupt_mac", "probability": 0.3},
            {"action": "cut"},
            {"action": "no_coverage"},
        ]
    )
    return {"radio_fault": {**keys, "for": f"{dice.randrange(5, 50)} s"}}


class Observed:
    """What one on-board is sent, and the track that it truly holds."""

    def __init__(self, train, line):
        self.train, self.line, self.direction = train, line, train.facing

    at = property(lambda self: round(self.train.position))

    def received(self, message):
        if message.nid in (3, 33):
            svl = read_authority(message, self.line, self.direction).svl
            for nid, name, step in ((27, "speeds", "D_STATIC"), (21, "gradients", "D_GRADIENT")):
                profile = message.packet(nid)
                origin = origin_of(message, profile, self.line, self.direction)
                length = sum(row[step] for row in profile[name]) * step_of(profile)
                assert length >= origin.distance_to(svl) - 1e-6  # 3.7.2.3

    def holds(self):
        ends = [self.at, self.at - self.train.profile.data.length * self.direction]
        kernel = self.train.onboard._kernel
        if authority := kernel.track.data().authority:
            farthest = authority.end if authority.svl is None else authority.svl
            ends.append(self.at + max(farthest - kernel.position.front, 0) * self.direction)
        return min(ends), max(ends)


@pytest.mark.parametrize("seed", range(2))
def test_no_two_onboards_hold_the_same_track(seed):
    dice = random.Random(seed)
    line = make_line(
        km=KM,
        levels=[{"from": "0 m", "level": 2 + seed % 2}],
        rbcs=[{"nid_rbc": 45, "from": "0 m"}, {"nid_rbc": 46, "from": "19100 m"}],
        speeds=[{"from": "0 m", "limit": "140 km/h"}],
        gradients=[{"from": f"{n * 300} m", "permille": n % 7 - 3} for n in range(KM * 3)],
    )
    bench = Bench.in_memory(line, seed=seed)
    bench.serve()
    profile = load_train(resolve("train", "intercity"))
    trains = {
        n: Observed(bench.add_train(profile, at, facing=1 - 2 * (n == 4), nid_engine=n), line)
        for n, at in enumerate(STARTS)
    }
    struck, outcomes = set(), []

    def on_message(event):
        if event.side == "train" and not event.sent and event.message:
            trains[event.nid_engine].received(event.message)

    bench.subscribe(events.MessageEvent, on_message)
    bench.subscribe(events.DecisionEvent, lambda event: struck.add(event.kind))
    bench.subscribe(events.OrderEvent, lambda event: outcomes.append(event.outcome))
    # Without train detection, the RBC must have heard of every train before any gets an MA.
    bench.order({"answers": {"ma": "off"}})
    for each in trains.values():
        each.train.intend(lambda driver: (driver.start_mission(), driver.drive()))
    bench.clock.advance(5)
    bench.order({"answers": {"ma": "on"}})
    for _ in range(300):
        engine = dice.choice(list(trains))
        if (throw := dice.random()) < 0.3:
            name, keys = some_order(dice, trains[engine])
            bench.order({name: keys}, engine if ORDERS[name].needs_train else None)
        elif throw < 0.42:
            bench.order(some_fault(dice), engine)
        elif trains[engine].train.onboard.dmi.mode is Mode.PT:
            trains[engine].train.intend(lambda driver: driver.start_mission())
        bench.clock.advance(2)
        for one, other in combinations((each.holds() for each in trains.values()), 2):
            assert one[1] <= other[0] or other[1] <= one[0]
    bench.clock.advance(30)
    assert outcomes.count(None) * 2 == len(outcomes)
    assert {"fault", "repeated", "shortening", "emergency_stop"} <= struck
    assert (
        sum(abs(each.at - start) for each, start in zip(trains.values(), STARTS, strict=True))
        > 10_000
    )
