"""The content of a position report: packets 0 and 1 (3.6.5.1.2, 3.4.2.3.3, 3.6.5.2)."""

import math
from enum import IntEnum
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import METRES_PER_STEP
from onboard_stub.position.frame import Frame

UNKNOWN_DISTANCE: Final = 32767
MAX_SAFE_LENGTH: Final = 32767
MAX_V_TRAIN: Final = 120
DIRECTION_CODE: Final = {-1: 0, 1: 1, 0: 2}


class Integrity(IntEnum):
    """The value is Q_LENGTH."""

    NO_INFORMATION = 0
    BY_DEVICE = 1
    BY_DRIVER = 2
    LOST = 3


def _round_up(value: float) -> int:
    return math.ceil(value - 1e-6)  # float noise must not cost a whole step


def position_packet(train: Frame, integrity: Integrity, safe_rear: float) -> Packet:
    """All but mode and level. The scale is 1 m, or 10 m where that would overflow."""
    group = train.lrbg
    scale, axis, side = 1, 0, 1
    distances = [UNKNOWN_DISTANCE] * 3
    fields: Fields = {"NID_LRBG": UNKNOWN_LRBG}
    if group is not None:
        fields["NID_LRBG"] = group.identity
        axis = group.nominal
        if not axis:
            fields["NID_PRVLRBG"] = UNKNOWN_LRBG if group.previous is None else group.previous
            axis = 0 if group.previous is None else group.heading
        side = 1 if train.front >= group.location else -1
        distance = abs(train.front - group.location)
        doubts = (train.front - train.min_front, train.max_front - train.front)
        scale = 1 if max(distance, *doubts) <= UNKNOWN_DISTANCE - 1 else 2
        unit = METRES_PER_STEP[scale]
        steps = [round(distance / unit), *(_round_up(doubt / unit) for doubt in doubts)]
        distances = [min(step, UNKNOWN_DISTANCE) for step in steps]
    if integrity in (Integrity.BY_DEVICE, Integrity.BY_DRIVER):
        length = max(0, _round_up(train.front - safe_rear))  # 3.6.5.2.4
        if length > MAX_SAFE_LENGTH:
            integrity = Integrity.NO_INFORMATION
        else:
            fields["L_TRAININT"] = length
    # A train that creeps must not be taken for one at standstill.
    v_train = max(round(abs(train.speed) * 3.6 / 5), 1 if train.speed else 0)
    fields.update(
        Q_SCALE=scale,
        D_LRBG=distances[0],
        Q_DIRLRBG=DIRECTION_CODE[axis],
        Q_DLRBG=DIRECTION_CODE[axis * side],
        L_DOUBTOVER=distances[1],
        L_DOUBTUNDER=distances[2],
        Q_LENGTH=int(integrity),
        V_TRAIN=min(v_train, MAX_V_TRAIN),
        Q_DIRTRAIN=DIRECTION_CODE[axis * train.running],
    )
    return Packet(1 if "NID_PRVLRBG" in fields else 0, fields)
