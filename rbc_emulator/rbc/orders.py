"""The one vocabulary of orders, for scenarios, Python, the console and the control API.

Positions are along the line. Help texts and the OpenAPI description derive from the models.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Annotated, Any, Final, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from etcs_stack.errors import InputError, suggestion
from etcs_stack.schema import Distance, lower_case, validate
from rbc_emulator.line.values import AxleLoad, ConditionKind, Gauge, Voltage
from rbc_emulator.rbc.order_parts import (
    MAX_ITEMS,
    Country,
    EndTimer,
    Groups,
    Identity,
    Length,
    Levels,
    Limit,
    MessageForm,
    ModeArea,
    Order,
    Overlap,
    Period,
    ReleaseSpeed,
    ReportLocation,
    Section,
    Setting,
    Stretch,
    Timeout,
    listed,
)

_Word = BeforeValidator(lower_case)
_List = BeforeValidator(listed)


class PositionReports(Order):
    """Tell the train when to report its position (message 24 with packet 58)."""

    name = "position_reports"
    every: Period | None = Field(None, description="Time between reports.")
    distance: Length | None = Field(None, description="Distance between reports.")
    at: Annotated[tuple[ReportLocation, ...], _List] = Field(
        (), max_length=MAX_ITEMS, description="Places: a position, or {at, end: front|rear}."
    )
    balise_groups: bool = Field(False, description="Report at every LRBG.")
    now: bool = Field(False, description="Report at once.")

    @model_validator(mode="after")
    def _combinable(self) -> Self:
        if self.now and self.balise_groups:
            raise ValueError("'now' and 'balise_groups' cannot be combined (3.6.5.1.5.1)")
        return self


class MaRequests(Order):
    """Tell the train when to ask for an MA (message 24 with packet 57)."""

    name = "ma_requests"
    before_indication: Period | None = Field(None, description="T_MAR; by default never.")
    before_timeout: Timeout | None = Field(None, description="T_TIMEOUTRQST; by default never.")
    repeat_every: Period | None = Field(None, description="T_CYCRQST; by default no repetition.")


class GiveMa(Order):
    """Give an MA now (message 3 or 33). Without `to`, return to MAs by the signals."""

    name = "give_ma"
    to: Distance | None = Field(None, description="The EOA. It may lie beyond a signal at stop.")
    hold: bool = Field(True, description="With `to`: do not extend the MA automatically.")
    sections: Annotated[tuple[Section, ...], _List] = Field(
        (), max_length=MAX_ITEMS + 1, description="{to, timeout, stop_at} for each section."
    )
    end_timer: EndTimer | None = Field(None, description="{timeout, start_at}.")
    danger_point: Length | None = Field(None, description="Distance beyond the EOA.")
    release_speed: ReleaseSpeed | None = Field(None, description="A speed, onboard or national.")
    overlap: Overlap | None = Field(None, description="{length, timeout, start_at, release_speed}.")
    target_speed: Limit = Field(0, description="Above zero, the MA ends at an LOA.")
    target_timeout: Timeout | None = Field(None, description="How long the target speed holds.")
    packets: Annotated[tuple[dict[str, Any], ...], _List] = Field(
        (), description="Packets as in `send`. Each replaces the computed ones of its number."
    )
    omit: Annotated[tuple[int, ...], _List] = Field((), description="Packets to leave out.")
    shifted: bool = Field(False, description="Use message 33 even if the LRBG is in rear.")


class ShortenMa(Order):
    """Ask the train to accept a nearer EOA (message 9). It holds until the next `give_ma`."""

    name = "shorten_ma"
    outcomes = ("granted", "rejected", "no_answer")
    to: Distance = Field(description="The proposed EOA.")
    danger_point: Length | None = Field(None, description="Distance beyond the EOA.")
    release_speed: ReleaseSpeed | None = Field(None, description="A speed, onboard or national.")


class ModeProfile(Order):
    """Send the MA again with a mode profile (packet 80), which later MAs keep."""

    name = "mode_profile"
    areas: Annotated[tuple[ModeArea, ...], _List] = Field(
        (),
        max_length=MAX_ITEMS + 1,
        description="{mode: OS|LS|SH, from, to, speed, ack_distance, start_is_svl} for each; "
        "the keys of a single area may stand in place of `areas`. None withdraws the profile.",
    )

    @model_validator(mode="before")
    @classmethod
    def _single_area(cls, data: Any) -> Any:
        single = isinstance(data, Mapping) and data and "areas" not in map(lower_case, data)
        return {"areas": [data]} if single else data


class EmergencyStop(Order):
    """Stop the train: at a place (message 15), or at once by tripping it (message 16)."""

    name = "emergency_stop"
    outcomes = ("accepted", "rejected", "no_answer")
    at: Distance | None = Field(None, description="The stop location of a conditional stop.")
    id: int | None = Field(None, ge=0, le=15, description="NID_EM; by default a free one.")


class RevokeEmergencyStop(Order):
    """Revoke an emergency stop (message 18)."""

    name = "revoke_emergency_stop"
    id: int | None = Field(None, ge=0, le=15, description="NID_EM; by default all in force.")


class Tsr(Order, Stretch):
    """Impose a temporary speed restriction (packet 65) on one train, or without one on all."""

    name = "tsr"
    needs_train = False
    outcomes = ("acknowledged", "done", "no_answer")
    speed: Limit = Field(description="The limit, rounded down to a step of 5 km/h.")
    id: int = Field(1, ge=0, le=255, description="NID_TSR; 255 cannot be revoked.")
    train_length_delay: bool = Field(True, description="It holds until the rear has left it.")


class RevokeTsr(Order):
    """Revoke a temporary speed restriction (packet 66) for one train, or without one for all."""

    name = "revoke_tsr"
    needs_train = False
    outcomes = ("acknowledged", "done", "no_answer")
    id: int = Field(1, ge=0, le=254, description="NID_TSR.")


class RouteSuitability(Order):
    """Say what the route allows from a place on (packet 70). With nothing, all is allowed."""

    name = "route_suitability"
    at: Distance = Field(description="Where the restriction begins.")
    gauges: Annotated[tuple[Gauge, ...], _List] = Field((), description="Those that fit, like GA.")
    axle_load: AxleLoad | None = Field(None, description="The highest category, like C2.")
    traction: Voltage | None = Field(None, description="The traction system, like ac_25kv.")
    nid_ctraction: Country = Field(0, description="The country of that traction system.")


class TrackCondition(Order, Stretch):
    """Announce a track condition, such as a radio hole (packet 68)."""

    name = "track_condition"
    kind: ConditionKind = Field(description="A kind as in a line file, such as radio_hole.")


class NationalValues(Order):
    """Send national values (packet 3): those of the line, with the given changes."""

    name = "national_values"
    values: dict[str, Any] = Field({}, description="Changes, written as in a line file.")
    at: Distance | None = Field(None, description="Where they begin to apply; by default now.")


class Text(Order):
    """Show the driver a text (packet 72), or a fixed text (packet 76)."""

    name = "text"
    outcomes = ("acknowledged", "confirmed", "no_answer")
    text: str | None = Field(None, max_length=255, description="Plain text in ISO 8859-1.")
    fixed: int | None = Field(None, ge=0, le=1, description="Q_TEXT, in place of `text`.")
    at: Distance | None = Field(None, description="Where the display begins; by default now.")
    length: Length | None = Field(None, description="Over what distance it is shown.")
    duration: Timeout | None = Field(None, description="For how long it is shown.")
    important: bool = Field(False, description="Important, not auxiliary, information.")
    confirm: Annotated[Literal["no", "yes", "service_brake", "emergency_brake"], _Word] = Field(
        "no", description="Whether the driver must acknowledge, and the brake if not in time."
    )
    report: bool = Field(False, description="Wait for the driver's acknowledgement (message 158).")

    @field_validator("confirm", mode="before")
    @classmethod
    def _boolean(cls, value: object) -> object:
        return ("yes" if value else "no") if isinstance(value, bool) else value

    @model_validator(mode="after")
    def _one_text(self) -> Self:
        if (self.text is None) == (self.fixed is None):
            raise ValueError("give either 'text' or 'fixed'")
        if beyond := [c for c in self.text or "" if ord(c) > 255]:
            raise ValueError(f"{beyond[0]!r} is not in ISO 8859-1 (7.5.1.174)")
        return self


class AuthoriseSr(Order):
    """Authorise running in Staff Responsible (message 2)."""

    name = "authorise_sr"
    distance: Length | None = Field(None, description="How far; by default without limit.")
    balise_groups: Groups | None = Field(None, description="NID_BG of those it may pass.")


class Shunting(Order):
    """Decide on the train's open request for shunting and on later ones (message 28 or 27)."""

    name = "shunting"
    outcomes = ("acknowledged", "done", "no_answer")
    grant: bool = Field(True, description="False to refuse.")
    balise_groups: Groups | None = Field(None, description="NID_BG of those it may pass.")


