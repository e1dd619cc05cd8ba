"""The on-board's tables against those of the SRS text, cell by cell.

Rows are paired by their order, and a row's name must share a word with its partner's title.
"""

import re

import pytest

from etcs_stack.modes import Level, Mode
from onboard_stub.rules import acceptance, functions, storage, transitions
from onboard_stub.rules.cells import Cell
from onboard_stub.rules.storage import Data, Situation


@pytest.fixture
def table(reference_file):
    def read(chapter, heading):
        path = reference_file(f"spec/subset-026/chapter-{chapter}.txt")
        lines = path.read_text(encoding="utf-8").splitlines()
        start = next(i for i, line in enumerate(lines) if line.startswith(heading))
        rows = []
        for line in lines[start:]:
            if not line.startswith("|"):
                break
            rows.append([cell.strip() for cell in line.strip()[1:-1].split("|")])
        return rows[0], rows[1:]

    return read


def cells(columns, texts):
    return {
        column: Cell(re.match("[A-Z]+", text)[0], tuple(map(int, re.findall(r"\[(\d+)]", text))))
        for column, text in zip(columns, texts, strict=True)
        if text not in ("", "NR")
    }


def modes_in(text):
    return {Mode(name) for name in re.findall(r"\b[A-Z]{2}\b", text.split("[ed")[0])}


def assert_related(name, title):
    words = set(re.findall(r"\w+", name.lower())) - {"of", "for", "in", "on", "and"}
    assert words & set(re.findall(r"\w+", title.lower())), f"{name!r} is paired with {title!r}"


def test_active_functions(table):
    _, rows = table(4, "| ONBOARD-FUNCTIONS")
    rows = [row for row in rows if len(row) == 4]
    for (function, modes), row in zip(functions.ACTIVE.items(), rows, strict=True):
        assert modes == modes_in(row[2]), function


def test_mode_transitions(table):
    _, rows = table(4, "| From | To | Conditions")
    assert list(transitions.TRANSITIONS) == [
        (source, target, tuple(map(int, conditions.split(","))), int(priority[1:]))
        for source, target, conditions, priority in rows
    ]


def test_every_condition_is_explained(table):
    _, rows = table(4, "| Condition Id")
    assert set(transitions.CONDITIONS) == {int(n[1:-1]) for n, text in rows if text != "Empty"}


def test_driver_inputs(table):
    _, rows = table(4, "| Input information")
    for (name, modes), row in zip(functions.INPUTS.items(), rows, strict=True):
        assert modes == modes_in(row[1]) | modes_in(row[2]), name


@pytest.mark.parametrize(
    ("message", "title"),
    [
        ("SH refused", "Shunting refused"),
        ("SH request failed", "Shunting request not answered"),
        ("Trackside malfunction", "Trackside malfunction"),
        ("Train data changed", "Notification of Train Data"),
        ("Radio network registration failed", "Radio Network registration"),
        ("Balise read error", "Brake reason"),
        ("Communication error", "Brake reason"),
        ("Trackside not compatible", "Trackside not compatible"),
        ("Train is rejected", "Train is rejected"),
    ],
)
def test_messages_to_the_driver(table, message, title):
    _, rows = table(4, "| Output information")
    (row,) = (row for row in rows if row[0].startswith(title))
    assert functions.MESSAGES[message] == modes_in(row[1]) | modes_in(row[2])


def test_acceptance_by_level(table):
    _, rows = table(4, "| Information | From RBC")
    rows = [row for row in rows if any(row[2:])]
    for ((info, from_rbc), ours), row in zip(acceptance.BY_LEVEL.items(), rows, strict=True):
        assert_related(info, row[0])
        assert from_rbc == (row[1] == "Yes")
        assert ours == cells(Level, row[2:]), info


def test_acceptance_by_mode(table):
    heading, rows = table(4, "| Information | NP")
    for (info, ours), row in zip(acceptance.BY_MODE.items(), rows, strict=True):
        assert_related(info, row[0])
        assert ours == cells(heading[1:], row[1:]), info


def test_stored_data_on_entering_a_mode(table):
    heading, rows = table(4, "| Data Stored on-board")
    for (data, ours), row in zip(storage.ON_MODE.items(), rows, strict=True):
        assert_related(data, row[0])
        assert ours == cells(heading[1:], row[1:]), data


def test_stored_data_in_specific_situations(table):
    _, rows = table(3, "| Data Stored on-board")
    ours = dict(storage.IN_SITUATION)
    assert set(ours) == set(Data)
    assert ours.pop(Data.STOPPING_CONDITIONS) == ours[Data.CONDITIONS]
    assert ours.pop(Data.DRIVER_ADHESION) == ours[Data.ADHESION]
    rows = [row for row in rows if "not location based" not in row[0]]
    for (data, row_of_ours), row in zip(ours.items(), rows, strict=True):
        assert_related(data, row[0])
        assert row_of_ours == cells(Situation, row[1:]), data
