"""Speed and distance monitoring (3.13.10), cycle by cycle."""

from onboard_stub.national_values import NationalValues
from onboard_stub.outbox import Outbox
from onboard_stub.profile import TrainProfile
from onboard_stub.supervision.model import Polyline, Supervision, TrackData, TrainState
from onboard_stub.train_data import TrainData


class Supervisor:
    """Emits a "brake" decision with its cause whenever it triggers or revokes a command."""

    def __init__(self, profile: TrainProfile, outbox: Outbox) -> None:
        raise NotImplementedError

    def update(self, track: TrackData, train: TrainData | None, values: NationalValues) -> None:
        """Say what to supervise. Costs little if nothing has changed.

        Without Train Data (as in SH) only ceiling speeds are supervised.
        """
        raise NotImplementedError

    def cycle(self, state: TrainState) -> Supervision:
        raise NotImplementedError

    def reset(self) -> None:
        """The function is no longer active: revoke its commands and forget its status."""
        raise NotImplementedError

    def time_to_preindication(self, state: TrainState) -> float | None:
        """Seconds at the warning speed to the pre-indication location of the MA's EOA or LOA.

        Zero or less once it is passed, None without an MA. Compare with T_MAR (3.8.2.3 a).
        """
        raise NotImplementedError

    def indication_margin(self, proposed: TrackData, state: TrainState) -> float:
        """Metres from the front end to the indication limit of a proposed MA (3.8.6.1 b).

        Above zero the front end is in rear of it. The running supervision is not touched.
        """
        raise NotImplementedError

    def level_crossing_reached(self, start: float, speed: float, state: TrainState) -> bool:
        """Whether the LX speed now replaces the LX start as a target (3.13.9.3.5.11)."""
        raise NotImplementedError

    def lowest_speed_ahead(self, state: TrainState) -> float:
        """The lowest speed of the MRSP and the LOA up to the end of the MA (4.4.19.1.4)."""
        raise NotImplementedError

    def curves(self, start: float, end: float) -> dict[str, Polyline]:
        """For display: "mrsp", "indication", "permitted", "warning", "sbi" and "ebi"."""
        raise NotImplementedError
