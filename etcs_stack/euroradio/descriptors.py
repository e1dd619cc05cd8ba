"""How many sockets this process can hold."""

import sys
from contextlib import suppress
from typing import Any, Final

_WANTED: Final = 65_536
_OTHER_USES: Final = 20  # the reactor's own, ports, recordings, and modules that load late


def room_for_sockets(reactor: Any) -> int:
    """Raises the limit on open files as far as it may: the usual 1,024 is too few for a fleet."""
    if sys.platform == "win32":
        return 512 - _OTHER_USES  # of select()
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    most = _WANTED if hard == resource.RLIM_INFINITY else min(hard, _WANTED)
    if type(reactor).__name__ == "SelectReactor":  # the default on macOS
        most = min(most, 1024)
    if soft != resource.RLIM_INFINITY and soft < most:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return most - _OTHER_USES
