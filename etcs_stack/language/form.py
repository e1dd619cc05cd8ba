"""The form in which people write a message or a telegram (docs/language.md), and its inverse."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Final, TypeAlias

from etcs_stack.errors import InputError, suggestion
from etcs_stack.language.catalogue import Language
from etcs_stack.language.encoder import encode_message, encode_telegram
from etcs_stack.language.errors import EncodeError
from etcs_stack.language.layout import (
    END_OF_INFORMATION,
    L_MESSAGE,
    L_PACKET,
    N_ITER,
    NID_MESSAGE,
    NID_PACKET,
    OTHER_DATA,
    Q_DIR,
    TRACK_HEADER,
    TRAIN_HEADER,
    If,
    Items,
    Repeat,
    Rest,
    Text,
    Variable,
    key_of,
    same_level,
)
from etcs_stack.language.model import Fields, Message, Packet, Telegram
from etcs_stack.language.problems import content_problems
from etcs_stack.language.units import METRES_PER_STEP, from_metres
from etcs_stack.language.values import accepted, metres_in, raw_value, steps_in, written
from etcs_stack.language.version import V2_0, SystemVersion
from etcs_stack.language.versions import language_of, telegram_language

Path: TypeAlias = tuple[str | int, ...]
Resolver: TypeAlias = Callable[[Variable, Any, Path], Any]

DEFAULTS: Final[Mapping[str, object]] = {
    "M_ACK": "no",
    "Q_DIR": "both",
    "V_LOA": 0,
    "T_LOA": "infinite",
    "T_CYCLOC": "never",
    "D_CYCLOC": "never",
    "N_PIG": 0,
    "N_TOTAL": 0,
    "M_DUP": "none",
    "M_MCOUNT": "fits all",
    "Q_LINK": "unlinked",
}
_MEDIA: Final = ("balise", "loop")  # by Q_MEDIA
_NEEDS_FORCE: Final = 'add "force: true" to send it all the same'


class Metres(float):
    """A distance that a resolver has worked out. It is rounded to the nearest step."""


def from_form(
    form: object,
    version: SystemVersion = V2_0,
    defaults: Mapping[str, object] | None = None,
    resolve: Resolver | None = None,
    force: bool = False,
) -> Message | Telegram:
    """Build what a form describes, or raise EncodeError with the `path` to the value in the form.

    `defaults` has values for variables that are left out, by key; whole numbers in it are raw.
    `resolve(variable, value, path)` sees every value of the form once, in wire order, and gives it
    back or gives another, such as `Metres`. With `force`, here or in the form, wrong lengths, spare
    values and packets that do not belong are let through.
    """
    given = _Given(form, ())
    force = _truth(given.take("force")) or force
    builder = _Builder(defaults or {}, resolve, force)
    item: Message | Telegram
    if given.has("telegram"):
        item = builder.telegram(given, version)
        encode_telegram(item)
    elif given.has("message"):
        item = builder.message(given, version)
        encode_message(item, version)
    else:
        raise EncodeError('a form starts with "message: NUMBER" or "telegram: balise" (or loop)')
    problems = content_problems(item, version)
    if problems and not force and content_problems(item, version, "riu"):
        places = (i for i, packet in enumerate(item.packets) if packet.nid == problems[0].packet)
        place = next(places, None)
        path = () if place is None else ("packets", place)
        raise EncodeError(f"{problems[0]}; {_NEEDS_FORCE}", path)
    return item


def packet_from_form(
    form: object,
    version: SystemVersion = V2_0,
    defaults: Mapping[str, object] | None = None,
    resolve: Resolver | None = None,
    force: bool = False,
    from_train: bool = False,
) -> Packet:
    """One packet, as `from_form` reads it in a list of packets."""
    builder = _Builder(defaults or {}, resolve, force)
    return builder.packet(_Given(form, ()), language_of(version), from_train)


def to_form(item: Message | Telegram, version: SystemVersion = V2_0) -> dict[str, Any]:
    """The form of a decoded message or telegram, which `from_form` turns into the same again."""
    form: dict[str, Any]
    if isinstance(item, Telegram):
        language = telegram_language(item["M_VERSION"]) or language_of(V2_0)
        form = {"telegram": _MEDIA[item["Q_MEDIA"]]}
        items: Items = (*language.telegrams[item["Q_MEDIA"]].fields, Rest())
        layouts = language.track_packets
    else:
        form = {"message": item.nid}
        items = language_of(version).messages[item.nid].fields
        layouts = language_of(version).packets_of(item.nid)
    form |= _written(items, item.fields, item.get("Q_SCALE"))
    for packet in item.packets:
        items = (Q_DIR, Rest()) if packet.opaque else (Q_DIR, *layouts[packet.nid].fields)
        content = _written(items, packet.fields, packet.get("Q_SCALE"))
        form.setdefault("packets", []).append({"packet": packet.nid, **content})
    if content_problems(item, version):
        form["force"] = True
    return form


def _written(items: Items, fields: Fields, q_scale: int | None) -> dict[str, Any]:
    form: dict[str, Any] = {}
    for item in same_level(items):
        key = key_of(item)
        if key not in fields:
            continue
        if isinstance(item, Variable):
            form[key] = written(item, fields[key], q_scale)
        elif isinstance(item, Repeat):
            form[key] = [_written(item.fields, element, q_scale) for element in fields[key]]
        else:
            form[key] = fields[key]
    return form


def _truth(value: object) -> bool:
    if str(value).lower() not in ("none", "true", "false", "yes", "no"):
        raise EncodeError("must be true or false", ["force"])
    return str(value).lower() in ("true", "yes")


@contextmanager
def _at(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise EncodeError(str(error), path) from None


class _Given:
    """One mapping of a form. Keys are taken out as they are used, in any letter case."""

    def __init__(self, form: object, path: Path) -> None:
        if not isinstance(form, Mapping):
            raise EncodeError("must be a mapping of names to values", path)
        self.path = path
        self._left: dict[str, tuple[str, Any]] = {}
        for key, value in form.items():
            if str(key).lower() in self._left:
                raise EncodeError("is given twice", (*path, str(key)))
            self._left[str(key).lower()] = str(key), value

    def has(self, key: str) -> bool:
        return key.lower() in self._left

    def spelling(self, variable: Variable) -> str:
        """A variable may go by the name that its version has for it."""
        by_name = variable.key == variable.base and not self.has(variable.key)
        return variable.name if by_name else variable.key

    def take(self, key: str) -> Any:
        return self._left.pop(key.lower(), (key, None))[1]

    def finish(self, items: Items, *other_keys: str) -> None:
        for lower, (key, _) in self._left.items():
            known = [*map(key_of, same_level(items)), *other_keys]
            if lower in map(str.lower, known):
                cause = "is not sent with the values that the qualifiers before it have"
            else:
                hint = suggestion(key, known) or f"; there are {', '.join(known) or 'none'}"
                cause = f"there is no such field here{hint}"
            raise EncodeError(cause, (*self.path, key))


@dataclass
class _Builder:
    defaults: Mapping[str, object]
    resolve: Resolver | None
    force: bool
    # The distances of the packet in hand, which wait for the choice of Q_SCALE.
    distances: list[tuple[Fields, Variable, float, Path]] = field(default_factory=list)
    raw_distances: bool = False

    def message(self, given: _Given, version: SystemVersion) -> Message:
        with _at(("message",)):
            nid = raw_value(NID_MESSAGE, given.take("message"))
        language = language_of(version)
        if nid not in language.messages:
            raise EncodeError(f"system version {version} has no message {nid}", ["message"])
        layout = language.messages[nid]
        packets = given.take("packets")
        fields = self.whole(layout.fields, given, {**self.defaults, **layout.fixed}, L_MESSAGE)
        return Message(nid, fields, self.packets(packets, language, layout.from_train))

    def telegram(self, given: _Given, version: SystemVersion) -> Telegram:
        medium = str(given.take("telegram")).lower()
        if medium not in _MEDIA:
            raise EncodeError("must be balise or loop", ["telegram"])
        layout = language_of(V2_0).telegrams[_MEDIA.index(medium)]
        packets = given.take("packets")
        items = (*layout.fields, Rest()) if given.has(OTHER_DATA) else layout.fields
        defaults = {"M_VERSION": version.m_version, **self.defaults, **layout.fixed}
        fields = self.whole(items, given, defaults, None)
        if fields["Q_MEDIA"] != layout.fixed["Q_MEDIA"]:
            raise EncodeError(f'disagrees with "telegram: {medium}"', ["Q_MEDIA"])
        if packets and OTHER_DATA in fields:
            raise EncodeError("takes the place of packets; give one of the two", [OTHER_DATA])
        language = telegram_language(fields["M_VERSION"]) or language_of(V2_0)
        built = self.packets(packets, language, from_train=False)
        if built and built[-1].nid == END_OF_INFORMATION:
            built.pop()
        return Telegram(fields, built)

    def packets(self, forms: object, language: Language, from_train: bool) -> list[Packet]:
        if not isinstance(forms, list | None):
            raise EncodeError("must be a list", ["packets"])
        given = (_Given(form, ("packets", index)) for index, form in enumerate(forms or ()))
        return [self.packet(each, language, from_train) for each in given]

    def packet(self, given: _Given, language: Language, from_train: bool) -> Packet:
        if not given.has("packet"):
            raise EncodeError('a packet starts with "packet: NUMBER"', given.path)
        with _at((*given.path, "packet")):
            nid = raw_value(NID_PACKET, given.take("packet"))
        layout = language.packets(from_train).get(nid)
        if layout is None and not given.has(OTHER_DATA):
            side = "train" if from_train else "track"
            cause = f"system version {language.version} has no packet {nid} from the {side}"
            raise EncodeError(f"{cause}; to send one, give its bits as OTHER_DATA", given.path)
        open_ended = layout and any(isinstance(item, Rest) for item in layout.fields)
        opaque = given.has(OTHER_DATA) and not (open_ended and given.has("NID_XUSER"))
        if layout and not opaque:
            header, items = layout.header, layout.fields
        else:
            header, items = TRAIN_HEADER if from_train else TRACK_HEADER, (Rest(),)
        # A telegram's own NID_BG is never what a packet in it means.
        defaults = {key: value for key, value in self.defaults.items() if key != "NID_BG"}
        items = (Q_DIR, *items) if Q_DIR in header else items
        length = L_PACKET if L_PACKET in header else None
        return Packet(nid, self.whole(items, given, defaults, length), opaque)

    def whole(
        self, items: Items, given: _Given, defaults: Mapping[str, object], length: Variable | None
    ) -> Fields:
        """A packet, or what a message has before its packets: all that one Q_SCALE governs."""
        self.distances, self.raw_distances = [], False
        fields: Fields = {}
        if length:
            self.forced(length, length.key, given, fields)
        self.level(items, given, {**DEFAULTS, **defaults}, fields, {})
        if fields.get("Q_SCALE", 0) is None:
            fields["Q_SCALE"] = self.best_scale()
        for target, variable, metres, path in self.distances:
            with _at(path):
                target[variable.key] = _in_steps(variable, metres, fields["Q_SCALE"])
        return fields

    def best_scale(self) -> int:
        """Metres, unless only another scale holds every distance."""
        for q_scale in () if self.raw_distances else (1, 0, 2):
            try:
                for _, variable, metres, _ in self.distances:
                    _in_steps(variable, metres, q_scale)
            except EncodeError:
                continue
            return q_scale
        return 1

    def level(
        self,
        items: Items,
        given: _Given,
        defaults: Mapping[str, object],
        fields: Fields,
        outer: Fields,
    ) -> None:
        """Fill one mapping. A misspelt key is reported rather than the variable that it misses."""
        try:
            self.fill(items, given, defaults, fields, outer)
        except _Missing as missing:
            for item in same_level(items):
                given.take(given.spelling(item) if isinstance(item, Variable) else key_of(item))
            for item in same_level(items):
                if isinstance(item, Repeat | Text):
                    given.take(item.count_key if isinstance(item, Repeat) else item.length.key)
            given.finish(items)
            raise EncodeError(missing.cause, missing.path) from None
        given.finish(items)

    def fill(
        self,
        items: Items,
        given: _Given,
        defaults: Mapping[str, object],
        fields: Fields,
        outer: Fields,
    ) -> None:
        for item in items:
            if isinstance(item, Variable):
                self.variable(item, items, given, defaults, fields)
            elif isinstance(item, If):
                if {**outer, **fields}[item.variable.key] in item.values:
                    self.fill(item.fields, given, defaults, fields, outer)
            elif isinstance(item, Repeat):
                self.forced(N_ITER, item.count_key, given, fields)
                fields[item.name] = self.elements(item, given, defaults, fields)
            elif isinstance(item, Text):
                self.forced(item.length, item.length.key, given, fields)
                fields[item.character.key] = _text(item.character.key, given)
            else:
                with _at((*given.path, OTHER_DATA)):
                    fields[OTHER_DATA] = _opaque_bits(given.take(OTHER_DATA))

    def variable(
        self,
        variable: Variable,
        siblings: Items,
        given: _Given,
        defaults: Mapping[str, object],
        fields: Fields,
    ) -> None:
        key = given.spelling(variable)
        path = (*given.path, key)
        value: object
        if given.has(key):
            value = given.take(key)
            with _at(path):
                value = self.resolve(variable, value, path) if self.resolve else value
        elif variable.key in defaults:
            value = defaults[variable.key]
            value = hex(value) if variable.coding == "bcd" and isinstance(value, int) else value
        elif variable.key == "Q_SCALE":
            fields["Q_SCALE"] = None
            return
        elif (value := _implied(variable, siblings, given)) is None:
            raise _Missing(f"{variable.key} is missing; {accepted(variable)}", given.path)
        with _at(path):
            metres = value if isinstance(value, Metres) else metres_in(variable, value)
            if metres is not None:
                fields[variable.key] = None
                self.distances.append((fields, variable, metres, path))
                return
            raw = fields[variable.key] = raw_value(variable, value)
            if variable.is_spare(raw) and not self.force:
                raise EncodeError(f"{value} is a spare value ({variable.clause}); {_NEEDS_FORCE}")
        self.raw_distances |= variable.scaled and raw != 0 and raw not in variable.values

    def elements(
        self, repeat: Repeat, given: _Given, defaults: Mapping[str, object], outer: Fields
    ) -> list[Fields]:
        path = (*given.path, repeat.name)
        if repeat.first and not given.has(repeat.name):
            names = ", ".join(map(key_of, same_level(repeat.fields)))
            raise _Missing(f"{repeat.name} is missing; it is a list of {{{names}}}", given.path)
        forms = given.take(repeat.name)
        least, most = int(repeat.first), N_ITER.maximum + repeat.first
        if not isinstance(forms, list | None) or not least <= len(forms or ()) <= most:
            raise EncodeError(f"must be a list of {least} to {most} elements", path)
        elements: list[Fields] = []
        for index, form in enumerate(forms or ()):
            only = repeat.fields[0]
            if len(repeat.fields) == 1 and isinstance(only, Variable):
                form = form if isinstance(form, Mapping) else {only.key: form}
            elements.append({})
            self.level(repeat.fields, _Given(form, (*path, index)), defaults, elements[-1], outer)
        return elements

    def forced(self, variable: Variable, key: str, given: _Given, fields: Fields) -> None:
        if given.has(key):
            with _at((*given.path, key)):
                if not self.force:
                    raise EncodeError(f"is computed; leave it out, or {_NEEDS_FORCE}")
                fields[key] = raw_value(variable, given.take(key))


class _Missing(EncodeError):
    pass


def _implied(qualifier: Variable, siblings: Items, given: _Given) -> int | None:
    """The value of a qualifier that is left out, where the fields that are given settle it."""
    branches = [i for i in siblings if isinstance(i, If) and i.variable.key == qualifier.key]
    used: list[Collection[int]] = [
        branch.values
        for branch in branches
        if any(given.has(key_of(item)) for item in same_level(branch.fields))
    ]
    if used:
        return next(iter(used[0])) if len(used[0]) == 1 else None
    return 0 if branches and qualifier.bits == 1 else None


def _in_steps(variable: Variable, metres: float, q_scale: int) -> int:
    if isinstance(metres, Metres) and q_scale < len(METRES_PER_STEP):
        metres = from_metres(metres, q_scale) * METRES_PER_STEP[q_scale]
    return steps_in(variable, metres, q_scale)


def _text(key: str, given: _Given) -> str:
    if not given.has(key):
        raise _Missing(f"{key} is missing", given.path)
    text = given.take(key)
    if not isinstance(text, str):
        raise EncodeError("must be text; put it in quotes", (*given.path, key))
    return text


def _opaque_bits(value: object) -> str:
    text = "".join(value.lower().split()) if isinstance(value, str) else "?" * (value is not None)
    if text.startswith("0x") and not text[2:].strip("0123456789abcdef"):
        return "".join(f"{int(digit, 16):04b}" for digit in text[2:])
    if text.strip("01"):
        raise EncodeError('must be bits like "0101" or hex like "0x1F", in quotes')
    return text
