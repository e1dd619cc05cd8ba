"""Each RBC here has one fault, and the scenario that names the fault must fail with its clause."""

from copy import deepcopy
from dataclasses import replace

import pytest

from etcs_stack.euroradio import ale, sapdu
from etcs_stack.euroradio.connection import SafeConnection
from etcs_stack.language import CodecError, content_problems, decode_message, encode_message
from etcs_stack.ports import DataReceived, Disconnected, Send
from rbc_emulator.rbc import Trackside
from rbc_emulator.scenario import Verdict
from tests.rbc_emulator.scenario.acceptance.lab import Lab, demo, demo_file, suite

GROUP_101, GROUP_109, UNKNOWN = 123 << 14 | 101, 123 << 14 | 109, 2**24 - 1


class Tampered(Trackside):
    """`says` changes a message in place, or gives False to drop it. `hears` gives other bytes."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.heard, self.said, self.now = [], [], 0.0

    def says(self, message):
        pass

    def hears(self, payload):
        return payload

    def handle(self, event, now):
        self.now = now
        if isinstance(event, DataReceived):
            event = replace(event, payload=self.hears(event.payload))
            self.heard.append(decoded(event.payload))
        outputs = []
        for output in super().handle(event, now):
            if isinstance(output, Send):
                message = deepcopy(output.message)
                if self.says(message) is False:
                    continue
                self.said.append(message)
                output = replace(output, payload=encode_message(message, output.version))
            outputs.append(output)
        return outputs


def decoded(payload):
    try:
        return decode_message(payload, demo().system_version)
    except CodecError:
        return None


def saying(change, *nids, line=None):
    def says(self, message):
        return change(self, message) if not nids or message.nid in nids else None

    return Lab(type("Rbc", (Tampered,), {"says": says}), line)


def never(nid, packet=None):
    return saying(lambda rbc, message: bool(packet) and not message.packet(packet), nid)


def with_fields(nid, **fields):
    return saying(lambda rbc, message: message.fields.update(fields), nid)


def with_packet(nid, change, *messages):
    def says(rbc, message):
        if packet := message.packet(nid):
            change(packet.fields)

    return saying(says, *messages)


def without_packets(*nids, after=0):
    def says(rbc, message):
        if sum(each.nid == 3 for each in rbc.said) >= after:
            message.packets = [each for each in message.packets if each.nid not in nids]

    return saying(says, 3)


def stamping(stamp):
    """Acknowledgements are put right, so that the stamps are the only fault."""

    def says(rbc, message):
        message.fields.update(T_TRAIN=stamp(rbc, message["T_TRAIN"]) % 2**32, M_ACK=0)

    return saying(says, line=demo(rbc_settings={"acknowledgements": False}))


def shifted(key, by):
    return lambda fields: fields.update({key: fields[key] + by})


def each_row(table, **changes):
    def change(fields):
        for row in fields[table]:
            row.update({key: of(row[key]) for key, of in changes.items()})

    return change


def groups(**changed):
    line = demo()
    rows = [{"nid_bg": g.nid_bg, "at": f"{g.at} m"} for g in line.balise_groups]
    rows[3] |= changed
    return Lab(line=demo(balise_groups=rows))


class IgnoresStamps(Tampered):
    def hears(self, payload):
        message, last = decoded(payload), self.heard[-1] if self.heard else None
        if last and not 0 < (message["T_TRAIN"] - last["T_TRAIN"]) % 2**32 < 2**31:
            self.true_stamp, message.fields["T_TRAIN"] = message["T_TRAIN"], last["T_TRAIN"] + 1
        return encode_message(message, demo().system_version)

    def says(self, message):
        if message.nid == 8 and hasattr(self, "true_stamp"):
            message.fields["T_TRAIN_REF"] = self.true_stamp


class ComparesPlainly(Tampered):
    def hears(self, payload):
        stamps = [each["T_TRAIN"] for each in self.heard if each]
        return payload if decoded(payload)["T_TRAIN"] > max(stamps, default=-1) else b"\0"


class IgnoresLength(Tampered):
    def hears(self, payload):
        header = int.from_bytes(payload[:3]) & ~(1023 << 6) | len(payload) << 6
        return header.to_bytes(3) + payload[3:]


class IgnoresEngine(Tampered):
    def hears(self, payload):
        message = decoded(payload)
        message.fields["NID_ENGINE"] = 2001
        return encode_message(message, demo().system_version)


class Hangs(Tampered):
    def says(self, message):
        version = demo().system_version
        return all(each and not content_problems(each, version) for each in self.heard)


class NoOptionalPackets(Tampered):
    def hears(self, payload):
        return b"\0" if decoded(payload).packet(44) else payload


class ForgetsAtOnce(Tampered):
    lost = False

    def handle(self, event, now):
        self.lost |= isinstance(event, Disconnected)
        return super().handle(event, now)

    def hears(self, payload):
        self.lost &= payload[0] != 155
        return b"\0" if self.lost else payload


class SessionTime(Trackside):
    """While there is no connection, its clock runs at another `rate`."""

    rate, lost, gained = 1, None, 0.0

    def handle(self, event, now):
        if self.lost is not None:
            self.gained += (now - self.lost) * (self.rate - 1)
            self.lost = None
            super().handle(object(), now + self.gained)
        if isinstance(event, Disconnected):
            self.lost = now
        return super().handle(event, now + self.gained)

    @property
    def deadline(self):
        due = super().deadline
        return None if due is None or self.lost is not None else due - self.gained


def session_time(rate):
    return Lab(type("Rbc", (SessionTime,), {"rate": rate}))


class TalksOn(Trackside):
    def handle(self, event, now):
        outputs = super().handle(event, now)
        for last in [e for e in outputs if isinstance(e, Send) and e.message.nid == 39]:
            message = replace(last.message, nid=24, fields=dict(last.message.fields))
            message.fields["T_TRAIN"] += 1
            outputs.append(replace(last, payload=encode_message(message, last.version)))
        return outputs


class MaAtOnce(Trackside):
    """Its message 8 comes behind the MA."""

    held = ()

    def handle(self, event, now):
        outputs = []
        for output in super().handle(event, now):
            if isinstance(output, Send) and output.message.nid == 8 and self.held == ():
                self.held = output
                continue
            outputs.append(output)
        if self.held and isinstance(event, DataReceived) and event.payload[0] == 129:
            request = decoded(event.payload)
            request = replace(request, nid=132, packets=request.packets[:1])
            request.fields.update(Q_MARQSTREASON=1, T_TRAIN=request["T_TRAIN"] + 5)
            payload, self.held = encode_message(request, demo().system_version), None
            outputs += super().handle(replace(event, payload=payload), now)
        return outputs


class NoSignals(Trackside):
    def handle(self, event, now):
        if getattr(getattr(event, "order", None), "name", "") == "signal":
            event = replace(event, order=event.order.model_copy(update={"id": "R1"}))
        return super().handle(event, now)


# Safety layers


class NoMacCheck(SafeConnection):
    def _mac_is_good(self, pdu):
        return True


class NoDirectionCheck(SafeConnection):
    def _check_direction(self, pdu):
        pass


class FixedRandom(SafeConnection):
    def __init__(self, local, remote, keys, random, now):
        super().__init__(local, remote, keys, bytes, now)


class ReleasesOnBadMac(SafeConnection):
    def _on_dt(self, pdu):
        return super()._on_dt(pdu) if self._mac_is_good(pdu) else self.release(4, 1)


class NoAr(SafeConnection):
    def _on_last_of_handshake(self, pdu):
        return super()._on_last_of_handshake(pdu)[1:]


class NoDi(SafeConnection):
    def _end(self, down, codes=None):
        return super()._end(down)


class WholePacketsOnly(SafeConnection):
    def receive(self, data, now=None):
        self._deframer = ale.Deframer()
        return super().receive(data, now)


class NoChecksum(SafeConnection):
    def receive(self, data, now=None):
        return super().receive(data[:8] + ale.checksum(data).to_bytes(2) + data[10:], now)


class NoSequence(SafeConnection):
    def _on_packet(self, packet):
        self._last_received = None
        return super()._on_packet(packet)


class AnyName(SafeConnection):
    def _on_au1(self, pdu, called):
        self.local = called
        return super()._on_au1(pdu, called)


class AnyFeature(SafeConnection):
    def _on_au1(self, pdu, called):
        self.remote = pdu.sender
        au2 = sapdu.au2(self.local, self._macs, pdu.sender.id, pdu.safety_feature)
        au2 = au2[:5] + bytes(16)
        return [self._write(ale.CONNECT_RESPONSE, ale.response_body(self.local, au2))]


class Lenient(SafeConnection):
    """It acts on the type of a SaPDU alone."""

    def _check_form(self, packet, pdu):
        pass

    def _on_au1(self, pdu, called):
        return super()._on_au1(sapdu.SaPdu(pdu.raw.ljust(13)), called)

    def _on_dt(self, pdu):
        return super()._on_dt(pdu) if self.is_up else self._on_last_of_handshake(pdu)


# The scenario, the RBC, and words of the failure.
FAULTS = [
    ("handshake", Lab(safety=NoAr), "expected: AR"),
    ("handshake-random", Lab(safety=FixedRandom), "0000000000000000, 0000000000000000"),
    ("handshake-segments", Lab(safety=WholePacketsOnly), "expected: AU2"),
    ("refuse-other-rbc", Lab(safety=AnyName), "AU2 from RBC 123/16382"),
    ("refuse-safety-feature", Lab(safety=AnyFeature), "AU2 with another"),
    ("refuse-au1-size", Lab(safety=Lenient), "got:      AU2"),
    ("refuse-au1-direction", Lab(safety=NoDirectionCheck), "got:      AU2"),
    ("refuse-au3-mac", Lab(safety=NoMacCheck), "got:      AR"),
    ("refuse-au3-mac", Lab(safety=NoDi), "a close without DI"),
    ("refuse-au3-direction", Lab(safety=NoDirectionCheck), "got:      AR"),
    ("refuse-early-data", Lab(safety=Lenient), "got:      AR"),
    ("refuse-late-au3", Lab(safety=Lenient), "got:      AR"),
    ("refuse-data-direction", Lab(safety=NoDirectionCheck), "nothing in 15 s"),
    ("bad-mac", Lab(safety=NoMacCheck), "got:      message 8"),
    ("bad-mac", Lab(safety=ReleasesOnBadMac), "DI 4/1"),
    ("bad-checksum", Lab(safety=NoChecksum), "(Subset-098 6.7.1.1.3)"),
    ("bad-sequence", Lab(safety=NoSequence), "(Subset-098 6.6.2.2.3)"),
    ("session-opening", never(32), "(3.5.3.7 c))"),
    ("session-version-declined", never(39), "(3.5.5.2 b))"),
    ("session-termination", with_fields(39, M_ACK=1), "(8.4.4.6.3)"),
    ("session-silent-after-end", Lab(TalksOn), "(3.5.5.4)"),
    ("session-again", saying(lambda rbc, _: not rbc.said, 32), "message 32 for message 155"),
    ("reconnect-at-once", Lab(ForgetsAtOnce), "(3.18.3.4.1)"),
    ("reconnect-within-5-minutes", session_time(rate=2), "(3.5.4.1)"),
    ("reconnect-after-5-minutes", session_time(rate=0.5), "(3.5.4.2.1)"),
    ("start-valid-position", without_packets(27), "(5.4.3.2 S21)"),
    ("start-invalid-position", never(43), "(5.4.3.2 D33)"),
    ("start-unknown-position", saying(lambda rbc, m: setattr(m, "nid", 43), 41), "(5.4.3.2 D22)"),
    ("start-unknown-position", with_fields(41, NID_LRBG=GROUP_101), "(3.6.2.2.2.2)"),
    ("start-finds-position", with_fields(8, NID_LRBG=UNKNOWN), "(3.6.2.2.2 b))"),
    ("start-optional-packets", Lab(NoOptionalPackets), "(5.4.3.2 D22)"),
    ("train-data-acknowledged", never(8), "(3.18.3.4.1)"),
    ("train-data-acknowledged", with_fields(8, T_TRAIN_REF=77), "(8.7.4)"),
    *(
        (name, saying(lambda rbc, _: all(m.nid != 8 for m in rbc.said), 8), "(3.18.3.4.1)")
        for name in ("train-data-changed-by-driver", "train-data-changed-by-train")
    ),
    ("train-data-after-loss", Lab(ForgetsAtOnce), "(3.18.3.4.1)"),
    ("ma-complete", without_packets(21), "a gradient profile from the train at 210 m"),
    ("ma-complete", with_packet(27, lambda f: shifted("D_STATIC", -1)(f["speeds"][-1])), "5999 m"),
    ("ma-complete", with_packet(15, lambda f: f.update(Q_DIR=0)), "(3.6.3.1.3)"),
    ("ma-complete", with_fields(3, NID_LRBG=UNKNOWN), "(3.6.2.2.1)"),
    (
        "ma-speeds",
        Lab(line=demo(speeds=[{"from": "0 m", "limit": "120 km/h"}])),
        "at most the line's 80 km/h from 3500 m to 4200 m",
    ),
    (
        "ma-speeds",
        with_packet(27, lambda f: shifted("D_STATIC", 20)(f["speeds"][1])),
        "80 km/h from 3500 m to 3520 m",
    ),
    (
        "ma-speeds",
        with_packet(
            27,
            each_row("speeds", categories=lambda _: [{"Q_DIFF": 0, "NC_CDDIFF": 3, "V_DIFF": 26}]),
        ),
        "120 km/h for cant_150",
    ),
    ("ma-gradients", with_packet(21, each_row("gradients", Q_GDIR=lambda _: 1)), "(3.11.12.2)"),
    ("ma-gradients", with_packet(21, each_row("gradients", Q_GDIR=lambda _: 0)), "(3.11.12.3)"),
    ("ma-linking", groups(at="1010 m"), "group 123/104 300 m after 123/103"),
    ("ma-linking", groups(orientation="falling"), "(3.4.4.2.1 d))"),
    ("ma-linking", groups(nid_bg=400), "123/400, 300 m after 123/103"),
    ("ma-end", with_packet(15, shifted("L_ENDSECTION", 100)), "one at 6100 m"),
    (
        "ma-end",
        Lab(
            line=demo(
                rbc_settings={"ma_length": "1 km"},
                signals=[{"id": "S1", "at": "1500 m", "danger_point": "200 m"}],
            )
        ),
        "the danger point of S1 no further than 1550 m",
    ),
    (
        "ma-timers",
        with_packet(
            15, lambda f: f.update(Q_SECTIONTIMER=1, T_SECTIONTIMER=99, D_SECTIONTIMERSTOPLOC=7000)
        ),
        "(3.8.3.4)",
    ),
    ("ma-other-direction", with_packet(15, lambda f: f.update(Q_DIR=1)), "(3.6.3.1.3)"),
    ("ma-after-train-data", Lab(MaAtOnce), "(4.8.3 exception [3])"),
    ("ma-after-deletion", without_packets(21, 27, after=1), "(3.7.1.1 c))"),
    ("ma-signal-at-stop", Lab(NoSignals), "no further than S1 at 1500 m, at stop"),
    (
        "ma-along-the-line",
        saying(lambda rbc, m: m.fields.update(NID_LRBG=GROUP_109) if rbc.now > 60 else None, 24),
        "which the train has not reported",
    ),
    ("stamps-increase", stamping(lambda rbc, stamp: stamp // 100 * 100), "(3.16.3.3.2)"),
    ("stamps-follow-train", stamping(lambda rbc, stamp: stamp + 100), "(3.16.3.2.2)"),
    (
        "stamps-follow-train",
        stamping(lambda rbc, _: rbc.heard[0]["T_TRAIN"] + len(rbc.said)),
        "(3.16.3.3.1)",
    ),
    ("stamps-wrap-around", Lab(ComparesPlainly), "(3.16.3.2.3)"),
    ("silent-train", stamping(lambda rbc, stamp: stamp + int(rbc.now)), "(3.16.3.2.2)"),
    ("keep-alive", Lab(line=demo(rbc_settings={"keep_alive": "70 s"})), "(3.16.3.4.7)"),
    ("trip-recognised", never(6), "(5.11.2.2 A115)"),
    ("trip-new-ma", without_packets(21, 27, after=1), "(3.7.1.1 c))"),
    ("shunting-answered", with_fields(28, T_TRAIN_REF=1), "(8.7.11)"),
    ("shunting-ends-session", never(24, packet=42), "(5.6.2.2 S100)"),
    ("end-of-mission", never(24, packet=42), "(5.5.3.1.3)"),
    ("whole-mission", with_packet(58, lambda f: f.update(M_LOC=7)), "invalid-value"),
    ("bad-length", Lab(IgnoresLength), "(8.4.4.2.1)"),
    ("old-stamp", Lab(IgnoresStamps), "(3.16.3.3.3)"),
    ("old-message", Lab(IgnoresStamps), "(3.16.3.3.3)"),
    ("other-engine", Lab(IgnoresEngine), "(3.5.2.1)"),
    *((f"unknown-{what}", Lab(Hangs), "(3.18.3.4.1)") for what in ("message", "packet", "value")),
    ("order-shortening", with_packet(15, shifted("L_ENDSECTION", 1500), 9), "(3.8.6.1 a))"),
    (
        "order-conditional-stop",
        saying(lambda rbc, m: shifted("D_EMERGENCYSTOP", 110)(m.fields), 15),
        "got:      4610 m",
    ),
    ("order-stop-and-revocation", with_fields(18, NID_EM=9), "(3.10.3.1)"),
    ("order-stop-and-revocation", with_fields(18, M_ACK=0), "(3.10.3.2)"),
    ("order-tsr", with_packet(65, shifted("L_TSR", -100)), "to 5900 m"),
    ("order-end-session", with_packet(42, lambda f: f.update(Q_RBC=1)), "(3.5.3.5)"),
]


@pytest.mark.parametrize(("name", "lab", "words"), FAULTS, ids=[row[0] for row in FAULTS])
def test_the_scenario_that_names_a_fault_fails(name, lab, words):
    result = lab.run(name)
    assert result.verdict is Verdict.FAILED, result.reason
    assert words in result.reason


def test_every_scenario_can_fail():
    assert {name for name, *_ in FAULTS} | {"ma-tsr"} == suite().keys()


def test_a_tsr_that_the_rbc_lacks_fails(tmp_path):
    path = demo_file(tmp_path, "tsrs: [{from: 2 km, to: 2200 m, limit: 40 km/h}]")
    assert Lab().run("ma-tsr", path).verdict is Verdict.PASSED
    result = Lab(line=demo()).run("ma-tsr", path)
    assert result.verdict is Verdict.FAILED
    assert "TSR of 40 km/h from 2000 m to 2200 m" in result.reason


def test_a_time_out_in_level_3_fails(tmp_path):
    path = demo_file(tmp_path, "levels: [{from: 0 m, level: 3}]")
    lab = with_packet(15, lambda f: f.update(Q_ENDTIMER=1, T_ENDTIMER=99, D_ENDTIMERSTARTLOC=50))
    assert lab.run("ma-timers").verdict is Verdict.PASSED
    assert "(3.8.3.5)" in lab.run("ma-timers", path).reason


def test_an_eoa_just_beyond_a_clear_signal_is_no_pass_and_no_failure():
    line = demo(rbc_settings={"ma_length": "1 km"}, signals=[{"id": "S1", "at": "1600 m"}])
    result = Lab(line=line).run("ma-end")
    assert result.verdict is Verdict.INCONCLUSIVE
    assert "100 m beyond S1" in result.reason
