"""Where the RBCs and RIUs of a line listen."""

from etcs_stack.euroradio.ale import DEFAULT_PORT
from etcs_stack.euroradio.wire import Endpoint
from etcs_stack.identity import Address
from rbc_emulator.line import Line


def _stated(line: Line) -> dict[Address, Endpoint | None]:
    rbcs = {Address.rbc(line.nid_c, area.nid_rbc): area.address for area in line.rbcs}
    return rbcs | {Address.riu(line.nid_c, riu.nid_riu): riu.address for riu in line.rius}


def first_endpoint(line: Line) -> Endpoint:
    """Where the first unit is, unless the user says."""
    return next(iter(_stated(line).values()), None) or ("127.0.0.1", DEFAULT_PORT)


def unit_endpoints(line: Line, first: Endpoint) -> dict[Address, Endpoint]:
    """The first unit is at `first`. The others are where the line says, or on the next ports.

    Port 0 asks for free ports for all.
    """
    host, port = first
    return {
        unit: first if index == 0 or port == 0 else address or (host, (port + index) % 65536)
        for index, (unit, address) in enumerate(_stated(line).items())
    }
