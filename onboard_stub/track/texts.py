"""Text messages and the conditions of their display (3.12.3)."""

import math
from typing import Final

from etcs_stack.identity import Address
from etcs_stack.language.model import Packet
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE, Level, Mode
from onboard_stub.outbox import Outbox
from onboard_stub.position import Reference, metres
from onboard_stub.track.model import INFINITE_DISTANCE, INFINITE_TIME, TextReport

PLAIN_TEXT: Final = 72
FIXED_TEXT: Final = 76
FIXED_TEXTS: Final = ("Level crossing not protected", "Acknowledgement")  # by Q_TEXT
ANY_MODE: Final = 15
ANY_LEVEL: Final = 5
SERVICE_BRAKE: Final = 2  # Q_TEXTCONFIRM
EMERGENCY_BRAKE: Final = 3
MAX_TEXTS: Final = 32

LevelId = tuple[Level, int | None]  # with NID_NTC for level NTC


def _mode(packet: Packet, suffix: str) -> Mode | None:
    code: int = packet["M_MODETEXTDISPLAY" + suffix]
    return None if code == ANY_MODE else MODE_BY_CODE[code]


def _level(packet: Packet, suffix: str) -> LevelId | None:
    code: int = packet["M_LEVELTEXTDISPLAY" + suffix]
    if code == ANY_LEVEL:
        return None
    level = LEVEL_BY_CODE[code]
    return level, packet["NID_NTC" + suffix] if level is Level.NTC else None


class _Leaving:
    """The event of leaving a mode or a level."""

    def __init__(self, state: Mode | LevelId) -> None:
        self._state = state
        self._entered = self._left = False

    def occurred(self, state: Mode | LevelId) -> bool:
        self._left |= self._entered and state != self._state
        self._entered |= state == self._state
        return self._left


class Text:
    def __init__(self, packet: Packet, reference: Reference) -> None:
        self.packet = packet
        self.text: str = (
            packet["X_TEXT"] if packet.nid == PLAIN_TEXT else FIXED_TEXTS[packet["Q_TEXT"]]
        )
        self.important = bool(packet["Q_TEXTCLASS"])
        self.to_acknowledge = bool(packet["Q_TEXTCONFIRM"])
        self.shown = self.ended = False
        self.expiry = math.inf
        self.report = None
        if self.to_acknowledge and packet["Q_TEXTREPORT"]:
            rbc = Address.rbc(packet["NID_C"], packet["NID_RBC"])
            self.report = TextReport(packet["NID_TEXTMESSAGE"], rbc)
        self.location = None
        if packet["D_TEXTDISPLAY"] != INFINITE_DISTANCE:
            self.location = reference.location + metres(packet, packet["D_TEXTDISPLAY"])
        self._combine = all if packet["Q_TEXTDISPLAY"] else any
        self._start_mode, self._start_level = _mode(packet, ""), _level(packet, "")
        mode, level = _mode(packet, "_END"), _level(packet, "_END")
        self._end_mode = None if mode is None else _Leaving(mode)
        self._end_level = None if level is None else _Leaving(level)
        self._end_location: float | None = None
        self._end_time: float | None = None

    def start(self, front: float, mode: Mode, level: LevelId, now: float) -> bool:
        """3.12.3.4.2"""
        events = []
        if self.location is not None:
            events.append(front >= self.location)
        if self._start_mode:
            events.append(mode is self._start_mode)
        if self._start_level:
            events.append(level == self._start_level)
        if events and not self._combine(events):
            return False
        if self.packet["L_TEXTDISPLAY"] != INFINITE_DISTANCE:  # 3.12.3.4.6
            origin = front if self.location is None else self.location
            self._end_location = origin + metres(self.packet, self.packet["L_TEXTDISPLAY"])
        if self.packet["T_TEXTDISPLAY"] != INFINITE_TIME:
            self._end_time = self.expiry = now + self.packet["T_TEXTDISPLAY"]
        return True

    @property
    def has_end(self) -> bool:
        ends = (self._end_location, self._end_time, self._end_mode, self._end_level)
        return any(end is not None for end in ends)

    def check_end(self, front: float, mode: Mode, level: LevelId, now: float) -> None:
        """3.12.3.4.3"""
        events = []
        if self._end_location is not None:
            events.append(front >= self._end_location)
        if self._end_time is not None:
            events.append(now >= self._end_time)
        if self._end_mode:
            events.append(self._end_mode.occurred(mode))
        if self._end_level:
            events.append(self._end_level.occurred(level))
        self.ended |= bool(events) and self._combine(events)
        if self.ended or now >= self.expiry:
            self.expiry = math.inf


