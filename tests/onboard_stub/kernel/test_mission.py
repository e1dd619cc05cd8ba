"""Start and End of Mission (5.4, 5.5)."""

import pytest

from etcs_stack.language.version import V1_0, V3_0
from etcs_stack.modes import MODE_CODE, Level, Mode
from etcs_stack.ports import Disconnected
from onboard_stub.interfaces import NetworkRegistration, Tiu
from tests.onboard_stub.kernel.rig import RBC, Train, mode_profile, session_order


def test_it_is_dark_and_brakes_without_power():
    train = Train()
    assert (train.mode, train.tiu, train.onboard.deadline) == ("NP", Tiu(False, False, True), None)
    assert train.dmi.buttons == {"isolate"}


def test_start_of_mission_with_a_valid_position():
    train = Train().wake()
    assert train.sent() == [155, 159, 157]
    assert train.last(157)["Q_STATUS"] == 1
    assert train.dmi.prompt == "train_data"
    train.clear().press("train_data")
    assert (train.sent(), train.dmi.prompt) == ([], "running_number")  # D12
    train.press("running_number", 815)
    assert train.last(136).packet(5)["NID_OPERATIONAL"] == 0x815FFFFF
    assert train.last(129).packet(11)["L_TRAIN"] == 100
    assert "start" not in train.dmi.buttons  # S11
    train.answer(8, to=129)
    train.clear().press("start")
    assert train.last(132)["Q_MARQSTREASON"] == 1
    train.authorise()
    assert train.last(136).packet(0)["M_MODE"] == MODE_CODE[Mode.FS]
    assert {"LE04", "MO11", "ST03"} == train.dmi.symbols


def test_an_acknowledgement_of_other_train_data_does_not_count():
    train = Train().wake()
    train.press("running_number")
    train.press("train_data")
    train.rbc(8, T_TRAIN_REF=123456)
    assert train.clauses("ignored") == ["8.7.4"]
    assert "start" not in train.dmi.buttons


@pytest.mark.parametrize(("answer", "nid_lrbg_known"), [(43, True), (41, False)])
def test_the_rbc_judges_an_invalid_position(answer, nid_lrbg_known):
    train = Train(unmoved=False).wake()
    assert train.dmi.prompt == "level"
    train.press("level")
    train.press("rbc_contact")
    assert (train.last(157)["Q_STATUS"], train.dmi.prompt) == (0, None)
    train.rbc(answer)
    train.press("running_number")
    assert (train.last(136).packet(0)["NID_LRBG"] != 2**24 - 1) == nid_lrbg_known


def test_a_rejected_train_hangs_up_and_tells_the_driver():
    train = Train(level=None, position=None, rbc=None).wake()
    train.lrbg = None
    train.press("level", "2")
    train.press("rbc_contact", {"nid_c": 12, "nid_rbc": 1})
    assert train.last(157)["Q_STATUS"] == 2
    train.clear().rbc(40)
    assert (train.sent(), train.dmi.messages) == ([156], ("Train is rejected",))


def test_after_three_failed_calls_start_leads_to_sr_and_a_new_call():
    train = Train()
    train.answers_calls = False
    train.wake()
    for link in (1, 2, 3):
        train.give(Disconnected(link))
        train.wait(2)
    assert len(train.calls) == 3
    assert "ST04" in train.dmi.symbols
    train.press("train_data")
    train.press("running_number")
    assert train.dmi.prompt is None
    train.clear().press("start")  # 5.4.5.3 h)
    train.press("acknowledge")
    assert (train.mode, train.calls) == (Mode.SR, [RBC])  # 3.5.3.4 g)


def test_without_a_network_no_rbc_is_called():
    train = Train()
    train.give(NetworkRegistration(False))
    train.wake()
    assert (train.calls, train.dmi.messages) == ([], ("Radio network registration failed",))


def test_an_incompatible_rbc_ends_at_the_menu():
    train = Train()
    train.answers_calls = True
    train.version = V3_0
    train.wake()
    assert train.sent() == [155, 154, 156]
    assert train.dmi.messages == ("Trackside not compatible",)
    train.rbc(39)
    assert "level" in train.dmi.buttons


@pytest.mark.parametrize("mode", [Mode.OS, Mode.LS, Mode.SH])
def test_a_mode_profile_is_acknowledged_before_the_mission_starts(mode):
    train = Train().prepare()
    train.press("start")
    train.authorise(mode_profile(mode))
    assert (train.mode, train.dmi.acknowledgement) == (Mode.SB, "mode")
    train.press("acknowledge")
    assert (train.mode, train.dmi.prompt) == (mode, None)


def test_the_request_of_start_is_repeated_every_minute():
    train = Train().prepare()
    train.clear().press("start")
    train.wait(125)
    assert train.sent() == [132, 132, 132]


def test_closing_the_desk_during_the_start_ends_the_session_and_invalidates():
    train = Train().prepare()
    train.clear().signal("cab", "none")
    assert train.sent() == [156]
    train.rbc(39)
    train.signal("cab", "A")
    train.press("driver_id")
    assert train.dmi.prompt == "train_data"


def test_end_of_mission_is_repeated_and_then_the_train_hangs_up():
    train = Train().reach(Mode.FS)
    train.signal("cab", "none")
    train.wait(61)
    assert train.sent() == [136, 150, 150, 150, 150, 156]


def test_the_other_cab_starts_when_the_session_has_ended_and_faces_the_other_way():
    train = Train().reach(Mode.FS)
    train.signal("cab", "B")
    assert (train.dmi.prompt, train.clauses("withheld")) == (None, ["5.4.3.2 S0"])
    train.rbc(24, session_order(False))
    train.rbc(39)
    train.press("driver_id")
    report = train.last(157).packet(0)
    # Cab A stood 13 m past the group, and the train is 100 m long.
    assert (report["Q_DIRLRBG"], report["Q_DLRBG"], report["D_LRBG"]) == (0, 0, 87)


def test_sleeping_is_reported_in_a_session_of_its_own():
    train = Train()
    train.signal("power", True)
    assert train.calls == []
    train.signal("sleeping", True)
    assert train.last(136).packet(0)["M_MODE"] == MODE_CODE[Mode.SL]
    assert (train.sent(), train.dmi.symbols) == ([155, 159, 136], set())


def test_a_power_cut_invalidates_level_and_position():
    train = Train(Level.L1).reach(Mode.FS)
    train.signal("power", False)
    assert (train.mode, train.tiu.emergency_brake) == (Mode.NP, True)
    train.signal("power", True)
    train.press("driver_id")
    assert train.dmi.prompt == "level"


def test_towards_version_1_the_running_number_travels_in_the_train_data():
    train = Train(version=V1_0).reach(Mode.SB)
    train.press("running_number", 99)
    assert train.sent() == [129]
    assert train.last(129).packet(11)["NID_OPERATIONAL"] == 0x99FFFFFF


def test_the_clock_starts_where_it_was_stored():
    train = Train(t_train=2**32 - 500)
    train.answers_calls = False
    train.wait(2)
    train.answers_calls = True
    train.wake()
    assert train.last(155)["T_TRAIN"] == 2**32 - 300
