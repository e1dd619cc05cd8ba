"""What a fleet of our trains experienced: sessions, failures and the trackside's answer times."""

import math
from collections import Counter, defaultdict
from typing import Any, Final

from etcs_stack.identity import Address
from etcs_stack.language.answers import ANSWERS
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent

# Those that are timed, with their names in the summary.
_REQUESTS: Final = {
    155: "session initiation",
    157: "start of mission report",
    129: "train data",
    132: "MA request",
    130: "shunting request",
    153: "infill request",
    156: "session termination",
}
_VALID: Final = 1  # Q_STATUS


def _percentile(counts: Counter[float], share: float) -> float:
    rank = math.ceil(share * counts.total())
    for value in sorted(counts):
        rank -= counts[value]
        if rank <= 0:
            return value
    return math.nan


class Statistics:
    """Times are in real milliseconds, from a request's last sending, to three digits."""

    def __init__(self, bench: Bench) -> None:
        self.sessions = 0
        self.failures: Counter[str] = Counter()
        self._scale = bench.clock.scale
        self._sent: Counter[int] = Counter()
        self._open: dict[tuple[int | None, Address, int], float] = {}
        self._times: defaultdict[int, Counter[float]] = defaultdict(Counter)
        bench.subscribe(MessageEvent, self._on_message)
        bench.subscribe(ConnectionEvent, self._on_connection)

    def _on_connection(self, event: ConnectionEvent) -> None:
        if event.side == "train" and event.state in ("failed", "down"):
            what = "set-up failed" if event.state == "failed" else "connection lost"
            self.failures[f"{what}: {event.cause.replace('_', ' ')}"] += 1

    def _on_message(self, event: MessageEvent) -> None:
        if event.side != "train" or event.message is None:
            return
        nid = event.message.nid
        if nid == 159:
            self.sessions += 1
        elif nid == 154:
            self.failures["no compatible system version"] += 1
        # A report of a valid position asks for nothing (5.4.3.2 A33).
        elif nid in _REQUESTS and event.message.get("Q_STATUS") != _VALID:
            self._sent[nid] += 1
            self._open[event.nid_engine, event.unit, nid] = event.time
        for request in ANSWERS.get(nid, ()):
            asked = self._open.pop((event.nid_engine, event.unit, request), None)
            if asked is not None:
                milliseconds = (event.time - asked) * 1000 / self._scale
                self._times[request][float(f"{milliseconds:.3g}")] += 1

    def as_json(self) -> dict[str, Any]:
        requests = []
        for nid, name in _REQUESTS.items():
            if self._sent[nid]:
                times = self._times[nid]
                shares = {"p50_ms": 0.5, "p99_ms": 0.99, "max_ms": 1.0}
                requests.append(
                    {
                        "message": nid,
                        "name": name,
                        "sent": self._sent[nid],
                        "answered": times.total(),
                    }
                    | {key: _percentile(times, s) if times else None for key, s in shares.items()}
                )
        return {"sessions": self.sessions, "failures": dict(self.failures), "requests": requests}

    def as_lines(self) -> list[str]:
        lines = [f"Sessions set up: {self.sessions}", f"Failures: {self.failures.total()}"]
        lines += [f"  {count} x {cause}" for cause, count in self.failures.most_common()]
        columns = ("sent", "answered", "p50_ms", "p99_ms", "max_ms")
        lines.append(f"{'Request':<30}" + "".join(f"{c.replace('_', ' '):>10}" for c in columns))
        for row in self.as_json()["requests"]:
            cells = ("-" if row[c] is None else f"{row[c]:g}" for c in columns)
            lines.append(f"{row['message']} {row['name']:<26}" + "".join(f"{c:>10}" for c in cells))
        return lines
