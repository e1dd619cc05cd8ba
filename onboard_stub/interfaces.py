"""All that the on-board can learn and show: odometry, BTM, LTM, DMI, TIU and JRU.

The radio (RTM) is in `etcs_stack.ports`. Units are m, s, m/s and m/s².
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from etcs_stack.errors import InputError, suggestion
from etcs_stack.identity import Address
from etcs_stack.language.version import SystemVersion
from etcs_stack.modes import Level, Mode
from etcs_stack.ports import Decision, RadioInput, RadioOutput, Timer
from etcs_stack.quantities import DISTANCE, KMH, SPEED
from onboard_stub import entries
from onboard_stub.national_values import NationalValues


@dataclass(frozen=True, slots=True)
class Odometry:
    """Input, and the on-board's cycle while it moves. Signs are positive towards cab A."""

    distance: float  # of the balise antenna, since power-up
    speed: float
    acceleration: float = 0.0
    # Bounds on the error, summed over every metre run either way: they never fall.
    over_reading: float = 0.0
    under_reading: float = 0.0


@dataclass(frozen=True, slots=True)
class BaliseRead:
    """Input: the antenna is over a balise, at the place of the latest `Odometry`."""

    telegram: bytes | None  # None: detected, but not decodable


@dataclass(frozen=True, slots=True)
class LoopRead:
    """Input: a loop message, sent with this spread spectrum code."""

    message: bytes
    q_sscode: int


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


@dataclass(frozen=True, slots=True)
class NetworkRegistration:
    """Input: the mobile terminals gained or lost their radio network."""

    registered: bool


@dataclass(frozen=True, slots=True)
class StoredPosition:
    """The train's place as the on-board last knew it."""

    nid_lrbg: int
    distance: float  # from the group to the cab A end, positive the way that cab A faces
    nominal: bool = True  # cab A faces the group's nominal direction


@dataclass(frozen=True, slots=True)
class Stored:
    """What survived the last power-off (4.10, column NP). None is "unknown" or "the default"."""

    level: Level | None = None
    nid_ntc: int = 0
    rbc: Address | None = None
    nid_radio: int = 2**64 - 1  # the short number
    position: StoredPosition | None = None
    # Cold movement detection confirms that the train stood still: the data above wake up valid,
    # and otherwise invalid (4.11.1.1).
    unmoved: bool = False
    t_train: int = 0  # the train's clock at now = 0
    national_values: NationalValues | None = None
    system_version: SystemVersion | None = None


class Guidance(NamedTuple):
    """The limits in force, which a driver knows from the line side when the DMI hides them."""

    permitted_speed: float
    target_speed: float | None = None
    target_distance: float | None = None
    # The same three for a slower target that this one hides, as the planning area would show it.
    masked: tuple[float, float, float] | None = None


@dataclass(frozen=True, slots=True)
class Dmi:
    """What the driver sees. None is "not shown"."""

    mode: Mode = Mode.NP
    level: Level | None = None
    speed: float = 0.0
    permitted_speed: float | None = None
    target_speed: float | None = None
    target_distance: float | None = None
    release_speed: float | None = None
    monitoring: str | None = None  # CSM, TSM or RSM
    status: str | None = None  # normal, indication, overspeed, warning or intervention
    symbols: frozenset[str] = frozenset()  # keys of SYMBOLS
    messages: tuple[str, ...] = ()  # system status messages, then texts from the trackside
    buttons: frozenset[str] = frozenset()  # the names of the driver actions that are enabled
    prompt: str | None = None  # the action that the on-board waits for
    acknowledgement: str | None = None  # with the prompt "acknowledge": one of ACKNOWLEDGEMENTS
    lssma: float | None = None  # 4.4.19.1.4
    geographical_position: float | None = None
    cab: str = "none"  # the open desk
    direction: str = "neutral"  # its direction controller
    guidance: Guidance | None = None


@dataclass(frozen=True, slots=True)
class Tiu:
    """What the on-board commands."""

    traction_cut_off: bool = False
    service_brake: bool = False
    emergency_brake: bool = False


@dataclass(frozen=True, slots=True)
class JruRecord:
    """Output: one message of Subset-027."""

    data: bytes


Input = (
    Timer
    | RadioInput
    | Odometry
    | BaliseRead
    | LoopRead
    | DriverAction
    | TrainSignal
    | NetworkRegistration
)
Output = RadioOutput | Decision | JruRecord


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

