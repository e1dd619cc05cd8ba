"""The rules beside a running `serve`, with a replayed train that calls it over TCP."""

from tests.processes import Running, run
from tests.rbc_emulator.capture.check.exchange import TRAIN_DATA, Exchange


def test_serve_shows_the_fault_of_a_replayed_train(tmp_path):
    number = {"packet": 5, "NID_OPERATIONAL": "4711"}
    recorded = Exchange().started().train(129, TRAIN_DATA, number, force=True).answer(8, 129).end()
    capture, scenario = tmp_path / "a.pcap", tmp_path / "a.yaml"
    capture.write_bytes(recorded.file.getvalue())
    assert run("pcap", "to-scenario", capture, "--side", "train", "-o", scenario).returncode == 0
    with Running("serve", "--listen", "127.0.0.1:0", "--check", "--quiet") as serve:
        replay = run("run", scenario, "--rbc", f"127.0.0.1:{serve.port()}", "--output", tmp_path)
        assert replay.returncode == 0, replay.stdout
        serve.expect(r"error \[packet-not-allowed\]: message 129 may not carry packet 5 \(8\.4")
        assert serve.stop() == 0
    assert "Check: 1 error, 0 warnings\n" in serve.lines
