"""The RBC's time stamps against the train's true clock, which a capture does not show."""

import math
import time
from collections.abc import Sequence
from typing import Final

from etcs_stack.timestamps import TICKS_PER_SECOND, UNKNOWN_TIME, ticks_between
from rbc_emulator.bench.clock import Clock, ReactorClock
from rbc_emulator.bench.events import MessageEvent
from rbc_emulator.line import Line
from rbc_emulator.scenario.acceptance.probe import Breach
from rbc_emulator.scenario.results import Inconclusive

# Seconds. Messages of one instant are a tick apart each, and so run a little ahead.
_AHEAD: Final = 0.25
_TRANSIT: Final = 5.0  # from the stamping of a message to its arrival; the SRS gives no figure
_CAUTION: Final = 0.1  # how much slower than the train's clock a safe estimate may run
_INFINITE: Final = 255  # T_NVCONTACT


def stamp_ages(traffic: Sequence[MessageEvent]) -> list[tuple[MessageEvent, float]]:
    """Each message of the RBC, and the seconds by which the train's clock was past its stamp."""
    own = [(e.time, e.message["T_TRAIN"]) for e in traffic if e.sent and e.message]
    if not own:
        return []
    first = own[0][1]
    zero = min(ticks_between(first, stamp) / TICKS_PER_SECOND - when for when, stamp in own)
    return [
        (e, e.time + zero - ticks_between(first, e.message["T_TRAIN"]) / TICKS_PER_SECOND)
        for e in traffic
        if not e.sent and e.message and e.message["T_TRAIN"] != UNKNOWN_TIME
    ]


def _allowances(clock: Clock) -> tuple[float, float]:
    """Either end's fast clock waits for a busy machine, while the other's runs on."""
    if not isinstance(clock, ReactorClock) or clock.scale <= 1:
        return _AHEAD, _TRANSIT
    lost = (time.time() - clock.epoch) * clock.scale - clock.now
    return _AHEAD + max(lost, 0) + clock.scale / TICKS_PER_SECOND, _TRANSIT + clock.scale


def stamps(traffic: Sequence[MessageEvent], clock: Clock) -> str:
    ages = stamp_ages(traffic)
    if not ages:
        raise Inconclusive("the RBC sent no message with a time stamp")
    ahead, behind = _allowances(clock)
    for event, age in ages:
        what = f"message {event.payload[0]} at {event.time:.2f} s stamped {abs(age):.2f} s"
        if age < -ahead:
            raise Breach("no stamp ahead of the train's clock", f"{what} ahead", "3.16.3.2.2")
        if age > (limit := behind + _CAUTION * event.time):
            expected = f"a stamp of the time of sending, at most {limit:.0f} s old"
            raise Breach(expected, f"{what} behind", "3.16.3.3.1")
    return f"{len(ages)} stamps, at most {max(0, *(age for _, age in ages)):.2f} s old on arrival"


def contact_limit(traffic: Sequence[MessageEvent], line: Line) -> float:
    """T_NVCONTACT as the RBC last gave it, or else as the line has it."""
    for event in reversed(traffic):
        if not event.sent and event.message and (values := event.message.packet(3)):
            return math.inf if values["T_NVCONTACT"] == _INFINITE else values["T_NVCONTACT"]
    return line.national_values.T_NVCONTACT
