"""What the SRS lets any on-board do, and what a lossy radio does to a procedure."""

import pytest

from etcs_stack.errors import InputError
from etcs_stack.language import Packet, encode_message
from etcs_stack.timestamps import UNKNOWN_TIME
from tests.rbc_emulator.rbc.playbook import START, Railway, group, make_line, numbers
from tests.rbc_emulator.rbc.test_borders import TWO_RBCS, levels, second_radio


def approaching(railway):
    train = railway.peer(at=1200, level="L0")
    train.mode = "UN"
    return train.start()


def test_a_repeated_report_of_post_trip_is_answered_again():
    train = Railway(rbc_settings={"acknowledgements": False}).peer().open()
    for _ in range(2):  # 5.11.4.1.1
        train.report(mode="PT")
        train.expect(6)
        train.expect_nothing(15)
    train.send(130)
    train.expect(27)
    train.report()
    train.expect_nothing()


def test_a_revocation_waits_until_message_6_has_arrived(railway, train):
    railway.order("emergency_stop")
    train.expect(16)
    train.mode = "TR"
    train.send(147, NID_EM=0, Q_EMERGENCYSTOP=2)
    train.report(mode="PT")
    train.expect(6)  # lost
    railway.order("revoke_emergency_stop")
    train.take(18)  # rejected, 4.8.4 exception [1]
    assert train.view.emergency_stops == (0,)
    railway.wait(5)
    train.take(6)
    train.take(18)
    assert train.view.emergency_stops == ()


def test_an_ma_that_overtook_its_coordinate_system_is_sent_again():
    groups = [{"nid_bg": n, "at": f"{n * 1000 + 100} m", "balises": 1} for n in range(20)]
    railway = Railway(balise_groups=groups)
    train = railway.peer(at=1200).start()
    train.mode = "SR"
    report = Packet(1, train.position().fields | {"NID_PRVLRBG": group(0)})
    train.send(132, report, Q_MARQSTREASON=START)
    train.expect(45)  # lost
    train.take(3)  # rejected, 3.6.3.1.4
    railway.wait(5)
    train.take(45)
    assert train.take_ma() == 8000


def test_national_values_are_not_entrusted_to_the_transition_buffer():
    train = approaching(Railway(levels=levels((0, 0), (3100, 2))))
    assert 3 in numbers(train.take(3))
    train.report(at=3050, speed=80)
    assert 3 in numbers(train.take(3))  # 4.8.5.3: only the last three messages are kept
    train.report(at=3120, level="L2", mode="FS")
    assert 3 in numbers(train.take(3))
    train.report(at=5200)
    assert 3 not in numbers(train.take(3))


def test_a_signal_closed_before_the_entry_shortens_the_ma_after_it():
    railway = Railway(levels=levels((0, 0), (3100, 2)))
    train = approaching(railway)
    assert train.take_ma() == 8000
    assert railway.order("signal", id="S6", aspect="stop")() == "no_answer"
    train.expect_nothing(30)  # 4.8.3: level 0 rejects message 9
    train.report(at=3120, level="L2", mode="FS")
    assert train.eoa(train.expect(9)) == 6000


@pytest.mark.parametrize(("answer", "eoa"), [(137, 4000), (138, 6000)])
def test_a_signal_closed_while_the_train_is_out_of_reach_is_not_forgotten(
    railway, train, answer, eoa
):
    train.hang_up()
    order = railway.order("signal", id="S4", aspect="stop")
    railway.wait(5 * 60 + 1)
    assert (order(), train.view.session) == ("no_answer", "lost")
    train.connect().open().report()
    proposal = train.expect(9)
    train.send(answer, T_TRAIN_REF=proposal["T_TRAIN"])
    train.report()
    assert train.view.eoa == eoa
    assert 9 not in [message.nid for message in train.inbox]


@pytest.mark.parametrize("cause", ["shortening", "trip"])
def test_a_handover_is_cancelled_with_the_ma_that_reached_the_border(cause):
    railway = Railway(rbcs=TWO_RBCS)
    old, new = railway.running(), second_radio(railway, 150)
    if cause == "trip":
        old.report(mode="TR")
    else:
        railway.order("signal", id="S4", aspect="stop")
        old.send(137, T_TRAIN_REF=old.expect(9)["T_TRAIN"])
        old.report()
    termination = new.expect(24).packet(42)  # 3.15.1.4.4
    assert (termination["Q_RBC"], termination["NID_RBC"]) == (0, 46)
    old.expect_nothing()


