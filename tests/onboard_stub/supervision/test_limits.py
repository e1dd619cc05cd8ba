"""Curves and limits. The expected values are worked out from the SRS; see rig.py for the train."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from etcs_stack.quantities import KMH
from onboard_stub.national_values import PassengerKv
from onboard_stub.profile import Equipment, Odometer
from onboard_stub.supervision import (
    Authority,
    BrakeInhibition,
    BrakingDistance,
    Gradient,
    ReleaseSpeed,
    SpeedRestriction,
    Stretch,
    TemporaryTarget,
    TrackData,
)
from onboard_stub.supervision.conversion import nominal_brakes
from onboard_stub.supervision.curve import Curve, Decelerations
from onboard_stub.supervision.envelope import Envelope
from onboard_stub.supervision.fixed import ceiling_limits, f41
from onboard_stub.train_data import BrakePosition, LambdaBrakes, NormalService, SpecialBrake
from tests.onboard_stub.supervision.rig import Rig, at, model, national, train

STOP = TrackData(authority=Authority(5000))


def ebd_length(rig, kmh=72):
    """Valid where the SvL, not the EOA, gives the indication limit."""
    return 5000 - rig.indication(kmh) - 14 * kmh * KMH


@pytest.mark.parametrize(
    ("kmh", "margins"),
    [(0, (4, 5.5, 7.5)), (110, (4, 5.5, 7.5)), (125, (4.5, 6.175, 8.625)), (500, (5, 10, 15))],
)
def test_ceiling_margins(kmh, margins):
    assert [v / KMH - kmh for v in ceiling_limits(kmh * KMH)[1:]] == approx(margins)


def test_speed_accuracy():
    assert [f41(kmh * KMH) / KMH for kmh in (0, 30, 265, 500)] == approx([2, 2, 7, 12])


@pytest.mark.parametrize(
    ("position", "length", "emergency", "service", "kto"),
    [
        ("passenger_P", 200, 5.02, 6.4, 1.2),
        ("freight_P", 900, 16.07, 27.93, 1.2),
        ("freight_P", 1000, 18.6, 31.7, 1.2),
        ("freight_G", 200, 12.2, 14.08, 1.16),
        ("freight_G", 1500, 30.35, 55.8, 1.16),
    ],
)
def test_build_up_times(position, length, emergency, service, kto):
    profile = train(brakes=LambdaBrakes(100), brake_position=BrakePosition(position), length=length)
    found = [time for brake in nominal_brakes(profile.data) for time in brake[1:]]
    assert found == approx([emergency, emergency * kto, service, service * kto])


def test_a_weak_brake_uses_every_polynomial():
    steps = nominal_brakes(train(brakes=LambdaBrakes(50)).data)[0].deceleration
    assert [v / KMH for v, _ in steps] == approx([0, 89.9, 100, 120, 150, 180], abs=0.01)
    assert [a for _, a in steps] == approx([0.451, 0.376, 0.4098, 0.3285, 0.3181, 0.3135], abs=1e-4)


def test_the_eoa_is_compared_with_the_estimated_front_and_the_svl_with_the_max_safe_one():
    rig = Rig(TrackData(authority=Authority(5000, 5100)))
    assert rig.indication(72) == approx(5000 - 200 - 240)
    assert rig.indication(72, error=90) == approx(5100 - 200 - 280 - 90)


def test_acceleration_and_speed_error_count_until_the_brake_is_built_up():
    profile = replace(
        train(traction_cut_off_time=1.5),
        equipment=Equipment(traction_cut_off_interface=False),
        odometry=Odometer(speed_bound=1.0),
    )
    rig = Rig(STOP, profile, national(q_nvinhsmicperm=False))
    v_bec = 20 + 1 + 1.5 + 0.4 * 0.5  # 3.13.9.3.2.10
    d_bec = (21 + 0.75) * 1.5 + (22.5 + 0.1) * 0.5
    assert rig.indication(72, acceleration=1.0) == approx(5000 - v_bec**2 / 2 - d_bec - 240)
    assert rig.indication(72, acceleration=-1.0) == rig.indication(72)


def test_a_downhill_counts_until_the_rear_has_left_it():
    track = replace(STOP, gradients=(Gradient(0, 4800, -20), Gradient(4800, 6000, 0)))
    assert ebd_length(Rig(track)) == approx(100 + 100 / (1 - 9.81 * 20 / 1020))


def test_an_uphill_counts_once_the_whole_train_is_on_it():
    track = replace(STOP, gradients=(Gradient(4800, 6000, 20),))
    assert ebd_length(Rig(track)) == approx(200 - 100 * 9.81 * 20 / 1150)


@pytest.mark.parametrize(
    ("changes", "deceleration"),
    [
        ({"adhesion_independent_brake": True}, 0.8),
        ({}, 0.5),
        ({"brake_position": BrakePosition.FREIGHT_P, "adhesion_independent_brake": True}, 0.4),
    ],
)
def test_slippery_rail(changes, deceleration):
    values = national(a_nvmaxredadh1=0.8, a_nvmaxredadh2=0.5, a_nvmaxredadh3=0.4)
    rig = Rig(replace(STOP, slippery_rail=True), train(**changes), values)
    assert ebd_length(rig) == approx(200 / deceleration)


def test_reduced_adhesion_lasts_a_train_length_longer():
    rig = Rig(replace(STOP, reduced_adhesion=(Stretch(0, 4800),)))
    assert ebd_length(rig) == approx(100 + 100 / 0.7)


def test_an_inhibition_counts_to_the_foot_of_the_curve():
    profile = train(model(), model(emergency=0.5, without=[SpecialBrake.EDDY_CURRENT]))

    def length(brake, **use):
        track = replace(STOP, inhibitions=(BrakeInhibition(4900, 4910, brake, **use),))
        return ebd_length(Rig(track, profile))

    assert length(SpecialBrake.EDDY_CURRENT) == approx(100 + 150)
    assert length(SpecialBrake.EDDY_CURRENT, emergency=False) == approx(200)
    assert length(SpecialBrake.MAGNETIC_SHOE) == approx(200)


def test_gamma_correction_factors():
    profile = train(model(kdry=(1.0,) * 3 + (0.8,) + (0.5,) * 6, kwet=0.6))
    rig = Rig(STOP, profile, national(m_nvebcl=3, m_nvavadh=0.25))
    assert ebd_length(rig) == approx(200 / (0.8 * 0.7))


@pytest.mark.parametrize(("p12", "p23", "kv"), [(0.9, 1, 0.6), (0.7, 0.9, 0.726), (0.5, 0.8, 0.8)])
def test_kv_of_a_passenger_train_lies_between_two_sets(p12, p23, kv):
    sets = PassengerKv(((0.0, 0.6),), ((0.0, 0.8),), p12, p23)
    values = national(kv_passenger=sets, kr=((0.0, 0.9), (100.0, 0.5)), kt=1.0)
    rig = Rig(STOP, train(brakes=LambdaBrakes(100)), values)  # 0.826 m/s², 5.02 s and 4.6 s
    assert 5000 - rig.indication(72) == approx(200 / (0.826 * kv * 0.9) + 20 * (5.02 + 4.6 + 9))


def test_the_guidance_curve_lowers_the_permitted_speed_only_where_it_is_allowed():
    profile = train(normal_service=NormalService(((0.0, 0.25),)))
    rig = Rig(STOP, profile, national(q_nvguiperm=True))
    assert rig.indication(72) == approx(5000 - 800 - 100)
    assert rig.at(4800, 0).permitted_speed == approx(10)
    assert Rig(STOP, profile).indication(72) == approx(5000 - 480)


def test_the_default_gradient_is_for_tsr_targets_only():
    def permitted(tsr):
        slow = SpeedRestriction(5000, 6000, 36 * KMH, tsr=tsr)
        track = TrackData((slow,), default_tsr_gradient=-51)
        return Rig(track).at(4700, 0).permitted_speed

    ebi = 43.5 * KMH
    assert permitted(False) == approx(math.sqrt(ebi**2 + 600))
    assert permitted(True) == approx(math.sqrt(ebi**2 + 600 * (1 - 9.81 * 51 / 1020)))


def release_speed(release, svl=5200, error=0, **track):
    track = TrackData(authority=Authority(5000, svl, 0, release), reference=4800, **track)
    return Rig(track).at(4990, 0, error).release_speed


def test_calculated_release_speed():
    def solving(room):  # v²/2 + 2v = room
        return approx(math.sqrt(4 + 2 * room) - 2, abs=0.01)

    calculated = ReleaseSpeed.CALCULATED
    assert release_speed(calculated) == solving(200 - (24 + 10 + 20))
    assert release_speed(calculated, level_1=True) == solving(200 - 54 - 3)
    assert release_speed(calculated, error=50) == solving(200 - 100)
    assert release_speed(calculated, svl=5050) == 0


def test_the_calculated_release_speed_falls_as_the_confidence_interval_grows():
    rig = Rig(
        TrackData(authority=Authority(5000, 5200, 0, ReleaseSpeed.CALCULATED), reference=4800)
    )
    assert rig.at(4980, 0, 10).release_speed == rig.at(4985, 0, 20).release_speed
    assert rig.at(4990, 0, 52).release_speed == approx(12, abs=0.01)


def test_a_target_beyond_the_trip_location_limits_the_calculated_release_speed():
    slow = (SpeedRestriction(5100, 6000, 10 * KMH),)
    room = 5100 - 5054 + (17.5 * KMH) ** 2 / 2
    found = release_speed(ReleaseSpeed.CALCULATED, restrictions=slow)
    assert found == approx(math.sqrt(4 + 2 * room) - 2, abs=0.01)


def test_given_release_speeds():
    assert release_speed(None) is None
    assert release_speed(5.0) == 5.0
    assert release_speed(ReleaseSpeed.NATIONAL) == approx(40 * KMH)
    slow = (SpeedRestriction(0, 4950, 25 * KMH),)
    assert release_speed(40 * KMH, restrictions=slow) == approx(25 * KMH)  # 3.13.9.4.9


def test_a_temporary_eoa_takes_the_release_speed_away_and_may_keep_the_svl():
    def rig(is_svl):
        temporary = (TemporaryTarget(3000, is_svl),)
        return Rig(TrackData(authority=Authority(5000, 5100, 0, 10.0), temporary_targets=temporary))

    assert rig(True).indication(72) == approx(3000 - 480)
    assert rig(False).indication(72) == approx(3000 - 440)
    result = rig(False).at(3001, 0)
    assert (result.release_speed, result.target_distance, result.overrun) == (None, 0, False)


@pytest.mark.parametrize(("service_brake", "kmh"), [(False, 95), (True, 85)])
def test_permitted_braking_distance(service_brake, kmh):
    # 3 + 3v + v²/2 = 500 gives an EBI of 103.2 km/h; with 6v, an SBI of 93.9 km/h.
    track = TrackData(braking_distances=(BrakingDistance(0, 1000, 500, 0, service_brake),))
    assert Rig(track).at(500, 0).ceiling_speed == approx(kmh * KMH)


def test_level_crossing_is_reached_at_the_permitted_limit_of_its_speed():
    reached = Rig(STOP).supervisor.level_crossing_reached
    assert not reached(3000, 10, at(3000 - 141, 20))
    assert reached(3000, 10, at(3000 - 139, 20))


stretches = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30), st.integers(-5, 5)))


@given(stretches)
def test_an_envelope_is_the_lowest_value_everywhere(given_stretches):
    envelope = Envelope(given_stretches, 99)
    for x in range(-1, 32):
        assert envelope.at(x) == min((v for a, b, v in given_stretches if a <= x < b), default=99)


@given(st.lists(st.lists(st.floats(0.2, 2), min_size=3, max_size=3), min_size=4, max_size=4))
def test_a_curve_agrees_with_integration_in_small_steps(rows):
    table = Decelerations([-math.inf, -300, -100, 20], [0, 10**2, 20**2], rows)
    curve = Curve.through(table, 0, 12, 8, math.inf)
    assert curve.speed(0) == approx(12)
    assert curve.speed(curve.foot + 5) == approx(8)
    square = 144.0
    for step in range(5000):
        x = -(step + 0.5) / 10
        square += 0.2 * rows[(x > -300) + (x > -100)][1 + (square > 400)]
    assert curve.speed(-500) == approx(math.sqrt(square), abs=0.05)
    assert curve.location(curve.speed(-500)) == approx(-500)
