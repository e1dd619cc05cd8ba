import gzip
import io
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, UDP, IPOption_NOP
from scapy.layers.inet6 import IPv6, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment
from scapy.layers.l2 import ARP, CookedLinux, CookedLinuxV2, Dot1AD, Dot1Q, Loopback
from scapy.utils import PcapNgWriter, PcapWriter

from etcs_stack.errors import InputError
from rbc_emulator.capture.json_lines import JsonLines
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage, Note
from rbc_emulator.capture.show import tree_lines
from tests.rbc_emulator.capture.traffic import (
    ETHERNET,
    KEYS,
    Call,
    only,
    payload,
    payloads,
    pcap,
    read,
    report,
)

SENT = [payload(155), payload(32, M_VERSION="2.0"), report()]
SEGMENTS = Call().handshake().send(*SENT).release().segments
FRAMES = list(map(bytes, SEGMENTS))
PCAP = pcap(FRAMES)


def ipv6(segment, *extensions):
    hosts = ("2001:db8::1", "2001:db8::2")[:: 1 if segment.from_train else -1]
    packet = IPv6(src=hosts[0], dst=hosts[1])
    for layer in (*extensions, segment.tcp()):
        packet /= layer
    return packet


def with_ip(segment, **fields):
    packet = segment.ip()
    return IP(src=packet.src, dst=packet.dst, **fields) / segment.tcp()


LINKS = {
    "VLAN": (1, lambda s: ETHERNET / Dot1Q(vlan=5) / s.ip()),
    "two VLAN tags": (1, lambda s: ETHERNET / Dot1AD() / Dot1Q() / ipv6(s)),
    "padding and FCS": (1, lambda s: bytes(s).ljust(60, b"\0") + b"FCS!"),
    "IP options": (1, lambda s: ETHERNET / with_ip(s, options=[IPOption_NOP()] * 8)),
    "offloaded length": (1, lambda s: ETHERNET / with_ip(s, len=0)),
    "cooked": (113, lambda s: CookedLinux() / s.ip()),
    "cooked with VLAN": (113, lambda s: CookedLinux(proto=0x8100) / Dot1Q() / s.ip()),
    "cooked v2": (276, lambda s: CookedLinuxV2() / ipv6(s)),
    "raw": (101, lambda s: s.ip()),
    "raw IPv6": (229, lambda s: ipv6(s, IPv6ExtHdrDestOpt(), IPv6ExtHdrFragment())),
    "BSD loopback": (0, lambda s: Loopback() / s.ip()),
    "macOS loopback, IPv6": (0, lambda s: b"\x1e\0\0\0" + bytes(ipv6(s))),
    "OpenBSD loopback": (108, lambda s: b"\0\0\0\2" + bytes(s.ip())),
}


@pytest.mark.parametrize(("link_type", "wrap"), LINKS.values(), ids=LINKS)
def test_every_link_type(link_type, wrap):
    assert payloads(read(map(wrap, SEGMENTS), link_type=link_type)) == SENT


def test_an_unknown_link_type_is_named_once():
    (note,) = read(FRAMES, link_type=105)
    assert "link type 105" in note.text


def test_other_frames_keep_their_numbers():
    noise = [
        ETHERNET / ARP(hwsrc="0:0:0:0:0:1", psrc="10.0.0.1"),
        b"",
        ETHERNET / IP(src="10.0.0.1") / UDP(),
    ]
    assert [m.frame for m in only(EtcsMessage, read(noise + FRAMES))] == [11, 12, 13]


def by_scapy(make, path):
    with make(str(path)) as writer:
        for index, segment in enumerate(SEGMENTS):
            frame = ETHERNET / segment.ip()
            frame.time = 1000 + index / 8
            writer.write(frame)
    return path.read_bytes()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "make",
    [
        PcapNgWriter,
        lambda path: PcapWriter(path, endianness=">"),
        lambda path: PcapWriter(path, nano=True),
    ],
)
def test_every_container(make, pack, tmp_path):
    content = pack(by_scapy(make, tmp_path / "file"))
    found = [(m.payload, m.time) for m in only(EtcsMessage, read(content))]
    assert found == list(zip(SENT, (1000.875, 1001, 1001.125), strict=True))


