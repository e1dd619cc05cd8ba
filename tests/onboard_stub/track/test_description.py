import math
import tracemalloc

import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language import Telegram
from etcs_stack.modes import Level, Mode
from onboard_stub.rules.storage import Data
from onboard_stub.supervision.model import TrackData
from onboard_stub.train_data import SpecialBrake, TractionSystem
from tests.onboard_stub.position.rig import bg, link, packet
from tests.onboard_stub.track.rig import TrackRig, gradients, ma, ssp


def tsr(identity, start, kmh=40):
    return packet(65, NID_TSR=identity, D_TSR=start, L_TSR=100, Q_FRONT=1, V_TSR=kmh // 5)


def conditions(*areas):
    names = ("D_TRACKCOND", "L_TRACKCOND", "M_TRACKCOND")
    return packet(68, Q_TRACKINIT=0, conditions=[dict(zip(names, a, strict=True)) for a in areas])


def suitability(distance, kind, **fields):
    item = {"D_SUITABILITY": distance, "Q_SUITABILITY": kind} | fields
    return packet(70, Q_TRACKINIT=0, conditions=[item])


def crossing(**fields):
    values = {"NID_LX": 1, "D_LX": 500, "L_LX": 20, "Q_LXSTATUS": 1, "V_LX": 4, "Q_STOPLX": 0}
    return packet(88, **values | fields)


@pytest.fixture
def rig():
    return TrackRig(described=False)


def test_a_profile_replaces_the_stored_one_from_its_start(rig):
    rig.give(ssp((0, 100), (1000, 80), (1000, 60)), ssp((1500, 120), (100, None)))
    assert rig.speeds() == [(0, 1000, 100), (1000, 1500, 80), (1500, 1600, 120)]
    rig.give(gradients((0, 5), (100, -7)))
    assert rig.track.delete(Data.GRADIENT, 300)
    assert rig.track.data().gradients == ((0, 100, 5), (100, 300, -7))


@pytest.mark.parametrize(
    ("cant", "other", "kmh"),
    [(0, 0, 100), (2, 0, 120), (3, 0, 120), (9, 0, 160), (9, 1, 90), (0, 2, 140), (0, 4, 100)],
)
def test_the_ssp_category_that_suits_the_train(cant, other, kmh):
    categories = [
        {"Q_DIFF": 0, "NC_CDDIFF": 2, "V_DIFF": 24},
        {"Q_DIFF": 0, "NC_CDDIFF": 5, "V_DIFF": 32},
        {"Q_DIFF": 2, "NC_DIFF": 0, "V_DIFF": 18},
        {"Q_DIFF": 1, "NC_DIFF": 1, "V_DIFF": 28},
        {"Q_DIFF": 2, "NC_DIFF": 2, "V_DIFF": 28},
    ]
    rig = TrackRig(described=False, nc_cdtrain=cant, nc_train=other)
    rig.give(ssp((0, 100), categories=categories))
    assert rig.speeds() == [(0, math.inf, kmh)]  # 3.11.3.2.3, 3.11.3.2.6


@pytest.mark.parametrize(("category", "speeds"), [(3, []), (4, [80]), (12, [60])])
def test_axle_load_speeds(category, speeds):
    rig = TrackRig(described=False, m_axleloadcat=category)
    limits = [{"M_AXLELOADCAT": 4, "V_AXLELOAD": 16}, {"M_AXLELOADCAT": 9, "V_AXLELOAD": 12}]
    item = {"D_AXLELOAD": 100, "L_AXLELOAD": 500, "Q_FRONT": 0, "categories": limits}
    rig.give(packet(51, Q_TRACKINIT=0, restrictions=[item]))
    rig.give(packet(51, Q_TRACKINIT=1, D_TRACKINIT=400))
    assert rig.speeds() == [(100, 400, kmh) for kmh in speeds]


def test_tsrs_by_identity(rig):
    rig.give(tsr(1, 100), tsr(2, 200), tsr(255, 300), tsr(255, 400), tsr(1, 500))
    rig.give(packet(66, NID_TSR=2), packet(66, NID_TSR=255))
    assert [start for start, _, _ in rig.speeds()] == [300, 400, 500]  # 3.11.5.9


def test_a_tsr_of_an_unlinked_group_has_its_own_interval_and_relocation(rig):
    rig.position.restore(bg(1), 3, accuracy=2)
    rig.link(link(2, 1000), link(3, 100))
    rig.group(7, 500, Q_LINK=0)
    rig.give(tsr(1, 800), reference=rig.messages()[-1].reference)
    assert rig.speeds() == [(1290, 1410, 40)]  # 12 m against the LRBG's 2 m (3.6.4.7.1)
    revision = rig.track.revision
    rig.group(2, 1003)
    assert rig.track.revision != revision
    assert rig.speeds() == [(1297, 1397, 40)]  # 800 m less the 503 m run (3.6.4.3 b)
    rig.group(3, 1105)
    assert rig.speeds() == [(1297, 1397, 40)]


def test_each_mode_supervises_its_own_restrictions(rig):
    rig.give(ssp((0, 100)), tsr(1, 100), packet(141, Q_GDIR=0, G_TSR=9))
    rig.position.mode = Mode.SR
    assert (rig.speeds(), rig.track.data().default_tsr_gradient) == ([(100, 200, 40)], -9)
    rig.position.mode = Mode.SH
    assert rig.track.data() == TrackData()


def test_locations_need_a_known_reference(rig):
    rig.give(tsr(1, 100), reference=rig.position.reference(UNKNOWN_LRBG))
    assert (rig.speeds(), rig.clauses()) == ([], ["3.6.2.2.1"])


def test_adhesion_and_permitted_braking_distance(rig):
    rig.give(packet(71, D_ADHESION=100, L_ADHESION=900, M_ADHESION=0))
    rig.give(packet(71, D_ADHESION=400, L_ADHESION=100, M_ADHESION=1))
    item = {"D_PBD": 300, "Q_GDIR": 0, "G_PBDSR": 4, "Q_PBDSR": 1, "D_PBDSR": 50, "L_PBDSR": 70}
    rig.give(packet(52, Q_TRACKINIT=0, restrictions=[item]))
    data = rig.track.data()
    assert data.reduced_adhesion == ((100, 400),)  # 3.7.3.1 l)
    assert data.braking_distances == ((50, 120, 300, -4, True),)


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        (0, {"M_LINEGAUGE": 0b0100}, None),
        (0, {"M_LINEGAUGE": 0b1011}, "loading gauge"),
        (1, {"M_AXLELOADCAT": 5}, None),
        (1, {"M_AXLELOADCAT": 4}, "axle load category"),
        (2, {"M_VOLTAGE": 1, "NID_CTRACTION": 7}, None),
        (2, {"M_VOLTAGE": 1, "NID_CTRACTION": 8}, "traction system"),
        (2, {"M_VOLTAGE": 0}, "traction system"),
    ],
)
def test_route_suitability(kind, fields, cause):
    rig = TrackRig(m_loadinggauge=3, m_axleloadcat=5, traction_systems=(TractionSystem(1, 7),))
    rig.give(suitability(500, kind, **fields))
    assert rig.track.unsuitabilities == (((500, cause),) if cause else ())
    assert rig.track.data().temporary_targets == (((500, True),) if cause else ())
    assert rig.run(512) == []
    assert [notice.clause for notice in rig.run(513)] == (["3.12.2.8"] if cause else [])


