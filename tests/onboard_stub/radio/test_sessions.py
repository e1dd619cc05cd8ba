"""SRS 3.5, with the fixed values of A.3.1."""

import pytest

from etcs_stack.identity import UNKNOWN_LRBG, UNKNOWN_RBC, Address
from etcs_stack.language import Message, Packet
from etcs_stack.language.version import V1_0, V2_0
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Connected
from etcs_stack.timestamps import UNKNOWN_TIME
from onboard_stub.interfaces import NetworkRegistration
from onboard_stub.radio import SHORT_NUMBER, Contact
from tests.onboard_stub.radio.rig import ENGINE, PHONE, RBC_A, RBC_B, RIU_A, Rig, rbc_order, to

CALL, HANG_UP = rbc_order(42, RBC_A, Q_RBC=1), rbc_order(42, RBC_A, Q_RBC=0)


def test_a_session_is_established_in_the_steps_of_3_5_3():
    rig = Rig(phone_numbers=(PHONE,))
    rig.radio.order(CALL)
    assert (rig.traffic(), rig.radio.symbol) == (to(RBC_A, "connect"), None)
    rig.accept(RBC_A)
    assert (rig.traffic(), rig.radio.symbol) == (to(RBC_A, 155), "ST03")
    assert rig.radio.supervising is None
    rig.say(RBC_A, 32, M_VERSION=32)
    assert rig.traffic() == to(RBC_A, 159)
    assert rig.last_sent().packets == [Packet(3, {"numbers": [{"NID_RADIO": PHONE}]})]
    assert rig.last_sent()["NID_ENGINE"] == ENGINE
    assert rig.notices() == ["SessionEstablished"]
    assert rig.radio.rbc == Contact(RBC_A, PHONE)
    assert [(r.nid, *r.values("NID_MESSAGE"), r.fields["NID_RBC"]) for r in rig.records] == [
        (10, 155, 45),
        (9, 32, 45),
        (10, 159, 45),
    ]
    rig.radio.order(CALL)  # 3.5.3.4.1
    rig.wait(600)
    assert rig.traffic() == []


def test_an_rbc_of_2_1_is_told_the_supported_versions():
    rig = Rig().establish(m_version=33)
    assert [v["M_VERSION"] for v in rig.last_sent().packet(2)["versions"]] == [33, 32, 17, 16]
    assert Rig(versions=(V1_0, V2_0)).establish(m_version=33).last_sent().packet(3)


@pytest.mark.parametrize(("versions", "m_version"), [((V2_0,), 16), ((V2_0,), 48), ((V2_0,), 0)])
def test_an_incompatible_version_ends_the_session(versions, m_version):
    rig = Rig(versions=versions)
    rig.radio.order(CALL)
    rig.answer(RBC_A, m_version)
    rig.say(RBC_A, 39)
    assert rig.traffic() == to(RBC_A, "connect", 155, 154, 156, "disconnect")
    assert rig.notices() == ["VersionIncompatible", "SessionEnded"]


def test_start_of_mission_tries_three_times_and_calls_again_when_completed():
    rig = Rig(Mode.SB)
    rig.observe(start_of_mission=True)
    rig.radio.open_session(Contact(RBC_A))
    for _ in range(3):
        rig.wait(50)
        assert rig.radio.symbol is None  # 3.5.7.3 starts no timer here
        rig.drop(RBC_A)
    rig.wait(100)
    assert rig.traffic() == to(RBC_A, "connect") * 3
    assert (rig.notices(), rig.radio.symbol) == (["SetUpFailed", "SessionEnded"], "ST04")
    rig.observe(start_of_mission=False, mode=Mode.SR)  # 3.5.3.4 g
    assert (rig.traffic(), rig.radio.symbol) == (to(RBC_A, "connect"), "ST04")