class Texts:
    """Makes the juridical records of the start and the end of each display."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self.stored: list[Text] = []

    @property
    def shown(self) -> list[Text]:
        return [text for text in self.stored if text.shown]

    @property
    def awaiting_acknowledgement(self) -> Text | None:
        return next((text for text in self.stored if text.shown and text.to_acknowledge), None)

    @property
    def service_brake(self) -> bool:
        """Commanded until the text is acknowledged (3.12.3.4.7)."""
        return self._overdue(SERVICE_BRAKE)

    @property
    def emergency_brake(self) -> bool:
        return self._overdue(EMERGENCY_BRAKE)

    def _overdue(self, reaction: int) -> bool:
        return bool(self.stored) and any(
            text.ended and text.packet["Q_TEXTCONFIRM"] == reaction for text in self.stored
        )

    def store(self, packet: Packet, reference: Reference) -> None:
        new = Text(packet, reference)
        waiting = [t.report.nid_textmessage for t in self.stored if t.report and t.to_acknowledge]
        if new.report and new.report.nid_textmessage in waiting:
            cause = f"text {new.report.nid_textmessage} is not yet acknowledged"
            text = f"packet {packet.nid} rejected: {cause}"
            self._outbox.decide("rejected", text, "3.12.3.5.3", packet=packet.nid)
            return
        if len(self.stored) == MAX_TEXTS:
            oldest = min(self.stored, key=lambda text: text.to_acknowledge)
            self._remove(oldest)
            text = f"the text {oldest.text!r} is deleted: this train keeps {MAX_TEXTS} texts"
            self._outbox.decide("deleted", text, "3.12.3")
        self.stored.append(new)

    def update(self, front: float, mode: Mode, level: LevelId, now: float) -> None:
        for text in list(self.stored):
            if not (text.shown or text.start(front, mode, level, now)):
                continue
            was_ended = text.ended
            text.check_end(front, mode, level, now)
            if not text.shown and text.ended:
                cause = f"the text {text.text!r} is not shown: its end condition holds already"
                self._outbox.decide("ignored", cause, "3.12.3.4.4", packet=text.packet.nid)
                self._remove(text)
            elif not text.shown:
                text.shown = True
                self._record("start", text)
            elif text.ended and not text.to_acknowledge:
                self._remove(text)
            elif text.ended and not was_ended and text.packet["Q_TEXTCONFIRM"] >= SERVICE_BRAKE:
                cause = f"the text {text.text!r} was not acknowledged in time: brake commanded"
                self._outbox.decide("brake", cause, "3.12.3.4.7")

    def acknowledge(self, always_ends: bool = False) -> TextReport | None:
        """The driver acknowledges the oldest text that asks for it.

        `always_ends` is the rule while version 1 is operated (6.6.2.1.1).
        """
        text = self.awaiting_acknowledgement
        if text is None:
            return None
        text.to_acknowledge = False
        if always_ends or text.ended or not (text.has_end and text.packet["Q_CONFTEXTDISPLAY"]):
            self._remove(text)  # 3.12.3.4.3.2
        return text.report

    def delete(self, nid: int, beyond: float) -> bool:
        """Beyond a location, only those that are to start there (A.3.4.1.3 [8])."""
        doomed = [
            text
            for text in self.stored
            if text.packet.nid == nid
            and (beyond == -math.inf or (text.location is not None and text.location > beyond))
        ]
        for text in doomed:
            self._remove(text)
        return bool(doomed)

    def _remove(self, text: Text) -> None:
        self.stored.remove(text)
        if text.shown:
            self._record("stop", text)

    def _record(self, event: str, text: Text) -> None:
        if text.packet.nid == PLAIN_TEXT:
            self._outbox.record(f"{event}_plain_text", X_TEXT=text.text)
        else:
            self._outbox.record(f"{event}_fixed_text", Q_TEXT=text.packet["Q_TEXT"])
