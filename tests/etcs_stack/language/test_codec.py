"""Bits spelt out from the SRS tables, against what the codec makes of them."""

import math

import pytest

from etcs_stack.language import (
    DecodeError,
    EncodeError,
    Message,
    Packet,
    content_problems,
    decode_message,
    decode_telegram,
    encode_message,
    encode_telegram,
    flat_fields,
    language_of,
    summary,
    tree,
    units,
)
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1, V2_2, V2_3, V3_0
from tests.etcs_stack.language.samples import (
    balise,
    bits,
    from_track,
    from_train,
    message,
    position,
    reporting,
    to_bytes,
    track_packet,
    train_packet,
)

HEADER = {"T_TRAIN": 1000, "M_ACK": 0, "NID_LRBG": 123 * 16384 + 101}
SECTIONS = (5, 1), (15, 400), (1, 0), (15, 600), (1, 0)
AUTHORITY = track_packet(15, (2, 1), (7, 0), (10, 1023), *SECTIONS, "000")


def tsr(nid_tsr, q_dir=1):
    return track_packet(65, (2, 1), (8, nid_tsr), (15, 100), (15, 50), "0", (7, 8), q_dir=q_dir)


def test_a_message_is_names_and_nested_lists():
    data = from_track(24, reporting())
    parameters = {"Q_DIR": 1, "Q_SCALE": 1, "T_CYCLOC": 5, "D_CYCLOC": 32767, "M_LOC": 1}
    locations = [{"D_LOC": 1200, "Q_LGTLOC": 1}]
    expected = Message(24, HEADER, [Packet(58, {**parameters, "locations": locations})])
    assert decode_message(data) == expected
    assert encode_message(expected) == data


def test_the_second_time_stamp_has_its_own_key():
    assert decode_message(from_track(8, (32, 77))).fields == {**HEADER, "T_TRAIN_REF": 77}


def test_the_first_element_joins_the_list():
    gradients = track_packet(21, (2, 1), (15, 0), "1", (8, 2), (5, 1), (15, 900), "0", (8, 255))
    assert decode_message(from_track(24, gradients)).packet(21)["gradients"] == [
        {"D_GRADIENT": 0, "Q_GDIR": 1, "G_A": 2},
        {"D_GRADIENT": 900, "Q_GDIR": 0, "G_A": 255},
    ]


def test_d_ref_is_signed_in_the_structure_and_unsigned_in_flat_fields():
    data = from_track(15, (4, 1), (2, 2), (16, 65536 - 30), (2, 1), (15, 500))
    assert decode_message(data)["D_REF"] == -30
    assert ("D_REF", 65506) in flat_fields(data)
    assert {c["name"]: c["meaning"] for c in tree(data)["children"]}["D_REF"] == "-300 m"


@pytest.mark.parametrize(
    ("version", "data", "last_fields"),
    [
        (V1_0, from_train(132, "1", position()), [("M_MODE", 0), ("M_LEVEL", 3)]),
        (V1_1, from_track(34, (2, 1), (2, 1), (15, 7), (15, 8)), [("L_TAFDISPLAY", 8)]),
        (V1_0, from_track(24, track_packet(44, (9, 102), "101")), [("OTHER_DATA", "101")]),
        (V2_1, from_train(159, train_packet(2, (7, 33), (5, 1), (7, 17))), [("M_VERSION", 17)]),
        (V2_2, from_train(136, position(mode=(5, 16))), [("M_MODE", 16), ("M_LEVEL", 3)]),
        (V2_3, from_train(150, "1", position(mode=(5, 17))), [("M_MODE", 17), ("M_LEVEL", 3)]),
        (V2_3, message(38, (32, 5), "1"), [("T_TRAIN", 5), ("M_ACK", 1)]),
        (
            V2_3,
            from_train(133, position(mode=(5, 0)), train_packet(10, "1", *[(12, 9)] * 6)),
            [("L_CONSISTREARENGINEMIN", 9), ("L_CONSISTREARENGINEMAX", 9)],
        ),
        (V3_0, from_track(24, track_packet(45, (2, 0))), [("Q_NETWORKTYPE", 0)]),
        (V3_0, from_track(24, track_packet(45, (2, 2), (24, 0x26210F))), [("NID_MN", 0x26210F)]),
        (
            V3_0,
            from_track(24, track_packet(70, (2, 1), "0", (15, 5), (2, 1), (16, 6), (5, 0))),
            [("M_LINEAXLELOADCAT", 6), ("N_ITER", 0)],
        ),
    ],
)
def test_layouts_of_other_versions(version, data, last_fields):
    assert flat_fields(data, version)[-len(last_fields) :] == last_fields
    assert content_problems(decode_message(data, version), version) == []


def test_a_renamed_variable_keeps_its_key():
    data = from_track(3, AUTHORITY)
    assert ("T_EMA", 1023) in flat_fields(data, V2_1)
    assert decode_message(data, V2_1).packet(15)["T_LOA"] == 1023


