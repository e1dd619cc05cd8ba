"""Steps that judge all that the RBC has sent to the train since the run began."""

from __future__ import annotations

import io
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from etcs_stack.errors import InputError
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.quantities import KMH
from onboard_stub import entries
from rbc_emulator.bench.events import MessageEvent
from rbc_emulator.scenario.acceptance import agreement, ordered, timing
from rbc_emulator.scenario.acceptance.described import Described
from rbc_emulator.scenario.acceptance.probe import Breach
from rbc_emulator.scenario.expressions import METRES, VELOCITY, Quantity, measure
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.log import Entry
from rbc_emulator.scenario.results import Inconclusive, NotApplicable
from rbc_emulator.scenario.scope import A_DISTANCE, Later, check_name, listed, same_word
from rbc_emulator.scenario.steps.base import Step, Written, step
from rbc_emulator.scenario.steps.caller import fail

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

_ROOM: Final = 50.0  # m between the train, a place for an order, and the EOA


def _entries(context: Context) -> list[tuple[MessageEvent, Entry]]:
    if context.actor.running is None:
        raise Inconclusive("it needs the clock and the place of a train of ours")
    return context.stage.log.messages_at(context.actor.running.nid_engine)


def _traffic(context: Context) -> list[MessageEvent]:
    return [event for event, _ in _entries(context)]


def _told(context: Context) -> Described:
    told = Described(context.stage.line, context.actor.setup.facing)
    for event, entry in _entries(context):
        if event.message and event.sent == (event.message.nid >= FIRST_TRAIN_MESSAGE):
            told.take(event.message, entry.state.position or 0.0)
    return told


def _judge(context: Context, check: Callable[[], str]) -> None:
    try:
        context.passed(check())
    except Breach as breach:
        fail(context, breach)


@step("check_ma")
class CheckMa(Step):
    """Judge every MA so far: complete, speeds, tsrs, gradients, linking, ends or timers."""

    options = ("at_stop",)
    opens_window = False

    def __init__(self, written: Written) -> None:
        choose = entries.choice(*agreement.CHECKS)
        self._names = [str(choose(each)) for each in listed(written.value)]
        if not self._names:
            raise InputError(f"check_ma takes some of {', '.join(agreement.CHECKS)}")
        stops = listed(written.options.get("at_stop", []))
        self._at_stop = [written.line.signal(str(each)).id for each in stops]

    async def run(self, context: Context) -> None:
        told = _told(context)

        def check() -> str:
            found, unjudged = [], []
            for name in self._names:
                judge = agreement.CHECKS[name]
                try:
                    found.append(
                        agreement.ends(told, self._at_stop) if name == "ends" else judge(told)
                    )
                except NotApplicable as why:
                    unjudged.append(str(why))
            if not found:
                raise NotApplicable("; ".join(unjudged))
            return "; ".join(found + unjudged)

        _judge(context, check)


@step("read_ma")
class ReadMa(Step):
    """Name places under the latest MA: `$NAME.eoa`, `$NAME.halfway` and `$NAME.nearer`."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        self.value = check_name(written.value)

    def check(self, checker: Checker) -> None:
        places = dict.fromkeys(("eoa", "halfway", "nearer"), A_DISTANCE)
        checker.assign(self.value, Later(places))

    async def run(self, context: Context) -> None:
        told = _told(context)
        try:
            ma, way = agreement.authorities(told)[-1], told.direction
        except Breach as breach:
            fail(context, breach)
        front = (context.here().position or 0.0) * way
        if ma.eoa - front < 4 * _ROOM:
            raise NotApplicable(f"the MA ends {ma.eoa - front:.0f} m ahead, too near for an order")
        # An RBC may be able to stop a train at signals only.
        signals = told.line.signals[way].between((front + 4 * _ROOM) * way, (ma.eoa - _ROOM) * way)
        halfway = (front + ma.eoa) / 2
        nearer = signals[-1].at * way if signals else (halfway + ma.eoa) / 2
        places = {"eoa": ma.eoa, "halfway": halfway, "nearer": nearer}
        values = {name: Quantity(round(at * way), METRES) for name, at in places.items()}
        context.scope.assign(self.value, values)


@step("check_order")
class CheckOrder(Step):
    """Judge a `shortening`, `{emergency_stop: PLACE}` or `{tsr: {from, to, speed}}`."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        self._stop = self._tsr = None
        if same_word(written.value, "shortening"):
            return
        keys = Keys(written.value, "check_order")
        if "emergency_stop" in keys:
            self._stop = keys.distance("emergency_stop")
        else:
            tsr = Keys(keys.need("tsr"), "tsr")
            ends = [measure(tsr.need(key, "from", "to", "speed"), METRES) for key in ("from", "to")]
            self._tsr = (ends[0], ends[1], round(measure(tsr.need("speed"), VELOCITY) / KMH))
            tsr.finish()
        keys.finish()

    async def run(self, context: Context) -> None:
        told = _told(context)

        def check() -> str:
            if self._tsr:
                return ordered.restriction(told, *self._tsr)
            if self._stop is None:
                return ordered.shortening(told)
            messages = [event.message for event in _traffic(context) if event.message]
            return ordered.emergency_stop(told, messages, self._stop)

        _judge(context, check)


