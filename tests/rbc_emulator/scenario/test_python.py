import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from rbc_emulator.bench.bench import BENCH_ORDERS
from rbc_emulator.scenario import ScenarioFailed, ScriptedBench, run_scenarios
from rbc_emulator.scenario.orders_api import Orders
from tests.processes import PATIENCE
from tests.rbc_emulator.scenario.support import write

DOCS = Path(__file__).parents[3] / "docs"


def examples(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("number", range(len(examples("scenarios.md", "yaml"))))
def test_a_scenario_of_the_docs(number, tmp_path):
    (tmp_path / "x.yaml").write_text(examples("scenarios.md", "yaml")[number], encoding="utf-8")
    results = run_scenarios(tmp_path)
    assert {each.verdict for each in results} - {"not applicable"} == {"passed"}, results[0].reason


@pytest.mark.parametrize("code", [e for e in examples("python.md", "python") if "test_" not in e])
def test_a_script_of_the_docs(code, tmp_path):
    import runpy

    (tmp_path / "script.py").write_text(code, encoding="utf-8")
    names = runpy.run_path(str(tmp_path / "script.py"))
    assert names["bench"].now > 10 if "bench" in names else names["Lab"]().observe(None) is None


def test_the_plug_in_with_twisted_and_xdist(tmp_path):
    for number, code in enumerate(e for e in examples("python.md", "python") if "test_" in e):
        (tmp_path / f"test_docs_{number}.py").write_text(code, encoding="utf-8")
    (tmp_path / "test_more.py").write_text(
        "import pytest_twisted\n"
        "@pytest_twisted.ensureDeferred\n"
        "async def test_twisted(bench):\n"
        "    await bench.add_train(autostart=True).expect(mode='FS')\n"
        "async def test_wrong(bench):\n"
        "    await bench.add_train(autostart=True).expect(mode='TR')\n"
    )
    head = "matrix: {m: [NP, FS, UN]}\nnot_applicable: {when: {m: UN}, reason: no, clause: '4'}"
    write(tmp_path, ["expect: {mode: $m}"], head, "test_modes.yaml")
    (tmp_path / "test_of_another_tool.yaml").write_text("stages: []\n")
    plugins = ["-prbc_emulator.scenario.pytest_plugin", "-ppytest_twisted", "-pxdist.plugin"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *plugins, "-n1", "--rbc-output=kept"],
        cwd=tmp_path,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert "2 failed, 5 passed, 1 skipped" in done.stdout, done.stdout
    assert "test_more.py:6: expectation failed" in done.stdout
    assert "test_modes.yaml::test_modes[FS]" in done.stdout
    assert len(list((tmp_path / "kept").glob("*.pcap"))) == 2


def test_the_plug_in_imports_next_to_nothing():
    code = "import sys, rbc_emulator.scenario.pytest_plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"twisted", "pydantic", "etcs_stack", "onboard_stub"} & set(loaded)


@pytest.mark.parametrize("name", sorted(BENCH_ORDERS.keys() - {"send"}))
def test_each_order_has_a_method_with_its_keys(name):
    parameters = inspect.signature(getattr(Orders, name)).parameters.keys()
    keys = {field.alias or key for key, field in BENCH_ORDERS[name].model_fields.items()}
    assert {each.removesuffix("_") for each in parameters - {"self", "train", "how"}} == keys


def test_a_handler_serves_every_train_and_its_error_reaches_the_script():
    bench, asked = ScriptedBench(), []

    @bench.on(message=129)
    def note(train, seen):
        asked.append((train.name, seen["L_TRAIN"]))

    @bench.on(message=150)
    async def insist(train, seen):
        await train.expect(mode="FS", within="1 s")

    async def script():
        long = bench.add_train(name="long", start="2 km", train_data={"length": "300 m"})
        await long.start_mission()
        await bench.add_train(name="usual").start_mission()
        await bench.wait("5 s")
        assert asked == [("long", 300), ("usual", 200)]
        await long.end_mission()
        await bench.wait("5 s")

    with pytest.raises(ScenarioFailed, match=r"(?s)test_python.py:\d+.*mode: SB"):
        bench.run(script())


def test_a_misspelt_key_is_refused_before_the_step_acts():
    bench = ScriptedBench()
    train = bench.add_train(autostart=True)
    with pytest.raises(ValueError, match=r"test_python.py:\d+: .*did you mean 'within'"):
        bench.run(train.expect(message=3, witin="1 s"))
    assert bench.now == 0
