"""What an expectation can look for. A family is a module that registers its kinds."""

from importlib import import_module

from rbc_emulator.scenario.conditions.base import (
    CONDITIONS,
    Condition,
    View,
    read_condition,
)

# In the order of precedence: a JRU record may name a message, and a decision a text.
for _family in ("jru", "radio", "decisions", "state"):
    import_module(f"{__name__}.{_family}")

__all__ = ["CONDITIONS", "Condition", "View", "read_condition"]
