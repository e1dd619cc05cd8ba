"""A line file as written, with its tables read in, and where each row of it came from."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Final, Literal, TypeVar

from pydantic import BeforeValidator, ValidationError

from etcs_stack.files import Document, FileError, read_text
from etcs_stack.language.version import V2_0
from etcs_stack.schema import Fault, Model, listing, problems
from rbc_emulator.line import elements as e
from rbc_emulator.line import values as v
from rbc_emulator.line.csv_table import parse_csv
from rbc_emulator.line.national import NationalValues
from rbc_emulator.line.settings import RbcSettings

T = TypeVar("T")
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
                self._tables[table] = parse_csv(text, str(path), CSV_TABLES[table].file_keys())
                self._data[key] = self._tables[table].data

    @property
    def table_files(self) -> list[Path]:
        return [Path(table.source) for table in self._tables.values()]

    def validated(self) -> LineFile:
        try:
            return LineFile.model_validate(self._data)
        except ValidationError as error:
            raise listing(problems(error), self._locate) from None

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Raise if there are any."""
        if found := list(faults):
            raise listing(found, self._locate)

    def _locate(self, path: tuple[object, ...], cause: str) -> FileError:
        if path and path[0] in self._tables:
            return self._tables[path[0]].error(path[1:], cause)
        return self._document.error(path, cause)
