"""The vocabulary of driver actions, train signals and symbols."""

from pathlib import Path

import pytest

from etcs_stack.errors import InputError
from etcs_stack.modes import Level
from onboard_stub import jru
from onboard_stub.controls import DRIVER_ACTIONS, TRAIN_SIGNALS
from onboard_stub.interfaces import DriverAction, TrainSignal, driver_action, train_signal
from onboard_stub.symbols import SYMBOLS, symbol
from tests.onboard_stub.kernel.rig import Train

PAGE = Path(__file__).parents[2] / "docs" / "train.md"


@pytest.mark.parametrize(
    ("name", "given", "values"),
    [
        ("Start", None, {}),
        ("level", 2, {"level": Level.L2}),
        ("level", {"Level": "level ntc", "NID_NTC": "20"}, {"level": Level.NTC, "nid_ntc": 20}),
        ("sr limits", {"speed": "36 km/h", "distance": "1,5 km"}, {"speed": 10, "distance": 1500}),
        ("train_data", {"length": "300 m"}, {"changes": {"length": "300 m"}}),
        ("adhesion", "yes", {"slippery": True}),
    ],
)
def test_actions_as_users_write_them(name, given, values):
    assert driver_action(name, given).values == values


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("overide", None, "did you mean 'override'"),
        ("start", 3, "takes no value"),
        ("level", 4, "is not a level"),
        ("sr_limits", {"sped": "5 km/h"}, "did you mean 'speed'"),
        ("sr_limits", 30, "needs a unit"),
        ("sr_limits", "700 km/h", "between 0 and 600 km/h"),
        ("set_vbc", {"nid_c": 1}, "needs nid_vbcmk"),
        ("running_number", "12a", "1 to 8 digits"),
        ("train_data", {"lenght": "3 m"}, "did you mean 'length'"),
    ],
)
def test_wrong_actions_are_refused_with_the_cause(name, given, cause):
    with pytest.raises(InputError, match=cause):
        driver_action(name, given)


def test_signals_and_symbols_as_users_write_them():
    assert train_signal("Cab", "b") == TrainSignal("cab", "B")
    assert train_signal("cab", None) == TrainSignal("cab", "none")
    assert train_signal("power", "on") == TrainSignal("power", True)
    assert symbol("connection up") == symbol("st03") == "ST03"
    with pytest.raises(InputError, match="cab: 'C' is not one of A, B, none"):
        train_signal("cab", "C")


@pytest.mark.parametrize("event", [DriverAction("fly"), TrainSignal("cab", "C")])
def test_the_on_board_refuses_what_is_not_in_the_vocabulary(event):
    with pytest.raises(InputError):
        Train().give(event)


def test_the_symbols_are_those_that_are_recorded():
    assert tuple(SYMBOLS) == jru.SYMBOLS


def test_the_manual_names_the_whole_vocabulary():
    page = PAGE.read_text(encoding="utf-8")
    assert [name for name in (*DRIVER_ACTIONS, *TRAIN_SIGNALS) if f"`{name}`" not in page] == []


def test_the_example_of_the_manual_runs(capsys):
    exec(PAGE.read_text(encoding="utf-8").split("```python")[1].split("```")[0], {})
    assert "SB to SR" in capsys.readouterr().out
