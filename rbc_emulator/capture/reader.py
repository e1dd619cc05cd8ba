"""Reads a capture into records, in constant memory."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.euroradio import Keys
from etcs_stack.language import SystemVersion
from etcs_stack.language.version import V2_0
from rbc_emulator import bundled
from rbc_emulator.capture.frames import DamagedFile, read_frames
from rbc_emulator.capture.reassembly import Reassembler
from rbc_emulator.capture.records import Note, Record
from rbc_emulator.capture.segments import LINK_TYPES, Segment, parse_segment
from rbc_emulator.capture.streams import Follower

STANDARD_INPUT: Final = "-"


class _Counted(io.RawIOBase):
    """Tells how much is read, and from a pipe takes what is there without waiting for more."""

    def __init__(self, stream: Any, before_read: Callable[[int], object]) -> None:
        self._read = getattr(stream, "read1", stream.read)
        self._before_read = before_read
        self._done = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._before_read(self._done)
        try:
            data = self._read(len(buffer))
        except OSError as error:
            raise DamagedFile(f"reading failed at byte {self._done}: {error.strerror}") from None
        buffer[: len(data)] = data
        self._done += len(data)
        return len(data)


class Capture:
    """Iterate over it for the records. Raises InputError if the source is no capture.

    `source` is a path, a bundled capture's name, "-" for standard input, or a binary stream.
    With `keys`, MACs are verified. `version` is assumed where message 32 is not in the capture.
    A file that breaks off is read as far as it goes, and ends with a `Note`.
    """

    def __init__(
        self,
        source: str | Path | io.IOBase,
        keys: Keys | None = None,
        version: SystemVersion = V2_0,
    ) -> None:
        self.path: Path | None = None
        self.name = "standard input" if source == STANDARD_INPUT else "the stream"
        self._stream: Any = source
        if source == STANDARD_INPUT:
            self._stream = sys.stdin.buffer
        elif isinstance(source, str | Path):
            self.path, self.name = bundled.resolve("capture", source), str(source)
        self.before_read: Callable[[int], object] = lambda bytes_read: None
        # Of what has been read so far. `start` and `end` are the first and last frame's times.
        self.frames = 0
        self.start = self.end = 0.0
        self.snapped = 0  # TCP frames that the snap length cut, Euroradio or not
        self.keys = keys
        self._version = version

    def __iter__(self) -> Iterator[Record]:
        follower = Follower(self.keys, self._version)
        records = follower.records
        closing: list[Record] = []
        self.frames = self.snapped = 0
        with self._open() as stream:
            buffered = io.BufferedReader(_Counted(stream, self.before_read), 64 * 1024)
            tcp = Reassembler(self._segments(buffered, records, closing), follower.stream)
            for segment in tcp.segments:
                tcp.take(segment)
                if records:
                    yield from records
                    records.clear()
        tcp.finish(self.frames, self.end)
        yield from records + closing

    def _open(self) -> AbstractContextManager[Any]:
        if self.path is None:
            return nullcontext(self._stream)
        try:
            return open(self.path, "rb")
        except OSError as error:
            raise InputError(f"{self.name} cannot be read: {error.strerror}") from None

    def _segments(
        self, stream: Any, records: list[Record], closing: list[Record]
    ) -> Iterator[Segment]:
        unknown: set[int] = set()
        try:
            for number, time, link_type, data in read_frames(stream, self.name):
                if not self.frames:
                    self.start = time
                self.frames, self.end = number, time
                if link_type in LINK_TYPES:
                    if (segment := parse_segment(number, time, link_type, data)) is not None:
                        self.snapped += len(segment[6]) < segment[7]
                        yield segment
                elif link_type not in unknown:
                    unknown.add(link_type)
                    text = f"frames of link type {link_type} are skipped: it is not supported"
                    records.append(Note(number, time, "link_type", text))
        except DamagedFile as damage:
            if not self.frames:
                raise InputError(f"{self.name}: {damage}") from None
            text = str(damage)
            closing.append(
                Note(self.frames, self.end, "cut_short" if damage.cut else "damaged", text)
            )
