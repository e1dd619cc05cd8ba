"""Time and memory to load a line and set up its balises, for 200 km and for 2,000 km."""

import gc
import tempfile
import time
import timeit
import tracemalloc
from pathlib import Path

from rbc_emulator.line import Balises, Signals, load_line


def write_line(folder, km, as_csv):
    """A group every 500 m, a signal each way and a gradient every km, a speed every 2 km."""
    tables = {
        "speeds": [
            {"from": f"{k} km", "limit": f"{120 + k % 3 * 20} km/h"} for k in range(0, km, 2)
        ],
        "gradients": [{"from": f"{k} km", "permille": k % 9 - 4} for k in range(km)],
        "balise_groups": [{"nid_bg": n, "at": f"{100 + n * 500} m"} for n in range(2 * km)],
        "signals": [
            {"id": f"{way}{k}", "at": f"{k} km", "direction": way, "danger_point": "50 m"}
            for k in range(1, km)
            for way in ("rising", "falling")
        ],
    }
    text = f"format: 1\nname: Long\nnid_c: 1\nlength: {km} km\nrbcs: [{{nid_rbc: 1, from: 0}}]\n"
    for name, rows in tables.items():
        if as_csv:
            cells = [rows[0], *(map(str, row.values()) for row in rows)]
            (folder / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in cells))
            text += f"{name}: {name}.csv\n"
        else:
            text += f"{name}:\n" + "".join(f"  - {row}\n" for row in rows)
    (folder / "line.yaml").write_text(text)
    return folder / "line.yaml"


def load(path):
    line = load_line(path)
    return Balises(line, Signals(line))


def measure(path):
    """Seconds to load, and the MiB that the result holds."""
    seconds = min(timeit.repeat(lambda: load(path), timer=time.process_time, number=1, repeat=2))
    tracemalloc.start()
    balises = load(path)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del balises
    return seconds, held / 2**20


def main():
    with tempfile.TemporaryDirectory() as folder:
        for form in ("CSV", "YAML"):
            short, long = (
                measure(write_line(Path(folder), km, form == "CSV")) for km in (200, 2000)
            )
            print(
                f"line with {form} tables: 200 km {short[0]:.2f} s, {short[1]:.1f} MiB; "
                f"2,000 km {long[0]:.2f} s, {long[1]:.1f} MiB "
                f"({long[0] / short[0]:.1f} times the time, {long[1] / short[1]:.1f} the memory)"
            )


if __name__ == "__main__":
    main()
