import io
import random

from click.testing import CliRunner

from etcs_stack.euroradio import ale
from etcs_stack.language import (
    VERSIONS,
    Message,
    Packet,
    encode_message,
    flat_fields,
    language_of,
)
from etcs_stack.language.layout import OTHER_DATA, Repeat, Text, Variable, same_level
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.cli.main import main
from tests.rbc_emulator.capture.traffic import Call, payload, pcap, report
from tests.rbc_emulator.capture.tshark import dissected, needs_tshark, tshark


def filled(items, rng):
    """Random values for every branch; the encoder takes what it needs."""
    values = {}
    for item in same_level(items):
        if isinstance(item, Variable):
            values[item.key] = rng.randint(item.minimum, item.maximum)
        elif isinstance(item, Repeat):
            values[item.name] = [filled(item.fields, rng) for _ in range(rng.randint(1, 2))]
        elif isinstance(item, Text):
            values[item.character.key] = "Zürich %s"
        else:
            values[OTHER_DATA] = "10110"
    return values


def every_layout(version, rng):
    language = language_of(version)
    messages = [Message(m.nid, filled(m.fields, rng)) for m in language.messages.values()]
    for nid, packets in ((24, language.track_packets), (136, language.train_packets)):
        for layout in packets.values():
            if layout.header[-1].name == "L_PACKET":
                packet = Packet(layout.nid, {"Q_DIR": 1} | filled(layout.fields, rng))
                messages.append(Message(nid, filled(language.messages[nid].fields, rng), [packet]))
    for message in messages:
        message.fields["NID_ENGINE"] = version.m_version
    # These three would start another session, or change its version.
    return [encode_message(m, version) for m in messages if m.nid not in (32, 155, 159)]


@needs_tshark
def test_every_layout_of_every_version_reads_as_in_our_decoder():
    rng, stream, expected = random.Random(1), io.BytesIO(), []
    writer = CaptureWriter(stream)
    for version in VERSIONS:
        engine = version.m_version
        opening = [payload(155, engine=engine), payload(32, M_VERSION=str(version))]
        reconnected = [report(version=str(version), engine=engine), *every_layout(version, rng)]
        for port, messages in ((1000 + engine, opening), (2000 + engine, reconnected)):
            call = Call()
            wire = writer.open(0, ("10.0.0.1", port), ("10.0.0.2", ale.DEFAULT_PORT))
            for message in messages:
                wire.data(0, message[0] >= 128, call.dt(message))
                expected.append(flat_fields(message, version))
    assert [fields for _, fields in dissected(stream.getvalue(), "-2")] == expected


@needs_tshark
def test_split_joined_and_spoilt_packets_on_another_port():
    call = Call().handshake()
    stream = b"".join(call.dt(report(stamp)) for stamp in range(4))
    for piece in (stream[:4], stream[4:20], stream[20:100], stream[100:]):
        call.tcp(True, piece)
    call.tcp(True, b"not a header" + call.dt(report(4))).send(report(5)[:-2]).release()
    found = [(frame, dict(fields)["T_TRAIN"]) for frame, fields in dissected(pcap(call.segments))]
    assert found == [(10, 0), (10, 1), (11, 2), (11, 3), (12, 4), (13, 5)]


@needs_tshark
def test_display_filters_and_the_info_column():
    sent = [report(1), report(2, M_MODE="OS", V_TRAIN=20), report(3)[:-2]]
    content = pcap(Call(rbc_port=ale.DEFAULT_PORT).handshake().send(*sent).release().segments)
    wanted = "(etcs.m_mode == 1 && etcs.v_train > 10) || etcs.malformed || euroradio.reason == 0"
    lines = tshark(content, "-Y", wanted, "-T", "fields", "-e", "_ws.col.Info", lua=True)
    assert [line.strip() for line in lines.splitlines()] == [
        "136 Train position report [0]",
        "136 Train position report (malformed)",
        "DI: normal release",
    ]


def test_the_command_replaces_only_its_own_file(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(main, ["wireshark", *map(str, arguments)])

    assert run(tmp_path).exit_code == run(tmp_path / "etcs.lua").exit_code == 0
    assert (tmp_path / "etcs.lua").read_text() == run().stdout
    (tmp_path / "mine.lua").write_text("print(1)")
    assert run(tmp_path / "mine.lua").exit_code == run(tmp_path / "no" / "x.lua").exit_code == 2
    assert (tmp_path / "mine.lua").read_text() == "print(1)"
