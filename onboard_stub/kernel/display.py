"""The state of the DMI (4.7.2)."""

import math
from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Level, Mode
from onboard_stub.interfaces import Dmi, Guidance
from onboard_stub.kernel import buttons
from onboard_stub.kernel.mission import WAITING_FOR_RBC
from onboard_stub.kernel.state import MA_MODES, Part
from onboard_stub.rules.cells import modes
from onboard_stub.rules.functions import BRAKE_REASON, MESSAGES, Function

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

MESSAGE_TIME: Final = 30.0  # for which the message about an event stays
# The gentle deceleration with which a driver would stop within the distance of PT or RV.
_BACKING_DECELERATION: Final = 0.2

# Each level shown, announced, and to be acknowledged.
_LEVEL_SYMBOLS: Final = {
    Level.L0: ("LE01", "LE06", "LE07"),
    Level.NTC: ("LE02", "LE08", "LE09"),
    Level.L1: ("LE03", "LE10", "LE11"),
    Level.L2: ("LE04", "LE12", "LE13"),
    Level.L3: ("LE05", "LE14", "LE15"),
}
# Each mode shown, and to be acknowledged.
_MODE_SYMBOLS: Final = {
    Mode.SH: ("MO01", "MO02"),
    Mode.TR: ("MO04", "MO05"),
    Mode.PT: ("MO06",),
    Mode.OS: ("MO07", "MO08"),
    Mode.SR: ("MO09", "MO10"),
    Mode.FS: ("MO11",),
    Mode.NL: ("MO12",),
    Mode.SB: ("MO13",),
    Mode.RV: ("MO14", "MO15"),
    Mode.UN: ("MO16", "MO17"),
    Mode.SF: ("MO18",),
    Mode.SN: ("MO19", "MO20"),
    Mode.LS: ("MO21", "MO22"),
}
_TUNNEL_SYMBOLS: Final = frozenset({"TC36", "TC37"})
_ENTERING: Final = {Mode.FS: "Entering FS", Mode.OS: "Entering OS"}
_DARK: Final = modes("NP SL PS IS")
_ANNOUNCING: Final = modes("FS LS SR OS NL UN TR PT SN")


