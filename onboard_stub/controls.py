"""What the driver can do on the DMI and the train can signal on the TIU, in a user's words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from etcs_stack.errors import InputError, suggestion
from etcs_stack.quantities import DISTANCE, KMH, SPEED
from onboard_stub import entries


@dataclass(frozen=True, slots=True)
class DriverAction:
    """Input: a button or an entry on the DMI. `driver_action` makes one from a user's words."""

    name: str
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class TrainSignal:
    """Input: a TIU signal. `train_signal` makes one from a user's words."""

    name: str
    value: object


class Action(NamedTuple):
    """A driver action. Its first value may be given without its name."""

    help: str
    values: Mapping[str, entries.Reader] = {}
    required: tuple[str, ...] = ()


class Signal(NamedTuple):
    help: str
    read: entries.Reader


ACKNOWLEDGEMENTS: Final = ("trip", "mode", "level", "brake", "text")  # the most urgent first

_VBC: Final = {"nid_vbcmk": entries.integer(63), "nid_c": entries.integer(1023)}

DRIVER_ACTIONS: Final[Mapping[str, Action]] = {
    "driver_id": Action(
        "Enter the driver ID, or revalidate it.",
        {"id": entries.text("[0-9A-Za-z]{1,16}", "1 to 16 letters or digits")},
    ),
    "running_number": Action(
        "Enter the train running number; by default the stored one, or the train file's.",
        {"number": entries.text("[0-9]{1,8}", "1 to 8 digits")},
    ),
    "level": Action(
        "Select a level, or revalidate the stored one.",
        {"level": entries.level, "nid_ntc": entries.integer(255)},
    ),
    "rbc_contact": Action(
        "Enter the RBC to call, with the short number unless told; by default the last one.",
        {
            "nid_rbc": entries.integer(16383),
            "nid_c": entries.integer(1023),
            "phone": entries.text("[0-9]{1,16}", "1 to 16 digits"),
        },
    ),
    "radio_network": Action(
        "Select a radio network.",
        {"nid_mn": entries.text("[0-9]{1,6}", "1 to 6 digits")},
        ("nid_mn",),
    ),
    "train_data": Action(
        "Validate the Train Data, changed by any keys of a train file's `train_data`.",
        {"changes": entries.train_data},
    ),
    "start": Action("Select Start."),
    "acknowledge": Action(
        "Acknowledge what is asked: trip, mode, level, brake or text; by default the most urgent.",
        {"what": entries.choice(*ACKNOWLEDGEMENTS)},
    ),
    "shunting": Action("Select Shunting."),
    "exit_shunting": Action("Leave Shunting."),
    "continue_shunting": Action("Continue Shunting on desk closure."),
    "non_leading": Action("Select Non Leading."),
    "override": Action("Select Override."),
    "track_ahead_free": Action("Confirm that the track ahead is free."),
    "train_integrity": Action("Confirm the train's integrity."),
    "sr_limits": Action(
        "Enter the speed limit and the distance to run in SR.",
        {
            "speed": entries.quantity(SPEED, 600 * KMH),
            "distance": entries.quantity(DISTANCE, 100_000),
        },
    ),
    "adhesion": Action("Select the adhesion.", {"slippery": entries.flag}, ("slippery",)),
    "show_limits": Action("Show the speed and distance limits in OS, SR and SH."),
    "hide_limits": Action("Hide them."),
    "show_position": Action("Show the geographical position."),
    "hide_position": Action("Hide it."),
    "show_tunnel_areas": Action("Show tunnel stopping areas."),
    "hide_tunnel_areas": Action("Hide them."),
    "set_vbc": Action(
        "Set a virtual balise cover for some days.",
        {**_VBC, "days": entries.integer(255)},
        (*_VBC, "days"),
    ),
    "remove_vbc": Action("Remove a virtual balise cover.", _VBC, tuple(_VBC)),
    "language": Action("Select a language. It is recorded; the texts stay English."),
    "isolate": Action("Isolate the on-board."),
}

TRAIN_SIGNALS: Final[Mapping[str, Signal]] = {
    "power": Signal("The on-board is powered: true or false.", entries.flag),
    "cab": Signal(
        "The open desk: A, B or none.",
        entries.choice("A", "B", "none", closed="none", off="none", false="none"),
    ),
    "direction": Signal(
        "The direction controller: forward, neutral or backward.",
        entries.choice("forward", "neutral", "backward", reverse="backward"),
    ),
    "sleeping": Signal("The engine is remote controlled: true or false.", entries.flag),
    "passive_shunting": Signal("Passive shunting is permitted: true or false.", entries.flag),
    "non_leading": Signal("Non leading is permitted: true or false.", entries.flag),
    "integrity": Signal(
        "What the integrity monitor says: confirmed, lost or unknown.",
        entries.choice("confirmed", "lost", "unknown", true="confirmed", false="lost"),
    ),
    "fault": Signal("A fault that affects safety is present: true or false.", entries.flag),
    "train_data": Signal("The train changes these Train Data (5.17).", entries.train_data),
    "train_data_to_validate": Signal(
        "The train changes these Train Data, and the driver must validate them.", entries.train_data
    ),
}


def _look_up(name: object, table: Mapping[str, object], what: str) -> str:
    key = entries.word(name)
    if key not in table:
        hint = suggestion(name, table) or f"; there are {', '.join(table) or 'none'}"
        raise InputError(f"{name!r} is not {what}{hint}")
    return key


def _read(where: str, read: entries.Reader, value: object) -> object:
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def driver_action(name: object, values: object = None) -> DriverAction:
    """Check a user's action, such as ("sr_limits", {"speed": "20 km/h"}). Raises InputError."""
    key = _look_up(name, DRIVER_ACTIONS, "a driver action")
    action = DRIVER_ACTIONS[key]
    if values is None or (values is True and not action.values):
        values = {}
    if key == "train_data" and values and not (isinstance(values, Mapping) and "changes" in values):
        values = {"changes": values}
    if not isinstance(values, Mapping):
        if not action.values:
            raise InputError(f"{key} takes no value, but {values!r} is given")
        values = {next(iter(action.values)): values}
    read = {}
    for written, value in values.items():
        value_name = _look_up(written, action.values, f"a value of {key}")
        read[value_name] = _read(f"{key}.{value_name}", action.values[value_name], value)
    for value_name in action.required:
        if value_name not in read:
            raise InputError(f"{key} needs {value_name}")
    return DriverAction(key, read)


def train_signal(name: object, value: object) -> TrainSignal:
    """Check a user's signal, such as ("cab", "a"). Raises InputError."""
    key = _look_up(name, TRAIN_SIGNALS, "a train signal")
    return TrainSignal(key, _read(key, TRAIN_SIGNALS[key].read, value))
