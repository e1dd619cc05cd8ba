"""decode, encode and explain, as users call them."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from rbc_emulator.cli.main import main
from tests.etcs_stack.language.samples import (
    balise,
    from_track,
    from_train,
    position,
    reporting,
    track_packet,
)

GENERAL = from_track(24, reporting()).hex().upper()
FORM = """\
format: 1
message: 24
T_TRAIN: 10 s
NID_LRBG: 123/101
packets:
  - packet: 58
    Q_DIR: nominal
    T_CYCLOC: 5 s
    M_LOC: every group
    locations:
      - {D_LOC: 1.2 km, Q_LGTLOC: max safe front}
"""


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def text_message(text):
    conditions = (2, 1), (3, 0), (15, 0), (4, 15), (3, 5), (15, 9), (10, 9), (4, 15), (3, 5), (2, 0)
    characters = [(8, byte) for byte in text.encode("latin-1")]
    return from_track(24, track_packet(72, *conditions, (8, len(text)), *characters)).hex().upper()


def test_decode_shows_names_values_and_meanings():
    shown = lines(run("decode", GENERAL))
    assert shown[0] == "Message 24: General message"
    assert {"NID_LRBG 2015333 123/101", "D_CYCLOC 32767 never", "D_LOC 1200 1200 m"} <= set(shown)
    assert "100+8 T_CYCLOC 5 5 s 00000101" in lines(run("decode", "--bits", GENERAL))


def test_bytes_pasted_without_quotes_are_one_message():
    assert run("decode", *re.findall("..", GENERAL)).stdout == run("decode", GENERAL).stdout


def test_text_from_a_message_cannot_steer_the_terminal():
    assert r'X_TEXT "Zürich\x1b[2J"' in lines(run("decode", text_message("Zürich\x1b[2J")))


def test_a_faulty_message_is_shown_up_to_the_fault():
    result = run("decode", GENERAL[:30])
    assert result.exit_code == 1
    assert lines(result)[-2] == "T_CYCLOC 5 5 s"
    assert lines(result)[-1].startswith("Fault: bit 108, D_CYCLOC of packet 58: ")


def test_a_problem_of_content_is_no_fault():
    result = run("decode", from_track(24, reporting(m_loc=5)).hex())
    assert result.exit_code == 0
    assert lines(result)[-1] == "Problem: M_LOC = 5 in packet 58 is a spare value (7.5.1.69)"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_gives_a_line_for_each_line_and_goes_on_after_a_fault(encoding):
    text = f"{GENERAL[:8]}\r\nnonsense\r\n\r\n{GENERAL.lower()}\r\n"
    result = run("decode", "--json", stdin=text.encode(encoding))
    first, second, third = map(json.loads, result.stdout.splitlines())
    assert result.exit_code == 1
    assert set(first) == set(second) == {"hex", "error"}
    assert third["hex"] == GENERAL
    assert third["fields"][:3] == [["NID_MESSAGE", 24], ["L_MESSAGE", 19], ["T_TRAIN", 1000]]


def test_telegrams_are_told_from_messages_and_may_be_bits_with_padding():
    data = balise(track_packet(254))
    short = f"{int.from_bytes(data):b}".ljust(210, "1")
    assert lines(run("decode", short))[0] == "Balise telegram"
    assert run("decode", "--kind", "radio", short).exit_code == 1
    assert "not from a loop" in run("decode", "--kind", "loop", short).stdout


@pytest.mark.parametrize("option", ["--json", "--form"])
def test_what_decode_writes_encode_reads(option):
    messages = [
        from_train(136, position(mode=(5, 16))).hex().upper(),
        from_track(24, track_packet(99, "0101"), track_packet(140, (32, 0x0471FFFF))).hex().upper(),
        balise(track_packet(137, "0"), m_version=16).hex().upper(),
    ]
    written = run("decode", option, "--system-version", "2.2", *messages).stdout
    assert run("encode", stdin=written).stdout.split() == messages


@pytest.mark.parametrize("text", ["true", "12", "0x1F", " a: ä\n\x00\x85", "", "1,5", "NULL"])
def test_any_text_survives_the_form(text):
    form = run("decode", "--form", text_message(text)).stdout
    assert run("encode", stdin=form).stdout.split() == [text_message(text)]


def test_encode_reads_a_form_from_a_file(tmp_path):
    (tmp_path / "form.yaml").write_text(FORM, encoding="utf-16")
    assert run("encode", str(tmp_path / "form.yaml")).stdout == GENERAL + "\n"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (FORM.replace("5 s", "300 s"), r"input:8: packets\[0\].T_CYCLOC: .* 0 s to 254 s"),
        (FORM.replace("format: 1", "format: 2"), "input:1: format: only format 1"),
        (FORM.replace("every group", "5"), "input:9: .* spare value"),
        ("", "nothing to encode"),
        ("just words", "a form is a mapping"),
        ('{"hex": "00", "error": "no"}', 'input:1: there is no list of "fields"'),
        ('{"fields": [["NID_MESSAGE", 256]]}', "NID_MESSAGE = 256 does not fit: .* 0 to 255"),
        ('{"fields": [["NID_MESSAGE", 155], ["M_ACK", 1]]}', "no sound layout|stands where"),
        ('{"fields": ' + "[" * 100_000, "not valid JSON"),
    ],
    ids=range(9),
)
def test_encode_says_where_and_why(text, error):
    result = run("encode", stdin=text)
    assert result.exit_code == 2
    assert re.search(error, result.stderr)


def test_a_wrong_length_in_flat_fields_must_be_forced():
    fields = [["NID_MESSAGE", 155], ["L_MESSAGE", 11], ["T_TRAIN", 0], ["NID_ENGINE", 0]]
    line = json.dumps({"fields": fields})
    assert "L_MESSAGE says 11 bytes" in run("encode", stdin=line).stderr
    assert run("encode", "--force", stdin=line).stdout == "9B02C000000000000000\n"


def test_telegrams_are_padded_on_request_and_must_fit():
    form = "{NID_C: 1, NID_BG: 2, packets: [{packet: 44, NID_XUSER: 1, OTHER_DATA: '%s'}]}"
    options = ("encode", "--kind", "balise", "--user-bits")
    assert len(run(*options, "210", stdin=form % ("0" * 120)).stdout.strip()) == 54
    assert "needs 211 bits" in run(*options, "210", stdin=form % ("0" * 121)).stderr
    assert "needs 831 bits" in run(*options[:3], stdin=form % ("0" * 741)).stderr


def test_explain():
    assert {"T_CYCLOC 8 Time between position reports", "255: never", "3 to 7: spare"} <= set(
        lines(run("explain", "packet", "58"))
    )
    assert "Mandatory packets: 0 or 1, 11" in lines(run("explain", "message", "129"))
    assert lines(run("explain", "m_mode", "--system-version", "2.2"))[1] == "5 bits"
    assert "58 track Position report parameters" in lines(run("explain", "packets"))
    assert "it is known in 2.2, 2.3, 3.0" in run("explain", "packet", "73").stderr
    assert "did you mean 'M_MODE'" in run("explain", "variable", "M_MOD").stderr


def test_decode_starts_without_the_heavy_libraries():
    script = (
        "import sys; from rbc_emulator.cli.main import main\n"
        f"main(['decode', '{GENERAL}'], standalone_mode=False)\n"
        "print(sorted({'twisted', 'scapy', 'pydantic', 'ruamel'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.startswith("Message 24")
    assert result.stdout.endswith("\n[]\n")


def test_the_examples_of_the_manual_run(capsys):
    manual = (Path(__file__).parents[3] / "docs" / "language.md").read_text(encoding="utf-8")
    forms = re.findall(r"```yaml\n(.*?)```", manual, re.S)
    assert [run("encode", stdin=form).exit_code for form in forms] == [0, 0, 0]
    (code,) = re.findall(r"```python\n(.*?)```", manual, re.S)
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
