"""Subset-027, section 4.2."""

from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.language import Message, encode_message
from etcs_stack.language.version import V1_0, V2_0
from etcs_stack.modes import Level, Mode
from onboard_stub.jru import CutShort, Header, JruEncoder, JruError, file_start, read_records
from onboard_stub.jru.layout import Repeat, Text, Var, When
from onboard_stub.jru.messages import LAYOUTS
from onboard_stub.jru.view import as_json, as_text

HEADER = Header(
    time=datetime(2024, 2, 29, 13, 5, 59, 950_000, UTC).timestamp(),
    position={"Q_SCALE": 1, "NID_LRBG": 2015333, "D_LRBG": 50, "Q_DIRLRBG": 1, "Q_DLRBG": 0}
    | {"L_DOUBTOVER": 7, "L_DOUBTUNDER": 8},
    speed=25.0,
    driver_id="0123456789ABCDE\xe9",
    nid_engine=4711,
    level=Level.L2,
    mode=Mode.OS,
)
record = JruEncoder(lambda: HEADER)


def test_the_bits_of_a_record():
    fields = [
        *[(3, 8), (39, 11), (24, 7), (2, 4), (29, 5), (13, 5), (5, 6), (59, 6), (19, 5)],
        *[(1, 2), (2015333, 24), (50, 15), (1, 2), (0, 2), (7, 15), (8, 15), (90, 10)],
        *[(character, 8) for character in b"0123456789ABCDE\xe9"],
        *[(4711, 24), (32, 7), (3, 3), (1, 4), (1, 1), (0, 3)],
    ]
    bits = "".join(f"{value:0{width}b}" for value, width in fields)
    assert record("emergency_brake", {"M_BRAKE_COMMAND_STATE": True}) == int(bits, 2).to_bytes(39)


def test_unknown_values_and_standstill():
    [read] = read_records(JruEncoder(Header)("general", {}))
    names = ("YEAR", "MONTH", "DAY", "HOUR", "TTS", "NID_LRBG", "V_TRAIN", "DRIVER_ID")
    assert [read.header[name] for name in names] == [127, 15, 0, 31, 31, 2**24 - 1, 1023, "?" * 16]


@pytest.mark.parametrize(
    ("name", "variable", "value", "raw"),
    [
        ("dmi_symbols", "DMI_SYMB_STATUS", ["LE04", "ST03", "TC12"], 1 << 3 | 1 << 39 | 1 << 54),
        ("dmi_status_messages", "SYSTEM_STATUS_MESSAGE", ["Emergency stop"], 1 << 16),
        ("driver_action", "M_DRIVER_ACTION", "confirm_integrity", 0b0001_1010),
        ("driver_action", "M_DRIVER_ACTION", "scroll_down", 0b0010_1010),
    ],
)
def test_named_values(name, variable, value, raw):
    [read] = read_records(record(name, {variable: value}))
    assert (read.fields[variable], read.meanings[variable]) == (raw, value)


def draw_values(draw, items):
    values = {}
    for item in items:
        if isinstance(item, Var):
            values[item.name] = draw(st.integers(0, 2**item.bits - 1))
        elif isinstance(item, When):
            values |= draw_values(draw, item.items) if values[item.name] in item.values else {}
        elif isinstance(item, Repeat):
            count = draw(st.integers(item.at_least, 2))
            values[item.name] = [draw_values(draw, item.items) for _ in range(count)]
        elif isinstance(item, Text):
            values[item.name] = draw(st.binary(max_size=20)).decode("latin-1")
        else:
            values["data"] = draw(st.binary(max_size=20))
    return values


@given(st.data())
def test_every_message_reads_back_and_can_be_shown(data):
    for layout in LAYOUTS:
        values = draw_values(data.draw, layout.items)
        [read] = read_records(record(layout.name, values))
        assert (read.nid, read.fields) == (layout.nid, values)
        assert as_text(read).isprintable()
        assert as_json(read)["time"] == "2024-02-29T13:05:59.95Z"


def test_a_radio_message_is_read_in_the_version_of_its_rbc():
    header = {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 5}
    stop = {"NID_EM": 2, "Q_SCALE": 1, "Q_DIR": 1, "D_EMERGENCYSTOP": 700}
    payloads = (
        encode_message(Message(32, {**header, "M_VERSION": 16}), V2_0),
        encode_message(Message(15, {**header, **stop}), V1_0),
    )
    data = [record("message_from_rbc", {"NID_C": 1, "NID_RBC": 2, "data": p}) for p in payloads]
    _, read = read_records(b"".join(data))
    names = ("NID_MESSAGE_JRU", "NID_MESSAGE", "NID_RBC", "D_EMERGENCYSTOP", "NID_LRBG", "M_MODE")
    assert [read.values(name) for name in names] == [[9], [15], [2], [700], [5], [1]]


def test_overlong_data_are_cut_to_what_l_message_can_say():
    [read] = read_records(record("proprietary", {"data": b"x" * 5000}))
    assert read.fields["data"] == b"x" * 2008


@pytest.mark.parametrize(
    ("name", "values", "text"),
    [
        ("generel", {}, "did you mean 'general'"),
        ("ntc_selected", {}, "NID_NTC cannot be None"),
        ("ntc_selected", {"NID_NTC": 256}, "8 bits"),
        ("ntc_selected", {"NID_NTC": -1}, "8 bits"),
        ("dmi_symbols", {"DMI_SYMB_STATUS": {"ST99"}}, "no 'ST99'"),
    ],
)
def test_a_wrong_value_is_refused(name, values, text):
    with pytest.raises(ValueError, match=text):
        record(name, values)


@pytest.mark.parametrize("kept", [1, 2, 3, 38])
def test_a_file_cut_short_gives_its_whole_records(kept):
    records = read_records(file_start() + record("general", {})[:kept])
    assert next(records).name == "proprietary"
    with pytest.raises(CutShort, match=f"^byte {len(file_start())}: "):
        next(records)


@given(st.integers(0, 140), st.integers(1, 255))
def test_a_damaged_file_is_shown_or_refused_with_an_offset(place, flip):
    data = bytearray(file_start() + record("start_plain_text", {"X_TEXT": "Stop"}) * 2)
    data[place] ^= flip
    try:
        assert all(as_text(read).isprintable() for read in read_records(bytes(data)))
    except JruError as error:
        offset = error.offset
    else:
        offset = 0
    assert 0 <= offset < len(data)
