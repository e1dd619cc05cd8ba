"""Runs the benchmarks that are named, or all: `python3 dev.py bench [NAME...]`."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
NAMES = sorted(path.stem for path in HERE.glob("[!_]*.py") if "\ndef main(" in path.read_text())

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark {', '.join(unknown)}; there are {', '.join(NAMES)}")
failed = False
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    # A process each: they measure memory, and a reactor runs only once.
    call = f"from tests.benchmarks.{name} import main; main()"
    failed |= subprocess.call([sys.executable, "-c", call], cwd=HERE.parent.parent) != 0
sys.exit(failed)
