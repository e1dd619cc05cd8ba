"""The form that people write, against bits spelt out from the SRS tables."""

import pytest

from etcs_stack.errors import InputError
from etcs_stack.language import (
    EncodeError,
    Metres,
    encode_message,
    encode_telegram,
    from_form,
    language_of,
    matches,
    packet_from_form,
    raw_value,
)
from etcs_stack.language.version import V2_0, V2_1
from tests.etcs_stack.language.samples import balise, from_track, reporting, track_packet

VARIABLES = language_of(V2_0).variables
HEADER = {"T_TRAIN": 1000, "NID_LRBG": "123/101"}
REPORTING = {
    "packet": 58,
    "Q_DIR": "nominal",
    "T_CYCLOC": "5 s",
    "M_LOC": "every group",
    "locations": [{"D_LOC": "1.2 km", "Q_LGTLOC": "max safe front"}],
}


def general(packet, **more):
    return encode_message(from_form({"message": 24, "packets": [packet], **more}, V2_0, HEADER))


def test_lengths_counts_scale_and_defaults_are_filled_in():
    assert general(REPORTING) == from_track(24, reporting())


def test_a_telegram():
    form = {"telegram": "balise", "n_total": 1, "Q_LINK": "linked", "packets": [{"packet": 254}]}
    telegram = from_form(form, V2_1, {"NID_C": 123, "NID_BG": 101})
    assert encode_telegram(telegram) == balise(track_packet(254, q_dir=2), m_version=33)


@pytest.mark.parametrize(
    ("name", "value", "raw"),
    [
        ("T_TRAIN", "12,5 s", 1250),
        ("T_CYCLOC", "2 min", 120),
        ("V_TSR", "120 km/h", 24),
        ("V_MAIN", "0 km/h", 0),
        ("D_REF", "-30 m", -30),
        ("D_SR", "Infinite", 32767),
        ("M_MODE", "sr", 2),
        ("M_LOC", "every_group", 1),
        ("M_ACK", True, 1),
        ("M_VERSION", 2.1, 33),
        ("NID_LRBG", "1/2", 16386),
        ("NID_OPERATIONAL", "0471", 0x0471FFFF),
        ("NID_OPERATIONAL", "0x00004711", 0x4711),
        ("NID_RADIO", "short number", 2**64 - 1),
        ("NC_TRAIN", ["freight P", "passenger"], 5),
        ("NC_CDTRAIN", "130mm", 2),
        ("A_NVP12", "1.15 m/s2", 23),
        ("M_NVKVINT", 0.7, 35),
        ("G_A", "12 \N{PER MILLE SIGN}", 12),
        ("M_CURRENT", "500 A", 50),
        ("T_VBC", "1 day", 1),
    ],
)
def test_values(name, value, raw):
    assert raw_value(VARIABLES[name], value) == raw


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("V_TSR", "123 km/h", "0 km/h to 600 km/h in steps of 5 km/h"),
        ("V_TSR", "605 km/h", "does not fit"),
        ("T_CYCLOC", "255 s", "0 s to 254 s"),  # it would mean "never"
        ("T_CYCLOC", 256, "raw 0 to 255"),
        ("T_CYCLOC", "5 m", "not a unit of duration"),
        ("T_CYCLOC", 2.5, "needs a unit"),
        ("M_LOC", "evry group", "did you mean 'every group'"),
        ("NID_OPERATIONAL", 4711, "put it in quotes"),
        ("NID_LRBG", "1024/1", "NID_C is 0 to 1023"),
    ],
)
def test_values_that_do_not_fit(name, value, text):
    with pytest.raises(EncodeError, match=text):
        raw_value(VARIABLES[name], value)


@pytest.mark.parametrize(
    ("start", "length", "expected"),
    [
        ("100 m", "2 km", (1, 100, 2000)),
        ("0.5 m", "2 km", (0, 5, 20000)),
        ("100 m", "40 km", (2, 10, 4000)),
        (100, "2 km", (1, 100, 2000)),
    ],
)
def test_the_scale_is_chosen_to_hold_every_distance(start, length, expected):
    packet = packet_from_form({"packet": 138, "D_STARTREVERSE": start, "L_REVERSEAREA": length})
    assert (packet["Q_SCALE"], packet["D_STARTREVERSE"], packet["L_REVERSEAREA"]) == expected


