"""The ETCS Train Data (3.18.3.2), in m, s, m/s and m/s². Fields with SRS names hold wire values."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from etcs_stack.language.model import Fields

# A step function as (from, value) pairs, the first from 0. A step's value holds above its "from"
# and up to and including the next one (3.13.2.2.3.1.3).
Steps = tuple[tuple[float, float], ...]


def step_value(steps: Steps, at: float) -> float:
    value = steps[0][1]
    for start, next_value in steps:
        if start >= at:
            break
        value = next_value
    return value


class BrakePosition(StrEnum):
    """3.13.2.2.4"""

    PASSENGER_P = "passenger_P"
    FREIGHT_P = "freight_P"
    FREIGHT_G = "freight_G"


class SpecialBrake(StrEnum):
    """The brakes that a track condition can inhibit (3.13.2.3.4)."""

    REGENERATIVE = "regenerative"
    EDDY_CURRENT = "eddy_current"
    MAGNETIC_SHOE = "magnetic_shoe"


@dataclass(frozen=True, slots=True)
class LambdaBrakes:
    """Brakes known by their brake percentage: the conversion model applies (3.13.3)."""

    percentage: float


class EmergencyStep(NamedTuple):
    """One speed step of A_brake_emergency with its correction factors (3.13.2.2.9.1)."""

    speed: float  # from
    deceleration: float
    kdry: tuple[float, ...]  # ten values, by M_NVEBCL
    kwet: float


@dataclass(frozen=True, slots=True)
class BrakeModel:
    """The decelerations for one combination of special brakes (3.13.2.2.3.1.7)."""

    emergency: tuple[EmergencyStep, ...]
    service: Steps
    without: frozenset[SpecialBrake] = frozenset()


@dataclass(frozen=True, slots=True)
class GammaBrakes:
    """Brakes known by their models: the first with every special brake, then those without some."""

    models: tuple[BrakeModel, ...]
    emergency_build_up: float
    service_build_up: float

    @property
    def special_brakes(self) -> frozenset[SpecialBrake]:
        return frozenset(brake for model in self.models for brake in model.without)

    def model(self, inhibited: frozenset[SpecialBrake]) -> BrakeModel:
        missing = inhibited & self.special_brakes
        return next(model for model in self.models if model.without == missing)


@dataclass(frozen=True, slots=True)
class NormalService:
    """The normal service brake, from which guidance curves are made (3.13.6.4)."""

    deceleration: Steps
    kn_uphill: Steps = ((0.0, 0.0),)
    kn_downhill: Steps = ((0.0, 0.0),)


class TractionSystem(NamedTuple):
    m_voltage: int
    nid_ctraction: int


@dataclass(frozen=True, slots=True)
class TrainData:
    """Change it with `dataclasses.replace`, or from a user's words with `change_train_data`."""

    length: float
    max_speed: float
    brakes: LambdaBrakes | GammaBrakes
    brake_position: BrakePosition = BrakePosition.PASSENGER_P
    traction_cut_off_time: float = 1.0
    rotating_mass: float | None = None  # per cent; None is unknown
    normal_service: NormalService | None = None
    adhesion_independent_brake: bool = False  # 3.13.2.2.6.4
    nc_cdtrain: int = 2
    nc_train: int = 4  # bits: 1 freight in P, 2 freight in G, 4 passenger
    m_loadinggauge: int = 1
    m_axleloadcat: int = 0
    traction_systems: tuple[TractionSystem, ...] = ()
    airtight: bool = False
    n_axle: int = 4
    ntcs: tuple[int, ...] = ()

    def variables(self) -> Fields:
        """The variables of packet 11 that are not in a list, as wire values."""
        return {
            "NC_CDTRAIN": self.nc_cdtrain,
            "NC_TRAIN": self.nc_train,
            "L_TRAIN": round(self.length),
            "V_MAXTRAIN": round(self.max_speed * 3.6 / 5),
            "M_LOADINGGAUGE": self.m_loadinggauge,
            "M_AXLELOADCAT": self.m_axleloadcat,
            "M_AIRTIGHT": int(self.airtight),
            "N_AXLE": self.n_axle,
        }
