import json
import re

import pytest

from rbc_emulator.bench.bench import BENCH_ORDERS
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent
from rbc_emulator.bench.overheard import Overheard
from rbc_emulator.web.history import KEPT_EVENTS
from tests.rbc_emulator.web.rig import add_train

ORDERS = "/api/trains/7/orders"


def messages(rig):
    return [row["message"] for row in rig.ask("/api/events").json["events"] if "message" in row]


def test_a_train_is_listed_with_its_mode_position_and_authority(rig):
    assert rig.ask("/api/trains").json == []
    add_train(rig.operator)
    (train,) = rig.ask("/api/trains").json
    assert (train["nid_engine"], train["mode"], train["position_m"]) == (7, "FS", 150)
    assert train["confidence_m"][0] < 150 < train["confidence_m"][1] < train["eoa_m"]
    assert (train["lrbg"], train["unit"]) == ("123/101", "RBC 123/45")
    described = rig.ask("/api/openapi.json").json["components"]["schemas"]["Train"]
    assert set(train) == set(described["properties"])


@pytest.mark.parametrize(
    ("order", "outcome", "exchange"),
    [
        ({"position_reports": {"every": "5 s"}}, "acknowledged", [24, 146]),
        ({"shorten_ma": {"to": "2000 m"}}, "granted", [9, 137]),
        ({"end_session": {}}, "terminated", [24, 156]),
    ],
)
def test_an_order_answers_with_its_outcome(rig, order, outcome, exchange):
    add_train(rig.operator)
    before = len(messages(rig))
    reply = rig.ask(ORDERS, order)
    assert (reply.status, reply.json["outcome"]) == (200, outcome)
    assert [nid for nid in messages(rig)[before:] if nid in exchange] == exchange


def test_a_radio_fault_leaves_an_order_unanswered(rig):
    add_train(rig.operator)
    fault = {"radio_fault": {"action": "drop", "message": [9]}}
    assert rig.ask("/api/orders", fault).json["outcome"] == "done"
    assert rig.ask("/api/faults").json == [{"nid_engine": None, **fault}]
    assert rig.ask(ORDERS, {"shorten_ma": {"to": "2 km"}}).json["outcome"] == "no_answer"


def test_a_signal_is_set_by_an_order_in_yaml(rig):
    rig.ask("/api/orders", b"signal: {id: S2, aspect: stop}", content_type="application/yaml")
    assert [name for name, it in rig.ask("/api/signals").json.items() if it == "stop"] == ["S2"]


def test_our_train_is_driven_by_orders(rig):
    add_train(rig.operator, started=False)
    refusal = rig.ask(ORDERS, {"driver": "override"})
    assert (refusal.status, refusal.json["outcome"]) == (409, "refused")
    rig.ask(ORDERS, {"tiu": {"power": True}})
    rig.ask(ORDERS, {"tiu": {"cab": "A"}})
    assert rig.ask("/api/trains/7").json["cab"]["prompt"] == "driver_id"
    rig.ask(ORDERS, {"driver": {"driver_id": "D1"}})
    assert rig.ask("/api/trains/7").json["cab"]["prompt"] != "driver_id"
    rig.ask(ORDERS, {"driver": "start_mission"})
    rig.ask(ORDERS, {"drive": {"speed": "40 km/h"}})
    rig.advance(60)
    train = rig.ask("/api/trains/7").json
    assert train["speed_kmh"] == pytest.approx(40, abs=1.5)
    assert train["cab"]["permitted_kmh"] == 120
    assert [3500, 80] in [
        [round(x, -2), v] for x, v in rig.ask("/api/trains/7/curves").json["mrsp"]
    ]


