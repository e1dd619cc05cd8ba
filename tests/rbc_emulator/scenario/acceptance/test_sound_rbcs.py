"""Every legal choice passes, on any line, and nothing stays behind."""

import re

import pytest

from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.connection import SafeConnection
from rbc_emulator import bundled
from rbc_emulator.scenario import Verdict
from tests.conftest import ROOT
from tests.rbc_emulator.scenario.acceptance.frugal import Frugal
from tests.rbc_emulator.scenario.acceptance.lab import Lab, demo, suite

SPARSE = """
format: 1
name: One way, and two groups
nid_c: 123
length: 12 km
rbcs: [{nid_rbc: 45, from: 0 m}]
speeds: [{from: 0 m, limit: 120 km/h}, {from: 4 km, limit: 80 km/h}]
gradients: [{from: 0 m, permille: 2}]
balise_groups: [{nid_bg: 101, at: 100 m}, {nid_bg: 102, at: 900 m}]
signals: [{id: S1, at: 3 km, danger_point: 50 m}]
"""
FALLING = """
format: 1
name: Level 3 in version 1.1, towards falling positions
nid_c: 7
system_version: "1.1"
length: 40 km
levels: [{from: 0 m, level: 3}]
rbcs: [{nid_rbc: 3, from: 0 m}]
national_values: {T_NVCONTACT: 10 s, M_NVCONTACT: trip}
speeds:
  - {from: 0 m, limit: 160 km/h, categories: {cant_150: 180 km/h, freight_g: 80 km/h}}
  - {from: 37 km, limit: 80 km/h}
gradients: [{from: 0 m, permille: -12.5}, {from: 38 km, permille: 7.3}]
balise_groups:
  - {nid_bg: 1, at: 39500 m, orientation: falling}
  - {nid_bg: 2, at: 39000.4 m, balises: 1}
  - {nid_bg: 3, at: 38000 m, balises: 3}
  - {nid_bg: 4, at: 37500 m, linked: false}
  - {nid_bg: 5, at: 36000 m, orientation: falling}
  - {nid_bg: 6, at: 32500 m}
signals:
  - {id: A, at: 38500 m, direction: falling, overlap: 200 m}
  - {id: B, at: 35000 m, direction: falling, aspect: danger, danger_point: 30 m}
tsrs: [{from: 36500 m, to: 36900 m, limit: 40 km/h}]
shunting_areas: [{from: 31 km, to: 32 km}]
"""


def not_passed(lab, names, line=None, keys=None):
    """The reason of each, which must be 'not applicable'. No run may leave a session."""
    reasons = {}
    for name in names:
        result = lab.run(name, line, keys)
        assert result.verdict in (Verdict.PASSED, Verdict.NOT_APPLICABLE), (name, result.reason)
        if result.verdict is Verdict.NOT_APPLICABLE:
            reasons[name] = result.reason
        if result.runs:
            core = lab.bench.trackside.core
            assert not getattr(core, "session", None), name
            assert [(t.session, t.eoa) for t in core.trains()] in ([], [("terminated", None)]), name
            signals = lab.bench.line.signals_by_id.values()
            assert all(lab.bench.signals.is_clear(s.id) == (s.aspect == "clear") for s in signals)
    return reasons


def tagged(*tags, without=()):
    cases = suite().items()
    return [n for n, c in cases if {*tags} & {*c.tags} and not {*without} & {*c.tags}]


def test_our_rbc_passes_with_short_mas_no_acknowledgements_no_packet_58_and_version_1():
    settings = {"ma_length": "2 km", "acknowledgements": False, "position_reports": None}
    lab = Lab(line=demo(system_version="1.0", rbc_settings=settings))
    assert not_passed(lab, suite()) == {"ma-tsr": "in its first RBC's area, the line has no TSR"}


def test_an_rbc_that_shares_no_choice_with_ours_passes():
    names = tagged("acceptance", without=("hook", "euroradio"))
    assert not_passed(Lab(Frugal, hook=False), names) == {
        "start-finds-position": "the RBC rejects a train without a position (5.4.3.2 D22)",
        "ma-linking": "the RBC links no group of the line, which 3.7.1.1 d) allows",
        "ma-tsr": "in its first RBC's area, the line has no TSR",
        "shunting-ends-session": "the RBC does not grant shunting at 210 m",
    }


@pytest.mark.parametrize(
    ("text", "lacking"),
    [
        (None, {"ma-tsr"}),
        (SPARSE, {"ma-tsr", "ma-other-direction", "keep-alive", "shunting-ends-session"}),
        (FALLING, {"ma-other-direction"}),
    ],
    ids=["mainline", "sparse", "falling"],
)
def test_the_places_come_from_the_line(tmp_path, text, lacking):
    path = tmp_path / "line.yaml" if text else bundled.resolve("line", "mainline")
    if text:
        path.write_text(text)
    names = [
        *("ma-along-the-line", "ma-other-direction", "ma-signal-at-stop", "ma-tsr", "keep-alive"),
        *("start-finds-position", "shunting-ends-session", "order-shortening", "order-tsr"),
    ]
    assert not_passed(Lab(), names, path).keys() == lacking


def test_without_macs_their_scenarios_do_not_apply():
    names = ["handshake", "handshake-random", "refuse-au3-mac", "bad-mac", "old-stamp"]
    reasons = not_passed(Lab(), names, keys=Keys.no_mac())
    assert reasons == dict.fromkeys(names[1:4], "the run is without MACs")


@pytest.mark.parametrize("name", tagged("hook"))
def test_without_a_hook_an_order_is_inconclusive(name):
    result = Lab(hook=False).run(name)
    assert result.verdict is Verdict.INCONCLUSIVE
    assert "no adapter or operator" in result.reason


def test_an_rbc_that_waits_for_a_route_gets_it_from_the_hook():
    class Waiting(Lab):
        def start(self, scenario):
            self.bench.order({"answers": {"ma": "off"}})

    assert Waiting().run("ma-complete").verdict is Verdict.PASSED
    silent = Waiting()
    silent.perform = lambda request: False
    assert silent.run("ma-complete").verdict is Verdict.INCONCLUSIVE


def test_an_rbc_may_turn_a_call_away_while_it_closes_the_last():
    calls = []

    class Busy(SafeConnection):
        def _on_au1(self, pdu, called):
            calls.append(called)
            return self.release(1, 3) if len(calls) == 2 else super()._on_au1(pdu, called)

    assert Lab(safety=Busy).run("session-again").verdict is Verdict.PASSED
    assert len(calls) == 3


def test_the_guide_lists_each_scenario_with_its_clauses_and_tags():
    text = (ROOT / "docs" / "rbc-acceptance.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([a-z0-9-]+)`([^|]*)\| (.+) \| (.+) \|$", text, re.MULTILINE)
    listed = {name: (marks.strip(), title, clauses) for name, marks, title, clauses in rows}
    for name, case in suite().items():
        marks = " ".join(f"({tag})" for tag in ("slow", "hook") if tag in case.tags)
        clauses = ", ".join(case.file.words("clauses"))
        assert clauses
        assert listed[name] == (marks, case.file.text("name"), clauses)
