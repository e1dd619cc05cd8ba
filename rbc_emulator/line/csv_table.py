"""A table of a line file, from CSV as spreadsheets save it."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import MAX_VALUES, Document, FileError, YamlList, YamlMap
from etcs_stack.quantities import DISTANCE, DURATION, SPEED

MAX_TITLE_ROWS: Final = 20
_UNITS: Final = frozenset({*DISTANCE.units, *SPEED.units, *DURATION.units, "\N{PER MILLE SIGN}"})
_IGNORED_COLUMNS: Final = ("comment", "comments", "note", "notes", "remark", "remarks")
_HEADING = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?", re.DOTALL)


def parse_csv(text: str, source: str, keys: Sequence[str]) -> Document:
    """Rows as mappings. A heading may give the unit of its column, as in "at (km)"."""
    hint = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's way to name the separator
    if hint:
        text = text[hint.end() - 1 :]
    title_lines, separator = _find_headings(text, hint[1] if hint else ",;\t", keys)
    text = "\n" * title_lines + text.split("\n", title_lines)[-1]  # line numbers stay right
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows = YamlList(1)
    columns: list[tuple[str, str]] = []
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if not any(cells):
                continue
            if not columns:
                columns = _columns(cells, keys)
                continue
            if not rows and (with_units := _add_units(columns, cells)):
                columns = with_units
                continue
            if len(rows) * len(columns) > MAX_VALUES:
                raise InputError(f"more than the limit of {MAX_VALUES:,} values")
            rows.lines[len(rows)] = reader.line_num
            rows.append(_row(cells, columns, reader.line_num))
    except (csv.Error, InputError) as error:
        raise FileError(source, reader.line_num, str(error)) from None
    if not columns:
        raise FileError(source, 1, f"is empty; its first row names columns: {', '.join(keys)}")
    return Document(source, rows)


def _find_headings(text: str, separators: str, keys: Sequence[str]) -> tuple[int, str]:
    """How many lines stand above the first row that names two columns, and the separator."""
    found = []
    for separator in separators:
        reader, above = csv.reader(io.StringIO(text), delimiter=separator), 0
        with suppress(csv.Error):
            for cells in islice(reader, MAX_TITLE_ROWS + 1):
                if sum(_key_and_unit(cell)[0] in keys for cell in cells) >= 2:
                    found.append((above, separator))
                    break
                above = reader.line_num
    first = next((line for line in text.split("\n") if line.strip()), "")
    return min(found, default=(0, max(separators, key=first.count)))


def _key_and_unit(heading: str) -> tuple[str, str]:
    found = _HEADING.fullmatch(" ".join(heading.split())[:100])
    assert found is not None  # the pattern takes any text
    return re.sub(r"[\s-]+", "_", found[1].lower()), found[2] or ""


def _add_units(columns: Sequence[tuple[str, str]], cells: Sequence[str]) -> list[tuple[str, str]]:
    """The columns with the units of a row that holds nothing else; for any other row, nothing."""
    units = [cell.strip("()[] -").lower() for cell in cells] + [""] * len(columns)
    if not any(units) or not _UNITS.issuperset(filter(None, units)):
        return []
    pairs = list(zip(columns, units, strict=False))
    for (key, old), new in pairs:
        if old and new and old.lower() != new:
            raise InputError(f"the column {key!r} is in {old} by its heading, and in {new} here")
    return [(key, "" if key == "permille" else old or new) for (key, old), new in pairs]


def _columns(headings: Sequence[str], keys: Sequence[str]) -> list[tuple[str, str]]:
    columns: list[tuple[str, str]] = []
    for heading in headings:
        key, unit = _key_and_unit(heading)
        if key not in (*keys, "", *_IGNORED_COLUMNS):
            hint = suggestion(key, keys) or f"; the columns are {', '.join(keys)}"
            raise InputError(f"unknown column {heading!r:.60}{hint}")
        if key and any(key == earlier for earlier, _ in columns):
            raise InputError(f"the column {key!r} is given twice")
        columns.append((key, "" if key == "permille" else unit))
    return columns


def _row(cells: Sequence[str], columns: Sequence[tuple[str, str]], line: int) -> YamlMap:
    row = YamlMap(line)
    for index, cell in enumerate(cells):
        key, unit = columns[index] if index < len(columns) else ("", "")
        if cell and not key:
            raise InputError(
                f"column {index + 1} has the value {cell!r:.60} but no heading; "
                "a decimal comma needs quotes, or semicolons between the columns"
            )
        if cell and key not in _IGNORED_COLUMNS:
            row[key] = f"{cell} {unit}" if unit and cell[-1].isdigit() else cell
    return row
