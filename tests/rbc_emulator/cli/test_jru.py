import json

import pytest
from click.testing import CliRunner

from etcs_stack.language import Message, encode_message
from etcs_stack.language.version import V2_0
from onboard_stub.jru import Header, JruEncoder, file_start
from rbc_emulator.cli.main import main

record = JruEncoder(lambda: Header(time=1_700_000_000.5))
PAYLOAD = encode_message(Message(155, {"T_TRAIN": 7, "NID_ENGINE": 9}), V2_0)
FILE = (
    file_start()
    + record("message_to_rbc", {"NID_C": 123, "NID_RBC": 45, "data": PAYLOAD})
    + record("start_plain_text", {"X_TEXT": "\x1b[2JStop"})
)


@pytest.fixture
def show(tmp_path):
    def run(data, *options):
        (tmp_path / "run.jru").write_bytes(data)
        return CliRunner().invoke(main, ["jru", "show", *options, str(tmp_path / "run.jru")])

    return run


def test_text(show):
    result = show(FILE)
    start, message, text = result.stdout.splitlines()
    assert (result.exit_code, start) == (0, "# rbc-emulator jru format: 1")
    assert message.startswith("2023-11-14 22:13:20.50")
    assert "message_to_rbc  NID_C=123  NID_RBC=45  " in message
    assert text.endswith(r"'\x1b[2JStop'")


@pytest.mark.parametrize("word", ["10", "Message_To_RBC"])
def test_json(show, word):
    line = json.loads(show(FILE, "--json", "--only", word).stdout)
    assert (line["hex"], line["values"]) == (PAYLOAD.hex().upper(), {"NID_C": 123, "NID_RBC": 45})
    assert line["fields"] == [
        ["NID_MESSAGE", 155],
        ["L_MESSAGE", 10],
        ["T_TRAIN", 7],
        ["NID_ENGINE", 9],
    ]


def test_a_file_cut_short_is_shown_with_a_warning(show):
    result = show(FILE[:-1])
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, 2)
    assert "byte 117: the file ends" in result.stderr


def test_an_undecodable_telegram_is_shown_and_counted(show):
    result = show(FILE + record("telegram_from_balise", {"data": b"\xa0"}))
    assert result.exit_code == 1
    assert "A0  not decodable" in result.stdout


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"", "empty"),
        (b"format: 1\n" * 100, "byte 0: not a juridical"),
        (b"\n\r\r\n" + bytes(range(200)), "pcapng"),
        (FILE + bytes(100), f"byte {len(FILE)}: L_MESSAGE is 0"),
        (record("proprietary", {"data": b"rbc-emulator jru format: 2"}), "has format '2'"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(show, data, text):
    result = show(data)
    assert result.exit_code == 2
    assert "run.jru" in result.stderr
    assert text in result.stderr
