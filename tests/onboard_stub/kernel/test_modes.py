"""The modes and the procedures that lead between them (4.4, 4.6, 5.6 to 5.9, 5.11, 5.13)."""

import pytest

from etcs_stack.modes import MODE_CODE, Level, Mode
from tests.onboard_stub.kernel.rig import (
    KMH,
    NOW,
    Train,
    groups,
    linking,
    ma,
    mode_profile,
    national_values,
    packet,
    unsuitable,
)

EVERY_LEVEL = "SB SH PS SL NL SF IS"
MODES_OF_LEVEL = {
    Level.L0: f"{EVERY_LEVEL} UN",
    Level.NTC: f"{EVERY_LEVEL} SN",
    **dict.fromkeys((Level.L1, Level.L2, Level.L3), f"{EVERY_LEVEL} FS OS LS SR PT RV"),
}


@pytest.mark.parametrize(
    ("level", "mode"),
    [(lv, Mode(m)) for lv, names in MODES_OF_LEVEL.items() for m in names.split()],
)
def test_every_mode_is_reached_and_left_by_real_inputs(level, mode):
    train = Train(level).reach(mode)
    train.wait(10)
    assert (train.mode, train.dmi.level) == (mode, level)
    assert train.tiu.emergency_brake == (mode is Mode.SF)
    train.signal("power", False)
    assert train.mode is (Mode.IS if mode is Mode.IS else Mode.NP)


@pytest.mark.parametrize(("level", "trips_at"), [(Level.L2, 517), (Level.L1, 520)])
def test_the_trip_comes_when_the_min_safe_front_or_antenna_passes_the_eoa(level, trips_at):
    train = Train(level).reach(Mode.SR)
    train.authorise(length=500)
    train.run(trips_at - 1 - train.front)  # Q_NVLOCACC is 12 m, and the odometry adds 5 m
    assert train.mode is Mode.FS
    train.run(2)
    assert (train.mode, train.tiu.emergency_brake) == (Mode.TR, True)
    assert train.dmi.messages == ("Unauthorized passing of EOA / LOA",)
    assert train.dmi.prompt is None
    train.stop()
    train.press("acknowledge")
    assert (train.mode, train.tiu.emergency_brake) == (Mode.PT, False)


def test_after_an_emergency_stop_start_waits_for_recognition_and_revocation():
    train = Train().reach(Mode.FS)
    train.rbc(16, NID_EM=3)
    answer = train.last(147)
    assert (answer["Q_EMERGENCYSTOP"], answer.packet(0)["M_MODE"]) == (2, MODE_CODE[Mode.TR])
    train.clear().press("acknowledge")
    train.wait(16)
    assert train.sent() == [136, 136]  # 5.11.4.1.1
    train.rbc(18, NID_EM=3)
    assert train.clauses("rejected") == ["4.8.4 exception [1]"]
    train.rbc(6)
    assert "start" not in train.dmi.buttons
    train.rbc(18, NID_EM=3)
    train.press("start")
    train.authorise()
    assert train.mode is Mode.FS


def test_moving_back_too_far_in_pt_brakes_again_and_again():
    train = Train().reach(Mode.PT)
    train.signal("direction", "backward")
    train.run(-200)
    assert not train.tiu.service_brake
    for _ in range(2):
        train.run(-1)
        assert train.tiu.service_brake
        train.stop()
        train.press("acknowledge", "brake")
        assert not train.tiu.service_brake


@pytest.mark.parametrize(
    ("mode", "controller", "metres"),
    [(Mode.SB, "forward", 3), (Mode.FS, "neutral", 3), (Mode.FS, "backward", -3)],
)
def test_an_undesirable_movement_is_braked_until_acknowledged(mode, controller, metres):
    train = Train().reach(mode)
    train.signal("direction", controller)
    train.run(metres)
    assert train.tiu.service_brake
    assert "Runaway movement" in train.dmi.messages
    train.stop()
    train.press("acknowledge")
    assert not train.tiu.service_brake


def test_on_sight_ahead_is_acknowledged_in_its_rectangle_and_left_at_its_end():
    train = Train().reach(Mode.FS)
    train.authorise(mode_profile(Mode.OS, start=1000, length=300, ack=200, kmh=25))
    train.run(750)
    assert train.dmi.prompt is None
    train.run(50, kmh=26)
    assert train.dmi.prompt is None
    train.run(1, kmh=20)
    train.run(1, kmh=26)  # 5.9.3.4
    assert "MO08" in train.dmi.symbols
    train.press("acknowledge")
    train.run(1)
    assert (train.mode, train.dmi.permitted_speed) == (Mode.OS, None)
    train.press("show_limits")
    assert train.dmi.permitted_speed == pytest.approx(25 * KMH)
    train.run(1316 - train.front)
    assert train.mode is Mode.OS
    train.run(2)
    assert train.mode is Mode.FS


