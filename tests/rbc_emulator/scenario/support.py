"""Scenario files made of a few lines."""

from rbc_emulator.scenario import run_scenarios

IN_FS = ["driver: start_mission", "wait: {until: {mode: FS}}", "wait: 1 s"]


def write(folder, steps, head="", name="case.yaml"):
    path = folder / name
    lines = ["format: 1", *head.splitlines(), "steps:", *(f"  - {step}" for step in steps)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def play(folder, steps, head="", seed=0):
    (result,) = run_scenarios(write(folder, steps, head), seed=seed)
    return result


def passes(folder, steps, head=""):
    result = play(folder, steps, head)
    assert result.verdict == "passed", result.reason
    return result
