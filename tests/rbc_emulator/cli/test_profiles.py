import csv
import json

import pytest
from click.testing import CliRunner

from etcs_stack.language import decode_telegram
from rbc_emulator import bundled
from rbc_emulator.cli.main import main
from rbc_emulator.profile_kinds import KINDS


def profiles(*arguments):
    return CliRunner().invoke(main, ["profiles", *map(str, arguments)], catch_exceptions=False)


def test_list_and_show():
    rows = [row.split()[:2] for row in profiles("list").stdout.splitlines()]
    assert ["line", "demo"] in rows and ["key", "test-key"] in rows
    assert profiles("show", "level1").stdout == bundled.resolve("line", "level1").read_text()
    result = profiles("show", "mainlin")
    assert result.exit_code == 2 and "did you mean 'mainline'" in result.stderr


@pytest.mark.parametrize("kind", KINDS)
def test_the_bundled_files_pass_the_check(kind):
    result = profiles("check", "--kind", kind)
    assert result.exit_code == 0, result.stderr
    files = [path for path in KINDS[kind].bundled().values() if path.is_file()]
    assert result.stdout.count(f"a valid {kind} file") == len(files) > 0


def test_a_copy_takes_its_tables_along_and_replaces_nothing_unasked(tmp_path):
    mine = tmp_path / "new" / "mine.yaml"
    assert profiles("copy", "mainline", mine).exit_code == 0
    assert profiles("check", mine).stdout == f"{mine}: a valid line file\n"
    table = mine.with_name("mainline-speeds.csv")
    table.write_text(table.read_text().replace("5,160", "5,163"))
    assert profiles("copy", "mainline", mine).exit_code == 2
    result = profiles("check", mine, "demo", "--kind", "line")
    assert result.exit_code == 2 and "mainline-speeds.csv:3: " in result.stderr
    assert result.stdout == "demo: a valid line file\n"
    assert profiles("copy", "mainline", mine, "--force").exit_code == 0
    assert profiles("check", mine).exit_code == 0


def test_the_line_of_a_suite_is_a_line():
    assert profiles("check", "subset-076/line").stdout.endswith("a valid line file\n")


def test_bad_paths_and_unknown_kinds_are_explained(tmp_path):
    (tmp_path / "odd.yaml").write_text("format: 1\n")
    assert "--kind" in profiles("check", tmp_path / "odd.yaml").stderr
    assert "cannot be read" in profiles("check", tmp_path / "gone.yaml").stderr
    assert "cannot be written" in profiles("copy", "level1", tmp_path / "odd.yaml" / "x").stderr


def test_schemas_describe_files_as_they_are_written(tmp_path):
    assert profiles("schema", "--to", tmp_path).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {f"{kind}.schema.json" for kind in KINDS}
    schema = json.loads(profiles("schema", "line").stdout)
    step = schema["$defs"]["SpeedStep"]
    assert step["required"] == ["from", "limit"] and step["additionalProperties"] is False
    assert "string" in step["properties"]["limit"]["type"]
    assert [each["type"] for each in schema["properties"]["speeds"]["anyOf"]] == ["array", "string"]


def test_telegrams_are_exported_for_the_aspects_asked_for():
    rows = list(csv.DictReader(profiles("telegrams", "level1").stdout.splitlines()))
    assert [row["kind"] for row in rows].count("balise") == 22
    assert [(row["position_m"], row["sscode"]) for row in rows if row["kind"] == "loop"] == [
        ("3400.0", "3")
    ]
    output = profiles("telegrams", "level1", "--json", "--danger", "S1").stdout
    at_signal = [row for row in map(json.loads, output.splitlines()) if row["id"] == 302]
    packets = [decode_telegram(bytes.fromhex(row["hex"])).packet(12) for row in at_signal]
    assert [packet["V_MAIN"] for packet in packets if packet] == [0]
