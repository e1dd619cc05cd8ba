"""Other people's messages and telegrams decode to their fields and encode to their bits."""

import json

import pytest
from click.testing import CliRunner

from etcs_stack.language import (
    DecodeError,
    SystemVersion,
    content_problems,
    decode_message,
    decode_telegram,
    encode_fields,
    encode_message,
    encode_telegram,
    flat_fields,
    from_form,
    language_of,
    summary,
    telegram_bits,
    to_form,
)
from etcs_stack.language.version import V2_0, V2_1
from rbc_emulator.cli.main import main

FILES = ["vectors/messages.jsonl", "vectors/amsterdam-utrecht.jsonl"]


@pytest.fixture
def cases(reference_file):
    def load(name):
        found = [json.loads(line) for line in reference_file(name).read_text().splitlines()]
        assert found
        return [(c, bytes.fromhex(c["hex"]), SystemVersion.parse(c["version"])) for c in found]

    return load


def first_bits(data, count):
    return int.from_bytes(data) >> len(data) * 8 - count


def decoded(case, data, version):
    return decode_message(data, version) if case["kind"] == "radio" else decode_telegram(data)


def encoded(case, item, version):
    return encode_message(item, version) if case["kind"] == "radio" else encode_telegram(item)


def test_fields_are_exactly_those_of_the_source(cases):
    for case, data, version in cases(FILES[0]):
        expected = [tuple(field) for field in case["fields"]]
        assert flat_fields(data, version, case["kind"]) == expected, case["hex"]
        assert flat_fields(decoded(case, data, version), version) == expected, case["hex"]
        again = encode_fields(case["fields"], version)
        assert first_bits(again, case["bits"]) == first_bits(data, case["bits"])


@pytest.mark.parametrize("name", FILES)
def test_every_item_encodes_back_to_its_bits_also_by_way_of_its_form(cases, name):
    for case, data, version in cases(name):
        item = decoded(case, data, version)
        variables = language_of(version).variables
        bits = sum(variables[n].bits for n, _ in flat_fields(data, version, case["kind"]))
        assert bits == case.get("bits", bits)
        again = encoded(case, item, version)
        assert first_bits(again, bits) == first_bits(data, bits), case["hex"]
        assert len(again) == len(data) if case["kind"] == "radio" else telegram_bits(item) == bits
        assert from_form(to_form(item, version), version) == item


def test_the_recorded_run_has_the_headers_and_packets_of_its_log_and_no_problem(cases):
    for case, data, version in cases(FILES[1]):
        item = decoded(case, data, version)
        assert [p.nid for p in item.packets] == [nid for nid in case["packets"] if nid != 255]
        radio = case["kind"] == "radio"
        for key in ("t_train", "nid_lrbg") if radio else ("nid_c", "nid_bg", "n_pig"):
            assert item[key.upper()] == case[key]
        assert content_problems(item, version) == []
        assert summary(item, version).startswith(f"{case['nid_message']} " if radio else "Balise")


@pytest.mark.parametrize("name", FILES)
def test_decode_piped_into_encode_gives_the_same_hex(cases, name):
    for version in ("1.0", "2.0"):
        lines = [case["hex"] for case, _, _ in cases(name) if case["version"] == version]
        if lines:
            arguments = ["decode", "--json", "--system-version", version]
            fields = CliRunner().invoke(main, arguments, input="\n".join(lines))
            assert fields.exit_code == 0
            assert CliRunner().invoke(main, ["encode"], input=fields.stdout).stdout.split() == lines


def test_the_open_source_mission_has_the_one_deviation_that_shows_in_a_message(reference_file):
    found = set()
    for entry in json.loads(reference_file("captures/open-evc-mission.json").read_text()):
        message = decode_message(bytes.fromhex(entry["hex"]), V2_1)
        assert message.nid == entry["NID_MESSAGE"]
        found |= {(message.nid, p.kind, p.packet) for p in content_problems(message, V2_1)}
        if message.nid == 159:
            assert message.packet(2)["versions"] == [{"M_VERSION": 17}, {"M_VERSION": 33}]
            assert decode_message(bytes.fromhex(entry["hex"]), V2_0).packets[0].opaque
    assert found == {(129, "packet_not_allowed", 5)}


def test_a_recorded_version_1_stop_fails_in_2_0_and_the_error_names_its_version(cases):
    stops = [data for case, data, _ in cases(FILES[1]) if case.get("nid_message") == 15]
    assert stops
    for data in stops:
        with pytest.raises(DecodeError, match=r"it fits system version 1\.0, 1\.1$"):
            decode_message(data, V2_0)
