"""When the RBC wants position reports: packet 58 (3.6.5.1.5)."""

import math
from typing import Final

from etcs_stack.language.model import Packet
from onboard_stub.position.frame import Frame
from onboard_stub.position.model import Reference, ReportDue, ReportEvent, metres

NO_TIME_CYCLE: Final = 255
NO_DISTANCE_CYCLE: Final = 32767
NOW: Final = 0  # M_LOC
EVERY_GROUP: Final = 1
# A cycle of zero asks for reports without pause; they are sent at this rate.
SHORTEST_PERIOD: Final = 0.5
SHORTEST_STEP: Final = 1.0


class Schedule:
    """One set of parameters. Its cycles count from its reception, whatever else is reported."""

    def __init__(self, packet: Packet, reference: Reference, now: float) -> None:
        self.every_group = packet["M_LOC"] == EVERY_GROUP
        self._period = self._step = math.inf
        if packet["T_CYCLOC"] != NO_TIME_CYCLE:
            self._period = max(packet["T_CYCLOC"], SHORTEST_PERIOD)
        if packet["D_CYCLOC"] != NO_DISTANCE_CYCLE:
            self._step = max(metres(packet, packet["D_CYCLOC"]), SHORTEST_STEP)
        self.deadline = now + self._period
        self._travelled = 0.0
        self._for_front: list[float] = []
        self._for_rear: list[float] = []
        location = reference.location
        for item in packet["locations"] if reference.is_known else ():
            location += metres(packet, item["D_LOC"])
            (self._for_front if item["Q_LGTLOC"] else self._for_rear).append(location)

    def forget_locations(self) -> None:
        self._for_front, self._for_rear = [], []

    def due(self, train: Frame, moved: float, now: float) -> ReportDue | None:
        """One report serves all the reasons that fall together."""
        event = None
        while self._for_front and train.max_front >= self._for_front[0]:
            del self._for_front[0]
            event = ReportEvent.LOCATION
        while self._for_rear and train.min_rear >= self._for_rear[0]:
            del self._for_rear[0]
            event = ReportEvent.LOCATION
        self._travelled += moved
        if self._travelled >= self._step:
            self._travelled %= self._step
            event = ReportEvent.DISTANCE_CYCLE
        if now >= self.deadline:
            self.deadline += self._period * ((now - self.deadline) // self._period + 1)
            event = ReportEvent.TIME_CYCLE
        return None if event is None else ReportDue(event)
