"""One `serve` process under load, on loopback with real MACs."""

import json
import selectors
import signal
import socket
import subprocess
import sys
import time

from tests.benchmarks.crowd import DESCRIPTION_DELETED, crowd, serving, status
from tests.processes import run

SECONDS = 60
ECHO = """
from twisted.internet import protocol, reactor
class Echo(protocol.Protocol):
    def dataReceived(self, data):
        self.transport.write(data)
port = reactor.listenTCP(0, protocol.Factory.forProtocol(Echo), 1024, "127.0.0.1")
print(port.getHost().port, flush=True)
reactor.run()
"""


def steady(trains):
    """Each runs at 72 km/h, reports every 5 s and asks for an MA every 20 s. Gives the waits."""
    selector = selectors.DefaultSelector()
    for train in trains:
        train.speed = 20.0
        selector.register(train.socket, selectors.EVENT_READ, train)
    asked, waits, began = {}, [], time.perf_counter()

    def listen(until):
        while (left := until - time.perf_counter()) > 0:
            for key, _ in selector.select(left):
                train = key.data
                train.read()
                if 3 in train.inbox and train in asked:
                    waits.append(time.perf_counter() - asked.pop(train))
                train.inbox.clear()

    for turn in range(SECONDS // 5):
        for index, train in enumerate(trains):
            listen(began + 5 * (turn + index / len(trains)))
            train.at += 5 * train.speed
            train.send(136, train.position())
            if (turn + index) % 4 == 0:
                assert train not in asked, "an MA request was not answered"
                asked[train] = time.perf_counter()
                train.send(132, train.position(), Q_MARQSTREASON=DESCRIPTION_DELETED)
    listen(time.perf_counter() + 1)
    assert not asked
    return sorted(waits)


def saturated(process, sockets, frames, total=40_000):
    """Frames for each CPU second of a server that always finds one waiting on every socket."""
    before = status(process)[1]
    rounds = total // len(sockets)
    for _ in range(rounds):
        process.send_signal(signal.SIGSTOP)
        for connection, frame in zip(sockets, frames(), strict=True):
            connection.sendall(frame)
        process.send_signal(signal.SIGCONT)
        time.sleep(0.01)
        while status(process)[0] != "S":
            time.sleep(0.002)
    return rounds * len(sockets) / (status(process)[1] - before)


def reports(trains):
    for train in trains:
        train.at += 1
    return [train.frame(136, train.position()) for train in trains]


def echo_rate(count, frame):
    with subprocess.Popen([sys.executable, "-c", ECHO], stdout=subprocess.PIPE) as echo:
        try:
            address = ("127.0.0.1", int(echo.stdout.readline()))
            sockets = [socket.create_connection(address) for _ in range(count)]
            return saturated(echo, sockets, lambda: [frame] * count)
        finally:
            echo.kill()


def main():
    with serving() as (serve, port, _):
        trains = crowd(port, 1000)
        before = status(serve)[1]
        waits = steady(trains)
        _, seconds, memory = status(serve)
        p50, p99 = (waits[int(len(waits) * share)] * 1000 for share in (0.5, 0.99))
        print(
            f"1,000 sessions for {SECONDS} s, none lost: {len(waits)} MA requests answered in "
            f"{p50:.1f} ms (p50), {p99:.1f} ms (p99), {waits[-1] * 1000:.0f} ms (max); "
            f"{memory:.0f} MiB, {(seconds - before) / SECONDS:.0%} of a core"
        )
    for count in (100, 1000):
        with serving() as (serve, port, _):
            trains = crowd(port, count)
            rate = saturated(serve, [t.socket for t in trains], lambda t=trains: reports(t))
        echo = echo_rate(count, reports(trains)[0])
        print(
            f"saturated, {count} sessions: {rate:,.0f} reports/s ({1e6 / rate:.0f} us each); "
            f"a bare echo server {echo:,.0f} frames/s; ratio {rate / echo:.2f}"
        )
    with serving() as (_, port, line):
        options = ("--line", line, "--count", 200, "--duration", f"{SECONDS}s", "--json")
        fleet = json.loads(run("train", "--connect", port, *options).stdout)
        print(
            f"train --count 200 for {SECONDS} s: {fleet['sessions']} sessions, "
            f"{sum(fleet['failures'].values())} failures, at most {fleet['lag_s']} s late"
        )
