"""Seeds from the bundled files, and the means to turn a fuzzer's bytes into structured input."""

import json
import re
from functools import cache
from pathlib import Path

from etcs_stack.files import load_yaml, parse_yaml
from etcs_stack.language import SystemVersion
from onboard_stub.jru import file_start
from onboard_stub.profile import load_train
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.demo import run_demo
from rbc_emulator.bench.events import JruEvent, MessageEvent, TelegramEvent
from rbc_emulator.line import load_line
from rbc_emulator.rbc import ORDERS

V2_0 = SystemVersion.parse("2.0")
ODD_VALUES = (
    *(None, True, False, 0, 1, -1, 2, 7, 31, 32, 255, 256, 2**14, 2**24, 2**64, 0.5, -0.0, 1e300),
    *("", " ", "nan", "inf", "1e400", "²", "٣", "\0", "\ud800", "9" * 5000, "any", "all", "off"),
    *("0 m", "-1 m", "0.001 cm", "5 km", "400 km", "999999999 km", "at 1 km", "now - 5 s", "last"),
    *("0 km/h", "-5 km/h", "601 km/h", "999999999 m/s", "0 m/s2", "99999 m/s2", "0 %", "9999 %"),
    *("0 s", "-1 s", "0.001 ms", "999999 h", "1.0", "3.0", "falling", "FS", "L1", "$x", "${1/0}"),
    *([], {}, [[]], [{}], [None], {"": None}, {"1": 2}, [0] * 40, ["1 km", "1 km"]),
)


@cache
def mission():
    """What the demo's mission sends: (messages of the train, of the RBC, telegrams, JRU)."""
    bench = Bench.in_memory(load_line(bundled.resolve("line", "demo")))
    bench.serve()
    events = []
    bench.subscribe((MessageEvent, TelegramEvent, JruEvent), events.append)
    bench.run(run_demo(bench, load_train(bundled.resolve("train", "intercity"))))
    sent = [each for each in events if isinstance(each, MessageEvent) and each.sent]
    records = {each.data[0]: each.data for each in events if isinstance(each, JruEvent)}
    return (
        *([each.payload for each in sent if each.side == side] for side in ("train", "track")),
        [each.data for each in events if isinstance(each, TelegramEvent) and each.data],
        [file_start() + record for record in records.values()],
    )


@cache
def documents(kind, *folders):
    """The bundled files of a kind as (path, content); of scenarios, those in these folders."""
    paths = (path for path in bundled.names(kind).values() if path.is_file())
    wanted = [path for path in paths if not folders or path.parent.name in folders]
    return [(path, load_yaml(path).data) for path in sorted(wanted)]


@cache
def example_orders():
    manual = (Path(__file__).parents[2] / "docs" / "orders.md").read_text(encoding="utf-8")
    lines = re.findall(rf"^(?:{'|'.join(ORDERS)}): .*}}$", manual, re.MULTILINE)
    return [parse_yaml(line, "orders.md").data for line in lines]


def joined(pieces):
    return b"".join(len(piece).to_bytes(2) + piece for piece in pieces)


def pieces(data):
    """The reverse of `joined`, for any bytes."""
    at = 0
    while at + 2 < len(data):
        size = int.from_bytes(data[at : at + 2]) % 2048
        yield data[at + 2 : at + 2 + size]
        at += 2 + size


def _plain(value):
    """A copy without line numbers, which edits would put out of step."""
    return json.loads(json.dumps(value))


def _places(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from _places(node[key])


def edited(choices, data):
    """One of the choices with a few values changed. Mutated YAML text seldom gets past the parser.

    The first byte picks. Then each line is an edit: two bytes of place, an action, and a text.
    """
    index = data[0] % len(choices) if data else 0
    root = [_plain(choices[index])]
    for edit in data[1:].split(b"\n")[:6]:
        places = list(_places(root))[1:]
        if len(edit) < 3 or not places:
            continue
        node, key = places[int.from_bytes(edit[:2], "little") % len(places)]
        action, text = edit[2] % (len(ODD_VALUES) + 40), edit[3:].decode(errors="replace")
        if action >= 40:
            node[key] = _plain(ODD_VALUES[action - 40])
        elif action < 8:
            del node[key]
        elif action < 16:
            node[key] = text
        elif action < 24:
            number = str(int.from_bytes(edit[3:5], "little"))
            written = re.sub(r"[0-9]+", number, str(node[key]), count=1)
            node[key] = int(number) if isinstance(node[key], int) else written
        else:
            donors = list(_places([choices[sum(edit[3:4]) % len(choices)]]))
            other, name = donors[int.from_bytes(edit[4:6], "little") % len(donors)]
            value = _plain(other[name])
            if action < 30:
                node[key] = value
            elif isinstance(node, list):
                node.insert(key, value)
            else:
                node[name] = value
    return index, root[0]


def edit_seeds(choices):
    return [bytes([index, index + 1, 0, 17, 3]) for index in range(min(len(choices), 250))]
