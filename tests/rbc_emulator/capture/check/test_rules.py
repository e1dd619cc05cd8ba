"""Each rule finds its fault and no other, and says who is at fault and why."""

from pathlib import Path

import pytest

from etcs_stack.euroradio import Keys, ale, sapdu
from etcs_stack.identity import Address
from etcs_stack.language import language_of
from etcs_stack.language.layout import Variable
from etcs_stack.language.version import V2_0
from rbc_emulator.capture.check import RULES
from tests.rbc_emulator.capture.check.exchange import (
    TRAIN_DATA,
    UNKNOWN,
    Exchange,
    authority,
    gradients,
    reports,
    speeds,
)
from tests.rbc_emulator.capture.traffic import RBC

CASES = []
STOP = {"NID_EM": 3, "D_REF": 0, "Q_DIR": 1, "D_EMERGENCYSTOP": 900}
REQUESTS = {"packet": 57, "T_MAR": 20, "T_TIMEOUTRQST": 20, "T_CYCRQST": 10}


def case(rule, severity, side, words, play, **options):
    CASES.append(pytest.param(rule, severity, side, words, play, options, id=f"{rule}: {words}"))


def flipped(data, index=-1):
    data = bytearray(data)
    data[index] ^= 1
    return bytes(data)


def signed(x, direction, message):
    return sapdu.dt(direction, message, x.call.macs, RBC.id)


def national_values(limit):
    fields = language_of(V2_0).track_packets[3].fields
    zeros = {field.key: 0 for field in fields if isinstance(field, Variable)}
    return {"packet": 3, **zeros, "countries": [{"NID_C": 123}], "T_NVCONTACT": limit}


def keep_alive(x, times, every):
    for _ in range(times):
        x.wait(every).track(24)
    return x


def past_groups(x, count):
    for _ in range(count):
        x.be(front=x.front + 1000).wait(1).train(136)
    return x


# fmt: off
case("ale-framing", "error", "train", "bad ALE checksum",
     lambda x: x.opened().write(True, flipped(x.call.dt(x.encoded(156)), 9)))
case("ale-sequence", "error", "train", "5 where 4 is due",
     lambda x: (x.opened().call.dt(x.encoded(156)), x.train(156)))
case("ale-sequence", "error", "train", "must drop",
     lambda x: x.opened().write(True, (sent := x.call.dt(x.encoded(156)))).write(True, sent))
case("ale-type", "error", "track", "type 251", lambda x: x.opened().packet(False, b"", 251))
case("ale-type", "error", "train", "DI is in an ALE packet of type 3",
     lambda x: x.opened().packet(True, sapdu.di(0, 0, 0)))
case("ale-profile", "warning", "train", "class of service is 1", lambda x: x.handshake(service=1))
case("handshake-order", "error", "train", "DT where the trackside's AR is due",
     lambda x: x.handshake(3).train(155))
case("handshake-order", "error", "train", "AU3 after the set-up",
     lambda x: x.opened().packet(True, sapdu.au3(x.call.macs, RBC.id)))
case("handshake-order", "error", "train", "after its own DI",
     lambda x: x.opened().packet(True, sapdu.di(0, 0, 0), ale.DISCONNECT).train(156))
case("sapdu-form", "error", "train", "DT has 9 bytes",
     lambda x: x.opened().packet(True, signed(x, 0, b"")))
case("direction-flag", "error", "train", "flag 1 where 0",
     lambda x: x.opened().packet(True, signed(x, 1, x.encoded(156))))
case("bad-mac", "error", "track", "message 24",
     lambda x: x.started().write(False, flipped(x.call.dt(x.encoded(24, M_ACK=1))))
     .reporting(3, 10))
case("key-mismatch", "warning", "track", "no MAC", lambda x: x.running().end().release(),
     keys=Keys.single("0123456789abcdef" * 3))
