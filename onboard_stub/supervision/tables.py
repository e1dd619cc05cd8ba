"""The triggering conditions of speed and distance monitoring (3.13.10, tables 5, 8, 9 and 13)."""

from enum import IntEnum
from typing import Final, NamedTuple

from onboard_stub.supervision.model import Status


class Limit(IntEnum):
    """A supervision limit. The first four index a `Ceiling`."""

    PERMITTED = 0
    WARNING = 1
    SBI = 2
    EBI = 3
    INDICATION = 4


class Command(IntEnum):
    TCO = 0
    SB = 1
    EB = 2


class Trigger(NamedTuple):
    """One row. `above` and `up_to` bound the estimated speed; `up_to` is a limit of V_MRSP.

    In a row with `passed`, the front end is beyond that limit of a target, and `above` is a limit
    of the target speed (table 8) or the release speed (table 9). In other rows it is of V_MRSP.
    """

    name: str
    above: Limit
    up_to: Limit | None
    passed: Limit | None
    command: Command | None
    status: Status


_P, _W, _SBI, _EBI, _I = Limit

TABLE_5: Final = (
    Trigger("t2", _P, None, None, None, Status.OVERSPEED),
    Trigger("t3", _W, None, None, None, Status.WARNING),
    Trigger("t4", _SBI, None, None, Command.SB, Status.INTERVENTION),
    Trigger("t5", _EBI, None, None, Command.EB, Status.INTERVENTION),
)

# Tables 8 and 9. Rows that differ only in the "pre-indication display area" are joined.
TABLES_8_9_CEILING: Final = (
    Trigger("t5/t6", _P, _W, None, None, Status.OVERSPEED),
    Trigger("t8/t9", _W, _SBI, None, Command.TCO, Status.WARNING),
    Trigger("t11/t12", _SBI, _EBI, None, Command.SB, Status.INTERVENTION),
    Trigger("t14/t15", _EBI, None, None, Command.EB, Status.INTERVENTION),
)
TABLES_8_9_TARGET: Final = (
    Trigger("t3", _P, _P, _I, None, Status.INDICATION),
    Trigger("t4", _P, _P, _P, None, Status.OVERSPEED),
    Trigger("t7", _W, _W, _W, Command.TCO, Status.WARNING),
    Trigger("t10", _SBI, _SBI, _SBI, Command.SB, Status.INTERVENTION),
    Trigger("t13", _EBI, _EBI, _EBI, Command.EB, Status.INTERVENTION),
)

# The only limit is the release speed, which is the EBI (3.13.9.4.1).
TABLE_13: Final = Trigger("t2", _EBI, None, None, Command.EB, Status.INTERVENTION)

# A trigger only ever moves the status to the right (tables 7, 12 and 15).
RANK: Final = {status: rank for rank, status in enumerate(Status)}
