"""Runs tshark on files."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rbc_emulator.capture.wireshark import dissector

NOBODY = 65534
needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


def tshark(capture, *arguments, lua=False):
    # Not pytest's folder, which only its owner may enter.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "capture").write_bytes(capture)
        command = ["tshark", "-n", "-r", "capture", *arguments]
        if lua:
            (folder / "etcs.lua").write_text(dissector())
            command += ["-X", "lua_script:etcs.lua"]
        user = {}
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # as root, tshark may refuse scripts
            user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
            os.chown(folder, NOBODY, NOBODY)
        environment = os.environ | {"HOME": name, "XDG_CONFIG_HOME": name}
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, timeout=120, **user
        )
    assert done.returncode == 0 and b"Lua" not in done.stderr, done.stderr
    return done.stdout.decode()


def dissected(capture, *arguments):
    """For each message that our dissector finds, its frame and its fields as we list them."""
    pdml = tshark(capture, "-T", "pdml", *arguments, lua=True)
    assert "Lua Error" not in pdml
    found = []
    for frame, packet in enumerate(ElementTree.fromstring(pdml), 1):
        for message in packet.findall("proto[@name='etcs']"):
            named = ((f.get("name"), f.get("show")) for f in message.iter("field"))
            fields = [
                (name[5:].upper(), show if name == "etcs.other_data" else _unsigned(name, show))
                for name, show in named
                if name.startswith("etcs.") and name[5:] not in _NOT_VARIABLES
            ]
            found.append((frame, fields))
    return found


_NOT_VARIABLES = ("version", "text", "spare", "malformed")


def _unsigned(name, show):
    return int(show) % 2**16 if name == "etcs.d_ref" else int(show)
