"""The proxy as a process between two plain sockets: added delay, rate and memory."""

import socket
import statistics
import threading
import time
from pathlib import Path

from etcs_stack.euroradio import ale, sapdu
from etcs_stack.euroradio.mac import Macs
from tests.processes import Running
from tests.rbc_emulator.proxy.rig import KMAC, RBC, au1

TIMED, STREAMED = 2000, 30_000
ENGINE = 1


def _packets(macs, count):
    for number in range(count):
        # Message 24 without packets (8.7.9): its length, a rising T_TRAIN, no LRBG.
        payload = (24 << 72 | 10 << 62 | number << 30 | 0xFFFFFF << 5).to_bytes(10)
        yield bytes(ale.Packet(ale.DATA, 2 + number, sapdu.dt(1, payload, macs, ENGINE)))


def _hand(sender, receiver, data):
    start = time.perf_counter()
    sender.sendall(data)
    left = len(data)
    while left:
        got = receiver.recv(left)
        assert got, "the connection has ended"
        left -= len(got)
    return time.perf_counter() - start


def _measure(server, port):
    macs = Macs(KMAC, b"random A", b"random B")
    with socket.create_connection(("127.0.0.1", port)) as train, server.accept()[0] as rbc:
        rbc.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        au2 = ale.response_body(RBC, sapdu.au2(RBC, macs, ENGINE))
        _hand(train, rbc, au1(ENGINE))
        _hand(rbc, train, bytes(ale.Packet(ale.CONNECT_RESPONSE, 0, au2)))
        _hand(train, rbc, bytes(ale.Packet(ale.DATA, 1, sapdu.au3(macs, RBC.id))))
        _hand(rbc, train, bytes(ale.Packet(ale.DATA, 1, sapdu.ar(macs, ENGINE))))
        packets = list(_packets(macs, TIMED + STREAMED))
        delays = [_hand(rbc, train, packet) for packet in packets[:TIMED]]
        stream, start = b"".join(packets[TIMED:]), time.perf_counter()
        threading.Thread(target=rbc.sendall, args=(stream,)).start()
        assert train.makefile("rb").read(len(stream)) == stream
        rate = STREAMED / (time.perf_counter() - start)
    p50, p99 = (statistics.quantiles(delays, n=100)[at] * 1000 for at in (49, 98))
    return f"one way p50 {p50:.2f} ms, p99 {p99:.2f} ms; {rate:,.0f} messages/s"


def _peak_memory(pid):
    status = Path(f"/proc/{pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return "".join(f"; {int(x.split()[1]) >> 10} MiB" for x in lines if x.startswith("VmHWM"))


def main():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        key = ("--kmac", KMAC.hex())
        for name, more in {
            "key, checks, ladder": key,
            "key, checks, --quiet": (*key, "--quiet"),
            "no key, --no-check, --quiet": ("--no-check", "--quiet"),
        }.items():
            with Running("proxy", "--listen", 0, "--connect", port, *more) as proxy:
                figures = _measure(server, proxy.port())
                print(f"{name}: {figures}{_peak_memory(proxy.process.pid)}")
