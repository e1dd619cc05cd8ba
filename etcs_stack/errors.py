"""Errors in what users give us, and the wording that they share."""

import difflib
from collections.abc import Iterable
from unicodedata import category


class InputError(ValueError):
    """A file, an option or an order is wrong. The text says where and why."""


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a sentence about a misspelt word: "; did you mean ...?", or nothing."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""


def printable(text: str, keep: str = "") -> str:
    """Escape control characters, so that text from a file or a peer cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c in keep or category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )
