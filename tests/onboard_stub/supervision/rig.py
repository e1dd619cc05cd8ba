"""A train whose limits can be worked out on paper, and a supervisor to try it on.

Both brakes give 1 m/s², T_be is 2 s and T_bs 3 s, and speed is measured exactly. So at v m/s, on
the level, the limits lie this far before an SvL: EBD v²/2, EBI +2v, SBI2 +5v, warning +7v,
permitted +9v, indication +14v. Before an EOA: SBD v²/2, SBI1 +3v, permitted +7v, indication +12v.
"""

from dataclasses import replace

from etcs_stack.quantities import KMH
from onboard_stub.national_values import NationalValues
from onboard_stub.outbox import Outbox
from onboard_stub.profile import Odometer, TrainProfile
from onboard_stub.supervision import Supervisor, TrainState
from onboard_stub.train_data import BrakeModel, EmergencyStep, GammaBrakes, TrainData


def model(emergency=1.0, service=1.0, without=(), kdry=(1.0,) * 10, kwet=1.0):
    steps = (EmergencyStep(0.0, emergency, kdry, kwet),)
    return BrakeModel(steps, ((0.0, service),), frozenset(without))


def train(*models, **changes):
    brakes = GammaBrakes(models or (model(),), 2.0, 3.0)
    data = TrainData(100.0, 144 * KMH, brakes, traction_cut_off_time=0.0)
    return TrainProfile("paper", replace(data, **changes), odometry=Odometer(speed_bound=0.0))


def national(**changes):
    return NationalValues(**{"q_nvinhsmicperm": True} | changes)


def at(front, kmh, error=0.0, acceleration=0.0):
    return TrainState(front, front + error, front - error, kmh * KMH, acceleration)


class Rig:
    def __init__(self, track, profile=None, values=None):
        self.profile, self.values = profile or train(), values or national()
        self.outbox = Outbox(lambda name, values: b"")
        self.supervisor = Supervisor(self.profile, self.outbox)
        self.update(track)

    def update(self, track):
        self.track = track
        self.supervisor.update(track, self.profile.data, self.values)

    def at(self, *state, **named):
        return self.supervisor.cycle(at(*state, **named))

    def indication(self, kmh, **state):
        """The location of the indication limit of the end of the authority."""
        return self.supervisor.indication_margin(self.track, at(0, kmh, **state))
