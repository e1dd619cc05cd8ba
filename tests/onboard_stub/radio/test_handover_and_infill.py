"""SRS 3.15.1.3, 5.15 and 3.9.3."""

from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.identity import join_id
from etcs_stack.language import Message, Packet
from etcs_stack.language.version import V1_0, V2_0
from etcs_stack.modes import Level, Mode
from onboard_stub.radio import Role
from tests.onboard_stub.radio.rig import (
    RBC_A,
    RBC_B,
    RBC_C,
    RIU_A,
    RIU_B,
    RIU_C,
    Rig,
    rbc_order,
    riu_order,
    to,
)

TO_B, LEAVE_A = rbc_order(131, RBC_B), rbc_order(42, RBC_A, Q_RBC=0)
BOTH = [(RBC_A, 136), (RBC_B, 136)]


def announced():
    rig = Rig().establish()
    rig.radio.order(TO_B)
    rig.answer(RBC_B, m_version=16)
    assert rig.traffic() == to(RBC_B, "connect", 155, 159)
    rig.notices()
    return rig


def test_a_handover_with_two_terminals():
    rig = announced()
    radio = rig.radio
    radio.send(Message(136))
    radio.send(Message(132, {"Q_MARQSTREASON": 2}))
    assert rig.traffic() == [*BOTH, (RBC_A, 132)]
    assert (radio.supervising.peer, radio.operated_version) == (RBC_A, V2_0)

    radio.border_reached()
    assert (rig.traffic(), rig.notices()) == (BOTH, ["SupervisionTransferred"])
    assert [session.role for session in radio.sessions] == [Role.HANDED_OVER, Role.SUPERVISING]
    assert (radio.rbc.address, radio.operated_version) == (RBC_B, V1_0)

    radio.order(TO_B)  # the group at the border (5.15.1.3)
    radio.border_reached()
    radio.border_cleared()
    radio.order(LEAVE_A)
    rig.say(RBC_A, 39)
    rig.wait(600)
    assert rig.traffic() == [*BOTH, *to(RBC_A, 156, "disconnect")]
    assert (radio.symbol, radio.handover) == ("ST03", None)


def test_a_handover_with_one_terminal():
    rig = Rig(terminals=1).establish()
    radio = rig.radio
    radio.order(TO_B)
    radio.border_reached()
    radio.border_cleared()
    radio.order(LEAVE_A)
    assert rig.traffic() == to(RBC_A, 136, 136, 156)
    rig.say(RBC_A, 39)
    assert radio.symbol is None
    rig.answer(RBC_B)
    assert (radio.supervising, radio.symbol) == (None, "ST03")  # 3.5.7.6 b
    radio.send(Message(136))
    assert rig.traffic() == [(RBC_A, "disconnect"), *to(RBC_B, "connect", 155, 159, 136)]
    assert radio.supervising.peer == RBC_B  # 5.15.3.2.6.1


def test_the_train_leaves_an_rbc_that_does_not_let_go():
    rig = announced()
    rig.radio.border_cleared()
    rig.traffic()
    rig.wait(60.1)
    assert rig.traffic() == to(RBC_A, 136, 136, 136, 156)  # 5.15.4.3, 5.15.4.4


def test_t_nvcontact_follows_the_supervising_rbc():
    rig = announced()
    rig.observe(t_nvcontact=10)
    rig.wait(5)
    rig.say(RBC_B, 24)
    rig.wait(5)
    assert rig.radio.contact_lost
    rig.radio.border_reached()
    assert not rig.radio.contact_lost


def test_a_new_order_replaces_the_old():
    rig = announced()
    rig.radio.order(rbc_order(131, RBC_C))
    rig.say(RBC_B, 39)
    assert rig.traffic() == [*to(RBC_B, 156, "disconnect"), (RBC_C, "connect")]


def test_the_mission_ends_with_both_rbcs():
    rig = announced()
    rig.radio.end_mission()
    assert rig.traffic() == [(RBC_A, 150), (RBC_B, 150)]


def test_shunting_only_stores_the_rbc_at_the_border():
    rig = Rig(Mode.SH)
    rig.radio.order(TO_B)
    rig.radio.border_reached()
    assert (rig.traffic(), rig.radio.rbc.address) == ([], RBC_B)


