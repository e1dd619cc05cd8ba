"""Position reports (packets 0 and 1), placed on the line."""

from typing import Final, NamedTuple

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language.model import Packet
from etcs_stack.language.units import METRES_PER_STEP
from rbc_emulator.line import BaliseGroup, Line

_UNKNOWN_DISTANCE: Final = 32767
_SPARE: Final = 3  # of Q_SCALE and of the direction qualifiers
_SIGNS: Final = (-1, 1, 0)  # reverse, nominal, unknown


class Position(NamedTuple):
    group: BaliseGroup  # the LRBG
    direction: int  # the train's orientation
    front: float
    min_front: float
    max_front: float
    confirmed_rear: float | None  # with train integrity confirmed (3.6.5.2.4)
    nominal: int  # the direction of the line that the report calls nominal
    step: float  # what the report may have lost in rounding

    def ahead(self, place: float) -> float:
        """The distance from the estimated front end; negative in rear of it."""
        return (place - self.front) * self.direction

    def front_reached(self, place: float) -> bool:
        """Whether the max safe front end is there, give or take the report's rounding."""
        return (self.max_front - place) * self.direction >= -2 * self.step

    def rear(self, length: float) -> float:
        """The min safe rear end."""
        return self.min_front - length * self.direction

    def rear_passed(self, place: float, length: float) -> bool:
        return (self.rear(length) - place) * self.direction >= -2 * self.step


def locate(report: Packet, line: Line) -> Position | str:
    """Where the train is, or why that is not known."""
    fields = report.fields
    if fields["NID_LRBG"] == UNKNOWN_LRBG:
        return "its position is unknown"
    group = line.lrbg(fields["NID_LRBG"])
    if group is None:
        return "its LRBG is not on this line"
    nominal = int(group.orientation)
    if report.nid == 1:
        # 3.4.2.3.3.2: nominal is the way from the previous LRBG to this one.
        previous = line.lrbg(fields["NID_PRVLRBG"])
        if previous is None or previous is group:
            return "its LRBG is a single balise, and no previous LRBG gives a direction"
        nominal = 1 if group.at > previous.at else -1
    direction = _SIGNS[fields["Q_DIRLRBG"]] * nominal
    side = _SIGNS[fields["Q_DLRBG"]] * nominal
    distance, over, under = fields["D_LRBG"], fields["L_DOUBTOVER"], fields["L_DOUBTUNDER"]
    if not direction or (distance and not side):
        return "its orientation is unknown"
    if _UNKNOWN_DISTANCE in (distance, over, under):
        return "its distance from the LRBG is unknown"
    step = METRES_PER_STEP[fields["Q_SCALE"]]
    front = group.at + side * distance * step
    rear = front - fields["L_TRAININT"] * direction if fields["Q_LENGTH"] in (1, 2) else None
    lowest, highest = front - over * step * direction, front + under * step * direction
    return Position(group, direction, front, lowest, highest, rear, nominal, step)


def locate_unchecked(report: Packet, line: Line) -> Position | None:
    """For an onlooker, who also sees the reports that an RBC rejects for their spare values."""
    if _SPARE in (report["Q_SCALE"], report["Q_DIRLRBG"], report["Q_DLRBG"]):
        return None
    found = locate(report, line)
    return found if isinstance(found, Position) else None
