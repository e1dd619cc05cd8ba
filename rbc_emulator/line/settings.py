"""How the line's RBCs behave unless an order says otherwise."""

import math
from dataclasses import dataclass

from etcs_stack.language.model import Packet
from rbc_emulator.line import values as v
from rbc_emulator.line.scaling import Scale, timer


@dataclass(frozen=True, slots=True, kw_only=True)
class MaRequests(v.Row):
    """Packet 57. Infinite turns a trigger off."""

    before_braking: v.ShortTimer = 20.0
    before_timeout: v.LongTimer = math.inf
    repeat: v.ShortTimer = 10.0

    def packet(self) -> Packet:
        return Packet(
            57,
            {
                "Q_DIR": 2,
                "T_MAR": timer(self.before_braking, 255),
                "T_TIMEOUTRQST": timer(self.before_timeout, 1023),
                "T_CYCRQST": timer(self.repeat, 255),
            },
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class PositionReports(v.Row):
    """Packet 58. Infinite turns a cycle off."""

    every: v.ShortTimer = 10.0
    every_distance: v.DistanceOrInfinite = math.inf
    at_balise_groups: v.Flag = True

    def packet(self) -> Packet:
        scale = Scale.fitting([self.every_distance])
        return Packet(
            58,
            {
                "Q_DIR": 2,
                "Q_SCALE": scale.code,
                "T_CYCLOC": timer(self.every, 255),
                "D_CYCLOC": scale.down(self.every_distance),
                "M_LOC": 1 if self.at_balise_groups else 2,
                "locations": [],
            },
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class RbcSettings(v.Row):
    ma_length: v.Distance = 8000.0  # how far ahead of the train an MA reaches, signals allowing
    ma_requests: MaRequests | None = MaRequests()  # None: packet 57 is not sent
    position_reports: PositionReports | None = PositionReports()  # None: nor is packet 58
    acknowledgements: v.Flag = True  # M_ACK in messages that matter
    repeat_after: v.Duration = 5.0  # an unacknowledged message is sent again
    repetitions: v.Repetitions = 3
    answer_timeout: v.Duration = 20.0  # an order ends as "no_answer"
    keep_alive: v.Duration | None = None  # None: often enough for T_NVCONTACT
    accept_unknown_position: v.Flag = True  # at Start of Mission: message 41, not 40
    sr_distance: v.DistanceOrInfinite = math.inf  # D_SR in message 2
    level3_margin: v.Distance = 50.0  # kept free in rear of the train ahead
