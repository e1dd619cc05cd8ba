"""Each limit that docs/limits.md states for scenarios refuses a file before anything runs."""

import pytest

from etcs_stack.errors import InputError
from rbc_emulator.scenario.cases import load_scenario
from tests.rbc_emulator.scenario.support import write

WAIT = "wait: 1 s"


def axes(key, count):
    return f"{key}:\n" + "".join(f"  {key}{n}: {list(range(10))}\n" for n in range(count))


def chain(first, each, count):
    """Parameters, each made of the one before, which `each` calls @."""
    rest = (f"  a{n + 1}: {each.replace('@', f'$a{n}')}\n" for n in range(count))
    return f"parameters:\n  a0: {first}\n{''.join(rest)}"


CASES = {
    "matrix": (axes("matrix", 12), WAIT, "10000 combinations"),
    "variants": (axes("matrix", 4) + axes("variants", 4), WAIT, "10000 combinations"),
    "trains": (f"trains: { ({f't{n}': {} for n in range(101)}) }", WAIT, "1 to 100 trains"),
    "duration": ("", "wait: 25 h", "24 h"),
    "repeat": ("", "{repeat: 10001, do: [wait: 1 s]}", "0 to 10000"),
    "nesting": ("define: {again: [use: again]}", "use: again", "limit of 30"),
    "include": ("include: case.yaml", WAIT, "deeper than 10"),
    "text": (chain("words", '"@ @ @"', 30), WAIT, "10000 characters"),
    "parts": (chain("[1]", "[@, @, @]", 30), WAIT, "100,000 parts"),
    "depth": (chain("[1]", "[@]", 50), WAIT, "40 levels"),
    "arithmetic": (chain("1", " + ".join("@" * 51), 1), WAIT, "up to 100 numbers"),
}


@pytest.mark.parametrize(("head", "step", "cause"), CASES.values(), ids=CASES)
def test_a_file_past_a_limit_is_refused(tmp_path, head, step, cause):
    with pytest.raises(InputError, match=rf"case\.yaml:\d+: .*{cause}"):
        load_scenario(write(tmp_path, [step], head))
