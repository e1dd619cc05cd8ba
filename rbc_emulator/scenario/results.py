"""What a run leaves behind. All of it can be pickled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from rbc_emulator.bench.events import DecisionEvent, Event
from rbc_emulator.bench.ladder import Rung, rung


class Verdict(StrEnum):
    """From best to worst. An error is a fault of the scenario or of this tool."""

    NOT_APPLICABLE = "not applicable"
    PASSED = "passed"
    INCONCLUSIVE = "inconclusive"
    FAILED = "failed"
    ERROR = "error"


StepOutcome = Literal["done", "passed", "failed", "not observable", "error"]


class ScenarioFailed(AssertionError):
    """An expectation was not met. The text has place, expected, got, traffic and reasons."""


class Inconclusive(Exception):
    """A step needs an interface that the equipment does not give us."""


class NotApplicable(Exception):
    """The scenario cannot apply to this line or equipment. The text says why."""


@dataclass
class StepResult:
    source: str
    line: int | None
    depth: int  # within sub-scenarios, groups and reactions
    text: str  # the step, with its values filled in
    title: str
    clause: str
    time: float  # at its start
    outcome: StepOutcome = "done"
    detail: str = ""  # what was seen, or why not
    preset: str = ""  # why this state was set, and not reached through inputs


@dataclass
class RunResult:
    """One variant of one combination."""

    variant: str
    verdict: Verdict
    reason: str = ""
    steps: list[StepResult] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)  # those that a ladder shows
    presets: list[str] = field(default_factory=list)
    capture: bytes = b""  # a pcap file
    jru: dict[int, bytes] = field(default_factory=dict)  # a file for each NID_ENGINE
    duration: float = 0.0  # on the bench's clock

    @property
    def ladder(self) -> list[Rung]:
        return [line for event in self.events if (line := rung(event))]

    @property
    def decisions(self) -> list[DecisionEvent]:
        return [event for event in self.events if isinstance(event, DecisionEvent)]


@dataclass
class CaseResult:
    """One combination of one scenario. It has the worst verdict of its runs."""

    name: str  # like 3060500.15[L2-FS]
    id: str
    title: str
    source: str
    parameters: Mapping[str, object]  # those of the matrix
    clauses: tuple[str, ...]
    tags: tuple[str, ...]
    verdict: Verdict
    reason: str = ""
    runs: list[RunResult] = field(default_factory=list)
    seconds: float = 0.0  # of real time
    known_failure: bool = False

    @property
    def presets(self) -> list[str]:
        return list(dict.fromkeys(text for run in self.runs for text in run.presets))
