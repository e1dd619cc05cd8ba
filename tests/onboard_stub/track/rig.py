"""A train in FS at level 2, 3 m past group 1 at 0 m, with an interval of 12 m either way."""

from dataclasses import replace

from etcs_stack.modes import Level
from onboard_stub.track import Track
from onboard_stub.train_data import LambdaBrakes, TrainData
from tests.onboard_stub.position.rig import Rig, packet

TRAIN = TrainData(length=100, max_speed=50, brakes=LambdaBrakes(150))


def ssp(*steps, categories=()):
    """From (distance, km/h), where None is the end."""
    speeds = [
        {
            "D_STATIC": distance,
            "V_STATIC": 127 if kmh is None else kmh // 5,
            "Q_FRONT": 0,
            "categories": list(categories),
        }
        for distance, kmh in steps
    ]
    return packet(27, speeds=speeds)


def gradients(*steps):
    items = [
        {"D_GRADIENT": d, "Q_GDIR": int((g or 0) > 0), "G_A": 255 if g is None else abs(g)}
        for d, g in steps
    ]
    return packet(21, gradients=items)


def section(length, timeout=None, stop=0):
    timer = {"T_SECTIONTIMER": timeout, "D_SECTIONTIMERSTOPLOC": stop}
    return {"L_SECTION": length, "Q_SECTIONTIMER": int(timeout is not None)} | timer


def ma(length, sections=(), **fields):
    flags = {"Q_SECTIONTIMER": "T_SECTIONTIMER", "Q_ENDTIMER": "T_ENDTIMER"}
    flags |= {"Q_DANGERPOINT": "D_DP", "Q_OVERLAP": "D_OL"}
    values = {"V_LOA": 0, "T_LOA": 1023, "V_RELEASEDP": 3, "V_RELEASEOL": 126}
    values |= {flag: int(name in fields) for flag, name in flags.items()} | fields
    nid = 12 if "V_MAIN" in fields else 15
    return packet(nid, L_ENDSECTION=length, sections=list(sections), **values)


class TrackRig(Rig):
    def __init__(self, described=True, loop_reader=True, **train):
        super().__init__()
        self.group(1, 0)
        self.crossing_reached = False
        self.track = Track(
            self.outbox,
            self.position,
            replace(TRAIN, **train),
            lambda start, speed: self.crossing_reached,
            loop_reader,
        )
        self.track.level = Level.L2
        if described:
            self.give(ssp((0, 160)), gradients((0, 0)))

    def give(self, *packets, reference=None, infill=False):
        for item in packets:
            self.track.store(item, reference or self.reference(), infill)
        return self.track.update(self.now)

    def authorise(self, authority, profile=None, infill=None):
        """The situations of A.3.4 that follow, or None if the MA is rejected."""
        reference = infill or self.reference()
        proposal = self.track.propose(authority, reference, self.now, profile, bool(infill))
        if proposal is None:
            return None
        return situations([*self.track.accept(proposal), *self.track.update(self.now)])

    def run(self, place=None, now=None, speed=10.0):
        self.now = self.now if now is None else now
        self.go(self.place if place is None else place, speed)
        return self.track.update(self.now)

    def speeds(self):
        return [(r.start, r.end, round(r.speed * 3.6)) for r in self.track.data().restrictions]


def situations(notices):
    return [(notice.situation, notice.beyond) for notice in notices]
