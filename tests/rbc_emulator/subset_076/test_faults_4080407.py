"""Faults in the co-operative shortening of an MA."""

from dataclasses import replace

import pytest

from etcs_stack.modes import Level, Mode
from onboard_stub.kernel import authority
from onboard_stub.kernel.authority import Authority
from onboard_stub.kernel.monitoring import Monitoring
from onboard_stub.rules.acceptance import Info
from onboard_stub.track import Track, track
from tests.rbc_emulator.subset_076.harness import Fault, assert_caught, level_rule, mode_rule


def wrap_shorten(patch, wrapper):
    shorten = Authority.shorten
    patch.setattr(Authority, "shorten", lambda self, item: wrapper(self, item, shorten))


def used_although_refused(self, item, shorten):
    shorten(self, item)
    self._accept(item, self._propose(item))


def wrong_stamp(self, item, shorten):
    item.message.fields["T_TRAIN"] -= 1
    shorten(self, item)


def only_the_eoa_must_be_covered(patch):
    read = track.read_authority

    def without_svl(packet, *rest):
        fields = {**packet.fields, "Q_DANGERPOINT": 0, "Q_OVERLAP": 0}
        return read(replace(packet, fields=fields), *rest)

    patch.setattr(track, "read_authority", without_svl)


def emergency_stop_is_forgotten(patch):
    stop = Track.emergency_stop

    def forgetful(self, *arguments):
        outcome = stop(self, *arguments)
        self.emergency_stops.clear()
        return outcome

    patch.setattr(Track, "emergency_stop", forgetful)


def accepted_in_level_1_and_sr(patch):
    """Each of the two filters hides a fault in the other."""
    level_rule(Info.SHORTENING, Level.L1, "A", from_rbc=True)(patch)
    mode_rule(Info.SHORTENING, Mode.SR, "A")(patch)


FAULTS = [
    Fault(
        "every shortening is granted",
        lambda patch: patch.setattr(Monitoring, "indication_margin", lambda *_: 1.0),
        ["4080407.1[L2-FS]", "4080407.1[L3-LS]"],
        "4080407.2[L2-FS]",
    ),
    Fault(
        "a refusal is sent as message 137",
        lambda patch: patch.setattr(authority, "_REFUSED", 137),
        ["4080407.1[L2-OS]"],
        "4080407.5[L2-OS]",
    ),
    Fault(
        "the refused MA is used",
        lambda patch: wrap_shorten(patch, used_although_refused),
        ["4080407.1[L2-FS]", "4080407.1[L2-LS]"],
        "4080407.3[L2-SR]",
    ),
    Fault(
        "the answer has another time stamp than the request",
        lambda patch: wrap_shorten(patch, wrong_stamp),
        ["4080407.1[L3-FS]"],
        "4080407.3[L1-FS]",
    ),
    Fault(
        "unacknowledged Train Data are no obstacle in level 2",
        level_rule(Info.SHORTENING, Level.L2, "A4,5", from_rbc=True),
        ["4080407.2[L2-FS]", "4080407.2[L2-LS]"],
        "4080407.2[L3-FS]",
    ),
    Fault(
        "it is accepted in level 1",
        level_rule(Info.SHORTENING, Level.L1, "A", from_rbc=True),
        ["4080407.3[L1-FS]", "4080407.3[L1-LS]"],
        "4080407.3[L1-SR]",
    ),
    Fault(
        "it is accepted in level 1, and in SR",
        accepted_in_level_1_and_sr,
        ["4080407.3[L1-SR]"],
        "4080407.1[L2-FS]",
    ),
    *(
        Fault(
            f"it is accepted in {mode}",
            mode_rule(Info.SHORTENING, mode, "A"),
            [f"4080407.3[L2-{mode}]"],
            "4080407.3[L2-NL]",
        )
        for mode in (Mode.SR, Mode.SB, Mode.PT)
    ),
    Fault(
        "only the EOA must be covered by the track description",
        only_the_eoa_must_be_covered,
        ["4080407.4[L2-FS]", "4080407.4[L3-OS]"],
        "4080407.1[L2-FS]",
    ),
    Fault(
        "an emergency stop is forgotten once it is the EOA",
        emergency_stop_is_forgotten,
        ["4080407.5[L2-FS]", "4080407.5[L3-LS]"],
        "4080407.1[L2-FS]",
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_fault_is_caught(fault, monkeypatch):
    assert_caught(fault, monkeypatch)