case("zero-mac", "warning", "train", "zeros",
     lambda x: x.handshake(2).packet(True, b"\x06" + bytes(8)), keys=None)
case("identity", "warning", "train", "ETCS ID 7, but its NID_ENGINE is 8",
     lambda x: x.handshake().train(155, engine=8))
case("identity", "warning", "track", "RBC 123/45 answers a call to RBC 123/46",
     lambda x: x.handshake(called=Address.rbc(123, 46)))
case("disconnect-reason", "warning", "train", "bad MAC on AR (reason 4/4)",
     lambda x: x.handshake().release(4, 4))
case("connection-lost", "warning", "train", "without DI", lambda x: x.opened().hang_up())

case("undecodable", "error", "track", "L_MESSAGE",
     lambda x: x.started().write(False, x.call.dt(x.encoded(24) + b"\0")))
case("wrong-sender", "error", "train", "message 24",
     lambda x: x.started().packet(True, signed(x, 0, x.encoded(24))))
case("invalid-value", "error", "track", "M_LOC = 5",
     lambda x: x.started().track(24, reports(M_LOC=5), M_ACK=1, force=True).reporting(3, 10))
case("packet-not-allowed", "error", "track", "may not carry packet 15",
     lambda x: x.running().track(24, authority(100), force=True))
case("packet-missing", "error", "train", "lacks packet 11",
     lambda x: x.started().train(129, force=True))
case("packet-length", "error", "track", "packet 57",
     lambda x: x.started().track(24, {"packet": 57, "OTHER_DATA": "0101"}, force=True))
case("train-number", "warning", "train", "0x123FFFFF",
     lambda x: x.started().train(136, {"packet": 5, "NID_OPERATIONAL": "00000123"}))
case("mode-level", "error", "train", "FS in level L0",
     lambda x: x.running().be(level="L0").train(136))
case("error-reported", "warning", "train", "M_ERROR 4",
     lambda x: x.running().train(136, {"packet": 4, "M_ERROR": 4}))

case("session-opening", "error", "track", "message 41, where 32",
     lambda x: x.handshake().train(155).track(41, NID_LRBG=UNKNOWN))
case("session-opening", "error", "train", "159 before the trackside's 32",
     lambda x: x.handshake().train(155).train(159))
case("session-opening", "error", "train", "message 136, where 159",
     lambda x: x.handshake().train(155).track(32, M_VERSION="2.0").train(136))
case("session-opening", "warning", "track", "before 159",
     lambda x: x.handshake().train(155).track(32, M_VERSION="2.0").track(24, NID_LRBG=UNKNOWN))
case("session-ending", "error", "train", "136 after its 156",
     lambda x: x.started().train(156).train(136))
case("session-ending", "error", "train", "no new 155",
     lambda x: x.running().end().release().dial().handshake().train(136))
case("session-ending", "error", "track", "24 after its 39", lambda x: x.running().end().track(24))
case("session-ending", "error", "track", "has not terminated", lambda x: x.started().track(39))
case("session-expired", "warning", "train", "400 s after",
     lambda x: x.running().release().wait(400).dial().handshake().train(136))

case("stamp-order", "error", "track", "the same as",
     lambda x: x.running().track(24, T_TRAIN=x.stamps[3], M_ACK=1).reporting(3, 10))
case("stamp-order", "warning", "train", "1 s before",
     lambda x: x.running().train(136, T_TRAIN=x.stamps[136] - 100))
case("stamp-unknown", "error", "track", "message 24",
     lambda x: x.running().track(24, T_TRAIN=2**32 - 1))
case("stamp-ahead", "error", "track", "at least 2.98 s",
     lambda x: x.running().order(T_TRAIN=x.stamp + 300))
case("stamp-ahead", "error", "track", "at least 49.98 s",
     lambda x: x.running().track(24, T_TRAIN=x.stamp + 6000).reporting(2, 10))
