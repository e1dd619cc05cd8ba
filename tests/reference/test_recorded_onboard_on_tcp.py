"""The bytes that another project's on-board put on the wire, played at `serve --no-mac`."""

import socket

from scapy.layers.inet import TCP
from scapy.utils import rdpcap

from etcs_stack.language import decode_message
from etcs_stack.language.version import V2_0
from tests.processes import PATIENCE, Running

ALE_HEADER, MAC, DT_FROM_RBC = 10, 8, 0x0B


def test_the_recorded_onboard_gets_its_ma_and_its_termination(reference_file):
    frames = rdpcap(str(reference_file("captures/open-evc-mission.pcapng")))
    sent = [bytes(f[TCP].payload) for f in frames if TCP in f and f[TCP].dport == 30993]

    *conversation, release = filter(None, sent)

    with Running("serve", "--no-mac", "--listen", "127.0.0.1:0") as serve:
        with socket.create_connection(("127.0.0.1", serve.port()), PATIENCE) as connection:
            connection.sendall(b"".join(conversation))
            serve.expect("39 Acknowledgement of termination")
            connection.sendall(release)
            stream = connection.makefile("rb").read()
        serve.expect("normal release")

    answers = []
    while stream:
        size = int.from_bytes(stream[:2]) + 2
        packet, stream = stream[:size], stream[size:]
        assert packet[3] == 0x10  # the application type, which that on-board insists on
        if packet[ALE_HEADER] == DT_FROM_RBC:
            assert packet[-MAC:] == bytes(MAC)
            answers.append(decode_message(packet[ALE_HEADER + 1 : -MAC], V2_0))

    numbers = [message.nid for message in answers if message.nid != 24]
    assert numbers[:5] == [32, 41, 8, 2, 3]
    assert numbers[-1] == 39
    # It asked from 109 m beyond group 101, which lies at 100 m; the clear line ends at 6000 m.
    authority = next(message for message in answers if message.nid == 3)
    assert authority["NID_LRBG"] == 123 << 14 | 101
    assert {15, 21, 27, 5} <= {packet.nid for packet in authority.packets}
    ma = authority.packet(15)
    assert (ma["Q_DIR"], ma["Q_SCALE"], ma["L_ENDSECTION"]) == (1, 1, 5900)
    stamps = [message["T_TRAIN"] for message in answers]
    assert stamps == sorted(set(stamps))
