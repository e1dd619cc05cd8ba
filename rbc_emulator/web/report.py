"""Self-contained HTML pages, drawn by the same modules as the live page.

Build parts with the functions here and give them to `page`. A plain `str` is always text: only
what these functions return is taken as markup. No JavaScript needs to be written.
"""

import base64
import gzip
import html
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from typing import Any, Final, Literal, TypeAlias
from urllib.parse import quote

from etcs_stack.errors import printable
from etcs_stack.language import SystemVersion, tree

MAX_ROWS: Final = 100_000  # in one ladder
MAX_TREES: Final = 20_000  # in one ladder
_BATCH: Final = 200  # trees that are packed together
_MODULES: Final = ("dom", "numbers", "ladder", "tree", "chart", "lanes", "schematic", "report")
_POLICY: Final = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'"

Tone: TypeAlias = Literal["good", "bad", "warning", "neutral"]
Json: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Html:
    markup: str


Part: TypeAlias = "Html | str | int | float | Sequence[Part] | None"


def _markup(part: Part) -> str:
    if isinstance(part, Html):
        return part.markup
    if isinstance(part, str | int | float):
        return html.escape(printable(str(part), keep="\n\t"))
    return "".join(map(_markup, part or ()))


def _tag(name: str, *parts: Part, **attributes: str | None) -> Html:
    written = "".join(
        f' {key.strip("_").replace("_", "-")}="{_markup(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{_markup(parts)}</{name}>")


def section(title: str, *parts: Part, anchor: str | None = None) -> Html:
    """A panel with a heading. The body of a page is a run of these."""
    return _tag("section", _tag("h2", title), *parts, id=anchor)


def heading(text: str) -> Html:
    return _tag("h3", text)


def paragraph(*parts: Part) -> Html:
    return _tag("p", *parts)


def preformatted(text: str) -> Html:
    return _tag("pre", text)


def facts(values: Mapping[str, Part]) -> Html:
    """Headline figures, side by side."""
    pairs = [_tag("div", _tag("dt", name), _tag("dd", value)) for name, value in values.items()]
    return _tag("dl", pairs, class_="facts")


def table(columns: Sequence[Part], rows: Iterable[Sequence[Part]]) -> Html:
    head = _tag("thead", _tag("tr", [_tag("th", each) for each in columns]))
    body = _tag("tbody", [_tag("tr", [_tag("td", cell) for cell in row]) for row in rows])
    return _tag("div", _tag("table", head, body), class_="table")


def link(text: Part, to: str) -> Html:
    """To an `anchor`, whose folds then open; or, with "frame-12", to that row of the ladder."""
    return _tag("a", text, href=f"#{quote(to)}")


def badge(text: str, tone: Tone = "neutral", to: str | None = None) -> Html:
    """A verdict or a severity; with `to`, also a link."""
    return _tag("a" if to else "span", text, class_=f"badge {tone}", href=to and f"#{quote(to)}")


def fold(summary: Part, *parts: Part, anchor: str | None = None, opened: bool = False) -> Html:
    """What opens on a click. Drawings inside cost the browser nothing until then."""
    state = "" if opened else None
    return _tag("details", _tag("summary", summary), *parts, class_="fold", id=anchor, open=state)


def packed(*parts: Part) -> Html:
    """Kept compressed until it comes into view, for a page of many folds. It holds no anchor."""
    return _drawing("packed", {"packed": _pack(_markup(parts))})


def download(text: str, file_name: str, data: bytes) -> Html:
    """A file inside the page, such as a capture."""
    address = f"data:application/octet-stream;base64,{_base64(data)}"
    return _tag("a", text, href=address, download=file_name)


def ladder(rows: Iterable[Json]) -> Html:
    """The message ladder, with filter, tree and bits.

    A row is what `views.event_json` gives: `time`, `text` and `tone` (train_to_track,
    track_to_train, note, order, trouble or error), and if known `clause`, `nid_engine`, `unit`,
    `side` (train or track), `frame`, and for a message the keys of `views.message_json`.
    """
    listed = [dict(row) for row in rows]
    places: dict[tuple[str, str], tuple[int, int]] = {}
    notes = []
    if len(listed) > MAX_ROWS:
        notes.append(f"The ladder shows the first {MAX_ROWS} of {len(listed)} rows.")
        del listed[MAX_ROWS:]
    for row in listed:
        if "hex" in row:
            key = (row["hex"], row["version"])
            if key in places or len(places) < MAX_TREES:
                row["tree"] = places.setdefault(key, divmod(len(places), _BATCH))
    if any("hex" in row and "tree" not in row for row in listed):
        notes.append(f"The first {MAX_TREES} messages open to their fields.")
    keys = list(places)
    trees = [_packed_trees(keys[start : start + _BATCH]) for start in range(0, len(keys), _BATCH)]
    drawing = _drawing("ladder", {"rows": listed, "trees": trees})
    return Html(_markup([*map(paragraph, notes), drawing]))


def _packed_trees(messages: list[tuple[str, str]]) -> str:
    trees = [
        tree(bytes.fromhex(digits), SystemVersion.parse(operated), tolerant=True)
        for digits, operated in messages
    ]
    return _pack(trees)


def _pack(data: object) -> str:
    return _base64(gzip.compress(json.dumps(data).encode(), compresslevel=6, mtime=0))


def chart(x_label: str, y_label: str, series: Sequence[Json]) -> Html:
    """Each series has `name` and `points`, a list of (x, y) in which a y of None is a break.

    It may have `style` (line, step or dots) and `colour` (blue, red, green, amber, purple, grey).
    """
    return _drawing("chart", {"x_label": x_label, "y_label": y_label, "series": list(series)})


def schematic(line: Json, trains: Sequence[Json] = (), signals: Json | None = None) -> Html:
    """Takes what `views.line_json`, `Overview.trains` and `Overview.signals` give."""
    return _drawing("schematic", {"line": line, "trains": list(trains), "signals": signals or {}})


def _drawing(kind: str, data: Json) -> Html:
    return _tag("div", _script("application/json", data), data_draw=kind)


def _script(kind: str, data: Json) -> Html:
    # With no "<" in it, no text can end the element.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return _tag("script", Html(text), type=kind)


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def page(title: str, *parts: Part, subtitle: str = "") -> str:
    """The whole page, to be saved as UTF-8. It loads nothing from anywhere."""
    # A module from a data: address cannot import by a relative path, so they go by bare names.
    modules = {
        name: "data:text/javascript;charset=utf-8;base64,"
        + _base64(re.sub(r'from "\./(\w+)\.js"', r'from "\1"', _static(f"{name}.js")).encode())
        for name in _MODULES
    }
    head = _tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        Html(f'<meta http-equiv="content-security-policy" content="{_POLICY}">'),
        _tag("title", title),
        _tag("style", Html(_static("drawing.css") + _static("report.css"))),
        _script("importmap", {"imports": modules}),
        _tag("script", Html('import "report";'), type="module"),
    )
    body = _tag(
        "body",
        _tag("header", _tag("h1", title), paragraph(subtitle)),
        _tag("main", *parts),
        _tag("footer", f"rbc-emulator {version('rbc-emulator')}. A test tool, not for safety use."),
    )
    return f"<!doctype html>\n{_tag('html', head, body, lang='en').markup}\n"
