"""A layout as a Python function that reads it, written from its steps when first needed.

That is faster than walking the steps for every message. Only declarations go into the
source, never input. The bytes are one integer, and a place is the number of bits `left` after it:
past the last byte a shift is negative, and raises ValueError.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, Final, TypeAlias

from etcs_stack.language.layout import L_PACKET, N_ITER, OTHER_DATA, Q_DIR, Layout
from etcs_stack.language.model import Fields
from etcs_stack.language.reading import bit_string
from etcs_stack.language.steps import IF, REPEAT, RUN, SIGNED, TEXT, Steps, steps_of

# (number, place after the header, place where the packet ends) -> fields, new place
Read: TypeAlias = Callable[[int, int, int], tuple[Fields, int]]

_SMALL_BITS: Final = 30  # one digit of a CPython integer


@cache
def reader_of(layout: Layout) -> Read:
    steps = steps_of(layout)
    # The first run goes into a dict display, which is made at its full size at once.
    entries = [f"'Q_DIR': number >> start + {L_PACKET.bits} & 3"] * (Q_DIR in layout.header)
    opening, keys = ["left = start"], set()
    if steps and steps[0][0] == RUN:
        (_, width, cuts, _), steps = steps[0], steps[1:]
        opening = [f"left = start - {width}"]
        entries += [f"{name!r}: {value}" for name, value in _values(cuts)]
        keys = {name for name, _, _ in cuts}
    opening.append(f"fields0 = {{{', '.join(entries)}}}")
    body = [*opening, *_lines(steps, [keys]), "return fields0, left"]
    source = "\n".join(["def read(number, start, end):", *_indented(body)])
    names: dict[str, Any] = {"bit_string": bit_string}
    exec(compile(source, f"<layout of {layout.name}>", "exec"), names)
    read: Read = names["read"]
    return read


def _values(cuts: Sequence[tuple[str, int, int]]) -> Iterator[tuple[str, str]]:
    """Keys and expressions for a run that ends at `left`, to be evaluated in this order.

    Neighbours are cut from a small piece of the number, since small integers shift faster.
    """
    low = None
    for name, shift, mask in cuts:
        piece = "piece"
        if low is None or shift < low:
            top = shift + mask.bit_length()
            low = min([shift, *(s for _, s, _ in cuts if top - s <= _SMALL_BITS)])
            piece = f"number >> left + {low}" if low else "number >> left"
            if low < shift:
                piece = f"(piece := {piece} & {(1 << top - low) - 1})"
        yield name, f"{piece} >> {shift - low} & {mask}" if shift > low else f"{piece} & {mask}"


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _lines(steps: Steps, levels: list[set[str]]) -> Iterator[str]:
    """`levels` has the keys read so far at each depth of nesting; the last is being filled."""
    depth = len(levels) - 1
    fields = f"fields{depth}"
    for operation, key, detail, inner in steps:
        if operation == RUN:
            yield f"left -= {key}"
            for name, value in _values(detail):
                levels[-1].add(name)
                yield f"{fields}[{name!r}] = {value}"
        elif operation == IF:
            holder = fields if key in levels[-1] else f"fields{depth - 1}"
            yield f"if {holder}[{key!r}] in {set(detail)}:"
            yield from _indented(_lines(inner, levels))
        elif operation == REPEAT:
            element = [
                f"fields{depth + 1} = {{}}",
                f"{fields}[{key!r}].append(fields{depth + 1})",
                *_lines(inner, [*levels, set()]),
            ]
            yield f"{fields}[{key!r}] = []"
            yield from element * detail.first
            yield f"left -= {N_ITER.bits}"
            yield f"for _ in range(number >> left & {N_ITER.maximum}):"
            yield from _indented(element)
        elif operation == SIGNED:
            sign = -detail.minimum
            yield f"left -= {detail.bits}"
            yield f"{fields}[{key!r}] = (number >> left & {2 * sign - 1} ^ {sign}) - {sign}"
        elif operation == TEXT:
            yield "count = number >> left - 8 & 255"
            yield "left -= 8 + 8 * count"
            yield "run = number >> left & (1 << 8 * count) - 1"
            yield f"{fields}[{key!r}] = run.to_bytes(count).decode('latin-1')"
        else:
            yield f"{fields}[{OTHER_DATA!r}] = bit_string(number >> end, left - end)"
            yield "left = end"
