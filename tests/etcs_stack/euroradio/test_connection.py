"""Expected codes and reactions are those of Subset-037-2 tables 17 to 32."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.euroradio import Close, Data, Down, Keys, Notice, SafeConnection, Up, Write, ale
from etcs_stack.euroradio import sapdu as build
from etcs_stack.euroradio.mac import Macs
from etcs_stack.euroradio.reasons import explain
from etcs_stack.identity import UNKNOWN_RBC, Address

TRAIN, RBC = Address.engine(4711), Address.rbc(123, 45)
KMAC = bytes(range(2, 50, 2))
KEYS, OTHER_KEYS = Keys.single(KMAC.hex()), Keys.single("a4" * 8 + "b6" * 8 + "c8" * 8)
RA, RB = b"A" * 8, b"B" * 8
MACS = Macs(KMAC, RA, RB)
AU1, AU2 = build.au1(TRAIN, RB), build.au2(RBC, MACS, TRAIN.id)
AU3, AR = build.au3(MACS, RBC.id), build.ar(MACS, TRAIN.id)


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def request(pdu, called=RBC):
    return ale.CONNECT_REQUEST, ale.request_body(TRAIN, called, pdu)


def response(pdu):
    return ale.CONNECT_RESPONSE, ale.response_body(RBC, pdu)


def data(pdu):
    return ale.DATA, pdu


def packet(sequence, content):
    return bytes(ale.Packet(content[0], sequence, content[1]))


def spoilt(pdu):
    return pdu[:-1] + bytes([pdu[-1] ^ 0x80])


def turned(pdu, receiver):
    """With the other direction flag, and a MAC that fits it."""
    return build.sign(bytes([pdu[0] ^ 1]) + pdu[1:-8], MACS, receiver.id)


def train(keys=KEYS, called=RBC):
    return SafeConnection.initiator(TRAIN, called, keys, lambda _: RB, 0)


def rbc(keys=KEYS):
    return SafeConnection.responder(RBC, keys, lambda _: RA, 0)


BEFORE = {
    "AU1 due": (rbc, []),
    "AU3 due": (rbc, [request(AU1)]),
    "RBC up": (rbc, [request(AU1), data(AU3)]),
    "AU2 due": (train, []),
    "AR due": (train, [response(AU2)]),
    "train up": (train, [response(AU2), data(AR)]),
}


def reach(state, keys=KEYS):
    make, contents = BEFORE[state]
    end = make(keys)
    end.transport_up()
    for sequence, content in enumerate(contents):
        assert not only(Down, end.receive(packet(sequence, content)))
    return end


def reaction(events):
    """The DI that was sent, if any, and the report."""
    *writes, close, down = events
    assert close == Close()
    sent = [ale.read_packet(write.data) for write in writes]
    assert all(each.type == ale.DISCONNECT for each in sent)
    return b"".join(each.body for each in sent), down


def talk(one, other):
    """Runs a connection until both are quiet, and gives each end's events."""
    seen = {one: [], other: []}
    queue = [(one, event) for event in one.transport_up()]
    while queue:
        end, event = queue.pop(0)
        seen[end].append(event)
        peer = other if end is one else one
        if isinstance(event, Write):
            queue += [(peer, each) for each in peer.receive(event.data)]
        elif isinstance(event, Close):
            queue += [(peer, each) for each in peer.transport_lost("closed by the peer")]
    return seen[one], seen[other]


TO_RBC, TO_TRAIN = build.dt(0, b"up", MACS, RBC.id), build.dt(1, b"down", MACS, TRAIN.id)
DI, CLOSE = True, False
FAULTS = [
    ("AU1 due", request(build.au1(TRAIN, RB, feature=2)), (3, 29), DI),
    ("AU2 due", response(build.au2(RBC, MACS, TRAIN.id, feature=2)), (3, 29), CLOSE),
    ("AU2 due", response(spoilt(AU2)), (4, 2), CLOSE),
    ("AU3 due", data(spoilt(AU3)), (4, 3), DI),
    ("AR due", data(spoilt(AR)), (4, 4), DI),
    ("AR due", data(spoilt(turned(AR, TRAIN))), (4, 4), DI),  # the MAC is checked first
    ("RBC up", request(AU1), (5, 1), DI),
    ("RBC up", data(AU3), (5, 1), DI),
    ("train up", response(AU2), (5, 1), DI),
    ("train up", data(AR), (5, 1), DI),
    ("AU2 due", response(turned(AU2, TRAIN)), (6, 1), CLOSE),
    ("AR due", data(turned(AR, TRAIN)), (6, 1), DI),
    ("train up", data(turned(TO_TRAIN, TRAIN)), (6, 1), DI),
    ("AU1 due", request(b"\x43" + AU1[1:]), (6, 2), DI),
    ("AU3 due", data(turned(AU3, RBC)), (6, 2), DI),
    ("RBC up", data(turned(TO_RBC, RBC)), (6, 2), DI),
    ("AU2 due", response(build.au2(Address.rbc(123, 46), MACS, TRAIN.id)), (8, 4), CLOSE),
    ("AU2 due", response(build.au2(Address.riu(123, 45), MACS, TRAIN.id)), (8, 4), CLOSE),
    ("AU1 due", data(AU1), (8, 5), DI),
    ("AU2 due", data(AR), (9, 1), CLOSE),
    ("AU3 due", data(TO_RBC), (9, 2), DI),
    ("AR due", data(TO_TRAIN), (9, 3), DI),
    ("AU1 due", request(AU1[:-1]), (10, 1), DI),
    ("AU2 due", response(AU2 + b"\0"), (10, 2), CLOSE),
    ("AU3 due", data(AU3[:-1]), (10, 3), DI),
    ("RBC up", data(build.dt(0, b"", MACS, RBC.id)), (10, 5), DI),
    ("train up", data(build.dt(1, bytes(1024), MACS, TRAIN.id)), (10, 5), DI),
    ("AR due", data(AR + b"\0"), (10, 8), DI),
    ("RBC up", data(b"\x1e" + bytes(9)), (127, 127), DI),
    ("RBC up", data(b""), (127, 127), DI),
    ("AU1 due", data(TO_RBC), (127, 127), DI),
    ("AU1 due", (ale.CONNECT_REQUEST, b"\x02"), (127, 127), DI),
    ("AU1 due", request(build.au1(RBC, RB)), (127, 127), DI),
    ("AU1 due", request(AU1, called=Address.rbc(123, 46)), (127, 127), DI),
]


