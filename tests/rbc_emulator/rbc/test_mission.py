import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language import Packet
from tests.rbc_emulator.rbc.playbook import DELETED, START, Railway, group, numbers

VALID, INVALID, UNKNOWN = 1, 0, 2  # Q_STATUS


def test_a_valid_position_needs_no_answer(railway):
    train = railway.peer().open()
    train.send(157, Q_STATUS=VALID)
    train.expect_nothing(30)  # 5.4.3.2 A33
    assert (train.view.position, train.view.confidence) == (150, (145, 155))


def test_an_invalid_position_on_the_line_is_confirmed(railway):
    train = railway.peer().open()
    train.send(157, Q_STATUS=INVALID)
    train.take(43, NID_LRBG=group(0))  # A35
    assert train.view.position == 150


def test_an_invalid_position_elsewhere_is_not_named(railway):
    train = railway.peer().open()
    train.send(157, Packet(0, train.position().fields | {"NID_LRBG": 77}), Q_STATUS=INVALID)
    train.take(41, NID_LRBG=UNKNOWN_LRBG)  # 3.6.2.2.2.2


def test_the_line_may_reject_a_train_without_a_position():
    train = Railway(rbc_settings={"accept_unknown_position": False}).peer().open()
    train.known = False
    train.send(157, Q_STATUS=UNKNOWN)
    train.expect(40)  # A38


def test_from_an_unknown_position_through_sr_to_an_ma():
    train = Railway(rbc_settings={"sr_distance": "600 m"}).peer().open()
    train.known = False
    train.send(157, Q_STATUS=UNKNOWN)
    train.take(41, NID_LRBG=UNKNOWN_LRBG)
    train.take(8, T_TRAIN_REF=train.train_data())
    train.request(START)
    train.take(2, Q_SCALE=1, D_SR=600, NID_LRBG=UNKNOWN_LRBG)
    train.report(mode="SR")
    train.request(START)
    train.expect_nothing()
    train.report(known=True, at=1110)
    assert train.take_ma() == 8000


def test_the_first_ma_counts_from_the_lrbg_and_describes_the_track(train):
    ma = train.first_ma
    assert ma["NID_LRBG"] == group(0)
    assert sorted(numbers(ma)) == [3, 5, 15, 21, 27, 57, 58]
    fields = {"Q_DIR": 1, "Q_SCALE": 1, "V_LOA": 0, "L_ENDSECTION": 5900, "D_DP": 50}
    assert fields.items() <= ma.packet(15).fields.items()
    speeds = [(row["D_STATIC"], row["V_STATIC"]) for row in ma.packet(27)["speeds"]]
    assert speeds == [(0, 24), (2900, 16), (3050, 127)]  # to the danger point, 3.7.2.3.1
    gradients = [tuple(row.values()) for row in ma.packet(21)["gradients"]]
    assert gradients[0] == (0, 1, 2)
    assert gradients[1][::2] == (5950, 255)
    links = [(row["D_LINK"], row["NID_BG"]) for row in ma.packet(5)["links"]]
    assert links == [(1000, n) for n in range(1, 6)]


def test_an_ma_towards_falling_positions(railway):
    train = railway.running(at=15_000, direction=-1)
    ma = train.first_ma
    assert (ma["NID_LRBG"], ma.packet(15)["Q_DIR"], train.eoa(ma)) == (group(15), 0, 10_000)
    assert ma.packet(21)["gradients"][0]["Q_GDIR"] == 0


@pytest.mark.parametrize(("direction", "at", "d_ref"), [(1, 3000, -105), (-1, 3200, 105)])
def test_an_lrbg_ahead_of_the_train_shifts_the_reference(railway, direction, at, d_ref):
    train = railway.peer(at=at, direction=direction)
    train.lrbg = 3
    train.start().request(START)
    ma = train.take(33, NID_LRBG=group(3), Q_SCALE=1, D_REF=d_ref)  # 3.6.3.2.5, 7.5.1.22
    assert train.eoa(ma) == (8000 if direction > 0 else 0)


def test_the_ma_grows_as_the_train_advances(train):
    train.report(at=990, speed=80)
    train.expect_nothing()
    train.report(at=1200)
    ma = train.take(3, NID_LRBG=group(1))
    assert train.eoa(ma) == 8000
    assert not {3, 57, 58} & set(numbers(ma))


def test_a_moving_train_that_asks_gets_one_more_block(train):
    train.speed = 120
    train.request()
    assert train.take_ma() == 8000


def test_an_ma_that_was_acknowledged_but_not_used_is_sent_again(railway):
    train = railway.running(at=16_000)
    train.request()
    assert train.take_ma() == 20_000


def test_deleted_track_description_brings_the_ma_again(train):
    train.request(DELETED)
    assert train.take_ma() == 6000


