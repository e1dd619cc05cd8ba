"""The recorded mission and the outside radio messages, through each of our capture readers."""

import io
import json

import pytest
from click.testing import CliRunner
from scapy.utils import rdpcap

from rbc_emulator import bundled
from rbc_emulator.capture.scapy_layers import ETCS
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.cli.main import main
from tests.rbc_emulator.capture.traffic import Call, payload
from tests.rbc_emulator.capture.tshark import dissected, needs_tshark


@pytest.fixture(scope="module")
def mission(reference_file):
    listed = json.loads(reference_file("captures/open-evc-mission.json").read_text())
    return reference_file("captures/open-evc-mission.pcapng").read_bytes(), listed


@pytest.fixture(scope="module")
def vectors(reference_file):
    """A capture with a session for each outside message, and the fields of those messages."""
    cases = map(json.loads, reference_file("vectors/messages.jsonl").read_text().splitlines())
    cases = [case for case in cases if case["fields"][0][0] == "NID_MESSAGE"]
    stream = io.BytesIO()
    writer = CaptureWriter(stream)
    for index, case in enumerate(cases):
        call = Call()
        wire = writer.open(index, ("10.0.0.1", 40000 + index), ("10.0.0.2", 20000 + index))
        engine = dict(case["fields"]).get("NID_ENGINE", 1)
        opening = payload(155, engine=engine), payload(32, M_VERSION=case["version"])
        for message in (*opening, bytes.fromhex(case["hex"])):
            wire.data(index, message[0] >= 128, call.dt(message))
    return stream.getvalue(), [list(map(tuple, case["fields"])) for case in cases]


def shown(content):
    result = CliRunner().invoke(main, ["pcap", "show", "--json", "-"], input=content)
    assert result.exit_code == 0
    return [line for line in map(json.loads, result.stdout.splitlines()) if "fields" in line]


def test_show_gives_exactly_the_listed_messages(mission):
    content, listed = mission
    found = [line | {"NID_MESSAGE": line["fields"][0][1]} for line in shown(content)]
    assert [{key: line[key] for key in listed[0]} for line in found] == listed
    assert bundled.resolve("capture", "open-evc-mission").read_bytes() == content


def test_scapy_gives_them_too(mission):
    content, listed = mission
    frames = enumerate(rdpcap(io.BytesIO(content)), 1)
    found = [(number, bytes(frame[ETCS]).hex()) for number, frame in frames if ETCS in frame]
    assert found == [(each["frame"], each["hex"]) for each in listed]


@needs_tshark
def test_the_dissector_agrees_on_every_field_of_the_mission(mission):
    ours = [(line["frame"], list(map(tuple, line["fields"]))) for line in shown(mission[0])]
    assert dissected(mission[0]) == ours


def test_show_gives_the_fields_of_every_outside_message(vectors):
    content, expected = vectors
    assert [list(map(tuple, line["fields"])) for line in shown(content)[2::3]] == expected


@needs_tshark
def test_the_dissector_gives_the_fields_of_every_outside_message(vectors):
    content, expected = vectors
    assert [fields for _, fields in dissected(content)[2::3]] == expected
