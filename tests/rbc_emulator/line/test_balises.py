from dataclasses import replace

import pytest

from etcs_stack.errors import InputError
from etcs_stack.language import content_problems, decode_telegram
from rbc_emulator.line import Balises, Signals
from rbc_emulator.line.export import transmitters
from rbc_emulator.line.values import LINE_VERSIONS
from tests.rbc_emulator.line.support import bundled_line, groups, heard, make_line, only, wire

NOW = 32767


@pytest.fixture(scope="module")
def level1():
    return bundled_line("level1")


@pytest.fixture(scope="module")
def mainline():
    return bundled_line("mainline")


def test_balises_come_in_the_order_passed_with_their_headers():
    reversed_pair = groups(900, orientation="falling", duplicated=True, linked=False)
    line = make_line(balise_groups=groups(100, balises=1) + reversed_pair)
    balises = Balises(line, Signals(line))
    names = "M_VERSION", "NID_C", "NID_BG", "N_PIG", "N_TOTAL", "M_DUP", "M_MCOUNT", "Q_LINK"
    passed = balises.between(0, 1000)
    assert [(at, *map(decode_telegram(data).get, names)) for at, data in passed] == [
        (100, 32, 123, 100, 0, 0, 0, 255, 1),
        (897, 32, 123, 900, 1, 1, 2, 255, 0),
        (900, 32, 123, 900, 0, 1, 1, 255, 0),
    ]
    assert balises.between(1000, 0) == passed[::-1]


@pytest.mark.parametrize(
    ("q_dir", "call", "announce", "enter", "leave", "hang_up", "first", "last"),
    [(1, 2, 3, 4, 96, 97, 45, 46), (0, 98, 97, 96, 4, 3, 46, 45)],
)
def test_the_main_line_leads_trains_in_across_and_out(
    mainline, q_dir, call, announce, enter, leave, hang_up, first, last
):
    def sent(km, nid, *names):
        return wire(only(heard(mainline, 1000 + km), nid, q_dir), *names)

    assert (
        sent(call, 42, "Q_RBC", "NID_RBC") == sent(announce, 42, "Q_RBC", "NID_RBC") == [1, first]
    )
    assert sent(announce, 41, "D_LEVELTR", "M_LEVELTR") == [1000, 3]
    assert sent(enter, 41, "D_LEVELTR", "M_LEVELTR") == [NOW, 3]
    assert sent(50, 131, "D_RBCTR", "NID_RBC", "NID_RADIO") == [0, last, 2**64 - 1]
    assert sent(leave, 41, "D_LEVELTR", "M_LEVELTR") == [NOW, 0]
    assert sent(hang_up, 42, "Q_RBC", "NID_RBC") == [0, last]
    assert heard(mainline, 1030) == []


def test_a_border_into_level_1_gives_an_ma_and_the_way_back_names_the_ntc():
    line = make_line(
        length="4 km",
        levels=[{"from": 0, "level": "NTC", "nid_ntc": 20}, {"from": "2 km", "level": 1}],
        balise_groups=groups(1000, 2000, 3000),
    )
    assert only(heard(line, 2000), 12, 1)["L_ENDSECTION"] == 2000
    assert {packet.nid for packet in heard(line, 1000)} == {41, 3}
    # 5.10.3.4.1: a train with 5 m + 5 % of error, and its antenna 15 m back, reads the MA first.
    assert 1003 + 55 + 15 <= only(heard(line, 1000), 41, 1)["D_LEVELTR"] < 1100
    assert wire(only(heard(line, 3000), 41, 0), "D_LEVELTR", "M_LEVELTR", "NID_NTC") == [
        1000,
        1,
        20,
    ]


def test_a_signal_group_follows_its_signal_and_changes_its_counter(level1):
    signals = Signals(level1)
    balises = Balises(level1, signals)
    clear = [decode_telegram(data) for _, data in balises.between(2390, 2410)]
    names = "V_MAIN", "L_ENDSECTION", "D_DP", "V_RELEASEDP"
    assert wire(only(heard(level1, 304), 12), *names) == [24, 2000, 100, 4]
    assert wire(only(heard(level1, 304), 5), "NID_BG") == [305, 306]
    assert signals.set("S2", clear=False) and not signals.set("S2", clear=False)
    danger = [decode_telegram(data) for _, data in balises.between(2390, 2410)]
    assert wire(danger[0].packet(12), "V_MAIN", "L_ENDSECTION") == [0, 0]
    assert danger[0].packet(137)["Q_SRSTOP"] == danger[0].packet(132)["Q_ASPECT"] == 0
    counters = [telegram["M_MCOUNT"] for telegram in clear + danger]
    assert counters[0] == counters[1] != counters[2] == counters[3]


