"""Every automatic answer passes here, where an order may hold it back, delay it or replace it."""

from collections.abc import Callable
from typing import Final

from etcs_stack.errors import InputError
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.order_parts import Setting
from rbc_emulator.rbc.orders import Answers
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.scripted import Situation, scripted_message
from rbc_emulator.rbc.state import Session

ANSWERS: Final = tuple(name for name in Answers.model_fields if name != "all")
# Nothing asks for these, so their absence is logged once and not at every occasion.
_UNASKED: Final = frozenset({"ma_extension", "keep_alive", "repetition", "parameters", "infill"})
_ON: Final = Setting.model_validate(True)


class Switchboard:
    def __init__(self, context: Context, radio: Radio) -> None:
        self._context = context
        self._radio = radio
        self._settings: dict[str, Setting] = {}
        self._by_engine: dict[int, dict[str, Setting]] = {}
        radio.may_repeat = lambda session: self.is_on(session, "repetition")

    def set(self, order: Answers, engine: int | None) -> None:
        """For one train, which need not have called yet; or for all, single trains included."""
        changes = {name: new for name in ANSWERS if (new := getattr(order, name) or order.all)}
        if engine is None:
            for settings in (self._settings, *self._by_engine.values()):
                settings.update(changes)
        else:
            self._by_engine.setdefault(engine, dict(self._settings)).update(changes)
        for train in self._context.trains.values():
            if engine in (None, train.nid_engine):
                train.review()
                for session in train.sessions.values():
                    session.held_back.difference_update(changes)

    def is_plain(self, session: Session, name: str) -> bool:
        setting = self._setting(session, name)
        return setting.on and not setting.delay and setting.send is None

    def is_on(self, session: Session, name: str) -> bool:
        if self._setting(session, name).on:
            return True
        if name not in session.held_back:
            text = f"the answer {name!r} is switched off by order"
            self._context.decide(session.train, "withheld", text, answer=name)
        if name in _UNASKED:
            session.held_back.add(name)
        return False

    def answer(self, session: Session, name: str, action: Callable[[], object]) -> None:
        """Run `action` when the answer is due. It builds its message only then."""
        if not self.is_on(session, name):
            return
        setting = self._setting(session, name)

        def run() -> None:
            if setting.send is None:
                action()
            else:
                self._replace(session, name, setting)

        if not setting.delay:
            run()
        elif name not in session.alarms:
            text = f"the answer {name!r} is delayed by {setting.delay:g} s by order"
            self._context.decide(session.train, "delayed", text, answer=name)
            self._context.arm(session, name, setting.delay, run)

    def _setting(self, session: Session, name: str) -> Setting:
        return self._by_engine.get(session.train.nid_engine, self._settings).get(name, _ON)

    def _replace(self, session: Session, name: str, setting: Setting) -> None:
        assert setting.send is not None
        decide = self._context.decide
        try:
            message = scripted_message(setting.send, Situation.of(session, self._context))
        except InputError as error:
            text = f"the replacement for the answer {name!r} cannot be sent: {error}"
            decide(session.train, "withheld", text, answer=name)
            return
        decide(session.train, "replaced", f"the answer {name!r} is replaced by order", answer=name)
        if not isinstance(message, bytes):
            self._radio.post(session, message, repeat=False)
        elif session.link:
            self._radio.post_bytes(session, message)
