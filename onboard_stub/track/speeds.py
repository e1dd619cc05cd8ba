"""Static speed restrictions and gradients (3.11)."""

import math
from collections.abc import Iterator
from typing import Final, NamedTuple

from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import to_mps
from onboard_stub.position import Reference, metres
from onboard_stub.supervision.model import SpeedRestriction
from onboard_stub.train_data import TrainData

NON_REVOCABLE: Final = 255  # NID_TSR
CANT_DEFICIENCY: Final = 0  # Q_DIFF
REPLACES_CANT_DEFICIENCY: Final = 1


def static_speed(element: Fields, train: TrainData) -> float:
    """The speed of an SSP element for the train's categories (3.11.3.2.3, 3.11.3.2.6)."""
    by_cant = {-1: element["V_STATIC"]}
    others = []
    replaced = False
    for category in element["categories"]:
        if category["Q_DIFF"] == CANT_DEFICIENCY:
            if category["NC_CDDIFF"] <= train.nc_cdtrain:
                by_cant[category["NC_CDDIFF"]] = category["V_DIFF"]
        elif train.nc_train >> category["NC_DIFF"] & 1:
            others.append(category["V_DIFF"])
            replaced |= category["Q_DIFF"] == REPLACES_CANT_DEFICIENCY
    return to_mps(min(others if replaced else [*others, by_cant[max(by_cant)]]))


def axle_load_speed(element: Fields, train: TrainData) -> float | None:
    """3.11.4.3, 3.11.4.4"""
    speeds = [
        to_mps(category["V_AXLELOAD"])
        for category in element["categories"]
        if category["M_AXLELOADCAT"] <= train.m_axleloadcat
    ]
    return min(speeds, default=None)


def permille(fields: Fields, name: str) -> float:
    return float(fields[name] if fields["Q_GDIR"] else -fields[name])


class _Tsr(NamedTuple):
    identity: int
    restriction: SpeedRestriction
    unlinked: Reference | None  # the locations count from this, which has yet to be relocated

    def placed(self) -> SpeedRestriction:
        """Its own confidence interval (3.6.4.7) is folded into its start and its end."""
        if self.unlinked is None:
            return self.restriction
        ahead, in_rear = self.unlinked.group.margins or (0.0, 0.0)
        start = self.unlinked.location + self.restriction.start - ahead
        end = self.unlinked.location + self.restriction.end + in_rear
        return self.restriction._replace(start=start, end=max(start, end))


class TemporaryRestrictions:
    """3.11.5"""

    def __init__(self) -> None:
        self._stored: list[_Tsr] = []

    def store(self, packet: Packet, reference: Reference) -> None:
        unlinked = None if reference.group.linked else reference
        start = metres(packet, packet["D_TSR"]) + (0.0 if unlinked else reference.location)
        end = start + metres(packet, packet["L_TSR"])
        speed = to_mps(packet["V_TSR"])
        restriction = SpeedRestriction(start, end, speed, not packet["Q_FRONT"], tsr=True)
        tsr = _Tsr(packet["NID_TSR"], restriction, unlinked)
        self.revoke(tsr.identity)
        if tsr not in self._stored:
            self._stored.append(tsr)

    def revoke(self, identity: int) -> bool:
        before = len(self._stored)
        if identity != NON_REVOCABLE:
            self._stored = [tsr for tsr in self._stored if tsr.identity != identity]
        return len(self._stored) < before

    def cut(self, beyond: float = -math.inf) -> bool:
        before = len(self._stored)
        self._stored = [tsr for tsr in self._stored if tsr.placed().start <= beyond]
        return len(self._stored) < before

    def prune(self, behind: float) -> None:
        self._stored = [tsr for tsr in self._stored if tsr.placed().end >= behind]

    def __iter__(self) -> Iterator[SpeedRestriction]:
        return (tsr.placed() for tsr in self._stored)
