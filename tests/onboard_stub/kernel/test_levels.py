"""Level transitions (5.10), the transition buffer (4.8.5) and handover (5.15)."""

from dataclasses import replace

import pytest

from etcs_stack.modes import LEVEL_CODE, MODE_CODE, Level, Mode
from tests.onboard_stub.kernel.rig import (
    NEIGHBOUR,
    PROFILE,
    RBC,
    Train,
    description,
    level_order,
    ma,
    packet,
    session_order,
    unsuitable,
)

UNSUITABLE = "Route unsuitable - axle load category"


def approaching_level_2():
    train = Train(Level.L0).reach(Mode.UN)
    train.group(session_order(True), level_order(Level.L2, distance=500))
    train.answer(8, to=129)
    return train


def test_an_ma_waits_for_the_border_and_mode_and_level_are_reported_together():
    train = approaching_level_2()
    assert "LE12" in train.dmi.symbols
    train.rbc(3, ma(3000), *description())
    train.run(495)
    assert (train.mode, train.dmi.level) == (Mode.UN, Level.L0)
    train.clear().run(2)
    assert (train.mode, train.dmi.level, train.dmi.prompt) == (Mode.FS, Level.L2, None)
    assert train.sent() == [136]
    report = train.last(136).packet(0)
    assert (report["M_MODE"], report["M_LEVEL"]) == (MODE_CODE[Mode.FS], LEVEL_CODE[Level.L2])


def test_without_an_ma_the_border_trips():
    train = approaching_level_2()
    train.run(500)
    assert train.dmi.messages == ("No MA received at level transition",)


def test_with_override_the_border_leads_to_sr():
    train = approaching_level_2()
    train.run(400)
    train.stop()
    train.press("override")
    train.run(100)
    assert train.mode is Mode.SR


@pytest.mark.parametrize(("later_messages", "mode"), [(2, Mode.FS), (3, Mode.TR)])
def test_the_buffer_holds_three_sets(later_messages, mode):
    train = approaching_level_2()
    train.rbc(3, ma(3000), *description())
    for _ in range(later_messages):
        train.rbc(24, *description())
    train.run(500)
    assert train.mode is mode


def test_an_order_for_another_level_empties_the_buffer():
    train = approaching_level_2()
    train.rbc(3, ma(3000), *description())
    train.group(level_order(Level.L3, distance=100))
    train.run(100)
    assert train.mode is Mode.TR
    assert set(train.clauses("deleted")) == {"4.8.5.4 a)"}


def test_a_buffered_emergency_stop_is_judged_by_the_place_of_its_reception():
    train = approaching_level_2()
    train.rbc(3, ma(3000), *description())
    train.rbc(15, NID_EM=1, D_EMERGENCYSTOP=400)
    assert 147 not in train.sent()  # 4.8.5.8
    train.run(500)
    assert train.last(147)["Q_EMERGENCYSTOP"] == 0


@pytest.mark.parametrize("distance", [0, 32767])
def test_what_comes_with_an_immediate_order_counts_in_the_new_level(distance):
    train = Train(Level.L0).reach(Mode.UN)
    order = level_order(Level.L1, distance=distance)
    train.group(unsuitable(900), ma(1000, 12), *description(), order)
    assert (train.mode, UNSUITABLE in train.dmi.messages) == (Mode.FS, True)


def test_level_0_is_acknowledged_once_and_the_rear_is_reported():
    train = Train().reach(Mode.FS)
    train.rbc(24, level_order(Level.L0, distance=600, ack=200))
    train.run(360)
    assert "LE06" in train.dmi.symbols
    train.run(20)
    assert "LE07" in train.dmi.symbols
    train.press("acknowledge")
    train.run(190)
    train.group(level_order(Level.L0))
    assert (train.mode, train.dmi.prompt) == (Mode.UN, None)
    train.clear().run(110)
    assert train.sent() == []
    train.run(5)
    assert train.sent() == [136]


