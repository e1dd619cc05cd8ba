from itertools import accumulate

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from etcs_stack.errors import InputError
from rbc_emulator.line import Origin, Signal, TrackPackets, Tsr
from tests.rbc_emulator.line.support import groups, make_line, only, wire

AREA = {"from": "1 km", "to": "1.5 km"}


def track(line, at=100, direction=1):
    return TrackPackets(line, Origin(at, direction, int(direction > 0)))


def speeds(*rows):
    return [{"from": f"{start} m", "limit": f"{limit} km/h"} for start, limit in rows]


def test_profiles_count_from_the_reference_and_end_with_their_marks():
    line = make_line(
        speeds=speeds((0, 120), (4000, 80)),
        gradients=[{"from": 0, "permille": 2.5}, {"from": "1 km", "permille": -7}],
    )
    rising, falling = track(line), track(line, 5000, -1)
    assert wire(rising.speeds(5000), "D_STATIC", "V_STATIC") == [0, 24, 3900, 16, 1000, 127]
    assert wire(falling.speeds(0), "Q_DIR", "D_STATIC", "V_STATIC") == [
        0,
        0,
        16,
        1000,
        24,
        4000,
        127,
    ]
    names = "D_GRADIENT", "Q_GDIR", "G_A"
    assert wire(rising.gradients(2000), *names) == [0, 1, 2, 900, 0, 7, 1000, 0, 255]
    assert wire(falling.gradients(0), *names) == [0, 1, 7, 4000, 0, 3, 1000, 0, 255]


def test_linking_leaves_out_unlinked_groups_and_tells_how_each_is_passed():
    line = make_line(
        balise_groups=groups(100, 400)
        + groups(500, linked=False)
        + groups(900, orientation="falling", link_reaction="trip", accuracy="2 m")
    )
    names = "D_LINK", "NID_BG", "Q_LINKORIENTATION", "Q_LINKREACTION", "Q_LOCACC"
    assert wire(*track(line).linking(900), *names) == [300, 400, 1, 1, 5, 500, 900, 0, 0, 2]
    back = TrackPackets(line, Origin.of(line.groups_by_id[900], -1))
    assert wire(*back.linking(200), "Q_DIR", *names) == [1, 500, 400, 0, 1, 5]
    assert track(line).linking(399) == []


@pytest.mark.parametrize(
    ("eoa", "expected"),
    [
        (3100, (1, 3000, 55)),
        (3100.25, (0, 30002, 550)),
        (5100.9, (1, 5000, 55)),
        (40109, (2, 4000, 6)),
    ],
)
def test_an_authority_takes_the_scale_that_fits_and_is_rounded_down(eoa, expected):
    signal = Signal(id="S", at=eoa, danger_point=55)
    packet = track(make_line(length="50 km")).authority(eoa, signal)
    assert (packet["Q_SCALE"], packet["L_ENDSECTION"], packet["D_DP"]) == expected


def test_a_release_speed_is_sent_even_without_a_danger_point():
    ma = track(make_line()).authority
    packet = ma(900, Signal(id="S", at=900, release_speed="national"), main_speed=25)
    assert wire(packet, "V_MAIN", "D_DP", "V_RELEASEDP", "Q_OVERLAP") == [18, 0, 127, 0]
    packet = ma(900, Signal(id="S", at=900, overlap=200, overlap_time=60), main_speed=25)
    assert wire(packet, "Q_DANGERPOINT", "T_OL", "D_OL", "V_RELEASEOL") == [0, 60, 200, 126]


@example({71: 22, 72: 21}, 1)
@given(
    st.dictionaries(st.integers(1, 400), st.integers(1, 40), max_size=40),
    st.sampled_from([1, -1]),
)
def test_the_speed_sent_is_never_above_that_of_the_line(changes, direction):
    rows = [(0, 100), *((40_000 + offset, 5 * limit) for offset, limit in changes.items())]
    line = make_line(length="80 km", speeds=speeds(*rows))
    start = line.end(-direction)
    packets = track(line, start, direction)
    end = packets.reach(line.end(direction))
    segments = packets.speeds(end)["speeds"]
    starts = list(accumulate(10 * row["D_STATIC"] for row in segments))
    assert len(segments) <= 32 and starts[-1] >= abs(end - start)
    assert min(row["D_STATIC"] for row in segments) >= 0
    for offset in range(39_550, min(40_450, int(abs(end - start)))):
        sent = [row["V_STATIC"] for row, at in zip(segments, starts, strict=True) if at <= offset]
        real = line.speeds.at(start + offset * direction, direction).limit
        assert sent[-1] * 5 / 3.6 <= real + 1e-9


def test_reach_ends_where_a_list_is_full():
    line = make_line(speeds=speeds(*((100 * n, 50 + n % 2 * 5) for n in range(100))))
    assert track(line).reach(12_000) == 3200
    assert len(track(line).speeds(3200)["speeds"]) == 32
    assert track(line).reach(2000) == 2000
    with pytest.raises(InputError, match="more than a packet can list"):
        track(line).speeds(3201)
    assert track(make_line(length="400 km")).reach(400_000) == 100 + 327_660


