import codecs
from dataclasses import replace

import pytest

from etcs_stack.errors import InputError
from rbc_emulator.proxy import blank_line
from rbc_emulator.proxy.plan import Planned, carry_out, read_plan
from rbc_emulator.proxy.routes import routes
from tests.rbc_emulator.proxy.rig import ACCEPTED, GENERAL, Call, Rig
from tests.rbc_emulator.proxy.test_inject import DEMO

FILE = f"""format: 1
orders:
  - radio_fault: {{action: drop, message: 41}}
  - {{after: 10 s, clear_faults: }}
  - {{After: "20,5 s", Train: 1, send: {{hex: "{GENERAL.hex()}"}}}}
"""


@pytest.mark.parametrize(
    "text",
    [
        "drop count=2 train=7",
        "{action: drop, count: 2, train: 7}",
        " Train=7 action=drop count = 2",
    ],
)
def test_a_fault_on_the_command_line(text):
    expected = Planned({"radio_fault": {"action": "drop", "count": 2}}, 7)
    assert read_plan(None, [text], Rig().proxy) == [expected]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "action: is missing"),
        ("lose", "action"),
        ("drop mesage=3", "did you mean 'message'"),
        ("drop message=[3", "not valid YAML"),
        ("drop count=1 count=2", "given twice"),
        ("{action: drop}: 1", "must be a word"),
        ("cut", "say when with 'after'"),
        ("alter set={M_ACK: 1}", "needs the key"),
        ("drop after=-1 s", "from 0 s to 24 h"),
    ],
)
def test_a_bad_fault_names_itself_and_the_cause(text, reason):
    with pytest.raises(InputError) as error:
        read_plan(None, [text], Rig(None).proxy)
    assert str(error.value).startswith(f"--fault {text!r}") and reason in str(error.value)


def test_a_file_is_timed_from_the_first_connection(tmp_path):
    path, rig = tmp_path / "faults.yaml", Rig()
    path.write_bytes(codecs.BOM_UTF16_LE + FILE.replace("\n", "\r\n").encode("utf-16-le"))
    carry_out(read_plan(path, [], rig.proxy), rig.proxy)
    rig.wait(100)
    call = Call(rig)
    for number in (2, 3):
        rig.wait(6)
        rig.write(call.rbc, call.down(number, ACCEPTED))
    assert call.train.take() == call.down(2, ACCEPTED)
    Call(rig, 2)
    rig.wait(60)
    assert call.train.take() == call.down(3, GENERAL)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("orders: []", ":1: 'format: 1' is missing"),
        ("format: 1\norder: []", ":2: unknown key 'order'"),
        (FILE + "  - end_session", ":6: end_session: the RBC is not ours"),
        (FILE + "  - {trian: 1, clear_faults: }", ":6: give one order"),
        (FILE + "  - 5", ":6: "),
        (FILE + "  - send: {message: 24}", ":6: send: there is no connection at the start"),
        (FILE + "  - radio_fault: {action: drop}\n" * 100, "more than 100 radio faults"),
    ],
)
def test_a_bad_file_names_the_line(tmp_path, text, reason):
    (tmp_path / "faults.yaml").write_text(text)
    with pytest.raises(InputError, match=reason):
        read_plan(tmp_path / "faults.yaml", [], Rig().proxy)


@pytest.mark.parametrize(
    ("listen", "connect"),
    [("127.0.0.1", "127.0.0.1"), ("0.0.0.0", "127.0.0.1"), ("127.0.0.1", "localhost")],
)
def test_the_proxy_does_not_call_itself(listen, connect):
    with pytest.raises(InputError, match="would call itself"):
        routes(blank_line(), (listen, 7000), (connect, 7000))


def test_further_rbcs_take_the_next_ports():
    areas = [DEMO.rbcs[0], replace(DEMO.rbcs[0], nid_rbc=46)]
    line, host = replace(DEMO, rbcs=areas), "127.0.0.1"
    assert routes(line, (host, 8000), (host, 7000)) == [
        ((host, 8000), (host, 7000)),
        ((host, 8001), (host, 7001)),
    ]
    with pytest.raises(InputError, match="needs 2 ports"):
        routes(line, (host, 7001), (host, 7000))
