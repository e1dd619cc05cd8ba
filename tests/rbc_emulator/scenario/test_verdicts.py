"""Ways to a false pass or a false accusation, each of them closed."""

import pytest

from etcs_stack.errors import InputError
from rbc_emulator.scenario import ScenarioFailed, ScriptedBench, run_scenarios
from tests.rbc_emulator.scenario.support import IN_FS, passes, play, write

TIMED = "rbc: {position_reports: {every: 5 s}}"
SPACED = "rbc: {position_reports: {distance: 50 m}}"
NO_MORE = "rbc: {position_reports: {}}"
SHORTEN = "rbc: {shorten_ma: {to: 2 km}}"
TRIPPED = ["mark: before", "rbc: {emergency_stop: {}}", "wait: {until: {mode: PT}}"]
# Its first turn lasts beyond the second trigger, and beyond the scenario.
SLOW = "{whenever: {message: 24, capture: {ack: M_ACK}}, do: [wait: 5 s, check: %s]}"
TWO_PACKETS = "send: {message: 24, packets: [packet: 64, {packet: 58, M_LOC: 2}]}"
TWO_MESSAGES = "send: {message: 24, M_ACK: 0}, send: {message: 24, M_ACK: 1}"

# After these steps in FS: a step that passes, and one that must fail.
CASES = {
    "no time for a group": ([TIMED], "expect: {any_order: [{message: 136}], within: 6 s}",
                            "expect: {any_order: [{message: 136}], within: 0 s}"),
    "no time to wait": ([TIMED], "steps: [wait: {until: {message: 136}}, expect: {mode: FS}]",
                        "wait: {until: {message: 136}, within: 0 s}"),
    "no time to stop": (["drive: {for: 10 s}"], "steps: [stop, expect: {speed: 0 km/h}]",
                        "stop: {within: 0 s}"),
    "within beside for": ([TIMED], "expect: {message: 136, within: 6 s, for: 20 s}",
                          "expect: {message: 136, within: 4 s, for: 20 s}"),
    "within in a list": ([TIMED], "expect: [{jru: 10, message: 136}, {message: 136, within: 6 s}]",
                         "expect: [{jru: 10, message: 136}, {message: 136, within: 4 s}]"),
    "a state that has ended": (TRIPPED, "expect: {mode: PT, since: before, for: 20 s}",
                               "expect: {mode: TR, since: before, for: 20 s}"),
    "a state that held long enough": (["wait: 30 s", *TRIPPED],
                                      "expect: {mode: FS, since: start, for: 25 s}",
                                      "expect: {mode: FS, since: start, for: 35 s}"),
    "a spacing that stops": (
        [SPACED, "drive: {speed: 40 km/h, for: 20 s}", "mark: running"],
        "expect: {message: 136, every: 0 m .. 55 m, for: 40 s}",
        f"steps: [{{whenever: {{position: {{min: 450 m}}}}, do: [{NO_MORE}]}},"
        " expect: {message: 136, every: 0 m .. 55 m, for: 40 s}]"),
    "each its own time": ([TIMED], "expect_no: [{message: 136, for: 4 s}, {mode: TR, for: 20 s}]",
                          "expect_no: [{message: 136, for: 6 s}, {mode: TR, for: 20 s}]"),
    "a late alternative": (["rbc: {position_reports: {every: 20 s}}"],
                           "expect: {any_of: [{mode: TR}, {message: 136, after: 20 s}]}",
                           "expect: {any_of: [{mode: TR}, {message: 136, after: 30 s}]}"),
    "the wrong way": (["train_sends: {message: 24, M_ACK: 0, NID_LRBG: 0}"],
                      "expect: {message: 24, from: train}", "expect: {message: 24}"),
    "another packet's length": ([TWO_PACKETS],
                                "expect: {message: 24, packet: 64, L_PACKET: 23}",
                                "expect: {message: 24, packet: 58, L_PACKET: 23}"),
    "a reaction that lags": (
        [],
        f"steps: [{SLOW % '{value: $ack, is: [0, 1]}'}, {TWO_MESSAGES}]",
        f"steps: [{SLOW % '{value: $ack, is: 0}'}, {TWO_MESSAGES}]"),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_passes_and_fails(name, tmp_path):
    before, good, bad = CASES[name]
    passes(tmp_path, [*IN_FS, *before, good])
    result = play(tmp_path, [*IN_FS, *before, bad])
    assert result.verdict == "failed", result.reason


MATRIX = "matrix: {m: [FS, OS]}"
SEEN = "expect: {message: 136, as: it, capture: {mode: M_MODE}}"
REFUSED = [
    ("", ["expect_no: {message: 138, from: track}"], "is sent by the train"),
    ("", ["expect_no: {message: 24, packet: 85}"], "no system version has a packet 85"),
    ("", ["expect_no: {telegram: balise, packets: [packet: 85]}"], "has a packet 85"),
    ("", ["expect_no: {jru: 9, packet: 85}"], "has a packet 85"),
    ("", ["expect_no: {message: 24, packet: 58, V_TSR: 40 km/h}"], "or its packet 58"),
    ("", ["expect_no: {message: 24, packet: []}"], "an empty list"),
    ("", ["check_rules: []"], "takes names of rules"),
    ("", ["expect_no: {jru: []}"], "an empty list"),
    ("", ["expect_no: {decision: any, clause: 4.10}"], "in quotes"),
    ("", ["expect: {symbol: {all: []}}"], "says nothing"),
    ("", ["expect: {message: 24, packets: [packet: [57, 58]]}"], "one packet number"),
    ("", ["expect: {message: 155, capture: {x: M_MODE}}"], "does not occur in message 155"),
    ("", ["expect: {any_of: [{message: 136, within: 1 s}]}"], "'within' cannot stand"),
    ("", ["expect: {any_of: [{message: 136, count: 2}]}"], "'count' cannot stand"),
    ("", ["wait: {until: {mode: FS, for: 5 s}}"], "'for' cannot stand"),
    ("", ["{expect: {mode: TR}, when: []}"], "takes names with values"),
    ("", [SEEN, "{expect: {mode: TR}, when: {it.seen: yes}}"], "true or false"),
    ("", [SEEN, "{expect: {mode: TR}, when: {mode: FS}}"], "which is a number"),
    (MATRIX, ["{expect: {mode: TR}, when: {m: [FS, SO]}}"], "'SO' is not a value of m"),
    (MATRIX, ["{expect: {mode: TR}, when: {m: {not: SO}}}"], "there are FS, OS"),
    (MATRIX + "\nvariants: {when: {m: SO}, v: 1}", ["stop"], "'SO' is not a value"),
    (MATRIX + "\nnot_applicable: {when: {m: SO}, reason: r, clause: c}", ["stop"], "'SO' is not"),
]


@pytest.mark.parametrize(("head", "steps", "cause"), REFUSED)
def test_what_could_never_tell_is_refused(head, steps, cause, tmp_path):
    with pytest.raises(InputError, match=rf"case\.yaml:\d+: .*{cause}"):
        run_scenarios(write(tmp_path, steps, head))


def test_a_library_may_name_values_that_one_scenario_lacks(tmp_path):
    library = "format: 1\ndefine: {go: [{expect: {mode: TR}, when: {m: SH}}, expect: {mode: NP}]}"
    (tmp_path / "library.yaml").write_text(library)
    passes(tmp_path, ["use: go"], "include: library.yaml\nmatrix: {m: FS}")


def test_judges_that_all_have_nothing_to_judge_give_no_pass(tmp_path):
    unlinked = "line: {base: demo, balise_groups: [{nid_bg: 1, at: 100 m}]}"
    passes(tmp_path, [*IN_FS, "check_ma: [tsrs, complete]"], unlinked)
    result = play(tmp_path, [*IN_FS, "check_ma: [tsrs, linking]"], unlinked)
    assert result.verdict == "not applicable", result.reason


def test_when_asks_about_the_train_of_its_step(tmp_path):
    steps = ["expect: {mode: NP}", "{expect: {mode: TR}, train: b, when: {front: 150 m}}"]
    assert play(tmp_path, steps, "trains: {a: {start: 2 km}, b: {}}").verdict == "failed"


def test_the_same_bytes_for_two_trains_are_two_messages(tmp_path):
    steps = [
        "mark: before",
        "{driver: start_mission, train: a}",
        "{driver: start_mission, train: b}",
        "{expect: {message: 32, since: before}, train: a}",
        "{expect_no: {message: 32, since: before}, train: %s}",
    ]
    trains = "trains: {a: {start: 150 m}, b: {start: 160 m}}"
    passes(tmp_path, [*steps[:-1], steps[-1] % "a"], trains)
    assert play(tmp_path, [*steps[:-1], steps[-1] % "b"], trains).verdict == "failed"


def test_a_handler_under_way_can_still_fail_at_the_close():
    bench = ScriptedBench()
    train = bench.add_train()

    @bench.on(message=155)
    async def too_hopeful(train, seen):
        await train.expect(mode="TR", within="1 min")

    async def script():
        await train.start_mission()
        await train.expect(mode="FS")

    bench.run(script())
    with pytest.raises(ScenarioFailed, match="mode: TR"):
        bench.run(bench.close())
