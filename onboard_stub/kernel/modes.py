"""Which conditions of 4.6.3 hold, and the transition that follows from 4.6.2."""

from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.state import ETCS_LEVELS, Part
from onboard_stub.kernel.trip import REASONS
from onboard_stub.rules.transitions import CONDITIONS, FROM_MODE

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_RELEVANT: Final = {
    mode: frozenset(condition for row in rows for condition in row.any_of)
    for mode, rows in FROM_MODE.items()
}
# By the mode of an area that the train is in: with and without a switch of level.
_ON_SWITCH: Final = {Mode.OS: 34, Mode.SH: 61, Mode.LS: 71}
_IN_AREA: Final = {Mode.OS: (40, 73), Mode.SH: (51,), Mode.LS: (72, 74)}
_WITHOUT_MA_SO_FAR: Final = frozenset({Mode.SB, Mode.SR, Mode.PT, Mode.UN, Mode.SN})


class Modes(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.condition = 0  # of the latest transition

    def step(self) -> bool:
        """Make the transition of the highest priority, if there is one."""
        state = self.state
        holding = state.events
        self._by_signals(holding)
        if state.mode is not Mode.FS or self.track.mode_profile:
            self._by_authority(holding)
        if state.level_switched:
            self._by_level(holding)
        state.events, state.level_switched = {}, False
        if _RELEVANT[state.mode].isdisjoint(holding):
            return False
        for transition in FROM_MODE[state.mode]:
            for condition in transition.any_of:
                if condition in holding:
                    self._enter(transition.target, condition, holding[condition])
                    return True
        return False

    def _by_signals(self, holding: dict[int, str]) -> None:
        state, shunting = self.state, self.kernel.shunting
        holding[4 if state.power else 29] = ""
        if state.fault:
            holding[13] = ""
        if state.cab != "none":
            holding[2] = holding[22 if shunting.stops_on_opening else 23] = ""
        else:
            holding[28] = ""
            if not shunting.continues:
                holding[27] = ""
            if not state.passive_shunting:
                holding[30] = ""
            elif shunting.continues:
                holding[26] = ""
            if state.sleeping and state.standstill:
                holding[14] = ""
        if state.standstill and not state.sleeping:
            holding[3] = ""
        if state.standstill and not state.non_leading:
            holding[47] = ""

    def _by_authority(self, holding: dict[int, str]) -> None:
        state, front = self.state, self.position.front
        if self.track.authority is None or state.level not in ETCS_LEVELS:
            return
        if state.mode in _WITHOUT_MA_SO_FAR and self.track.described_to(front) < front:
            return
        area = self.kernel.proposals.required()
        switched = state.level_switched
        if area is not None:
            holding.update(dict.fromkeys(_IN_AREA[area.mode], ""))
            if switched:
                holding[_ON_SWITCH[area.mode]] = ""
            return
        if state.train_data.valid:
            holding[10] = ""
        if switched:
            holding[25] = ""
        holding[31 if state.radio_level else 32] = ""

    def _by_level(self, holding: dict[int, str]) -> None:
        level = self.state.level
        if level not in ETCS_LEVELS:
            holding[21 if level is Level.L0 else 56] = ""
            return
        if holding.keys().isdisjoint((25, 34, 61, 71)):
            holding[39] = ""
        if self.kernel.override.active and level is Level.L1:
            holding[44] = ""
        elif self.kernel.override.active and 20 not in holding:
            holding[45] = ""

    def _enter(self, new: Mode, condition: int, detail: str) -> None:
        kernel, old = self.kernel, self.state.mode
        kernel.proposals.leaving(condition)
        self.state.mode, self.condition = new, condition
        kernel.trip.reason = REASONS.get(condition) if new is Mode.TR else None
        text = f"{old} to {new}: {CONDITIONS[condition]}" + (f": {detail}" if detail else "")
        clause = f"4.6.3 [{condition}]"
        self.outbox.decide(
            "mode", text, clause, mode=new.value, previous=old.value, condition=condition
        )
        self.position.mode = new
        kernel.storage.mode_entered(old, new)
        for part in kernel.parts:
            part.entered(old, new)
        kernel.tell_components()
