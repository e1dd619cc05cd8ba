"""The trackside's part in the procedures of chapter 5, message by message."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language import language_of
from etcs_stack.language.model import Message, Packet
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE, RADIO_LEVELS, Mode
from etcs_stack.quantities import KMH
from etcs_stack.timestamps import is_newer
from rbc_emulator.rbc.authorities import MA_TOPIC, Authorities
from rbc_emulator.rbc.borders import Borders
from rbc_emulator.rbc.context import Context, metres
from rbc_emulator.rbc.infill import Infill
from rbc_emulator.rbc.radio import REFERENCE, Radio
from rbc_emulator.rbc.reports import Position, locate
from rbc_emulator.rbc.restrictions import Restrictions
from rbc_emulator.rbc.state import MODES_WITH_MA, OnReply, Session, Train
from rbc_emulator.rbc.switchboard import Switchboard
from rbc_emulator.rbc.traffic import Traffic

# The modes in which the on-board keeps its emergency stops (4.10).
_KEEP_STOPS: Final = MODES_WITH_MA | {Mode.TR, Mode.PT}
_VALID, _INVALID = 1, 0  # Q_STATUS (7.5.1.134)
_REPLIES: Final = (137, 138, 146, 147)
_FOR_RIU: Final = (136, 146, 153)  # 8.5.2
# The modes of later versions count as the one whose MA they run on.
_LATER_MODE: Final = Mode.FS
TERMINUS: Final = 500.0  # m: a mission that ends this near the end of the line leaves the line
IDLE_REPORT: Final = 5.0  # s after a report in Stand By, within which message 157 should follow


def group_list(nid: int, groups: Sequence[int] | None) -> list[Packet]:
    """Packet 49 or 63. An empty list forbids every group, and none at all forbids nothing."""
    if groups is None:
        return []
    rows = [{"Q_NEWCOUNTRY": 0, "NID_BG": nid_bg} for nid_bg in groups]
    return [Packet(nid, {"Q_DIR": 2, "groups": rows})]


class Procedures:
    def __init__(
        self,
        context: Context,
        radio: Radio,
        switchboard: Switchboard,
        traffic: Traffic,
        authorities: Authorities,
        restrictions: Restrictions,
        borders: Borders,
        infill: Infill,
    ) -> None:
        self._context = context
        self._radio = radio
        self._switchboard = switchboard
        self._traffic = traffic
        self._authorities = authorities
        self._restrictions = restrictions
        self._borders = borders
        self._infill = infill
        self._handlers: dict[int, Callable[[Session, Message], None]] = {
            129: self._train_data,
            130: self._shunting_request,
            132: authorities.request,
            147: restrictions.acknowledged,
            149: self._track_ahead_free,
            150: self._end_of_mission,
            153: infill.request,
            157: self._start_of_mission,
        }
        radio.watchers.append(self._note_sent)

    def on_message(self, session: Session, message: Message) -> None:
        nid, train = message.nid, session.train
        if (nid not in _FOR_RIU) if session.is_infill else nid == 153:
            text = f"message {nid} ignored: it is not for {session.unit}"
            self._context.decide(train, "ignored", text, "8.5.2", message=nid)
            return
        report = message.packet(0, 1)
        if report:
            self._take_report(session, message, report)
        if handler := self._handlers.get(nid):
            handler(session, message)
        if nid in _REPLIES and not self._radio.take_reply(session, message) and nid in (137, 138):
            text = f"message {nid} ignored: no open message 9 bears its T_TRAIN"
            self._context.decide(train, "ignored", text, "8.6.5", message=nid)
        if report and session is train.session and not session.is_infill and nid != 150:
            if train.stops or train.owed:
                self._restrictions.review(train)
            self._authorities.consider(train)
            self._traffic.settle(train)

    def on_end(self, session: Session) -> None:
        train, position = session.train, session.train.position
        self._infill.stop(session)
        if train.sessions:
            return
        train.ordered_packets.clear()
        if position and self._stays(train, position):
            low, high = self._context.occupancy.of(train.nid_engine) or (0, 0)
            text = f"the train keeps the track from {metres(low)} to {metres(high)}"
            self._context.decide(train, "occupied", f"{text} until it returns or is released")
        else:
            self._traffic.forget(train)

    def _stays(self, train: Train, position: Position) -> bool:
        """Whether a train without a session still stands in the way of others."""
        line = self._context.line
        if train.authority:
            return True
        if train.mode in (Mode.SL, Mode.NL):
            return False  # it is part of a train that reports for itself
        ended = train.mode == Mode.SB and train.session.ending
        if ended and position.ahead(line.end(position.direction)) <= TERMINUS:
            return False
        return line.levels.at(position.front, position.direction).by_radio

    def shunting_answer(self, session: Session) -> Message:
        """Message 28 or 27, as ordered or else as the line's shunting areas say."""
        train, position = session.train, session.train.located
        if train.shunting:
            grant, groups = train.shunting.grant, train.shunting.balise_groups
            why = "by order"
        else:
            areas = self._context.line.shunting_areas.containing(position.front) if position else []
            grant, groups = bool(areas), areas[0].groups if areas else None
            why = train.unlocated or f"it is {'in' if grant else 'outside'} a shunting area"
        text = f"shunting {'granted' if grant else 'refused'}: {why}"
        self._context.decide(train, "shunting", text, "5.6.2", granted=grant)
        packets = group_list(49, groups) if grant else []
        stamp = {REFERENCE: session.requests[130]}
        return self._radio.compose(session, 28 if grant else 27, packets, ack=None, **stamp)

    def coordinates(self, session: Session, position: Position) -> Message:
        """Message 45. The report's nominal direction is the one in which the group was passed."""
        nominal = int(position.nominal == position.group.orientation)
        return self._radio.compose(session, 45, Q_ORIENTATION=nominal)

    def _take_report(self, session: Session, message: Message, report: Packet) -> None:
        train, fields = session.train, report.fields
        found = locate(report, self._context.line)
        session.lrbg = fields["NID_LRBG"]
        if message.nid == 157:
            self._forget_mission(train)
            session.dismissed_at = None
            if message["Q_STATUS"] != _VALID:
                session.lrbg = UNKNOWN_LRBG  # until it is confirmed (3.6.2.2.2.2)
                session.unconfirmed = None if isinstance(found, str) else found
                found = "its position is not valid"
        session.position = None if isinstance(found, str) else found
        stamp, last = message["T_TRAIN"], train.report_stamp
        # During a handover each report comes twice, and either may be late.
        if len(train.sessions) == 1 or last is None or not is_newer(last, stamp):
            train.report_stamp = stamp
            train.speed = fields["V_TRAIN"] % 127 * 5 * KMH  # 127 is standstill in version 2.3
            self._place(train, found)
            self._take_mode(session, fields["M_MODE"], fields["M_LEVEL"])
        if len(message.packets) > 1 and (error := message.packet(4)):
            self._take_error(session, error["M_ERROR"])
        if session.is_infill:
            return
        if report.nid == 1 and session.position and session.assigned != session.lrbg:
            session.assigned, position = session.lrbg, session.position
            write = partial(self.coordinates, session, position)
            self._answer(session, "coordinates", write, self._before_ma(train))
        self._borders.on_report(session)
        if session is train.session and train.mode == Mode.PT:
            self._recognise_trip_exit(session, message)
        if message.nid != 150:
            self._dismiss_if_idle(session, message)

    def _recognise_trip_exit(self, session: Session, message: Message) -> None:
        """A train that has missed message 6 repeats its report (5.11.4.1.1)."""
        train = session.train

        def heard(reply: Message) -> None:
            if train.mode == Mode.PT:
                train.trip_exit_heard = True
                self._restrictions.review(train)

        if train.trip_exit_recognised:
            train.trip_exit_heard |= message.nid in (130, 132)  # 5.11.2.2 S140
            if train.trip_exit_heard or message.nid != 136 or session.awaits_reply_to(6):
                return
            if not self._switchboard.is_plain(session, "trip_exit"):
                return
        self._answer(session, "trip_exit", partial(self._radio.compose, session, 6), heard)

    def _before_ma(self, train: Train) -> OnReply:
        """For message 8, 43 or 45: if it had to be repeated, any MA in between was rejected."""
        serial, sent_at = train.ma_serial, self._context.now

        def acknowledged(reply: Message) -> None:
            late = self._context.now - sent_at >= self._context.settings.repeat_after
            if late and train.ma_serial != serial:
                train.review(resend=True)
                self._authorities.consider(train)

        return acknowledged

    def _dismiss_if_idle(self, session: Session, message: Message) -> None:
        """A train may call just to report a mode (3.5.3.4 c), and cannot hang up by itself."""
        train, dismiss = session.train, self._borders.dismiss
        if train.mode == Mode.SH:
            dismiss(session, "the train is shunting", "5.6.2")
        elif train.mode == Mode.SL and not train.may_sleep:
            dismiss(session, "the train is sleeping", "5.5.2.2")
        elif train.mode != Mode.SB or message.nid != 136 or train.wants_ma:
            session.in_use = True
            self._context.disarm(session, "idle")
        elif not session.in_use and "idle" not in session.alarms:
            why = "the train has reported Stand By and begins no Start of Mission"
            self._context.arm(
                session, "idle", IDLE_REPORT, partial(dismiss, session, why, "3.5.3.4")
            )

    def _place(self, train: Train, found: Position | str) -> None:
        train.unlocated = found if isinstance(found, str) else None
        if not isinstance(found, str):
            self._traffic.move(train, found)

    def _take_mode(self, session: Session, m_mode: int, m_level: int) -> None:
        train = session.train
        mode = MODE_BY_CODE[m_mode] if m_mode < len(MODE_BY_CODE) else _LATER_MODE
        level = LEVEL_BY_CODE[m_level]
        if mode is train.mode and level is train.level:
            return
        left_level = train.level in RADIO_LEVELS and level not in RADIO_LEVELS
        if left_level or (mode is not train.mode and mode not in MODES_WITH_MA):
            # An SR authorisation was given for want of a position; the request still stands.
            train.wants_ma &= mode == Mode.SR and session.sr_authorised and not left_level
            train.authority = None
            session.approached = False
            if left_level or mode != Mode.SR:
                train.hold = None
                for each in train.sessions.values():
                    self._radio.supersede(each, MA_TOPIC)
        elif train.authority is None and level in RADIO_LEVELS and mode in MODES_WITH_MA:
            train.wants_ma = True
        if mode is not train.mode:
            train.trip_exit_recognised = train.trip_exit_heard = False
            if mode not in _KEEP_STOPS:
                train.stops = {n: stop for n, stop in train.stops.items() if not stop.acknowledged}
        # The MA must announce the next border, now that one has been passed.
        train.review(resend=train.level is not None and level is not train.level)
        train.mode, train.level = mode, level

    def _take_error(self, session: Session, m_error: int) -> None:
        meaning = language_of(session.version).variables["M_ERROR"].values.get(m_error, "unknown")
        text = f"the train reports error {m_error}: {meaning}"
        self._context.decide(session.train, "train_error", text, "3.16.4", m_error=m_error)

    def _answer(
        self,
        session: Session,
        name: str,
        write: Callable[[], Message],
        on_reply: OnReply | None = None,
    ) -> None:
        def send() -> None:
            self._radio.post(session, write(), on_reply=on_reply, topic=name)

        self._switchboard.answer(session, name, send)

    def _start_of_mission(self, session: Session, message: Message) -> None:
        """5.4.3.2. A valid position needs no answer (A33)."""
        if message["Q_STATUS"] == _VALID:
            return

        def write() -> Message:
            if message["Q_STATUS"] == _INVALID and session.unconfirmed:
                nid, text = 43, "the position is confirmed: its LRBG is on this line"
            elif self._context.settings.accept_unknown_position:
                nid, text = 41, "the train is accepted without a valid position"
            else:
                nid, text = 40, "the train is rejected: it has no valid position"
            self._context.decide(session.train, "start_of_mission", text, "5.4.3.2", message=nid)
            return self.verdict(session, nid)

        self._answer(session, "position", write, self._before_ma(session.train))

    def verdict(self, session: Session, nid: int) -> Message:
        """Message 40, 41 or 43."""
        message = self._radio.compose(session, nid, ack=False if nid == 40 else None)
        if nid == 43 and session.unconfirmed:
            message.fields["NID_LRBG"] = self._context.line.nid_lrbg(session.unconfirmed.group)
        return message

    def _train_data(self, session: Session, message: Message) -> None:
        train, data = session.train, message.packet(11)
        assert data is not None
        train.length, train.has_data = float(data["L_TRAIN"]), True
        session.requests[129], session.data_pending = message["T_TRAIN"], True
        if train.located:
            self._traffic.move(train, train.located)

        def write() -> Message:
            return self._radio.compose(
                session, 8, (), ack=None, **{REFERENCE: session.requests[129]}
            )

        self._answer(session, "train_data", write, self._before_ma(train))

    def _shunting_request(self, session: Session, message: Message) -> None:
        session.requests[130], session.shunting_pending = message["T_TRAIN"], True
        self._answer(session, "shunting", partial(self.shunting_answer, session))

    def _track_ahead_free(self, session: Session, message: Message) -> None:
        """The driver has looked, so an ordered On Sight area here has done its work (3.15.5)."""
        train, position = session.train, session.train.located
        if position:
            train.mode_areas = tuple(
                area
                for area in train.mode_areas
                if not (area.mode == "OS" and area.start <= position.front <= area.end)
            )
        train.wants_ma |= train.authority is None
        train.review(resend=True)

    def _end_of_mission(self, session: Session, message: Message) -> None:
        self._forget_mission(session.train)
        self._borders.dismiss(session, "its mission has ended", "5.5.3.1.3")

    def _forget_mission(self, train: Train) -> None:
        train.end_mission()
        train.reserved, train.ma_sent_at = None, -math.inf
        for session in train.sessions.values():
            self._radio.supersede(session, MA_TOPIC)
            session.sr_authorised = session.briefed = False
            session.handover = session.level_border = None
        self._traffic.wait(train, None)
        self._traffic.update(train)

    def _note_sent(self, session: Session, message: Message) -> None:
        train = session.train
        if message.nid == 8 and message[REFERENCE] == session.requests.get(129):
            session.data_pending = False
            if session is train.session:
                train.review(resend=True)
                self._context.after(0, partial(self._authorities.consider, train))
        elif message.nid in (27, 28):
            session.shunting_pending = False
        elif message.nid == 6 and train.mode == Mode.PT:
            train.trip_exit_recognised = True
        elif message.nid == 43 and (position := session.unconfirmed):
            session.lrbg = self._context.line.nid_lrbg(position.group)
            session.position, session.unconfirmed = position, None
            self._place(train, position)
