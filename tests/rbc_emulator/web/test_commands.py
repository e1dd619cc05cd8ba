"""The control port and the console on the commands as users run them."""

import json
import os
import select
import socket
import subprocess
from contextlib import suppress
from http.client import HTTPConnection

import pytest

from tests.processes import COMMAND, PATIENCE, Running, run

ANY_PORT = "127.0.0.1:0"
SCENARIO = """format: 1
steps:
  - driver: start_mission
  - expect: {mode: FS, within: 300 s}
"""


def ask(port, path, order=None):
    connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    connection.request("POST" if order else "GET", path, order and json.dumps(order))
    with connection.getresponse() as answer:
        return answer.read()


def test_serve_runs_our_trains_and_takes_orders_for_them(tmp_path):
    trains = ("--train", "regional@1200m:falling", "--train", "regional@ 3,2 km")
    with Running("serve", "--listen", ANY_PORT, "--control", ANY_PORT, *trains) as serving:
        port = serving.port("Control API on")
        serving.expect("SB to FS")
        serving.expect("SB to FS")
        first, second = json.loads(ask(port, "/api/trains"))
        assert (first["direction"], first["eoa_m"], second["eoa_m"]) == (-1, 0, 6000)
        path = f"/api/trains/{second['nid_engine']}/orders"
        assert json.loads(ask(port, path, {"shorten_ma": {"to": "5500 m"}}))["outcome"] == "granted"
        (tmp_path / "saved.yaml").write_bytes(ask(port, "/api/scenario.yaml"))
        assert serving.stop() == 0
    played = run("run", "saved.yaml", "-v", cwd=tmp_path)
    assert played.returncode == 0, played.stdout + played.stderr
    assert "137 Request to shorten MA" in played.stdout


def test_train_plays_a_scenario_with_its_ladder_and_capture(tmp_path):
    (tmp_path / "start.yaml").write_text(SCENARIO)
    with Running("serve", "--listen", ANY_PORT, "--quiet") as serving:
        connect = ("--connect", f"127.0.0.1:{serving.port()}")
        played = run("train", "start.yaml", *connect, "--pcap", "start.pcap", cwd=tmp_path)
    assert played.returncode == 0, played.stdout + played.stderr
    assert "3 Movement authority" in played.stdout
    assert "1 passed" in played.stdout
    assert (tmp_path / "start.pcap").stat().st_size > 1000


def test_demo_web_keeps_its_page_after_the_mission():
    with Running("demo", "--web", "--time-scale", "100") as demo:
        port = demo.port("Control API on")
        demo.expect("The page stays")
        assert b"<title>rbc-emulator" in ask(port, "/")
        assert demo.stop() == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["serve", "--train", "intercity"], "intercity@150m"),
        (["serve", "--train", "intercity@7km"], "off the line"),
        (["serve", "--listen", ANY_PORT, "--control", "TAKEN"], "already in use"),
        (["train", "x.yaml", "--connect", "TAKEN", "--count", "2"], "--count does not go with"),
    ],
)
def test_bad_options_are_refused_with_the_cause(arguments, words):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        endpoint = f"127.0.0.1:{taken.getsockname()[1]}"
        refused = run(*(endpoint if each == "TAKEN" else each for each in arguments))
    assert refused.returncode == 2
    assert words in refused.stderr


def test_the_console_completes_orders_and_leaves_the_terminal_as_it_was():
    termios = pytest.importorskip("termios")
    screen, terminal = os.openpty()
    before = termios.tcgetattr(terminal)
    # A session leader takes the first terminal that it opens as its own.
    attach = f'exec "$@" <{os.ttyname(terminal)}'
    process = subprocess.Popen(
        ["sh", "-c", attach, "sh", *COMMAND, "serve", "--listen", ANY_PORT],
        stdout=terminal,
        stderr=terminal,
        start_new_session=True,
        env={**os.environ, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"},
    )

    def see(words):
        shown = b""
        while words not in shown:
            assert select.select([screen], [], [], PATIENCE)[0], shown
            shown += os.read(screen, 65536)

    try:
        see(b"rbc>")
        os.write(screen, b"signal S2 st\t")
        see(b"op")
        os.write(screen, b"\r")
        see(b"signal S2 is at stop")
        # While a line is printed the terminal is not raw, and would swallow a Ctrl-D.
        for _ in range(PATIENCE):
            os.write(screen, b"\x04")
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
                break
            if select.select([screen], [], [], 0)[0]:
                os.read(screen, 65536)
        assert process.returncode == 0
        assert termios.tcgetattr(terminal) == before
    finally:
        process.kill()
        process.wait()
        os.close(screen)
        os.close(terminal)
