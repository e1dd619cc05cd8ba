"""What one element of a line says in a packet's list, apart from its distances."""

import math

from etcs_stack.errors import InputError
from etcs_stack.language.model import Fields
from etcs_stack.language.version import SystemVersion
from rbc_emulator.line import codes
from rbc_emulator.line import elements as e
from rbc_emulator.line.scaling import speed_code

_HALF_TONNES = {codes.AXLE_LOADS[name]: load for name, load in codes.AXLE_LOADS_V1.items()}


def speed_leniency(step: e.SpeedStep) -> tuple[float, ...]:
    """Orders steps by their basic speed, then by their slowest category."""
    return step.limit, min(step.categories.values(), default=step.limit)


def static_speed(step: e.SpeedStep, version: SystemVersion) -> Fields:
    categories = []
    for name, speed in step.categories.items():
        if version.major == 1:
            category = {"NC_DIFF": codes.CATEGORIES_V1[name]}
        elif name in codes.CANT_DEFICIENCIES:
            category = {"Q_DIFF": 0, "NC_CDDIFF": codes.CANT_DEFICIENCIES[name]}
        else:
            # It replaces the cant deficiency speed, as in version 1 (6.6.3.2.3 [3]).
            category = {"Q_DIFF": 1, "NC_DIFF": codes.OTHER_CATEGORIES[name]}
        categories.append({**category, "V_DIFF": speed_code(speed)})
    return {
        "V_STATIC": speed_code(step.limit),
        "Q_FRONT": int(not step.train_length_delay),
        "categories": categories,
    }


def gradient(uphill: float) -> Fields:
    whole = math.floor(uphill)  # the train then brakes no better than it expects
    return {"Q_GDIR": int(whole >= 0), "G_A": abs(whole)}


def link(group: e.BaliseGroup, direction: int, rounding_error: float) -> Fields:
    return {
        "Q_NEWCOUNTRY": 0,
        "NID_BG": group.nid_bg,
        "Q_LINKORIENTATION": group.q_dir(direction),
        "Q_LINKREACTION": codes.REACTIONS[group.link_reaction],
        "Q_LOCACC": min(math.ceil(round(group.accuracy + rounding_error, 6)), 63),
    }


def axle_load_speed(area: e.AxleLoadSpeed, version: SystemVersion) -> Fields:
    old = version.major == 1
    name, loads = (
        ("M_AXLELOAD", codes.AXLE_LOADS_V1) if old else ("M_AXLELOADCAT", codes.AXLE_LOADS)
    )
    if unknown := area.limits.keys() - loads.keys():
        raise InputError(f"version {version} has no axle load category {min(unknown)} (6.5.1.5.27)")
    limits = sorted((loads[category], speed) for category, speed in area.limits.items())
    return {
        "Q_FRONT": int(not area.train_length_delay),
        "categories": [{name: load, "V_AXLELOAD": speed_code(speed)} for load, speed in limits],
    }


def mode_profile(area: e.ModeProfile, version: SystemVersion) -> Fields:
    speed = 127 if area.limit is None else speed_code(area.limit)
    row = {"M_MAMODE": codes.PROFILE_MODES[area.mode], "V_MAMODE": speed}
    if version.major > 1:
        row["Q_MAMODE"] = int(area.start_is_svl)
    elif area.mode == "LS":
        raise InputError(f"version {version} has no mode profile for LS (6.5.1.5.28)")
    return row


def suitability(needs: e.RouteSuitability) -> list[Fields]:
    rows: list[Fields] = []
    if needs.gauges:
        gauges = sum(codes.GAUGES[gauge] for gauge in set(needs.gauges))
        rows.append({"Q_SUITABILITY": 0, "M_LINEGAUGE": gauges})
    if needs.axle_load:
        rows.append({"Q_SUITABILITY": 1, "M_AXLELOADCAT": codes.AXLE_LOADS[needs.axle_load]})
    if needs.traction:
        rows.append({"Q_SUITABILITY": 2, "M_VOLTAGE": codes.VOLTAGES[needs.traction]})
        if needs.traction != "none":
            rows[-1]["NID_CTRACTION"] = needs.nid_ctraction
    return rows


def suitability_v1(row: Fields) -> Fields | None:
    """The same for packet 70 of version 1, if it can say that (6.5.1.5.14, 6.5.1.7.6)."""
    if row.get("M_AXLELOADCAT") in _HALF_TONNES:
        return {"Q_SUITABILITY": 1, "M_AXLELOAD": _HALF_TONNES[row["M_AXLELOADCAT"]]}
    traction = (row.get("M_VOLTAGE", -1), row.get("NID_CTRACTION", 0))
    if traction in codes.TRACTIONS_V1:
        return {"Q_SUITABILITY": 2, "M_TRACTION": codes.TRACTIONS_V1[traction]}
    return None
