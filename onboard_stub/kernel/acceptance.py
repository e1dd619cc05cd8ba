"""The three filters of 4.8, and the transition buffer."""

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING, Final, NamedTuple

from etcs_stack.modes import RADIO_LEVELS, Level, Mode
from onboard_stub.kernel.information import MODE_PROFILE, NOW, Item
from onboard_stub.kernel.levels import is_immediate
from onboard_stub.kernel.state import ETCS_LEVELS, Part
from onboard_stub.position import group_name
from onboard_stub.radio import Role, Session
from onboard_stub.rules import acceptance as rules
from onboard_stub.rules.acceptance import Info
from onboard_stub.rules.cells import Cell
from onboard_stub.track.speeds import NON_REVOCABLE

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

BUFFERED_SETS: Final = 3  # 4.8.5.1, 4.8.5.2
_WAITS_FOR: Final = {1: frozenset({Level.L1}), 2: RADIO_LEVELS}  # 4.8.3 exceptions [1] and [2]
# Those with a distance that the track description does not check by itself.
_DISTANCE: Final = {
    Info.LINKING: "D_LINK",
    Info.LEVEL_ORDER: "D_LEVELTR",
    Info.NATIONAL_VALUES: "D_VALIDNV",
    Info.RBC_TRANSITION: "D_RBCTR",
    Info.CONDITIONAL_STOP: "D_EMERGENCYSTOP",
    Info.TAF_REQUEST: "D_TAFDISPLAY",
}

_Buffer = deque[list[Item]]


class Verdict(NamedTuple):
    cause: str
    clause: str
    buffer: _Buffer | None = None  # where the item waits; otherwise it is rejected


