"""The suite against `serve`, each in a process of its own."""

import os
from xml.etree import ElementTree

import pytest

from tests.processes import Running, run

SCALE = 40
HOOK = "rbc_emulator.scenario.acceptance.hook:ControlApi"


@pytest.fixture(scope="module")
def served():
    ports = ("--listen", "127.0.0.1:0", "--control", "127.0.0.1:0")
    with Running("serve", *ports, "--time-scale", SCALE, "--quiet") as serve:
        found = {}
        while len(found) < 2:
            match = serve.expect(r"(listening on |http://)(127\.0\.0\.1:\d+)")
            found[match[1]] = match[2]
        yield found["listening on "], found["http://"]


def test_our_rbc_passes_the_quick_scenarios(served, tmp_path):
    rbc, control = served
    done = run(
        *("run", "rbc-acceptance", "--rbc", rbc, "--line", "demo", "--time-scale", SCALE),
        *("--skip-tag", "slow", "--adapter", HOOK, "--junit", "results.xml", "--quiet"),
        cwd=tmp_path,
        env=os.environ | {"RBC_EMULATOR_CONTROL": control},
    )
    assert done.returncode == 0, done.stdout + done.stderr
    cases = list(ElementTree.parse(tmp_path / "results.xml").iter("testcase"))
    assert len(cases) >= 30
    assert [each.get("name") for each in cases if each.find("skipped") is not None] == ["ma-tsr"]


def test_a_wrong_key_is_told_once(served, tmp_path):
    done = run("run", "rbc-acceptance", "--rbc", served[0], "--kmac", "12" * 24, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (3, "")
    assert done.stderr.startswith("Error: Wrong key: the RBC at 127.0.0.1:")
    assert done.stderr.count("\n") == 1
