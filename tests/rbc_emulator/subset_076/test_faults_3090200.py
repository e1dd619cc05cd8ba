"""Faults in infill by loop."""

import pytest

from etcs_stack.identity import join_id
from onboard_stub.position import Position
from onboard_stub.track import Track
from onboard_stub.track.loop import Loop
from tests.rbc_emulator.subset_076.harness import Fault, assert_caught


def identity_is_unchecked(patch):
    read = Loop.read

    def from_any_loop(self, message):
        self._marker = self._marker._replace(loop=join_id(message["NID_C"], message["NID_LOOP"]))
        return read(self, message)

    patch.setattr(Loop, "read", from_any_loop)


def infill_outlasts_its_signal(patch):
    announced = Position.announced

    def or_passed(self, identity):
        return announced(self, identity) or self.reference(self.lrbg.identity)

    patch.setattr(Position, "announced", or_passed)


def signal_speed_applies_at_once(patch):
    store = Track._store_signal_speed
    patch.setattr(Track, "_store_signal_speed", lambda self, speed, _: store(self, speed, None))


def signal_speed_of_infill_is_dropped(patch):
    store = Track._store_signal_speed

    def unless_infill(self, speed, start):
        if start is None:
            store(self, speed, start)

    patch.setattr(Track, "_store_signal_speed", unless_infill)


def missing_reader_is_overlooked(patch):
    init = Loop.__init__
    patch.setattr(Loop, "__init__", lambda self, *parts, **_: init(self, *parts[:2], fitted=True))


def loop_is_oriented_as_the_train(patch):
    store = Loop.store

    def along(self, packet, reference):
        store(self, packet, reference)
        self._marker = self._marker._replace(direction=reference.group.nominal)

    patch.setattr(Loop, "store", along)


def length_restricts_reception(patch):
    store, hears = Loop.store, Loop.hears

    def with_end(self, packet, reference):
        store(self, packet, reference)
        self.end = reference.location + packet["D_LOOP"] + packet["L_LOOP"]

    def up_to_end(self, q_sscode):
        return hears(self, q_sscode) and self._position.min_antenna <= self.end

    patch.setattr(Loop, "store", with_end)
    patch.setattr(Loop, "hears", up_to_end)


def eolm_holds_for_both_directions(patch):
    valid = Position.valid_packets

    def with_any_eolm(self, packets, reference):
        return [each for each in packets if each.nid == 134 or valid(self, [each], reference)]

    patch.setattr(Position, "valid_packets", with_any_eolm)


FAULTS = [
    Fault(
        "the loop's identity is left unchecked",
        plant=identity_is_unchecked,
        caught_by=["3090200.4[L1-FS]", "3090200.4[L1-LS]"],
        spares="3090200.1[L1-FS]",
    ),
    Fault(
        "infill counts after its signal's group is read or missed",
        plant=infill_outlasts_its_signal,
        caught_by=["3090200.1[L1-FS]", "3090200.2[L1-LS]"],
        spares="3090200.4[L1-FS]",
    ),
    Fault(
        "the signal's speed applies from the loop on",
        plant=signal_speed_applies_at_once,
        caught_by=["3090200.3[L1-FS]"],
        spares="3090200.2[L1-FS]",
    ),
    Fault(
        "the signal's speed is dropped from infill",
        plant=signal_speed_of_infill_is_dropped,
        caught_by=["3090200.3[L1-FS]", "3090200.3[L1-LS]"],
        spares="3090200.1[L1-LS]",
    ),
    Fault(
        "a train without a reader takes the EOLM",
        plant=missing_reader_is_overlooked,
        caught_by=["3090200.5[L1-LS]"],
        spares="3090200.1[L1-LS]",
    ),
    Fault(
        "the loop is oriented as the train",
        plant=loop_is_oriented_as_the_train,
        caught_by=["3090200.6[L1-FS]"],
        spares="3090200.7[L1-FS]",
    ),
    Fault(
        "the loop's length restricts reception",
        plant=length_restricts_reception,
        caught_by=["3090200.7[L1-LS]"],
        spares="3090200.1[L1-FS]",
    ),
    Fault(
        "an EOLM holds for both directions",
        plant=eolm_holds_for_both_directions,
        caught_by=["3090200.8[L1-FS]"],
        spares="3090200.1[L1-FS]",
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_fault_is_caught(fault, monkeypatch):
    assert_caught(fault, monkeypatch)
