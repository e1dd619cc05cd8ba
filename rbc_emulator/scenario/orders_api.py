"""A typed method for each order. A test holds their keys to those of the orders."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from rbc_emulator.bench.bench import Outcome

if TYPE_CHECKING:
    from rbc_emulator.scenario.api import Train

Form = Mapping[str, Any]
Answer = bool | str | Form


class How(TypedDict, total=False):
    outcome: str | Sequence[str]
    background: bool


def given(**keys: object) -> dict[str, object]:
    """Those that are not None, under their names in a file."""
    return {key.removesuffix("_"): value for key, value in keys.items() if value is not None}


class Orders:
    """Each waits for its outcome, unless `background`. With `outcome`, any other is a failure.

    A quantity is a text with its unit, like "2 km". docs/orders.md has the keys.
    """

    def __init__(self, carry_out: Callable[[Train | None, Form], Awaitable[Outcome]]) -> None:
        self._carry_out = carry_out

    async def _give(self, name: str, arguments: dict[str, Any]) -> Outcome:
        keys = {key: value for key, value in arguments.items() if key != "self"}
        train, how = keys.pop("train"), keys.pop("how")
        return await self._carry_out(train, {"rbc": {name: given(**keys)}, **how})

    async def send(self, train: Train, **form: Any) -> Outcome:
        """Send any message, in the form of `encode` or as `hex`."""
        how = {key: form.pop(key) for key in How.__annotations__ if key in form}
        return await self._give("send", {"train": train, "how": how, **form})

    async def position_reports(
        self,
        train: Train,
        *,
        every: str | None = None,
        distance: str | None = None,
        at: Sequence[str | Form] | None = None,
        balise_groups: bool | None = None,
        now: bool | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Tell the train when to report its position (message 24 with packet 58)."""
        return await self._give("position_reports", locals())

    async def ma_requests(
        self,
        train: Train,
        *,
        before_indication: str | None = None,
        before_timeout: str | None = None,
        repeat_every: str | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Tell the train when to ask for an MA (message 24 with packet 57)."""
        return await self._give("ma_requests", locals())

    async def give_ma(
        self,
        train: Train,
        *,
        to: str | None = None,
        hold: bool | None = None,
        sections: Sequence[Form] | None = None,
        end_timer: Form | None = None,
        danger_point: str | None = None,
        release_speed: str | None = None,
        overlap: Form | None = None,
        target_speed: str | None = None,
        target_timeout: str | None = None,
        packets: Sequence[Form] | None = None,
        omit: int | Sequence[int] | None = None,
        shifted: bool | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Give an MA now (message 3 or 33). Without `to`, return to MAs by the signals."""
        return await self._give("give_ma", locals())

    async def shorten_ma(
        self,
        train: Train,
        *,
        to: str,
        danger_point: str | None = None,
        release_speed: str | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Ask the train to accept a nearer EOA (message 9). It holds until the next `give_ma`."""
        return await self._give("shorten_ma", locals())

    async def mode_profile(
        self, train: Train, *, areas: Sequence[Form] | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Send the MA again with a mode profile (packet 80), which later MAs keep."""
        return await self._give("mode_profile", locals())

    async def emergency_stop(
        self, train: Train, *, at: str | None = None, id: int | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Stop the train: at a place (message 15), or at once by tripping it (message 16)."""
        return await self._give("emergency_stop", locals())

    async def revoke_emergency_stop(
        self, train: Train, *, id: int | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Revoke an emergency stop (message 18)."""
        return await self._give("revoke_emergency_stop", locals())

    async def tsr(
        self,
        train: Train | None = None,
        *,
        from_: str,
        to: str,
        speed: str,
        id: int | None = None,
        train_length_delay: bool | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Impose a temporary speed restriction (packet 65) on one train, or without one on all."""
        return await self._give("tsr", locals())

    async def revoke_tsr(
        self, train: Train | None = None, *, id: int | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Revoke a temporary speed restriction (packet 66) for one train, or for all."""
        return await self._give("revoke_tsr", locals())

    async def route_suitability(
        self,
        train: Train,
        *,
        at: str,
        gauges: Sequence[str] | None = None,
        axle_load: str | None = None,
        traction: str | None = None,
        nid_ctraction: int | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Say what the route allows from a place on (packet 70). With nothing, all is allowed."""
        return await self._give("route_suitability", locals())

    async def track_condition(
        self, train: Train, *, from_: str, to: str, kind: str, **how: Unpack[How]
    ) -> Outcome:
        """Announce a track condition, such as a radio hole (packet 68)."""
        return await self._give("track_condition", locals())

    async def national_values(
        self, train: Train, *, values: Form | None = None, at: str | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Send national values (packet 3): those of the line, with the given changes."""
        return await self._give("national_values", locals())

    async def text(
        self,
        train: Train,
        *,
        text: str | None = None,
        fixed: int | None = None,
        at: str | None = None,
        length: str | None = None,
        duration: str | None = None,
        important: bool | None = None,
        confirm: bool | str | None = None,
        report: bool | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Show the driver a text (packet 72), or a fixed text (packet 76)."""
        return await self._give("text", locals())

    async def authorise_sr(
        self,
        train: Train,
        *,
        distance: str | None = None,
        balise_groups: int | Sequence[int] | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Authorise running in Staff Responsible (message 2)."""
        return await self._give("authorise_sr", locals())

    async def shunting(
        self,
        train: Train,
        *,
        grant: bool | None = None,
        balise_groups: int | Sequence[int] | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Decide on the train's open request for shunting and on later ones (message 28 or 27)."""
        return await self._give("shunting", locals())

    async def track_ahead_free(
        self, train: Train, *, from_: str | None = None, to: str | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Ask the driver whether the track ahead is free (message 34)."""
        return await self._give("track_ahead_free", locals())

    async def recognise_trip_exit(self, train: Train, **how: Unpack[How]) -> Outcome:
        """Recognise that the train has left Trip mode (message 6)."""
        return await self._give("recognise_trip_exit", locals())

    async def accept_train(
        self, train: Train, *, confirm_position: bool | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Accept a train that has no valid position (message 41), or confirm its position (43)."""
        return await self._give("accept_train", locals())

    async def reject_train(self, train: Train, **how: Unpack[How]) -> Outcome:
        """Reject the train at its Start of Mission (message 40)."""
        return await self._give("reject_train", locals())

    async def assign_coordinates(
        self, train: Train, *, orientation: str | None = None, **how: Unpack[How]
    ) -> Outcome:
        """Assign a co-ordinate system to the single balise that is the LRBG (message 45)."""
        return await self._give("assign_coordinates", locals())

    async def level_transition(
        self,
        train: Train,
        *,
        levels: Sequence[str],
        at: str | None = None,
        ack_distance: str | None = None,
        nid_ntc: int | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Order a level transition (packet 41)."""
        return await self._give("level_transition", locals())

    async def establish_session(
        self,
        train: Train,
        *,
        nid_rbc: int,
        nid_c: int | None = None,
        phone: str | None = None,
        sleeping: bool | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Order the train to open a session with an RBC (packet 42)."""
        return await self._give("establish_session", locals())

    async def handover(
        self,
        train: Train,
        *,
        nid_rbc: int,
        nid_c: int | None = None,
        phone: str | None = None,
        sleeping: bool | None = None,
        at: str,
        **how: Unpack[How],
    ) -> Outcome:
        """Order an RBC transition (packet 131). The line's own borders need no order."""
        return await self._give("handover", locals())

    async def end_session(self, train: Train, **how: Unpack[How]) -> Outcome:
        """Order the train to terminate its session (message 24 with packet 42)."""
        return await self._give("end_session", locals())

    async def drop_connection(self, train: Train, **how: Unpack[How]) -> Outcome:
        """Release the train's safe connection. The session stays (3.5.4.1)."""
        return await self._give("drop_connection", locals())

    async def signal(
        self,
        train: Train | None = None,
        *,
        id: str,
        aspect: str,
        emergency: bool | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Put a signal to stop or clear it. An MA beyond it is shortened co-operatively."""
        return await self._give("signal", locals())

    async def release(self, train: Train, **how: Unpack[How]) -> Outcome:
        """Forget a train that has no connection, and free the track that it holds."""
        return await self._give("release", locals())

    async def answers(
        self,
        train: Train | None = None,
        *,
        all: Answer | None = None,
        version: Answer | None = None,
        position: Answer | None = None,
        train_data: Answer | None = None,
        parameters: Answer | None = None,
        sr_authorisation: Answer | None = None,
        ma: Answer | None = None,
        ma_extension: Answer | None = None,
        shunting: Answer | None = None,
        trip_exit: Answer | None = None,
        coordinates: Answer | None = None,
        infill: Answer | None = None,
        end_session: Answer | None = None,
        termination: Answer | None = None,
        keep_alive: Answer | None = None,
        repetition: Answer | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Switch automatic answers `on` or `off`, or delay or replace one: `{delay, send}`."""
        return await self._give("answers", locals())

    async def radio_fault(
        self,
        train: Train | None = None,
        *,
        action: str,
        direction: str | None = None,
        message: int | Sequence[int] | None = None,
        packet: int | None = None,
        count: int | None = None,
        probability: float | None = None,
        for_: str | None = None,
        by: str | None = None,
        set: Form | None = None,
        from_: str | None = None,
        to: str | None = None,
        **how: Unpack[How],
    ) -> Outcome:
        """Disturb the radio: messages that match, the connection, or attempts to connect."""
        return await self._give("radio_fault", locals())

    async def clear_faults(self, train: Train | None = None, **how: Unpack[How]) -> Outcome:
        """End the radio faults of one train, or all of them."""
        return await self._give("clear_faults", locals())
