"""SRS 3.16.3 and 3.17."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.language import Message, Packet
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1, V3_0
from etcs_stack.modes import Level
from etcs_stack.timestamps import UNKNOWN_TIME
from tests.onboard_stub.radio.rig import RBC_A, Rig, rbc_order, to

UNKNOWN_PACKET = Packet(222, {"Q_DIR": 2, "OTHER_DATA": "1010"}, opaque=True)


def reported_errors(rig):
    rig.traffic()
    return [message.packet(4)["M_ERROR"] for message in rig.sent if message.packet(4)]


def test_an_acknowledgement_refers_to_the_time_stamp():
    rig = Rig().establish()
    rig.say(RBC_A, 24, M_ACK=1, T_TRAIN=150)
    assert (rig.traffic(), rig.last_sent()["T_TRAIN_REF"]) == (to(RBC_A, 146), 150)
    assert rig.radio.take_notices()[0].sent_at == pytest.approx(1.5)


@pytest.mark.parametrize("stamp", [100, 99, UNKNOWN_TIME])
def test_a_stamp_that_does_not_rise_is_a_sequence_error(stamp):
    rig = Rig().establish()
    rig.say(RBC_A, 24, T_TRAIN=100)
    rig.say(RBC_A, 24, T_TRAIN=stamp, M_ACK=1)
    assert (rig.traffic(), rig.notices()) == (to(RBC_A, 136), ["MessageReceived"])
    assert reported_errors(rig) == [4]
    assert [r.fields["M_ERROR"] for r in rig.records if r.nid == 13] == [4]


@pytest.mark.parametrize(
    "make",
    [
        lambda rig: b"",
        lambda rig: rig.payload(24)[:-1],
        lambda rig: rig.payload(24) + b"\0",
        lambda rig: b"\x63" + rig.payload(24)[1:],
        lambda rig: rig.payload(2, Q_SCALE=3, D_SR=10),
        lambda rig: rig.payload(24, UNKNOWN_PACKET),
        lambda rig: rig.payload(24, Packet(254, {"Q_DIR": 2})),
        lambda rig: rig.payload(155, NID_ENGINE=1),
    ],
)
def test_a_message_against_the_language_is_a_consistency_error(make):
    rig = Rig().establish()
    rig.deliver(RBC_A, make(rig))
    assert (reported_errors(rig), rig.notices()) == ([3], [])
    assert len(rig.clauses("rejected")) == 1


@given(st.binary(max_size=40), st.sampled_from([16, 32, 33, 35]))
def test_any_bytes_are_recorded_and_either_taken_or_explained(payload, m_version):
    rig = Rig().establish(m_version=m_version)
    rig.deliver(RBC_A, payload)
    assert len(rig.notices() + rig.clauses("rejected") + rig.clauses("ignored")) == 1
    assert payload in [record.fields.get("data") for record in rig.records]


def test_the_clock_may_wrap():
    rig = Rig(clock_start=2**32 - 500).establish()
    rig.observe(t_nvcontact=5)
    for _ in range(8):
        rig.wait(1)
        rig.say(RBC_A, 24, M_ACK=1)
    assert rig.notices() == ["MessageReceived"] * 8
    assert rig.last_sent()["T_TRAIN"] == 1090 - 500


def test_messages_of_one_instant_have_rising_stamps():
    rig = Rig(clock_start=2**32 - 212).establish()
    for _ in range(3):
        rig.radio.send(Message(136))
    rig.traffic()
    assert [message["T_TRAIN"] for message in rig.sent[-3:]] == [2**32 - 2, 0, 1]
    assert all(a["T_TRAIN"] != b["T_TRAIN"] for a, b in pairwise(rig.sent))


def test_an_error_waits_for_the_connection_and_for_level_2():
    rig = Rig().establish()
    rig.drop(RBC_A)
    rig.radio.report_error(1)
    assert reported_errors(rig) == []
    rig.accept(RBC_A)
    rig.observe(level=Level.L1)
    rig.radio.report_error(2)
    assert reported_errors(rig) == [1]


def test_t_nvcontact_counts_from_the_time_stamp_not_from_the_arrival():
    rig = Rig().establish()
    rig.observe(t_nvcontact=30)
    rig.wait(20 - rig.now)
    rig.deliver(RBC_A, rig.payload(24, T_TRAIN=1000))
    rig.wait(20)
    assert rig.notices() == ["MessageReceived"]  # exactly 30 s is not "greater than"
    rig.wait(0.02)
    assert rig.notices() == ["ContactLost"]
    rig.say(RBC_A, 24)
    assert rig.notices() == ["ContactRestored", "MessageReceived"]
    assert reported_errors(rig) == [5]


def test_sixty_seconds_later_the_connection_is_set_up_anew():
    rig = Rig().establish()
    rig.observe(t_nvcontact=30)
    rig.wait(90 - rig.now)
    assert rig.traffic() == []
    rig.wait(0.2)
    rig.accept(RBC_A)
    assert rig.traffic() == to(RBC_A, "disconnect", "connect", 136)
    assert reported_errors(rig) == [5]


@pytest.mark.parametrize(
    ("without", "again"),
    [({"radio_hole": True}, {"radio_hole": False}), ({"level": Level.L1}, {"level": Level.L2})],
)
def test_t_nvcontact_starts_afresh_after_a_radio_hole_or_a_level_transition(without, again):
    rig = Rig()
    rig.observe(t_nvcontact=30, **without)
    rig.wait(100)
    rig.observe(**again)
    rig.wait(30)
    assert not rig.radio.contact_lost
    rig.wait(0.1)
    assert rig.radio.contact_lost


def test_a_stamp_from_the_future_is_pointed_out():
    rig = Rig().establish()
    rig.say(RBC_A, 24, T_TRAIN=100_000)
    assert (rig.clauses("warning"), rig.notices()) == (["3.16.3.2.2"], ["MessageReceived"])


def test_what_is_unknown_from_a_higher_y_is_ignored():
    rig = Rig(versions=(V1_1, V2_0)).establish(m_version=33)
    rig.deliver(RBC_A, b"\x63" + rig.payload(24)[1:])
    rig.say(RBC_A, 24, UNKNOWN_PACKET, rbc_order(42, RBC_A, Q_RBC=1))
    [notice] = rig.radio.take_notices()
    assert [packet.nid for packet in notice.message.packets] == [42]
    assert (rig.clauses("ignored"), reported_errors(rig)) == (["3.17.3.11"] * 2, [])


def test_the_operated_version_follows_balises_until_an_rbc_takes_precedence():
    rig = Rig(level=Level.L1)
    radio, seen = rig.radio, []
    for step in (
        lambda: radio.trackside_version(V1_0),  # 3.17.2.3: only a higher X
        lambda: radio.order(Packet(2, {"M_VERSION": 17})),  # 3.17.2.5
        lambda: radio.trackside_version(V3_0),  # 3.17.2.7
        lambda: radio.trackside_version(V2_0),
        lambda: rig.establish(m_version=16),  # 3.17.2.8 a
        lambda: rig.observe(level=Level.L2),
        lambda: radio.trackside_version(V2_0),
        lambda: rig.observe(level=Level.L1),  # 3.17.2.8 d
        lambda: radio.trackside_version(V2_0),
        lambda: radio.trackside_version(V1_1, other_country=True),  # 3.17.2.6
    ):
        step()
        seen.append(radio.operated_version)
    assert seen == [V2_1, V1_1, V1_1, V2_0, V2_0, V1_0, V1_0, V1_0, V2_0, V1_1]
