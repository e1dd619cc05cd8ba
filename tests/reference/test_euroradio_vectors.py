"""Every case of vectors/euroradio.json."""

import json

import pytest

from etcs_stack.euroradio import Data, Down, Keys, SafeConnection, Up, Write, ale, sapdu
from etcs_stack.euroradio.mac import CbcMac, Macs, session_key
from etcs_stack.identity import ENGINE, RBC, Address

unhex = bytes.fromhex


@pytest.fixture(scope="module")
def vectors(reference_file):
    return json.loads(reference_file("vectors/euroradio.json").read_text())


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def ends(case, keys):
    engine, rbc = Address(ENGINE, case["engine_id"]), Address(RBC, case["rbc_id"])
    return (
        SafeConnection.initiator(engine, rbc, keys, lambda _: unhex(case["rb"]), 0),
        SafeConnection.responder(rbc, keys, lambda _: unhex(case["ra"]), 0),
    )


def test_every_group_of_the_file_has_a_test_here(vectors):
    assert all(f"test_{group}" in globals() for group in vectors.keys() - {"about"})


def test_checksum(vectors):
    cases = vectors["checksum"]
    assert [f"{ale.checksum(unhex(c['header'])):04x}" for c in cases] == [
        c["checksum"] for c in cases
    ]


def test_cbc_mac(vectors):
    for case in vectors["cbc_mac"]:
        key, data = unhex(case["key"]), unhex(case["mac_input"])
        assert CbcMac(key)(data).hex() == case["mac"]
        # With k2 = k3 the closing steps cancel, which lays the chain bare.
        chain = CbcMac(key[:8] * 3)
        assert [chain(data[:size]).hex() for size in (8, 16, 24)] == case["steps"][:3]


def test_handshake_mac(vectors):
    for case in vectors["handshake_mac"]:
        kmac, ra, rb = (unhex(case[name]) for name in ("kmac", "ra", "rb"))
        macs = Macs(kmac, ra, rb)
        if case["sapdu"] == "AU2":
            pdu = sapdu.au2(Address(6, case["responder_id"]), macs, case["initiator_id"])
        else:
            pdu = sapdu.au3(macs, case["responder_id"])
        assert pdu[-8:].hex() == case["mac"]
        assert CbcMac(session_key(kmac, ra, rb))(unhex(case["mac_input"])).hex() == case["mac"]


def test_session_key(vectors):
    for case in vectors["session_key"]:
        key = session_key(*(unhex(case[name]) for name in ("kmac", "ra", "rb")))
        assert key.hex() == case["ksmac"]
        assert CbcMac(unhex(case["ksmac_odd_parity"]))(bytes(20)) == CbcMac(key)(bytes(20))


def test_long_dt(vectors):
    case = vectors["long_dt"]
    macs = Macs(*(unhex(vectors["connection"][name]) for name in ("kmac", "ra", "rb")))
    pdu = sapdu.dt(sapdu.FROM_RESPONDER, unhex(case["payload"]), macs, case["destination_id"])
    assert pdu[-8:].hex() == case["mac"]


def test_connection(vectors):
    case = vectors["connection"]
    train, rbc = ends(case, Keys.single(case["kmac"]))
    assert rbc.local == Address.rbc(case["nid_c"], case["nid_rbc"])
    assert rbc.local.dns_name == case["dns_name"]
    events = train.transport_up()
    for packet in case["packets"]:
        sender, receiver = (train, rbc) if packet["from"] == "engine" else (rbc, train)
        if packet["name"] == "DT":
            events = sender.send(unhex(packet["payload"]))
        elif packet["name"] == "DI":
            events = sender.release(packet["reason"], packet["subreason"])
        assert only(Write, events) == [Write(unhex(packet["tcp"]))], packet["name"]
        parsed = ale.read_packet(unhex(packet["tcp"]))
        assert (parsed.sequence, parsed.sapdu.hex()) == (packet["seq"], packet["sapdu"])
        events = receiver.receive(unhex(packet["tcp"]))
        if packet["name"] == "DT":
            assert events == [Data(unhex(packet["payload"]))]
    assert only(Down, events)[0].kind == "released"


def test_connection_zero_mac(vectors):
    case = vectors["connection_zero_mac"]
    train, rbc = ends(case, Keys.no_mac())
    events = train.transport_up()
    for packet in case["packets"]:
        events += (rbc if packet["from"] == "engine" else train).receive(unhex(packet["tcp"]))
    packets = case["packets"]
    sent = [ale.read_packet(write.data).sapdu.hex() for write in only(Write, events)]
    assert sent == [packet["sapdu"] for packet in packets[:4]]
    assert only(Up, events) == [Up(train.local), Up(rbc.local)]
    assert only(Data, events) == [Data(unhex(p["payload"])) for p in packets if "payload" in p]
    assert [down.kind for down in only(Down, events)] == ["released"]
