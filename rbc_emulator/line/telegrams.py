"""Putting a group's packets into its balises, and a loop's into its message (8.4.2, 8.4.3)."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Final

from etcs_stack import language
from etcs_stack.errors import InputError
from etcs_stack.language.model import Fields, Packet, Telegram
from rbc_emulator.line import elements as e
from rbc_emulator.line import level1
from rbc_emulator.line.duties import Duties
from rbc_emulator.line.model import Line
from rbc_emulator.line.packets import Origin
from rbc_emulator.line.signals import Signals

USER_BITS: Final = 830  # of a long telegram
_BALISE_ROOM: Final = USER_BITS - 50 - 8  # less the header and packet 255
_LOOP_ROOM: Final = USER_BITS - 33 - 8
_FITS_ANY: Final = 255  # M_MCOUNT
_MARKERS: Final = (0, 200)  # they come first in a telegram (8.4.2.3)


def group_telegrams(
    line: Line, signals: Signals, group: e.BaliseGroup, duties: Duties | None
) -> list[bytes]:
    """The group's telegrams, with the longest MAs that fit. InputError if nothing does."""
    duties = duties or Duties()
    fixed = duties.fixed + _written_packets(line, group)
    choices = [
        *(
            level1.authorities(line, signals, Origin.of(group, direction), signal)
            for direction, signal in duties.authorities
        ),
        *(level1.infill(line, signals, s, group.q_dir(s.direction)) for s in duties.infill),
    ]
    references = [level1.infill_reference(line, s, group.q_dir(s.direction)) for s in duties.infill]
    own = len(duties.authorities)
    # Both directions give way alike.
    for chosen in sorted(product(*choices), key=lambda c: sorted(-each.blocks for each in c)[::-1]):
        plain = fixed + [packet for each in chosen[:own] for packet in _at_signal(each)]
        infill = [(r, each.packets) for r, each in zip(references, chosen[own:], strict=True)]
        _refuse_faults(
            line, group, [*plain, *(packet for _, packets in infill for packet in packets)]
        )
        loads = _share_out(line, group.balises // (1 + group.duplicated), plain, infill)
        if loads is not None:
            # The counter differs whenever the content does (3.16.2.4.7).
            counter = sum(each.blocks * 9**index for index, each in enumerate(chosen))
            return _encode(line, group, loads, counter if chosen else _FITS_ANY)
    raise InputError(
        f"its packets do not fit into {group.balises} balise(s) of {USER_BITS} bits"
        + ("; give it more balises" if group.balises < 8 else "")
        + (", or shorten the block" if choices else "")
    )


def loop_message(line: Line, signals: Signals, loop: e.Loop) -> bytes:
    signal = line.signal(loop.signal)
    q_dir = line.groups_by_id[loop.eolm].q_dir(signal.direction)
    header = {**_start(line), "Q_MEDIA": 1, "NID_LOOP": loop.nid_loop}
    for authority in level1.infill(line, signals, signal, q_dir):
        packets = [level1.infill_reference(line, signal, q_dir), *authority.packets]
        if sum(_bits(line, packet) for packet in packets) <= _LOOP_ROOM:
            return language.encode_telegram(Telegram(header, packets))
    raise InputError(f"the block beyond signal {signal.id!r} does not fit into {USER_BITS} bits")


def _at_signal(authority: level1.Authority) -> list[Packet]:
    if authority.blocks:
        return authority.packets
    # Trains that run without an MA, in SH or SR, have stop orders of their own.
    q_dir = authority.packets[0]["Q_DIR"]
    return [
        authority.packets[0],
        Packet(132, {"Q_DIR": q_dir, "Q_ASPECT": 0}),
        Packet(137, {"Q_DIR": q_dir, "Q_SRSTOP": 0}),
    ]


def _written_packets(line: Line, group: e.BaliseGroup) -> list[Packet]:
    return [language.packet_from_form(form, line.system_version) for form in group.packets]


def _refuse_faults(line: Line, group: e.BaliseGroup, packets: Iterable[Packet]) -> None:
    """Judges the group's whole message, since the rule against repeats spans its telegrams."""
    message = sorted(packets, key=lambda packet: packet.nid not in _MARKERS)
    if found := language.content_problems(Telegram(_header(line, group, 0, 0), message)):
        raise InputError(str(found[0]))


def _share_out(
    line: Line,
    balises: int,
    plain: Sequence[Packet],
    infill: Sequence[tuple[Packet, Sequence[Packet]]],
) -> list[list[Packet]] | None:
    """First fit, largest first. In each telegram, infill comes last, after its packet 136."""
    markers = [packet for packet in plain if packet.nid in _MARKERS]
    loads = [list(markers) for _ in range(balises)]
    room = [_BALISE_ROOM - sum(_bits(line, marker) for marker in markers)] * balises
    others = [packet for packet in plain if packet.nid not in _MARKERS]
    for reference, packets in [(None, others), *infill]:
        heading = _bits(line, reference) if reference else 0
        headed: set[int] = set()
        sized = sorted(((_bits(line, packet), packet) for packet in packets), key=lambda p: -p[0])
        for bits, packet in sized:
            needs = [bits + (0 if index in headed else heading) for index in range(balises)]
            index = next((i for i in range(balises) if needs[i] <= room[i]), None)
            if index is None:
                return None
            loads[index] += [reference, packet] if reference and index not in headed else [packet]
            room[index] -= needs[index]
            headed.add(index)
    return loads


def _bits(line: Line, packet: Packet) -> int:
    header = {**_start(line), "Q_MEDIA": 1, "NID_LOOP": 0}
    return language.telegram_bits(Telegram(header, [packet])) - (USER_BITS - _LOOP_ROOM)


def _start(line: Line) -> Fields:
    return {"Q_UPDOWN": 1, "M_VERSION": line.system_version.m_version, "NID_C": line.nid_c}


def _header(line: Line, group: e.BaliseGroup, n_pig: int, counter: int) -> Fields:
    return {
        **_start(line),
        "Q_MEDIA": 0,
        "N_PIG": n_pig,
        "N_TOTAL": group.balises - 1,
        "M_DUP": 1 + n_pig % 2 if group.duplicated else 0,
        "M_MCOUNT": counter,
        "NID_BG": group.nid_bg,
        "Q_LINK": int(group.linked),
    }


def _encode(
    line: Line, group: e.BaliseGroup, loads: Sequence[list[Packet]], counter: int
) -> list[bytes]:
    return [
        language.encode_telegram(
            Telegram(_header(line, group, n_pig, counter), loads[n_pig // (1 + group.duplicated)])
        )
        for n_pig in range(group.balises)
    ]
