"""Any sequence of inputs leaves the on-board running, with its invariants.

For a long run: `python -m tests.onboard_stub.kernel.test_random_inputs FIRST_SEED LAST_SEED`.
"""

import sys
import traceback
from dataclasses import replace
from random import Random

import pytest

from etcs_stack.identity import RBC, Address, split_id
from etcs_stack.language.version import V1_0, V1_1, V2_0, V2_1
from etcs_stack.modes import LEVEL_BY_CODE, MODE_BY_CODE, Level, Mode
from etcs_stack.ports import Connected, Disconnected
from onboard_stub.controls import DRIVER_ACTIONS
from onboard_stub.interfaces import BaliseRead, NetworkRegistration
from onboard_stub.jru import file_start, read_records
from onboard_stub.profile import load_train
from onboard_stub.symbols import SYMBOLS
from rbc_emulator import bundled
from tests.onboard_stub.kernel import rig, wellformed
from tests.onboard_stub.kernel.rig import NOW, Train, packet

VERSIONS = (V1_0, V1_1, V2_0, V2_0, V2_1)
TRAINS = [
    load_train(bundled.resolve("train", name))
    for name in ("regional", "intercity", "high-speed", "freight")
]
ETCS = (Level.L1, Level.L2, Level.L3)
USED_IN = {  # 4.4.x.2
    Mode.UN: (Level.L0,),
    Mode.SN: (Level.NTC,),
    **dict.fromkeys((Mode.FS, Mode.LS, Mode.OS, Mode.SR, Mode.PT, Mode.RV), ETCS),
}
ENTRIES = {
    "level": lambda r: r.choice([None, *Level]),
    "adhesion": lambda r: r.random() < 0.5,
    "radio_network": lambda r: r.randrange(3),
    "set_vbc": lambda r: {"nid_vbcmk": 1, "nid_c": 12, "days": 1},
    "remove_vbc": lambda r: {"nid_vbcmk": 1, "nid_c": 12},
    "train_data": lambda r: r.choice([None, {"length": "300 m"}, {"axle_load": "D4"}]),
    "sr_limits": lambda r: {"distance": f"{r.randrange(300)} m"},
}
SIGNALS = {
    "power": [True] * 6 + [False],
    "cab": ["A", "A", "A", "B", "none"],
    "direction": ["forward", "forward", "neutral", "backward"],
    "sleeping": [True, False, False],
    "passive_shunting": [True, False],
    "non_leading": [True, False],
    "integrity": ["confirmed", "lost", "unknown"],
    "train_data": [{"axle_load": "B1"}, {"length": "50 m"}],
    "train_data_to_validate": [{"axle_load": "C2"}],
}


def some_packets(r, by_radio):
    near = r.choice([0, 5, 50, 400])
    either = [
        rig.level_order(*r.sample(list(Level), 2), distance=r.choice([NOW, near]), ack=near),
        rig.session_order(r.random() < 0.7, r.choice([1, 2, 16383])),
        rig.session_order(True, r.choice([1, 2]), 131, D_RBCTR=near),
        rig.linking((near, r.randrange(100, 120)), (50, 7), reaction=r.randrange(3)),
        rig.national_values(D_VALIDNV=near, T_NVCONTACT=near % 255, M_NVCONTACT=r.randrange(3)),
        rig.unsuitable(near),
        packet(138, D_STARTREVERSE=0, L_REVERSEAREA=500),
        packet(139, D_REVERSE=near, V_REVERSE=6),
        packet(65, NID_TSR=1, D_TSR=near, L_TSR=50, Q_FRONT=0, V_TSR=r.randrange(6)),
        packet(88, NID_LX=1, D_LX=near, L_LX=9, Q_LXSTATUS=1, V_LX=2, Q_STOPLX=0),
        packet(180, Q_LSSMA=r.randrange(2), T_LSSMA=r.randrange(3)),
        packet(
            68,
            Q_TRACKINIT=0,
            conditions=[{"D_TRACKCOND": near, "L_TRACKCOND": 60, "M_TRACKCOND": r.randrange(11)}],
        ),
    ]
    if by_radio:
        either += [
            packet(57, T_MAR=near % 255, T_TIMEOUTRQST=near, T_CYCRQST=near % 255),
            packet(58, T_CYCLOC=near % 255, D_CYCLOC=near, M_LOC=r.randrange(3), locations=[]),
        ]
    else:
        either += [
            rig.level_order(*r.sample(list(Level), 2), nid=46),
            packet(132, Q_ASPECT=0),
            packet(137, Q_SRSTOP=0),
            packet(90, Q_NEWCOUNTRY=0, NID_BG=9),
            *(packet(nid) for nid in (135, 181, 254)),
        ]
    return r.sample(either, r.randrange(3))


