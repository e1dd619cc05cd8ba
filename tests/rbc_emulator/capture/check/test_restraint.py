"""What is legal, or what a capture cannot prove, gives no finding."""

import io
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.euroradio import ale, sapdu
from rbc_emulator.capture.check import Checker, checker
from rbc_emulator.capture.reader import Capture
from tests.rbc_emulator.capture.check.exchange import (
    TRAIN_DATA,
    UNKNOWN,
    Exchange,
    authority,
    check,
    full_mission,
    gradients,
    reports,
    speeds,
)

MISSION = full_mission().file.getvalue()
STOP = {"NID_EM": 1, "D_REF": 0, "Q_DIR": 1, "D_EMERGENCYSTOP": 900}
HANDOVER = {"packet": 131, "D_RBCTR": 900, "NID_C": 123, "NID_RBC": 46, "NID_RADIO": "1"}
HANDOVER["Q_SLEEPSESSION"] = 0


def frames_of(content):
    frames, at = [], 24
    while at < len(content):
        end = at + 16 + struct.unpack_from("<I", content, at + 8)[0]
        frames.append(content[at:end])
        at = end
    return frames


FRAMES = frames_of(MISSION)


def check_frames(frames):
    return check(MISSION[:24] + b"".join(frames))


@pytest.mark.parametrize(
    "options", [{}, {"rate": 50}, {"rate": 0.1}, {"first_stamp": 2**32 - 3001}], ids=str
)
def test_a_good_mission_is_clean_on_any_clock(options):
    assert full_mission(**options).findings() == []


def test_a_fast_clock_hides_no_fault_that_time_stamps_show():
    x = Exchange(rate=50).running().order(reports(T_CYCLOC=5)).reporting(1, 9)
    assert [f.rule for f in x.findings(t_nvcontact=8)] == ["contact-gap", "report-period"]


def test_no_missing_frame_late_start_or_early_end_gives_a_finding():
    for index in range(len(FRAMES)):
        assert check_frames(FRAMES[:index] + FRAMES[index + 1 :]) == [], index
        assert check_frames(FRAMES[index:]) == [], index
        assert check_frames(FRAMES[:index]) == [], index


@given(st.sets(st.integers(0, len(FRAMES) - 1), max_size=20))
def test_no_set_of_missing_frames_gives_a_finding(missing):
    assert check_frames(f for index, f in enumerate(FRAMES) if index not in missing) == []


@pytest.mark.parametrize("sender", [1, 2])
def test_a_capture_of_one_direction_gives_no_finding(sender):
    assert check_frames(f for f in FRAMES if f[16 + 11] == sender) == []


