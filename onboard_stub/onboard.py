"""The ETCS on-board as its users see it: inputs in, outputs out, and the next deadline."""

from typing import Final

from onboard_stub.interfaces import Dmi, Input, Output, Stored, Tiu
from onboard_stub.kernel.kernel import Kernel
from onboard_stub.profile import TrainProfile

_NOTHING_STORED: Final = Stored()


class OnBoard:
    """It starts in NP: `TrainSignal("power", True)` and `TrainSignal("cab", "A")` wake it.

    `epoch` is the UTC time at now = 0, for the JRU. Give it `Odometry` every 0.1 to 0.5 s while the
    train moves, once more when it has stopped, and exactly at each balise before the `BaliseRead`.
    """

    def __init__(
        self,
        profile: TrainProfile,
        nid_engine: int,
        stored: Stored = _NOTHING_STORED,
        epoch: float = 0.0,
    ) -> None:
        self.profile = profile
        self.nid_engine = nid_engine
        self._kernel = Kernel(profile, nid_engine, stored, epoch)

    def handle(self, event: Input, now: float) -> list[Output]:
        """Raises InputError for an action or a signal that is not in the vocabulary."""
        return self._kernel.handle(event, now)

    def keep_records(self, wanted: bool) -> None:
        """Whether to give `JruRecord`s, as it does at first. They cost a tenth of its time."""
        self._kernel.outbox.recording = wanted

    @property
    def deadline(self) -> float | None:
        """When it next wants `Timer()`."""
        return self._kernel.deadline

    @property
    def dmi(self) -> Dmi:
        """The same object for as long as nothing on it changes."""
        return self._kernel.display.dmi

    @property
    def tiu(self) -> Tiu:
        return self._kernel.tiu

    @property
    def direction(self) -> int:
        """Where the direction controller points: 1 towards cab A, -1 towards cab B, or 0."""
        return self._kernel.brakes.controller

    def curves(
        self, behind: float = 0.0, ahead: float = 8000.0
    ) -> dict[str, list[tuple[float, float]]]:
        """For display: "mrsp", "indication", "permitted", "warning", "sbi" and "ebi".

        Each is a line of (metres ahead of the front end, speed). Empty if nothing is supervised.
        """
        if self._kernel.monitoring.result is None:
            return {}
        front = self._kernel.position.front
        curves = self._kernel.monitoring.supervisor.curves(front - behind, front + ahead)
        return {name: [(x - front, v) for x, v in line] for name, line in curves.items()}
