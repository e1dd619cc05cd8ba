"""The packets of the orders that only inform the train. What cannot be said raises InputError."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any, Final

from pydantic import TypeAdapter, ValidationError

from etcs_stack.errors import InputError
from etcs_stack.identity import split_id
from etcs_stack.language.model import Fields, Packet
from etcs_stack.language.units import digits_to_bcd
from etcs_stack.language.version import V1_1
from etcs_stack.modes import LEVEL_CODE, Level
from etcs_stack.schema import problems
from rbc_emulator.line import (
    Direction,
    Line,
    Origin,
    RouteSuitability,
    TrackCondition,
    TrackPackets,
    codes,
)
from rbc_emulator.line.national import NationalValues
from rbc_emulator.line.scaling import Scale, increments, timer
from rbc_emulator.line.settings import MaRequests
from rbc_emulator.rbc import orders
from rbc_emulator.rbc.context import metres
from rbc_emulator.rbc.ma_message import position_of
from rbc_emulator.rbc.order_parts import MAX_ITEMS, Stretch
from rbc_emulator.rbc.state import Session

_CONFIRMATIONS: Final = ("no", "yes", "service_brake", "emergency_brake")  # by Q_TEXTCONFIRM
_ANY_MODE, _ANY_LEVEL = 15, 5  # 7.5.1.73, 7.5.1.66
_NO_NEEDS: Final[Mapping[str, Any]] = {"gauges": (), "axle_load": None, "traction": None}


def _or_never(value: float | None) -> float:
    return math.inf if value is None else value


def on_line(line: Line, *places: float) -> None:
    for place in places:
        if not 0 <= place <= line.length:
            raise InputError(
                f"{metres(place)} is off the line, which is {metres(line.length)} long"
            )


def ends_of(line: Line, stretch: Stretch) -> dict[str, float]:
    on_line(line, stretch.start, stretch.end)
    if stretch.start == stretch.end:
        raise InputError("'from' and 'to' are the same place")
    return {"start": min(stretch.start, stretch.end), "end": max(stretch.start, stretch.end)}


class OrderPackets:
    def __init__(self, line: Line, session: Session) -> None:
        self._line = line
        self._session = session

    @property
    def origin(self) -> Origin:
        position = position_of(self._session)
        return Origin.of(position.group, position.direction)

    @property
    def track(self) -> TrackPackets:
        return TrackPackets(self._line, self.origin, self._session.version)

    def distance_to(self, place: float) -> float:
        on_line(self._line, place)
        distance = self.origin.distance_to(place)
        if distance < 0:
            lrbg = metres(self.origin.position)
            raise InputError(f"{metres(place)} lies in rear of the train's LRBG at {lrbg}")
        return distance

    def position_reports(self, order: orders.PositionReports) -> list[Packet]:
        places = sorted((self.distance_to(each.at), each.end) for each in order.at)
        cycle = _or_never(order.distance)
        scale = Scale.fitting([cycle, *(distance for distance, _ in places)])
        steps = increments([scale.nearest(distance) for distance, _ in places])
        fields = {
            "T_CYCLOC": timer(_or_never(order.every), 255),
            "D_CYCLOC": scale.down(cycle),
            "M_LOC": 0 if order.now else 1 if order.balise_groups else 2,
            "locations": [
                {"D_LOC": distance, "Q_LGTLOC": int(end == "front")}
                for distance, (_, end) in zip(steps, places, strict=True)
            ],
        }
        return [self._packet(58, scale, fields, located=bool(places))]

    def ma_requests(self, order: orders.MaRequests) -> list[Packet]:
        times = MaRequests(
            before_braking=_or_never(order.before_indication),
            before_timeout=_or_never(order.before_timeout),
            repeat=_or_never(order.repeat_every),
        )
        return [times.packet()]

    def national_values(self, order: orders.NationalValues) -> list[Packet]:
        try:
            given = TypeAdapter(NationalValues).validate_python(order.values)
        except ValidationError as error:
            raise InputError("; ".join(text for _, text in problems(error))) from None
        names = (name.strip().upper() for name in order.values)
        values = dataclasses.replace(
            self._line.national_values, **{name: getattr(given, name) for name in names}
        )
        q_dir = 2 if order.at is None else self.origin.q_dir
        packets = values.packets(self._line.nid_c, self._session.version, q_dir)
        if order.at is not None:
            first, distance = packets[0].fields, self.distance_to(order.at)
            lengths = {name: getattr(values, name) for name in first if name.startswith("D_NV")}
            scale = Scale.fitting([distance, *lengths.values()])
            first |= {name: scale.down(length) for name, length in lengths.items()}
            first |= {"Q_SCALE": scale.code, "D_VALIDNV": scale.nearest(distance)}
        return packets

    def text(self, order: orders.Text, nid_textmessage: int) -> list[Packet]:
        old = self._session.version.major == 1
        if old and order.report:
            raise InputError("version 1 has no report of the driver's acknowledgement (6.5.1.5)")
        start = math.inf if order.at is None else self.distance_to(order.at)
        length = _or_never(order.length)
        scale = Scale.fitting([start, length])
        confirm = max(_CONFIRMATIONS.index(order.confirm), int(order.report))
        fields: Fields = {
            "Q_TEXTCLASS": int(order.important),
            "Q_TEXTDISPLAY": 0,
            "D_TEXTDISPLAY": scale.down(start),
            "L_TEXTDISPLAY": scale.up(length),
            "T_TEXTDISPLAY": timer(_or_never(order.duration), 1023),
            "Q_TEXTCONFIRM": confirm,
        }
        for suffix in ("", "_END"):
            fields[f"M_MODETEXTDISPLAY{suffix}"] = _ANY_MODE
            fields[f"M_LEVELTEXTDISPLAY{suffix}"] = _ANY_LEVEL
        if confirm and not old:
            fields |= {"Q_CONFTEXTDISPLAY": 0, "Q_TEXTREPORT": int(order.report)}
        if order.report:
            nid_c, nid_rbc = split_id(self._session.unit.id)
            fields |= {"NID_TEXTMESSAGE": nid_textmessage, "NID_C": nid_c, "NID_RBC": nid_rbc}
        fields |= {"Q_TEXT": order.fixed} if order.text is None else {"X_TEXT": order.text}
        nid = 76 if order.text is None else 72
        return [self._packet(nid, scale, fields, located=order.at is not None)]

    def level_transition(self, order: orders.LevelTransition) -> list[Packet]:
        distance = math.inf if order.at is None else self.distance_to(order.at)
        scale = Scale.fitting([distance, order.ack_distance])
        levels = [
            {"M_LEVELTR": LEVEL_CODE[level], "L_ACKLEVELTR": scale.up(order.ack_distance)}
            | ({"NID_NTC": order.nid_ntc} if level == Level.NTC else {})
            for level in order.levels
        ]
        fields = {"D_LEVELTR": scale.down(distance), "levels": levels}
        return [self._packet(41, scale, fields, located=order.at is not None)]

    def contact(self, order: orders.EstablishSession | orders.Handover) -> list[Packet]:
        nid_c = self._line.nid_c if order.nid_c is None else order.nid_c
        ours = self._line.rbcs if nid_c == self._line.nid_c else ()
        phone = next((a.nid_radio for a in ours if a.nid_rbc == order.nid_rbc), codes.SHORT_NUMBER)
        fields = {
            "NID_C": nid_c,
            "NID_RBC": order.nid_rbc,
            "NID_RADIO": digits_to_bcd(order.phone, 64) if order.phone else phone,
            "Q_SLEEPSESSION": int(order.sleeping),
        }
        if isinstance(order, orders.EstablishSession):
            return [Packet(42, {"Q_DIR": 2, "Q_RBC": 1, **fields})]
        distance = self.distance_to(order.at)
        scale = Scale.fitting([distance])
        return [self._packet(131, scale, {"D_RBCTR": scale.nearest(distance), **fields})]

    def track_condition(
        self, order: orders.TrackCondition
    ) -> tuple[list[Packet], tuple[TrackCondition, ...]]:
        """With all the others in range, since each packet replaces the last (3.7.3.1 g)."""
        ends = ends_of(self._line, order)
        new = TrackCondition(kind=order.kind, start=ends["start"], end=ends["end"])
        self.distance_to(max(ends.values(), key=self.origin.distance_to))
        version = self._session.version
        if version.major == 1 and not version.minor and order.kind not in codes.TRACK_CONDITIONS_V1:
            raise InputError(f"version {version} has no track condition {order.kind} (6.5.1.5.31)")
        ahead = self.origin.distance_to
        kept = [c for c in self._session.train.conditions if max(ahead(c.start), ahead(c.end)) > 0]
        conditions = tuple(dict.fromkeys([*kept, new]))
        if len(conditions) > MAX_ITEMS:
            raise InputError(f"the train has {MAX_ITEMS} ordered track conditions already")
        end = self._horizon(place for c in conditions for place in (c.start, c.end))
        return self.track.track_conditions(end, conditions), conditions

    def route_suitability(
        self, order: orders.RouteSuitability
    ) -> tuple[list[Packet], tuple[RouteSuitability, ...]]:
        """The packets, and all that the train then has by order (3.7.3.1 h to j, 3.7.3.2 d)."""
        distance, before = self.distance_to(order.at), self._session.train.suitability
        given = [name for name in _NO_NEEDS if getattr(order, name)]
        if not given:
            scale = Scale.fitting([distance])
            fields = {"Q_TRACKINIT": 1, "D_TRACKINIT": scale.down(distance)}
            nids = (70, 207) if self._session.version == V1_1 else (70,)
            nearer = tuple(each for each in before if self.origin.distance_to(each.at) < distance)
            return [self._packet(nid, scale, fields) for nid in nids], nearer
        needs = RouteSuitability(
            at=order.at,
            direction=Direction(self.origin.direction),
            gauges=order.gauges,
            axle_load=order.axle_load,
            traction=order.traction,
            nid_ctraction=order.nid_ctraction,
        )
        packets = self.track.route_suitability(self._horizon([order.at]), [needs])
        if not packets:
            raise InputError(f"version {self._session.version} cannot say that (6.5.1.7.6)")
        replaced = {name: _NO_NEEDS[name] for name in given}
        others = (dataclasses.replace(each, **replaced) for each in before)
        return packets, (*(o for o in others if o.gauges or o.axle_load or o.traction), needs)

    def _horizon(self, places: Iterable[float]) -> float:
        authority = self._session.train.authority
        return max([*places, *([authority.svl] if authority else [])], key=self.origin.distance_to)

    def _packet(self, nid: int, scale: Scale, fields: Fields, *, located: bool = True) -> Packet:
        """With no place in it, it holds for both directions and so without a position too."""
        q_dir = self.origin.q_dir if located else 2
        return Packet(nid, {"Q_DIR": q_dir, "Q_SCALE": scale.code, **fields})
