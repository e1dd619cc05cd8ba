import pytest

from etcs_stack.errors import InputError
from etcs_stack.files import load_yaml
from onboard_stub.driver import Driver
from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.operator import Operator
from rbc_emulator.console.saving import save_scenario
from rbc_emulator.scenario.cases import load_scenario
from rbc_emulator.scenario.runner import run_case
from tests.rbc_emulator.web.rig import add_train, served_bench

TEXT = "It costs $5: {pay}\n#now"


def played(path):
    (case,) = load_scenario(path)
    return run_case(case)


def work(operator, *script):
    for seconds, order, nid_engine in script:
        operator.give(order, nid_engine)
        operator.bench.clock.advance(seconds)


def test_a_run_with_our_trains_plays_again_to_the_same_outcomes(tmp_path):
    operator, path = Operator(served_bench()), tmp_path / "run.yaml"
    work(operator, (100, {"signal": {"id": "S3", "aspect": "stop"}}, None))
    add_train(operator, 8, 4600)
    add_train(operator, 7, 150)
    work(
        operator,
        (60, {"drive": {}}, 7),
        (1, {"shorten_ma": {"to": "1100 m"}}, 7),
        (1, {"shorten_ma": {"to": "2800 m"}}, 7),
        (1, {"signal": {"id": "S9", "aspect": "stop"}}, None),
        (1, {"text": {"text": TEXT}}, 8),
        (1, {"radio_fault": {"action": "drop", "message": 24}}, 8),
        (3, {"position_reports": {"every": "5 s"}}, 8),
        (1, {"clear_faults": None}, None),
        (5, {"driver": "stop"}, 7),
        (30, {"emergency_stop": {}}, 8),
    )
    save_scenario(operator, path)

    steps = load_yaml(path).data["steps"]
    outcomes = [step.get("outcome") for step in steps if "rbc" in step]
    assert outcomes[:6] == ["done", "rejected", "granted", "acknowledged", "done", None]
    assert "# signal is left out: it was refused" in path.read_text()
    result = played(path)
    assert result.verdict == "passed", result.reason
    assert any("costs $5" in rung.text for rung in result.runs[0].ladder)

    path.write_text(path.read_text().replace("2800 m", "1200 m"))
    assert played(path).verdict == "failed"


@pytest.mark.parametrize("standing", [0, 200])
def test_our_train_stands_in_for_someone_elses(tmp_path, standing):
    operator, path = Operator(served_bench()), tmp_path / "run.yaml"
    ours = operator.bench
    theirs = Bench(ours.line, ours.clock, ours.network, None, 0)
    theirs.call(next(iter(ours.endpoints.values())))
    ours.clock.advance(500)
    profile = load_train(bundled.resolve("train", "intercity"))
    train = theirs.add_train(profile, 5000, facing=-1, nid_engine=99)
    train.intend(Driver.start_mission)
    ours.clock.advance(standing)
    train.intend(Driver.drive)
    ours.clock.advance(40)
    work(operator, (5, {"shorten_ma": {"to": "3 km"}}, None))
    save_scenario(operator, path)

    written = load_yaml(path).data["trains"]["train_99"]
    assert (written["start"], written["facing"]) == ("5000 m", "falling")
    assert ("autostart" in written) == (standing == 0)
    assert "outcome: granted" in path.read_text()
    result = played(path)
    assert result.verdict == "passed", result.reason


def test_only_a_saved_run_is_overwritten(tmp_path):
    operator, path = Operator(served_bench()), tmp_path / "run.yaml"
    with pytest.raises(InputError, match="nothing to save"):
        save_scenario(operator, path)
    add_train(operator)
    save_scenario(operator, path)
    save_scenario(operator, path)
    path.write_text("format: 1\n")
    with pytest.raises(InputError, match="exists"):
        save_scenario(operator, path)
    assert path.read_text() == "format: 1\n"
    with pytest.raises(InputError, match="cannot be written"):
        save_scenario(operator, tmp_path / "missing" / "run.yaml")
