import dataclasses
import math
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.errors import InputError
from etcs_stack.files import parse_yaml
from etcs_stack.modes import Level
from rbc_emulator.line import Direction, load_line, parse_line
from rbc_emulator.line.source import CSV_TABLES, LineFile
from tests.rbc_emulator.line.support import groups, make_line

MANUAL = (Path(__file__).parents[3] / "docs" / "lines.md").read_text(encoding="utf-8")
EXAMPLE, *FRAGMENTS = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)


def written(tmp_path, text):
    (tmp_path / "line.yaml").write_text(text, encoding="utf-8")
    return tmp_path / "line.yaml"


def test_the_example_loads_in_si_units_with_its_defaults(tmp_path):
    line = load_line(written(tmp_path, EXAMPLE))
    assert (line.name, line.nid_c, line.system_version) == ("Example line", 123, (2, 0))
    assert [(s.start, s.end, round(s.limit, 2)) for s in line.speeds] == [
        (0, 4000, 33.33),
        (4000, 12000, 22.22),
    ]
    assert (line.levels.at(5000).level, line.rbcs.at(5000).nid_rbc) == (Level.L2, 45)
    group = line.lrbg(123 * 2**14 + 102)
    assert (group.at, group.balises, group.linked, group.orientation) == (900, 2, True, 1)
    assert line.lrbg(124 * 2**14 + 102) is None
    assert line.signal("S1").supervised_location == 3050
    assert line.signals[Direction.FALLING].next(12000, -1) is None
    assert math.isinf(line.national_values.T_NVCONTACT)
    with pytest.raises(dataclasses.FrozenInstanceError):
        group.at = 0


@pytest.mark.parametrize("fragment", FRAGMENTS)
def test_the_other_examples_of_the_manual_load(fragment):
    ((key, _),) = (changes := parse_yaml(fragment, "manual").data).items()
    plain = parse_yaml(EXAMPLE, "manual").data
    assert getattr(parse_line(plain | changes), key) != getattr(parse_line(plain), key)


def test_the_python_example_of_the_manual_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1])
    positions = [row.split()[0] for row in capsys.readouterr().out.splitlines()]
    assert positions == ["100.0", "103.0", "400.0", "403.0"]


@pytest.mark.parametrize(
    ("old", "new", "number", "cause"),
    [
        ("nid_bg: 102", "nid_bg: 101", 15, "NID_BG 101 is given twice"),
        ("nid_bg: 102", "nid_bg: 16383", 15, "outside 0 to 16382"),
        ("at: 900 m", "at: 102 m", 15, "group 102 overlaps group 101"),
        ("at: 900 m", "at: 13 km", 15, "off the line"),
        ("at: 900 m", "at: 900", 15, "needs a unit"),
        ("at: 900 m", "at: 900 m, linkd: no", 15, "did you mean 'linked'"),
        ("at: 900 m", "at: 900 m, balises: 3, duplicated: yes", 15, "come in pairs"),
        ("at: 900 m", "at: 900 m, accuracy: 64 m", 15, "outside 0 m to 63 m"),
        (
            "at: 900 m",
            "at: 900 m, packets: [{packet: 132, Q_DIR: 1, Q_ASPECT: 2}]",
            15,
            "Q_ASP",
        ),
        ("at: 900 m", "at: 900 m, packets: [{packet: 64, Q_DIR: 1}]", 15, "packet 64"),
        ("80 km/h", "87 km/h", 10, "the step is 5 km/h"),
        ("80 km/h", "605 km/h", 10, "outside"),
        ("0 m, limit", "50 m, limit", 9, "nothing is given from 0 m to 50 m"),
        ("0 m, limit", "0 m, to: 3 km, limit", 10, "nothing is given from 3000 m to 4000 m"),
        ("0 m, limit", "0 m, to: 5 km, limit", 10, "two rows apply from 4000 m"),
        ("4 km, limit", "4 km, to: 11 km, limit", 10, "nothing is given from 11000 m to 12000 m"),
        ("permille: 2", "permille: 255", 12, "G_A"),
        ("at: 3 km", "at: 11.99 km", 17, "danger point or overlap (12040 m) is off the line"),
        ('"2.0"', '"3.0"', 4, "is not one of 1.0, 1.1, 2.0, 2.1"),
        ("from: 0 m}", "from: 0 m}\n  - {nid_rbc: 46, from: 5 km}", 8, "needs a linked group"),
        ("format: 1", "format: 2", 1, "format 2 is unknown"),
    ],
)
def test_a_mistake_is_reported_with_its_line(tmp_path, old, new, number, cause):
    with pytest.raises(InputError) as caught:
        load_line(written(tmp_path, EXAMPLE.replace(old, new)))
    assert f"line.yaml:{number}: " in str(caught.value)
    assert cause in str(caught.value)


