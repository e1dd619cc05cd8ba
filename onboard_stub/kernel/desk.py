"""What the driver's actions do."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Final

from etcs_stack.identity import UNKNOWN_RBC, Address, split_id
from etcs_stack.language.model import Message
from etcs_stack.modes import Level, Mode
from etcs_stack.quantities import KMH
from onboard_stub.controls import DRIVER_ACTIONS
from onboard_stub.interfaces import DriverAction, driver_action
from onboard_stub.kernel import buttons
from onboard_stub.kernel.levels import Choice
from onboard_stub.kernel.state import OUT_OF_SERVICE, Part, bcd
from onboard_stub.radio import SHORT_NUMBER, Contact
from onboard_stub.rules.functions import INPUTS
from onboard_stub.track.texts import PLAIN_TEXT

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

Values = Mapping[str, Any]

DEFAULT_DRIVER_ID: Final = "1"
_TEXT_ACKNOWLEDGED: Final = 158
_LONGEST_SR_DISTANCE: Final = 100_000  # A.3.11
_CONDITIONS: Final = {"exit_shunting": 19, "non_leading": 46, "isolate": 1}  # of 4.6.3
_SAME_NAME: Final = (
    "start", "shunting", "exit_shunting", "continue_shunting", "non_leading", "override",
    "track_ahead_free", "language", "show_limits", "hide_limits", "show_position", "hide_position",
)  # fmt: skip
# M_DRIVER_ACTION, for the actions that have one of their own (Subset-027 4.2.4.11).
_RECORDED_AS: Final = {
    **{name: name for name in _SAME_NAME},
    "train_data": "train_data_entry",
    "train_integrity": "confirm_integrity",
    "show_tunnel_areas": "show_tunnel_stopping_area",
    "hide_tunnel_areas": "hide_tunnel_stopping_area",
    "isolate": "isolation",
}


def _level_word(level: Level) -> str:
    return f"level_{level.removeprefix('L').lower()}"


class Desk(Part):
    def __init__(self, kernel: "Kernel") -> None:
        super().__init__(kernel)
        self.shown: set[str] = set()  # on the driver's request: limits, position, tunnel_areas
        self._rbc_entry = "last_known"

    def take(self, action: DriverAction) -> None:
        """Raises InputError for a name that is not in `DRIVER_ACTIONS`, or a missing value."""
        name, values = action.name, action.values
        known = DRIVER_ACTIONS.get(name)
        if known is None or not set(known.required) <= set(values) <= set(known.values):
            action = driver_action(name, values)
            name, values = action.name, action.values
        if refusal := buttons.refusal(self.kernel, name):
            self._refuse(name, *refusal)
            return
        if name in _RECORDED_AS:
            self._record(_RECORDED_AS[name])
        verb, _, subject = name.partition("_")
        if name in _CONDITIONS:
            self.state.events[_CONDITIONS[name]] = ""
        elif verb in ("show", "hide"):
            (self.shown.add if verb == "show" else self.shown.discard)(subject)
        elif name != "language":
            getattr(self, f"_{name}")(values)

    def awaited(self) -> list[str]:
        """What is to be acknowledged, the most urgent first."""
        state, kernel, awaited = self.state, self.kernel, []
        if state.cab == "none" or state.mode in OUT_OF_SERVICE:
            return []
        if state.mode is Mode.TR and state.standstill:  # 4.4.13.1.4
            awaited.append("trip")
        if kernel.proposals.mode is not None:
            awaited.append("mode")
        if kernel.levels.to_acknowledge is not None:
            awaited.append("level")
        if kernel.brakes.awaits_acknowledgement:
            awaited.append("brake")
        texts = self.track.texts
        if (
            texts.stored
            and texts.awaiting_acknowledgement
            and state.mode in INPUTS["ack plain text"]
        ):
            awaited.append("text")
        return awaited

    def entered(self, old: Mode, new: Mode) -> None:
        self.shown.discard("limits")
        if new is Mode.NP:
            self.shown.clear()

    def _refuse(self, name: str, cause: str, clause: str) -> None:
        text = f"the driver's action {name} is ignored: {cause}"
        self.outbox.decide("ignored", text, clause, action=name)

    def _record(self, action: str) -> None:
        if self.state.mode is not Mode.NP:
            self.outbox.record("driver_action", M_DRIVER_ACTION=action)

    def _record_additional_data(self) -> None:
        rbc, number = self.radio.rbc, self.state.running_number
        nid_c, nid_rbc = split_id(rbc.address.id) if rbc else (0, UNKNOWN_RBC)
        self.outbox.record(
            "additional_data",
            M_ADHESION=not self.kernel.monitoring.slippery,
            NID_MN=self.radio.network,
            Q_RBCENTRY=self._rbc_entry,
            NID_C=nid_c,
            NID_RBC=nid_rbc,
            NID_RADIO=rbc.nid_radio if rbc else SHORT_NUMBER,
            NID_OPERATIONAL=number.value,
        )

    # One method for each of the other actions

    def _driver_id(self, values: Values) -> None:
        entry = self.state.driver_id
        entry.set(str(values.get("id") or entry.value or DEFAULT_DRIVER_ID))
        self._record_additional_data()
        self.kernel.mission.driver_id_entered()

    def _running_number(self, values: Values) -> None:
        kernel, entry = self.kernel, self.state.running_number
        if "number" in values:
            entry.set(bcd(str(values["number"]), 8))
        else:
            entry.set(kernel.profile.nid_operational if entry.value is None else entry.value)
        self._record_additional_data()
        kernel.tell_components()
        session = self.radio.supervising
        if session and session.version and session.version.major == 1:  # 6.6.3.4.2
            kernel.train_data.unsent = True
        else:
            kernel.reports.running_number_entered()
        if kernel.mission.step is None:
            kernel.train_data.send_if_due()
        kernel.mission.data_entered()

    def _level(self, values: Values) -> None:
        levels = self.kernel.levels
        current, offered = levels.current, levels.selectable()
        choice = current
        if "level" in values:
            level = Level(values["level"])
            first = next((each.nid_ntc for each in offered if each.level is level), 0)
            choice = Choice(level, values.get("nid_ntc", first) if level is Level.NTC else 0)
        if choice is None:
            self._refuse("level", "no level is given, and none is stored", "5.4.3.2 S2")
        elif choice not in offered:
            cause = f"level {choice} is not among {', '.join(map(str, offered))}"
            self._refuse("level", cause, "3.18.4.2.5")
        else:
            self._record(_level_word(choice.level))
            levels.select(choice)
            self.kernel.mission.level_entered(changed=choice != current)

    def _rbc_contact(self, values: Values) -> None:
        stored, lrbg = self.radio.rbc, self.position.lrbg
        if not values and stored is not None:
            contact, self._rbc_entry = stored, "last_known"
        else:
            known = stored.address.id if stored else lrbg.identity if lrbg else 0
            nid_c = values.get("nid_c", split_id(known)[0])
            number = bcd(str(values["phone"]), 16) if "phone" in values else SHORT_NUMBER
            contact = Contact(Address.rbc(nid_c, values.get("nid_rbc", UNKNOWN_RBC)), number)
            self._rbc_entry = "entered" if values else "short_number"
        self.kernel.mission.rbc_entered(contact)
        self._record_additional_data()

    def _radio_network(self, values: Values) -> None:
        network = bcd(str(values["nid_mn"]), 6)
        if network != self.radio.network:  # 5.4.3.2 S3
            self.radio.register(network)
            self.radio.rbc, self.state.rbc_valid = None, False
        self._record_additional_data()

    def _train_data(self, values: Values) -> None:
        self._record("validate_train_data")
        self.kernel.train_data.validate(values.get("changes", {}))

    def _start(self, values: Values) -> None:
        self.kernel.mission.start()

    def _acknowledge(self, values: Values) -> None:
        kernel, awaited = self.kernel, self.awaited()
        what = values.get("what", awaited[0])
        if what not in awaited:
            self._refuse("acknowledge", f"no {what} is to be acknowledged", "4.7.2")
        elif what == "trip":
            self._record("ack_trip")
            kernel.trip.acknowledge()
        elif what == "mode":
            self._record(f"ack_{kernel.proposals.mode}".lower())
            kernel.proposals.acknowledge()
        elif what == "level" and kernel.levels.to_acknowledge:
            self._record(f"ack_{_level_word(kernel.levels.to_acknowledge.level)}")
            kernel.levels.acknowledge()
        elif what == "brake":
            self._record("ack_brake_release")
            kernel.brakes.acknowledge()
        else:
            self._acknowledge_text()

    def _acknowledge_text(self) -> None:
        text = self.track.texts.awaiting_acknowledgement
        plain = text is not None and text.packet.nid == PLAIN_TEXT
        self._record("ack_plain_text" if plain else "ack_fixed_text")
        report = self.track.texts.acknowledge(self.radio.operated_version.major == 1)
        if report is None:
            return
        session = next((s for s in self.radio.sessions if s.peer == report.rbc), None)
        if session is None or not session.established:
            cause = f"message 158 is not sent: there is no session with {report.rbc}"
            self.outbox.decide("withheld", cause, "3.12.3.5.2", message=_TEXT_ACKNOWLEDGED)
        else:
            fields = {"NID_TEXTMESSAGE": report.nid_textmessage}
            self.kernel.reports.send(Message(_TEXT_ACKNOWLEDGED, fields), session)

    def _shunting(self, values: Values) -> None:
        self.kernel.shunting.select()

    def _continue_shunting(self, values: Values) -> None:
        self.kernel.shunting.continues = True

    def _override(self, values: Values) -> None:
        self.kernel.override.select()

    def _track_ahead_free(self, values: Values) -> None:
        self.kernel.borders.confirm_track_ahead_free()

    def _train_integrity(self, values: Values) -> None:
        self.kernel.reception.follow(self.position.confirm_integrity())

    def _sr_limits(self, values: Values) -> None:
        staff, front = self.kernel.staff, self.position.front
        staff.limit(
            values.get("speed"), front + values["distance"] if "distance" in values else None
        )
        distance = math.floor(max(0.0, min(staff.end - front + 0.5, _LONGEST_SR_DISTANCE)))
        self.outbox.record("sr_speed_and_distance", D_SR=distance, V_SR=round(staff.speed / KMH))

    def _adhesion(self, values: Values) -> None:
        self.kernel.monitoring.slippery = bool(values["slippery"])
        self._record_additional_data()

    def _set_vbc(self, values: Values) -> None:
        nid_c, mark, days = values["nid_c"], values["nid_vbcmk"], values["days"]
        self.position.covers.set(nid_c, mark, days, self.state.now)
        self.outbox.record("vbc_set", NID_C=nid_c, NID_VBCMK=mark, T_VBC=days)

    def _remove_vbc(self, values: Values) -> None:
        self.position.covers.remove(values["nid_c"], values["nid_vbcmk"])
        self.outbox.record("vbc_removed", NID_C=values["nid_c"], NID_VBCMK=values["nid_vbcmk"])
