"""MAs and track description (3.7 to 3.12) on the whole train.

The front end starts 13 m past group 1, with a confidence interval of 12 + 5 m either way.
"""

from dataclasses import astuple, replace

import pytest

from etcs_stack.modes import Level, Mode
from tests.onboard_stub.kernel.rig import (
    KMH,
    PROFILE,
    Train,
    description,
    groups,
    linking,
    ma,
    packet,
    session_order,
)

DOUBT = 17
DELETED = 0b01000  # Q_MARQSTREASON
END_TIMER = {"Q_ENDTIMER": 1, "T_ENDTIMER": 30, "D_ENDTIMERSTARTLOC": 300}
DANGER_POINT = {"Q_DANGERPOINT": 1, "D_DP": 50, "V_RELEASEDP": 3}
OVERLAP = {"Q_OVERLAP": 1, "D_OL": 200, "D_STARTOL": 300, "T_OL": 30, "V_RELEASEOL": 6}


def authorised(*packets, level=Level.L2, profile=PROFILE, length=5000, **fields):
    train = Train(level, profile).reach(Mode.SR)
    train.authorise(*packets, length=length, **fields)
    return train.clear()


def run_to(train, front, kmh=10):
    train.run(front - train.front, kmh)


def eoa(train):
    """From the last group, where the SvL lies at the EOA (3.13.10.4.8)."""
    return train.front + DOUBT + round(train.dmi.target_distance)


def ceiling(train, place):
    """The MRSP in km/h at a distance from the last group."""
    line = train.onboard.curves()["mrsp"]
    return round([speed for ahead, speed in line if ahead <= place - train.front][-1] / KMH)


