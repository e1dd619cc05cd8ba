"""What is wrong in a message whose layout is sound. A receiver and a checker weigh these apart."""

from collections.abc import Mapping
from functools import cache
from typing import Final, Literal, NamedTuple, TypeAlias

from etcs_stack.language.catalogue import Language
from etcs_stack.language.layout import (
    Q_DIR,
    Items,
    Layout,
    Medium,
    MessageLayout,
    PacketLayout,
    Repeat,
    TelegramLayout,
    Variable,
    same_level,
)
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.version import V2_0, V2_1, VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

ProblemKind: TypeAlias = Literal[
    "spare_value",
    "fixed_value",  # not the value that the SRS prescribes here
    "packet_not_allowed",
    "packet_missing",
    "packet_repeated",
    "packet_order",
    "unknown_packet",
    "malformed_packet",  # skipped by a tolerant decoding
    "unknown_message",
    "unknown_version",
]

_BOTH_DIRECTIONS: Final = 2
# The packets that may be repeated (8.4.1.4.1 to .9), and what must then differ between them.
_REPEATABLE: Final[Mapping[int, tuple[str, ...]]] = {
    44: (),
    65: ("NID_TSR",),
    66: ("NID_TSR",),
    88: ("NID_LX",),
}
_REPEATABLE_IN_BALISE: Final[Mapping[int, tuple[str, ...]]] = {
    **_REPEATABLE,
    0: (),
    6: ("NID_VBCMK", "NID_C"),
    145: (),
    200: (),
    254: (),
}
_NOT_REVOCABLE: Final = 255


class Problem(NamedTuple):
    kind: ProblemKind
    text: str
    clause: str
    packet: int | None = None
    variable: str | None = None

    def __str__(self) -> str:
        return f"{self.text} ({self.clause})"


def content_problems(
    item: Message | Telegram, version: SystemVersion = V2_0, medium: Medium = "rbc"
) -> list[Problem]:
    """Spare values, and packets that are unknown, out of place, repeated or missing.

    A telegram is judged by its own M_VERSION. `medium` is "riu" for a session with an infill unit.
    """
    if isinstance(item, Telegram):
        return _telegram_problems(item)
    language = language_of(version)
    layout = language.messages.get(item.nid)
    if layout is None:
        text = f"system version {version} has no message {item.nid}"
        return [Problem("unknown_message", text, "8.4.4.1.1")]
    found: list[Problem] = []
    _check_fields(layout, item.fields, found)
    packets = item.packets
    if packets:
        _check_packets(language, layout, _allowed(language, layout, medium), packets, found)
    for place, nids in enumerate(layout.mandatory):
        if place >= len(packets) or packets[place].nid not in nids:
            found += _misplaced(layout, packets)
            break
    if len(packets) > 1:
        if not layout.from_train:
            _check_repeats(packets, _REPEATABLE, "8.4.1.4", found)
            _check_companions(language, item, found)
        elif version >= V2_1:
            _check_repeats(packets, {44: ()}, "SRS 3.6.0 8.4.1.5", found)
    elif packets and not layout.from_train:
        _check_companions(language, item, found)
    return found


def _telegram_problems(telegram: Telegram) -> list[Problem]:
    layout = language_of(V2_0).telegrams[telegram.get("Q_MEDIA") == 1]
    found: list[Problem] = []
    _check_fields(layout, telegram.fields, found)
    language = telegram_language(telegram["M_VERSION"])
    if language is None:
        version = SystemVersion.from_wire(telegram["M_VERSION"])
        text = f"the language of system version {version} is unknown"
        return [*found, Problem("unknown_version", text, "3.17.3.5", variable="M_VERSION")]
    packets = telegram.packets
    _check_packets(language, layout, _allowed(language, layout, layout.medium), packets, found)
    repeatable = _REPEATABLE_IN_BALISE if layout.medium == "balise" else _REPEATABLE
    _check_repeats(packets, repeatable, "8.4.1.4", found)
    marker, clause = (200, "6.5.1.6.4") if language.version < V2_0 else (0, "8.4.2.3")
    if marker in language.track_packets and telegram.packet(marker) and packets[0].nid != marker:
        found.append(Problem("packet_order", f"packet {marker} must come first", clause, marker))
    if layout.medium == "loop":  # in a group, the companion may be in another balise
        _check_companions(language, telegram, found)
    return found


@cache
def _allowed(
    language: Language, layout: MessageLayout | TelegramLayout, medium: Medium
) -> frozenset[int]:
    if isinstance(layout, MessageLayout):
        return layout.allowed_packets(medium)
    return language.sent_by(medium) - {255}


def _check_packets(
    language: Language,
    carrier: MessageLayout | TelegramLayout,
    allowed: frozenset[int],
    packets: list[Packet],
    found: list[Problem],
) -> None:
    from_train = isinstance(carrier, MessageLayout) and carrier.from_train
    layouts = language.packets(from_train)
    for packet in packets:
        nid = packet.nid
        layout = layouts.get(nid)
        if layout is None:
            found.append(_unknown(nid, language.version, from_train))
            continue
        if nid not in allowed:
            found.append(_not_allowed(language, carrier, nid))
        if packet.opaque:
            text = f"the content of packet {nid} disagrees with its L_PACKET; it was skipped"
            found.append(Problem("malformed_packet", text, layout.clause, nid))
        else:
            _check_values(_checks(layout), packet.fields, nid, found)


