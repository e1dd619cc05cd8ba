import pytest

from etcs_stack.identity import Address
from etcs_stack.modes import Level, Mode
from onboard_stub.rules.storage import Data
from tests.onboard_stub.position.rig import packet
from tests.onboard_stub.track.rig import TrackRig

PLAIN = {"Q_TEXTCLASS": 0, "Q_TEXTDISPLAY": 0, "D_TEXTDISPLAY": 32767, "L_TEXTDISPLAY": 32767}
PLAIN |= {"M_MODETEXTDISPLAY": 15, "M_LEVELTEXTDISPLAY": 5, "T_TEXTDISPLAY": 1023}
PLAIN |= {"M_MODETEXTDISPLAY_END": 15, "M_LEVELTEXTDISPLAY_END": 5, "Q_TEXTCONFIRM": 0}
PLAIN |= {"Q_CONFTEXTDISPLAY": 0, "Q_TEXTREPORT": 0, "X_TEXT": "Slow", "Q_TEXT": 0}


def text(nid=72, **fields):
    return packet(nid, **PLAIN | fields)


def shown(rig, place=None, now=None):
    rig.run(place, now)
    return [item.text for item in rig.track.texts.shown]


@pytest.fixture
def rig():
    return TrackRig()


def test_a_text_between_two_places_is_shown_once_and_recorded(rig):
    rig.give(text(D_TEXTDISPLAY=100, L_TEXTDISPLAY=50))
    assert [shown(rig, p) for p in (99, 100, 90, 150, 120)] == [[], ["Slow"], ["Slow"], [], []]
    assert [name for name, _ in rig.records] == ["start_plain_text", "stop_plain_text"]


@pytest.mark.parametrize("need_all", [0, 1])
def test_one_or_all_events_start_and_end_it(rig, need_all):
    events = {"D_TEXTDISPLAY": 100, "M_MODETEXTDISPLAY": 1}
    events |= {"T_TEXTDISPLAY": 10, "M_LEVELTEXTDISPLAY_END": 3}
    rig.give(text(Q_TEXTDISPLAY=need_all, **events))
    assert bool(shown(rig, 100)) != need_all
    rig.position.mode = Mode.OS
    assert shown(rig)
    assert rig.track.deadline == 10
    assert bool(shown(rig, now=10)) == need_all
    assert rig.track.deadline is None
    rig.track.level = Level.L1
    assert not shown(rig)


def test_a_text_whose_end_holds_at_once_is_never_shown(rig):
    rig.give(text(D_TEXTDISPLAY=0, L_TEXTDISPLAY=2, Q_TEXTCONFIRM=3))
    assert (rig.records, rig.clauses()) == ([], ["3.12.3.4.4"])
    assert not rig.track.texts.emergency_brake


@pytest.mark.parametrize("confirm", [1, 2, 3])
def test_an_unacknowledged_text_stays_and_may_brake(rig, confirm):
    texts = rig.track.texts
    rig.give(text(76, T_TEXTDISPLAY=5, Q_TEXTCONFIRM=confirm))
    assert not (texts.service_brake or texts.emergency_brake)
    assert shown(rig, now=5) == ["Level crossing not protected"]  # 3.12.3.4.7.1
    assert (texts.service_brake, texts.emergency_brake) == (confirm == 2, confirm == 3)
    texts.acknowledge()
    assert not (shown(rig) or texts.service_brake or texts.emergency_brake)


@pytest.mark.parametrize("additional", [0, 1])
def test_an_early_acknowledgement(rig, additional):
    rig.give(text(T_TEXTDISPLAY=5, Q_TEXTCONFIRM=2, Q_CONFTEXTDISPLAY=additional))
    rig.track.texts.acknowledge()
    assert bool(shown(rig)) == additional  # 3.12.3.4.3.2
    assert not (shown(rig, now=5) or rig.track.texts.service_brake)


def test_an_identifier_is_taken_until_its_acknowledgement(rig):
    order = text(Q_TEXTCONFIRM=1, Q_TEXTREPORT=1, NID_TEXTMESSAGE=9, NID_C=1, NID_RBC=2)
    rig.give(order, order)
    assert rig.clauses() == ["3.12.3.5.3"]
    assert rig.track.texts.acknowledge() == (9, Address.rbc(1, 2))
    rig.give(order)
    assert shown(rig) == ["Slow"]


def test_a_shortening_deletes_only_texts_that_start_beyond_it(rig):
    places = {"now": 32767, "near": 100, "far": 300}
    rig.give(*(text(X_TEXT=name, D_TEXTDISPLAY=place) for name, place in places.items()))
    rig.track.delete(Data.PLAIN_TEXT, 200)
    assert shown(rig, 400) == ["now", "near"]  # A.3.4.1.3 [8]


def test_the_number_of_texts_is_limited(rig):
    rig.give(*(text(X_TEXT=str(number)) for number in range(33)))
    assert (shown(rig), rig.clauses()) == ([str(n) for n in range(1, 33)], ["3.12.3"])
