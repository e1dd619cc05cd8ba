"""Bundled names and files on the command line: completion, and the usual slips."""

import pytest
from click.shell_completion import BashComplete
from click.testing import CliRunner

from rbc_emulator.cli.main import main


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def invoke(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def complete(line):
    *words, last = line.split(" ")
    items = BashComplete(main, {}, "rbc-emulator", "").get_completions(words, last)
    return [item.value if item.type == "plain" else f"<{item.type}>" for item in items]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pc", ["pcap"]),
        ("pcap check open", ["open-evc-mission"]),
        ("pcap show demo --keys t", ["test-key"]),
        ("run sub", ["subset-076", "subset-076/"]),
        ("run subset-076/309", ["subset-076/3090200", "subset-076/3090200/"]),
        ("serve --line m", ["mainline"]),
        ("train --train f", ["freight"]),
        ("profiles show level", ["level1"]),
        ("profiles show ./", []),
        ("run ./my", ["<file>"]),
        ("serve --pcap ", ["<file>"]),
    ],
)
def test_completion(line, words):
    assert complete(line) == words


def test_a_bundled_name_hides_no_file(tmp_path):
    (tmp_path / "depot.pcap").touch()
    (tmp_path / "december").mkdir()
    assert complete("pcap show de") == ["december", "december/", "demo", "depot.pcap"]


def test_the_test_key_has_a_name():
    result = invoke("pcap show demo --keys test-key")
    assert result.exit_code == 0 and " good, 0 bad" in result.stderr


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("trian", "did you mean 'train'?"),
        ("pcap show demo --keys testkey", "did you mean 'test-key'?"),
        ("pcap show demo --kmac keys.yaml", "name a file with --keys"),
    ],
)
def test_a_slip_gets_advice(line, advice):
    result = invoke(line)
    assert result.exit_code == 2 and advice in result.stderr


@pytest.mark.parametrize("name", ["subset-076/3090200/01", "subset-076/3050700/06"])
def test_a_copy_is_whole_and_stays_inside_its_destination(tmp_path, name):
    written = invoke(f"profiles copy {name} mine").stdout.split()
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
    assert invoke(f"run --list {written[0]}").exit_code == 0
