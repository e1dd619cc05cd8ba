"""Files that commands write in one go. A write that fails leaves the old file as it was."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from etcs_stack.errors import InputError


def unwritable(path: Path | str, error: Exception) -> InputError:
    return InputError(f"{path} cannot be written: {getattr(error, 'strerror', None) or error}")


def check_writable(*paths: Path | str) -> None:
    """Raise now what `write_file` would raise after a long run. Changes nothing."""
    for path in paths:
        is_new = not os.path.lexists(path)
        try:
            if not Path(path).is_fifo():  # its reader would take the close for the end
                open(path, "ab").close()
            if is_new:
                os.unlink(path)
        except (OSError, ValueError) as error:
            raise unwritable(path, error) from None
    check_distinct(*paths)


def check_distinct(*paths: Path | str) -> None:
    seen = set()
    for path in filter(_is_ordinary, paths):
        if (real := os.path.normcase(os.path.realpath(path))) in seen:
            raise InputError(f"{path} is named for two outputs; they need a file each")
        seen.add(real)


def write_file(path: Path | str, content: str | bytes) -> None:
    """Text as UTF-8. Raises InputError."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    check_writable(path)
    try:
        if not (_is_ordinary(path) and _replace(Path(os.path.realpath(path)), data)):
            Path(path).write_bytes(data)
    except BrokenPipeError:
        raise  # as for standard output: the command ends quietly
    except OSError as error:
        raise unwritable(path, error) from None


def _is_ordinary(path: Path | str) -> bool:
    """Not a device or a pipe, nor a file that /dev/stdout stands for."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return False
    return os.path.isfile(path) or not os.path.exists(path)


def _replace(path: Path, data: bytes) -> bool:
    """False if the file can only be written in place: a closed folder, or a mounted file."""
    draft = path.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        file = draft.open("xb")
    except PermissionError:
        return False
    try:
        with file:
            file.write(data)
        with suppress(OSError):
            shutil.copymode(path, draft)
        with suppress(OSError):
            draft.replace(path)
            return True
        return False
    finally:
        draft.unlink(missing_ok=True)
