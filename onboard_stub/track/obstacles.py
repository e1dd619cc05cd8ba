"""Places that stand in for the EOA: unsuitable routes (3.12.2) and level crossings (5.16)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import to_mps
from onboard_stub.position import Position, Reference, metres
from onboard_stub.supervision.model import SpeedRestriction
from onboard_stub.track.model import TOLERANCE
from onboard_stub.track.spans import initial_state_from, located
from onboard_stub.train_data import TrainData

LOADING_GAUGE: Final = 0  # Q_SUITABILITY
AXLE_LOAD: Final = 1
# As in the system status messages of Subset-027 4.2.4.23.
SUITABILITY_NAMES: Final = ("loading gauge", "axle load category", "traction system")


class Unsuitability(NamedTuple):
    location: float
    cause: str  # one of SUITABILITY_NAMES


def suits(item: Fields, train: TrainData) -> bool:
    """3.12.2.3"""
    if item["Q_SUITABILITY"] == LOADING_GAUGE:
        # M_LINEGAUGE has a bit for each M_LOADINGGAUGE from 1; 0 fits no interoperable gauge.
        return bool(item["M_LINEGAUGE"] << 1 >> train.m_loadinggauge & 1)
    if item["Q_SUITABILITY"] == AXLE_LOAD:
        return bool(train.m_axleloadcat <= item["M_AXLELOADCAT"])
    return any(
        system.m_voltage == item["M_VOLTAGE"]
        and (not system.m_voltage or system.nid_ctraction == item["NID_CTRACTION"])
        for system in train.traction_systems
    )


class Suitability:
    def __init__(self) -> None:
        self._stored: list[tuple[float, Fields]] = []
        self.unsuitable: tuple[Unsuitability, ...] = ()  # the closest first

    def store(self, packet: Packet, reference: Reference) -> None:
        resume = initial_state_from(packet, reference)
        if resume is not None:
            self._stored = [entry for entry in self._stored if entry[0] < resume - TOLERANCE]
            return
        new = list(located(packet, "D_SUITABILITY", reference))
        kinds = {item["Q_SUITABILITY"] for _, item in new}  # 3.7.3.1 h) to j)
        self._stored = [e for e in self._stored if e[1]["Q_SUITABILITY"] not in kinds] + new

    def compare(self, train: TrainData) -> None:
        self.unsuitable = tuple(
            sorted(
                Unsuitability(location, SUITABILITY_NAMES[item["Q_SUITABILITY"]])
                for location, item in self._stored
                if not suits(item, train)
            )
        )

    def cut(self, beyond: float = -math.inf) -> bool:
        before = len(self._stored)
        self._stored = [entry for entry in self._stored if entry[0] <= beyond + TOLERANCE]
        self.unsuitable = tuple(u for u in self.unsuitable if u.location <= beyond + TOLERANCE)
        return len(self._stored) < before


@dataclass(slots=True)
class Crossing:
    """A level crossing that is not protected."""

    start: float
    end: float
    speed: float
    stop_from: float | None  # the start of the stopping area, if the train must stop
    passable_from: float | None = None  # set once the LX speed has replaced the stop (5.16.1.2)
    indicated: bool = False


class Crossings:
    def __init__(self) -> None:
        self.by_identity: dict[int, Crossing] = {}

    def store(self, packet: Packet, reference: Reference) -> None:
        old = self.by_identity.pop(packet["NID_LX"], None)  # 3.12.5.3
        if not packet["Q_LXSTATUS"]:
            return
        start = reference.location + metres(packet, packet["D_LX"])
        stop_from = start - metres(packet, packet["L_STOPLX"]) if packet["Q_STOPLX"] else None
        end = start + metres(packet, packet["L_LX"])
        new = Crossing(start, end, to_mps(packet["V_LX"]), stop_from)
        # A repetition must not stop a train that is already on its way across.
        if (
            old
            and abs(old.start - start) <= TOLERANCE
            and (old.stop_from is None) == (stop_from is None)
        ):
            new.passable_from, new.indicated = old.passable_from, old.indicated
        self.by_identity[packet["NID_LX"]] = new

    def cut(self, beyond: float = -math.inf) -> bool:
        before = len(self.by_identity)
        self.by_identity = {nid: lx for nid, lx in self.by_identity.items() if lx.start <= beyond}
        return len(self.by_identity) < before

    def prune(self, behind: float) -> None:
        self.by_identity = {nid: lx for nid, lx in self.by_identity.items() if lx.end >= behind}

    def closed(self) -> list[Crossing]:
        """Those still supervised as EOA and SvL."""
        return [lx for lx in self.by_identity.values() if lx.passable_from is None]

    def restrictions(self) -> Iterator[SpeedRestriction]:
        for lx in self.by_identity.values():
            if lx.passable_from is not None:
                yield SpeedRestriction(lx.passable_from, lx.end, lx.speed)

    def open_next(self, train: Position, reached: Callable[[float, float], bool]) -> bool:
        """Replace the stop at the next crossing by its speed, if 5.16.2.1 or 5.16.3.2 allows."""
        lx = min(self.closed(), key=lambda crossing: crossing.start, default=None)
        if lx is None:
            return False
        if lx.stop_from is None:
            may_pass = reached(lx.start, lx.speed)
        else:
            may_pass = not train.speed and lx.stop_from <= train.front <= lx.start
        if may_pass:
            lx.passable_from, lx.indicated = min(train.front, lx.start), True
        return may_pass
