"""One call before the first scenario, so that a wrong setting is told once and in one line."""

from collections.abc import Iterable
from typing import Any, Final

from etcs_stack.euroradio.sapdu import Mti
from etcs_stack.identity import UNKNOWN_RBC, Address, split_id
from rbc_emulator.scenario.acceptance.caller import REPEAT_AFTER, Caller
from rbc_emulator.scenario.acceptance.probe import Breach
from rbc_emulator.scenario.cases import Case, Plan
from rbc_emulator.scenario.results import NotApplicable
from rbc_emulator.scenario.runner import begin, finish
from rbc_emulator.scenario.stage import Settings, Stage
from rbc_emulator.scenario.steps.caller import caller_for

TAG: Final = "acceptance"
_KEY_OPTIONS: Final = "give its key with --kmac or --keys"


async def first_call(reactor: Any, cases: Iterable[Case], settings: Settings) -> str | None:
    """With the line and the train of the first case that has the tag, if any has."""
    plans: list[Plan] = []
    lacks: list[NotApplicable] = []
    for case in cases:
        try:
            plans += case.plans if TAG in case.tags else []
        except NotApplicable as reason:
            lacks.append(reason)
    if not plans:
        return f"Nothing to test: {lacks[0]}." if len(lacks) > 1 else None
    plan = plans[0]
    stage = Stage(plan.line, settings, reactor)
    try:
        await begin(stage, "first-call")
        return await diagnose(caller_for(stage, stage.add_train(*next(iter(plan.trains.items())))))
    finally:
        await finish(stage)


async def diagnose(caller: Caller) -> str | None:
    """Why no scenario could run, if that is so. Any other fault is for the scenarios to name."""
    keys, engine, unit = caller.bench.keys, caller.engine, caller.unit
    if keys.authenticated and keys.kmac(engine.id, unit) is None:
        return f"No key: the key file has none for {engine} and {unit}."
    try:
        await caller.connect()
    except Breach as breach:
        return await _no_connection(caller, breach)
    try:
        await caller.open_session()
    except Breach as breach:
        if breach.cause == "version":
            return (
                f"Version mismatch: {unit} operates system version {caller.announced}, "
                f"and our train supports {caller.supported} (3.17.3.7)."
            )
    return None


async def _no_connection(caller: Caller, breach: Breach) -> str:
    probe, unit = caller.probe, caller.unit
    probe.release()
    rbc = f"the RBC at {probe.where}"
    if breach.cause == "transport":
        return f"No connection to {probe.where}: {breach.got}; is the RBC listening there?"
    if breach.cause == "no_key":
        return (
            f"No key: {rbc} has none for {caller.engine} ({breach.got}); choose one with --engine."
        )
    if breach.cause == "zero_mac":
        return f"Wrong key: {rbc} sends MACs of zeros; run with --no-mac."
    if breach.cause == "key_mismatch":
        return f"Wrong key: {rbc} does not share ours for {caller.engine}; {_KEY_OPTIONS}."
    if breach.expected.startswith(Mti.AU2.name) and (actual := await _identity(caller)):
        if actual != unit:
            return f"Wrong RBC identity: the line file says {unit}, but {probe.where} is {actual}."
    elif breach.expected.startswith(Mti.AU2.name) and probe.di:
        return (
            f"Wrong RBC identity, probably: {rbc} refuses a call for {unit} ({breach.got}); "
            "check nid_c and nid_rbc in the line file."
        )
    return f"No safe connection with {rbc}: {breach}."


async def _identity(caller: Caller) -> Address | None:
    """Who answers a call for no RBC in particular, as by the short number (3.18.4.3.4)."""
    probe = caller.new_probe()
    try:
        await probe.dial()
    except Breach:
        return None
    probe.request(probe.au1(), Address.rbc(split_id(caller.unit.id)[0], UNKNOWN_RBC))
    pdu = await probe.answer(REPEAT_AFTER)
    probe.release()
    return pdu.sender if pdu and pdu.mti == Mti.AU2 and pdu.well_sized else None
