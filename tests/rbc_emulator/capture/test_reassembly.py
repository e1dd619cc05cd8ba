import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs_stack.euroradio import ale
from rbc_emulator.capture import reassembly
from rbc_emulator.capture.records import Closed, EtcsMessage, Gap, Garbage, Opened, Transmission
from tests.rbc_emulator.capture.traffic import KEYS, Call, only, payload, payloads, read, report

SENT = [report(1), report(2), payload(24, 3), report(4), payload(24, 5), report(6)]
FIRST = 7  # the index of the first message's segment
REPORT_SIZE = 19 + len(SENT[0])


def segments(**options):
    return Call(**options).handshake().send(*SENT).release().segments


def losses(records):
    return [(gap.kind, gap.size) for gap in only(Gap, records)]


def assert_complete(records):
    assert payloads(records) == SENT
    assert not only(Gap | Garbage, records)
    assert {record.mac for record in only(EtcsMessage, records)} == {"ok"}
    assert len(only(Opened, records)) == len(only(Closed, records)) == 1


def test_joined_packets_share_a_frame_and_a_split_one_has_its_last():
    call = Call().handshake()
    stream = b"".join(call.dt(report(stamp)) for stamp in range(3))
    call.tcp(True, stream[:-4]).tcp(True, stream[-4:])
    assert [record.frame for record in only(EtcsMessage, read(call.segments))] == [8, 8, 9]


@settings(max_examples=15)
@given(st.randoms(use_true_random=True))
def test_splitting_repeating_overlapping_and_reordering_lose_nothing(rng):
    whole, pieces = segments(), []
    for segment in whole[3:-3]:
        cut = rng.randrange(1, len(segment.data))
        pieces += [segment.part(0, cut), segment.part(rng.randint(0, cut))]
        pieces += [segment] * (rng.random() < 0.2)
    for _ in range(8):
        at = rng.randrange(8, len(pieces) - 1)
        pieces[at], pieces[at + 1] = pieces[at + 1], pieces[at]
    records = read(whole[:3] + pieces + whole[-3:], KEYS)
    for side in (True, False):
        found = [m for m in only(EtcsMessage, records) if m.from_train == side and m.mac == "ok"]
        assert payloads(found) == [message for message in SENT if (message[0] >= 128) == side]
    assert not only(Gap | Garbage, records)


def test_every_frame_twice_as_on_a_mirror_port():
    assert_complete(read([each for each in segments() for _ in range(2)], KEYS))


def test_a_late_retransmission_takes_its_place_in_the_stream():
    call = Call().handshake().send(report(1), report(2), report(3))
    order = [*call.segments[:FIRST], *call.segments[FIRST + 1 :], call.segments[FIRST]]
    found = [(m.message["T_TRAIN"], m.frame) for m in only(EtcsMessage, read(order, step=10))]
    assert found == [(1, 10), (2, 8), (3, 9)]


def test_a_request_captured_after_its_answer_still_comes_first():
    order = segments()
    order[FIRST + 1], order[FIRST + 2] = order[FIRST + 2], order[FIRST + 1]
    assert_complete(read(order, KEYS))


def test_keep_alive_probes_are_no_data():
    order = segments()
    probe = replace(order[FIRST], seq=order[FIRST].seq - 1, data=b"\0", flags="A")
    assert_complete(read([*order[:FIRST], probe, *order[FIRST:]], KEYS))


@pytest.mark.parametrize("lost", range(len(SENT)))
def test_a_missing_segment_is_told_once_and_before_what_follows(lost):
    order = segments()
    gone = order.pop(FIRST + lost)
    records = read(order, KEYS)
    assert losses(records) == [("missing", len(gone.data))]
    (gap,) = only(Gap, records)
    assert gap.from_train == gone.from_train
    after = records[records.index(gap) :]
    assert (payloads(after), len(payloads(records))) == (SENT[lost + 1 :], len(SENT) - 1)
    for record in only(Transmission, after):
        assert record.delivered and record.expected_sequence in (None, record.packet.sequence)


def test_after_half_a_packet_reading_resumes_at_the_next_header():
    order = segments()
    order[FIRST] = order[FIRST].part(12)
    records = read(order, KEYS)
    assert losses(records) == [("missing", 12), ("partial", REPORT_SIZE - 12)]
    assert payloads(records) == SENT[1:]


