"""Twenty reference trains over the 100 km line, close enough to hold each other up."""

from collections import defaultdict
from functools import partial
from itertools import pairwise

from etcs_stack.modes import Level, Mode
from onboard_stub.interfaces import Tiu
from onboard_stub.profile import load_train
from rbc_emulator.bench import events
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bundled import resolve
from rbc_emulator.line import load_line
from tests.rbc_emulator.rbc.playbook import make_line

COUNT, HEADWAY, GONE = 20, 105.0, 98_000.0
# The regional train runs at 140 km/h at most, and the faster ones queue up behind it.
KINDS = ("regional", "intercity", "high-speed", "intercity", "intercity")


def test_they_follow_each_other_through_the_handover_with_no_brake_intervention():
    bench = Bench.in_memory(load_line(resolve("line", "mainline")))
    bench.serve()
    profiles = [load_train(resolve("train", kind)) for kind in KINDS]
    states, handovers, slowed, arrived = defaultdict(list), [], set(), []

    def depart(number):
        train = bench.add_train(profiles[number % len(KINDS)], 700, nid_engine=number)
        train.intend(lambda driver: (driver.start_mission(), driver.drive()))

    def on_dmi(event):
        dmi, seen = event.dmi, states[event.nid_engine]
        if dmi.mode not in (Mode.NP, Mode.SB) and seen[-1:] != [(dmi.level, dmi.mode)]:
            seen.append((dmi.level, dmi.mode))
        if dmi.status == "indication" and dmi.target_speed == 0:
            slowed.add(event.nid_engine)

    def on_tiu(event):
        assert event.tiu == Tiu() or not states[event.nid_engine], event

    def on_decision(event):
        if (event.side, event.kind) == ("track", "handover"):
            handovers.append((event.nid_engine, event.data))

    async def run():
        while len(arrived) < COUNT:
            await bench.sleep(10)
            trains = list(bench.trains.values())
            for leader, follower in pairwise(trains):
                assert follower.position < leader.position - leader.profile.data.length
            if trains and trains[0].position > GONE:
                assert not trains[0].links
                arrived.append(trains[0].nid_engine)
                bench.remove_train(trains[0])

    bench.subscribe(events.DmiEvent, on_dmi)
    bench.subscribe(events.TiuEvent, on_tiu)
    bench.subscribe(events.DecisionEvent, on_decision)
    for number in range(COUNT):
        bench.clock.call_at(number * HEADWAY, partial(depart, number))
    bench.run(run(), limit=2 * 3600)

    assert arrived == list(range(COUNT))
    assert handovers == [(number, {"nid_rbc": 46}) for number in range(COUNT)]
    journey = [(Level.L0, Mode.UN), (Level.L2, Mode.FS), (Level.L0, Mode.UN)]
    assert all(states[number] == journey for number in range(COUNT))
    # No signal is at stop and the exit is an LOA, so only a train ahead makes one brake for an EOA.
    assert 0 not in slowed and len(slowed) >= 16
    assert bench.trackside.core.trains() == []


def test_the_driver_slows_for_an_eoa_that_a_nearer_target_hides():
    limits = {"0 m": "180 km/h", "2300 m": "160 km/h"}
    line = make_line(
        km=6,
        speeds=[{"from": at, "limit": limit} for at, limit in limits.items()],
        signals=[{"id": "A", "at": "4300 m", "aspect": "danger", "danger_point": "100 m"}],
        gradients=[{"from": "0 m", "permille": -4}],
    )
    bench = Bench.in_memory(line)
    bench.serve()
    train = bench.add_train(load_train(resolve("train", "intercity")), 200)
    shown = set()
    bench.subscribe(events.DmiEvent, lambda event: shown.add(event.dmi.status))
    train.intend(lambda driver: (driver.start_mission(), driver.drive()))
    bench.clock.advance(240)
    assert 4200 < train.position < 4300
    assert shown <= {None, "normal", "indication"}
