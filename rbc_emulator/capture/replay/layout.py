"""Lays out steps as scenarios are written: on one line where it fits, under the step's key.

YAML libraries choose flow style by depth, not by width, and break lines inside a value.
"""

import json
import re
from typing import Any, Final

_WIDTH: Final = 100
_WORDS: Final = re.compile(r"[A-Za-z$][\w$/.+-]*( [\w$/.+-]+)*", re.ASCII)
_QUANTITY: Final = re.compile(r"-?[\d.]+ [a-z][\w/]*|\d+/\d+", re.ASCII)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_inline(each)}' for key, each in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    is_text = isinstance(value, str) and value.lower() not in ("true", "false", "null")
    if is_text and (_WORDS.fullmatch(value) or _QUANTITY.fullmatch(value)):
        return str(value)
    return json.dumps(value)


def block(value: dict[str, Any] | list[Any], indent: int, outermost: bool = True) -> list[str]:
    pad, lines = " " * indent, []
    if isinstance(value, dict):
        for key, each in value.items():
            line = f"{pad}{key}: {_inline(each)}"
            if len(line) <= _WIDTH or not isinstance(each, dict | list):
                lines.append(line)
            else:
                lines += [f"{pad}{key}:", *block(each, indent + 2, False)]
        return lines
    for each in value:
        line = f"{pad}- {_inline(each)}"
        if isinstance(each, dict) and (outermost or len(line) > _WIDTH):
            first, *rest = block(each, indent + 2, False)
            lines += [f"{pad}- {first.lstrip()}", *rest]
        else:
            lines.append(line)
    return lines
