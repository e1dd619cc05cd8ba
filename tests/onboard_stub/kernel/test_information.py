"""Acceptance (4.8), shortening (3.8.6), MA requests (3.8.2), infill (3.9) and other information."""

import pytest

from etcs_stack.identity import Address
from etcs_stack.language import language_of
from etcs_stack.language.version import V2_1
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Disconnected
from onboard_stub.interfaces import BaliseRead
from onboard_stub.kernel.dispatch import handlers
from onboard_stub.kernel.information import MESSAGE_INFO, PACKET_INFO
from tests.onboard_stub.kernel.rig import (
    KMH,
    NID_C,
    NOW,
    RBC,
    Train,
    description,
    level_order,
    linking,
    ma,
    mode_profile,
    national_values,
    packet,
    unsuitable,
)


def test_every_packet_and_message_has_its_place():
    language = language_of(V2_1)
    elsewhere = {0, 49, 63, 80, 136, 145, 255}  # read with the group, or a part of an authority
    assert set(PACKET_INFO) | elsewhere == set(language.track_packets)
    carriers_and_radio = {3, 9, 24, 33, 37, 32, 39}
    assert set(MESSAGE_INFO) | carriers_and_radio >= {n for n in language.messages if n < 128}
    assert {*PACKET_INFO.values(), *MESSAGE_INFO.values()} <= set(handlers(Train().onboard._kernel))


@pytest.mark.parametrize("mode", [Mode.FS, Mode.OS, Mode.LS])
@pytest.mark.parametrize(("length", "answer"), [(2000, 137), (60, 138)])
def test_a_shortening_is_answered_with_its_time_stamp(mode, length, answer):
    train = Train().reach(mode)
    train.run(10, kmh=30)
    stamp = train.rbc(9, ma(length), *([] if mode is Mode.FS else [mode_profile(mode)]))
    assert train.sent() == [answer]
    assert train.last(answer)["T_TRAIN_REF"] == stamp
    train.run(2100, kmh=30)
    assert train.mode is (Mode.TR if answer == 137 else mode)


def test_a_granted_shortening_deletes_the_description_beyond():
    train = Train().reach(Mode.FS)
    train.rbc(9, ma(2000))
    train.rbc(3, ma(3000))
    assert train.clauses("rejected") == ["3.7.2.3"]


def test_what_comes_with_a_shorter_ma_is_kept():
    train = Train().reach(Mode.FS)
    train.authorise(unsuitable(2500), length=2000)
    train.rbc(3, ma(3000))
    assert train.clauses("rejected") == []
    assert "Route unsuitable - axle load category" in train.dmi.messages


@pytest.mark.parametrize(
    ("mode", "prepare", "clause"),
    [
        (Mode.FS, lambda train: train.press("train_data"), "4.8.3 exception [3]"),
        (Mode.FS, lambda t: t.rbc(15, NID_EM=1, D_EMERGENCYSTOP=4000), "4.8.3 exception [5]"),
        (Mode.FS, lambda train: train.rbc(24, *description(1000)), "3.7.2.3"),
        (Mode.FS, lambda train: train.rbc(24, level_order(Level.L1)), "4.8.3"),
        (Mode.SR, lambda train: None, "4.8.4"),
    ],
)
def test_a_shortening_that_is_not_accepted_gets_no_answer(mode, prepare, clause):
    train = Train().reach(mode)
    prepare(train)
    train.clear().rbc(9, ma(2000))
    assert (train.sent(), train.clauses("rejected")) == ([], [clause])


def test_the_reason_names_packet_source_and_cause():
    train = Train().reach(Mode.FS)
    train.press("train_data")
    train.rbc(24, unsuitable(500))
    (decision,) = (each for each in train.decisions if each.kind == "rejected")
    assert decision.text == (
        "packet 70 (route suitability) from RBC 12/1 rejected: train data not yet acknowledged"
    )
    assert decision.data == {"message": 24, "packet": 70}


def test_an_ma_from_an_unknown_group_is_rejected_but_an_emergency_stop_is_not():
    train = Train().reach(Mode.FS)
    train.lrbg = 999
    train.rbc(3, ma(100))
    assert (train.mode, train.clauses("rejected")) == (Mode.FS, ["3.6.2.2.1"])
    train.rbc(16, NID_EM=0)
    assert train.mode is Mode.TR


def test_a_shifted_ma_counts_from_its_shifted_reference():
    train = Train().reach(Mode.SR)
    train.rbc(33, ma(300), *description(), D_REF=-200)
    assert train.dmi.target_distance == pytest.approx(100 - 13 - 17)  # to the max safe front


