"""The reference train on a line with our trackside, where vehicle, clock and RBC play a part."""

from dataclasses import replace

import pytest
from twisted.internet.task import Clock as Reactor

from etcs_stack.identity import split_id
from etcs_stack.modes import Mode
from etcs_stack.quantities import KMH
from onboard_stub.profile import change_train_data, load_train
from rbc_emulator import bundled
from rbc_emulator.bench import events
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.clock import ReactorClock
from rbc_emulator.bench.network import MemoryNetwork
from rbc_emulator.line import parse_line

LINE = {
    "format": 1,
    "name": "test",
    "nid_c": 1,
    "rbcs": [{"nid_rbc": 1, "from": "0 m"}],
    "gradients": [{"from": "0 m", "permille": 0}],
}
HIGH_SPEED = load_train(bundled.resolve("train", "high-speed"))


def line(length, kmh, groups, **more):
    places = [{"nid_bg": n, "at": f"{at} m"} for n, at in enumerate(groups, 1)]
    speeds = [{"from": "0 m", "limit": f"{kmh} km/h"}]
    return parse_line(LINE | {"length": length, "speeds": speeds, "balise_groups": places} | more)


def started(bench, profile):
    """The train, its decisions, and the messages that it sends."""
    decisions, sent = [], []
    bench.subscribe(events.DecisionEvent, lambda e: e.side == "train" and decisions.append(e))
    bench.subscribe(
        events.MessageEvent, lambda e: e.sent and e.side == "train" and sent.append(e.message)
    )
    bench.serve()
    train = bench.add_train(profile, 300)
    train.intend(lambda driver: (driver.start_mission(), driver.drive()))
    return train, decisions, sent


@pytest.mark.parametrize("scale", [1, 1000])
def test_no_balise_is_missed_at_500_kmh(scale):
    # Three groups lie within the 35 m that the train runs in one cycle.
    groups = [100, *(at + step for at in range(6000, 10000, 1000) for step in (0, 15, 30))]
    track = line("60 km", 520, groups, rbc_settings={"ma_length": "40 km"})
    reactor = Reactor()
    clock = ReactorClock(reactor, scale, reactor.seconds)
    bench = Bench(track, clock, MemoryNetwork(clock), None, 0)
    data = change_train_data(HIGH_SPEED.data, {"max_speed": "520 km/h"})
    physics = replace(HIGH_SPEED.physics, acceleration=3.0, full_power_speed=data.max_speed)
    train, decisions, sent = started(bench, replace(HIGH_SPEED, data=data, physics=physics))
    while train.position < 9500 and clock.now < 600:
        reactor.advance(0.05)  # at the higher scale, as long as 7 km take
    reports = [report for message in sent if (report := message.packet(0))]
    speeds = {split_id(report["NID_LRBG"])[1]: 5 * report["V_TRAIN"] for report in reports[::-1]}
    assert sorted(speeds) == list(range(1, len(groups) + 1))
    assert min(speeds[n] for n in range(2, len(groups) + 1)) >= 500
    assert [each.text for each in decisions if each.kind in ("balise_error", "rejected")] == []
    assert (train.onboard.dmi.mode, train.speed > 500 * KMH) == (Mode.FS, True)


def test_a_train_that_stops_and_loses_its_overlap_gets_one_ma_without_it():
    signal = {"id": "S", "at": "1500 m", "aspect": "danger", "danger_point": "20 m"}
    signal |= {"overlap": "200 m", "overlap_timer_start": "500 m"}
    bench = Bench.in_memory(line("3 km", 100, [100, 900], signals=[signal]))
    train, decisions, sent = started(bench, HIGH_SPEED)
    bench.clock.advance(400)
    assert [each.clause for each in decisions if each.clause.startswith("3.8.4")] == ["3.8.4.4.3"]
    assert sum(bool(m.get("Q_MARQSTREASON", 0) & 0b01000) for m in sent) == 1  # 3.8.2.7.3
    assert (train.onboard.dmi.mode, train.speed) == (Mode.FS, 0)