@given(st.integers(0, len(MISSION) * 8 - 1).filter(lambda bit: bit >= 24 * 8 + 16 * 8))
def test_a_flipped_bit_never_stops_the_check(bit):
    content = bytearray(MISSION)
    content[bit // 8] ^= 1 << bit % 8
    assert all(finding.text and finding.clause for finding in check(bytes(content), keys=None))


def reconnected(x):
    return x.release().wait(30).dial().handshake()


def crossing(x, nid):
    """Both ends send at once."""
    stamp = x.stamp
    return x.wait(0.8).track(24).train(nid, T_TRAIN=stamp)


# fmt: off
LEGAL = {
    "32 with T_TRAIN unknown":
        lambda x: x.handshake().train(155).track(32, M_VERSION="2.0", T_TRAIN=2**32 - 1).train(159)
        .train(157, Q_STATUS=1).order(),
    "an MA request needs no answer": lambda x: x.known().reporting(9, 10),
    "a valid position needs no answer": lambda x: x.started().wait(90).track(24),
    "156 crosses a request": lambda x: x.running().track(24, M_ACK=1).train(156).track(39).wait(20)
        .release(),
    "a message crosses 156": lambda x: x.running().train(156).track(24, M_ACK=1).track(39).wait(20)
        .release(),
    "each 156 gets a 39": lambda x: x.running().train(156).train(156).track(39).track(39),
    "a stamp newer than a report in flight": lambda x: crossing(x.running(), 136),
    "a request lost with its connection":
        lambda x: reconnected(x.running().track(24, M_ACK=1)).reporting(3, 10),
    "no reports without a connection":
        lambda x: reconnected(x.running().order(reports(T_CYCLOC=5))).reporting(3, 5),
    "changed train data cross an MA":
        lambda x: x.running().train(129, TRAIN_DATA).track(3, authority(900)).answer(8, 129),
    "9 is rejected while train data await 8":
        lambda x: x.running().train(129, TRAIN_DATA).track(9, authority(900)).answer(8, 129)
        .reporting(3, 10),
    "9 may be rejected for a stop": lambda x: x.running().track(15, **STOP).track(9, authority(9))
        .train(147, NID_EM=1, Q_EMERGENCYSTOP=1).reporting(3, 10),
    "an MA after a rejected stop": lambda x: x.running().track(15, **STOP)
        .train(147, NID_EM=1, Q_EMERGENCYSTOP=3).track(3, authority(900)),
    "15 after a reconnection in TR": lambda x: reconnected(x.running().be(mode="TR").train(136))
        .track(15, **STOP).reporting(3, 10),
    "15 is rejected in SR": lambda x: x.running().be(mode="SR").train(136)
        .track(15, **STOP).reporting(3, 10),
    "58 is rejected in TR": lambda x: x.running().be(mode="TR").train(136)
        .order(reports(T_CYCLOC=5)).reporting(2, 20),
    "58 for the other direction":
        lambda x: x.running().order(reports(T_CYCLOC=5, Q_DIR=0)).reporting(2, 20),
    "58 is replaced": lambda x: x.running().order(reports(T_CYCLOC=5)).track(24, reports())
        .reporting(2, 20),
    "58 is deleted in level 1": lambda x: x.running().order(reports(T_CYCLOC=5)).be(level="L1")
        .train(136).reporting(2, 20),
    "58 of an accepting RBC waits": lambda x: x.be(mode="FS").opened().train(136)
        .order(reports(T_CYCLOC=5)).reporting(2, 20),
    "an accepting RBC relies on its neighbour": lambda x: x.be(mode="FS", front=1050).opened()
        .train(129, TRAIN_DATA).answer(8, 129).track(3, authority(900)),
    "silence after a handover order": lambda x: x.running().order(HANDOVER).reporting(4, 20),
    "an announced radio hole": lambda x: x.running().order(
        {"packet": 68, "conditions": [{"D_TRACKCOND": 9, "L_TRACKCOND": 99, "M_TRACKCOND": 4}]}
        ).hang_up(),
    "profiles ahead of the MA": lambda x: x.known().order(speeds(900), gradients(900))
        .track(3, authority(900)),
    "a profile without end": lambda x: x.known().track(
        3, authority(900), gradients(900),
        {"packet": 27, "speeds": [{"D_STATIC": 0, "V_STATIC": 9, "Q_FRONT": 0}]}),
    "a profile extended from its end":
        lambda x: x.running().track(3, authority(5000), speeds(5000, 4100), gradients(5000, 4100)),
    "an LOA has no SvL": lambda x: x.known().track(
        3, authority(900, V_LOA=8, D_DP=50, V_RELEASEDP=0), speeds(900), gradients(900)),
    "the LRBG before the last": lambda x: x.running().be(front=1050).train(136).track(24),
    "LRBG unknown for an unknown position": lambda x: x.opened()
        .train(157, Q_STATUS=2, report={"NID_LRBG": UNKNOWN}).track(41, NID_LRBG=UNKNOWN),
    "a DI by the trackside": lambda x: x.opened().packet(False, sapdu.di(1, 0, 0), ale.DISCONNECT)
        .hang_up(),
}
# fmt: on


@pytest.mark.parametrize("name", LEGAL)
def test_legal(name):
    LEGAL[name](exchange := Exchange())
    assert exchange.findings(t_nvcontact=35 if "handover" in name else None) == []


def test_a_late_start_still_shows_what_one_message_proves():
    x = Exchange().running().track(3, authority(5000), speeds(4500), gradients(5000))
    found = check_frames(frames_of(x.file.getvalue())[-1:])
    assert [(f.rule, f.frame) for f in found] == [("ma-not-covered", 1)]


def test_an_older_on_board_answers_a_newer_rbc_in_its_own_language():
    x = Exchange().handshake().train(155).track(32, M_VERSION="2.1").train(159)
    assert x.findings() == []


def test_sessions_beyond_the_limit_are_forgotten(monkeypatch):
    monkeypatch.setattr(checker, "MAX_FOLLOWED", 2)
    x = Exchange().running().track(24, M_ACK=1)
    for engine in (8, 9):
        x.dial().handshake().wait(20).train(155, engine=engine)
    records = list(Capture(io.BytesIO(x.file.getvalue())))
    assert "ack-missing" not in {f.rule for f in Checker().run(records)}
    monkeypatch.setattr(checker, "MAX_FOLLOWED", 3)
    assert "ack-missing" in {f.rule for f in Checker().run(records)}
