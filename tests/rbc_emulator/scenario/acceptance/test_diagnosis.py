"""A wrong setting is told in one line, by the first call."""

import pytest
from twisted.internet.defer import Deferred

from etcs_stack.euroradio import Keys
from etcs_stack.euroradio.connection import SafeConnection
from rbc_emulator import bundled
from rbc_emulator.scenario.acceptance.diagnosis import first_call
from tests.rbc_emulator.scenario.acceptance.lab import Lab, demo, suite

OTHER_KEY = Keys.single("10" * 8 + "20" * 8 + "40" * 8)
RBC_46 = [{"nid_rbc": 46, "from": "0 m"}]


class AnswersAnyCall(SafeConnection):
    def _on_au1(self, pdu, called):
        return super()._on_au1(pdu, self.local)


class RefusesEveryCall(SafeConnection):
    def _on_au1(self, pdu, called):
        return super()._on_au1(pdu, None)


class Deaf(SafeConnection):
    def receive(self, data, now=None):
        return []


class Closed(Lab):
    def start(self, scenario):
        self.bench.trackside.stop()


class Version3(Lab):
    def start(self, scenario):
        self.bench.order({"answers": {"version": {"send": {"message": 32, "M_VERSION": "3.0"}}}})


def diagnosis(lab, keys=None, line=None):
    results = []
    with lab.safety_layer():
        calling = first_call(None, suite(line).values(), lab.settings(keys))
        Deferred.fromCoroutine(calling).addBoth(results.append)
        while not results:
            assert lab.bench.clock.step()
    return results[0]


WRONG_IDENTITY = (
    "Wrong RBC identity: the line file says RBC 123/45, but 127.0.0.1:7911 is RBC 123/46."
)
WRONG_KEY = (
    "Wrong key: the RBC at 127.0.0.1:7911 does not share ours for train 2001; "
    "give its key with --kmac or --keys."
)


@pytest.mark.parametrize(
    ("lab", "keys", "start"),
    [
        (Closed(), None, "No connection to 127.0.0.1:7911: connection refused; is the RBC"),
        (Lab(keys=OTHER_KEY), None, WRONG_KEY),
        (Lab(keys=OTHER_KEY), Keys.no_mac(), WRONG_KEY),
        (Lab(keys=Keys.no_mac()), None, "Wrong key: the RBC at 127.0.0.1:7911 sends MACs of zeros"),
        (Lab(keys=Keys({})), None, "No key: the RBC at 127.0.0.1:7911 has none for train 2001"),
        (Lab(), Keys({}), "No key: the key file has none for train 2001 and RBC 123/45."),
        (Lab(line=demo(rbcs=RBC_46)), None, WRONG_IDENTITY),
        (Lab(line=demo(rbcs=RBC_46), safety=AnswersAnyCall), None, WRONG_IDENTITY),
        (Lab(safety=RefusesEveryCall), None, "Wrong RBC identity, probably: the RBC at"),
        (Version3(), None, "Version mismatch: RBC 123/45 operates system version 3.0, and our"),
        (Lab(safety=Deaf), None, "No safe connection with the RBC at 127.0.0.1:7911: expected AU2"),
    ],
)
def test_each_wrong_setting_has_its_own_line(lab, keys, start):
    found = diagnosis(lab, keys)
    assert found.startswith(start)
    assert "\n" not in found


def test_a_compatible_version_that_is_not_the_lines_is_no_mismatch():
    lab = Lab(line=demo(system_version="1.0"))
    assert diagnosis(lab) is None
    assert not any(train.connected for train in lab.bench.trackside.core.trains())


def test_a_line_with_nothing_to_test_is_no_pass():
    found = diagnosis(Lab(), line=bundled.resolve("line", "level1"))
    assert found == "Nothing to test: the line has no track in level 2 or 3 under its first RBC."
