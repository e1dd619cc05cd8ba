import json

from etcs_stack.language import decode_message
from etcs_stack.language.version import V2_1
from rbc_emulator.line import Origin, TrackPackets
from tests.rbc_emulator.line.support import bundled_line


def test_the_demo_line_gives_the_linking_of_the_recorded_mission(reference_file):
    line = bundled_line("demo")
    recorded = json.loads(reference_file("captures/open-evc-mission.json").read_text())
    authorities = [bytes.fromhex(each["hex"]) for each in recorded if each["NID_MESSAGE"] == 3]
    assert len(authorities) == 2
    for message in (decode_message(data, V2_1) for data in authorities):
        track = TrackPackets(line, Origin.of(line.lrbg(message["NID_LRBG"]), 1))
        (linking,) = track.linking(2500)
        assert linking["links"] == message.packet(5)["links"]
