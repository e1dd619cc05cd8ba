"""The state of a bench in JSON values: its trains, signals, TSRs and radio faults."""

from collections.abc import Hashable
from typing import Any, Final

from etcs_stack.identity import split_id
from etcs_stack.quantities import KMH
from onboard_stub.symbols import SYMBOLS
from rbc_emulator.bench.bench import Bench
from rbc_emulator.bench.events import ConnectionEvent, MessageEvent, OrderEvent
from rbc_emulator.bench.overheard import Overheard
from rbc_emulator.bench.running_train import RunningTrain
from rbc_emulator.line.codes import NON_REVOCABLE
from rbc_emulator.rbc import TrainView, orders, parse_order

Json = dict[str, Any]
CURVES_AHEAD: Final = 8000.0  # metres


def metres(value: float | None) -> float | None:
    return None if value is None else round(value, 1)


def kmh(speed: float | None) -> float | None:
    return None if speed is None else round(speed / KMH, 1)


class Overview:
    """Make it once the bench serves, if it is going to."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._overheard = Overheard(bench.line)
        self._tsrs: dict[tuple[int | None, Hashable], Json] = {}
        if bench.trackside is None:
            bench.subscribe(MessageEvent, self._overheard.on_message)
            bench.subscribe(ConnectionEvent, self._overheard.on_connection)
        bench.subscribe(OrderEvent, self._on_order)

    def engines(self) -> list[int]:
        trackside = self._bench.trackside
        known = [each.nid_engine for each in trackside.core.trains()] if trackside else []
        return sorted({*known, *self._overheard.heard, *self._bench.trains})

    def trains(self) -> list[Json]:
        return [train for engine in self.engines() if (train := self.train(engine))]

    def train(self, nid_engine: int) -> Json | None:
        """As the trackside knows it; for a train of ours, its true place, speed and mode."""
        trackside, ours = self._bench.trackside, self._bench.trains.get(nid_engine)
        view = trackside.core.train(nid_engine) if trackside else self._overheard.view(nid_engine)
        if view is None and ours is None:
            return None
        train = {"nid_engine": nid_engine, "ours": ours is not None, **_reported(view)}
        return train | _true(ours) if ours else train

    def cab(self, nid_engine: int) -> Json | None:
        """The DMI of a train of ours."""
        train = self._bench.trains.get(nid_engine)
        if train is None:
            return None
        dmi, tiu = train.onboard.dmi, train.onboard.tiu
        return {
            "speed_kmh": kmh(dmi.speed),
            "max_speed_kmh": kmh(train.profile.data.max_speed),
            "permitted_kmh": kmh(dmi.permitted_speed),
            "target_kmh": kmh(dmi.target_speed),
            "release_kmh": kmh(dmi.release_speed),
            "target_distance_m": metres(dmi.target_distance),
            "monitoring": dmi.monitoring,
            "status": dmi.status,
            "symbols": {code: text for code, text in SYMBOLS.items() if code in dmi.symbols},
            "messages": list(dmi.messages),
            "buttons": sorted(dmi.buttons),
            "prompt": dmi.prompt,
            "desk": dmi.cab,
            "direction_controller": dmi.direction,
            "traction_cut_off": tiu.traction_cut_off,
            "service_brake": tiu.service_brake,
            "emergency_brake": tiu.emergency_brake,
        }

    def curves(self, nid_engine: int) -> dict[str, list[list[float | None]]] | None:
        """The supervision limits of a train of ours, as [position in m, speed in km/h] points."""
        train = self._bench.trains.get(nid_engine)
        if train is None:
            return None
        front, direction = train.position, _direction(train)
        reach = min(max((self._bench.line.end(direction) - front) * direction, 1.0), CURVES_AHEAD)
        curves = train.onboard.curves(ahead=reach)
        # Beyond the place where even the EBI is zero, they say nothing.
        if end := next((ahead for ahead, speed in curves.get("ebi", ()) if speed == 0), None):
            curves = train.onboard.curves(ahead=end)
        return {
            name: [[metres(front + ahead * direction), kmh(speed)] for ahead, speed in points]
            for name, points in curves.items()
        }

    def signals(self) -> dict[str, str]:
        bench = self._bench
        return {
            name: "clear" if bench.signals.is_clear(signal) else "stop"
            for name, signal in bench.line.signals_by_id.items()
        }

    def faults(self) -> list[Json]:
        return [
            {"nid_engine": nid_engine, **fault.written()}
            for nid_engine, fault in self._bench.faults.in_force()
        ]

    def tsrs(self) -> list[Json]:
        """Those that orders have imposed."""
        return list(self._tsrs.values())

    def _on_order(self, event: OrderEvent) -> None:
        if event.outcome in (None, "refused") or not event.order.keys() & {"tsr", "revoke_tsr"}:
            return
        order, engine = parse_order(event.order, self._bench.orders), event.nid_engine
        if isinstance(order, orders.Tsr):
            start, end = sorted((order.start, order.end))
            limits = {"from_m": start, "to_m": end, "kmh": round(order.speed / KMH) // 5 * 5}
            # One that cannot be revoked is not replaced either (3.11.5.9).
            identity = tuple(limits.values()) if order.id == NON_REVOCABLE else order.id
            self._forget_tsr(engine, identity)
            self._tsrs[engine, identity] = {"id": order.id, "nid_engine": engine, **limits}
        elif isinstance(order, orders.RevokeTsr):
            self._forget_tsr(engine, order.id)

    def _forget_tsr(self, engine: int | None, identity: Hashable) -> None:
        for key in list(self._tsrs):
            if key[1] == identity and engine in (None, key[0]):
                del self._tsrs[key]


def _reported(view: TrainView | None) -> Json:
    if view is None:
        unknown = ("unit", "session", "version", "lrbg", "reported_m", "confidence_m", "held_m")
        blank = dict.fromkeys((*unknown, "ma_start_m", "eoa_m"))
        return {**blank, "connected": False, "emergency_stops": []}
    return {
        "mode": view.mode,
        "level": view.level,
        "position_m": metres(view.position),
        "speed_kmh": kmh(view.speed),
        "direction": view.direction,
        "length_m": view.length,
        "unit": str(view.unit),
        "session": view.session,
        "connected": view.connected,
        "version": str(view.version),
        "lrbg": None if view.lrbg is None else "{}/{}".format(*split_id(view.lrbg)),
        "reported_m": metres(view.position),
        "confidence_m": view.confidence and [metres(end) for end in view.confidence],
        "held_m": view.held and [metres(end) for end in view.held],
        "ma_start_m": metres(view.ma_start),
        "eoa_m": metres(view.eoa),
        "emergency_stops": list(view.emergency_stops),
    }


def _direction(train: RunningTrain) -> int:
    return -train.facing if train.onboard.dmi.cab == "B" else train.facing


def _true(train: RunningTrain) -> Json:
    dmi = train.onboard.dmi
    return {
        "mode": dmi.mode,
        "level": dmi.level,
        "position_m": metres(train.position),
        "speed_kmh": kmh(train.speed),
        "direction": _direction(train),
        "length_m": train.profile.data.length,
    }
