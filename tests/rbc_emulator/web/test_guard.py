"""No test here has a socket: the reactor is Twisted's double, which only notes the address."""

import re

import pytest

from etcs_stack.errors import InputError
from rbc_emulator import bundled
from rbc_emulator.web.api import ROUTES
from tests.rbc_emulator.web.rig import Rig, Socket, add_train

STOP = {"signal": {"id": "S1", "aspect": "stop"}}
TOKEN = "0123456789abcdef"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"host": "localhost:9000"}, 200),
        ({"host": "[::1]:8080", "origin": "http://[::1]:8080"}, 200),
        ({"origin": "http://127.0.0.1:8080", "sec_fetch_site": "same-origin"}, 200),
        ({"host": None}, 400),
        ({"host": "elsewhere.example:8080", "origin": "http://elsewhere.example:8080"}, 403),
        ({"host": "localhost.elsewhere.example"}, 403),
        ({"host": "127.0.0.1.elsewhere.example"}, 403),
        ({"host": "elsewhere.example@127.0.0.1"}, 403),
        ({"origin": "http://elsewhere.example"}, 403),
        ({"origin": "http://127.0.0.1:8081"}, 403),
        ({"origin": "null"}, 403),
        ({"sec_fetch_site": "cross-site"}, 403),
    ],
)
def test_only_a_caller_on_this_machine_gives_orders(rig, headers, status):
    reply = rig.ask("/api/orders", STOP, **headers)
    assert reply.status == status
    assert rig.bench.signals.is_clear("S1") == (status != 200)
    assert "access-control" not in reply.headers


def test_a_page_elsewhere_cannot_open_the_stream(rig):
    assert Socket(rig, headers=[(b"origin", b"http://elsewhere.example")]).status == 403
    assert Socket(rig, headers=[(b"origin", b"http://127.0.0.1:8080")]).status == 101


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_off_loopback_every_route_demands_the_token(host):
    rig = Rig(host)
    token = rig.port.token
    assert len(token) >= 32
    for route in ROUTES:
        path = route.path.format(nid_engine=7)
        for proof in (None, "Bearer wrong", f"Basic {token}"):
            assert rig.ask(path, method=route.method, authorization=proof).status == 401
    assert rig.ask(f"/api/trains?token={token}").status == 401
    assert [Socket(rig, query).status for query in ("", f"?token={token}")] == [401, 101]

    proof = {"authorization": f"Bearer {token}", "host": "lab:8080"}
    assert rig.ask("/api/orders", STOP, origin="http://elsewhere.example", **proof).status == 403
    assert rig.ask("/api/orders", STOP, **proof).status == 200
    assert token.encode() not in rig.ask("/").body
    rig.port.stop()


def test_a_given_token_is_demanded_on_loopback_too():
    rig = Rig(token=TOKEN)
    assert rig.ask("/api/trains").status == 401
    assert rig.ask("/api/trains", authorization=f"Bearer {TOKEN}").status == 200
    rig.port.stop()


@pytest.mark.parametrize("token", ["", "short", "sixteen or more letters"])
def test_a_weak_token_is_refused(token):
    with pytest.raises(InputError, match="at least 16"):
        Rig(token=token)


def test_no_answer_holds_the_key(rig):
    key = re.search(r"[0-9a-f]{16}", bundled.key_file().read_text().lower())[0]
    add_train(rig.operator)
    for route in ROUTES:
        if route.method == "GET" and "pcap" not in route.path:
            assert key.encode() not in rig.ask(route.path.format(nid_engine=7)).body.lower()
