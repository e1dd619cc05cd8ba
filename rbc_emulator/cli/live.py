"""What the commands that run in real time share: reactor, ladder, recordings and a clean stop."""

import os
import sys
from collections.abc import Callable, Coroutine
from contextlib import ExitStack
from functools import cached_property
from typing import Any, Final
from urllib.parse import quote

import click
from twisted.internet.defer import Deferred, DeferredList, maybeDeferred

from etcs_stack.errors import printable
from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.wire import Endpoint
from onboard_stub.jru import file_start
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import (
    ConnectionEvent,
    DecisionEvent,
    Event,
    JruEvent,
    MessageEvent,
    MotionEvent,
    OrderEvent,
)
from rbc_emulator.bench.journal import Sources
from rbc_emulator.bench.ladder import rung
from rbc_emulator.bench.operator import Operator
from rbc_emulator.bench.recording import Recording
from rbc_emulator.capture.check import Settings
from rbc_emulator.capture.check.live import watch
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.cli.printing import in_colour, say
from rbc_emulator.cli.reactor import run_reactor, stop_reactor
from rbc_emulator.line import Line
from rbc_emulator.output_files import check_distinct

_COLOURS: Final = {
    "train_to_track": "cyan",
    "track_to_train": "green",
    "note": "bright_black",
    "order": "magenta",
    "trouble": "yellow",
}
_SHOWN: Final[dict[str, tuple[type[Event], ...]]] = {
    "all": (ConnectionEvent, DecisionEvent, MessageEvent, OrderEvent),
    "trouble": (ConnectionEvent, DecisionEvent),
    "off": (),
}


def _was_answered(event: ConnectionEvent) -> bool:
    """A handshake that the peer refuses is worth a capture too."""
    return event.state == "up" or (event.state == "failed" and event.cause != "transport")


class LiveRun(ExitStack):
    """A bench on TCP. Set it up inside `with`, then call `run`."""

    def __init__(self, line: Line, keys: Keys | None, scale: float = 1.0, seed: int = 0) -> None:
        from twisted.internet import reactor

        super().__init__()
        self.reactor: Any = reactor
        self.bench = Bench.on_tcp(reactor, line, keys, seed, scale)
        self.before_stop: list[Callable[[], object]] = []  # may give Deferreds
        self.sources = Sources()
        self._recordings: list[Recording] = []
        self._coloured = in_colour()
        self._ladder = "off"
        self._sparing = False
        self._listening: list[Callable[[], None]] = []

    @cached_property
    def operator(self) -> Operator:
        operator = Operator(self.bench)
        operator.journal.sources = self.sources
        return operator

    def open_control(self, endpoint: Endpoint | None, token: str | None) -> None:
        """Serve the control API and the page. Call it after `bench.serve`."""
        if endpoint is None:
            return
        from rbc_emulator.web.server import ControlPort

        port = ControlPort(self.reactor, self.operator, endpoint, token)
        self.before_stop.append(port.stop)
        say(f"Control API on {port.url}")
        if port.token and token is None:
            say(f"Off loopback it needs a token. The page: {port.url}#token={quote(port.token)}")

    def recording(self, path: str) -> Recording:
        check_distinct(path, *(each.path for each in self._recordings))
        recording = Recording(path, say)
        self.callback(recording.close)
        self._recordings.append(recording)
        return recording

    def spare_old_recordings(self) -> None:
        """For a train, which may reach nobody: replace a file once it is answered or moves."""

        def watch(event: ConnectionEvent | MotionEvent) -> None:
            if event.speed if isinstance(event, MotionEvent) else _was_answered(event):
                self._start_recordings()

        self._sparing = True
        self.bench.subscribe(ConnectionEvent, watch)
        self.bench.subscribe(MotionEvent, watch)

    def _start_recordings(self) -> None:
        for recording in self._recordings:
            recording.start()

    def record_pcap(self, path: str | None) -> None:
        if path is not None:
            self.bench.taps.append(CaptureWriter(self.recording(path).stream))

    def check(self, settings: Settings | None) -> None:
        """Judge both ends, if asked. The findings are on the ladder, and summed up at the end."""
        if settings is not None:
            watching = watch(self.bench, settings)
            self.before_stop.append(watching.finish)
            self.callback(lambda: say(f"Check: {watching.summary().lower()}"))

    def record_jru(self, path: str | None) -> None:
        if path is not None:
            file = self.recording(path)
            file.write(file_start())
            self.bench.subscribe(JruEvent, lambda event: file.write(event.data))

    def show_ladder(self, quiet: bool) -> None:
        """When quiet, only trouble is shown, and on standard error."""
        self._set_ladder("trouble" if quiet else "all")

    def open_console(self, name: str, wanted: bool = True) -> None:
        """On a terminal, take orders at a prompt with this name."""
        if not wanted or not sys.stdout.isatty():
            return
        from rbc_emulator.console.commands import Commands, Controls
        from rbc_emulator.console.terminal import Terminal, on_a_terminal

        def write(text: str) -> None:
            print(printable(text, keep="\n"), flush=True)

        if on_a_terminal():
            controls = Controls(write, self._set_ladder, lambda: self._ladder == "all", self.stop)
            commands = Commands(self.operator, controls)
            terminal = Terminal(self.reactor, commands, name, self.stop)
            self.reactor.callLater(0, terminal.start)
            self.before_stop.append(terminal.close)

    def _set_ladder(self, extent: str) -> None:
        while self._listening:
            self._listening.pop()()
        self._ladder = extent
        show = self._show if extent == "all" else self._show_trouble
        self._listening = [self.bench.subscribe(kind, show) for kind in _SHOWN[extent]]

    def _show(self, event: Event) -> None:
        if line := rung(event):
            text = click.style(line, fg=_COLOURS[line.tone]) if self._coloured else str(line)
            try:
                print(text, flush=True)
            except OSError as error:  # the railway goes on
                if not isinstance(error, BrokenPipeError):
                    say(f"The ladder stops: the output cannot be written: {error.strerror}")
                self._set_ladder("off")
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def _show_trouble(self, event: Event) -> None:
        if (line := rung(event)) and line.tone == "trouble":
            say(str(line))

    def stop(self) -> None:
        stop_reactor(self.reactor)

    def run(self, script: Coroutine[Any, Any, object]) -> bool:
        """Until the script ends (True) or raises, or SIGINT, SIGTERM or `stop` (False)."""

        async def start() -> None:
            for recording in self._recordings:
                if recording.is_new or not self._sparing:
                    recording.start()
            await script

        def shut_down() -> "Deferred[Any]":
            return DeferredList([maybeDeferred(f) for f in (*self.before_stop, self.bench.stop)])

        self.reactor.addSystemEventTrigger("before", "shutdown", shut_down)
        finished = run_reactor(self.reactor, start())
        self._start_recordings()
        return finished
