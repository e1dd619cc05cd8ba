"""All RBCs and radio infill units of a line, as one core with no I/O."""

from collections.abc import Sequence

from etcs_stack.identity import UNKNOWN_LRBG, Address
from etcs_stack.ports import Connected, DataReceived, Disconnected
from rbc_emulator.line import Line, Signals
from rbc_emulator.rbc.dispatcher import Dispatcher
from rbc_emulator.rbc.interfaces import Ordered, TracksideInput, TracksideOutput, TrainView
from rbc_emulator.rbc.occupancy import span
from rbc_emulator.rbc.parts import Parts
from rbc_emulator.rbc.state import Train


class Trackside:
    """Give it inputs and the time; carry out its outputs, and send `Timer()` at its `deadline`.

    Links are numbered across all `units`, and `Connected.local` says which unit was called.
    """

    def __init__(self, line: Line, signals: Signals | None = None) -> None:
        parts = Parts(line, signals or Signals(line))
        self._context = parts.context
        self._sessions = parts.sessions
        self._dispatcher = Dispatcher(parts)
        rbcs = dict.fromkeys(Address.rbc(line.nid_c, area.nid_rbc) for area in line.rbcs)
        rius = (Address.riu(line.nid_c, riu.nid_riu) for riu in line.rius)
        self.units: Sequence[Address] = (*rbcs, *rius)

    @property
    def deadline(self) -> float | None:
        return self._context.agenda.deadline

    def handle(self, event: TracksideInput, now: float) -> list[TracksideOutput]:
        context = self._context
        context.now = now
        # An answer that comes with its deadline still counts, so the input goes first.
        if isinstance(event, DataReceived):
            self._sessions.received(event)
        elif isinstance(event, Connected):
            self._sessions.connected(event)
        elif isinstance(event, Disconnected):
            self._sessions.disconnected(event)
        elif isinstance(event, Ordered):
            self._dispatcher.carry_out(event)
        context.agenda.run(now)
        outputs, context.outputs = context.outputs, []
        return outputs

    def trains(self) -> list[TrainView]:
        """Every train that has a session or holds track, by NID_ENGINE."""
        return [self._view(train) for _, train in sorted(self._context.trains.items())]

    def train(self, nid_engine: int) -> TrainView | None:
        train = self._context.trains.get(nid_engine)
        return self._view(train) if train else None

    def _view(self, train: Train) -> TrainView:
        session = train.session
        if not session.is_open:
            session = next(iter(train.sessions.values()), session)
        position, authority = train.located, train.authority
        return TrainView(
            nid_engine=train.nid_engine,
            unit=session.unit,
            session=session.state,
            connected=session.link is not None,
            version=session.version,
            mode=train.mode,
            level=train.level,
            speed=train.speed,
            position=position.front if position else None,
            direction=position.direction if position else None,
            confidence=span(position.min_front, position.max_front) if position else None,
            length=train.length,
            lrbg=None if session.lrbg == UNKNOWN_LRBG else session.lrbg,
            ma_start=authority.start if authority else None,
            eoa=authority.eoa if authority else None,
            held=self._context.occupancy.of(train.nid_engine),
            emergency_stops=tuple(sorted(train.stops)),
        )
