import io

import pytest
from scapy.layers.inet import TCP
from scapy.utils import rdpcap

from rbc_emulator.capture.writer import CaptureWriter
from tests.rbc_emulator.capture.tshark import needs_tshark, tshark

ENDS = [
    (("127.0.0.1", 40000), ("127.0.0.1", 5000)),
    (("127.0.0.1", 40000), ("127.0.0.1", 5000)),  # the same ports again
    (("::1", 40001), ("fe80::1%eth0", 5000)),
    (("train", 40002), ("::1", 5000)),
]


def written(ends):
    stream = io.BytesIO()
    writer = CaptureWriter(stream)
    for index, (client, server) in enumerate(ends):
        time = 1e9 + index * 10
        conversation = writer.open(time, client, server)
        conversation.data(time + 1, True, b"odd")
        conversation.data(time + 2, False, bytes(range(256)) * 300)  # more than a window
        conversation.data(time + 1, True, b"")
        conversation.close(time + 3, False)
        conversation.data(time + 4, True, b"late")
        conversation.close(time + 4, True)
    return stream.getvalue()


@pytest.mark.parametrize("ends", ENDS[1:])
def test_scapy_finds_the_bytes_of_each_direction(ends):
    segments = [frame[TCP] for frame in rdpcap(io.BytesIO(written([ends])))]
    assert b"".join(bytes(s.payload) for s in segments if s.dport == 5000) == b"odd"
    assert (
        b"".join(bytes(s.payload) for s in segments if s.sport == 5000) == bytes(range(256)) * 300
    )
    assert [str(s.flags) for s in segments[:3] + segments[-3:]] == ["S", "SA", "A", "FA", "FA", "A"]


def test_each_call_reaches_the_file_at_once(tmp_path):
    with open(tmp_path / "x.pcap", "wb") as stream:
        CaptureWriter(stream).open(1.5, *ENDS[0]).data(2.25, True, b"x")
        assert [float(f.time) for f in rdpcap(str(tmp_path / "x.pcap"))] == [1.5] * 3 + [2.25]


@needs_tshark
def test_tshark_has_no_complaint():
    checked = ("-o", "tcp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE")
    fields = ("-T", "fields", "-e", "tcp.checksum.status", "-e", "_ws.expert.message")
    lines = tshark(written(ENDS), *checked, *fields, "-d", "tcp.port==5000,echo").splitlines()
    assert {line.split("\t")[0] for line in lines} == {"1"}
    remarks = {remark for line in lines for remark in line.split("\t")[1].split(",") if remark}
    assert not [r for r in remarks if "onnection" not in r and "same ports" not in r]
