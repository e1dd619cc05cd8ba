"""What the radio is made of, and what it needs to know of the rest of the on-board."""

import math
from dataclasses import dataclass
from typing import Final, NamedTuple

from etcs_stack.identity import Address
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1, SystemVersion
from etcs_stack.modes import Level, Mode

SHORT_NUMBER: Final = 2**64 - 1  # NID_RADIO: use the number stored on-board (3.5.3.15)

# A.3.1
SET_UP_ATTEMPTS: Final = 3
REPETITIONS: Final = 3
REPETITION_WAIT: Final = 15.0
SESSION_HOLD: Final = 300.0
CONTACT_DELAY: Final = 60.0
CONNECTION_STATUS_TIME: Final = 45.0


class Contact(NamedTuple):
    """The identity and telephone number of an RBC or RIU."""

    address: Address
    nid_radio: int = SHORT_NUMBER


@dataclass(frozen=True, slots=True)
class RadioEquipment:
    nid_engine: int
    terminals: int = 2  # the number of sessions at a time; 0 is a train without radio
    versions: tuple[SystemVersion, ...] = (V1_0, V1_1, V2_0, V2_1)
    phone_numbers: tuple[int, ...] = ()  # NID_RADIO for packet 3; made up if there are none
    clock_start: int = 0  # T_TRAIN at the first `Radio.advance`
    default_network: int = 0x001FFF  # NID_MN (3.5.6.3)
    # A failed attempt is repeated at once (3.5.3.7 a), but TCP refuses in no time at all:
    # this least time from one request to the next keeps that from being a busy loop.
    attempt_spacing: float = 1.0

    @property
    def own_numbers(self) -> tuple[int, ...]:
        return self.phone_numbers or tuple(
            int(f"0099{self.nid_engine:08}{terminal + 1}".ljust(16, "F"), 16)
            for terminal in range(self.terminals)
        )


class Situation(NamedTuple):
    """The state of the rest of the on-board, as far as the radio depends on it."""

    mode: Mode = Mode.NP
    level: Level | None = None
    start_of_mission: bool = False  # the procedure of 5.4 is going on
    radio_hole: bool = False  # the front end is in a hole that packet 68 announced
    t_nvcontact: float = math.inf  # seconds; infinite too in modes without that function (4.5.2)
    nid_operational: int | None = None  # the train running number, for packet 11 of 1.x

    @property
    def in_radio_level(self) -> bool:
        return self.level is Level.L2 or self.level is Level.L3
