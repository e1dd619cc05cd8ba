"""Steps that put balise groups and loops on the track, or before the antenna now."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from etcs_stack.errors import InputError
from etcs_stack.language import Telegram, encode_telegram, from_form
from etcs_stack.language.form import Path
from etcs_stack.language.layout import Variable
from onboard_stub import entries
from onboard_stub.interfaces import BaliseRead, LoopRead
from onboard_stub.position.reader import INFILL_REFERENCE
from rbc_emulator.bench.events import TelegramEvent
from rbc_emulator.bench.running_train import RunningTrain
from rbc_emulator.line import Line, Origin, codes
from rbc_emulator.rbc.places import Places
from rbc_emulator.scenario.built_in import heading
from rbc_emulator.scenario.expressions import METRES, measure
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.scope import listed, same_word
from rbc_emulator.scenario.steps.base import Step, Written, step
from rbc_emulator.scenario.steps.forms import check_form, hex_bytes

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Context

SPACING: Final = 3.0
FIRST_FREE_GROUP: Final = 9001


def _defaults(line: Line, **more: object) -> dict[str, object]:
    rbc = {"NID_RBC": line.rbcs[0].nid_rbc} if len(line.rbcs) else {}
    riu = {"NID_RIU": line.rius[0].nid_riu} if line.rius else {}
    countries = dict.fromkeys(("NID_C", "NID_C_BG"), line.nid_c)
    return {**countries, "NID_RADIO": codes.SHORT_NUMBER, "Q_SLEEPSESSION": 0, **rbc, **riu, **more}


def _telegram(
    form: Mapping[str, Any], defaults: Mapping[str, object], origin: Origin, context: Context
) -> bytes:
    stage = context.stage
    places = Places(stage.line, origin, context.here().position, stage.groups)
    packets: Any = next((value for key, value in form.items() if same_word(key, "packets")), [])

    def resolve(variable: Variable, value: Any, path: Path) -> Any:
        if path[0] != "packets":
            return value
        nid = Keys(packets[path[1]], "a packet").take("packet")
        places.enter(path[:2], same_word(nid, INFILL_REFERENCE))
        return places.resolve(variable, value)

    telegram = from_form(form, stage.line.system_version, defaults, resolve)
    assert isinstance(telegram, Telegram)
    return encode_telegram(telegram)


def _antenna(train: RunningTrain) -> float:
    train.wake()
    return train.vehicle.antenna


def _upper(form: Mapping[Any, Any]) -> dict[str, Any]:
    return {k if k in ("packets", "force") else str(k).upper(): v for k, v in form.items()}


@step("balise_group")
class BaliseGroup(Step):
    """Lay a group at a position, or without `at` have the train read it now."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys = Keys(written.value, "balise_group")
        at = keys.take("at", "now")
        self._at = None if same_word(at, "now") else measure(at, METRES)
        self._nid_bg = keys.integer("nid_bg", 16383)
        self._linked = keys.flag("linked")
        self._orientation = keys.word("orientation", "nominal", "reverse", "rising", "falling")
        self._spacing = keys.distance("spacing") or SPACING
        balises, packets = keys.take("balises", 2), keys.take("packets")
        if not isinstance(balises, list):
            balises = [{}] * entries.integer(8)(balises)
        if not 1 <= len(balises) <= 8:
            raise InputError("balises: a group has 1 to 8 (7.5.1.82)")
        shared = {"force": keys.take("force", False), **_upper(keys.rest())}
        self._balises: list[dict[str, Any] | bytes | str] = []
        for n_pig, each in enumerate(balises):
            own = Keys({"fault": each} if isinstance(each, str) else each, "a balise")
            if fault := own.word("fault", "missing", "undecodable"):
                self._balises.append(fault)
            elif "hex" in own:
                self._balises.append(hex_bytes(own.take("hex")))
                own.finish()
            else:
                its, packets = listed(packets or []) + listed(own.take("packets", [])), None
                form = {"telegram": "balise", **shared, **_upper(own.rest()), "packets": its}
                self._balises.append(form)
                header = self._header(written.line, n_pig, len(balises), 0)
                check_form(form, [written.line.system_version], header)

    def _header(self, line: Line, n_pig: int, count: int, nid_bg: int) -> dict[str, object]:
        return _defaults(
            line, N_PIG=n_pig, N_TOTAL=count - 1, NID_BG=nid_bg, Q_LINK=int(self._linked)
        )

    async def run(self, context: Context) -> None:
        stage, train = context.stage, await context.ours("btm", self.value)
        if train is None:
            return
        way = heading(stage, context.actor)
        ways = {"rising": 1, "falling": -1, "reverse": -way}
        nominal = ways.get(self._orientation or "nominal", way)
        at = _antenna(train) if self._at is None else self._at
        nid_bg = self._nid_bg
        if nid_bg is None:
            taken = {*stage.groups, *stage.line.groups_by_id}
            nid_bg = next(n for n in range(FIRST_FREE_GROUP, 16383) if n not in taken)
        stage.groups[nid_bg] = at
        origin = Origin(position=at, direction=way, q_dir=int(nominal == way))
        laid: list[tuple[float, bytes | None]] = []
        for n_pig, balise in enumerate(self._balises):
            place = at + n_pig * self._spacing * nominal
            if isinstance(balise, dict):
                header = self._header(stage.line, n_pig, len(self._balises), nid_bg)
                laid.append((place, _telegram(balise, header, origin, context)))
            elif balise != "missing":
                laid.append((place, balise if isinstance(balise, bytes) else None))
        if self._at is not None:
            for place, data in laid:
                stage.bench.track.add_balise(place, data)
            return
        running = train.vehicle.speed or way
        for _, data in sorted(laid, key=lambda each: each[0] * running):
            stage.bench.publish(TelegramEvent(stage.now, train.nid_engine, "balise", at, data))
            train.give(BaliseRead(data))


