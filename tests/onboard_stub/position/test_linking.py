import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.modes import Mode
from tests.onboard_stub.position.rig import bg, link, packet, started

UNKNOWN = 16383
REPOSITION = packet(16, Q_DIR=1, L_SECTION=100)


# With 12 m for group 1, 1 % of odometry and 2 m of Q_LOCACC, the window (3.4.4.4.3) is
# from x + 12 + 0.01 x = 998 to x - 12 - 0.01 x = 1002: 976.2 m to 1024.2 m.
@pytest.mark.parametrize(
    ("place", "clause"),
    [(976, "3.16.2.3.1 a)"), (977, None), (1024, None), (1025, "3.16.2.3.1 b)")],
)
def test_the_expectation_window(place, clause):
    rig = started(link(2, 1000), link(3, 1000), error=0.01, antenna_to_a=5)
    rig.group(2, place)
    assert rig.faults() == ([(clause, 0, "SERVICE_BRAKE")] if clause else [])
    assert rig.position.lrbg.identity == bg(1 if clause else 2)


def test_linking_relocates_the_train_and_resets_the_interval():
    rig = started(link(2, 1000), error=0.01, antenna_to_a=5, fixed_error=1)
    rig.group(2, 1010)
    rig.go(1110)
    train = rig.position
    assert (train.front, train.min_front, train.max_front) == pytest.approx((1105, 1101, 1109))
    assert rig.reference(1).location == 0  # 3.6.4.3 a)


def test_without_linking_the_distance_is_the_estimated_one():
    rig = started(link(2, 1000))
    rig.group(2, 1010)
    rig.group(3, 1500)
    assert rig.reference(3).location - rig.reference(2).location == 490  # 3.6.4.3 b)
    assert rig.reference(3).location - rig.reference(1).location == 1500


def test_linking_that_arrives_late_gives_distance_accuracy_and_direction():
    rig = started()
    rig.group(2, 1010, size=1)
    rig.link(link(2, 1000, nominal=False), link(3, 500), origin=1)
    assert rig.reference(2).location - rig.reference(1).location == 1000
    assert rig.report("packet", "Q_DIRLRBG", "L_DOUBTOVER") == (0, 0, 2)
    rig.group(3, 1510)
    assert (rig.faults(), rig.position.lrbg.identity) == ([], bg(3))


def test_a_later_group_in_the_window_is_checked_in_its_turn():
    rig = started(link(2, 100, reaction=0), link(3, 5), link(4, 500))
    rig.group(3, 105)
    assert rig.faults() == [("3.16.2.3.1 c)", 0, "TRIP")]
    assert rig.position.lrbg.identity == bg(3)  # 3.4.4.4.6.1


def test_the_wrong_direction_trips_whatever_the_reaction():
    rig = started(link(2, 100, reaction=2))
    rig.group(2, 100, nominal=False)
    assert (rig.faults(), rig.messages()) == ([("3.16.2.3.2", 0, "TRIP")], [])


@pytest.mark.parametrize("found_between", [False, True])
def test_two_missed_groups_in_a_row_brake(found_between):
    rig = started(*(link(number, 100, reaction=2) for number in (2, 3, 4)))
    if found_between:
        rig.group(3, 200)
    rig.go(320 if found_between else 220)
    double = [] if found_between else [("3.16.2.7.1.1", 7, "SERVICE_BRAKE")]
    assert rig.faults() == [("3.16.2.3.1 b)", 0, "NONE")] * 2 + double


def test_linking_is_no_longer_used_after_its_last_window():
    rig = started(link(2, 100, reaction=2))
    rig.group(7, 50)
    assert rig.messages() == []
    rig.group(8, 120)
    assert rig.position.lrbg.identity == bg(8)  # 3.4.4.2.1.1


def test_in_sr_linking_is_not_checked_but_chooses_the_lrbg():
    rig = started(link(2, 100), link(3, 900), mode=Mode.SR)
    rig.group(7, 200)
    assert (rig.faults(), rig.reports()) == ([], [])
    assert [message.is_lrbg for message in rig.messages()] == [False]
    assert rig.clauses() == ["4.5.2", "3.6.2.2.2 a)"]


def test_linking_needs_a_known_reference():
    rig = started()
    rig.position.store(packet(5, links=[link(2, 100)]), rig.position.reference(UNKNOWN_LRBG), 0)
    assert (rig.position.linking_used, rig.clauses()) == (False, ["3.6.2.2.1"])


@pytest.mark.parametrize(
    ("options", "taken"),
    [
        ({"packets": [REPOSITION]}, True),
        ({}, False),
        ({"packets": [packet(16, L_SECTION=1)], "size": 1}, False),
        ({"packets": [packet(16, L_SECTION=1)], "nominal": False}, False),
    ],
)
def test_a_group_of_unknown_identity_must_reposition(options, taken):
    rig = started(link(UNKNOWN, 1000))  # 3.4.4.4.2.1, 3.4.4.4.4
    rig.group(2, 300, **options)
    assert [(m.repositioning, m.reference.location) for m in rig.messages()] == [(1, 300)] * taken
    assert rig.faults() == []


@pytest.mark.parametrize(("place", "faults"), [(900, 1), (1100, 0)])
def test_a_second_repositioning_group_in_the_window_brakes(place, faults):
    rig = started(link(UNKNOWN, 1000))
    rig.group(2, 300, [REPOSITION])
    rig.link(link(4, 2000))
    rig.group(3, place, [REPOSITION])
    assert rig.faults() == [("3.16.2.7.2.2", 8, "SERVICE_BRAKE")] * faults


def test_infill_linking_replaces_from_the_main_signal():
    rig = started(link(2, 100), link(3, 100), link(4, 100))
    rig.link(link(9, 50), origin=3, infill=True)  # 3.7.3.1 n)
    announced = [rig.position.announced(bg(number)) for number in (2, 3, 4, 9)]
    assert [r and r.location for r in announced] == [100, 200, None, 250]


def test_a_passed_or_missed_main_signal_is_no_infill_reference():
    rig = started(link(2, 100), link(3, 100), link(4, 100))
    rig.group(2, 100)
    rig.go(250)
    assert [rig.position.announced(bg(n)) is None for n in (2, 3, 4)] == [True, True, False]
