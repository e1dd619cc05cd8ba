"""Whether what the RBC was told to start came out as the SRS has it."""

from etcs_stack.language import Message
from rbc_emulator.scenario.acceptance.agreement import authorities, restricts
from rbc_emulator.scenario.acceptance.described import Described
from rbc_emulator.scenario.acceptance.probe import Breach
from rbc_emulator.scenario.results import Inconclusive


def shortening(told: Described) -> str:
    given = authorities(told)
    index = next((i for i, each in enumerate(given) if each.message.nid == 9), 0)
    if not index:
        raise Inconclusive("the RBC proposed no shorter MA")
    before, proposed = (told.position(each.eoa) for each in given[index - 1 : index + 1])
    if given[index].eoa >= given[index - 1].eoa:
        raise Breach(f"an EOA in rear of the one at {before}", f"one at {proposed}", "3.8.6.1 a)")
    return f"the EOA comes back from {before} to {proposed}"


def emergency_stop(told: Described, messages: list[Message], at: float) -> str:
    """The RBC may stop the train sooner than it was told."""
    stops = [each for each in messages if each.nid == 15]
    if not stops:
        raise Inconclusive("the RBC sent no conditional emergency stop")
    expected = f"a stop location no further than {at:g} m"
    for message in stops:
        if (origin := told.origin(message, message)) is None:
            raise Breach(expected, "one for another direction or an unknown LRBG", "3.10.2.2")
        location = origin.plus(message["D_EMERGENCYSTOP"])
        if location > at * told.direction + origin.slack:
            raise Breach(expected, told.position(location), "3.10.2.2")
    return f"the stop location is at {told.position(location)}"


def restriction(told: Described, start: float, end: float, kmh: float) -> str:
    low, high = sorted((start * told.direction, end * told.direction))
    given = list(told.restrictions.values())
    where = f"{kmh:g} km/h from {told.position(low)} to {told.position(high)}"
    if not restricts(given, kmh, low, high):
        got = (
            f"{each.values['V_TSR'] * 5} km/h from {told.position(each.start)} "
            f"to {told.position(each.end)}"
            for each in given
        )
        raise Breach(f"at most {where}", "; ".join(got) or "none for this direction", "3.7.2.4")
    return f"the train is held to {where}"
