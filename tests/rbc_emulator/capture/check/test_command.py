import json

import pytest
from click.testing import CliRunner

from rbc_emulator.capture.check import RULES
from rbc_emulator.cli.main import main
from tests.rbc_emulator.capture.check.exchange import Exchange, full_mission


def check(*arguments, content=None):
    return CliRunner().invoke(main, ["pcap", "check", *arguments], input=content)


def test_json_has_a_line_for_each_finding_and_an_error_fails():
    result = check("--json", "--no-mac", "open-evc-mission")
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    [error] = [line for line in lines if line["severity"] == "error"]
    assert (error["frame"], error["clause"], error["side"]) == (22, "8.4.4.4.2", "train")
    assert error["text"] == "message 129 may not carry packet 5"
    assert "zero-mac" not in {line["rule"] for line in lines}
    assert result.exit_code == 1


def test_warnings_fail_only_when_strict():
    arguments = ("open-evc-mission", "--ignore", "Packet_Not_Allowed,identity")
    assert (check(*arguments).exit_code, check(*arguments, "--strict").exit_code) == (0, 1)


def test_a_clean_capture_says_so_and_a_cut_one_says_that_too():
    content = full_mission().file.getvalue()
    result = check("-", content=content)
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.startswith("No findings.")
    assert check("-", content=content[:2000]).stderr.startswith("Note:")


def test_nothing_to_judge_is_not_a_pass():
    assert check("-", content=Exchange().file.getvalue()).exit_code == 3


@pytest.mark.parametrize(
    ("option", "words"),
    [("--ignore=bad-mak", "did you mean 'bad-mac'"), ("--transit=0s", "more than 0 s")],
)
def test_bad_options_are_refused(option, words):
    result = check("open-evc-mission", option)
    assert result.exit_code == 2
    assert words in result.stderr


def test_the_rules_are_listed_without_a_file():
    assert [line.split()[0] for line in check("--list-rules").stdout.splitlines()] == list(RULES)