def test_what_is_overheard_agrees_with_what_the_trackside_knows(rig):
    overheard = Overheard(rig.bench.line)
    rig.bench.subscribe(MessageEvent, overheard.on_message)
    rig.bench.subscribe(ConnectionEvent, overheard.on_connection)
    add_train(rig.operator)
    rig.ask(ORDERS, {"drive": {}})
    for order, eoa in (
        ({"give_ma": {"to": "4 km"}}, 4000),
        ({"shorten_ma": {"to": "3200 m"}}, 3200),
        ({"shorten_ma": {"to": "1 km"}}, 3200),  # too near, so rejected
        ({"emergency_stop": {"at": "3 km"}}, 3000),
    ):
        rig.advance(20)
        rig.ask(ORDERS, order)
        heard, known = overheard.view(7), rig.bench.trackside.core.train(7)
        assert heard.eoa == eoa
        assert (heard.position, heard.confidence) == (known.position, known.confidence)
    rig.ask(ORDERS, {"end_session": {}})
    rig.advance(2)
    assert (overheard.view(7).session, overheard.view(7).connected) == ("terminated", False)


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        (ORDERS, b"", 400, "empty"),
        (ORDERS, b"{'a'", 400, "not JSON"),
        (ORDERS, b"\xff\xfe\xfd", 400, "not JSON"),
        (ORDERS, b'{"tsr": {"id": NaN}}', 400, "NaN"),
        (ORDERS, b'{"end_session": {}, "end_session": {}}', 400, "twice"),
        (ORDERS, b"[" * 50_000, 400, "nested"),
        (ORDERS, b"[" * 20 + b"]" * 20, 400, "nested"),
        (ORDERS, b" " * 70_000, 413, "64 KiB"),
        (ORDERS, [], 400, "one name"),
        (ORDERS, {"shorten": {}}, 400, "did you mean 'shorten_ma'"),
        (ORDERS, {"shorten_ma": {"to": 2000}}, 400, "needs a unit"),
        (ORDERS, {"driver": "strat"}, 400, "did you mean 'start'"),
        (ORDERS, {"driver": {"start_mission": {"cab": "C"}}}, 400, "cab"),
        (ORDERS, {"tiu": None}, 400, "takes signals"),
        (ORDERS, {"signal": {"id": "S9", "aspect": "stop"}}, 409, "no signal 'S9'"),
        ("/api/orders?train=7", {"clear_faults": {}}, 400, "unknown parameter"),
        ("/api/trains/8/orders", {"end_session": {}}, 404, "NID_ENGINE 8"),
        ("/api/trains/x/orders", {"end_session": {}}, 404, "not a NID_ENGINE"),
        (ORDERS, None, 405, "POST"),
        ("/api/train", None, 404, "did you mean '/api/trains'"),
        ("/api/events?after=-1", None, 400, "after"),
        ("/api/decode?hex=zz", None, 400, "z"),
        ("/api/decode?hex=00&version=9", None, 400, "version"),
        ("/api/stream", None, 426, "WebSocket"),
        ("/../server.py", None, 404, "there is no"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_request_is_told_its_cause(rig, path, body, status, words):
    add_train(rig.operator, started=False)
    reply = rig.ask(path, body)
    assert (reply.status, "application/json" in reply.headers) == (status, True)
    assert words in reply.json["error"]


def test_events_are_numbered_and_the_oldest_are_dropped(rig):
    for _ in range(KEPT_EVENTS // 2 + 3):
        rig.bench.order("clear_faults")
    first = rig.ask("/api/events").json
    assert (first["missed"], first["events"][0]["id"], first["last"]) == (6, 7, 1006)
    assert rig.ask("/api/events?after=1006").json["events"][0]["id"] == 1007
    assert rig.ask("/api/events?after=99999").json["events"] == []


def test_the_description_has_every_order_and_no_loose_reference(rig):
    text = rig.ask("/api/openapi.json").body.decode()
    schemas = json.loads(text)["components"]["schemas"]
    assert set(schemas["Order"]["properties"]) == {*BENCH_ORDERS, "driver", "drive", "tiu"}
    assert set(re.findall(r'"\$ref": "#/components/schemas/(\w+)"', text)) <= set(schemas)
    assert "$defs" not in text
    assert schemas["ShortenMa"]["required"] == ["to"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("media_type", ["application/json", "application/yaml"])
def test_an_order_saved_on_windows_reads_like_a_clean_one(rig, encoding, media_type):
    text = '{"Signal": {\r\n  "ID": "S1", "aspect": "STOP"}}\r\n'
    assert rig.ask("/api/orders", text.encode(encoding), content_type=media_type).status == 200
    assert not rig.bench.signals.is_clear("S1")
