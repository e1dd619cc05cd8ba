"""Layouts as tables for the codec: neighbouring variables become one run, read with one shift."""

from functools import cache
from typing import Any, Final, TypeAlias

from etcs_stack.language.layout import If, Items, Layout, Repeat, Text, Variable

# A step is (operation, key or width, detail, inner steps). Plain tuples unpack fastest.
Steps: TypeAlias = tuple[tuple[int, Any, Any, Any], ...]

RUN: Final = 0  # width, ((key, shift, mask), ...), the variables
IF: Final = 1  # key, values, steps
REPEAT: Final = 2  # name, the Repeat, steps
SIGNED: Final = 3  # key, the Variable
TEXT: Final = 4  # key, the Text
REST: Final = 5


@cache
def steps_of(layout: Layout) -> Steps:
    """The steps for what follows the layout's header."""
    return _compile(layout.fields)


def _compile(items: Items) -> Steps:
    steps: list[tuple[int, Any, Any, Any]] = []
    for item in items:
        if isinstance(item, Variable) and item.coding != "signed":
            before = steps.pop()[3] if steps and steps[-1][0] == RUN else ()
            steps.append(_run((*before, item)))
        elif isinstance(item, Variable):
            steps.append((SIGNED, item.key, item, None))
        elif isinstance(item, If):
            steps.append((IF, item.variable.key, frozenset(item.values), _compile(item.fields)))
        elif isinstance(item, Repeat):
            steps.append((REPEAT, item.name, item, _compile(item.fields)))
        elif isinstance(item, Text):
            steps.append((TEXT, item.character.key, item, None))
        else:
            steps.append((REST, None, None, None))
    return tuple(steps)


def _run(variables: tuple[Variable, ...]) -> tuple[int, Any, Any, Any]:
    width = shift = sum(variable.bits for variable in variables)
    cuts = []
    for variable in variables:
        shift -= variable.bits
        cuts.append((variable.key, shift, variable.maximum))
    return RUN, width, tuple(cuts), variables
