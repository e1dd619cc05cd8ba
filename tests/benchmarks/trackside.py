"""The trackside's core alone: cost per message against the number of trains, and its memory."""

import gc
import time
import tracemalloc

from etcs_stack.language import Message, encode_message
from etcs_stack.ports import DataReceived, Timer
from tests.rbc_emulator.rbc.playbook import START, Railway, make_line


def crowd(line, count):
    railway = Railway(line)
    # The first is the foremost, so that each gets the one block behind the train ahead.
    trains = [railway.running(n, at=2000 * (count - 1 - n) + 300) for n in range(count)]
    railway.peers.clear()
    return railway, trains


def play(railway, trains, nid, rounds, seconds=5):
    """Microseconds for each message, with the timers that fall due."""
    trackside, spent = railway.trackside, 0.0
    for _ in range(rounds):
        for train in trains:
            railway.now += seconds / len(trains)
            fields = {"T_TRAIN": train.clock, "NID_ENGINE": train.engine, "Q_MARQSTREASON": START}
            event = DataReceived(
                train.link, encode_message(Message(nid, fields, [train.position()]))
            )
            start = time.process_time()
            if (deadline := trackside.deadline) is not None and deadline <= railway.now:
                trackside.handle(Timer(), railway.now)
            trackside.handle(event, railway.now)
            spent += time.process_time() - start
    return spent / rounds / len(trains) * 1e6


def main():
    line = make_line(km=2000, national_values={"T_NVCONTACT": "60 s"})
    for count in (10, 100, 1000):
        railway, trains = crowd(line, count)
        report = play(railway, trains, 136, 20_000 // count)
        request = play(railway, trains, 132, 1000 // count, seconds=1)
        print(f"{count:5} trains: {report:4.0f} us a position report, {request:4.0f} us an MA")
    tracemalloc.start()
    railway, trains = crowd(line, 2)
    for hours in (1, 24):
        play(railway, trains, 136, 720 * (hours - round(railway.now / 3600)))
        gc.collect()
        print(f"after {hours:2} h: {tracemalloc.get_traced_memory()[0] / 1024:.0f} KiB traced")
