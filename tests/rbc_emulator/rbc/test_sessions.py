import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language import Message, Packet, encode_message
from etcs_stack.ports import DataReceived, Disconnected
from rbc_emulator.rbc import Ordered, parse_order
from tests.rbc_emulator.rbc.playbook import START, Peer, Railway


def supervised(**settings):
    return Railway(national_values={"T_NVCONTACT": "30 s"}, **settings)


@pytest.mark.parametrize(("version", "wire"), [("1.0", 16), ("1.1", 17), ("2.0", 32), ("2.1", 33)])
def test_initiation_is_answered_with_the_version_of_the_line(version, wire):
    train = Railway(system_version=version).peer()
    stamp = train.send(155)
    train.expect(32, M_VERSION=wire, NID_LRBG=UNKNOWN_LRBG, T_TRAIN=stamp)  # 3.5.3.7 c)
    assert train.view.session == "opening"


@pytest.mark.parametrize("nid", [154, 159])
def test_either_report_establishes_the_session(railway, nid):
    train = railway.peer()
    train.send(155)
    train.expect(32)
    train.send(nid)  # 3.5.3.9
    assert train.view.session == "established"


def test_silence_after_acknowledging_termination():
    train = supervised().running()
    train.send(156)
    train.expect(39, M_ACK=0)  # 8.4.4.6.3
    train.send(156)
    train.request(START)
    train.expect_nothing(100)  # 3.5.5.4
    assert train.railway.released == [train.link]


def test_session_survives_a_lost_connection_for_five_minutes(railway, train):
    train.hang_up()
    railway.wait(299)
    train.connect()
    train.request(START)  # 3.5.4.1: no new 155
    train.take(3)
    train.hang_up()
    railway.wait(301)
    assert train.view.session == "lost"  # 3.5.4.2.1
    train.connect()
    train.request(START)
    train.expect_nothing()
    assert "no session" in railway.decided("ignored")[0].text


def test_what_awaits_an_answer_is_sent_on_the_new_connection(railway, train):
    train.hang_up()
    stop = railway.order("emergency_stop")
    railway.wait(60)
    assert stop() == "no_answer"
    train.connect()
    railway.wait(1.1)
    train.expect(16)


def test_a_restarted_train_begins_anew_with_an_earlier_clock(railway, train):
    railway.wait(100)
    again = Peer(railway, 1, clock=-9000).connect()
    assert railway.released == [train.link]
    again.start().request(START)
    assert again.take_ma() == 6000


def test_stamps_rise_through_the_wrap():
    train = supervised().running(clock=2**32 - 1500)
    train.railway.wait(21)
    first, second = train.expect(24), train.expect(24)
    assert first["T_TRAIN"] > 2**31 > second["T_TRAIN"]  # 3.16.3.2.3
    train.request(START)
    train.take(3)


def test_a_burst_waits_for_the_trains_clock(railway, train):
    for ticket in range(40):
        railway.feed(Ordered(ticket, parse_order({"send": {"message": 24}})))
    assert len(train.inbox) < 40
    railway.wait(1)
    assert len(train.inbox) == 40


@pytest.mark.parametrize("rate", [0.5, 0.9995, 1, 20])
def test_the_train_always_has_a_stamp_within_t_nvcontact(rate):
    railway = supervised()
    train = railway.peer(rate=rate)
    train.strict = rate >= 0.999  # a slow clock takes two seconds to be noticed
    train.start()
    railway.wait(3)
    train.report()
    train.strict, latest = True, train.clock
    train.inbox.clear()
    for _ in range(600):
        railway.wait(1 / rate)
        while train.inbox:
            if (message := train.expect(24))["M_ACK"]:
                train.acknowledge(message)
            assert message.packets == []  # 3.16.3.4.7
            latest = message["T_TRAIN"]
        assert train.clock - latest < 3000  # 3.16.3.4.1


def test_a_stamp_of_the_train_shows_that_an_empty_message_is_due():
    train = supervised().running()
    train.clock_start += 1100
    train.report()
    train.expect(24, M_ACK=0)


def test_no_empty_messages_without_t_nvcontact(train):
    train.expect_nothing(3600)


def test_an_unacknowledged_message_is_repeated_three_times(railway):
    train = railway.peer().open()
    stamp = train.train_data()
    railway.wait(60)
    for _ in range(4):
        train.expect(8, T_TRAIN_REF=stamp)
    train.expect_nothing(60)


def test_a_late_acknowledgement_of_the_first_sending_counts(railway, train):
    order = railway.order("position_reports", every="5 s")
    railway.wait(6)
    train.take(24)
    assert order() == "acknowledged"
    train.expect(24)
    train.expect_nothing(60)


def test_an_old_or_duplicated_message_is_not_used(railway, train):
    stamp = train.send(132, Q_MARQSTREASON=START)
    train.expect(3)
    train.send(132, Q_MARQSTREASON=START, T_TRAIN=stamp)
    train.send(132, Q_MARQSTREASON=START, T_TRAIN=stamp - 1)
    train.send(155, T_TRAIN=stamp - 1)
    train.expect_nothing()
    assert [each.clause for each in railway.decided("ignored")] == ["3.16.3.3.3"] * 3


def test_a_key_for_one_engine_does_not_speak_for_another(railway, train):
    impostor = Peer(railway, 1).connect(remote=2)
    impostor.send(155)
    impostor.send(156)
    impostor.expect_nothing()
    assert len(railway.decided("rejected")) == 2
    assert train.view.session == "established"
    assert railway.released == []


def test_an_unproven_peer_cannot_take_an_authenticated_session(railway, train):
    impostor = Peer(railway, 1).connect(authenticated=False)
    impostor.send(155)
    impostor.expect_nothing()
    train.request(START)
    train.take(3)


def test_without_macs_the_first_message_names_the_train(railway):
    train = Peer(railway, 8776856).connect(remote=0, authenticated=False).start()
    train.hang_up()
    train.connect(remote=0, authenticated=False)
    train.request(START)
    assert train.take_ma() == 6000
    train.send(155, NID_ENGINE=7)
    assert railway.trackside.train(7) is None


def test_a_connection_that_says_nothing_is_released(railway):
    train = railway.peer()
    railway.wait(76)
    assert railway.released == [train.link]
    assert railway.trackside.deadline is None


def test_inputs_for_unknown_links_are_ignored(railway):
    assert railway.trackside.handle(Disconnected(99), 0) == []
    assert railway.trackside.handle(DataReceived(99, b"x"), 0) == []


TO_TRAIN = encode_message(Message(24, {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 1}))


@pytest.mark.parametrize("payload", [b"", b"\x88", bytes(range(40)), b"\xff" * 2000, TO_TRAIN])
def test_garbage_gives_one_reason_and_the_session_goes_on(railway, train, payload):
    train.send_bytes(payload)
    assert len(railway.decided("rejected")) == 1
    train.request(START)
    train.take(3)


@pytest.mark.parametrize("name", ["Q_SCALE", "Q_DLRBG", "Q_DIRLRBG"])
def test_a_spare_value_in_a_report_rejects_the_message(railway, train, name):
    train.at = 900
    train.send(136, Packet(0, train.position().fields | {name: 3}))
    assert railway.decided("rejected")[0].clause == "3.16.3.1.1 c)"
    assert train.view.position == 150


def test_an_error_report_is_put_into_words(railway, train):
    train.send(136, Packet(4, {"M_ERROR": 4}))
    assert "sequence" in railway.decided("train_error")[0].text.lower()
