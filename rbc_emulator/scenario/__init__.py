"""Scenarios: YAML files, the Python API (docs/python.md) and the pytest plug-in.

Names are imported on first use, since pytest loads this package for every run.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rbc_emulator.scenario.adapter import Adapter, Request
    from rbc_emulator.scenario.api import ScriptedBench, Seen, Train, run_scenarios
    from rbc_emulator.scenario.results import CaseResult, Inconclusive, ScenarioFailed, Verdict

__all__ = [
    "Adapter",
    "CaseResult",
    "Inconclusive",
    "Request",
    "ScenarioFailed",
    "ScriptedBench",
    "Seen",
    "Train",
    "Verdict",
    "run_scenarios",
]


def __getattr__(name: str) -> object:
    for module in ("adapter", "results", "api") if name in __all__ else ():
        if found := getattr(import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
