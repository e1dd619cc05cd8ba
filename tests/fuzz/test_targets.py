"""The fuzzer's targets on their seeds, and on a few seeded mutations of them."""

import random

import pytest

from tests.fuzz.targets import TARGETS

SLOW = {"scenario_run": 5, "capture_file": 20, "capture_traffic": 12, "line": 30, "train": 30}


def mutated(seed, dice):
    data = bytearray(seed)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(data) + 1)
        size = dice.choice([1, 1, 1, 4])
        data[at : at + size] = dice.randbytes(dice.choice([size, size, 0, 6]))
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_only_input_errors_come_out(name):
    run, make_seeds = TARGETS[name]
    seeds, dice = make_seeds(), random.Random(name)
    run(b"")
    run(seeds[0])
    for _ in range(SLOW.get(name, 80)):
        run(mutated(dice.choice(seeds), dice))
