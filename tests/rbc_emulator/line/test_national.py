"""Each end has its own copy of A.3.2, and the two must not drift apart."""

from dataclasses import fields

import pytest

from etcs_stack.language.version import V2_0
from onboard_stub import national_values as train
from rbc_emulator.line import national as line


@pytest.mark.parametrize("name", [field.name.lower() for field in fields(line.NationalValues)])
def test_a_line_s_default_arrives_as_the_train_s_own(name):
    (packet,) = line.NationalValues().packets(123, V2_0)
    assert name.upper() in packet.fields
    received = train.NationalValues.from_packet(packet)
    assert getattr(received, name) == pytest.approx(getattr(train.NationalValues(), name))