@pytest.mark.parametrize(("state", "content", "codes", "sends_di"), FAULTS)
def test_a_fault_gives_its_reason(state, content, codes, sends_di):
    end = reach(state)
    sent, down = reaction(end.receive(packet(9, content)))
    header = 0x10 if end.local == TRAIN else 0x11
    assert sent == (bytes([header, *codes]) if sends_di else b"")
    assert down.codes == codes
    assert end.deadline is None
    late = end.receive(packet(10, content)), end.release(), end.transport_lost("closed")
    assert (*late, end.send(b"x"), end.on_timer(99)) == ([],) * 5


@pytest.mark.parametrize(
    ("state", "content", "expected"),
    [("AU1 due", request(AU1), b"\x11\x03\x02"), ("AU2 due", response(AU2), b"")],
)
def test_a_missing_key(state, content, expected):
    end = reach(state, Keys({(1, None): KMAC}))
    sent, down = reaction(end.receive(packet(0, content)))
    assert (sent, down.kind, down.codes) == (expected, "no_key", (3, 2))


@pytest.mark.parametrize(
    ("state", "expected"),
    [("AU2 due", b""), ("AR due", b"\x10\x07\x03"), ("AU1 due", b""), ("AU3 due", b"")],
)
def test_set_up_may_take_40_seconds(state, expected):
    end = reach(state)
    assert (end.deadline, end.on_timer(39.9)) == (40, [])
    sent, down = reaction(end.on_timer(40))
    assert (sent, down.kind) == (expected, "timeout")


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("AU2 due", b""),
        ("AR due", b"\x10\x00\x07"),
        ("train up", b"\x10\x00\x07"),
        ("RBC up", b"\x11\x00\x07"),
    ],
)
def test_release_by_the_user(state, expected):
    sent, down = reaction(reach(state).release(0, 7))
    assert (sent, down.kind) == (expected, "released")


@pytest.mark.parametrize(
    ("codes", "kind", "words"),
    [
        ((0, 200), "released", "normal release"),
        *(((1, sub), "transport", "") for sub in (1, 2, 3, 5, 6, 8)),
        ((3, 2), "no_key", "no key"),
        ((3, 3), "no_key", "problem with the key"),
        ((3, 4), "no_key", "not valid now"),
        ((4, 3), "key_mismatch", "key mismatch"),
        ((7, 3), "timeout", "T_estab"),
        ((8, 1), "protocol", "invalid information field"),
        ((50, 1), "protocol", "reserved"),
        ((200, 1), "protocol", "national or private"),
    ],
)
def test_any_di_releases_and_gets_no_answer(codes, kind, words):
    di = (ale.DISCONNECT, build.di(1, *codes))
    sent, down = reaction(reach("train up").receive(packet(2, di)))
    assert (sent, down.kind, down.codes) == (b"", kind, codes)
    assert words in down.text
    assert explain(codes).text in down.text


@pytest.mark.parametrize("body", [b"", b"\x11", b"\x11\0\0\0", b"\x0b\0\0"])
def test_a_malformed_di_releases_too(body):
    sent, down = reaction(reach("train up").receive(packet(2, (ale.DISCONNECT, body))))
    assert (sent, down.codes) == (b"", None)


def test_a_dt_with_a_bad_mac_is_dropped_and_the_connection_stays():
    sender, receiver = reach("train up"), reach("RBC up")
    (notice,) = receiver.receive(sender.send(b"one", corrupt_mac=True)[0].data)
    assert isinstance(notice, Notice) and "4/1" in notice.text
    assert receiver.receive(sender.send(b"two")[0].data) == [Data(b"two")]