class TrackAheadFree(Order):
    """Ask the driver whether the track ahead is free (message 34)."""

    name = "track_ahead_free"
    outcomes = ("granted", "no_answer")
    start: Distance | None = Field(None, alias="from", description="By default the train's front.")
    end: Distance | None = Field(None, alias="to", description="By default the next signal.")


class RecogniseTripExit(Order):
    """Recognise that the train has left Trip mode (message 6)."""

    name = "recognise_trip_exit"


class AcceptTrain(Order):
    """Accept a train that has no valid position (message 41), or confirm its position (43)."""

    name = "accept_train"
    confirm_position: bool = Field(False, description="Send message 43.")


class RejectTrain(Order):
    """Reject the train at its Start of Mission (message 40)."""

    name = "reject_train"
    outcomes = ("terminated", "no_answer")


class AssignCoordinates(Order):
    """Assign a co-ordinate system to the single balise that is the LRBG (message 45)."""

    name = "assign_coordinates"
    orientation: Annotated[Literal["nominal", "reverse"] | None, _Word] = Field(
        None, description="How it was passed; by default as the line and the report say."
    )


class LevelTransition(Order):
    """Order a level transition (packet 41)."""

    name = "level_transition"
    levels: Levels = Field(description="L0, NTC, L1, L2 or L3, in order of priority.")
    at: Distance | None = Field(None, description="The border; by default now.")
    ack_distance: Length = Field(200, description="Length of the acknowledgement area in rear.")
    nid_ntc: int = Field(0, ge=0, le=255, description="The national system, for level NTC.")


