"""What all parts of the trackside share: the line, the time, the trains and the outputs."""

from collections.abc import Callable, Hashable

from etcs_stack.ports import Decision
from rbc_emulator.line import Line, Signals, Tsr
from rbc_emulator.rbc.agenda import Agenda, Alarm
from rbc_emulator.rbc.interfaces import TracksideOutput
from rbc_emulator.rbc.occupancy import Occupancy
from rbc_emulator.rbc.state import Session, Train


class Context:
    def __init__(self, line: Line, signals: Signals) -> None:
        self.line = line
        self.signals = signals
        self.settings = line.rbc_settings
        self.now = 0.0
        self.outputs: list[TracksideOutput] = []
        self.agenda = Agenda()
        self.trains: dict[int, Train] = {}
        self.occupancy = Occupancy()
        self.tsrs: dict[Hashable, Tsr | None] = {}  # by order, for all trains; None: revoked

    def decide(
        self, train: Train | None, kind: str, text: str, clause: str = "", **data: object
    ) -> None:
        self.outputs.append(Decision(kind, text, clause, data, train.nid_engine if train else None))

    def after(self, seconds: float, action: Callable[[], None]) -> Alarm:
        return self.agenda.at(self.now + seconds, action)

    def arm(self, session: Session, name: str, seconds: float, action: Callable[[], None]) -> None:
        """Set the session's one alarm of this name. It ends with the session."""

        def ring() -> None:
            del session.alarms[name]
            action()

        self.disarm(session, name)
        session.alarms[name] = self.after(seconds, ring)

    def disarm(self, session: Session, name: str) -> None:
        self.agenda.cancel(session.alarms.pop(name, None))


def metres(position: float) -> str:
    return f"{position:.0f} m"
