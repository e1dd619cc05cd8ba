"""Steps that give a train a safe connection without its on-board, for `train_sends` to use."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Final

from etcs_stack.identity import Address
from etcs_stack.language import CodecError, SystemVersion, decode_message
from etcs_stack.ports import DataReceived, Disconnected, RadioInput, Received
from rbc_emulator.bench.link import Link
from rbc_emulator.scenario.keys import Keys
from rbc_emulator.scenario.steps.base import Step, Written, step

if TYPE_CHECKING:
    from rbc_emulator.scenario.interpreter import Context

_LINK: Final = -1  # no on-board uses this number
_T_ESTAB: Final = 41.0  # Subset-037-2 table 22, and a second to hear of it


@step("train_calls")
class TrainCalls(Step):
    """Set up a safe connection in the train's name. The on-board gets nothing that comes on it."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        keys, line = Keys(written.value, "train_calls"), written.line
        nid_c, nid_rbc = keys.integer("nid_c", 1023), keys.integer("nid_rbc", 16383)
        keys.finish()
        if nid_rbc is None:
            nid_rbc = line.rbcs[0].nid_rbc if len(line.rbcs) else 16383
        self._rbc = Address.rbc(line.nid_c if nid_c is None else nid_c, nid_rbc)

    async def run(self, context: Context) -> None:
        bench, train = context.stage.bench, await context.ours("rtm", self.value)
        if train is None:
            return
        if _LINK in train.links:
            context.fail("the train still has the connection of an earlier train_calls")
        version, ended = bench.line.system_version, []

        def tell(event: RadioInput) -> None:
            nonlocal version
            if isinstance(event, Disconnected):
                ended.append(event.cause)
                if train.links.get(_LINK) is link:
                    del train.links[_LINK]
            elif isinstance(event, DataReceived):
                message = None
                with suppress(CodecError):
                    message = decode_message(event.payload, version)
                if message is not None and message.nid == 32:
                    version = SystemVersion.from_wire(message["M_VERSION"])
                link.carry_out(Received(_LINK, event.payload, message, version, train.nid_engine))

        link = Link(bench, _LINK, self._rbc, tell, Address.engine(train.nid_engine))
        train.links[_LINK] = link
        link.dial(bench.locate(self._rbc), True)
        await context.stage.until(lambda: link.is_up or ended, _T_ESTAB)
        if not link.is_up:
            context.fail(ended[0] if ended else "no safe connection came up")


@step("train_hangs_up")
class TrainHangsUp(Step):
    """Release the connection of `train_calls`, if it is still there."""

    def __init__(self, written: Written) -> None:
        super().__init__(written)
        Keys(written.value, "train_hangs_up").finish()

    async def run(self, context: Context) -> None:
        if (train := await context.ours("rtm", self.value)) and _LINK in train.links:
            train.links.pop(_LINK).release()
            await context.stage.sleep(0.1)
