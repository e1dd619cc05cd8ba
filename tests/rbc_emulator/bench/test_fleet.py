import pytest

from etcs_stack.modes import Mode
from onboard_stub.profile import load_train
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import DmiEvent, MessageEvent, TiuEvent
from rbc_emulator.bench.fleet import Fleet, Plan
from rbc_emulator.bench.statistics import Statistics
from rbc_emulator.bundled import resolve
from rbc_emulator.line import load_line


def bench_with(line, train, **plan):
    bench = Bench.in_memory(load_line(resolve("line", line)))
    bench.serve()
    return bench, Fleet(bench, Plan(load_train(resolve("train", train)), **plan))


@pytest.mark.parametrize("train", ["regional", "freight"])
def test_a_driver_without_infill_goes_on_at_a_clear_level_1_signal(train):
    bench, fleet = bench_with("level1", train, start=150)
    modes, brakes = set(), []
    bench.subscribe(DmiEvent, lambda event: modes.add(event.dmi.mode))
    bench.subscribe(TiuEvent, lambda event: brakes.append(event.tiu.emergency_brake))
    fleet.start()
    bench.run(fleet.finished, limit=3600)
    assert fleet.arrived == 1
    assert Mode.FS in modes and Mode.TR not in modes and not any(brakes)


@pytest.mark.parametrize("plan", [{"spacing": 1500}, {"interval": 120}])
def test_every_train_of_a_fleet_arrives_and_is_counted(plan):
    bench, fleet = bench_with("demo", "regional", start=150, count=3, **plan)
    statistics = Statistics(bench)
    fleet.start()
    bench.run(fleet.finished, limit=3600)
    summary = statistics.as_json()
    assert (fleet.arrived, bench.trains, summary["sessions"]) == (3, {}, 3)
    assert summary["failures"] == {}
    by_message = {row["message"]: row for row in summary["requests"]}
    assert 157 not in by_message  # the positions are valid, and need no answer (5.4.3.2 A33)
    # In memory a message takes 20 ms each way.
    assert by_message[155] == {
        "message": 155,
        "name": "session initiation",
        "sent": 3,
        "answered": 3,
        "p50_ms": 40,
        "p99_ms": 40,
        "max_ms": 40,
    }


def test_a_lost_connection_is_counted_by_its_cause():
    bench, fleet = bench_with("demo", "regional", start=150)
    statistics = Statistics(bench)
    fleet.start()
    bench.clock.advance(10)
    bench.order({"radio_fault": {"action": "refuse", "count": 2}})
    bench.order({"radio_fault": {"action": "cut"}})
    bench.clock.advance(10)
    assert statistics.failures == {"connection lost: transport": 1, "set-up failed: transport": 2}


@pytest.mark.parametrize(("train", "q_length"), [("regional", 1), ("freight", 0)])
def test_a_train_with_a_monitor_reports_its_integrity(train, q_length):
    bench, fleet = bench_with("demo", train, start=900)
    reports = []
    bench.subscribe(MessageEvent, lambda event: reports.append(event.message.packet(0)))
    fleet.start()
    bench.clock.advance(30)
    # 7.5.1.112: 1 is "confirmed by integrity monitoring device", 0 "no information".
    assert list(filter(None, reports))[-1]["Q_LENGTH"] == q_length