# The codes are those of Subset-027 4.2.4.21, in the order of its bits.
SYMBOLS: Final[Mapping[str, str]] = {
    "LE01": "Level 0",
    "LE02": "Level NTC",
    "LE03": "Level 1",
    "LE04": "Level 2",
    "LE05": "Level 3",
    "LE06": "Level 0 announced",
    "LE07": "Acknowledge level 0",
    "LE08": "Level NTC announced",
    "LE09": "Acknowledge level NTC",
    "LE10": "Level 1 announced",
    "LE11": "Acknowledge level 1",
    "LE12": "Level 2 announced",
    "LE13": "Acknowledge level 2",
    "LE14": "Level 3 announced",
    "LE15": "Acknowledge level 3",
    "MO01": "Shunting",
    "MO02": "Acknowledge Shunting",
    "MO03": "Override active",
    "MO04": "Trip",
    "MO05": "Acknowledge Trip",
    "MO06": "Post Trip",
    "MO07": "On Sight",
    "MO08": "Acknowledge On Sight",
    "MO09": "Staff Responsible",
    "MO10": "Acknowledge Staff Responsible",
    "MO11": "Full Supervision",
    "MO12": "Non Leading",
    "MO13": "Stand By",
    "MO14": "Reversing",
    "MO15": "Acknowledge Reversing",
    "MO16": "Unfitted",
    "MO17": "Acknowledge Unfitted",
    "MO18": "System Failure",
    "MO19": "National System",
    "MO20": "Acknowledge National System",
    "MO21": "Limited Supervision",
    "MO22": "Acknowledge Limited Supervision",
    "ST01": "Brake intervention",
    "ST02": "Slippery rail",
    "ST03": "Connection up",
    "ST04": "Connection lost or set-up failed",
    "ST05": "Waiting for the RBC",
    "ST06": "Reversing permitted",
    "TC01": "Pantograph lowered",
    "TC02": "Lower pantograph",
    "TC03": "Lower pantograph, by the driver",
    "TC04": "Raise pantograph",
    "TC05": "Raise pantograph, by the driver",
    "TC06": "Neutral section",
    "TC07": "Neutral section announced, for the driver",
    "TC08": "End of neutral section",
    "TC09": "End of neutral section, for the driver",
    "TC10": "Non stopping area",
    "TC11": "Non stopping area announced",
    "TC12": "Radio hole",
    "TC13": "Magnetic shoe brake inhibited",
    "TC14": "Inhibit magnetic shoe brake, by the driver",
    "TC15": "Eddy current brake inhibited",
    "TC16": "Inhibit eddy current brake, by the driver",
    "TC17": "Regenerative brake inhibited",
    "TC18": "Inhibit regenerative brake, by the driver",
    "TC19": "Air intake closed",
    "TC20": "Open air intake",
    "TC21": "Close air intake, by the driver",
    "TC22": "Open air intake, by the driver",
    "TC23": "No traction system",
    "TC24": "No traction system announced, for the driver",
    "TC25": "AC 25 kV",
    "TC26": "AC 25 kV announced, for the driver",
    "TC27": "AC 15 kV",
    "TC28": "AC 15 kV announced, for the driver",
    "TC29": "DC 3 kV",
    "TC30": "DC 3 kV announced, for the driver",
    "TC31": "DC 1.5 kV",
    "TC32": "DC 1.5 kV announced, for the driver",
    "TC33": "DC 600/750 V",
    "TC34": "DC 600/750 V announced, for the driver",
    "TC35": "Sound horn",
    "TC36": "Tunnel stopping area",
    "TC37": "Tunnel stopping area announced",
    "DR01": "Limits can be shown",
    "DR02": "Track ahead free request",
    "DR03": "Geographical position can be shown",
    "DR04": "Acknowledge",
    "DR05": "Tunnel stopping areas can be shown",
    "LX01": "Level crossing not protected",
    "LS01": "Lowest supervised speed",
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


def symbol(name: object) -> str:
    """The code of a symbol given by code or meaning: "st03", "connection up". Raises InputError."""
    for code, meaning in SYMBOLS.items():
        if entries.word(name) in (code.lower(), entries.word(meaning)):
            return code
    hint = suggestion(name, [*SYMBOLS, *SYMBOLS.values()])
    raise InputError(f"{name!r} is not a DMI symbol{hint}")
