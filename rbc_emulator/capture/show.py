"""A capture as a ladder, and its totals."""

import textwrap
from dataclasses import dataclass

from etcs_stack.errors import printable
from etcs_stack.language import tree, tree_text
from rbc_emulator.capture import wording
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import (
    ConnectionRecord,
    EtcsMessage,
    Gap,
    Garbage,
    Note,
    Opened,
    Record,
    Transmission,
)


def _route(record: Record) -> str:
    if not isinstance(record, ConnectionRecord):
        return "capture"
    connection = record.connection
    engine = record.session.nid_engine if isinstance(record, EtcsMessage) else connection.nid_engine
    arrow = "-->" if record.from_train else "<--"
    return f"train {'?' if engine is None else engine} {arrow} {connection.trackside or 'track'}"


def ladder_line(record: Record, start: float) -> str:
    notes = wording.faults(record) if isinstance(record, Transmission) else []
    if isinstance(record, EtcsMessage):
        if record.version_assumed:
            notes.append(f"version {record.version} assumed")
        if record.answers is not None:
            notes.append(wording.answer(record))
    text = wording.describe(record) + (f"  [{'; '.join(notes)}]" if notes else "")
    return printable(f"{record.frame:>6} {record.time - start:9.3f} s  {_route(record):<30} {text}")


def tree_lines(record: Record, start: float) -> str:
    """The ladder's line, and under a message every field."""
    line = ladder_line(record, start)
    if not isinstance(record, EtcsMessage):
        return line
    fields = tree_text(tree(record.payload, record.version, tolerant=True))
    return f"{line}\n{textwrap.indent(fields, ' ' * 20)}"


def colour(record: Record) -> str:
    """As on the live ladder."""
    if isinstance(record, Transmission) and wording.faults(record):
        return "yellow"
    if isinstance(record, EtcsMessage):
        return "yellow" if record.error else "cyan" if record.from_train else "green"
    return "yellow" if isinstance(record, Gap | Garbage | Note) else "bright_black"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


@dataclass(slots=True)
class Totals:
    """Of the whole capture, whatever a filter lets through."""

    connections: int = 0
    messages: int = 0
    undecodable: int = 0
    good_macs: int = 0
    bad_macs: int = 0
    unchecked: int = 0
    gaps: int = 0
    garbage: int = 0
    damage: str | None = None

    def add(self, record: Record) -> None:
        if isinstance(record, Transmission):
            mac = record.mac
            self.good_macs += mac == "ok"
            self.bad_macs += mac == "bad"
            if isinstance(record, EtcsMessage):
                self.messages += 1
                self.undecodable += record.message is None
                self.unchecked += mac == "unchecked"
        elif isinstance(record, Note) and record.kind == "damaged":
            self.damage = record.text
        else:
            self.connections += isinstance(record, Opened)
            self.gaps += isinstance(record, Gap)
            self.garbage += isinstance(record, Garbage)

    def text(self, capture: Capture) -> str:
        keys_given = capture.keys is not None and capture.keys.authenticated
        frames = _counted(capture.frames, "frame")
        if not self.connections:
            snapped = f"; the snap length cut {capture.snapped} of them" if capture.snapped else ""
            return f"No Euroradio in {frames}{snapped}."
        parts = [
            f"{_counted(self.messages, 'message')} on {_counted(self.connections, 'connection')} "
            f"in {frames}"
        ]
        parts += [f"{self.undecodable} not decodable"] * bool(self.undecodable)
        parts += [f"{_counted(self.gaps, 'gap')} in the capture"] * bool(self.gaps)
        parts += [f"{_counted(self.garbage, 'framing fault')}"] * bool(self.garbage)
        if not keys_given:
            parts.append("MACs not checked: give --keys or --kmac")
        elif self.good_macs or self.bad_macs:
            parts.append(f"MACs: {self.good_macs} good, {self.bad_macs} bad")
            parts += ["the key does not fit this capture"] * (not self.good_macs)
        if keys_given and self.unchecked:
            unchecked = _counted(self.unchecked, "message")
            parts.append(f"{unchecked} unchecked for want of the handshake or a key")
        return "; ".join(parts) + "."
