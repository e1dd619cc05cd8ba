import math

import pytest

from etcs_stack.language import Message
from etcs_stack.modes import Mode
from onboard_stub.rules.storage import Data
from onboard_stub.supervision.model import Authority, ReleaseSpeed
from tests.onboard_stub.position.rig import bg, link, packet
from tests.onboard_stub.track.rig import TrackRig, gradients, ma, section, situations, ssp

OVERLAP = {"D_DP": 50, "D_OL": 200, "D_STARTOL": 300, "T_OL": 60}
END_TIMER = {"T_ENDTIMER": 30, "D_ENDTIMERSTARTLOC": 300}
KMH_15 = 15 / 3.6


def profile(*areas):
    names = ("D_MAMODE", "L_MAMODE", "M_MAMODE")
    rest = {"V_MAMODE": 127, "L_ACKMAMODE": 100, "Q_MAMODE": 1}
    return packet(80, modes=[dict(zip(names, area, strict=True)) | rest for area in areas])


def stop(distance, nid_em=1, d_ref=0):
    fields = {"NID_EM": nid_em, "Q_SCALE": 1, "D_REF": d_ref, "D_EMERGENCYSTOP": distance}
    return Message(15, fields)


@pytest.fixture
def rig():
    return TrackRig()


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, Authority(1000, 1000)),
        ({"Q_SCALE": 2}, Authority(10_000, 10_000)),
        ({"D_DP": 50}, Authority(1000, 1050, 0, KMH_15)),
        ({"D_DP": 50, "V_RELEASEDP": 127}, Authority(1000, 1050, 0, ReleaseSpeed.NATIONAL)),
        (OVERLAP, Authority(1000, 1200, 0, ReleaseSpeed.CALCULATED)),
        ({"D_DP": 50, "V_LOA": 3}, Authority(1000, None, KMH_15)),
    ],
)
def test_the_supervised_location(rig, fields, expected):
    rig.authorise(ma(600, [section(400)], **fields))
    assert rig.track.data().authority == expected  # 3.8.4.5


@pytest.mark.parametrize(
    ("description", "accepted"),
    [
        ([ssp((0, 80), (1050, None)), gradients((0, 1), (1050, None))], True),
        ([ssp((0, 80), (1049, None)), gradients((0, 1))], False),
        ([ssp((0, 80))], False),
        ([ssp((10, 80)), gradients((0, 1))], False),
        ([ssp((0, 80), (500, None)), ssp((500, 60)), gradients((0, 1))], True),
        ([ssp((0, 80), (500, None)), ssp((501, 60)), gradients((0, 1))], False),
    ],
)
def test_ssp_and_gradient_must_cover_the_ma_to_its_svl(description, accepted):
    rig = TrackRig(described=False)
    rig.give(*description)
    rig.authorise(ma(1000, D_DP=50))
    assert (rig.track.authority is not None) == accepted
    assert rig.clauses() == ([] if accepted else ["3.7.2.3"])


@pytest.mark.parametrize(
    ("old", "new", "shortened"),
    [
        (ma(1000, D_DP=50), ma(1020), [("b", 1020)]),  # 3.8.5.1.3
        (ma(1000), ma(990, D_DP=10), []),
        (ma(1000, V_LOA=8), ma(2000), [("b", 2000)]),  # 3.8.5.1.4
        (ma(1000), ma(500, V_LOA=8), []),  # 3.8.5.2.4
    ],
)
def test_what_counts_as_a_shortening(rig, old, new, shortened):
    rig.authorise(old)
    assert rig.authorise(new) == shortened


@pytest.mark.parametrize(("place", "expires"), [(461, True), (463, False)])
def test_a_section_timer_is_stopped_by_the_min_safe_front_end(rig, place, expires):
    rig.authorise(ma(500, [section(400), section(100, 20, stop=50)], V_LOA=8))
    assert rig.track.deadline == rig.track.next_timeout == 20
    assert rig.run(place, now=19.9) == []
    assert situations(rig.run(now=20)) == [("c", 400)] * expires
    assert (rig.track.authority == Authority(400, 400, 0, ReleaseSpeed.NATIONAL)) == expires
    assert rig.track.deadline is None


def test_the_end_section_timer_survives_a_repetition(rig):
    rig.authorise(ma(1000, D_DP=50, **END_TIMER))
    rig.run(687, now=5)
    assert rig.track.deadline is None
    rig.run(689, now=10)
    rig.run(800, now=20)
    assert rig.authorise(ma(1000, D_DP=50, **END_TIMER | {"T_ENDTIMER": 40})) == []  # 3.8.4.1.4
    assert rig.track.deadline == 50
    assert situations(rig.run(now=50)) == [("e", 812)]
    assert rig.track.authority == Authority(800, 812)  # A.3.4.1.3 [11]


@pytest.mark.parametrize(
    ("fields", "result"), [(END_TIMER, ("e", 812)), (OVERLAP | {"T_OL": 1023}, ("d", 1050))]
)
def test_a_timer_whose_start_is_already_passed_has_run_out(rig, fields, result):
    rig.run(800)
    assert rig.authorise(ma(1000, **fields)) == [result]  # 3.8.4.1.3, 3.8.4.4.4


