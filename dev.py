"""Set up a virtual environment in the checkout, then run something in it.

python3 dev.py test [PYTEST ARGUMENTS]   the tests
python3 dev.py lint                      ruff, mypy and the import rules
python3 dev.py bench [NAME...]           the benchmarks
python3 dev.py COMMAND [ARGUMENTS]       rbc-emulator COMMAND, such as "demo"
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
TASKS = {
    "test": [["pytest", "-n", "auto"]],
    "lint": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]],
    "bench": [["python", "-m", "tests.benchmarks"]],
}


def install(target: str) -> None:
    """Install the checkout, unless that was done since setup.cfg last changed."""
    wanted = hashlib.sha256((ROOT / "setup.cfg").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("installed" if target == "." else "installed-dev")
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT} ...", file=sys.stderr)
    if not SCRIPTS.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(SCRIPTS / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--editable", target], cwd=ROOT, check=True)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if not arguments:
        print(__doc__, file=sys.stderr)
        return 2
    task = TASKS.get(arguments[0])
    install(".[dev]" if task else ".")
    if task is None:
        return subprocess.call([SCRIPTS / "rbc-emulator", *arguments])
    for program, *options in task:
        subprocess.run([SCRIPTS / program, *options, *arguments[1:]], cwd=ROOT, check=True)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)
    except KeyboardInterrupt:
        sys.exit(130)
