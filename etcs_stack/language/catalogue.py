"""All that one system version has, and the steps by which one version derives from another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from etcs_stack.language.declared.messages import TELEGRAMS
from etcs_stack.language.layout import (
    FIRST_TRAIN_MESSAGE,
    Layout,
    Medium,
    MessageLayout,
    PacketLayout,
    TelegramLayout,
    Variable,
    rewritten,
    variables_in,
)
from etcs_stack.language.version import SystemVersion

_T = TypeVar("_T")


def _by_number(layouts: dict[int, _T]) -> dict[int, _T]:
    return {nid: layouts[nid] for nid in sorted(layouts)}


@dataclass(frozen=True, eq=False)
class Language:
    """The layouts of one system version, by number."""

    version: SystemVersion
    track_packets: Mapping[int, PacketLayout] = field(default_factory=dict)
    train_packets: Mapping[int, PacketLayout] = field(default_factory=dict)
    messages: Mapping[int, MessageLayout] = field(default_factory=dict)
    telegrams: tuple[TelegramLayout, ...] = TELEGRAMS  # by Q_MEDIA

    @property
    def layouts(self) -> list[Layout]:
        packets = (*self.track_packets.values(), *self.train_packets.values())
        return [*self.messages.values(), *self.telegrams, *packets]

    @cached_property
    def variables(self) -> Mapping[str, Variable]:
        """Every variable in use: by its name in this version, by its name in 2.0, and by key."""
        found: dict[str, Variable] = {}
        for layout in self.layouts:
            for variable in variables_in(layout.header + layout.fields):
                found[variable.key] = variable
                if variable.key == variable.base:
                    found[variable.name] = variable
        return found

    def packets(self, from_train: bool) -> Mapping[int, PacketLayout]:
        return self.train_packets if from_train else self.track_packets

    def packets_of(self, nid_message: int) -> Mapping[int, PacketLayout]:
        """The packets of that message's direction."""
        return self.packets(nid_message >= FIRST_TRAIN_MESSAGE)

    def sent_by(self, medium: Medium) -> frozenset[int]:
        """The numbers of the track's packets that this medium may send (7.3.3.10)."""
        return frozenset(p.nid for p in self.track_packets.values() if medium in p.media)

    def with_layouts(self, *layouts: PacketLayout | MessageLayout) -> "Language":
        """These layouts are new, or take the place of those with their numbers."""
        track, train = dict(self.track_packets), dict(self.train_packets)
        messages = dict(self.messages)
        for layout in layouts:
            if isinstance(layout, MessageLayout):
                messages[layout.nid] = layout
            else:
                (train if layout.from_train else track)[layout.nid] = layout
        return Language(self.version, _by_number(track), _by_number(train), _by_number(messages))

    def with_message(self, nid: int, **changes: Any) -> "Language":
        return self.with_layouts(replace(self.messages[nid], **changes))

    def with_options(self, messages: tuple[int, ...], *packets: int) -> "Language":
        """These messages may carry these packets as well."""
        layouts = (self.messages[nid] for nid in messages)
        return self.with_layouts(*(replace(m, optional=m.optional + packets) for m in layouts))

    def with_variables(self, *variables: Variable) -> "Language":
        """These take the place of the variables with the same 2.0 name, in every layout."""
        new = {variable.base: variable for variable in variables}
        return self.rewritten(lambda old: new[old.base].keyed(old.key) if old.base in new else old)

    def renamed(self, **names: str) -> "Language":
        """Variables, given by their names in 2.0, get new names. Their keys stay."""
        return self.rewritten(
            lambda old: replace(old, name=names[old.base]) if old.base in names else old
        )

    def rewritten(self, change: Callable[[Variable], Variable | None]) -> "Language":
        old = (layout for layout in self.layouts if not isinstance(layout, TelegramLayout))
        return self.with_layouts(*(replace(o, fields=rewritten(o.fields, change)) for o in old))

    def without(
        self,
        track: tuple[int, ...] = (),
        train: tuple[int, ...] = (),
        messages: tuple[int, ...] = (),
    ) -> "Language":
        """These packets and messages do not exist, and no message may carry such a packet."""

        def pruned(message: MessageLayout) -> MessageLayout:
            gone = train if message.from_train else track
            by_riu = message.optional_from_riu
            return replace(
                message,
                optional=tuple(nid for nid in message.optional if nid not in gone),
                optional_from_riu=by_riu and tuple(nid for nid in by_riu if nid not in gone),
            )

        return Language(
            self.version,
            {nid: packet for nid, packet in self.track_packets.items() if nid not in track},
            {nid: packet for nid, packet in self.train_packets.items() if nid not in train},
            {nid: pruned(m) for nid, m in self.messages.items() if nid not in messages},
        )
