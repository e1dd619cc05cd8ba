import pickle

import pytest

from onboard_stub.jru import read_records
from rbc_emulator.scenario import run_scenarios
from tests.rbc_emulator.scenario.support import IN_FS, passes, play, write


def test_the_teaching_scenarios_pass():
    results = run_scenarios("basics")
    assert len({result.source for result in results}) >= 12
    assert [result.reason for result in results if result.verdict != "passed"] == []


def test_a_seed_fixes_the_capture_and_results_can_be_pickled(tmp_path):
    steps = [*IN_FS, "radio_fault: {action: drop, probability: 0.5}", "expect_no: {mode: TR}"]
    one, same, other = (play(tmp_path, steps, seed=seed).runs[0] for seed in (1, 1, 2))
    assert one.capture == same.capture != other.capture
    assert one.jru == same.jru
    assert pickle.loads(pickle.dumps(one)) == one
    assert "message_to_rbc" in {record.name for record in read_records(one.jru[2001])}


@pytest.mark.parametrize(
    ("train", "report"),
    [
        ("{position: unknown}", "Q_STATUS: unknown, NID_LRBG: unknown"),
        ("{start: 2 km, facing: falling}", "NID_LRBG: 123/107, D_LRBG: 500 m, Q_DIRLRBG: reverse"),
        ("{stored: {t_train: 70000}}", "T_TRAIN: 70000 .. 70100"),
        ("{nid_engine: 77}", "NID_ENGINE: 77"),
    ],
)
def test_a_train_starts_as_described(train, report, tmp_path):
    passes(tmp_path, [IN_FS[0], f"expect: {{message: 157, {report}}}"], f"train: {train}")


def test_ahead_follows_the_way_that_the_train_faces(tmp_path):
    steps = ["check: {value: 300 m ahead, is: 1700 m}", "check: {value: 1 km behind, is: 3 km}"]
    passes(tmp_path, steps, "train: {start: 2 km, facing: falling}")


def test_a_group_is_laid_with_its_headers_and_met_in_reverse(tmp_path):
    steps = [
        "balise_group: {at: 250 m, nid_bg: 7, balises: 3, orientation: reverse, M_MCOUNT: 9}",
        "drive: {speed: 20 km/h}",
        "expect: {telegram: balise, N_PIG: 2, at: 247 m ± 1 m}",  # the antenna is 3 m back
        "expect: {jru: 6, N_PIG: 0, N_TOTAL: 2, NID_C: 123, NID_BG: 7, Q_LINK: 0, M_MCOUNT: 9}",
    ]
    passes(tmp_path, IN_FS + steps)


def test_a_group_is_read_now_at_standstill(tmp_path):
    steps = ["balise_group: {packets: [{packet: 42, Q_RBC: 0}]}", "expect: {message: 156}"]
    passes(tmp_path, IN_FS + steps)


def test_removed_balises_are_not_read(tmp_path):
    steps = ["remove_balises: {from: 390 m, to: 410 m}", "drive: {until: 420 m}"]
    passes(tmp_path, [*IN_FS, *steps, "expect_no: {telegram: balise, for: 0 s}"])


def test_removal_takes_the_groups_laid_before_it_and_leaves_later_ones(tmp_path):
    steps = [
        "balise_group: {at: 200 m, nid_bg: 7}",
        "remove_balises: {from: 190 m, to: 230 m}",
        "balise_group: {at: 220 m, nid_bg: 8}",
        "drive: {until: 240 m}",
        "expect: {telegram: balise, NID_BG: 8, count: 2}",
        "expect_no: {telegram: balise, for: 0 s}",
    ]
    passes(tmp_path, IN_FS + steps)


def test_infill_in_a_loop_counts_from_the_group_of_packet_136(tmp_path):
    packets = "[{packet: 136, NID_BG: 105}, {packet: 12, V_MAIN: 80 km/h, L_ENDSECTION: at 3 km}]"
    steps = [
        f"loop: {{from: 200 m, to: 260 m, NID_LOOP: 4, packets: {packets}}}",
        "drive: {speed: 20 km/h}",
        "expect: {telegram: loop, NID_LOOP: 4, L_ENDSECTION: 1700 m, at: 203 m ± 2 m}",
    ]
    passes(tmp_path, IN_FS + steps)


def test_our_train_misbehaves(tmp_path):
    steps = [
        "train_sends: {message: 130}",
        "expect: {message: 130, NID_ENGINE: 2001, D_LRBG: 50 m, capture: {asked: T_TRAIN}}",
        "expect: {message: [27, 28], T_TRAIN_REF: $asked}",
        "train_sends: {message: 136, T_TRAIN: last - 1 s}",
        "expect: {decision: [ignored, rejected], by: track, clause: 3.16.3}",
        "train_sends: {hex: 'ff00'}",
        "expect: {decision: [ignored, rejected], by: track}",
    ]
    passes(tmp_path, IN_FS + steps)


