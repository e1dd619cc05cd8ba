"""Movement authorities that the train must reject (SRS 3.7.2, 4.8.3)."""

import math
from typing import Final, NamedTuple

from etcs_stack.language import Packet
from etcs_stack.modes import RADIO_LEVELS, Mode
from rbc_emulator.capture.check.evidence import (
    AUTHORITIES,
    DESCRIPTION,
    Evidence,
    Rules,
    Seen,
    Sent,
    seconds_between,
)
from rbc_emulator.capture.tracker import (
    GRADIENTS,
    KEEPS_AUTHORITY,
    SPEEDS,
    Authority,
    Origin,
    Report,
    authority_lengths,
    has_scale,
    profile_steps,
)

_NAMES: Final = {SPEEDS: "speed profile", GRADIENTS: "gradient profile"}
_ROUNDING: Final = 10.0  # metres, between distances from different messages
_KEEPS_STOPS: Final = KEEPS_AUTHORITY | {Mode.TR}  # 4.10


class _Cover(NamedTuple):
    """The most that the train can hold of a profile, in metres from `origin`. None: it has none."""

    origin: Origin | None
    start: float = math.inf
    end: float = -math.inf

    def seen_from(self, origin: Origin | None) -> tuple[float, float] | None:
        if self.origin is None:
            return self.start, self.end
        if origin is None or origin[1:] != self.origin[1:]:  # another way, or another chain
            return None
        shift = origin.distance_to(self.origin.position)
        return self.start + shift, self.end + shift


def _extent(packet: Packet) -> tuple[float, float]:
    steps = profile_steps(packet)
    return steps[0][0], steps[-1][0] if steps[-1][1] is None else math.inf  # 3.6.3.2.2 d)