@pytest.mark.parametrize(
    ("version", "name", "raw", "spare"),
    [
        (V1_1, "M_MODE", 15, True),
        (V2_0, "M_MODE", 15, False),
        (V2_2, "M_MODE", 17, True),
        (V1_0, "M_ERROR", 8, True),
        (V2_1, "M_ERROR", 9, True),
        (V2_2, "M_ERROR", 10, False),
        (V2_1, "M_MODETEXTDISPLAY_END", 11, True),
        (V2_2, "V_TRAIN", 127, True),
        (V2_3, "V_TRAIN", 127, False),
        (V3_0, "M_LEVELTR", 4, True),
        (V3_0, "M_LEVELTEXTDISPLAY", 5, True),
        (V1_0, "NID_OPERATIONAL", 0xFFFFFFFF, False),
        (V2_0, "NID_OPERATIONAL", 0xFFFFFFFF, True),
        (V2_0, "NID_OPERATIONAL", 0x47A1FFFF, True),
    ],
)
def test_spare_values_by_version(version, name, raw, spare):
    assert language_of(version).variables[name].is_spare(raw) == spare


def test_a_telegram_picks_its_own_version_and_ignores_its_padding():
    data = balise(track_packet(200, (6, 9)), m_version=17)
    telegram = decode_telegram(data.ljust(104, b"\xff"))
    assert telegram.packets == [Packet(200, {"Q_DIR": 1, "NID_VBCMK": 9})]
    assert encode_telegram(telegram) == data
    assert decode_telegram(balise(bits((8, 0), (6, 9)))).packets == [Packet(0, {"NID_VBCMK": 9})]


def test_a_higher_y_is_read_as_the_highest_known_and_an_unknown_x_not_at_all():
    order = track_packet(32, "1", (10, 1), (14, 2), "0")
    assert decode_telegram(balise(order, m_version=0x2D)).packet(32)["NID_RBC"] == 2
    data = balise(order, m_version=0x40)
    unknown = decode_telegram(data)
    assert (unknown["NID_BG"], unknown.packets) == (101, [])
    assert [problem.kind for problem in content_problems(unknown)] == ["unknown_version"]
    assert encode_telegram(unknown) == data


def test_a_loop_message():
    data = to_bytes(bits("1", (7, 32), "1", (10, 123), (14, 7), tsr(1), (8, 255)), padding="1")
    assert summary(decode_telegram(data)) == "Loop 123/7: TSR 1: 40 km/h at 100 m for 50 m [65]"


@pytest.mark.parametrize(
    ("data", "bit", "field", "cause"),
    [
        (from_track(99), 0, "NID_MESSAGE", "has no message 99"),
        (from_track(24) + b"\0", 8, "L_MESSAGE", "says 10 bytes, but there are 11"),
        (from_track(24, reporting())[:15], 108, "D_CYCLOC", "says 19 bytes, but there are 15"),
        (from_track(8), 75, "T_TRAIN", "the message ends after 5 of this field's 32 bits"),
        (from_track(24, reporting(length=70)), 131, "D_LOC", "L_PACKET says 70 bits"),
        (from_track(24, reporting(length=74)), 85, "L_PACKET", "content ends after 72"),
        (from_track(24, reporting(length=900)), 85, "L_PACKET", "only 77 are left"),
        (from_track(24, track_packet(99, length=0)), 85, "L_PACKET", "header alone has 23"),
        (from_track(24, "1" * 24), 75, "NID_PACKET", "belongs in a telegram"),
    ],
)
def test_a_fault_names_bit_field_and_cause(data, bit, field, cause):
    with pytest.raises(DecodeError, match=cause) as raised:
        decode_message(data)
    assert (raised.value.bit, raised.value.field) == (bit, field)


def test_a_telegram_needs_packet_255():
    with pytest.raises(DecodeError, match="without packet 255"):
        decode_telegram(balise(tsr(1))[:-1])


def test_the_error_names_the_versions_that_fit():
    with pytest.raises(DecodeError, match=r"it fits system version 2\.2, 2\.3, 3\.0$"):
        decode_message(from_train(136, position(mode=(5, 0))), V2_0)


def test_a_version_is_named_even_if_the_message_has_a_problem_there():
    with pytest.raises(DecodeError, match=r"it fits system version 1\.0, 1\.1, 2\.0, 2\.1$"):
        decode_message(from_train(136, position(level=7)), V2_2)


def test_an_unknown_packet_is_kept_and_the_next_is_read():
    data = from_track(24, track_packet(99, "10110"), reporting())
    decoded = decode_message(data)
    assert decoded.packets[0] == Packet(99, {"Q_DIR": 1, "OTHER_DATA": "10110"}, opaque=True)
    assert decoded.packet(58)["T_CYCLOC"] == 5
    assert encode_message(decoded) == data


@pytest.mark.parametrize("version", [V1_1, V2_0, V2_1])
def test_a_tolerant_receiver_skips_a_malformed_packet_3_by_its_length(version):
    data = from_train(159, train_packet(3, (64, 0), (5, 0)))
    with pytest.raises(DecodeError, match="it says 90 bits"):
        decode_message(data, version)
    decoded = decode_message(data, version, tolerant=True)
    assert (decoded["NID_ENGINE"], decoded.packet(3)) == (4711, None)
    assert [p.kind for p in content_problems(decoded, version)] == ["malformed_packet"]
    assert encode_message(decoded, version) == data