def test_a_transition_that_is_not_acknowledged_brakes():
    train = Train(Level.L1).reach(Mode.FS)
    train.group(level_order(Level.NTC))
    train.wait(5.1)
    assert (train.mode, train.tiu.service_brake) == (Mode.SN, True)
    train.press("acknowledge")
    assert not train.tiu.service_brake
    assert train.recorded("ntc_selected")[0].fields["NID_NTC"] == 20


def test_the_first_available_level_is_taken_or_else_the_last():
    equipment = replace(PROFILE.equipment, mobile_terminals=0)
    train = Train(Level.L1, replace(PROFILE, equipment=equipment)).reach(Mode.FS)
    train.group(level_order(Level.L2, Level.L1, Level.L0))
    assert train.dmi.level is Level.L1
    train.group(level_order(Level.L3, Level.L2))
    assert train.dmi.level is Level.L2


def test_a_conditional_order_keeps_a_listed_level_and_limits_the_drivers_choice():
    train = Train(Level.L1).reach(Mode.FS)
    train.group(level_order(Level.L2, Level.L1, nid=46))
    train.stop()
    train.press("level", 0)
    assert (train.dmi.level, train.clauses("ignored")) == (Level.L1, ["3.18.4.2.5"])
    train.press("level", 2)
    assert (train.dmi.level, train.calls) == (Level.L2, [RBC])


def test_a_conditional_order_yields_to_an_announcement():
    train = Train(Level.L1).reach(Mode.FS)
    train.group(level_order(Level.L2, distance=900))
    train.group(level_order(Level.L0, nid=46))
    assert (train.dmi.level, train.clauses("rejected")) == (Level.L1, ["4.8.3 exception [11]"])


def test_in_shunting_an_immediate_order_waits_and_an_announcement_is_rejected():
    train = Train(Level.L1).reach(Mode.SH)
    train.group(level_order(Level.L0))
    train.group(level_order(Level.L2, distance=500))
    train.stop()
    assert (train.dmi.level, train.clauses("rejected")) == (Level.L1, ["4.8.4 exception [7]"])
    train.press("exit_shunting")
    assert train.dmi.level is Level.L0


def test_danger_for_shunting_counts_in_level_0_only_at_a_border():
    train = Train(Level.L0).reach(Mode.SH)
    train.group(packet(132, Q_ASPECT=0))
    assert train.clauses("rejected") == ["4.8.3 exception [13]"]
    train.group(packet(132, Q_ASPECT=0), level_order(Level.L1))
    assert train.mode is Mode.TR


def test_track_ahead_free_up_to_the_border_asks_for_an_ma():
    train = approaching_level_2()
    train.group(packet(90, Q_NEWCOUNTRY=0, NID_BG=9))
    request = train.last(132)
    assert (request["Q_MARQSTREASON"], request.packet(9)["NID_LTRBG"]) == (16, 12 << 14 | 9)


def test_a_handover_keeps_the_accepting_rbcs_words_until_the_border():
    train = Train().reach(Mode.FS)
    train.rbc(24, session_order(True, rbc=2, nid=131, D_RBCTR=500))
    assert train.sent(NEIGHBOUR) == [155, 159, 136, 129]
    train.answer(8, to=129, peer=NEIGHBOUR)
    train.rbc(24, unsuitable(2000), peer=NEIGHBOUR)
    train.rbc(9, ma(3000), peer=NEIGHBOUR)
    assert train.clauses("buffered") == train.clauses("rejected") == ["4.8.2.1 c)"]
    train.clear().run(465)
    assert UNSUITABLE not in train.dmi.messages
    train.run(10)
    assert (train.sent(RBC), train.sent(NEIGHBOUR)) == ([136], [136])
    assert UNSUITABLE in train.dmi.messages
    train.rbc(16, NID_EM=1)
    assert train.clauses("rejected") == ["3.15.1.3.5"]
    train.clear().run(135)
    assert train.sent(RBC) == [136]
    train.rbc(24, session_order(False))
    assert train.sent(RBC) == [136, 156]