def test_an_ma_runs_to_the_next_signal_at_danger(level1):
    line = replace(level1, level1_blocks=3)
    signals = Signals(line)
    assert only(heard(line, 302, signals), 12)["L_ENDSECTION"] == 6000
    signals.set("S3", clear=False)
    assert only(heard(line, 302, signals), 12)["L_ENDSECTION"] == 4000
    with pytest.raises(InputError, match="no signal 's3'; did you mean 'S3'"):
        signals.set("s3", clear=True)


@pytest.mark.parametrize(("balises", "length"), [(2, 1000), (4, 2000)])
def test_an_ma_is_cut_to_the_blocks_that_fit(balises, length):
    line = make_line(
        length="3 km",
        levels=[{"from": 0, "level": 1}],
        balise_groups=groups(2500, orientation="falling", balises=balises)
        + groups(1500, balises=4),
        signals=[{"id": at, "at": f"{at} m", "direction": "falling"} for at in (2500, 1500)]
        + [{"id": "end", "at": "1500 m"}],
        tsrs=[{"from": "600 m", "to": "700 m", "limit": "40 km/h"}] * 18,
    )
    expected = length + 500 * (balises == 4)
    assert only(heard(line, 2500), 12, 1)["L_ENDSECTION"] == expected


def test_infill_counts_from_the_group_of_the_next_signal(level1):
    reference, *rest = heard(level1, 303)
    assert (reference.nid, reference["NID_BG"]) == (136, 304)
    assert only(rest, 12) == only(heard(level1, 304), 12)


def test_a_loop_is_announced_and_follows_its_signal(level1):
    names = "NID_LOOP", "D_LOOP", "L_LOOP", "Q_LOOPDIR", "Q_SSCODE"
    assert wire(only(heard(level1, 305), 134), *names) == [1, 500, 1000, 1, 3]
    signals = Signals(level1)
    balises = Balises(level1, signals)
    assert balises.loop_at(3399) is balises.loop_at(4401) is None
    data, code = balises.loop_at(4000)
    message = decode_telegram(data)
    assert (code, message["Q_MEDIA"], message["NID_LOOP"]) == (3, 1, 1)
    assert (message.packets[0]["NID_BG"], message.packet(12)["L_ENDSECTION"]) == (306, 2000)
    signals.set("S3", clear=False)
    assert decode_telegram(balises.loop_at(4000).data).packet(12)["L_ENDSECTION"] == 0


def test_radio_infill_is_ordered_before_its_area_and_ended_beyond_its_signal(level1):
    names = "Q_RIU", "NID_C", "NID_RIU", "D_INFILL", "NID_BG"
    assert wire(only(heard(level1, 307), 133), *names) == [1, 123, 7, 300, 123, 308]
    assert wire(only(heard(level1, 309), 133), "Q_RIU", "NID_RIU") == [0, 7]


def test_a_group_sends_the_packets_written_for_it():
    packets = [{"packet": 132, "Q_DIR": 1, "Q_ASPECT": 1}]
    line = make_line(balise_groups=groups(100, packets=packets, duplicated=True))
    assert [(packet.nid, packet["Q_ASPECT"]) for packet in heard(line, 100)] == [(132, 1)] * 2


@pytest.mark.parametrize("version", LINE_VERSIONS, ids=str)
def test_every_bundled_telegram_is_valid_in_every_version(level1, mainline, version):
    for original in (level1, mainline):
        line = replace(original, system_version=version)
        for row in transmitters(line, Signals(line)):
            telegram = decode_telegram(bytes.fromhex(row.hex))
            assert telegram["M_VERSION"] == version.m_version
            assert len(row.hex) <= 2 * 104
            assert content_problems(telegram, version) == []