def test_areas_are_cut_at_the_reference_and_keep_to_their_direction():
    line = make_line(
        tsrs=[AREA | {"limit": "40 km/h", "direction": "falling"}],
        mode_profiles=[AREA | {"mode": "os"}, {"from": "2 km", "to": "3 km", "mode": "SH"}],
    )
    assert track(line).tsrs(5000) == []
    names = "NID_TSR", "D_TSR", "L_TSR", "V_TSR"
    assert wire(*track(line, 1200, -1).tsrs(0), *names) == [255, 0, 200, 8]
    assert wire(track(line).tsr(Tsr(start=500, end=600, limit=10, nid_tsr=3)), *names) == [
        3,
        400,
        100,
        7,
    ]
    names = "D_MAMODE", "M_MAMODE", "V_MAMODE", "L_MAMODE"
    assert wire(*track(line).mode_profile(5000), *names) == [900, 0, 127, 500, 1000, 1, 127, 1000]


@pytest.mark.parametrize(
    ("version", "nids", "category", "load", "condition", "traction"),
    [
        ("1.0", [21, 27, 5, 51, 68, 70], [4, 10], 45, 2, [7]),
        ("1.1", [21, 27, 5, 51, 68, 206, 70, 207], [4, 10], 45, 2, [7]),
        ("2.0", [21, 27, 5, 51, 68, 70], [0, 3, 1, 1], 7, 0, [1, 2]),
        ("2.1", [21, 27, 5, 51, 68, 70], [0, 3, 1, 1], 7, 0, [1, 2]),
    ],
)
def test_each_version_has_its_own_packets_and_values(
    version, nids, category, load, condition, traction
):
    categories = {"cant_150": "140 km/h", "freight_g": "80 km/h"}
    line = make_line(
        system_version=version,
        speeds=[{"from": 0, "limit": "120 km/h", "categories": categories}],
        axle_load_speeds=[AREA | {"limits": {"D2": "60 km/h"}}],
        track_conditions=[AREA | {"kind": "non_stopping"}],
        route_suitability=[{"at": "2 km", "traction": "ac_25kv", "nid_ctraction": 2}],
    )
    packets = track(line).describe(3000)

    def sent(nid, *names):
        return wire(only(packets, nid), *names, m_version=line.system_version.m_version)

    assert [sent(packet.nid, "NID_PACKET")[0] for packet in packets] == nids
    assert sent(27, "Q_DIFF", "NC_CDDIFF", "NC_DIFF") == category
    assert sent(51, "D_AXLELOAD", "M_AXLELOAD", "M_AXLELOADCAT", "V_AXLELOAD") == [900, load, 12]
    assert sent(68, "D_TRACKCOND", "L_TRACKCOND", "M_TRACKCOND") == [900, 500, condition]
    assert sent(70, "D_SUITABILITY", "M_TRACTION", "M_VOLTAGE", "NID_CTRACTION") == [
        1900,
        *traction,
    ]


def test_national_values_default_to_those_of_a_3_2():
    (packet,) = track(make_line(national_values={"v_nvstff": "30 km/h"})).national_values()
    expected = {
        "D_VALIDNV": 32767, "NID_C": 123, "V_NVSHUNT": 6, "V_NVSTFF": 6, "V_NVONSIGHT": 6,
        "V_NVLIMSUPERV": 20, "V_NVUNFIT": 20, "V_NVREL": 8, "D_NVROLL": 2, "Q_NVSBTSMPERM": 1,
        "Q_NVEMRRLS": 0, "V_NVALLOWOVTRP": 0, "V_NVSUPOVTRP": 6, "D_NVOVTRP": 200, "T_NVOVTRP": 60,
        "D_NVPOTRP": 200, "M_NVCONTACT": 2, "T_NVCONTACT": 255, "M_NVDERUN": 1, "D_NVSTFF": 32767,
        "Q_NVDRIVER_ADHES": 0, "A_NVMAXREDADH1": 20, "A_NVMAXREDADH2": 14, "A_NVMAXREDADH3": 14,
        "Q_NVLOCACC": 12, "M_NVAVADH": 0, "M_NVEBCL": 9,
    }  # fmt: skip
    assert wire(packet, *expected) == list(expected.values())


def test_version_1_1_splits_the_national_values_and_has_no_now():
    old, braking = track(make_line(system_version="1.1")).national_values()
    assert wire(old, "D_VALIDNV", "NID_C", "V_NVSTFF", m_version=17) == [0, 123, 8]
    assert wire(braking, "NID_PACKET", "M_NVEBCL", m_version=17)[:2] == [203, 9]


def test_the_default_request_and_report_parameters_come_from_the_settings():
    settings = make_line(
        rbc_settings={"position_reports": {"every": "infinite", "every_distance": "500 m"}}
    ).rbc_settings
    assert wire(settings.position_reports.packet(), "T_CYCLOC", "D_CYCLOC", "M_LOC") == [
        255,
        500,
        1,
    ]
    assert wire(settings.ma_requests.packet(), "T_MAR", "T_TIMEOUTRQST") == [20, 1023]
