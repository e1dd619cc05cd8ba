"""Rules that judge both ends of a radio link. `live.watch` runs them on a bench."""

from rbc_emulator.capture.check.checker import Checker
from rbc_emulator.capture.check.rules import RULES, Finding, Settings

__all__ = ["RULES", "Checker", "Finding", "Settings"]
