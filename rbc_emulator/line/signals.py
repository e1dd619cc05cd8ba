"""The aspects of a line's signals: the one part of a line that changes."""

from collections.abc import Callable

from rbc_emulator.line.elements import Signal
from rbc_emulator.line.model import Line


class Signals:
    """Shared by the RBCs, the RIUs and the switchable balises. It knows nothing of trains."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._at_danger = {s.id for s in line.signals_by_id.values() if s.aspect == "danger"}
        self._watchers: list[Callable[[Signal], None]] = []
        self.revision = 0  # rises with each change, for caches

    def is_clear(self, signal: Signal | str) -> bool:
        return self._find(signal).id not in self._at_danger

    def set(self, signal: Signal | str, *, clear: bool) -> bool:
        """Show an aspect. Tells whether that was a change. An unknown name is an InputError."""
        found = self._find(signal)
        if self.is_clear(found) == clear:
            return False
        self._at_danger ^= {found.id}
        self.revision += 1
        for watcher in self._watchers:
            watcher(found)
        return True

    def watch(self, on_change: Callable[[Signal], None]) -> None:
        self._watchers.append(on_change)

    def _find(self, signal: Signal | str) -> Signal:
        return self._line.signal(signal) if isinstance(signal, str) else signal
