"""The bundled suite `procedures`: our RBC and our train, with the checker listening."""

import io
import re

import pytest

from etcs_stack.euroradio import Keys
from rbc_emulator import bundled
from rbc_emulator.capture.check.findings import findings_of
from rbc_emulator.capture.reader import Capture
from rbc_emulator.rbc import ORDERS
from rbc_emulator.scenario.cases import find_cases
from rbc_emulator.scenario.runner import run_case

KEYS = Keys.load(bundled.key_file())


@pytest.mark.parametrize("case", find_cases(["procedures"]), ids=lambda case: case.name)
def test_a_procedure_passes_and_breaks_no_rule(case):
    result = run_case(case)
    assert result.verdict == "passed", result.reason
    for run in () if "misbehaves" in case.tags else result.runs:
        assert list(findings_of(Capture(io.BytesIO(run.capture), KEYS))) == []


def test_every_order_has_a_scenario():
    files = (bundled.folder("scenario") / "procedures").glob("*.yaml")
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    used = set(re.findall(r"rbc:\s+\{?(\w+):", text))
    used |= set(re.findall(r"\b(send|signal|answers):", text))
    assert set(ORDERS) - used == set()
