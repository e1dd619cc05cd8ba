"""What `run` shows and keeps as results come in."""

import os
import re
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Final

import click

from etcs_stack.errors import InputError, printable
from rbc_emulator.output_files import write_file
from rbc_emulator.scenario.results import CaseResult, RunResult, Verdict
from rbc_emulator.scenario.suite import name_matches

_COLOURS: Final = {
    Verdict.PASSED: "green",
    Verdict.NOT_APPLICABLE: "bright_black",
    Verdict.INCONCLUSIVE: "yellow",
    Verdict.FAILED: "red",
    Verdict.ERROR: "red",
}
_BAD: Final = (Verdict.FAILED, Verdict.ERROR)


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.]+", "-", name).strip("-.")[-150:]


def save_recordings(folder: Path, stem: str, run: RunResult) -> str:
    """Write the capture and each JRU. Gives a line that says where, or why not."""
    files = {f"{stem}.pcap": run.capture}
    files |= {f"{stem}-{nid_engine}.jru": data for nid_engine, data in run.jru.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            write_file(folder / name, data)
    except InputError as error:
        return str(error)
    except OSError as error:
        return f"the recordings could not be written to {folder}: {error.strerror}"
    return f"recorded: {', '.join(str(folder / name) for name in files)}"


class Progress:
    """Results go to standard output; the counter and warnings to standard error."""

    def __init__(
        self, total: int, known_failures: Sequence[str], output: Path, verbosity: int
    ) -> None:
        self.results: list[CaseResult] = []
        self._total = total
        self._known = known_failures
        self._output = output
        self._verbosity = verbosity  # -1: trouble only; 1: steps and ladder too
        self._saved: set[str] = set()
        self._counter = sys.stderr.isatty()
        self._colour = False if os.environ.get("NO_COLOR") else None

    def __call__(self, result: CaseResult) -> None:
        known = any(
            name_matches(name, each) for each in self._known for name in (result.name, result.id)
        )
        result.known_failure = known and result.verdict in (Verdict.FAILED, Verdict.INCONCLUSIVE)
        self.results.append(result)
        self._clear_counter()
        troubled = result.verdict in (*_BAD, Verdict.INCONCLUSIVE) and not result.known_failure
        if troubled or self._verbosity >= 0:
            self._show(result, troubled)
        if known and result.verdict is Verdict.PASSED:
            click.echo(printable(f"{result.name} is a known failure, but passed."), err=True)
        if self._counter and len(self.results) < self._total:
            click.echo(f"{len(self.results)} of {self._total}", err=True, nl=False)

    def _clear_counter(self) -> None:
        if self._counter:
            click.echo("\r" + " " * 20 + "\r", err=True, nl=False)

    def _show(self, result: CaseResult, troubled: bool) -> None:
        word = "known failure" if result.known_failure else result.verdict.value
        styled = click.style(f"{word:<15}", fg=_COLOURS[result.verdict])
        preset = " (preset)" if result.presets else ""
        text = printable(f"{result.name}{preset}  {result.title}".rstrip())
        click.echo(styled + text, color=self._colour)
        lines = []
        if self._verbosity > 0:
            lines += [line for run in result.runs for line in _story(run)]
        if troubled or result.verdict is Verdict.NOT_APPLICABLE:
            lines += result.reason.split("\n")
        if troubled:
            lines += [
                line
                for run in result.runs
                if run.events and run.verdict in _BAD
                for line in self._save(result, run)
            ]
        for line in lines:
            click.echo(f"  {printable(line)}")

    def _save(self, result: CaseResult, run: RunResult) -> list[str]:
        stem = file_stem(f"{result.name}-{run.variant}")
        while stem.lower() in self._saved:
            stem += "+"
        self._saved.add(stem.lower())
        return [f"  {save_recordings(self._output, stem, run)}"]

    def summary(self, seconds: float) -> str:
        self._clear_counter()
        counts = Counter(
            "known to fail" if each.known_failure else each.verdict.value for each in self.results
        )
        counts["not run"] = self._total - len(self.results)
        presets = sum(bool(e.presets) for e in self.results if e.verdict is Verdict.PASSED)
        parts = [
            f"{counts.pop('passed', 0)} passed" + f" ({presets} with a preset)" * bool(presets)
        ]
        parts += [f"{count} {word}" for word, count in counts.items() if count]
        return f"{', '.join(parts)} in {seconds:.1f} s"

    @property
    def worst(self) -> Verdict:
        verdicts = [each.verdict for each in self.results if not each.known_failure]
        if len(self.results) < self._total:
            verdicts.append(Verdict.INCONCLUSIVE)
        return max(verdicts, key=list(Verdict).index, default=Verdict.PASSED)


def _story(run: RunResult) -> list[str]:
    """Steps and ladder, by time."""
    lines = [
        (
            step.time,
            f"{step.time:8.2f} s  {'  ' * step.depth}> {step.title or step.text}"
            + f"  [{step.outcome}: {' '.join(step.detail.split())}]" * bool(step.detail),
        )
        for step in run.steps
    ]
    lines += [(rung.time, str(rung)) for rung in run.ladder]
    heading = [f"variant {run.variant}"] if run.variant else []
    return heading + [text for _, text in sorted(lines, key=lambda line: line[0])]
