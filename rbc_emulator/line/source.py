"""A line file as written, with its tables read in, and where each row of it came from."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Final, Literal, TypeVar

from pydantic import BeforeValidator, ValidationError

from etcs_stack.errors import InputError, suggestion
from etcs_stack.files import MAX_VALUES, Document, FileError, YamlList, YamlMap, read_text
from etcs_stack.language.version import V2_0
from etcs_stack.schema import MAX_ERRORS_SHOWN, Model, problems
from rbc_emulator.line import elements as e
from rbc_emulator.line import values as v
from rbc_emulator.line.national import NationalValues
from rbc_emulator.line.settings import RbcSettings

T = TypeVar("T")
Fault = tuple[tuple[object, ...], str]  # the keys and indexes that lead to it, and its cause
Rows = Annotated[tuple[T, ...], BeforeValidator(lambda rows: () if rows is None else rows)]

CSV_TABLES: Final[Mapping[str, type[v.Row]]] = {
    "speeds": e.SpeedStep,
    "gradients": e.GradientStep,
    "balise_groups": e.BaliseGroup,
    "signals": e.Signal,
    "tsrs": e.Tsr,
    "mode_profiles": e.ModeProfile,
    "track_conditions": e.TrackCondition,
    "route_suitability": e.RouteSuitability,
}
_IGNORED_COLUMNS: Final = ("comment", "comments", "note", "notes", "remark", "remarks")
_HEADING = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?", re.DOTALL)


class LineFile(Model):
    """A line for rbc-emulator."""

    format: Literal[1, "1"] = 1
    name: v.Name
    description: str = ""
    nid_c: v.Id10
    system_version: v.Version = V2_0
    length: v.Position
    rbcs: Rows[e.RbcArea] = ()
    rius: Rows[e.Riu] = ()
    levels: Rows[e.LevelStretch] = ()
    speeds: Rows[e.SpeedStep]
    gradients: Rows[e.GradientStep]
    axle_load_speeds: Rows[e.AxleLoadSpeed] = ()
    balise_groups: Rows[e.BaliseGroup]
    signals: Rows[e.Signal] = ()
    loops: Rows[e.Loop] = ()
    tsrs: Rows[e.Tsr] = ()
    mode_profiles: Rows[e.ModeProfile] = ()
    track_conditions: Rows[e.TrackCondition] = ()
    route_suitability: Rows[e.RouteSuitability] = ()
    shunting_areas: Rows[e.ShuntingArea] = ()
    national_values: NationalValues = NationalValues()
    rbc_settings: RbcSettings = RbcSettings()
    level1_blocks: v.OneToEight = 3


def line_schema() -> dict[str, Any]:
    """The JSON Schema of a line file."""
    schema = LineFile.model_json_schema()
    schema["required"].insert(0, "format")
    for table in CSV_TABLES:
        file_name = {"type": "string", "description": "A CSV file, relative to this file"}
        schema["properties"][table] = {"anyOf": [schema["properties"][table], file_name]}
    for part in (schema, *schema["$defs"].values()):
        for each in part.get("properties", {}).values():
            if not isinstance(each.get("default"), int | str):
                each.pop("default", None)  # it would be in SI units, not as a file writes it
    return schema


class Source:
    """A line's document and its CSV tables. Turns faults into errors that name file and line."""

    def __init__(self, document: Document, folder: Path) -> None:
        self._document = document
        self._tables: dict[object, Document] = {}
        self._data = dict(document.data)
        for key, value in document.data.items():
            table = str(key).strip().lower()
            if table in CSV_TABLES and isinstance(value, str):
                path = folder / value.replace("\\", "/")
                try:
                    text = read_text(path)
                except FileError as error:
                    raise error if error.line else document.error((key,), str(error)) from None
                self._tables[table] = _parse_csv(text, str(path), CSV_TABLES[table].file_keys())
                self._data[key] = self._tables[table].data

    @property
    def table_files(self) -> list[Path]:
        return [Path(table.source) for table in self._tables.values()]

    def validated(self) -> LineFile:
        try:
            return LineFile.model_validate(self._data)
        except ValidationError as error:
            raise self.error(problems(error)) from None

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Raise if there are any."""
        if found := list(faults):
            raise self.error(found)

    def error(self, faults: Sequence[Fault]) -> InputError:
        lines = [str(self._locate(path, cause)) for path, cause in faults[:MAX_ERRORS_SHOWN]]
        if len(faults) > MAX_ERRORS_SHOWN:
            lines.append(f"and {len(faults) - MAX_ERRORS_SHOWN} more")
        return InputError("\n".join(lines))

    def _locate(self, path: tuple[object, ...], cause: str) -> FileError:
        if path and path[0] in self._tables:
            return self._tables[path[0]].error(path[1:], cause)
        return self._document.error(path, cause)


def _parse_csv(text: str, source: str, keys: Sequence[str]) -> Document:
    """Rows as mappings. A heading may give the unit of its column, as in "at (km)"."""
    hint = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's way to name the separator
    if hint:
        text = text[hint.end() - 1 :]
    first = next((line for line in text.split("\n") if line.strip()), "")
    separator = hint[1] if hint else max(",;\t", key=first.count)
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
            if len(rows) * len(columns) > MAX_VALUES:
                raise InputError(f"more than the limit of {MAX_VALUES:,} values")
            rows.lines[len(rows)] = reader.line_num
            rows.append(_row(cells, columns, reader.line_num))
    except (csv.Error, InputError) as error:
        raise FileError(source, reader.line_num, str(error)) from None
    if not columns:
        raise FileError(source, 1, f"is empty; its first row names columns: {', '.join(keys)}")
    return Document(source, rows)


def _columns(headings: Sequence[str], keys: Sequence[str]) -> list[tuple[str, str]]:
    columns: list[tuple[str, str]] = []
    for heading in headings:
        found = _HEADING.fullmatch(" ".join(heading.split())[:100])
        assert found is not None  # the pattern takes any text
        key = re.sub(r"[\s-]+", "_", found[1].lower())
        if key not in (*keys, "", *_IGNORED_COLUMNS):
            hint = suggestion(key, keys) or f"; the columns are {', '.join(keys)}"
            raise InputError(f"unknown column {heading!r:.60}{hint}")
        if key and any(key == earlier for earlier, _ in columns):
            raise InputError(f"the column {key!r} is given twice")
        columns.append((key, "" if key == "permille" else found[2] or ""))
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
