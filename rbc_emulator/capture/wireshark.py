"""Writes the Wireshark dissector: our layouts as Lua tables, then the code that walks them."""

from collections.abc import Mapping
from importlib.resources import files
from typing import Final

from etcs_stack.euroradio import ale, reasons, sapdu
from etcs_stack.language import VERSIONS, language_of
from etcs_stack.language.layout import (
    If,
    Item,
    MessageLayout,
    PacketLayout,
    Repeat,
    Text,
    Variable,
)

_HEADING: Final = """\
-- Euroradio over TCP and ETCS radio messages. Written by `rbc-emulator wireshark`: do not edit.
-- Put it in Wireshark's personal plug-in folder, or run tshark -X lua_script:FILE.
"""


class _Code(str):
    """Lua as it stands."""


def _lua(value: object) -> str:
    if isinstance(value, _Code):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        plain = (
            chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\{b:03}" for b in value.encode()
        )
        return f'"{"".join(plain)}"'
    if isinstance(value, Mapping):
        keyed = ((k if str(k).isidentifier() else f"[{_lua(k)}]", v) for k, v in value.items())
        return "{" + ", ".join(f"{key} = {_lua(each)}" for key, each in keyed) + "}"
    if isinstance(value, list | tuple):
        return "{" + ", ".join(map(_lua, value)) + "}"
    return repr(value)


class _Tables:
    """Versions share most variables and layouts, so each is written once, as an entry of `D`."""

    def __init__(self) -> None:
        self.entries: dict[str, int] = {}

    def _shared(self, table: Mapping[str, object]) -> _Code:
        return _Code(f"D[{self.entries.setdefault(_lua(table), len(self.entries) + 1)}]")

    def item(self, item: Item) -> object:
        if isinstance(item, Variable):
            named = ("name", "key", "bits", "title", "unit", "step", "scaled", "coding", "spare")
            # Lua 5.2 has no 64-bit integers, so values are looked up by their digits.
            values = {str(raw): words for raw, words in item.values.items()}
            return self._shared({name: getattr(item, name) for name in named} | {"values": values})
        if isinstance(item, If):
            among = dict.fromkeys(item.values, True)
            return {"when": item.variable.key, "among": among, "items": self._items(item.fields)}
        if isinstance(item, Repeat):
            return {"list": item.name, "first": item.first, "items": self._items(item.fields)}
        if isinstance(item, Text):
            return {"length": self.item(item.length), "character": self.item(item.character)}
        return {"rest": True}

    def _items(self, items: tuple[Item, ...]) -> list[object]:
        return [self.item(item) for item in items]

    def layouts(self, layouts: Mapping[int, PacketLayout | MessageLayout]) -> dict[int, _Code]:
        return {
            nid: self._shared({"name": layout.name, "items": self._items(layout.fields)})
            for nid, layout in layouts.items()
        }


def dissector() -> str:
    """The whole Lua file."""
    tables = _Tables()
    languages = {}
    for version in VERSIONS:
        language = language_of(version)
        languages[version.m_version] = {
            "messages": tables.layouts(language.messages),
            "track": tables.layouts(language.track_packets),
            "train": tables.layouts(language.train_packets),
        }
    common = ("NID_MESSAGE", "L_MESSAGE", "NID_PACKET", "Q_DIR", "L_PACKET", "N_ITER")
    constants = {
        "COMMON": {name: tables.item(language.variables[name]) for name in common},
        "LANGUAGES": languages,
        "PORT": ale.DEFAULT_PORT,
        "ALE_TYPES": ale.TYPE_NAMES,
        "PREFIX_SIZE": ale.PREFIX_SIZE,
        "SAPDU_NAMES": sapdu.NAMES,
        "SAPDU_SIZES": {int(mti): (sizes[0], sizes[-1]) for mti, sizes in sapdu.SIZES.items()},
        "REASONS": {
            f"{reason}/{'' if sub is None else sub}": row.text
            for (reason, sub), row in reasons.REASONS.items()
        },
    }
    lines = [_HEADING, "local D = {}"]
    lines += [f"D[{index}] = {entry}" for entry, index in tables.entries.items()]
    lines += [f"local {name} = {_lua(value)}" for name, value in constants.items()]
    parts = (files(__package__) / name for name in ("etcs.lua", "euroradio.lua"))
    return "\n".join([*lines, *("\n" + part.read_text("ascii") for part in parts)])
