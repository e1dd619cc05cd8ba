import pytest
from hypothesis import given
from hypothesis import strategies as st
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from rbc_emulator.bench.operator import Operator
from rbc_emulator.console.commands import COMMANDS, Commands, Controls
from rbc_emulator.console.completion import OrderCompleter, Snapshot
from rbc_emulator.console.syntax import read_keys, split_line
from rbc_emulator.console.vocabulary import order_words
from tests.rbc_emulator.web.rig import add_train, served_bench

WORDS = order_words(served_bench())


class Console:
    def __init__(self):
        self.operator = Operator(served_bench())
        self.said = []
        controls = Controls(self.said.append, self.said.append, lambda: False, lambda: None)
        self.commands = Commands(self.operator, controls)

    def type(self, line):
        self.said.clear()
        self.commands.run(line)
        self.operator.bench.clock.advance(2)
        return "\n".join(self.said)


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("shorten_ma to=2 km", {"to": "2 km"}),
        ("  Shorten-MA 2,5 km  danger_point = 50m", {"to": "2,5 km", "danger_point": "50m"}),
        ("shorten_ma: {to: 2 km}", {"to": "2 km"}),
        ("tsr 1 km 2km 40 km/h id=3", {"from": "1 km", "to": "2km", "speed": "40 km/h", "id": 3}),
        ("signal 007 stop emergency=true", {"id": "007", "aspect": "stop", "emergency": True}),
        ("text Don't stop: go on duration=5 s", {"text": "Don't stop: go on", "duration": "5 s"}),
        ('text "a b=c" important=true', {"text": "a b=c", "important": True}),
        ("position_reports at=[1 km, 2 km]", {"at": ["1 km", "2 km"]}),
        ("send 24 packets=[{packet: 58}]", {"message": 24, "packets": [{"packet": 58}]}),
        ("send hex=1800", {"hex": "1800"}),
        ("end_session", {}),
        ("driver start_mission", "start_mission"),
        ("driver: start", "start"),
        ("driver sr_limits speed=20 km/h", {"sr_limits": {"speed": "20 km/h"}}),
        ("driver level L2", {"level": {"level": "L2"}}),
        ("tiu cab A", {"cab": "A"}),
        ("tiu train_data {length: 300 m}", {"train_data": {"length": "300 m"}}),
    ],
)
def test_a_line_reads_as_the_order_of_a_scenario(line, keys):
    _, name, rest = split_line(line)
    assert read_keys(name, WORDS[name], rest) == keys


def test_a_session_with_two_trains():
    console = Console()
    add_train(console.operator, 8, 4600)
    add_train(console.operator, 7, 150)
    assert "refused; name the train" in console.type("shorten_ma 2 km")
    assert "shorten_ma: granted" in console.type("@7 shorten_ma 2 km")
    assert console.type("trains").splitlines()[1].split()[:9] == [
        *("7", "FS", "L2", "150", "m", "0", "km/h", "2000", "m")
    ]
    console.type("use 8")
    assert "no such message" in console.type("last 137")
    assert "NID_ENGINE" in console.type("@7 last 137")
    assert "acknowledged" in console.type("text Hello")
    assert "Hello" in console.type("cab")
    assert "Hello" not in console.type("cab 7")
    console.type("radio_fault drop message=136")
    assert console.type("faults") == "all trains  action=drop message=[136]"
    console.type("signal R1 stop")
    assert "R1  1500 m  falling  stop" in console.type("signals")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("shorten 2 km", "did you mean 'shorten_ma'"),
        ("shorten_ma", "to: is missing"),
        ("shorten_ma too=2km", "did you mean 'to'"),
        ("shorten_ma to=", "has no value"),
        ("shorten_ma {to: 2 km", "not valid YAML"),
        ("signal S1 stop now", "'now' has no key"),
        ("@x trains", "not a NID_ENGINE"),
        ("use 9", "no train"),
        ("driver", "needs one of"),
        ("help tsrr", "did you mean 'tsr'"),
        ("save", "file name"),
        ("cab", "there is none"),
    ],
)
def test_a_mistake_is_explained(console, line, words):
    said = console.type(line)
    assert said.startswith("Error: ")
    assert words in said


def test_every_order_has_its_help():
    console = Console()
    for name, word in WORDS.items():
        text = console.type(f"help {name}")
        assert word.summary in text
        assert all(f"{key}=" in text for key in word.keys)
    assert "speed=" in console.type("help driver sr_limits")


def completions(text):
    completer = OrderCompleter(Snapshot(COMMANDS | WORDS, (7, 81)))
    return [each.text for each in completer.get_completions(Document(text), CompleteEvent())]


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("sho", ["shorten_ma"]),
        ("@8", ["@81"]),
        ("@7 shorten_ma to=2 km ", ["danger_point=", "release_speed="]),
        ("signal S", ["S1", "S2", "S3"]),
        ("signal S1 c", ["clear"]),
        ("radio_fault action=de", ["action=delay"]),
        ("driver start", ["start_mission", "start"]),
        ("driver sr_limits d", ["distance="]),
        ("help tiu pow", ["power"]),
        ("use ", ["7", "81"]),
        ("nonsense ", []),
    ],
)
def test_completion_offers_what_fits(text, offered):
    assert completions(text) == offered


PIECES = ["@", "7", " ", " ", "=", "{", "}", "[", '"', ":", "to", "2 km", "\x1b", "é", "stop"]


@pytest.fixture(scope="module")
def console():
    return Console()


@given(st.sampled_from([*WORDS, "help", "last", "use"]), st.lists(st.sampled_from(PIECES)))
def test_any_line_gets_an_answer_and_no_exception(console, name, pieces):
    line = f"{name} {''.join(pieces)}"
    assert console.type(line) or name == "use"
    assert all(completions(line))
