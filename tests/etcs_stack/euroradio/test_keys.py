import traceback

import pytest

from etcs_stack.errors import InputError
from etcs_stack.euroradio import Keys
from etcs_stack.identity import Address
from rbc_emulator import bundled

A, B, C, D = "c0ffee42" * 6, "12345678" * 6, "00000001" * 6, "1e234567" + "0" * 40
RBC, RIU = Address.rbc(123, 45), Address.riu(123, 45)
FILE = f"""\
format: 1
keys:
  - {{rbc: any, kmac: {A}}}
  - {{rbc: 123/45, kmac: {B}}}
  - {{engine: 7, kmac: {C}}}
  - {{engine: 7, riu: 123/45, kmac: {D}}}
"""


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "keys.yaml").write_bytes(text.encode(encoding))
    return Keys.load(tmp_path / "keys.yaml")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(FILE, "utf-8"), (FILE.upper(), "utf-8-sig"), (FILE.replace("\n", "\r\n"), "utf-16")],
)
def test_the_most_specific_key_is_taken(tmp_path, text, encoding):
    keys = load(tmp_path, text, encoding)
    asked = [(1, Address.rbc(1, 1)), (1, RBC), (7, RBC), (7, RIU)]
    assert [keys.kmac(*pair).hex() for pair in asked] == [A, B, C, D]
    assert keys.kmac(1, RIU) is None


def test_the_bundled_key_is_for_anyone():
    keys = Keys.load(bundled.key_file())
    assert keys.authenticated
    assert keys.kmac(0, RBC) == keys.kmac(2**24 - 1, RIU) is not None


@pytest.mark.parametrize("text", [A.upper(), f"0x{A}", bytes.fromhex(A).hex(":"), f" {A}\n"])
def test_a_key_may_be_written_in_the_usual_ways(text):
    keys = Keys.single(text)
    assert keys.kmac(1, RBC).hex() == A
    assert repr(keys) == "<Keys: 1 hidden>"


@pytest.mark.parametrize(("text", "cause"), [(A[:-2], "not 46"), (A[:9] + "g", "character 10")])
def test_a_bad_key_is_not_repeated(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Keys.single(text)
    assert "c0ffee" not in str(caught.value)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (f"{{kmac: {A}0}}", "not 49"),
        ("{kmac: }", "not 0"),
        (A, "should be keys with values"),
        (bytes.fromhex(A).hex(" "), "should be keys with values"),
        (f"{{kmac:{A}}}", "unknown key"),
        (f"{{kmak: {A}}}", "did you mean 'kmac'"),
        (f"{{kmac: *{A}}}", "names no finished anchor"),
        (f"{{engine: {A}, kmac: {A}}}", "NID_ENGINE"),
        (f"{{engine: 16777216, kmac: {A}}}", "NID_ENGINE"),
        (f"{{engine: , kmac: {A}}}", "NID_ENGINE"),
        (f"{{rbc: 45, kmac: {A}}}", "such as 123/45"),
        (f"{{rbc: 1/1, riu: 1/1, kmac: {A}}}", "not both"),
        (f"{{rbc: 123/45, kmac: {A}}}", "have a key already"),
    ],
)
def test_a_bad_entry_names_line_and_cause_but_no_key(tmp_path, entry, cause):
    with pytest.raises(InputError, match=rf"keys\.yaml:7: .*{cause}") as caught:
        load(tmp_path, f"{FILE}  - {entry}\n")
    shown = "".join(traceback.format_exception(caught.value))
    assert "c0ffee" not in shown.replace(" ", "")


@pytest.mark.parametrize(
    ("text", "cause"), [(A, "not a key file"), ("format: 2", "format 2"), ("format: 1", "missing")]
)
def test_other_files_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)