def test_other_attempts_go_on_and_show_after_45_seconds():
    rig = Rig()
    rig.radio.order(CALL)
    for _ in range(11):
        rig.wait(4)
        rig.drop(RBC_A)
    assert (rig.traffic(), rig.radio.symbol) == (to(RBC_A, "connect") * 12, None)
    rig.wait(1)
    assert rig.radio.symbol == "ST04"
    rig.answer(RBC_A)
    assert rig.radio.symbol == "ST03"


def test_a_peer_that_refuses_at_once_is_called_once_a_second():
    rig = Rig()
    rig.radio.order(CALL)
    rig.drop(RBC_A)
    assert (rig.traffic(), rig.radio.deadline) == (to(RBC_A, "connect"), 1.0)


@pytest.mark.parametrize(
    "stop",
    [
        lambda rig: rig.radio.end_mission(),
        lambda rig: rig.radio.order(HANG_UP),
        lambda rig: rig.observe(level=Level.L1),
        lambda rig: rig.observe(radio_hole=True),
        lambda rig: rig.observe(mode=Mode.NP),
    ],
)
def test_attempts_stop_for_the_causes_of_3_5_3_7(stop):
    rig = Rig()
    rig.radio.order(CALL)
    rig.wait(45)
    assert rig.radio.symbol == "ST04"
    stop(rig)
    rig.wait(600)
    assert (rig.traffic(), rig.radio.symbol) == (to(RBC_A, "connect", "disconnect"), None)


def test_the_last_known_rbc_is_called_only_if_there_is_one():
    rig, order = Rig(), rbc_order(42, Address.rbc(0, UNKNOWN_RBC), Q_RBC=1)
    rig.radio.order(order)
    assert (rig.traffic(), rig.clauses("ignored")) == ([], ["3.5.3.13.1"])
    rig.radio.rbc = Contact(RBC_B, PHONE)
    rig.radio.order(order)
    assert rig.traffic() == to(RBC_B, "connect")


def test_the_short_number_learns_the_identity_from_euroradio():
    rig, anyone = Rig(), Address.rbc(0, UNKNOWN_RBC)
    rig.radio.open_session(Contact(anyone))
    rig.radio.handle(Connected(rig.link(anyone), Address.engine(ENGINE), RBC_B))
    rig.say(anyone, 32, M_VERSION=32)
    assert rig.radio.rbc == Contact(RBC_B, SHORT_NUMBER)


@pytest.mark.parametrize(
    ("mode", "sleep_session", "calls"),
    [(Mode.SH, 1, False), (Mode.PS, 1, False), (Mode.SL, 0, False), (Mode.SL, 1, True)],
)
def test_some_modes_only_store_the_rbc(mode, sleep_session, calls):
    rig = Rig(mode)
    rig.radio.order(rbc_order(42, RBC_A, Q_RBC=1, Q_SLEEPSESSION=sleep_session))
    assert (bool(rig.traffic()), rig.radio.rbc) == (calls, Contact(RBC_A, PHONE))


def test_without_a_network_an_order_to_call_is_rejected():
    rig = Rig()
    rig.radio.handle(NetworkRegistration(False))
    rig.radio.order(CALL)
    rig.radio.order(Packet(45, {"NID_MN": 0x262100}))
    assert (rig.traffic(), rig.clauses("rejected")) == ([], ["3.5.6.7"])
    assert rig.radio.network == 0x262100


@pytest.mark.parametrize("terminals", [1, 2])
def test_a_call_to_another_rbc_terminates_the_session(terminals):
    rig = Rig(terminals=terminals).establish()
    rig.radio.order(rbc_order(42, RBC_B, Q_RBC=1))
    rig.say(RBC_A, 39)
    steps = [(RBC_A, "disconnect"), (RBC_B, "connect")]
    assert rig.traffic() == [(RBC_A, 156), *(steps if terminals == 1 else steps[::-1])]


