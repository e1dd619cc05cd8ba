"""The train's position, as the kernel uses it."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language.model import Message, Packet, Telegram
from etcs_stack.modes import LEVEL_CODE, MODE_CODE, Level, Mode
from onboard_stub.interfaces import Odometry
from onboard_stub.outbox import Outbox
from onboard_stub.position.geography import Geography
from onboard_stub.position.linking import Link, read_links
from onboard_stub.position.model import (
    Group,
    GroupFault,
    GroupMessage,
    Odometer,
    PositionNotice,
    Reference,
    ReportDue,
    ReportEvent,
    Validity,
    group_name,
)
from onboard_stub.position.reader import LINKING_CHECKED_IN, RECENT_GROUPS, Reader
from onboard_stub.position.report import Integrity, position_packet
from onboard_stub.position.schedule import NOW, Schedule

LINKING: Final = 5
COVER_ORDER: Final = 6
REPORT_PARAMETERS: Final = 58
GEOGRAPHICAL_POSITION: Final = 79


class Position(Reader):
    """Balise groups, linking, LRBG, confidence interval and position reports.

    Read `front`, `min_front`, `max_front`, `min_rear`, `min_antenna`, `speed`, `lrbg`, `validity`
    and `orientation`. Keep `mode` and `default_accuracy` up to date. Ignored and rejected
    information is explained in the outbox; juridical records are left to the caller.

    The antenna lies `antenna_to_a` from the cab A end and `antenna_to_b` from the other.
    `fixed_error` is the error in detecting a location reference (3.6.4.2 a).
    """

    PACKETS: Final = frozenset({LINKING, COVER_ORDER, REPORT_PARAMETERS, GEOGRAPHICAL_POSITION})

    def __init__(
        self,
        outbox: Outbox,
        antenna_to_a: float = 0.0,
        antenna_to_b: float = 0.0,
        fixed_error: float = 0.0,
    ) -> None:
        super().__init__(outbox, antenna_to_a, antenna_to_b, fixed_error)
        self._reported: deque[Group] = deque(maxlen=RECENT_GROUPS)  # the latest first
        self._schedule: Schedule | None = None
        self._geography = Geography(outbox)
        self._integrity = Integrity.NO_INFORMATION
        self._confirmed_rear = 0.0

    # Inputs

    def move(self, odometry: Odometry, now: float) -> Sequence[PositionNotice]:
        """One cycle."""
        moved = odometry.distance - self._distance
        was_moving = self.speed != 0
        self._count(odometry.distance, odometry.over_reading, odometry.under_reading)
        self.speed = odometry.speed * self.orientation
        if heading := odometry.speed or moved:
            self.running = self.orientation if heading > 0 else -self.orientation
        self._place()
        notices: list[PositionNotice] = []
        if self._passage is not None and self._passage.is_left(odometry.distance):
            notices += self._with_reports(self._close(self._passage))
        links = self._linking.links
        # A group that is still being read may be the expected one.
        if links and self._passage is None and self.min_antenna > links[0].last:
            faults: list[GroupFault] = []
            self._linking.expire(self.min_antenna, faults)
            if self.mode not in LINKING_CHECKED_IN:
                self._pass_over(faults)
            notices += self._announce(faults)
        if self._geography.current or self._geography.ahead:
            self._geography.value(self.front)
        if was_moving and not self.speed:
            notices.append(ReportDue(ReportEvent.STANDSTILL))
        if self._schedule is not None and (due := self._schedule.due(self, abs(moved), now)):
            notices.append(due)
        return notices

    def balise(
        self, telegram: Telegram | None, now: float, invalid: str = ""
    ) -> Sequence[PositionNotice]:
        """A balise at the place of the latest `move`; None if it was not decodable.

        `invalid` is the cause if the telegram breaks the language, as with a spare value; its
        header is then enough. Leave out a telegram that its system version has ignored.
        """
        return self._with_reports(self._read(telegram, now, invalid))

    @property
    def deadline(self) -> float | None:
        if self._schedule is None or self._schedule.deadline == math.inf:
            return None
        return self._schedule.deadline

    def timer(self, now: float) -> Sequence[PositionNotice]:
        due = self._schedule.due(self, 0.0, now) if self._schedule else None
        return [due] if due else []

    def _with_reports(self, found: list[GroupMessage | GroupFault]) -> list[PositionNotice]:
        notices: list[PositionNotice] = list(found)
        for message in found:
            if isinstance(message, GroupMessage):
                self._geography.group_passed(message.reference.group)
                if message.is_lrbg and self._schedule is None:
                    notices.append(ReportDue(ReportEvent.GROUP_PASSED))
                elif message.is_lrbg and self._schedule and self._schedule.every_group:
                    notices.append(ReportDue(ReportEvent.EVERY_GROUP))
        return notices

    def select_cab(self, cab_a: bool) -> bool:
        """A desk is opened. True if the orientation changes: every location x is now -x."""
        if cab_a == (self.orientation == 1):
            return False
        self._turn()
        self._linking.clear()
        self._geography.turn()
        self._forget_driver_confirmation()
        if self._schedule is not None:
            self._schedule.forget_locations()
        return True

    def set_train_length(self, length: float) -> None:
        if length != self._train_length:
            self._train_length = length
            self._forget_driver_confirmation()
            self._place()

    # The status of the position

    def restore(
        self,
        nid_lrbg: int,
        distance: float,
        nominal: bool = True,
        validity: Validity = Validity.VALID,
        accuracy: float | None = None,
    ) -> None:
        """Start from a stored position.

        The front end is `distance` beyond the group, or in rear of it if negative. `nominal` is
        whether the train faces the group's nominal direction.
        """
        location = self.front - distance
        run = (distance - self.antenna_offset) * self.orientation
        moment = Odometer(self._distance - run, self._over, self._under)
        crossed = 1 if distance >= 0 else -1
        group = Group(nid_lrbg, location, 1 if nominal else -1, crossed, moment, heading=crossed)
        group.accuracy = self.default_accuracy if accuracy is None else accuracy
        self._make_lrbg(group, moment, by_linking=False)
        self._passed.appendleft(group)
        self.validity = validity

    def invalidate(self) -> None:
        """To be revalidated (4.10)."""
        self._passage = None
        self._forget_driver_confirmation()
        if self.lrbg is not None:
            self.validity = Validity.INVALID

    def validate(self) -> None:
        if self.lrbg is not None:
            self.validity = Validity.VALID

    def delete(self) -> None:
        """The position becomes unknown (3.6.2.2.2.1)."""
        self._drop_lrbg()
        self._passed.clear()
        self._reported.clear()

    # Information from trackside

    def reference(self, nid_lrbg: int) -> Reference | None:
        """What a radio message refers to; None if it is no recent LRBG (3.6.2.2.2 c).

        The LRBG "unknown" gives a reference that is not `is_known`.
        """
        if nid_lrbg == UNKNOWN_LRBG:
            return Reference(Group(UNKNOWN_LRBG, self.front))
        for group in (*self._passed, *self._reported):
            if group.identity == nid_lrbg:
                return Reference(group)
        return None

    def announced(self, identity: int) -> Reference | None:
        """The reference of infill information: a group that linking still expects (3.8.4.6.4).

        None once that group is passed or missed (3.9.2.11).
        """
        index = self._linking.index(identity)
        if index is None:
            return None
        link = self._linking.links[index]
        return Reference(Group(identity, link.location, link.nominal))

    @property
    def linking_used(self) -> bool:
        """3.4.4.2.1.1"""
        return bool(self._linking.links)

    def store(
        self, packet: Packet, reference: Reference, now: float, infill: bool = False
    ) -> Sequence[PositionNotice]:
        """Take an accepted packet of `PACKETS`. Linking goes before all else (4.8.1.6)."""
        if packet.nid == LINKING and not reference.is_known:
            text = "packet 5 rejected: the location that its distances count from is unknown"
            self._outbox.decide("rejected", text, "3.6.2.2.1", packet=packet.nid)
        elif packet.nid == LINKING:
            self._store_linking(read_links(packet, reference), reference, infill)
        elif packet.nid == COVER_ORDER:
            if not self.covers.order(packet, now):
                self._no_effect(packet, "the cover to remove is not stored", "3.15.9.5 a)")
        elif packet.nid == GEOGRAPHICAL_POSITION:
            own = [] if reference.group.linked else [reference.group]
            self._geography.store(packet, reference.nid_c, [*own, *self._passed])
        elif packet.nid == REPORT_PARAMETERS:
            if packet["locations"] and not reference.is_known:
                cause = "the location that its D_LOC count from is unknown"
                self._no_effect(packet, cause, "3.6.2.2.1", "part of ")
            self._schedule = Schedule(packet, reference, now)
            passed = self.timer(now)
            return [ReportDue(ReportEvent.IMMEDIATELY)] if packet["M_LOC"] == NOW else passed
        else:
            raise ValueError(f"packet {packet.nid} is not for the position function")
        return []

    def _no_effect(self, packet: Packet, cause: str, clause: str, part: str = "") -> None:
        text = f"{part}packet {packet.nid} ignored: {cause}"
        self._outbox.decide("ignored", text, clause, packet=packet.nid)

    def _store_linking(self, links: list[Link], reference: Reference, infill: bool) -> None:
        if infill:  # 3.7.3.1 n)
            index = self._linking.index(reference.identity)
            if index is not None:
                self._linking.links[index + 1 :] = links
            return
        if self.lrbg is not None and (reference.group is not self.lrbg or reference.shift):
            links = self._tie_to_lrbg(links, reference.group, self.lrbg)
        while links and self.min_antenna > links[0].last:
            identity = links.pop(0).identity
            text = f"{group_name(identity)} is not expected: its window is already passed"
            self._outbox.decide("position", text, "3.4.4.4.3", group=identity)
        self._linking.links = links  # 3.7.3.1 m)

    def _tie_to_lrbg(self, links: list[Link], origin: Group, lrbg: Group) -> list[Link]:
        """If linking from an earlier group names the LRBG, it tells their distance (3.6.4.3 a)."""
        index = next((i for i, link in enumerate(links) if link.identity == lrbg.identity), None)
        if index is None or lrbg.odometer is None or not origin.linked:
            return links
        if origin is lrbg:  # a shifted reference lies in rear of it
            return links if lrbg.crossed < 0 else links[index + 1 :]
        correction = lrbg.location - links[index].location
        origin.location += correction
        origin.chained = True
        for link in links:
            link.location += correction
            link.after += correction
        passed = {link.identity: link for link in links[: index + 1]}
        for group in self._passed:
            if group is not origin and (own := passed.pop(group.identity, None)):
                group.location, group.accuracy, group.chained = own.location, own.accuracy, True
                group.nominal = group.nominal or own.nominal
        self._measure_from(lrbg.location, lrbg.odometer, lrbg.accuracy + self._fixed_error)
        # A train that has turned or run back has the LRBG still to come.
        return links if lrbg.crossed < 0 else links[index + 1 :]

    def assign_coordinates(self, message: Message) -> None:
        """Message 45 (3.4.2.3.3.6)."""
        identity = message["NID_LRBG"]
        reported = [group for group in self._reported if group.identity == identity]
        if not reported:
            cause, clause = "is not among the last reported", "3.6.2.2.2 c)"
        elif len({group.previous for group in reported}) > 1:
            cause, clause = "was reported with different previous LRBGs", "3.4.2.3.3.8"
        elif reported[0].nominal:
            cause, clause = "has a co-ordinate system already", "3.4.2.3.3.7"
        else:
            nominal = reported[0].heading * (1 if message["Q_ORIENTATION"] else -1)
            for group in (*self._passed, *reported):
                if group.identity == identity:
                    group.nominal = nominal
            return
        text = f"message 45 rejected: {group_name(identity)} {cause}"
        self._outbox.decide("rejected", text, clause, message=45)

    def delete_linking(self, beyond: float | None = None) -> None:
        if beyond is None:
            self._linking.clear()
        else:
            self._linking.links = [link for link in self._linking.links if link.location <= beyond]

    def delete_report_parameters(self) -> None:
        self._schedule = None

    def delete_geographical_position(self) -> None:
        self._geography.clear()

    @property
    def geographical_position(self) -> int | None:
        """The track kilometre of the estimated front end, in metres (3.6.6)."""
        return self._geography.value(self.front)

    # Train integrity and reports

    def confirm_integrity(self) -> Sequence[PositionNotice]:
        """By the driver."""
        if self.speed:
            text = "train integrity not confirmed: the train is moving"
            self._outbox.decide("rejected", text, "3.6.5.2.2")
            return []
        self._integrity, self._confirmed_rear = Integrity.BY_DRIVER, self.min_rear
        return [ReportDue(ReportEvent.INTEGRITY_CONFIRMED)]

    def monitor_integrity(self, intact: bool | None) -> Sequence[PositionNotice]:
        """What the monitoring device says from now on; None is no information."""
        before = self._integrity
        if intact is not None:
            self._integrity = Integrity.BY_DEVICE if intact else Integrity.LOST
        elif before is not Integrity.BY_DRIVER:
            self._integrity = Integrity.NO_INFORMATION
        lost = self._integrity is Integrity.LOST and before is not Integrity.LOST
        return [ReportDue(ReportEvent.INTEGRITY_LOST)] if lost else []

    def _forget_driver_confirmation(self) -> None:
        if self._integrity is Integrity.BY_DRIVER:
            self._integrity = Integrity.NO_INFORMATION

    def describe(self) -> Packet:
        """Packet 0 or 1 without mode and level, as for a juridical record."""
        by_driver = self._integrity is Integrity.BY_DRIVER
        rear = self._confirmed_rear if by_driver else self.min_rear  # 3.6.5.2.5
        return position_packet(self, self._integrity, rear)

    def report(self, mode: Mode, level: Level, nid_ntc: int | None = None) -> Packet:
        """Packet 0 or 1 for sending: the RBC may refer to its LRBG from now on."""
        if self.lrbg is not None and self.lrbg not in self._reported:
            self._reported.appendleft(self.lrbg)
        packet = self.describe()
        packet.fields.update(M_MODE=MODE_CODE[mode], M_LEVEL=LEVEL_CODE[level])
        if level is Level.NTC:
            packet.fields["NID_NTC"] = nid_ntc or 0
        return packet
