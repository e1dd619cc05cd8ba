"""Scenario files as pytest collects them: an item for each combination."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from etcs_stack.errors import InputError, printable
from rbc_emulator.scenario.cases import Case, load_scenario
from rbc_emulator.scenario.progress import file_stem, save_recordings
from rbc_emulator.scenario.results import RunResult, Verdict
from rbc_emulator.scenario.runner import run_case
from rbc_emulator.scenario.stage import Settings


def keep_recordings(item: pytest.Item, run: RunResult) -> list[str]:
    folder = item.config.getoption("rbc_output")
    stem = file_stem(f"{item.nodeid}-{run.variant}")
    return [save_recordings(Path(folder), stem, run)] if folder else []


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            cases = load_scenario(self.path)
        except InputError as error:
            raise self.CollectError(printable(str(error), keep="\n")) from None
        for case in cases:
            yield ScenarioItem.from_parent(self, name=case.name, case=case)


class ScenarioItem(pytest.Item):
    def __init__(self, *, case: Case, **keys: Any) -> None:
        super().__init__(**keys)
        self._case = case
        self.extra_keyword_matches.update(case.tags)

    def runtest(self) -> None:
        result = run_case(self._case, Settings(self.config.getoption("rbc_seed")))
        if result.verdict is Verdict.NOT_APPLICABLE:
            pytest.skip(f"not applicable: {printable(result.reason)}")
        if result.verdict is not Verdict.PASSED:
            bad = (run for run in result.runs if run.verdict is not Verdict.PASSED)
            kept = [line for run in bad for line in keep_recordings(self, run)]
            text = "\n".join([f"{result.verdict}: {result.reason}", *kept])
            pytest.fail(printable(text, keep="\n"), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
