"""The whole of `rbc-emulator run subset-076`: one test for each case and level."""

from collections import defaultdict

import pytest

from rbc_emulator.scenario.cases import find_cases
from rbc_emulator.scenario.results import Verdict
from rbc_emulator.scenario.runner import run_case

GROUPS = defaultdict(list)
for each in find_cases(["subset-076"]):
    GROUPS[f"{each.file.id}-{each.combination.values['level']}"].append(each)


@pytest.mark.parametrize("group", GROUPS)
def test_every_applicable_combination_passes(group):
    for case in GROUPS[group]:
        result = run_case(case)
        wanted = Verdict.NOT_APPLICABLE if case.not_applicable else Verdict.PASSED
        assert result.verdict is wanted, f"{case.name}: {result.reason}"
