"""`pcap show --json` against Scapy's full dissection of the same file, and its memory.

    python -m tests.benchmarks.capture [MESSAGES [MORE_MESSAGES]]

The file has 200 trains that repeat the recorded mission's messages, with real MACs, fresh time
stamps and one message a frame. Each reader is a new process, so start-up counts. Rates are by CPU
time, which other load disturbs least.
"""

import itertools
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from etcs_stack.euroradio import Keys, SafeConnection
from etcs_stack.identity import Address
from etcs_stack.language import encode_message
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.records import EtcsMessage
from rbc_emulator.capture.writer import CaptureWriter

KMAC = "0123456789abcdef" * 3
TRAINS = 200
SCAPY = """
import sys
import scapy.layers.inet
from scapy.utils import PcapReader
if sys.argv[2] == "layers":
    import rbc_emulator.capture.scapy_layers
for frame in PcapReader(sys.argv[1]):
    pass
"""


def connect(writer, engine, rng):
    keys, rbc = Keys.single(KMAC), Address.rbc(123, 45)
    ends = {
        True: SafeConnection.initiator(Address.engine(engine), rbc, keys, rng.randbytes, 0),
        False: SafeConnection.responder(rbc, keys, rng.randbytes, 0),
    }
    wire = writer.open(0, ("10.0.0.1", 40000 + engine), ("10.0.0.2", 7911))
    events = ends[True].transport_up()
    for from_train in (True, False, True, False):
        wire.data(0, from_train, events[0].data)
        events = ends[not from_train].receive(events[0].data)
    return engine, ends, wire


def write_capture(path, count):
    mission = [each for each in Capture("open-evc-mission") if isinstance(each, EtcsMessage)]
    with open(path, "wb") as stream:
        writer, rng = CaptureWriter(stream), random.Random(1)
        trains = [connect(writer, engine, rng) for engine in range(1, TRAINS + 1)]
        turns = ((record, train) for record in itertools.cycle(mission) for train in trains)
        for index, (record, (engine, ends, wire)) in enumerate(itertools.islice(turns, count)):
            record.message.fields.update(T_TRAIN=index, NID_ENGINE=engine)
            [write] = ends[record.from_train].send(encode_message(record.message, record.version))
            wire.data(index / 100, record.from_train, write.data)


def measure(*arguments):
    """CPU seconds, peak MiB and lines of output."""
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    lines = sum(chunk.count(b"\n") for chunk in iter(lambda: process.stdout.read(2**20), b""))
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit, lines


def show(path, count, *options):
    seconds, memory, lines = measure("-m", "rbc_emulator", "pcap", "show", "--json", *options, path)
    assert lines == count + 5 * TRAINS  # each connection's opening and handshake
    return seconds, memory


def main(count=100_000, more=1_000_000):
    def line(name, messages, seconds, memory, *_):
        print(f"{name:<42}{messages / seconds:>9,.0f} messages/s {memory:>6.1f} MiB")
        return seconds

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "many.pcap"
        write_capture(path, count)
        ours = line(f"show --json, {count:,} messages", count, *show(path, count))
        line("show --json, MACs verified", count, *show(path, count, "--kmac", KMAC))
        bare = line("Scapy, down to TCP only", count, *measure("-c", SCAPY, path, "bare"))
        full = line("Scapy, with our layers", count, *measure("-c", SCAPY, path, "layers"))
        print(f"show --json is {full / ours:.1f} times as fast as Scapy's full dissection,")
        print(f"and {bare / ours:.1f} times as fast as Scapy down to TCP")
        if more:
            write_capture(path, more)
            line(f"show --json, {more:,} messages", more, *show(path, more))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
