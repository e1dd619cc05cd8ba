"""The rate and the memory of `pcap check`, on the file of the capture benchmark.

python -m tests.benchmarks.checking [MESSAGES...]
"""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.capture import KMAC, measure, write_capture

# The file repeats one mission with made-up time stamps, which these rules would object to.
IGNORED = "packet-not-allowed,wrong-reference,ack-missing,report-period,stamp-order"


def main(*counts):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "many.pcap"
        for count in counts or (100_000, 1_000_000):
            write_capture(path, count)
            command = ("-m", "rbc_emulator", "pcap", "check", "--kmac", KMAC, "--ignore", IGNORED)
            seconds, memory, _ = measure(*command, path)
            print(
                f"check, {count:>9,} messages {count / seconds:>9,.0f} messages/s {memory:6.1f} MiB"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
