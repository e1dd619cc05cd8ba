from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from etcs_stack.quantities import KMH
from onboard_stub.interfaces import Tiu
from onboard_stub.national_values import NationalValues
from onboard_stub.profile import Odometer, Physics, change_train_data, load_train
from onboard_stub.supervision import Authority, Gradient, SpeedRestriction, TrackData, TrainState
from onboard_stub.vehicle import Vehicle
from rbc_emulator import bundled
from tests.onboard_stub.supervision.rig import Rig, train

PAPER = replace(train(), physics=Physics(1.0, 100.0, 0.0, 0.0))


@pytest.fixture(scope="module", params=["regional", "intercity", "high-speed", "freight"])
def profile(request):
    return load_train(bundled.resolve("train", request.param))


def run(vehicle, seconds, lever, direction=1, tiu=Tiu(), permille=0.0, dt=0.5):  # noqa: B008
    for _ in range(round(seconds / dt)):
        vehicle.step(dt, lever, direction, tiu, permille)


def at_speed(profile=PAPER, facing=1):
    vehicle = Vehicle(profile, 1000, facing)
    run(vehicle, 3, 0)
    run(vehicle, 20, 1)
    return vehicle


@pytest.mark.parametrize("facing", [1, -1])
def test_traction_and_odometry_follow_the_cab(facing):
    vehicle = at_speed(replace(PAPER, odometry=Odometer(bound=0.05, error=0.01)), facing)
    assert (vehicle.position, vehicle.speed) == approx((1000 + 200 * facing, 20 * facing))
    assert vehicle.antenna == approx(1000 + 197 * facing)
    reading = vehicle.odometry()
    assert (reading.distance, reading.speed, reading.acceleration) == approx((202, 20.2, 1.01))
    assert reading.over_reading == reading.under_reading == approx(10.1)
    earlier = vehicle.odometry_at(vehicle.antenna - 5 * facing)
    assert (earlier.distance, earlier.speed) == approx((195 * 1.01, 390**0.5 * 1.01))
    assert earlier.over_reading == approx(195 * 1.01 * 0.05)


@pytest.mark.parametrize("dt", [0.05, 0.5])
@pytest.mark.parametrize(
    ("tiu", "assumed"), [(Tiu(emergency_brake=True), 240), (Tiu(service_brake=True), 260)]
)
def test_a_commanded_brake_overrules_the_lever_and_is_no_worse_than_assumed(tiu, assumed, dt):
    vehicle = at_speed()
    run(vehicle, 30, 1, tiu=tiu, dt=dt)
    assert vehicle.at_rest
    assert 215 < vehicle.position - 1200 < assumed


@pytest.mark.parametrize(("direction", "tiu"), [(1, Tiu(traction_cut_off=True)), (0, Tiu())])
def test_no_traction_when_cut_off_or_in_neutral(direction, tiu):
    vehicle = at_speed()
    run(vehicle, 5, 1, direction, tiu)
    assert vehicle.speed == approx(20)


def test_it_rolls_down_a_slope_unless_braked():
    vehicle = Vehicle(PAPER, 0)
    run(vehicle, 5, -1, permille=20)
    assert (vehicle.position, vehicle.at_rest) == (0, True)
    vehicle.step(0.0, 0, 1, Tiu(), 20)
    assert (vehicle.position, vehicle.at_rest) == (0, False)
    run(vehicle, 10, 0, permille=20)
    assert vehicle.speed < -1


@given(
    st.lists(
        st.tuples(st.floats(0, 0.5), st.floats(-1, 1), st.sampled_from([-1, 0, 1]), st.booleans()),
        min_size=30,
    )
)
def test_the_stated_bounds_never_fall_and_hold_the_truth(steps):
    vehicle = Vehicle(replace(PAPER, odometry=Odometer(bound=0.05, error=-0.04)), 0)
    run(vehicle, 3, 0)
    bound = 0.0
    for dt, lever, direction, brake in steps:
        vehicle.step(dt, lever, direction, Tiu(emergency_brake=brake), 10)
        reading = vehicle.odometry()
        assert reading.over_reading >= bound
        bound = reading.over_reading
        assert abs(reading.distance - vehicle.position) <= bound + 1e-9


def test_a_train_reaches_its_maximum_speed(profile):
    vehicle = Vehicle(profile, 0)
    run(vehicle, 300, 1)
    assert vehicle.speed > profile.data.max_speed


def test_a_users_train_reaches_500_kmh():
    profile = load_train(bundled.resolve("train", "high-speed"))
    data = change_train_data(profile.data, {"max_speed": "500 km/h"})
    vehicle = Vehicle(replace(profile, data=data), 0)
    run(vehicle, 400, 1)
    assert vehicle.speed > 500 * KMH


@pytest.mark.parametrize("permille", [-15, 0, 10])
def test_supervision_stops_a_driver_who_never_brakes(profile, permille):
    track = TrackData(
        restrictions=(SpeedRestriction(5000, 5500, 60 * KMH),),
        gradients=(Gradient(-1000, 9000, permille),),
        authority=Authority(7000),
    )
    rig = Rig(track, profile, NationalValues(q_nvemrrls=True))
    vehicle, tiu = Vehicle(profile, 0), Tiu()
    for _ in range(3600):
        vehicle.step(0.25, 1, 1, tiu, permille)
        front, reading = vehicle.position, vehicle.odometry()
        state = TrainState(front, front + 5, front - 5, abs(vehicle.speed), reading.acceleration)
        tiu = rig.supervisor.cycle(state).commands
        assert not 5000 <= front <= 5010 or vehicle.speed <= 67.5 * KMH
        if front > 6900 and vehicle.speed == 0:
            break
    assert 6900 < vehicle.position < 7000
