"""Recordings on disk. A file is touched only once the run has started, and a write never raises."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Protocol, cast

from etcs_stack.euroradio.wire import Endpoint
from rbc_emulator.output_files import unwritable


class Conversation(Protocol):
    def data(self, time: float, from_client: bool, data: bytes) -> None: ...

    def close(self, time: float, from_client: bool) -> None: ...


class Tap(Protocol):
    """Sees the bytes of every connection of a bench, as `CaptureWriter` does. Times are UTC."""

    def open(self, time: float, client: Endpoint, server: Endpoint) -> Conversation: ...


class Recording:
    """A file of whole records: each `write` is one, and reaches the system at once.

    Making it proves that the path is writable and leaves an existing file as it is. Records wait
    in memory until `start`. When the disk fills, the file is cut back to the last whole record.
    """

    def __init__(self, path: Path | str, warn: Callable[[str], object]) -> None:
        self.path = Path(path)
        self.failed = False
        self._warn = warn
        self._size = 0
        self._waiting: list[bytes] | None = []
        try:
            self.is_new = not os.path.lexists(path)
            self._file = open(path, "ab", buffering=0)  # noqa: SIM115 (closed by `close`)
        except OSError as error:
            raise unwritable(path, error) from None

    @property
    def stream(self) -> BinaryIO:
        """Itself, for writers that need no more of a stream than `write` and `flush`."""
        return cast(BinaryIO, self)

    def start(self) -> None:
        waiting, self._waiting = self._waiting, None
        if waiting is not None:
            self._cut_back()
            self.write(b"".join(waiting))

    def write(self, record: bytes) -> None:
        if self._waiting is not None:
            self._waiting.append(record)
        elif not self.failed and not self._file.closed:
            try:
                rest = memoryview(record)
                while rest:
                    rest = rest[self._file.write(rest) :]
                self._size += len(record)
            except OSError as error:
                self.failed = True
                self._cut_back()
                self._warn(f"{self.path}: recording stopped: {error.strerror}; the run goes on")

    def flush(self) -> None:
        """Nothing is buffered."""

    def close(self) -> None:
        self._file.close()
        if self._waiting is not None and self.is_new:
            self.path.unlink(missing_ok=True)

    def _cut_back(self) -> None:
        with suppress(OSError):  # a pipe or a device has no length
            self._file.truncate(self._size)
