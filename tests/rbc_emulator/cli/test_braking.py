import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from rbc_emulator.cli.main import main

# At v m/s the limits lie as tests/onboard_stub/supervision/rig.py says.
PAPER = """
format: 1
name: "<b>paper</b> & ink\\x1b"
train_data:
  length: 100 m
  max_speed: 180 km/h
  gamma:
    emergency_build_up: 2 s
    service_build_up: 3 s
    emergency: [{from: 0, deceleration: 1 m/s2, kdry: 1, kwet: 1}]
    service: [{from: 0, deceleration: 1 m/s2}]
"""


def braking(*arguments):
    return CliRunner().invoke(main, ["braking", *map(str, arguments)])


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.yaml").write_text(PAPER)
    return ["--train", tmp_path / "paper.yaml", "--national", "q_nvinhsmicperm=1"]


def test_limits(paper):
    options = "--speed 72km/h --position-error 10m --release-speed 36km/h --json"
    assert json.loads(braking(*paper, *options.split()).stdout) == {
        "format": 1,
        "train": "<b>paper</b> & ink\x1b",
        "preindication_m": 1250 + 21 * 50 + 10,
        "release_speed_kmh": 36,
        "release_start_m": 110,
        "limits_m": [
            {"speed_kmh": 72, "indication": 490, "permitted": 390, "warning": 350, "SBI": 310}
            | {"EBI": 250, "SBD": 200, "EBD": 210}
        ],
    }


def test_the_drawing_holds_each_limit_and_the_name_as_text(paper, tmp_path):
    result = braking(*paper, "--svg", tmp_path / "out.svg")
    root = ElementTree.parse(tmp_path / "out.svg").getroot()
    lines = [line.get("id") for line in root.findall("{*}polyline")]
    assert lines == ["indication", "permitted", "warning", "sbi", "ebi"]
    assert root.find("{*}title").text.startswith("<b>paper</b> & ink\\x1b")
    assert "\x1b" not in result.stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--train intercty", "did you mean 'intercity'"),
        ("--speed 80", "needs a unit"),
        ("--speed 250km/h", "above the ceiling speed of 200 km/h"),
        ("--svl -5m", "is not between 0 m and"),
        ("--target-speed 200km/h", "must be below the ceiling speed"),
        ("--target-speed 40km/h --svl 5m", "an LOA has no SvL"),
        ("--release-speed fast", "'calculated' or 'national'"),
        ("--gradient -200", "has no braking curve"),
        ("--national M_NVKVINT=0.9", "a wire value from 0 to 127"),
        ("--national M_NVKVIN=45", "did you mean 'M_NVKVINT'"),
        ("--svg no/such/folder.svg", "cannot be written"),
    ],
)
def test_bad_input(options, cause):
    result = braking(*options.split())
    assert result.exit_code == 2
    assert cause in result.stderr


def test_the_manual_shows_what_the_command_prints():
    page = (Path(__file__).parents[3] / "docs/braking.md").read_text(encoding="utf-8")
    line, _, shown = page.split("$ rbc-emulator braking ")[1].split("```")[0].partition("\n")
    assert braking(*shlex.split(line)).stdout == shown
