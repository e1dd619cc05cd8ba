"""Movement authority and track description (SRS 3.7 to 3.12, 3.15.4)."""

from onboard_stub.track.model import (
    ModeArea,
    Overrun,
    StopOutcome,
    TrackNotice,
)
from onboard_stub.track.track import Proposal, Track

__all__ = [
    "ModeArea",
    "Overrun",
    "Proposal",
    "StopOutcome",
    "Track",
    "TrackNotice",
]
