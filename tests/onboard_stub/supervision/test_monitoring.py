"""Tables 5 to 16. See rig.py for where the limits lie."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from etcs_stack.quantities import KMH
from onboard_stub.interfaces import Tiu
from onboard_stub.outbox import Outbox
from onboard_stub.profile import Equipment
from onboard_stub.supervision import (
    REVERSE_MOVEMENT,
    ROLL_AWAY,
    STANDSTILL,
    Authority,
    Gradient,
    MovementGuard,
    SpeedRestriction,
    TemporaryTarget,
    TrackData,
)
from tests.onboard_stub.supervision.rig import Rig, at, national, train

CEILING = TrackData(ceiling=100 * KMH)
STOP = TrackData(authority=Authority(5000))
RELEASE = TrackData(authority=Authority(5000, 5000, 0, 10.0))
DECREASE = TrackData((SpeedRestriction(5000, 6000, 36 * KMH),))


def seen(result):
    tiu = result.commands
    given = {"TCO": tiu.traction_cut_off, "SB": tiu.service_brake, "EB": tiu.emergency_brake}
    return " ".join([result.monitoring, result.status, *(name for name in given if given[name])])


def play(rig, *steps):
    assert [(x, v, seen(rig.at(x, v))) for x, v, _ in steps] == list(steps)


def test_ceiling_speed_monitoring():
    play(
        Rig(CEILING),
        (0, 100, "CSM normal"),
        (0, 104, "CSM overspeed"),
        (0, 105.5, "CSM warning"),
        (0, 101, "CSM warning"),
        (0, 107.5, "CSM intervention SB"),
        (0, 101, "CSM intervention SB"),
        (0, 100, "CSM normal"),
        (0, 107.6, "CSM intervention SB EB"),
        (0, 50, "CSM intervention EB"),
        (0, 0, "CSM normal"),
    )


def test_the_sbi_speed_is_displayed_from_overspeed():
    rig = Rig(CEILING)
    assert rig.at(0, 100).sbi_speed is None
    assert rig.at(0, 101).sbi_speed == approx(105.5 * KMH)
    assert Rig(STOP).at(4700, 72).sbi_speed == approx(20)


def test_a_national_value_revokes_the_emergency_brake_early():
    rig = Rig(CEILING, values=national(q_nvemrrls=True))
    play(rig, (0, 110, "CSM intervention SB EB"), (0, 100, "CSM normal"))


def test_an_emergency_brake_in_place_of_the_service_brake_is_revoked_like_it():
    play(
        Rig(CEILING, replace(train(), equipment=Equipment(service_brake_interface=False))),
        (0, 106, "CSM intervention EB"),
        (0, 100, "CSM normal"),
        (0, 108, "CSM intervention EB"),
        (0, 100, "CSM intervention EB"),
    )


def test_the_service_brake_can_be_inhibited_in_target_speed_monitoring_only():
    values = national(q_nvsbtsmperm=False)
    play(Rig(STOP, values=values), (3000, 152, "CSM intervention SB"))
    play(Rig(STOP, values=values), (3600, 152, "TSM intervention EB"))


def test_braking_to_an_eoa():
    play(
        Rig(STOP),
        (5000 - 1360 - 280 - 1, 72, "CSM normal"),  # the pre-indication is for 40 m/s
        (5000 - 1360 - 280 + 1, 72, "TSM normal"),
        (4521, 72, "TSM indication"),
        (4530, 20, "TSM indication"),
        (4621, 72, "TSM overspeed"),
        (4661, 72, "TSM warning TCO"),
        (4701, 72, "TSM intervention TCO SB"),
        (4750, 50, "TSM indication"),
        (4761, 72, "TSM intervention TCO SB EB"),
        (4800, 10, "TSM intervention EB"),
        (4810, 0, "TSM normal"),
    )


def test_ceiling_limits_hold_in_target_speed_monitoring():
    play(
        Rig(STOP),
        (3400, 145, "TSM overspeed"),
        (3400, 150, "TSM warning TCO"),
        (3400, 152, "TSM intervention TCO SB"),
        (3400, 144, "TSM normal"),
        (3400, 155, "TSM intervention EB"),
    )


def test_no_traction_cut_off_without_the_interface():
    profile = replace(train(), equipment=Equipment(traction_cut_off_interface=False))
    play(Rig(STOP, profile), (4661, 72, "TSM warning"))


def test_a_speed_decrease_is_supervised_with_the_margins_of_its_speed():
    play(
        Rig(DECREASE),
        (4650, 72, "TSM indication"),
        (4660, 37, "TSM indication"),
        (4670, 36, "TSM normal"),
        (4999, 40, "TSM overspeed"),
        (4999, 41, "TSM warning TCO"),
        (5001, 41, "CSM warning"),
        (5002, 36, "CSM normal"),
    )


def test_displayed_values():
    result = Rig(DECREASE).at(4700, 72, error=10)
    foot_of_ebd = 5000 + (43.5 * KMH) ** 2 / 2
    assert result.target_speed == approx(10)
    assert result.target_distance == approx(foot_of_ebd - 50 - 90 - 4710)  # 3.13.10.4.7
    assert result.permitted_speed == approx(math.sqrt(2 * (foot_of_ebd - 4710 - 180)))
    assert Rig(STOP).at(4620, 72).permitted_speed == approx(20)
    assert Rig(STOP).at(4620, 72, error=30).target_distance == approx(350)


def test_the_most_restrictive_target_is_displayed_even_if_it_is_not_the_nearest():
    track = replace(STOP, restrictions=(SpeedRestriction(4900, 6000, 120 * KMH),))
    assert Rig(track).at(4000, 100).target_speed == 0


def test_a_longer_authority_revokes_the_indication_but_a_relocation_does_not():
    rig = Rig(STOP)
    assert seen(rig.at(4550, 72, error=20)) == "TSM indication"
    rig.update(TrackData(authority=Authority(5008)))
    assert seen(rig.at(4560, 30, error=5)) == "TSM indication"
    rig.update(TrackData(authority=Authority(5300)))
    assert seen(rig.at(4570, 30, error=5)) == "TSM normal"
    rig.update(TrackData(authority=Authority(9000)))
    assert seen(rig.at(4580, 30, error=5)) == "CSM normal"


def test_release_speed_monitoring():
    play(
        Rig(RELEASE),
        (4899, 36, "TSM normal"),
        (4901, 36, "RSM indication"),
        (4910, 37, "RSM intervention EB"),
        (4930, 10, "RSM intervention EB"),
        (4940, 0, "RSM indication"),
    )


def test_entering_release_speed_monitoring_revokes_service_brake_and_cut_off():
    play(Rig(RELEASE), (4880, 45, "TSM intervention TCO SB"), (4901, 35, "RSM indication"))


def test_the_end_of_the_sr_distance_has_no_sbd_and_causes_no_overrun():
    rig = Rig(TrackData(sr_end=500, ceiling=36 * KMH))
    play(rig, (309, 36, "TSM normal"), (311, 36, "TSM indication"))
    assert rig.at(400, 0).target_distance == approx(100)
    assert not rig.at(600, 0).overrun


@pytest.mark.parametrize(("level_1", "last"), [(False, 5010), (True, 5013)])
@pytest.mark.parametrize("speed", [0, 20])
def test_overrun(level_1, last, speed):
    rig = Rig(TrackData(authority=Authority(5000, speed=speed), level_1=level_1))
    assert not rig.at(last, 10, error=10).overrun
    assert rig.at(last + 0.1, 10, error=10).overrun


def test_the_ceiling_is_the_lowest_within_the_confidence_interval():
    rig = Rig(TrackData((SpeedRestriction(1000, 2000, 10, train_length_delay=True),)))
    found = [rig.at(x, 0, error=20).ceiling_speed for x in (979, 981, 2119, 2121)]
    assert found == approx([40, 10, 10, 40])


def test_speeds_that_differ_by_rounding_make_no_target():
    track = TrackData((SpeedRestriction(100, 200, math.nextafter(144 * KMH, 0)),))
    play(Rig(track), (90, 144, "CSM normal"))


def test_without_train_data_only_the_ceiling_is_supervised():
    rig = Rig(STOP)
    rig.supervisor.update(TrackData(ceiling=30 * KMH), None, rig.values)
    play(rig, (4999, 30, "CSM normal"), (4999, 36, "CSM intervention SB"))


def test_time_to_preindication_is_at_the_warning_speed_and_for_the_ma_itself():
    track = replace(STOP, temporary_targets=(TemporaryTarget(2000),))
    assert Rig(track).supervisor.time_to_preindication(at(0, 10)) == approx(3360 / (149 * KMH))
    assert Rig(CEILING).supervisor.time_to_preindication(at(0, 10)) is None


def test_preindication_at_a_speed_increase():
    # The limit for 20 m/s is beyond the step at 4000 m and that for 40 m/s before it (3.13.9.5.6).
    track = replace(STOP, restrictions=(SpeedRestriction(0, 4000, 20),))
    play(Rig(track), (3859, 50, "CSM normal"), (3861, 50, "TSM normal"))


def test_a_proposed_authority_does_not_disturb_the_supervision():
    rig = Rig(STOP)
    before = rig.at(1000, 72)
    margin = rig.supervisor.indication_margin(TrackData(authority=Authority(1400)), at(1000, 72))
    assert margin == approx(-80)
    assert (rig.at(1000, 72), rig.outbox.take()) == (before, [])


def test_lowest_supervised_speed():
    track = replace(DECREASE, authority=Authority(7000, speed=30))
    lowest = Rig(track).supervisor.lowest_speed_ahead
    assert [lowest(at(x, 0)) for x in (0, 6500)] == approx([10, 30])


def test_a_command_and_its_revocation_say_why_once():
    rig = Rig(STOP)
    rig.at(4701, 72)
    rig.at(4702, 72)
    _, brake = rig.outbox.take()
    assert (brake.text, brake.clause) == (
        "service brake commanded: at 72 km/h the SBI2 limit is passed for the SvL, 299 m ahead",
        "3.13.10.4.10 table 9 t10",
    )
    rig.supervisor.reset()
    assert [each.data["applied"] for each in rig.outbox.take()] == [False, False]
    assert rig.at(0, 0).commands == Tiu()


def test_a_slope_stronger_than_the_brake_is_reported_once():
    rig = Rig(replace(STOP, gradients=(Gradient(2000, 3000, -120),)))
    rig.at(0, 0)
    rig.update(replace(rig.track, reference=1))
    rig.at(0, 0)
    (warning,) = rig.outbox.take()
    assert "not above zero 2000 m ahead" in warning.text


def test_curves_for_display():
    lines = Rig(STOP).supervisor.curves(3000, 5000)
    assert lines["mrsp"] == [(3000, approx(40)), (5000, approx(40))]
    for name, location in (("indication", 4520), ("permitted", 4620), ("sbi", 4700), ("ebi", 4760)):
        assert dict(lines[name])[location] == approx(20, abs=0.02)


@pytest.mark.parametrize(
    ("protection", "allowed", "harmless", "too_far"),
    [
        (STANDSTILL, 0, [10, 12, 8], 12.1),
        (ROLL_AWAY, -1, [10, 11, -50, -48], -47.9),
        (REVERSE_MOVEMENT, 1, [10, 90, 89, 88], 87.9),
    ],
)
def test_movement_protection(protection, allowed, harmless, too_far):
    outbox = Outbox(lambda name, values: b"")
    guard = MovementGuard(protection, outbox)
    assert not any(guard.cycle(distance, allowed, 2) for distance in harmless)
    assert guard.cycle(too_far, allowed, 2)
    assert not guard.acknowledge(speed=0.1)
    assert guard.cycle(harmless[-1], allowed, 2)
    assert guard.acknowledge(speed=0)
    assert not guard.cycle(too_far, allowed, 2)
    assert [each.clause for each in outbox.take()] == [protection.clause, "3.14.1.5"]
