"""From a captured frame to its TCP segment."""

import struct
from typing import Final

FIN: Final = 0x01
SYN: Final = 0x02
RST: Final = 0x04
PSH: Final = 0x08
ACK: Final = 0x10
TCP: Final = 6

# One direction of a connection: both addresses, then both ports, each with the source first.
Flow = bytes
# Frame number, time, flow, sequence number, acknowledgement number, flags, the captured payload,
# and the payload's size on the wire. A plain tuple, as there are millions.
Segment = tuple[int, float, Flow, int, int, int, bytes, int]

# By link type: where the EtherType is, if there is one, and the size of the link header.
LINK_TYPES: Final[dict[int, tuple[int | None, int]]] = {
    0: (None, 4),  # BSD loopback
    1: (12, 14),  # Ethernet
    12: (None, 0),  # raw IP, as most systems number it
    14: (None, 0),  # raw IP on OpenBSD
    101: (None, 0),  # raw IP
    108: (None, 4),  # OpenBSD loopback
    113: (14, 16),  # Linux cooked
    228: (None, 0),  # raw IPv4
    229: (None, 0),  # raw IPv6
    276: (0, 20),  # Linux cooked, version 2
}
_IP: Final = (b"\x08\x00", b"\x86\xdd")
_VLAN: Final = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IPV6_OPTIONS: Final = (0, 43, 60)
_IPV6_FRAGMENT: Final = 44
_read_ipv4: Final = struct.Struct(">BxHxxHxBxx8s").unpack_from
_read_ipv6: Final = struct.Struct(">4xHBx32s").unpack_from
_read_tcp: Final = struct.Struct(">4sIIBB").unpack_from


def reverse(flow: Flow) -> Flow:
    half = (len(flow) - 4) // 2
    return flow[half:-4] + flow[:half] + flow[-2:] + flow[-4:-2]


def parse_segment(number: int, time: float, link_type: int, data: bytes) -> Segment | None:
    """None unless the frame holds TCP. Checksums are not looked at: offloading leaves them wrong.

    Of a fragmented IP packet only the first fragment is read; the rest shows as missing.
    """
    type_at, at = LINK_TYPES[link_type]
    if type_at is not None:
        ether_type = data[type_at : type_at + 2]
        while ether_type not in _IP:
            if ether_type not in _VLAN:
                return None
            ether_type, at = data[at + 2 : at + 4], at + 4
    try:
        version = data[at] >> 4
        if version == 4:
            first, length, fragment, protocol, addresses = _read_ipv4(data, at)
            if fragment & 0x1FFF:
                return None
            end = at + length if length else len(data)  # 0 under segmentation offload
            at += (first & 15) * 4
        elif version == 6:
            length, protocol, addresses = _read_ipv6(data, at)
            at += 40
            end = at + length if length else len(data)
            while protocol in _IPV6_OPTIONS:
                protocol, at = data[at], at + 8 + data[at + 1] * 8
            if protocol == _IPV6_FRAGMENT and not int.from_bytes(data[at + 2 : at + 4]) >> 3:
                protocol, at = data[at], at + 8
        else:
            return None
        if protocol != TCP:
            return None
        ports, sequence, acknowledged, offset, flags = _read_tcp(data, at)
    except (IndexError, struct.error):
        return None
    at += (offset >> 4) * 4
    if offset < 0x50 or at > end:
        return None
    return number, time, addresses + ports, sequence, acknowledged, flags, data[at:end], end - at
