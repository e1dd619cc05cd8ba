"""Results as JUnit XML."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from etcs_stack.errors import printable
from rbc_emulator.scenario.results import CaseResult, Verdict


def _kind(result: CaseResult) -> str | None:
    if result.known_failure or result.verdict in (Verdict.NOT_APPLICABLE, Verdict.INCONCLUSIVE):
        return "skipped"
    return {Verdict.FAILED: "failure", Verdict.ERROR: "error"}.get(result.verdict)


def junit_xml(results: Sequence[CaseResult]) -> bytes:
    """A suite for each folder. What is neither passed nor failed is skipped, and says why."""
    root = Element("testsuites", name="rbc-emulator")
    folders: dict[str, list[CaseResult]] = {}
    for result in results:
        folders.setdefault(Path(result.source).absolute().parent.name, []).append(result)
    _count(root, results)
    for folder, members in folders.items():
        suite = SubElement(root, "testsuite", name=printable(folder))
        _count(suite, members)
        for result in members:
            _add(suite, printable(folder), result)
    indent(root)
    xml: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return xml + b"\n"


def _count(element: Element, results: Sequence[CaseResult]) -> None:
    kinds = [_kind(result) for result in results]
    element.set("tests", str(len(results)))
    for attribute, kind in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        element.set(attribute, str(kinds.count(kind)))
    element.set("time", f"{sum(result.seconds for result in results):.3f}")


def _add(suite: Element, folder: str, result: CaseResult) -> None:
    case = SubElement(suite, "testcase", name=printable(result.name), classname=folder)
    case.set("file", printable(result.source))
    case.set("time", f"{result.seconds:.3f}")
    facts = [("clause", each) for each in result.clauses] + [("preset", p) for p in result.presets]
    if facts:
        properties = SubElement(case, "properties")
        for name, value in facts:
            SubElement(properties, "property", name=name, value=printable(value))
    if kind := _kind(result):
        word = "known failure" if result.known_failure else result.verdict.value
        first = printable(result.reason.partition("\n")[0])
        detail = SubElement(case, kind, message=f"{word}: {first}", type=word)
        detail.text = printable(result.reason, keep="\n")
