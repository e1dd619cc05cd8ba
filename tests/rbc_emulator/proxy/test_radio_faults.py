import pytest

from etcs_stack.euroradio import Keys, ale, sapdu
from etcs_stack.identity import Address
from rbc_emulator.bench.faults import MAX_DELAYED
from tests.rbc_emulator.proxy.rig import (
    ACCEPTED,
    ACCEPTED_WITH_ACK,
    GENERAL,
    KEYS,
    KMAC,
    Call,
    Rig,
    au1,
)


def flipped(packet):
    return packet[:-1] + bytes([packet[-1] ^ 1])


@pytest.mark.parametrize("keys", [None, KEYS])
@pytest.mark.parametrize(
    ("fault", "arriving"),
    [
        ({"action": "drop", "message": 24}, [ACCEPTED]),
        ({"action": "drop", "packet": 58}, [ACCEPTED]),
        ({"action": "drop", "direction": "train_to_track"}, [GENERAL, ACCEPTED]),
        ({"action": "delay", "by": "2 s", "message": 24}, [ACCEPTED, GENERAL]),
        ({"action": "duplicate", "count": 1}, [GENERAL, GENERAL, ACCEPTED]),
        ({"action": "reorder"}, [ACCEPTED, GENERAL]),
    ],
)
def test_faults_that_need_no_key_leave_the_numbers_in_order(keys, fault, arriving):
    rig = Rig(keys)
    call = Call(rig)
    assert rig.order({"radio_fault": fault}).outcome == "done"
    for byte in call.down(2, GENERAL) + call.down(3, ACCEPTED):
        call.rbc.wire.write(bytes([byte]))
    rig.wait(3)
    rig.order("clear_faults")
    di = ale.Packet(ale.DISCONNECT, 4, sapdu.di(1, 0, 0))
    for byte in bytes(di):
        call.rbc.wire.write(bytes([byte]))
    rig.wait()
    expected = [call.down(number, payload) for number, payload in enumerate(arriving, 2)]
    assert call.train.got == b"".join(expected) + bytes(di._replace(sequence=2 + len(arriving)))


def test_a_mac_is_spoilt_without_a_key():
    rig = Rig(None)
    call = Call(rig)
    rig.fault("corrupt_mac", count=1)
    rig.write(call.rbc, call.down(2, GENERAL) + call.down(3, ACCEPTED))
    assert call.train.got == flipped(call.down(2, GENERAL)) + call.down(3, ACCEPTED)


def test_the_senders_own_gap_and_repetition_survive_a_shift_across_the_wrap():
    rig = Rig()
    call = Call(rig)
    rig.fault("duplicate", message=24)
    rig.write(call.rbc, call.down(30_000, ACCEPTED) + call.down(60_000, ACCEPTED))
    call.train.take()
    sent = [(65_535, GENERAL), (0, ACCEPTED), (0, GENERAL), (5, ACCEPTED)]
    got = [(65_535, GENERAL), (0, GENERAL), (1, ACCEPTED), (1, GENERAL), (6, ACCEPTED)]
    rig.write(call.rbc, b"".join(call.down(*each) for each in sent))
    assert call.train.got == b"".join(call.down(*each) for each in got)


@pytest.mark.parametrize(("keys", "kmac"), [(KEYS, KMAC), (Keys.no_mac(), None)])
def test_an_altered_message_gets_its_own_mac(keys, kmac):
    rig = Rig(keys)
    call = Call(rig, kmac=kmac)
    rig.fault("alter", set={"M_ACK": 1})
    rig.write(call.rbc, call.down(2, ACCEPTED))
    assert call.train.got == call.down(2, ACCEPTED_WITH_ACK)


def test_altering_does_not_mend_the_senders_bad_mac():
    rig = Rig()
    call = Call(rig)
    rig.fault("alter", set={"M_ACK": 1})
    rig.write(call.rbc, flipped(call.down(2, ACCEPTED)))
    assert call.train.got == flipped(call.down(2, ACCEPTED))
    assert rig.lines("bad MAC")


@pytest.mark.parametrize(
    ("keys", "kmac", "reason"),
    [
        (Keys.single("77" * 24), KMAC, "key does not fit"),
        (Keys({(9, Address.rbc(1, 1)): KMAC}), KMAC, "no key for train 1 and RBC 123/45"),
        (KEYS, None, "start the proxy with --no-mac"),
        (Keys.no_mac(), KMAC, "the proxy runs with --no-mac"),
    ],
)
def test_with_the_wrong_key_nothing_is_altered_or_injected(keys, kmac, reason):
    rig = Rig(keys)
    call = Call(rig, kmac=kmac)
    assert len(rig.lines(reason)) == 1
    for outcome in (rig.fault("alter", 1, set={"M_ACK": 1}), rig.order({"send": {"message": 24}})):
        assert outcome.outcome == "refused" and reason in outcome.text
    rig.fault("alter", set={"M_ACK": 1})  # another train's key may fit
    rig.write(call.rbc, call.down(2, ACCEPTED))
    assert call.train.got == call.down(2, ACCEPTED)
    assert reason in rig.lines("not altered")[0]


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"radio_fault": {"action": "alter", "set": {"M_ACK": 1}}}, "needs the key"),
        ({"send": {"message": 24}}, "needs the key"),
        ({"radio_fault": {"action": "no_coverage", "from": "1 km", "to": "2 km"}}, "--line"),
        ({"radio_fault": {"action": "cut"}}, "no train has a connection"),
        ("end_session", "a proxy takes radio_fault, clear_faults"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(order, reason):
    rig = Rig(None)
    outcome = rig.order(order)
    assert outcome.outcome == "refused" and reason in outcome.text
    assert not len(rig.bench.faults)


def test_a_cut_at_a_message_sends_no_di_and_nothing_after():
    rig = Rig(None)
    call = Call(rig)
    rig.fault("cut", message=24)
    rig.write(call.rbc, call.down(2, GENERAL) + call.down(3, ACCEPTED))
    assert (call.train.got, call.rbc.got) == (b"", b"")
    assert call.train.closed == call.rbc.closed == "the connection was reset"


@pytest.mark.parametrize("action", ["refuse", "ignore", "no_coverage"])
def test_a_stopped_attempt_never_reaches_the_rbc(action):
    rig = Rig(None)
    rig.fault(action, 1, **{"for": "30 s"})
    train = rig.call()
    rig.write(train, au1(1)[:15])
    rig.write(train, au1(1)[15:])
    assert not rig.accepted
    assert Call(rig, 2).train.closed is None
    rig.wait(40)  # T_estab
    assert bool(train.closed) == (action != "ignore")
    assert Call(rig, 1).train.closed is None
    rig.wait(60)
    assert train.closed and len(rig.proxy.relays) == 2


def test_delayed_messages_are_bounded_and_end_with_the_connection():
    rig = Rig(None)
    call = Call(rig)
    rig.fault("delay", by="10 min")
    rig.write(call.rbc, b"".join(call.down(2 + n, ACCEPTED) for n in range(MAX_DELAYED + 3)))
    assert len(rig.lines("are being delayed already")) == 3
    rig.write(call.rbc, bytes(ale.Packet(ale.DISCONNECT, 2000, sapdu.di(1, 0, 0))))
    rig.wait(601)
    assert len(call.train.got) == 13  # the DI
    assert rig.lines(f"now lost: {MAX_DELAYED}")
