"""Brakes a train that rolls away, moves the wrong way or leaves standstill (3.14.2 to 4)."""

from typing import Final, NamedTuple

from onboard_stub.outbox import Outbox


class Protection(NamedTuple):
    name: str
    clause: str


ROLL_AWAY: Final = Protection("roll away protection", "3.14.2.4")
REVERSE_MOVEMENT: Final = Protection("reverse movement protection", "3.14.3.2")
STANDSTILL: Final = Protection("standstill supervision", "3.14.4.2")


class MovementGuard:
    """One of the three protections. While `braking` is true, the brake is to be commanded."""

    def __init__(self, protection: Protection, outbox: Outbox) -> None:
        self.protection = protection
        self.braking = False
        self._outbox = outbox
        self._reference: float | None = None
        self._allowed = 0

    def cycle(self, distance: float, allowed: int, limit: float) -> bool:
        """Watch `Odometry.distance`, and give `braking`.

        `allowed` is the sign of the movement that is permitted, or 0 if none is: the direction
        controller, the direction of the MA, or 0 for standstill. `limit` is D_NVROLL.
        """
        if (
            self._reference is None
            or allowed != self._allowed
            or (distance - self._reference) * allowed > 0
        ):
            self._reference, self._allowed = distance, allowed
        moved = abs(distance - self._reference)
        if moved > limit and not self.braking:
            self.braking = True
            name, clause = self.protection
            text = f"brake commanded by {name}: moved {moved:.1f} m, D_NVROLL is {limit:g} m"
            self._outbox.decide("brake", text, clause, cause=name)
        return self.braking

    def acknowledge(self, speed: float) -> bool:
        """The driver acknowledges. True if that released the brake: at standstill (3.14.1.5)."""
        if not self.braking or speed != 0:
            return False
        self.reset()
        name = self.protection.name
        self._outbox.decide("brake", f"brake of {name} released", "3.14.1.5", cause=name)
        return True

    def reset(self) -> None:
        """Release the brake and measure anew, as when the function stops being active."""
        self.braking = False
        self._reference = None
