"""The frames of a pcap or pcapng stream, gzipped or not.

Scapy's readers take a damaged or cut file for a finished one. This one says where it broke.
"""

import gzip
import struct
import zlib
from collections.abc import Callable, Iterator
from io import BufferedReader
from typing import Final, NamedTuple

from etcs_stack.errors import InputError

MAX_FRAME: Final = 16 * 2**20
MAX_INTERFACES: Final = 65536

# Number from 1, seconds since 1970, link type, bytes. A plain tuple, as there are millions.
Frame = tuple[int, float, int, bytes]

# By magic number: byte order, ticks a second, and the extra bytes in a frame's header.
_PCAP: Final = {
    magic.to_bytes(4, "big" if order == ">" else "little"): (order, ticks, extra)
    for magic, ticks, extra in ((0xA1B2C3D4, 1e6, 0), (0xA1B23C4D, 1e9, 0), (0xA1B2CD34, 1e6, 8))
    for order in "<>"
}
_SECTION: Final = b"\n\r\r\n"
_BYTE_ORDER: Final = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
# Journal entries, custom blocks and system calls: Wireshark gives them frame numbers too.
_OTHER_FRAMES: Final = (9, 0xBAD, 0x40000BAD, 0x204, 0x216, 0x221)
_OTHER_FORMATS: Final = {
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
    b"\xfd7zX": "compressed with xz; unpack it first",
    b"\x04\x22\x4d\x18": "compressed with lz4; unpack it first",
    b"BZh": "compressed with bzip2; unpack it first",
    b"\xff\xfe": "UTF-16 text, as PowerShell's '>' makes of a capture; write it with -w FILE",
}


class DamagedFile(Exception):
    """Nothing can be read from here on. `cut` is true if the file merely ends too soon."""

    def __init__(self, text: str, cut: bool = False) -> None:
        super().__init__(text)
        self.cut = cut


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks: int
    offset: int


def read_frames(stream: BufferedReader, source: str) -> Iterator[Frame]:
    """Raises InputError if this is no capture, and DamagedFile where one breaks off."""
    try:
        read = gzip.GzipFile(fileobj=stream).read if stream.peek(1)[:1] == b"\x1f" else stream.read
        magic = read(4)
        if magic in _PCAP:
            yield from _pcap(read, *_PCAP[magic])
        elif magic == _SECTION:
            yield from _pcapng(read)
        else:
            known = (text for start, text in _OTHER_FORMATS.items() if magic.startswith(start))
            what = next(known, f"no pcap or pcapng file: it starts with {magic.hex(' ')}")
            raise InputError(f"{source} is {what if magic else 'empty'}")
    except EOFError:
        raise DamagedFile("the gzip stream is cut short", cut=True) from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise DamagedFile(f"the gzip stream is damaged: {error}") from None


def _cut(position: int) -> DamagedFile:
    return DamagedFile(f"the file is cut short in the record at byte {position}", cut=True)


def _damaged(position: int, cause: str) -> DamagedFile:
    return DamagedFile(f"the file is damaged at byte {position}: {cause}")


def _pcap(read: Callable[[int], bytes], order: str, ticks: float, extra: int) -> Iterator[Frame]:
    rest = read(20)
    if len(rest) < 20:
        raise _cut(0)
    link_type = struct.unpack(f"{order}16xI", rest)[0] & 0xFFFF  # above it: the FCS length
    header = struct.Struct(f"{order}III{4 + extra}x")
    unpack, header_size = header.unpack, header.size
    number, position = 0, 24
    while head := read(header_size):
        if len(head) < header_size:
            raise _cut(position)
        seconds, fraction, size = unpack(head)
        if size > MAX_FRAME:
            raise _damaged(position, f"a frame of {size} bytes")
        data = read(size)
        if len(data) < size:
            raise _cut(position)
        number += 1
        position += header_size + size
        yield number, seconds + fraction / ticks, link_type, data


def _blocks(read: Callable[[int], bytes]) -> Iterator[tuple[int, str, int, bytes]]:
    """Position, byte order, type, and the block with its heading and without its closing length."""
    position, order = 0, "<"
    head = _SECTION + read(8)
    while head:
        if len(head) < 12:
            raise _cut(position)
        if head[:4] == _SECTION:
            if head[8:] not in _BYTE_ORDER:
                raise _damaged(position, "a section without a byte order")
            order = _BYTE_ORDER[head[8:]]
        kind, size = struct.unpack_from(order + "II", head)
        if not 12 <= size <= MAX_FRAME or size % 4:
            raise _damaged(position, f"a block of {size} bytes")
        block = head + read(size - 12)
        if len(block) < size:
            raise _cut(position)
        if block[-4:] != head[4:8]:
            raise _damaged(position, "the two lengths of a block differ")
        yield position, order, kind, block[:-4]
        position += size
        head = read(12)


def _interface(order: str, block: bytes) -> _Interface:
    link_type, snap_length = struct.unpack_from(order + "H2xI", block, 8)
    ticks, offset, at = 10**6, 0, 16
    while at + 4 <= len(block):
        code, size = struct.unpack_from(order + "HH", block, at)
        if code == 9:  # if_tsresol
            (power,) = struct.unpack_from("B", block, at + 4)
            ticks = 2 ** (power & 0x7F) if power & 0x80 else 10**power
        elif code == 14:  # if_tsoffset
            (offset,) = struct.unpack_from(order + "q", block, at + 4)
        at += 4 + size + -size % 4
    return _Interface(link_type, snap_length or MAX_FRAME, ticks, offset)


def _pcapng(read: Callable[[int], bytes]) -> Iterator[Frame]:
    interfaces: list[_Interface] = []
    number, time = 0, 0.0
    for position, order, kind, block in _blocks(read):
        try:
            if kind in (_PACKET, _OLD_PACKET):
                layout = "IIII" if kind == _PACKET else "H2xIII"
                index, high, low, size = struct.unpack_from(order + layout, block, 8)
                link_type, _, ticks, offset = interfaces[index]
                if 28 + size > len(block):
                    raise _damaged(position, "a frame is longer than its block")
                number, time = number + 1, (high << 32 | low) / ticks + offset
                yield number, time, link_type, block[28 : 28 + size]
            elif kind == _SIMPLE_PACKET:  # it has no time of its own
                size = min(struct.unpack_from(order + "I", block, 8)[0], interfaces[0].snap_length)
                number += 1
                yield number, time, interfaces[0].link_type, block[12 : 12 + size]
            elif kind == _INTERFACE:
                if len(interfaces) == MAX_INTERFACES:
                    raise _damaged(position, f"more than {MAX_INTERFACES} interfaces")
                interfaces.append(_interface(order, block))
            elif block[:4] == _SECTION:
                interfaces = []
            elif kind in _OTHER_FRAMES:
                number += 1
        except struct.error:
            raise _damaged(position, "a block is too short for its type") from None
        except IndexError:
            raise _damaged(position, "a frame from an interface that is not described") from None
