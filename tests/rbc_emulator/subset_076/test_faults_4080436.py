"""Faults in the acceptance and supervision of route suitability data."""

import pytest

from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.acceptance import Acceptance
from onboard_stub.rules import acceptance
from onboard_stub.rules.acceptance import Info
from onboard_stub.track import obstacles, track
from tests.rbc_emulator.subset_076.harness import Fault, assert_caught, level_rule, mode_rule

UNRELATED = "4080407.1[L2-FS]"


def never_compared(q_suitability):
    suits = obstacles.suits
    return lambda patch: patch.setattr(
        obstacles,
        "suits",
        lambda item, data: item["Q_SUITABILITY"] == q_suitability or suits(item, data),
    )


def shown_but_no_target(patch):
    target = track.TemporaryTarget
    patch.setattr(track, "TemporaryTarget", lambda location, *rest: target(location + 2000, *rest))


def buffer_is_dropped(patch):
    release = Acceptance.release_level_buffer

    def without_suitability(self):
        for items in self._for_level:
            items[:] = [item for item in items if item.info is not Info.SUITABILITY]
        release(self)

    patch.setattr(Acceptance, "release_level_buffer", without_suitability)


FAULTS = [
    Fault(
        "it is rejected in SR",
        mode_rule(Info.SUITABILITY, Mode.SR, "R"),
        ["4080436.1[L2-SR]", "4080436.4[L1-SR]"],
        UNRELATED,
    ),
    Fault(
        "it is accepted in TR",
        mode_rule(Info.SUITABILITY, Mode.TR, "A"),
        ["4080436.7[L2-TR]"],
        "4080436.3[L2-SB]",
    ),
    Fault(
        "it is accepted from the RBC in level 1",
        level_rule(Info.SUITABILITY, Level.L1, "A", from_rbc=True),
        ["4080436.2[L1-SB]", "4080436.8[L1-FS]"],
        UNRELATED,
    ),
    Fault(
        "it is accepted from a balise in level 3",
        level_rule(Info.SUITABILITY, Level.L3, "A", from_rbc=False),
        ["4080436.5[L3-SB]", "4080436.9[L3-LS]"],
        "4080436.5[L2-FS]",
    ),
    Fault(
        "unacknowledged Train Data are no obstacle",
        level_rule(Info.SUITABILITY, Level.L2, "A", from_rbc=True),
        ["4080436.3[L2-FS]", "4080436.3[L2-PT]"],
        "4080436.3[L3-FS]",
    ),
    Fault(
        "infill is rejected in LS",
        lambda patch: patch.setattr(acceptance, "INFILL_MODES", frozenset({Mode.FS})),
        ["4080436.6[L1-LS]"],
        UNRELATED,
    ),
    Fault(
        "it is lost from the transition buffer",
        buffer_is_dropped,
        ["4080436.8[L0-UN]", "4080436.9[L2-FS]"],
        "4080436.2[L0-UN]",
    ),
    Fault(
        "the place is shown but is no target",
        shown_but_no_target,
        ["4080436.1[L2-LS]"],
        UNRELATED,
    ),
    *(
        Fault(f"the {name} always suits", never_compared(kind), ["4080436.4[L1-FS]"], UNRELATED)
        for kind, name in enumerate(obstacles.SUITABILITY_NAMES)
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_fault_is_caught(fault, monkeypatch):
    assert_caught(fault, monkeypatch)