@pytest.mark.parametrize("mode", [Mode.OS, Mode.LS, Mode.SH])
def test_a_mode_that_is_not_acknowledged_brakes_after_five_seconds(mode):
    train = Train().reach(Mode.FS)
    train.authorise(mode_profile(mode))
    train.wait(4.9)
    assert (train.mode, train.tiu.service_brake) == (mode, False)
    train.wait(0.2)
    assert train.tiu.service_brake
    train.press("acknowledge")
    assert not train.tiu.service_brake


def test_shunting_by_order_ends_the_mission_and_keeps_its_speed_and_groups():
    train = Train().reach(Mode.FS)
    train.authorise(mode_profile(Mode.SH, kmh=15), groups(49, 7))
    assert 150 in train.sent()
    train.press("show_limits")
    assert train.dmi.permitted_speed == pytest.approx(15 * KMH)
    train.group(number=7, kmh=10)
    assert train.mode is Mode.SH
    train.group(number=8, kmh=10)
    assert (train.mode, train.dmi.messages) == (Mode.TR, ("SH stop order",))


def test_shunting_refused_and_unanswered():
    train = Train().reach(Mode.FS)
    train.press("shunting")
    train.answer(27, to=130)
    assert (train.mode, train.dmi.messages[0]) == (Mode.FS, "SH refused")
    train.clear().press("shunting")
    train.wait(61)
    assert train.sent() == [130, 130, 130, 130, 156]
    assert "SH request failed" in train.dmi.messages


def test_passive_shunting_returns_to_sh_unreported_unless_told_to_stop():
    train = Train().reach(Mode.PS)
    train.signal("cab", "A")
    assert (train.mode, train.sent()) == (Mode.SH, [])
    train = Train().reach(Mode.PS)
    train.group(packet(135))
    train.stop()
    train.signal("cab", "A")
    assert train.mode is Mode.SB


def test_override_passes_the_eoa_once():
    train = Train().reach(Mode.SR)
    train.authorise(length=100)
    train.press("override")
    assert (train.mode, "MO03" in train.dmi.symbols) == (Mode.SR, True)
    train.run(150)
    assert (train.mode, "MO03" in train.dmi.symbols) == (Mode.SR, False)
    assert train.clauses("override")[-1] == "5.8.4.1 c)"


def test_the_former_eoa_trips_once_override_has_timed_out():
    train = Train().reach(Mode.SR)
    train.authorise(length=100)
    train.press("override")
    train.wait(61)
    train.run(150)
    assert train.clauses("mode")[-1] == "4.6.3 [43]"


def test_override_covers_all_the_stop_orders_of_one_group():
    train = Train().reach(Mode.SR)
    train.rbc(2, groups(63), D_SR=NOW)
    train.press("override")
    train.group(packet(137, Q_SRSTOP=0))
    assert train.mode is Mode.SR
    train.group()
    assert train.clauses("mode") == ["4.6.3 [36]"]


def test_a_listed_group_may_say_stop_if_in_sr():
    train = Train().reach(Mode.SR)
    train.rbc(2, groups(63, 7), D_SR=300)
    train.group(packet(137, Q_SRSTOP=0), number=7)
    train.run(298)
    assert train.mode is Mode.SR
    train.run(2)
    assert train.dmi.messages == ("SR distance exceeded",)


def test_the_driver_sets_the_limits_of_sr():
    train = Train(Level.L1).reach(Mode.SR)
    train.press("sr_limits", {"speed": "15 km/h", "distance": "2 km"})
    (record,) = train.recorded("sr_speed_and_distance")
    assert (record.fields["V_SR"], record.fields["D_SR"]) == (15, 2000)
    train.run(20, kmh=21)
    assert train.tiu.service_brake


def test_a_signal_at_danger_trips_unless_overridden():
    train = Train(Level.L1).reach(Mode.FS)
    train.press("override")
    train.group(ma(20, 12, V_MAIN=0))
    assert train.mode is Mode.SR
    train = Train(Level.L1).reach(Mode.FS)
    train.group(ma(20, 12, V_MAIN=0))
    assert train.clauses("mode") == ["4.6.3 [18]"]


