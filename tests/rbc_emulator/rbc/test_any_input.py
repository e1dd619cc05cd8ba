"""Whatever comes in whatever state, the core goes on, and each order gets its one outcome."""

import random

import pytest

from etcs_stack.identity import Address
from etcs_stack.language import Packet
from rbc_emulator.rbc import ORDERS
from tests.rbc_emulator.rbc.playbook import NID_C, RBC, Peer, Railway

MODES = ["SB", "FS", "FS", "OS", "SR", "TR", "PT", "SH", "UN", "SL", "NL", "RV", "SF"]
SETTINGS = ["on", "on", "off", {"delay": "3 s"}, {"send": {"message": 24}}, {"send": {"hex": "20"}}]


def keys_for(name, dice):
    def place():
        return f"{dice.choice([0, 100, 20_000, dice.randrange(21_000)])} m"

    area = {"from": place(), "to": place()}
    ma = [{"packet": 15, "L_ENDSECTION": f"at {place()}"}]
    version = dice.choice(["1.0", "2.1", "3.0"])
    forms = [{"message": nid, "M_ACK": dice.randrange(2)} for nid in (6, 8, 28, 38, 39, 43)]
    forms += [{"message": nid, "packets": ma} for nid in (3, 9)]
    forms += [{"message": nid, "NID_EM": 0} for nid in (16, 18)]
    forms += [{"message": 32, "M_VERSION": version}, {"message": 155}, {"hex": "00"}]
    answer = dice.choice(list(ORDERS["answers"].model_fields))
    choices = {
        "position_reports": [{"at": place()}],
        "give_ma": [
            {},
            {"to": place(), "shifted": True, "overlap": {"length": "300 km"}},
            {"to": place()},
        ],
        "shorten_ma": [{"to": place()}],
        "mode_profile": [{}, {"mode": "SH", **area}],
        "emergency_stop": [{}, {"at": place()}],
        "tsr": [{"speed": "0 km/h", "id": dice.choice([1, 255]), **area}],
        "route_suitability": [{"at": place(), "gauges": "GC"}],
        "track_condition": [{"kind": "radio_hole", **area}],
        "national_values": [{"at": place()}, {"values": {"T_NVCONTACT": "6 s"}}],
        "text": [{"text": "x" * 255, "at": place(), "report": True}],
        "track_ahead_free": [{}, area],
        "level_transition": [{"levels": 1, "at": place()}],
        "establish_session": [{"nid_rbc": 46}],
        "handover": [{"nid_rbc": 46, "at": place()}],
        "signal": [{"id": "S4", "aspect": dice.choice(["stop", "clear"]), "emergency": True}],
        "send": forms,
        "answers": [{answer: dice.choice(SETTINGS)}, {"all": "on"}],
    }
    return dice.choice(choices.get(name, [{}]))


class Erratic(Peer):
    def send_bytes(self, payload):
        if self.dice.random() < 0.1:
            payload = bytearray(payload)
            payload[self.dice.randrange(len(payload))] ^= 1 << self.dice.randrange(8)
        super().send_bytes(bytes(payload))

    def act(self):
        dice = self.dice
        stamp = next((m["T_TRAIN"] for m in reversed(self.inbox) if hasattr(m, "nid")), 0)
        if dice.random() < 0.2:
            self.at, self.known = dice.randrange(200, 19_000), dice.random() < 0.9
            self.direction, self.level = dice.choice([1, 1, -1]), dice.choice(["L2", "L2", "L0"])
        if dice.random() < 0.3:
            self.mode, self.speed = dice.choice(MODES), dice.choice([0, 50])
        self.lrbg = dice.choice([None, None, None, 7])
        nid = dice.choice([155, 159, 129, 129, 130, 132, 132, 136, 136, 137, 138, 146, 146, 147])
        nid = dice.choice([149, 150, 153, 154, 156, 157]) if dice.random() < 0.15 else nid
        if nid == 129:
            self.train_data(dice.choice([0, 4095]))
            return
        fields = dict.fromkeys(("NID_EM", "Q_INFILL", "Q_TRACKDEL", "NID_C", "NID_BG"), 0)
        fields |= {name: dice.randrange(3) for name in ("Q_STATUS", "Q_EMERGENCYSTOP")}
        error = [Packet(4, {"M_ERROR": dice.randrange(256)})] * (nid == 136)
        self.send(nid, *error, T_TRAIN_REF=stamp, Q_MARQSTREASON=dice.randrange(32), **fields)


@pytest.mark.parametrize("seed", range(6))
def test_any_message_and_any_order_at_any_time(seed):
    dice = random.Random(seed)
    railway = Railway(
        system_version=["1.1", "2.0", "2.1"][seed % 3],
        rbcs=[{"nid_rbc": 45, "from": "0 m"}, {"nid_rbc": 46, "from": "9100 m"}],
        levels=[{"from": f"{at} m", "level": n} for at, n in ((0, 0), (3100, 2), (13_100, 3))],
    )
    units = (RBC, Address.rbc(NID_C, 46))
    trains = [Erratic(railway, engine, unit=unit) for engine in (1, 2) for unit in units]
    for train in trains:
        train.dice, train.strict = dice, False
        train.connect()
    outcomes = []
    for _ in range(1200):
        train, throw = dice.choice(trains), dice.random()
        if throw < 0.25:
            name = dice.choice(list(ORDERS))
            outcomes.append(
                railway.order(name, dice.choice([train, train, None]), **keys_for(name, dice))
            )
        elif throw < 0.28:
            train.hang_up()
        elif throw < 0.3 or train.link not in railway.peers:
            train.connect()
        elif throw < 0.33:
            railway.wait(dice.choice([6, 6, 30, 310]))
        else:
            train.act()
    railway.wait(200)
    assert all(outcome() for outcome in outcomes)
    assert {"acknowledged", "refused", "no_answer"} <= {outcome() for outcome in outcomes}
