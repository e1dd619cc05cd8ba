"""SRS 6.6.3."""

import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language import Message, Packet, Telegram
from etcs_stack.language.version import V1_0, V2_0
from onboard_stub.radio import for_operated_version, translate_telegrams
from tests.onboard_stub.radio.rig import POSITION, RBC_A, Rig, new_outbox


def translated(*packets, m_version=17):
    """Each packet is in a balise of its own, as the rules span the group."""
    outbox = new_outbox()
    group = [Telegram({"M_VERSION": m_version}, [packet]) for packet in packets]
    result = [p for telegram in translate_telegrams(group, outbox) for p in telegram.packets]
    return result, [decision.clause.removeprefix("6.6.3.2.3 ") for decision in outbox.take()]


def test_version_2_is_left_alone():
    packet = Packet(68, {"conditions": [{"M_TRACKCOND": 1}]})
    assert translated(packet, m_version=32) == ([packet], [])


def test_national_values_are_joined_and_completed_by_the_operated_version():
    values = Packet(3, {"Q_DIR": 2, "D_VALIDNV": 32767})
    [packet], _ = translated(Packet(203, {"Q_DIR": 2, "M_NVEBCL": 4}), values)
    assert packet == Packet(3, {"Q_DIR": 2, "D_VALIDNV": 32766, "M_NVEBCL": 4})
    assert for_operated_version(packet, V2_0) == packet
    completed = for_operated_version(packet, V1_0)
    assert (completed["Q_NVLOCACC"], completed["V_NVLIMSUPERV"] * 5) == (12, 100)


def test_speed_categories():
    speeds = [{"categories": [{"NC_DIFF": n, "V_DIFF": n} for n in (0, 10, 13, 14)]}]
    [packet], notes = translated(Packet(27, {"speeds": speeds}))
    assert packet["speeds"][0]["categories"] == [
        {"Q_DIFF": 0, "NC_CDDIFF": 9, "V_DIFF": 0},
        {"Q_DIFF": 1, "NC_DIFF": 1, "V_DIFF": 10},
        {"Q_DIFF": 0, "NC_CDDIFF": 6, "V_DIFF": 13},
    ]
    assert notes == ["[3]"]


def test_axle_loads_at_their_bounds():
    tonnes = {16: 0, 16.5: 1, 17: 1, 18: 2, 18.5: 4, 20: 4, 22.5: 7, 23: 11, 63: 11}
    categories = [{"M_AXLELOAD": int(2 * load), "V_AXLELOAD": 8} for load in tonnes]
    fields = {"Q_TRACKINIT": 0, "restrictions": [{"categories": categories}]}
    [packet], _ = translated(Packet(51, fields))
    found = [category["M_AXLELOADCAT"] for category in packet["restrictions"][0]["categories"]]
    assert found == list(tonnes.values())


@pytest.mark.parametrize(
    ("nid", "old", "new"),
    [
        (39, {"M_TRACTION": 6}, {"M_VOLTAGE": 4, "NID_CTRACTION": 1}),
        (39, {"M_TRACTION": 0}, {"M_VOLTAGE": 0}),
        (51, {"Q_TRACKINIT": 1}, {"Q_TRACKINIT": 1, "D_TRACKINIT": 0}),
        (68, {"conditions": [{"M_TRACKCOND": 2}]}, {"conditions": [{"M_TRACKCOND": 0}]}),
        (70, {"Q_TRACKINIT": 1}, {"Q_TRACKINIT": 1}),
        (72, {"Q_TEXTCONFIRM": 2}, {"Q_TEXTCONFIRM": 2, "Q_CONFTEXTDISPLAY": 0, "Q_TEXTREPORT": 0}),
        (79, {"references": [{"M_POSITION": 1048575}]}, {"references": [{"M_POSITION": 16777215}]}),
        (80, {"modes": [{}]}, {"modes": [{"Q_MAMODE": 1}]}),
        (140, {"NID_OPERATIONAL": 0xFF12F30F}, {"NID_OPERATIONAL": 0x1230FFFF}),
    ],
)
def test_packets_that_keep_their_number(nid, old, new):
    assert translated(Packet(nid, old)) == ([Packet(nid, new)], [])


