import pytest

from tests.rbc_emulator.rbc.playbook import START, Peer, Railway

LEVEL_3 = {"levels": [{"from": "0 m", "level": 3}], "signals": []}


def test_the_ma_ends_at_the_signal_behind_the_train_ahead(railway):
    railway.running(1, at=5000)
    assert railway.running(2).view.eoa == 4000


def test_a_rear_end_within_the_danger_point_keeps_that_block_too(railway):
    leader = railway.running(1, at=4150)  # its min safe rear end is at 4045 m
    follower = railway.running(2)
    assert follower.view.eoa == 2000
    leader.report(at=4160)
    assert follower.take_ma() == 4000


def test_a_refused_train_gets_its_ma_when_the_track_frees(railway):
    leader = railway.running(1, at=1500)
    follower = railway.peer(2).start()
    follower.request(START)
    follower.expect_nothing()
    (reason,) = [each for each in railway.decided("withheld") if each.nid_engine == 2]
    assert reason.text == "MA withheld: train 1 holds the track from 1395 m"
    leader.report(at=2200)
    assert follower.take_ma() == 2000


def test_opposing_trains_keep_clear_of_each_others_authority(railway):
    rising = railway.running(1)
    falling = railway.running(2, at=11_000, direction=-1)
    assert (rising.view.eoa, falling.view.eoa) == (6000, 8000)
    rising.report(at=3000)
    rising.expect_nothing()


def test_a_lost_train_keeps_its_track_until_it_is_released(railway):
    leader = railway.running(1, at=3000)
    follower = railway.running(2)
    assert railway.order("release", leader)() == "refused"
    leader.hang_up()
    follower.expect_nothing(1000)
    follower.request()
    follower.inbox.clear()
    assert (leader.view.session, leader.view.held) == ("lost", (2895, 8050))
    assert railway.order("release", leader)() == "done"
    assert follower.take_ma() >= 6000
    assert leader.view is None


def test_a_lost_train_that_returns_frees_what_it_has_passed(railway):
    leader = railway.running(1, at=3000)
    follower = railway.running(2)
    leader.hang_up()
    railway.wait(400)
    leader.at = 7000
    leader.connect().open().report()
    assert follower.take_ma() == 6000


def test_a_parked_train_holds_its_place_until_another_stands_there(railway):
    parked = railway.running(1, at=3000)
    parked.mode = "SB"
    parked.send(150)
    parked.send(156)
    parked.hang_up()
    assert railway.running(2).view.eoa == 2000
    railway.peer(3, at=3010).start()
    assert parked.view is None


def test_a_mission_that_ends_at_the_end_of_the_line_frees_it(railway):
    arrived = railway.running(1, at=19_900)
    follower = railway.running(2, at=16_500)
    arrived.mode = "SB"
    arrived.send(150)
    follower.expect_nothing()
    arrived.send(156)
    assert follower.take_ma() == 20_000


def test_a_sleeping_engine_leaves_no_claim_behind(railway):
    engine = railway.peer(at=3000).open()
    engine.report(mode="SL")
    engine.send(156)
    assert railway.running(2).view.eoa == 6000


def test_a_train_that_turns_up_within_an_ma_has_that_ma_taken_back(railway, train):
    railway.peer(2, at=5000).start()
    request = train.expect(9)
    assert train.eoa(request) == 4000
    train.send(138, T_TRAIN_REF=request["T_TRAIN"])
    stop = train.expect(15, D_EMERGENCYSTOP=3900)
    train.speed = 80
    train.send(147, NID_EM=stop["NID_EM"], Q_EMERGENCYSTOP=0)
    train.expect_nothing()
    train.report(at=3990, speed=0)
    train.take(18, NID_EM=stop["NID_EM"])
    assert train.take_ma() == 4000


