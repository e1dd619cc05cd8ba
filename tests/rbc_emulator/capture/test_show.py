import gzip
import json

import pytest
from click.testing import CliRunner

from etcs_stack.language import flat_fields
from rbc_emulator import bundled
from rbc_emulator.cli.main import main
from tests.rbc_emulator.capture.traffic import KMAC, Call, payload, pcap, report

TEXT = {
    "packet": 72, "Q_DIR": 1, "Q_SCALE": 1, "Q_TEXTCLASS": 0, "Q_TEXTDISPLAY": 0,
    "D_TEXTDISPLAY": 0, "M_MODETEXTDISPLAY": 15, "M_LEVELTEXTDISPLAY": 5, "L_TEXTDISPLAY": 0,
    "T_TEXTDISPLAY": 0, "M_MODETEXTDISPLAY_END": 15, "M_LEVELTEXTDISPLAY_END": 5,
    "Q_TEXTCONFIRM": 0, "X_TEXT": "\x1b[2J[red]\n",
}  # fmt: skip
SEVEN = [
    payload(155, 1),
    payload(32, 2, M_VERSION="2.0"),
    report(3, V_TRAIN="40 km/h", D_LRBG=2500, Q_SCALE=0),
    report(4, V_TRAIN="90 km/h", D_LRBG=300, M_MODE="OS"),
    report(5, V_TRAIN=0, D_LRBG="unknown"),
    payload(24, 6, packets=[TEXT]),
]
CAPTURE = pcap(
    Call().handshake().send(*SEVEN).release().segments
    + Call(8, 40001).handshake().send(report(7, engine=8)).segments,
    step=1,
)


def show(*arguments, content=CAPTURE):
    return CliRunner().invoke(main, ["pcap", "show", *arguments, "-"], input=content)


def objects(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_json_has_a_line_a_message_and_only_those_have_fields():
    result = show("--json", "--kmac", KMAC.hex(), content=gzip.compress(CAPTURE))
    lines = objects(result)
    messages = [line for line in lines if "fields" in line]
    assert [line["hex"] for line in messages[:6]] == [sent.hex() for sent in SEVEN]
    expected = {"frame": 9, "time": 1008, "direction": "track_to_train", "mac": "ok"}
    assert messages[1].items() >= expected.items()
    assert messages[1]["answers"] == {"frame": 8, "message": 155, "delay": 1}
    assert [line["name"] for line in lines if "name" in line][:5] == [
        "AU1",
        "AU2",
        "AU3",
        "AR",
        "DI",
    ]
    assert result.stderr == "7 messages on 2 connections in 25 frames; MACs: 13 good, 0 bad.\n"
    assert result.exit_code == 0
    assert KMAC.hex() not in result.output


def test_messages_of_one_size_and_different_shapes_keep_their_own_fields():
    integrity, national = {"Q_LENGTH": 1, "L_TRAININT": 400}, {"M_LEVEL": "NTC", "NID_NTC": 9}
    sent = [report(1, **integrity), report(2, **national), report(3, Q_LENGTH=2, L_TRAININT=1)]
    sent = [*sent, *(payload(24, packets=[TEXT | {"X_TEXT": text}]) for text in ("%d", "%s"))] * 2
    lines = objects(show("--json", content=pcap(Call().handshake().send(*sent).segments)))
    found = [list(map(tuple, line["fields"])) for line in lines if "fields" in line]
    assert found == [flat_fields(message) for message in sent]


@pytest.mark.parametrize(
    ("arguments", "stamps"),
    [
        (["--engine", "8"], [7]),
        (["--message", "155,32", "--message", "24"], [1, 2, 6]),
        (["--packet", "72"], [6]),
        (["--since", "9s", "--until", "10 s"], [3, 4]),
        (["--where", "m_mode=os"], [4]),
        (["--where", "V_TRAIN>=40km/h", "--engine", "7"], [3, 4]),
        (["--where", "D_LRBG>260 m"], [4]),
        (["--where", "D_LRBG=250m"], [3]),
        (["--where", "D_LRBG=unknown"], [5]),
        (["--where", "NID_LRBG=123/101", "--where", "T_TRAIN<3"], [2]),
    ],
)
def test_filters(arguments, stamps):
    lines = objects(show("--json", *arguments))
    assert [dict(line["fields"])["T_TRAIN"] for line in lines if "fields" in line] == stamps


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--where", "M_MOD=FS"], "did you mean 'M_MODE'"),
        (["--where", "M_MODE=XY"], "not a value of M_MODE"),
        (["--where", "M_MODE"], "not a condition"),
        (["--message", "256"], "0 to 255"),
        (["--since", "2s", "--until", "1s"], "later"),
        (["--json", "--tree"], "only one"),
    ],
)
def test_a_bad_filter_is_refused(arguments, cause):
    result = show(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_ladder_gives_meaning_and_delay():
    lines = show().stdout.splitlines()
    assert lines[6].split()[:8] == ["9", "8.000", "s", "train", "7", "<--", "RBC", "123/45"]
    assert "answers 155 of frame 8 after 1.00 s" in lines[6]
    assert "90 km/h" in lines[8]
    assert "DI: normal release" in lines[11]


@pytest.mark.parametrize("arguments", [[], ["--tree"], ["--json"]])
def test_text_from_the_capture_cannot_steer_the_terminal(arguments):
    result = CliRunner().invoke(main, ["pcap", "show", *arguments, "-"], input=CAPTURE, color=True)
    assert "\x1b" not in result.output
    assert "[red]" in result.output or arguments == ["--json"]


def test_the_tree_has_every_field():
    output = show("--tree", "--where", "M_MODE=OS").stdout
    assert all(name in output for name, _ in flat_fields(SEVEN[3]))


def test_an_undecodable_message_is_shown_and_fails_the_run():
    content = pcap(Call().handshake().send(report()[:-3], report()).segments)
    result = show("--json", content=content)
    bad, good = objects(result)[-2:]
    assert "L_MESSAGE" in bad["error"] and "fields" not in bad and "fields" in good
    assert result.exit_code == 1


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        (CAPTURE[:-3], 0, "cut short"),
        (CAPTURE + b"\xff" * 20, 2, f"damaged at byte {len(CAPTURE)}"),
        (pcap(Call().segments), 0, "No Euroradio in 3 frames"),
        (pcap(Call().handshake().segments, snap=60), 0, "the snap length cut 4"),
        (b"text", 2, "standard input is no pcap"),
    ],
    ids=range(5),
)
def test_what_is_wrong_with_a_file_is_said(content, status, words):
    result = show(content=content)
    assert result.exit_code == status
    assert words in result.output


def test_a_wrong_key_is_named_as_such():
    assert "the key does not fit" in show("--kmac", "f0" * 24).stderr


@pytest.mark.parametrize("name", bundled.names("capture"))
def test_each_bundled_capture_is_shown_by_name_and_described(name):
    result = CliRunner().invoke(main, ["pcap", "show", name])
    assert result.exit_code == 0 and "AU1" in result.stdout
    assert f"`{name}`" in (bundled.folder("capture") / "README.md").read_text()


@pytest.mark.parametrize(
    ("name", "bad"), [("demo", 0), ("reconnection", 0), ("wrong-key", 0), ("radio-faults", 1)]
)
def test_the_test_key_verifies_our_own_samples(name, bad):
    result = CliRunner().invoke(main, ["pcap", "show", "--keys", str(bundled.key_file()), name])
    assert result.stderr.endswith(f" good, {bad} bad.\n")
