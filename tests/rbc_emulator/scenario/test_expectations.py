"""Each kind of expectation is met when it should be, and fails when it should."""

import pytest

from tests.rbc_emulator.scenario.support import IN_FS, passes, play

NOW = "rbc: {position_reports: {now: true}}"
TIMED = "rbc: {position_reports: {every: 5 s}}"
PLACES = "rbc: {position_reports: {at: [300 m, 450 m]}}"
SPACED = "rbc: {position_reports: {distance: 50 m}}"
DRIVE = "drive: {speed: 40 km/h}"
TRIP = "rbc: {emergency_stop: {}}"
SHORTEN = "rbc: {shorten_ma: {to: 2 km}}"
REACTION = "steps: [{whenever: {message: 9}, do: [expect: {message: %d}]}, " + SHORTEN + "]"
NEVER = ["rbc: {position_reports: {}}", "answers: off"]

# After these steps in FS: a step that passes, and one that differs a little and fails.
# The train stands at 150 m, 50 m beyond group 101, on a line for 120 km/h.
CASES = {
    "message": ([NOW], "expect: {message: 136}", "expect: {message: 137}"),
    "messages": ([NOW], "expect: {message: [137, 136]}", "expect: {message: [137, 138]}"),
    "sender": ([*NEVER, "send: {message: 24}"], "expect: {message: any, from: track}",
               "expect: {message: any, from: train}"),
    "unit": ([NOW], "expect: {message: 136, unit: 45}", "expect: {message: 136, unit: riu}"),
    "raw": ([NOW], "expect: {message: 136, M_MODE: 0}", "expect: {message: 136, M_MODE: 1}"),
    "quantity": ([NOW], "expect: {message: 136, D_LRBG: 50 m}",
                 "expect: {message: 136, D_LRBG: 51 m}"),
    "range": ([NOW], "expect: {message: 136, D_LRBG: {min: 50 m}}",
              "expect: {message: 136, D_LRBG: 40 m ± 9 m}"),
    "special value": ([NOW], "expect: {message: 24, T_CYCLOC: 255}",
                      "expect: {message: 24, T_CYCLOC: {min: 1 s}}"),
    "alternatives": ([NOW], "expect: {message: 136, M_MODE: [OS, FS]}",
                     "expect: {message: 136, M_MODE: [OS, SR]}"),
    "not": ([NOW], "expect: {message: 136, M_MODE: {not: SB}}",
            "expect: {message: 136, M_MODE: {not: [SB, FS]}}"),
    "not of an absent field": ([NOW], "expect: {message: 136, NID_NTC: absent}",
                               "expect: {message: 136, NID_NTC: {not: 1}}"),
    "absent": ([NOW], "expect: {message: 136, V_TRAIN: present}",
               "expect: {message: 136, V_TRAIN: absent}"),
    "packet": ([NOW], "expect: {message: 136, packet: [0, 1]}",
               "expect: {message: 136, packet: 1}"),
    "no packet": ([NOW], "expect: {message: 136, no_packet: 4}",
                  "expect: {message: 136, no_packet: 0}"),
    "length": ([NOW], "expect: {message: 146, L_MESSAGE: 14}",
               "expect: {message: 146, L_MESSAGE: 15}"),
    "list": ([PLACES],
             "expect: {message: 24, packets: [{packet: 58, locations: [{}, {D_LOC: 150 m}]}]}",
             "expect: {message: 24, packets: [{packet: 58, locations: [{D_LOC: 150 m}, {}]}]}"),
    "each": ([PLACES], "expect: {message: 24, D_LOC: {each: 150 m .. 200 m}}",
             "expect: {message: 24, D_LOC: {each: 200 m}}"),
    "captured": ([SHORTEN, "expect: {message: 9, capture: {t: T_TRAIN}}"],
                 "expect: {message: 137, T_TRAIN_REF: $t}",
                 "expect: {message: 137, T_TRAIN_REF: $t + 1}"),
    "within": ([TIMED], "expect: {message: 136, within: 6 s}",
               "expect: {message: 136, within: 4 s}"),
    "after": ([TIMED], "expect: {message: 136, after: 5 s}", "expect: {message: 136, after: 10 s}"),
    # The max safe front end is about 20 m ahead: 12 m for the group, 5 m + 2 % for odometry.
    "at": ([PLACES, DRIVE], "expect: {message: 136, at: 280 m}",
           "expect: {message: 136, at: 430 m}"),
    "count": ([TIMED], "expect: {message: 136, count: 4, for: 22 s}",
              "expect: {message: 136, count: 3, for: 22 s}"),
    "period": ([TIMED], "expect: {message: 136, count: 3, every: 5 s}",
               "expect: {message: 136, count: 3, every: 6 s}"),
    "period that stops": ([TIMED, "expect: {message: 136}"],
                          "expect: {message: 136, every: 5 s, for: 30 s}",
                          "steps: [{whenever: {message: 136, while: {speed: {min: 20 km/h}}}, "
                          f"do: [{NEVER[0]}]}}, {{drive: }}, "
                          "{expect: {message: 136, every: 5 s, for: 40 s}}]"),
    "spacing": ([SPACED, DRIVE], "expect: {message: 136, count: 3, every: 50 m}",
                "expect: {message: 136, count: 3, every: 80 m}"),
    "while": ([NOW], "expect: {message: 136, while: {mode: FS}}",
              "expect: {message: 136, while: {mode: SB}}"),
    "in order": ([SHORTEN], "expect: {in_order: [{message: 9}, {message: 137}]}",
                 "expect: {in_order: [{message: 137}, {message: 9}]}"),
    "any order": ([SHORTEN], "expect: [{message: 137}, {message: 9}]",
                  "expect: [{message: 137}, {message: 138}]"),
    "any of": ([SHORTEN], "expect: {any_of: [{message: 138}, {message: 137}]}",
               "expect: {any_of: [{message: 138}, {mode: TR}]}"),
    "once only": ([SHORTEN, "expect: {message: 137}"], "expect_no: {message: 137}",
                  "expect: {message: 137}"),
    "stale": (["mark: before", SHORTEN, "wait: 1 s"], "expect: {message: 137, since: before}",
              "expect: {message: 137}"),
    "under way": ([*NEVER, "mark: before", "tiu: {cab: none}", "mark: later"],
                  "expect: {message: 150, since: before}", "expect: {message: 150}"),
    "dropped": (["radio_fault: {action: drop, message: 24}", "send: {message: 24}"],
                "expect: {message: 24, seen: sent}", "expect: {message: 24}"),
    "no, though dropped": (["radio_fault: {action: drop, message: 24}", "send: {message: 24}"],
                           "expect_no: {message: 24, seen: received}", "expect_no: {message: 24}"),
    "no, in the past": ([SHORTEN], "expect_no: {message: 138, for: 0 s}",
                        "expect_no: {message: 137, for: 0 s}"),
    "no, in the future": ([TIMED], "expect_no: {message: 136, for: 4 s}",
                          "expect_no: {message: 136, for: 6 s}"),
    "no, of several": ([TIMED], "expect_no: [{mode: TR}, {message: 137}]",
                       "expect_no: [{mode: TR}, {message: 136}]"),
    "connection": (["radio_fault: {action: cut}"], "expect: {connection: down}",
                   "expect: {connection: released}"),
    "connected": ([], "expect: {connected: true}", "expect: {connected: false}"),
    "mode": ([], "expect: {mode: FS, level: 2}", "expect: {mode: FS, level: 3}"),
    "a past state": (["driver: end_mission"], "expect: {mode: SB}", "expect: {mode: FS}"),
    "symbol": ([], "expect: {symbol: {all: [MO11, ST03]}}", "expect: {symbol: {not: ST03}}"),
    "text": (["rbc: {text: {text: Mind the gap}}"], "expect: {text: the GAP}",
             "expect: {text: cap}"),
    "dmi speed": ([], "expect: {permitted_speed: 120 km/h}", "expect: {permitted_speed: 125 km/h}"),
    "tiu": ([TRIP], "expect: {emergency_brake: true, since: start}",
            "expect: {service_brake: true, since: start}"),
    "no state that has passed": ([TRIP, "expect: {mode: PT}"], "expect_no: {mode: SR}",
                                 "expect_no: {mode: TR}"),
    "no state that holds": ([], "expect_no: {mode: SB}", "expect_no: {mode: FS}"),
    "a state holds": ([DRIVE], "expect: {speed: {max: 45 km/h}, for: 40 s}",
                      "expect: {speed: {max: 20 km/h}, for: 40 s}"),
    "standstill": (["drive: {speed: 0.8 km/h, for: 20 s}"], "expect: {speed: 1 km/h}",
                   "expect: {speed: 0 km/h}"),
    "state at a place": ([DRIVE], "expect: {speed: {min: 5 km/h}, at: 150 m}",
                         "expect: {speed: {min: 35 km/h}, at: 150 m}"),
    "jru": ([SHORTEN], "expect: {jru: 9, message: 9, packet: 15, NID_RBC: 45, M_MODE: FS}",
            "expect: {jru: 10, message: 9}"),
    "jru content": ([SHORTEN], "expect: {jru: 9, L_ENDSECTION: 1900 m}",
                    "expect: {jru: 9, L_ENDSECTION: 2000 m}"),
    "jru bit": ([TRIP], "expect: {jru: 21, DMI_SYMB_STATUS: MO04}",
                "expect: {jru: 21, DMI_SYMB_STATUS: MO01}"),
    "telegram": (["drive: {until: 450 m}"], "expect: {telegram: balise, NID_BG: 102}",
                 "expect: {telegram: balise, NID_BG: 103}"),
    "decision": ([TRIP], "expect: {decision: mode, by: train, clause: 4.6.3}",
                 "expect: {decision: mode, by: track}"),
    "clause": ([TRIP], "expect: {decision: mode, clause: '4.6'}",
               "expect: {decision: mode, clause: '6.3'}"),
    "decision data": (["radio_fault: {action: duplicate}", "send: {message: 24}"],
                      "expect: {decision: rejected, data: {message: 24}}",
                      "expect: {decision: rejected, data: {message: 3}}"),
    "outcome": ([], f"{{{SHORTEN}, outcome: granted}}", f"{{{SHORTEN}, outcome: rejected}}"),
    "order": ([f"{{{SHORTEN}, background: true}}"], "expect: {order: shorten_ma, outcome: granted}",
              "expect: {order: shorten_ma, outcome: no_answer}"),
    "check": ([], "check: {value: $front + 1 km, is: 1150 m}", "check: {value: $front, is: 150 s}"),
    "reaction": ([], REACTION % 137, REACTION % 138),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_passes_and_fails(name, tmp_path):
    before, good, bad = CASES[name]
    passes(tmp_path, [*IN_FS, *before, good])
    result = play(tmp_path, [*IN_FS, *before, bad])
    assert result.verdict == "failed", result.reason
    assert f"case.yaml:{len(IN_FS) + len(before) + 3}:" in result.reason.partition("\n")[0]


def test_a_failure_says_expected_got_why_and_the_traffic(tmp_path):
    steps = [
        "radio_fault: {action: alter, message: 136, set: {M_MODE: 2}}",
        NOW,
        "{title: It reports, clause: 3.6.5, expect: {message: 136, M_MODE: FS, within: 1 s}}",
    ]
    reason = play(tmp_path, IN_FS + steps).reason
    assert "case.yaml:8: It reports (3.6.5)" in reason
    assert "expected: {message: 136, M_MODE: FS, within: 1 s}" in reason
    assert "M_MODE=2 (SR)" in reason
    assert "radio fault: message 136 altered" in reason.partition("reasons:")[2]
    assert "<-- RBC 45    24 General message" in reason.partition("recent traffic:")[2]


def test_an_optional_event_lets_later_steps_branch(tmp_path):
    steps = [
        SHORTEN,
        "expect: {message: 138, optional: true, as: no, within: 1 s}",
        "expect: {message: 137, optional: true, as: yes}",
        "{expect: {mode: TR}, when: {no.seen: true}}",
        "{check: {value: $yes.position, is: 150 m}, when: {yes.seen: true}}",
    ]
    result = passes(tmp_path, IN_FS + steps)
    assert result.runs[0].steps[-1].text.startswith("check")


def test_another_trains_message_does_not_count(tmp_path):
    trains = "trains: {a: {start: 2 km}, b: {}}"
    passes(tmp_path, ["{driver: start_mission, train: b}", "expect_no: {message: 155}"], trains)
    result = play(tmp_path, ["{driver: start_mission, train: b}", "expect: {message: 155}"], trains)
    assert result.verdict == "failed"


def test_a_scenario_that_expects_nothing_does_not_pass(tmp_path):
    result = play(tmp_path, IN_FS)
    assert (result.verdict, result.reason) == ("inconclusive", "the scenario expects nothing")
