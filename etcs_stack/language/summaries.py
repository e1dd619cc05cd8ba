"""One line that says what a message or a telegram is about, for logs and message ladders."""

from collections.abc import Callable, Mapping
from typing import Final

from etcs_stack.language.catalogue import Language
from etcs_stack.language.layout import Variable
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.values import meaning, shown_text
from etcs_stack.language.version import V2_0, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

_LONGEST_TEXT: Final = 40
# How a message's own variables read. The header is left out: it is much the same in every line.
_PHRASES: Final[Mapping[str, str]] = {
    "M_VERSION": "version {}",
    "D_SR": "distance {}",
    "NID_EM": "stop {}",
    "D_REF": "shifted {}",
    "D_EMERGENCYSTOP": "at {}",
    "D_TAFDISPLAY": "from {}",
    "L_TAFDISPLAY": "for {}",
    "V_SM": "{}",
    "Q_ORIENTATION": "{}",
    "Q_EMERGENCYSTOP": "{}",
    "Q_MARQSTREASON": "reason {}",
    "Q_STATUS": "position {}",
    "Q_INFILL": "{}",
    "Q_DESK": "desk {}",
    "NID_TEXTMESSAGE": "text {}",
}


class _Words:
    """The fields of one packet in words."""

    def __init__(self, language: Language, fields: Fields) -> None:
        self.variables: Mapping[str, Variable] = language.variables
        self.fields = fields

    def __getitem__(self, key: str) -> str:
        return self.of(key, self.fields[key])

    def of(self, key: str, raw: int) -> str:
        return meaning(self.variables[key], raw, self.fields.get("Q_SCALE")) or str(raw)

    def each(self, name: str, key: str) -> str:
        return " ".join(self.of(key, element[key]) for element in self.fields[name])

    def plain(self, key: str) -> bool:
        return self.fields[key] not in self.variables[key].values


def summary(item: Message | Telegram, version: SystemVersion = V2_0) -> str:
    """Like "136 Train position report: FS L2, 80 km/h, 123/101 +250 m"."""
    if isinstance(item, Telegram):
        language = telegram_language(item["M_VERSION"]) or language_of(V2_0)
        title, parts, from_train = _telegram_title(item), [], False
    else:
        language = language_of(version)
        layout = language.messages.get(item.nid)
        if layout is None:
            return f"{item.nid} Unknown message"
        title, from_train = f"{item.nid} {layout.name}", layout.from_train
        parts = _own_fields(item, language)
    phrases = _FROM_TRAIN if from_train else _FROM_TRACK
    for packet in item.packets:
        if not packet.opaque and packet.nid in phrases:
            parts.append(_phrase(phrases[packet.nid], packet, language))
    line = f"{title}: {'; '.join(parts)}" if parts else title
    if not from_train or any(packet.nid > 1 for packet in item.packets):
        numbers = " ".join(f"{p.nid}{'?' * p.opaque}" for p in item.packets)
        line += f" [{numbers}]" if numbers else ""
    return line + (" (ack requested)" if item.get("M_ACK") else "")


def _telegram_title(telegram: Telegram) -> str:
    if telegram.get("Q_MEDIA"):
        return f"Loop {telegram['NID_C']}/{telegram['NID_LOOP']}"
    place = f"{telegram['N_PIG'] + 1} of {telegram['N_TOTAL'] + 1}"
    return f"Balise {telegram['NID_C']}/{telegram['NID_BG']}, {place}"


def _own_fields(message: Message, language: Language) -> list[str]:
    words = _Words(language, message.fields)
    keys = [key for key in message.fields if key in _PHRASES and key in words.variables]
    said = [_PHRASES[key].format(words[key]) for key in keys if key != "D_REF" or message[key]]
    if message.nid == 146 and "T_TRAIN_REF" in message.fields:
        said.append(f"of T_TRAIN {message['T_TRAIN_REF']}")
    return [", ".join(said)] if said else []


def _phrase(phrase: "str | Callable[[_Words], str]", packet: Packet, language: Language) -> str:
    words = _Words(language, packet.fields)
    try:
        return phrase.format_map(words) if isinstance(phrase, str) else phrase(words)
    except KeyError:  # this version has another layout for the packet, or none
        return f"packet {packet.nid}"


def _position(words: _Words) -> str:
    if words.plain("NID_LRBG") and words.plain("D_LRBG"):
        side = {0: "-", 1: "+"}.get(words.fields["Q_DLRBG"], "+/-")
        place = f"{words['NID_LRBG']} {side}{words['D_LRBG']}"
    else:
        place = "position unknown"
    return f"{words['M_MODE']} {words['M_LEVEL']}, {words['V_TRAIN']}, {place}"


def _authority(words: _Words) -> str:
    fields = words.fields
    steps = fields["L_ENDSECTION"] + sum(s["L_SECTION"] for s in fields.get("sections", ()))
    length = _length(steps, fields["Q_SCALE"])
    return f"{length} to the LOA, {words['V_LOA']}" if fields["V_LOA"] else f"{length} to the EOA"


def _length(steps: int, q_scale: int) -> str:
    return {0: f"{steps / 10:g} m", 1: f"{steps} m", 2: f"{steps * 10} m"}.get(q_scale, "?")


def _reporting(words: _Words) -> str:
    when = [f"every {words[key]}" for key in ("T_CYCLOC", "D_CYCLOC") if words.plain(key)]
    if count := len(words.fields.get("locations", ())):
        when.append(f"at {count} location{'s' * (count > 1)}")
    when.append({1: "at every group"}.get(words.fields["M_LOC"], words["M_LOC"]))
    return "report " + ", ".join(when)


def _text(words: _Words) -> str:
    text = words.fields["X_TEXT"]
    return f'"{shown_text(text[:_LONGEST_TEXT])}{"..." * (len(text) > _LONGEST_TEXT)}"'


def _level_transition(words: _Words) -> str:
    where = f"at {words['D_LEVELTR']}" if words.plain("D_LEVELTR") else "now"
    return f"to {words.each('levels', 'M_LEVELTR')} {where}"


_Phrases = Mapping[int, str | Callable[[_Words], str]]
_FROM_TRACK: Final[_Phrases] = {
    **dict.fromkeys((12, 15), _authority),
    **dict.fromkeys((31, 131), "to RBC {NID_C}/{NID_RBC} at {D_RBCTR}"),
    **dict.fromkeys((32, 42), "{Q_RBC} session with RBC {NID_C}/{NID_RBC}"),
    **dict.fromkeys((72, 73), _text),
    41: _level_transition,
    58: _reporting,
    65: "TSR {NID_TSR}: {V_TSR} at {D_TSR} for {L_TSR}",
    66: "revoke TSR {NID_TSR}",
    80: lambda words: f"mode profile {words.each('modes', 'M_MAMODE')}",
    132: "{Q_ASPECT} if in SH",
    137: "{Q_SRSTOP} if in SR",
}
_FROM_TRAIN: Final[_Phrases] = {
    **dict.fromkeys((0, 1), _position),
    2: lambda words: f"versions {words.each('versions', 'M_VERSION')}",
    4: "error: {M_ERROR}",
    5: "train number {NID_OPERATIONAL}",
    11: "length {L_TRAIN}, up to {V_MAXTRAIN}",
}