def test_a_lost_connection_is_set_up_again_without_a_new_session():
    rig = Rig().establish()
    rig.drop(RBC_A)
    assert rig.radio.send(Message(136))  # 3.5.4.5
    rig.wait(44.9)
    assert rig.radio.symbol == "ST03"
    rig.wait(0.2)
    assert rig.radio.symbol == "ST04"
    rig.accept(RBC_A)
    rig.wait(600)
    assert (rig.traffic(), rig.notices()) == (to(RBC_A, "connect"), ["ConnectionRestored"])


def test_after_five_minutes_a_new_session_is_needed():
    rig = Rig().establish()
    rig.drop(RBC_A)
    rig.wait(299)
    assert rig.radio.supervising
    rig.wait(2)
    assert (rig.radio.supervising, rig.radio.symbol) == (None, "ST04")
    rig.accept(RBC_A)
    assert rig.traffic() == to(RBC_A, "connect", "disconnect", "connect", 155)


def test_no_attempt_is_made_in_a_radio_hole():
    rig = Rig().establish()
    rig.observe(radio_hole=True)
    assert rig.radio.symbol == "ST03"
    rig.drop(RBC_A)
    rig.wait(100)
    assert (rig.traffic(), rig.radio.symbol) == ([], None)
    rig.observe(radio_hole=False)
    assert rig.traffic() == to(RBC_A, "connect")


def test_nothing_is_sent_or_taken_after_the_termination():
    rig = Rig().establish()
    rig.radio.order(HANG_UP)
    rig.say(RBC_A, 24, M_ACK=1)
    assert not rig.radio.send(Message(136))
    rig.say(RBC_A, 39)
    assert (rig.traffic(), rig.radio.symbol) == (to(RBC_A, 156, "disconnect"), None)
    assert (rig.notices(), rig.clauses("ignored")) == (["SessionEnded"], ["3.5.5.6"])


def test_an_order_to_terminate_without_a_connection_stops_the_attempts():
    rig = Rig().establish()
    rig.drop(RBC_A)
    rig.radio.order(HANG_UP)
    assert rig.radio.symbol is None  # condition 6
    rig.wait(600)
    assert rig.traffic() == to(RBC_A, "connect", "disconnect")


def test_end_of_mission_and_termination_are_each_repeated_three_times():
    rig = Rig().establish()
    rig.radio.end_mission()
    for expected in [150] * 4 + [156] * 4:
        rig.wait(14.9)
        assert rig.traffic() == to(RBC_A, expected)
        rig.wait(0.1001)
    assert rig.traffic() == to(RBC_A, "disconnect")
    assert rig.notices() == ["Unanswered", "SessionEnded"]


def test_an_answer_ends_the_repetitions():
    rig = Rig().establish()
    rig.radio.send_until_answered("shunting", Message(130), "5.6.4.1.2")
    rig.wait(16)
    assert rig.radio.supervising.stamps[130] == rig.last_sent()["T_TRAIN"]
    rig.radio.answered("shunting")
    rig.wait(600)
    assert rig.traffic() == to(RBC_A, 130, 130)


def test_an_rbc_may_call_and_an_riu_may_not():
    rig = Rig()
    for link, peer in ((90, RIU_A), (91, RBC_A)):
        rig.links[peer], rig.peers[link] = link, peer
        rig.accept(peer)
    rig.say(RBC_A, 38, T_TRAIN=UNKNOWN_TIME, NID_LRBG=UNKNOWN_LRBG)
    [notice] = rig.radio.take_notices()
    rig.radio.accept_initiation(notice.session)
    assert rig.traffic() == [(RIU_A, "disconnect"), (RBC_A, 159)]
    assert (rig.last_sent().packets, rig.radio.supervising.peer) == ([], RBC_A)


def test_a_system_failure_is_reported_before_the_connection_goes():
    rig = Rig().establish()
    rig.observe(mode=Mode.SF)
    rig.radio.send(Message(136))
    rig.wait(5)
    assert rig.traffic() == to(RBC_A, 136, "disconnect")
