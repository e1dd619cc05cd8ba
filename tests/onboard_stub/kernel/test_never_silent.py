"""Whatever the trackside may send either changes the on-board or is answered or explained."""

from collections import deque
from collections.abc import Mapping
from enum import Enum
from random import Random

import pytest

from etcs_stack.identity import Address
from etcs_stack.language.version import V1_1, V2_0
from etcs_stack.modes import Level, Mode
from tests.onboard_stub.kernel import wellformed
from tests.onboard_stub.kernel.rig import NID_C, RBC, Train, linking, packet

RIU = Address.riu(NID_C, 9)
# They carry no information of their own: they mark the telegram, or the packets that follow.
MARKS = {0, 136, 145, 200}
# These would differ after any packet, even one that has no effect.
BOOKKEEPING = {"_changes", "_given", "used", "_said", "_buttons_for", "supervisor"}


def contents(thing, seen):
    """All that can be reached from an object, as a value that can be compared."""
    if thing is None or isinstance(thing, str | bytes | int | float | Enum):
        return thing
    if isinstance(thing, Mapping):
        return [(contents(key, seen), contents(value, seen)) for key, value in thing.items()]
    if isinstance(thing, list | tuple | deque):
        return [contents(each, seen) for each in thing]
    if isinstance(thing, set | frozenset):
        return sorted(map(repr, thing))
    if callable(thing) or id(thing) in seen or "onboard_stub" not in type(thing).__module__:
        return getattr(thing, "nid", None)
    seen.add(id(thing))
    names = getattr(thing, "__dict__", None) or thing.__slots__
    kept = [name for name in names if name not in BOOKKEEPING and not name.startswith("__")]
    return [contents(getattr(thing, name), seen) for name in kept]


def outcome(level, mode, version, medium, send):
    train = Train(level, version=version).reach(mode)
    if medium in ("loop", "riu"):
        eolm = packet(134, NID_LOOP=5, D_LOOP=0, L_LOOP=900, Q_LOOPDIR=1, Q_SSCODE=3)
        riu = {"Q_RIU": 1, "NID_C": NID_C, "NID_RIU": 9, "NID_RADIO": 2**64 - 1}
        area = packet(133, D_INFILL=0, NID_C_BG=NID_C, NID_BG=7, **riu)
        train.group(eolm, area, linking((900, 7)))
    train.clear()
    send(train)
    said = [(each.kind, each.text) for each in train.decisions]
    return said, train.sent(), contents(train.onboard, set())


def carrying(medium, version, nid, packets, r):
    """Sends the packets in the simplest thing that may carry packet `nid`."""
    if medium == "balise":
        return lambda train: train.group(*packets, M_VERSION=version.m_version)
    if medium == "loop":
        return lambda train: train.loop(*packets, M_VERSION=version.m_version)
    layouts = sorted(wellformed.messages_by(medium, version), key=lambda each: each.nid != 24)
    layout = next(each for each in layouts if nid in each.allowed_packets(medium))
    return message(layout, medium, version, packets, r, without=nid)


def message(layout, medium, version, packets, r, without=None):
    numbers = [choices[0] for choices in layout.mandatory]
    first = [wellformed.any_packet(nid, version, r) for nid in numbers if nid != without]
    packets = sorted([*first, *packets], key=lambda each: [*numbers, each.nid].index(each.nid))
    fields = wellformed.own_fields(layout, r) | {"M_ACK": 0, "D_SR": 500} | dict(layout.fixed)
    peer = RBC if medium == "rbc" else RIU
    return lambda train: train.rbc(layout.nid, *packets, peer=peer, **fields)


PLACES = [
    (Level.L2, Mode.FS, V2_0, "rbc"),
    (Level.L2, Mode.SR, V1_1, "rbc"),
    (Level.L1, Mode.FS, V2_0, "balise"),
    (Level.L1, Mode.SR, V1_1, "balise"),
    (Level.L2, Mode.SH, V2_0, "balise"),
    (Level.L1, Mode.FS, V2_0, "loop"),
    (Level.L1, Mode.FS, V2_0, "riu"),
]


@pytest.mark.parametrize("place", PLACES, ids=lambda place: "-".join(map(str, place)))
def test_no_packet_is_passed_over_in_silence(place):
    *_, version, medium = place
    silent, controls = set(), {}
    for nid in set(wellformed.packets_by(medium, version)) - MARKS:
        given = wellformed.any_packet(nid, version, Random(nid))
        if (nid, given.get("Q_SRSTOP", given.get("Q_ASPECT"))) in ((132, 1), (137, 1)):
            given.fields.update(Q_SRSTOP=0, Q_ASPECT=0)  # "go" asks for nothing
        with_it = outcome(*place, carrying(medium, version, nid, [given], Random(0)))
        key = nid if nid in (12, 15, 49, 63, 80) else None  # these travel in a message of their own
        if key not in controls:
            controls[key] = outcome(*place, carrying(medium, version, nid, [], Random(0)))
        if with_it == controls[key]:
            silent.add(nid)
    assert silent == set()


@pytest.mark.parametrize("place", [each for each in PLACES if each[-1] in ("rbc", "riu")])
def test_no_message_is_passed_over_in_silence(place):
    *_, version, medium = place
    layouts = {each.nid: each for each in wellformed.messages_by(medium, version)}
    outcomes = {
        nid: outcome(*place, message(layout, medium, version, [], Random(nid)))
        for nid, layout in layouts.items()
    }
    assert [nid for nid in outcomes if outcomes[nid] == outcomes[24]] == [24]


def test_the_comparison_sees_stored_information_and_nothing_else():
    def after(*packets):
        return outcome(*PLACES[2], lambda train: train.group(*packets))

    assert after() == after() == after(packet(145))
    assert after() != after(packet(141, Q_GDIR=0, G_TSR=5))


@pytest.mark.parametrize("nid", [40, 44, 67, 69])
def test_what_is_for_equipment_that_the_train_lacks_is_said_to_have_no_effect(nid):
    train = Train(Level.L1).reach(Mode.FS)
    given = wellformed.any_packet(nid, V2_0, Random(nid))
    given.fields["Q_DIR"] = 2
    train.group(given)
    assert [(each.kind, each.data["packet"]) for each in train.decisions] == [("ignored", nid)]
