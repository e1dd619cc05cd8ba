"""Euroloop: the End Of Loop Marker and the loop that it announces (3.9.2)."""

import math
from typing import NamedTuple

from etcs_stack.identity import join_id, split_id
from etcs_stack.language.model import Packet, Telegram
from onboard_stub.outbox import Outbox
from onboard_stub.position import (
    Group,
    Position,
    Reference,
    group_ids,
    group_name,
    metres,
    split_infill,
)
from onboard_stub.track.model import INFINITE_DISTANCE, LoopMessage


class _Marker(NamedTuple):
    group: Group
    loop: int  # NID_C and NID_LOOP
    q_sscode: int
    direction: int  # 1 if the loop is oriented as the group, else -1


class Loop:
    def __init__(self, outbox: Outbox, position: Position, fitted: bool) -> None:
        self._outbox = outbox
        self._position = position
        self._fitted = fitted
        self._marker: _Marker | None = None
        self.valid = True  # False while the marker is to be revalidated (4.10, 4.11)

    def store(self, packet: Packet, reference: Reference) -> None:
        if not self._fitted:
            text = "packet 134 ignored: the train has no loop reader"
            self._outbox.decide("ignored", text, "3.9.1.3", packet=packet.nid)
            return
        loop = join_id(reference.nid_c, packet["NID_LOOP"])
        direction = 1 if packet["Q_LOOPDIR"] else -1
        self._marker = _Marker(reference.group, loop, packet["Q_SSCODE"], direction)
        self.valid = True

    def clear(self) -> None:
        self._marker = None

    def hears(self, q_sscode: int) -> bool:
        """Whether a message with this code is received at all. If not, says why."""
        if not self._fitted:
            cause, clause = "the train has no loop reader", "3.9.1.3"
        elif self._marker is None or not self.valid:
            cause, clause = "no EOLM has announced a loop", "3.9.2.10"
        elif q_sscode != self._marker.q_sscode:
            cause = f"it has Q_SSCODE {q_sscode}, and the EOLM gave {self._marker.q_sscode}"
            clause = "3.9.2.9"
        else:
            return True
        self._outbox.decide("ignored", f"loop message not received: {cause}", clause)
        return False

    def read(self, message: Telegram) -> LoopMessage | None:
        """A message that the train `hears`. None if it is not from the announced loop."""
        marker = self._marker
        nid_c, nid_loop = message["NID_C"], message["NID_LOOP"]
        if marker is None or marker.loop != join_id(nid_c, nid_loop):
            announced = "none" if marker is None else "{}/{}".format(*split_id(marker.loop))
            text = f"message of loop {nid_c}/{nid_loop} rejected: the EOLM announced {announced}"
            self._outbox.decide("rejected", text, "3.9.2.6", loop=nid_loop)
            return None
        group = marker.group  # it gives the loop its orientation (3.6.2.4.2)
        reference = Reference(
            Group(group.identity, group.location, group.nominal * marker.direction)
        )
        valid = self._position.valid_packets(message.packets, reference)
        packets, infill_group, infill = split_infill(valid, nid_c)
        return LoopMessage(reference, tuple(packets), infill_group, tuple(infill))

    def sr_end(self, packet: Packet, nid_c: int) -> float | None:
        """Where the SR distance of packet 13 ends (4.4.11.1.3.1 c); None if it does not apply."""
        items = packet["groups"]
        main, *groups = group_ids([packet.fields, *items], nid_c)
        lrbg = self._position.lrbg
        if lrbg is not None and lrbg.identity in groups:
            distance = items[groups.index(lrbg.identity)]["D_SR"]
            if distance == INFINITE_DISTANCE:
                return math.inf
            return lrbg.location + metres(packet, distance)
        if lrbg is not None and lrbg.identity == main:
            cause, clause = f"the main signal's {group_name(main)} is passed", "4.4.11.1.6.7"
        else:
            cause, clause = "the LRBG is none of its reference groups", "4.4.11.1.3.1 c)"
        self._outbox.decide("ignored", f"packet 13 ignored: {cause}", clause, packet=packet.nid)
        return None
