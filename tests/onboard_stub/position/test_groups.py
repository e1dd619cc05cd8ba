import pytest

from etcs_stack.language import Packet
from etcs_stack.modes import Mode
from tests.onboard_stub.position.rig import Rig, bg, link, packet, started, telegram

NOMINAL = packet(66, Q_DIR=1, NID_TSR=1)
REVERSE = packet(66, Q_DIR=0, NID_TSR=2)
BOTH = packet(66, NID_TSR=3)


@pytest.mark.parametrize(
    ("options", "taken", "location"),
    [
        ({}, [NOMINAL, BOTH], 100),
        ({"nominal": False}, [REVERSE, BOTH], 103),  # 3.4.2.2.1: the origin is balise 1
        ({"size": 8}, [NOMINAL, BOTH], 100),
        ({"size": 1}, [BOTH], 100),  # 3.6.3.1.4
    ],
)
def test_packets_are_chosen_by_the_groups_direction(options, taken, location):
    rig = started()
    rig.group(2, 100, [NOMINAL, REVERSE, BOTH], **options)
    (message,) = rig.messages()
    assert (list(message.packets), message.reference.location) == (taken, location)


@pytest.mark.parametrize(("mode", "taken"), [(Mode.SH, REVERSE), (Mode.UN, NOMINAL)])
def test_running_backwards_the_crossing_direction_counts_only_when_shunting(mode, taken):
    rig = started(mode=mode)
    rig.group(2, -100, [NOMINAL, REVERSE], nominal=False, step=-3)
    assert rig.messages()[0].packets == (taken,)  # 3.6.3.1.3


def test_balises_are_ignored_in_a_reverse_movement():
    rig = started()
    rig.group(2, -10, step=-3)
    assert (rig.messages(), rig.clauses()) == ([], ["3.14.3.6"] * 2)


def test_directional_data_is_rejected_while_the_position_is_unknown():
    rig = Rig()
    rig.group(2, 100, [NOMINAL, BOTH], Q_LINK=0)
    assert (rig.messages()[0].packets, rig.clauses()) == ((BOTH,), ["3.6.3.1.3.1"])
    assert rig.position.lrbg is None  # 3.6.1.4


DEFECTS = {
    "a": lambda rig, **h: rig.balise(100, telegram(2, 0, **h)),
    "b": lambda rig, **h: (rig.balise(100, None), rig.balise(103, telegram(2, 1, **h))),
    "c": lambda rig, **h: (
        rig.balise(100, telegram(2, 0, **h), "Q_SCALE 3 is spare"),
        rig.balise(103, telegram(2, 1, **h)),
    ),
    "d": lambda rig, **h: (
        rig.balise(100, telegram(2, 0, M_MCOUNT=1, **h)),
        rig.balise(103, telegram(2, 1, M_MCOUNT=2, **h)),
    ),
}


@pytest.mark.parametrize("letter", DEFECTS)
@pytest.mark.parametrize(
    ("links", "q_link", "clause", "m_error", "reaction"),
    [
        ([link(2, 100, reaction=0)], 1, "3.16.2.4.1", 1, "TRIP"),
        ([], 1, "3.16.2.4.4", 1, "SERVICE_BRAKE"),
        ([link(9, 900)], 0, "3.16.2.5.1", 2, "SERVICE_BRAKE"),
    ],
)
def test_an_inconsistent_message_is_rejected(letter, links, q_link, clause, m_error, reaction):
    rig = started(*links)
    DEFECTS[letter](rig, Q_LINK=q_link)
    rig.go(130)
    assert rig.faults() == [(f"{clause} {letter})", m_error, reaction)]
    assert (rig.messages(), rig.position.lrbg.identity) == ([], bg(1))  # A.3.3.4 a)


@pytest.mark.parametrize("letter", DEFECTS)
def test_errors_in_a_group_that_linking_does_not_announce_cause_nothing(letter):
    rig = started(link(9, 900))
    DEFECTS[letter](rig)
    rig.go(130)
    assert (rig.notices, rig.clauses()) == ([], ["3.16.2.4.3"])


