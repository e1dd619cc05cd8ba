"""The terms, notes and exceptions of chapters 4 and 5 that a table's cells do not show."""

from dataclasses import replace

import pytest

from etcs_stack.identity import join_id
from etcs_stack.language.version import V1_0
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Disconnected
from tests.onboard_stub.kernel.rig import (
    NID_C,
    NOW,
    PROFILE,
    RBC,
    Train,
    description,
    level_order,
    linking,
    ma,
    mode_profile,
    packet,
    session_order,
    unsuitable,
)

UNSUITABLE = "Route unsuitable - axle load category"


@pytest.mark.parametrize(("level", "mode"), [(Level.L0, Mode.UN), (Level.NTC, Mode.SN)])
@pytest.mark.parametrize("target", [Level.L1, Level.L2])
def test_override_outranks_an_ma_at_the_border(level, mode, target):
    """4.6.2 has [44] and [45] at p4 and [25] at p7, and no MA ends Override here (5.8.4.1.1)."""
    train = Train(level).reach(mode)
    if target is Level.L1:
        train.group(level_order(target, distance=100), ma(100, 12), *description())
    else:
        train.group(session_order(True), level_order(target, distance=100))
        train.answer(8, to=129)
        train.rbc(3, ma(100), *description())
    train.stop()
    train.press("override")
    train.run(150)
    assert (train.mode, "MO03" in train.dmi.symbols) == (Mode.SR, True)


@pytest.mark.parametrize(("level", "mode"), [(Level.L0, Mode.UN), (Level.NTC, Mode.SN)])
def test_the_eoa_does_not_trip_in_level_0_or_ntc(level, mode):
    """[12] needs level 1 and [16] level 2 or 3. Here the front is past it, the antenna not."""
    equipment = replace(PROFILE.equipment, antenna_offset=30.0)
    train = Train(Level.L1, replace(PROFILE, equipment=equipment)).reach(Mode.SR)
    train.authorise(length=500, V_LOA=20)
    train.run(499)
    train.group(level_order(level), linked=False)
    assert train.mode is mode


def test_rolling_back_beyond_the_end_of_the_description_is_not_condition_69():
    train = Train().reach(Mode.SR)
    train.rbc(3, ma(300), *description(300))
    train.run(305 - train.front)
    train.run(-1, kmh=1)
    assert train.mode is Mode.FS


@pytest.mark.parametrize("by_relocation", [False, True])
def test_a_front_end_in_rear_of_the_description_trips(by_relocation):
    """[69] asks where the estimated front end is, not how it came there."""
    train = Train().reach(Mode.SR)
    train.run(100)
    shift = train.front - 1
    train.rbc(33, ma(3000), *description(), D_REF=shift)
    train.rbc(24, linking((round(train.at - train.lrbg_at) - 6, 7)))
    assert train.mode is Mode.FS
    if by_relocation:
        train.group(number=7)
    else:
        train.run(-1.5, kmh=1)
    assert train.dmi.messages == ("No track description",)


def test_a_second_power_cycle_does_not_undo_a_cold_movement():
    """4.11.1.3"""
    equipment = replace(PROFILE.equipment, cold_movement_detector=True)
    train = Train(Level.L2, replace(PROFILE, equipment=equipment))
    train.signal("power", True)
    train.signal("power", False)
    train.run(500)
    train.stop()
    train.signal("power", True)
    train.signal("power", False)
    train.wake()
    assert train.dmi.prompt == "level"  # 5.4.3.2 D2
    train.press("level")
    train.press("rbc_contact")
    assert train.last(157)["Q_STATUS"] == 0


def test_in_sb_a_group_gives_no_position_while_the_desks_are_closed():
    """4.8.4 has exception [2] for the location identity."""
    train = Train()
    train.signal("power", True)
    train.group(number=9)
    train.stop()
    assert train.clauses("rejected") == ["4.8.4 exception [2]"]
    train.lrbg = 1
    train.wake()
    assert train.last(157).packet(0)["NID_LRBG"] == join_id(NID_C, 1)


@pytest.mark.parametrize(("marker", "lssma"), [((packet(181),), None), ((), 0)])
def test_the_ls_marker_outlasts_the_wait_of_its_ma_in_the_buffer(marker, lssma):
    """With the marker, only an order shows the LSSMA (4.4.19.1.4, 4.4.19.1.4.8)."""
    train = Train(Level.L0).reach(Mode.UN)
    train.group(level_order(Level.L1), ma(900, 12), *description(), mode_profile(Mode.LS), *marker)
    assert (train.mode, train.dmi.lssma) == (Mode.LS, lssma)


def test_the_drivers_change_of_level_is_no_cause_to_empty_the_buffer():
    """4.8.5.4 lists the causes."""
    train = Train(Level.L2).reach(Mode.FS)
    train.group(level_order(Level.L1, distance=100), unsuitable(2000))
    train.stop()
    train.press("level", 3)
    train.run(100)
    assert (train.dmi.level, UNSUITABLE in train.dmi.messages) == (Level.L1, True)


