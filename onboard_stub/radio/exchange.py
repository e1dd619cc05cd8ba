"""Messages out and in: headers, time stamps, consistency and the recording (SRS 3.16.3)."""

from collections.abc import Callable
from typing import Final

from etcs_stack.identity import split_id
from etcs_stack.language import (
    CodecError,
    content_problems,
    decode_message,
    encode_message,
    language_of,
)
from etcs_stack.language.layout import Medium
from etcs_stack.language.model import Message, Packet
from etcs_stack.language.version import SystemVersion
from etcs_stack.ports import Received, Send
from etcs_stack.timestamps import UNKNOWN_TIME, add_ticks, is_newer, ticks_between
from onboard_stub.radio.context import Context
from onboard_stub.radio.session import Session
from onboard_stub.radio.to_version_1 import message_to_version_1
from onboard_stub.radio.translation import translate_message
from onboard_stub.radio.versions import Versions

# M_ERROR (7.5.1.64)
CONSISTENCY_ERROR: Final = 3
SEQUENCE_ERROR: Final = 4
CONNECTION_ERROR: Final = 5

WITHOUT_POSITION: Final = frozenset({146, 154, 155, 156, 159})  # 8.4.4.7.2
_OPENING: Final = frozenset({32, 38})


class Exchange:
    def __init__(
        self, context: Context, versions: Versions, position_report: Callable[[], Packet]
    ) -> None:
        self._context = context
        self._versions = versions
        self._position_report = position_report

    def with_position(self, message: Message) -> Message:
        if message.nid in WITHOUT_POSITION or message.packet(0, 1):
            return message
        return Message(message.nid, message.fields, [self._position_report(), *message.packets])

    def send(self, session: Session, message: Message) -> None:
        context = self._context
        stamp = context.t_train
        if session.sent_stamp is not None and not is_newer(stamp, session.sent_stamp):
            stamp = add_ticks(session.sent_stamp, 1)  # 3.16.3.3.2
        session.sent_stamp = session.stamps[message.nid] = stamp
        if session.link is None or not session.connected:
            text = f"message {message.nid} counts as sent: no safe connection to {session.peer}"
            context.decide("withheld", session, text, "3.5.4.5", message=message.nid)
            return
        nid_engine = context.equipment.nid_engine
        fields = {**message.fields, "T_TRAIN": stamp, "NID_ENGINE": nid_engine}
        wire: Message | None = Message(message.nid, fields, self.with_position(message).packets)
        version = self._versions.language(session.version)
        if wire and version.major == 1:
            wire = message_to_version_1(wire, context.situation.nid_operational, context.outbox)
        if wire:
            payload = encode_message(wire, version)
            context.outbox.emit(Send(session.link, payload, wire, version, nid_engine))
            self._record("to", session, payload)

    def acknowledge(self, session: Session, message: Message) -> None:
        if message["M_ACK"]:  # 3.16.3.5
            self.send(session, Message(146, {"T_TRAIN_REF": message["T_TRAIN"]}))

    def report_error(self, session: Session, m_error: int) -> None:
        if m_error not in session.errors:
            session.errors.append(m_error)
        self.send_errors(session)

    def send_errors(self, session: Session) -> None:
        """Errors wait for a safe connection (3.16.4.1)."""
        while session.errors and session.established and session.connected:
            error = Packet(4, {"M_ERROR": session.errors.pop(0)})
            self.send(session, Message(136, {}, [error]))

    def read(self, session: Session, link: int, payload: bytes) -> Message | None:
        """The message in its 2.x form if it is consistent (3.16.3.1.1)."""
        context = self._context
        version = self._versions.language(session.version)
        message, fault = None, ""
        try:
            message = decode_message(payload, version)
        except CodecError as error:
            fault = str(error)
        context.outbox.emit(Received(link, payload, message, version, context.equipment.nid_engine))
        self._record("from", session, payload)

        nid = payload[0] if payload else None
        if session.closing and nid != 39:
            self.ignore(session, nid, "the session is being terminated", "3.5.5.6")
        elif self._versions.is_ahead(session.version) and self._is_unknown(nid, version):
            self.ignore(session, nid, f"it may be new in version {session.version}", "3.17.3.11")
        elif message is None:
            self._reject(session, nid, fault, "3.16.1.1 a)", CONSISTENCY_ERROR)
        elif self._content_is_sound(session, message) and self._is_in_sequence(session, message):
            if version.major == 1:
                return translate_message(message, context.outbox)
            known = [packet for packet in message.packets if not packet.opaque]
            return Message(message.nid, message.fields, known)
        return None

    def ignore(self, session: Session, nid: int | None, cause: str, clause: str) -> None:
        text = f"{_name(nid)} from {session.peer} ignored: {cause}"
        self._context.decide("ignored", session, text, clause, message=nid)

    @staticmethod
    def _is_unknown(nid: int | None, version: SystemVersion) -> bool:
        return nid is not None and nid not in language_of(version).messages

    def _content_is_sound(self, session: Session, message: Message) -> bool:
        version = self._versions.language(session.version)
        layout = language_of(version).messages[message.nid]
        medium: Medium = "rbc" if session.is_rbc else "riu"
        if layout.from_train or medium not in layout.media:
            cause = f"an {medium.upper()} does not send it"
            self._reject(session, message.nid, cause, "8.5.3", CONSISTENCY_ERROR)
            return False
        may_be_newer = layout.optional and self._versions.is_ahead(session.version)  # 3.17.3.11 c
        for problem in content_problems(message, version, medium):
            if problem.packet == 76 and version.major == 1:
                continue  # the translation rejects this packet alone (6.6.3.2.3)
            if problem.variable == "M_VERSION":
                continue  # an unknown version is answered with message 154 (3.17.3.3)
            if problem.kind == "unknown_packet" and may_be_newer:
                text = f"{problem.text}: ignored, as it may be new in version {session.version}"
                self._context.decide("ignored", session, text, "3.17.3.11", message=message.nid)
                continue
            self._reject(session, message.nid, problem.text, problem.clause, CONSISTENCY_ERROR)
            return False
        return True

    def _is_in_sequence(self, session: Session, message: Message) -> bool:
        context = self._context
        stamp, previous = message["T_TRAIN"], session.received_stamp
        if stamp == UNKNOWN_TIME:
            if message.nid in _OPENING and not session.established:  # 3.16.3.3.4
                session.heard_at = context.now
                return True
            cause = "its time stamp is unknown, which is allowed only when a session is initiated"
            self._reject(session, message.nid, cause, "3.16.3.3.4", SEQUENCE_ERROR)
            return False
        if previous is not None and not is_newer(stamp, previous):
            cause = f"its time stamp {stamp} is not later than {previous}, that of the one before"
            self._reject(session, message.nid, cause, "3.16.3.3.3", SEQUENCE_ERROR)
            return False
        session.received_stamp, session.heard_at = stamp, context.time_of(stamp)
        self._warn_if_ahead(session, message)
        return True

    def _warn_if_ahead(self, session: Session, message: Message) -> None:
        """The SRS has no on-board reaction to this, but whoever builds the RBC wants to know."""
        lead = ticks_between(self._context.t_train, message["T_TRAIN"])
        # Messages of one instant are a tick apart each, so a small lead proves nothing.
        if lead > 100:
            text = (
                f"the time stamp of message {message.nid} from {session.peer} is "
                f"{lead / 100:.2f} s ahead of the on-board clock"
            )
            self._context.decide("warning", session, text, "3.16.3.2.2", message=message.nid)

    def _reject(
        self, session: Session, nid: int | None, cause: str, clause: str, m_error: int
    ) -> None:
        text = f"{_name(nid)} from {session.peer} rejected: {cause}"
        self._context.decide("rejected", session, text, clause, message=nid, m_error=m_error)
        self._context.record_error(session, m_error)
        self.report_error(session, m_error)  # 3.16.3.1.1.2

    def _record(self, way: str, session: Session, payload: bytes) -> None:
        nid_c, number = split_id(session.peer.id)
        record = self._context.outbox.record
        if session.is_rbc:
            record(f"message_{way}_rbc", NID_C=nid_c, NID_RBC=number, data=payload)
        else:
            record(f"message_{way}_riu", NID_C=nid_c, NID_RIU=number, data=payload)


def _name(nid: int | None) -> str:
    return "an empty message" if nid is None else f"message {nid}"
