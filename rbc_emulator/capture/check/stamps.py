"""Time stamps and the supervision of contact (SRS 3.16.3.2 to 3.16.3.4)."""

from typing import Final

from etcs_stack.modes import RADIO_LEVELS
from etcs_stack.timestamps import UNKNOWN_TIME, is_newer
from rbc_emulator.capture.check.evidence import (
    SUPERVISED,
    Evidence,
    Phase,
    Rules,
    Seen,
    Sent,
    seconds_between,
)
from rbc_emulator.capture.check.rules import sender, side_of
from rbc_emulator.capture.tracker import Report

# An on-board may stamp a message with the start of its cycle.
_AHEAD: Final = 0.5
_INFINITE: Final = 255
_NOW: Final = (0, 32767)  # D_VALIDNV
_RADIO_HOLE: Final = 4  # M_TRACKCOND


class StampRules(Rules):
    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._last: list[int | None] = [None, None]  # by `from_train`
        self._highest: int | None = None
        self._ahead = False

    def from_track(self, sent: Sent) -> None:
        nid = sent.message.nid
        if sent.stamp == UNKNOWN_TIME:
            if nid not in (32, 38):  # 3.16.3.3.4
                sent.sound = False
                self.find("stamp-unknown", sent, "track", f"message {nid} has T_TRAIN unknown")
            return
        self._compare(sent, False)
        if self._highest is None or is_newer(sent.stamp, self._highest):
            self._highest = sent.stamp
        else:
            sent.sound = False

    def from_train(self, seen: Seen, report: Report | None) -> None:
        if seen.stamp != UNKNOWN_TIME:
            self._compare(seen, True)

    def arrived(self, sent: Sent, proof: Seen) -> None:
        if UNKNOWN_TIME in (sent.stamp, proof.stamp):
            return
        lead = seconds_between(proof.stamp, sent.stamp)
        if lead > _AHEAD:
            sent.sound = False
            if not self._ahead:  # once, until it is right again
                text = (
                    f"message {sent.message.nid} is stamped at least {lead:.2f} s ahead of the "
                    f"train's clock, which later read {proof.stamp}"
                )
                self.find("stamp-ahead", sent, "track", text)
        self._ahead = lead > _AHEAD

    def _compare(self, seen: Seen, from_train: bool) -> None:
        last, self._last[from_train] = self._last[from_train], seen.stamp
        if last is None or is_newer(seen.stamp, last):
            return
        how = (
            "the same as"
            if seen.stamp == last
            else f"{seconds_between(seen.stamp, last):g} s before"
        )
        text = (
            f"message {seen.message.nid} has T_TRAIN {seen.stamp}, {how} "
            f"{sender(from_train)}'s previous one"
        )
        if not from_train:
            text += "; the train must not use it"
        seen.sound = False
        # The clause names no sender, but stands among the trackside's duties.
        self.find("stamp-order", seen, side_of(from_train), text, sure=not from_train)


class ContactRules(Rules):
    """The train compares its clock with the latest stamp, so no capture time is needed."""

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._stated = evidence.settings.t_nvcontact
        self._by_radio: float | None = None
        self._since: int | None = None

    def from_track(self, sent: Sent) -> None:
        message = sent.message
        if sent.stamp == UNKNOWN_TIME or not sent.sound:
            return
        self._judge(sent, self.known.report)
        self._since = sent.stamp
        if values := message.packet(3):
            # Values for a later place leave it open which set applies.
            limit, now = values["T_NVCONTACT"], values["D_VALIDNV"] in _NOW
            self._by_radio = limit if now and limit != _INFINITE else None
        if conditions := message.packet(68, 206):
            kinds = (
                c.get("M_TRACKCOND", c.get("M_TRACKCONDBC"))
                for c in conditions.get("conditions", ())
            )
            self.known.radio_hole |= _RADIO_HOLE in kinds

    def from_train(self, seen: Seen, report: Report | None) -> None:
        before = self.known.report
        if before and report and before.level != report.level:
            self._since = None  # 3.16.3.4.1.1
        self._judge(seen, before)

    def interrupted(self) -> None:
        self._since = None

    def _judge(self, seen: Seen, report: Report | None) -> None:
        known, since = self.known, self._since
        limit = self._by_radio if self._stated is None else self._stated
        if limit is None or since is None or report is None or self.known.radio_hole:
            return
        if report.mode not in SUPERVISED or report.level not in RADIO_LEVELS:  # 4.5.2
            return
        if known.phase is not Phase.ESTABLISHED or not known.supervising or known.handing_over:
            return
        if (silence := seconds_between(since, seen.stamp)) > limit:
            self._since = None
            text = (
                f"in {report.mode}, the trackside's latest time stamp grew {silence:.1f} s old, "
                f"and T_NVCONTACT is {limit:g} s"
            )
            if self._stated is None:
                text += " unless a balise has changed it"
            self.find("contact-gap", seen, "track", text, sure=self._stated is not None)
