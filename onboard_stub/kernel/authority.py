"""Movement authorities, their co-operative shortening (3.8.6), and emergency stops (3.10)."""

from collections.abc import Iterable
from typing import Final

from etcs_stack.language.model import Message
from etcs_stack.modes import Level, Mode
from onboard_stub.kernel.information import MODE_PROFILE, SH_BALISES, Item
from onboard_stub.kernel.state import ETCS_LEVELS, MA_MODES, Part
from onboard_stub.rules.acceptance import Info
from onboard_stub.track import Overrun, Proposal, StopOutcome, TrackNotice
from onboard_stub.track.track import LEVEL_1_MA

_GRANTED: Final = 137
_REFUSED: Final = 138
_STOP_ACKNOWLEDGEMENT: Final = 147
_OUTSIDE_ETCS: Final = frozenset({Mode.UN, Mode.SN})
_BEFORE_THE_MA: Final = (Info.LINKING, Info.SSP, Info.GRADIENT)


class Authority(Part):
    @property
    def end(self) -> float | None:
        """The EOA or LOA."""
        authority = self.track.authority
        return None if authority is None else authority.end

    @property
    def stopped(self) -> bool:
        """Whether an emergency stop is accepted and not revoked."""
        return bool(self.track.emergency_stops)

    def store(self, item: Item) -> None:
        """Packet 12 or 15."""
        kernel, packet, infill = self.kernel, item.packet, item.source.infill
        if packet.nid == LEVEL_1_MA and packet["V_MAIN"] == 0 and not infill:
            self._trip_order(item)
            return
        if packet.nid == LEVEL_1_MA and packet["V_MAIN"] == 0:
            text = f"V_MAIN 0 from {item.source.name} ignored: as infill it is no trip order"
            self.outbox.decide("ignored", text, "3.11.6.5", packet=packet.nid)
        proposal = self._propose(item)
        if proposal is None:
            if packet.nid == LEVEL_1_MA:  # V_MAIN is accepted by a row of its own
                self.track.store(packet, item.reference, infill)
            return
        before = self.end
        if self._accept(item, proposal):
            # A.3.4 is about what was stored: what came with the MA is to outlast it.
            for other in kernel.acceptance.used:
                if other.info in _BEFORE_THE_MA and other.source.infill == infill:
                    kernel.use(other)
            if packet.nid == LEVEL_1_MA:
                self.track.store(packet, item.reference, infill)
        authority, front = proposal.authority, self.position.front
        text = (
            f"MA from {item.source.name} accepted: its {'LOA' if authority.svl is None else 'EOA'}"
        )
        text += f" is {authority.end - front:.0f} m ahead"
        self.outbox.decide("authority", text, "3.8.5.1", distance=round(authority.end - front, 1))
        kernel.requests.authority_received(moved=before is None or abs(authority.end - before) > 1)
        if self.state.mode not in _OUTSIDE_ETCS:  # 5.8.4.1.1
            kernel.override.end("an MA is received", "f" if item.source.from_rbc else "e")

    def shorten(self, item: Item) -> None:
        """Message 9."""
        proposal = self._propose(item)
        if proposal is None:
            return
        margin = self.kernel.monitoring.indication_margin(proposal)
        ahead, granted = proposal.authority.end - self.position.front, margin > 0
        side = "in rear of" if granted else "beyond"
        text = f"shortening to {ahead:.0f} m ahead {'granted' if granted else 'rejected'}: "
        text += f"the front end is {abs(margin):.0f} m {side} its indication limit"
        self.outbox.decide(
            "shortening", text, "3.8.6.1 b)", message=9, granted=granted, margin=round(margin, 1)
        )
        if self.end is not None and proposal.authority.end > self.end + 1:
            text = "the MA of message 9 is longer than the one that it is to shorten"
            self.outbox.decide("warning", text, "3.8.6.1 a)", message=9)
        if granted:
            self._accept(item, proposal)
        answer = Message(
            _GRANTED if granted else _REFUSED, {"T_TRAIN_REF": item.message["T_TRAIN"]}
        )
        self.kernel.reports.send(answer, item.source.session)

    def stop(self, item: Item) -> None:
        """Message 15 or 16."""
        message, source = item.message, item.source
        outcome, notices = self.track.emergency_stop(message, item.reference, source.min_front)
        if outcome is not StopOutcome.PASSED:
            text = f"{item.info} {message['NID_EM']} from {source.name} accepted"
            self.outbox.decide("emergency_stop", text, "3.10.2", message=message.nid)
        if outcome is StopOutcome.UNCONDITIONAL:
            self.state.events[20] = ""
        self.follow(notices)
        fields = {"NID_EM": message["NID_EM"], "Q_EMERGENCYSTOP": int(outcome)}
        self.kernel.reports.send(Message(_STOP_ACKNOWLEDGEMENT, fields), source.session)

    def follow(self, notices: Iterable[TrackNotice]) -> None:
        for notice in notices:
            if isinstance(notice, Overrun):
                self._overrun(f"{notice.text} ({notice.clause})")
            elif notice.situation == "e":
                self.kernel.storage.shorten_to_train("e")
            else:
                self.kernel.storage.shorten(notice.situation, notice.beyond)

    def watch(self) -> None:
        state, position = self.state, self.position
        self.follow(self.track.update(state.now))
        if state.mode not in MA_MODES or (end := self.end) is None:
            return
        level_1 = state.level is Level.L1  # 3.13.10.2.6, 3.13.10.2.7
        if (position.min_antenna if level_1 else position.min_front) > end:
            self._overrun("")
        elif self.track.starts_ahead_of(position.front):
            state.events[69] = ""

    def _overrun(self, detail: str) -> None:
        if self.state.level in ETCS_LEVELS:  # the level switches before the mode does (4.8.1.4)
            self.state.events[12 if self.state.level is Level.L1 else 16] = detail

    def _propose(self, item: Item) -> Proposal | None:
        source, profile = item.source, item.attached.get(MODE_PROFILE)
        made = self.track.propose(item.packet, item.reference, source.time, profile, source.infill)
        if made is None:
            item.explain_attached(self.outbox, "rejected", "3.7.1.1 b)")
        return made

    def _accept(self, item: Item, proposal: Proposal) -> bool:
        """True if stored data were deleted for it."""
        notices = self.track.accept(proposal, item.info is Info.SHORTENING)
        self.follow(notices)
        ordered = {area.mode for area in proposal.mode_profile}
        if Mode.SH in ordered and MODE_PROFILE in item.attached:
            self.kernel.shunting.store_groups(item)
        elif SH_BALISES in item.attached:
            text = f"packet 49 from {item.source.name} ignored: no mode profile orders Shunting"
            self.outbox.decide("ignored", text, "3.12.4.4", packet=SH_BALISES)
        if Mode.LS in ordered and item.source.session is None and not item.source.infill:
            self.kernel.lssma.marked = item.with_ls_marker  # 4.4.19.1.4.8
        return bool(notices)

    def _trip_order(self, item: Item) -> None:
        """3.11.6.4"""
        state = self.state
        if self.kernel.override.active:
            item.explain(self.outbox, "ignored", "its trip order is overridden", "5.8.3.6")
        elif state.mode is Mode.SB:
            item.explain(self.outbox, "ignored", "it is a trip order, and the mode is SB", "4.5.2")
        else:
            state.events[67 if state.mode in _OUTSIDE_ETCS else 18] = item.source.name
