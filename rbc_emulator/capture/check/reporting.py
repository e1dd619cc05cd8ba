"""Whether the train follows packets 58 and 57 (SRS 3.6.5.1, 3.8.2). All times are the train's."""

from itertools import accumulate
from typing import Final, NamedTuple

from etcs_stack.language import Packet
from etcs_stack.language.units import to_metres
from etcs_stack.modes import RADIO_LEVELS, Level, Mode
from rbc_emulator.capture.check.evidence import (
    AUTHORITIES,
    REPORT_PARAMETERS,
    REQUEST_PARAMETERS,
    Evidence,
    Phase,
    Rules,
    Seen,
    Sent,
    seconds_between,
)
from rbc_emulator.capture.tracker import Origin, Report, group_name

LATE: Final = 2.0  # seconds that an on-board may take to act
_ROUNDING: Final = 20.0  # metres: two distances at the coarsest scale
# A group is known only after its last balise, and the antenna is in rear of the front end.
_GROUP_LENGTH: Final = 120.0
_NEVER: Final = 255
_NOWHERE: Final = 32767
_NOW, _EVERY_GROUP = 0, 1  # M_LOC
_SILENT: Final = (None, Mode.PS, Mode.SH, Mode.SL, Mode.SF, Mode.IS)  # 4.5.2


class _Location(NamedTuple):
    origin: Origin
    distance: float
    by_front: bool


class _Parameters(Rules):
    """A packet that binds the train from its proven arrival until another may have replaced it."""

    nid: int
    packet: Packet | None = None

    def from_track(self, sent: Sent) -> None:
        if sent.message.packet(self.nid):
            self.packet = None

    def arrived(self, sent: Sent, proof: Seen) -> None:
        known = self.known
        packet = known.tracker.packet(sent.message, self.nid)
        if packet is None or any(later.message.packet(self.nid) for later in known.in_flight):
            return
        row = REPORT_PARAMETERS if self.nid == 58 else REQUEST_PARAMETERS
        # What is for one direction needs a position, and an oriented LRBG (3.6.3.1.3.1).
        directed = packet["Q_DIR"] == 2 or known.tracker.origin(sent.message) is not None
        self.packet = packet if sent.accepted(row) and directed else None
        if self.packet is not None:
            self.start(packet, sent, proof)

    def start(self, packet: Packet, sent: Sent, proof: Seen) -> None:
        """The packet binds the train."""

    def in_force(self, seen: Seen, report: Report | None) -> Packet | None:
        known = self.known
        entered_level_1 = report is not None and report.level is Level.L1  # 4.9.1.3
        if entered_level_1 or known.handing_over or seen.message.nid == 150:
            self.packet = None
        return self.packet if known.phase is Phase.ESTABLISHED else None