def test_a_group_with_no_readable_balise_counts_as_unlinked():
    rig = started()
    rig.balise(100, None)
    rig.balise(103, None)
    rig.go(120)
    assert rig.faults() == [("3.16.2.5.1 b)", 2, "SERVICE_BRAKE")]  # 3.16.2.2.1


@pytest.mark.parametrize(("counters", "good"), [((7, 255), True), ((254,), False), ((7, 7), True)])
def test_message_counters(counters, good):
    rig = started()
    for pig, counter in enumerate(counters):
        rig.balise(100 + pig, telegram(2, pig, len(counters), M_MCOUNT=counter))
    assert (bool(rig.messages()), bool(rig.faults())) == (good, not good)


def test_packet_145_spares_the_brake_but_not_the_message():
    rig = started()
    rig.balise(100, telegram(2, 0, packets=[packet(145)]))
    rig.go(130)
    assert (rig.faults(), rig.messages()) == ([("3.16.2.4.4 a)", 1, "NONE")], [])


@pytest.mark.parametrize(
    ("links", "content", "good"),
    [([link(2, 100, accuracy=4)], NOMINAL, True), ([], BOTH, True), ([], NOMINAL, False)],
)
def test_a_duplicate_stands_in_for_a_missed_balise(links, content, good):
    rig = started(*links)  # 3.16.2.4.2, 3.16.2.4.4.1 a)
    rig.balise(103, telegram(2, 1, packets=[content], M_DUP=2))
    rig.go(130)
    assert [message.packets for message in rig.messages()] == [(content,)] * good
    assert bool(rig.faults()) != good


@pytest.mark.parametrize(
    ("first", "second", "used"),
    [([NOMINAL], [BOTH], 1), ([BOTH], [packet(254)], 0), ([packet(254)], [BOTH], 1)],
)
def test_of_two_duplicates_one_makes_the_message(first, second, used):
    rig = started()  # 3.16.2.4.8.1, 3.16.2.4.8.2
    rig.balise(100, telegram(2, 0, packets=first, M_DUP=1))
    rig.balise(103, telegram(2, 1, packets=second, M_DUP=2))
    assert list(rig.messages()[0].packets) == (first, second)[used]


def test_a_missed_balise_in_the_middle_gives_one_error():
    rig = started()
    rig.balise(100, telegram(2, 0, 3))
    rig.go(120)
    rig.balise(124, telegram(2, 2, 3))
    rig.go(200)
    assert rig.faults() == [("3.16.2.4.4 a)", 1, "SERVICE_BRAKE")]


def test_infill_reaches_to_the_end_of_its_telegram():
    rig = started()
    rig.now = 7
    rig.balise(100, telegram(2, 0, packets=[packet(136, Q_NEWCOUNTRY=0, NID_BG=9), NOMINAL]))
    rig.now = 8
    rig.balise(103, telegram(2, 1, packets=[BOTH]))
    (message,) = rig.messages()
    assert (message.packets, message.infill_group, message.infill) == ((BOTH,), bg(9), (NOMINAL,))
    assert message.started == 7  # 3.8.4.6.5 a)


@pytest.mark.parametrize("end", ["none", "order", "time", "country"])
def test_a_virtual_balise_cover_hides_telegrams_until_it_ends(end):
    rig = started()  # 3.15.9.5
    rig.store(packet(6, Q_VBCO=1, NID_VBCMK=5, NID_C=123, T_VBC=2))
    rig.now = 2 * 86400 - (end != "time")
    if end == "order":
        rig.store(packet(6, Q_VBCO=0, NID_VBCMK=5, NID_C=123))
    if end == "country":
        rig.group(7, 50, NID_C=124)
    rig.group(2, 100, [Packet(0, {"NID_VBCMK": 5})], size=1)
    assert (rig.position.lrbg.identity == bg(2)) == (end != "none")
