"""What is done with each item of information once it is accepted."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Final

from onboard_stub.kernel.information import Item
from onboard_stub.rules import acceptance as rules
from onboard_stub.rules.acceptance import Info
from onboard_stub.rules.storage import Data
from onboard_stub.track.conditions import STOPPING_KINDS

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_TRACK_CONDITION: Final = 68
_DESCRIPTION: Final = (
    Info.GRADIENT,
    Info.SSP,
    Info.AXLE_LOAD,
    Info.TSR,
    Info.TSR_REVOCATION,
    Info.TSR_INHIBITION,
    Info.TSR_GRADIENT,
    Info.SUITABILITY,
    Info.ADHESION,
    Info.PLAIN_TEXT,
    Info.FIXED_TEXT,
    Info.EOLM,
    Info.METAL_MASSES,
    Info.REVERSING_AREA,
    Info.REVERSING_LIMITS,
    Info.BRAKING_DISTANCE,
    Info.LEVEL_CROSSING,
)
_FOR_POSITION: Final = (Info.LINKING, Info.VBC_ORDER, Info.REPORT_PARAMETERS, Info.GEOGRAPHY)
_FOR_RADIO: Final = (Info.VERSION_ORDER, Info.NETWORK, Info.RIU_SESSION)
_POSITION_VERDICTS: Final = (Info.TRAIN_REJECTED, Info.TRAIN_ACCEPTED, Info.POSITION_CONFIRMED)


def handlers(kernel: "Kernel") -> Mapping[Info, Callable[[Item], None]]:
    state, outbox, track, radio = kernel.state, kernel.outbox, kernel.track, kernel.radio

    def describe(item: Item) -> None:
        track.store(item.packet, item.reference, item.source.infill)

    def store_conditions(item: Item) -> None:
        """One packet holds conditions of two rows of 4.8.4."""
        describe(item)
        if item.packet.nid != _TRACK_CONDITION:
            return
        if rules.BY_MODE[Info.STOPPING_CONDITIONS][state.mode].action == "R":
            track.delete(Data.STOPPING_CONDITIONS)
            kinds = (entry["M_TRACKCOND"] for entry in item.packet.get("conditions", ()))
            if any(kind in STOPPING_KINDS for kind in kinds):
                part = Item(Info.STOPPING_CONDITIONS, item.source, item.content)
                part.explain(outbox, "rejected", f"the mode is {state.mode}", "4.8.4")

    def reposition(item: Item) -> None:
        if item.source.repositioning:
            describe(item)
        else:
            item.explain(outbox, "ignored", "linking has announced no repositioning", "3.8.5.2.2")

    def for_position(item: Item) -> None:
        packet, infill = item.packet, item.source.infill
        kernel.reception.follow(kernel.position.store(packet, item.reference, state.now, infill))

    def for_radio(item: Item) -> None:
        radio.order(item.packet, item.source.session)

    def manage_session(item: Item) -> None:
        for_radio(item)
        state.rbc_valid |= bool(item.packet["Q_RBC"]) and radio.rbc is not None

    def answer_call(item: Item) -> None:
        if item.source.session is not None:
            radio.accept_initiation(item.source.session)

    def limit_sr(item: Item) -> None:
        kernel.staff.limit(end=track.loop.sr_end(item.packet, item.reference.nid_c))

    def pass_over(item: Item) -> None:
        item.explain(outbox, "ignored", "no application outside ETCS is connected", "4.8.2.4")

    def warn_of_malfunction(item: Item) -> None:
        text = f"{item.source.name} sends its default information"
        outbox.decide("warning", text, "3.16.2.4.9", packet=item.packet.nid)
        kernel.display.tell("Trackside malfunction")

    return {
        **dict.fromkeys(_DESCRIPTION, describe),
        **dict.fromkeys(_FOR_POSITION, for_position),
        **dict.fromkeys(_FOR_RADIO, for_radio),
        **dict.fromkeys(_POSITION_VERDICTS, kernel.mission.position_judged),
        Info.NATIONAL_VALUES: kernel.national.store,
        Info.MA: kernel.authority.store,
        Info.REPOSITIONING: reposition,
        Info.LEVEL_ORDER: kernel.levels.store,
        Info.CONDITIONAL_LEVEL: kernel.levels.store,
        Info.SESSION: manage_session,
        Info.MA_PARAMETERS: kernel.requests.store_parameters,
        Info.SR_AUTHORISATION: kernel.staff.authorise,
        Info.STOP_IF_SR: kernel.staff.stop_if_in_sr,
        Info.SR_LOOP: limit_sr,
        Info.RBC_TRANSITION: kernel.borders.rbc_transition,
        Info.DANGER_FOR_SH: kernel.shunting.danger,
        Info.STOP_SHUNTING: kernel.shunting.stop_on_opening,
        Info.INFILL_AREA: kernel.borders.infill_area,
        Info.COORDINATES: lambda item: kernel.position.assign_coordinates(item.message),
        Info.CONDITIONS: store_conditions,
        Info.TRIP_EXIT: kernel.trip.recognise,
        Info.TRAIN_DATA_ACK: kernel.train_data.acknowledged,
        Info.SHORTENING: kernel.authority.shorten,
        Info.UNCONDITIONAL_STOP: kernel.authority.stop,
        Info.CONDITIONAL_STOP: kernel.authority.stop,
        Info.STOP_REVOCATION: lambda item: track.revoke_emergency_stop(item.message["NID_EM"]),
        Info.SH_REFUSED: kernel.shunting.answer,
        Info.SH_AUTHORISED: kernel.shunting.answer,
        Info.TAF_REQUEST: kernel.borders.request_track_ahead_free,
        Info.RUNNING_NUMBER: lambda item: state.running_number.set(item.packet["NID_OPERATIONAL"]),
        Info.INITIATION: answer_call,
        Info.DEFAULT: warn_of_malfunction,
        Info.TAF_TO_BORDER: kernel.requests.track_ahead_free,
        Info.LS_MARKER: kernel.lssma.mark,
        Info.LSSMA_ON: kernel.lssma.toggle,
        Info.LSSMA_OFF: kernel.lssma.toggle,
        Info.OUTSIDE_DATA: pass_over,
    }
