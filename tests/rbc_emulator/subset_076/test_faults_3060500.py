"""Faults in position reporting, each with the cases that must catch it."""

import pytest

from etcs_stack.language.model import Packet
from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.mission import Mission
from onboard_stub.outbox import Outbox
from onboard_stub.position import Position, position, schedule
from onboard_stub.position.linking import Linking, Verdict
from onboard_stub.position.schedule import Schedule
from onboard_stub.radio.handover import Handover
from onboard_stub.rules.acceptance import Info
from onboard_stub.rules.functions import ACTIVE, Function
from onboard_stub.rules.storage import DELETED_ON_LEVEL
from tests.rbc_emulator.subset_076.harness import Fault, assert_caught, level_rule, mode_rule


def around(owner, name, faulty):
    """`faulty` is given the sound function, then its arguments."""

    def plant(patch):
        sound = getattr(owner, name)
        patch.setattr(owner, name, lambda *args, **more: faulty(sound, *args, **more))

    return plant


def inactive(function, mode):
    return lambda patch: patch.setitem(ACTIVE, function, ACTIVE[function] - {mode})


def in_reports(name, change):
    def faulty(sound, *args):
        packet = sound(*args)
        if name in packet.fields:
            packet.fields[name] = change(packet[name])
        return packet

    return around(position, "position_packet", faulty)


def in_packet_58(name, change):
    def faulty(sound, self, packet, *args):
        sound(self, Packet(packet.nid, {**packet.fields, name: change(packet[name])}), *args)

    return around(Schedule, "__init__", faulty)


def keep_first_parameters(sound, self, packet, *args, **more):
    first = self._schedule
    notices = sound(self, packet, *args, **more)
    self._schedule = first or self._schedule
    return notices


def rear_moves_with_the_train(sound, self):
    self._confirmed_rear = self.min_rear
    return sound(self)


def report_leaving_ps(sound, self, old, new, ends):
    sound(self, Mode.SB if old is Mode.PS else old, new, ends)


def record_nothing_sent(sound, self, name, **values):
    if name != "message_to_rbc":
        sound(self, name, **values)


def planted(name, plant, caught_by, spares="20[L2-SB]"):
    return Fault(name, plant, [f"3060500.{each}" for each in caught_by], f"3060500.{spares}")


FAULTS = [
    planted(
        "standstill is not reported in RV",
        inactive(Function.REPORT_AT_STANDSTILL, Mode.RV),
        ["22[L2-RV]"],
        spares="22[L2-FS]",
    ),
    planted(
        "the change to SF is not reported",
        inactive(Function.REPORT_MODE, Mode.SF),
        ["13[L3-SF]", "4[L0-SF]"],
    ),
    planted(
        "a loss of integrity is not reported in TR",
        inactive(Function.REPORT_INTEGRITY_LOST, Mode.TR),
        ["3[L3-TR]"],
        spares="2[L3-TR]",
    ),
    planted(
        "the rear end leaves level 2 unreported in SN",
        inactive(Function.REPORT_LEVEL_BORDER, Mode.SN),
        ["9[L2-FS]"],
    ),
    planted(
        "the rear end passes an RBC border unreported",
        around(Handover, "border_cleared", lambda sound, self: None),
        ["8[L2-FS]"],
    ),
    planted(
        "the change from PS to SH is reported",
        around(Mission, "_report_mode", report_leaving_ps),
        ["7[L2-PS]"],
    ),
    planted(
        "T_CYCLOC runs a second late",
        in_packet_58("T_CYCLOC", lambda raw: raw if raw == 255 else raw + 1),
        ["15[L0-UN]", "15[L2-TR]"],
    ),
    planted(
        "D_CYCLOC runs a tenth long",
        in_packet_58("D_CYCLOC", lambda raw: raw if raw == 32767 else raw * 11 // 10),
        ["16[L2-PT]"],
    ),
    planted(
        "Q_LGTLOC is read the wrong way round",
        in_packet_58("locations", lambda at: [{**e, "Q_LGTLOC": 1 - e["Q_LGTLOC"]} for e in at]),
        ["17[L1-FS]", "18[L2-SB]"],
    ),
    planted(
        "M_LOC 0 is taken for every group as well",
        lambda patch: patch.setattr(schedule, "EVERY_GROUP", 0),
        ["6[L2-NL]", "19[L2-FS]", "20[L2-FS]"],
        spares="10[L2-FS]",
    ),
    planted(
        "new parameters do not replace the old",
        around(Position, "store", keep_first_parameters),
        ["21[L2-FS]"],
    ),
    planted(
        "parameters outlive the change to level 1",
        lambda patch: patch.setitem(DELETED_ON_LEVEL, Level.L1, ()),
        ["10[L1-SR]"],
    ),
    planted(
        "any linked group becomes the LRBG, whatever linking says",
        around(Linking, "check", lambda *_: Verdict()),
        ["12[L2-FS]", "12[L0-NL]"],
        spares="10[L2-FS]",
    ),
    planted(
        "packet 58 is accepted in TR",
        mode_rule(Info.REPORT_PARAMETERS, Mode.TR, "A"),
        ["20[L2-TR]", "21[L1-TR]"],
    ),
    planted(
        "linking for an announced level 1 is used in level 0",
        level_rule(Info.LINKING, Level.L0, "A", from_rbc=False),
        ["12[L0-UN]"],
        spares="10[L0-UN]",
    ),
    planted(
        "the previous LRBG is never known",
        in_reports("NID_PRVLRBG", lambda _: 16777215),
        ["5[L2-FS]", "24[L1-RV]"],
        spares="4[L2-FS]",
    ),
    planted(
        "the position is that of the antenna",
        in_reports("D_LRBG", lambda raw: raw if raw == 32767 else max(raw - 3, 0)),
        ["4[L2-SB]"],
        spares="7[L2-PS]",
    ),
    planted(
        "the direction of movement is always nominal",
        in_reports("Q_DIRTRAIN", lambda _: 1),
        ["4[L2-RV]"],
        spares="4[L2-FS]",
    ),
    planted(
        "the confirmed rear end moves with the train",
        around(Position, "describe", rear_moves_with_the_train),
        ["1[L3-FS]"],
        spares="2[L3-FS]",
    ),
    planted(
        "messages to the RBC are not recorded",
        around(Outbox, "record", record_nothing_sent),
        ["4[L2-FS]"],
        spares="7[L2-PS]",
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_fault_is_caught(fault, monkeypatch):
    assert_caught(fault, monkeypatch)
