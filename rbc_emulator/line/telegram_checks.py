"""Mistakes that show when telegrams are made. Loading finds them, so that no run stops on one."""

from collections.abc import Iterator
from dataclasses import replace

from etcs_stack.errors import InputError
from etcs_stack.quantities import DISTANCE
from etcs_stack.schema import Fault
from rbc_emulator.line.duties import duties_of, groups_in_rear
from rbc_emulator.line.lookup import Direction
from rbc_emulator.line.model import Line
from rbc_emulator.line.signals import Signals
from rbc_emulator.line.source import LineFile
from rbc_emulator.line.telegrams import group_telegrams, loop_message


def in_telegrams(file: LineFile, line: Line) -> Iterator[Fault]:
    yield from _unannounced_radio(file, line)
    # Whatever the signals show, a group has something to send if one block fits, and danger does.
    shortest = replace(line, level1_blocks=1)
    clear, danger = Signals(line), Signals(line)
    for name in line.signals_by_id:
        clear.set(name, clear=True)
        danger.set(name, clear=False)
    duties = duties_of(line)
    for index, group in enumerate(file.balise_groups):
        if group.packets or group.nid_bg in duties:
            try:
                for signals in (clear, danger):
                    group_telegrams(shortest, signals, group, duties.get(group.nid_bg))
            except InputError as error:
                yield ("balise_groups", index), f"balise_groups: group {group.nid_bg}: {error}"
    for index, loop in enumerate(file.loops):
        try:
            loop_message(shortest, clear, loop)
        except InputError as error:
            yield ("loops", index), f"loops: {error}"


def _unannounced_radio(file: LineFile, line: Line) -> Iterator[Fault]:
    rows = {stretch.start: index for index, stretch in enumerate(file.levels)}
    for direction in Direction:
        for border, entered in line.levels.borders(line.end(direction.opposite), direction):
            needs_session = entered.by_radio and not line.levels.at(border, -direction).by_radio
            if needs_session and not any(groups_in_rear(line, border, direction)):
                cause = (
                    f"levels: a train in the {direction} direction needs a group of two or more "
                    f"balises before the border at {DISTANCE.write(border)}, to order the session "
                    "with the RBC (5.10.3.2.1)"
                )
                yield ("levels", rows[border]), cause
