"""Whatever the trackside sends, supervision gives an answer, and its short cut changes nothing."""

import math
import random

from etcs_stack.quantities import KMH
from onboard_stub.national_values import NationalValues
from onboard_stub.profile import load_train
from onboard_stub.supervision import (
    Authority,
    BrakingDistance,
    Gradient,
    ReleaseSpeed,
    SpeedRestriction,
    Stretch,
    TemporaryTarget,
    TrackData,
    supervisor,
)
from rbc_emulator import bundled
from tests.onboard_stub.supervision.rig import Rig, at


def any_track(draw):
    def place():
        return draw.randrange(0, 12_000, 50)

    def speed():
        return draw.randrange(0, 330, 10) * KMH

    def some(make, most):
        return tuple(make() for _ in range(draw.randint(0, most)))

    end = place()
    release = draw.choice([None, 0.0, speed(), *ReleaseSpeed])
    return TrackData(
        some(lambda: SpeedRestriction(place(), place(), speed(), True, draw.random() < 0.5), 12),
        some(lambda: BrakingDistance(place(), place(), place(), -254, draw.random() < 0.5), 1),
        some(lambda: Gradient(place(), place(), draw.choice([-254, -30, -5, 8, 254])), 4),
        draw.choice([None, -20]),
        some(lambda: Stretch(place(), place()), 1),
        authority=draw.choice(
            [None, Authority(end, speed=speed()), Authority(end, end + place() / 20, 0, release)]
        ),
        temporary_targets=some(lambda: TemporaryTarget(place(), draw.random() < 0.5), 1),
        sr_end=draw.choice([None, None, place()]),
    )


def test_any_track(monkeypatch):
    draw = random.Random(1)
    profiles = [load_train(path) for path in bundled.names("train").values()]
    for _ in range(150):
        track, profile = any_track(draw), draw.choice(profiles)
        values = NationalValues(q_nvguiperm=draw.random() < 0.5, q_nvemrrls=True)
        top = profile.data.max_speed / KMH + 10
        states = [
            at(x, draw.uniform(0, top), draw.uniform(0, 60), draw.uniform(-1, 1))
            for x in range(0, 13_000, 400)
        ]
        rig = Rig(track, profile, values)
        results = [rig.supervisor.cycle(state) for state in states]
        assert all(0 <= each.permitted_speed <= each.ceiling_speed for each in results)
        assert not math.isnan(rig.indication(50))
        with monkeypatch.context() as patch:
            patch.setattr(supervisor, "HORIZON_ACCELERATION", -math.inf)  # no target is skipped
            cycle = Rig(track, profile, values).supervisor.cycle
            assert [cycle(state) for state in states] == results
