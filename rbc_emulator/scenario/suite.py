"""Runs many cases: in memory on every core, or over TCP one at a time."""

import fnmatch
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, Final

from etcs_stack.errors import printable
from etcs_stack.files import read_text
from rbc_emulator.cli.status import INCONCLUSIVE, Failure
from rbc_emulator.scenario.acceptance.diagnosis import first_call
from rbc_emulator.scenario.cases import Case, cases_of
from rbc_emulator.scenario.interruption import Interruption
from rbc_emulator.scenario.results import CaseResult
from rbc_emulator.scenario.runner import run_case, run_case_live
from rbc_emulator.scenario.stage import Settings

_WORTH_A_POOL: Final = 8  # cases
Report = Callable[[CaseResult], object]

_known: dict[tuple[str, str], Case] = {}  # a forked worker finds the checked cases here


def name_matches(name: str, pattern: str) -> bool:
    """`*` and `?` are wild; brackets are themselves."""
    return fnmatch.fnmatchcase(name.lower(), pattern.lower().replace("[", "[[]"))


def select(
    cases: Iterable[Case], names: Sequence[str], tags: Sequence[str], skipped_tags: Sequence[str]
) -> list[Case]:
    def has(case: Case, wanted: Sequence[str]) -> bool:
        return bool({tag.lower() for tag in case.tags} & {tag.lower() for tag in wanted})

    return [
        case
        for case in cases
        if (not names or any(name_matches(case.name, f"*{name}*") for name in names))
        and (not tags or has(case, tags))
        and not has(case, skipped_tags)
    ]


def read_known_failures(path: Path | str) -> list[str]:
    """A name or pattern on each line; # starts a comment."""
    lines = (line.partition("#")[0].strip() for line in read_text(path).split("\n"))
    return [line for line in lines if line]


@cache
def _cases_by_name(source: str, line: Path | None) -> dict[str, Case]:
    return {case.name: case for case in cases_of(Path(source), line)}


def _become_worker() -> None:
    """The parent deals with Ctrl-C. If it is killed, nothing else would end this process."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _work(job: tuple[str, str, Path | None, Settings]) -> CaseResult:
    source, name, line, settings = job
    return run_case(_known.get((source, name)) or _cases_by_name(source, line)[name], settings)


def run_in_memory(
    cases: Sequence[Case], settings: Settings, report: Report, jobs: int | None = None
) -> None:
    """`report` gets the results in the order of the cases."""
    jobs = min(jobs or os.cpu_count() or 1, len(cases), 61)  # Windows allows no more
    if jobs < 2 or len(cases) < _WORTH_A_POOL:
        for case in cases:
            report(run_case(case, settings))
        return
    _known.update({(case.file.source, case.name): case for case in cases})
    work = [(case.file.source, case.name, case.line_override, settings) for case in cases]
    pool = ProcessPoolExecutor(jobs, initializer=_become_worker)
    try:
        for result in pool.map(_work, work):
            report(result)
    finally:
        pool.shutdown(cancel_futures=True)
        _known.clear()


async def run_live(reactor: Any, cases: Sequence[Case], settings: Settings, report: Report) -> None:
    if settings.rbc and (diagnosis := await first_call(reactor, cases, settings)):
        raise Failure(printable(diagnosis), INCONCLUSIVE)
    with Interruption(reactor, settings.notify) as interruption:
        for case in cases:
            if (result := await run_case_live(reactor, case, settings, interruption)) is None:
                return
            report(result)