def test_level_3_follows_only_the_confirmed_rear_end():
    railway = Railway(**LEVEL_3)
    leader = railway.running(1, at=3000, level="L3")
    follower = railway.running(2, level="L3")
    assert follower.view.eoa == 2895 - 50  # 3.8.3.11
    leader.report(at=4000)
    follower.expect_nothing()
    leader.report(at=4100, integrity=300)  # 3.6.5.2.4
    assert follower.take_ma() == 3800 - 50


def test_level_3_does_not_give_the_whole_line():
    train = Railway(**LEVEL_3).running(level="L3")
    assert train.view.eoa == 6150
    train.report(at=1200)
    assert train.take_ma() == 7200


def test_a_signal_at_stop_ends_the_ma_until_it_clears(railway):
    assert railway.order("signal", id="S4", aspect="stop")() == "done"
    train = railway.running()
    assert train.view.eoa == 4000
    train.speed = 80
    train.request()
    assert "signal S4" in railway.decided("withheld")[-1].text
    railway.order("signal", id="S4", aspect="clear")
    assert train.take_ma() == 6000


def test_putting_a_signal_to_stop_asks_for_shortening(railway, train):
    order = railway.order("signal", id="S2", aspect="danger")
    request = train.expect(9)
    assert (train.eoa(request), request.packet(15)["D_DP"]) == (2000, 50)
    assert train.view.held[1] == 6050
    train.send(137, T_TRAIN_REF=request["T_TRAIN"])
    assert (order(), train.view.eoa, train.view.held[1]) == ("granted", 2000, 2050)
    train.expect_nothing(60)


def test_a_rejected_shortening_leaves_the_ma(railway, train):
    order = railway.order("signal", id="S2", aspect="stop")
    train.send(138, T_TRAIN_REF=train.expect(9)["T_TRAIN"])
    train.report(at=1900, speed=100)
    train.expect_nothing(30)
    assert (order(), train.view.eoa) == ("rejected", 6000)
    train.report(at=2100)
    assert train.take_ma() == 8000


@pytest.mark.parametrize("answers", [True, False])
def test_the_emergency_option_stops_a_train_that_does_not_grant(railway, train, answers):
    order = railway.order("signal", id="S2", aspect="stop", emergency=True)
    request = train.expect(9)
    if answers:
        train.send(138, T_TRAIN_REF=request["T_TRAIN"])
    else:
        railway.wait(5.1)
    stop = train.expect(15, D_EMERGENCYSTOP=1900, D_REF=0, Q_DIR=1)
    train.inbox.clear()
    train.send(147, NID_EM=stop["NID_EM"], Q_EMERGENCYSTOP=0)
    assert order() == "stopped"
    railway.order("signal", id="S2", aspect="clear")
    train.take(18)
    assert train.take_ma() == 6000


def test_a_grant_that_is_overtaken_by_a_new_ma_frees_nothing(railway, train):
    railway.order("signal", id="S2", aspect="stop")
    request = train.expect(9)
    railway.order("signal", id="S2", aspect="clear")
    assert train.take_ma() == 6000
    train.send(137, T_TRAIN_REF=request["T_TRAIN"])
    assert train.view.held[1] == 6050
    train.expect_nothing(60)


def test_an_older_ma_is_not_repeated_after_a_shortening(railway, train):
    train.report(at=1200)
    train.expect(3)
    railway.order("shorten_ma", to="3 km")
    train.send(137, T_TRAIN_REF=train.expect(9)["T_TRAIN"])
    train.expect_nothing(60)


def test_a_signal_for_the_other_direction_changes_nothing(railway, train):
    assert railway.order("signal", id="R2", aspect="stop")() == "done"
    train.expect_nothing()


def test_a_signal_set_directly_is_noticed(railway, train):
    railway.signals.set("S4", clear=False)
    railway.wait(0.1)
    assert train.eoa(train.expect(9)) == 4000


def test_nothing_is_left_of_trains_that_came_and_went(railway):
    for engine in range(200):
        train = Peer(railway, engine).connect().start()
        train.send(156)
        train.hang_up()
    railway.wait(400)
    assert [view.nid_engine for view in railway.trackside.trains()] == [199]
    assert railway.trackside.deadline is None
