"""The on-board's radio and recorder against the tables of the specifications and a real line."""

import json
import re

from etcs_stack.language import (
    Packet,
    Telegram,
    content_problems,
    decode_message,
    decode_telegram,
    encode_message,
    encode_telegram,
)
from etcs_stack.language.version import V1_0, V2_0
from onboard_stub.jru import RECORD_NAMES, STATUS_MESSAGES, SYMBOLS
from onboard_stub.jru.layout import Var
from onboard_stub.jru.messages import BY_NUMBER
from onboard_stub.radio import for_operated_version, translate_telegrams
from onboard_stub.radio.indication import TRANSITIONS, Status
from tests.onboard_stub.radio.rig import RBC_A, Rig, new_outbox

# What a packet 3 of 1.0 leaves as it is (6.6.3.2.3 [2]).
KEPT = dict.fromkeys(
    ("Q_NVGUIPERM", "Q_NVSBFBPERM", "Q_NVINHSMICPERM", "M_NVAVADH", "M_NVEBCL", "Q_NVKINT"), 0
) | {f"A_NVMAXREDADH{n}": 0 for n in (1, 2, 3)}


def rows(path, start, end):
    text = path.read_text(encoding="utf-8")
    part = text[text.index(start) :].partition(end)[0]
    return [
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in part.splitlines()
        if line.startswith("|")
    ]


def recorded(reference_file, direction):
    lines = reference_file("vectors/amsterdam-utrecht.jsonl").read_text().splitlines()
    return [bytes.fromhex(r["hex"]) for r in map(json.loads, lines) if r["direction"] == direction]


def completed(packets):
    packets = [for_operated_version(packet, V1_0) for packet in packets]
    return [Packet(3, KEPT | p.fields) if p.nid == 3 else p for p in packets]


def test_every_recorded_rbc_message_is_consistent_and_becomes_valid_2_0(reference_file):
    payloads = recorded(reference_file, "rbc_to_train")
    rig = Rig(clock_start=decode_message(payloads[0], V1_0)["T_TRAIN"] - 300)
    rig.establish(m_version=16)
    for payload in payloads:
        rig.deliver(RBC_A, payload)
    messages = [notice.message for notice in rig.radio.take_notices()]
    assert (len(messages), rig.clauses("rejected"), rig.clauses("ignored")) == (58, [], [])
    for message in messages:
        message.packets = completed(message.packets)
        assert decode_message(encode_message(message, V2_0), V2_0) == message
        assert content_problems(message, V2_0) == []


def test_every_recorded_telegram_becomes_valid_2_0(reference_file):
    telegrams = list(map(decode_telegram, recorded(reference_file, "balise_to_train")))
    assert len(telegrams) == 206
    for old in telegrams:
        [new] = translate_telegrams([old], new_outbox())
        assert [p.nid for p in new.packets] == [p.nid for p in old.packets]
        new = Telegram({**new.fields, "M_VERSION": 32}, completed(new.packets))
        assert decode_telegram(encode_telegram(new)) == new


def test_the_indication_table(reference_file):
    path = reference_file("spec/subset-026/chapter-3.txt")
    status = {"No Connection": Status.NO_CONNECTION, "Connection Up": Status.UP}
    table = [
        (status.get(a, Status.LOST), status.get(b, Status.LOST), set(map(int, c.split(","))), p)
        for a, b, c, p in rows(path, "Table 1: Transitions between the indication", "Table 2")[1:]
    ]
    assert table == [(*row[:3], f"p{row.priority}") for row in TRANSITIONS]


def test_the_traction_and_category_tables_of_chapter_6(reference_file):
    def translated(packet):
        return translate_telegrams([Telegram({"M_VERSION": 16}, [packet])], new_outbox())[0].packets

    path = reference_file("spec/subset-026/chapter-6.txt")
    tractions = rows(path, "| M_TRACTION | M_VOLTAGE |", "[14]")
    categories = rows(path, "| NC_DIFF | Q_DIFF |", "[4]")
    assert (len(tractions), len(categories)) == (24, 15)
    for old, *new in tractions[1:]:
        [packet] = translated(Packet(39, {"M_TRACTION": int(old)}))
        assert [str(packet.get(name, "-")) for name in tractions[0][1:]] == new
    for old, *new in categories[1:]:
        speeds = [{"categories": [{"NC_DIFF": int(old), "V_DIFF": 1}]}]
        [category] = translated(Packet(27, {"speeds": speeds}))[0]["speeds"][0]["categories"]
        assert [str(category.get(name, "-")) for name in categories[0][1:]] == new


def test_the_juridical_messages_and_their_bit_sets(reference_file):
    path = reference_file("spec/subset-027.txt")

    def numbered(start, end):
        return {int(row[0]): row[1] for row in rows(path, start, end) if row[0].isdigit()}

    assert numbered("Table 1: Juridical", "4.2.2 ").keys() == RECORD_NAMES.keys()
    assert numbered("4.2.4.21 ", "4.2.4.22 ") == dict(enumerate(SYMBOLS, 1))
    texts = numbered("4.2.4.23 ", "4.2.4.24 ").values()
    assert tuple(text.replace("\N{EN DASH}", "-") for text in texts) == STATUS_MESSAGES


def test_the_field_lists_of_the_plain_juridical_messages(reference_file):
    path = reference_file("spec/subset-027.txt")
    language = json.loads(reference_file("spec/language-2.0.json").read_text(encoding="utf-8"))
    plain = [m for m in BY_NUMBER.values() if m.items and all(type(i) is Var for i in m.items)]
    assert len(plain) == 30
    for layout in plain:
        listed = [
            (row[0], int(row[1] or language["variables"][row[0]]["bits"]))
            for row in rows(path, f"\n4.2.4.{layout.nid} ", "\n\n")
            if re.fullmatch("[A-Z_]+", row[0])
        ]
        if layout.nid == 21:
            listed = [("DMI_SYMB_STATUS", 87)]  # its own table; the field list has 66
        assert [(item.name, item.bits) for item in layout.items] == listed
