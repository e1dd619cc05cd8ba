"""Balise groups, linking and the confidence interval (3.4, 3.6, 3.16.2) on the whole train."""

import pytest

from etcs_stack.identity import join_id
from etcs_stack.language import encode_telegram
from etcs_stack.language.model import Packet, Telegram
from etcs_stack.modes import Level, Mode
from onboard_stub.interfaces import BaliseRead, Odometry
from tests.onboard_stub.kernel.rig import (
    NID_C,
    NOW,
    Train,
    description,
    linking,
    ma,
    packet,
)
from tests.onboard_stub.kernel.test_authority import DOUBT, start_in_cab_b


def telegram(number, n_pig=0, size=1, packets=(), **header):
    fields = {"Q_UPDOWN": 1, "M_VERSION": 32, "Q_MEDIA": 0, "N_PIG": n_pig, "N_TOTAL": size - 1}
    fields |= {"M_DUP": 0, "M_MCOUNT": 255, "NID_C": NID_C, "NID_BG": number, "Q_LINK": 1}
    return encode_telegram(Telegram(fields | header, list(packets)))


def read(train, *telegrams, step=3):
    for each in telegrams:
        train.run(step)
        train.give(BaliseRead(each))


def report(train):
    train.rbc(24, packet(58, T_CYCLOC=255, D_CYCLOC=NOW, M_LOC=0, locations=[]))
    return train.last(136).packet(0, 1)


def errors(train):
    return [m.packet(4)["M_ERROR"] for _, m in train.messages if m.packet(4)]


def linked(*links, reaction):
    train = Train().reach(Mode.FS)
    train.rbc(24, linking(*links, reaction=reaction))
    return train


@pytest.mark.parametrize(
    ("offset", "clauses"),
    [(-20, ["3.16.2.3.1 a)"]), (-18, []), (18, []), (20, ["3.16.2.3.1 b)"])],
)
def test_the_window_is_the_accuracy_of_the_link_and_the_trains_interval(offset, clauses):
    train = linked((500, 7), reaction=0)  # Q_LOCACC is 2 m
    train.run(490 + offset)
    train.group(number=7)
    assert train.clauses("balise_error") == clauses  # 3.4.4.4.3
    assert (train.mode, errors(train)) == ((Mode.TR, [0]) if clauses else (Mode.FS, []))


