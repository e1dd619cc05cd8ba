"""What a train's antennas pick up along the line."""

from collections.abc import Iterator
from typing import NamedTuple

from rbc_emulator.line import elements as e
from rbc_emulator.line.duties import duties_of
from rbc_emulator.line.lookup import Points
from rbc_emulator.line.model import Line
from rbc_emulator.line.signals import Signals
from rbc_emulator.line.telegrams import group_telegrams, loop_message


class Balise(NamedTuple):
    at: float
    group: e.BaliseGroup
    n_pig: int


class LoopMessage(NamedTuple):
    data: bytes
    sscode: int


class Balises:
    """The balises and loops of a line. Switchable ones follow `signals`.

    Telegrams are encoded when first read. One object serves any number of trains.
    """

    def __init__(self, line: Line, signals: Signals) -> None:
        self._line = line
        self._signals = signals
        self._duties = duties_of(line)
        self._balises = Points(
            Balise(group.balise_position(n_pig), group, n_pig)
            for group in line.balise_groups
            for n_pig in range(group.balises)
        )
        self._telegrams: dict[int, tuple[int, list[bytes]]] = {}
        self._loop_messages: dict[int, tuple[int, LoopMessage]] = {}

    def __iter__(self) -> Iterator[Balise]:
        return iter(self._balises)

    def between(self, x0: float, x1: float) -> list[tuple[float, bytes]]:
        """Position and telegram of each balise beyond x0, up to and including x1, as passed."""
        passed = self._balises.between(x0, x1)
        return [(at, self.telegrams(group)[n_pig]) for at, group, n_pig in passed]

    def is_switchable(self, group: e.BaliseGroup) -> bool:
        return group.nid_bg in self._duties and self._duties[group.nid_bg].switchable

    def telegrams(self, group: e.BaliseGroup) -> list[bytes]:
        """What the group sends now, by N_PIG."""
        revision = self._signals.revision if self.is_switchable(group) else 0
        cached = self._telegrams.get(group.nid_bg)
        if cached is None or cached[0] != revision:
            duties = self._duties.get(group.nid_bg)
            cached = revision, group_telegrams(self._line, self._signals, group, duties)
            self._telegrams[group.nid_bg] = cached
        return cached[1]

    def loop_at(self, position: float) -> LoopMessage | None:
        """What the loop at this position sends now, if there is one."""
        loops = self._line.loops.containing(position)
        return self.loop_message(loops[0]) if loops else None

    def loop_message(self, loop: e.Loop) -> LoopMessage:
        cached = self._loop_messages.get(loop.nid_loop)
        if cached is None or cached[0] != self._signals.revision:
            message = LoopMessage(loop_message(self._line, self._signals, loop), loop.sscode)
            cached = self._loop_messages[loop.nid_loop] = self._signals.revision, message
        return cached[1]
