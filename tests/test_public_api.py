"""Every name that docs/api.md promises is there."""

import re
from importlib import import_module
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| `([\w.]+)` \| (`[^|]*)\|", PAGE, re.MULTILINE)


def test_the_page_has_its_table():
    assert {"rbc_emulator.scenario", "etcs_stack.language"} <= dict(ROWS).keys()


@pytest.mark.parametrize(("module", "cell"), ROWS, ids=dict(ROWS))
def test_promised_names_can_be_imported(module, cell):
    names = re.findall(r"(?:^|, )`(\w+)`", cell)
    assert [name for name in names if not hasattr(import_module(module), name)] == []
