"""Empty messages, so that T_NVCONTACT does not run out (3.16.3.4.7)."""

import math
from functools import partial
from typing import Final

from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.state import Session
from rbc_emulator.rbc.switchboard import Switchboard

SHARE: Final = 1 / 3  # of T_NVCONTACT, so that one lost message does no harm
SHORTEST: Final = 0.1  # s
FAST_CLOCK: Final = 1.5


class KeepAlive:
    def __init__(self, context: Context, radio: Radio, switchboard: Switchboard) -> None:
        self._context = context
        self._radio = radio
        self._switchboard = switchboard

    def on_message(self, session: Session) -> None:
        """A train's clock may run faster than ours; its own stamps then say when one is due."""
        session.probed = False
        period = self._period(session)
        if period == math.inf:
            return
        if session.clock.unanswered_for() >= period and not session.queue:
            self._send(session, ask_time=False)
        if "silence" not in session.alarms or session.clock.rate > FAST_CLOCK:
            self.restart(session)

    def restart(self, session: Session, seconds: float | None = None) -> None:
        """Look again after `seconds`, or when a period of silence will have passed."""
        if self._period(session) == math.inf:
            return
        if seconds is None:
            seconds = session.sent_at + self._wait(session) - self._context.now
        self._context.arm(session, "silence", max(seconds, 0), partial(self._check, session))

    def _period(self, session: Session) -> float:
        if session.state != "established" or session.is_infill or not session.compatible:
            return math.inf
        context = self._context
        t_nvcontact = min(context.line.national_values.T_NVCONTACT, session.train.t_nvcontact)
        return max(context.settings.keep_alive or t_nvcontact * SHARE, SHORTEST)

    def _wait(self, session: Session) -> float:
        rate = session.clock.rate
        period = self._period(session)
        return max(period / rate, SHORTEST) if rate > FAST_CLOCK and not session.probed else period

    def _check(self, session: Session) -> None:
        if session.link is None:
            return
        now = self._context.now
        if now < session.sent_at + self._wait(session) - 1e-6:
            self.restart(session)
            return
        # A stamp that lags does not hold off the timer. An acknowledgement tells the true time.
        ask_time = session.clock.doubt(now) > self._period(session) / 4
        self._send(session, ask_time=ask_time)
        session.probed = True
        self.restart(session, self._wait(session))

    def _send(self, session: Session, *, ask_time: bool) -> None:
        def send() -> None:
            self._radio.post(session, self._radio.compose(session, 24, ack=ask_time), repeat=False)

        self._switchboard.answer(session, "keep_alive", send)
