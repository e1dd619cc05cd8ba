"""The bundled captures show what their README says, and bundled scenarios give clean ones."""

import io
import re

import pytest

from etcs_stack.euroradio import Keys
from rbc_emulator import bundled
from rbc_emulator.capture.check.findings import findings_of
from rbc_emulator.capture.reader import Capture
from rbc_emulator.scenario.cases import find_cases, load_scenario
from rbc_emulator.scenario.runner import run_case
from tests.rbc_emulator.capture.samples import FAULTY_RBC

TEST_KEY = Keys.load(bundled.key_file())
RULES_BROKEN = {
    "demo": set(),
    "reconnection": {"connection-lost"},
    "radio-faults": {"bad-mac", "shortening-unanswered", "report-period"},
    "wrong-key": {"connection-lost"},
    "faulty-rbc": {
        *("ma-before-train-data", "ma-not-covered", "lrbg-not-reported"),
        *("stamp-order", "contact-gap", "error-reported"),
    },
}
# Two suites disturb one end on purpose in most cases. The procedures are checked in their own test.
SUITES = [
    name
    for name in bundled.names("scenario")
    if "/" not in name and name not in ("subset-076", "rbc-acceptance", "procedures")
]


def findings(source):
    return list(findings_of(Capture(source, TEST_KEY)))


@pytest.mark.parametrize("name", RULES_BROKEN)
def test_a_sample_has_the_findings_of_its_description(name):
    assert {finding.rule for finding in findings(name)} == RULES_BROKEN[name]


def test_each_sample_is_described():
    readme = (bundled.folder("capture") / "README.md").read_text(encoding="utf-8")
    described = set(re.findall(r"^\| `([\w-]+)` \|", readme, re.MULTILINE))
    assert described == set(bundled.names("capture")) == {*RULES_BROKEN, "open-evc-mission"}


def test_the_live_findings_of_a_scenario_are_those_of_its_capture():
    result = run_case(*load_scenario(FAULTY_RBC))
    assert result.verdict == "passed", result.reason
    [run] = result.runs
    live = [event.data["rule"] for event in run.decisions if event.kind == "finding"]
    assert live == [finding.rule for finding in findings(io.BytesIO(run.capture))]
    assert set(live) == RULES_BROKEN["faulty-rbc"]


@pytest.mark.parametrize(
    "case",
    [case for case in find_cases(SUITES) if "misbehaves" not in case.tags],
    ids=lambda case: case.name,
)
def test_a_fault_free_scenario_checks_clean(case):
    for run in run_case(case).runs:
        assert findings(io.BytesIO(run.capture)) == []
