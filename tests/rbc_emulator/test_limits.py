"""Limits of docs/limits.md on a running bench. The large ones are lowered, to be quick."""

import pytest
from twisted.internet.address import IPv4Address

from etcs_stack.errors import InputError
from rbc_emulator.bench.operator import Operator
from rbc_emulator.capture import replay
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.replay import recorded
from rbc_emulator.proxy import Proxy, plan
from rbc_emulator.rbc import sessions
from rbc_emulator.scenario import stage
from rbc_emulator.web import history
from tests.rbc_emulator.rbc.playbook import Railway
from tests.rbc_emulator.scenario.support import IN_FS, play
from tests.rbc_emulator.web.rig import Rig, add_train, served_bench


def test_trains_known_to_the_trackside(monkeypatch):
    monkeypatch.setattr(sessions, "MAX_TRAINS", 2)
    railway = Railway()
    for engine in (1, 2, 3):
        railway.peer(engine).send(155)
    assert [train.nid_engine for train in railway.trackside.trains()] == [1, 2]
    assert "known already" in railway.decided("rejected")[0].text


def test_messages_waiting_in_a_session():
    railway = Railway(rbc_settings={"answer_timeout": "60 s"})
    train = railway.running()
    for number in range(257):
        assert not railway.decided("dropped")
        railway.order("text", train, text=str(number))
    assert "256 are waiting" in railway.decided("dropped")[0].text


def test_radio_faults_in_force():
    bench = served_bench()
    fault = {"radio_fault": {"action": "drop"}}
    outcomes = [bench.run(bench.order(fault)).outcome for _ in range(101)]
    assert outcomes == ["done"] * 100 + ["refused"]


def test_orders_in_a_fault_file(tmp_path):
    (path := tmp_path / "faults.yaml").write_text("format: 1\norders:\n" + "- a\n" * 1001)
    with pytest.raises(InputError, match="at most 1000"):
        plan.read_plan(path, [], Proxy(served_bench(), None))


def test_events_of_a_scenario(tmp_path, monkeypatch):
    monkeypatch.setattr(stage, "MAX_EVENTS", 20)
    assert "limit of 20 events" in play(tmp_path, IN_FS).reason


def test_messages_of_a_replay(monkeypatch):
    monkeypatch.setattr(recorded, "MAX_MESSAGES", 5)
    with pytest.raises(InputError, match="more than 5 messages"):
        replay.to_scenario(Capture("demo"), "track", None, None)


def test_control_connections_and_their_idle_time():
    rig = Rig()
    wires = [rig.connect()[1] for _ in range(256)]
    assert rig.factory.buildProtocol(IPv4Address("TCP", "127.0.0.1", 50000)) is None
    rig.reactor.advance(61)
    assert all(wire.disconnecting for wire in wires)
    rig.port.stop()


def test_the_capture_that_the_control_port_keeps(monkeypatch):
    monkeypatch.setattr(history, "MAX_CAPTURE", 1000)
    bench = served_bench()
    spool = history.CaptureSpool(bench)
    add_train(Operator(bench))
    assert 24 < spool.size <= 1000 and not spool.complete
    spool.close()
