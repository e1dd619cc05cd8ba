"""Speed and distance monitoring (SRS 3.13) and protection against movement (3.14).

Give a `Supervisor` the `TrackData` with `update`, then a `TrainState` with each `cycle`.
"""

from onboard_stub.supervision.model import (
    Authority,
    BrakeInhibition,
    BrakingDistance,
    Gradient,
    ReleaseSpeed,
    SpeedRestriction,
    Status,
    Stretch,
    Supervision,
    TemporaryTarget,
    TrackData,
    TrainState,
)
from onboard_stub.supervision.movement import (
    REVERSE_MOVEMENT,
    ROLL_AWAY,
    STANDSTILL,
    MovementGuard,
)
from onboard_stub.supervision.supervisor import Supervisor

__all__ = [
    "REVERSE_MOVEMENT",
    "ROLL_AWAY",
    "STANDSTILL",
    "Authority",
    "BrakeInhibition",
    "BrakingDistance",
    "Gradient",
    "MovementGuard",
    "ReleaseSpeed",
    "SpeedRestriction",
    "Status",
    "Stretch",
    "Supervision",
    "Supervisor",
    "TemporaryTarget",
    "TrackData",
    "TrainState",
]
