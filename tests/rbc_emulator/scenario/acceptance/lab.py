"""Someone else's RBC, in memory: it shares a clock and a network with our train, and no more."""

from functools import cache
from unittest.mock import patch

from etcs_stack.euroradio.connection import SafeConnection
from rbc_emulator import bundled
from rbc_emulator.bench.bench import Bench
from rbc_emulator.rbc import Trackside, parse_order
from rbc_emulator.scenario import Adapter
from rbc_emulator.scenario.cases import find_cases
from rbc_emulator.scenario.runner import run_case
from rbc_emulator.scenario.setup import read_line
from rbc_emulator.scenario.stage import Settings

ENDPOINT = ("127.0.0.1", 7911)


def demo(**changes):
    return read_line({"base": "demo", **changes}, bundled.folder("line"))


def demo_file(folder, more):
    path = folder / "line.yaml"
    path.write_text(f"{bundled.resolve('line', 'demo').read_text()}\n{more}\n")
    return path


@cache
def suite(line=None):
    return {case.name: case for case in find_cases(["rbc-acceptance"], line)}


class Lab(Adapter):
    """The RBC has `line`, or else the train's. `safety` stands in for its safety layer."""

    def __init__(self, core=Trackside, line=None, safety=None, keys=None, hook=True):
        self.core, self.line, self.safety, self.keys, self.hook = core, line, safety, keys, hook
        self.bench = None

    def settings(self, keys=None):
        def make_bench(line):
            ours = Bench.in_memory(line, keys)
            self.bench = Bench(self.line or line, ours.clock, ours.network, self.keys or keys, 1)
            self.bench.serve(ENDPOINT, self.core(self.bench.line, self.bench.signals))
            return ours

        adapters = (self,) if self.hook else ()
        return Settings(rbc=ENDPOINT, keys=keys, adapters=adapters, make_bench=make_bench)

    async def perform(self, request):
        engine = request.nid_engine if parse_order(request.value).needs_train else None
        return (await self.bench.order(request.value, engine)).outcome != "refused"

    def safety_layer(self):
        return patch.object(SafeConnection, "responder", (self.safety or SafeConnection).responder)

    def run(self, name, line=None, keys=None):
        with self.safety_layer():
            return run_case(suite(line)[name], self.settings(keys))