def test_nothing_but_bad_macs_ends_the_connection_at_last():
    end = reach("RBC up")
    events = end.receive(b"".join(packet(n, data(spoilt(TO_RBC))) for n in range(2, 2000)))
    assert (len(only(Notice, events)), len(only(Down, events))) == (1000, 1)


@pytest.mark.parametrize(
    ("one", "other"), [(KEYS, OTHER_KEYS), (KEYS, Keys.no_mac()), (Keys.no_mac(), KEYS)]
)
def test_both_ends_name_a_key_mismatch(one, other):
    for events in talk(train(one), rbc(other)):
        (down,) = only(Down, events)
        assert down.kind == "key_mismatch" and "key mismatch" in down.text
        assert not only(Up, events)


def test_both_ends_name_a_wrong_identity():
    for events in talk(train(called=Address.rbc(123, 9)), rbc()):
        assert [down.kind for down in only(Down, events)] == ["wrong_identity"]


def test_the_key_of_one_engine_does_not_let_it_speak_as_another():
    keys = Keys({(1, None): KMAC, (TRAIN.id, None): bytes(24)})
    end = reach("AU3 due", keys)
    assert reaction(end.receive(packet(1, data(AU3))))[1].kind == "key_mismatch"


def test_a_call_by_short_number_takes_the_identity_that_answers():
    at_train, at_rbc = talk(train(called=Address.rbc(0, UNKNOWN_RBC)), rbc())
    assert (only(Up, at_train), only(Up, at_rbc)) == ([Up(RBC)], [Up(TRAIN)])


def test_sequence_numbers_drop_repeats_allow_gaps_and_wrap():
    end = reach("RBC up")
    numbers = [2, 2, 1, 30000, 60000, 65535, 0, 32768, 32767]
    taken = [n for n in numbers if only(Data, end.receive(packet(n, data(TO_RBC))))]
    assert taken == [2, 30000, 60000, 65535, 0, 32767]


def test_the_sent_sequence_number_wraps():
    end = reach("train up", Keys.no_mac())
    for _ in range(65533):
        end.send(b"x")
    assert [ale.read_packet(end.send(b"x")[0].data).sequence for _ in "ab"] == [65535, 0]


def test_a_packet_of_class_a_is_dropped():
    end = reach("RBC up")
    assert [type(event) for event in end.receive(packet(2, (255, b"")))] == [Notice]
    assert end.is_up


@pytest.mark.parametrize("size", [0, 1024])
def test_a_message_of_impossible_size_is_not_sent(size):
    assert [type(event) for event in reach("train up").send(bytes(size))] == [Notice]


SHORT = bytes([0, 7, 1, 16, 0, 2, 1, 3])


@pytest.mark.parametrize("bad", [b"GET / HTTP/1.1\r\n", SHORT + ale.checksum(SHORT).to_bytes(2)])
def test_a_bad_header_closes_without_di_after_what_was_good(bad):
    delivered, *rest = reach("RBC up").receive(packet(2, data(TO_RBC)) + bad)
    sent, down = reaction(rest)
    assert (delivered, sent, down.kind) == (Data(b"up"), b"", "protocol")


def test_a_trickling_peer_runs_out_of_time():
    end, whole = reach("RBC up"), packet(2, data(TO_RBC))
    end.receive(whole[:5], now=100)
    end.receive(whole[5:], now=110)
    assert end.deadline is None
    end.receive(whole[:1], now=200)
    end.receive(whole[1:2], now=239)
    assert reaction(end.on_timer(240))[1].kind == "timeout"


@pytest.mark.parametrize("state", ["AU1 due", "AU2 due", "AR due", "train up", "RBC up"])
def test_a_close_without_di_is_a_transport_error(state):
    (down,) = reach(state).transport_lost("reset")
    assert down.kind == "transport" and "reset" in down.text


@given(st.lists(st.binary(min_size=1, max_size=1023), max_size=4), st.integers(1, 60))
def test_messages_survive_any_cutting_of_the_stream(payloads, size):
    sender = SafeConnection.initiator(TRAIN, RBC, KEYS, random.Random(size).randbytes, 0)
    receiver = rbc()
    talk(sender, receiver)
    stream = b"".join(sender.send(payload)[0].data for payload in payloads)
    pieces = [stream[start : start + size] for start in range(0, len(stream), size)]
    assert [e for piece in pieces for e in receiver.receive(piece)] == list(map(Data, payloads))


@given(
    st.sampled_from(list(BEFORE)),
    st.lists(st.tuples(st.integers(0, 5), st.binary(max_size=30)), max_size=5),
)
def test_without_the_key_nothing_gets_through(state, contents):
    end = reach(state)
    events = end.receive(b"".join(packet(n, c) for n, c in enumerate(contents, 2)))
    events += end.transport_lost("closed")
    assert not only(Data | Up, events)
    assert only(Down, events) == events[-1:]
