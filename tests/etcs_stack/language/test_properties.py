"""What holds for every layout of every version, and for any bytes."""

import json
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.language import (
    VERSIONS,
    DecodeError,
    EncodeError,
    Message,
    Packet,
    Telegram,
    content_problems,
    decode_message,
    decode_telegram,
    encode_fields,
    encode_message,
    encode_telegram,
    explain,
    flat_fields,
    from_form,
    language_of,
    summary,
    to_form,
    tree,
    tree_text,
)
from etcs_stack.language.layout import Q_DIR, Variable, same_level
from etcs_stack.language.reading import read_message, read_telegram
from tests.etcs_stack.language.samples import branches, content

each_version = pytest.mark.parametrize("version", VERSIONS, ids=str)


def samples(version, random):
    """Messages and telegrams that between them take every branch of every layout."""
    language = language_of(version)
    for layout in language.messages.values():
        yield Message(layout.nid, content(layout.fields, random, set()))
    for from_train in (False, True):
        for layout in language.packets(from_train).values():
            wanted, taken = set(branches(layout.fields)), set()
            items = (Q_DIR, *layout.fields) if Q_DIR in layout.header else layout.fields
            while layout.nid != 255:
                known = len(taken)
                packet = Packet(layout.nid, content(items, random, taken))
                if len(taken) > known or not wanted:
                    yield from carriers(language, layout, packet, random)
                if taken == wanted:
                    break


def carriers(language, layout, packet, random):
    if layout.from_train or {"rbc", "riu"} & set(layout.media):
        carrier = language.messages[136 if layout.from_train else 24]
        yield Message(carrier.nid, content(carrier.fields, random, set()), [packet])
    elif headers := [header for header in language.telegrams if header.medium in layout.media]:
        header = random.choice(headers)
        fields = content(header.fields, random, set()) | header.fixed
        yield Telegram(fields | {"M_VERSION": language.version.m_version}, [packet])


def encoded(item, version):
    return encode_message(item, version) if isinstance(item, Message) else encode_telegram(item)


@each_version
def test_every_packet_and_branch_round_trips_as_bits_as_fields_and_as_a_form(version):
    for item in samples(version, Random(version.m_version)):
        data = encoded(item, version)
        radio = isinstance(item, Message)
        assert (decode_message(data, version) if radio else decode_telegram(data)) == item
        assert encode_fields(flat_fields(item, version), version) == data
        assert from_form(json.loads(json.dumps(to_form(item, version))), version) == item
        assert summary(item, version).isprintable()


def check_any_bytes(data, version, radio, tolerant=False):
    """Only DecodeError is raised, and the fast decoder agrees with the field-by-field reader."""
    fault = (read_message(data, version, tolerant) if radio else read_telegram(data)).fault
    try:
        item = decode_message(data, version, tolerant) if radio else decode_telegram(data)
    except DecodeError as error:
        assert 0 <= error.bit <= len(data) * 8
        assert error.cause == fault.cause
    else:
        assert fault is None
        content_problems(item, version)
        assert summary(item, version).isprintable()
        kind = "radio" if radio else "balise"
        assert flat_fields(item, version) == flat_fields(data, version, kind, tolerant)


@given(st.binary(max_size=120), st.sampled_from(VERSIONS), st.booleans())
def test_arbitrary_bytes(data, version, radio):
    check_any_bytes(data, version, radio)
    text = tree_text(tree(data, version, "radio" if radio else "balise"), bits=True)
    assert text.replace("\n", "").isprintable()


@each_version
def test_damaged_messages(version):
    """Random bytes seldom get past L_MESSAGE; these get into every packet."""
    random = Random(version.m_version)
    for item in samples(version, random):
        data = encoded(item, version)
        flipped = int.from_bytes(data) ^ 1 << random.randrange(len(data) * 8)
        cut = bytearray(data[: random.randrange(3, len(data))])
        if isinstance(item, Message):
            cut[1:3] = len(cut) >> 2, len(cut) << 6 & 255 | cut[2] & 63
        for damaged in (flipped.to_bytes(len(data)), bytes(cut)):
            check_any_bytes(damaged, version, isinstance(item, Message), random.random() < 0.5)


@pytest.mark.parametrize("data", [b"", b"\x88", b"\xa0" + bytes(5000), b"\x88" * 5000])
@pytest.mark.parametrize("decode", [decode_message, decode_telegram])
def test_nothing_and_far_too_much(decode, data):
    with pytest.raises(DecodeError):
        decode(data)


@each_version
def test_a_form_with_a_value_of_the_wrong_type_raises_only_encode_error(version):
    random = Random(version.m_version)
    odd = [
        None,
        True,
        -1,
        2**70,
        1.5,
        "",
        "x",
        "1e9 m",
        "9" * 50,
        "²",
        [],
        [[]],
        {},
        {1: 2},
        [None],
    ]
    refused = 0
    for item in samples(version, random):
        form = node = to_form(item, version)
        key = random.choice(list(node))
        while isinstance(node[key], list | dict) and node[key] and random.random() < 0.9:
            node = node[key]
            key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if "packets" in form and node is form and random.random() < 0.7:
            node = form["packets"][0]
            key = random.choice(list(node))
        node[key] = random.choice(odd)
        try:
            from_form(form, version)
        except EncodeError:
            refused += 1
    assert refused > 50


@each_version
def test_no_key_overwrites_another_and_every_layout_is_explained(version):
    def check(items):
        level = list(same_level(items))
        keys = [item.key for item in level if isinstance(item, Variable)]
        assert len(keys) == len(set(keys))
        for item in level:
            if hasattr(item, "fields"):
                check(item.fields)

    language = language_of(version)
    for layout in language.layouts:
        check(layout.header + layout.fields)
    for nid, layout in language.track_packets.items():
        assert layout.name in explain("packet", nid, version)
    for nid, layout in language.messages.items():
        assert layout.name in explain("message", nid, version)
        assert layout.allowed_packets() <= set(language.packets_of(nid))
