"""The recorded open-source mission, against the deviations that its README lists.

Shown by the capture, and found:
- 129 carries packet 5.
- NID_OPERATIONAL is 0x00004711. It is also a legal number of eight digits, hence a warning.
- Packet 57 is ignored, as far as the repetition goes: 60 s where T_CYCRQST is 10 s.
- From its list of what an RBC must tolerate: calling ID 0, class of service 0, MACs of zeros.

Not shown by the capture:
- Packet 57's T_MAR: the pre-indication location follows from braking data that no message carries.
- Packet 11 has zeros despite the driver's entries: the zeros are legal, and the entries unseen.
- The malformed packet 3 in 159 occurs under 1.1 and 2.0; this session is in 2.1.
- A repeated T_TRAIN, a 32 with T_TRAIN unknown, M_LOC "now", an 8 with a wrong reference,
  packet 44 and message 38: the trackside sends none of these here.
"""

import io
import json

from etcs_stack.timestamps import UNKNOWN_TIME
from rbc_emulator.capture.check.findings import findings_of
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage
from tests.rbc_emulator.capture.traffic import Call, only, pcap, read

MISSION = "captures/open-evc-mission.pcapng"


def test_the_deviations_that_it_shows_are_found_and_nothing_else(reference_file):
    findings = findings_of(Capture(reference_file(MISSION)))
    assert [(f.frame, f.side, f.severity, f.rule, f.clause) for f in findings] == [
        (4, "train", "warning", "ale-profile", "Subset-037-1 table 5"),
        (6, "track", "warning", "zero-mac", "Subset-037-2 6.2.3.2.1"),
        (8, "train", "warning", "zero-mac", "Subset-037-2 6.2.3.2.1"),
        (11, "train", "warning", "identity", "Subset-037-1 table 3"),
        (20, "train", "warning", "train-number", "7.5.1.92"),
        (22, "train", "error", "packet-not-allowed", "8.4.4.4.2"),
        (67, "train", "warning", "ma-request-cycle", "3.8.2.4"),
    ]


def test_it_holds_no_occasion_for_the_other_deviations(reference_file):
    messages = [r.message for r in Capture(reference_file(MISSION)) if isinstance(r, EtcsMessage)]
    last = {message.nid: message for message in messages}
    stamps = [message["T_TRAIN"] for message in messages if message.nid < 128]
    packets = [packet for message in messages for packet in message.packets]
    assert last[32]["M_VERSION"] == 33
    assert stamps == sorted(set(stamps) - {UNKNOWN_TIME})
    assert [packet["M_LOC"] for packet in packets if packet.nid == 58] == [1]
    assert last[8]["T_TRAIN_REF"] == last[129]["T_TRAIN"]
    assert 38 not in last and all(packet.nid != 44 for packet in packets)


def test_the_messages_of_a_real_rbc_give_no_finding(reference_file):
    """The extract has one direction, no session opening and no empty messages."""
    rows = map(
        json.loads, reference_file("vectors/amsterdam-utrecht.jsonl").read_text().splitlines()
    )
    payloads = [bytes.fromhex(row["hex"]) for row in rows if row["direction"] == "rbc_to_train"]
    call = Call().send(*payloads)
    content = pcap(call.segments[3:], step=20)
    assert len(only(EtcsMessage, read(content))) == 58
    assert list(findings_of(Capture(io.BytesIO(content)))) == []