case("contact-gap", "error", "track", "T_NVCONTACT is 20 s",
     lambda x: x.running().wait(25).track(24), t_nvcontact=20)
case("contact-gap", "warning", "track", "unless a balise",
     lambda x: x.running().order(national_values(15)).reporting(4, 10))

case("ack-missing", "error", "train", "got no 146",
     lambda x: x.running().track(24, M_ACK=1).reporting(2, 10))
case("ack-missing", "warning", "train", "in 20 s",
     lambda x: keep_alive(x.running().track(24, M_ACK=1), 2, 10))
case("wrong-reference", "error", "train", "146 refers to",
     lambda x: x.running().track(24, M_ACK=1).train(146, T_TRAIN_REF=5).reporting(2, 10))
case("wrong-reference", "error", "train", "the stamp of no message 9",
     lambda x: x.running().track(9, authority(900)).answer(137, 3).reporting(2, 10))
case("wrong-reference", "error", "track", "the stamp of no message 129",
     lambda x: x.started().train(129, TRAIN_DATA).answer(8, 157))
case("wrong-reference", "error", "train", "stop 4",
     lambda x: x.running().track(15, **STOP).train(147, NID_EM=4, Q_EMERGENCYSTOP=1))
case("opening-unanswered", "warning", "track", "no 32",
     lambda x: x.handshake().train(155).wait(16).release())
case("opening-unanswered", "warning", "train", "no 159 or 154",
     lambda x: x.handshake().train(155).track(32, M_VERSION="2.0").wait(16).release())
case("opening-unanswered", "error", "train", "message 32",
     lambda x: x.handshake().train(155).track(32, M_VERSION="2.0").wait(16).answer(146, 32))
case("end-unanswered", "error", "track", "message 150",
     lambda x: keep_alive(x.running().be(mode="SB").train(150), 7, 10))
case("termination-unanswered", "error", "track", "no 39",
     lambda x: keep_alive(x.running().train(156), 2, 10))
case("start-unanswered", "error", "track", "no 40 or 41 or 43",
     lambda x: keep_alive(x.opened().train(157, Q_STATUS=0), 7, 10))
case("train-data-unanswered", "error", "track", "no 8",
     lambda x: keep_alive(x.started().train(129, TRAIN_DATA), 7, 10))
case("shunting-unanswered", "warning", "track", "no 27 or 28",
     lambda x: keep_alive(x.started().train(130), 7, 10))
case("trip-unanswered", "error", "track", "the report of PT",
     lambda x: keep_alive(x.running().be(mode="TR").train(136).be(mode="PT").train(136), 7, 10))
case("end-unanswered", "warning", "track", "no order to terminate",
     lambda x: x.running().be(mode="SB").train(150).wait(60).train(156).track(39))
case("shortening-unanswered", "error", "train", "no 137 or 138",
     lambda x: x.running().track(9, authority(900)).reporting(2, 10))
case("emergency-unanswered", "error", "train", "message 15",
     lambda x: x.running().track(15, **STOP).reporting(2, 10))
case("emergency-unanswered", "warning", "train", "does not show whether",
     lambda x: x.running().track(16, NID_EM=1).be(mode="TR").train(136).reporting(2, 10))
case("revocation-without-ack", "warning", "track", "18", lambda x: x.running().track(18, NID_EM=1))

case("report-period", "error", "train", "9.0 s; T_CYCLOC",
     lambda x: x.running().order(reports(T_CYCLOC=5)).reporting(2, 5).reporting(1, 9))
case("report-distance", "error", "train", "every 100 m",
     lambda x: x.running(72).order(reports(D_CYCLOC=100)).reporting(2, 5).reporting(1, 15))
case("report-location", "error", "train", "max safe front end passed the location at 400 m",
     lambda x: x.running(72).order(reports(locations=[{"D_LOC": 400, "Q_LGTLOC": 1}]))
     .reporting(1, 30))
