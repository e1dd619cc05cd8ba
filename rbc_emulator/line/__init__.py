"""The line: its layout, its signals, and what its balises and loops send."""

from rbc_emulator.line.balises import Balises
from rbc_emulator.line.elements import (
    BaliseGroup,
    GradientStep,
    LevelStretch,
    ModeProfile,
    RouteSuitability,
    Signal,
    SpeedStep,
    TrackCondition,
    Tsr,
)
from rbc_emulator.line.load import load_line, parse_line
from rbc_emulator.line.lookup import Direction
from rbc_emulator.line.model import Line
from rbc_emulator.line.packets import Origin, TrackPackets
from rbc_emulator.line.signals import Signals

__all__ = [
    "BaliseGroup",
    "Balises",
    "Direction",
    "GradientStep",
    "LevelStretch",
    "Line",
    "ModeProfile",
    "Origin",
    "RouteSuitability",
    "Signal",
    "Signals",
    "SpeedStep",
    "TrackCondition",
    "TrackPackets",
    "Tsr",
    "load_line",
    "parse_line",
]
