"""From balises to accepted group messages and a new LRBG (3.4.4.4, 3.6.2.2.2, 3.16.2)."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Final

from etcs_stack.identity import split_id
from etcs_stack.language.model import Packet, Telegram
from etcs_stack.modes import Mode
from onboard_stub.national_values import NationalValues
from onboard_stub.outbox import Outbox
from onboard_stub.position.assembly import (
    BOTH_DIRECTIONS,
    FOREIGN_DATA,
    INHIBIT_REACTION,
    Passage,
    Reading,
    identity_of,
)
from onboard_stub.position.covers import Covers
from onboard_stub.position.frame import Frame
from onboard_stub.position.linking import Link, Linking, Sighting, Verdict
from onboard_stub.position.model import (
    Fault,
    Group,
    GroupFault,
    GroupMessage,
    Reaction,
    Reference,
    Validity,
    group_ids,
    group_name,
)
from onboard_stub.rules.functions import ACTIVE, Function

REPOSITIONING: Final = 16
INFILL_REFERENCE: Final = 136
NATIONAL_SYSTEM: Final = 102  # NID_XUSER
RECENT_GROUPS: Final = 8  # 3.6.2.2.2 c)
Q_DIR_BY_DIRECTION: Final = {1: 1, -1: 0, 0: None}

LINKING_CHECKED_IN: Final = ACTIVE[Function.LINKING_CHECK]
CROSSING_COUNTS_IN: Final = frozenset({Mode.SL, Mode.PS, Mode.SH})  # 3.6.3.1.3
# The running direction that is a reverse movement, where it is protected against (3.14.3, 4.5.2).
REVERSE_MOVEMENT: Final = {
    Mode.FS: -1,
    Mode.LS: -1,
    Mode.OS: -1,
    Mode.SR: -1,
    Mode.PT: 1,
    Mode.RV: 1,
}
CONSISTENCY_CLAUSE: Final = {
    Fault.ANNOUNCED_MESSAGE: "3.16.2.4.1",
    Fault.LINKED_MESSAGE: "3.16.2.4.4",
    Fault.UNLINKED_MESSAGE: "3.16.2.5.1",
}
REACTION_TEXT: Final = {
    Reaction.TRIP: "train trip",
    Reaction.SERVICE_BRAKE: "service brake",
    Reaction.NONE: "no reaction",
}


def split_infill(
    packets: Iterable[Packet], nid_c: int
) -> tuple[list[Packet], int | None, list[Packet]]:
    """Of packets for one direction: those before packet 136, its group, and those after it."""
    plain: list[Packet] = []
    infill: list[Packet] = []
    group = None
    for packet in packets:
        if packet.nid == INFILL_REFERENCE and not packet.opaque:
            (group,) = group_ids([packet.fields], nid_c)
        else:
            (plain if group is None else infill).append(packet)
    return plain, group, infill


class Reader(Frame):
    def __init__(
        self, outbox: Outbox, antenna_to_a: float, antenna_to_b: float, fixed_error: float
    ) -> None:
        super().__init__(antenna_to_a, antenna_to_b, fixed_error)
        self._outbox = outbox
        self._linking = Linking()
        self._passage: Passage | None = None
        self._passed: deque[Group] = deque(maxlen=RECENT_GROUPS)  # the latest first
        self.covers = Covers()
        # Turns the telegrams of a message into those of version 2; some rules span the group.
        self.translate: Callable[[Sequence[Telegram]], list[Telegram]] = list
        self.mode = Mode.NP  # to be kept up to date
        self.cab_active = True  # to be kept up to date
        self.default_accuracy = NationalValues().q_nvlocacc  # the kernel keeps it up to date

    def applies(self, q_dir: int, reference: Reference, what: str, **data: object) -> bool:
        """Whether information with this Q_DIR is for the train (3.6.3.1). Says why not."""
        if q_dir == BOTH_DIRECTIONS:
            return True
        direction = reference.group.nominal * (-1 if reference.backwards else 1)
        if self.validity is Validity.UNKNOWN:
            kind, clause = "rejected", "3.6.3.1.3.1"
            cause = "it is for one direction, and the train's position is unknown"
        elif not direction:
            kind, clause = "rejected", "3.6.3.1.4"
            cause = f"{group_name(reference.identity)} has no co-ordinate system"
        elif q_dir != Q_DIR_BY_DIRECTION[direction]:
            kind, clause = "ignored", "3.6.3.1.3"
            cause = f"it is for the {'nominal' if q_dir else 'reverse'} direction"
            cause += f" of {group_name(reference.identity)}"
        else:
            return True
        self._outbox.decide(kind, f"{what} {kind}: {cause}", clause, **data)
        return False

    def valid_packets(self, packets: Iterable[Packet], reference: Reference) -> list[Packet]:
        """The packets that are for the train's direction."""
        return [
            packet
            for packet in packets
            if self._is_for_national_system(packet, reference)
            or self.applies(
                packet.get("Q_DIR", BOTH_DIRECTIONS),
                reference,
                f"packet {packet.nid}",
                packet=packet.nid,
            )
        ]

    @staticmethod
    def _is_for_national_system(packet: Packet, reference: Reference) -> bool:
        """3.6.3.1.4.1"""
        forwarded = packet.nid == FOREIGN_DATA and packet.get("NID_XUSER") == NATIONAL_SYSTEM
        return forwarded and not reference.group.nominal

    def _read(
        self, telegram: Telegram | None, now: float, invalid: str
    ) -> list[GroupMessage | GroupFault]:
        identity = None if telegram is None else identity_of(telegram)
        if telegram is not None and self.covers.hide(telegram, now):
            return self._ignore(identity, "a virtual balise cover applies", "3.15.9.3")
        if self.speed and REVERSE_MOVEMENT.get(self.mode) == self.running:
            return self._ignore(identity, "it was read during a reverse movement", "3.14.3.6")
        notices: list[GroupMessage | GroupFault] = []
        passage = self._passage
        if passage and identity is not None and passage.identity not in (None, identity):
            notices = self._close(passage)
        moment = self._counters()
        passage = self._passage = self._passage or Passage(now, moment, moment, 1)
        passage.last, passage.running = moment, self.running * self.orientation
        if telegram is None:
            passage.undecodable += 1
        else:
            number = telegram["N_PIG"]
            passage.readings.pop(number, None)  # read again after the train has turned back
            passage.readings[number] = Reading(telegram, moment)
            if number >= passage.size or telegram["N_TOTAL"] + 1 != passage.size:
                invalid = invalid or "N_PIG and N_TOTAL of its telegrams do not fit together"
            passage.invalid = passage.invalid or invalid
        return notices if passage.to_come else notices + self._close(passage)

    def _ignore(
        self, identity: int | None, cause: str, clause: str
    ) -> list[GroupMessage | GroupFault]:
        text = f"a telegram of {group_name(identity)} ignored: {cause}"
        self._outbox.decide("ignored", text, clause, group=identity)
        return []

    def _announce(self, faults: list[GroupFault]) -> list[GroupMessage | GroupFault]:
        for fault in faults:
            self._outbox.decide(
                "balise_error",
                f"{fault.text}: {REACTION_TEXT[fault.reaction]}",
                fault.clause,
                group=fault.identity,
                m_error=fault.m_error,
            )
        return list(faults)

    def _pass_over(self, faults: list[GroupFault]) -> None:
        for fault in faults:
            text = f"{fault.text}: no reaction, as linking is not checked in {self.mode}"
            self._outbox.decide("ignored", text, "4.5.2", group=fault.identity)
        faults.clear()

    def _close(self, passage: Passage) -> list[GroupMessage | GroupFault]:
        """The group is passed: judge it."""
        self._passage = None
        crossed = passage.running * self.orientation
        nominal = passage.passed_nominally * crossed
        checked = self.mode in LINKING_CHECKED_IN
        faults: list[GroupFault] = []
        verdict = self._check_linking(passage, nominal, faults)
        if not checked:
            self._pass_over(faults)
        link = verdict.link
        refusal = verdict.refusal if checked else None
        if refusal is None:
            fault = self._check_message(passage, link if checked else None, nominal, crossed)
            if fault is not None:
                faults.append(fault)
                refusal = ("its message is not consistent", fault.clause)
        notices = self._announce(faults)
        if refusal is not None or passage.identity is None:
            cause, clause = refusal or ("", "")
            text = f"{group_name(passage.identity)} rejected: {cause}"
            self._outbox.decide("rejected", text, clause, group=passage.identity)
            return notices
        moment = passage.location_reference
        group = Group(passage.identity, self._estimate(moment), nominal, crossed, moment)
        group.heading, group.accuracy = crossed, self.default_accuracy
        if not passage.linked:
            group.linked = False
            self._note_unlinked(group, moment)
        elif self.mode is Mode.SB and not self.cab_active:
            self._groups.add(group)
            text = f"the location identity of {group_name(group.identity)} rejected: "
            text += "the mode is SB, and no cab is active"
            self._outbox.decide("rejected", text, "4.8.4 exception [2]", group=group.identity)
        elif verdict.refusal is not None:
            # Unchecked linking lets the message in, but still decides on the LRBG.
            self._groups.add(group)
            text = f"{group_name(group.identity)} does not become the LRBG: {verdict.refusal[0]}"
            self._outbox.decide("position", text, "3.6.2.2.2 a)", group=group.identity)
        else:
            self._take_as_lrbg(group, link)
        self.covers.keep_country(split_id(group.identity)[0])
        return [*notices, self._compose(passage, group, link)]

    def _check_linking(self, passage: Passage, nominal: int, faults: list[GroupFault]) -> Verdict:
        if not passage.linked or passage.identity is None:
            return Verdict()
        moment = passage.location_reference
        repositions = passage.has(REPOSITIONING, Q_DIR_BY_DIRECTION[nominal])
        seen = Sighting(
            passage.identity, nominal, repositions, self._estimate(moment), *self._interval(moment)
        )
        return self._linking.check(seen, faults)

    def _check_message(
        self, passage: Passage, link: Link | None, nominal: int, crossed: int
    ) -> GroupFault | None:
        found = passage.inconsistency(announced=link is not None)
        if found is None:
            return None
        letter, cause = found
        if link is not None:
            fault, reaction = Fault.ANNOUNCED_MESSAGE, link.reaction
        else:
            fault = Fault.LINKED_MESSAGE if passage.linked else Fault.UNLINKED_MESSAGE
            direction = nominal * (crossed if self.mode in CROSSING_COUNTS_IN else 1)
            # 3.16.2.4.4.1 b), 3.16.2.5.1.1 b)
            spared = letter in "ab" and passage.has(INHIBIT_REACTION, Q_DIR_BY_DIRECTION[direction])
            reaction = Reaction.NONE if spared else Reaction.SERVICE_BRAKE
        text = f"in {group_name(passage.identity)}, {cause}"
        clause = f"{CONSISTENCY_CLAUSE[fault]} {letter})"
        return GroupFault(fault, reaction, passage.identity, text, clause)

    def _take_as_lrbg(self, group: Group, link: Link | None) -> None:
        assert group.odometer is not None
        by_linking = link is not None and not link.repositioning
        if link is not None:
            group.nominal, group.accuracy = link.nominal, link.accuracy  # 3.4.2.3.2.2, 3.6.4.2.3
            group.location = link.location if by_linking else group.location
        before = self.lrbg if self.validity is Validity.VALID else None
        if before is not None and before.identity == group.identity:  # 3.4.2.3.3.5
            group.nominal = group.nominal or before.nominal
            group.previous, group.heading = before.previous, before.heading
        elif before is not None and before.crossed == group.crossed:  # 3.4.2.3.3.4
            group.previous = before.identity
        self.validity = Validity.VALID
        self._make_lrbg(group, group.odometer, by_linking)
        self._passed.appendleft(group)

    def _compose(self, passage: Passage, group: Group, link: Link | None) -> GroupMessage:
        backwards = self.mode in CROSSING_COUNTS_IN and group.crossed < 0
        reference = Reference(group, backwards=backwards)
        telegrams = self.translate(passage.telegrams())
        packets: list[Packet] = []
        infill: list[Packet] = []
        infill_group = None
        for telegram in telegrams:  # packet 136 reaches to the end of its telegram (8.4.1.4.4)
            valid = self.valid_packets(telegram.packets, reference)
            plain, named, after = split_infill(valid, reference.nid_c)
            packets += plain
            infill += after
            infill_group = infill_group if named is None else named
        return GroupMessage(
            reference,
            tuple(packets),
            passage.started,
            max(telegram["M_VERSION"] for telegram in telegrams),
            group is self.lrbg,
            link is not None and link.repositioning,
            infill_group,
            tuple(infill),
        )
