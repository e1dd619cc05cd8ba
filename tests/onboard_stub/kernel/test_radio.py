"""The radio link (3.5, 3.16.3) and other system versions (3.17, 6.6) on the whole train."""

import pytest

from etcs_stack.identity import Address
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Connected, DataReceived, Disconnected
from tests.onboard_stub.kernel.rig import (
    CALL,
    KMH,
    NID_C,
    NOW,
    RBC,
    Train,
    mode_profile,
    national_values,
    packet,
    session_order,
)
from tests.onboard_stub.kernel.test_position import errors, report

TRIP, SERVICE_BRAKE, NO_REACTION = range(3)  # M_NVCONTACT


def supervised(reaction):
    train = Train().reach(Mode.FS)
    train.rbc(24, national_values(T_NVCONTACT=20, M_NVCONTACT=reaction))
    return train


def cut(train):
    train.answers_calls = False
    train.give(Disconnected(train.links.pop(RBC)))


def test_silence_until_standstill_ends_the_ma_at_the_train():
    train = supervised(SERVICE_BRAKE)
    train.run(21 * 20 * KMH)
    assert "Communication error" in train.dmi.messages  # 3.16.3.4.4
    train.stop()
    assert (train.tiu.service_brake, train.dmi.target_distance) == (False, 0)  # 3.16.3.4.5


def test_silence_is_counted_from_the_time_stamp():
    train = supervised(TRIP)
    train.wait(15)
    train.rbc(24, T_TRAIN=500)
    train.wait(9.9)
    assert train.mode is Mode.FS
    train.wait(0.2)
    assert train.mode is Mode.TR  # 3.16.3.4.1


def test_the_clock_wraps_without_effect():
    train = Train(t_train=2**32 - 1000).reach(Mode.FS)
    train.rbc(24, national_values(T_NVCONTACT=20, M_NVCONTACT=TRIP))
    train.wait(15)
    train.rbc(24, M_ACK=1)
    assert train.last(146)["T_TRAIN_REF"] == 500
    train.wait(19.9)
    assert (train.mode, errors(train)) == (Mode.FS, [])  # 3.16.3.2.3
    train.wait(0.2)
    assert train.mode is Mode.TR


def test_after_a_further_minute_the_connection_is_set_up_anew_within_the_session():
    train = supervised(NO_REACTION)
    train.wait(79.9)
    assert train.calls == []
    train.wait(0.3)
    assert (train.calls, train.sent(), errors(train)) == ([RBC], [136], [5])  # 3.16.3.4.3


def test_in_a_radio_hole_silence_counts_from_its_end():
    train = supervised(TRIP)
    hole = {"D_TRACKCOND": 50, "L_TRACKCOND": 963, "M_TRACKCOND": 4}
    train.rbc(24, packet(68, Q_TRACKINIT=0, conditions=[hole]))
    train.run(100, kmh=36)
    cut(train)
    train.run(890, kmh=36)
    assert (train.calls, "ST03" in train.dmi.symbols) == ([], False)  # 3.5.4.4, 3.5.7.5 [7]
    train.run(200, kmh=36)
    assert (train.calls, train.mode) == ([RBC], Mode.FS)
    train.run(30, kmh=36)
    assert train.mode is Mode.TR  # 3.16.3.4.1.3


def test_a_lost_connection_is_shown_after_45_s_and_ends_the_session_after_5_minutes():
    train = Train().reach(Mode.FS)
    train.wait(10)
    cut(train)
    train.wait(44.9)
    assert "ST03" in train.dmi.symbols
    train.wait(0.2)
    assert "ST04" in train.dmi.symbols
    train.wait(254.8)
    assert train.clauses("session") == []
    train.wait(0.2)
    assert train.clauses("session") == ["3.5.4.2.1", "3.5.3.4 f)"]


@pytest.mark.parametrize(("mode", "held"), [(Mode.FS, True), (Mode.SH, False)])
def test_a_call_that_leads_to_no_session_is_released(mode, held):
    train = Train().reach(mode)
    train.rbc(24, session_order(False))
    train.rbc(39)
    train.links[RBC] = 900
    train.give(Connected(900, Address.engine(77), RBC))
    train.rbc(38, **CALL)  # 4.8.4 rejects it in SH
    train.wait(61)
    assert (RBC in train.links, 159 in train.sent()) == (held, held)