@step("remove_balises")
class RemoveBalises(Step):
    """Take all balises out of a stretch: {from, to}."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys = Keys(written.value, "remove_balises")
        self._ends = measure(keys.need("from", "to"), METRES), measure(keys.need("to"), METRES)
        keys.finish()

    async def run(self, context: Context) -> None:
        if await context.ours("btm", self.value):
            context.stage.bench.track.remove_balises(*self._ends)


@step("loop")
class Loop(Step):
    """Lay a loop over a stretch, or without one have the train receive one message now."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys = Keys(written.value, "loop")
        self._start, self._end = keys.distance("from"), keys.distance("to")
        if (self._start is None) != (self._end is None):
            raise InputError("a stretch needs both 'from' and 'to'")
        self._sscode = keys.integer("sscode", 15) or 0
        self._silent = keys.flag("silent")
        self._bytes = hex_bytes(keys.take("hex")) if "hex" in keys else None
        if self._silent and self._start is None:
            raise InputError("'silent' needs a stretch")
        if self._silent or self._bytes:
            keys.finish()
        else:
            self._form = {"telegram": "loop", **keys.rest()}
            check_form(self._form, [written.line.system_version], _defaults(written.line))

    async def run(self, context: Context) -> None:
        stage, train = context.stage, await context.ours("ltm", self.value)
        if train is None:
            return
        data, at = self._bytes, _antenna(train)
        if not self._silent and data is None:
            way = heading(stage, context.actor)
            origin = Origin(position=at, direction=way, q_dir=1)
            data = _telegram(self._form, _defaults(stage.line), origin, context)
        if self._start is not None and self._end is not None:
            stage.bench.track.add_loop(self._start, self._end, data, self._sscode)
            train.wake()
        elif data is not None:
            stage.bench.publish(TelegramEvent(stage.now, train.nid_engine, "loop", at, data))
            train.give(LoopRead(data, self._sscode))
