"""The proxy against packets that other programs made."""

import json

import pytest

from etcs_stack.euroradio import Keys
from rbc_emulator.bench.events import MessageEvent
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import Transmission
from tests.rbc_emulator.proxy.rig import Rig


@pytest.mark.parametrize("name", ["connection", "connection_zero_mac"])
def test_injected_messages_are_the_packets_of_the_vectors(reference_file, name):
    vector = json.loads(reference_file("vectors/euroradio.json").read_text())[name]
    rig = Rig(Keys.single(vector["kmac"]) if "kmac" in vector else Keys.no_mac())
    train, rbc, injected = rig.call(), rig.accepted[0], 0
    for packet in vector["packets"]:
        wire, pdu = bytes.fromhex(packet["tcp"]), bytes.fromhex(packet["sapdu"])
        sender, receiver = (train, rbc) if packet["from"] == "engine" else (rbc, train)
        if packet["name"].startswith("DT"):
            direction = "train_to_track" if sender is train else "track_to_train"
            rig.order({"send": {"hex": pdu[1:-8].hex(), "direction": direction}})
            injected += 1
            assert receiver.take() == wire
        elif not injected:
            rig.write(sender, wire)
            assert receiver.take() == wire
    assert injected == 2


@pytest.mark.parametrize("keys", [None, Keys.no_mac()])
def test_the_recorded_mission_passes_unchanged_and_is_shown(reference_file, keys):
    rig = Rig(keys)
    train, rbc = rig.call(), rig.accepted[0]
    for record in Capture(reference_file("captures/open-evc-mission.pcapng")):
        if isinstance(record, Transmission):
            sender, receiver = (train, rbc) if record.from_train else (rbc, train)
            rig.write(sender, bytes(record.packet))
            assert receiver.take() == bytes(record.packet)
    expected = json.loads(reference_file("captures/open-evc-mission.json").read_text())
    shown = [event for event in rig.events if isinstance(event, MessageEvent)]
    assert [(e.direction, e.message.nid, e.payload.hex()) for e in shown] == [
        (each["direction"], each["NID_MESSAGE"], each["hex"]) for each in expected
    ]
