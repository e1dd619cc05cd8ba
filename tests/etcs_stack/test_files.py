import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.errors import InputError, printable
from etcs_stack.files import MAX_FILE_BYTES, load_yaml, parse_yaml
from etcs_stack.quantities import DISTANCE, DURATION, SPEED
from etcs_stack.schema import Distance, Model, check_format, validate


class Place(Model):
    at: Distance


class Places(Model):
    format: int
    places: list[Place]


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        (DISTANCE, "2.5 km", 2500),
        (DISTANCE, "2500m", 2500),
        (DISTANCE, "4.75E+03 m", 4750),
        (DISTANCE, "2,5e-1km", 250),
        (DISTANCE, "2,5 KM", 2500),
        (DISTANCE, "1.100 km", 1100),
        (DISTANCE, "12\N{NO-BREAK SPACE}500 m", 12500),
        (DISTANCE, "\N{MINUS SIGN}3 m", -3),
        (DISTANCE, 0, 0),
        (SPEED, "36 km/h", 10),
        (DURATION, "5 min", 300),
    ],
)
def test_quantities(dimension, text, value):
    assert dimension.parse(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,500 m", "ambiguous"),
        ("1.500 m", "ambiguous"),
        (150, "needs a unit"),
        ("5 s", "not a unit of distance"),
        ("far", "not a distance"),
        (True, "not a distance"),
        ("9" * 400 + " m", "too large"),
    ],
)
def test_refused_quantities(text, cause):
    with pytest.raises(InputError, match=cause):
        DISTANCE.parse(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_file_from_windows_reads_like_a_clean_one(tmp_path, encoding):
    path = tmp_path / "places.yaml"
    path.write_bytes("Format: 1\r\nPLACES:\r\n- {At: 2,5 km}\r\n".encode(encoding))
    assert validate(Places, load_yaml(path)).places[0].at == 2500


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("format: 1\nplaces:\n- at: 1 m\n- att: 2 m", "f:4: .*unknown key 'att'; did you mean"),
        ("format: 1\nplaces:\n- at: 1 m\n- at: 2", r"f:4: places\[1\].at: 2 needs a unit"),
        ("format: 1\nformat: 1", "f:2: 'format' is given twice"),
        ("format: 2\nnew: 1", "f:1: format 2 is unknown"),
        ("places: []", "'format: 1' is missing"),
        ("format: 1\nplaces:\n\t- 1", "f:3: .*not tabs"),
        ("a: " + "[" * 50 + "]" * 50, "deeper than the limit"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: !!python/name:print", "tag"),
        (
            "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)),
            "limit of 1,000,000 values",
        ),
    ],
)
def test_errors_name_line_and_cause(text, error):
    with pytest.raises(InputError, match=error):
        document = parse_yaml(text, "f")
        check_format(document, "places")
        validate(Places, document)


def test_a_windows_code_page_is_read_with_one_warning(tmp_path, caplog):
    path = tmp_path / "f"
    path.write_bytes("a: 1\nname: Köln  # 5 €".encode("cp1252"))
    assert load_yaml(path).data == load_yaml(path).data == {"a": 1, "name": "Köln"}
    (warning,) = caplog.messages
    assert ":2: not UTF-8, so read as Windows-1252, in which this line has 'ö'" in warning


def test_mixed_encodings_and_a_huge_file_are_refused(tmp_path):
    path = tmp_path / "f"
    path.write_bytes("a: 1\nname: Köln".encode("cp1252") + " Süd".encode())
    with pytest.raises(InputError, match=r":2: byte 12 .* save the file as UTF-8"):
        load_yaml(path)
    path.write_bytes(b"#" * (MAX_FILE_BYTES + 1))
    with pytest.raises(InputError, match="16 MiB"):
        load_yaml(path)


def test_no_break_spaces_count_as_spaces_outside_values():
    text = "a:\n\xa0\xa0-\xa0b:\xa0'c\xa0d'"
    assert parse_yaml(text, "f").data == {"a": [{"b": "c\xa0d"}]}


def test_too_many_values_are_refused_before_parsing():
    with pytest.raises(InputError, match="f: more than the limit of 1,000,000 values"):
        parse_yaml("]" + "a: 1\n" * 500_001, "f")


def test_hex_that_looks_like_a_number_stays_text():
    assert parse_yaml("[0102, 12e4, 12, 0x10]", "f").data == ["0102", "12e4", 12, 16]


@given(st.text("a1:,-[]{}&*!<\"'\\U%\n #|>?"))
def test_any_text_gives_data_or_our_error(text):
    try:
        assert parse_yaml(text, "f").source == "f"
    except InputError as error:
        assert str(error).startswith("f:")


def test_control_characters_are_escaped():
    assert printable("Köln\x1b[2J\n") == "Köln\\x1b[2J\\n"