case("report-location", "error", "train", "min safe rear end",
     lambda x: x.running(72).order(reports(locations=[{"D_LOC": 400, "Q_LGTLOC": 0}]))
     .reporting(1, 17.5).reporting(1, 20))
case("report-group", "error", "train", "group 123/102",
     lambda x: x.running(72).order(reports(M_LOC=1)).reporting(2, 40))
case("report-now", "error", "train", "now",
     lambda x: x.running().order(reports(M_LOC=0)).reporting(1, 4))
case("ma-request-cycle", "warning", "train", "T_CYCRQST is 10 s",
     lambda x: x.running().order(REQUESTS).train(132, Q_MARQSTREASON=2).reporting(2, 10))

case("ma-before-train-data", "error", "track", "before message 8",
     lambda x: x.started().train(129, TRAIN_DATA)
     .track(3, authority(900), speeds(900), gradients(900)))
case("ma-before-train-data", "warning", "track", "before the train has sent",
     lambda x: x.started().track(3, authority(900), speeds(900), gradients(900)))
case("ma-not-covered", "error", "track", "no gradient profile, and the train holds none",
     lambda x: x.known().track(3, authority(900), speeds(900)))
case("ma-not-covered", "error", "track", "reaches 950 m from its reference, but its speed profile",
     lambda x: x.known().track(3, authority(900, D_DP=50, V_RELEASEDP=4), speeds(949),
                               gradients(950)))
case("ma-not-covered", "error", "track", "stored speed profile ends at 3100 m",
     lambda x: past_groups(x.running(), 1)
     .track(3, authority(3200), gradients(3200), NID_LRBG="123/102"))
case("ma-not-covered", "error", "track", "stored gradient profile ends at 900 m",
     lambda x: x.running().track(9, authority(900)).answer(137, 9)
     .track(3, authority(2000), speeds(2000)))
case("ma-not-covered", "error", "track", "to 300 m",
     lambda x: x.known().track(3, authority(900), speeds(900, start=300), gradients(900)))
case("ma-direction", "warning", "track", "does not face",
     lambda x: x.running().track(3, authority(900, Q_DIR=0)))
case("ma-during-emergency", "warning", "track", "stop 3",
     lambda x: x.running().track(15, **STOP).train(147, NID_EM=3, Q_EMERGENCYSTOP=0)
     .track(3, authority(800)))
case("shortening-not-shorter", "warning", "track", "50 m beyond",
     lambda x: x.running().track(9, authority(4050)))
case("lrbg-not-reported", "error", "track", "123/102",
     lambda x: x.running().track(3, authority(900), NID_LRBG="123/102"))
case("lrbg-stale", "warning", "track", "123/101", lambda x: past_groups(x.running(), 8).track(24))
case("lrbg-unknown", "error", "track", "distances",
     lambda x: x.running().track(3, authority(900), NID_LRBG=UNKNOWN))
case("lrbg-unknown", "warning", "track", "after a known one",
     lambda x: x.running().track(24, NID_LRBG=UNKNOWN))
# fmt: on


@pytest.mark.parametrize(("rule", "severity", "side", "words", "play", "options"), CASES)
def test_a_fault_gives_its_finding_alone(rule, severity, side, words, play, options):
    play(exchange := Exchange())
    findings = exchange.findings(**options)
    assert [(f.rule, f.severity, f.side) for f in findings] == [(rule, severity, side)], findings
    assert words in findings[0].text
    assert exchange.findings(**options, off=frozenset({rule})) == []


def test_every_rule_has_a_case_at_its_own_severity():
    assert {case.values[:2] for case in CASES} >= {(r.name, r.severity) for r in RULES.values()}


def test_the_manual_lists_every_rule():
    manual = (Path(__file__).parents[4] / "docs" / "checks.md").read_text(encoding="utf-8")
    for rule in RULES.values():
        assert f"| `{rule.name}` | {rule.clause} | {rule.severity} |" in manual
