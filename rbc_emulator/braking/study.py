"""The limits of one target, worked out by the code that supervises the train."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Final

from etcs_stack.errors import InputError, printable, suggestion
from etcs_stack.language.model import Fields, Packet
from etcs_stack.quantities import DISTANCE, KMH, SPEED
from onboard_stub.national_values import NationalValues
from onboard_stub.profile import TrainProfile
from onboard_stub.supervision import Authority, Gradient, ReleaseSpeed, TrackData, TrainState
from onboard_stub.supervision.braking import Braking
from onboard_stub.supervision.display import curves
from onboard_stub.supervision.model import Polyline
from onboard_stub.supervision.plan import Plan
from onboard_stub.supervision.target import Target

COLUMNS: Final = ("indication", "permitted", "warning", "SBI", "EBI", "SBD", "EBD")
# The National Values that bear on the limits, with their highest wire values.
NATIONAL: Final = {
    "Q_NVSBTSMPERM": 1,
    "Q_NVGUIPERM": 1,
    "Q_NVINHSMICPERM": 1,
    "V_NVREL": 120,
    "Q_NVLOCACC": 63,
    "A_NVMAXREDADH1": 63,
    "A_NVMAXREDADH2": 63,
    "A_NVMAXREDADH3": 63,
    "M_NVAVADH": 20,
    "M_NVEBCL": 9,
    "M_NVKVINT": 127,
    "M_NVKRINT": 31,
    "M_NVKTINT": 31,
}


def national_values(settings: Iterable[str]) -> NationalValues:
    """The defaults, changed by settings such as "M_NVKVINT=45" with values as in packet 3."""
    fields: Fields = {"M_NVKVINT": 35, "M_NVKRINT": 18, "M_NVKTINT": 22}  # A.3.2
    for setting in settings:
        name, _, value = (part.strip() for part in setting.upper().partition("="))
        if name not in NATIONAL:
            hint = suggestion(name, NATIONAL) or f"; they are {', '.join(NATIONAL)}"
            raise InputError(f"{name!r} is not a National Value for braking{hint}")
        if value not in map(str, range(NATIONAL[name] + 1)):
            raise InputError(f"{name} takes a wire value from 0 to {NATIONAL[name]}, not {value!r}")
        fields[name] = int(value)
    kv = [{"V_NVKVINT": 0, "M_NVKVINT": fields["M_NVKVINT"], "M_NVKVINT_HIGH": fields["M_NVKVINT"]}]
    fields |= {
        "Q_NVKINT": 1,
        "kv_sets": [{"Q_NVKVINTSET": n, "A_NVP12": 0, "A_NVP23": 0, "steps": kv} for n in (0, 1)],
        "kr_steps": [{"L_NVKRINT": 0, "M_NVKRINT": fields["M_NVKRINT"]}],
    }
    return NationalValues.from_packet(Packet(3, fields))


@dataclass(frozen=True)
class Approach:
    """The target, the track before it and the state of the train."""

    line_speed: float = math.inf
    target_speed: float = 0.0  # above zero: an LOA
    svl: float = 0.0  # beyond the EOA
    release_speed: float | ReleaseSpeed | None = None
    permille: float = 0.0
    slippery: bool = False
    position_error: float = 0.0  # from the estimated front end to the max and the min safe one
    acceleration: float = 0.0
    last_group: float = 0.0  # before the EOA


class Study:
    """Distances are from the estimated front end to the target, which is at location 0."""

    def __init__(self, profile: TrainProfile, values: NationalValues, approach: Approach) -> None:
        self.profile = profile
        self.approach = approach
        self.ceiling = min(approach.line_speed, profile.data.max_speed)
        if approach.target_speed >= self.ceiling:
            raise InputError(
                f"the target speed must be below the ceiling speed of {SPEED.write(self.ceiling)}"
            )
        if approach.target_speed and (approach.svl or approach.release_speed is not None):
            raise InputError("an LOA has no SvL and no release speed (3.13.8.2.1, 3.13.9.4.4)")
        track = TrackData(
            gradients=(Gradient(-math.inf, math.inf, approach.permille),),
            slippery_rail=approach.slippery,
            authority=Authority(0.0, approach.svl, approach.target_speed, approach.release_speed),
            ceiling=self.ceiling,
            reference=-approach.last_group,
            reference_accuracy=values.q_nvlocacc,
        )
        self._braking = Braking(profile, profile.data, values)
        error = approach.position_error
        self._plan = Plan(track, self._braking, TrainState(0.0, error, -error, 0.0))
        if self._plan.too_steep(-1.0) is not None:
            raise InputError(
                f"at {approach.permille:g} per mille the safe deceleration of this train is not "
                "above zero (3.13.6.2.1.3), so it has no braking curve"
            )
        self.release_speed = self._plan.release_speed
        self.preindication = max(self._before(end, end.preindication) for end in self._plan.ends)
        self.release_start = max(
            (self._before(*start) for start in self._plan.release_starts), default=None
        )

    def default_speeds(self) -> list[float]:
        top, lowest = round(self.ceiling / KMH), self.approach.target_speed / KMH
        step = 10 if top - lowest <= 160 else 20
        return [self.ceiling] + [
            kmh * KMH for kmh in range((top - 1) // step * step, 0, -step) if kmh > lowest + 1e-6
        ]

    def row(self, speed: float) -> dict[str, float | None]:
        """By column, the distance at which the first of the targets reaches that limit."""
        if speed > self.ceiling + 1e-9:
            raise InputError(
                f"{SPEED.write(speed)} is above the ceiling speed of {SPEED.write(self.ceiling)}"
            )
        found: dict[str, list[float]] = {column: [] for column in COLUMNS}
        for end in self._plan.ends:
            ebi, sbi, warning, permitted, indication = end.limits(
                speed, self.approach.acceleration, self._braking.measured_error(speed)
            )
            curve = end.curve.location(speed)
            sbd, ebd = (curve, None) if end.is_eoa else (None, curve)
            locations = (indication, permitted, warning, sbi, ebi, sbd, ebd)
            for column, location in zip(COLUMNS, locations, strict=True):
                if location is not None:
                    found[column].append(self._before(end, location))
        return {column: max(each, default=None) for column, each in found.items()}

    def lines(self, start: float, end: float) -> dict[str, Polyline]:
        approach = self.approach
        return curves(self._plan, start, end, approach.acceleration, approach.position_error)

    @property
    def title(self) -> str:
        approach, name = self.approach, printable(self.profile.name)
        if approach.target_speed:
            return f"{name} braking to an LOA of {SPEED.write(approach.target_speed)}"
        where = f"{DISTANCE.write(approach.svl)} beyond" if approach.svl else "at the same place"
        return f"{name} braking to an EOA, with the SvL {where}"

    @property
    def conditions(self) -> str:
        approach = self.approach
        return (
            f"Ceiling {SPEED.write(self.ceiling)}, gradient {approach.permille:g} per mille, "
            f"{'slippery' if approach.slippery else 'dry'} rail, "
            f"position error {DISTANCE.write(approach.position_error)}, "
            f"acceleration {approach.acceleration:g} m/s2"
        )

    def as_json(self, speeds: Sequence[float]) -> dict[str, Any]:
        release = self.release_speed
        return {
            "format": 1,
            "train": self.profile.name,
            "preindication_m": _rounded(self.preindication),
            "release_speed_kmh": None if release is None else _rounded(release / KMH),
            "release_start_m": _rounded(self.release_start),
            "limits_m": [
                {"speed_kmh": _rounded(speed / KMH)}
                | {column: _rounded(value) for column, value in self.row(speed).items()}
                for speed in speeds
            ],
        }

    def as_text(self, speeds: Sequence[float]) -> str:
        rows = [self.row(speed) for speed in speeds]
        columns = [column for column in COLUMNS if rows[0][column] is not None]
        widths = {column: max(len(column), 6) + 2 for column in columns}
        lines = [self.title, self.conditions, ""]
        lines += ["Metres from the estimated front end to the target:"]
        lines += ["  km/h" + "".join(column.rjust(widths[column]) for column in columns)]
        for speed, row in zip(speeds, rows, strict=True):
            cells = (f"{row[column]:z{widths[column]}.0f}" for column in columns)
            lines.append(f"{round(speed / KMH, 1):6g}" + "".join(cells))
        lines += ["", f"Pre-indication at {self.preindication:.0f} m (3.13.9.5)."]
        if self.release_speed is not None:
            start = "" if self.release_start is None else f", from {self.release_start:.0f} m"
            lines.append(f"Release speed {self.release_speed / KMH:.1f} km/h{start} (3.13.9.4).")
        lines.append(
            "A shortening to this target is granted while the train is farther off than "
            "'indication' (3.8.6.1)."
        )
        return "\n".join(lines)

    def _before(self, target: Target, location: float) -> float:
        return (0.0 if target.is_eoa else self.approach.position_error) - location


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2) + 0.0
