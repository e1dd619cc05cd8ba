"""The commands that speed and distance monitoring holds, and why (3.13.10.2)."""

from typing import Final

from onboard_stub.interfaces import Tiu
from onboard_stub.outbox import Outbox
from onboard_stub.supervision.tables import Command

_NAMES: Final = {
    Command.TCO: "traction cut-off",
    Command.SB: "service brake",
    Command.EB: "emergency brake",
}


class Commands:
    """Each is applied from its trigger to its revocation (3.13.10.2.2)."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        # By the command that the tables name, the one given: EB may stand in for SB.
        self.held: dict[Command, Command] = {}
        self.tiu = Tiu()

    @property
    def braking(self) -> bool:
        return self.tiu.service_brake or self.tiu.emergency_brake

    def trigger(self, command: Command, given: Command, cause: str, clause: str) -> None:
        self.held[command] = given
        self._changed(command, given, "commanded", cause, clause)

    def revoke(self, command: Command, cause: str, clause: str) -> None:
        if command in self.held:
            self._changed(command, self.held.pop(command), "revoked", cause, clause)

    def _changed(self, command: Command, given: Command, how: str, cause: str, clause: str) -> None:
        self.tiu = Tiu(*(each in self.held.values() for each in Command))
        instead = "" if given is command else f" in place of the {_NAMES[command]}"
        text = f"{_NAMES[given]}{instead} {how}: {cause}"
        self._outbox.decide("brake", text, clause, command=given.name, applied=how == "commanded")
