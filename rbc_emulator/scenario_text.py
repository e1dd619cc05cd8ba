"""Writes values as scenarios have them: on one line where it fits, under the step's key.

YAML libraries choose flow style by depth, not by width, and break lines inside a value.
"""

import json
import re
from collections.abc import Mapping
from typing import Any, Final

from etcs_stack.errors import printable

_WIDTH: Final = 100
_WORDS: Final = re.compile(r"[A-Za-z$][\w$/.+-]*( [\w$/.+-]+)*", re.ASCII)
_QUANTITY: Final = re.compile(r"-?[\d.]+( [a-z][\w/]*|m|km|km/h|s)|\d+/\d+", re.ASCII)


def literal(value: Any) -> Any:
    """With each "$" doubled, which a scenario would take for the start of a name."""
    if isinstance(value, Mapping):
        return {literal(key): literal(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [literal(each) for each in value]
    return value.replace("$", "$$") if isinstance(value, str) else value


def inline(value: object) -> str:
    """YAML on one line: JSON, less the quotes that are not needed."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{inline(key)}: {inline(each)}' for key, each in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline, value))}]"
    is_text = isinstance(value, str) and value.lower() not in ("true", "false", "null")
    if is_text and (_WORDS.fullmatch(str(value)) or _QUANTITY.fullmatch(str(value))):
        return str(value)
    # JSON's own escapes would split an emoji into halves that YAML does not join again.
    return printable(json.dumps(value, ensure_ascii=False))


def block(value: dict[str, Any] | list[Any], indent: int, outermost: bool = True) -> list[str]:
    pad, lines = " " * indent, []
    if isinstance(value, dict):
        for key, each in value.items():
            line = f"{pad}{key}: {inline(each)}"
            if len(line) <= _WIDTH or not isinstance(each, dict | list):
                lines.append(line)
            else:
                lines += [f"{pad}{key}:", *block(each, indent + 2, False)]
        return lines
    for each in value:
        line = f"{pad}- {inline(each)}"
        if isinstance(each, dict) and (outermost or len(line) > _WIDTH):
            first, *rest = block(each, indent + 2, False)
            lines += [f"{pad}- {first.lstrip()}", *rest]
        else:
            lines.append(line)
    return lines
