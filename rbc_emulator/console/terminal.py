"""The prompt. It has its own thread, so that neither typing nor a terminal delays the radio."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

from prompt_toolkit import PromptSession
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import has_focus
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.patch_stdout import patch_stdout
from twisted.internet.defer import Deferred
from twisted.internet.task import LoopingCall

from etcs_stack.errors import printable
from rbc_emulator.console.commands import Commands
from rbc_emulator.console.completion import OrderCompleter, Snapshot

_REFRESH: Final = 0.5  # seconds
_CLOSING: Final = 3.0  # seconds that a terminal gets to be put back as it was


def on_a_terminal() -> bool:
    """False too for a background job, which the system would suspend for reading its terminal."""
    try:
        if not (sys.stdin.isatty() and sys.stdout.isatty()):
            return False
        return not hasattr(os, "tcgetpgrp") or os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (AttributeError, OSError, ValueError):  # a stream is closed, or not our own terminal
        return False


def _keys(on_line: Callable[[str], object]) -> KeyBindings:
    keys = KeyBindings()

    # The prompt never ends, so that no line of the ladder can fall between two prompts.
    @keys.add("enter", filter=has_focus(DEFAULT_BUFFER))
    def _submit(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        on_line(buffer.text)
        buffer.reset(append_to_history=True)

    @keys.add("c-c")
    def _clear_or_stop(event: KeyPressEvent) -> None:
        if event.current_buffer.text:
            event.current_buffer.reset()
        else:
            event.app.exit(exception=EOFError)

    return keys


class Terminal:
    def __init__(self, reactor: Any, commands: Commands, name: str, stop: Callable[[], None]):
        self._reactor, self._commands, self._name, self._stop = reactor, commands, name, stop
        self._completer = OrderCompleter(Snapshot({}))
        self._session: PromptSession[str] = PromptSession(
            self._prompt,
            completer=self._completer,
            key_bindings=_keys(lambda text: reactor.callFromThread(self._run, text)),
            erase_when_done=True,
            bottom_toolbar=lambda: self._completer.snapshot.status,
            refresh_interval=_REFRESH,
            complete_while_typing=False,
        )
        self._thread = threading.Thread(target=self._read_lines, name="console", daemon=True)
        self._looking = LoopingCall(self._look)
        self._closing = False
        self._closed: Deferred[None] = Deferred()

    def start(self) -> None:
        self._looking.start(_REFRESH)
        self._thread.start()

    def close(self) -> "Deferred[None]":
        """Fires when the terminal is back to normal."""
        self._closing = True
        if not self._looking.running:
            self._closed.callback(None)
            return self._closed
        self._looking.stop()
        if loop := self._session.app.loop:
            with suppress(RuntimeError):  # it has just ended by itself
                loop.call_soon_threadsafe(self._leave_if_closing)
        return self._closed.addTimeout(_CLOSING, self._reactor, lambda *_: None)

    # In the bench's thread

    def _look(self) -> None:
        commands = self._commands
        engines = tuple(commands.overview.engines())
        status = [f"{commands.operator.bench.clock.now:.0f} s"]
        shown = engines[0] if len(engines) == 1 else commands.chosen
        if train := None if shown is None else commands.overview.train(shown):
            units = {
                "position_m": "at {:.0f} m",
                "speed_kmh": "{:.0f} km/h",
                "eoa_m": "EOA {:.0f} m",
            }
            forms = {"nid_engine": "train {}", "mode": "{}", "level": "{}", **units}
            known = (form.format(train[k]) for k, form in forms.items() if train[k] is not None)
            status.append("  ".join(known))
        if len(engines) != 1:
            status.append(f"{len(engines)} trains")
        text = f" {' | '.join(status)} | Tab completes, help lists"
        self._completer.snapshot = Snapshot(commands.offered(), engines, text, commands.chosen)

    def _run(self, text: str) -> None:
        for line in text.split("\n"):  # several, if they were pasted
            print(self._prompt() + printable(line), flush=True)
            self._commands.run(line)
            self._look()

    # In the terminal's thread

    def _prompt(self) -> str:
        chosen = self._completer.snapshot.chosen
        return f"{self._name}> " if chosen is None else f"{self._name} @{chosen}> "

    def _leave_if_closing(self) -> None:
        app = self._session.app
        if self._closing and app.future and not app.future.done():
            app.exit(exception=EOFError)

    def _read_lines(self) -> None:
        try:
            # What is printed meanwhile goes above the prompt.
            with patch_stdout(raw=True), suppress(EOFError, KeyboardInterrupt):
                self._session.prompt(pre_run=self._leave_if_closing, handle_sigint=False)
        finally:
            self._reactor.callFromThread(self._ended)

    def _ended(self) -> None:
        self._stop()
        if not self._closed.called:
            self._closed.callback(None)
