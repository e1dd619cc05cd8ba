"""An order in progress, and the ways in which it comes to its one outcome."""

from collections.abc import Callable, Hashable
from functools import partial

from etcs_stack.errors import InputError
from etcs_stack.language import content_problems
from etcs_stack.language.model import Message
from rbc_emulator.rbc.agenda import Alarm
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.interfaces import OrderDone, Ordered
from rbc_emulator.rbc.radio import Radio
from rbc_emulator.rbc.state import Session, Train


class Ticket:
    """Ends as "no_answer" unless something else ends it in time."""

    def __init__(self, context: Context, radio: Radio, ordered: Ordered) -> None:
        self._context = context
        self._radio = radio
        self._number, self.nid_engine = ordered.ticket, ordered.nid_engine
        self._alarm: Alarm | None = None
        self._done = False
        self.on_done: list[Callable[[str], None]] = []  # told the outcome
        self.allow(context.settings.answer_timeout)

    def allow(self, seconds: float) -> None:
        self._context.agenda.cancel(self._alarm)
        silence = partial(self.finish, "no_answer", f"no answer came within {seconds:g} s")
        self._alarm = self._context.after(seconds, silence)

    def finish(self, outcome: str, text: str) -> None:
        if self._done:
            return
        self._done = True
        self._context.agenda.cancel(self._alarm)
        for action in self.on_done:
            action(outcome)
        self._context.outputs.append(OrderDone(self._number, outcome, text))

    @property
    def named_train(self) -> Train | None:
        engine = self.nid_engine
        if engine is not None and engine not in self._context.trains:
            raise InputError(f"no train with NID_ENGINE {engine} is known")
        return None if engine is None else self._context.trains[engine]

    @property
    def train(self) -> Train:
        if train := self.named_train:
            return train
        trains = self._context.trains.values()
        candidates = [train for train in trains if train.sessions] or list(trains)
        if len(candidates) != 1:
            raise InputError(f"name the train: there are {len(candidates) or 'none'}")
        return candidates[0]

    @property
    def session(self) -> Session:
        train = self.train
        for session in (train.session, *train.sessions.values()):
            if session.state == "established":
                return session
        raise InputError(f"train {train.nid_engine} has no established session")

    def check(self, session: Session, message: Message) -> Message:
        """Refuse what this version, or this kind of unit, may not send."""
        if session.is_infill and message.nid != 24:
            raise InputError(f"{session.unit} cannot send message {message.nid} (8.5.3)")
        _, stamped = self._radio.encode(session, message)
        for problem in content_problems(
            stamped, session.version, "riu" if session.is_infill else "rbc"
        ):
            raise InputError(str(problem))
        return message

    def acknowledged(self, message: Message) -> Callable[[Message], None]:
        """Asks for an acknowledgement, and gives what to do with it."""
        message.fields["M_ACK"] = 1
        text = f"the train has acknowledged message {message.nid}"
        return lambda reply: self.finish("acknowledged", text)

    def deliver(self, session: Session, message: Message, topic: Hashable = None) -> None:
        self.check(session, message)
        self._radio.post(session, message, on_reply=self.acknowledged(message), topic=topic)

    def listen(
        self, session: Session, matches: Callable[[Message], bool], outcome: str, text: str
    ) -> None:
        """End with this outcome when the train sends such a message."""

        def listener(message: Message) -> None:
            if matches(message):
                self.finish(outcome, text)

        def stop(outcome: str) -> None:
            if listener in session.listeners:
                session.listeners.remove(listener)

        session.listeners.append(listener)
        self.on_done.append(stop)
