"""Decoded trees and layouts as lines of plain text."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final

from etcs_stack.errors import InputError, printable, suggestion
from etcs_stack.language.catalogue import Language
from etcs_stack.language.layout import (
    N_ITER,
    OTHER_DATA,
    If,
    Items,
    Layout,
    MessageLayout,
    PacketLayout,
    Repeat,
    Text,
    Variable,
    variables_in,
)
from etcs_stack.language.values import amount, shown_text, step_of
from etcs_stack.language.version import V2_0, VERSIONS, SystemVersion
from etcs_stack.language.versions import language_of

_NAME_COLUMN: Final = 30
_MEDIA: Final = {"balise": "balise", "loop": "loop", "rbc": "RBC", "riu": "RIU"}
_CODINGS: Final = {
    "bcd": "decimal digits of 4 bits, left adjusted and filled with F",
    "bitset": "a sum of:",
    "group": "NID_C (10 bits) and NID_BG (14 bits)",
    "version": "X (3 bits) and Y (4 bits) of version X.Y",
    "character": "a character of ISO 8859-1",
}


def tree_text(root: Mapping[str, Any], bits: bool = False) -> str:
    """A result of `tree` for the terminal. With `bits`, each field has its offset and its bits."""
    lines = list(_tree_lines(root, 0, bits))
    lines += [f"Problem: {problem['text']} ({problem['clause']})" for problem in root["problems"]]
    if root["fits"]:
        lines.append(f"It has no problem in system version {', '.join(root['fits'])}.")
    if root["error"]:
        lines.append(f"Fault: {root['error']['text']}")
    return "\n".join(printable(line.rstrip()) for line in lines)


def _tree_lines(node: Mapping[str, Any], depth: int, bits: bool) -> Iterator[str]:
    name = "  " * depth + node["name"]
    if "children" in node:
        number = "" if node["nid"] is None else f"{node['kind'].title()} {node['nid']}: "
        yield " " * 9 * bits + "  " * depth + number + node["name"]
        for child in node["children"]:
            yield from _tree_lines(child, depth + 1, bits)
        return
    if node["name"] == "X_TEXT":
        value = f'"{shown_text(node["meaning"])}"'
    else:
        value = f"{node['raw']:>10}  {node['meaning']}"
    line = f"{name:<{_NAME_COLUMN}}{value}"
    yield f"{node['offset']:>4}+{node['bits']:<3} {line:<62}  {node['binary']}" if bits else line


def explain(kind: str, name: str | int | None = None, version: SystemVersion = V2_0) -> str:
    """The layout and the values of a packet, a message, a telegram or a variable.

    Without a name, the list of that kind. Raises InputError if the version has no such thing.
    """
    language = language_of(version)
    if name is None:
        return "\n".join(_index(kind, language))
    wanted = str(name).strip().lower()
    found = _find(kind, wanted, language)
    if not found:
        others = [str(v) for v in VERSIONS if _find(kind, wanted, language_of(v))]
        hint = suggestion(name, language.variables) if kind == "variable" else ""
        hint = f"; it is known in {', '.join(others)}" if others else hint
        raise InputError(f"system version {version} has no {kind} {name}{hint}")
    describe = (
        _variable(each, language) if isinstance(each, Variable) else _layout(each, language)
        for each in found
    )
    return "\n\n".join("\n".join(line.rstrip() for line in lines) for lines in describe)


def _all_of(kind: str, language: Language) -> list[Layout | Variable]:
    if kind == "variable":
        by_name = {v.name: v for v in language.variables.values() if v.key == v.base}
        return [by_name[name] for name in sorted(by_name)]
    if kind == "packet":
        return [*language.track_packets.values(), *language.train_packets.values()]
    if kind == "message":
        return list(language.messages.values())
    if kind == "telegram":
        return list(language.telegrams)
    raise InputError(f"{kind!r} is none of packet, message, telegram and variable")


def _find(kind: str, wanted: str, language: Language) -> list[Layout | Variable]:
    def names(each: Layout | Variable) -> tuple[str, ...]:
        if isinstance(each, Variable):
            return each.name.lower(), each.base.lower()
        return (
            (str(each.nid),) if isinstance(each, PacketLayout | MessageLayout) else (each.medium,)
        )

    return [each for each in _all_of(kind, language) if wanted in names(each)]


def _index(kind: str, language: Language) -> Iterator[str]:
    for each in _all_of(kind, language):
        if isinstance(each, Variable):
            yield f"{each.name:<24}{each.bits:>3}  {each.title}"
        elif isinstance(each, PacketLayout | MessageLayout):
            yield f"{each.nid:>3}  {'train' if each.from_train else 'track'}  {each.name}"
        else:
            yield f"{each.medium:<8}{each.name}"


def _numbers(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(numbers))) or "none"


def _layout(layout: Layout, language: Language) -> Iterator[str]:
    source = f"({layout.clause}, system version {language.version})"
    if isinstance(layout, PacketLayout | MessageLayout):
        noun = "Packet" if isinstance(layout, PacketLayout) else "Message"
        yield f"{noun} {layout.nid}: {layout.name} {source}"
        media = ", ".join(_MEDIA[medium] for medium in layout.media)
        yield f"From the train to: {media}" if layout.from_train else f"To the train from: {media}"
    else:
        yield f"{layout.name} {source}"
    yield ""
    yield from _items(layout.header + layout.fields, 1)
    yield ""
    if isinstance(layout, PacketLayout):
        carriers = [
            message.nid
            for message in language.messages.values()
            if message.from_train == layout.from_train
            and layout.nid in message.allowed_packets() | message.allowed_packets("riu")
        ]
        yield f"In messages: {_numbers(carriers)}"
        return
    for key, value in layout.fixed.items():
        yield f"{key} is always {value}"
    if isinstance(layout, MessageLayout):
        mandatory = ", ".join(" or ".join(map(str, nids)) for nids in layout.mandatory)
        yield f"Mandatory packets: {mandatory or 'none'}"
        yield f"Optional packets: {_numbers(layout.optional)}"
        if layout.optional_from_riu is not None:
            yield f"Optional packets from an RIU: {_numbers(layout.optional_from_riu)}"
    else:
        yield f"Packets: {_numbers(language.sent_by(layout.medium))}"


def _items(items: Items, depth: int) -> Iterator[str]:
    indent = "  " * depth
    for item in items:
        if isinstance(item, Variable):
            key = f" (key {item.key})" if item.key != item.base else ""
            yield f"{indent + item.name:<{_NAME_COLUMN}}{item.bits:>3}  {item.title}{key}"
            yield from (" " * (_NAME_COLUMN + 7) + line for line in _values(item))
        elif isinstance(item, If):
            low, high = min(item.values), max(item.values)
            yield f"{indent}if {item.variable.name} is {_span(low, high)}:"
            yield from _items(item.fields, depth + 1)
        elif isinstance(item, Repeat):
            if item.first:
                yield f"{indent}{item.name}: one element, N_ITER (5 bits), and that many more"
            else:
                yield from _items((N_ITER,), depth)
                yield f"{indent}{item.name}: N_ITER elements"
            yield from _items(item.fields, depth + 1)
        elif isinstance(item, Text):
            yield from _items((item.length,), depth)
            yield f"{indent}{item.length.name} times:"
            yield from _items((item.character,), depth + 1)
        else:
            yield f"{indent + OTHER_DATA:<{_NAME_COLUMN + 3}}  Bits up to the end of the packet"


def _span(low: int, high: int) -> str:
    return str(low) if low == high else f"{low} to {high}"


def _values(variable: Variable) -> Iterator[str]:
    numbers = _span(variable.minimum, variable.largest)
    if variable.scaled:
        yield f"{numbers}: steps of 10 cm, 1 m or 10 m, by Q_SCALE"
    elif step := step_of(variable, None):
        low, high = (amount(variable, raw, step) for raw in (variable.minimum, variable.largest))
        yield f"{numbers}: {low} to {high}"
    elif variable.coding in _CODINGS:
        yield _CODINGS[variable.coding]
    named = [(raw, raw, words) for raw, words in variable.values.items()]
    for first, last, words in sorted(named + [(*span, "spare") for span in variable.spare]):
        yield f"{f'0x{first:X}' if variable.coding == 'bcd' else _span(first, last)}: {words}"


def _variable(variable: Variable, language: Language) -> Iterator[str]:
    source = f"({variable.clause}, system version {language.version})"
    yield f"{variable.name}: {variable.title} {source}"
    yield f"{variable.bits} bit{'s' * (variable.bits > 1)}"
    yield from (f"  {line}" for line in _values(variable))
    tables: Mapping[str, Mapping[int, Layout]] = {
        "In packets from the track": language.track_packets,
        "In packets from the train": language.train_packets,
        "In messages": language.messages,
    }
    for label, layouts in tables.items():
        if users := [nid for nid, layout in layouts.items() if _uses(layout, variable)]:
            yield f"{label}: {_numbers(users)}"
    if headers := [layout.medium for layout in language.telegrams if _uses(layout, variable)]:
        yield f"In the header of: {', '.join(headers)}"


def _uses(layout: Layout, variable: Variable) -> bool:
    return any(v.base == variable.base for v in variables_in(layout.header + layout.fields))
