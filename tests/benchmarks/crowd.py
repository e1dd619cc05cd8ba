"""For the load benchmarks: scripted trains on real sockets with real MACs. Linux only."""

import os
import resource
import socket
import tempfile
import time
from collections import deque
from contextlib import contextmanager
from pathlib import Path

from etcs_stack.euroradio import Data, Down, Keys, SafeConnection, Write
from etcs_stack.identity import Address, join_id
from etcs_stack.language import Message, decode_message, encode_message, from_form
from etcs_stack.language.version import V2_0
from rbc_emulator import bundled
from tests.benchmarks.line_loading import write_line
from tests.processes import Running

KEYS = Keys.load(bundled.key_file())
START, DESCRIPTION_DELETED = 1, 8  # Q_MARQSTREASON; either must be answered with a whole MA
FS, SB = 0, 6
_REPORT = {"packet": 0, "Q_SCALE": 1, "NID_LRBG": 0, "D_LRBG": 0, "Q_DIRLRBG": 1, "Q_DLRBG": 1}
_REPORT |= {"L_DOUBTOVER": 10, "L_DOUBTUNDER": 10, "Q_LENGTH": 0, "V_TRAIN": 0, "Q_DIRTRAIN": 1}
_REPORT |= {"M_MODE": SB, "M_LEVEL": 3}
_DATA = {"packet": 11, "NC_CDTRAIN": 0, "NC_TRAIN": 4, "L_TRAIN": 200, "V_MAXTRAIN": 32}
_DATA |= {"M_LOADINGGAUGE": 1, "M_AXLELOADCAT": 0, "M_AIRTIGHT": 0, "N_AXLE": 16}
_FORM = {"message": 129, "T_TRAIN": 0, "NID_ENGINE": 0, "packets": [_REPORT, _DATA]}


@contextmanager
def serving():
    """`serve` on a line of 2,000 km. Gives the process, its port and the line's file."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8192), most))
    with tempfile.TemporaryDirectory() as folder:
        line = write_line(Path(folder), 2000, as_csv=True)
        with Running("serve", "--line", line, "--listen", "127.0.0.1:0", "--quiet") as serve:
            yield serve.process, serve.port(), line


def status(process):
    """Its state letter, its CPU seconds and its resident MiB."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return fields[0], seconds, int(fields[21]) * resource.getpagesize() / 2**20


class Train:
    def __init__(self, port, nid_engine, at):
        self.nid_engine, self.at, self.speed = nid_engine, at, 0.0
        self.inbox = deque()
        self.lost = False
        self._stamp = 0
        self._origin = time.monotonic()
        self._report, self._data = from_form(_FORM, V2_0).packets
        self.socket = socket.create_connection(("127.0.0.1", port), 30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        ends = Address.engine(nid_engine), Address.rbc(1, 1)
        self._safe = SafeConnection.initiator(*ends, KEYS, os.urandom, 0)
        self._run(self._safe.transport_up())
        while not self._safe.is_up:
            self.read()

    def _run(self, events):
        for event in events:
            if isinstance(event, Write):
                self.socket.sendall(event.data)
            elif isinstance(event, Down):
                self.lost = True
            elif isinstance(event, Data):
                message = decode_message(event.payload, V2_0)
                self.inbox.append(message.nid)
                if message["M_ACK"]:
                    self.send(146, T_TRAIN_REF=message["T_TRAIN"])

    def read(self):
        data = self.socket.recv(65536)
        self._run(self._safe.receive(data) if data else self._safe.transport_lost("closed"))
        assert not self.lost, f"train {self.nid_engine} lost its connection"

    def frame(self, nid, *packets, **fields):
        self._stamp = max(self._stamp + 1, int((time.monotonic() - self._origin) * 100) + 100)
        fields |= {"T_TRAIN": self._stamp, "NID_ENGINE": self.nid_engine}
        [write] = self._safe.send(encode_message(Message(nid, fields, list(packets)), V2_0))
        return write.data

    def send(self, nid, *packets, **fields):
        self.socket.sendall(self.frame(nid, *packets, **fields))

    def position(self, mode=FS):
        group, beyond = divmod(round(self.at) - 100, 500)
        self._report.fields.update(NID_LRBG=join_id(1, group), D_LRBG=beyond, M_MODE=mode)
        self._report.fields.update(V_TRAIN=int(self.speed * 3.6 / 5))
        return self._report

    def ask(self, answer, nid, *packets, **fields):
        self.send(nid, *packets, **fields)
        while answer not in self.inbox:
            self.read()
        self.inbox.clear()

    def open_session(self):
        self.ask(32, 155)
        self.send(159)
        return self

    def start_mission(self):
        self.send(157, self.position(SB), Q_STATUS=1)
        self.ask(8, 129, self.position(SB), self._data)
        self.ask(3, 132, self.position(SB), Q_MARQSTREASON=START)
        self.send(136, self.position())
        return self

    def end_session(self):
        self.ask(39, 156)
        self._run(self._safe.release())
        self.socket.close()


def crowd(port, count):
    """Trains in FS, 2 km apart. The foremost starts first, so no MA has to be shortened."""
    places = (2000 * (count - 1 - n) + 300 for n in range(count))
    return [Train(port, n, at).open_session().start_mission() for n, at in enumerate(places, 1)]
