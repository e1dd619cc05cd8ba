"""What the parts of the radio share: the time, the situation and the way out."""

import math
from dataclasses import dataclass, field

from etcs_stack.identity import split_id
from etcs_stack.timestamps import TICKS_PER_SECOND, add_ticks, ticks_between
from onboard_stub.outbox import Outbox
from onboard_stub.radio.equipment import RadioEquipment, Situation
from onboard_stub.radio.notices import Notice
from onboard_stub.radio.session import Session


@dataclass(slots=True)
class Context:
    equipment: RadioEquipment
    outbox: Outbox
    now: float = 0.0
    origin: float | None = None  # the time at which T_TRAIN was `equipment.clock_start`
    situation: Situation = field(default_factory=Situation)
    notices: list[Notice] = field(default_factory=list)

    @property
    def t_train(self) -> int:
        # The small addend keeps 0.29 s from being 28 ticks.
        ticks = math.floor((self.now - (self.origin or 0.0)) * TICKS_PER_SECOND + 1e-6)
        return add_ticks(self.equipment.clock_start, ticks)

    def time_of(self, stamp: int) -> float:
        return self.now - ticks_between(stamp, self.t_train) / TICKS_PER_SECOND

    def decide(self, kind: str, session: Session, text: str, clause: str, **data: object) -> None:
        self.outbox.decide(kind, text, clause, peer=str(session.peer), **data)

    def record_error(self, session: Session, m_error: int) -> None:
        if session.is_rbc:  # Subset-027 4.2.4.13 has no place for an RIU
            nid_c, nid_rbc = split_id(session.peer.id)
            self.outbox.record("radio_error", NID_C=nid_c, NID_RBC=nid_rbc, M_ERROR=m_error)