def test_reversing_is_supervised_to_its_distance():
    train = Train().reach(Mode.RV)
    assert train.dmi.target_distance == pytest.approx(313)  # 500 m from the area's end at 200 m
    train.run(-312)
    assert not train.tiu.emergency_brake
    train.run(-2)
    assert (train.tiu.emergency_brake, train.dmi.messages) == (True, ("RV distance exceeded",))
    train.rbc(24, packet(139, D_REVERSE=900, V_REVERSE=6))
    assert not train.tiu.emergency_brake
    train.run(-10, kmh=36)  # above the SBI: 4.4.18.1.6
    assert (train.tiu.emergency_brake, train.tiu.service_brake) == (True, False)


def test_a_missed_group_is_reported_and_brakes_and_the_ma_ends_at_standstill():
    train = Train().reach(Mode.FS)
    train.rbc(24, linking((100, 7), reaction=1))
    train.run(130)
    assert train.last(136).packet(4)["M_ERROR"] == 0
    assert train.recorded("balise_group_error")[0].fields["NID_ERRORBG"] == 7
    assert train.tiu.service_brake
    train.stop()
    assert (train.tiu.service_brake, train.dmi.target_distance) == (False, 0)
    assert train.last(132)["Q_MARQSTREASON"] == 8


def test_the_report_of_a_linking_trip_shows_the_trip():
    train = Train().reach(Mode.FS)
    train.rbc(24, linking((100, 7), reaction=0))
    train.run(130)
    assert train.sent() == [136]
    assert train.last(136).packet(0)["M_MODE"] == MODE_CODE[Mode.TR]


@pytest.mark.parametrize(("reaction", "mode", "brake"), [(0, "TR", 0), (1, "FS", 1), (2, "FS", 0)])
def test_the_reaction_to_silence(reaction, mode, brake):
    train = Train().reach(Mode.FS)
    train.rbc(24, national_values(T_NVCONTACT=20, M_NVCONTACT=reaction))
    train.run(19 * 20 * KMH)
    assert (train.mode, train.tiu.service_brake) == (Mode.FS, False)
    train.run(2 * 20 * KMH)
    assert (train.mode, train.tiu.service_brake) == (mode, brake)
    train.rbc(24)
    assert not train.tiu.service_brake


def test_an_unsuitable_route_is_shown_and_trips():
    train = Train().reach(Mode.FS)
    train.rbc(24, unsuitable(300))
    assert "Route unsuitable - axle load category" in train.dmi.messages
    assert train.recorded("dmi_status_messages")[-1].fields["SYSTEM_STATUS_MESSAGE"] >> 19 == 1
    train.run(310)
    assert train.mode is Mode.TR


@pytest.mark.parametrize(("level", "mode", "after"), [("L1", "FS", "TR"), ("L0", "UN", "UN")])
def test_a_balise_of_a_higher_version_trips_in_etcs_levels_only(level, mode, after):
    train = Train(Level(level)).reach(Mode(mode))
    train.group(M_VERSION=48)
    assert train.mode == after


def test_a_fault_in_nl_is_reported_and_handled_when_nl_is_left():
    train = Train().reach(Mode.NL)
    train.signal("fault", True)
    assert (train.mode, train.last(136).packet(4)["M_ERROR"]) == (Mode.NL, 6)
    assert len(train.recorded("safety_critical_fault")) == 1
    train.signal("fault", False)
    train.signal("non_leading", False)
    assert train.mode is Mode.SF


def test_a_system_failure_is_the_last_thing_reported():
    train = Train().reach(Mode.FS)
    train.signal("fault", True)
    train.wait(5)
    assert train.last(136).packet(0)["M_MODE"] == MODE_CODE[Mode.SF]
    assert (train.links, train.dmi.symbols) == ({}, {"MO18"})


def test_brake_commands_symbols_and_actions_are_recorded_as_they_change():
    train = Train().reach(Mode.OS)
    train.press("show_limits")
    train.run(10, kmh=36)
    train.run(10, kmh=25)
    commands = [
        record.fields["M_BRAKE_COMMAND_STATE"] for record in train.recorded("service_brake")
    ]
    bit_38 = [
        record.fields["DMI_SYMB_STATUS"] >> 37 & 1 for record in train.recorded("dmi_symbols")
    ]
    assert commands == bit_38 == [1, 0]
    assert train.recorded("driver_action")[0].fields["M_DRIVER_ACTION"] == 0b0001_1011
    assert train.recorded("speed_and_distance")[0].fields["V_PERM"] == 30
    train.clear().wait(21)
    assert len(train.recorded("general")) == 4


def test_a_system_failure_asks_for_no_acknowledgement_of_an_earlier_brake():
    train = Train().reach(Mode.FS)
    train.run(10)
    train.signal("train_data", {"axle_load": "D4"})
    train.signal("fault", True)
    train.stop()
    assert (train.mode, train.dmi.prompt) == (Mode.SF, None)  # 4.7.2
