"""A replay sends what was recorded, passes against our other end, and keeps a recorded fault."""

import io
import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.files import parse_yaml
from rbc_emulator.capture.check.findings import findings_of
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage
from rbc_emulator.capture.replay import to_scenario
from rbc_emulator.cli.main import main
from rbc_emulator.scenario.cases import load_scenario
from rbc_emulator.scenario.runner import run_case
from rbc_emulator.scenario_text import block, inline
from tests.rbc_emulator.capture.check.exchange import (
    TRAIN_DATA,
    Exchange,
    authority,
    full_mission,
)
from tests.rbc_emulator.capture.test_samples import TEST_KEY
from tests.rbc_emulator.capture.traffic import KEYS


def opened(source, keys=None):
    return Capture(source if isinstance(source, str) else io.BytesIO(source), keys)


@pytest.fixture
def replay(tmp_path):
    def run(source, side, keys=None, edit=str):
        if isinstance(source, Exchange):
            source, keys = source.file.getvalue(), KEYS
        path = tmp_path / "replay.yaml"
        path.write_text(edit(to_scenario(opened(source, keys), side)[0]), encoding="utf-8")
        return run_case(*load_scenario(path))

    return run


def sent(source, side):
    """Without the time stamps, and without the 146s, which follow the other end."""
    found = []
    for record in opened(source):
        if isinstance(record, EtcsMessage) and record.from_train == (side == "train"):
            message = record.message
            fields = {k: v for k, v in message.fields.items() if not k.startswith("T_TRAIN")}
            found += [(message.nid, fields, message.packets)] * (message.nid != 146)
    return found


def rules(result, side):
    findings = findings_of(opened(result.runs[0].capture, TEST_KEY))
    return {finding.rule for finding in findings if finding.side == side}


@pytest.mark.parametrize("side", ["track", "train"])
@pytest.mark.parametrize("name", ["open-evc-mission", "demo", "reconnection", "faulty-rbc"])
def test_a_sample_replays_message_for_message(replay, name, side):
    result = replay(name, side)
    assert result.verdict == "passed", result.reason
    assert sent(result.runs[0].capture, side) == sent(name, side)


def test_our_train_comes_to_the_same_decisions_as_the_recorded_one(replay):
    capture = replay("open-evc-mission", "track").runs[0].capture
    answers = [nid for nid, *_ in sent(capture, "train") if nid in (137, 138, 147, 150, 156)]
    assert answers == [137, 138, 147, 150, 156]


def test_the_faults_of_a_trackside_are_made_again(replay):
    assert rules(replay("faulty-rbc", "track"), "track") == {
        *("ma-before-train-data", "ma-not-covered", "lrbg-not-reported"),
        *("stamp-order", "contact-gap"),
    }
    assert "bad-mac" in rules(replay("radio-faults", "track", TEST_KEY), "track")


@pytest.mark.parametrize(
    ("side", "rule", "play"),
    [
        ("track", "stamp-ahead", lambda x: x.running().order(T_TRAIN=x.stamp + 2000).wait(6).end()),
        ("track", "stamp-unknown", lambda x: x.running().track(24, T_TRAIN=2**32 - 1)),
        ("track", "undecodable", lambda x: x.running().write(False, x.call.dt(b"\x18\x00"))),
        ("track", "wrong-reference", lambda x: x.started().train(129, TRAIN_DATA).answer(8, 157)),
        ("train", "stamp-order", lambda x: x.running().train(136, T_TRAIN=x.stamps[136] - 20)),
        ("train", "wrong-reference", lambda x: x.running().track(9, authority(900)).answer(137, 3)),
    ],
)
def test_a_faulty_message_is_faulty_again(replay, side, rule, play):
    assert rule in rules(replay(play(Exchange()), side), side)


def test_an_answer_that_was_missing_is_expected(replay):
    recorded = Exchange().running().track(9, authority(900)).reporting(2, 10)
    assert replay(recorded, "track").verdict == "passed"
    deaf = "steps:\n  - radio_fault: {action: drop, message: [137, 138]}\n"
    result = replay(recorded, "track", edit=lambda text: text.replace("steps:\n", deaf))
    assert (result.verdict, "[137, 138]" in result.reason) == ("failed", True)


def test_a_fast_recording_replays_at_the_pace_of_its_train(replay):
    durations = [replay(full_mission(rate=rate), "train").runs[0].duration for rate in (1, 50)]
    assert durations == pytest.approx([130, 130], abs=4)


def test_a_text_from_the_capture_stays_text(replay):
    text = "at 5 m: $line, #{x} \x85\"é'"
    conditions = dict.fromkeys(
        ("Q_TEXTCLASS", "Q_TEXTDISPLAY", "Q_TEXTCONFIRM", "D_TEXTDISPLAY"), 0
    )
    conditions |= {"L_TEXTDISPLAY": 9, "T_TEXTDISPLAY": 9}
    for end in ("", "_END"):
        conditions |= {f"M_MODETEXTDISPLAY{end}": 15, f"M_LEVELTEXTDISPLAY{end}": 5}
    recorded = Exchange().running().order({"packet": 72, **conditions, "X_TEXT": text})
    assert sent(replay(recorded, "track").runs[0].capture, "track")[-1][2][0]["X_TEXT"] == text


_WORDS = st.sampled_from(["true", "No", "null", "1e3", "5 m", "1/2", "0x1F", "a: b", "- a", "inf"])
_WIRE_VALUES = st.integers(-(2**15), 2**64 - 1)  # from the lowest D_REF to the highest NID_RADIO
_VALUES = st.recursive(
    _WIRE_VALUES | st.booleans() | _WORDS | st.text(st.characters(max_codepoint=255), max_size=60),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("abc"), inner),
    max_leaves=12,
)


@given(_VALUES)
def test_what_is_laid_out_reads_back(value):
    assert parse_yaml("\n".join(block({"steps": [{"a": value}]}, 0)), "x").data == {
        "steps": [{"a": value}]
    }


@given(st.text(max_size=20))
def test_any_text_reads_back_as_key_and_as_value(text):
    assert parse_yaml(inline({f"{text} ": text}), "x").data == {f"{text} ": text}


def command(*arguments, content):
    return CliRunner().invoke(main, ["pcap", "to-scenario", "-", *arguments], input=content)


def test_one_of_several_sessions_must_be_chosen():
    content = full_mission().dial().known().file.getvalue()
    result = command(content=content)
    assert result.exit_code == 2
    assert "2: train 7 with RBC 123/45, from frame" in result.stderr
    assert "message: 150" not in command("--session", "2", content=content).stdout
    assert "message: 150" in command("--session", "1", content=content).stdout


def test_a_session_without_its_start_is_refused():
    result = command(content=Exchange().handshake().train(136).file.getvalue())
    assert (result.exit_code, "must begin with message 155" in result.stderr) == (2, True)


def test_an_error_fails_a_checked_run_unless_it_is_expected(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "checks.md").read_text(encoding="utf-8")
    [example] = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)

    def status(text, *options):
        (path := tmp_path / "a.yaml").write_text(text, encoding="utf-8")
        arguments = ["run", str(path), "--output", str(tmp_path), *options]
        return CliRunner().invoke(main, arguments).exit_code

    unexpected = example.rpartition("  - expect")[0]
    unchecked = re.sub("check: .*\n", "", unexpected)
    assert (status(example), status(unexpected), status(unchecked)) == (0, 1, 0)
    assert status(unchecked, "--check") == 1
    assert status(unchecked, "--check", "--ignore", "stamp-order") == 0
    assert status(example.replace("train-number", "train-numbr")) == 2