@pytest.mark.parametrize("event", [{"now": 70}, {"speed": 0}])
def test_the_overlap_goes_with_its_timer_or_at_standstill(rig, event):
    rig.authorise(ma(1000, **OVERLAP))
    assert rig.run(600, speed=0) == rig.run(700, now=10) == rig.run(now=69) == []
    assert situations(rig.run(**event)) == [("d", 1050)]
    assert rig.track.authority == Authority(1000, 1050, 0, KMH_15)


def test_an_loa_becomes_an_eoa(rig):
    rig.authorise(ma(1000, V_LOA=8, T_LOA=15, D_DP=50))
    assert situations(rig.run(now=15)) == [("n", 1050)]
    assert rig.track.authority == Authority(1000, 1050, 0, KMH_15)


def test_infill_replaces_what_lies_beyond_the_main_signal(rig):
    rig.link(link(2, 990))
    rig.authorise(ma(500, [section(200), section(300, 60)], V_MAIN=20), profile((700, 299, 0)))
    signal = rig.position.announced(bg(2))
    assert rig.authorise(ma(2000, V_MAIN=8), infill=signal) == []
    assert (rig.track.authority.end, rig.track.deadline) == (2990, 60)
    assert rig.speeds()[1:] == [(-math.inf, 990, 100), (990, math.inf, 40)]  # 3.11.6.2
    assert [(a.start, a.end) for a in rig.track.mode_profile] == [(700, 990)]  # 3.12.4.3.1
    assert rig.authorise(ma(10, V_MAIN=0), infill=signal) == [("b", 1000)]
    assert rig.speeds()[1:] == [(-math.inf, math.inf, 100)]  # 3.11.6.5
    rig.authorise(ma(3000))
    assert (rig.speeds()[1:], rig.track.mode_profile) == ([], ())  # 3.11.6.3.1, 3.12.4.3


def test_repositioning_moves_all_that_follows_the_current_section(rig):
    rig.authorise(ma(600, [section(400)], V_MAIN=20, D_DP=50))
    rig.group(2, 300)
    assert rig.give(packet(16, L_SECTION=250)) == []
    assert rig.track.authority[:2] == (1150, 1200)


def test_a_proposal_changes_nothing_until_it_is_accepted(rig):
    rig.authorise(ma(2000))
    proposal = rig.track.propose(ma(900), rig.reference(), 0, profile((500, 100, 0)))
    proposed = rig.track.data(proposal)
    assert (proposed.authority.end, proposed.temporary_targets) == (900, ((500, True),))
    assert (rig.track.data().authority.end, rig.track.mode_profile) == (2000, ())
    assert situations(rig.track.accept(proposal, cooperative=True)) == [("f", 900)]


def test_a_mode_profile_is_a_target_until_its_mode_is_entered(rig):
    rig.authorise(ma(2000), profile((500, 100, 0), (500, 1, 1)))
    assert [tuple(area[:5]) for area in rig.track.mode_profile] == [
        (Mode.OS, 500, 600, None, 400),
        (Mode.SH, 1000, math.inf, None, 900),
    ]
    rig.position.mode = Mode.OS
    assert rig.track.data().temporary_targets == ((1000, True),)
    assert [rig.run(p) or len(rig.track.mode_profile) for p in (612, 613)] == [2, 1]  # 3.12.4.6
    rig.track.delete(Data.MODE_PROFILE, 950)
    assert rig.track.mode_profile == ()  # A.3.4.1.3 [7]


@pytest.mark.parametrize(
    ("message", "outcome", "authority"),
    [
        (stop(87), 3, Authority(1000, 1050, 0, KMH_15)),
        (stop(88), 0, Authority(88, 88)),
        (stop(700, d_ref=-200), 0, Authority(500, 500)),
        (stop(1000), 0, Authority(1000, 1000)),
        (stop(1020), 1, Authority(1000, 1020, 0, KMH_15)),  # A.3.4.1.3 [1]
        (stop(1500), 1, Authority(1000, 1050, 0, KMH_15)),
    ],
)
def test_a_conditional_emergency_stop(rig, message, outcome, authority):
    rig.authorise(ma(1000, D_DP=50))
    rig.run(100)
    assert rig.track.emergency_stop(message, rig.reference())[0] == outcome
    assert rig.track.authority == authority
    assert (rig.authorise(ma(3000)) is None) == (outcome != 3)  # 3.10.2.4


def test_each_emergency_stop_is_revoked_on_its_own(rig):
    rig.authorise(ma(1000))
    rig.track.emergency_stop(stop(500), rig.reference())
    assert rig.track.emergency_stop(Message(16, {"NID_EM": 2}), rig.reference())[0] == 2
    rig.track.revoke_emergency_stop(1)
    rig.track.delete(Data.CONDITIONAL_STOPS)
    assert rig.authorise(ma(3000)) is None  # 3.10.3.3
    rig.track.revoke_emergency_stop(2)
    assert rig.track.authority.end == 500
    assert rig.authorise(ma(3000)) == []
