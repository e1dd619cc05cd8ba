from twisted.python.failure import Failure
from wsproto.events import BytesMessage

from rbc_emulator.web.stream import MAX_READERS
from tests.rbc_emulator.web.rig import Socket, add_train


def gathered(frames, key):
    return [item for frame in frames for item in frame.get(key, ())]


def test_a_reader_gets_the_state_and_then_only_what_changes(rig):
    add_train(rig.operator, 7)
    parked = add_train(rig.operator, 8, 5000, started=False)
    socket = Socket(rig)
    rig.advance(1)
    first = socket.frames()[0]
    assert [train["nid_engine"] for train in first["trains"]] == [7, 8]
    assert first["signals"]["S1"] == "clear"
    assert 155 in [row.get("message") for row in first["events"]]

    rig.operator.give({"drive": {}}, 7)
    rig.operator.give({"tsr": {"from": "2 km", "to": "1 km", "speed": "42 km/h"}})
    rig.advance(5)
    frames = socket.frames()
    assert {train["nid_engine"] for train in gathered(frames, "trains")} == {7}
    assert [(it["from_m"], it["kmh"]) for it in gathered(frames, "tsrs")] == [(1000, 40)]
    assert not gathered(frames, "signals")
    assert gathered(frames, "events")[0]["id"] > first["last"]

    rig.bench.remove_train(parked)
    rig.operator.give({"revoke_tsr": {}})
    rig.advance(2)
    frames = socket.frames()
    assert gathered(frames, "gone") == [8]
    assert [frame["tsrs"] for frame in frames if "tsrs" in frame] == [[]]


def test_a_reader_that_returns_goes_on_where_it_was(rig):
    for _ in range(3):
        rig.bench.order("clear_faults")
    socket = Socket(rig, "?after=4")
    rig.advance(1)
    assert [row["id"] for row in gathered(socket.frames(), "events")] == [5, 6]


def test_nothing_piles_up_for_a_stalled_reader(rig):
    stalled, other = Socket(rig), Socket(rig)
    rig.advance(1)
    stalled.frames()
    stalled.wire.producer.pauseProducing()
    for _ in range(1500):
        rig.bench.order("clear_faults")
    add_train(rig.operator)
    rig.advance(2)
    assert stalled.wire.value() == b""
    assert gathered(other.frames(), "trains")[-1]["mode"] == "FS"

    stalled.wire.producer.resumeProducing()
    rig.advance(1)
    frame = stalled.frames()[0]
    assert frame["missed"] > 1000
    assert frame["trains"][0]["mode"] == "FS"


def test_readers_are_limited_in_number_and_in_what_they_say(rig):
    sockets = [Socket(rig) for _ in range(MAX_READERS)]
    assert Socket(rig).status == 503
    talker = sockets[0]
    talker.frames()
    talker.protocol.dataReceived(talker.client.send(BytesMessage(bytes(1 << 20))))
    assert talker.wire.disconnected
    talker.protocol.connectionLost(Failure(ConnectionError()))
    assert Socket(rig).status == 101
