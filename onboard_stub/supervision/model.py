"""What speed and distance monitoring takes and gives.

Locations are metres on one axis that grows in the running direction; the rest is in SI units.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from onboard_stub.interfaces import Tiu
from onboard_stub.train_data import SpecialBrake


class SpeedRestriction(NamedTuple):
    """An element of the SSP or the axle load profile, a TSR, or any other of 3.11.2."""

    start: float
    end: float  # may be math.inf
    speed: float
    train_length_delay: bool = False  # holds until the rear has left: `end` is moved here
    tsr: bool = False  # the default gradient for TSR applies to its target (3.13.4.1.3)


class BrakingDistance(NamedTuple):
    """A speed restriction to be worked out from a permitted braking distance (3.11.11)."""

    start: float
    end: float
    distance: float
    permille: float
    service_brake: bool


class Gradient(NamedTuple):
    """As sent: not compensated for the train's length. Uphill is positive."""

    start: float
    end: float
    permille: float


class Stretch(NamedTuple):
    start: float
    end: float


class BrakeInhibition(NamedTuple):
    """A track condition that takes a special brake away. A powerless section is REGENERATIVE."""

    start: float
    end: float
    brake: SpecialBrake
    emergency: bool = True  # the eddy current brake can be inhibited for either use alone
    service: bool = True


class ReleaseSpeed(StrEnum):
    """The release speeds that are not given as a value (3.13.9.4.3)."""

    CALCULATED = "calculated"
    NATIONAL = "national"


class Authority(NamedTuple):
    """The end of an MA: an EOA, or an LOA if `speed` is above zero."""

    end: float
    svl: float | None = None  # None: at the EOA
    speed: float = 0.0
    release_speed: float | ReleaseSpeed | None = None


class TemporaryTarget(NamedTuple):
    """A place supervised as EOA with no release speed: a mode profile, an LX, an unsuitability.

    Passing it does not count as `Supervision.overrun`.
    """

    location: float
    is_svl: bool = True  # False: the SvL of the MA is kept


@dataclass(frozen=True, slots=True)
class TrackData:
    """All that is to be supervised. Leave out what the mode does not supervise (4.5.2)."""

    restrictions: tuple[SpeedRestriction, ...] = ()  # in any order; may overlap
    braking_distances: tuple[BrakingDistance, ...] = ()
    gradients: tuple[Gradient, ...] = ()
    default_tsr_gradient: float | None = None
    reduced_adhesion: tuple[Stretch, ...] = ()  # as sent: the train's length is added here
    slippery_rail: bool = False  # selected by the driver
    inhibitions: tuple[BrakeInhibition, ...] = ()
    authority: Authority | None = None
    temporary_targets: tuple[TemporaryTarget, ...] = ()
    sr_end: float | None = None  # where the distance to run in SR ends
    ceiling: float = math.inf  # the lowest of the mode's and the override's speeds
    level_1: bool = False  # the antenna, not the front end, overruns the EOA (3.13.10.2.7)
    # The LRBG and its Q_LOCACC, for a calculated release speed (3.13.9.4.8.2).
    reference: float = 0.0
    reference_accuracy: float = 12.0


class TrainState(NamedTuple):
    """The train in one cycle."""

    front: float
    max_front: float
    min_front: float
    speed: float  # never negative
    acceleration: float = 0.0  # positive when the speed rises


class Monitoring(StrEnum):
    CSM = "CSM"
    TSM = "TSM"
    RSM = "RSM"


class Status(StrEnum):
    NORMAL = "normal"
    INDICATION = "indication"
    OVERSPEED = "overspeed"
    WARNING = "warning"
    INTERVENTION = "intervention"


class Supervision(NamedTuple):
    """The result of one cycle. None is "not displayed" (3.13.10.3 to 3.13.10.5)."""

    monitoring: Monitoring
    status: Status
    commands: Tiu
    permitted_speed: float
    ceiling_speed: float  # V_MRSP
    sbi_speed: float | None = None
    target_speed: float | None = None
    target_distance: float | None = None
    release_speed: float | None = None
    overrun: bool = False  # the MA's EOA or LOA is passed: trip (3.13.10.2.6, 3.13.10.2.7)
    # Permitted speed, speed and distance of the next slower target behind the displayed one.
    masked: tuple[float, float, float] | None = None


class Limits(NamedTuple):
    """Where the limits of one target lie for one speed (3.13.9.3).

    The EOA has no EBI, its `sbi` is SBI1, and it is compared with the estimated front end. Other
    targets have SBI2, and the max safe front end.
    """

    ebi: float | None
    sbi: float
    warning: float
    permitted: float
    indication: float


# A line to draw, as (location, speed) points.
Polyline = list[tuple[float, float]]