def test_route_suitability_is_replaced_by_type():
    rig = TrackRig(m_axleloadcat=5)
    rig.give(suitability(500, 1, M_AXLELOADCAT=0), suitability(700, 0, M_LINEGAUGE=8))
    rig.give(suitability(900, 1, M_AXLELOADCAT=0))
    assert [u.location for u in rig.track.unsuitabilities] == [700, 900]
    rig.give(packet(70, Q_TRACKINIT=1, D_TRACKINIT=800))
    assert [u.location for u in rig.track.unsuitabilities] == [700]


def test_a_level_crossing_with_a_stop(rig):
    rig.give(crossing(Q_STOPLX=1, L_STOPLX=50))
    rig.run(449, speed=0)
    rig.run(460)
    assert (rig.track.data().temporary_targets, rig.speeds()) == (((500, True),), [])
    rig.run(470, speed=0)
    assert (rig.track.data().temporary_targets, rig.speeds()) == ((), [(470, 520, 20)])  # 5.16.2.1
    assert [rig.run(p) or rig.track.symbols for p in (532, 533)] == [{"LX01"}, set()]


def test_a_level_crossing_without_a_stop_and_its_protection(rig):
    rig.give(crossing())
    rig.crossing_reached = True
    rig.run(400)
    assert rig.speeds() == [(400, 520, 20)]
    rig.give(crossing(Q_LXSTATUS=0))
    assert (rig.speeds(), rig.track.symbols) == ([], set())


def test_a_powerless_section_is_indicated_step_by_step(rig):
    rig.give(conditions((500, 100, 3)))
    assert rig.track.data().inhibitions == ((500, 600, SpecialBrake.REGENERATIVE, True, True),)
    shown = [rig.run(p) or set(rig.track.symbols) for p in (300, 487, 488, 480, 611, 612, 712)]
    assert shown == [set(), {"TC03"}, {"TC01"}, {"TC01"}, {"TC01"}, {"TC05"}, {"TC05"}]  # 5.18.2
    assert rig.track.deadline == 5
    rig.run(now=5)
    assert (rig.track.symbols, rig.track.deadline) == (set(), None)