AREA = {"from": "1 km", "to": "2 km"}
LEVEL_1 = {
    "levels": [{"from": 0, "level": 1}],
    "length": "3 km",
    "signals": [{"id": "S", "at": "900 m"}],
}
LOOP = {"nid_loop": 1, "signal": "S", "eolm": 100, "from": "200 m", "to": "900 m"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rbcs": []}, "rbcs: nothing is given from 0 m to 12000 m"),
        ({"levels": [{"from": 0, "level": "ntc"}]}, "needs nid_ntc"),
        ({"tsrs": [{"from": "2 km", "to": "1 km", "limit": 0}]}, "'to' must lie beyond 'from'"),
        ({"system_version": "1.1", "mode_profiles": [AREA | {"mode": "LS"}]}, "cannot send"),
        ({"system_version": "1.0", "track_conditions": [AREA | {"kind": "sound horn"}]}, "cannot"),
        ({"system_version": "1.0", "national_values": {"Q_NVGUIPERM": True}}, "Q_NVGUIPERM"),
        ({"system_version": "1.0", "route_suitability": [{"at": 0, "gauges": "GA"}]}, "gauge"),
        ({"levels": [{"from": 0, "level": 0}, {"from": "100 m", "level": 2}]}, "5.10.3.2.1"),
        (LEVEL_1 | {"signals": [{"id": "S", "at": "2 km"}]}, "signal 'S' at 2000 m needs"),
        (LEVEL_1 | {"loops": [LOOP | {"signal": "s"}]}, "no signal 's'; did you mean 'S'"),
        (LEVEL_1 | {"loops": [LOOP | {"to": "1 km"}]}, "'to' is not in the block in rear"),
        (LEVEL_1 | {"loops": [LOOP | {"from": "50 m"}]}, "EOLM must lie in rear"),
        (LEVEL_1 | {"tsrs": [AREA | {"limit": "40 km/h"}] * 20}, "do not fit into 2 balise"),
        (LEVEL_1 | {"signals": [{"id": "S", "at": "900 m", "infill_groups": 900}]}, "8.4.1.4"),
        ({"balise_groups": groups(100, orientation="up")}, "not one of rising, falling"),
    ],
)
def test_engineering_mistakes_are_refused(changes, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        make_line(**changes)


def with_signals_from_csv(tmp_path, content):
    (tmp_path / "signals.csv").write_bytes(content)
    return load_line(written(tmp_path, EXAMPLE.split("signals:")[0] + "signals: signals.csv\n"))


@pytest.mark.parametrize(
    "content",
    [
        b"id,at,direction,danger_point\nS1,3500 m,rising,50 m\n",
        b'Signals, K\xf6ln, 5" scale\n# Exported\n\nid;at (m);danger_point\nS1;3,50E+03;50 m\n',
        b"id,at,danger_point\n-,[km],m\nS1,3.5,50\n",
        re.search(r"```text\n(.*?)```", MANUAL, re.DOTALL)[1].encode(),
        "ID\tAt [km]\tDanger point\r\n\t\t\r\nS1\t3,5\t50m\r\n".encode("utf-16"),
        b'\xef\xbb\xbfsep=,\r\n"id", "at (km)",danger_point,overlap,\r\nS1,"3,5", 50 m ,,\r\n,\r\n',
    ],
)
def test_tables_read_the_same_however_a_spreadsheet_saves_them(tmp_path, content):
    signal = with_signals_from_csv(tmp_path, content).signal("S1")
    assert (signal.at, signal.direction, signal.danger_point, signal.overlap) == (3500, 1, 50, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"id,at (km)\nS1,3\n\nS1,4\n", "signals.csv:4: signals: the signal 'S1' is given twice"),
        (b"id,at (km)\nS1,3,5\n", "signals.csv:2: column 3 has the value '5' but no heading"),
        (b"id;at (m)\nS1;3.500\n", "signals.csv:2: signals[0].at: '3.500' is ambiguous"),
        (b"id,at,overlp\n", "signals.csv:1: unknown column 'overlp'; did you mean 'overlap'?"),
        (b"id,at\nS\x81,3 km\n", "signals.csv:2: byte 7 is not valid UTF-8"),
        (b"Signals\n\nid,at\nS1,x\n", "signals.csv:4: signals[0].at: 'x' is not a distance"),
        (b"id,at (km)\n,m\nS1,3\n", "signals.csv:2: the column 'at' is in km by its heading"),
        (b'id,at\n"S1,3 km\n', "signals.csv:2: unexpected end of data"),
        (b"id,at\nS\x1b1,3 km\n", "signals.csv:2: signals[0].id: 'S\\x1b1' has a control"),
        (b"", "signals.csv:1: is empty"),
    ],
)
def test_a_mistake_in_a_table_names_the_row(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        with_signals_from_csv(tmp_path, content)


@pytest.mark.parametrize("written", ["1103", "1103.0", "1\N{NO-BREAK SPACE}103", "1.103E+03"])
def test_a_whole_number_as_spreadsheets_write_it(written):
    assert 1103 in make_line(balise_groups=[{"nid_bg": written, "at": "100 m"}]).groups_by_id


@pytest.mark.parametrize("written", ["1.000", "1,103", "1.5", True])
def test_a_doubtful_whole_number_is_refused(written):
    with pytest.raises(InputError, match=r"ambiguous|not a whole number"):
        make_line(balise_groups=[{"nid_bg": written, "at": "100 m"}])


def test_a_missing_table_names_the_line_that_asks_for_it(tmp_path):
    with pytest.raises(InputError, match=r"line.yaml:16: .*gone.csv: cannot be read"):
        load_line(written(tmp_path, EXAMPLE.split("signals:")[0] + "signals: gone.csv\n"))


KEYS = sorted({key for row in CSV_TABLES.values() for key in row.file_keys()})
anything = st.recursive(
    st.sampled_from([None, True, 0, -1, 1.5, 10**30, "", "1 km", "5 km/h", "falling", "\0"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=8,
)


@given(st.sampled_from(sorted(LineFile.model_fields)), anything)
def test_any_value_gives_a_line_or_an_input_error(key, value):
    try:
        line = make_line(**{key: value})
    except InputError as error:
        assert str(error).startswith("line: ")
    else:
        assert line.speeds.at(line.length).end == line.length
