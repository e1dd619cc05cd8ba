"""Ctrl-C in a run over TCP: it cuts the steps short, and holds the reactor for the tidying up."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from twisted.internet.defer import Deferred

from rbc_emulator.scenario.results import Inconclusive
from rbc_emulator.scenario.stage import Stage


class Interruption:
    """Within `with`, the reactor stops only once the block has ended, or on a second signal."""

    def __init__(self, reactor: Any, notify: Callable[[str], object] | None) -> None:
        self.happened = False
        self._reactor = reactor
        self._notify = notify
        self._playing: Stage | None = None
        self._released: Deferred[None] = Deferred()

    def __enter__(self) -> Self:
        self._reactor.addSystemEventTrigger("before", "shutdown", self._hold)
        return self

    def __exit__(self, *_: object) -> None:
        self._release()

    @contextmanager
    def cutting_short(self, stage: Stage) -> Iterator[None]:
        self._playing = stage
        try:
            yield
        finally:
            self._playing = None

    def _hold(self) -> Deferred[None] | None:
        self.happened = True
        if self._released.called:
            return None
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self._reactor.callFromThread(self._release))
        if self._notify:
            self._notify("Interrupted: ending the mission and the session. Ctrl-C again quits now.")
        if self._playing:
            self._playing.abort(Inconclusive("interrupted"))
        return self._released

    def _release(self) -> None:
        if not self._released.called:
            self._released.callback(None)