def block(kind, layout, *values, data=b""):
    body = struct.pack(">" + layout, *values) + data + bytes(-len(data) % 4)
    return struct.pack(">II", kind, len(body) + 12) + body + struct.pack(">I", len(body) + 12)


def packet_block(interface, ticks, data):
    return block(6, "IQII", interface, ticks, len(data), len(data), data=data)


SECTION = block(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)
PCAPNG = b"".join(
    [
        SECTION + block(1, "HHI", 1, 0, 0),
        *(packet_block(0, 0, frame) for frame in FRAMES[:7]),
        # A second section: raw IP, then Ethernet in 1/1024 s, 50 s late.
        SECTION + block(1, "HHI", 101, 0, 0),
        block(1, "HHIHHB3xHHq", 1, 0, 0, 9, 1, 0x8A, 14, 8, 50),
        block(5, "IQ", 0, 0) + block(0xBAD, "I", 1),
        packet_block(1, 1536, FRAMES[7]),
        block(3, "I", len(FRAMES[8]) - 14, data=FRAMES[8][14:]),
        block(2, "HHQII", 0, 0, 60 * 10**6, *[len(FRAMES[9]) - 14] * 2, data=FRAMES[9][14:]),
    ]
)


def test_pcapng_with_sections_interfaces_and_old_blocks():
    found = [(m.frame, m.time, m.payload) for m in only(EtcsMessage, read(PCAPNG))]
    assert found == [(9, 51.5, SENT[0]), (10, 51.5, SENT[1]), (11, 60, SENT[2])]


@pytest.mark.parametrize(
    "content", [pcap(FRAMES[:10])[:-5], PCAPNG[:-5], gzip.compress(pcap(FRAMES[:9]))[:-5]]
)
def test_a_file_that_is_cut_short_is_read_as_far_as_it_goes(content):
    records = read(content)
    assert (payloads(records), records[-1].kind) == (SENT[:2], "cut_short")


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        (PCAP, b"\xff" * 40),
        (PCAPNG, b"\xff" * 40),
        (PCAPNG, packet_block(9, 0, b"")),
        (PCAPNG, block(6, "I", 0)),
        (PCAPNG, block(6, "IQII", 0, 0, 99, 99)),
        (PCAPNG, block(5, "I", 0)[:-1] + b"\0"),
    ],
)
def test_damage_is_told_with_its_place(good, bad):
    records = read(good + bad)
    (note,) = only(Note, records)
    assert (payloads(records), note.kind) == (SENT, "damaged")
    assert f"byte {len(good)}" in note.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"hello", "no pcap or pcapng file: it starts with 68 65 6c 6c"),
        (b"PK\x03\x04", "zip archive"),
        (b"\x1f\x00 not gzip", "gzip"),
        (PCAP[:10], "cut short"),
        (PCAP.decode("latin-1").encode("utf-16"), "PowerShell"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_capture_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_pipe_is_not_read_ahead_of_need():
    class Pipe(io.RawIOBase):
        given = 0

        def read(self, size):
            self.given += 1
            return PCAP[self.given - 1 : self.given]

    pipe = Pipe()
    next(record for record in Capture(pipe) if isinstance(record, EtcsMessage))
    assert pipe.given == len(pcap(FRAMES[:8]))


@given(
    st.sampled_from([PCAP, PCAPNG]),
    st.lists(st.tuples(st.integers(0, len(PCAPNG) - 1), st.integers(0, 255)), max_size=12),
)
def test_any_damage_gives_records_or_a_clear_error(content, changes):
    content = bytearray(content)
    for place, value in changes:
        content[place] = value
    try:
        records = read(bytes(content), KEYS)
    except InputError:
        return
    for record in records:
        assert tree_lines(record, 0) and JsonLines().line(record, 0)
        if isinstance(record, EtcsMessage) and record.mac == "ok":
            assert record.payload in SENT
