"""The step `caller`: in place of the train, a peer that can break any rule."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Final, NoReturn

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language import Packet
from onboard_stub import entries
from rbc_emulator.scenario.acceptance.caller import Caller
from rbc_emulator.scenario.acceptance.misdeeds import HANDSHAKES, MISDEEDS, Deed, carry_on
from rbc_emulator.scenario.acceptance.probe import Breach
from rbc_emulator.scenario.keys import Keys, duration
from rbc_emulator.scenario.results import Inconclusive
from rbc_emulator.scenario.steps.base import Step, Written, step

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Context
    from rbc_emulator.scenario.stage import Actor, Stage

_ERROR_REPORT: Final = Packet(4, {"M_ERROR": 1})  # a linked group's message was inconsistent
_OTHER_DATA: Final = Packet(44, {"NID_XUSER": 1, "OTHER_DATA": "01" * 8})


def fail(context: Context, breach: Breach) -> NoReturn:
    context.record.text, context.record.clause = breach.expected, breach.clause
    context.fail(breach.got)


def caller_for(stage: Stage, actor: Actor) -> Caller:
    """The one that stands in for this train. It leaves no session behind."""
    if actor.running is None:
        raise Inconclusive("the caller stands in for a train of ours, and this one is not")
    callers: dict[str, Caller] = stage.extras.setdefault("callers", {})
    if actor.name not in callers:
        profile, stored = actor.setup.profile, actor.setup.stored
        callers[actor.name] = Caller(stage.bench, profile, actor.running.nid_engine, stored)
        stage.tidy_up.append(callers[actor.name].leave)
    return callers[actor.name]


def _saying(action: Callable[[Caller], Awaitable[object]], outcome: str) -> Deed:
    async def deed(caller: Caller) -> str:
        await action(caller)
        return outcome.format(caller=caller)

    return deed


async def _decline(caller: Caller) -> str:
    await caller.initiate()
    caller.send(caller.compose(154))
    return f"system version {caller.announced} is declined"


async def _report(caller: Caller, *, optional: bool = False) -> str:
    """The optional packets come in no rising order, which 8.4.1.3 allows."""
    packets = [_OTHER_DATA, Packet(5, {"NID_OPERATIONAL": 0x1FFFFFFF}), _ERROR_REPORT]
    caller.send(caller.compose(157, *packets * optional))
    return ""


async def _cut(caller: Caller) -> str:
    caller.probe.cut()
    return ""


async def _release(caller: Caller) -> str:
    caller.probe.release()
    return ""


async def _silence(seconds: float, caller: Caller) -> str:
    caller.silent = True
    await caller.probe.until(lambda: False, seconds)
    caller.silent = False
    return ""


# One that says what it found has judged the RBC, and counts as an expectation.
_ACTIONS: Final[Mapping[str, Deed]] = {
    "connect": _saying(Caller.connect, "{caller.unit} has proved its key"),
    "open_session": _saying(Caller.open_session, "system version {caller.announced}"),
    "decline_version": _decline,
    "report": _report,
    "report_with_options": partial(_report, optional=True),
    "train_data": _saying(Caller.train_data, "acknowledged"),
    "resume": _saying(lambda caller: caller.train_data("3.5.4.1"), "the session goes on"),
    "after_wrap": _saying(lambda caller: caller.train_data("3.16.3.2.3"), "the session goes on"),
    "start": _saying(Caller.start, "the train data are acknowledged"),
    "terminate": _saying(Caller.terminate, "acknowledged"),
    "carry_on": carry_on,
    "cut": _cut,
    "release": _release,
}


def _one_of(written: object, table: Mapping[str, Deed]) -> Deed:
    if (word := entries.word(written)) not in table:
        hint = suggestion(written, table) or f"; there are {', '.join(table)}"
        raise InputError(f"{written!r} is nothing that the caller does{hint}")
    return table[word]


@step("caller")
class CallerStep(Step):
    """A scripted peer calls the RBC, with the identity and place of the train."""

    def __init__(self, written: Written) -> None:
        if not len(written.line.rbcs):
            raise InputError("the line has no RBC to call")
        if not isinstance(written.value, Mapping):
            self._deed = _one_of(written.value, _ACTIONS)
            return
        keys = Keys(written.value, "caller")
        tables = {"handshake": HANDSHAKES, "misdeed": MISDEEDS}
        deeds = [_one_of(keys.take(key), table) for key, table in tables.items() if key in keys]
        deeds += [partial(_silence, duration(keys.take("silence")))] if "silence" in keys else []
        keys.finish()
        if len(deeds) != 1:
            raise InputError("caller takes a word, or one of 'handshake', 'misdeed' and 'silence'")
        self._deed = deeds[0]

    async def run(self, context: Context) -> None:
        try:
            found = await self._deed(caller_for(context.stage, context.actor))
        except Breach as breach:
            context.stage.reached |= not breach.cause  # a cause is a setting, and no verdict
            fail(context, breach)
        else:
            if found:
                context.stage.reached = True
                context.passed(found)
