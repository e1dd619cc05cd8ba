"""Runs Twisted's reactor for the length of one script."""

import gc
import os
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

import click
from twisted.internet.defer import Deferred
from twisted.internet.error import ReactorNotRunning
from twisted.logger import LogEvent, LogLevel, formatEvent, globalLogBeginner
from twisted.python.failure import Failure

from rbc_emulator.cli.printing import say


def _report_our_own_fault(event: LogEvent) -> None:
    if event.get("log_level") in (LogLevel.error, LogLevel.critical):
        failure = event.get("log_failure")
        if failure is not None:
            say(f"Internal error, please report it: {failure.type.__name__}: {failure.value}")
            if os.environ.get("RBC_EMULATOR_TRACEBACK"):
                click.echo(failure.getTraceback(), err=True)
        elif not event.get("debugInfo") and "Unhandled error" not in formatEvent(event):
            say(formatEvent(event))


def stop_reactor(reactor: Any) -> None:
    with suppress(ReactorNotRunning):
        reactor.stop()


def run_reactor(reactor: Any, script: Coroutine[Any, Any, object]) -> bool:
    """Until the script ends (True) or raises, or a signal or `stop_reactor` comes (False)."""
    results: list[object] = []

    def start() -> None:
        running = Deferred.fromCoroutine(script).addBoth(results.append)
        running.addBoth(lambda _: stop_reactor(reactor))

    globalLogBeginner.beginLoggingTo([_report_our_own_fault], redirectStandardIO=False)  # type: ignore[list-item]
    reactor.callLater(0, start)
    # A full collection would walk the modules and the line too, and hold up every answer.
    gc.freeze()
    reactor.run()
    if results and isinstance(results[0], Failure):
        results[0].raiseException()
    return bool(results)