class Acceptance(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._for_level: _Buffer = deque()
        self._for_handover: _Buffer = deque()
        self.used: list[Item] = []  # so far, of the set that is being evaluated

    def evaluate(self, items: list[Item]) -> None:
        """Use, keep or reject each item of one message."""
        self.used = []
        waiting: dict[int, tuple[_Buffer, list[Item]]] = {}
        for item in items:
            verdict = self._by_level(item, items) or self._by_rbc(item) or self._by_mode(item)
            if verdict is None:
                self._use(item)
            elif verdict.buffer is None:
                item.explain(self.outbox, "rejected", verdict.cause, verdict.clause)
            else:
                item.explain(self.outbox, "buffered", verdict.cause, verdict.clause)
                waiting.setdefault(id(verdict.buffer), (verdict.buffer, []))[1].append(item)
        for buffer, kept in waiting.values():
            buffer.append(kept)
            if len(buffer) > BUFFERED_SETS:
                self._discard(buffer.popleft(), "the transition buffer is full", "4.8.5.3")

    # The transition buffer

    def release_level_buffer(self) -> None:
        self._release(self._for_level)

    def release_handover_buffer(self) -> None:
        self._release(self._for_handover)

    def drop_level_buffer(self) -> None:
        self._drop(self._for_level, "the level transition order is gone", "4.8.5.4 a)")

    def drop_handover_buffer(self) -> None:
        self._drop(self._for_handover, "the RBC transition order is gone", "4.8.5.4 b)")

    def drop_from(self, session: Session | None, cause: str, clause: str) -> None:
        """Delete what came in a session; with None, what came from any RBC."""
        for buffer in (self._for_level, self._for_handover):
            for items in list(buffer):
                source = items[0].source
                if source.session is session if session else source.from_rbc:
                    buffer.remove(items)
                    self._discard(items, cause, clause)

    @property
    def holds_rbc_authority(self) -> bool:
        """5.17.2.2 D5"""
        sets = (*self._for_level, *self._for_handover)
        return any(i.info is Info.MA and i.source.from_rbc for items in sets for i in items)

    def _release(self, buffer: _Buffer) -> None:
        """4.8.5.5"""
        sets = list(buffer)
        buffer.clear()
        for items in sets:
            self.evaluate(items)

    def _drop(self, buffer: _Buffer, cause: str, clause: str) -> None:
        while buffer:
            self._discard(buffer.popleft(), cause, clause)

    def _discard(self, items: list[Item], cause: str, clause: str) -> None:
        for item in items:
            item.explain(self.outbox, "deleted", cause, clause)

    # The first filter: 4.8.3

    def _by_level(self, item: Item, items: list[Item]) -> Verdict | None:
        level, from_rbc = self.state.level or Level.L0, item.source.from_rbc
        infos = [Info.INFILL_REFERENCE, item.info] if item.source.infill else [item.info]
        for info in infos:
            row = rules.BY_LEVEL.get((rules.LEVEL_ROW.get(info, info), from_rbc))
            if row is None:
                return Verdict("it does not come by this medium", "4.8.3")
            if row[level].action == "R":
                return self._not_in_level(row[level], level)
            for note in row[level].notes:
                if cause := self._level_exception(note, item, items):
                    return Verdict(cause, f"4.8.3 exception [{note}]")
        return None

    def _not_in_level(self, cell: Cell, level: Level) -> Verdict:
        announced = self.kernel.levels.announced
        for note in cell.notes:
            if announced is not None and announced.level in _WAITS_FOR[note]:
                cause = f"it waits for level {announced}"
                return Verdict(cause, f"4.8.3 exception [{note}]", self._for_level)
        cause = f"the level is {level.removeprefix('L')}"
        if cell.notes:
            wanted = sorted(each[1:] for note in cell.notes for each in _WAITS_FOR[note])
            cause += f", and no transition to level {' or '.join(wanted)} is announced"
        return Verdict(cause, "4.8.3")

    def _level_exception(self, note: int, item: Item, items: list[Item]) -> str | None:
        """[4], [10] and [12] are checked where the MA, the groups and the texts are kept."""
        kernel, levels = self.kernel, self.kernel.levels
        if note == 3 and kernel.train_data.awaits(item.source.session):
            return "train data not yet acknowledged"
        if note == 5 and kernel.authority.stopped:
            return "an emergency stop is not yet revoked"
        if note == 8 and self.track.tsr_inhibited and item.packet["NID_TSR"] != NON_REVOCABLE:
            return "the RBC has inhibited revocable TSRs from balises"
        if note == 9 and not (levels.announced and levels.announced.level in RADIO_LEVELS):
            return "no transition to level 2 or 3 is announced"
        if note == 11 and any(other.info is Info.LEVEL_ORDER for other in items):
            return "a level transition order comes with it"
        if note == 11 and levels.order is not None and not levels.order.immediate:
            return "an announced level transition is still to be made"
        if note == 13 and not any(map(self._enters_etcs, items)):
            return "no immediate order to level 1, 2 or 3 comes with it"
        return None

    def _enters_etcs(self, item: Item) -> bool:
        order = self.kernel.levels.order
        if item.info is not Info.LEVEL_ORDER or item not in self.used or order is None:
            return False
        return order.immediate and self.kernel.levels.target(order).level in ETCS_LEVELS

    # The second filter: 4.8.2.1 c)

    def _by_rbc(self, item: Item) -> Verdict | None:
        session = item.source.session
        if session is None:
            return None
        if session.role is Role.ACCEPTING:
            at_once = rules.FROM_ACCEPTING_RBC.get(item.info)
            if at_once is None:
                return Verdict("it waits for the handover", "4.8.2.1 c)", self._for_handover)
            return None if at_once else Verdict("this RBC does not supervise yet", "4.8.2.1 c)")
        terminates = item.info is Info.SESSION and not item.packet["Q_RBC"]
        if session.role is Role.HANDED_OVER and not terminates:
            return Verdict("this RBC has handed the train over", "3.15.1.3.5")
        return None

    # The third filter: 4.8.4

    def _by_mode(self, item: Item) -> Verdict | None:
        mode = self.state.mode
        if item.source.infill and mode not in rules.INFILL_MODES:
            return Verdict(f"it is infill, and the mode is {mode}", "4.8.4.1.1")
        cell = rules.BY_MODE[rules.MODE_ROW.get(item.info, item.info)].get(mode)
        if cell is None or cell.action == "R":
            return Verdict(f"the mode is {mode}", "4.8.4")
        for note in cell.notes:
            if cause := self._mode_exception(note, item):
                return Verdict(f"the mode is {mode}, and {cause}", f"4.8.4 exception [{note}]")
        return None

    def _mode_exception(self, note: int, item: Item) -> str | None:
        """[3] is the radio's."""
        state, kernel = self.state, self.kernel
        if note == 1 and not state.radio_level:
            return "the level is not 2 or 3"
        if note == 1 and not kernel.trip.recognised:
            return "the RBC has not recognised the exit from TR"
        if note == 2 and not state.desk_open:
            return "no cab is active"
        if note == 4 and not state.train_data.valid:
            return "no valid Train Data are stored"
        if note == 5 and is_immediate(item, self.position.front):
            return "the order is no announcement"
        if note == 6 and kernel.override.active:
            return "Override is active"
        if note == 7 and not is_immediate(item, self.position.front):
            return "the order is an announcement"
        if note == 8 and item.packet["D_RBCTR"]:
            return "the order is an announcement"
        if note == 9 and not self._enters_limited_supervision():
            return "the train is in no LS area of this message"
        return None

    def _enters_limited_supervision(self) -> bool:
        area = self.kernel.proposals.required()
        given = any(MODE_PROFILE in other.attached for other in self.used)
        return given and area is not None and area.mode is Mode.LS

    def _use(self, item: Item) -> None:
        source = item.source
        if source.infill_group is not None:
            reference = self.position.announced(source.infill_group)
            if reference is None:
                cause = f"it is infill for {group_name(source.infill_group)}, "
                cause += "which is passed, missed or not announced by linking"
                item.explain(self.outbox, "ignored", cause, "3.9.2.11, 3.8.4.6.4")
                return
            item = replace(item, source=replace(source, reference=reference))
        distance = _DISTANCE.get(item.info)
        if distance and not item.reference.is_known and not _is_for_now(item, distance):
            cause = "the location that its distances count from is unknown"
            item.explain(self.outbox, "rejected", cause, "3.6.2.2.1")
            return
        self.kernel.use(item)
        self.used.append(item)


def _is_for_now(item: Item, distance: str) -> bool:
    if item.info is Info.NATIONAL_VALUES:
        return item.packet[distance] in (0, NOW)
    return item.info is Info.LEVEL_ORDER and item.packet[distance] == NOW
