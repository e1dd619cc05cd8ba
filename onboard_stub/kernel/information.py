"""Messages and telegrams as the items of information that 4.8 accepts or rejects one by one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Final

from etcs_stack.language.model import Message, Packet
from onboard_stub.outbox import Outbox
from onboard_stub.position import Reference
from onboard_stub.radio import Session
from onboard_stub.rules.acceptance import Info

NOW: Final = 32767  # D_LEVELTR, D_VALIDNV
MODE_PROFILE: Final = 80
SH_BALISES: Final = 49
SR_BALISES: Final = 63

PACKET_INFO: Final[Mapping[int, Info]] = {
    2: Info.VERSION_ORDER,
    3: Info.NATIONAL_VALUES,
    5: Info.LINKING,
    6: Info.VBC_ORDER,
    12: Info.MA,
    13: Info.SR_LOOP,
    15: Info.MA,
    16: Info.REPOSITIONING,
    21: Info.GRADIENT,
    27: Info.SSP,
    39: Info.CONDITIONS,
    40: Info.CONDITIONS,
    41: Info.LEVEL_ORDER,
    42: Info.SESSION,
    44: Info.OUTSIDE_DATA,
    45: Info.NETWORK,
    46: Info.CONDITIONAL_LEVEL,
    51: Info.AXLE_LOAD,
    52: Info.BRAKING_DISTANCE,
    57: Info.MA_PARAMETERS,
    58: Info.REPORT_PARAMETERS,
    64: Info.TSR_INHIBITION,
    65: Info.TSR,
    66: Info.TSR_REVOCATION,
    67: Info.METAL_MASSES,
    68: Info.CONDITIONS,
    69: Info.CONDITIONS,
    70: Info.SUITABILITY,
    71: Info.ADHESION,
    72: Info.PLAIN_TEXT,
    76: Info.FIXED_TEXT,
    79: Info.GEOGRAPHY,
    88: Info.LEVEL_CROSSING,
    90: Info.TAF_TO_BORDER,
    131: Info.RBC_TRANSITION,
    132: Info.DANGER_FOR_SH,
    133: Info.INFILL_AREA,
    134: Info.EOLM,
    135: Info.STOP_SHUNTING,
    137: Info.STOP_IF_SR,
    138: Info.REVERSING_AREA,
    139: Info.REVERSING_LIMITS,
    140: Info.RUNNING_NUMBER,
    141: Info.TSR_GRADIENT,
    143: Info.RIU_SESSION,
    180: Info.LSSMA_ON,
    181: Info.LS_MARKER,
    254: Info.DEFAULT,
}
# The others (3, 24, 33, 37) only carry packets.
MESSAGE_INFO: Final[Mapping[int, Info]] = {
    2: Info.SR_AUTHORISATION,
    6: Info.TRIP_EXIT,
    8: Info.TRAIN_DATA_ACK,
    15: Info.CONDITIONAL_STOP,
    16: Info.UNCONDITIONAL_STOP,
    18: Info.STOP_REVOCATION,
    27: Info.SH_REFUSED,
    28: Info.SH_AUTHORISED,
    34: Info.TAF_REQUEST,
    38: Info.INITIATION,
    40: Info.TRAIN_REJECTED,
    41: Info.TRAIN_ACCEPTED,
    43: Info.POSITION_CONFIRMED,
    45: Info.COORDINATES,
}
_REQUEST_TO_SHORTEN: Final = 9
# The packets that are accepted or rejected with another item.
_BELONGS_TO: Final = {
    MODE_PROFILE: (Info.MA, Info.SHORTENING),
    SH_BALISES: (Info.MA, Info.SHORTENING, Info.SH_AUTHORISED),
    SR_BALISES: (Info.SR_AUTHORISATION,),
}
_USED_ON_READING: Final = frozenset({0, 145})  # 4.8.2.2, 4.8.2.3

# Lower comes first; the rest is 0. The level order decides on all else (4.8.1.3), linking places it
# (4.8.1.6), and SSP and gradient must cover the MA (3.7.2.3).
_RANK: Final = {
    Info.LEVEL_ORDER: -7,
    Info.CONDITIONAL_LEVEL: -6,
    Info.LINKING: -5,
    Info.SSP: -4,
    Info.GRADIENT: -4,
    Info.MA: -3,
    Info.LS_MARKER: -2,
    Info.TSR_REVOCATION: -1,
    Info.SESSION: 1,  # an order to terminate would cut off the rest
}


@dataclass(frozen=True, slots=True)
class Source:
    """Where and when a set of information came."""

    name: str
    reference: Reference
    time: float  # from which its timers run
    min_front: float  # on reception (4.8.5.7)
    session: Session | None = None
    message: Message | None = None
    infill_group: int | None = None  # what packet 136 names; `reference` is found on acceptance
    repositioning: bool = False

    @property
    def infill(self) -> bool:
        return self.infill_group is not None

    @property
    def from_rbc(self) -> bool:
        return self.session is not None and self.session.is_rbc


@dataclass(eq=False, slots=True)
class Item:
    info: Info
    source: Source
    content: Packet | Message
    attached: dict[int, Packet] = field(default_factory=dict)
    with_ls_marker: bool = False  # which counts at once, even if this item waits in the buffer

    @property
    def packet(self) -> Packet:
        assert isinstance(self.content, Packet)
        return self.content

    @property
    def message(self) -> Message:
        assert self.source.message is not None
        return self.source.message

    @property
    def reference(self) -> Reference:
        return self.source.reference

    def explain(self, outbox: Outbox, kind: str, cause: str, clause: str) -> None:
        """Say what became of it: `kind` is "rejected", "ignored", "buffered" or "deleted"."""
        data: dict[str, object] = {}
        if self.source.message is not None:
            data["message"] = self.source.message.nid
        if isinstance(self.content, Packet):
            data["packet"] = self.content.nid
        whole = isinstance(self.content, Message) or self.info is Info.SHORTENING
        name = f"message {data['message']}" if whole else f"packet {data['packet']}"
        text = f"{name} ({self.info}) from {self.source.name} {kind}: {cause}"
        outbox.decide(kind, text, clause, **data)
        self.explain_attached(outbox, kind, clause)

    def explain_attached(self, outbox: Outbox, kind: str, clause: str) -> None:
        for nid in self.attached:
            text = f"packet {nid} from {self.source.name} {kind} with the {self.info}"
            outbox.decide(kind, text, clause, packet=nid)


def items_of(packets: Iterable[Packet], source: Source, outbox: Outbox) -> list[Item]:
    """The items of one message, in the order in which they are evaluated."""
    message = source.message
    items: list[Item] = []
    if message is not None and message.nid in MESSAGE_INFO:
        items.append(Item(MESSAGE_INFO[message.nid], source, message))
    others = []
    for packet in packets:
        info = PACKET_INFO.get(packet.nid)
        if info is None or packet.opaque:
            others.append(packet)
            continue
        if info is Info.MA and message is not None and message.nid == _REQUEST_TO_SHORTEN:
            info = Info.SHORTENING
        elif info is Info.LSSMA_ON and not packet["Q_LSSMA"]:
            info = Info.LSSMA_OFF
        items.append(Item(info, source, packet))
    if any(item.info is Info.LS_MARKER for item in items):
        for item in items:
            item.with_ls_marker = True
    for packet in others:
        owner = next((i for i in items if i.info in _BELONGS_TO.get(packet.nid, ())), None)
        if owner is not None:
            owner.attached[packet.nid] = packet
        elif packet.nid not in _USED_ON_READING:
            cause, clause = "it is unknown", "3.17.3.11"
            if packet.nid in _BELONGS_TO:
                cause, clause = "it comes without the authority that it belongs to", "3.7.1.1 b)"
            text = f"packet {packet.nid} from {source.name} ignored: {cause}"
            outbox.decide("ignored", text, clause, packet=packet.nid)
    return sorted(items, key=lambda item: _RANK.get(item.info, 0))
