import io

from scapy.layers.inet import TCP
from scapy.layers.l2 import Ether
from scapy.packet import Raw
from scapy.sendrecv import sniff
from scapy.sessions import TCPSession
from scapy.utils import rdpcap

from rbc_emulator.capture.scapy_layers import ALE, ETCS, SaPDU, message, track_packet, train_packet
from tests.rbc_emulator.capture.traffic import RBC, REPORT, Call, payload, pcap, report


def test_rdpcap_finds_every_layer_on_any_port_and_rebuilds_the_bytes():
    segments = Call().handshake().send(report(V_TRAIN="80 km/h")).release().segments
    frames = rdpcap(io.BytesIO(pcap(segments)))
    assert [frame[SaPDU].mti for frame in frames if ALE in frame] == [1, 2, 3, 9, 5, 8]
    assert (frames[3][ALE].called_id, frames[3][SaPDU].etcs_id) == (RBC.id, 7)
    assert (frames[7][ETCS].NID_MESSAGE, frames[7][ETCS].packets[0].V_TRAIN) == (136, 16)
    assert "16 (80 km/h)" in frames[7].show(dump=True)
    assert [bytes(frame.copy()) for frame in frames] == list(map(bytes, segments))


def test_a_crafted_packet_has_the_bytes_that_our_stack_sends():
    call = Call()
    position = train_packet(0, **{key: value for key, value in REPORT.items() if key != "packet"})
    crafted = ALE() / SaPDU() / message(136, T_TRAIN=1, NID_ENGINE=7, packets=[position])
    crafted[SaPDU].sign(call.macs, RBC.id)
    assert bytes(crafted) == call.dt(report())


def test_lists_and_branches_can_be_crafted():
    authority = track_packet(15, sections=[{"L_SECTION": "1.5 km"}], Q_DANGERPOINT=1, D_DP=50)
    crafted = ALE() / SaPDU(direction=1) / message(3, packets=[authority, track_packet(21)])
    first, second = ALE(bytes(crafted))[ETCS].packets
    assert (first.sections[0].L_SECTION, first.D_DP, first.D_OL) == (1500, 50, None)
    assert len(second.gradients) == 1


def test_a_dissected_message_can_be_changed():
    call = Call()
    packet = ALE(call.dt(report(M_MODE="FS")))
    packet[ETCS].packets[0].M_MODE = "TR"
    packet[SaPDU].sign(call.macs, RBC.id)
    assert bytes(packet) == Call().dt(report(M_MODE="TR"))


def test_joined_packets_are_chained():
    call = Call()
    data = call.dt(report(1)) + call.dt(report(2, version="2.2")) + b"\0\x20\1"
    frame = Ether(bytes(call.tcp(True, data).segments[-1]))
    assert frame.getlayer(ALE, 2)[ETCS].T_TRAIN == 2
    assert bytes(frame[TCP].payload) == data


def test_a_tcp_session_joins_a_split_packet():
    *before, whole = Call(first_seq=1).handshake().send(report(5)).segments
    content = io.BytesIO(pcap([*before, whole.part(0, 15), whole.part(15)]))
    frames = sniff(offline=content, session=TCPSession)
    assert [frame[ETCS].T_TRAIN for frame in frames if ETCS in frame] == [5]


def test_what_is_not_ours_stays_raw():
    assert ALE not in Ether(bytes(Call().tcp(True, b"GET / HTTP/1.1\r\n").segments[-1]))
    assert ALE(Call().dt(payload(155)[:-1]))[Raw].load == payload(155)[:-1]