class ReportRules(_Parameters):
    nid = 58

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._since: int | None = None  # of the period that is running
        self._reported = False  # since the packet was sent
        self._bound = False  # `known.report` was made under the packet
        self._now: tuple[Sent, int] | None = None
        self._locations: list[_Location] = []

    def from_track(self, sent: Sent) -> None:
        super().from_track(sent)
        if sent.message.packet(self.nid):
            self._reported = False

    def start(self, packet: Packet, sent: Sent, proof: Seen) -> None:
        self._since, self._bound, self._now, self._locations = proof.stamp, False, None, []
        if packet["M_LOC"] == _NOW and not self._reported:
            # Without an answer to date its arrival, it has had the transit time already.
            self._now = (sent, proof.stamp if sent.answered or sent.clock is None else sent.clock)
        origin, last = self.known.tracker.origin(sent.message), self.known.report
        if origin is None or last is None or last.front is None or last.chain != origin.chain:
            return
        furthest = last.reach(seconds_between(last.stamp, proof.stamp)) + _ROUNDING
        places = packet["locations"]
        for place, total in zip(places, accumulate(p["D_LOC"] for p in places), strict=True):
            location = _Location(
                origin, to_metres(total, packet["Q_SCALE"]), place["Q_LGTLOC"] == 1
            )
            if (beyond := self._beyond(location, last)) is not None and beyond + furthest < 0:
                self._locations.append(location)

    def interrupted(self) -> None:
        self._since, self._bound, self._now, self._locations = None, False, None, []

    def from_train(self, seen: Seen, report: Report | None) -> None:
        packet, before = self.in_force(seen, report), self.known.report
        self._reported |= report is not None
        if packet is None or before is None or before.mode in _SILENT:
            self.interrupted()
            return
        self._in_time(packet, seen, report)
        if report is not None:
            if self._bound:
                self._in_space(packet, seen, before, report)
            self._at_locations(seen, report)
            self._since, self._bound = seen.stamp, True

    def _in_time(self, packet: Packet, seen: Seen, report: Report | None) -> None:
        if self._now is not None:
            sent, since = self._now
            late = (waited := seconds_between(since, seen.stamp)) > LATE
            if late:
                text = f"packet 58 asks for a report now; the train sent none for {waited:.0f} s"
                self.find("report-now", sent, "train", text, sure=sent.answered)
            if late or report is not None:
                self._now = None
        period = packet["T_CYCLOC"]
        if period == _NEVER or self._since is None:
            return
        if (waited := seconds_between(self._since, seen.stamp)) > period + LATE:
            self._since = None
            text = f"no position report for {waited:.1f} s; T_CYCLOC asks for one every {period} s"
            self.find("report-period", seen, "train", text)

    def _in_space(self, packet: Packet, seen: Seen, before: Report, report: Report) -> None:
        if before.front is None or report.front is None or report.distance is None:
            return
        slack = max(before.kmh, report.kmh) / 3.6 * LATE + _ROUNDING
        if packet["D_CYCLOC"] != _NOWHERE and before.chain == report.chain:
            cycle, run = (
                to_metres(packet["D_CYCLOC"], packet["Q_SCALE"]),
                abs(report.front - before.front),
            )
            if before.lrbg != report.lrbg:  # wrong linking distances are not the train's fault
                seconds = seconds_between(before.stamp, report.stamp)
                run = min(
                    run - before.doubt_over - before.doubt_under,
                    min(before.kmh, report.kmh) / 3.6 * seconds,
                )
            if run > cycle + slack:
                text = (
                    f"no position report for {run:.0f} m; D_CYCLOC asks for one every {cycle:g} m"
                )
                self.find("report-distance", seen, "train", text)
        if packet["M_LOC"] == _EVERY_GROUP and before.lrbg != report.lrbg:
            # With the leading cab at the other end, the antenna is a train's length away.
            rear = self.known.tracker.train_length or 0
            if report.distance > _GROUP_LENGTH + slack:
                text = (
                    f"the first report from group {group_name(report.lrbg)} comes "
                    f"{report.distance:.0f} m after it; M_LOC asks for one at every group"
                )
                sure = report.distance > _GROUP_LENGTH + slack + rear
                self.find("report-group", seen, "train", text, sure=sure)

    def _at_locations(self, seen: Seen, report: Report) -> None:
        slack = report.reach(LATE) + _ROUNDING
        ahead = []
        for location in self._locations:
            beyond = self._beyond(location, report)
            if beyond is not None and beyond < -slack:
                ahead.append(location)
            elif beyond is not None and beyond > slack:
                end = "max safe front end" if location.by_front else "min safe rear end"
                text = (
                    f"no report when the {end} passed the location at {location.distance:g} m "
                    f"of packet 58; the next comes {beyond:.0f} m later"
                )
                self.find("report-location", seen, "train", text)
        self._locations = ahead

    def _beyond(self, location: _Location, report: Report) -> float | None:
        length, origin = self.known.tracker.train_length, location.origin
        if report.front is None or report.chain != origin.chain:
            return None
        front = origin.distance_to(report.front) - location.distance
        if location.by_front:
            return front + report.doubt_under
        return None if length is None else front - report.doubt_over - length


class RequestRules(_Parameters):
    nid = 57

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._request: Seen | None = None  # which no authority has followed

    def from_track(self, sent: Sent) -> None:
        super().from_track(sent)
        if sent.message.nid in AUTHORITIES or sent.message.nid == 2 or self.packet is None:
            self._request = None

    def interrupted(self) -> None:
        self._request = None

    def from_train(self, seen: Seen, report: Report | None) -> None:
        packet, before, request = self.in_force(seen, report), self.known.report, self._request
        changed = before and report and (before.mode, before.level) != (report.mode, report.level)
        if packet is None or changed or seen.message.nid in (129, 137):
            self._request = request = None
        if packet is None or (cycle := packet["T_CYCRQST"]) == _NEVER:
            return
        if request and seconds_between(request.stamp, seen.stamp) > cycle + LATE:
            self._request = None
            text = (
                f"the MA request got no MA, and was not repeated in "
                f"{seconds_between(request.stamp, seen.stamp):.1f} s; T_CYCRQST is {cycle} s"
            )
            self.find("ma-request-cycle", request, "train", text)
        crossing = any(s.message.nid in (2, *AUTHORITIES) for s in self.known.in_flight)
        if seen.message.nid == 132 and report and report.level in RADIO_LEVELS and not crossing:
            self._request = seen
