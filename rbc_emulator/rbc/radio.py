"""Sending: time stamps, acknowledgement and repetition (3.16.3)."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import partial
from typing import Final

from etcs_stack.language import CodecError, decode_message, encode_message
from etcs_stack.language.layout import FIRST_TRAIN_MESSAGE
from etcs_stack.language.model import Message, Packet
from etcs_stack.ports import Send
from rbc_emulator.rbc.context import Context
from rbc_emulator.rbc.state import Exchange, OnReply, Session

ACKNOWLEDGEMENT: Final = (146,)
REFERENCE: Final = "T_TRAIN_REF"  # the second T_TRAIN of a message
MAX_WAITING: Final = 256  # messages of one session, queued or unanswered


class Radio:
    def __init__(self, context: Context) -> None:
        self._context = context
        # Told of each message before its first sending, whoever wrote it.
        self.watchers: list[Callable[[Session, Message], None]] = []
        self.may_repeat: Callable[[Session], bool] = lambda session: True

    def compose(
        self,
        session: Session,
        nid: int,
        packets: Iterable[Packet] = (),
        *,
        ack: bool | None = None,
        **fields: int,
    ) -> Message:
        """A message with its header, but for the time stamp. `ack` defaults to the line's."""
        m_ack = self._context.settings.acknowledgements if ack is None else ack
        return Message(nid, {"M_ACK": int(m_ack), "NID_LRBG": session.lrbg, **fields}, [*packets])

    def encode(self, session: Session, message: Message, stamp: int = 0) -> tuple[bytes, Message]:
        """Raises CodecError. A T_TRAIN in the message wins over `stamp`."""
        stamped = Message(message.nid, {"T_TRAIN": stamp, **message.fields}, message.packets)
        return encode_message(stamped, session.version), stamped

    def post(
        self,
        session: Session,
        message: Message,
        *,
        replies: tuple[int, ...] = ACKNOWLEDGEMENT,
        on_reply: OnReply | None = None,
        topic: Hashable = None,
        repeat: bool = True,
    ) -> Exchange:
        """Send as soon as a time stamp is free, and again until one of `replies` comes."""
        if replies == ACKNOWLEDGEMENT and not message.get("M_ACK"):
            replies = ()
        repeats = self._context.settings.repetitions if repeat else 0
        exchange = Exchange(message, replies, on_reply, topic, repeats)
        self.supersede(session, topic)
        for watcher in self.watchers:
            watcher(session, message)
        for waiting in (session.exchanges, session.queue):
            if len(waiting) >= MAX_WAITING:
                text = f"message {waiting[0].message.nid} is given up: {MAX_WAITING} are waiting"
                self._context.decide(session.train, "dropped", text)
                self.cancel(session, waiting[0])
        if replies:
            session.exchanges.append(exchange)
        session.queue.append(exchange)
        self.flush(session)
        return exchange

    def await_acknowledgement(self, session: Session, posted: Exchange, on_ack: OnReply) -> None:
        """For a message that has a reply of its own besides."""
        exchange = Exchange(posted.message, ACKNOWLEDGEMENT, on_ack, stamps=posted.stamps)
        session.exchanges.append(exchange)
        self._await(session, exchange)

    def post_bytes(self, session: Session, payload: bytes) -> None:
        """Send these bytes now, whatever they say."""
        message = None
        with suppress(CodecError):
            message = decode_message(payload, session.version)
        if message and message.nid < FIRST_TRAIN_MESSAGE:
            for watcher in self.watchers:
                watcher(session, message)
        self._transmit(session, payload, message)

    def supersede(self, session: Session, topic: Hashable) -> None:
        """A repetition bears a new stamp, so it would undo whatever was sent since."""
        for exchange in session.exchanges if topic is not None else ():
            if exchange.topic == topic:
                exchange.repeats_left = 0
                if exchange.stamps and exchange in session.queue:
                    session.queue.remove(exchange)
                    self._await(session, exchange)

    def cancel(self, session: Session, exchange: Exchange) -> None:
        self._context.agenda.cancel(exchange.alarm)
        for waiting in (session.exchanges, session.queue):
            if exchange in waiting:
                waiting.remove(exchange)

    def close(self, session: Session) -> None:
        for exchange in [*session.exchanges, *session.queue]:
            self.cancel(session, exchange)
        for name in list(session.alarms):
            self._context.disarm(session, name)
        session.listeners.clear()

    def flush(self, session: Session) -> None:
        """Without a connection, what awaits a reply is kept and the rest is lost (3.5.4.5)."""
        now = self._context.now
        while session.queue and session.link:
            exchange = session.queue[0]
            stamp = exchange.message.get("T_TRAIN")
            if stamp is None and (stamp := session.clock.take(now)) is None:
                again = partial(self.flush, session)
                self._context.arm(session, "stamp", session.clock.wait(now), again)
                return
            session.queue.popleft()
            exchange.stamps.append(stamp)
            try:
                self._transmit(session, *self.encode(session, exchange.message, stamp))
            except CodecError as error:  # a scripted message 32 has changed the version
                text = f"message {exchange.message.nid} cannot be sent: {error}"
                self._context.decide(session.train, "withheld", text, "3.17.2")
            if exchange.replies:
                self._await(session, exchange)
        for exchange in [each for each in session.queue if not each.replies]:
            session.queue.remove(exchange)

    def take_reply(self, session: Session, reply: Message) -> bool:
        """Hand a reply to the exchange that waits for it. Tells whether there was one."""
        for exchange in session.exchanges:
            if reply.nid not in exchange.replies:
                continue
            if reply.nid == 147:
                matches = reply["NID_EM"] == exchange.message.get("NID_EM")
            else:
                matches = reply[REFERENCE] in exchange.stamps
            if matches:
                self.cancel(session, exchange)
                if exchange.on_reply:
                    exchange.on_reply(reply)
                return True
        return False

    def _transmit(self, session: Session, payload: bytes, message: Message | None) -> None:
        assert session.link is not None
        session.sent_at = self._context.now
        engine = session.train.nid_engine
        self._context.outputs.append(
            Send(session.link.number, payload, message, session.version, engine)
        )

    def _await(self, session: Session, exchange: Exchange) -> None:
        settings = self._context.settings
        wait = settings.repeat_after if exchange.repeats_left else settings.answer_timeout
        exchange.alarm = self._context.after(wait, partial(self._overdue, session, exchange))

    def _overdue(self, session: Session, exchange: Exchange) -> None:
        nid = exchange.message.nid
        if not exchange.repeats_left:
            self.cancel(session, exchange)
            text = f"message {nid} got no message {' or '.join(map(str, exchange.replies))}"
            self._context.decide(session.train, "no_answer", text, "3.16.3.5", message=nid)
        elif self.may_repeat(session):
            exchange.repeats_left -= 1
            text = f"message {nid} is repeated: no answer yet"
            self._context.decide(session.train, "repeated", text, "3.16.3.5", message=nid)
            session.queue.append(exchange)
            self.flush(session)
        else:
            exchange.repeats_left = 0
            self._await(session, exchange)
