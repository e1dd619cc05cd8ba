"""Level transitions (5.10)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final, NamedTuple

from etcs_stack.modes import LEVEL_BY_CODE, RADIO_LEVELS, Level, Mode
from onboard_stub.kernel.brakes import Cause
from onboard_stub.kernel.information import NOW, Item
from onboard_stub.kernel.state import ETCS_LEVELS, SHUNTING_MODES, T_ACK, Part
from onboard_stub.position import metres
from onboard_stub.rules.acceptance import Info
from onboard_stub.rules.functions import INPUTS, Function

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

# 5.10.4.4: these are acknowledged on entering, and every level when it comes after NTC.
_ACKNOWLEDGED: Final = frozenset({Level.L0, Level.NTC})


class Choice(NamedTuple):
    level: Level
    nid_ntc: int = 0

    def __str__(self) -> str:
        return f"NTC {self.nid_ntc}" if self.level is Level.NTC else self.level.removeprefix("L")


@dataclass(slots=True)
class Order:
    table: dict[Choice, float]  # by priority, each with the length of its acknowledgement area
    border: float
    immediate: bool
    conditional: bool


def is_immediate(item: Item, front: float) -> bool:
    if item.info is Info.CONDITIONAL_LEVEL or item.packet["D_LEVELTR"] == NOW:
        return True
    distance = metres(item.packet, item.packet["D_LEVELTR"])
    if item.reference.backwards:
        return distance == 0
    return item.reference.at(distance) <= front


class Levels(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.order: Order | None = None
        self.table: tuple[Choice, ...] = ()  # of the area that the train is in (5.10.2.8)
        self.announced: Choice | None = None  # the other level that the order leads to
        self.to_acknowledge: Choice | None = None
        self._asked: Choice | None = None  # one transition is acknowledged once (A.3.5.1)
        self._exit_border: float | None = None

    @property
    def current(self) -> Choice | None:
        level = self.state.level
        return Choice(level, self.state.nid_ntc if level is Level.NTC else 0) if level else None

    def selectable(self) -> tuple[Choice, ...]:
        """3.18.4.2.5"""
        profile = self.kernel.profile
        fitted = (Choice(level) for level in profile.equipment.levels if level is not Level.NTC)
        return self.table or (*fitted, *(Choice(Level.NTC, ntc) for ntc in profile.data.ntcs))

    def store(self, item: Item) -> None:
        """Packet 41 or 46. It is carried out by `watch`, after the rest of its message."""
        packet, conditional = item.packet, item.info is Info.CONDITIONAL_LEVEL
        table: dict[Choice, float] = {}
        for entry in packet["levels"]:
            level = LEVEL_BY_CODE[entry["M_LEVELTR"]]
            choice = Choice(level, entry["NID_NTC"] if level is Level.NTC else 0)
            table.setdefault(choice, 0.0 if conditional else metres(packet, entry["L_ACKLEVELTR"]))
        if not conditional and packet["D_LEVELTR"] != NOW:
            border = item.reference.at(metres(packet, packet["D_LEVELTR"]))
        else:
            border = self.position.front if item.source.session else item.reference.location
        self._replace(Order(table, border, is_immediate(item, self.position.front), conditional))
        if self.state.mode in SHUNTING_MODES:
            item.explain(self.outbox, "buffered", "it waits for the end of shunting", "4.4.8.1.5")
        elif self.announced and self.order and not self.order.immediate:
            text = f"level {self.announced} is announced {border - self.position.front:.0f} m ahead"
            self.outbox.decide("level", text, "5.10.1.3", announced=self.announced.level.value)

    def delete_order(self, beyond: float | None = None) -> None:
        self._replace(None)

    def delete_table(self) -> None:
        self.table = ()

    def turned(self) -> None:
        """The orientation has changed: a border that lay ahead does so no more."""
        self._exit_border = None
        if self.order is not None and not self.order.immediate:
            self._replace(None)

    def watch(self) -> None:
        order, position = self.order, self.position
        if order is not None and self.state.mode not in SHUNTING_MODES:
            self._announce(order)
            target = self.announced
            due = order.immediate or position.front >= order.border  # 5.10.1.5
            if target and (due or position.max_front >= order.border - order.table[target]):
                self._ask(target)
            if self.state.mode is Mode.PT and target and target.level not in ETCS_LEVELS:
                due = False  # PT exists in levels 1 to 3 only (4.4.14.2.1)
            if due:
                self.table, self.order, self.announced = tuple(order.table), None, None
                self._asked = None
                if target:
                    self._carry_out(target, order.border)
        if self._exit_border is not None and position.min_rear >= self._exit_border:
            self._exit_border = None
            if self.state.active(Function.REPORT_LEVEL_BORDER):
                self.kernel.reports.later(self.radio.level_border_cleared)

    def select(self, choice: Choice) -> None:
        """By the driver (5.10.3.15)."""
        self.state.level_valid = True
        if choice != self.current:
            self._switch(choice, "the driver selected it", "5.10.3.15.1")
            self.kernel.reports.due(Function.REPORT_LEVEL_SELECTED)

    def acknowledge(self) -> None:
        self.to_acknowledge = self.deadline = None
        self.kernel.brakes.release(Cause.LEVEL)

    def expire(self) -> None:
        text = f"level {self.to_acknowledge} is not acknowledged after {T_ACK:g} s"
        self.kernel.brakes.command(Cause.LEVEL, text, "5.10.4.2")

    def entered(self, old: Mode, new: Mode) -> None:
        if new not in INPUTS["ack level"] or not self.state.desk_open:
            if self.to_acknowledge is not None:
                self._asked = None  # it is still owed, if the order lives on
            self.acknowledge()
        if new in (Mode.NP, Mode.SB):
            self._exit_border = None

    def _replace(self, order: Order | None) -> None:
        """5.10.1.6"""
        before, self.order, self.announced = self.announced, order, None
        if order is not None and self.state.mode not in SHUNTING_MODES:
            self._announce(order)
        if self.announced != before or order is None:
            self.kernel.acceptance.drop_level_buffer()  # 4.8.5.4 a)
            self._asked = None
            if before is not None and self.to_acknowledge == before:
                self.acknowledge()

    def target(self, order: Order) -> Choice:
        current = self.current
        if order.conditional and current is not None and current in order.table:  # 5.10.3.14.2
            return current
        *_, lowest = order.table
        return next(filter(self._available, order.table), lowest)  # 5.10.2.4, 5.10.2.7

    def _announce(self, order: Order) -> None:
        target = self.target(order)
        self.announced = None if target == self.current else target

    def _available(self, choice: Choice) -> bool:
        """5.10.2.4.1"""
        profile = self.kernel.profile
        if choice.level in RADIO_LEVELS:
            equipment = profile.equipment
            return choice.level in equipment.levels and equipment.mobile_terminals > 0
        return choice.level is not Level.NTC or choice.nid_ntc in profile.data.ntcs

    def _ask(self, target: Choice) -> None:
        state = self.state
        needed = target.level in _ACKNOWLEDGED or state.level is Level.NTC
        possible = state.mode in INPUTS["ack level"] and state.desk_open
        if needed and possible and self._asked != target:
            self.to_acknowledge = self._asked = target

    def _carry_out(self, target: Choice, border: float) -> None:
        if self.state.radio_level and target.level not in RADIO_LEVELS:
            self._exit_border = border  # 3.6.5.1.4 f)
        self._switch(target, "the trackside orders it", "5.10.1.5")
        self.kernel.reports.due(Function.REPORT_LEVEL_ORDERED)
        if self.to_acknowledge is not None:
            self.deadline = self.state.now + T_ACK

    def _switch(self, choice: Choice, cause: str, clause: str) -> None:
        state, kernel = self.state, self.kernel
        before = self.current
        state.level, state.nid_ntc = choice
        state.level_valid = state.level_switched = True
        if choice.level in RADIO_LEVELS:
            self._exit_border = None
        text = f"level {choice}: {cause}"
        self.outbox.decide(
            "level", text, clause, level=choice.level.value, previous=before and before.level.value
        )
        if choice.level is Level.NTC:
            self.outbox.record("ntc_selected", NID_NTC=choice.nid_ntc)
        kernel.storage.level_entered(choice.level)
        kernel.mission.level_switched()
        kernel.tell_components()
        kernel.acceptance.release_level_buffer()
