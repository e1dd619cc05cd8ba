"""With our train and our RBC at the ends: in memory, and as three processes."""

import json
import socket
import urllib.request

import pytest

from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.fleet import Fleet, Plan, Unreachable
from rbc_emulator.capture.check.live import Watch
from tests.processes import PATIENCE, Running, run
from tests.rbc_emulator.proxy.rig import RBC_PORT, Rig
from tests.rbc_emulator.proxy.test_inject import DEMO

KEY = ("--keys", bundled.key_file())


@pytest.mark.parametrize(
    "fault",
    [
        {"action": "drop", "message": [8, 3], "count": 2},
        {"action": "delay", "by": "1 s"},
        {"action": "duplicate", "message": [3, 136]},
        {"action": "reorder", "message": 136, "count": 2},
        {"action": "corrupt_mac", "message": 146, "count": 1},
        {"action": "cut", "message": 3, "count": 1},
        {"action": "ignore", "count": 1},
    ],
    ids=lambda fault: fault["action"],
)
def test_a_mission_survives_and_neither_end_is_blamed_for_the_fault(fault):
    rig = Rig(None, rbc_listens=False)
    track, trains = rig.neighbour(DEMO), rig.neighbour(DEMO)
    track.serve(RBC_PORT)
    trains.call(rig.endpoint)
    watches = [Watch(rig.bench, track.keys, only=end) for end in ("train", "track")]
    rig.bench.taps.append(watches[0])
    rig.proxy.rbc_taps.append(watches[1])
    rig.order({"radio_fault": fault})
    fleet = Fleet(trains, Plan(load_train(bundled.resolve("train", "intercity")), 150))
    fleet.finished.addErrback(lambda failure: failure.trap(Unreachable))  # the ignored first call
    fleet.start()
    rig.wait(90)
    [seen] = track.trackside.core.trains()
    assert (seen.mode, seen.connected) == ("FS", True) and seen.position > 300
    assert rig.lines("radio fault")
    assert [each for watch in watches for each in watch.findings if each.severity == "error"] == []


def test_three_processes(tmp_path):
    fast, near, far = ("--time-scale", 10), tmp_path / "train.pcap", tmp_path / "rbc.pcap"
    with Running("serve", "--listen", 0, *fast) as rbc:
        arguments = ("--listen", 0, "--connect", rbc.port(), "--control", 0, *KEY, *fast)
        more = ("--fault", "drop message=8 count=1", "--pcap", near, "--pcap-rbc", far)
        with Running("proxy", *arguments, *more) as proxy:
            control = proxy.port("Control API on")
            with Running("train", "--connect", proxy.port(), *fast) as train:
                proxy.expect("message 8 dropped")
                proxy.expect("FS L2")
                request = urllib.request.Request(
                    f"http://127.0.0.1:{control}/api/trains/2001/orders",
                    json.dumps({"send": {"message": 16, "NID_EM": 3}}).encode(),
                    {"content-type": "application/json"},
                )
                with urllib.request.urlopen(request, timeout=PATIENCE) as answer:
                    assert json.load(answer)["outcome"] == "sent"
                train.expect("FS to TR")
                rbc.expect("147")
                assert proxy.stop() == 0
    assert "Check of the RBC" in proxy.lines[-1]

    def numbers(path):
        lines = map(json.loads, run("pcap", "show", "--json", *KEY, path).stdout.splitlines())
        messages = [line for line in lines if "fields" in line]
        assert {each["mac"] for each in messages} == {"ok"}
        return [each["fields"][0][1] for each in messages]

    got, sent = numbers(near), numbers(far)
    assert (got.count(16), sent.count(16)) == (1, 0)
    assert got.count(8) == sent.count(8) - 1


def test_on_tcp_a_side_that_does_not_read_is_cut_and_a_dead_rbc_is_named():
    with socket.create_server(("127.0.0.1", 0)) as rbc:
        port = rbc.getsockname()[1]
        with Running("proxy", "--listen", 0, "--connect", port, "--quiet") as proxy:
            address = ("127.0.0.1", proxy.port())
            with socket.socket() as train:
                train.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
                train.connect(address)
                with rbc.accept()[0] as accepted, pytest.raises(ConnectionError):
                    accepted.settimeout(PATIENCE)
                    while True:
                        accepted.sendall(bytes(65536))
                proxy.expect("bytes unread")
            rbc.close()
            with socket.create_connection(address, PATIENCE) as train:
                assert train.recv(1) == b""
            proxy.expect(f"cannot reach the RBC at 127.0.0.1:{port}: connection refused")
