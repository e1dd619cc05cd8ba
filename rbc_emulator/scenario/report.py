"""Results as one self-contained HTML page."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Final

from etcs_stack.euroradio.wire import endpoint_text
from etcs_stack.modes import Level, Mode
from rbc_emulator.scenario.progress import file_stem
from rbc_emulator.scenario.results import CaseResult, RunResult, StepResult, Verdict
from rbc_emulator.scenario.stage import Settings
from rbc_emulator.web import report as html
from rbc_emulator.web.report import Part, Tone
from rbc_emulator.web.views import event_json

# With more runs than this, those that passed have no decoded trees: they would treble the page.
RUNS_WITH_TREES: Final = 200

_TONES: Final[dict[str, Tone]] = {
    Verdict.PASSED: "good",
    Verdict.FAILED: "bad",
    Verdict.ERROR: "bad",
    Verdict.INCONCLUSIVE: "warning",
    "not observable": "warning",
}
_MARKS: Final = {
    Verdict.PASSED: "\N{CHECK MARK}",
    Verdict.FAILED: "\N{BALLOT X}",
    Verdict.ERROR: "!",
    Verdict.INCONCLUSIVE: "?",
    Verdict.NOT_APPLICABLE: "n/a",
}
_OUTCOMES: Final = ("done", "passed", "not observable", "failed", "error")  # best first
_Case = list[CaseResult]  # the combinations of one scenario


def html_report(results: Sequence[CaseResult], title: str, equipment: Settings) -> bytes:
    by_source: defaultdict[str, _Case] = defaultdict(list)
    for result in results:
        by_source[result.source].append(result)
    cases = list(by_source.values())
    folders: defaultdict[str, list[_Case]] = defaultdict(list)
    for case in cases:
        folders[Path(case[0].source).absolute().parent.name].append(case)
    page = _Page(results)
    text = html.page(
        title,
        html.section("Summary", page.summary()),
        *(html.section(name, page.overview(members)) for name, members in folders.items()),
        html.section("Clauses", page.clauses(cases)),
        html.section("Cases", [page.details(case) for case in cases]),
        subtitle=f"{_equipment(equipment)}. This is no certification.",
    )
    return text.encode()


def _equipment(settings: Settings) -> str:
    if settings.rbc:
        return f"The reference train against the RBC at {endpoint_text(settings.rbc)}"
    if settings.obu:
        return f"The emulated RBC against the on-board that called {endpoint_text(settings.obu)}"
    medium = "over loopback TCP" if settings.tcp else "on simulated time"
    return f"The emulated RBC and the reference train, {medium}, with seed {settings.seed}"


def _word(result: CaseResult) -> str:
    word = "known failure" if result.known_failure else result.verdict.value
    return f"{word}, preset" if result.presets else word


def _tone(result: CaseResult) -> Tone:
    return "warning" if result.known_failure else _TONES.get(result.verdict, "neutral")


def _worst(case: Iterable[CaseResult]) -> CaseResult:
    return max(case, key=lambda result: list(Verdict).index(result.verdict))


def _place(result: CaseResult) -> tuple[str, str] | None:
    """Its level and mode, if these are all that tell it from the other combinations."""
    level, mode = (str(result.parameters.get(key)) for key in ("level", "mode"))
    return (level, mode) if result.name.endswith(f"[{level}-{mode}]") else None


def _in_order(names: Iterable[str], order: Iterable[str]) -> list[str]:
    rank = {name: index for index, name in enumerate(order)}
    return sorted(set(names), key=lambda name: (rank.get(name, len(rank)), name))


def _clause_order(clause: str) -> list[tuple[bool, int | str]]:
    return [
        (not p.isdecimal(), int(p) if p.isdecimal() else p)
        for p in re.findall(r"\d+|[^\d.]+", clause)
    ]


class _Page:
    def __init__(self, results: Sequence[CaseResult]) -> None:
        self._results = results
        # By number, since names need not be unique across folders.
        self._anchors = {id(result): f"test-{n}" for n, result in enumerate(results, 1)}
        self._all_trees = sum(len(result.runs) for result in results) <= RUNS_WITH_TREES

    def _badge(self, result: CaseResult, text: str) -> Part:
        return html.badge(text, _tone(result), self._anchors[id(result)])

    def summary(self) -> Part:
        counts = Counter(_word(result) for result in self._results)
        trouble = [r for r in self._results if _tone(r) in ("bad", "warning")]
        rows = [[self._badge(r, _word(r)), r.name, r.reason.partition("\n")[0]] for r in trouble]
        return [
            html.facts({"tests": len(self._results), **dict(counts.most_common())}),
            html.table(["Verdict", "Test", "Reason"], rows) if rows else None,
        ]

    def overview(self, cases: list[_Case]) -> Part:
        in_matrix = [case for case in cases if all(map(_place, case))]
        rows: list[list[Part]] = [
            [case[0].id, case[0].title, [[self._labelled(result), " "] for result in case]]
            for case in cases
            if not all(map(_place, case))
        ]
        return [
            self._matrix(in_matrix) if in_matrix else None,
            html.table(["Case", "Title", "Verdict"], rows) if rows else None,
        ]

    def _labelled(self, result: CaseResult) -> Part:
        combination = result.name.removeprefix(result.id).strip("[]")
        return self._badge(result, f"{combination}: {_word(result)}".lstrip(": "))

    def _matrix(self, cases: list[_Case]) -> Part:
        cells = [{place: r for r in case if (place := _place(r))} for case in cases]
        modes = _in_order((mode for case in cells for _, mode in case), Mode)
        rows: list[list[Part]] = []
        for case, placed in zip(cases, cells, strict=True):
            heading: list[Part] = [case[0].id, case[0].title]
            for level in _in_order((level for level, _ in placed), Level):
                found = (placed.get((level, mode)) for mode in modes)
                marks = [
                    None if r is None else self._badge(r, _MARKS[r.verdict] + "*" * bool(r.presets))
                    for r in found
                ]
                rows.append([*heading, level, *marks])
                heading = [None, None]
        legend = ", ".join(f"{mark} {verdict}" for verdict, mark in _MARKS.items())
        return [
            html.table(["Case", "Title", "Level", *modes], rows),
            html.paragraph(f"{legend}, * with a preset."),
        ]

    def clauses(self, cases: list[_Case]) -> Part:
        covered: defaultdict[str, list[Part]] = defaultdict(list)
        for case in cases:
            worst = _worst(case)
            for clause in dict.fromkeys(clause for result in case for clause in result.clauses):
                covered[clause] += [self._badge(worst, worst.id), " "]
        if not covered:
            return html.paragraph("None of these scenarios names a clause.")
        rows = [[clause, covered[clause]] for clause in sorted(covered, key=_clause_order)]
        return html.table(["Clause", "Cases, each coloured by its worst verdict"], rows)

    def details(self, case: _Case) -> Part:
        folds = [self._fold(result) for result in case]
        if len(case) == 1:
            return folds
        worst = _worst(case)
        badge = html.badge(f"{len(case)} combinations", _tone(worst))
        return html.fold([badge, f" {worst.id}  {worst.title}"], folds)

    def _fold(self, result: CaseResult) -> Part:
        about = {"file": Path(result.source).name, "clauses": ", ".join(result.clauses)}
        about |= {"tags": ", ".join(result.tags), "preset": "; ".join(result.presets)}
        return html.fold(
            [html.badge(_word(result), _tone(result)), f" {result.name}  {result.title}"],
            html.preformatted(result.reason) if result.reason else None,
            html.packed(
                html.facts({name: text for name, text in about.items() if text}),
                [self._run(result, run) for run in result.runs if run.steps or run.events],
            ),
            anchor=self._anchors[id(result)],
        )

    def _run(self, result: CaseResult, run: RunResult) -> Part:
        rows = [row for event in run.events if (row := event_json(event))]
        if run.verdict is Verdict.PASSED and not self._all_trees:
            rows = [{key: row[key] for key in row if key != "hex"} for row in rows]
        stem = file_stem(f"{result.name}-{run.variant}")
        return [
            html.heading(f"Variant {run.variant}: {run.verdict}") if run.variant else None,
            _step_table(run.steps),
            html.heading("Messages and decisions"),
            html.ladder(rows),
            html.paragraph(html.download("Save the capture", f"{stem}.pcap", run.capture)),
        ]


def _step_table(steps: Sequence[StepResult]) -> Part:
    """A row for each outermost step. Those within it fold away, unless one went wrong."""
    groups: list[list[StepResult]] = []
    for step in steps:
        if groups and step.depth > groups[-1][0].depth:
            groups[-1].append(step)
        else:
            groups.append([step])
    return html.table(["Time", "Outcome", "Step", "Clause", "Seen"], map(_step_row, groups))


def _step_row(group: list[StepResult]) -> list[Part]:
    step, *inner = group
    outcome = max((each.outcome for each in group), key=_OUTCOMES.index)
    words: list[Part] = [step.title or step.text]
    for preset in dict.fromkeys(each.preset for each in group if each.preset):
        words += [" ", html.badge(f"preset: {preset}", "warning")]
    if inner:
        words = [html.fold(words, _step_table(inner), opened=outcome not in ("done", "passed"))]
    elif step.title:
        words.append(html.preformatted(step.text))
    time = f"{step.time:.2f}\N{NO-BREAK SPACE}s"
    return [
        time,
        html.badge(outcome, _TONES.get(outcome, "neutral")),
        words,
        step.clause,
        step.detail,
    ]
