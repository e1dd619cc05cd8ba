"""The pytest plug-in: the fixture `bench`, and scenario files as tests.

pytest loads it in every project that has this package, so it imports the rest only when needed.
"""

from __future__ import annotations

import fnmatch
import inspect
import re
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from rbc_emulator.scenario.api import ScriptedBench

_BENCH: pytest.StashKey[ScriptedBench] = pytest.StashKey()
_FAILED: pytest.StashKey[bool] = pytest.StashKey()
_LADDER_LINES = 40


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rbc-emulator")
    group.addoption("--rbc-seed", type=int, default=0, help="The seed of benches and scenarios.")
    group.addoption(
        "--rbc-output", metavar="FOLDER", help="Keep the capture and the JRU of each failure here."
    )
    parser.addini(
        "rbc_scenario_files",
        "File names that are collected as rbc-emulator scenarios.",
        type="args",
        default=["test_*.yaml", "*.scenario.yaml"],
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "bench(line, seed): what the fixture `bench` starts with")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix.lower() not in (".yaml", ".yml"):
        return None
    patterns = parent.config.getini("rbc_scenario_files")
    by_name = any(fnmatch.fnmatch(file_path.name, each) for each in patterns)
    if not (by_name or parent.session.isinitpath(file_path)):
        return None
    # Other tools have test_*.yaml too. Without its zeros, UTF-16 reads like ASCII.
    text = file_path.read_bytes().replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if not re.search(rb"(?:^|[\r\n])(format|steps) *:", text, re.IGNORECASE):
        return None
    from rbc_emulator.scenario.pytest_items import ScenarioFile

    return ScenarioFile.from_parent(parent, path=file_path)


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator[ScriptedBench]:
    """An rbc-emulator bench in memory. The marker `bench(line, seed)` chooses its line."""
    from rbc_emulator.scenario.api import ScriptedBench

    marker = request.node.get_closest_marker("bench")
    arguments, keys = (marker.args, marker.kwargs) if marker else ((), {})
    made = ScriptedBench(*arguments, **{"seed": request.config.getoption("rbc_seed"), **keys})
    request.node.stash[_BENCH] = made
    yield made
    if not request.node.stash.get(_FAILED, False):
        made.run(made.close())


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem: pytest.Function) -> bool | None:
    """An `async def` test with our fixture needs no event loop. pytest-twisted keeps its own."""
    test, made = pyfuncitem.obj, pyfuncitem.stash.get(_BENCH, None)
    if not made or not inspect.iscoroutinefunction(test) or hasattr(test, "_pytest_twisted_mark"):
        return None
    names = inspect.signature(test).parameters
    made.run(test(**{name: value for name, value in pyfuncitem.funcargs.items() if name in names}))
    return True


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, Any]:
    report = yield
    if report.failed and report.when == "call" and _BENCH in item.stash:
        from rbc_emulator.scenario.pytest_items import keep_recordings

        item.stash[_FAILED] = True
        run = item.stash[_BENCH].recording()
        lines = [*map(str, run.ladder[-_LADDER_LINES:]), *keep_recordings(item, run)]
        report.sections.append(("rbc-emulator ladder", "\n".join(lines)))
    return report
