"""Reading users' files: text in any usual encoding, and YAML that remembers its line numbers.

`etcs_stack.schema` checks the result against a model.
"""

import codecs
import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Final

from etcs_stack.errors import InputError, printable

MAX_FILE_BYTES: Final = 16 * 2**20
MAX_DEPTH: Final = 40
MAX_VALUES: Final = 1_000_000  # with aliases expanded

_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORDS: Final = {"": None, "~": None, "null": None, "true": True, "false": False}
# With a leading zero or an exponent it stays text, since it may be hex.
_INTEGER = re.compile(r"[+-]?(0|[1-9][0-9]{0,19})|0x[0-9a-fA-F]{1,16}")
_LINE_START = re.compile(r"^[ \xa0-]*(?:\w+:[ \xa0]+)?", re.MULTILINE)
_FLOAT = re.compile(r"[+-]?([0-9]{1,20}\.[0-9]*|\.[0-9]+)")


class FileError(InputError):
    def __init__(self, source: object, line: int | None, cause: str) -> None:
        super().__init__(f"{source}:{line}: {cause}" if line else f"{source}: {cause}")
        self.source, self.line, self.cause = str(source), line, cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.source, self.line, self.cause)


def _could_be_windows_text(data: bytes) -> bool:
    """Not if it is binary, has bytes that the code page lacks, or is UTF-8 in part."""
    partly_utf_8 = not data.decode(errors="ignore").isascii()
    return not partly_utf_8 and not re.search(rb"[\0-\x08\x81\x8d\x8f\x90\x9d]", data)


@lru_cache(maxsize=256)
def _warn_once(text: str) -> None:
    logging.getLogger(__name__).warning(printable(text))  # to standard error, unless set up


