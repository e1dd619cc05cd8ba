"""The radio infill unit (3.9.3)."""

from contextlib import suppress
from functools import partial
from typing import Final

from etcs_stack.identity import join_id, split_id
from etcs_stack.language import CodecError
from etcs_stack.language.model import Message
from rbc_emulator.line import Signal, level1
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.state import Session
from rbc_emulator.rbc.switchboard import Switchboard

CYCLE: Final = 5.0  # s between infill messages; 3.9.3.12 b) leaves it open


class Infill:
    def __init__(self, context: Context, radio: Radio, switchboard: Switchboard) -> None:
        self._context = context
        self._radio = radio
        self._switchboard = switchboard
        line = context.line
        self._signals: dict[tuple[int, int], list[Signal]] = {}  # by NID_RIU and main group
        for riu in line.rius:
            for signal in (line.signal(area.signal) for area in riu.areas):
                group = line.nid_lrbg(level1.signal_group(line, signal))
                self._signals.setdefault((riu.nid_riu, group), []).append(signal)
        self._served: dict[str, dict[Session, None]] = {}  # by signal
        context.signals.watch(self._signal_changed)

    def request(self, session: Session, message: Message) -> None:
        """Message 153."""
        train, nid_bg = session.train, message["NID_BG"]
        key = (split_id(session.unit.id)[1], join_id(message["NID_C"], nid_bg))
        signals = self._signals.get(key, [])
        if message["Q_INFILL"] == 1:
            if session.infill in signals:
                self.stop(session)  # 3.9.3.13
            return
        self.stop(session)  # 3.9.3.12 a)
        direction = session.position and session.position.direction
        session.infill = next((each for each in signals if each.direction == direction), None)
        if session.infill is None:
            why = train.unlocated or f"{session.unit} has no infill that way for group {nid_bg}"
            self._context.decide(train, "withheld", f"no infill: {why}", "3.9.3.12", message=37)
            return
        self._served.setdefault(session.infill.id, {})[session] = None
        self._cycle(session)

    def stop(self, session: Session) -> None:
        if session.infill:
            del self._served[session.infill.id][session]
            self._context.disarm(session, "cycle")
            session.infill = None

    def _signal_changed(self, signal: Signal) -> None:
        for session in list(self._served.get(signal.id, ())):
            if session.is_open:
                self._context.arm(session, "cycle", 0, partial(self._cycle, session))

    def _cycle(self, session: Session) -> None:
        self._context.arm(session, "cycle", CYCLE, partial(self._cycle, session))
        self._switchboard.answer(session, "infill", partial(self._send, session))

    def _send(self, session: Session) -> None:
        line, signal, position = self._context.line, session.infill, session.position
        if signal is None or position is None:
            return
        q_dir = position.group.q_dir(signal.direction)  # 3.6.2.3.1.2
        reference = level1.infill_reference(line, signal, q_dir)
        for authority in level1.infill(line, self._context.signals, signal, q_dir):
            message = self._radio.compose(session, 37, [reference, *authority.packets], ack=False)
            with suppress(CodecError):
                self._radio.encode(session, message)
                self._radio.post(session, message)
                return
        text = f"no infill: the MA of signal {signal.id} does not fit in one message"
        self._context.decide(session.train, "withheld", text, "8.4.4.2", message=37)
