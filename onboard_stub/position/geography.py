"""The track kilometre of the front end (3.6.6)."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from etcs_stack.language.model import Packet
from onboard_stub.outbox import Outbox
from onboard_stub.position.model import Group, group_ids, group_name, metres

NO_MORE: Final = 2**24 - 1  # M_POSITION


class _Announced(NamedTuple):
    offset: float
    value: int
    counting: int  # 1 if it counts up in the group's nominal direction, else -1


class _Marker(NamedTuple):
    location: float
    value: int
    counting: int  # 1 if it counts up along the axis, else -1


class Geography:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._announced: list[tuple[int, _Announced]] = []
        self.ahead: list[_Marker] = []  # their groups are passed, their offsets not yet
        self.current: _Marker | None = None

    def clear(self) -> None:
        self._announced, self.ahead, self.current = [], [], None

    def store(self, packet: Packet, nid_c: int, passed: Sequence[Group]) -> None:
        """`passed` are the groups that it may refer to, the latest first (3.6.6.4.1)."""
        items = packet["references"]
        self.ahead = []
        self._announced = [
            (
                identity,
                _Announced(
                    metres(packet, item["D_POSOFF"]),
                    item["M_POSITION"],
                    1 if item["Q_MPOSITION"] else -1,
                ),
            )
            for item, identity in zip(items, group_ids(items, nid_c), strict=True)
        ]
        named = {identity for identity, _ in self._announced}
        latest = next((group for group in passed if group.identity in named), None)
        if latest is not None:
            self.group_passed(latest)

    def group_passed(self, group: Group) -> None:
        if not self._announced:
            return
        if group.nominal:
            self.ahead += [
                _Marker(group.location + entry.offset, entry.value, entry.counting * group.nominal)
                for identity, entry in self._announced
                if identity == group.identity
            ]
            self.ahead.sort()
        elif any(identity == group.identity for identity, _ in self._announced):
            text = f"packet 79 ignored for {group_name(group.identity)}: it has no orientation"
            self._outbox.decide("ignored", text, "3.6.6.7", packet=79)
        self._announced = [entry for entry in self._announced if entry[0] != group.identity]

    def turn(self) -> None:
        self._announced, self.ahead = [], []  # 3.6.6.4.3
        if self.current is not None:
            location, value, counting = self.current
            self.current = _Marker(-location, value, -counting)

    def value(self, front: float) -> int | None:
        while self.ahead and front >= self.ahead[0].location:
            self.current = self.ahead.pop(0)
        if self.current is None:
            return None
        location, value, counting = self.current
        here = round(value + (front - location) * counting)
        if value == NO_MORE or here < 0:  # 3.6.6.9
            self.current = None
            return None
        return here
