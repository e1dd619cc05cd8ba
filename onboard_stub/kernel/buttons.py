"""When the DMI takes an action: the modes of 4.7.2, and the conditions of the procedures."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Final, NamedTuple

from etcs_stack.modes import Mode
from onboard_stub.controls import DRIVER_ACTIONS
from onboard_stub.kernel.mission import Step
from onboard_stub.rules.cells import modes
from onboard_stub.rules.functions import ACTIVE, INPUTS, Function

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

LIMITS_ON_REQUEST: Final = modes("OS SR SH")  # 4.4.8.1.10, 4.4.11.1.7, 4.4.12.1.4


class Need(NamedTuple):
    holds: Callable[["Kernel"], object]
    otherwise: str
    clause: str


def _at(*steps: Step) -> Need:
    return Need(
        lambda k: k.state.mode is not Mode.SB or k.mission.step in steps,
        "the Start of Mission is at another step",
        "5.4.5.3",
    )


def _standstill(clause: str) -> Need:
    return Need(lambda k: k.state.standstill, "the train is moving", clause)


_MENU: Final = _at(Step.MENU)
_TRAIN_DATA: Final = Need(
    lambda k: k.state.train_data.valid or k.state.mode is Mode.SH,
    "no valid Train Data are stored",
    "5.4.5.3",
)
_AFTER_TRIP: Final = Need(
    lambda k: k.state.mode is not Mode.PT or k.trip.may_go_on,
    "the RBC has yet to recognise the exit from TR, or to revoke an emergency stop",
    "5.11.2.2 S140",
)
_ASKED_FOR_RBC: Final = Need(
    lambda k: k.mission.step is Step.RBC or k.mission.asks_for_rbc,
    "the RBC's contact is not asked for",
    "3.18.4.3.3",
)
_VBC: Final = (_at(Step.DRIVER_ID, Step.MENU),)

_NEEDS: Final[Mapping[str, tuple[Need, ...]]] = {
    "driver_id": (
        _at(Step.DRIVER_ID, Step.MENU),
        Need(
            lambda k: k.state.standstill or k.state.values.m_nvderun,
            "the train is moving, and M_NVDERUN forbids it",
            "3.18.4.1.2",
        ),
    ),
    "running_number": (_at(Step.DRIVER_ID, Step.MENU, Step.RUNNING_NUMBER),),
    "level": (_at(Step.LEVEL, Step.RBC, Step.MENU), _standstill("5.10.3.15.1")),
    "rbc_contact": (_ASKED_FOR_RBC,),
    "radio_network": (_ASKED_FOR_RBC,),
    "train_data": (_MENU, _standstill("3.18.3.3")),
    "start": (
        _MENU,
        _TRAIN_DATA,
        _AFTER_TRIP,
        Need(
            lambda k: k.state.mode is not Mode.SR or k.state.radio_level,
            "in SR it needs level 2 or 3",
            "4.4.11.1.6",
        ),
    ),
    "acknowledge": (Need(lambda k: k.desk.awaited(), "nothing is to be acknowledged", "4.7.2"),),
    "shunting": (
        _MENU,
        _standstill("4.4.8.1.6"),
        _AFTER_TRIP,
        Need(
            lambda k: not k.state.radio_level or k.radio.supervising,
            "no session is established to ask the RBC in",
            "4.4.8.1.7",
        ),
        Need(lambda k: not k.shunting.requested, "it is requested already", "5.6.2.2 S050"),
    ),
    "exit_shunting": (_standstill("4.6.3 [19]"),),
    "non_leading": (
        _MENU,
        _standstill("4.6.3 [46]"),
        Need(lambda k: k.state.non_leading, "the non leading signal is not given", "4.6.3 [46]"),
    ),
    "override": (
        _MENU,
        _TRAIN_DATA,
        Need(
            lambda k: abs(k.odometry.speed) <= k.state.values.v_nvallowovtrp,
            "the speed is above V_NVALLOWOVTRP",
            "5.8.2.1 a)",
        ),
        Need(
            lambda k: k.state.mode is not Mode.SB or k.state.radio_level,
            "in SB it needs level 2 or 3",
            "5.8.2.1 b)",
        ),
    ),
    "track_ahead_free": (
        Need(lambda k: k.borders.asks_track_ahead_free, "it is not asked for", "3.15.5.3"),
    ),
    "train_integrity": (_standstill("3.6.5.2.2"), _TRAIN_DATA),
    "sr_limits": (_standstill("4.4.11.1.5"),),
    "adhesion": (
        Need(
            lambda k: k.state.values.q_nvdriver_adhes, "Q_NVDRIVER_ADHES forbids it", "3.18.4.6.2.1"
        ),
    ),
    "set_vbc": _VBC,
    "remove_vbc": _VBC,
}

_MODES: Final[Mapping[str, frozenset[Mode]]] = {
    **INPUTS,
    "radio_network": INPUTS["rbc_contact"],
    "remove_vbc": INPUTS["set_vbc"],
    "acknowledge": frozenset().union(*(m for name, m in INPUTS.items() if name.startswith("ack"))),
    **dict.fromkeys(("show_limits", "hide_limits"), LIMITS_ON_REQUEST),
    **dict.fromkeys(("show_position", "hide_position"), ACTIVE[Function.GEOGRAPHY]),
    **dict.fromkeys(
        ("show_tunnel_areas", "hide_tunnel_areas"), ACTIVE[Function.STOPPING_CONDITIONS]
    ),
}


def refusal(kernel: "Kernel", name: str) -> tuple[str, str] | None:
    """Why an action is not enabled, and the clause."""
    state = kernel.state
    if state.mode not in _MODES[name]:
        return f"the mode is {state.mode}", "4.7.2"
    if not state.desk_open and name != "isolate":
        return "no desk is open", "4.4.7.1.4"
    for need in _NEEDS.get(name, ()):
        if not need.holds(kernel):
            return need.otherwise, need.clause
    return None


def enabled(kernel: "Kernel") -> frozenset[str]:
    mode = kernel.state.mode
    return frozenset(
        name for name in DRIVER_ACTIONS if mode in _MODES[name] and not refusal(kernel, name)
    )
