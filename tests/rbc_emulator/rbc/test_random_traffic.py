"""Random trains, orders and losses. The trains work out their MAs from the bytes alone."""

import random
from itertools import combinations

import pytest

from rbc_emulator.rbc import ORDERS
from tests.rbc_emulator.rbc.playbook import APPROACH, START, Peer, Railway

KM = 40


class Runner(Peer):
    def __init__(self, railway, engine, dice, **options):
        super().__init__(railway, engine, **options)
        self.dice, self.limit, self.svl, self.stops, self.up = dice, None, None, set(), True
        self.integrity = 110
        self.connect().start()

    def send_bytes(self, payload):
        if self.up and (self.mode == "SB" or self.dice.random() > 0.1):
            super().send_bytes(payload)

    def holds(self):
        ends = [self.at, self.at - 100 * self.direction]
        if self.svl is not None and self._ahead(self.svl) > 0:
            ends.append(self.svl)
        return min(ends), max(ends)

    def read(self):
        while self.inbox:
            message = self.inbox.popleft()
            if self.dice.random() < 0.1:
                continue
            if message["M_ACK"]:
                self.acknowledge(message)
            if message.nid in (3, 33) and not self.stops:
                self._take(message)
                for nid, name, step in (
                    (27, "speeds", "D_STATIC"),
                    (21, "gradients", "D_GRADIENT"),
                ):
                    profile = message.packet(nid)
                    end = self.place(message, profile, sum(row[step] for row in profile[name]))
                    assert (end - self.svl) * self.direction >= 0  # 3.7.2.3
            elif message.nid == 9 and not self.stops and self.limit is not None:
                granted = 300 < self._ahead(self.eoa(message)) <= self._ahead(self.limit)
                if granted:
                    self._take(message)
                self.send(137 if granted else 138, T_TRAIN_REF=message["T_TRAIN"])
            elif message.nid == 15:
                at = self.place(message, message, message["D_EMERGENCYSTOP"])
                if self._ahead(at) >= 0:
                    self.stops.add(message["NID_EM"])
                    if self.limit is not None and self._ahead(at) < self._ahead(self.limit):
                        self.limit = self.svl = at
                self.send(147, NID_EM=message["NID_EM"], Q_EMERGENCYSTOP=3 * (self._ahead(at) < 0))
            elif message.nid == 18:
                self.stops.discard(message["NID_EM"])

    def run(self):
        room = 0 if self.limit is None else max(self._ahead(self.limit) - 10, 0)
        step = min(self.dice.randrange(300), int(room))
        self.report(at=self.at + step * self.direction, speed=60 * (step > 0))
        if room < 600:
            self.request(START if self.limit is None else APPROACH)

    def _ahead(self, place):
        return (place - self.at) * self.direction

    def _take(self, message):
        self.mode, self.limit = "FS", self.eoa(message)
        self.svl = self.limit + message.packet(15).get("D_DP", 0) * self.direction


def some_order(dice, train):
    place = f"{min(max(train.at + dice.randrange(-200, 4000) * train.direction, 0), KM * 1000)} m"
    signal = dice.choice("SR") + str(dice.randrange(2, KM, 2))
    area = {"from": place, "to": f"{dice.randrange(KM)} km"}
    return dice.choice(
        [
            ("signal", {"id": signal, "aspect": "stop", "emergency": dice.random() < 0.5}),
            ("signal", {"id": signal, "aspect": "clear"}),
            ("signal", {"id": signal, "aspect": "clear"}),
            ("shorten_ma", {"to": place}),
            ("give_ma", {"to": place, "hold": False}),
            ("give_ma", {}),
            ("emergency_stop", {"at": place}),
            ("revoke_emergency_stop", {}),
            ("revoke_emergency_stop", {}),
            ("tsr", {"speed": "40 km/h", "id": dice.randrange(3), **area}),
            ("revoke_tsr", {"id": dice.randrange(3)}),
            ("mode_profile", {"mode": "OS", **area}),
            ("track_condition", {"kind": "non_stopping", **area}),
        ]
    )


@pytest.mark.parametrize("seed", range(8))
def test_authorities_never_overlap(seed):
    dice = random.Random(seed)
    level = 2 + seed % 2
    gradients = [{"from": f"{n * 200} m", "permille": n % 7} for n in range(KM * 5)]
    railway = Railway(km=KM, levels=[{"from": "0 m", "level": level}], gradients=gradients)
    trains = [
        Runner(railway, n, dice, at=at, direction=1 if at < 22_000 else -1, level=f"L{level}")
        for n, at in enumerate((300, 2700, 5200, 9000, 12_500, 34_000, 38_500))
    ]
    starts, outcomes = [train.at for train in trains], []
    for _ in range(600):
        train = dice.choice(trains)
        if (throw := dice.random()) < 0.15:
            name, keys = some_order(dice, train)
            named = ORDERS[name].needs_train or dice.random() < 0.5
            outcomes.append(railway.order(name, train if named else None, **keys))
        elif throw < 0.17 and train.up:
            train.hang_up()
            train.up = False
        elif throw < 0.4 and not train.up:
            train.connect().up = True
        else:
            train.run()
        for each in trains:
            if dice.random() < 0.7:
                each.read()
        railway.wait(dice.random())
        for one, other in combinations((each.holds() for each in trains), 2):
            assert one[1] <= other[0] or other[1] <= one[0]
    railway.wait(200)
    assert all(outcome() for outcome in outcomes)
    assert sum(abs(train.at - start) for train, start in zip(trains, starts, strict=True)) > 10_000
