"""The juridical records that follow from the on-board's state (Subset-027 4.3)."""

from typing import TYPE_CHECKING, Final

from etcs_stack.modes import Mode
from etcs_stack.quantities import KMH
from onboard_stub.interfaces import Dmi, Tiu
from onboard_stub.jru import Header
from onboard_stub.kernel.state import Part
from onboard_stub.profile import Equipment
from onboard_stub.supervision.conversion import nominal_brakes
from onboard_stub.train_data import BrakeModel, GammaBrakes, SpecialBrake, TrainData

if TYPE_CHECKING:
    from onboard_stub.kernel.kernel import Kernel

_GENERAL_PERIOD: Final = 5.0
_LONGEST_DISTANCE: Final = 32766  # D_TARGET
_SOUNDS: Final = {"overspeed": "S1", "warning": "S2"}
_BRAKE_BITS: Final = {
    SpecialBrake.REGENERATIVE: 1,
    SpecialBrake.EDDY_CURRENT: 2,
    SpecialBrake.MAGNETIC_SHOE: 4,
}


def _kmh(speed: float | None) -> int | None:
    return None if speed is None else min(round(speed / KMH), 600)


class Juridical(Part):
    def __init__(self, kernel: "Kernel", nid_engine: int, epoch: float) -> None:
        super().__init__(kernel)
        self._nid_engine = nid_engine
        self._epoch = epoch
        # What was last recorded
        self._operated: tuple[object, ...] = ()
        self._tiu = kernel.tiu
        self._dmi = Dmi()
        self._messages: tuple[str, ...] = ()
        self._monitored: tuple[object, ...] = ()

    def header(self) -> Header:
        state = self.state
        return Header(
            self._epoch + state.now,
            self.position.describe().fields,
            self.position.speed,
            state.driver_id.value if state.driver_id.valid else None,
            self._nid_engine,
            self.radio.operated_version,
            state.level,
            state.mode,
        )

    def expire(self) -> None:
        self._general()

    def entered(self, old: Mode, new: Mode) -> None:
        if new is Mode.NP:
            self.deadline, self._dmi = None, Dmi()
            self._messages = self._monitored = ()
        else:
            self._general()

    def follow(self) -> None:
        """Record what has changed since the last call."""
        state, display, record = self.state, self.kernel.display, self.outbox.record
        if state.mode is Mode.NP:
            return
        if self._operated != (state.level, self.radio.operated_version):
            self._general()
        if self.kernel.tiu is not self._tiu:
            self._commands(self._tiu, self.kernel.tiu)
        old, dmi = self._dmi, display.dmi
        if dmi is old:
            return
        self._dmi = dmi
        if dmi.symbols != old.symbols:
            record("dmi_symbols", DMI_SYMB_STATUS=dmi.symbols)
        if display.status_messages != self._messages:
            self._messages = display.status_messages
            record("dmi_status_messages", SYSTEM_STATUS_MESSAGE=self._messages)
        if dmi.monitoring is not None and self.outbox.recording:
            self._monitoring(dmi)
        if dmi.lssma != old.lssma and _kmh(dmi.lssma) != _kmh(old.lssma):
            record("lssma", V_LSSMA=_kmh(dmi.lssma))
        if dmi.status != old.status and dmi.status in _SOUNDS:
            record("dmi_sounds", DMI_SOUND_STATUS=_SOUNDS[dmi.status])
        elif dmi.acknowledgement and dmi.acknowledgement != old.acknowledgement:
            record("dmi_sounds", DMI_SOUND_STATUS="Sinfo")

    def _general(self) -> None:
        self._operated = self.state.level, self.radio.operated_version
        self.deadline = self.state.now + _GENERAL_PERIOD
        self.outbox.record("general")

    def _commands(self, old: Tiu, new: Tiu) -> None:
        self._tiu, record = new, self.outbox.record
        if new.emergency_brake != old.emergency_brake:
            record("emergency_brake", M_BRAKE_COMMAND_STATE=new.emergency_brake)
        if new.service_brake != old.service_brake:
            record("service_brake", M_BRAKE_COMMAND_STATE=new.service_brake)
        if new.traction_cut_off != old.traction_cut_off:
            record("traction_cut_off", M_TCO_COMMAND_STATE=new.traction_cut_off)

    def _monitoring(self, dmi: Dmi) -> None:
        distance = dmi.target_distance
        values = {
            "M_SDMTYPE": dmi.monitoring,
            "M_SDMSUPSTAT": dmi.status,
            "V_PERM": _kmh(dmi.permitted_speed),
            "V_SBI": _kmh(self.kernel.display.sbi_speed),
            "V_TARGET": _kmh(dmi.target_speed),
            "D_TARGET": None if distance is None else min(round(distance), _LONGEST_DISTANCE),
            "V_RELEASE": _kmh(dmi.release_speed),
        }
        if (monitored := tuple(values.values())) != self._monitored:
            self._monitored = monitored
            self.outbox.record("speed_and_distance", **values)


