"""demo, serve and train as processes, over TCP."""

import json
import re
import shutil
import socket
import subprocess
import urllib.request

import pytest

from etcs_stack.euroradio import Data, Keys, SafeConnection, Up, Write
from etcs_stack.identity import Address
from rbc_emulator import bundled
from tests.processes import PATIENCE, Running, run

SERVE = ("serve", "--listen", "127.0.0.1:0")
# The smallest line that works: most of it lies far from any balise group.
SPARSE_LINE = """\
format: 1
name: Example line
nid_c: 123
system_version: "2.0"
length: 12 km
rbcs: [{nid_rbc: 45, from: 0 m}]
speeds: [{from: 0 m, limit: 120 km/h}, {from: 4 km, limit: 80 km/h}]
gradients: [{from: 0 m, permille: 2}]
balise_groups: [{nid_bg: 101, at: 100 m}, {nid_bg: 102, at: 900 m}]
signals: [{id: S1, at: 3 km, danger_point: 50 m}]
"""


def messages(ladder):
    return [int(nid) for nid in re.findall(r"(?:-->|<--) RBC 45 +(\d+) ", ladder)]


def in_order(wanted, seen):
    remaining = iter(seen)
    return all(each in remaining for each in wanted)


def test_the_demo_runs_its_mission_and_records_it(tmp_path):
    done = run("demo", "--time-scale", 200, "--pcap", tmp_path / "demo.pcap")
    assert done.returncode == 0, done.stderr
    mission = [155, 32, 159, 157, 129, 8, 132, 3, 24, 136, 9, 137, 9, 138, 150, 24, 156, 39]
    assert in_order(mission, messages(done.stdout))
    assert re.search(r"24 General message.*\[58\]", done.stdout)
    assert re.search(r"24 General message.*\[42\]", done.stdout)
    times = [float(line.split()[0]) for line in done.stdout.splitlines()]
    assert times == sorted(times)

    if not shutil.which("tshark"):
        pytest.skip("tshark is not installed")
    checks = ["-o", "tcp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE"]
    complaint = "tcp.analysis.flags || _ws.expert.severity >= warning"
    tshark = ["tshark", "-r", tmp_path / "demo.pcap", *checks, "-Y"]
    assert subprocess.run([*tshark, complaint], capture_output=True).stdout == b""
    assert subprocess.run([*tshark, "tcp.payload contains 9b:02:80"], capture_output=True).stdout


def test_a_train_runs_to_the_end_of_a_sparse_line(tmp_path):
    line = tmp_path / "line.yaml"
    line.write_text(SPARSE_LINE)
    with Running(*SERVE, "--line", line) as serve:
        rbc = f"127.0.0.1:{serve.port()}"
        train = run("train", "--connect", rbc, "--line", line, "--time-scale", 200)
        assert serve.stop() == 0
    assert train.returncode == 0, train.stderr
    assert "bundled test key" in train.stderr
    assert in_order([155, 32, 159, 157, 129, 8, 132, 3, 150, 156, 39], messages(train.stdout))
    assert " to TR" not in train.stdout
    last = re.findall(r"150 End of mission: .*123/102 \+(\d+) m", train.stdout)
    assert 11_500 < 900 + int(last[0]) < 12_000


def test_the_three_orders_reach_a_train_in_another_process():
    def order(**written):
        url = f"http://127.0.0.1:{control}/api/trains/77/orders"
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(url, json.dumps(written).encode(), headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=PATIENCE) as answer:
            return json.load(answer)["outcome"]

    with Running(*SERVE, "--control", "127.0.0.1:0") as serve:
        control = serve.port("Control API on")
        with Running("train", "--connect", f"127.0.0.1:{serve.port()}", "--engine", 77) as train:
            serve.expect("136 Train position report: FS")
            assert order(position_reports={"every": "5 s"}) == "acknowledged"
            assert order(shorten_ma={"to": "4000 m"}) == "granted"
            assert order(shorten_ma={"to": "120 m"}) == "rejected"
            assert order(end_session={}) == "terminated"
            assert train.stop() == 0


def test_a_stopped_train_releases_its_connection():
    with Running(*SERVE) as serve, Running("train", "--connect", serve.port()) as train:
        serve.expect("136 Train position report: FS")
        assert train.stop() == 0
        assert "normal release" in serve.expect(r"RBC 45, on train \d+ +(.*)")[1]


def test_both_ends_name_a_key_mismatch():
    with Running(*SERVE) as serve:
        train = run("train", "--connect", serve.port(), "--kmac", "0123456789abcdef" * 3)
        serve.expect("key mismatch")
    assert train.returncode == 3
    assert "key mismatch" in train.stderr.splitlines()[-1]


def test_nobody_listens():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        train = run("train", "--connect", bound.getsockname()[1], "--time-scale", 20, "--quiet")
    assert train.returncode == 3
    assert "refused" in train.stderr.splitlines()[-1]


def test_a_taken_port_is_one_line_and_spares_the_old_capture(tmp_path):
    capture = tmp_path / "old.pcap"
    capture.write_bytes(b"yesterday")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", "--no-mac", "--listen", taken.getsockname()[1], "--pcap", capture)
    assert done.returncode == 2
    assert re.fullmatch(r"Error: cannot listen on \S+: the port is already in use\n", done.stderr)
    assert capture.read_bytes() == b"yesterday"


class Caller:
    def __init__(self, port, nid_engine):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        ends = Address.engine(nid_engine), Address.rbc(123, 45)
        self.safe = SafeConnection.initiator(*ends, Keys.load(bundled.key_file()), bytes, 0)
        self.write(self.safe.transport_up())
        self.read(Up)

    def write(self, events):
        self.socket.sendall(b"".join(each.data for each in events if isinstance(each, Write)))

    def read(self, kind):
        while data := self.socket.recv(4096):
            events = self.safe.receive(data)
            self.write(events)
            if found := [each for each in events if isinstance(each, kind)]:
                return found[0]
        raise AssertionError("the RBC closed the connection")


def test_bad_input_gives_a_line_each_and_the_session_goes_on():
    initiation = bytes.fromhex("9b02800000fa048d1580")  # 155 from engine 0x123456
    with Running(*SERVE, "--quiet") as serve:
        port = serve.port()
        caller = Caller(port, 0x123456)
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as stranger:
            stranger.sendall(b"GET / HTTP/1.1\r\n\r\n")
            serve.expect("not Euroradio")
        caller.write(caller.safe.send(initiation, corrupt_mac=True))
        serve.expect("MAC")
        caller.write(caller.safe.send(initiation[:-1]))
        serve.expect("L_MESSAGE says 10 bytes")
        assert len(serve.lines) == 5  # the key, the port, and these three
        caller.write(caller.safe.send(initiation))
        assert caller.read(Data).payload[0] == 32
        caller.socket.close()