def test_the_packets_of_1_1_take_the_place_of_those_of_1_0():
    packets, notes = translated(
        *(Packet(nid, {"Q_TRACKINIT": 1, "M_TRACTION": 6}) for nid in (39, 68, 70)),
        Packet(200, {"Q_DIR": 2, "NID_VBCMK": 5}),
        Packet(206, {"conditions": [{"M_TRACKCONDBC": 2}]}),
        Packet(207, {"Q_TRACKINIT": 1}),
        Packet(239, {"M_VOLTAGE": 0}),
    )
    assert packets == [
        Packet(0, {"NID_VBCMK": 5}),
        Packet(68, {"conditions": [{"M_TRACKCOND": 2}]}),
        Packet(70, {"Q_TRACKINIT": 1}),
        Packet(39, {"M_VOLTAGE": 0}),
    ]
    assert notes == ["[13]", "[9]", "[11]"]


def test_route_suitability_keeps_only_traction_at_its_own_location():
    load = {"D_SUITABILITY": 100, "Q_SUITABILITY": 1, "M_AXLELOAD": 40}
    traction = {"D_SUITABILITY": 50, "Q_SUITABILITY": 2, "M_TRACTION": 1}
    [packet], _ = translated(Packet(70, {"Q_TRACKINIT": 0, "conditions": [load, traction]}))
    assert packet["conditions"] == [
        {"D_SUITABILITY": 150, "Q_SUITABILITY": 2, "M_VOLTAGE": 3, "NID_CTRACTION": 10}
    ]
    assert translated(Packet(70, {"Q_TRACKINIT": 0, "conditions": [load]})) == ([], ["[12]"])


def test_messages_from_an_old_rbc():
    rig = Rig().establish(m_version=16)
    rig.say(RBC_A, 15, version=V1_0, NID_EM=1, Q_SCALE=1, Q_DIR=1, D_EMERGENCYSTOP=700)
    rig.say(RBC_A, 41, version=V1_0)
    rig.say(RBC_A, 24, Packet(76, {"Q_DIR": 2, "OTHER_DATA": "0" * 60}, opaque=True), version=V1_0)
    stop, accepted, text = (notice.message for notice in rig.radio.take_notices())
    assert (stop["D_REF"], stop["D_EMERGENCYSTOP"]) == (0, 700)
    assert accepted["NID_LRBG"] == UNKNOWN_LRBG
    assert (text.packets, rig.clauses("rejected")) == ([], ["6.6.3.2.3"])


def sent_to_old_rbc(message):
    rig = Rig().establish(m_version=16)
    rig.observe(nid_operational=0x1234FFFF)
    rig.radio.send(message)
    return rig.last_sent() if rig.traffic() else None


def test_train_data_for_an_old_rbc():
    data = {"L_TRAIN": 200, "V_MAXTRAIN": 32, "M_AIRTIGHT": 1, "national_systems": [{"NID_NTC": 1}]}
    new = {"NC_CDTRAIN": 6, "NC_TRAIN": 0b100, "M_AXLELOADCAT": 9, "M_LOADINGGAUGE": 2}
    message = Message(129, {}, [Packet(11, {**data, **new, "tractions": [{"M_VOLTAGE": 0}]})])
    assert sent_to_old_rbc(message).packet(11).fields == {
        **data,
        "NID_OPERATIONAL": 0x1234FFFF,
        "NC_TRAIN": 0b010_1000_0000_0000,
        "M_LOADINGGAUGE": 0,
        "M_AXLELOAD": 45,
        "tractions": [],
    }


def test_other_messages_for_an_old_rbc():
    def error(m_error):
        return sent_to_old_rbc(Message(136, {}, [Packet(4, {"M_ERROR": m_error})])).packet(4)

    stops = [Message(147, {"NID_EM": 1, "Q_EMERGENCYSTOP": value}) for value in range(4)]
    assert [sent_to_old_rbc(stop)["Q_EMERGENCYSTOP"] for stop in stops] == [0, 0, 2, 1]
    requests = [Message(132, {"Q_MARQSTREASON": reason}) for reason in (0b01000, 0b10111)]
    assert [sent_to_old_rbc(request)["Q_TRACKDEL"] for request in requests] == [1, 0]
    assert (error(5)["M_ERROR"], error(6)["M_ERROR"], error(7), error(8)) == (5, 7, None, None)
    passive = Message(136, {}, [Packet(0, {**POSITION, "M_MODE": 15})])
    assert sent_to_old_rbc(passive).packet(0)["M_MODE"] == 3
    assert sent_to_old_rbc(Message(158, {"NID_TEXTMESSAGE": 1})) is None
