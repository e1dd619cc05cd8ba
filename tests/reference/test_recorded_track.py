"""The recorded Amsterdam-Utrecht run, on the position and track functions alone."""

import json
from collections import Counter

from etcs_stack.language import decode_message, decode_telegram
from etcs_stack.language.version import V1_0
from etcs_stack.modes import Level
from onboard_stub.position import Position
from onboard_stub.radio.translation import translate_message, translate_telegrams
from onboard_stub.track import StopOutcome, Track
from tests.onboard_stub.position.rig import Rig
from tests.onboard_stub.track.rig import TRAIN

# The extract puts the first balise of group 382 (row 92) 196 m before the second, which the linking
# confirms. A train would miss a balise (3.16.2.1.3) and trip, so it goes back to the usual 4 m.
MISPLACED = {92: 9689}


def test_the_recorded_groups_and_authorities_are_accepted(reference_file):
    lines = reference_file("vectors/amsterdam-utrecht.jsonl").read_text().splitlines()
    rows = [json.loads(line) for line in lines]
    rig = Rig(error=0.02, fixed_error=5)
    position = rig.position
    position.translate = lambda telegrams: translate_telegrams(telegrams, rig.outbox)
    track = Track(rig.outbox, position, TRAIN, lambda start, speed: False)
    track.level = Level.L2
    outcomes = Counter()

    for row in rows:
        data = bytes.fromhex(row["hex"])
        if row["kind"] == "balise":
            rig.balise(MISPLACED.get(row["row"], row["distance_m"]), decode_telegram(data))
            rig.report()
            continue
        rig.go(row["distance_m"])
        message = translate_message(decode_message(data, V1_0), rig.outbox)
        reference = position.reference(message["NID_LRBG"])
        if message.nid == 15:
            outcomes[track.emergency_stop(message, reference)[0]] += 1
        packets = position.valid_packets(message.packets, reference)
        for packet in packets:
            if packet.nid in Position.PACKETS:
                position.store(packet, reference, 0)
        for packet in packets:
            if packet.nid in Track.PACKETS:
                track.store(packet, reference)
        if message.nid == 3:
            track.accept(track.propose(message.packet(15), reference, 0))
            assert track.authority.end > position.front
            outcomes["MA"] += 1

    kinds = Counter(row.get("nid_message") for row in rows)
    assert rig.faults() == []
    assert len(rig.messages()) == kinds[None] / 2
    assert outcomes == {"MA": kinds[3], StopOutcome.PASSED: kinds[15]}
