"""Steps that work a train: its driver, its TIU, and its radio behind the on-board's back."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from etcs_stack.errors import InputError, suggestion
from etcs_stack.identity import split_id
from etcs_stack.language import (
    VERSIONS,
    CodecError,
    Message,
    decode_message,
    encode_message,
    from_form,
    language_of,
)
from etcs_stack.language.form import Path
from etcs_stack.language.layout import Variable
from etcs_stack.ports import Send
from etcs_stack.quantities import DURATION
from etcs_stack.timestamps import TICKS_PER_SECOND, add_ticks, ticks_between
from onboard_stub import entries
from onboard_stub.controls import DRIVER_ACTIONS
from onboard_stub.driver import Driver
from onboard_stub.interfaces import NetworkRegistration, driver_action, train_signal
from rbc_emulator.bench.events import MessageEvent
from rbc_emulator.bench.operator import INTENTIONS, intention
from rbc_emulator.scenario.expressions import VELOCITY, measure
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.scope import same_word
from rbc_emulator.scenario.steps.base import Step, Written, step
from rbc_emulator.scenario.steps.forms import check_form, hex_bytes
from rbc_emulator.scenario.steps.orders import arrival
from rbc_emulator.scenario.steps.waiting import DEFAULT_PATIENCE, Goal

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Checker, Context

_STAMP = re.compile(r"\s*(now|last)\s*(?:([+-])(.+))?", re.IGNORECASE)
_TICKS_APART: Final = 3 / TICKS_PER_SECOND  # keeps our stamps clear of the on-board's own


@step("driver")
class DriverStep(Step):
    """One action on the DMI, or an intention that the automatic driver carries out."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        given = written.value if isinstance(written.value, Mapping) else {str(written.value): None}
        if len(given) != 1:
            raise InputError("driver takes one action, like start_mission or {level: L2}")
        ((name, value),) = given.items()
        word, known = entries.word(name), (*INTENTIONS, *DRIVER_ACTIONS)
        if word not in known:
            hint = suggestion(name, known) or f"; there are {', '.join(known)}"
            raise InputError(f"{name!r} is not a driver action{hint}")
        self._intention = intention(word, value, written.line) if word in INTENTIONS else None
        self._action = None if self._intention else driver_action(name, value)

    async def run(self, context: Context) -> None:
        if train := await context.ours("dmi", self.value):
            if self._intention:
                train.intend(self._intention)
            elif self._action:
                train.give(self._action)


@step("tiu")
class TiuStep(Step):
    """Signals from the train, in the order written."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        given = Keys(written.value, "tiu").rest()
        if not given:
            raise InputError("tiu takes signals, like {power: true, cab: A}")
        self._signals = [train_signal(name, value) for name, value in given.items()]

    async def run(self, context: Context) -> None:
        if train := await context.ours("tiu", self.value):
            for signal in self._signals:
                train.give(signal)


@step("network")
class NetworkStep(Step):
    """Whether the mobile terminals are registered to a radio network: true or false."""

    def __init__(self, written: Written) -> None:
        self.value = entries.flag(written.value)

    async def run(self, context: Context) -> None:
        if train := await context.ours("rtm", self.value):
            train.give(NetworkRegistration(self.value))


@step("drive")
class Drive(Step):
    """Set off, and wait `until` something or `for` a time. The train drives on afterwards."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys = Keys(written.value, "drive")
        self._speed = measure(keys.take("speed"), VELOCITY) if "speed" in keys else None
        if self._speed is not None and self._speed <= 0:
            raise InputError("speed: must be above zero; see the step 'stop', and 'backward'")
        self._manner = {key: keys.flag(key) for key in ("ignore_limits", "backward")}
        self._goal = Goal(keys, written.line)
        keys.finish()

    def check(self, checker: Checker) -> None:
        self._goal.check(checker)

    async def run(self, context: Context) -> None:
        actor = context.actor
        as_it_drives = actor.setup.autostart and not (self._speed or any(self._manner.values()))
        if actor.running:
            actor.running.intend(lambda driver: driver.drive(self._speed, **self._manner))
        elif not as_it_drives:
            await context.delegate("odometry", self.value)
        await self._goal.reach(context)


