"""The whole on-board on the recorded Amsterdam-Utrecht run: real balises and a real RBC's bytes.

The test supplies what the extract lacks: the session's opening (32, 8) and end (39), empty messages
24 within T_NVCONTACT, and times for the balises, which it takes from the neighbouring messages.
"""

import json
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from etcs_stack.identity import UNKNOWN_LRBG, Address
from etcs_stack.language import encode_message
from etcs_stack.language.model import Message
from etcs_stack.language.version import V1_0
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import DataReceived
from onboard_stub.interfaces import BaliseRead, Odometry
from tests.onboard_stub.kernel.rig import PROFILE, Train

RBC = Address.rbc(426, 1)
# The extract puts the first balise of group 382 (row 92) 196 m before the second, which the linking
# confirms. A train would miss a balise (3.16.2.1.3) and trip, so it goes back to the usual 4 m.
MISPLACED = {92: 9689}
ATB = 1  # the national system at both ends
SPEED_OUTSIDE = 20.0  # m/s, before the first message and after the last
DELAY = 0.5  # from a message's time stamp to its arrival


class Replay(Train):
    def __init__(self, rows):
        self.fixes = [(r["distance_m"], r["t_train"] / 100) for r in rows if r["kind"] != "balise"]
        (first, began), (last, ended) = self.fixes[0], self.fixes[-1]
        self.origin = began - first / SPEED_OUTSIDE - 10
        self.fixes.insert(0, (0, self.origin + 10))
        self.fixes.append((last + 5000, ended + 5000 / SPEED_OUTSIDE))
        profile = replace(PROFILE, data=replace(PROFILE.data, ntcs=(ATB,)))
        stored = {"position": None, "rbc": None, "t_train": round((self.origin + DELAY) * 100)}
        super().__init__(Level.L0, profile, V1_0, **stored)
        self.history = []
        self.heard = 0.0
        self.wake()
        self.press("level", {"level": "NTC", "nid_ntc": ATB})
        for action in ("train_data", "running_number", "start", "acknowledge"):
            self.press(action)

    def rbc(self, nid, peer=RBC, **fields):
        """A message that the extract lacks, stamped before any recorded one that is on its way."""
        self._stamp = max(self._stamp + 1, round((self.origin + self.now - 1) * 100))
        header = {"T_TRAIN": self._stamp, "M_ACK": 0, "NID_LRBG": UNKNOWN_LRBG}
        self.receive(encode_message(Message(nid, header | fields), V1_0))

    def receive(self, payload):
        self.heard = self.now
        self.give(DataReceived(self.links[RBC], payload))

    def go(self, distance):
        while self.at < distance:
            self.at = min(self.at + 10, distance)
            (d0, t0), (d1, t1) = next(p for p in pairwise(self.fixes) if self.at <= p[1][0])
            self.now = max(self.now, t0 + (t1 - t0) * (self.at - d0) / (d1 - d0) - self.origin)
            # Two messages of one instant may lie metres apart: the line allows 140 km/h.
            speed = min((d1 - d0) / (t1 - t0), 140 / 3.6)
            self.give(Odometry(self.at, speed, 0.0, 0.02 * self.at, 0.02 * self.at))
            self.follow()

    def follow(self):
        if RBC in self.links:
            unanswered = [m for _, m in self.messages if m.nid in (129, 156) and not m.get("done")]
            for message in unanswered:
                message.fields["done"] = True
                self.rbc(8 if message.nid == 129 else 39, T_TRAIN_REF=message["T_TRAIN"])
        if RBC in self.links and self.now - self.heard > 20:
            self.rbc(24)
        if self.dmi.prompt == "acknowledge":
            self.press("acknowledge")
        if self.history[-1:] != [(self.dmi.level, self.mode)]:
            self.history.append((self.dmi.level, self.mode))

    def play(self, row):
        self.go(MISPLACED.get(row["row"], row["distance_m"]))
        data = bytes.fromhex(row["hex"])
        if row["kind"] == "balise":
            self.give(BaliseRead(data))
        else:
            self.now = max(self.now, row["t_train"] / 100 - self.origin)
            self._stamp = row["t_train"]
            self.receive(data)
        self.follow()


@pytest.fixture(scope="module")
def rows(reference_file):
    lines = reference_file("vectors/amsterdam-utrecht.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


@pytest.fixture(scope="module")
def run(rows):
    train = Replay(rows)
    for row in rows:
        train.play(row)
    return train


def test_it_enters_level_2_and_fs_and_leaves_them_without_a_trip(run):
    assert run.history == [(Level.NTC, Mode.SN), (Level.L2, Mode.FS), (Level.NTC, Mode.SN)]


def test_every_recorded_ma_is_accepted_and_every_stop_is_passed(run, rows):
    recorded = Counter(row.get("nid_message") for row in rows)
    assert run.clauses("authority") == ["3.8.5.1"] * recorded[3]
    answers = [message["Q_EMERGENCYSTOP"] for _, message in run.messages if message.nid == 147]
    assert answers == [1] * recorded[15] == [1] * 39  # in version 1.x, 1 is "rejected"


def test_every_rejection_has_its_ground_in_the_srs(run):
    rejected = Counter(
        (d.clause, d.data.get("packet")) for d in run.decisions if d.kind == "rejected"
    )
    assert rejected == {
        # The stop locations lie behind the min safe front end.
        ("3.10.2.2", None): 39,
        # The first group is unlinked, so it leaves the position unknown; its packet is directional.
        ("3.6.3.1.3.1", 45): 1,
        # "Stop if in SR" is for SR alone.
        ("4.8.4", 137): 1,
        # Three conditional orders come while the RBC's order to stay in level 2 is pending.
        ("4.8.3 exception [11]", 46): 3,
    }
    assert run.clauses("balise_error", "warning") == []
