"""T_TRAIN: the train's clock in steps of 10 ms, which wraps (SRS 3.16.3.2, 7.5.1.154)."""

from typing import Final

UNKNOWN_TIME: Final = 2**32 - 1
TICKS_PER_SECOND: Final = 100


def ticks_between(earlier: int, later: int) -> int:
    """The signed difference, taking the shorter way round the wrap (3.16.3.2.3)."""
    return (later - earlier + 2**31) % 2**32 - 2**31


def is_newer(stamp: int, previous: int) -> bool:
    return ticks_between(previous, stamp) > 0


def add_ticks(stamp: int, ticks: int) -> int:
    """A later stamp. It skips the one value that means "unknown"."""
    later = (stamp + ticks) % 2**32
    return 0 if later == UNKNOWN_TIME else later
