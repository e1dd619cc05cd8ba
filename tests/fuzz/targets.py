"""Each target gives any bytes to one of our parsers. Only an InputError may come out of it."""

import io
import json
import shutil
import tempfile
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from pathlib import Path

from etcs_stack import language
from etcs_stack.errors import InputError
from etcs_stack.euroradio import Data, Down, Keys, SafeConnection, Up, Write, ale
from etcs_stack.files import decode_text, load_yaml, parse_yaml, parse_yaml_stream
from etcs_stack.identity import Address
from etcs_stack.language.documents import FileEncoder, form_text
from etcs_stack.language.pasted import split_pasted
from etcs_stack.ports import DataReceived
from onboard_stub import jru
from onboard_stub.driver import Driver
from onboard_stub.jru import view
from onboard_stub.profile import parse_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.capture import replay, show
from rbc_emulator.capture.check import Settings
from rbc_emulator.capture.json_lines import JsonLines
from rbc_emulator.capture.reader import Capture
from rbc_emulator.capture.report import Report
from rbc_emulator.capture.writer import CaptureWriter
from rbc_emulator.line import Signals, export, load_line, parse_line
from rbc_emulator.rbc import Ordered, parse_order
from rbc_emulator.scenario.cases import load_scenario
from rbc_emulator.scenario.junit import junit_xml
from rbc_emulator.scenario.runner import run_case
from tests.fuzz import inputs
from tests.fuzz.inputs import V2_0, documents, edit_seeds, edited, joined, mission, pieces
from tests.rbc_emulator.rbc.playbook import Railway, make_line

TARGETS = {}  # by name: the function, and one that makes its seeds
ENGINE, RBC = Address.engine(1), Address.rbc(123, 45)
KEY = Keys.load(bundled.key_file())


def target(seeds):
    def enter(function):
        def run(data):
            with suppress(InputError):
                function(data)

        TARGETS[function.__name__.rstrip("_")] = run, seeds
        return function

    return enter


@cache
def _scratch():
    return tempfile.TemporaryDirectory(prefix="fuzz-")


def _file(name, data):
    path = Path(_scratch().name, name)
    path.write_bytes(data)
    return path


# Euroradio


def _end(keys, calls):
    if calls:
        return SafeConnection.initiator(ENGINE, RBC, keys, lambda size: b"\1" * size, 0)
    return SafeConnection.responder(RBC, keys, lambda size: b"\2" * size, 0)


@cache
def _dialogue(keys):
    """The packets that each end gets in a short session: the RBC's, then the train's."""
    ends, got = (_end(keys, False), _end(keys, True)), ([], [])

    def carry(events, to):
        for event in events:
            if isinstance(event, Write):
                got[to].append(event.data)
                carry(ends[to].receive(event.data), 1 - to)

    carry(ends[1].transport_up(), 0)
    for to in (0, 1):
        for payload in mission()[to][:3]:
            carry(ends[1 - to].send(payload), to)
    carry(ends[1].release(), 0)
    return got