def test_a_radio_hole_ends_with_the_front_and_its_symbol_with_the_rear(rig):
    rig.give(conditions((500, 100, 4)))
    inside = [rig.run(p) or rig.track.conditions.in_radio_hole for p in (487, 488, 599, 600)]
    assert inside == [False, True, True, False]  # 3.5.4.4
    assert [rig.run(p) or rig.track.symbols for p in (711, 712)] == [{"TC12"}, set()]  # 5.18.5.3


def test_in_sr_a_radio_hole_counts_for_the_radio_but_is_not_shown(rig):
    rig.position.mode = Mode.SR
    rig.give(conditions((500, 100, 4)))
    rig.run(550)
    assert rig.track.conditions.in_radio_hole  # 3.5.4.4, 4.5.2
    assert not rig.track.symbols  # 4.7.2


def test_a_change_of_traction_system_goes_with_the_track_conditions(rig):
    rig.give(packet(39, D_TRACTION=100, M_VOLTAGE=1, NID_CTRACTION=1))
    assert [rig.run(p) or set(rig.track.symbols) for p in (87, 88)] == [{"TC26"}, {"TC25"}]
    rig.track.delete(Data.CONDITIONS)
    rig.run()
    assert rig.track.symbols == set()


def test_the_reversing_distance_keeps_its_origin(rig):
    rig.give(packet(138, D_STARTREVERSE=100, L_REVERSEAREA=400))
    rig.give(packet(139, D_REVERSE=800, V_REVERSE=6))
    rig.track.delete(Data.REVERSING_AREA, 300)
    assert [rig.run(p) or rig.track.reversing_permitted for p in (99, 200, 301)] == [0, 1, 0]
    assert rig.track.reversing_limits == (-300, 30 / 3.6)  # 3.15.4.2.1


def eolm(same=1):
    return packet(134, NID_LOOP=5, D_LOOP=0, L_LOOP=500, Q_LOOPDIR=same, Q_SSCODE=3)


@pytest.mark.parametrize("same", [0, 1])
def test_the_eolm_gives_the_loop_its_identity_and_orientation(rig, same):
    loop = rig.track.loop
    assert not loop.hears(3)
    rig.give(eolm(same))
    assert (loop.hears(3), loop.hears(4)) == (True, False)
    packets = [packet(136, Q_NEWCOUNTRY=0, NID_BG=2)]
    packets += [packet(66, Q_DIR=q_dir, NID_TSR=q_dir) for q_dir in (0, 1)]
    message = loop.read(Telegram({"NID_C": 123, "NID_LOOP": 5}, packets))
    assert (message.infill_group, [p["Q_DIR"] for p in message.infill]) == (bg(2), [same])
    assert loop.read(Telegram({"NID_C": 123, "NID_LOOP": 6}, packets)) is None
    assert rig.clauses()[-1] == "3.9.2.6"


def test_a_train_without_a_loop_reader_ignores_the_eolm():
    rig = TrackRig(loop_reader=False)
    rig.give(eolm())
    assert (rig.track.loop.hears(3), rig.clauses()) == (False, ["3.9.1.3"] * 2)


def test_the_sr_distance_of_a_loop_counts_from_the_lrbg(rig):
    groups = [{"Q_NEWCOUNTRY": 0, "NID_BG": n, "D_SR": d} for n, d in ((8, 900), (1, 400))]
    order = packet(13, Q_NEWCOUNTRY=0, NID_BG=2, groups=groups)
    assert rig.track.loop.sr_end(order, 123) == 400
    rig.group(2, 300)
    assert (rig.track.loop.sr_end(order, 123), rig.clauses()) == (None, ["4.4.11.1.6.7"])


def test_speeds_are_kept_for_300_m_in_rear(rig):
    rig.give(ssp((0, 100), (100, 80)))
    assert [rig.run(p) or len(rig.speeds()) for p in (512, 800)] == [2, 1]  # A.3.6.2.1


def test_memory_stays_flat_on_a_long_run(rig):
    rig.track.level = Level.L1
    data = [ssp((0, 100), (500, 80)), gradients((0, 1)), tsr(255, 10), conditions((50, 9, 4))]
    data += [crossing(Q_LXSTATUS=0), suitability(10, 1, M_AXLELOADCAT=9)]
    linking, authority = packet(5, links=[link(9, 30000)]), ma(2000, V_MAIN=20)

    def kilometres(numbers):
        for number in numbers:
            rig.position.delete_linking()
            rig.group(number, number * 1000)
            rig.store(linking)
            rig.give(*data)
            rig.authorise(authority)
            rig.report()
            rig.notices.clear()
            rig.outbox.take()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        settled = kilometres(range(2, 100))
        assert kilometres(range(100, 400)) - settled < 15_000
    finally:
        tracemalloc.stop()
