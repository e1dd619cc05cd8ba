"""What the page and the console are told of a bench."""

import pytest

from etcs_stack.identity import Address
from etcs_stack.language import from_form
from etcs_stack.language.version import V1_0, V2_0
from rbc_emulator.bench.events import MessageEvent
from rbc_emulator.bench.operator import Operator
from rbc_emulator.bench.overheard import Overheard
from tests.rbc_emulator.web.rig import add_train, served_bench

# Group 101 of the demo line is at 100 m.
HEADER = {"T_TRAIN": 1, "NID_ENGINE": 7, "NID_LRBG": "123/101", "Q_DIR": "nominal", "D_REF": 0}


def authority(nid, stamp, length):
    return {"message": nid, "T_TRAIN": stamp, "packets": [{"packet": 15, "L_ENDSECTION": length}]}


def stop(nid_em, distance):
    return {"message": 15, "NID_EM": nid_em, "D_EMERGENCYSTOP": distance}


def granted(stamp):
    return {"message": 137, "T_TRAIN_REF": stamp}


def accepted(nid_em):
    return {"message": 147, "NID_EM": nid_em, "Q_EMERGENCYSTOP": 0}


@pytest.mark.parametrize(
    ("version", "forms", "eoa"),
    [
        (V2_0, [authority(9, 2, "3 km"), stop(1, "1 km"), granted(2)], 3100),
        (V2_0, [authority(9, 2, "3 km"), authority(9, 3, "1 km"), granted(2)], 3100),
        (V2_0, [stop(1, "3 km"), stop(2, "1 km"), accepted(1)], 3100),
        (V2_0, [stop(1, "1 km"), authority(9, 2, "3 km"), accepted(1)], 1100),
        (V1_0, [stop(1, "5 km"), accepted(1)], 4100),  # 3.10.2.2: a stop never extends an MA
    ],
)
def test_an_overheard_answer_moves_the_eoa_by_its_own_request(version, forms, eoa):
    overheard = Overheard(served_bench().line)
    for form in (authority(3, 1, "4 km"), *forms):
        message = from_form(form, version, HEADER, force=True)
        side = "train" if message.nid >= 128 else "track"
        unit = Address.rbc(123, 45)
        overheard.on_message(MessageEvent(0.0, 7, side, True, unit, b"", message, version))
    assert overheard.view(7).eoa == eoa


def impose(operator, nid_tsr, start, nid_engine=None):
    keys = {"id": nid_tsr, "from": f"{start} m", "to": f"{start + 100} m", "speed": "40 km/h"}
    operator.bench.run(operator.give({"tsr": keys}, nid_engine))
    return [(tsr["nid_engine"], tsr["from_m"]) for tsr in operator.overview.tsrs()]


def test_a_tsr_that_cannot_be_revoked_replaces_no_other():  # 3.11.5.9
    operator = Operator(served_bench())
    impose(operator, 255, 1000)
    assert impose(operator, 255, 2000) == [(None, 1000), (None, 2000)]


def test_a_tsr_for_all_replaces_a_train_s_own_of_that_identity():
    operator = Operator(served_bench())
    add_train(operator)
    assert impose(operator, 1, 1000, nid_engine=7) == [(7, 1000)]
    assert impose(operator, 1, 2000) == [(None, 2000)]
