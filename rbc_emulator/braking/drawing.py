"""The limits of a study as an SVG picture."""

import math
from html import escape
from typing import Final

from etcs_stack.quantities import KMH
from rbc_emulator.braking.study import Study

_WIDTH, _HEIGHT = 960, 560
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 936, 112, 500
_INK, _FAINT, _GRID = "#1f2328", "#59636e", "#e4e7eb"
# The label, the colour and the dashes: no line is told from another by colour alone.
_LINES: Final = {
    "indication": ("Indication", "#0072b2", "7 4"),
    "permitted": ("Permitted", _INK, "none"),
    "warning": ("Warning", "#d98c00", "2 3"),
    "sbi": ("Service brake (SBI)", "#a24fa0", "10 3 2 3"),
    "ebi": ("Emergency brake (EBI)", "#cf222e", "none"),
}


def draw(study: Study) -> str:
    farthest = max(study.preindication, study.row(study.ceiling)["indication"] or 0.0, 50.0)
    start, end = -1.08 * farthest, study.approach.svl + 0.05 * farthest
    lines = study.lines(start, end)
    top = max(speed for _, speed in lines["ebi"]) / KMH * 1.12

    def x(location: float) -> float:
        return round(_LEFT + (location - start) / (end - start) * (_RIGHT - _LEFT), 1)

    def y(kmh: float) -> float:
        return round(_BOTTOM - kmh / top * (_BOTTOM - _TOP), 1)

    def path(points: list[tuple[float, float]]) -> str:
        return " ".join(f"{x(location)},{y(speed / KMH)}" for location, speed in points)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="13" role="img">',
        f"<title>{escape(study.title)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        _text(_LEFT, 30, study.title, "start", _INK, 18),
        _text(_LEFT, 52, study.conditions, "start"),
    ]
    # Down to standstill, though below the target or release speed the limit is not supervised.
    speeds = [study.ceiling * i / 60 for i in range(61)]
    granted = [(min(-(study.row(speed)["indication"] or 0.0), 0.0), speed) for speed in speeds]
    granted += [(start, study.ceiling), (start, 0.0)]
    parts.append(f'<polygon points="{path(granted)}" fill="#e3f0f9"/>')
    for kmh in _ticks(0, top):
        parts += [_line(_LEFT, y(kmh), _RIGHT, y(kmh), _GRID)]
        parts += [_text(_LEFT - 8, y(kmh) + 4, f"{kmh:g}", "end")]
    for location in _ticks(start, end):
        parts += [_line(x(location), _TOP, x(location), _BOTTOM, _GRID)]
        parts += [_text(x(location), _BOTTOM + 18, f"{-location:z.0f}")]
    parts += [
        _text(_LEFT - 8, _TOP - 8, "km/h", "end"),
        _text(500, _BOTTOM + 42, "Metres from the estimated front end to the target"),
    ]
    marks = [(-study.preindication, "Pre-indication", 1)]
    marks.append((0.0, "LOA" if study.approach.target_speed else "EOA", 1))
    if study.approach.svl:
        marks.append((study.approach.svl, "SvL", 0))
    for location, label, above in marks:
        parts.append(_line(x(location), _TOP, x(location), _BOTTOM, _FAINT))
        at, anchor = (x(location), "middle") if above else (x(location) + 4, "start")
        parts.append(_text(at, _TOP + (-8 if above else 14), label, anchor, _INK))
    left = _LEFT
    for name, (label, colour, dashes) in _LINES.items():
        style = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        parts += [
            f'<polyline id="{name}" points="{path(lines[name])}" {style}/>',
            f'<path d="M{left},74h32" {style}/>',
            _text(left + 38, 78, label, "start", _INK),
        ]
        left += 62 + 7 * len(label)
    note = "In the shaded area a shortening to this target is granted"
    parts += [_text(x(-study.preindication) + 10, _BOTTOM - 10, note, "start", "#0072b2"), "</svg>"]
    return "\n".join(parts) + "\n"


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 10
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= rough)
    return [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _line(x1: float, y1: float, x2: float, y2: float, colour: str) -> str:
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" stroke="{colour}"/>'


def _text(
    x: float, y: float, text: str, anchor: str = "middle", colour: str = _FAINT, size: int = 13
) -> str:
    style = f'text-anchor="{anchor}" fill="{colour}" font-size="{size}"'
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(text)}</text>'
