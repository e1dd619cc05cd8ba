"""What an editable install on Linux hides: files left out of the wheel, and traps on Windows."""

import ast
import os
import re
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path

import pytest

from tests import processes

ROOT = Path(__file__).parents[1]
FOLDERS = {
    "etcs_stack": "etcs_stack",
    "onboard_stub": "onboard_stub",
    "rbc_emulator": "rbc_emulator",
    "profiles": "rbc_emulator.profiles",
    "captures": "rbc_emulator.captures",
}
FILES = [
    path
    for folder in FOLDERS
    for path in sorted((ROOT / folder).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
]
SETUP = ConfigParser()
SETUP.read(ROOT / "setup.cfg", encoding="utf-8")
# Modules, and names in portable modules, that Python lacks on Windows.
POSIX_ONLY = {
    *("curses", "fcntl", "grp", "posix", "pty", "pwd", "readline", "resource", "syslog"),
    *("termios", "tty", "select.poll", "select.epoll", "socket.AF_UNIX", "socket.SO_REUSEPORT"),
    *("os.fork", "os.getuid", "os.geteuid", "os.getpgrp", "os.tcgetpgrp", "os.killpg"),
    *("os.mkfifo", "os.pread", "os.pwrite", "os.O_NONBLOCK", "os.sched_getaffinity", "os.sysconf"),
    *("signal.alarm", "signal.setitimer", "signal.SIGALRM", "signal.SIGHUP", "signal.SIGKILL"),
    *("signal.SIGPIPE", "signal.SIGQUIT", "signal.SIGUSR1", "signal.SIGXFSZ"),
}


def package(folder):
    top, *rest = folder.relative_to(ROOT).parts
    return ".".join([FOLDERS[top], *rest])


def test_setup_lists_every_package():
    found = {package(path.parent) for path in FILES if path.suffix == ".py"}
    assert set(SETUP["options"]["packages"].split()) == found


def test_setup_ships_every_data_file():
    patterns, shipped = SETUP["options.package_data"], set()
    for folder in (path.parent for path in FILES if path.name == "__init__.py"):
        for pattern in f"{patterns['*']},{patterns.get(package(folder), '')}".split(","):
            shipped.update(folder.glob(pattern.strip()) if pattern.strip() else ())
    assert [path for path in FILES if path.suffix != ".py" and path not in shipped] == []
    assert {ROOT / top / "py.typed" for top in FOLDERS if FOLDERS[top] == top} <= shipped


def traps(node):
    """A function that asks `sys.platform` or `hasattr` counts as guarded."""
    found = [*own_traps(node), *(t for child in ast.iter_child_nodes(node) for t in traps(child))]
    if found and isinstance(node, ast.FunctionDef | ast.If):
        asked = ast.unparse(node.test if isinstance(node, ast.If) else node)
        return [] if "sys.platform" in asked or "hasattr(" in asked else found
    return found


def own_traps(node):
    match node:
        case ast.Import(names):
            yield from {each.name.partition(".")[0] for each in names} & POSIX_ONLY
        case ast.ImportFrom(module, names):
            yield from {module, *(f"{module}.{each.name}" for each in names)} & POSIX_ONLY
        case ast.Attribute(ast.Name(module), name):
            yield from {f"{module}.{name}"} & POSIX_ONLY
        case ast.Call(ast.Attribute(attr="read_text"), [], []):
            yield "the locale's encoding"
        case ast.Call(ast.Attribute(attr="write_text"), [_], []):
            yield "the locale's encoding"
        case ast.Call(ast.Name("open"), [_, *mode], keywords):
            binary = mode and "b" in ast.unparse(mode[0])
            if not binary and "encoding" not in {each.arg for each in keywords}:
                yield "the locale's encoding"


@pytest.mark.parametrize(
    "code",
    ["import fcntl", "from os import fork", "signal.SIGHUP", "open(p, 'w')", "p.read_text()"],
)
def test_a_trap_is_seen(code):
    assert traps(ast.parse(f"def f():\n    {code}"))


def test_the_product_needs_nothing_that_windows_lacks():
    words = "|".join({name.partition(".")[0] for name in POSIX_ONLY})
    suspect = re.compile(rf"(import|from) ({words})\b|open\(|_text\(".encode())  # for speed
    modules = [p for p in FILES if p.suffix == ".py" and suspect.search(p.read_bytes())]
    assert [(p.name, trap) for p in modules for trap in traps(ast.parse(p.read_bytes()))] == []


def test_scenarios_run_in_workers_that_are_not_forked(tmp_path):
    program = (
        "import multiprocessing; multiprocessing.set_start_method('spawn')\n"
        "from rbc_emulator.cli.main import main; main()"
    )
    (tmp_path / "many.yaml").write_text(
        "format: 1\nname: Many\nline: demo\ntrain: {profile: intercity, start: 150 m}\n"
        "matrix: {n: [1, 2, 3, 4, 5, 6, 7, 8]}\n"
        "steps: [{driver: start_mission}, {expect: {message: 3, within: 10 s}}]\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, "run", "many.yaml", "--jobs", "2"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        timeout=processes.PATIENCE,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "8 passed" in done.stdout


def test_a_narrow_code_page_gets_escapes(tmp_path):
    (tmp_path / "Łódź.yaml").write_text("format: 1\nkeys: [{kmac: '" + "01" * 24 + "'}]\n")
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = processes.run(
        "profiles", "check", "Łódź.yaml", cwd=tmp_path, env=narrow, encoding="cp1252"
    )
    assert done.stdout == "\\u0141ód\\u017a.yaml: a valid key file\n"