def test_no_ma_before_train_data(railway):
    train = railway.peer().open()
    train.request(START)
    train.expect_nothing()
    assert railway.decided("withheld")[0].clause == "4.8.3 exception [3]"
    train.train_data()
    train.take(8)
    train.take(3)


def test_an_ma_sent_while_message_8_was_lost_is_sent_again(railway):
    train = railway.peer().open()
    train.train_data()
    train.expect(8)
    train.request(START)
    train.take(3)
    railway.wait(5)
    train.take(8)
    train.take(3)


@pytest.mark.parametrize("mode", ["SB", "SH"])
def test_end_of_mission(train, mode):
    train.report(mode=mode)
    train.send(150)
    order = train.expect(24).packet(42)  # 5.5.3.1.3
    assert (order["Q_RBC"], order["NID_C"], order["NID_RBC"]) == (0, 123, 45)
    train.expect_nothing(15)
    train.send(150)  # 5.5.4.1.1
    train.expect(24)
    train.send(156)
    train.expect(39)
    assert (train.view.session, train.view.eoa, train.view.held) == ("terminated", None, (45, 155))


@pytest.mark.parametrize("mode", ["SL", "SH", "SB"])
def test_a_train_that_only_reports_a_mode_is_told_to_hang_up(railway, mode):
    train = railway.peer().open()
    train.report(mode=mode)  # 3.5.3.4 c)
    railway.wait(6)
    assert train.expect(24).packet(42)["Q_RBC"] == 0


def test_trip_and_recovery(train):
    train.report(mode="TR", speed=40)
    assert (train.view.eoa, train.view.held[1]) == (None, 6050)
    train.report(speed=0)
    assert train.view.held[1] == 155
    train.expect_nothing()
    train.report(mode="PT")
    train.take(6)  # 5.11.2 A115
    train.expect_nothing()
    train.request(START)
    assert train.take_ma() == 6000


def test_shunting_is_granted_only_in_a_shunting_area():
    railway = Railway(shunting_areas=[{"from": "0 m", "to": "1 km", "groups": [0, 1]}])
    inside, outside = railway.peer(1).start(), railway.peer(2, at=5000).start()
    granted = inside.take(28, T_TRAIN_REF=inside.send(130))
    assert [row["NID_BG"] for row in granted.packet(49)["groups"]] == [0, 1]
    outside.take(27, T_TRAIN_REF=outside.send(130))


@pytest.mark.parametrize(("previous", "orientation", "front"), [(2, 1, 3120), (4, 0, 3080)])
def test_a_single_balise_is_given_a_coordinate_system(railway, previous, orientation, front):
    train = railway.peer(at=3120).start()
    train.mode = "SR"
    report = Packet(1, train.position().fields | {"NID_PRVLRBG": group(previous)})
    train.send(136, report)
    train.take(45, NID_LRBG=group(3), Q_ORIENTATION=orientation)  # 3.4.2.3.3.6
    assert train.view.position == front
    train.send(136, report)
    train.expect_nothing()


@pytest.mark.parametrize("version", ["1.0", "1.1", "2.0", "2.1"])
def test_each_version_gets_only_its_own_language(version):
    conditions = [{"from": "1 km", "to": "2 km", "kind": "radio_hole"}]
    train = Railway(system_version=version, track_conditions=conditions).running()
    extra = {203, 206} if version == "1.1" else set()  # 6.5.1.7.2
    assert set(numbers(train.first_ma)) == {3, 5, 15, 21, 27, 57, 58, 68} | extra
    train.request(DELETED)
    assert train.take_ma() == 6000


def test_an_ma_is_cut_to_the_signal_that_one_n_iter_reaches():
    gradients = [{"from": f"{n * 150} m", "permille": n % 5} for n in range(100)]
    train = Railway(gradients=gradients).running()
    assert train.eoa(train.first_ma) == 4000


def test_an_ma_is_cut_short_of_any_signal_to_fit_one_message():
    tsrs = [{"from": f"{200 + n * 9} m", "to": "2 km", "limit": "40 km/h"} for n in range(190)]
    train = Railway(tsrs=tsrs).running()
    eoa = train.eoa(train.first_ma)
    assert 200 < eoa < 2000
    assert numbers(train.first_ma).count(65) == sum(200 + n * 9 < eoa for n in range(190))


def test_a_long_ma_uses_steps_of_ten_metres():
    groups = [{"nid_bg": 0, "at": "105 m"}]
    train = Railway(km=100, signals=[], balise_groups=groups).running()
    assert (train.first_ma.packet(15)["Q_SCALE"], train.eoa(train.first_ma)) == (2, 99_995)
    train.speed = 40
    train.request()
    train.expect_nothing()