class AuthorityRules(Rules):
    """Keeps `known.data_awaited`."""

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._covers: dict[int, _Cover] = {}  # by packet; absent where the capture does not tell
        self._train_data: list[Seen] = []  # unacknowledged
        self._acknowledged = False  # ever
        self._stops: dict[int, bool] = {}  # unrevoked, and whether the train has accepted it
        self._held: Authority | None = None
        self._described = 0  # the frame of the latest profile
        self._cut_by = 0  # and of the latest message that may shorten the MA

    def from_train(self, seen: Seen, report: Report | None) -> None:
        known, message, before = self.known, seen.message, self.known.report
        if message.packet(11):
            self._train_data = [*self._train_data[-7:], seen]
            known.data_awaited = True
            for sent in known.in_flight:
                sent.data_awaited = sent.data_awaited or None
        elif message.nid == 147 and message["NID_EM"] in self._stops:
            if message["Q_EMERGENCYSTOP"] == (1 if known.version.major == 1 else 3):  # rejected
                del self._stops[message["NID_EM"]]
            else:
                self._stops[message["NID_EM"]] = True
        if message.nid == 137 or (message.nid == 147 and message["Q_EMERGENCYSTOP"] == 0):
            self._shorten()
        self._held = known.tracker.authority
        if report is None:
            return
        entered = message.nid == 157 or (before is not None and before.mode != report.mode)
        if entered and report.mode and report.mode not in _KEEPS_STOPS:
            self._stops = {}
        if report.level not in RADIO_LEVELS:
            self._covers = {}  # balises may describe the track too
        elif entered and report.mode and report.mode not in KEEPS_AUTHORITY:
            crossing = any(sent.message.packet(*_NAMES) for sent in known.in_flight)
            self._covers = {} if crossing else dict.fromkeys(_NAMES, _Cover(None))

    def _shorten(self) -> None:
        """The train deletes the profiles beyond its new SvL (A.3.4.1.3)."""
        authority = self.known.tracker.authority
        if authority is None or authority == self._held or self._described >= self._cut_by:
            return
        for nid, cover in self._covers.items():
            if cover.origin is not None and cover.origin[1:] == authority.origin[1:]:
                end = min(cover.end, cover.origin.distance_to(authority.svl))
                self._covers[nid] = cover._replace(end=end)

    def interrupted(self) -> None:
        if self.known.data_awaited or any(s.message.nid == 8 for s in self.known.in_flight):
            self.known.data_awaited, self._train_data = None, []
        if any(sent.message.packet(*_NAMES) for sent in self.known.in_flight):
            self._covers = {}
        self._stops = dict.fromkeys(self._stops, False)

    def from_track(self, sent: Sent) -> None:
        known, message = self.known, sent.message
        nid = message.nid
        if nid == 8:
            fits = self._train_data and self._train_data[-1].stamp == message["T_TRAIN_REF"]
            known.data_awaited = False if fits and sent.sound else None
            self._acknowledged, self._train_data = True, [] if fits else self._train_data
        elif nid in (15, 16):
            self._stops[message["NID_EM"]] = False
        elif nid == 18:
            self._stops.pop(message["NID_EM"], None)
        if nid in (9, 15):
            self._cut_by = sent.frame
        if not message.packets:
            return
        origin = known.tracker.origin(message)
        if (nid in AUTHORITIES or nid == 9) and message.packet(15):
            self._authority(sent, origin)
        for profile in _NAMES:
            if packet := known.tracker.packet(message, profile):
                self._store(sent, packet, origin)
        self._held = known.tracker.authority

    def _store(self, sent: Sent, packet: Packet, origin: Origin | None) -> None:
        self._described = sent.frame
        cover = self._covers.pop(packet.nid, None)
        if origin is None:
            return
        start, end = _extent(packet)
        old = (cover and cover.seen_from(origin)) or (-math.inf, math.inf)
        if not sent.accepted(DESCRIPTION):  # then the old one may stand
            start, end = min(start, old[0]), max(end, old[1])
        self._covers[packet.nid] = _Cover(origin, min(start, old[0]), end)

    def _authority(self, sent: Sent, origin: Origin | None) -> None:
        nid = sent.message.nid
        self._too_early(sent)
        sent.barred = None
        packet = self.known.tracker.packet(sent.message, 15)
        if packet is None:
            if all(map(has_scale, sent.message.packets)):
                sent.barred = True
                text = f"the MA in message {nid} is for the direction that the train does not face"
                self.find("ma-direction", sent, "track", text)
            return
        eoa, svl = authority_lengths(packet)
        covered = {self._covered(sent, profile, origin, svl) for profile in _NAMES}
        if standing := sorted(number for number, accepted in self._stops.items() if accepted):
            text = (
                f"message {nid} comes before emergency stop {standing[0]} is revoked; "
                "the train must reject it"
            )
            self.find("ma-during-emergency", sent, "track", text)
        if self._stops or False in covered:
            sent.barred = True
        elif covered == {True} and self.known.whole:
            sent.barred = False
        if nid == 9 and origin is not None:
            self._shorter(sent, origin, eoa)

    def _shorter(self, sent: Sent, origin: Origin, eoa: float) -> None:
        held = self._held
        if held is None or held.origin[1:] != origin[1:] or not self.known.whole:
            return
        if (excess := eoa - origin.distance_to(held.eoa)) > _ROUNDING:
            text = f"message 9 proposes an EOA {excess:.0f} m beyond the latest one"
            self.find("shortening-not-shorter", sent, "track", text)

    def _too_early(self, sent: Sent) -> None:
        known, what = self.known, f"message {sent.message.nid} gives an MA"
        first = known.whole and not self._acknowledged
        if known.data_awaited and self._train_data:
            # Changed train data may have crossed the MA on the way.
            if first or sent.time - self._train_data[0].time >= known.settings.transit:
                text = (
                    f"{what} before message 8 acknowledges the train data; the train must reject it"
                )
                self.find("ma-before-train-data", sent, "track", text, clause="4.8.3 exception [3]")
        elif first and known.data_awaited is False:
            text = f"{what} before the train has sent its train data (129) and got message 8"
            self.find("ma-before-train-data", sent, "track", text, sure=False)

    def _covered(self, sent: Sent, nid: int, origin: Origin | None, svl: float) -> bool | None:
        """Whether this profile reaches from the train to the SvL; None if that is not known."""
        known, name = self.known, _NAMES[nid]
        cover = self._covers.get(nid) if sent.supervising else None
        stored = cover.seen_from(origin) if cover else None
        packet = known.tracker.packet(sent.message, nid)
        if packet is not None:
            (start, end), slack = _extent(packet), 0.05
        elif stored is not None:
            (start, end), slack = stored, _ROUNDING
        else:
            return None
        fault = None
        if end == -math.inf:
            fault = f"has no {name}, and the train holds none"
        elif end + slack < svl:
            whose = "its" if packet else "the stored"
            fault = f"reaches {svl:g} m from its reference, but {whose} {name} ends at {end:g} m"
        elif packet and stored and (front := self._furthest_front(sent, origin)) is not None:
            reached = max(front, stored[1])
            if reached + _ROUNDING < min(start, svl):
                fault = f"has no {name} from {reached:.0f} m to {start:g} m from its reference"
        if fault is None:
            return True if end >= svl else None
        text = f"the MA in message {sent.message.nid} {fault}; the train must reject it"
        self.find("ma-not-covered", sent, "track", text)
        return False

    def _furthest_front(self, sent: Sent, origin: Origin | None) -> float | None:
        """How far the train can be when the message arrives, by the faster of the two clocks."""
        report = self.known.report
        if not (origin and report) or report.front is None or sent.clock is None:
            return None
        if report.chain != origin.chain or report.level not in RADIO_LEVELS:
            return None
        seconds = max(0, *(seconds_between(report.stamp, now) for now in (sent.clock, sent.stamp)))
        return origin.distance_to(report.front) + report.reach(
            seconds + self.known.settings.transit
        )