def test_inconsistent_messages_are_reported_and_not_acknowledged():
    train = Train().reach(Mode.FS)
    stamp = train.rbc(24, M_ACK=1)
    train.rbc(16, NID_EM=1, M_ACK=1, T_TRAIN=stamp)  # 3.16.3.3.3
    train.rbc(24, packet(58, T_CYCLOC=1, D_CYCLOC=1, M_LOC=7, locations=[]), M_ACK=1)
    train.give(DataReceived(train.links[RBC], b"\x18\x00"))
    assert (train.sent(), errors(train)) == ([146, 136, 136, 136], [4, 3, 3])
    assert (train.last(146)["T_TRAIN_REF"], train.mode) == (stamp, Mode.FS)


@pytest.mark.parametrize(("version", "about"), [(V1_0, 3), (V1_1, 3), (V2_0, 3), (V2_1, 2)])
def test_a_mission_in_each_version(version, about):
    train = Train(version=version).prepare()
    assert [each.nid for each in train.last(159).packets] == [about]
    train.press("start")
    reason = "Q_TRACKDEL" if version.major == 1 else "Q_MARQSTREASON"
    assert train.last(132)[reason] == (version.major == 2)  # 6.6.3.4.5 [4]
    train.authorise(mode_profile(Mode.OS, start=3000))
    train.run(100)
    train.rbc(15, NID_EM=1, D_EMERGENCYSTOP=20)
    assert train.last(147)["Q_EMERGENCYSTOP"] == (1 if version.major == 1 else 3)  # [5]
    assert (train.mode, errors(train)) == (Mode.FS, [])


def test_values_that_version_1_lacks_keep_their_own_countries():
    def accuracy_at_a_group_of(nid_c):
        train.group(NID_C=nid_c)
        train.group(NID_C=nid_c)
        train.lrbg = None
        return report(train)["L_DOUBTOVER"] - 5

    train = Train().reach(Mode.SR)
    train.rbc(24, national_values(Q_NVLOCACC=3))
    both = [{"NID_C": NID_C}, {"NID_C": 13}]
    train.group(national_values(D_VALIDNV=0, V_NVSTFF=5, countries=both), M_VERSION=16)
    assert (accuracy_at_a_group_of(NID_C), accuracy_at_a_group_of(13)) == (3, 12)  # 6.6.3.2.3 [1b]
    assert round(train.dmi.guidance.permitted_speed / KMH) == 25


@pytest.mark.parametrize(("version", "stays"), [(V1_0, False), (V2_0, True)])
def test_in_version_1_the_acknowledgement_always_ends_a_text(version, stays):
    train = Train(version=version).reach(Mode.FS)
    start = {"D_TEXTDISPLAY": NOW, "M_MODETEXTDISPLAY": 15, "M_LEVELTEXTDISPLAY": 5}
    end = {"L_TEXTDISPLAY": 500, "T_TEXTDISPLAY": 1023}
    end |= {"M_MODETEXTDISPLAY_END": 15, "M_LEVELTEXTDISPLAY_END": 5}
    confirm = {"Q_TEXTCONFIRM": 1, "Q_CONFTEXTDISPLAY": 1, "Q_TEXTREPORT": 0}
    train.group(packet(72, Q_TEXTCLASS=0, Q_TEXTDISPLAY=0, **start, **end, **confirm, X_TEXT="Fog"))
    train.press("acknowledge")
    assert ("Fog" in train.dmi.messages) == stays  # 6.6.2.1.1


def test_override_ends_at_once_if_new_values_shorten_its_time():
    train = Train(Level.L1).reach(Mode.SR)
    train.press("override")
    train.wait(20)
    train.group(national_values(T_NVOVTRP=10))
    assert "MO03" not in train.dmi.symbols  # 3.18.2.11
    assert train.onboard.deadline > train.now