def ssp(*steps, q_front=1, categories=()):
    speeds = [{"D_STATIC": distance, "V_STATIC": kmh // 5} for distance, kmh in steps]
    rest = {"Q_FRONT": q_front, "categories": list(categories)}
    return packet(27, speeds=[each | rest for each in speeds])


def tsr(nid_tsr, start, kmh, length=100):
    return packet(65, NID_TSR=nid_tsr, D_TSR=start, L_TSR=length, Q_FRONT=1, V_TSR=kmh // 5)


def start_in_cab_b(train):
    train.signal("cab", "B")
    train.rbc(24, session_order(False))
    train.rbc(39)
    for action in ("driver_id", "train_data", "running_number"):
        train.press(action)
    train.answer(8, to=129)
    train.press("start")


def timed_second_section():
    timer = {"Q_SECTIONTIMER": 1, "T_SECTIONTIMER": 60, "D_SECTIONTIMERSTOPLOC": 20}
    return ma(4000, sections=[{"L_SECTION": 100, "Q_SECTIONTIMER": 0}], **timer)


def test_a_section_timer_runs_from_the_time_stamp_and_leaves_the_national_release_speed():
    train = authorised()
    train.wait(50)
    train.rbc(3, timed_second_section(), T_TRAIN=3000)  # it has been 20 s on its way
    train.wait(39.9)
    assert train.dmi.monitoring == "CSM"
    train.wait(0.2)  # 3.8.4.2.1 a), 3.8.4.2.2
    assert (eoa(train), round(train.dmi.release_speed / KMH)) == (100, 40)
    assert train.last(132)["Q_MARQSTREASON"] == DELETED


@pytest.mark.parametrize(("front", "mode"), [(119 + DOUBT, Mode.TR), (121 + DOUBT, Mode.FS)])
def test_the_min_safe_front_end_stops_a_section_timer(front, mode):
    train = authorised()
    train.rbc(3, timed_second_section())
    run_to(train, front, kmh=30)
    train.stop()
    train.wait(60)
    assert train.mode is mode  # 3.8.4.2.3


def test_the_max_safe_front_end_starts_the_end_section_timer_and_a_repetition_keeps_it():
    train = authorised(length=1000, **END_TIMER)
    run_to(train, 699 - DOUBT)
    train.stop()
    train.wait(100)
    train.run(2)
    train.stop()
    train.wait(20)
    train.authorise(length=1000, **END_TIMER)  # 3.8.4.1.4
    train.wait(9.9)
    assert "3.8.4.1.2" not in train.clauses("authority")
    train.wait(0.2)
    assert (train.dmi.target_distance, train.dmi.release_speed) == (0, None)
    assert train.last(132)["Q_MARQSTREASON"] == DELETED


@pytest.mark.parametrize("stops", [False, True])
def test_the_overlap_goes_with_its_timer_or_at_standstill(stops):
    train = authorised(length=1000, **DANGER_POINT, **OVERLAP | {"D_STARTOL": 60})
    run_to(train, 941 - DOUBT)
    train.run(29 * KMH, kmh=1)
    assert round(train.dmi.release_speed / KMH) == 30
    train.stop() if stops else train.run(2 * KMH, kmh=1)
    assert round(train.dmi.release_speed / KMH) == 15
    assert train.clauses("authority") == ["3.8.4.4.3" if stops else "3.8.4.4.2"]
    assert train.last(132)["Q_MARQSTREASON"] == DELETED


@pytest.mark.parametrize("timer", [END_TIMER, OVERLAP])
def test_a_timer_that_starts_in_rear_of_the_train_is_over_on_reception(timer):
    train = authorised()
    run_to(train, 800)
    train.authorise(length=1000, **timer)  # 3.8.4.1.3, 3.8.4.4.4
    assert train.last(132)["Q_MARQSTREASON"] == DELETED  # 3.8.2.7.3
    train.rbc(3, ma(1100))
    assert train.clauses("rejected") == ["3.7.2.3"]


def test_an_rbc_that_repeats_a_lapsed_overlap_is_asked_once_a_second():
    train = authorised()
    run_to(train, 800)
    for _ in range(3):
        train.authorise(length=1000, **OVERLAP)
    assert train.sent().count(132) == 1
    train.wait(1.01)
    assert train.sent().count(132) == 2


def test_the_loa_becomes_an_eoa_when_its_speed_times_out():
    train = authorised(length=300, V_LOA=8, T_LOA=15)
    train.wait(14.9)
    assert round(train.dmi.target_speed / KMH) == 40
    train.wait(0.2)
    assert train.dmi.target_speed == 0  # 3.8.4.3.2


def test_the_speed_of_a_shorter_level_1_ma_holds_after_repositioning():
    train = authorised(level=Level.L1)
    train.authorise(linking((100, 16383)), length=300, V_MAIN=12)
    train.run(50)
    train.group(packet(16, L_SECTION=2000), *description())
    assert ceiling(train, 1000) == 60  # 3.11.6.3


def test_a_list_for_shunting_without_its_mode_profile_is_explained():
    train = authorised()
    train.rbc(3, ma(5000), groups(49, 7))
    assert [each.data for each in train.decisions if each.kind == "ignored"] == [{"packet": 49}]


@pytest.mark.parametrize(
    ("stop", "answer", "end"), [(300, 0, 300), (420, 1, 400), (100 - DOUBT - 1, 3, 400)]
)
def test_a_conditional_stop_is_judged_by_the_min_safe_front_end(stop, answer, end):
    train = authorised(length=400)
    run_to(train, 100)
    train.rbc(15, NID_EM=5, D_EMERGENCYSTOP=stop)  # 3.10.2.2
    assert (train.last(147)["NID_EM"], train.last(147)["Q_EMERGENCYSTOP"]) == (5, answer)
    assert eoa(train) == end
    train.authorise()
    assert (train.dmi.monitoring == "CSM") == (answer == 3)  # 3.10.2.4
    train.rbc(18, NID_EM=5)
    train.authorise()
    assert train.dmi.monitoring == "CSM"


@pytest.mark.parametrize(("q_front", "rises_at"), [(1, 600), (0, 700)])
def test_a_speed_rises_for_the_front_or_for_the_rear(q_front, rises_at):
    train = authorised()
    train.rbc(24, ssp((0, 160), (500, 60), (100, 160), q_front=q_front))
    assert [ceiling(train, x) for x in (499, 501, rises_at - 1, rises_at + 1)] == [160, 60, 60, 160]


@pytest.mark.parametrize("given", [ssp((0, 160), (300, 40), (0, 160)), tsr(1, 300, 40, length=0)])
def test_a_restriction_of_no_length_is_supervised(given):
    train = authorised()
    train.rbc(24, given)
    run_to(train, 300, kmh=20)
    assert round(train.dmi.permitted_speed / KMH) == 40  # 3.6.3.2.2 e)


@pytest.mark.parametrize(
    ("nc_cdtrain", "nc_train", "kmh"), [(0, 0, 100), (3, 0, 120), (5, 0, 140), (5, 0b100, 110)]
)
def test_the_ssp_of_the_trains_categories_applies(nc_cdtrain, nc_train, kmh):
    data = replace(PROFILE.data, nc_cdtrain=nc_cdtrain, nc_train=nc_train)
    train = authorised(profile=replace(PROFILE, data=data))
    categories = [
        {"Q_DIFF": 0, "NC_CDDIFF": 2, "V_DIFF": 24},
        {"Q_DIFF": 0, "NC_CDDIFF": 5, "V_DIFF": 28},
        {"Q_DIFF": 2, "NC_DIFF": 2, "V_DIFF": 22},
    ]
    train.rbc(24, ssp((0, 100), categories=categories))
    assert ceiling(train, 500) == kmh  # 3.11.3.2.3, 3.11.3.2.6


@pytest.mark.parametrize(("category", "kmh"), [(4, 50), (5, 160)])
def test_an_axle_load_speed_applies_from_its_category_up(category, kmh):
    train = authorised()
    speeds = [{"M_AXLELOADCAT": category, "V_AXLELOAD": 10}]
    stretch = {"D_AXLELOAD": 400, "L_AXLELOAD": 200, "Q_FRONT": 1, "categories": speeds}
    train.rbc(24, packet(51, Q_TRACKINIT=0, restrictions=[stretch]))
    assert ceiling(train, 500) == kmh  # 3.11.4.3, 3.11.4.4


def test_tsrs_are_replaced_revoked_and_inhibited_by_identity():
    train = authorised()
    train.rbc(24, tsr(1, 500, 40), tsr(2, 700, 60), tsr(255, 900, 80))
    train.rbc(24, tsr(1, 500, 50), packet(66, NID_TSR=2), tsr(255, 1100, 70), packet(64))
    assert [ceiling(train, x) for x in (550, 750, 950, 1150)] == [50, 160, 80, 70]  # 3.11.5.9
    train.group(tsr(3, 2000, 30), tsr(255, 3000, 20))
    assert [ceiling(train, x) for x in (2050, 3050)] == [160, 20]  # 3.11.5.13


def test_a_falling_gradient_brings_the_limits_nearer():
    def permitted(uphill):
        train = authorised(length=400)
        train.rbc(24, packet(21, gradients=[{"D_GRADIENT": 0, "Q_GDIR": uphill, "G_A": 20}]))
        return train.dmi.permitted_speed

    assert permitted(0) < authorised(length=400).dmi.permitted_speed < permitted(1)


@pytest.mark.parametrize(
    ("kmh", "status", "brakes"),
    [
        (164.9, "overspeed", (False, False)),
        (167.7, "warning", (False, False)),
        (167.8, "intervention", (True, False)),
        (171.2, "intervention", (True, False)),
        (171.3, "intervention", (True, True)),
    ],
)
def test_the_ceiling_limits_at_160_kmh(kmh, status, brakes):
    train = authorised(length=19000)
    train.run(10, kmh)  # A.3.1: 5, 7.75 and 11.25 km/h above
    assert (train.dmi.status, (train.tiu.service_brake, train.tiu.emergency_brake)) == (
        status,
        brakes,
    )


def test_a_train_that_does_not_brake_for_its_eoa_meets_each_command_in_turn():
    train, seen = authorised(length=1500), []
    while train.mode is Mode.FS:
        train.run(5, kmh=80)
        state = train.dmi.status, *astuple(train.tiu)
        seen += [state] if state not in seen else []
    assert seen[:-1] == [  # 3.13.10.4.10 table 9: traction cut-off, service and emergency brake
        ("normal", False, False, False),
        ("indication", False, False, False),
        ("overspeed", False, False, False),
        ("warning", True, False, False),
        ("intervention", True, True, False),
        ("intervention", True, True, True),
    ]


@pytest.mark.parametrize(("kmh", "brakes"), [(14.9, False), (15.1, True)])
def test_the_release_speed_is_the_emergency_brake_limit(kmh, brakes):
    train = authorised(length=300, **DANGER_POINT)
    run_to(train, 295)
    train.run(1, kmh)
    assert (train.dmi.monitoring, train.tiu.emergency_brake) == ("RSM", brakes)  # 3.13.9.4.1


def test_a_powerless_section_is_announced_shown_and_ended():
    train = authorised()
    section = {"D_TRACKCOND": 500, "L_TRACKCOND": 100, "M_TRACKCOND": 3}
    train.rbc(24, packet(68, Q_TRACKINIT=0, conditions=[section]))
    shown = []
    for front in (300, 499 - DOUBT, 501 - DOUBT, 599 + DOUBT, 601 + DOUBT):  # 3.12.1.2.1
        run_to(train, front, kmh=36)
        shown.append([code for code in train.dmi.symbols if code.startswith("TC")])
    assert shown == [[], ["TC03"], ["TC01"], ["TC01"], ["TC05"]]


@pytest.mark.parametrize(("front", "permitted"), [(101, True), (201, False)])
def test_rolling_back_does_not_undo_a_limit_of_the_reversing_area(front, permitted):
    area = packet(138, D_STARTREVERSE=100, L_REVERSEAREA=100)
    train = authorised(area, packet(139, D_REVERSE=500, V_REVERSE=6))
    run_to(train, front)
    train.run(-1.5)
    train.stop()
    assert ("ST06" in train.dmi.symbols) == permitted  # A.3.5.1


def test_after_a_change_of_cab_only_a_shifted_ma_for_the_reverse_direction_counts():
    train = authorised()
    run_to(train, 400)
    train.stop()
    start_in_cab_b(train)  # 300 m on the nominal side of group 1, and facing it

    def authority(q_dir):
        packets = (ma(500), *description(), linking((320, 1), reaction=0))
        return [replace(each, fields=each.fields | {"Q_DIR": q_dir}) for each in packets]

    train.clear().rbc(33, *authority(1), D_REF=320)
    train.rbc(3, *authority(0))
    assert train.clauses("ignored", "rejected") == [*["3.6.3.1.3"] * 4, "3.7.2.3"]
    train.rbc(33, *authority(0), D_REF=320)  # 3.6.3.2.5
    assert (train.mode, round(train.dmi.target_distance)) == (Mode.FS, 480 - DOUBT)