def test_a_malformed_position_report_is_never_skipped():
    with pytest.raises(DecodeError):
        decode_message(from_train(136, train_packet(0, (20, 0))), tolerant=True)


@pytest.mark.parametrize(
    ("data", "version", "expected"),
    [
        (from_track(24, reporting(m_loc=5)), V2_0, [("spare_value", "7.5.1.69")]),
        (from_track(24, reporting(q_dir=3)), V2_0, [("spare_value", "7.5.1.103")]),
        (from_track(24, AUTHORITY), V2_0, [("packet_not_allowed", "8.4.4.4.1")]),
        (from_track(28, (32, 0), reporting()), V1_0, []),
        (from_track(28, (32, 0), reporting()), V2_0, [("packet_not_allowed", "8.4.4.4.1")]),
        (from_track(3), V2_0, [("packet_missing", "8.7.2")]),
        (from_track(3, reporting(), AUTHORITY), V2_0, [("packet_order", "8.4.1.2")]),
        (from_train(159), V2_0, []),
        (from_train(159), V2_1, [("packet_missing", "8.6.17")]),
        (from_track(24, track_packet(64)), V1_1, [("unknown_packet", "7.3.3.4")]),
        (from_track(24, reporting(), reporting(q_dir=0)), V2_0, []),
        (from_track(24, reporting(), reporting(q_dir=2)), V2_0, [("packet_repeated", "8.4.1.4")]),
        (from_track(24, tsr(1), tsr(2), tsr(255), tsr(255)), V2_0, []),
        (from_track(24, tsr(1), tsr(1)), V2_0, [("packet_repeated", "8.4.1.4")]),
        (from_track(24, track_packet(203, (31, 0))), V1_1, [("packet_missing", "6.5.1.7.5")]),
        (from_track(24, track_packet(245, (2, 2))), V2_3, [("packet_missing", "SRS 4.0.0")]),
        (message(39, (32, 0), "1", (24, 0)), V2_0, [("fixed_value", "8.4.4.6.3")]),
    ],
)
def test_problems_of_content(data, version, expected):
    problems = content_problems(decode_message(data, version), version)
    assert [(problem.kind, problem.clause) for problem in problems] == expected


def test_problems_of_telegrams_and_of_infill_units():
    def kinds(item, **options):
        return [problem.kind for problem in content_problems(item, **options)]

    assert kinds(decode_telegram(balise(reporting()))) == ["packet_not_allowed"]
    assert kinds(decode_telegram(balise(tsr(1), bits((8, 0), (6, 1))))) == ["packet_order"]
    default = decode_message(from_track(24, track_packet(254)))
    assert (kinds(default), kinds(default, medium="riu")) == (["packet_not_allowed"], [])


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"T_CYCLOC": 256}, "packet 58.T_CYCLOC: 256 does not fit: .* 0 to 255"),
        ({"T_CYCLOC": -1}, "-1 does not fit"),
        ({"T_CYCLOC": 5.0}, "5.0 does not fit"),
        ({"locations": [{"D_LOC": 1}]}, r"locations\[0\].Q_LGTLOC: is missing"),
        ({"locations": [{"D_LOC": 1, "Q_LGTLOC": 0}] * 32}, "it takes 0 to 31"),
    ],
)
def test_a_value_that_does_not_fit_is_named(change, text):
    decoded = decode_message(from_track(24, reporting()))
    decoded.packets[0].fields |= change
    with pytest.raises(EncodeError, match=text):
        encode_message(decoded)


def test_a_message_has_at_most_1023_bytes():
    data = Packet(44, {"Q_DIR": 1, "NID_XUSER": 0, "OTHER_DATA": "1" * 5000})
    with pytest.raises(EncodeError, match="at most 1023"):
        encode_message(Message(24, HEADER, [data, data]))


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (from_train(136, position()), "136 Train position report: FS L2, 80 km/h, 123/101 +250 m"),
        (from_track(3, AUTHORITY), "3 Movement authority: 1000 m to the EOA [15]"),
        (
            from_track(24, reporting()),
            "24 General message: report every 5 s, at 1 location, at every group [58]",
        ),
        (from_track(32, (7, 33)), "32 RBC/RIU system version: version 2.1"),
    ],
)
def test_summaries(data, line):
    assert summary(decode_message(data)) == line


def test_units():
    assert [units.to_metres(123, q_scale) for q_scale in (0, 1, 2)] == [12.3, 123, 1230]
    assert units.from_metres(0.3, 0, math.floor) == 3
    assert units.from_metres(1239, 2, math.floor) == 123
    assert (units.scale_for(32766), units.scale_for(10, 32767)) == (1, 2)
    assert (units.from_kmh(124), units.from_mps(units.to_mps(23)), units.to_kmh(3)) == (24, 23, 15)
    assert units.digits_to_bcd("0471", 32) == 0x0471FFFF
    assert units.bcd_to_digits(0x0471FFFF, 32) == "0471"
    with pytest.raises(EncodeError):
        units.scale_for(400_000)
