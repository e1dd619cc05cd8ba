"""Our declarations of 2.0 against the machine-readable layouts, and of 1.x against SRS 6.5.1."""

import json
import re

import pytest

from etcs_stack.language import language_of
from etcs_stack.language.layout import If, Repeat, Text, Variable
from etcs_stack.language.version import V1_1, V2_0

LANGUAGE = language_of(V2_0)
RESOLUTIONS = {
    None: ("", 1),
    "Q_SCALE": ("m", 1),
    "1 per mille": ("permille", 1),
    "1 Byte": ("bytes", 1),
    "1 bit": ("bits", 1),
    "1 day": ("days", 1),
    "10 ms": ("s", 0.01),
    "1 Text String Element": ("", 1),
}


@pytest.fixture(scope="module")
def spec(reference_file):
    return json.loads(reference_file("spec/language-2.0.json").read_text())


def notation(items):
    """Items as the reference file writes them."""
    result = []
    for item in items:
        if isinstance(item, Variable):
            result.append(item.name)
        elif isinstance(item, If):
            condition = {"if": item.variable.name, "in": list(item.values)}
            result.append({**condition, "fields": notation(item.fields)})
        elif isinstance(item, Repeat):
            element = notation(item.fields)
            result += [*element * item.first, "N_ITER", {"repeat": "N_ITER", "fields": element}]
        elif isinstance(item, Text):
            result += ["L_TEXT", {"repeat": "L_TEXT", "fields": [item.character.name]}]
        else:
            result.append({"rest": "OTHER_DATA"})
    return result


def test_variables(spec):
    assert {variable.name for variable in LANGUAGE.variables.values()} == set(spec["variables"])
    for name, theirs in spec["variables"].items():
        ours = LANGUAGE.variables[name]
        assert (ours.bits, ours.clause) == (theirs["bits"], theirs["clause"]), name
        assert [list(span) for span in ours.spare] == theirs.get("spare", []), name
        if ours.coding != "version":
            assert set(ours.values) == set(map(int, theirs.get("values", ()))), name
        for coding in ("bcd", "signed", "bitset"):
            assert (ours.coding == coding) == theirs.get(coding, False), name
        resolution = theirs.get("resolution")
        step, _, unit = (resolution or "").partition(" ")
        assert (ours.unit, ours.step) == (RESOLUTIONS.get(resolution) or (unit, float(step))), name
        assert ours.scaled == (resolution == "Q_SCALE"), name


@pytest.mark.parametrize(
    "name", ["L_NVKRINT", "M_NVEBCL", "M_PLATFORM", "M_VOLTAGE", "NC_CDDIFF", "NC_CDTRAIN"]
)
def test_values_that_are_named_by_a_figure(spec, name):
    for raw, words in spec["variables"][name]["values"].items():
        ours = LANGUAGE.variables[name].values[int(raw)]
        assert re.findall(r"[\d.]*\d", ours) == re.findall(r"[\d.]*\d", words)


@pytest.mark.parametrize("direction", ["track_to_train", "train_to_track"])
def test_packets(spec, direction):
    ours = {
        str(nid): (layout.clause, set(layout.media), notation(layout.header + layout.fields))
        for nid, layout in LANGUAGE.packets(direction == "train_to_track").items()
    }
    theirs = spec["packets"][direction]
    assert ours == {nid: (p["clause"], set(p["media"]), p["fields"]) for nid, p in theirs.items()}


def test_messages(spec):
    assert set(map(str, LANGUAGE.messages)) == set(spec["messages"])
    for nid, ours in LANGUAGE.messages.items():
        theirs = spec["messages"][str(nid)]
        assert notation(ours.header + ours.fields) == theirs["fields"]
        assert (ours.clause, list(ours.media)) == (theirs["clause"], theirs["media"])
        assert ours.high_priority == theirs["high_priority_allowed"]
        assert ours.fixed == theirs.get("fixed", {})
        assert list(map(list, ours.mandatory)) == theirs["mandatory_packets"]
        optional = theirs.get("optional_packets_by_medium", {"rbc": theirs["optional_packets"]})
        assert sorted(ours.optional) == optional["rbc"]
        assert list(ours.optional_from_riu or ()) == optional.get("riu", [])


def test_telegrams(spec):
    for ours in LANGUAGE.telegrams:
        theirs = spec["telegrams"][ours.medium]
        assert notation(ours.fields) == theirs["fields"]
        assert (ours.clause, ours.fixed) == (theirs["clause"], theirs["fixed"])
        assert LANGUAGE.sent_by(ours.medium) == {*theirs["optional_packets"], theirs["end_packet"]}


def rows(items):
    """Names and widths as an SRS table lists them."""
    for item in items:
        if isinstance(item, Variable):
            yield item.name, item.bits
        elif isinstance(item, If):
            yield from rows(item.fields)
        elif isinstance(item, Repeat):
            yield from rows(item.fields * item.first)
            yield "N_ITER", 5
            yield from rows(item.fields)
        elif isinstance(item, Text):
            yield from rows((item.length, item.character))


def test_version_1_packets_follow_the_tables_of_chapter_6(reference_file):
    text = reference_file("spec/subset-026/chapter-6.txt").read_text()
    sections = dict(re.findall(r"^(6\.5\.1\.5[\d.]+) (.*?)(?=^6\.5)", text, re.S | re.M))
    language = language_of(V1_1)
    for clause, packets in (
        ("6.5.1.5.2", set(language.track_packets) - {255}),
        ("6.5.1.5.2.1", set(language.train_packets)),
    ):
        assert packets == set(map(int, re.findall(r"^\| (\d+) \|", sections[clause], re.M)))
    tables = {clause: text for clause, text in sections.items() if "| NID_PACKET |" in text}
    packets = (*language.track_packets.values(), *language.train_packets.values())
    ours = {packet.clause: packet for packet in packets if packet.clause.startswith("6.")}
    assert set(ours) == set(tables)
    for clause, table in tables.items():
        listed = re.findall(r"^\| +([A-Z]+_\w+)(?:\(.*?\))? \| (\d+) \|", table, re.M)
        layout = ours[clause]
        assert list(rows(layout.header + layout.fields)) == [(n, int(b)) for n, b in listed]
