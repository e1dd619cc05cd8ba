"""Linking: the announced groups, their windows and the reactions (3.4.4, 3.16.2.3, 3.16.2.7)."""

from dataclasses import dataclass
from typing import Final, NamedTuple

from etcs_stack.identity import split_id
from etcs_stack.language.model import Packet
from onboard_stub.position.model import (
    UNKNOWN_GROUP,
    Fault,
    GroupFault,
    Reaction,
    Reference,
    group_ids,
    group_name,
    metres,
)

MISSED_IN_A_ROW: Final = 2  # 3.16.2.7.1.1


@dataclass(slots=True)
class Link:
    identity: int
    location: float
    after: float  # the location of the group before it
    accuracy: float
    nominal: int  # 1 if it will be passed in its nominal direction, else -1
    reaction: Reaction

    @property
    def repositioning(self) -> bool:
        return split_id(self.identity)[1] == UNKNOWN_GROUP

    @property
    def first(self) -> float:
        return self.after if self.repositioning else self.location - self.accuracy  # 3.4.4.4.4

    @property
    def last(self) -> float:
        return self.location + self.accuracy


def read_links(packet: Packet, reference: Reference) -> list[Link]:
    links = []
    location = reference.location
    items = packet["links"]
    for item, identity in zip(items, group_ids(items, reference.nid_c), strict=True):
        after, location = location, location + metres(packet, item["D_LINK"])
        nominal = 1 if item["Q_LINKORIENTATION"] else -1
        reaction = Reaction(item["Q_LINKREACTION"])
        links.append(Link(identity, location, after, item["Q_LOCACC"], nominal, reaction))
    return links


class Sighting(NamedTuple):
    """A group marked as linked, as it was found."""

    identity: int
    nominal: int  # on the axis, by its own balises; 0 if they do not tell
    repositions: bool  # it has packet 16 for the train's orientation
    location: float  # estimated
    low: float  # the min and max safe antenna positions at its location reference
    high: float

    def fits(self, link: Link) -> bool:
        if link.repositioning:  # 3.4.4.4.2.1
            return self.repositions and self.nominal == link.nominal
        return self.identity == link.identity


class Verdict(NamedTuple):
    """With a link, the group is the expected one. With a refusal, it is to be rejected."""

    link: Link | None = None
    refusal: tuple[str, str] | None = None  # cause and clause


class Linking:
    def __init__(self) -> None:
        self.links: list[Link] = []  # the first is the expected one (3.4.4.4.5)
        self._missed = 0
        self._repositioned: Link | None = None  # found, but still watched (3.16.2.7.2.1)

    def clear(self) -> None:
        self.links = []
        self._missed = 0
        self._repositioned = None

    def index(self, identity: int) -> int | None:
        return next((i for i, link in enumerate(self.links) if link.identity == identity), None)

    def expire(self, min_antenna: float, faults: list[GroupFault]) -> None:
        """Give up the groups whose windows are passed (3.16.2.3.1 b)."""
        while self.links and min_antenna > self.links[0].last:
            self._miss("was not found in its expectation window", "3.16.2.3.1 b)", faults)

    def _miss(self, cause: str, clause: str, faults: list[GroupFault]) -> None:
        link = self._fail(Fault.LINKING, cause, clause, faults)
        self._missed += 1
        if self._missed == MISSED_IN_A_ROW:
            self._missed = 0
            text = "two announced balise groups in a row were not detected"
            faults.append(
                GroupFault(
                    Fault.DOUBLE_LINKING,
                    Reaction.SERVICE_BRAKE,
                    link.identity,
                    text,
                    "3.16.2.7.1.1",
                )
            )

    def _fail(self, fault: Fault, cause: str, clause: str, faults: list[GroupFault]) -> Link:
        link = self.links.pop(0)
        reaction = Reaction.TRIP if fault is Fault.WRONG_DIRECTION else link.reaction
        text = f"{group_name(link.identity)} {cause}"
        faults.append(GroupFault(fault, reaction, link.identity, text, clause))
        return link

    def check(self, seen: Sighting, faults: list[GroupFault]) -> Verdict:
        """Judge a group that is marked as linked. An empty verdict: no linking is used."""
        self.expire(seen.low, faults)
        self._watch_repositioning(seen, faults)
        if not self.links:
            return Verdict()
        if not seen.fits(self.links[0]):
            later = self.index(seen.identity)
            if later is None:
                if self.links[0].repositioning:
                    cause = "it is not the repositioning group that the linking announces"
                    return Verdict(refusal=(cause, "3.4.4.4.2.1"))
                return Verdict(refusal=("it is not in the linking information", "3.16.2.4.3"))
            inside = seen.high >= self.links[0].first
            if inside:
                cause = f"was expected where {group_name(seen.identity)} was found"
                self._miss(cause, "3.16.2.3.1 c)", faults)
            if not inside or later > 1:  # 3.4.4.4.6.1
                return Verdict(refusal=("it is expected later", "3.16.2.3.1.1"))
        return self._check_expected(seen, faults)

    def _check_expected(self, seen: Sighting, faults: list[GroupFault]) -> Verdict:
        link = self.links[0]
        self._missed = 0
        self._repositioned = None
        if seen.high < link.first:
            cause = f"was found {link.first - seen.high:.1f} m in rear of its expectation window"
            self._fail(Fault.LINKING, cause, "3.16.2.3.1 a)", faults)
            return Verdict(refusal=("it is outside its expectation window", "3.16.2.3.1.1"))
        if seen.low > link.last:
            self._fail(Fault.LINKING, "was found beyond its window", "3.16.2.3.1 b)", faults)
            return Verdict(refusal=("it is outside its expectation window", "3.16.2.3.1.1"))
        if seen.nominal == -link.nominal:
            cause = "was passed in the direction opposite to the announced one"
            self._fail(Fault.WRONG_DIRECTION, cause, "3.16.2.3.2", faults)
            return Verdict(refusal=("it was passed in the wrong direction", "3.16.2.3.2"))
        del self.links[0]
        if link.repositioning:
            self._repositioned = link
            # The distance announced was that of the farthest candidate (3.8.5.3.5.3 b).
            for further in self.links:
                further.location += seen.location - link.location
                further.after += seen.location - link.location
        return Verdict(link)

    def _watch_repositioning(self, seen: Sighting, faults: list[GroupFault]) -> None:
        found = self._repositioned
        if found is None:
            return
        if seen.low > found.last or self.index(seen.identity) is not None:
            self._repositioned = None
        elif seen.fits(found):
            self._repositioned = None
            faults.append(
                GroupFault(
                    Fault.DOUBLE_REPOSITIONING,
                    Reaction.SERVICE_BRAKE,
                    seen.identity,
                    f"{group_name(seen.identity)} is a second repositioning group in one window",
                    "3.16.2.7.2.2",
                )
            )
