"""Makes the bytes of juridical messages."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Final, NamedTuple

from etcs_stack.errors import suggestion
from etcs_stack.language.version import V2_0, SystemVersion
from etcs_stack.modes import LEVEL_CODE, MODE_CODE, Level, Mode
from onboard_stub.jru import messages
from onboard_stub.jru.layout import Item, Repeat, Text, Values, Var, When

FORMAT: Final = 1
FORMAT_MARK: Final = b"rbc-emulator jru format: "
_HEADER_WIDTHS: Final = tuple(var.bits for var in messages.HEADER)
_UNKNOWN_TIME: Final = tuple(var.default or 0 for var in messages.DATE_AND_TIME)
_STEPS_PER_SECOND: Final = 20  # TTS


class Header(NamedTuple):
    """The values of the common header (Subset-027 4.2.3). None is "unknown"."""

    time: float | None = None  # seconds since 1970, UTC
    position: Mapping[str, Any] | None = None  # the fields of packet 0
    speed: float = 0.0  # m/s; 0 is recorded as standstill
    driver_id: str | None = None
    nid_engine: int = 0
    version: SystemVersion = V2_0
    level: Level | None = None  # M_LEVEL has no "unknown": recorded as level 0
    mode: Mode = Mode.SB  # M_MODE has no NP: recorded as SB


class JruEncoder:
    """The `Recorder` of an outbox: `Outbox(JruEncoder(header))`.

    Names and variables are those of `messages.LAYOUTS`. A value is the raw number or, where the
    variable has names, a name (a collection of names for a bit set). An embedded message or
    telegram is `data=bytes`. A variable with a default may be left out.
    """

    def __init__(self, header: Callable[[], Header]) -> None:
        self._header = header

    def __call__(self, name: str, values: Values) -> bytes:
        layout = messages.BY_NAME.get(name)
        if layout is None:
            raise ValueError(f"no juridical message {name!r}{suggestion(name, messages.BY_NAME)}")
        body, bits = _pack(layout.items, values, _pack_header(self._header()), messages.HEADER_BITS)
        length = (bits + 7) // 8
        if length > messages.LONGEST_MESSAGE:
            # Only embedded data can be so long. Its start is better than no record at all.
            length = messages.LONGEST_MESSAGE
            body >>= bits - 8 * length
        else:
            body <<= 8 * length - bits
        start = layout.nid << messages.L_MESSAGE_BITS | length
        body |= start << 8 * length - messages.NID_MESSAGE_BITS - messages.L_MESSAGE_BITS
        return body.to_bytes(length)


def file_start() -> bytes:
    """The first record of a file: a proprietary message (255) that states the format."""
    return JruEncoder(Header)("proprietary", {"data": FORMAT_MARK + b"%d" % FORMAT})


def _pack_header(header: Header) -> int:
    position = header.position or {}
    values = (
        *_date_and_time(header.time),
        *[position.get(var.name, var.default) for var in messages.TRAIN_POSITION],
        min(round(abs(header.speed) * 3.6), 600) if header.speed else messages.STANDSTILL,
        _driver_id(header.driver_id),
        header.nid_engine,
        header.version.m_version,
        LEVEL_CODE[header.level or Level.L0],
        MODE_CODE.get(header.mode, MODE_CODE[Mode.SB]),
    )
    packed = 0
    for width, value in zip(_HEADER_WIDTHS, values, strict=True):
        packed = packed << width | value
    return packed


def _date_and_time(seconds: float | None) -> tuple[int, ...]:
    if seconds is None:
        return _UNKNOWN_TIME
    whole, steps = divmod(round(seconds * 1000) * _STEPS_PER_SECOND // 1000, _STEPS_PER_SECOND)
    year, *rest = time.gmtime(whole)[:6]
    return (year % 100, *rest, steps)


@lru_cache(maxsize=256)
def _driver_id(text: str | None) -> int:
    characters = (text or messages.UNKNOWN_DRIVER).encode("latin-1", "replace")
    return int.from_bytes(characters[:16].ljust(16, b"\0"))


def _pack(
    items: Sequence[Item], values: Mapping[str, Any], packed: int, bits: int
) -> tuple[int, int]:
    raw: dict[str, int] = {}
    for item in items:
        if isinstance(item, Var):
            value = values.get(item.name)
            raw[item.name] = item.raw(item.default if value is None else value)
            packed, bits = packed << item.bits | raw[item.name], bits + item.bits
        elif isinstance(item, When):
            if raw[item.name] in item.values:
                packed, bits = _pack(item.items, values, packed, bits)
        elif isinstance(item, Repeat):
            elements = values.get(item.name, ())
            count = len(elements) - item.at_least
            if count >> item.bits:
                raise ValueError(f"{item.name} cannot have {len(elements)} elements")
            packed, bits = packed << item.bits | count, bits + item.bits
            for element in elements:
                packed, bits = _pack(item.items, element, packed, bits)
        else:
            if isinstance(item, Text):
                characters = values[item.name].encode("latin-1", "replace")[:255]
                data = bytes([len(characters)]) + characters
            else:
                data = values["data"]
            packed, bits = packed << 8 * len(data) | int.from_bytes(data), bits + 8 * len(data)
    return packed, bits
