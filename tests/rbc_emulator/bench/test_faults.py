from random import Random

import pytest

from etcs_stack.errors import InputError
from etcs_stack.language.version import V2_0
from etcs_stack.schema import validate
from rbc_emulator.bench.clock import SimulatedClock
from rbc_emulator.bench.faults import Channel, Faults, RadioFault

# From the sample capture: 24 with packets 58 and 57, and 41. Bit 50 is M_ACK (8.4.4.6.1).
GENERAL = bytes.fromhex("1805c0003a7fe3d80ca7500e10afffe407300c453ff0a0")
ACCEPTED = bytes.fromhex("2902800038a8dfffffe0")


def carried(written, payloads, *, for_engine=None, seed=0):
    """What arrives, and when, if a message is sent each second."""
    clock, arrived = SimulatedClock(), []
    faults = Faults(clock, Random(seed))
    faults.add(validate(RadioFault, written), for_engine)
    channel = Channel(
        "track_to_train",
        lambda frame: arrived.append((clock.now, "bad" if frame.corrupt_mac else frame.payload)),
        lambda: arrived.append((clock.now, "cut")),
        lambda _: None,
    )
    for payload in payloads:
        faults.carry(channel, payload, 1, V2_0)
        clock.advance(1)
    clock.advance(60)
    return arrived


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ({"action": "drop"}, []),
        ({"action": "drop", "direction": "train_to_track"}, [(0, GENERAL), (1, ACCEPTED)]),
        ({"action": "drop", "message": 41}, [(0, GENERAL)]),
        ({"action": "drop", "packet": 58}, [(1, ACCEPTED)]),
        ({"action": "drop", "count": 1}, [(1, ACCEPTED)]),
        ({"action": "drop", "for": "500 ms"}, [(1, ACCEPTED)]),
        ({"action": "delay", "by": "5 s", "message": 24}, [(1, ACCEPTED), (5, GENERAL)]),
        ({"action": "duplicate", "message": 24}, [(0, GENERAL), (0, GENERAL), (1, ACCEPTED)]),
        ({"action": "reorder"}, [(1, ACCEPTED), (1, GENERAL)]),
        ({"action": "corrupt_mac", "message": 24}, [(0, "bad"), (1, ACCEPTED)]),
        ({"action": "cut", "message": 41}, [(0, GENERAL), (1, "cut")]),
        (
            {"action": "alter", "message": 41, "set": {"M_ACK": 1}},
            [(0, GENERAL), (1, bytes.fromhex("2902800038a8ffffffe0"))],
        ),
    ],
)
def test_faults(fault, expected):
    assert carried(fault, [GENERAL, ACCEPTED]) == expected


def test_a_fault_for_another_train_does_nothing():
    assert carried({"action": "drop"}, [GENERAL], for_engine=2) == [(0, GENERAL)]


def test_chance_follows_the_seed():
    fault = {"action": "drop", "probability": 0.5}
    runs = [carried(fault, [GENERAL] * 100, seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert 30 < len(runs[0]) < 70


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"action": "delay"}, "'by' goes with"),
        ({"action": "alter", "set": {"M_AKC": 1}}, "did you mean 'M_ACK'"),
        ({"action": "alter", "set": {"M_ACK": 2}}, "does not fit"),
        ({"action": "no_coverage", "from": "1 km"}, "both 'from' and 'to'"),
        ({"action": "refuse", "message": 3}, "takes no"),
    ],
)
def test_incomplete_faults_are_refused(fault, cause):
    with pytest.raises(InputError, match=cause):
        validate(RadioFault, fault)
