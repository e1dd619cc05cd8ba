"""The LRBG to which the trackside refers (SRS 3.6.2.2.2)."""

from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG
from rbc_emulator.capture.check.evidence import AUTHORITIES, Evidence, Rules, Seen, Sent
from rbc_emulator.capture.tracker import Report, group_name

ACCEPTED: Final = 8  # 3.6.2.2.2 c)
_REMEMBERED: Final = 32


class ReferenceRules(Rules):
    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._reported: dict[int, None] = {}  # the latest last
        self._known_used = False
        self._fresh: bool | None = None  # no other RBC can have passed a position on to this one
        self._told: int | None = None

    def from_train(self, seen: Seen, report: Report | None) -> None:
        if report is None or (packet := seen.message.packet(0, 1)) is None:
            return
        if self._fresh is None:
            self._fresh = self.known.supervising
        if report.lrbg == UNKNOWN_LRBG or seen.message.nid == 157:
            self._known_used = False  # 3.6.2.2.2.3
        for lrbg in (packet.get("NID_PRVLRBG", UNKNOWN_LRBG), report.lrbg):
            if lrbg != UNKNOWN_LRBG:
                self._reported.pop(lrbg, None)
                self._reported[lrbg] = None
        while len(self._reported) > _REMEMBERED:
            del self._reported[next(iter(self._reported))]

    def from_track(self, sent: Sent) -> None:
        nid, lrbg = sent.message.nid, sent.message.get("NID_LRBG")
        located = nid in AUTHORITIES or nid == 9
        if lrbg is None or nid in (32, 38, 39):  # these need no place
            return
        if (fault := self._fault(sent, lrbg, located)) is None:
            self._told = None
            return
        sent.sound = False
        if located or self._told != lrbg:  # not for every keep-alive
            self._told = lrbg
            self.find(fault[0], sent, "track", f"message {nid} {fault[1]}", sure=fault[2])

    def _fault(self, sent: Sent, lrbg: int, located: bool) -> tuple[str, str, bool] | None:
        reported = self._reported
        if lrbg == UNKNOWN_LRBG:
            if located:
                return "lrbg-unknown", "gives distances from LRBG unknown", True
            if self._known_used:
                text = "has LRBG unknown after a known one, which the train need not accept"
                return "lrbg-unknown", text, False
            return None
        name = f"refers to LRBG {group_name(lrbg)}"
        if lrbg in reported:
            report = self.known.report
            self._known_used = report is not None and report.lrbg != UNKNOWN_LRBG
            if len(reported) > ACCEPTED and lrbg not in list(reported)[-ACCEPTED:]:
                return (
                    "lrbg-stale",
                    f"{name}, older than the {ACCEPTED} that a train must know",
                    True,
                )
            return None
        if len(reported) == _REMEMBERED:
            return "lrbg-not-reported", f"{name}, none of the last {_REMEMBERED} reported", True
        if self.known.whole and self._fresh:
            return "lrbg-not-reported", f"{name}, which the train has not reported", True
        if self.known.whole and located and (self._fresh is None or len(reported) > 2):
            text = f"{name}, which the train has not reported in this session"
            return "lrbg-not-reported", text, False
        return None
