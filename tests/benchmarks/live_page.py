"""The live page with 200 trains of ours and a full ladder: frame times, elements and heap."""

import statistics
import tempfile
from pathlib import Path

from tests.browser import chromium, opened
from tests.processes import Running

TRAINS = 200
SECONDS = 20
_WATCH = """async (seconds) => {
  const gaps = [];
  for (let last = performance.now(), end = last + seconds * 1000; last < end; ) {
    const now = await new Promise(requestAnimationFrame);
    gaps.push(now - last);
    last = now;
  }
  return gaps.slice(1);
}"""
# What 200 trains that report every 5 s send in an hour, through a ladder like the page's own.
_HOUR = """async () => {
  const { Ladder } = await import("./ladder.js");
  const ladder = new Ladder(document.getElementById("ladder"), { live: true, limit: 20000 });
  const row = (n) => ({ time: n, tone: "train_to_track", text: `136 report ${n}`, nid_engine: 1 });
  for (let n = 0; n < 144000; n += 8) ladder.add(Array.from({ length: 8 }, (_, i) => row(n + i)));
  setInterval(() => ladder.add(Array.from({ length: 8 }, (_, i) => row(i))), 200);
}"""


def long_line(folder):
    kilometres = range(TRAINS * 4)
    lines = [
        "format: 1\nname: Long line\nnid_c: 1\nrbcs: [{nid_rbc: 1, from: 0 m}]",
        f"length: {len(kilometres)} km\nspeeds: [{{from: 0 m, limit: 160 km/h}}]",
        "gradients: [{from: 0 m, permille: 0}]\nbalise_groups:",
        *(f"  - {{nid_bg: {km + 1}, at: {km * 1000 + 100} m}}" for km in kilometres),
        "signals:",
        *(f"  - {{id: S{km}, at: {km} km}}" for km in kilometres[1:]),
    ]
    path = Path(folder) / "long.yaml"
    path.write_text("\n".join(lines))
    return path


def measure(page, name):
    gaps = page.evaluate(_WATCH, SECONDS)
    elements = page.evaluate("document.querySelectorAll('*').length")
    heap = page.evaluate("performance.memory.usedJSHeapSize") / 2**20
    print(
        f"{name}: {1000 / statistics.mean(gaps):.0f} frames/s, longest {max(gaps):.0f} ms, "
        f"{elements} elements, heap {heap:.0f} MiB"
    )


def main():
    trains = [f"--train=regional@{index * 4000 + 300}m" for index in range(TRAINS)]
    ports = ["--listen", "127.0.0.1:0", "--control", "127.0.0.1:0", "--quiet"]
    with (
        tempfile.TemporaryDirectory() as folder,
        Running("serve", "--line", long_line(folder), *ports, *trains) as serving,
        chromium() as browser,
        opened(browser, serving.expect(r"Control API on (\S+)")[1]) as page,
    ):
        page.locator("#train option").nth(TRAINS - 1).wait_for(state="attached")
        measure(page, f"{TRAINS} trains")
        page.evaluate(_HOUR)
        measure(page, "after an hour's rows")
        assert page.errors == []
