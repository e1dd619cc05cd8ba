"""The automatic driver: sees the DMI, presses its buttons and moves the lever."""

from etcs_stack.identity import Address
from etcs_stack.modes import Level
from onboard_stub.interfaces import Dmi, DriverAction, TrainSignal
from onboard_stub.profile import TrainProfile


class Driver:
    """A new driver holds the brake, and does nothing but acknowledge until given an intention."""

    def __init__(self, profile: TrainProfile) -> None:
        self.acknowledges = True  # acknowledges by itself what a driver would

    def start_mission(
        self, level: Level | None = None, rbc: Address | None = None, cab: str = "A"
    ) -> None:
        """Power up, open the desk, enter what is asked and select Start.

        `level` and `rbc` are entered if asked for; by default the stored ones are revalidated.
        """
        raise NotImplementedError

    def end_mission(self) -> None:
        """Stop, and close the desk."""
        raise NotImplementedError

    def drive(
        self, speed: float | None = None, *, ignore_limits: bool = False, backward: bool = False
    ) -> None:
        """Run as fast as allowed, or at `speed`. Stops short of the EOA and goes on when it moves."""
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError

    def act(self, dmi: Dmi, now: float) -> list[DriverAction | TrainSignal]:
        """Call after each change of the DMI or of the intention, until it returns nothing."""
        raise NotImplementedError

    def demand(self, dmi: Dmi) -> float:
        """The lever, from -1 (full brake) to 1 (full traction)."""
        raise NotImplementedError
