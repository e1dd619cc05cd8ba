"""Runs one case on a bench of its own, and gives the verdict."""

import time
import traceback
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.euroradio.wire import endpoint_text
from onboard_stub.driver import Driver
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent
from rbc_emulator.capture.check.live import watch
from rbc_emulator.scenario.cases import Case, Plan
from rbc_emulator.scenario.files import Part
from rbc_emulator.scenario.findings import fail_on_errors, rules_of
from rbc_emulator.scenario.interpreter import Context
from rbc_emulator.scenario.interruption import Interruption
from rbc_emulator.scenario.results import (
    CaseResult,
    Inconclusive,
    NotApplicable,
    RunResult,
    ScenarioFailed,
    Verdict,
)
from rbc_emulator.scenario.stage import Actor, Settings, Stage

MAX_SIMULATED: Final = 7 * 86_400.0
EXPECTS_NOTHING: Final = "the scenario expects nothing"
_TO_STOP: Final = 180.0
_TO_LEAVE: Final = 20.0


def verdict_of(error: BaseException) -> tuple[Verdict, str]:
    if isinstance(error, ScenarioFailed):
        return Verdict.FAILED, str(error)
    if isinstance(error, Inconclusive):
        return Verdict.INCONCLUSIVE, str(error)
    if isinstance(error, NotApplicable):
        return Verdict.NOT_APPLICABLE, str(error)
    if isinstance(error, InputError | TimeoutError):
        return Verdict.ERROR, str(error)
    frames = reversed(traceback.extract_tb(error.__traceback__)[-3:])
    where = "".join(f"\n  at {frame.filename}:{frame.lineno}" for frame in frames)
    return Verdict.ERROR, f"unexpected {type(error).__name__}: {error}{where}"


def _unreached(stage: Stage) -> str | None:
    """Why there never was a connection with someone else's equipment, if there was none."""
    events = [e.event for e in stage.log.entries if isinstance(e.event, ConnectionEvent)]
    if stage.both_ends_ours or stage.reached or any(event.state == "up" for event in events):
        return None
    failed = [event.text for event in events if event.state == "failed"]
    if failed:
        return f"no safe connection came up: {failed[-1]}"
    return None if stage.trains_are_ours else f"no on-board called {endpoint_text(stage.endpoint)}"


def _silence_was_meant(stage: Stage) -> bool:
    """If not, a peer that is simply absent would pass every `expect_no`."""
    if not stage.trains_are_ours:
        return any(step.detail.startswith("done by") for step in stage.steps)
    failed = [
        entry
        for entry in stage.log.entries
        if isinstance(entry.event, ConnectionEvent)
        and entry.event.state == "failed"
        and entry.event.nid_engine in stage.bench.trains
    ]
    return not failed or any(entry.used for entry in failed)


async def begin(stage: Stage, name: str) -> None:
    settings = stage.settings
    for prepare in settings.prepare:
        prepare(stage)
    if settings.obu and settings.notify:
        settings.notify(f"{name}: listening on {endpoint_text(stage.endpoint)}")
    for adapter in settings.adapters:
        await stage.call_adapter(adapter.start, name)


async def _await_callers(stage: Stage) -> None:
    awaited = [a for a in stage.actors.values() if a.setup.autostart and not a.running]
    patience = stage.settings.patience * stage.settings.time_scale
    if not await stage.until(lambda: all(_has_called(stage, a) for a in awaited), patience):
        raise Inconclusive(_unreached(stage) or "not every on-board has called")


async def _steps(context: Context, block: Part) -> None:
    await context.block(block)
    await context.stage.finish_reactions()


async def _play(stage: Stage, case: Case, plan: Plan) -> tuple[Verdict, str]:
    context, top = Context.start(stage, case.file.subs, plan.values), case.file.top
    errors: list[Exception] = []
    try:
        rules = rules_of(top.get("check"), stage.settings.check)
        watching = None if rules is None else watch(stage.bench, rules)
        await begin(stage, case.name)
        for name, setup in plan.trains.items():
            stage.add_train(name, setup)
        await _await_callers(stage)
        await _steps(context, top["steps"])
        if watching:
            fail_on_errors(watching, stage.log)
    except Exception as error:
        errors.append(error)
    if "finally" in top:
        stage.end_reactions()
        try:
            await _steps(context, top["finally"])
        except Exception as error:
            errors.append(error)
    if errors:
        if isinstance(errors[0], ScenarioFailed) and (why := _unreached(stage)):
            return Verdict.INCONCLUSIVE, f"{why}\n{errors[0]}"
        return verdict_of(errors[0])
    if (why := _unreached(stage)) and not _silence_was_meant(stage):
        return Verdict.INCONCLUSIVE, why
    if stage.unobserved:
        return Verdict.INCONCLUSIVE, "\n".join(stage.unobserved)
    return (Verdict.PASSED, "") if stage.expectations else (Verdict.INCONCLUSIVE, EXPECTS_NOTHING)


