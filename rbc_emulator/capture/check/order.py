"""The order of messages in a session (SRS 3.5)."""

from typing import Final

from rbc_emulator.capture.check.evidence import Evidence, Phase, Rules, Seen, Sent
from rbc_emulator.capture.tracker import Report

_OPENING: Final = (Phase.INITIATED, Phase.VERSION_SENT)


class OrderRules(Rules):
    """Keeps `known.phase`."""

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._unacknowledged = 0  # each 156 may get a 39 of its own

    def from_track(self, sent: Sent) -> None:
        known, nid = self.known, sent.message.nid
        phase = known.phase
        if nid == 38 and phase is not Phase.ESTABLISHED and "NID_LRBG" in sent.message.fields:
            known.phase = Phase.VERSION_SENT  # 3.5.3.10: the RBC opens, and 159 follows
        elif nid == 39 and (self._unacknowledged or phase is Phase.UNKNOWN):
            self._unacknowledged = max(0, self._unacknowledged - 1)
            known.phase = Phase.TERMINATED
        elif phase is Phase.TERMINATED:
            text = f"the trackside sends message {nid} after its 39"
            self.find("session-ending", sent, "track", text, clause="3.5.5.4")
        elif nid == 39:
            text = "the trackside sends 39, but the train has not terminated the session with 156"
            self.find("session-ending", sent, "track", text, clause="3.5.5.1")
            known.phase = Phase.UNKNOWN
        elif phase is Phase.INITIATED:
            if nid == 32:
                known.phase = Phase.VERSION_SENT
            else:
                text = f"the trackside answers 155 with message {nid}, where 32 is due"
                self.find("session-opening", sent, "track", text)
        elif phase is Phase.VERSION_SENT and nid != 32:
            text = f"the trackside sends message {nid} before 159 has established the session"
            self.find("session-opening", sent, "track", text, sure=False, clause="3.5.3.9")

    def from_train(self, seen: Seen, report: Report | None) -> None:
        known, nid = self.known, seen.message.nid
        phase = known.phase
        if nid == 155:
            known.phase, known.whole, known.data_awaited = Phase.INITIATED, True, False
        elif nid == 156:
            self._unacknowledged += 1
            if phase is not Phase.TERMINATED:
                known.phase = Phase.TERMINATING
        elif phase in (Phase.TERMINATING, Phase.TERMINATED):
            text = f"the train sends message {nid} after its 156, with no new 155"
            self.find("session-ending", seen, "train", text, clause="3.5.5.3")
        elif phase is Phase.INITIATED:
            if nid != 146:
                text = f"the train sends message {nid} before the trackside's 32"
                self.find("session-opening", seen, "train", text)
                known.phase = Phase.UNKNOWN
        elif nid != 146 or phase is Phase.UNKNOWN:
            if phase is Phase.VERSION_SENT and nid not in (154, 159):
                text = f"the train answers 32 with message {nid}, where 159 or 154 is due"
                self.find("session-opening", seen, "train", text, clause="3.5.3.8")
            known.phase = Phase.ESTABLISHED

    def interrupted(self) -> None:
        if self.known.phase in _OPENING:
            self.known.phase = Phase.UNKNOWN
