"""What a scenario can do. A family is a module that registers its kinds."""

from importlib import import_module

from rbc_emulator.scenario.steps.base import STEPS, Step, Written

for _family in ("orders", "train", "track", "expect", "flow", "caller", "judge", "stand_in"):
    import_module(f"{__name__}.{_family}")

__all__ = ["STEPS", "Step", "Written"]