def test_a_refused_order_fails_with_the_reason(tmp_path):
    result = play(tmp_path, ["rbc: {shorten_ma: {to: 2 km}}"])
    assert result.verdict == "failed"
    assert "got:      refused: " in result.reason


def test_a_train_that_never_gets_there_fails(tmp_path):
    result = play(tmp_path, ["drive: {until: 1 km, within: 1 min}"])
    assert "after 60 s, position: 150 m, speed: 0 km/h, mode: NP" in result.reason


def test_a_reaction_ends_by_times_or_by_cancel(tmp_path):
    steps = [
        "set: {a: 0, b: 0}",
        "rbc: {position_reports: {every: 2 s}}",
        "{whenever: {message: 136}, times: 2, do: [set: {a: $a + 1}]}",
        "{whenever: {message: 136}, name: counter, do: [set: {b: $b + 1}]}",
        "wait: 7 s",
        "cancel: counter",
        "wait: 7 s",
        "check: {value: $a * 10 + $b, is: 23}",
    ]
    passes(tmp_path, IN_FS + steps)


def test_finally_follows_a_failure_and_does_not_hide_it(tmp_path):
    result = play(tmp_path, ["expect: {mode: FS}"], "finally: [{tiu: {power: true}}]")
    assert result.verdict == "failed"
    assert [step.outcome for step in result.runs[0].steps] == ["failed", "done"]


def test_matrix_variants_libraries_and_presets(tmp_path):
    (tmp_path / "library.yaml").write_text(
        "format: 1\n"
        "train: {start: {choose: $mode, FS: 200 m, otherwise: 300 m}}\n"
        "define:\n"
        "  in-FS: [{check: {value: $front, is: 200 m}}]\n"
        "  in-SB:\n"
        "    parameters: {at: 1 m}\n"
        "    steps: [{check: {value: $front, is: $at}, preset: why}]\n"
    )
    head = (
        "id: '7.10'\ninclude: library.yaml\n"
        "matrix: [{level: [L2, L3], mode: FS}, {level: L1, mode: [SB, UN]}]\n"
        "variants: [{packet: 0}, {packet: 1, when: {level: L3}}]\n"
        "not_applicable: {when: {mode: UN}, reason: $mode needs level 0, clause: 4.4.10}"
    )
    steps = [
        "{use: in-$mode, when: {mode: FS}}",
        "{use: in-$mode, with: {at: 300 m}, when: {mode: {not: FS}}}",
        "check: {value: $packet, is: 0}",
    ]
    write(tmp_path, steps, head)
    results = run_scenarios(tmp_path)
    assert [(each.name, each.verdict, len(each.runs), each.presets) for each in results] == [
        ("7.10[L2-FS]", "passed", 1, []),
        ("7.10[L3-FS]", "failed", 2, []),
        ("7.10[L1-SB]", "passed", 1, ["why"]),
        ("7.10[L1-UN]", "not applicable", 0, []),
    ]
    assert results[1].reason.endswith("in the variant 1")
    assert results[3].reason == "UN needs level 0 (4.4.10)"


def test_lists_within_packets_are_spliced(tmp_path):
    head = "parameters: {none: [], some: [[{packet: 58, M_LOC: 2}]], all: [$some, $none]}"
    steps = [
        *IN_FS,
        "send: {message: 24, packets: [$none, $some, {packet: 66, NID_TSR: 3}]}",
        "expect: {message: 24, packets: [{packet: 58, M_LOC: 2}, {packet: 66, NID_TSR: 3}]}",
        "send: {message: 24, packets: $all}",
        "expect: {message: 24, packet: 58, no_packet: 66}",
    ]
    passes(tmp_path, steps, head)


@pytest.mark.parametrize(("backward", "place"), [("false", "200 m"), ("true", "100 m")])
def test_a_sleeping_engine_is_hauled(tmp_path, backward, place):
    steps = [
        "tiu: {power: true, sleeping: true}",
        f"drive: {{speed: 20 km/h, ignore_limits: true, backward: {backward}}}",
        f"expect: {{mode: SL, position: {place}, within: 30 s}}",
    ]
    passes(tmp_path, steps)


def test_a_failure_in_a_sub_scenario_names_the_step_that_used_it(tmp_path):
    head = "define: {in-fs: [{expect: {mode: FS, within: 1 s}}]}"
    result = play(tmp_path, ["{title: The train is in FS, use: in-fs}"], head)
    assert "case.yaml:4: The train is in FS\n" in result.reason
