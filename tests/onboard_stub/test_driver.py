"""The automatic driver, on the bundled lines with our trackside."""

import pytest

from etcs_stack.modes import Level, Mode
from onboard_stub.driver import Driver
from onboard_stub.interfaces import Dmi, DriverAction, Guidance, TrainSignal
from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import DmiEvent
from rbc_emulator.line import load_line
from tests.onboard_stub.kernel.rig import PROFILE


def on_the_line(train="intercity", line="demo"):
    bench = Bench.in_memory(load_line(bundled.resolve("line", str(line))))
    bench.serve()
    running = bench.add_train(load_train(bundled.resolve("train", train)), 150)
    running.intend(Driver.start_mission)
    statuses = set()
    bench.subscribe(DmiEvent, lambda event: statuses.add(event.dmi.status))
    return bench, running, statuses


@pytest.mark.parametrize("name", ["regional", "intercity", "high-speed", "freight"])
def test_it_stops_short_of_the_eoa_and_goes_on_without_overspeed(name):
    bench, train, statuses = on_the_line(name)
    train.intend(Driver.drive)
    bench.clock.advance(5)
    bench.order({"shorten_ma": {"to": "2000 m"}}, train.nid_engine)
    bench.clock.advance(350)
    assert (train.speed, 1880 < train.position < 2000) == (0, True)
    bench.order({"give_ma": {}}, train.nid_engine)
    bench.clock.advance(500)
    assert (train.speed, 5880 < train.position < 6000) == (0, True)
    assert statuses <= {None, "normal", "indication"}
    train.intend(Driver.end_mission)
    assert train.onboard.dmi.mode is Mode.SB


SLOPE = """
format: 1
name: A slope
nid_c: 1
length: 2 km
rbcs: [{nid_rbc: 1, from: 0 m}]
speeds: [{from: 0 m, limit: 100 km/h}]
gradients: [{from: 0 m, permille: 0}, {from: 500 m, permille: SLOPE}]
balise_groups: [{nid_bg: 1, at: 100 m}, {nid_bg: 2, at: 1500 m}]
"""


@pytest.mark.parametrize("permille", ["25", "-25"])
def test_it_stops_a_heavy_train_on_a_slope_without_an_intervention(tmp_path, permille):
    (tmp_path / "slope.yaml").write_text(SLOPE.replace("SLOPE", permille))
    bench, train, statuses = on_the_line("freight", tmp_path / "slope.yaml")
    train.intend(Driver.drive)
    bench.clock.advance(400)
    assert (train.speed, 1850 < train.position < 2000) == (0, True)
    assert not statuses & {"warning", "intervention"}


def test_it_holds_a_given_speed_and_can_ignore_the_limits():
    bench, train, statuses = on_the_line()
    train.intend(lambda driver: driver.drive(10.0))
    bench.clock.advance(60)
    assert train.speed == pytest.approx(10, abs=0.1)
    train.intend(lambda driver: driver.drive(40.0, ignore_limits=True))
    bench.clock.advance(100)
    assert "intervention" in statuses


def test_it_acknowledges_unless_told_not_to_and_does_not_insist():
    driver, asking = Driver(PROFILE), Dmi(Mode.OS, prompt="acknowledge", cab="A")
    assert driver.act(asking, 0) == [DriverAction("acknowledge")]
    assert driver.act(asking, 0) == []
    driver = Driver(PROFILE)
    driver.acknowledges = False
    assert driver.act(asking, 0) == []


def test_it_moves_the_direction_controller_only_at_standstill():
    driver = Driver(PROFILE)
    driver.drive(backward=True)
    moving = Dmi(Mode.SH, speed=2.0, cab="A", direction="forward")
    assert (driver.act(moving, 0), driver.demand(moving)) == ([], -1)
    standing = Dmi(Mode.SH, cab="A", direction="forward")
    assert driver.act(standing, 0) == [TrainSignal("direction", "backward")]


def test_a_clear_signal_in_level_1_is_approached_at_the_release_speed():
    driver = Driver(PROFILE)
    dmi = Dmi(Mode.FS, Level.L1, release_speed=8.0, direction="forward", guidance=Guidance(0, 0, 5))
    driver.drive()
    driver.act(dmi, 0)
    assert driver.demand(dmi) == -1
    driver.signal_clear = True
    assert driver.demand(dmi) > 0