def test_a_linked_group_resets_the_interval_and_relocates_the_eoa():
    train = Train().reach(Mode.SR)
    train.authorise(linking((500, 7)), length=800)
    train.run(500)  # the odometry reads 10 m too much
    train.group(number=7)
    fields = train.last(136).packet(0).fields
    assert [fields[name] for name in ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")] == [4, 7, 7]
    assert round(train.dmi.target_distance) == 300 - 4 - 7  # 3.6.4.3 a)


def test_a_group_in_the_wrong_direction_trips_whatever_the_reaction():
    train = linked((100, 7), reaction=2)
    train.run(84)
    read(train, telegram(7, 1, 2), telegram(7, 0, 2))
    assert (train.mode, train.clauses("balise_error")) == (Mode.TR, ["3.16.2.3.2"])


def test_two_missed_groups_in_a_row_brake_and_are_reported():
    train = linked((100, 7), (100, 8), reaction=2)
    train.run(150)
    assert (errors(train), train.tiu.service_brake) == ([0], False)
    train.run(100)
    assert (errors(train), train.tiu.service_brake) == ([0, 0, 7], True)  # 3.16.2.7.1.1


@pytest.mark.parametrize(("q_link", "m_error"), [(1, 1), (0, 2)])
def test_a_missed_balise_brakes_and_is_reported(q_link, m_error):
    train = Train().reach(Mode.FS)
    read(train, telegram(7, 0, 2, Q_LINK=q_link))
    train.run(20)
    assert (errors(train), train.tiu.service_brake) == ([m_error], True)  # 3.16.2.4.4, 3.16.2.5.1


def test_the_duplicate_stands_in_for_a_missed_balise():
    train = linked((100, 7), reaction=0)
    train.run(88)
    read(train, telegram(7, 1, 2, M_DUP=2))
    train.run(20)
    assert (train.mode, errors(train)) == (Mode.FS, [])  # 3.16.2.4.2
    assert train.last(136).packet(0)["NID_LRBG"] == join_id(NID_C, 7)


def test_a_single_balise_is_reported_in_packet_1_until_message_45():
    train = Train().reach(Mode.SR)
    read(train, telegram(7))
    first = train.last(136).packet(1)
    assert (first["NID_PRVLRBG"], first["Q_DIRLRBG"]) == (join_id(NID_C, 1), 1)  # 3.4.2.3.3.2
    train.lrbg = 7
    train.rbc(45, Q_ORIENTATION=0)
    assert (report(train).nid, report(train)["Q_DIRLRBG"]) == (0, 0)


def test_a_kilometre_that_counts_from_a_single_balise_is_explained():
    train = Train(Level.L1).reach(Mode.SR)
    reference = {"Q_NEWCOUNTRY": 0, "NID_BG": 7, "D_POSOFF": 0, "Q_MPOSITION": 1, "M_POSITION": 9}
    read(train, telegram(7, packets=[packet(79, references=[reference])]))
    assert train.clauses("ignored") == ["3.6.6.7"]


def test_the_rbc_may_refer_to_the_eighth_last_reported_group():
    train = Train().reach(Mode.FS)
    for _ in range(8):
        train.run(99)
        train.group()
    train.lrbg = 101  # 700 m in rear of the LRBG
    train.rbc(3, ma(1000))
    assert round(train.dmi.target_distance) == 300 - 4 - DOUBT  # 3.6.2.2.2 c)


def test_over_reading_counts_against_the_direction_in_which_it_was_run():
    def doubts():
        return report(train)["L_DOUBTOVER"] - DOUBT, report(train)["L_DOUBTUNDER"] - DOUBT

    train = Train().reach(Mode.NL)
    train.give(Odometry(1000, 5, over_reading=50, under_reading=10))
    assert doubts() == (50, 10)  # 3.6.4.4
    train.give(Odometry(900, 0, over_reading=55, under_reading=11))
    assert doubts() == (51, 15)
    train.signal("cab", "B")
    assert doubts() == (15, 51)


def test_linking_from_a_shifted_reference_does_not_expect_the_lrbg_again():
    train = Train().reach(Mode.SR)
    train.rbc(33, ma(5000), *description(), linking((100, 1), (500, 7), reaction=0), D_REF=-100)
    train.run(100)
    assert train.mode is Mode.FS  # 3.7.3.1 m)


def test_a_train_that_has_turned_expects_its_lrbg_when_linking_names_it():
    train = Train().reach(Mode.FS)
    train.run(90)
    train.group(number=7)  # 100 m past group 1
    train.run(300)
    train.stop()
    start_in_cab_b(train)
    train.lrbg = 1
    links = linking((300, 7), (100, 1), reaction=0)
    train.rbc(33, ma(5000), *description(), links, D_REF=400)
    train.run(-330)
    assert train.clauses("balise_error") == ["3.16.2.3.1 b)"]


@pytest.mark.parametrize(("m_version", "nid"), [(32, 0), (17, 200)])
@pytest.mark.parametrize("covered", [True, False])
def test_a_cover_hides_a_telegram_that_is_broken_after_its_marker(m_version, nid, covered):
    train = Train(Level.L1).reach(Mode.FS)
    train.group(packet(6, Q_VBCO=1, NID_VBCMK=4 if covered else 5, NID_C=NID_C, T_VBC=1))
    marker = Packet(nid, {"Q_DIR": 2, "NID_VBCMK": 4})
    whole = telegram(7, packets=[marker, *description()], M_VERSION=m_version)
    read(train, whole[:14])
    assert train.tiu.service_brake is not covered  # 3.15.9.3 b)
