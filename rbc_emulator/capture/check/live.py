"""The same rules on a running bench, which they see as a capture would."""

from collections import deque
from dataclasses import replace
from typing import Final

from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import DecisionEvent
from rbc_emulator.capture.check.checker import Checker
from rbc_emulator.capture.check.rules import Finding, Settings, Side, tally
from rbc_emulator.capture.streams import Follower, Stream

MAX_KEPT: Final = 1_000


class Watch:
    """A tap. `findings` has the latest; `errors` and `warnings` count them all.

    Without `keys` no MAC is verified. With `only`, findings against the other end are left out.
    """

    def __init__(
        self,
        bench: Bench,
        keys: Keys | None,
        settings: Settings | None = None,
        only: Side | None = None,
    ) -> None:
        settings = (settings or Settings()).for_keys(keys)
        # On a fast clock, a real network and a real peer take more of its seconds.
        slower = max(1.0, bench.clock.scale / 10)
        self.findings: deque[Finding] = deque(maxlen=MAX_KEPT)
        self.errors = self.warnings = 0
        self._bench = bench
        self._checker = Checker(replace(settings, transit=settings.transit * slower))
        self._only = only
        self._follower = Follower(keys, bench.line.system_version)
        self._chunks = 0  # in place of frame numbers

    def open(self, time: float, client: Endpoint, server: Endpoint) -> "_Conversation":
        return _Conversation(self, self._follower.stream((client, server), from_start=True))

    def finish(self) -> None:
        """Call when the run ends, for the answers that are still owed."""
        self._publish(self._checker.finish(self._bench.clock.utc))

    def summary(self) -> str:
        return tally(self.errors, self.warnings)

    def next_frame(self) -> int:
        self._chunks += 1
        return self._chunks

    def judge(self) -> None:
        records = self._follower.records
        taken, records[:] = list(records), []
        for record in taken:
            self._publish(self._checker.take(record))

    def _publish(self, findings: list[Finding]) -> None:
        for finding in findings:
            if self._only not in (None, finding.side):
                continue
            self.findings.append(finding)
            self.errors += finding.severity == "error"
            self.warnings += finding.severity == "warning"
            text = f"{finding.severity} [{finding.rule}]: {finding.text}"
            data = {"rule": finding.rule, "severity": finding.severity}
            about = (self._bench.clock.now, finding.nid_engine, finding.side)
            self._bench.publish(DecisionEvent(*about, "finding", text, finding.clause, data))


class _Conversation:
    def __init__(self, owner: Watch, stream: Stream) -> None:
        self._owner = owner
        self._stream = stream

    def data(self, time: float, from_client: bool, data: bytes) -> None:
        if not self._stream.rejected:
            self._stream.data(not from_client, data, self._owner.next_frame(), time)
            self._owner.judge()

    def close(self, time: float, from_client: bool) -> None:
        self._stream.closed(not from_client, False, self._owner.next_frame(), time)
        self._owner.judge()


def watch(bench: Bench, settings: Settings | None = None) -> Watch:
    """Check every connection from now on. Each finding is a DecisionEvent of kind "finding"."""
    tap = Watch(bench, bench.keys, settings)
    bench.taps.append(tap)
    return tap
