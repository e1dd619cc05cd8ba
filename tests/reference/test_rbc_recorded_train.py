"""The bytes that an open-source on-board sent in a real run, played at the trackside's core."""

import json

import pytest

from etcs_stack.language import Message, Packet, decode_message, encode_message
from etcs_stack.language.version import V2_0, V2_1
from rbc_emulator.bundled import resolve
from rbc_emulator.line import load_line
from tests.rbc_emulator.rbc.playbook import START, Peer, Railway, group

ENGINE = 8776856


@pytest.fixture
def recorded(reference_file):
    entries = json.loads(reference_file("captures/open-evc-mission.json").read_text())
    sent = (entry for entry in entries if entry["direction"] == "train_to_track")
    return [bytes.fromhex(entry["hex"]) for entry in sent]


@pytest.mark.parametrize("in_real_time", [True, False])
def test_the_recorded_mission(recorded, in_real_time):
    railway = Railway(load_line(resolve("line", "demo")))
    train = Peer(railway, ENGINE).connect(remote=0, authenticated=False)
    first = decode_message(recorded[0], V2_1)["T_TRAIN"]
    answers, passed = [], {2**24 - 1}
    for payload in recorded:
        message = decode_message(payload, V2_1)
        if in_real_time:
            railway.wait(max((message["T_TRAIN"] - first) / 100 - railway.now, 0))
        train.clock_start += max(message["T_TRAIN"] - train.clock, 0)
        if report := message.packet(0):
            passed.add(report["NID_LRBG"])
        train.inbox.clear()
        train.send_bytes(payload)
        assert all(answer["NID_LRBG"] in passed for answer in train.inbox)
        answers += [(message, each) for each in train.inbox if each.nid != 24 or each.packets]
    pairs = [(asked.nid, answer.nid) for asked, answer in answers]
    assert pairs[:5] == [(155, 32), (157, 41), (129, 8), (132, 2), (136, 3)]
    assert (132, 3) in pairs
    assert pairs[-2:] == [(150, 24), (156, 39)]
    ma = next(answer for asked, answer in answers if (asked.nid, answer.nid) == (132, 3))
    assert (ma["NID_LRBG"], ma.packet(15)["Q_DIR"], train.eoa(ma)) == (group(101), 1, 6000)
    assert railway.decided("rejected") == []


def test_its_malformed_packet_3_is_skipped_by_length():
    """A zero NID_RADIO stands before N_ITER, which makes L_PACKET 90."""
    railway = Railway()
    train = railway.peer(ENGINE)
    train.send(155)
    train.expect(32)
    numbers = Packet(3, {"OTHER_DATA": "0" * 69}, opaque=True)
    fields = {"T_TRAIN": train.clock, "NID_ENGINE": ENGINE}
    train.send_bytes(encode_message(Message(159, fields, [numbers]), V2_0))
    assert train.view.session == "established"
    assert "packet 3" in railway.decided("tolerated")[0].text
    train.train_data()
    train.take(8)
    train.request(START)
    train.take(3)