def _unknown(nid: int, version: SystemVersion, from_train: bool) -> Problem:
    others = [str(v) for v in VERSIONS if nid in language_of(v).packets(from_train)]
    hint = f"; it is known in {', '.join(others)}" if others else ""
    text = f"system version {version} has no packet {nid}{hint}"
    return Problem("unknown_packet", text, "7.3.3.4", nid)


def _not_allowed(language: Language, carrier: MessageLayout | TelegramLayout, nid: int) -> Problem:
    if isinstance(carrier, TelegramLayout):
        text = f"a {carrier.name.lower()} may not carry packet {nid}"
        return Problem("packet_not_allowed", text, language.track_packets[nid].clause, nid)
    text = f"message {carrier.nid} may not carry packet {nid}"
    if nid in (carrier.optional_from_riu or ()):
        text += ", unless an RIU sends it"
    if carrier.from_train:
        clause = {132: "8.4.4.4.4", 159: "8.4.4.4.3"}.get(carrier.nid, "8.4.4.4.2")
    else:
        clause = "6.5.1.6.5" if language.version < V2_0 else "8.4.4.4.1"
    return Problem("packet_not_allowed", text, clause, nid)


def _misplaced(layout: MessageLayout, packets: list[Packet]) -> list[Problem]:
    present = {packet.nid for packet in packets}
    names = {nids: "packet " + " or ".join(map(str, nids)) for nids in layout.mandatory}
    missing = [
        Problem("packet_missing", f"message {layout.nid} lacks {name}", layout.clause, nids[0])
        for nids, name in names.items()
        if present.isdisjoint(nids)
    ]
    text = f"message {layout.nid} must start with {', then '.join(names.values())}"
    return missing or [Problem("packet_order", text, "8.4.1.2")]


def _check_repeats(
    packets: list[Packet],
    repeatable: Mapping[int, tuple[str, ...]],
    clause: str,
    found: list[Problem],
) -> None:
    if len({packet.nid for packet in packets}) == len(packets):
        return
    seen: set[tuple[object, ...]] = set()
    for packet in packets:
        nid, names = packet.nid, repeatable.get(packet.nid)
        if packet.opaque or names == () or (nid == 65 and packet.get("NID_TSR") == _NOT_REVOCABLE):
            continue
        q_dir = packet.get("Q_DIR", _BOTH_DIRECTIONS)
        identity = tuple(map(packet.get, names or ()))
        marks = {(nid, way, identity) for way in (0, 1) if q_dir in (way, _BOTH_DIRECTIONS)}
        if marks & seen:
            text = f"packet {nid} is repeated"
            text += " for the same direction" if "Q_DIR" in packet.fields else ""
            text += f" with the same {' and '.join(names)}" if names else ""
            found.append(Problem("packet_repeated", text, clause, nid))
        seen |= marks


def _check_companions(language: Language, item: Message | Telegram, found: list[Problem]) -> None:
    if 203 in language.track_packets and item.packet(203) and not item.packet(3):
        found.append(Problem("packet_missing", "packet 203 needs packet 3", "6.5.1.7.5", 3))
    if 245 in language.track_packets and (network := item.packet(245)):
        needed = network["Q_NETWORKTYPE"] in (1, 2)
        if needed != bool(item.packet(45)):
            text = "packet 45 goes with packet 245 exactly when the network includes GSM-R"
            kind: ProblemKind = "packet_missing" if needed else "packet_not_allowed"
            found.append(Problem(kind, text, language.track_packets[245].clause, 45))


class _Checks(NamedTuple):
    """The variables that have spare values, each with a bound below which it has none."""

    variables: tuple[tuple[str, int, Variable], ...]
    lists: "tuple[tuple[str, _Checks], ...]"


@cache
def _checks(layout: Layout) -> _Checks:
    directed = isinstance(layout, PacketLayout) and Q_DIR in layout.header
    return _checks_of((Q_DIR, *layout.fields) if directed else layout.fields)


def _checks_of(items: Items) -> _Checks:
    variables, lists = [], []
    for item in same_level(items):
        if isinstance(item, Repeat):
            lists.append((item.name, _checks_of(item.fields)))
        elif isinstance(item, Variable) and (item.spare or item.coding == "bcd"):
            variables.append((item.key, 0 if item.coding == "bcd" else item.spare[0][0], item))
    return _Checks(tuple(variables), tuple(lists))


def _check_fields(
    layout: MessageLayout | TelegramLayout, fields: Fields, found: list[Problem]
) -> None:
    _check_values(_checks(layout), fields, None, found)
    for key, value in layout.fixed.items():
        if fields.get(key, value) != value:
            text = f"{key} is {fields[key]}, but must be {value} here"
            clause = "8.4.4.6.3" if key == "M_ACK" and value == 0 else layout.clause
            found.append(Problem("fixed_value", text, clause, variable=key))


def _check_values(checks: _Checks, fields: Fields, nid: int | None, found: list[Problem]) -> None:
    variables, lists = checks
    for key, bound, variable in variables:
        raw = fields.get(key, -1)
        if raw >= bound and variable.is_spare(raw):
            shown = f"0x{raw:X}" if variable.coding == "bcd" else raw
            where = "" if nid is None else f" in packet {nid}"
            text = f"{variable.name} = {shown}{where} is a spare value"
            found.append(Problem("spare_value", text, variable.clause, nid, variable.name))
    for name, inner in lists:
        for element in fields.get(name, ()):
            _check_values(inner, element, nid, found)
