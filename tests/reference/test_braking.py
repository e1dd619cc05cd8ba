"""Every figure of the Agency's braking curves tool, against the code that supervises the train."""

import json
from itertools import pairwise

import pytest

from etcs_stack.quantities import KMH
from onboard_stub.national_values import NationalValues, PassengerKv
from onboard_stub.profile import Equipment, Odometer, TrainProfile
from onboard_stub.supervision import (
    Authority,
    Gradient,
    SpeedRestriction,
    Status,
    TrackData,
    fixed,
)
from onboard_stub.supervision.braking import Braking
from onboard_stub.supervision.conversion import nominal_brakes
from onboard_stub.supervision.plan import Plan
from onboard_stub.train_data import (
    BrakeModel,
    BrakePosition,
    EmergencyStep,
    GammaBrakes,
    LambdaBrakes,
    TrainData,
)
from tests.onboard_stub.supervision.rig import Rig, at


@pytest.fixture(scope="module")
def vectors(reference_file):
    return json.loads(reference_file("vectors/braking.json").read_text(encoding="utf-8"))


def by_speed(steps):
    return tuple((kmh * KMH, value) for kmh, value in steps)


def brakes_of(train):
    if train["model"] == "lambda":
        return LambdaBrakes(train["brake_percentage"])
    steps = zip(train["A_brake_emergency_ms2"], train["Kdry_rst"], train["Kwet_rst"], strict=True)
    emergency = tuple(
        EmergencyStep(kmh * KMH, a, (dry,) * 10, wet) for (kmh, a), (_, dry), (_, wet) in steps
    )
    model = BrakeModel(emergency, by_speed(train["A_brake_service_ms2"]))
    return GammaBrakes((model,), train["T_brake_emergency_s"], train["T_brake_service_s"])


def inputs(case):
    train, national, track, target = (
        case[key] for key in ("train", "national_values", "track", "target")
    )
    assert not (train["service_brake_feedback"] or track["special_brake_inhibition"])
    assert not any(case["state"].values())
    profile = TrainProfile(
        case["id"],
        TrainData(
            train["length_m"],
            200 * KMH,
            brakes_of(train),
            BrakePosition(train["brake_position"]),
            train["traction_cut_off_time_s"],
            train["rotating_mass_percent"],
        ),
        equipment=Equipment(
            service_brake_interface=train["service_brake_interface"],
            traction_cut_off_interface=train["traction_cut_off_interface"],
            antenna_offset=train["antenna_to_front_m"],
        ),
        odometry=Odometer(speed_bound=0.0),
    )
    kv = by_speed(national.get("Kv_int", [[0, 0.7]]))
    values = NationalValues(
        q_nvsbtsmperm=national["Q_NVSBTSMPERM"],
        q_nvinhsmicperm=national["Q_NVINHSMICPERM"],
        q_nvguiperm=national["Q_NVGUIPERM"],
        m_nvavadh=national.get("M_NVAVADH", 0),
        kv_freight=kv,
        kv_passenger=PassengerKv(kv, kv),
        kr=tuple(map(tuple, national.get("Kr_int", [[0, 0.9]]))),
        kt=national.get("Kt_int", 1.1),
    )
    place = target["location_m"]
    restrictions = [SpeedRestriction(0, 20_000, track["ceiling_speed_kmh"] * KMH)]
    authority = None
    if target["type"] == "MRSP":
        restrictions.append(SpeedRestriction(place, 20_000, target["speed_kmh"] * KMH))
    else:
        svl = place + target["svl_beyond_eoa_m"]
        authority = Authority(place, svl, release_speed=target["release_speed_kmh"] * KMH)
    slopes = pairwise([*track["gradient_permille"], [20_000, 0]])
    return profile, values, TrackData(
        restrictions=tuple(restrictions),
        gradients=tuple(Gradient(start, end, value) for (start, value), (end, _) in slopes),
        slippery_rail=track["reduced_adhesion"],
        authority=authority,
    )  # fmt: skip


def locations(plan, speed):
    found = {}
    for target in plan.targets:
        limits = target.limits(speed, 0.0, 0.0)
        if target.is_eoa:
            found |= {"SBD": target.curve.location(speed), "SBI1": limits.sbi}
        else:
            found |= {"EBD": target.curve.location(speed), "EBI": limits.ebi, "SBI2": limits.sbi}
        for name in ("warning", "permitted", "indication"):
            found[name] = min(getattr(limits, name), found.get(name, float("inf")))
    return found


def test_every_figure_is_met(vectors, record_property):
    misses = []
    for case in vectors["cases"]:
        profile, values, track = inputs(case)
        plan = Plan(track, Braking(profile, profile.data, values), at(100, 0))
        for row in case["expected"]:
            found = locations(plan, row["speed_kmh"] * KMH)
            for name in row.keys() - {"speed_kmh"}:
                miss = abs(case["target"]["location_m"] - found[name] - row[name])
                misses.append((miss, case["id"], row["speed_kmh"], name))
    record_property("figures", len(misses))
    record_property("worst_m", max(misses)[0])
    assert [miss for miss in misses if miss[0] > vectors["tolerance_m"]] == []


def test_a_supervised_train_meets_each_limit_where_the_tool_has_it(vectors):
    """Just before a limit its status or command is absent, and just after it is there."""
    tolerance = vectors["tolerance_m"]
    for case in vectors["cases"]:
        profile, values, track = inputs(case)
        has_service_brake = profile.equipment.service_brake_interface
        place = case["target"]["location_m"]
        for row in case["expected"]:
            rig = Rig(track, profile, values)
            steps = [
                (row["indication"], lambda r: r.status is Status.INDICATION),
                (row["permitted"], lambda r: r.status is Status.OVERSPEED),
                (row["warning"], lambda r: r.status is Status.WARNING),
                (max(row["SBI2"], row.get("SBI1", 0)), lambda r: r.status is Status.INTERVENTION),
            ]
            if "EBI" in row and has_service_brake:
                steps.append((row["EBI"], lambda r: r.commands.emergency_brake))
            for distance, reached in steps:
                where = (case["id"], row["speed_kmh"], distance)
                assert not reached(rig.at(place - distance - tolerance, row["speed_kmh"])), where
                assert reached(rig.at(place - distance + tolerance, row["speed_kmh"])), where


def test_conversion_model(vectors):
    cases = [case for case in vectors["cases"] if "conversion_model" in case]
    assert cases
    for case in cases:
        emergency, service = nominal_brakes(inputs(case)[0].data)
        assert {
            "V_lim_emergency_kmh": emergency.deceleration[1][0] / KMH,
            "V_lim_service_kmh": service.deceleration[1][0] / KMH,
            "T_be_s": emergency.build_up,
            "T_bs_s": service.build_up,
        } == pytest.approx(case["conversion_model"], abs=0.001)


def test_fixed_values(vectors):
    given = vectors["fixed_values"]
    assert (given["T_warning_s"], given["T_driver_s"]) == (fixed.T_WARNING, fixed.T_DRIVER)
    for end in ("min", "max"):
        speed = given[f"V_ebi_{end}_kmh"]
        ebi = fixed.ceiling_limits(speed * KMH).ebi / KMH
        assert ebi - speed == pytest.approx(given[f"dV_ebi_{end}_kmh"])
    for permille, end in ((10, "max"), (-10, "min")):
        expected = given["g_ms2"] * permille / (1000 + 10 * given[f"M_rotating_{end}_percent"])
        assert fixed.gradient_deceleration(permille, None) == pytest.approx(expected)
