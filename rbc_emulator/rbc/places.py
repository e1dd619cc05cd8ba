"""Distances that a user writes as positions along the line, like `at 2 km`."""

import re
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.language.form import Metres, Path
from etcs_stack.language.layout import Variable
from etcs_stack.language.units import METRES_PER_STEP
from etcs_stack.language.values import metres_in, raw_value
from etcs_stack.quantities import DISTANCE
from rbc_emulator.line import Line, Origin

# How a distance relates to the place that the packet has come to (3.6.3.2, 7.4.2).
_ONWARD: Final = frozenset(  # from that place, and it moves the place on
    "D_ADHESION D_AXLELOAD D_CURRENT D_EMERGENCYSTOP D_GRADIENT D_INFILL D_LEVELTR D_LINK D_LOC "  # noqa: SIM905
    "D_LOOP D_LX D_MAMODE D_PBDSR D_RBCTR D_STARTREVERSE D_STATIC D_SUITABILITY D_TAFDISPLAY "
    "D_TEXTDISPLAY D_TRACKCOND D_TRACKINIT D_TRACTION D_TSR D_VALIDNV L_ENDSECTION "
    "L_SECTION".split()
)
_BEYOND: Final = frozenset(
    "D_DP D_OL L_ADHESION L_AXLELOAD L_LOOP L_LX L_MAMODE L_PBDSR L_REVERSEAREA L_TAFDISPLAY "  # noqa: SIM905
    "L_TEXTDISPLAY L_TRACKCOND L_TSR".split()
)
_IN_REAR: Final = frozenset(
    {"D_ENDTIMERSTARTLOC", "D_STARTOL", "L_ACKLEVELTR", "L_ACKMAMODE", "L_STOPLX"}
)

# Not a value in words, such as "at standstill".
PLACE: Final = re.compile(r"\s*at\s+([^a-z\s].*)", re.IGNORECASE | re.DOTALL)


class Places:
    """A resolver for `from_form`, good for one message or telegram.

    `front` is that of the train. `groups` has the positions of groups that the line lacks.
    """

    def __init__(
        self,
        line: Line,
        origin: Origin | None,
        front: float | None,
        groups: dict[int, float] | None = None,
    ) -> None:
        self._line = line
        self._origin = origin
        self._front = front
        self._groups = groups or {}
        self._packet: Path = ()
        self._is_infill_reference = False
        self._step = 1.0
        self._place = self._previous = 0.0  # from the origin

    def enter(self, packet: Path, is_infill_reference: bool) -> None:
        """Say which packet the next value is in."""
        if packet != self._packet:
            self._packet, self._step, self._place, self._previous = packet, 1.0, 0.0, 0.0
        self._is_infill_reference = is_infill_reference

    def resolve(self, variable: Variable, value: Any) -> Any:
        name, origin = variable.base, self._origin
        if name == "Q_SCALE":
            self._step = METRES_PER_STEP[min(raw_value(variable, value), 2)]
        elif name == "NID_BG" and self._is_infill_reference and origin:
            # 3.6.2.3.1: infill counts from the group that packet 136 names.
            nid_bg = raw_value(variable, value)
            main = self._line.groups_by_id.get(nid_bg)
            at = self._groups.get(nid_bg, main.at if main else None)
            self._origin = None if at is None else origin._replace(position=at)
        found = PLACE.fullmatch(value) if isinstance(value, str) else None
        if found:
            distance = self._distance(name, DISTANCE.parse(found[1]))
            value = Metres(distance)
        elif name in _ONWARD or name == "D_REF":
            written = metres_in(variable, value)
            distance = raw_value(variable, value) * self._step if written is None else written
        if name in _ONWARD:
            self._previous, self._place = self._place, self._place + distance
        elif name == "D_REF" and origin:
            self._origin = origin._replace(position=origin.position + distance * _nominal(origin))
        return value

    def _distance(self, name: str, place: float) -> float:
        origin = self._origin
        if origin is None or self._front is None:
            raise InputError("a position needs a train whose LRBG is known and on the line")
        # Rounding from the origin keeps the errors of a list from adding up.
        offset = round(origin.distance_to(place) / self._step) * self._step
        if name == "D_REF":
            return offset * origin.direction * _nominal(origin)
        if name in _ONWARD or name in _BEYOND:
            distance = offset - self._place
        elif name in _IN_REAR:
            distance = self._place - offset
        elif name == "D_SECTIONTIMERSTOPLOC":
            distance = offset - self._previous
        elif name == "D_SR":
            distance = (place - self._front) * origin.direction
        else:
            raise InputError(f"{name} is not measured to a place; give its value")
        if distance < 0:
            write = DISTANCE.write
            raise InputError(f"{write(place)} makes {name} negative ({write(distance)})")
        return distance


def _nominal(origin: Origin) -> int:
    """The direction of the line that the LRBG calls nominal."""
    return origin.direction if origin.q_dir == 1 else -origin.direction
