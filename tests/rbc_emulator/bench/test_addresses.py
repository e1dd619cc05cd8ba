from etcs_stack.identity import UNKNOWN_RBC, Address
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bundled import resolve
from rbc_emulator.line import load_line


def calling(first):
    bench = Bench.in_memory(load_line(resolve("line", "mainline")))
    bench.call(first)
    return bench


def test_further_rbcs_are_on_the_next_ports_and_an_unknown_one_at_the_first():
    bench = calling(("127.0.0.1", 5000))
    rbcs = [Address.rbc(bench.line.nid_c, area.nid_rbc) for area in bench.line.rbcs]
    assert [bench.locate(rbc) for rbc in rbcs] == [("127.0.0.1", 5000), ("127.0.0.1", 5001)]
    assert bench.locate(Address.rbc(0, UNKNOWN_RBC)) == ("127.0.0.1", 5000)


def test_without_an_address_an_rbc_is_sought_by_its_name():
    # The example of Subset-037-1 6.4.2.3.
    assert calling(None).locate(Address.rbc(591, 245)) == ("id93c0f5.ty01.etcs", 7911)
