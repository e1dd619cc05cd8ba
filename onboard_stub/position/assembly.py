"""Telegrams into balise group messages, and their consistency (3.4.2, 3.16.2.1, 3.16.2.4)."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from etcs_stack.identity import join_id
from etcs_stack.language.model import Packet, Telegram
from onboard_stub.position.model import Odometer

# The balises of a group are at most 12 m apart (Subset-040); the rest allows for odometry.
MAX_GAP: Final = 13.0
FITS_ALL: Final = 255  # M_MCOUNT
FITS_NONE: Final = 254
DUPLICATE_STEP: Final = {1: 1, 2: -1}  # M_DUP: from a balise to its twin
BOTH_DIRECTIONS: Final = 2  # Q_DIR
FOREIGN_DATA: Final = 44
INHIBIT_REACTION: Final = 145
DEFAULT_INFORMATION: Final = 254


class Reading(NamedTuple):
    telegram: Telegram
    odometer: Odometer


def identity_of(telegram: Telegram) -> int:
    return join_id(telegram["NID_C"], telegram["NID_BG"])


def _is_directional(packet: Packet) -> bool:
    return packet.nid != FOREIGN_DATA and packet.get("Q_DIR", BOTH_DIRECTIONS) != BOTH_DIRECTIONS


@dataclass(slots=True)
class Passage:
    """What has been read of one group."""

    started: float
    first: Odometer
    last: Odometer
    running: int  # 1 or -1 towards cab A, at the latest balise
    readings: dict[int, Reading] = field(default_factory=dict)  # by N_PIG, in the order read
    undecodable: int = 0
    invalid: str = ""

    @property
    def header(self) -> Telegram | None:
        return next((reading.telegram for reading in self.readings.values()), None)

    @property
    def identity(self) -> int | None:
        return None if self.header is None else identity_of(self.header)

    @property
    def size(self) -> int:
        return 0 if self.header is None else int(self.header["N_TOTAL"]) + 1

    @property
    def linked(self) -> bool:
        return self.header is not None and bool(self.header["Q_LINK"])  # 3.16.2.2.1

    @property
    def passed_nominally(self) -> int:
        """1 or -1 by the order of the numbers (3.4.2.2.2); 0 with one telegram (3.4.2.4.1)."""
        numbers = list(self.readings)
        return 0 if len(numbers) < 2 else 1 if numbers[-1] > numbers[0] else -1

    @property
    def to_come(self) -> int:
        """How many balises may still follow."""
        if not self.readings:
            return 1
        latest = next(reversed(self.readings))
        beyond = {1: self.size - 1 - latest, -1: latest, 0: max(latest, self.size - 1 - latest)}
        unseen = self.size - len(self.readings) - self.undecodable
        return max(0, min(unseen, beyond[self.passed_nominally]))

    def is_left(self, distance: float) -> bool:
        """3.16.2.1.3 a). Two gaps are allowed for, so that one missed balise splits no group."""
        return abs(distance - self.last.distance) > MAX_GAP * min(self.to_come, 2)

    @property
    def location_reference(self) -> Odometer:
        """Balise 1, or failing that the nearest to it, such as its duplicate (3.16.2.3.3)."""
        return self.readings[min(self.readings)].odometer if self.readings else self.first

    def _twin(self, number: int) -> Telegram | None:
        """The telegram read that duplicates this balise."""
        for other, reading in self.readings.items():
            if other + DUPLICATE_STEP.get(reading.telegram["M_DUP"], 0) == number != other:
                return reading.telegram
        return None

    def inconsistency(self, announced: bool) -> tuple[str, str] | None:
        """The letter of 3.16.2.4.1, 3.16.2.4.4 or 3.16.2.5.1 that applies, and the cause."""
        if not self.readings:
            return "b", "a balise was detected, but no telegram was decoded"
        if self.invalid:
            return "c", self.invalid
        counters = {r.telegram["M_MCOUNT"] for r in self.readings.values()} - {FITS_ALL}
        if FITS_NONE in counters:
            return "d", "M_MCOUNT is 254, which fits no message"
        if len(counters) > 1:
            return "d", f"the message counters differ: M_MCOUNT {sorted(counters)}"
        for number in range(self.size):
            if number not in self.readings and not self._made_good(number, announced):
                if self.undecodable:
                    return "b", f"the telegram with N_PIG {number} was not decoded"
                return "a", f"the balise with N_PIG {number} was missed"
        return None

    def _made_good(self, number: int, announced: bool) -> bool:
        """3.16.2.4.2, 3.16.2.4.4.1 a) and 3.16.2.5.1.1 a)"""
        twin = self._twin(number)
        if twin is None:
            return False
        return (
            announced or self.passed_nominally != 0 or not any(map(_is_directional, twin.packets))
        )

    def telegrams(self) -> list[Telegram]:
        """Those that make the message: of a duplicated pair, one (3.16.2.4.8.1, 3.16.2.4.8.2)."""
        chosen: dict[int, Telegram] = {}
        for number, (telegram, _) in self.readings.items():
            twin = number + DUPLICATE_STEP.get(telegram["M_DUP"], 0)
            if twin in chosen:
                if telegram.packet(DEFAULT_INFORMATION) and not chosen[twin].packet(
                    DEFAULT_INFORMATION
                ):
                    continue
                del chosen[twin]
            chosen[number] = telegram
        return list(chosen.values())

    def has(self, nid: int, q_dir: int | None) -> bool:
        """Whether it holds this packet for a direction, or for both."""
        return any(
            packet.nid == nid and packet.get("Q_DIR") in (q_dir, BOTH_DIRECTIONS)
            for telegram in self.telegrams()
            for packet in telegram.packets
        )
