"""From balises, loops and radio messages to sets of information (A.3.3)."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Final, NamedTuple

from etcs_stack.identity import UNKNOWN_LRBG, join_id, split_id
from etcs_stack.language import CodecError, content_problems, decode_telegram
from etcs_stack.language.model import Packet, Telegram
from etcs_stack.language.reading import Field, read_telegram
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Mode
from onboard_stub import radio
from onboard_stub.interfaces import LoopRead
from onboard_stub.kernel.brakes import Cause
from onboard_stub.kernel.information import Source, items_of
from onboard_stub.kernel.state import ETCS_LEVELS, Part
from onboard_stub.national_values import ContactReaction
from onboard_stub.position import (
    Fault,
    GroupFault,
    GroupMessage,
    PositionNotice,
    Reaction,
    group_name,
    split_infill,
)
from onboard_stub.position.assembly import BOTH_DIRECTIONS
from onboard_stub.rules.functions import Function
from onboard_stub.rules.storage import Data
from onboard_stub.rules.transitions import TRANSITIONS

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_VBC_MARKER_OF_1_1: Final = 200
_LAST_HEADER_FIELD: Final = "Q_LINK"
_TRIPPED_BY_VERSION: Final = frozenset(row.source for row in TRANSITIONS if 65 in row.any_of)
_NO_CONSISTENCY_BRAKE: Final = {
    Mode.SL: "4.4.6.1.12",
    Mode.PT: "4.4.14.1.9",
    Mode.NL: "4.4.15.1.10",
    Mode.RV: "4.4.18.1.10",
    Mode.PS: "4.4.20.1.15",
}


class _Read(NamedTuple):
    telegram: Telegram | None  # only its header and VBC marker, if the rest breaks the language
    fault: str = ""
    has_unknown_packets: bool = False


@lru_cache(maxsize=4096)
def _read(data: bytes) -> _Read:
    """Trains of one bench pass the same balises, and never change what they read."""
    try:
        telegram = decode_telegram(data)
    except CodecError as error:
        header, fields = {}, read_telegram(data).root.fields()
        for field in fields:
            header[field.name] = field.raw
            if field.name == _LAST_HEADER_FIELD:
                return _Read(Telegram(header, _leading_marker(fields)), str(error))
        return _Read(None, str(error))
    problems = content_problems(telegram)
    faults = [p.text for p in problems if p.kind not in ("unknown_packet", "unknown_version")]
    unknown = any(problem.kind == "unknown_packet" for problem in problems)
    return _Read(telegram, faults[0] if faults else "", unknown)


def _leading_marker(fields: Iterable[Field]) -> list[Packet]:
    """A cover hides a telegram whatever is wrong after its marker (3.15.9.3 b, 8.4.2.3)."""
    start = {field.name: field.raw for field in reversed(list(islice(fields, 4)))}
    if start.get("NID_PACKET") in (0, _VBC_MARKER_OF_1_1) and "NID_VBCMK" in start:
        return [Packet(0, {"NID_VBCMK": start["NID_VBCMK"]})]
    return []


class Reception(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self._highest = max(kernel.profile.equipment.system_versions)
        self.position.translate = lambda group: radio.translate_telegrams(group, self.outbox)

    # Balises

    def balise(self, data: bytes | None) -> None:
        telegram, fault = None, ""
        if data is not None:
            self.outbox.record("telegram_from_balise", data=data)
            telegram, fault = self._decode(data)
        if telegram is not None and telegram["Q_MEDIA"]:
            telegram = None
        if telegram is not None:
            if not self._is_readable(telegram):
                return
            if telegram["M_VERSION"] >> 4 == 1:
                telegram = _with_marker(telegram)
        self.follow(self.position.balise(telegram, self.state.now, fault))

    def _decode(self, data: bytes) -> tuple[Telegram | None, str]:
        telegram, fault, has_unknown_packets = _read(data)
        if telegram is not None and has_unknown_packets and not fault:
            version = SystemVersion.from_wire(telegram["M_VERSION"])
            if version <= self._highest:  # 3.17.3.11 a)
                fault = f"it holds a packet that version {version} does not have"
        return telegram, fault

    def _is_readable(self, telegram: Telegram) -> bool:
        """3.17.3.5"""
        version = SystemVersion.from_wire(telegram["M_VERSION"])
        if 0 < version.major <= self._highest.major:
            return True
        identity = join_id(telegram["NID_C"], telegram["NID_BG"])
        trips = version.major and self.state.level in ETCS_LEVELS
        letter = "d" if trips else "e" if version.major else "a"
        text = f"a telegram of {group_name(identity)} ignored: version {version} is not supported"
        self.outbox.decide("ignored", text, f"3.17.3.5 {letter})", group=identity)
        if trips and self.state.mode is not Mode.RV:  # 4.4.18.1.12
            self.state.events[65] = f"version {version}"
            if self.state.mode not in _TRIPPED_BY_VERSION:  # otherwise the trip's reason says it
                self.kernel.display.tell("Trackside not compatible")
        return False

    def follow(self, notices: Iterable[PositionNotice]) -> None:
        for notice in notices:
            if isinstance(notice, GroupMessage):
                self._group(notice)
            elif isinstance(notice, GroupFault):
                self._group_fault(notice)
            else:
                self.kernel.reports.event(notice.event)

    def _group(self, group: GroupMessage) -> None:
        kernel, reference = self.kernel, group.reference
        foreign = kernel.national.is_foreign(reference.nid_c)
        version = SystemVersion.from_wire(group.m_version)
        self.radio.trackside_version(version, other_country=foreign)
        name, min_front = group_name(reference.identity), self.position.min_front
        source = Source(
            name, reference, group.started, min_front, repositioning=group.repositioning
        )
        self._evaluate(source, group.packets, group.infill_group, group.infill)
        kernel.national.group_passed(reference.nid_c)
        if self.state.active(Function.SR_BALISES):
            kernel.staff.group_passed(reference.identity)
        elif self.state.active(Function.SH_BALISES):
            kernel.shunting.group_passed(reference.identity)
        kernel.override.group_evaluated()
        kernel.reports.later(lambda: self.radio.group_passed(reference.identity))

    def _group_fault(self, fault: GroupFault) -> None:
        kernel, identity = self.kernel, fault.identity
        lrbg = self.position.lrbg
        nid_c, nid_bg = split_id(UNKNOWN_LRBG if identity is None else identity)
        if identity is None and lrbg is not None:
            nid_c = split_id(lrbg.identity)[0]
        self.outbox.record(
            "balise_group_error", NID_C=nid_c, NID_ERRORBG=nid_bg, M_ERROR=fault.m_error
        )
        kernel.reports.error(fault.m_error)
        if identity is not None and self.position.announced(identity) is None:
            kernel.reports.later(lambda: self.radio.group_passed(identity))
        if fault.reaction is Reaction.TRIP:
            self.state.events[66 if fault.fault is Fault.WRONG_DIRECTION else 17] = fault.text
        elif fault.reaction is Reaction.SERVICE_BRAKE:
            if self.state.mode in _NO_CONSISTENCY_BRAKE:
                text = f"no brake for the balise error: the mode is {self.state.mode}"
                self.outbox.decide("withheld", text, _NO_CONSISTENCY_BRAKE[self.state.mode])
                return
            kernel.display.tell("Balise read error")
            kernel.brakes.command(
                Cause.BALISE,
                fault.text,
                fault.clause,
                then=lambda: kernel.storage.shorten_to_train(fault.situation),
            )

    # Loops

    def loop(self, event: LoopRead) -> None:
        if not self.track.loop.hears(event.q_sscode):
            return
        self.outbox.record("message_from_loop", data=event.message)
        telegram, fault = self._decode(event.message)
        if telegram is None or fault or not telegram["Q_MEDIA"]:
            text = f"loop message rejected: {fault or 'it is a balise telegram'}"
            self.outbox.decide("rejected", text, "3.16.1.1 a)")
            return
        version = SystemVersion.from_wire(telegram["M_VERSION"])
        if not 0 < version.major <= self._highest.major:
            text = f"loop message ignored: version {version} is not supported"
            self.outbox.decide("ignored", text, "3.17.3.6")
            return
        message = self.track.loop.read(radio.translate_telegrams([telegram], self.outbox)[0])
        if message is not None:
            foreign = self.kernel.national.is_foreign(telegram["NID_C"])
            self.radio.trackside_version(version, other_country=foreign)
            name = f"loop {telegram['NID_C']}/{telegram['NID_LOOP']}"
            source = Source(name, message.reference, self.state.now, self.position.min_front)
            self._evaluate(source, message.packets, message.infill_group, message.infill)

    # Radio

    def radio_notice(self, notice: radio.Notice) -> None:
        kernel = self.kernel
        match notice:
            case radio.MessageReceived():
                self._message(notice)
            case radio.SessionEstablished(session) if session.is_rbc:
                kernel.mission.session_established(session)
            case radio.SessionEnded(session):
                self._session_ended(session)
            case radio.VersionIncompatible():
                kernel.display.tell("Trackside not compatible")
            case radio.ConnectionRestored(session) if kernel.train_data.awaits(session):
                kernel.train_data.send(session)  # 3.18.3.4.2
            case radio.Unanswered():
                kernel.shunting.session_ended()
            case radio.ContactLost():
                self._contact_lost()
            case radio.ContactRestored():
                kernel.brakes.release(Cause.CONTACT)
            case radio.SupervisionTransferred():
                kernel.acceptance.release_handover_buffer()

    def _session_ended(self, session: radio.Session) -> None:
        kernel = self.kernel
        kernel.acceptance.drop_from(session, "its session has ended", "4.8.5.4 c)")
        kernel.train_data.forget(session)
        if session.role is radio.Role.SUPERVISING:
            kernel.storage.delete(Data.TSR_INHIBITION)  # 3.11.5.14
            kernel.shunting.session_ended()
            kernel.mission.session_ended(session)

    def _contact_lost(self) -> None:
        """3.16.3.4.2"""
        kernel, reaction = self.kernel, self.state.values.m_nvcontact
        if reaction is ContactReaction.TRIP:
            self.state.events[41] = ""
        elif reaction is ContactReaction.SERVICE_BRAKE:
            kernel.display.tell("Communication error")
            kernel.brakes.command(
                Cause.CONTACT,
                "T_NVCONTACT has passed",
                "3.16.3.4.2 b)",
                then=lambda: kernel.storage.shorten_to_train("i"),
            )

    def _message(self, notice: radio.MessageReceived) -> None:
        message, position, name = notice.message, self.position, str(notice.session.peer)
        reference = position.reference(message["NID_LRBG"])
        if reference is None:
            text = (
                f"message {message.nid} from {name} refers to {group_name(message['NID_LRBG'])}, "
            )
            text += "which is no recent LRBG: only what needs no location or direction is used"
            self.outbox.decide("warning", text, "3.6.2.2.2 c)", message=message.nid)
            reference = position.reference(UNKNOWN_LRBG)
            assert reference is not None
        q_dir = message.get("Q_DIR", BOTH_DIRECTIONS)
        if not position.applies(q_dir, reference, f"message {message.nid}", message=message.nid):
            return
        reference = reference.shifted(message)
        valid = position.valid_packets(message.packets, reference)
        packets, infill_group, infill = split_infill(valid, reference.nid_c)
        source = Source(
            name, reference, notice.sent_at, position.min_front, notice.session, message
        )
        self._evaluate(source, packets, infill_group, infill)

    def _evaluate(
        self,
        source: Source,
        packets: Iterable[Packet],
        infill_group: int | None,
        infill: Iterable[Packet],
    ) -> None:
        items = items_of(packets, source, self.outbox)
        if infill_group is not None:  # after all else (4.8.1.5)
            items += items_of(infill, replace(source, infill_group=infill_group), self.outbox)
        if items:
            self.kernel.acceptance.evaluate(items)


def _with_marker(telegram: Telegram) -> Telegram:
    """The marker of a virtual balise cover counts before its group is complete (6.6.3.2.3 [15])."""
    packets = [
        Packet(0, {"NID_VBCMK": packet["NID_VBCMK"]})
        if packet.nid == _VBC_MARKER_OF_1_1 and not packet.opaque
        else packet
        for packet in telegram.packets
    ]
    return Telegram(telegram.fields, packets)
