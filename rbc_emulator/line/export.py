"""Everything that a line transmits through the air gap, for a lab's own bench."""

from typing import NamedTuple

from rbc_emulator.line.balises import Balises
from rbc_emulator.line.model import Line
from rbc_emulator.line.signals import Signals


class Transmitter(NamedTuple):
    kind: str  # "balise" or "loop"
    position_m: float
    end_m: float | None  # of a loop
    nid_c: int
    id: int  # NID_BG or NID_LOOP
    n_pig: int | None
    sscode: int | None
    switchable: bool
    hex: str  # the user data, without the air gap's coding


def transmitters(line: Line, signals: Signals) -> list[Transmitter]:
    """In the order of their positions."""
    balises = Balises(line, signals)
    rows = [
        Transmitter(
            kind="balise",
            position_m=round(at, 3),
            end_m=None,
            nid_c=line.nid_c,
            id=group.nid_bg,
            n_pig=n_pig,
            sscode=None,
            switchable=balises.is_switchable(group),
            hex=balises.telegrams(group)[n_pig].hex(),
        )
        for at, group, n_pig in balises
    ]
    rows += (
        Transmitter(
            kind="loop",
            position_m=loop.start,
            end_m=loop.end,
            nid_c=line.nid_c,
            id=loop.nid_loop,
            n_pig=None,
            sscode=loop.sscode,
            switchable=True,
            hex=balises.loop_message(loop).data.hex(),
        )
        for loop in line.loops
    )
    return sorted(rows, key=lambda row: row.position_m)
