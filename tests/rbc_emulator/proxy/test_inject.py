import pytest

from etcs_stack.language import encode_message, from_form
from etcs_stack.language.version import V1_0, V2_0
from rbc_emulator import bundled
from rbc_emulator.line import load_line
from tests.rbc_emulator.proxy.rig import ACCEPTED, GENERAL, Call, Rig

DEMO = load_line(bundled.resolve("line", "demo"))
LRBG = 123 << 14 | 102  # at 400 m
REPORT = {
    "packet": 0,
    "Q_SCALE": 1,
    "NID_LRBG": LRBG,
    "D_LRBG": 50,
    "V_TRAIN": "90 km/h",
    "Q_DIRLRBG": 1,
    "Q_DLRBG": 1,
    "Q_DIRTRAIN": 1,
    "L_DOUBTOVER": 5,
    "L_DOUBTUNDER": 5,
    "Q_LENGTH": 0,
    "M_MODE": "FS",
    "M_LEVEL": 3,
}


def message(nid, stamp, version=V2_0, **fields):
    header = {"NID_ENGINE": 1} if nid > 128 else {"NID_LRBG": LRBG}
    form = {"message": nid, "T_TRAIN": stamp, **header, **fields}
    return encode_message(from_form(form, version), version)


@pytest.fixture
def call():
    """In session: the RBC's last stamp is 900, the train's 1000."""
    call = Call(Rig(line=DEMO))
    call.rig.write(call.rbc, call.down(2, message(24, 900, M_ACK=1)))
    call.rig.write(call.train, call.up(2, message(136, 1000, packets=[REPORT])))
    call.train.take(), call.rbc.take()
    return call


def test_a_message_to_the_train_fits_between_the_rbcs_own(call):
    shortening = {"message": 9, "packets": [{"packet": 15, "L_ENDSECTION": "at 2 km"}]}
    assert call.rig.order({"send": shortening}).outcome == "sent"
    call.rig.write(call.rbc, call.down(3, message(24, 902)))
    expected = message(9, 901, packets=[{"packet": 15, "Q_DIR": 1, "L_ENDSECTION": "1600 m"}])
    assert call.train.got == call.down(3, expected) + call.down(4, message(24, 902))
    assert not call.rig.lines("will be ignored")


def test_a_message_that_the_injection_has_outdated_is_pointed_out(call):
    call.rig.order({"send": {"message": 24, "T_TRAIN": "last + 1 s"}})
    assert call.train.got == call.down(3, message(24, 1000))
    call.rig.write(call.rbc, call.down(3, message(24, 1000)) + call.down(4, message(24, 1001)))
    assert len(call.rig.lines("will be ignored")) == 1


def test_a_message_to_the_rbc_has_the_trains_time_identity_and_last_report(call):
    call.rig.wait(1)  # 1.18 s after the report, less the 0.1 % that the estimate stays behind
    call.rig.order({"send": {"message": 132, "Q_MARQSTREASON": 1}})
    assert call.rbc.take() == call.up(3, message(132, 1117, Q_MARQSTREASON=1, packets=[REPORT]))
    call.rig.order({"send": {"message": 146, "T_TRAIN": 1200}})
    assert call.rbc.take() == call.up(4, message(146, 1200, T_TRAIN_REF=900))


def test_bytes_go_either_way_and_no_fault_strikes_them(call):
    call.rig.fault("drop")
    call.rig.order({"send": {"hex": GENERAL.hex(), "direction": "train_to_track"}})
    call.rig.order({"send": {"hex": "07"}})
    assert (call.rbc.got, call.train.got) == (call.up(3, GENERAL), call.down(3, b"\x07"))
    # GENERAL's stamp is far ahead, but an RBC reads no stamp in a message from the track.
    call.rig.write(call.train, call.up(3, message(136, 1200, packets=[REPORT])))
    assert not call.rig.lines("will be ignored")


@pytest.mark.parametrize(("quoted", "outcome"), [(901, "acknowledged"), (900, "no_answer")])
def test_the_outcome_waits_for_the_acknowledgement(call, quoted, outcome):
    answer = call.up(3, message(146, 1100, T_TRAIN_REF=quoted))
    call.rig.bench.clock.call_later(1, lambda: call.train.wire.write(answer))
    assert call.rig.order({"send": {"message": 24, "M_ACK": 1}}).outcome == outcome
    assert call.rbc.got == answer


def test_an_injection_waits_for_the_end_of_a_packet_that_has_begun(call):
    packet = call.down(3, ACCEPTED)
    call.rig.write(call.rbc, packet[:12])
    call.rig.order({"send": {"hex": GENERAL.hex()}})
    call.rig.write(call.rbc, packet[12:])
    assert call.train.got == packet + call.down(4, GENERAL)


def test_the_version_and_the_stamps_outlive_a_connection(call):
    call.rig.write(call.rbc, call.down(3, message(32, 950, M_VERSION=V1_0.m_version)))
    call.rig.fault("cut")
    again = Call(call.rig)
    again.rig.write(again.train, again.up(2, message(146, 1100, T_TRAIN_REF=950)))
    again.rig.order({"send": {"message": 15, "NID_EM": 1, "D_EMERGENCYSTOP": "at 1 km"}})
    expected = message(15, 951, V1_0, NID_EM=1, Q_DIR=1, D_EMERGENCYSTOP="600 m")
    assert again.train.got == again.down(2, expected)


@pytest.mark.parametrize(
    ("keys", "engine", "reason"),
    [
        ({"message": 24}, None, "name the train"),
        ({"message": 24}, 3, "train 3 has no connection"),
        ({"message": 24, "via": 46}, 1, "no connection with unit 46"),
        ({"message": 24, "M_AKC": 1}, 1, "did you mean 'M_ACK'"),
        ({"message": "many"}, 1, "many"),
        ({"telegram": "balise"}, 1, "give 'message'"),
        ({"message": 136, "packets": 4}, 1, "must be a list"),
    ],
)
def test_a_message_that_cannot_go_is_refused(call, keys, engine, reason):
    Call(call.rig, 2)
    outcome = call.rig.order({"send": keys}, engine)
    assert outcome.outcome == "refused" and reason in outcome.text
    assert call.train.got == call.rbc.got == b""


def test_nothing_is_injected_into_another_protocol(call):
    call.rig.write(call.rbc, b"not Euroradio")
    assert "not Euroradio" in call.rig.order({"send": {"message": 24}}).text
    assert call.train.got == b"not Euroradio"


def test_a_stretch_without_coverage_is_crossed_at_the_reported_speed(call):
    rig = call.rig  # from 450 m at 25 m/s: in the stretch from 10 s to 30 s after the report
    rig.fault("no_coverage", **{"from": "700 m", "to": "1200 m"})
    rig.wait(9)
    assert call.train.closed is None
    rig.wait(1.5)
    assert call.train.closed and call.rbc.closed
    assert rig.proxy.out_of_coverage(1) and not rig.proxy.out_of_coverage(2)
    rig.wait(18)
    assert rig.proxy.out_of_coverage(1)
    rig.wait(2)
    assert Call(rig).train.closed is None
