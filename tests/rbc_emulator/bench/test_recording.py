import subprocess
import sys

import pytest

from etcs_stack.errors import InputError
from rbc_emulator.bench.recording import Recording


def test_a_run_that_never_starts_leaves_the_disk_as_it_was(tmp_path):
    (tmp_path / "old").write_bytes(b"precious")
    for name in ("old", "new"):
        recording = Recording(tmp_path / name, print)
        recording.write(b"header")
        recording.close()
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("old", b"precious")]


def test_records_are_on_disk_before_closing(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(b"an earlier run")
    recording = Recording(path, print)
    recording.write(b"head")
    recording.start()
    recording.write(b"one")
    assert path.read_bytes() == b"headone"
    recording.close()


def test_an_unwritable_path_is_named(tmp_path):
    with pytest.raises(InputError, match=r"missing.* cannot be written: No such file"):
        Recording(tmp_path / "missing" / "file", print)


def test_a_full_disk_leaves_whole_records_and_one_warning(tmp_path):
    pytest.importorskip("resource")
    script = """
import resource, sys
from rbc_emulator.bench.recording import Recording
resource.setrlimit(resource.RLIMIT_FSIZE, (25, 25))
recording = Recording(sys.argv[1], print)
recording.start()
for _ in range(5):
    recording.write(b"0123456789")
"""
    command = [sys.executable, "-B", "-c", script, tmp_path / "file"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert (tmp_path / "file").read_bytes() == b"0123456789" * 2
    assert output.count("recording stopped") == 1