class Display(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.dmi = Dmi()
        self.status_messages: tuple[str, ...] = ()
        self.sbi_speed: float | None = None
        self._told: dict[str, float] = {}  # until when
        self._buttons: frozenset[str] = frozenset()
        self._buttons_for: tuple[object, ...] = ()
        self._described = False  # the whole train stands on a stored SSP and gradient

    def tell(self, message: str) -> None:
        if self.state.mode in MESSAGES[message]:
            self._told[message] = self.state.now + MESSAGE_TIME
            self.deadline = min(self._told.values())

    def expire(self) -> None:
        self._told = {text: end for text, end in self._told.items() if end > self.state.now}
        self.deadline = min(self._told.values(), default=None)

    def entered(self, old: Mode, new: Mode) -> None:
        self._told = {text: end for text, end in self._told.items() if new in MESSAGES[text]}
        self.deadline = min(self._told.values(), default=None)

    def refresh(self, only_moved: bool) -> None:
        state, kernel = self.state, self.kernel
        speed = abs(kernel.odometry.speed)
        lit = state.cab != "none" and state.mode not in _DARK
        awaited = kernel.desk.awaited() if lit else []
        prompt = self._prompt(awaited) if lit else None
        # Movement alone changes the buttons only by way of these.
        slow, asked = speed <= state.values.v_nvallowovtrp, kernel.borders.asks_track_ahead_free
        situation = (state.mode, state.level, state.standstill, state.values, prompt, slow, asked)
        if not only_moved or situation != self._buttons_for:
            self._buttons, self._buttons_for = buttons.enabled(kernel), situation
            self._described = False
        lssma = kernel.lssma.speed() if state.active(Function.LSSMA) else None
        self.status_messages = self._status_messages() if lit else ()
        messages = self.status_messages
        if lit and self.track.texts.stored and state.active(Function.TEXT):
            messages += tuple(text.text for text in self.track.texts.shown)
        place = None
        if lit and state.active(Function.GEOGRAPHY):
            place = self.position.geographical_position
        result = kernel.monitoring.result
        dmi = Dmi(
            state.mode,
            state.level,
            speed,
            *self._limits(),
            monitoring=result.monitoring if result else None,
            status=result.status if result else None,
            symbols=self._symbols(awaited, lssma, place) if lit else frozenset(),
            messages=messages,
            buttons=self._buttons,
            prompt=prompt,
            acknowledgement=awaited[0] if awaited else None,
            lssma=lssma,
            geographical_position=place if "position" in kernel.desk.shown else None,
            cab=state.cab,
            direction=state.direction,
            guidance=self._guidance(),
        )
        if dmi != self.dmi:
            self.dmi = dmi

    def _prompt(self, awaited: list[str]) -> str | None:
        state, kernel = self.state, self.kernel
        if awaited:
            return "acknowledge"
        if kernel.train_data.to_validate and not buttons.refusal(kernel, "train_data"):
            return "train_data"
        if kernel.borders.asks_track_ahead_free and state.active(Function.TAF):
            return "track_ahead_free"
        prompt = kernel.mission.prompt
        if prompt is None and state.mode is Mode.PT and not kernel.requests.started:
            prompt = "start"
        return prompt if prompt and not buttons.refusal(kernel, prompt) else None

    def _limits(self) -> tuple[float | None, float | None, float | None, float | None]:
        """The permitted speed, the target's speed and distance, and the release speed."""
        mode, result = self.state.mode, self.kernel.monitoring.result
        self.sbi_speed = result.sbi_speed if result and mode is Mode.FS else None
        if result is None:
            return None, None, None, None
        if mode is Mode.FS or "limits" in self.kernel.desk.shown:
            target = result.target_speed, result.target_distance
            return result.permitted_speed, *target, result.release_speed
        if mode is Mode.RV:  # 4.4.18.1.5
            left = max(self.kernel.monitoring.reversing_distance, 0.0)
            return result.permitted_speed, None, None if left == math.inf else left, None
        return None, None, None, result.release_speed if mode is Mode.LS else None

    def _guidance(self) -> Guidance | None:
        kernel, result = self.kernel, self.kernel.monitoring.result
        if self.state.mode is Mode.PT:
            return _backing(self.state.values.v_nvshunt, kernel.trip.distance_left)
        if result is None:
            return None
        if self.state.mode is Mode.RV:
            return _backing(result.permitted_speed, kernel.monitoring.reversing_distance)
        target = result.target_speed, result.target_distance
        return Guidance(result.permitted_speed, *target, result.masked)

    def _status_messages(self) -> tuple[str, ...]:
        kernel, mode = self.kernel, self.state.mode
        texts = [*self._told, *(kernel.brakes.messages() if mode in BRAKE_REASON else ())]
        if kernel.trip.reason:
            texts.append(kernel.trip.reason)
        if kernel.authority.stopped:  # 3.10.2.6
            texts.append("Emergency stop")
        if mode in _ENTERING and not self._described:  # 4.4.9.1.4, 4.4.12.1.7
            self._described = self.track.described_to(self.position.min_rear) >= self.position.front
            if not self._described:
                texts.append(_ENTERING[mode])
        for unsuitable in self.track.unsuitabilities:  # 3.12.2.4
            texts.append(f"Route unsuitable - {unsuitable.cause}")
        return tuple(dict.fromkeys(texts)) if texts else ()

    def _symbols(
        self, awaited: list[str], lssma: float | None, place: int | None
    ) -> frozenset[str]:
        state, kernel, mode = self.state, self.kernel, self.state.mode
        symbols = {_MODE_SYMBOLS[mode][0]}
        if mode is Mode.SF:
            return frozenset(symbols)
        if state.level is not None and state.level_valid:
            symbols.add(_LEVEL_SYMBOLS[state.level][0])
        levels = kernel.levels
        if levels.to_acknowledge is not None:
            symbols.add(_LEVEL_SYMBOLS[levels.to_acknowledge.level][2])
        elif levels.announced is not None and mode in _ANNOUNCING:
            symbols.add(_LEVEL_SYMBOLS[levels.announced.level][1])
        if "trip" in awaited:
            symbols.add("MO05")
        if kernel.proposals.mode is not None:
            symbols.add(_MODE_SYMBOLS[kernel.proposals.mode][1])
        if self.radio.symbol:
            symbols.add(self.radio.symbol)
        if conditions := self.track.symbols:
            symbols |= conditions
            if not conditions.isdisjoint(_TUNNEL_SYMBOLS):  # 5.18.8.2
                symbols.add("DR05")
                if "tunnel_areas" not in kernel.desk.shown:
                    symbols -= _TUNNEL_SYMBOLS
        waiting = kernel.mission.step in WAITING_FOR_RBC or kernel.shunting.requested
        reversible = state.standstill and mode in MA_MODES and self.track.reversing_permitted
        for code, shown in (
            ("MO03", kernel.override.active),
            ("ST01", kernel.tiu.service_brake or kernel.tiu.emergency_brake),
            ("ST02", kernel.monitoring.slippery or self.track.slippery_here),
            ("ST05", waiting or kernel.requests.started),
            ("ST06", reversible),
            ("DR01", mode in buttons.LIMITS_ON_REQUEST),
            ("DR02", kernel.borders.asks_track_ahead_free and state.active(Function.TAF)),
            ("DR03", place is not None),
            ("DR04", "text" in awaited or "brake" in awaited),
            ("LS01", lssma is not None),
        ):
            if shown:
                symbols.add(code)
        return frozenset(symbols)


def _backing(speed: float, distance: float) -> Guidance:
    if distance == math.inf:
        return Guidance(speed)
    distance = max(distance, 0.0)
    return Guidance(min(speed, math.sqrt(2 * _BACKING_DECELERATION * distance)), 0.0, distance)
