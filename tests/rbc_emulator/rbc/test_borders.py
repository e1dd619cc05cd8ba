import pytest

from etcs_stack.identity import Address
from rbc_emulator.bundled import resolve
from rbc_emulator.line import load_line
from tests.rbc_emulator.rbc.playbook import NID_C, RBC, Railway, group, numbers

NEXT = Address.rbc(NID_C, 46)
RIU = Address.riu(NID_C, 7)
TWO_RBCS = [{"nid_rbc": 45, "from": "0 m"}, {"nid_rbc": 46, "from": "5100 m"}]


def levels(*stretches):
    return [{"from": f"{at} m", "level": level} for at, level in stretches]


def second_radio(railway, at):
    train = railway.peer(unit=NEXT, at=at)
    train.mode = "FS"
    return train.start()


def test_handover_with_two_radios():
    railway = Railway(rbcs=TWO_RBCS)
    assert railway.trackside.units == (RBC, NEXT)
    old = railway.running()
    order = old.first_ma.packet(131)  # 5.15.1.2
    assert (order["NID_RBC"], order["D_RBCTR"]) == (46, 5000)
    new = second_radio(railway, 150)
    for radio in (old, new):
        radio.report(at=2200, speed=100)
    assert old.take_ma() == 8000
    new.expect_nothing()
    assert new.view.unit == RBC
    new.report(at=5095)  # 3.15.1.4.2: the max safe front end
    assert new.view.unit == NEXT
    ma = new.take(3)
    assert 131 not in numbers(ma)
    old.report(at=5190)
    old.expect_nothing()  # 3.15.1.2.8
    old.report(at=5205)  # 3.15.1.2.7: the min safe rear end
    termination = old.expect(24).packet(42)
    assert (termination["Q_RBC"], termination["NID_RBC"]) == (0, 45)
    old.send(156)
    old.expect(39)
    new.report(at=7100)
    assert new.take_ma() == 14_000
    assert (new.view.unit, new.view.session) == (NEXT, "established")


def test_an_ma_counts_from_the_lrbg_that_its_own_rbc_was_told():
    railway = Railway(rbcs=TWO_RBCS)
    old, new = railway.running(), second_radio(railway, 150)
    new.report(at=1200)
    railway.order("signal", id="S6", aspect="clear")
    ma = old.take(3, NID_LRBG=group(0))  # 3.6.2.2.2 b)
    assert old.eoa(ma) == 8000


def test_handover_with_one_radio_keeps_the_track_meanwhile():
    railway = Railway(rbcs=TWO_RBCS)
    old = railway.running(at=4000)
    old.report(at=5205, speed=100)
    old.expect(24)
    old.send(156)
    old.hang_up()
    assert old.view.held == (5100, 10_050)
    new = second_radio(railway, 5400)
    assert new.take_ma() == 12_000
    assert new.view.unit == NEXT


def test_entry_from_level_0_needs_no_request():
    railway = Railway(levels=levels((0, 0), (3100, 2)))
    train = railway.peer(at=1200, level="L0")
    train.mode = "UN"
    train.start()
    ma = train.take(3)  # 5.10.3.2.3
    order = ma.packet(41)
    assert (train.eoa(ma), order["D_LEVELTR"], order["levels"][0]["M_LEVELTR"]) == (8000, 2000, 3)


def test_no_entry_while_the_first_block_is_held():
    railway = Railway(levels=levels((0, 0), (3100, 2)))
    leader = railway.running(1, at=3500)
    train = railway.peer(2, at=1200, level="L0")
    train.mode = "UN"
    train.start().expect_nothing()
    leader.report(at=4200)
    assert train.take_ma() == 4000


def test_exit_to_level_0_by_a_limit_of_authority():
    railway = Railway(levels=levels((0, 2), (3100, 0)))
    train = railway.running()
    ma = train.first_ma
    assert (train.eoa(ma), ma.packet(15)["V_LOA"]) == (3100, 16)  # 5.10.3.6.1 b)
    assert (ma.packet(41)["D_LEVELTR"], ma.packet(41)["levels"][0]["M_LEVELTR"]) == (3000, 0)
    train.report(at=3105, speed=80, level="L0", mode="UN")
    train.expect_nothing()
    train.report(at=3205)  # 5.10.3.6.2
    assert train.expect(24).packet(42)["Q_RBC"] == 0
    train.send(156)
    assert train.view is None


def test_exit_to_level_1_reaches_its_first_signal():
    groups = [{"nid_bg": n, "at": f"{at} m"} for n, at in enumerate((100, 2000, 3100, 4000))]
    signals = [{"id": "A", "at": "2 km"}, {"id": "B", "at": "4 km"}]
    layout = {"balise_groups": groups, "signals": signals}
    train = Railway(km=6, levels=levels((0, 2), (3100, 1)), **layout).running()
    assert (train.eoa(train.first_ma), train.first_ma.packet(15)["V_LOA"]) == (4000, 0)


def test_a_level_changed_by_the_driver_ends_the_session(train):
    train.report(level="L0", mode="UN")
    assert train.expect(24).packet(42)["Q_RBC"] == 0


@pytest.fixture
def in_level_1():
    train = Railway(load_line(resolve("line", "level1"))).peer(unit=RIU, at=4950, level="L1")
    train.mode = "FS"
    return train.open()


def test_infill_is_cyclic_and_follows_the_signal(in_level_1):
    train, railway = in_level_1, in_level_1.railway
    train.send(153, NID_C=NID_C, NID_BG=308, Q_INFILL=0)
    infill = train.expect(37, NID_LRBG=group(307))
    assert numbers(infill)[:2] == [136, 12]  # 8.7.15
    assert (infill.packet(136)["NID_BG"], infill.packet(12)["L_ENDSECTION"]) == (308, 2600)
    railway.wait(5)
    train.expect(37)  # 3.9.3.12 b)
    railway.order("signal", id="S4", aspect="stop")
    at_stop = train.expect(37).packet(12)
    assert (at_stop["V_MAIN"], at_stop["L_ENDSECTION"]) == (0, 0)
    train.send(153, NID_C=NID_C, NID_BG=308, Q_INFILL=1)
    train.expect_nothing(60)  # 3.9.3.13


def test_an_riu_says_why_it_gives_no_infill(in_level_1):
    in_level_1.send(153, NID_C=NID_C, NID_BG=304, Q_INFILL=0)
    in_level_1.request()
    in_level_1.expect_nothing(10)
    assert "group 304" in in_level_1.railway.decided("withheld")[0].text
    assert in_level_1.railway.decided("ignored")[0].clause == "8.5.2"


def test_an_riu_ends_a_session_with_packet_143(in_level_1):
    train, railway = in_level_1, in_level_1.railway
    assert railway.order("position_reports", every="5 s")() == "refused"  # 8.4.4.4.1
    order = railway.order("end_session")
    assert train.expect(24).packet(143)["NID_RIU"] == 7
    train.send(156)
    assert (order(), train.view) == ("terminated", None)
