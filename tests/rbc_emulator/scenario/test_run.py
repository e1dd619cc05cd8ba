"""The command `run`: in memory, over TCP, and against other processes."""

import json
import shlex
import signal
import socket
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from rbc_emulator.cli.main import main
from tests.processes import Running, run
from tests.rbc_emulator.scenario.support import write
from tests.rbc_emulator.scenario.test_python import examples

FAST = ("--time-scale", 20)
ANYWHERE = "basics/shortening-granted"
SESSION = ["driver: start_mission", "expect: {message: 3, within: 2 min}"]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def invoke(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize("line", examples("scenarios.md", "console")[0].splitlines())
def test_a_command_of_the_docs(line):
    done = run(*shlex.split(line)[2:])
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passed         shortening-granted" in done.stdout


def test_verdicts_junit_recordings_and_known_failures(tmp_path):
    head = "matrix: {m: [NP, FS, UN]}\nnot_applicable: {when: {m: UN}, reason: no, clause: '4'}"
    write(tmp_path, ["tiu: {power: false}", "expect: {mode: $m}"], head, "modes.yaml")
    write(tmp_path, [*SESSION, "expect: {mode: TR}"], "tags: slow", "trip.yaml")
    write(tmp_path, ["wait: 1 s"], 'name: "\\e[31m<idle>"', "idle.yaml")
    done = invoke("run", ".", "--junit", "junit.xml")
    assert done.exit_code == 1
    assert "1 passed, 1 inconclusive, 2 failed, 1 not applicable in" in done.stdout
    assert "\x1b" not in done.stdout
    cases = ElementTree.parse("junit.xml").iter("testcase")
    assert {case.get("name"): [child.tag for child in case] for case in cases} == {
        "idle": ["skipped"],
        "modes[NP]": [],
        "modes[FS]": ["failure"],
        "modes[UN]": ["skipped"],
        "trip": ["failure"],
    }
    assert "Movement authority" in invoke("pcap", "show", "run-output/trip.pcap").stdout
    assert invoke("jru", "show", "run-output/trip-2001.jru").exit_code == 0

    (tmp_path / "known").write_text("modes[FS]  # not yet\n")
    assert invoke("run", ".", "--known-failures", "known").exit_code == 1
    assert invoke("run", ".", "--known-failures", "known", "--skip-tag", "slow").exit_code == 3
    assert invoke("run", ".", "--known-failures", "known", "-k", "modes").exit_code == 0
    assert invoke("run", ".", "--list", "--tag", "SLOW").stdout == "trip\n"
    assert invoke("run", ".", "-k", "nothing").exit_code == 2


def test_one_bad_file_stops_all_and_leaves_old_results(tmp_path):
    write(tmp_path, ["expect: {mode: NP}"], name="a.yaml")
    write(tmp_path, ["expect: {mdoe: NP}"], name="b.yaml")
    (tmp_path / "junit.xml").write_text("old")
    done = invoke("run", ".", "--junit", "junit.xml")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "b.yaml:3: unknown key 'mdoe'; did you mean 'mode'?" in done.stderr
    assert (tmp_path / "junit.xml").read_text() == "old"


def test_profiles_knows_scenarios(tmp_path):
    assert invoke("profiles", "copy", ANYWHERE).exit_code == 0
    assert invoke("profiles", "check", "shortening-granted.yaml").exit_code == 0
    assert invoke("profiles", "check", write(tmp_path, ["wiat: 1 s"])).exit_code != 0
    schema = json.loads(invoke("profiles", "schema", "scenario").stdout)
    assert (
        "to"
        in schema["$defs"]["step"]["anyOf"][1]["properties"]["rbc"]["properties"]["shorten_ma"][
            "properties"
        ]
    )


def test_the_same_scenario_over_tcp():
    done = run("run", ANYWHERE, "--tcp", "--time-scale", 50)
    assert done.returncode == 0, done.stdout + done.stderr


def against_a_train(*arguments):
    with (
        Running("run", *arguments, "--obu", "127.0.0.1:0", *FAST) as runner,
        Running("train", "--connect", f"127.0.0.1:{runner.port()}", "--quiet", *FAST),
    ):
        return runner.wait(), "".join(runner.lines)


def test_the_same_scenario_against_a_separate_train():
    status, output = against_a_train(ANYWHERE, "-v")
    assert status == 0, output
    assert "39 Acknowledgement of termination" in output


def test_the_dmi_of_a_separate_train_is_not_observable(tmp_path):
    steps = ["expect_no: {mode: TR}", SESSION[1]]
    status, output = against_a_train(write(tmp_path, steps, "train: {autostart: true}"))
    assert status == 3, output
    assert "case.yaml:4: 'expect_no: {mode: TR}' is not observable" in output


def test_against_a_separate_rbc(tmp_path):
    order = "{rbc: {shorten_ma: {to: 2 km}}, outcome: granted}"
    write(tmp_path, SESSION, name="1-radio.yaml")
    write(tmp_path, [*SESSION, "signal: {id: S1, aspect: stop}"], name="2-adapter.yaml")
    write(tmp_path, [*SESSION, order], name="3-operator-says-no.yaml")
    write(tmp_path, [*SESSION, order], name="4-nobody.yaml")
    (tmp_path / "lab.py").write_text(
        "from rbc_emulator.scenario import Adapter\n"
        "class Lab(Adapter):\n"
        "    def perform(self, request):\n"
        "        return request.value == {'signal': {'id': 'S1', 'aspect': 'stop'}}\n"
    )
    with Running("serve", "--listen", "127.0.0.1:0") as rbc:
        options = ("--rbc", f"127.0.0.1:{rbc.port()}", "--adapter", "lab:Lab", "--prompt")
        done = run("run", ".", *options, input="\nn\n")
        rbc.stop()
    verdicts = [line.split()[0] for line in done.stdout.splitlines() if line[0] != " "]
    assert verdicts[:4] == ["passed", "passed", "failed", "inconclusive"], done.stdout
    assert "Do this: rbc: {shorten_ma: {to: 2 km}}" in done.stderr
    for farewell in ("150 End of mission", "156 Termination"):
        assert sum(farewell in line for line in rbc.lines) == 4


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
@pytest.mark.parametrize("twice", [False, True])
def test_ctrl_c_ends_the_mission_and_keeps_the_results_so_far(twice, tmp_path):
    write(tmp_path, ["expect: {mode: NP}"], name="1-done.yaml")
    slow_end = "finally: [wait: 1 h]" if twice else ""
    write(tmp_path, [*SESSION, "wait: 1 h"], slow_end, name="2-cut-short.yaml")
    write(tmp_path, SESSION, name="3-never.yaml")
    with (
        Running("serve", "--listen", "127.0.0.1:0") as rbc,
        Running("run", ".", "--rbc", f"127.0.0.1:{rbc.port()}", "--junit", "junit.xml") as runner,
    ):
        rbc.expect("position report: FS L2")  # until then it has no mission to end
        runner.process.send_signal(signal.SIGINT)
        runner.expect("Interrupted")
        if twice:
            runner.process.send_signal(signal.SIGINT)
        else:
            rbc.expect("150 End of mission")
            rbc.expect("156 Termination")
        assert runner.wait() == 3
    assert "1 passed, 2 not run" in runner.lines[-1], runner.lines
    cases = ElementTree.parse("junit.xml").iter("testcase")
    assert [case.get("name") for case in cases] == ["1-done"]


def test_an_rbc_that_is_not_there_is_inconclusive(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        where = f"127.0.0.1:{closed.getsockname()[1]}"
        path = write(tmp_path, ["driver: start_mission", "expect_no: {message: 40}"])
        done = run("run", path, "--rbc", where, *FAST)
    assert done.returncode == 3, done.stdout
    assert "refused" in done.stdout + done.stderr
