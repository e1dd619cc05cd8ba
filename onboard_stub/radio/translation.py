"""Information of system version 1.x in its 2.0 form (SRS 6.6.3.2, 6.6.3.3)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Final

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.version import SystemVersion
from onboard_stub.outbox import Outbox

# The marks in square brackets are the notes to the table of 6.6.3.2.3.

# [3] NC_DIFF of 1.x: a cant deficiency (NC_CDDIFF), or another category (NC_DIFF).
CANT_DEFICIENCIES: Final = {0: 9, 1: 0, 2: 1, 3: 2, 4: 3, 5: 4, 6: 5, 7: 7, 8: 10, 12: 8, 13: 6}
OTHER_CATEGORIES: Final = {9: 0, 10: 1, 11: 2}
# [5] Up to this many tonnes: M_AXLELOADCAT A, HS17, B1, C2, D2. Above them all: E4.
_AXLE_LOAD_CATEGORIES: Final = ((16, 0), (17, 1), (18, 2), (20, 4), (22.5, 7))
_E4: Final = 11
# [13] M_TRACTION: M_VOLTAGE and NID_CTRACTION.
# fmt: off
_TRACTION_SYSTEMS: Final = {
    0: (0, 0), 1: (3, 10), 2: (1, 12), 3: (1, 13), 5: (4, 14), 6: (4, 1), 7: (1, 2), 8: (1, 3),
    11: (2, 19), 12: (2, 20), 13: (2, 21), 15: (2, 22), 26: (1, 11), 31: (1, 18), 32: (3, 15),
    33: (3, 16), 34: (1, 17), 41: (2, 4), 42: (2, 5), 43: (2, 6), 44: (2, 7), 45: (2, 8),
    46: (2, 9),
}
# fmt: on
_DEFAULTS_OF_VERSION_2: Final = {"Q_NVLOCACC": 12, "V_NVLIMSUPERV": 20}  # A.3.2: 12 m, 100 km/h
_TRACTION_SUITABILITY: Final = 2


def translate_telegrams(telegrams: Sequence[Telegram], outbox: Outbox) -> list[Telegram]:
    """The telegrams of one balise group, or one loop message, with 2.0 packets.

    The headers stay, and so do telegrams of 2.x. A translated packet 3 lacks the national
    values that 1.x does not carry: those keep their stored value (6.6.3.2.3 [1b], [2]).
    """
    old = [telegram["M_VERSION"] >> 4 == 1 for telegram in telegrams]
    if not any(old):
        return list(telegrams)
    translator = _Translator([p for telegram in telegrams for p in telegram.packets], outbox)
    return [
        Telegram(telegram.fields, translator.packets(telegram.packets)) if is_old else telegram
        for telegram, is_old in zip(telegrams, old, strict=True)
    ]


def translate_message(message: Message, outbox: Outbox) -> Message:
    """A message of an RBC or RIU of version 1.x (6.6.3.3.2)."""
    fields = message.fields
    if message.nid in (15, 34):
        fields = {**fields, "D_REF": 0}
    elif message.nid in (40, 41):
        fields = {**fields, "NID_LRBG": UNKNOWN_LRBG}
    packets = _Translator(message.packets, outbox).packets(message.packets)
    return Message(message.nid, fields, packets)


def for_operated_version(packet: Packet, operated: SystemVersion) -> Packet:
    """Finish a packet 3 at the moment when it is used (6.6.3.2.2, 6.6.3.2.3 [1a])."""
    if packet.nid == 3 and operated.major == 1:
        return Packet(3, {**_DEFAULTS_OF_VERSION_2, **packet.fields})
    return packet


class _Translator:
    """Translates the packets of one message: some rules look at the other packets in it."""

    def __init__(self, message: Sequence[Packet], outbox: Outbox) -> None:
        self._message = [packet for packet in message if not packet.opaque]
        self._numbers = {packet.nid for packet in self._message}
        self._outbox = outbox

    def packets(self, packets: Sequence[Packet]) -> list[Packet]:
        translated = []
        for packet in packets:
            if packet.nid == 76:
                self._drop("rejected", 76, "fixed texts of version 1.x are not used", "")
            elif packet.opaque or packet.nid not in _RULES:
                translated.append(packet)
            else:
                nid, rule = _RULES[packet.nid]
                fields = rule(self, packet.fields)
                if fields is not None:
                    translated.append(Packet(nid, fields))
        return translated

    def national_values(self, fields: Fields) -> Fields:
        # 32767 is a distance in 1.x, but "now" in 2.0 (6.5.1.5.26).
        fields = {**fields, "D_VALIDNV": min(fields["D_VALIDNV"], 32766)}
        for packet in self._message:
            directions = {packet.get("Q_DIR"), fields["Q_DIR"]}
            if packet.nid == 203 and directions != {0, 1}:  # [16]
                return {**packet.fields, **fields}
        return fields

    def braking_values(self, fields: Fields) -> None:
        if 3 not in self._numbers:
            self._drop("ignored", 203, "it came without packet 3", "[16]")

    def static_speeds(self, fields: Fields) -> Fields:
        speeds = [
            {**speed, "categories": self._categories(speed["categories"])}
            for speed in fields["speeds"]
        ]
        return {**fields, "speeds": speeds}

    def traction_change(self, fields: Fields) -> Fields | None:
        if 239 in self._numbers:
            self._drop("ignored", 39, "packet 239 takes its place", "[13]")
        elif fields["M_TRACTION"] not in _TRACTION_SYSTEMS:
            cause = f"M_TRACTION {fields['M_TRACTION']} is not interoperable"
            self._drop("ignored", 39, cause, "[13]")
        else:
            return _with_traction(fields)
        return None

    def axle_load_speeds(self, fields: Fields) -> Fields:
        if fields["Q_TRACKINIT"]:
            return {**fields, "D_TRACKINIT": 0}  # [4]
        restrictions = [
            {**restriction, "categories": _axle_load_categories(restriction["categories"])}
            for restriction in fields["restrictions"]
        ]
        return {**fields, "restrictions": restrictions}

    def track_conditions(self, fields: Fields) -> Fields | None:
        if 206 in self._numbers:
            self._drop("ignored", 68, "packet 206 takes its place", "[9]")
            return None
        return _each(fields, "conditions", _non_stopping_area)

    def route_suitability(self, fields: Fields) -> Fields | None:
        if 207 in self._numbers:
            self._drop("rejected", 70, "packet 207 takes its place", "[11]")
            return None
        if fields["Q_TRACKINIT"]:  # [11]
            return fields
        kept, distance = [], 0
        for condition in fields["conditions"]:  # [12]
            distance += condition["D_SUITABILITY"]  # each counts from the one before
            is_traction = condition["Q_SUITABILITY"] == _TRACTION_SUITABILITY
            if is_traction and condition["M_TRACTION"] in _TRACTION_SYSTEMS:
                kept.append({**_with_traction(condition), "D_SUITABILITY": distance})
                distance = 0
        cause = "version 1.x can only give an interoperable traction system"
        if not kept:
            self._drop("rejected", 70, cause, "[12]")
            return None
        if len(kept) < len(fields["conditions"]):
            text = f"part of packet 70 ignored: {cause}"
            self._outbox.decide("ignored", text, "6.6.3.2.3 [12]", packet=70)
        return {**fields, "conditions": kept}

    def plain_text(self, fields: Fields) -> Fields:
        if fields["Q_TEXTCONFIRM"]:  # [6]
            return {**fields, "Q_CONFTEXTDISPLAY": 0, "Q_TEXTREPORT": 0}
        return fields

    def geographical_position(self, fields: Fields) -> Fields:
        return _each(fields, "references", _end_of_calculation)

    def mode_profile(self, fields: Fields) -> Fields:
        return _each(fields, "modes", lambda mode: {**mode, "Q_MAMODE": 1})  # [7]

    def running_number(self, fields: Fields) -> Fields:
        digits = f"{fields['NID_OPERATIONAL']:08X}".replace("F", "")  # [10]
        return {**fields, "NID_OPERATIONAL": int(digits.ljust(8, "F"), 16)}

    def cover_marker(self, fields: Fields) -> Fields:
        return {"NID_VBCMK": fields["NID_VBCMK"]}  # [15]

    def new_track_conditions(self, fields: Fields) -> Fields:
        return _each(fields, "conditions", _renamed_condition)

    def same_fields(self, fields: Fields) -> Fields:
        return fields

    def _categories(self, categories: list[Fields]) -> list[Fields]:
        translated = []
        for category in categories:
            old, speed = category["NC_DIFF"], {"V_DIFF": category["V_DIFF"]}
            if old in CANT_DEFICIENCIES:
                translated.append({"Q_DIFF": 0, "NC_CDDIFF": CANT_DEFICIENCIES[old], **speed})
            elif old in OTHER_CATEGORIES:
                translated.append({"Q_DIFF": 1, "NC_DIFF": OTHER_CATEGORIES[old], **speed})
            else:
                text = f"part of packet 27 ignored: no train belongs to NC_DIFF {old} of 1.x"
                self._outbox.decide("ignored", text, "6.6.3.2.3 [3]", packet=27)
        return translated

    def _drop(self, kind: str, nid: int, cause: str, note: str) -> None:
        clause = f"6.6.3.2.3 {note}".rstrip()
        self._outbox.decide(kind, f"packet {nid} {kind}: {cause}", clause, packet=nid)


# 6.6.3.2.3: the number in 2.0 and the rule, for every packet that is not simply unchanged.
_RULES: Final[Mapping[int, tuple[int, Callable[[_Translator, Fields], Fields | None]]]] = {
    3: (3, _Translator.national_values),
    27: (27, _Translator.static_speeds),
    39: (39, _Translator.traction_change),
    51: (51, _Translator.axle_load_speeds),
    68: (68, _Translator.track_conditions),
    70: (70, _Translator.route_suitability),
    72: (72, _Translator.plain_text),
    79: (79, _Translator.geographical_position),
    80: (80, _Translator.mode_profile),
    140: (140, _Translator.running_number),
    200: (0, _Translator.cover_marker),
    203: (3, _Translator.braking_values),
    206: (68, _Translator.new_track_conditions),
    207: (70, _Translator.same_fields),
    239: (39, _Translator.same_fields),
}


def _each(fields: Fields, name: str, change: Callable[[Fields], Fields]) -> Fields:
    return {**fields, name: list(map(change, fields[name]))} if name in fields else fields


def _with_traction(fields: Fields) -> Fields:
    fields = dict(fields)
    fields["M_VOLTAGE"], nid_ctraction = _TRACTION_SYSTEMS[fields.pop("M_TRACTION")]
    return {**fields, "NID_CTRACTION": nid_ctraction} if fields["M_VOLTAGE"] else fields


def _axle_load_categories(categories: list[Fields]) -> list[Fields]:
    return [
        {"M_AXLELOADCAT": _axle_load_category(old["M_AXLELOAD"]), "V_AXLELOAD": old["V_AXLELOAD"]}
        for old in categories
    ]


def _axle_load_category(half_tonnes: int) -> int:
    return next((code for most, code in _AXLE_LOAD_CATEGORIES if half_tonnes <= 2 * most), _E4)


def _non_stopping_area(condition: Fields) -> Fields:
    return {**condition, "M_TRACKCOND": 0} if condition["M_TRACKCOND"] in (1, 2) else condition


def _end_of_calculation(reference: Fields) -> Fields:
    ends = reference["M_POSITION"] == 2**20 - 1  # [14]
    return {**reference, "M_POSITION": 2**24 - 1} if ends else reference


def _renamed_condition(condition: Fields) -> Fields:
    return {key.removesuffix("BC"): value for key, value in condition.items()}  # M_TRACKCONDBC
