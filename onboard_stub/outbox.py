"""Where the parts of the on-board put their outputs."""

from collections.abc import Callable, Mapping

from etcs_stack.ports import Decision
from onboard_stub.interfaces import JruRecord, Output

# Makes the bytes of a juridical message from its name and values, and adds the common header.
Recorder = Callable[[str, Mapping[str, object]], bytes]


class Outbox:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._outputs: list[Output] = []

    def emit(self, output: Output) -> None:
        self._outputs.append(output)

    def decide(self, kind: str, text: str, clause: str, **data: object) -> None:
        self._outputs.append(Decision(kind, text, clause, data))

    def record(self, name: str, **values: object) -> None:
        self._outputs.append(JruRecord(self._recorder(name, values)))

    def take(self) -> list[Output]:
        outputs, self._outputs = self._outputs, []
        return outputs