def test_what_comes_late_between_two_holes_is_kept():
    call = Call().handshake().send(*(report(stamp) for stamp in range(4)))
    records = read([*call.segments[:FIRST], call.segments[FIRST + 3], call.segments[FIRST + 1]])
    assert payloads(records) == [report(1), report(3)]
    assert losses(records) == [("missing", REPORT_SIZE)] * 2


def test_the_snap_length_is_blamed():
    records = read(segments(), snap=54 + 40)
    assert payloads(records) == [SENT[2], SENT[4]]
    assert [size for kind, size in losses(records) if kind == "snapped"] == [REPORT_SIZE - 40] * 4


@pytest.mark.parametrize("start", [FIRST + 1, FIRST + 2])
def test_a_start_in_mid_packet_finds_the_roles_and_claims_no_mac(start):
    order = segments()[start:]
    order[0] = order[0].part(5)
    records = read(order, KEYS)
    assert records[0].connection.late_start
    assert records[0].connection.track_endpoint == ("10.0.0.2", 20005)
    assert losses(records) == [("partial", len(order[0].data))]
    assert payloads(records) == SENT[start - FIRST + 1 :]
    for record in only(EtcsMessage, records):
        assert (record.from_train, record.mac) == (record.payload[0] >= 128, "unchecked")


@pytest.mark.parametrize("start", [1, 2, 3])
def test_au1_is_start_enough(start):
    records = read(segments()[start:], KEYS)
    assert_complete(records)
    assert not records[0].connection.late_start


def test_a_capture_that_ends_in_mid_packet_blames_nobody():
    order = segments()
    records = read([*order[:FIRST], order[FIRST].part(0, 20)])
    assert (losses(records), only(Garbage, records)) == ([("cut", 20)], [])


def test_a_connection_that_closes_in_mid_packet_is_the_senders_fault():
    call = Call().handshake()
    call.tcp(True, call.dt(report())[:20]).tcp(True, flags="FA")
    assert [type(record) for record in read(call.segments)[-2:]] == [Garbage, Closed]


def test_a_bad_header_is_the_senders_fault_and_reading_goes_on():
    call = Call().handshake()
    spoilt = bytearray(call.dt(report(1)))
    spoilt[9] ^= 1
    records = read(call.tcp(True, bytes(spoilt) + call.dt(report(2))).segments)
    (garbage,) = only(Garbage, records)
    assert "checksum" in garbage.text
    assert (payloads(records), losses(records)) == ([report(2)], [])


def test_an_au1_with_a_wrong_checksum_is_still_shown():
    order = segments()[:4]
    order[3] = replace(order[3], data=order[3].data[:8] + b"\0\0" + order[3].data[10:])
    assert [type(record) for record in read(order)] == [Opened, Garbage]


def test_other_traffic_is_passed_over_even_with_a_fitting_checksum():
    web = Call(port=40001, rbc_port=80).tcp(True, b"GET / HTTP/1.1\r\n\r\n")
    noise = random.Random(1).randbytes(9000) + bytes(ale.Packet(ale.DATA, 0, b"\xff" * 20))
    for _ in range(3):
        web.tcp(False, noise)
    mixed = [s for pair in zip(segments(), web.segments, strict=False) for s in pair]
    assert_complete(read(mixed + segments()[len(web.segments) :], KEYS))


@pytest.mark.parametrize("first_seq", [2**32 - 70, 12345])
def test_ports_that_are_used_again_are_a_new_connection(first_seq):
    records = read(segments() + segments(first_seq=first_seq), KEYS)
    assert [m.connection.number for m in only(EtcsMessage, records)] == [1] * 6 + [2] * 6


def test_a_reset_is_told():
    (closed,) = only(Closed, read(Call().handshake().tcp(False, flags="R").segments))
    assert (closed.reset, closed.from_train) == (True, False)


def test_a_port_scan_does_not_push_out_a_live_connection(monkeypatch):
    monkeypatch.setattr(reassembly, "MAX_CONNECTIONS", 3)
    order = segments()
    scan = [Call(port=port).segments[0] for port in range(1, 30)]
    assert_complete(read(order[:FIRST] + scan + order[FIRST:], KEYS))


def test_a_stream_of_single_bytes_without_a_handshake():
    whole = Call().send(report()).segments[-1]
    assert payloads(read([whole.part(at, at + 1) for at in range(REPORT_SIZE)])) == [report()]
