"""Time and memory to load a line and set up its balises, for 200 km and for 2,000 km."""

import gc
import statistics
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


def held(path):
    """The MiB that a loaded line holds."""
    tracemalloc.start()
    balises = load(path)
    gc.collect()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del balises
    return size / 2**20


def seconds(path, times):
    return timeit.timeit(lambda: load(path), timer=time.process_time, number=times) / times


def main():
    for form in ("CSV", "YAML"):
        with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
            short = write_line(Path(one), 200, form == "CSV")
            long = write_line(Path(other), 2000, form == "CSV")
            # In turns, and for equally long, so that the machine's noise meets both alike.
            turns = [(seconds(short, 10), seconds(long, 1)) for _ in range(5)]
            quick, slow = map(statistics.median, zip(*turns, strict=True))
            small, large = held(short), held(long)
        print(
            f"line with {form} tables: 200 km {quick:.3f} s, {small:.1f} MiB; "
            f"2,000 km {slow:.2f} s, {large:.1f} MiB "
            f"({slow / quick:.1f} times the time, {large / small:.1f} the memory)"
        )


if __name__ == "__main__":
    main()
