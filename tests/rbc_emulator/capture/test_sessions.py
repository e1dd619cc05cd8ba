"""MACs, sequence numbers, versions and pairing."""

import pytest

from etcs_stack.euroradio import Keys
from rbc_emulator.capture.records import EtcsMessage, Note, Transmission
from rbc_emulator.capture.wording import faults
from tests.rbc_emulator.capture.traffic import KEYS, KMAC, REPORT, Call, only, payload, read, report


def messages(segments, keys=None):
    return only(EtcsMessage, read(segments, keys))


def opening(version, engine=7):
    return payload(155, engine=engine), payload(32, M_VERSION=version)


@pytest.mark.parametrize(
    ("keys", "state"),
    [
        (KEYS, "ok"),
        (Keys.single("f0" * 24), "bad"),
        (None, "unchecked"),
        (Keys.no_mac(), "unchecked"),
    ],
)
def test_every_mac_is_verified_and_a_wrong_key_hides_nothing(keys, state):
    records = read(Call().handshake().send(*opening("1.0")).release().segments, keys)
    assert [r.mac for r in only(Transmission, records)] == ["unchecked", *[state] * 5, "unchecked"]
    assert str(only(EtcsMessage, records)[-1].session.version) == "1.0"


def test_a_missing_key_is_said():
    records = read(Call().handshake().send(report()).segments, Keys({(8, None): KMAC}))
    assert "no key for train 7 and RBC 123/45" in only(Note, records)[0].text
    assert records[-1].mac == "unchecked"


def test_what_a_receiver_drops_does_not_steer_the_session():
    call = Call().handshake().send(*opening("2.0"))
    forged = call.dt(payload(32, M_VERSION="1.0"))
    call.tcp(False, forged[:-8] + bytes(8))
    call.sequence[False] -= 1
    call.send(payload(32, M_VERSION="1.1"))
    call.sequence[False] += 2
    call.send(payload(24))
    bad, repeated, last = messages(call.segments, KEYS)[2:]
    assert faults(bad) == ["bad MAC", "the receiver drops it"]
    assert faults(repeated) == ["ALE sequence number 3 where 4 was due", "the receiver drops it"]
    assert faults(last) == ["ALE sequence number 6 where 4 was due"]
    assert str(last.version) == "2.0"


@pytest.mark.parametrize("calls_as_0", [False, True])
def test_each_session_keeps_its_version_across_a_reconnection(calls_as_0):
    def call(engine, port):
        return Call(0 if calls_as_0 else engine, port).handshake()

    segments = call(7, 1).send(*opening("2.3", 7)).segments
    segments += call(8, 2).send(*opening("1.0", 8)).segments
    segments += call(8, 3).send(payload(24), report(engine=8)).segments
    segments += call(7, 4).send(report(version="2.3", M_MODE="SM"), payload(24)).segments
    segments += call(7, 5).send(*opening("2.0"), report()).segments
    found = messages(segments)
    resumed = [(m.session.nid_engine, str(m.version)) for m in found[4:8]]
    assert resumed == [(8, "1.0"), (8, "1.0"), (7, "2.3"), (7, "2.3")]
    assert found[6].session is found[0].session is not found[-1].session
    assert str(found[-1].version) == "2.0"
    assert not any(m.version_assumed or m.error for m in found)


@pytest.mark.parametrize(("supported", "read_in"), [("2.1", "2.1"), ("3.0", "2.3"), (None, "2.0")])
def test_a_late_rbc_speaks_the_language_of_an_older_on_board(supported, read_in):
    packets = [{"packet": 2, "versions": [{"M_VERSION": supported}]}] if supported else []
    established = payload(159, version="2.1" if supported else "2.0", packets=packets)
    call = Call().handshake().send(*opening("2.3"), established, report(version=read_in))
    last = messages(call.segments)[-1]
    assert (str(last.version), last.error) == (read_in, None)


def test_without_message_32_the_version_is_a_guess_that_follows_the_messages():
    call = Call().handshake().send(payload(24), report(version="2.2"))
    found = [(str(m.version), m.version_assumed, m.error) for m in messages(call.segments)]
    assert found == [("2.0", True, None), ("2.2", True, None)]


def test_with_message_32_another_version_is_a_fault():
    call = Call().handshake().send(*opening("2.0"), report(version="2.2"))
    last = messages(call.segments)[-1]
    assert last.message is None and "fits system version 2.2" in str(last.error)


def test_answers_are_paired_by_what_they_quote():
    def verdict(nid, quoted):
        return payload(nid, T_TRAIN_REF=quoted, packets=[REPORT])

    def stop_taken(number):
        return payload(147, NID_EM=number, Q_EMERGENCYSTOP=2, packets=[REPORT])

    authority = {"packet": 15, "Q_DIR": 1, "Q_SCALE": 1, "V_LOA": 0, "T_LOA": 0, "L_ENDSECTION": 9}
    authority |= dict.fromkeys(("Q_SECTIONTIMER", "Q_ENDTIMER", "Q_DANGERPOINT", "Q_OVERLAP"), 0)
    exchange = [
        (payload(9, 10, packets=[authority], M_ACK=1), None),
        (payload(9, 11, packets=[authority]), None),
        (payload(16, 12, NID_EM=3), None),
        (verdict(137, 99), None),
        (verdict(138, 10), 0),
        (payload(146, T_TRAIN_REF=10), 0),
        (stop_taken(4), None),
        (stop_taken(3), 2),
        (verdict(137, 11), 1),
        (verdict(137, 11), None),
    ]
    found = messages(Call().handshake().send(*(sent for sent, _ in exchange)).segments)
    assert [m.answers and m.answers.frame - 8 for m in found] == [index for _, index in exchange]