def test_a_raw_distance_is_never_rescaled():
    with pytest.raises(EncodeError, match="L_REVERSEAREA: 40000 m does not fit"):
        packet_from_form({"packet": 138, "D_STARTREVERSE": 100, "L_REVERSEAREA": "40 km"})


def test_qualifiers_follow_from_the_fields_given():
    form = {"packet": 15, "L_ENDSECTION": "1 km", "D_DP": "50 m", "V_RELEASEDP": "calculated"}
    packet = packet_from_form({**form, "V_EMA": "40 km/h"}, V2_1)
    assert [packet[key] for key in ("Q_DANGERPOINT", "Q_OVERLAP", "V_LOA")] == [1, 0, 8]


def test_a_resolver_turns_places_into_distances():
    def resolve(variable, value, path):
        if value != "at S1":
            return value
        assert (variable.name, path) == ("D_LOC", ("packets", 0, "locations", 0, "D_LOC"))
        return Metres(1199.7)

    packet = {**REPORTING, "locations": [{"D_LOC": "at S1", "Q_LGTLOC": 1}]}
    message = from_form({"message": 24, "packets": [packet]}, V2_0, HEADER, resolve)
    assert encode_message(message) == from_track(24, reporting())


def test_a_resolver_s_error_gets_the_path():
    def resolve(variable, value, path):
        raise InputError("there is no such signal")

    with pytest.raises(EncodeError, match=r"^D_SR: there is no such signal"):
        from_form({"message": 2, "D_SR": "S9"}, V2_0, HEADER, resolve)


@pytest.mark.parametrize(
    ("change", "data"),
    [
        ({"M_LOC": 5}, from_track(24, reporting(m_loc=5))),
        ({"L_PACKET": 70}, from_track(24, reporting(length=70))),
        ({"N_ITER_locations": 3}, from_track(24, reporting()[:51] + "00011" + reporting()[56:])),
    ],
)
def test_what_is_wrong_must_be_forced(change, data):
    with pytest.raises(EncodeError, match="force: true") as raised:
        general(REPORTING | change)
    assert raised.value.path == ("packets", 0, *change)
    assert general(REPORTING | change, force=True) == data


def test_an_unknown_packet_and_a_wrong_message_length():
    unknown = {"packet": 99, "Q_DIR": 1, "OTHER_DATA": "0xA"}
    with pytest.raises(EncodeError, match="has no packet 99"):
        general(unknown)
    assert general(unknown, force=True) == from_track(24, track_packet(99, "1010"))
    assert general(REPORTING, L_MESSAGE=4, force=True)[1:3] == b"\x01\x00"


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ({"packet": 66, "NID_TRS": 1}, "NID_TRS: there is no such field here; did you mean"),
        ({"packet": 66}, "NID_TSR is missing"),
        ({"packet": 180, "Q_LSSMA": "off", "T_LSSMA": 1}, "T_LSSMA: is not sent"),
        ({"packet": 21}, "gradients is missing; it is a list of {D_GRADIENT, Q_GDIR, G_A}"),
        ({"packet": 132, "Q_ASPECT": "go"}, "message 24 may not carry packet 132"),
        ({"packet": 66, "NID_TSR": 1, "nid_tsr": 2}, "is given twice"),
    ],
)
def test_mistakes(form, text):
    with pytest.raises(EncodeError, match=text):
        general(form)


def test_matching():
    assert matches(VARIABLES["M_MODE"], 0, "FS")
    assert not matches(VARIABLES["T_CYCLOC"], 6, "5 s")
    assert matches(VARIABLES["D_LRBG"], 25, "250 m", q_scale=2)
    assert not matches(VARIABLES["D_LRBG"], 25, "251 m", q_scale=2)
    assert not matches(VARIABLES["D_LRBG"], 32767, "32767 m")
    with pytest.raises(EncodeError):
        matches(VARIABLES["M_MODE"], 0, "XX")