def _framed(piece, sequence):
    """With a good checksum, which a fuzzer would not find."""
    return bytes(ale.Packet(piece[0] % 8, sequence + piece[0] // 8, piece[1:])) if piece else b""


@target(lambda: [b"\5" + b"".join(packets) for packets in _dialogue(KEY)])
def ale_(data):
    def read(size):
        deframer, found = ale.Deframer(), []
        with suppress(ale.FramingError):
            for start in range(1, len(data), size):
                deframer.feed(data[start : start + size])
                while packet := deframer.next_packet():
                    found.append((packet, packet.sapdu, packet.sender, packet.called))
        return found

    whole = read(len(data) + 1)
    assert read(sum(data[:1]) + 1) == whole, "the way TCP splits the bytes matters"
    assert data[1:].startswith(b"".join(bytes(packet) for packet, *_ in whole))


NO_MAC = Keys.no_mac()


def _safety_seeds():
    return [
        bytes([2 * (keys is KEY) + calls]) + joined(p[7:8] + p[10:] for p in _dialogue(keys)[calls])
        for keys in (NO_MAC, KEY)
        for calls in (0, 1)
    ]


@target(_safety_seeds)
def safety(data):
    keyed, calls = divmod(sum(data[:1]) % 4, 2)
    end = _end(KEY if keyed else NO_MAC, calls)
    events = end.transport_up()
    for number, piece in enumerate(pieces(data[1:])):
        events += end.receive(_framed(piece, number), number)
    events += end.on_timer(10_000) + end.transport_lost("closed")
    kinds = [type(event) for event in events]
    assert kinds.count(Down) == 1 and kinds[-1] is Down
    assert Data not in kinds[: kinds.index(Up) if Up in kinds else None]
    if keyed:
        got = {event.payload for event in events if isinstance(event, Data)}
        assert got <= set(mission()[calls]), "a forged message got through"


# The language


def _items():
    train, track, telegrams, _ = mission()
    messages = {(each[0], len(each)): each for each in train + track}.values()
    return [(each, "radio") for each in messages] + [(each, "balise") for each in telegrams[:4]]


@target(lambda: [bytes([2 + 7 * (kind != "radio")]) + data for data, kind in _items()])
def decoding(data):
    telegram, index = divmod(sum(data[:1]) % 14, 7)
    version, kind, data = language.VERSIONS[index], "balise" if telegram else "radio", data[1:]
    if not telegram and 3 <= len(data) < 1024:  # L_MESSAGE, so that the rest gets read
        data = data[:1] + (len(data) << 6 | data[2] & 63).to_bytes(2) + data[3:]
    root = language.tree(data, version, kind)
    json.dumps(root), language.tree_text(root, True)
    if not root["error"]:
        item = (
            language.decode_telegram(data) if telegram else language.decode_message(data, version)
        )
        language.summary(item, version), language.content_problems(item, version)
        language.flat_fields(data, version, kind), language.to_form(item, version)
        if not telegram:
            again = language.decode_message(language.encode_message(item, version), version)
            assert again == item, "a message changes when it is encoded again"


def _hex_seeds():
    data = mission()[0][3]
    dump = [f"{at:08x}  {data[at : at + 16].hex(' ')}  |....|" for at in range(0, len(data), 16)]
    forms = (data.hex(), data.hex(":"), "\n".join(dump), f"{int.from_bytes(data):b}", repr(data))
    return [text.encode() for text in (*forms, ", ".join(map(hex, data)))]


@target(_hex_seeds)
def hex_input(data):
    text = data.decode(errors="replace")
    list(split_pasted(text.split("\n")))
    language.parse_bytes(text)


@cache
def _forms():
    forms = [parse_yaml(form_text(data, V2_0, kind), "").data for data, kind in _items()]
    return [*forms, {"fields": language.flat_fields(mission()[1][2], V2_0)}]


@target(lambda: edit_seeds(_forms()))
def form(data):
    list(FileEncoder().encode(json.dumps(edited(_forms(), data)[1]), "form"))


# Recordings


@target(lambda: mission()[3])
def jru_(data):
    for record in jru.read_records(data):
        json.dumps(view.as_json(record)), view.as_text(record)


def _read_capture(data):
    def capture():
        return Capture(io.BytesIO(data))

    read, lines, totals = capture(), JsonLines(), show.Totals()
    for record in islice(read, 500):
        totals.add(record)
        json.loads(lines.line(record, read.start))
        show.tree_lines(record, read.start)
    totals.text(read)
    if not (report := Report(capture(), Settings(), frozenset())).is_empty:  # it checks, too
        report.page().encode()
    replay.to_scenario(capture(), ("track", "train")[len(data) % 2], None, None)


@target(lambda: [path.read_bytes()[:2500] for path in bundled.names("capture").values()])
def capture_file(data):
    _read_capture(data)


def _traffic_seeds():
    seeds = []
    for name in bundled.names("capture"):
        sent = [each for each in Capture(name) if hasattr(each, "payload")][:24]
        seeds.append(joined(bytes([2 + (each.payload[0] > 128)]) + each.payload for each in sent))
    return seeds


@target(_traffic_seeds)
def capture_traffic(data):
    """Any messages on a sound connection. A piece starts with its direction and its delay."""
    file, time = io.BytesIO(), 1e9
    call = CaptureWriter(file).open(time, ("127.0.0.1", 50000), ("127.0.0.1", 7911))
    for index, from_train in ((0, 1), (0, 0), (1, 1), (1, 0)):
        call.data(time, bool(from_train), _dialogue(NO_MAC)[1 - from_train][index])
    sequences = [2, 2]
    for piece in filter(None, pieces(data)):
        delay, from_train = divmod(piece[0], 2)
        time += delay**2 / 20
        pdu = bytes([0x0B - from_train]) + piece[1:] + bytes(8)
        call.data(time, bool(from_train), bytes(ale.Packet(ale.DATA, sequences[from_train], pdu)))
        sequences[from_train] += 1
    _read_capture(file.getvalue())


# The trackside

_test_line = cache(
    lambda: make_line(rbcs=[{"nid_rbc": 45 + n, "from": f"{n * 9100} m"} for n in (0, 1)])
)


def _trackside_seeds():
    messages = [joined([b"\0" + data]) for data, _ in _items() if 128 < data[0] < 160]
    return messages + [
        joined([b"\1" + seed[:1], b"\2\5"]) for seed in edit_seeds(inputs.example_orders())
    ]


@target(_trackside_seeds)
def trackside(data):
    """A piece is a message, an order, a wait or a new connection."""
    railway = Railway(_test_line())
    train, tickets = railway.running(), []
    train.strict = False
    for number, piece in enumerate(islice(filter(None, pieces(data)), 30)):
        action, rest = piece[0] % 4, piece[1:]
        if action == 0 and 10 <= len(rest) < 1024:  # with a header that gets it admitted
            head = (len(rest) << 32 | train.clock) << 24 | train.engine
            rest = rest[:1] + (head << 6 | rest[9] & 63).to_bytes(9) + rest[10:]
        if action == 0 and rest:
            railway.feed(DataReceived(train.link, rest))
        elif action == 1:
            with suppress(InputError):
                order = parse_order(edited(inputs.example_orders(), rest)[1])
                tickets.append(-1 - number)
                try:
                    railway.feed(Ordered(tickets[-1], order, train.engine))
                except InputError as error:
                    raise AssertionError("the core raised where it should refuse") from error
        elif action == 3:
            train.hang_up()
            train.connect()
        railway.wait(sum(rest[:1]) if action == 2 else 0.05)
    railway.wait(100)
    railway.trackside.trains()


# Users' files


@target(lambda: [path.read_bytes()[:900] for k in ("line", "train") for path, _ in documents(k)])
def yaml(data):
    parse_yaml_stream(decode_text(data, "file"), "file")


def _drive(line, profile):
    bench = Bench.in_memory(line, NO_MAC)
    bench.serve()
    train = bench.add_train(profile, min(150, line.length))
    train.intend(Driver.start_mission)
    bench.clock.advance(8)
    train.intend(Driver.drive)
    bench.clock.advance(8)


def _lines():
    return [data for _, data in documents("line") if isinstance(data["speeds"], list)]


def _trains():
    return [data for _, data in documents("train")]


@target(lambda: edit_seeds(_lines()))
def line(data):
    loaded = parse_line(edited(_lines(), data)[1])
    list(export.transmitters(loaded, Signals(loaded)))
    _drive(loaded, parse_train(_trains()[0]))


_TABLES = ("speeds", "gradients", "balise_groups", "signals")


def _csv_seeds():
    names = (f"mainline-{table.replace('_', '-')}.csv" for table in _TABLES)
    texts = ((bundled.folder("line") / name).read_bytes() for name in names)
    return [bytes([n]) + b"\n".join(text.split(b"\n")[:4]) for n, text in enumerate(texts)]


@target(_csv_seeds)
def csv(data):
    table = {_TABLES[sum(data[:1]) % 4]: _file("table.csv", data[1:]).name}
    parse_line({**_lines()[0], **table}, folder=Path(_scratch().name))


_demo_line = cache(lambda: load_line(bundled.resolve("line", "demo")))


@target(lambda: edit_seeds(_trains()))
def train(data):
    _drive(_demo_line(), parse_train(edited(_trains(), data)[1]))


@cache
def _key_files():
    (entry,) = load_yaml(bundled.key_file()).data["keys"]
    holders = ({"engine": 7, "rbc": "123/45"}, {"riu": "any"}, {})
    return [{"format": 1, "keys": [{**entry, **each} for each in holders]}]


@target(lambda: edit_seeds(_key_files()))
def key(data):
    text = json.dumps(edited(_key_files(), data)[1])
    Keys.load(_file("keys.yaml", text.encode())).kmac(7, RBC)


@cache
def _scenarios():
    shutil.copy(bundled.folder("scenario") / "procedures" / "common.yaml", _scratch().name)
    return [data for _, data in documents("scenario", "basics", "procedures") if "steps" in data]


@contextmanager
def _cases(data):
    text = json.dumps(edited(_scenarios(), data)[1])
    # Files are cached by name, time and size, so each input gets a name of its own.
    path = _file(f"{abs(hash(text))}.yaml", text.encode())
    try:
        yield load_scenario(path)
    finally:
        path.unlink()


@target(lambda: edit_seeds(_scenarios()))
def scenario(data):
    with _cases(data):
        pass


@target(lambda: edit_seeds(_scenarios()))
def scenario_run(data):
    with _cases(data) as cases:
        for result in map(run_case, cases[:1]):
            assert not result.reason.startswith("unexpected "), result.reason
            junit_xml([result])
