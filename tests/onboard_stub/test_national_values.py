import math
from dataclasses import replace

from pytest import approx

from etcs_stack.language import decode_telegram, encode_telegram
from etcs_stack.language.model import Packet, Telegram
from etcs_stack.quantities import KMH
from onboard_stub.national_values import ContactReaction, NationalValues

# A.3.2 as wire values, in steps of 1 m.
DEFAULTS = {
    "Q_DIR": 2, "Q_SCALE": 1, "D_VALIDNV": 0, "countries": [{"NID_C": 1}],
    "V_NVSHUNT": 6, "V_NVSTFF": 8, "V_NVONSIGHT": 6, "V_NVLIMSUPERV": 20, "V_NVUNFIT": 20,
    "V_NVREL": 8, "D_NVROLL": 2, "Q_NVSBTSMPERM": 1, "Q_NVEMRRLS": 0, "Q_NVGUIPERM": 0,
    "Q_NVSBFBPERM": 0, "Q_NVINHSMICPERM": 0, "V_NVALLOWOVTRP": 0, "V_NVSUPOVTRP": 6,
    "D_NVOVTRP": 200, "T_NVOVTRP": 60, "D_NVPOTRP": 200, "M_NVCONTACT": 2, "T_NVCONTACT": 255,
    "M_NVDERUN": 1, "D_NVSTFF": 32767, "Q_NVDRIVER_ADHES": 0, "A_NVMAXREDADH1": 20,
    "A_NVMAXREDADH2": 14, "A_NVMAXREDADH3": 14, "Q_NVLOCACC": 12, "M_NVAVADH": 0, "M_NVEBCL": 9,
    "Q_NVKINT": 0,
}  # fmt: skip
HEADER = {
    "Q_UPDOWN": 1, "M_VERSION": 32, "Q_MEDIA": 0, "N_PIG": 0, "N_TOTAL": 0, "M_DUP": 0,
    "M_MCOUNT": 255, "NID_C": 1, "NID_BG": 1, "Q_LINK": 1,
}  # fmt: skip


def received(stored=None, **changes):
    bits = encode_telegram(Telegram(HEADER, [Packet(3, DEFAULTS | changes)]))
    return NationalValues.from_packet(decode_telegram(bits).packet(3), stored)


def test_the_defaults_are_those_of_the_srs():
    assert received() == NationalValues()


def test_scale_and_special_values():
    values = received(
        Q_SCALE=2, D_NVROLL=32767, D_NVOVTRP=32767, D_NVSTFF=50, T_NVCONTACT=35, M_NVCONTACT=0,
        A_NVMAXREDADH2=61, M_NVAVADH=10,
    )  # fmt: skip
    assert (values.d_nvroll, values.d_nvovtrp, values.d_nvstff) == (math.inf, 327_670, 500)
    assert (values.t_nvcontact, values.m_nvcontact) == (35, ContactReaction.TRIP)
    assert (values.a_nvmaxredadh2, values.m_nvavadh) == (math.inf, 0.5)


def test_correction_factors():
    steps = [
        {"V_NVKVINT": 0, "M_NVKVINT": 45, "M_NVKVINT_HIGH": 40},
        {"V_NVKVINT": 32, "M_NVKVINT": 30, "M_NVKVINT_HIGH": 25},
    ]
    values = received(
        Q_NVKINT=1,
        kv_sets=[{"Q_NVKVINTSET": 1, "A_NVP12": 23, "A_NVP23": 28, "steps": steps}],
        kr_steps=[{"L_NVKRINT": n, "M_NVKRINT": 20 - i} for i, n in enumerate((0, 5, 31))],
        M_NVKTINT=20,
    )
    above = approx(160 * KMH)
    assert values.kv_passenger == (((0, 0.9), (above, 0.6)), ((0, 0.8), (above, 0.5)), 1.15, 1.4)
    assert (values.kv_freight, values.kt) == (((0, 0.7),), 1.0)
    assert values.kr == ((0, 1.0), (150, 0.95), (2700, 0.9))
    assert received(stored=values) == NationalValues()


def test_what_a_version_1_packet_lacks_stays_as_stored():
    stored = NationalValues(q_nvlocacc=3, kt=1.0, d_nvroll=5)
    packet = Packet(3, {"Q_SCALE": 1, "D_NVROLL": 7})
    assert NationalValues.from_packet(packet, stored) == replace(stored, d_nvroll=7)
