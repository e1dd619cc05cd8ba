"""The vehicle: where it truly is, how it answers the lever and the TIU, and what odometry says."""

from onboard_stub.interfaces import Odometry, Tiu
from onboard_stub.profile import TrainProfile


class Vehicle:
    """`position` is that of the cab A end; `facing` is +1 if cab A points to rising positions."""

    position: float
    speed: float  # positive towards rising positions
    antenna: float
    at_rest: bool

    def __init__(self, profile: TrainProfile, position: float, facing: int = 1) -> None:
        raise NotImplementedError

    def step(
        self, dt: float, lever: float, direction: int, tiu: Tiu, gradient_permille: float = 0.0
    ) -> None:
        raise NotImplementedError

    def odometry(self) -> Odometry:
        raise NotImplementedError

    def odometry_at(self, antenna_position: float) -> Odometry:
        raise NotImplementedError