@step("check_stamps")
class CheckStamps(Step):
    """No time stamp of the RBC was ahead of the train's clock, or far behind it."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        Keys(written.value, "check_stamps").finish()

    async def run(self, context: Context) -> None:
        _judge(context, lambda: timing.stamps(_traffic(context), context.stage.bench.clock))


@step("check_contact")
class CheckContact(Step):
    """For twice T_NVCONTACT from now, the RBC's latest time stamp never grows that old."""

    def __init__(self, written: Written) -> None:
        Keys(written.value, "check_contact").finish()

    async def run(self, context: Context) -> None:
        stage = context.stage
        limit = timing.contact_limit(_traffic(context), stage.line)
        if limit == math.inf:
            raise NotApplicable("T_NVCONTACT is infinite")

        def latest() -> float:
            """Our time at which the train's clock showed the latest stamp."""
            ages = timing.stamp_ages(_traffic(context))
            return max((event.time - age for event, age in ages), default=0.0)

        end, oldest = stage.now + 2 * limit, 0.0
        while stage.now < end:
            last = latest()
            left = max(0.0, last + limit - stage.now)
            if not await stage.until(lambda: latest() > last, left):  # noqa: B023 (awaited here)
                expected = f"a message before the latest stamp is T_NVCONTACT old, {limit:g} s"
                fail(context, Breach(expected, f"none by {stage.now:.2f} s", "3.16.3.4.7"))
            oldest = max(oldest, stage.now - last)
        context.passed(f"the latest stamp grew {oldest:.1f} s old; T_NVCONTACT is {limit:g} s")


@step("check_rules")
class CheckRules(Step):
    """These rules of `pcap check`, or `all`, find no error of the trackside's."""

    opens_window = False

    def __init__(self, written: Written) -> None:
        from rbc_emulator.capture.check.rules import RULES, rule_names

        everything = same_word(written.value, "all")
        self._rules = set(RULES) if everything else rule_names(map(str, listed(written.value)))
        if not self._rules:
            raise InputError("check_rules takes names of rules, or 'all'")

    async def run(self, context: Context) -> None:
        from rbc_emulator.capture.check import RULES, Checker, Settings
        from rbc_emulator.capture.reader import Capture

        stage = context.stage
        heard = sum(not event.sent for event in _traffic(context))
        if not heard:
            raise Inconclusive("the RBC sent no message to judge")
        off = frozenset(RULES.keys() - self._rules)
        settings = Settings(off)
        if (scale := stage.settings.time_scale) > 1:  # check_stamps knows what our clock has lost
            settings = Settings(off | {"stamp-ahead"}, settings.transit + scale)
        records = Capture(io.BytesIO(stage.captured()), stage.bench.keys, stage.line.system_version)
        for finding in Checker(settings).run(records):
            if finding.side == "track" and finding.severity == "error":
                expected = f"no error under the rule {finding.rule}"
                fail(context, Breach(expected, finding.text, finding.clause))
        context.passed(f"no error in {heard} messages")