class _Contact(Order):
    nid_rbc: Identity = Field(description="The RBC; 16383 is the last known one.")
    nid_c: Country | None = Field(None, description="By default that of the line.")
    phone: str | None = Field(
        None, pattern=r"^[0-9]{1,16}$", description="By default the line's, or the short number."
    )
    sleeping: bool = Field(False, description="It applies to sleeping units too.")


class EstablishSession(_Contact):
    """Order the train to open a session with an RBC (packet 42)."""

    name = "establish_session"


class Handover(_Contact):
    """Order an RBC transition (packet 131). The line's own borders need no order."""

    name = "handover"
    at: Distance = Field(description="The border.")


class EndSession(Order):
    """Order the train to terminate its session (message 24 with packet 42)."""

    name = "end_session"
    outcomes = ("terminated", "no_answer")


class DropConnection(Order):
    """Release the train's safe connection. The session stays (3.5.4.1)."""

    name = "drop_connection"
    outcomes = ("done",)


class SendMessage(Order, MessageForm):
    """Send any message, in the form of `encode` or as `hex`.

    T_TRAIN, NID_LRBG, Q_DIR and Q_SCALE are filled in unless given. A distance may be written
    as a position along the line, like `at 2 km`.
    """

    model_config = MessageForm.model_config
    name = "send"
    outcomes = ("sent", "acknowledged", "no_answer")
    via: Identity | None = Field(
        None, description="NID_RBC or NID_RIU of the sender; by default the supervising one."
    )


