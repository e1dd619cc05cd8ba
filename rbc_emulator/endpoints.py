"""HOST:PORT as users write it."""

import re

from etcs_stack.errors import InputError
from etcs_stack.euroradio.wire import Endpoint

_ENDPOINT = re.compile(r"(?:(?:\[([0-9a-fA-F:.%\w]+)\]|([\w.-]*)):)?([0-9]{1,5})", re.ASCII)


def parse_endpoint(text: str) -> Endpoint:
    """Read "host:7911" or "[::1]:7911". A port alone is on the loopback address."""
    found = _ENDPOINT.fullmatch(text.strip())
    if found is None or int(found[3]) > 65535:
        raise InputError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:7911 or [::1]:7911")
    return found[1] or found[2] or "127.0.0.1", int(found[3])
