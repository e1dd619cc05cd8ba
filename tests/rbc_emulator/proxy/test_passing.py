import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.euroradio import Keys, ale, sapdu
from rbc_emulator.bench.events import ConnectionEvent
from rbc_emulator.proxy.relay import MAX_EARLY
from tests.rbc_emulator.proxy.rig import ACCEPTED, GENERAL, KEYS, Call, End, Rig, au1

PACKETS = st.builds(
    lambda *fields: bytes(ale.Packet(*fields)),
    st.sampled_from([1, 2, 3, 3, 3, 4, 253]),
    st.sampled_from([0, 1, 2, 3, 4, 9, 40_000, 65_535]),
    st.builds(bytes.__add__, st.sampled_from([b"", b"\x0a", b"\x0b", b"\x42"]), st.binary()),
    st.integers(0, 1),
)


@given(
    keys=st.sampled_from([None, KEYS, Keys.no_mac()]),
    handshake=st.booleans(),
    pieces=st.lists(PACKETS | PACKETS | st.binary(max_size=12), max_size=8),
    size=st.integers(1, 80),
)
def test_without_a_fault_any_bytes_pass_unchanged_and_at_once(keys, handshake, pieces, size):
    rig = Rig(keys)
    train = Call(rig).train if handshake else rig.call()
    rbc, stream = rig.accepted[0], b"".join(pieces)
    for start in range(0, len(stream), size):
        train.wire.write(stream[start : start + size])
        rig.write(rbc, stream[start : start + size])
        assert train.got == rbc.got == stream[: start + size]
    assert train.closed is rbc.closed is None


def test_another_protocol_passes_under_a_fault_and_is_named_once():
    rig = Rig(None)
    rig.fault("drop")
    train = rig.call()
    rig.write(rig.accepted[0], b"hi\n")
    assert train.take() == b"hi\n"
    for _ in range(3):
        rig.write(train, b"GET / HTTP/1.0\r\n")
    assert rig.accepted[0].got == b"GET / HTTP/1.0\r\n" * 3
    assert len(rig.lines("not Euroradio")) == 1


@pytest.mark.parametrize("closer", ["train", "rbc"])
@pytest.mark.parametrize("with_di", [True, False])
def test_a_close_is_passed_on_with_what_came_before(closer, with_di):
    rig = Rig(None)
    rig.fault("drop")  # so that an unfinished packet waits
    call = Call(rig)
    near, far = (call.train, call.rbc) if closer == "train" else (call.rbc, call.train)
    di = bytes(ale.Packet(ale.DISCONNECT, 2, sapdu.di(closer == "rbc", 0, 0)))
    last = di if with_di else di[:7]
    near.wire.write(last)
    near.wire.close()
    rig.wait()
    assert (far.got, far.closed) == (last, "the peer closed the connection")
    [end] = [e for e in rig.events if isinstance(e, ConnectionEvent) and e.state == "down"]
    assert end.cause == ("released" if with_di else "transport")
    assert end.side == ("train" if closer == "train" else "track")
    assert not rig.proxy.relays


class Hasty(End):
    def __init__(self, data):
        super().__init__()
        self.data = data

    def wire_opened(self, wire):
        wire.write(self.data)
        wire.close()


def test_a_caller_that_leaves_before_the_rbc_answers_is_still_heard():
    rig = Rig()
    rig.bench.network.dial(rig.endpoint, Hasty(au1(1)))
    rig.wait()
    assert rig.accepted[0].got == au1(1)
    assert rig.accepted[0].closed


def test_what_waits_for_the_rbc_is_bounded():
    rig = Rig()
    rig.bench.network.dial(rig.endpoint, Hasty(bytes(MAX_EARLY + 1)))
    rig.wait()
    assert rig.lines("before the RBC was reached")
    assert not rig.accepted


def test_an_unreachable_rbc_is_told_once_until_it_has_answered():
    rig = Rig(rbc_listens=False)
    assert all(rig.call().closed for _ in range(3))
    [line] = rig.lines()
    assert line.startswith("cannot reach the RBC at 127.0.0.1:7000: connection refused")
    listener = rig.start_rbc()
    assert rig.call().closed is None
    listener.stop()
    rig.call()
    assert rig.lines() == [line, line]


def test_an_rbc_that_never_answers_is_given_up():
    rig, cancelled = Rig(), []
    train = End()
    rig.bench.network.dial(rig.endpoint, train)
    rig.bench.network.dial = lambda *_: lambda: cancelled.append(True)
    rig.wait(11)
    assert train.closed and cancelled
    assert len(rig.lines("no answer within 10 s")) == len(rig.lines()) == 1


def test_a_train_that_leaves_after_au2_suggests_a_key_mismatch():
    rig = Rig(None)
    train = rig.call()
    rig.write(train, au1(1))
    au2 = bytes.fromhex("011ec02d" + "251ec02d01" + "11" * 16)
    rig.write(rig.accepted[0], bytes(ale.Packet(ale.CONNECT_RESPONSE, 0, au2)))
    train.wire.close()
    rig.wait()
    assert rig.lines("probably a key mismatch: train 1 left after AU2")


def test_connections_are_kept_apart():
    rig = Rig()
    one, two = Call(rig, 1), Call(rig, 2)
    rig.fault("drop", 1, message=24)
    for call in (one, two):
        rig.write(call.rbc, call.down(2, GENERAL) + call.down(3, ACCEPTED))
    assert one.train.got == one.down(2, ACCEPTED)
    assert two.train.got == two.down(2, GENERAL) + two.down(3, ACCEPTED)
    rig.fault("cut", 2)
    assert [bool(end.closed) for end in (one.train, one.rbc, two.train, two.rbc)] == [0, 0, 1, 1]


def test_stopping_closes_both_ends():
    rig = Rig()
    call = Call(rig)
    rig.proxy.stop()
    rig.wait()
    assert call.train.closed and call.rbc.closed
    assert rig.call().closed == "connection refused"