def train_data_values(data: TrainData, equipment: Equipment) -> dict[str, object]:
    """The variables of Subset-027 4.2.4.2."""
    brakes, mass = data.brakes, data.rotating_mass
    values: dict[str, object] = {
        **data.variables(),
        "T_TRACTION_CUT_OFF": _steps(data.traction_cut_off_time, 0.01, 12),
        "M_BRAKE_POSITION": data.brake_position.lower(),
        "M_NOM_ROT_MASS": None if mass is None else min(round(mass), 15),
        "Q_TRACTIONCUTOFFINTERFACE": equipment.traction_cut_off_interface,
        "Q_SERVICEBRAKEINTERFACE": equipment.service_brake_interface,
        "tractions": [
            {"M_VOLTAGE": system.m_voltage, "NID_CTRACTION": system.nid_ctraction}
            for system in data.traction_systems
        ],
        "national_systems": [{"NID_NTC": ntc} for ntc in data.ntcs],
    }
    if isinstance(brakes, GammaBrakes):
        special = brakes.special_brakes
        return values | {
            "M_REGENERATIVEBRAKE": 3 if SpecialBrake.REGENERATIVE in special else 0,
            "M_EDDYCURRENTBRAKE": 3 if SpecialBrake.EDDY_CURRENT in special else 0,
            "M_MAGNETICSHOEBRAKE": SpecialBrake.MAGNETIC_SHOE in special,
            "Q_BRAKE_CAPT_TYPE": "gamma",
            "configurations": [_gamma_configuration(brakes, model) for model in brakes.models],
        }
    return values | {
        "Q_BRAKE_CAPT_TYPE": "lambda",
        "M_BRAKE_PERCENTAGE": round(brakes.percentage),
        "configurations": [{"T_BRAKE_SERVICE": _steps(nominal_brakes(data)[1].build_up, 0.05, 12)}],
    }


def _steps(value: float, resolution: float, bits: int) -> int:
    return min(round(value / resolution), (1 << bits) - 1)


def _gamma_configuration(brakes: GammaBrakes, model: BrakeModel) -> dict[str, object]:
    return {
        "M_BRAKE_GAMMA_CONF": sum(_BRAKE_BITS[b] for b in brakes.special_brakes - model.without),
        "T_BRAKE_EMERGENCY": _steps(brakes.emergency_build_up, 0.05, 12),
        "T_BRAKE_SERVICE": _steps(brakes.service_build_up, 0.05, 12),
        "emergency_sections": [
            {
                "V_BRAKE_EMERGENCY_COMP": _kmh(step.speed),
                "A_BRAKE_EMERGENCY_COMP": _steps(step.deceleration, 0.01, 8),
                **{f"M_KDRY_RST_{n}": _steps(kdry, 0.05, 5) for n, kdry in enumerate(step.kdry)},
                "M_KWET_RST": _steps(step.kwet, 0.05, 5),
            }
            for step in model.emergency[:7]
        ],
        "service_sections": [
            {"V_BRAKE_SERVICE_COMP": _kmh(speed), "A_BRAKE_SERVICE_COMP": _steps(value, 0.01, 8)}
            for speed, value in model.service[:7]
        ],
    }