def an_authority(r, nid):
    timer = {"Q_SECTIONTIMER": r.randrange(2), "T_SECTIONTIMER": 20, "D_SECTIONTIMERSTOPLOC": 90}
    packets = [rig.ma(r.choice([0, 100, 900, 3000]), nid, V_MAIN=r.choice([0, 8, 8, 8]), **timer)]
    if r.random() < 0.4:
        mode = r.choice([Mode.OS, Mode.LS, Mode.SH])
        packets.append(rig.mode_profile(mode, r.choice([0, 80]), r.choice([30, 900]), ack=50))
    return packets


def by_radio(train, r):
    if not train.links:
        return
    peer = r.choice(list(train.links))
    asked = [m["T_TRAIN"] for _, m in train.messages if m.nid in (129, 130)] or [0]
    nid = r.choice([2, 3, 3, 3, 6, 8, 8, 8, 9, 15, 16, 18, 24, 24, 27, 28, 34, 39, 40, 41, 43, 45])
    packets = an_authority(r, 15) if nid in (3, 9) else []
    if nid in (3, 24):
        packets += [*rig.description(), *some_packets(r, True)]
    fields = {
        "D_SR": 300,
        "NID_EM": 1,
        "D_EMERGENCYSTOP": 200,
        "D_TAFDISPLAY": 0,
        "L_TAFDISPLAY": 500,
    }
    train.rbc(nid, *packets, peer=peer, T_TRAIN_REF=asked[-1], Q_ORIENTATION=1, **fields)


def one_input(train, r):
    match r.randrange(14):
        case 0 | 1 | 2:
            by_radio(train, r)
        case 3 | 4 | 5:
            names = sorted(train.dmi.buttons if r.random() < 0.9 else DRIVER_ACTIONS)
            name = train.dmi.prompt if train.dmi.prompt and r.random() < 0.8 else r.choice(names)
            if name != "isolate":
                train.press(name, ENTRIES.get(name, lambda r: None)(r))
        case 6:
            name = r.choice(list(SIGNALS))
            train.signal(name, r.choice(SIGNALS[name]))
        case 7:
            extra = [*an_authority(r, 12), *rig.description()] if r.random() < 0.5 else []
            train.group(*extra, *some_packets(r, False)[: 1 if extra else 2])
        case 8:
            train.run(r.choice([1, 1, 30, 120, -1, -20]), r.choice([5, 25, 80]))
        case 9 | 10 | 11:
            train.stop()
        case 12:
            train.wait(r.choice([1, 6, 70]))
        case _:
            if train.links and r.random() < 0.3:
                train.give(Disconnected(train.links.pop(r.choice(list(train.links)))))
            train.give(NetworkRegistration(r.random() < 0.9))
            if r.random() < 0.1:
                train.give(BaliseRead(r.choice([None, r.randbytes(r.randrange(30))])))


def any_message(train, r):
    if not train.links:
        return
    peer = r.choice(list(train.links))
    medium, version = "rbc" if peer.type == RBC else "riu", train.version
    layouts = wellformed.messages_by(medium, version)
    layout = r.choice([each for each in layouts if each.optional] if r.random() < 0.7 else layouts)
    optional = sorted(layout.allowed_packets(medium).difference(*layout.mandatory))
    numbers = [r.choice(choices) for choices in layout.mandatory]
    numbers += r.sample(optional, min(len(optional), r.randrange(4)))
    packets = [wellformed.any_packet(nid, version, r) for nid in numbers]
    if 27 in optional and {21, 27}.isdisjoint(numbers):
        packets += rig.description(32000)
    fields = wellformed.own_fields(layout, r)
    if "T_TRAIN_REF" in fields:
        asked = [m["T_TRAIN"] for _, m in train.messages if m.nid in (129, 130)] or [0]
        fields["T_TRAIN_REF"] = asked[-1]
    train.rbc(layout.nid, *packets, peer=peer, **fields)


def any_telegram(train, r):
    medium, version = r.choice(["balise"] * 4 + ["loop"]), r.choice(VERSIONS)
    numbers = r.sample(wellformed.packets_by(medium, version), r.randrange(4))
    numbers.sort(key=lambda nid: nid not in (0, 200))  # 8.4.2.3
    packets = [wellformed.any_packet(nid, version, r) for nid in numbers]
    if r.random() < 0.3:
        packets += [wellformed.any_packet(12, version, r), *rig.description(32000)]
    header = {"M_VERSION": version.m_version}
    if medium == "loop":
        train.loop(*packets, **header)
        return
    if r.random() < 0.2:
        header |= r.choice([{"N_TOTAL": 0, "N_PIG": 0}, {"N_TOTAL": 2}, {"M_DUP": 1}, {"NID_C": 9}])
    number, linked = r.choice([None, None, r.randrange(101, 112)]), r.random() < 0.8
    train.group(*packets, number=number, linked=linked, **header)


