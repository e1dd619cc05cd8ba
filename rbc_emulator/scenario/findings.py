"""The rules of `pcap check` on a scenario's own traffic."""

from collections.abc import Mapping
from dataclasses import replace

from onboard_stub import entries
from rbc_emulator.bench.events import DecisionEvent
from rbc_emulator.bench.ladder import rung
from rbc_emulator.capture.check import Settings
from rbc_emulator.capture.check.live import Watch
from rbc_emulator.scenario.files import Part
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Log
from rbc_emulator.scenario.results import ScenarioFailed
from rbc_emulator.scenario.scope import listed

_SHOWN = 10


def rules_of(part: Part | None, asked: Settings | None) -> Settings | None:
    """The file's key `check` has the last word over what the run `asked` for."""
    if part is None:
        return asked
    with part.blamed():
        if not isinstance(part.value, Mapping):
            return (asked or Settings()) if entries.flag(part.value) else None
        keys, settings = Keys(part.value, "check"), asked or Settings()
        off = settings.off | set(map(str, listed(keys.take("ignore", []))))
        limit = keys.duration("t_nvcontact")
        keys.finish()
        return replace(settings, off=off, t_nvcontact=limit or settings.t_nvcontact)


def fail_on_errors(watching: Watch, log: Log) -> None:
    """But for those that a step has expected."""
    watching.finish()
    events = (entry.event for entry in log.entries if not entry.used)
    errors = [
        f"  {rung(event)}"
        for event in events
        if isinstance(event, DecisionEvent)
        and (event.kind, event.data.get("severity")) == ("finding", "error")
    ]
    if errors:
        raise ScenarioFailed("\n".join(["the check of the radio traffic found:", *errors[:_SHOWN]]))