def _has_called(stage: Stage, actor: Actor) -> bool:
    events = (entry.event for entry in stage.log.entries)
    return any(isinstance(e, MessageEvent) and e.nid_engine == actor.nid_engine for e in events)


async def _leave(stage: Stage, actor: Actor) -> None:
    """End mission and session, so that someone else's equipment keeps nothing for the next run."""

    def connected() -> bool:
        return stage.present(actor).state.connected

    train = actor.running
    if train is None:
        if connected():
            stage.bench.order({"answers": "on"})
            await stage.bench.order({"end_session": {}}, actor.nid_engine)
        return
    train.driver.acknowledges = True
    train.intend(Driver.stop)
    if train.links:
        await stage.until(lambda: train.speed == 0, _TO_STOP)
        await stage.until(connected, _TO_LEAVE)
    train.intend(Driver.end_mission)
    if connected() and not await stage.until(lambda: not train.links, _TO_LEAVE) and connected():
        farewell = Part({"train_sends": {"message": 156}, "train": actor.name}, "tidying up")
        await Context.start(stage, {}, {}).step(farewell)
        await stage.sleep(1)


async def finish(stage: Stage) -> None:
    """Tidy up on someone else's equipment, and stop the bench."""
    steps = list(stage.steps)
    stage.end_reactions()
    try:
        if not stage.both_ends_ours:
            stage.bench.faults.clear(None)
            for tidy_up in stage.tidy_up:
                await tidy_up()
            for actor in stage.actors.values():
                await _leave(stage, actor)
        for adapter in stage.settings.adapters:
            await stage.call_adapter(adapter.finish)
    finally:
        stage.steps = steps
        await stage.bench.stop()


def _in_memory(case: Case, plan: Plan, settings: Settings) -> RunResult:
    stage = Stage(plan.line, settings)
    try:
        verdict, reason = stage.bench.run(_play(stage, case, plan), MAX_SIMULATED)
        if not stage.both_ends_ours:
            stage.bench.run(finish(stage))
    except Exception as error:
        verdict, reason = verdict_of(error)
    stage.end_reactions()
    return stage.result(plan.variant, verdict, reason)


async def _on_tcp(stage: Stage, case: Case, plan: Plan, interruption: Interruption) -> RunResult:
    with interruption.cutting_short(stage):
        verdict, reason = await _play(stage, case, plan)
    try:
        await finish(stage)
    except Exception as error:
        if verdict is Verdict.PASSED:
            verdict, reason = verdict_of(error)
    return stage.result(plan.variant, verdict, reason)


def _plans(case: Case) -> tuple[list[Plan], str]:
    """Or else why there are none."""
    try:
        return case.plans, case.not_applicable
    except NotApplicable as reason:
        return [], str(reason)


def _summed_up(case: Case, runs: list[RunResult], began: float) -> CaseResult:
    verdict, reason, file = Verdict.NOT_APPLICABLE, _plans(case)[1], case.file
    if runs:
        worst = max(runs, key=lambda run: list(Verdict).index(run.verdict))
        verdict, reason = worst.verdict, worst.reason
        if reason and worst.variant:
            reason += f"\n  in the variant {worst.variant}"
    return CaseResult(
        case.name,
        file.id,
        file.text("name"),
        file.source,
        dict(case.combination.values),
        file.words("clauses"),
        case.tags,
        verdict,
        reason,
        runs,
        time.perf_counter() - began,
    )


def run_case(case: Case, settings: Settings | None = None) -> CaseResult:
    """In memory, on simulated time."""
    began, settings = time.perf_counter(), settings or Settings()
    if settings.live:
        raise ValueError("these settings need a reactor: await run_case_live")
    return _summed_up(case, [_in_memory(case, plan, settings) for plan in _plans(case)[0]], began)


async def run_case_live(
    reactor: Any, case: Case, settings: Settings, interruption: Interruption
) -> CaseResult | None:
    """Over TCP, on a running reactor. An interrupted case has no result."""
    began, runs = time.perf_counter(), []
    for plan in _plans(case)[0]:
        runs.append(await _on_tcp(Stage(plan.line, settings, reactor), case, plan, interruption))
        if interruption.happened:
            return None
    return _summed_up(case, runs, began)
