"""Positions are worked out by hand from the distances in the messages (SRS 3.6.1, 3.6.3)."""

import pytest

from etcs_stack.language import decode_message
from etcs_stack.language.version import V2_0
from rbc_emulator.capture.tracker import MAX_GROUPS, Tracker
from tests.rbc_emulator.capture.check.exchange import authority, linking, speeds
from tests.rbc_emulator.capture.traffic import REPORT, payload, report


def track(*payloads):
    tracker = Tracker()
    for each in payloads:
        tracker.take(decode_message(each, V2_0))
    return tracker


MA = payload(3, packets=[authority(2500, D_DP=50, V_RELEASEDP=0), speeds(2600), linking(102, 103)])


def test_linking_places_the_train_its_eoa_and_its_profile():
    tracker = track(report(), MA, report(NID_LRBG="123/103", D_LRBG=40))
    assert (tracker.report.front, tracker.report.chain) == (2040, tracker.authority.origin.chain)
    assert tracker.authority[1:] == (2500, 2550)
    assert tracker.speeds == [(0, 120), (2600, None)]


def test_a_train_that_passes_its_groups_in_reverse_still_runs_forward():
    backwards = {"Q_DIRLRBG": 0, "Q_DLRBG": 0, "Q_DIRTRAIN": 0}
    shifted = payload(33, D_REF=30, packets=[authority(500, Q_DIR=0), authority(900, Q_DIR=1)])
    tracker = track(report(**backwards), shifted)
    assert (tracker.report.front, tracker.authority.eoa) == (10, 470)


def test_the_other_cab_faces_falling_positions():
    tracker = track(report(), report(Q_DIRLRBG=0), payload(3, packets=[authority(500, Q_DIR=0)]))
    assert (tracker.facing, tracker.report.front, tracker.authority.eoa) == (-1, 10, -500)


def test_a_group_without_linking_is_placed_by_speed_and_time_in_a_new_chain():
    before = report(0, V_TRAIN="90 km/h")
    tracker = track(before, report(2000, NID_LRBG="123/7", V_TRAIN="90 km/h"))
    assert tracker.report.front == pytest.approx(10 + 25 * 20)
    assert tracker.report.chain != track(before).report.chain


@pytest.mark.parametrize(("answer", "eoa"), [(137, 900), (138, 2500)])
def test_a_shortening_counts_once_it_is_granted(answer, eoa):
    request = payload(9, 55, packets=[authority(900)])
    reply = payload(answer, T_TRAIN_REF=55, packets=[REPORT])
    assert track(report(), MA, request, reply).authority.eoa == eoa


def test_a_wild_time_stamp_does_not_throw_the_train_off_the_map():
    assert track(report(0), report(2**30, NID_LRBG="123/7")).report.front < 7000


def test_a_trip_deletes_the_authority():
    assert track(report(), MA, report(M_MODE="TR")).authority is None


def test_old_groups_are_forgotten():
    tracker = track(*(report(n, NID_LRBG=f"123/{n}") for n in range(300)))
    assert len(tracker.groups) == MAX_GROUPS
