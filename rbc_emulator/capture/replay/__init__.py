"""Turns one side of a recorded session into a scenario."""

from rbc_emulator.capture.check.rules import Side
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.replay.as_track import TrackScript
from rbc_emulator.capture.replay.as_train import TrainScript
from rbc_emulator.capture.replay.recorded import read_session

__all__ = ["to_scenario"]


def to_scenario(
    capture: Capture, side: Side, engine: int | None = None, number: int | None = None
) -> tuple[str, list[str]]:
    """The text of the scenario, and what it cannot replay. Raises InputError.

    `number` counts the sessions, of that `engine` if one is given, from 1.
    """
    script = (TrainScript if side == "train" else TrackScript)(
        read_session(capture, engine, number)
    )
    return script.text(), script.caveats