@step("stop")
class Stop(Step):
    """Brake, and wait for standstill."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys = Keys(written.value, "stop")
        self._within = keys.within(DEFAULT_PATIENCE)
        keys.finish()

    async def run(self, context: Context) -> None:
        if train := await context.ours("odometry", self.value):
            train.intend(Driver.stop)
            if not await context.stage.until(lambda: train.speed == 0, self._within):
                context.fail(f"the train still moves after {self._within:g} s")


@step("train_sends")
class TrainSends(Step):
    """Send any message over our train's connection. The on-board knows nothing of it."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys = Keys(written.value, "train_sends")
        self._via = keys.integer("via", 16383)
        self._bytes = hex_bytes(keys.take("hex")) if "hex" in keys else None
        if self._bytes:
            keys.finish()
            return
        self._form = keys.rest()
        if not any(same_word(key, "message") for key in self._form):
            raise InputError("give either 'message' with its variables and packets, or 'hex'")
        layout = language_of(written.line.system_version).train_packets[1]
        zeros = {each.key: 0 for each in layout.fields if isinstance(each, Variable)}
        defaults = zeros | dict.fromkeys(("T_TRAIN", "T_TRAIN_REF", "NID_ENGINE", "NID_NTC"), 0)
        defaults["Q_SCALE"] = 1
        check_form(self._with_report(0), [written.line.system_version, *VERSIONS], defaults)

    def _with_report(self, nid_packet: int) -> dict[str, Any]:
        """A position report comes first where the message needs one, unless it is forced."""
        form = {str(key).lower(): value for key, value in self._form.items()}
        layout = language_of(VERSIONS[-1]).messages.get(form["message"])
        packets = form.get("packets") or []
        if (form.get("force") and "packets" in form) or not isinstance(packets, list):
            return self._form
        has_one = any(isinstance(p, Mapping) and p.get("packet") in (0, 1) for p in packets)
        if layout is None or (0, 1) not in layout.mandatory or has_one:
            return self._form
        others = {k: v for k, v in self._form.items() if not same_word(k, "packets")}
        return {**others, "packets": [{"packet": nid_packet}, *packets]}

    async def run(self, context: Context) -> None:
        stage, train = context.stage, await context.ours("rtm", self.value)
        if train is None:
            return
        await stage.sleep(_TICKS_APART)
        up = (link for link in train.links.values() if link.is_up)
        link = next((e for e in up if self._via in (None, split_id(e.unit.id)[1])), None)
        if link is None:
            context.fail("the train has no safe connection to send on")
        traffic = [event for event, _ in stage.log.messages_at(train.nid_engine)]
        version = traffic[-1].version if traffic else stage.line.system_version
        payload = self._bytes or encode_message(self._message(context, traffic), version)
        try:
            message = decode_message(payload, version)
        except CodecError:
            message = None
        link.carry_out(Send(link.number, payload, message, version, train.nid_engine))
        await stage.sleep(_TICKS_APART)
        await arrival(context)

    def _message(self, context: Context, traffic: list[MessageEvent]) -> Message:
        defaults: dict[str, Any] = {"NID_ENGINE": context.actor.nid_engine, "T_TRAIN_REF": 0}
        ticks = context.actor.setup.stored.t_train + int(context.stage.now * TICKS_PER_SECOND)
        stamps, nid_packet = {"now": ticks % 2**32, "last": ticks % 2**32}, 0
        for event in traffic:
            if event.message and not event.sent:
                defaults["T_TRAIN_REF"] = event.message["T_TRAIN"]
            elif event.message:
                stamps["last"] = event.message["T_TRAIN"]
                if report := event.message.packet(0, 1):
                    defaults, nid_packet = defaults | report.fields, report.nid

        def resolve(variable: Variable, value: Any, path: Path) -> Any:
            is_stamp = variable.base == "T_TRAIN" and isinstance(value, str)
            if not (found := _STAMP.fullmatch(value) if is_stamp else None):
                return value
            shift = round(DURATION.parse(found[3]) * TICKS_PER_SECOND) if found[2] else 0
            return (stamps[found[1].lower()] + (shift if found[2] == "+" else -shift)) % 2**32

        version = traffic[-1].version if traffic else context.stage.line.system_version
        # Steps and reactions may send within one tick, and stamps must rise (3.16.3.3.2).
        crowded = 0 <= ticks_between(stamps["now"], stamps["last"]) < 3
        defaults["T_TRAIN"] = add_ticks(stamps["last"], 1) if crowded else stamps["now"]
        message = from_form(self._with_report(nid_packet), version, defaults, resolve)
        assert isinstance(message, Message)
        return message
