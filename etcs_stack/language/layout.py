"""The vocabulary in which layouts are declared, and which every view of the language walks.

A layout's `header` and then its `fields` are its wire order. An item is a `Variable`, an `If`,
a `Repeat`, a `Text` or a `Rest`.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Final, Literal, TypeAlias

Coding: TypeAlias = Literal["plain", "signed", "bcd", "bitset", "group", "version", "character"]
Medium: TypeAlias = Literal["balise", "loop", "rbc", "riu"]

OTHER_DATA: Final = "OTHER_DATA"  # the key of opaque bits, which are a string of 0 and 1
END_OF_INFORMATION: Final = 255  # the packet that closes a telegram (7.4.4.1)
FIRST_TRAIN_MESSAGE: Final = 128


@dataclass(frozen=True, eq=False)
class Variable:
    """A variable as one system version has it.

    `name` is that version's name for it and `base` its name in 2.0. `key` finds its value in a
    decoded structure: it is `base`, unless the variable occurs twice at one level.
    """

    name: str
    bits: int
    clause: str
    title: str
    unit: str = ""
    step: float = 1  # of `unit`
    scaled: bool = False  # the step is Q_SCALE's
    values: Mapping[int, str] = field(default_factory=dict)  # of a bitset: by the bit's value
    spare: tuple[tuple[int, int], ...] = ()  # inclusive ranges
    coding: Coding = "plain"
    base: str = ""
    key: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "base", self.base or self.name)
        object.__setattr__(self, "key", self.key or self.base)

    @property
    def minimum(self) -> int:
        return -(1 << self.bits - 1) if self.coding == "signed" else 0

    @property
    def maximum(self) -> int:
        """The highest raw value that the bits hold, be it special or spare."""
        return self.minimum + (1 << self.bits) - 1

    @property
    def largest(self) -> int:
        """The highest raw value that is a plain number: neither special nor spare (7.3.2.3)."""
        limits = [low for low, _ in self.spare if low] + [raw for raw in self.values if raw]
        return min(limits, default=self.maximum + 1) - 1

    def is_spare(self, raw: int) -> bool:
        for low, high in self.spare:
            if low <= raw <= high:
                return True
        return self.coding == "bcd" and not f"{raw:x}".replace("f", "0").isdigit()

    def keyed(self, key: str) -> "Variable":
        return replace(self, key=key)


@dataclass(frozen=True, eq=False)
class If:
    """Fields that are present when `variable`, read at this level or the one above, is in
    `values`."""

    variable: Variable
    values: Collection[int]
    fields: "tuple[Item, ...]"


@dataclass(frozen=True, eq=False)
class Repeat:
    """N_ITER and that many elements: the list `name`.

    With `first`, one more element stands before N_ITER, and the list starts with it.
    """

    name: str
    fields: "tuple[Item, ...]"
    first: bool = False

    @property
    def count_key(self) -> str:
        """Under this key the encoder takes a forced N_ITER."""
        return f"N_ITER_{self.name}"


@dataclass(frozen=True, eq=False)
class Text:
    """A count and that many ISO 8859-1 characters: a string under the character's key."""

    length: Variable
    character: Variable


@dataclass(frozen=True, eq=False)
class Rest:
    """Opaque bits up to the end of the packet, under OTHER_DATA."""


Item: TypeAlias = Variable | If | Repeat | Text | Rest
Items: TypeAlias = tuple[Item, ...]

NID_MESSAGE: Final = Variable("NID_MESSAGE", 8, "7.5.1.91", "Message number")
L_MESSAGE: Final = Variable("L_MESSAGE", 10, "7.5.1.48", "Length of the message", "bytes")
NID_PACKET: Final = Variable("NID_PACKET", 8, "7.5.1.93", "Packet number")
L_PACKET: Final = Variable("L_PACKET", 13, "7.5.1.49", "Length of the packet", "bits")
N_ITER: Final = Variable("N_ITER", 5, "7.5.1.80", "Number of elements that follow")
Q_DIR: Final = Variable(
    "Q_DIR",
    2,
    "7.5.1.103",
    "Direction for which the data holds",
    values={0: "reverse", 1: "nominal", 2: "both"},
    spare=((3, 3),),
)

TRACK_HEADER: Final = (NID_PACKET, Q_DIR, L_PACKET)  # 7.3.3.2
TRAIN_HEADER: Final = (NID_PACKET, L_PACKET)


@dataclass(frozen=True, eq=False)
class PacketLayout:
    nid: int
    name: str
    clause: str
    media: tuple[Medium, ...]  # who sends it; for a packet from the train, who receives it
    fields: Items
    header: tuple[Variable, ...] = TRACK_HEADER

    @property
    def from_train(self) -> bool:
        return self.header == TRAIN_HEADER


@dataclass(frozen=True, eq=False)
class MessageLayout:
    """A radio message. It has one packet out of each tuple in `mandatory`, in that order."""

    nid: int
    name: str
    clause: str
    fields: Items  # from T_TRAIN on
    mandatory: tuple[tuple[int, ...], ...] = ()
    optional: tuple[int, ...] = ()
    media: tuple[Medium, ...] = ("rbc",)
    optional_from_riu: tuple[int, ...] | None = None  # where that differs from `optional`
    fixed: Mapping[str, int] = field(default_factory=dict)  # values that the SRS prescribes
    high_priority: bool = False
    header: tuple[Variable, ...] = (NID_MESSAGE, L_MESSAGE)

    @property
    def from_train(self) -> bool:
        return self.nid >= FIRST_TRAIN_MESSAGE

    def allowed_packets(self, medium: Medium = "rbc") -> frozenset[int]:
        by_riu = self.optional_from_riu if medium == "riu" else None
        return frozenset(self.optional if by_riu is None else by_riu).union(*self.mandatory)


@dataclass(frozen=True, eq=False)
class TelegramLayout:
    """The header of a balise telegram or a loop message. Packets and packet 255 follow."""

    medium: Medium
    name: str
    clause: str
    fields: Items
    fixed: Mapping[str, int]
    header: tuple[Variable, ...] = ()


Layout: TypeAlias = PacketLayout | MessageLayout | TelegramLayout


def same_level(items: Items) -> Iterator[Variable | Repeat | Text | Rest]:
    """What one mapping of a structure may hold: the items of all branches, lists unopened."""
    for item in items:
        if isinstance(item, If):
            yield from same_level(item.fields)
        else:
            yield item


def key_of(item: Variable | Repeat | Text | Rest) -> str:
    """Under which key a structure holds this item."""
    if isinstance(item, Variable):
        return item.key
    if isinstance(item, Repeat):
        return item.name
    return item.character.key if isinstance(item, Text) else OTHER_DATA


def variables_in(items: Items) -> Iterator[Variable]:
    """The variables at any depth, in wire order."""
    for item in same_level(items):
        if isinstance(item, Variable):
            yield item
        elif isinstance(item, Repeat):
            yield N_ITER
            yield from variables_in(item.fields)
        elif isinstance(item, Text):
            yield from (item.length, item.character)


def rewritten(items: Items, change: Callable[[Variable], Variable | None]) -> Items:
    """The items with every variable put through `change`; None drops it."""
    result: list[Item] = []
    for item in items:
        if isinstance(item, Variable):
            if changed := change(item):
                result.append(changed)
        elif isinstance(item, If):
            variable = change(item.variable) or item.variable
            result.append(If(variable, item.values, rewritten(item.fields, change)))
        elif isinstance(item, Repeat):
            result.append(replace(item, fields=rewritten(item.fields, change)))
        else:
            result.append(item)
    return tuple(result)
