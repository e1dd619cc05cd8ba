"""What a bench has at the track's end of the radio: our trackside, a proxy, or neither."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol

from rbc_emulator.bench.faults import RADIO_ORDERS
from rbc_emulator.bench.running_train import RunningTrain
from rbc_emulator.rbc import Order

Done = Callable[[str, str], None]  # an order's outcome and its text


class Connection(Protocol):
    """As a radio fault sees it."""

    @property
    def is_up(self) -> bool: ...

    @property
    def nid_engine(self) -> int | None: ...

    def cut(self) -> None: ...


class TrackEnd(Protocol):
    @property
    def usable_orders(self) -> Sequence[str]:
        """Those of the bench's orders that it does not always refuse."""

    def refusal(self, order: Order, nid_engine: int | None) -> str:
        """Why the bench must not even begin this order; empty if it may."""

    def order(self, order: Order, nid_engine: int | None, done: Done) -> None:
        """Carry out one that is neither refused nor for the radio."""

    def connections(self) -> Iterable[Connection]:
        """One end of each."""

    def stop(self) -> list[object]:
        """Some of the results may be Deferreds to wait for."""


class ForeignTrackside:
    """Someone else's, of which the bench has only our trains' connections."""

    def __init__(self, trains: Mapping[int, RunningTrain]) -> None:
        self.usable_orders = list(RADIO_ORDERS)
        self._trains = trains

    def refusal(self, order: Order, nid_engine: int | None) -> str:
        return ""

    def order(self, order: Order, nid_engine: int | None, done: Done) -> None:
        done("refused", "the trackside is not ours to order")

    def connections(self) -> Iterable[Connection]:
        return [link for train in self._trains.values() for link in train.links.values()]

    def stop(self) -> list[object]:
        return []
