"""Radio faults: what the air does to messages and to connections."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from random import Random
from typing import Annotated, Final, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from etcs_stack.euroradio import ale
from etcs_stack.language import CodecError, decode_message
from etcs_stack.language.version import SystemVersion
from etcs_stack.schema import Distance, Duration, Number, lower_case
from rbc_emulator.bench.alter import altered, check_changes
from rbc_emulator.bench.clock import Call, Clock
from rbc_emulator.bench.events import Direction
from rbc_emulator.rbc.order_parts import Order, listed

MAX_FAULTS = 100
MAX_DELAYED = 1000  # messages in one direction of one connection

Action = Literal[
    "drop",
    "delay",
    "duplicate",
    "reorder",
    "alter",
    "corrupt_mac",
    "cut",
    "refuse",
    "ignore",
    "no_coverage",
]
_ON_ATTEMPTS = ("refuse", "ignore", "no_coverage")
_Byte = Annotated[int, Field(ge=0, le=255)]


class RadioFault(Order):
    """Disturb the radio: messages that match, the connection, or attempts to connect."""

    name = "radio_fault"
    needs_train = False
    outcomes = ("done",)

    action: Annotated[Action, BeforeValidator(lower_case)] = Field(description="What happens.")
    direction: Annotated[Direction | None, BeforeValidator(lower_case)] = Field(
        None, description="train_to_track or track_to_train; by default both."
    )
    message: Annotated[tuple[_Byte, ...], BeforeValidator(listed)] = Field(
        (), description="Only messages with one of these numbers."
    )
    packet: _Byte | None = Field(None, description="Only messages that carry this packet.")
    count: int | None = Field(None, ge=1, description="End after striking this many times.")
    probability: Number = Field(1.0, gt=0, le=1, description="The chance that it strikes.")
    duration: Duration | None = Field(None, alias="for", gt=0, description="End after this time.")
    by: Duration | None = Field(None, gt=0, description="For delay: how long.")
    changes: dict[str, int] = Field(
        {}, alias="set", description="For alter: raw values, such as {M_ACK: 1}."
    )
    start: Distance | None = Field(None, alias="from", description="For no_coverage: from here.")
    to: Distance | None = Field(None, description="For no_coverage: up to here.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.by is not None) != (self.action == "delay"):
            raise ValueError("'by' goes with the action delay, which needs it")
        if bool(self.changes) != (self.action == "alter"):
            raise ValueError("'set' goes with the action alter, which needs it")
        if (self.start is None) != (self.to is None):
            raise ValueError("a stretch needs both 'from' and 'to'")
        if self.start is not None and self.action != "no_coverage":
            raise ValueError("'from' and 'to' go with the action no_coverage")
        if self.action in _ON_ATTEMPTS and self.selects_messages:
            raise ValueError(f"{self.action} takes no 'direction', 'message' or 'packet'")
        if self.action == "no_coverage" and (self.count or self.probability < 1):
            raise ValueError("no_coverage takes no 'count' or 'probability'")
        check_changes(self.changes)
        return self

    @property
    def cuts_at_once(self) -> bool:
        return self.action == "cut" and not self.selects_messages and self.probability == 1

    @property
    def meets_attempts(self) -> bool:
        return self.action in _ON_ATTEMPTS

    @property
    def selects_messages(self) -> bool:
        return bool(self.direction or self.message) or self.packet is not None


class ClearFaults(Order):
    """End the radio faults of one train, or all of them."""

    name = "clear_faults"
    needs_train = False
    outcomes = ("done",)


RADIO_ORDERS: Final[Mapping[str, type[Order]]] = {
    order.name: order for order in (RadioFault, ClearFaults)
}


@dataclass(frozen=True)
class Frame:
    """A message on its way."""

    payload: bytes
    corrupt_mac: bool = False
    packet: ale.Packet | None = None  # in which it came to a proxy


@dataclass
class Channel:
    """One direction of one connection, as faults see it."""

    direction: Direction
    deliver: Callable[[Frame], None]
    cut: Callable[[], None]
    note: Callable[[str], None]  # tells that a fault struck
    held: list[Frame] = field(default_factory=list)  # until the next message has overtaken
    delayed: set[Call] = field(default_factory=set)
    cannot_alter: str = ""  # why not, if no MAC can be made

    def abandon(self) -> int:
        """Forget the messages that are still on their way. Tells how many."""
        count = len(self.held) + len(self.delayed)
        for call in self.delayed:
            call.cancel()
        self.held, self.delayed = [], set()
        return count


@dataclass
class _Active:
    fault: RadioFault
    nid_engine: int | None
    until: float
    left: float


class Faults:
    """The faults in force. Of those that match a message, the first one given strikes."""

    def __init__(self, clock: Clock, random: Random) -> None:
        self._clock = clock
        self._random = random
        self._active: list[_Active] = []

    def __len__(self) -> int:
        if self._active:
            now = self._clock.now
            self._active = [each for each in self._active if each.left and now < each.until]
        return len(self._active)

    def in_force(self) -> list[tuple[int | None, RadioFault]]:
        """Each with the train that it is for, if it is for one."""
        return [(each.nid_engine, each.fault) for each in self._active] if len(self) else []

    def add(self, fault: RadioFault, nid_engine: int | None) -> None:
        until = self._clock.now + (fault.duration or math.inf)
        self._active.append(_Active(fault, nid_engine, until, fault.count or math.inf))

    def clear(self, nid_engine: int | None) -> None:
        self._active = [a for a in self._active if nid_engine not in (None, a.nid_engine)]

    def _of(self, nid_engine: int | None) -> list[_Active]:
        if not self:
            return []
        return [each for each in self._active if each.nid_engine in (None, nid_engine)]

    def _strikes(self, active: _Active) -> bool:
        if self._random.random() >= active.fault.probability:
            return False
        active.left -= 1
        return True

    def out_of_coverage(self, nid_engine: int | None, position: float | None) -> bool:
        return bool(self) and any(
            fault.start is None
            or fault.to is None
            or (position is not None and (position - fault.start) * (position - fault.to) <= 0)
            for fault in (each.fault for each in self._of(nid_engine))
            if fault.action == "no_coverage"
        )

    def on_attempt(self, nid_engine: int | None) -> Action | None:
        """What meets an attempt to connect: "refuse", "ignore" or None."""
        for active in self._of(nid_engine):
            if active.fault.action in ("refuse", "ignore") and self._strikes(active):
                return active.fault.action
        return None

    def carry(
        self,
        channel: Channel,
        payload: bytes,
        nid_engine: int | None,
        version: SystemVersion,
        packet: ale.Packet | None = None,
    ) -> None:
        """Pass a message through whatever fault matches it."""
        frame = Frame(payload, packet=packet)
        overtaken, channel.held = channel.held, []
        for active in self._of(nid_engine):
            fault = active.fault
            if _matches(fault, channel.direction, payload, version) and self._strikes(active):
                if fault.action != "reorder" or not overtaken:
                    self._strike(fault, channel, frame, version)
                    break
                active.left += 1  # this one does the overtaking
        else:
            channel.deliver(frame)
        for earlier in overtaken:
            channel.deliver(earlier)

    def _strike(
        self, fault: RadioFault, channel: Channel, frame: Frame, version: SystemVersion
    ) -> None:
        subject = f"message {frame.payload[0]}"
        match fault.action:
            case "drop":
                channel.note(f"{subject} dropped")
            case "delay" if len(channel.delayed) >= MAX_DELAYED:
                channel.note(f"{subject} dropped: {MAX_DELAYED} are being delayed already")
            case "delay":
                channel.note(f"{subject} delayed by {fault.by:g} s")
                self._delay(channel, frame, fault.by or 0)
            case "duplicate":
                channel.note(f"{subject} duplicated")
                channel.deliver(frame)
                channel.deliver(frame)
            case "reorder":
                channel.note(f"{subject} held back behind the next one")
                channel.held.append(frame)
            case "alter" if channel.cannot_alter:
                channel.note(f"{subject} not altered: {channel.cannot_alter}")
                channel.deliver(frame)
            case "alter":
                payload, text = altered(frame.payload, version, fault.changes, fault.packet)
                channel.note(f"{subject} {text}")
                channel.deliver(replace(frame, payload=payload))
            case "corrupt_mac":
                channel.note(f"{subject} given a wrong MAC")
                channel.deliver(replace(frame, corrupt_mac=True))
            case _:
                channel.note(f"connection cut at {subject}")
                channel.cut()

    def _delay(self, channel: Channel, frame: Frame, seconds: float) -> None:
        def arrive() -> None:
            channel.delayed.discard(call)
            channel.deliver(frame)

        call = self._clock.call_later(seconds, arrive)
        channel.delayed.add(call)


def _matches(
    fault: RadioFault, direction: Direction, payload: bytes, version: SystemVersion
) -> bool:
    if not payload or fault.action in _ON_ATTEMPTS or fault.direction not in (None, direction):
        return False
    if fault.message and payload[0] not in fault.message:
        return False
    try:
        return fault.packet is None or bool(decode_message(payload, version).packet(fault.packet))
    except CodecError:
        return False