def test_a_handover_goes_ahead_though_the_train_missed_its_cancellation():
    railway = Railway(rbcs=TWO_RBCS)
    old, new = railway.running(), second_radio(railway, 150)
    railway.order("signal", id="S4", aspect="stop")
    old.send(137, T_TRAIN_REF=old.expect(9)["T_TRAIN"])
    old.report()
    new.expect(24)  # lost
    railway.order("signal", id="S4", aspect="clear")
    old.take(3)
    new.report(at=5100, speed=80)
    assert new.take_ma() == 12_000


def test_the_session_is_kept_across_a_short_stretch_of_level_0():
    railway = Railway(levels=levels((0, 2), (3100, 0), (5100, 2)))
    train = railway.running()
    train.report(at=3105, speed=80, level="L0", mode="UN")
    train.report(at=4000)  # the one order to call lies at 4100 m, and would be ignored (3.5.3.4.1)
    assert train.take(3).packet(41)["levels"][0]["M_LEVELTR"] == 3
    train.expect_nothing()


def test_message_155_may_bear_no_time(railway):
    train = railway.peer(clock=3_000_000_000)
    train.strict = False
    train.send(155, T_TRAIN=UNKNOWN_TIME)
    train.expect(32, T_TRAIN=UNKNOWN_TIME)  # 3.16.3.3.4
    train.strict = True
    train.send(159)
    train.train_data()
    train.take(8)


def test_route_suitability_is_replaced_kind_by_kind(railway, train):
    for keys in ({"gauges": "GB", "axle_load": "C2"}, {"at": "5 km", "axle_load": "D2"}):
        railway.order("route_suitability", **{"at": "3 km", **keys})
        train.take(24)
    railway.order("give_ma")
    rows = train.take(3).packet(70)["conditions"]  # 3.7.3.1 h), j)
    assert [(row["Q_SUITABILITY"], row["D_SUITABILITY"]) for row in rows] == [(0, 2900), (1, 2000)]


def areas(count, length, **keys):
    starts = (2500 + n * 2 * length for n in range(count))
    return [{"from": f"{at} m", "to": f"{at + length} m", **keys} for at in starts]


@pytest.mark.parametrize(
    "table",
    [
        {"balise_groups": [{"nid_bg": n, "at": f"{100 + n * 125} m"} for n in range(32)]},
        {"tsrs": areas(11, 50, limit="40 km/h")},
        {"route_suitability": [{"at": at, "gauges": "GC"} for at in ("1 km", "3 km")]},
        {"mode_profiles": areas(4, 100, mode="OS")},
        {"track_conditions": areas(21, 20, kind="sound_horn")},
        {
            "speeds": [{"from": "0 m", "limit": "80 km/h"}]
            + [
                {"from": area["from"], "limit": "80 km/h", "categories": categories}
                for area in areas(28, 25)
                for categories in [{f"cant_{n}": "90 km/h" for n in (80, 100, 130, 150, 165)}]
            ],
            "gradients": [{"from": f"{n * 130} m", "permille": n % 2} for n in range(30)],
        },
    ],
    ids=["groups", "tsrs", "suitability", "modes", "conditions", "bytes"],
)
def test_an_ma_keeps_to_what_every_onboard_can_take(table):
    train = Railway(**table).peer().start()
    train.request(START)
    ma = train.take(3)
    assert train.eoa(ma) == 2000  # Subset-040 4.2.2.1, 4.3.2.1
    assert len(encode_message(ma, train.version)) <= 500


def test_an_oversize_ma_is_better_than_none():
    railway = Railway(tsrs=[{"from": "0 m", "to": "9 km", "limit": "40 km/h"}])
    for nid in range(11):
        railway.order("tsr", id=nid, speed="60 km/h", **{"from": "0 m", "to": "9 km"})
    assert railway.running().view.eoa == 6000
    assert "12 TSRs" in railway.decided("oversize")[0].text


def test_level_3_has_no_overlap_timer():
    signals = [{"id": "A", "at": "2 km", "overlap": "100 m", "overlap_time": "60 s"}]
    with pytest.raises(InputError, match=r"3\.8\.3\.5"):
        make_line(levels=levels((0, 3)), signals=signals)


def test_the_next_border_is_announced_again_after_the_group_of_this_one():
    train = Railway(levels=levels((0, 2), (1100, 3), (3100, 0))).running()
    train.report(at=1101, lrbg=0, level="L3", speed=80)
    assert train.take(3).packet(41)["D_LEVELTR"] == 3000
    train.report(at=1110, lrbg=1)  # its immediate order has replaced that one (5.10.1.6)
    assert train.take(3).packet(41)["D_LEVELTR"] == 2000
    train.report(at=2110, lrbg=2)
    train.expect_nothing()


def test_a_request_that_crosses_an_ma_brings_no_second_one():
    train = Railway(km=6).running(at=1200)
    train.railway.order("give_ma")
    train.expect(3)
    train.speed = 80
    train.request()
    train.expect_nothing(1)
    train.request()
    train.take(3)
