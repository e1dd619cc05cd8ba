"""Mistakes are refused before the run, with their line."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs_stack.errors import InputError
from rbc_emulator.scenario.cases import load_scenario
from rbc_emulator.scenario.expressions import evaluate
from rbc_emulator.scenario.steps import STEPS
from tests.rbc_emulator.scenario.support import play, write


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("expct: {message: 3}", "did you mean 'expect'"),
        ("expect: {mesage: 3}", "did you mean 'message'"),
        ("expect: {message: 3, witin: 1 s}", "did you mean 'within'"),
        ("expect: {message: 136, M_MOD: FS}", "did you mean 'M_MODE'"),
        ("expect: {message: 136, M_MODE: FSS}", "did you mean 'FS'"),
        ("expect_no: {message: 146, M_MODE: FS}", "does not occur in message 146"),
        ("expect_no: {message: 200}", "no system version has a message 200"),
        ("expect_no: {decision: rejcted}", "did you mean 'rejected'"),
        ("expect_no: {jru: 21, DMI_SYMB_STATUS: ST4}", "did you mean 'ST04'"),
        ("expect_no: {jru: 3, V_LOA: 0}", "does not occur in this JRU message"),
        ("expect_no: {message: 3, within: 5 s}", "'within'"),
        ("expect: {symbol: conection up}", "did you mean 'Connection up'"),
        ("expect: {message: 3, within: 5}", "needs a unit"),
        ("expect: {message: 3, since: nowhere}", "no mark 'nowhere'"),
        ("expect: {message: 136, every: 5 s}", "needs a 'count'"),
        ("expect: {}", "does not say what to look for"),
        ("rbc: {shorten_ma: {too: 1 km}}", "did you mean 'to'"),
        ("rbc: {shorten_ma: {to: $frnt}}", "did you mean '$front'"),
        ("rbc: {shorten_ma: {to: $front + 5 s}}", "a distance and a duration do not go together"),
        ("{rbc: end_session, outcome: granted}", "is not one of terminated"),
        ("signal: {id: S11, aspect: stop}", "did you mean 'S1'"),
        ("send: {message: 24, packets: [{packet: 58, T_CYCLOK: 1}]}", "did you mean 'T_CYCLOC'"),
        ("balise_group: {packets: [{packet: 132, Q_ASPEKT: 0}]}", "did you mean 'Q_ASPECT'"),
        ("driver: start_mision", "did you mean 'start_mission'"),
        ("drive: {until: 5 s}", "is not a position, a speed"),
        ("{wait: 1 s, train: other}", "no train 'other'"),
        ("{wait: 1 s, stop: }", "needs a step of its own"),
        ("{wait: 1 s, when: {mod: FS}}", "'$mod' has no value"),
        ("{whenever: {message: 3}, do: [driver: strat]}", "did you mean 'start'"),
        ("use: nothing", "no sub-scenario 'nothing'"),
        ("use: itself", "nested deeper than the limit"),
        ("check: {value: $(__import__), is: 1}", "is not arithmetic"),
    ],
)
def test_a_mistake_in_a_step(step, cause, tmp_path):
    with pytest.raises(InputError) as caught:
        load_scenario(write(tmp_path, ["wait: 1 s", step], "define: {itself: [use: itself]}"))
    assert f"case.yaml:{2 if step == 'use: itself' else 5}: " in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("head", "line", "cause"),
    [
        ("nmae: x", 2, "did you mean 'name'"),
        ("id: 3060500.10", 2, "in quotes"),
        ("line: dem", 2, "did you mean 'demo'"),
        ("line:\n  base: demo\n  lenght: 1 km", 4, "did you mean 'length'"),
        ("train:\n  start: 1 km\n  equipment:\n    loop_raeder: false", 5, "'loop_reader'"),
        ("train: {start: 9 km}", 2, "off the line"),
        ("matrix: {a: [1, 1]}", 2, "twice"),
        ("not_applicable: {reason: none}", 2, "'clause' is missing"),
        ("include: case.yaml", 2, "includes itself"),
    ],
)
def test_a_mistake_in_the_head(head, line, cause, tmp_path):
    with pytest.raises(InputError) as caught:
        load_scenario(write(tmp_path, ["wait: 1 s"], head))
    assert f"case.yaml:{line}: " in str(caught.value)
    assert cause in str(caught.value)


def test_the_line_is_that_of_the_key_within_a_step(tmp_path):
    path = write(tmp_path, ["expect:\n      message: 136\n      D_LRGB: 5 m"])
    with pytest.raises(InputError, match=r"case.yaml:5: .*D_LRBG"):
        load_scenario(path)


def test_a_file_as_windows_saves_it(tmp_path):
    path = tmp_path / "case.yaml"
    text = "Format: 1\r\nSteps:\r\n- Check: {Value: $FRONT, IS: 0,15 km ± 1 m}\r\n"
    path.write_bytes(text.encode("utf-16"))
    assert len(load_scenario(path)) == 1


def test_a_mistake_that_only_the_run_shows_is_an_error_with_its_line(tmp_path):
    result = play(tmp_path, ["set: {x: $dmi.target_distance + 1 m}"])
    assert result.verdict == "error"
    assert "case.yaml:3: " in result.reason


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * -3", -9),
        ("10 - 4 - 3", 3),
        ("1 km - 1,5 m", "998.5 m"),
        ("36 km/h * 5 s", "50 m"),
        ("1 km / 1 min", "60 km/h"),
        ("round(1 km / 3)", "333 m"),
        ("abs(1 s - 1500 ms)", "0.5 s"),
        ("(4294967295 + 2) % 4294967296", 1),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(text, {}.get) == value


WORDS = ["message", "for", "at", "until", "count", "packets", "balises", "not", "min", "choose"]
VALUES = ["null", "3", "-1", "1.5", "true", "x", "5 s", "2 km", "$front", "$", "1 ± x", "[]", "{}"]
NODES = st.recursive(
    st.sampled_from(VALUES),
    lambda inner: (
        st.lists(inner, max_size=2).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(
            st.sampled_from([*WORDS, "jru", "mode", "packet"]), inner, max_size=3
        ).map(lambda keys: "{" + ", ".join(f"{key}: {value}" for key, value in keys.items()) + "}")
    ),
    max_leaves=5,
)


@settings(max_examples=20)
@given(value=NODES)
def test_any_step_is_read_or_refused(value, tmp_path_factory):
    folder = tmp_path_factory.mktemp("any")
    for kind in STEPS:
        try:
            load_scenario(write(folder, [f"{kind}: {value}"], name=f"{kind}.yaml"))
        except InputError as error:
            assert f"{kind}.yaml:3: " in str(error)
