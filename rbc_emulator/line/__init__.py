"""The line: its layout, its signals, and what its balises and loops send."""

from rbc_emulator.line.balises import Balises, LoopMessage
from rbc_emulator.line.elements import (
    AxleLoadSpeed,
    BaliseGroup,
    GradientStep,
    InfillArea,
    LevelStretch,
    Loop,
    ModeProfile,
    RbcArea,
    Riu,
    RouteSuitability,
    ShuntingArea,
    Signal,
    SpeedStep,
    TrackCondition,
    Tsr,
)
from rbc_emulator.line.load import load_line, parse_line
from rbc_emulator.line.lookup import Direction
from rbc_emulator.line.model import Line
from rbc_emulator.line.national import NationalValues
from rbc_emulator.line.packets import Origin, TrackPackets
from rbc_emulator.line.settings import RbcSettings
from rbc_emulator.line.signals import Signals

__all__ = [
    "AxleLoadSpeed",
    "BaliseGroup",
    "Balises",
    "Direction",
    "GradientStep",
    "InfillArea",
    "LevelStretch",
    "Line",
    "Loop",
    "LoopMessage",
    "ModeProfile",
    "NationalValues",
    "Origin",
    "RbcArea",
    "RbcSettings",
    "Riu",
    "RouteSuitability",
    "ShuntingArea",
    "Signal",
    "Signals",
    "SpeedStep",
    "TrackCondition",
    "TrackPackets",
    "Tsr",
    "load_line",
    "parse_line",
]
