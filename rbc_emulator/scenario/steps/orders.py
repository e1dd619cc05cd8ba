"""Orders for the trackside and for the radio."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Final

from etcs_stack.errors import InputError
from etcs_stack.language import VERSIONS
from onboard_stub import entries
from rbc_emulator.bench.bench import BENCH_ORDERS, Outcome
from rbc_emulator.bench.faults import ClearFaults, RadioFault
from rbc_emulator.line import Line
from rbc_emulator.rbc import Order, parse_order
from rbc_emulator.rbc.order_parts import MessageForm, Setting
from rbc_emulator.rbc.orders import GiveMa, SetSignal
from rbc_emulator.scenario.steps.base import Step, Written, step
from rbc_emulator.scenario.steps.forms import check_form
from rbc_emulator.scenario.wanted import Words, wanted

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Context

_ARRIVAL: Final = 1.0  # seconds that a step waits for its messages to reach our other end
# What the RBC fills in.
_FILLED: Final = {
    **dict.fromkeys(("T_TRAIN", "T_TRAIN_REF", "Q_SLEEPSESSION"), 0),
    **dict.fromkeys(("NID_LRBG", "NID_C", "NID_RBC", "NID_RIU", "NID_ENGINE"), 0),
    "M_VERSION": 32,
    "NID_RADIO": 2**64 - 1,
}


def _check_against(line: Line, order: Order) -> None:
    """What the order's own model leaves to the trackside."""
    if isinstance(order, SetSignal):
        line.signal(order.id)
    settings = (each.send for _, each in order if isinstance(each, Setting))
    forms = [each.form for each in (order, *settings) if isinstance(each, MessageForm)]
    if isinstance(order, GiveMa) and order.packets:
        forms.append({"message": 24, "force": True, "packets": list(order.packets)})
    for form in filter(None, forms):
        check_form(form, [line.system_version, *VERSIONS], _FILLED)


async def arrival(context: Context) -> None:
    """So that the next step does not overtake what this one has sent."""
    stage, since = context.stage, context.window.start.entry
    if stage.both_ends_ours:
        sent = [each for each, index in stage.log.under_way.items() if index >= since]
        await stage.until(lambda: not any(each in stage.log.under_way for each in sent), _ARRIVAL)


@step("rbc")
class Rbc(Step):
    """Give an order, and wait for its outcome."""

    options = ("outcome", "background")
    order_name: ClassVar[str | None] = None

    def __init__(self, written: Written) -> None:
        name, options = self.order_name, written.options
        self.value: Any = {name: written.value} if name else written.value
        self._order = parse_order(self.value, BENCH_ORDERS)
        if not isinstance(self.value, Mapping):
            self.value = {self._order.name: {}}
        _check_against(written.line, self._order)
        self._background = entries.flag(options.get("background", False))
        outcomes = Words(entries.choice(*self._order.outcomes, "refused"))
        self._outcome = wanted(options["outcome"], outcomes) if "outcome" in options else None
        if self._background and self._outcome:
            raise InputError("'outcome' cannot go with 'background'; expect {order, outcome} later")

    async def run(self, context: Context) -> Outcome | None:
        stage, order = context.stage, self._order
        if not stage.trackside_is_ours and not isinstance(order, RadioFault | ClearFaults):
            await context.delegate("rbc", self.value)
            if self._outcome:
                await context.ask("rbc", self.value)
            return None
        actor = context.actor if order.needs_train else context.chosen
        ended: list[Outcome] = []
        pending = stage.bench.order(self.value, actor.nid_engine if actor else None)
        if self._background:
            pending.addCallback(ended.append)
            await stage.sleep(0)
        else:
            ended.append(await stage.outcome_of(pending))
        for outcome, text in ended:
            context.record.detail = f"{outcome}: {text}"
            if not (self._outcome([outcome]) if self._outcome else outcome != "refused"):
                context.fail(context.record.detail)
            if self._outcome:
                context.passed(context.record.detail)
        if self._background or ended[0].outcome in ("sent", "done"):
            await arrival(context)
        return ended[0] if ended else None


def _short_form(name: str) -> None:
    body = {"order_name": name, "__doc__": BENCH_ORDERS[name].__doc__}
    step(name)(type(name, (Rbc,), body))


for _name in ("send", "answers", "signal", "radio_fault", "clear_faults"):
    _short_form(_name)