class SetSignal(Order):
    """Put a signal to stop or clear it. An MA beyond it is shortened co-operatively."""

    name = "signal"
    needs_train = False
    outcomes = ("done", "granted", "stopped", "rejected", "no_answer")
    id: str = Field(description="The signal's id in the line file.")
    aspect: Annotated[Literal["stop", "danger", "clear"], _Word] = Field(
        description="stop (or danger), or clear."
    )
    emergency: bool = Field(
        False, description="If the train does not grant it, send a conditional emergency stop."
    )


class Release(Order):
    """Forget a train that has no connection, and free the track that it holds."""

    name = "release"
    outcomes = ("done",)


def _answer(what: str) -> Any:
    return Field(None, description=what)


class Answers(Order):
    """Switch automatic answers `on` or `off`, or give `{delay, send}` to delay or replace one.

    It applies to one train, or without one to all. An answer held back is not sent later.
    """

    name = "answers"
    needs_train = False
    outcomes = ("done",)
    all: Setting | None = _answer("Every answer that this order does not name.")
    version: Setting | None = _answer("32 after 155.")
    position: Setting | None = _answer("41 or 43 after 157.")
    train_data: Setting | None = _answer("8 after 129.")
    parameters: Setting | None = _answer("Packets 3, 57 and 58, in the first MA of a session.")
    sr_authorisation: Setting | None = _answer("2 after 132 from an unknown position.")
    ma: Setting | None = _answer("3 or 33 after 132, or for a train that waits for its first.")
    ma_extension: Setting | None = _answer("3 unasked, as the train advances or the track frees.")
    shunting: Setting | None = _answer("28 or 27 after 130.")
    trip_exit: Setting | None = _answer("6 after a report in Post Trip.")
    coordinates: Setting | None = _answer("45 after a report based on two balise groups.")
    infill: Setting | None = _answer("37 after 153.")
    end_session: Setting | None = _answer("24 with packet 42 after 150, or on leaving the area.")
    termination: Setting | None = _answer("39 after 156.")
    keep_alive: Setting | None = _answer("An empty 24 within T_NVCONTACT.")
    repetition: Setting | None = _answer("A message again when it is not acknowledged.")


ORDERS: Final[Mapping[str, type[Order]]] = MappingProxyType(
    {
        order.name: order
        for order in (
            PositionReports,
            MaRequests,
            GiveMa,
            ShortenMa,
            ModeProfile,
            EmergencyStop,
            RevokeEmergencyStop,
            Tsr,
            RevokeTsr,
            RouteSuitability,
            TrackCondition,
            NationalValues,
            Text,
            AuthoriseSr,
            Shunting,
            TrackAheadFree,
            RecogniseTripExit,
            AcceptTrain,
            RejectTrain,
            AssignCoordinates,
            LevelTransition,
            EstablishSession,
            Handover,
            EndSession,
            DropConnection,
            SendMessage,
            SetSignal,
            Release,
            Answers,
        )
    }
)


def parse_order(data: object, orders: Mapping[str, type[Order]] = ORDERS) -> Order:
    """Read `{"shorten_ma": {"to": "2000 m"}}`, or a bare name. Raises InputError.

    A key may end in "_", as Python needs for `from_`.
    """
    if isinstance(data, str):
        data = {data: None}
    if not isinstance(data, Mapping) or len(data) != 1:
        raise InputError('an order is one name with its keys, like {"shorten_ma": {"to": "2 km"}}')
    ((name, keys),) = data.items()
    model = orders.get(str(name).strip().lower())
    if model is None:
        hint = suggestion(name, orders) or f"; the orders are {', '.join(orders)}"
        raise InputError(f"unknown order {name!r}{hint}")
    if isinstance(keys, Mapping):
        keys = {str(key).removesuffix("_"): value for key, value in keys.items()}
    elif model is Answers and keys is not None:
        keys = {"all": keys}
    try:
        return validate(model, {} if keys is None else keys)
    except InputError as error:
        raise InputError(f"{model.name}: {error}") from None