def any_input(train, r):
    """Also what no sensible trackside says, in any version."""
    reports = (m.packet(0, 1) for _, m in reversed(train.messages))
    if (report := next(filter(None, reports), None)) and r.random() < 0.9:
        country, number = split_id(report["NID_LRBG"])
        train.lrbg = number if country == rig.NID_C else None
    if train.links and train.sent()[-1:] == [156] and r.random() < 0.5:
        train.rbc(39, peer=r.choice(list(train.links)))
    match r.randrange(12):
        case 0 | 1 | 2:
            any_message(train, r)
        case 3 | 4:
            any_telegram(train, r)
        case 5:
            recover(train, r)
        case 6 if r.random() < 0.2:
            train.run(r.choice([400, -60]), r.choice([160, 500]))
        case 6 if r.random() < 0.2:
            assert all(speed >= 0 for line in train.onboard.curves().values() for _, speed in line)
        case 6 if r.random() < 0.1:
            caller, link = Address.rbc(rig.NID_C, r.choice([1, 2])), r.randrange(10**3, 10**9)
            if caller not in train.links:
                train.links[caller] = link
                train.give(Connected(link, Address.engine(77), caller))
                if caller in train.links and train.version < V2_1:
                    train.rbc(38, peer=caller, **rig.CALL)
        case 6 if r.random() < 0.02:
            train.signal("fault", r.random() < 0.5) if r.random() < 0.7 else train.press("isolate")
        case _:
            one_input(train, r)


def recover(train, r):
    """Towards FS, where most information counts: a random walk alone would stay in TR or SB."""
    train.stop()
    for name, value in (("power", True), ("cab", "A"), ("direction", "forward")):
        train.signal(name, value)
    for _ in range(6):
        if prompt := train.dmi.prompt:
            train.press(prompt)
        peer = next((peer for peer in train.links if peer.type == RBC), None)
        if peer and any(m.nid == 129 and to == peer for to, m in train.messages):
            train.answer(8, to=129, peer=peer)
    if peer in train.links:
        train.rbc(6, peer=peer)
    if peer in train.links:
        train.rbc(3, rig.ma(r.choice([300, 9000])), *rig.description(), peer=peer)


def some_train(r, level):
    profile = r.choice(TRAINS)
    data = replace(profile.data, ntcs=(rig.NTC,))
    fitted = {"levels": tuple(Level), "loop_reader": True, "radio_infill": True}
    fitted |= {"system_versions": VERSIONS, "mobile_terminals": r.choice([1, 2])}
    profile = replace(profile, data=data, equipment=replace(profile.equipment, **fitted))
    return Train(level, profile)


def play(seed, wild=False):
    """A wild run is short, as it soon strays from the modes in which most information counts."""
    r = Random(seed)
    level = r.choice([*Level, *[Level.L1, Level.L2] * 2 * wild])
    modes = [m for m, levels in USED_IN.items() if level in levels] + [Mode.SH, Mode.NL, Mode.SB]
    if wild:
        train = some_train(r, level)
        train.version, train.doubt_per_metre = r.choice(VERSIONS), r.choice([0, 0.05, 0.5])
        modes = [mode for mode in modes if mode is not Mode.LS or train.version >= V2_0]
        with_ma = [mode for mode in modes if mode in (Mode.FS, Mode.OS, Mode.LS)]
        train.reach(r.choice([*modes, Mode.SL, Mode.PS, *with_ma * 6]))
    else:
        train = Train(level).reach(r.choice(modes))
    for _ in range(r.choice([30, 30, 150]) if wild else 200):
        try:
            (any_input if wild else one_input)(train, r)
        except rig.NotInTheLanguage:
            continue
        dmi, deadline = train.dmi, train.onboard.deadline
        assert dmi.level in USED_IN.get(dmi.mode, Level)
        assert dmi.symbols <= set(SYMBOLS)
        assert dmi.prompt is None or dmi.prompt in dmi.buttons
        assert deadline is None or deadline > train.now
        assert train.tiu.emergency_brake or dmi.mode not in (Mode.TR, Mode.NP, Mode.SF)
    for _, message in train.messages:  # 3.6.5.1.8
        if report := message.packet(0, 1):
            mode, level = MODE_BY_CODE[report["M_MODE"]], LEVEL_BY_CODE[report["M_LEVEL"]]
            assert level in USED_IN.get(mode, Level)
    if wild:  # the recording can be read back
        assert len(list(read_records(file_start() + b"".join(train.jru)))) == len(train.jru) + 1
    return train


@pytest.mark.parametrize("seed", range(25))
def test_random_inputs(seed):
    play(seed)


@pytest.mark.parametrize("seed", range(40))
def test_anything_that_the_language_allows(seed):
    play(seed, wild=True)


def main(first, last):
    faults = set()
    for seed in range(first, last + 1):
        try:
            play(seed, wild=True)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1][:2]
            if place not in faults:
                print(
                    f"seed {seed}:",
                    "".join(traceback.format_exception(error, limit=-5)),
                    flush=True,
                )
            faults.add(place)
    print(f"seeds {first} to {last}: {len(faults)} kinds of fault")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
