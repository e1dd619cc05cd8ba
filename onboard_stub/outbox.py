"""Where the parts of the on-board put their outputs."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from etcs_stack.ports import Decision
from onboard_stub.interfaces import JruRecord, Output

# Makes the bytes of a juridical message from its name and values, and adds the common header.
Recorder = Callable[[str, Mapping[str, object]], bytes]


class Outbox:
    def __init__(self, recorder: Recorder) -> None:
        self.recording = True
        self._recorder = recorder
        self._outputs: list[Output] = []
        self._said: object = None

    def emit(self, output: Output) -> None:
        self._outputs.append(output)

    def decide(self, kind: str, text: str, clause: str, **data: object) -> None:
        self._outputs.append(Decision(kind, text, clause, data))

    def record(self, name: str, **values: object) -> None:
        if self.recording:
            self._outputs.append(JruRecord(self._recorder(name, values)))

    @contextmanager
    def unless_repeated(self, cause: object) -> Iterator[None]:
        """Drop the decisions made inside if the same cause led to the like the last time."""
        start = len(self._outputs)
        yield
        new = self._outputs[start:]
        said = cause, [(each.kind, each.clause) for each in new if isinstance(each, Decision)]
        if said == self._said:
            self._outputs[start:] = [each for each in new if not isinstance(each, Decision)]
        self._said = said

    def take(self) -> list[Output]:
        outputs, self._outputs = self._outputs, []
        return outputs
