"""The findings of a capture file, and their wording."""

from collections.abc import Callable, Iterator

from etcs_stack.errors import printable
from rbc_emulator.capture.check.checker import Checker
from rbc_emulator.capture.check.rules import Finding, Settings
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import Gap, Note, Opened, Record


def findings_of(
    capture: Capture,
    settings: Settings | None = None,
    on_record: Callable[[Record], object] = lambda _: None,
) -> Iterator[Finding]:
    checker = Checker((settings or Settings()).for_keys(capture.keys))
    for record in capture:
        on_record(record)
        yield from checker.take(record)
    yield from checker.finish()


def limits(record: Record) -> list[str]:
    """Why a capture without findings may still hide a fault."""
    if isinstance(record, Gap):
        return ["Note: the capture has gaps; nothing is judged across one."]
    if isinstance(record, Opened) and record.connection.late_start:
        return ["Note: a connection began before the capture; what needs its start is not judged."]
    if isinstance(record, Note) and record.kind != "damaged":
        return [f"Note: {record.text}."]
    return []


def as_line(finding: Finding, start: float) -> str:
    train = f"train {'?' if finding.nid_engine is None else finding.nid_engine}"
    who = train if finding.side == "train" else f"track, on {train}"
    return printable(
        f"{finding.frame:>6} {finding.time - start:9.3f} s  {finding.severity:<7}  {who}: "
        f"{finding.text} ({finding.clause}) [{finding.rule}]"
    )
