import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.timestamps import UNKNOWN_TIME
from tests.rbc_emulator.rbc.playbook import START, Railway, group, numbers


def ma_form(**fields):
    return {"message": 3, "packets": [{"packet": 15, **fields}]}


def test_a_whole_start_of_mission_by_script():
    railway = Railway(national_values={"T_NVCONTACT": "10 s"})
    railway.order("answers", all="off")
    train = railway.peer()
    train.send(155)
    train.expect_nothing(30)
    assert railway.order("send", message=32)() == "sent"
    train.expect(32, M_VERSION=32, NID_LRBG=UNKNOWN_LRBG)
    train.send(159)
    train.send(157, Q_STATUS=1)
    stamp = train.train_data()
    train.request(START)
    train.expect_nothing(30)
    order = railway.order("send", message=8, M_ACK=1)
    train.take(8, T_TRAIN_REF=stamp, NID_LRBG=group(0))
    assert order() == "acknowledged"
    railway.order("send", **ma_form(L_ENDSECTION="at 3 km"))
    assert train.expect(3).packet(15)["L_ENDSECTION"] == 2900
    assert train.view.eoa == 3000
    train.send(156)
    train.expect_nothing(15)
    railway.order("send", message=39)
    train.expect(39)
    assert train.view.session == "terminated"


def test_holding_back_message_8_holds_back_the_ma(railway):
    train = railway.peer().open()
    railway.order("answers", train, train_data="off")
    train.train_data()
    train.request(START)
    train.expect_nothing(10)
    railway.order("send", message=8)
    train.expect(8)
    assert train.take_ma() == 6000


def test_a_setting_for_one_train_leaves_the_others(railway):
    first, second = railway.peer(1).start(), railway.peer(2, at=9000).start()
    railway.order("answers", first, ma="off")
    for train in (first, second):
        train.request(START)
    second.take(3)
    first.expect_nothing(10)
    railway.order("answers", ma="on")
    first.request(START)
    first.take(3)


def test_a_setting_can_wait_for_its_train(railway):
    train = railway.peer()
    assert railway.order("answers", train, version="off")() == "done"
    train.send(155)
    train.expect_nothing(10)


def test_a_delayed_answer(railway):
    railway.order("answers", version={"delay": "7 s"})
    train = railway.peer()
    train.send(155)
    train.expect_nothing(6.9)
    railway.wait(0.1)
    train.expect(32)


def test_a_replaced_version_is_then_spoken(railway):
    railway.order("answers", version={"send": {"message": 32, "M_VERSION": "1.0"}})
    train = railway.peer()
    train.send(155)
    train.expect(32, M_VERSION=16)
    train.version = train.view.version
    train.send(159)
    train.train_data()
    train.take(8)
    train.request()
    assert train.take_ma() == 6000


def test_a_replacement_that_cannot_be_sent_is_explained(railway):
    railway.order("answers", version={"send": {"message": 32, "M_VERSON": 1}})
    railway.peer().send(155)
    assert "M_VERSON" in railway.decided("withheld")[0].text


def test_extension_and_repetition_can_be_switched_off(railway, train):
    railway.order("answers", ma_extension="off", repetition="off")
    train.report(at=1200)
    train.report(at=1300)
    railway.order("position_reports")
    train.expect(24)
    train.expect_nothing(30)
    railway.order("answers", all="on")
    train.report()
    assert train.take_ma() == 8000


def test_parameters_can_be_left_out_of_the_ma(railway):
    railway.order("answers", parameters="off")
    assert numbers(railway.running().first_ma) == [15, 21, 27, 5]


@pytest.mark.parametrize("direction", [1, -1])
def test_positions_become_incremental_distances(railway, direction):
    def at(distance):
        return f"at {10_100 + distance * direction} m"

    train = railway.running(at=10_100 + 50 * direction, direction=direction)
    section = {"L_SECTION": at(900), "T_SECTIONTIMER": 9, "D_SECTIONTIMERSTOPLOC": at(300)}
    form = ma_form(
        sections=[{"L_SECTION": "200 m"}, section],
        L_ENDSECTION=at(2000),
        D_STARTOL=at(1500),
        T_OL=5,
        D_OL=at(2100),
        V_RELEASEOL=2,
    )
    tsr = {"NID_TSR": 1, "D_TSR": at(400), "L_TSR": at(700), "Q_FRONT": 0, "V_TSR": "40 km/h"}
    form["packets"].append({"packet": 65, **tsr})
    railway.order("send", **form)
    ma, tsr = train.expect(3).packets
    assert [tuple(row.values()) for row in ma["sections"]] == [(200, 0), (700, 1, 9, 100)]
    assert (ma["L_ENDSECTION"], ma["D_STARTOL"], ma["D_OL"]) == (1100, 500, 100)
    assert (tsr["D_TSR"], tsr["L_TSR"], tsr["Q_DIR"]) == (400, 300, int(direction > 0))


def test_positions_follow_a_shifted_reference_or_another_lrbg(railway, train):
    railway.order("send", **ma_form(L_ENDSECTION="at 1 km") | {"message": 33, "D_REF": "at 20 m"})
    assert train.expect(33, D_REF=-80).packet(15)["L_ENDSECTION"] == 980
    railway.order("send", **ma_form(L_ENDSECTION="at 3 km"), NID_LRBG=group(2))
    assert train.expect(3, NID_LRBG=group(2)).packet(15)["L_ENDSECTION"] == 900


def test_a_scripted_ma_is_neither_extended_nor_repeated(railway, train):
    railway.order("send", **ma_form(L_ENDSECTION="at 1 km"), M_ACK=1)
    train.expect(3)
    train.report(at=300)
    train.expect_nothing(60)


def test_a_scripted_shortening_is_followed(railway, train):
    order = railway.order("send", **ma_form(L_ENDSECTION="at 1 km") | {"message": 9}, M_ACK=1)
    train.send(137, T_TRAIN_REF=train.take(9)["T_TRAIN"])
    assert (order(), train.view.eoa) == ("acknowledged", 1000)
    train.expect_nothing(60)


def test_stamps_can_be_given(railway, train):
    train.strict = False
    railway.order("send", message=24, T_TRAIN="last")
    train.expect(24, T_TRAIN=train.first_ma["T_TRAIN"])
    now = train.clock
    railway.order("send", message=24, T_TRAIN="now - 5 s")
    assert now - 502 <= train.expect(24)["T_TRAIN"] <= now - 500
    railway.order("send", message=38)
    train.expect(38, T_TRAIN=UNKNOWN_TIME, NID_LRBG=UNKNOWN_LRBG)  # 3.5.3.11


def test_raw_bytes_go_unchanged(railway, train):
    train.strict = False
    assert railway.order("send", hex="ff 00 01")() == "sent"
    assert list(train.inbox) == [b"\xff\x00\x01"]
