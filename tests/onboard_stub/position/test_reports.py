import pytest

from etcs_stack.identity import UNKNOWN_LRBG
from etcs_stack.language import Message, decode_message, encode_message
from etcs_stack.language.version import V2_0
from etcs_stack.modes import Level, Mode
from onboard_stub.position import Validity
from tests.onboard_stub.position.rig import Rig, bg, link, packet, started

DIRECTIONS = ("Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN")


def parameters(time=255, distance=32767, m_loc=2, locations=()):
    places = [{"D_LOC": d, "Q_LGTLOC": front} for d, front in locations]
    return packet(58, T_CYCLOC=time, D_CYCLOC=distance, M_LOC=m_loc, locations=places)


def test_a_report_on_the_wire():
    rig = started(error=0.02, antenna_to_a=4, fixed_error=5)
    rig.go(500, speed=40 / 3.6)
    report = rig.position.report(Mode.SN, Level.NTC, 20)
    data = encode_message(Message(136, {"T_TRAIN": 1, "NID_ENGINE": 1}, [report]), V2_0)
    fields = decode_message(data, V2_0).packet(0).fields
    expected = {"NID_LRBG": bg(1), "Q_SCALE": 1, "D_LRBG": 504, "L_DOUBTOVER": 12 + 5 + 10}
    expected |= {"L_DOUBTUNDER": 27, "V_TRAIN": 8, "M_MODE": 13, "M_LEVEL": 1, "NID_NTC": 20}
    assert {name: fields[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("place", "coded"), [(32766, (1, 32766)), (32770, (2, 3277)), (400_000, (2, 32767))]
)
def test_long_distances_change_the_scale(place, coded):
    rig = started()
    rig.go(place)
    assert rig.report("Q_SCALE", "D_LRBG") == coded


def test_an_unknown_position():
    rig = started()
    rig.position.delete()
    assert rig.report("NID_LRBG", "D_LRBG", *DIRECTIONS) == (UNKNOWN_LRBG, 32767, 2, 2, 2)
    assert rig.position.reference(bg(1)) is None


def test_directions_when_running_back_and_after_a_change_of_cab():
    rig = started(mode=Mode.SH, antenna_to_a=3, antenna_to_b=17)
    rig.go(100)
    assert rig.report("D_LRBG", *DIRECTIONS) == (103, 1, 1, 1)
    rig.go(50)
    assert rig.report("D_LRBG", *DIRECTIONS) == (53, 1, 1, 0)
    assert rig.position.select_cab(cab_a=False)
    assert rig.report("D_LRBG", *DIRECTIONS) == (33, 0, 1, 0)  # 5.12.2.5
    shifted = rig.reference().shifted(Message(33, {"Q_SCALE": 1, "D_REF": 40}))
    assert rig.position.front - shifted.location == 7  # 3.6.3.2.5
    rig.go(-50)
    assert rig.report("D_LRBG", *DIRECTIONS) == (67, 0, 0, 0)


def test_a_stored_position_is_invalid_until_a_group_is_passed():
    rig = Rig(antenna_to_a=3)
    rig.position.restore(bg(1), 50, nominal=False, validity=Validity.INVALID)
    rig.go(10)
    assert rig.report("D_LRBG", *DIRECTIONS) == (60, 0, 0, 0)
    assert rig.position.validity is Validity.INVALID
    rig.group(2, 100)
    assert rig.position.validity is Validity.VALID


def test_single_balises_are_reported_with_the_previous_group():
    names = ("packet", "NID_PRVLRBG", *DIRECTIONS)
    rig = Rig(Mode.SH)
    rig.group(1, 0, size=1)
    assert rig.report(*names) == (1, UNKNOWN_LRBG, 2, 2, 2)  # 3.4.2.3.3.3
    rig.group(2, 100, size=1)
    rig.go(110)
    assert rig.report(*names) == (1, bg(1), 1, 1, 1)  # 3.4.2.3.3.2
    rig.group(2, 100, size=1)
    rig.go(90)
    assert rig.report(*names) == (1, bg(1), 1, 0, 0)  # 3.4.2.3.3.5
    rig.go(80)
    rig.group(3, 85, size=1)
    assert rig.report(*names) == (1, UNKNOWN_LRBG, 2, 2, 2)  # 3.4.2.3.3.4


@pytest.mark.parametrize("q_orientation", [0, 1])
def test_the_rbc_assigns_a_coordinate_system(q_orientation):
    rig = started()
    rig.group(2, 100, size=1)
    rig.report()
    rig.position.assign_coordinates(
        Message(45, {"NID_LRBG": bg(2), "Q_ORIENTATION": q_orientation})
    )
    assert rig.report("packet", "Q_DIRLRBG") == (0, q_orientation)


def test_an_ambiguous_assignment_is_rejected():
    rig = started(mode=Mode.SH)
    for number, place in ((2, 100), (3, 200), (3, 199), (2, 100)):
        rig.group(number, place, size=1)
        rig.report()
    rig.position.assign_coordinates(Message(45, {"NID_LRBG": bg(2), "Q_ORIENTATION": 1}))
    assert (rig.clauses(), rig.report("packet")) == (["3.4.2.3.3.8"], (1,))


def test_the_last_eight_reported_groups_stay_usable():
    rig = started()
    for number in range(2, 30):
        rig.group(number, number * 100)
        if number < 12:
            rig.report()
    usable = [number for number in range(1, 12) if rig.reference(number)]
    assert usable == list(range(4, 12))  # 3.6.2.2.2 c)


@pytest.mark.parametrize(
    ("m_loc", "reports"),
    [(None, ["GROUP_PASSED"]), (0, ["IMMEDIATELY"]), (1, ["EVERY_GROUP"]), (2, [])],
)
def test_reports_at_groups(m_loc, reports):
    rig = started(link(2, 300))
    if m_loc is not None:
        rig.store(parameters(m_loc=m_loc))
    rig.group(7, 100, Q_LINK=0)
    rig.group(8, 200)
    rig.group(2, 300)
    assert rig.reports() == reports


def test_the_time_cycle_holds_until_new_parameters_come():
    rig = started()
    rig.store(parameters(time=60))
    for due in (60, 120):
        assert (rig.position.deadline, rig.position.timer(due - 1)) == (due, [])
        assert len(rig.position.timer(due + 0.3)) == 1
    rig.store(parameters(distance=100))
    assert rig.position.deadline is None


@pytest.mark.parametrize(
    ("order", "places"),
    [
        ({"distance": 150}, [153, 303]),
        # The max safe front end is 12 m ahead, the min safe rear end 112 m behind.
        ({"locations": [(100, 1), (50, 0), (50, 1)]}, [88, 188, 262]),
    ],
)
def test_reports_by_distance(order, places):
    rig = started()
    rig.store(parameters(**order))
    assert [p for p in range(4, 400) if rig.go(p) or rig.reports()] == places


def test_reaching_standstill_is_reported_once():
    rig = started()
    rig.go(10, speed=0)
    rig.go(10, speed=0)
    assert rig.reports() == ["STANDSTILL"]


def test_integrity_by_the_driver_fixes_the_rear_end():
    rig = started()
    assert (rig.position.confirm_integrity(), rig.clauses()) == ([], ["3.6.5.2.2"])
    rig.go(10, speed=0)
    assert len(rig.position.confirm_integrity()) == 1
    assert rig.report("Q_LENGTH", "L_TRAININT") == (2, 112)
    rig.go(60)
    assert rig.report("Q_LENGTH", "L_TRAININT") == (2, 162)  # 3.6.5.2.5


def test_integrity_by_a_device():
    rig = started()
    assert rig.position.monitor_integrity(True) == []
    rig.go(60)
    assert rig.report("Q_LENGTH", "L_TRAININT") == (1, 112)
    assert [len(rig.position.monitor_integrity(False)) for _ in range(2)] == [1, 0]
    assert rig.report("Q_LENGTH", "L_TRAININT") == (3, None)


def test_the_geographical_position():
    def entry(number, offset, same, value):
        names = ("Q_NEWCOUNTRY", "NID_BG", "D_POSOFF", "Q_MPOSITION", "M_POSITION")
        return dict(zip(names, (0, number, offset, same, value), strict=True))

    rig = started()
    rig.store(packet(79, references=[entry(1, 50, 1, 7000), entry(2, 0, 1, 300)]))
    seen = [rig.go(place) or rig.position.geographical_position for place in (49, 150)]
    rig.group(2, 197, nominal=False)
    seen += [rig.go(place) or rig.position.geographical_position for place in (300, 501, 400)]
    assert seen == [None, 7100, 200, None, None]  # 3.6.6.4.2, 3.6.6.9 c)
