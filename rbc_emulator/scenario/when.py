"""The key `when`. A slip in it would skip steps in silence, so what can never hold is refused."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from etcs_stack.errors import InputError
from rbc_emulator.scenario.expressions import Quantity, amount
from rbc_emulator.scenario.scope import RANGE_SIGN, Later, Raw, Scope, listed, same_word
from rbc_emulator.scenario.wanted import Anything, show, wanted

Axes = Mapping[str, Sequence[object]]  # every value that each parameter takes in a file


def holds(when: object, scope: Scope, axes: Axes | None = None) -> bool | None:
    """Whether each named value is as wanted; of a list of such mappings, any one.

    None if only the run will tell.
    """
    if not listed(when) or not all(isinstance(case, Mapping) and case for case in listed(when)):
        raise InputError("'when' takes names with values, like {mode: [FS, OS]}")
    found = unsure = False
    for case in listed(when):
        verdicts = []
        for key, written in case.items():
            name, filled = str(key).removeprefix("$").lower(), scope.fill(written)
            value, later = scope.look_up(name), isinstance(scope.raw(name), Later)
            unsure |= scope.guessed
            for word in _words(written):
                if later:
                    _refuse_other_kind(name, word, value)
                elif axes:
                    _refuse_stranger(name, word, scope, axes)
            verdicts.append(wanted(filled, Anything())([] if value is None else [value]))
        found |= all(verdicts)
    return None if unsure else found


def _words(written: object) -> Iterator[object]:
    """The single values that it names outright."""
    if isinstance(written, Mapping):
        if not any(same_word(key, "choose") for key in written):
            for key, each in written.items():
                yield from () if str(key).lower() in ("min", "max") else _words(each)
    elif isinstance(written, list | tuple):
        for each in written:
            yield from _words(each)
    elif written is not None and (text := str(written).strip().lower()):
        computed = "$" in text or text.endswith((" ahead", " behind")) or RANGE_SIGN.search(text)
        if not computed and text not in ("absent", "present"):
            yield written


def _refuse_other_kind(name: str, word: object, sample: object) -> None:
    if isinstance(sample, bool) and str(word).lower() not in ("true", "false"):
        raise InputError(f"{word!r} is not a value of {name}, which is true or false")
    if isinstance(sample, Raw | Quantity):
        try:
            amount(word)
        except InputError:
            raise InputError(f"{word!r} is not a value of {name}, which is a number") from None


def _refuse_stranger(name: str, word: object, scope: Scope, axes: Axes) -> None:
    first = name.partition(".")[0]
    # A sub-scenario or `set` may have given the name another meaning.
    if first not in axes or any(first in inner for inner in scope.values.maps[:-1]):
        return
    if scope.values.get(first) not in axes[first]:
        return
    values: list[Any] = []
    for each in axes[first]:
        with suppress(InputError):
            values.append(scope.inner({first: each}).raw(name))
    if not wanted(word, Anything())(values):
        known = ", ".join(dict.fromkeys(map(show, values)))[:200]
        raise InputError(f"{word!r} is not a value of {name}; there are {known}")