def test_an_ma_is_asked_for_ahead_of_the_curve_and_again_by_the_cycle():
    train = Train().reach(Mode.FS)
    train.rbc(24, packet(57, T_MAR=10, T_TIMEOUTRQST=1023, T_CYCRQST=20))
    while not train.sent():
        assert train.dmi.monitoring == "CSM"
        train.run(10, kmh=100)
    assert train.last(132)["Q_MARQSTREASON"] == 2
    train.clear().authorise()  # the same MA
    train.wait(41)
    assert train.sent() == [132, 132]
    train.clear().authorise(length=15000)
    train.wait(100)
    assert train.sent() == []


def test_an_ma_is_asked_for_before_a_section_times_out_and_when_it_has():
    train = Train().reach(Mode.FS)
    timer = {"Q_SECTIONTIMER": 1, "T_SECTIONTIMER": 60, "D_SECTIONTIMERSTOPLOC": 0}
    first = [{"L_SECTION": 500, "Q_SECTIONTIMER": 0}]
    train.authorise(packet(57, T_MAR=255, T_TIMEOUTRQST=10, T_CYCRQST=255), sections=first, **timer)
    train.wait(49)
    assert train.sent() == []
    train.wait(2)
    assert train.last(132)["Q_MARQSTREASON"] == 4
    train.wait(10)
    assert train.last(132)["Q_MARQSTREASON"] == 8


def test_reports_follow_packet_58_until_level_1_deletes_it():
    train = Train().reach(Mode.FS)
    train.rbc(24, packet(58, T_CYCLOC=10, D_CYCLOC=NOW, M_LOC=2, locations=[]))
    train.group()
    train.wait(25)
    assert train.sent() == [136, 136]
    train.rbc(24, level_order(Level.L1))
    train.clear().wait(12)
    assert train.sent() == []


@pytest.mark.parametrize(("mode", "reports"), [("FS", 1), ("RV", 1), ("NL", 0), ("SB", 0)])
def test_standstill_is_reported_in_the_modes_of_the_table(mode, reports):
    train = Train().reach(Mode(mode))
    train.run(-1 if mode == "RV" else 1)
    train.stop()
    assert train.sent() == [136] * reports


def test_integrity_is_confirmed_at_standstill_only_and_its_loss_is_reported():
    train = Train(Level.L3).reach(Mode.FS)
    train.press("train_integrity")
    assert train.last(136).packet(0)["L_TRAININT"] == 117
    train.run(10)
    assert not train.dmi.buttons & {"train_integrity", "train_data"}
    train.signal("integrity", "lost")
    assert train.last(136).packet(0)["Q_LENGTH"] == 3


def before_a_signal(*packets):
    train = Train(Level.L1).reach(Mode.SR)
    train.authorise(linking((400, 7)), *packets, length=420)
    return train


INFILL = (packet(136, Q_NEWCOUNTRY=0, NID_BG=7), ma(3000, 12), *description())
EOLM = packet(134, NID_LOOP=5, D_LOOP=0, L_LOOP=400, Q_LOOPDIR=1, Q_SSCODE=3)


def test_a_loop_extends_the_ma_and_is_explained_once():
    train = before_a_signal(EOLM)
    train.clear().loop(*INFILL)
    train.loop(*INFILL)
    assert train.dmi.monitoring == "CSM"
    assert (len(train.recorded("message_from_loop")), train.clauses("authority")) == (
        2,
        ["3.8.5.1"],
    )


def test_a_loop_is_unheard_without_its_marker_and_rejected_with_another_identity():
    train = before_a_signal()
    train.loop(*INFILL)
    assert train.recorded("message_from_loop") == []
    train = before_a_signal(EOLM)
    train.loop(*INFILL, number=6)
    assert (train.dmi.monitoring, train.clauses("rejected")) == ("TSM", ["3.9.2.6"])


def test_infill_is_ignored_once_the_main_signal_is_read():
    train = before_a_signal(EOLM)
    train.run(399)
    train.group(number=7)
    train.clear().loop(*INFILL)
    assert set(train.clauses("ignored", "authority")) == {"3.9.2.11, 3.8.4.6.4"}


def test_radio_infill_begins_at_its_place_and_ends_at_the_signal():
    riu = Address.riu(NID_C, 9)
    area = {
        "Q_RIU": 1,
        "NID_C": NID_C,
        "NID_RIU": 9,
        "NID_RADIO": 2**64 - 1,
        "NID_C_BG": NID_C,
        "NID_BG": 7,
    }
    train = before_a_signal(packet(133, D_INFILL=100, **area))
    train.run(90)
    assert train.calls == []
    train.run(10)
    assert (train.sent(riu), train.last(153)["Q_INFILL"]) == ([155, 159, 153], 0)
    train.rbc(37, *INFILL, peer=riu)
    assert train.dmi.monitoring == "CSM"
    train.run(299)
    train.group(number=7)
    assert train.last(153)["Q_INFILL"] == 1


def test_national_values_apply_from_their_place_and_only_in_their_country():
    train = Train(Level.L0).reach(Mode.UN)
    train.group(national_values(D_VALIDNV=100, V_NVUNFIT=10))
    assert train.dmi.guidance.permitted_speed == pytest.approx(100 * KMH)
    train.run(100)
    assert train.dmi.guidance.permitted_speed == pytest.approx(50 * KMH)
    train.group(NID_C=13)
    assert train.dmi.guidance.permitted_speed == pytest.approx(100 * KMH)


def test_a_text_brakes_until_acknowledged_and_that_is_reported():
    train = Train().reach(Mode.FS)
    conditions = {
        "Q_TEXTCLASS": 1,
        "Q_TEXTDISPLAY": 0,
        "D_TEXTDISPLAY": NOW,
        "M_MODETEXTDISPLAY": 15,
        "M_LEVELTEXTDISPLAY": 5,
        "L_TEXTDISPLAY": NOW,
        "T_TEXTDISPLAY": 10,
        "M_MODETEXTDISPLAY_END": 15,
        "M_LEVELTEXTDISPLAY_END": 5,
        "Q_TEXTCONFIRM": 2,
        "Q_CONFTEXTDISPLAY": 0,
        "Q_TEXTREPORT": 1,
    }
    text = packet(72, **conditions, NID_TEXTMESSAGE=4, NID_C=NID_C, NID_RBC=1, X_TEXT="Cows")
    train.rbc(24, text)
    train.wait(11)
    assert ("Cows" in train.dmi.messages, train.tiu.service_brake) == (True, True)
    train.press("acknowledge")
    assert (train.last(158)["NID_TEXTMESSAGE"], train.tiu.service_brake) == (4, False)


def test_track_ahead_free_is_asked_within_its_area():
    train = Train().reach(Mode.OS)
    train.rbc(34, D_TAFDISPLAY=100, L_TAFDISPLAY=100)
    train.press("track_ahead_free")
    assert train.sent() == []
    train.run(100)
    assert "DR02" in train.dmi.symbols
    train.press("track_ahead_free")
    assert (train.sent(), train.dmi.prompt) == ([149], None)


def test_the_lssma_follows_the_trackside_once_the_marker_is_stored():
    train = Train(Level.L1).reach(Mode.LS)
    assert train.dmi.lssma == 0
    train.group(packet(181), packet(180, Q_LSSMA=1, T_LSSMA=10))
    assert train.dmi.lssma is None
    train.wait(11)
    assert (train.dmi.lssma, "LS01" in train.dmi.symbols) == (0, True)


def test_an_unreadable_balise_brakes_but_not_a_sleeping_engine():
    for mode, brakes in ((Mode.SR, True), (Mode.SL, False)):
        train = Train(Level.L1).reach(mode)
        train.give(BaliseRead(b"\xa0\x00"))
        train.run(30)
        assert (train.tiu.service_brake, len(train.recorded("balise_group_error"))) == (brakes, 1)


def test_unacknowledged_train_data_are_sent_again_on_a_new_connection():
    train = Train().reach(Mode.FS)
    train.press("train_data", {"length": "150 m"})
    train.clear().give(Disconnected(train.links.pop(RBC)))
    train.wait(2)
    assert train.last(129).packet(11)["L_TRAIN"] == 150


def test_a_change_of_axle_load_by_the_train_stops_it_and_ends_the_ma():
    train = Train().reach(Mode.FS)
    train.run(100)
    train.signal("train_data", {"axle_load": "D4"})
    assert (train.tiu.service_brake, train.sent()) == (True, [])
    train.stop()
    train.press("acknowledge")
    assert train.last(129).packet(11)["M_AXLELOADCAT"] == 9
    assert (train.tiu.service_brake, train.dmi.target_distance) == (False, 0)


def test_a_change_that_needs_validation_waits_for_the_driver():
    train = Train().reach(Mode.FS)
    train.signal("train_data_to_validate", {"length": "300 m"})
    assert (train.dmi.prompt, train.sent()) == ("train_data", [])
    train.press("train_data")
    assert train.last(129).packet(11)["L_TRAIN"] == 300


def test_a_longer_train_does_not_know_the_track_under_its_new_part():
    train = Train().reach(Mode.FS)
    train.run(300)
    train.stop()
    assert train.dmi.messages == ()
    train.press("train_data", {"length": "150 m"})
    train.run(49)
    assert train.dmi.messages == ("Entering FS",)
    train.run(2)
    assert train.dmi.messages == ()