def infill_ma(nid_bg):
    reference = Packet(136, {"Q_DIR": 1, "Q_NEWCOUNTRY": 0, "NID_BG": nid_bg})
    absent = dict.fromkeys(("Q_SECTIONTIMER", "Q_ENDTIMER", "Q_DANGERPOINT", "Q_OVERLAP"), 0)
    authority = {"V_MAIN": 20, "V_LOA": 0, "T_LOA": 1023, "sections": [], "L_ENDSECTION": 900}
    return reference, Packet(12, {"Q_DIR": 1, "Q_SCALE": 1, **authority, **absent})


def test_an_infill_area_from_entry_to_main_signal():
    rig = Rig(level=Level.L1).establish(RIU_A)
    assert [rig.last_sent()[name] for name in ("NID_C", "NID_BG", "Q_INFILL")] == [123, 200, 0]
    assert rig.radio.symbol == "ST03"
    rig.say(RIU_A, 37, *infill_ma(200))
    rig.radio.group_passed(join_id(123, 199))
    rig.radio.group_passed(join_id(123, 200))
    assert (rig.traffic(), rig.last_sent()["Q_INFILL"]) == (to(RIU_A, 153), 1)
    rig.say(RIU_A, 37, *infill_ma(200))
    assert (rig.notices(), rig.clauses("ignored")) == (["MessageReceived"], ["3.9.3.15"])
    assert {record.nid for record in rig.records} == {5, 8}
    rig.radio.order(riu_order(133, RIU_A, 0))
    rig.say(RIU_A, 39)
    assert (rig.traffic(), rig.radio.symbol) == (to(RIU_A, 156, "disconnect"), None)


def test_an_rbc_may_not_send_an_infill_ma():
    rig = Rig().establish()
    rig.say(RBC_A, 37, *infill_ma(200))
    assert rig.clauses("rejected") == ["8.5.3"]


def test_a_neighbouring_riu_needs_a_second_terminal():
    rig = Rig(level=Level.L1, terminals=1).establish(RIU_A)
    rig.radio.order(riu_order(143, RIU_B, 1))
    assert (rig.traffic(), rig.clauses("ignored")) == ([], ["3.9.3.6 a)"])


def test_the_riu_of_the_current_area_is_kept_and_shown():
    rig = Rig(level=Level.L1).establish(RIU_A)
    rig.radio.order(riu_order(143, RIU_B, 1))
    rig.wait(50)
    rig.radio.order(riu_order(143, RIU_C, 1))  # 3.9.3.6 c
    assert rig.traffic() == [*to(RIU_B, "connect", "disconnect"), (RIU_C, "connect")]
    assert rig.radio.symbol == "ST03"
    rig.observe(level=Level.L0)  # 3.5.5.1 f
    assert rig.traffic() == [(RIU_A, 156), (RIU_C, "disconnect")]


PEERS = (RBC_A, RBC_B, RIU_A)
STEPS = [
    *(
        lambda r, p=p, q=q: r.radio.order(rbc_order(42, p, Q_RBC=q))
        for p in PEERS[:2]
        for q in (0, 1)
    ),
    *(lambda r, p=p: r.radio.order(rbc_order(131, p)) for p in PEERS[:2]),
    *(lambda r, p=p: p in r.links and r.drop(p) for p in PEERS),
    *(lambda r, p=p: p in r.links and r.answer(p) for p in PEERS),
    *(lambda r, p=p: p in r.links and r.say(p, 39) for p in PEERS),
    *(lambda r, seconds=seconds: r.wait(seconds) for seconds in (1, 20, 400)),
    lambda r: r.radio.order(riu_order(133, RIU_A, 1)),
    lambda r: r.radio.border_reached(),
    lambda r: r.radio.border_cleared(),
    lambda r: r.radio.cancel_handover(),
    lambda r: r.radio.end_mission(),
    lambda r: r.radio.send(Message(136)),
    lambda r: r.observe(radio_hole=not r.situation.radio_hole, t_nvcontact=30),
]


@given(st.integers(1, 2), st.lists(st.sampled_from(STEPS), min_size=40, max_size=80))
def test_no_order_of_events_overbooks_the_terminals_or_gives_two_supervisors(terminals, steps):
    rig = Rig(terminals=terminals).establish()
    for step in steps:
        step(rig)
        rig.traffic()
        sessions = rig.radio.sessions
        assert sum(session.link is not None for session in sessions) <= terminals
        assert sum(s.established and s.role is Role.SUPERVISING for s in sessions) <= 1
