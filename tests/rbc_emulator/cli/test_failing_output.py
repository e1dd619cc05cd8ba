"""A full disk, an unwritable path, a closed pipe, Ctrl-C and a kill, for commands that write."""

import errno
import os
import signal
import socket
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from onboard_stub import jru
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage, Note
from rbc_emulator.cli.main import main
from rbc_emulator.output_files import write_file
from tests.processes import COMMAND, PATIENCE, Running, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and signals")

WRITERS = [
    "run basics/balises --junit",
    "run basics/balises --report",
    "pcap report demo -o",
    "pcap to-scenario demo -o",
    "braking --svg",
    "wireshark --force",
    "profiles copy level1 --force",
]


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "old.yaml").write_text("precious")
    return path


def invoke(words, path):
    return CliRunner().invoke(main, [*words.split(), str(path)])


@pytest.mark.parametrize("words", WRITERS)
def test_a_full_disk_keeps_the_old_file_and_a_bad_path_is_named(words, old, monkeypatch):
    import resource

    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # the limit would cut that short too
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        result = invoke(words, old)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert result.exit_code == 2
    assert result.stderr == f"Error: {old} cannot be written: {os.strerror(errno.EFBIG)}\n"
    assert old.read_text() == "precious" and list(old.parent.iterdir()) == [old]
    result = invoke(words, old / "x.yaml")
    assert result.exit_code == 2 and "cannot be written" in result.stderr


def test_a_replaced_file_keeps_its_mode_and_its_link(old):
    old.chmod(0o640)
    (link := old.with_name("link")).symlink_to(old)
    write_file(link, "new")
    assert link.is_symlink() and old.read_text() == "new" and old.stat().st_mode & 0o777 == 0o640


def test_two_outputs_cannot_share_a_file(old):
    result = invoke(f"run basics/balises --junit {old} --report", old)
    assert "a file each" in result.stderr and old.read_text() == "precious"


def printing(words, output):
    command = [*COMMAND, *words.split()]
    options = {"stderr": subprocess.PIPE, "text": True, "timeout": PATIENCE}
    return subprocess.run(command, stdout=output, **options)


@pytest.mark.parametrize("words", ["--help", "profiles telegrams demo", "pcap show --json demo"])
def test_output_that_nobody_takes(words):
    with open("/dev/full", "w") as full:
        result = printing(words, full)
    assert result.stderr == "Error: the output cannot be written: No space left on device\n"
    assert result.returncode == 2
    reading, writing = os.pipe()
    os.close(reading)
    result = printing(words, writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (1, "")


def test_a_train_that_reaches_nobody_keeps_the_old_recordings(old):
    (other := old.with_suffix(".jru")).write_text("precious")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        result = run(
            "train", "--connect", address, "--time-scale=50", "--pcap", old, "--jru", other
        )
    assert result.returncode == 3
    assert old.read_text() == other.read_text() == "precious"


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_recordings_are_whole_however_the_run_ends(how, old):
    files = old.with_suffix(".pcap"), old, old.with_suffix(".jru")
    with Running("serve", "--listen", "127.0.0.1:0", "--pcap", files[0], "--time-scale=9") as rbc:
        options = ("--time-scale=9", "--pcap", files[1], "--jru", files[2])
        with Running("train", "--connect", f"127.0.0.1:{rbc.port()}", *options) as train:
            train.expect("--> RBC 45 +146 ")
            for each in (train, rbc):
                each.process.send_signal(getattr(signal, how))
                each.wait()
    for path in files[:2]:
        records = list(Capture(path))
        assert sum(isinstance(each, EtcsMessage) for each in records) >= 6
        assert not any(isinstance(each, Note) for each in records)
    assert len(list(jru.read_records(files[2].read_bytes()))) > 10


def test_a_cancelled_run_writes_its_results_so_far(old):
    with Running("run", "procedures", "--jobs", "2", "--junit", old) as running:
        running.expect("passed")
        assert running.stop() == 3
    assert ElementTree.parse(old).findall(".//testcase")


def test_a_killed_run_leaves_no_worker_and_no_file(tmp_path):
    with Running("run", "procedures", "--jobs", "2", "--junit", tmp_path / "new.xml") as running:
        running.expect("passed")
        running.process.kill()
        running.wait()
        assert running.output_has_ended  # the workers hold the pipe too
    assert not list(tmp_path.iterdir())
