from hypothesis import given
from hypothesis import strategies as st

from etcs_stack.language import Message, encode_message
from etcs_stack.language.version import V2_0
from etcs_stack.modes import Level, Mode
from tests.onboard_stub.position.rig import bg, link, started, telegram

TELEGRAMS = st.none() | st.builds(
    telegram,
    st.integers(1, 4),
    st.integers(0, 2),
    st.integers(1, 3),
    M_DUP=st.integers(0, 2),
    Q_LINK=st.integers(0, 1),
)


@given(
    st.lists(st.tuples(st.integers(-10, 40), TELEGRAMS, st.booleans()), max_size=30),
    st.sampled_from([Mode.FS, Mode.SR, Mode.SH]),
)
def test_any_balises_leave_a_position_that_can_be_reported(steps, mode):
    rig = started(link(2, 30), link(16383, 30), link(3, 30), mode=mode, error=0.05)
    train = rig.position
    for distance, read, cab_a in steps:
        rig.balise(rig.place + distance, read)
        train.select_cab(cab_a or mode is not Mode.SH)
        assert train.min_front < train.front < train.max_front
        assert train.lrbg.linked
        report = train.report(mode, Level.L2)
        assert encode_message(Message(136, {"T_TRAIN": 0, "NID_ENGINE": 1}, [report]), V2_0)


@given(st.lists(st.integers(20, 2000), min_size=1, max_size=12), st.floats(-0.019, 0.019))
def test_the_true_front_end_stays_in_the_confidence_interval(gaps, drift):
    rig = started(*(link(number, gap) for number, gap in enumerate(gaps, 2)), error=0.02)
    true = 0
    for number, gap in enumerate(gaps, 2):
        true += gap
        rig.go((true - 1) * (1 + drift))
        assert rig.position.min_front <= true - 1 <= rig.position.max_front
        rig.group(number, true * (1 + drift))
        assert (rig.position.lrbg.identity, rig.position.lrbg.location) == (bg(number), true)
    assert rig.faults() == []
