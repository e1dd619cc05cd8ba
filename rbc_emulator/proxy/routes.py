"""Which port of the proxy leads to which RBC or RIU."""

import ipaddress
import socket
from typing import NamedTuple

from etcs_stack.errors import InputError
from etcs_stack.euroradio.transport import addresses_of
from etcs_stack.euroradio.wire import Endpoint, endpoint_text
from rbc_emulator.bench.addresses import unit_endpoints
from rbc_emulator.line import Line


class Route(NamedTuple):
    listen: Endpoint
    target: Endpoint


def routes(line: Line, listen: Endpoint, connect: Endpoint) -> list[Route]:
    """Further units of the line take the next ports on both sides, as with `serve` and `train`.

    One whose address the line states is left out: trains call it there.
    """
    if connect[1] == 0:
        raise InputError("--connect needs the RBC's port, which cannot be 0")
    pairs = zip(
        unit_endpoints(line, listen).values(), unit_endpoints(line, connect).values(), strict=True
    )
    found = [
        Route(listen, connect),
        *(Route(*pair) for pair in list(pairs)[1:] if pair[0] != pair[1]),
    ]
    for route in found:
        if any(_leads_to(route.target, other.listen) for other in found):
            room = f"; the line needs {len(found)} ports on each side" if len(found) > 1 else ""
            raise InputError(f"the proxy would call itself at {endpoint_text(route.target)}{room}")
    return found


def _is_any(address: str) -> bool:
    return ipaddress.ip_address(address).is_unspecified


def _is_ours(address: str) -> bool:
    try:
        with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
            probe.bind((address, 0))
    except OSError:
        return False
    return True


def _leads_to(target: Endpoint, listening: Endpoint) -> bool:
    if target[1] != listening[1]:
        return False
    called, ours = set(addresses_of(target[0])), set(addresses_of(listening[0]))
    if any(map(_is_any, called)):  # a call to "any" goes to the loopback address
        called |= {"127.0.0.1", "::1"}
    return bool(called & ours) or (any(map(_is_any, ours)) and any(map(_is_ours, called)))