def decode_text(data: bytes, source: object) -> str:
    """UTF-8, UTF-16 or UTF-32, with any line ending; or else Windows-1252, with a warning."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding != "utf-8" or not _could_be_windows_text(data):
            cause = f"byte {error.start} is not valid {encoding.upper()}; save the file as UTF-8"
            raise FileError(source, line, cause) from None
        text = data.decode("cp1252")
        cause = f"not UTF-8, so read as Windows-1252, in which this line has {text[error.start]!r}"
        _warn_once(f"Warning: {source}:{line}: {cause}; if that is wrong, save it as UTF-8")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path | str) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise FileError(path, None, f"cannot be read: {reason}") from None
    if len(data) > MAX_FILE_BYTES:
        raise FileError(path, None, f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return decode_text(data, path)


class YamlMap(dict[Any, Any]):
    """A mapping with its own line and that of each key."""

    def __init__(self, line: int = 0) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[Any, int] = {}


class YamlList(list[Any]):
    """A list with its own line and that of each index."""

    def __init__(self, line: int = 0) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[Any, int] = {}


@dataclass(frozen=True)
class Document:
    source: str
    data: Any

    def line_of(self, path: Iterable[object]) -> int | None:
        """The line of the value at these keys and indices, or of the nearest one around it."""
        node, line = self.data, getattr(self.data, "line", None)
        for step in path:
            lines = getattr(node, "lines", {})
            same = (key for key in lines if str(key).lower() == str(step).lower())
            key = step if step in lines else next(same, None)
            if key is not None:
                node, line = node[key], lines[key]
        return line

    def error(self, path: Iterable[object], cause: str) -> FileError:
        return FileError(self.source, self.line_of(path), cause)


def load_yaml(path: Path | str) -> Document:
    return parse_yaml(read_text(path), str(path))


def parse_yaml(text: str, source: str) -> Document:
    """One YAML document. An empty one has None as its data."""
    documents = [each for each in parse_yaml_stream(text, source) if each.data is not None]
    if len(documents) > 1:
        raise documents[1].error((), "a second YAML document starts here; only one is allowed")
    return documents[0] if documents else Document(source, None)


def parse_yaml_stream(text: str, source: str) -> list[Document]:
    """The documents of a text, which "---" separates."""
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    # The parser would take a minute to get that far.
    if max(2 * text.count(": "), text.count(","), text.count("- ")) > MAX_VALUES:
        raise FileError(source, None, f"more than the limit of {MAX_VALUES:,} values")
    if "\xa0" in text:  # as pasted from a web page or a word processor
        text = _LINE_START.sub(lambda start: start[0].replace("\xa0", " "), text)
    try:
        events = iter(YAML(typ="safe", pure=True).parse(text))
        builder = _Builder(events, source)
        return [
            Document(source, builder.value(next(events), 0))
            for event in events
            if type(event).__name__ == "DocumentStartEvent"
        ]
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        hint = "; indent with spaces, not tabs" if "'\\t'" in problem else ""
        raise FileError(source, line, f"not valid YAML: {problem}{hint}") from None
    except (AssertionError, OverflowError, ValueError) as error:
        if isinstance(error, FileError):
            raise
        # The scanner lets these out for a bad escape or %YAML directive.
        raise FileError(source, None, f"not valid YAML: {error}") from None


def _plain_scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text, 0)
    return float(text) if _FLOAT.fullmatch(text) else text


class _Builder:
    """Builds values from parser events, so that the limits hold before memory is spent."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, its size and its depth
        self._count = 0
        self._deepest = 0

    def _fail(self, event: Any, cause: str) -> FileError:
        return FileError(self._source, event.start_mark.line + 1, cause)

    def _spend(self, event: Any, count: int, depth: int) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._fail(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self._count > MAX_VALUES:
            raise self._fail(event, f"more than the limit of {MAX_VALUES:,} values")

    def value(self, event: Any, depth: int) -> Any:
        kind = type(event).__name__
        if kind == "AliasEvent":
            if event.anchor not in self._anchors:
                raise self._fail(event, f"*{event.anchor} names no finished anchor above it")
            value, size, height = self._anchors[event.anchor]
            self._spend(event, size, depth + height)
            return value
        if event.tag is not None:
            raise self._fail(event, f"the tag {event.tag} is not supported")
        count, outer_deepest, self._deepest = self._count, self._deepest, depth
        self._spend(event, 1, depth)
        if kind == "ScalarEvent":
            value = event.value if event.style else _plain_scalar(event.value)
        else:
            value = (self._mapping if kind == "MappingStartEvent" else self._list)(event, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - count, self._deepest - depth
        self._deepest = max(self._deepest, outer_deepest)
        return value

    def _list(self, start: Any, depth: int) -> YamlList:
        items = YamlList(start.start_mark.line + 1)
        while type(event := next(self._events)).__name__ != "SequenceEndEvent":
            items.lines[len(items)] = event.start_mark.line + 1
            items.append(self.value(event, depth))
        return items

    def _mapping(self, start: Any, depth: int) -> YamlMap:
        mapping = YamlMap(start.start_mark.line + 1)
        last_key, last = None, None
        while type(event := next(self._events)).__name__ != "MappingEndEvent":
            key = self.value(event, depth)
            if isinstance(key, dict | list):
                raise self._fail(event, "a key must be a word or a number")
            value_event = next(self._events)
            value = self.value(value_event, depth)
            if value is None and _splits_a_number(last, event):
                mapping[last_key] = f"{getattr(last, 'value', '')},{event.value}"
            elif key in mapping:
                raise self._fail(event, f"{key!r} is given twice (line {mapping.lines[key]})")
            else:
                mapping[key], mapping.lines[key] = value, event.start_mark.line + 1
            last_key, last = key, value_event
        self._merge(mapping, start)
        return mapping

    def _merge(self, mapping: YamlMap, start: Any) -> None:
        merged = mapping.pop("<<", [])
        mapping.lines.pop("<<", None)
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, YamlMap):
                raise self._fail(start, "'<<' takes a mapping or a list of mappings")
            for key, value in other.items():
                mapping.setdefault(key, value)
                mapping.lines.setdefault(key, other.lines[key])


def _splits_a_number(value: Any, key: Any) -> bool:
    """In `{at: 2,5 km}` YAML takes the decimal comma for a separator."""
    return bool(
        getattr(value, "value", "")[-1:].isdigit()
        and getattr(key, "value", "")[:1].isdigit()
        and key.start_mark.index == value.end_mark.index + 1
    )