def test_a_level_that_a_trip_left_unacknowledged_is_asked_for_again():
    """5.10.4.1 a). The order outlasts TR and PT (4.10), but PT takes no such input (4.7.2)."""
    train = Train().reach(Mode.FS)
    train.rbc(24, level_order(Level.L0, distance=600, ack=600))
    train.rbc(16, NID_EM=1)
    train.press("acknowledge", "trip")
    train.rbc(6)
    train.rbc(18, NID_EM=1)
    train.authorise()
    assert (train.mode, train.dmi.acknowledgement) == (Mode.FS, "level")


@pytest.mark.parametrize("proposed", [Mode.SR, Mode.OS])
def test_a_session_lost_at_s24_or_s25_leads_back_to_s10(proposed):
    """5.4.5.1"""
    train = Train().reach(Mode.SB)
    train.press("start")
    if proposed is Mode.SR:
        train.rbc(2, D_SR=NOW)
    else:
        train.authorise(mode_profile(Mode.OS))
    assert train.dmi.acknowledgement == "mode"
    train.answers_calls = False
    train.give(Disconnected(train.links.pop(RBC)))
    train.wait(301)  # A.3.1: the session is kept for 5 minutes
    assert (train.dmi.acknowledgement, "level" in train.dmi.buttons) == (None, True)


def test_a_second_sr_authorisation_is_not_called_ignored():
    train = Train().reach(Mode.SB)
    train.press("start")
    train.rbc(2, D_SR=NOW)
    train.rbc(2, D_SR=50)
    train.press("acknowledge")
    train.run(51)
    assert (train.clauses("ignored"), train.dmi.messages) == ([], ("SR distance exceeded",))


def test_moving_while_train_data_await_validation_brakes():
    """5.17.2.2 S6, 3.18.3.3.1, 3.14.1.7.3"""
    train = Train(Level.L1).reach(Mode.FS)
    train.signal("train_data_to_validate", {"length": "150 m"})
    train.run(1)
    assert train.tiu.service_brake
    train.stop()
    train.press("acknowledge")
    assert (train.tiu.service_brake, train.dmi.prompt) == (False, "train_data")
    train.press("train_data")
    train.run(1)
    assert not train.tiu.service_brake


def test_tunnel_stopping_areas_are_shown_on_request():
    """5.18.8.2, 5.18.8.4, 5.18.8.5"""
    train = Train().reach(Mode.FS)
    area = {"D_TRACKCOND": 200, "L_TRACKCOND": 900, "M_TRACKCOND": 1}
    train.rbc(24, packet(68, Q_TRACKINIT=0, conditions=[area]))

    def shown():
        return train.dmi.symbols & {"TC36", "TC37", "DR05"}

    assert shown() == {"DR05"}
    train.press("show_tunnel_areas")
    assert shown() == {"DR05", "TC37"}
    train.run(200)
    assert shown() == {"DR05", "TC36"}
    train.press("hide_tunnel_areas")
    assert shown() == {"DR05"}


@pytest.mark.parametrize(("mode", "shown"), [(Mode.SR, True), (Mode.NL, False)])
def test_a_trackside_malfunction_is_shown_in_the_modes_of_4_7_2(mode, shown):
    train = Train(Level.L1).reach(mode)
    train.group(packet(254))
    assert ("Trackside malfunction" in train.dmi.messages) is shown


def test_a_message_does_not_outlast_its_modes():
    """4.7.2 has "Shunting refused by RBC" in FS, but not in TR."""
    train = Train().reach(Mode.FS)
    train.press("shunting")
    train.answer(27, to=130)
    assert "SH refused" in train.dmi.messages
    train.rbc(16, NID_EM=1)
    assert train.dmi.messages == ("Emergency stop",)


def test_a_sleeping_engine_keeps_no_message_for_the_driver():
    """4.4.6.1.13"""
    equipment = replace(PROFILE.equipment, system_versions=(V1_0,))
    train = Train(Level.L2, replace(PROFILE, equipment=equipment))
    train.signal("power", True)
    train.signal("sleeping", True)
    assert 154 in train.sent()
    train.signal("cab", "A")
    assert "Trackside not compatible" not in train.dmi.messages


@pytest.mark.parametrize(
    ("mode", "shown"), [(Mode.SB, True), (Mode.NL, True), (Mode.PT, True), (Mode.RV, False)]
)
def test_a_balise_of_a_higher_version_is_shown_where_it_cannot_trip(mode, shown):
    """3.17.3.5 d), 4.7.2, 4.4.18.1.12"""
    train = Train(Level.L1).reach(mode)
    train.group(M_VERSION=48)
    assert (train.mode, "Trackside not compatible" in train.dmi.messages) == (mode, shown)
