import re
from pathlib import Path

import pytest

from etcs_stack.errors import InputError
from etcs_stack.modes import Level
from onboard_stub.profile import change_train_data, load_train, parse_train, train_schema
from onboard_stub.train_data import GammaBrakes, LambdaBrakes
from rbc_emulator import bundled

SMALLEST = {"length": "100 m", "max_speed": "120 km/h", "brake_percentage": 100}


def text_of(name):
    return bundled.resolve("train", name).read_text(encoding="utf-8")


def test_bundled_trains_have_their_own_name_and_identity():
    trains = {name: load_train(path) for name, path in bundled.names("train").items()}
    assert all(train.name == name for name, train in trains.items())
    assert len({train.nid_engine for train in trains.values()}) == len(trains) >= 4
    assert isinstance(trains["high-speed"].data.brakes, GammaBrakes)


def test_words_become_the_wire_values_of_chapter_7():
    train = load_train(bundled.resolve("train", "freight"))
    assert train.data.variables() == {
        "NC_CDTRAIN": 1,
        "NC_TRAIN": 2,
        "L_TRAIN": 650,
        "V_MAXTRAIN": 20,
        "M_LOADINGGAUGE": 4,
        "M_AXLELOADCAT": 9,
        "M_AIRTIGHT": 0,
        "N_AXLE": 4,
    }
    assert train.data.traction_systems == ((1, 1), (3, 1))
    assert train.nid_operational == 0x47110FFF
    assert (train.odometry.bound, train.odometry.error) == (0.05, 0.01)


def test_levels_follow_the_equipment():
    def levels(train_data, **equipment):
        train = parse_train({"train_data": SMALLEST | train_data, "equipment": equipment})
        return " ".join(train.equipment.levels)

    assert levels({}) == "L0 L1 L2 L3"
    assert levels({"ntcs": [20]}, mobile_terminals=0) == "L0 NTC L1"
    assert levels({}, levels=[2, "l1", Level.L0]) == "L0 L1 L2"


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("freight", "length: 650 m", "length: 650", "needs a unit"),
        ("freight", "length: 650 m", "length: 1600 m", "only up to 1500 m"),
        ("freight", "length: 650 m", "lenght: 650 m", "did you mean 'length'"),
        ("freight", "100 km/h\n", "250 km/h\n", r"only up to 200 km/h \(3.13.3.2.1\)"),
        ("freight", "100 km/h\n", "102 km/h\n", "not a multiple of 5 km/h"),
        ("freight", "percentage: 80", "percentage: 20", "from 30 % to 250 %"),
        ("freight", "axle_load: D4", "axle_load: D5", "is not one of A, HS17"),
        ("freight", "bound: 5 %", "bound: 0.05", "needs a unit"),
        ("freight", "47110", "123456789", "1 to 8 digits"),
        ("freight", '"2.0"]', '"3.0"]', "is not one of 1.0, 1.1, 2.0, 2.1"),
        ("freight", "loop_reader: true", "levels: [NTC]", "NTC needs train_data.ntcs"),
        ("freight", "format: 1", "format: 2", "format 2 is unknown"),
        ("high-speed", "kwet: 0.95", "kwet: 95", "less than or equal to 1.55"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, name, old, new, cause):
    text = text_of(name)
    line = text.count("\n", 0, text.index(old)) + 1
    (tmp_path / "t.yaml").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=rf"t\.yaml:{line}: .*{cause}"):
        load_train(tmp_path / "t.yaml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("from: 300 km/h", "from: 100 km/h", "must start from 0 km/h and rise"),
        ("[eddy_current]", "[eddy_current, regenerative]", "one model for each combination"),
        ("  gamma:", "  brake_percentage: 100\n  gamma:", "not both"),
        ("  length: 200 m\n", "", "length: is missing"),
    ],
)
def test_faults_in_brake_models(tmp_path, old, new, cause):
    (tmp_path / "t.yaml").write_text(text_of("high-speed").replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_train(tmp_path / "t.yaml")


def test_a_file_as_another_editor_saves_it(tmp_path):
    text = text_of("regional").replace("0.3 %", "0,3%").replace("passenger_P", "Passenger P")
    (tmp_path / "t.yaml").write_text(text.replace("axles", "AXLES"), "utf-16", newline="\r\n")
    assert load_train(tmp_path / "t.yaml") == load_train(bundled.resolve("train", "regional"))


def test_changing_train_data_keeps_the_rest_and_checks_the_whole():
    data = parse_train({"train_data": SMALLEST}).data
    changed = change_train_data(data, {"length": "1.2 km", "brake_position": "freight_P"})
    assert (changed.length, changed.nc_train, changed.brakes) == (1200, 1, LambdaBrakes(100))
    with pytest.raises(InputError, match="up to 900 m"):
        change_train_data(changed, {"brake_position": "passenger_P"})


def test_the_manual_names_every_key_and_its_example_loads(tmp_path):
    page = (Path(__file__).parents[2] / "docs/train-files.md").read_text(encoding="utf-8")
    schema = train_schema()
    keys = {
        key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())
    }
    assert keys - set(re.findall(r"\w+", page)) == set()
    (tmp_path / "t.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    assert load_train(tmp_path / "t.yaml").data.length == 320
