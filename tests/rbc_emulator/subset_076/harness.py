"""Runs Subset-076 combinations by name, on a sound train or on one with a planted fault."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import pytest

from onboard_stub.rules.acceptance import BY_LEVEL, BY_MODE
from onboard_stub.rules.cells import row
from rbc_emulator.scenario.cases import find_cases
from rbc_emulator.scenario.results import Verdict
from rbc_emulator.scenario.runner import run_case


@dataclass(frozen=True)
class Fault:
    name: str
    plant: Callable[[pytest.MonkeyPatch], object]
    caught_by: Sequence[str]  # combinations, like 3060500.15[L2-FS]
    spares: str

    def __str__(self):
        return self.name


@cache
def cases_of_feature(feature):
    return {case.name: case for case in find_cases([f"subset-076/{feature}"])}


def run(name):
    return run_case(cases_of_feature(name.partition(".")[0])[name])


def assert_caught(fault, monkeypatch):
    """A crash is an error, not a failure: only an expectation that is not met catches a fault."""
    assert fault.caught_by
    fault.plant(monkeypatch)
    for name in fault.caught_by:
        result = run(name)
        assert result.verdict is Verdict.FAILED, f"{name}: {result.verdict}\n{result.reason}"
    spared = run(fault.spares)
    assert spared.verdict is Verdict.PASSED, f"{fault.spares}: {spared.reason}"


def level_rule(info, level, cell, *, from_rbc):
    """Plants one wrong cell in the table of 4.8.3."""
    return lambda patch: patch.setitem(BY_LEVEL[info, from_rbc], level, row([level], cell)[level])


def mode_rule(info, mode, cell):
    """Plants one wrong cell in the table of 4.8.4."""
    return lambda patch: patch.setitem(BY_MODE[info], mode, row([mode], cell)[mode])
